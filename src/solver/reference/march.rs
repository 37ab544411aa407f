//! The steps of a march, one node and one variance at a time, in a steady or a moving sea. It visits the same lens as
//! the backends do, but works out its own tables. It does not climb.

use crate::model::learning::evolve;
use crate::solver::far::{FAR, KNOWN};
use crate::solver::lattice::Spot;
use crate::solver::march::layout::MarchLayout;
use crate::solver::march::pass::{Pass, direct, offset_to_target, way_in};
use crate::solver::march::raster::Raster;
use crate::solver::march::rates::{Rates, Toll};
use crate::solver::march::streamline::{Parcel, Stream, Streamline};
use crate::solver::march::tables::STRIP;
use crate::solver::march::terrain::{DRY, SEES_TARGET};
use crate::solver::march::variance::VarianceAxis;
use bytemuck::Zeroable;
use std::array::from_fn;

pub(crate) struct ReferenceMarch<'a> {
    pub layout: &'a MarchLayout,
    pub axis: &'a VarianceAxis,
    pub rates: &'a Rates,
}

/// One step with the current.
#[derive(Clone, Copy)]
struct Carried {
    /// `None` if it arrives.
    foot: Option<Spot>,
    cost: [f64; 2],
    growth: f64,
}

impl ReferenceMarch<'_> {
    /// The values before the swim after every step, by node and then variance; infinite where unknown.
    pub fn march(&self) -> Vec<f64> {
        let (layout, schedule, variances) = (self.layout, &self.layout.schedule, self.axis.nodes);
        let nodes = |steps| {
            schedule
                .strips(steps)
                .iter()
                .flat_map(|&strip| strip as usize * STRIP..(strip as usize + 1) * STRIP)
                .collect::<Vec<_>>()
        };
        let mut before_swim = vec![f64::INFINITY; layout.len() * variances];
        let (mut before_drift, mut ahead, mut carried) =
            (before_swim.clone(), layout.spread_times(1), vec![None; layout.len()]);
        let mut to_go = if layout.marches_time() { ahead.clone() } else { vec![FAR; layout.len()] };
        if !layout.marches_time() {
            self.survey(0, &nodes(0..schedule.steps), &ahead, &mut carried, &mut to_go);
        }
        for step in 0..schedule.steps {
            let (nodes, pass) = (nodes(step..step + 1), layout.pass(step, Zeroable::zeroed()));
            let tolls = self.rates.tolls(layout, self.rates.tolled(layout, step));
            let entries = || nodes.iter().flat_map(|node| (0..variances).map(|variance| (*node, variance)));
            for (node, variance) in entries() {
                before_swim[node * variances + variance] =
                    self.swim(&pass, &to_go, &tolls, &before_drift, [node, variance]);
            }
            if layout.marches_time() {
                for &node in &nodes {
                    let controls = layout.terrain.controls_of(layout.ground(step)[node]);
                    ahead[node] = controls.map(|control| control.ticks_after(&to_go, node)).fold(FAR, f32::min);
                }
                self.survey(step, &nodes, &ahead, &mut carried, &mut to_go);
            }
            for (node, variance) in entries() {
                let value = carried[node].map_or(f64::INFINITY, |carried| self.drift(carried, &before_swim, variance));
                before_drift[node * variances + variance] = f64::from(pass.impatience) * value;
            }
        }
        before_swim
    }

    fn survey(&self, step: usize, nodes: &[usize], ahead: &[f32], carried: &mut [Option<Carried>], to_go: &mut [f32]) {
        let (layout, grid, pass) = (self.layout, &self.layout.lattice.grid, self.layout.pass(step, Zeroable::zeroed()));
        let [early, late] = layout.sea.around(layout.ticks_at(step)).0.map(|number| &layout.sea.snapshots[number]);
        let mut sea = early.clone();
        sea.blend([early, late], pass.blend);
        let (sea, rates, ground) = (&sea, self.rates.logarithms(layout.ticks_at(step)), layout.ground(step));
        for &node in nodes {
            (carried[node], to_go[node]) = (None, FAR);
            if node < grid.len() && ground[node] & DRY == 0 && layout.times.is_known(node) {
                let stream = Stream { grid, ground, sea, pace: layout.lattice.paces[grid.index(node)[1]] };
                let follow = if grid.dimensions() == 2 { Self::follow::<2> } else { Self::follow::<3> };
                (carried[node], to_go[node]) = follow(self, &pass, &stream, &rates, ahead, node);
            }
        }
    }

    /// The drift from `node`, and the ticks to go from half way along it.
    fn follow<const D: usize>(
        &self,
        pass: &Pass,
        stream: &Stream,
        rates: &Raster,
        ahead: &[f32],
        node: usize,
    ) -> (Option<Carried>, f32) {
        let (step, start) = (pass.step_ticks, Parcel::new(node, stream.grid.index(node).map(|i| i as f32), [0.0; 3]));
        let Streamline { place, nearest, water, spots: [middle, foot], held } = stream.follow::<D>(start, step);
        let is_stuck = held > if water[0].hypot(water[1]) > 1.0 { pass.most_held } else { step };
        let ahead = |spot: Spot| self.mean(spot, |corner| f64::from(ahead[corner])).min(f64::from(FAR)) as f32;
        let (mut to_go, mut run_in) = match (self.layout.marches_time(), is_stuck) {
            (false, _) => (ahead(middle), ahead(middle)),
            (true, false) => (step + held + ahead(foot), FAR),
            (true, true) => (FAR, FAR),
        };
        let offset = offset_to_target(pass, &self.layout.target_legs, place, stream.pace, water);
        let (_, straight) = direct(&pass.aim, offset, water, step);
        if stream.ground[nearest] & SEES_TARGET != 0 && (straight < to_go || straight <= step) {
            (to_go, run_in) = (straight.min(to_go), straight);
        }
        let (arrives, way) = (run_in <= step, way_in(&pass.aim, offset));
        let [here, there] = [place, from_fn(|k| place[k] + way[k] * stream.pace[k])]
            .map(|place| rates.at::<D>(place).map(|rate| f64::from(rate).exp()));
        let [drifting, running] = if arrives { [0.5 * step, run_in] } else { [step + held, 0.0] }.map(f64::from);
        let exposed = if arrives { drifting + running } else { f64::from(step) };
        let level =
            ((self.layout.learning * f64::from(water[3]) * exposed).ln_1p() / self.axis.level_step).round() as usize;
        let carried = Carried {
            foot: (!arrives).then_some(foot),
            cost: from_fn(|part| drifting * here[part] + running * here[2 + part].midpoint(there[2 + part])),
            growth: self.axis.growth(level.min(self.axis.levels() - 1)),
        };
        if to_go < KNOWN { ((arrives || !is_stuck).then_some(carried), to_go) } else { (None, FAR) }
    }

    /// The mean of `value` over the corners of `spot` at which it is known.
    fn mean(&self, spot: Spot, value: impl Fn(usize) -> f64) -> f64 {
        let (mut sum, mut total) = (0.0, 0.0);
        spot.for_each_corner(&self.layout.lattice.grid, |corner, weight| {
            if value(corner) < f64::from(KNOWN) {
                (sum, total) = (sum + f64::from(weight) * value(corner), total + f64::from(weight));
            }
        });
        if total > 0.0 { sum / total } else { f64::INFINITY }
    }

    fn swim(&self, pass: &Pass, to_go: &[f32], tolls: &[Toll], values: &[f64], [node, variance]: [usize; 2]) -> f64 {
        let ground = self.layout.ground(pass.step as usize)[node];
        let controls =
            || self.layout.terrain.controls_of(ground).map(|control| (control, control.ticks_after(to_go, node)));
        let soonest = controls().fold(KNOWN, |soonest, (_, ticks)| soonest.min(ticks));
        let limit = pass.limit(soonest).min(KNOWN);
        let is_near_front = controls().any(|(_, ticks)| ticks > limit);
        let mut least = f64::INFINITY;
        for (control, _) in controls().filter(|(_, ticks)| *ticks <= limit && soonest < pass.hopeless) {
            let toll = control
                .ring
                .checked_sub(1)
                .map_or([0.0; 2], |ring| tolls[node * pass.rings as usize + ring as usize].map(f64::from));
            let [inner, outer] = control
                .ends(node)
                .map(|end| values[end * self.axis.nodes + variance] + toll[0] + toll[1] * self.axis.variance(variance));
            if inner.is_finite() && outer.is_finite() {
                least = least.min(inner + f64::from(control.share) * (outer - inner));
            } else if is_near_front {
                least = least.min(inner).min(outer);
            }
        }
        least
    }

    fn drift(&self, Carried { foot, cost, growth }: Carried, values: &[f64], variance: usize) -> f64 {
        let (axis, evolved) = (self.axis, evolve(self.axis.variance(variance), growth, self.axis.faded));
        let lane = axis.lane(evolved.last);
        let onward = |corner: usize| {
            let [lower, upper] = [lane.floor(), lane.ceil()].map(|lane| values[corner * axis.nodes + lane as usize]);
            lower + lane.fract() * (upper - lower)
        };
        cost[0] + cost[1] * evolved.mean + foot.map_or(0.0, |foot| self.mean(foot, onward))
    }
}
