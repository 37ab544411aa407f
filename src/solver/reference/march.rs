//! The steps of a steady march, one node and one variance at a time. It visits the same lens as the backends do.

use crate::model::learning::mean_decay;
use crate::solver::far::KNOWN;
use crate::solver::march::layout::Layout;
use crate::solver::march::pass::Pass;
use crate::solver::march::tables::{ARRIVES, DEAD, Drift, STRIP};
use crate::solver::march::variance::VarianceAxis;
use bytemuck::Zeroable;

pub(crate) struct Reference<'a> {
    pub layout: &'a Layout,
    pub axis: &'a VarianceAxis,
    /// What a backend's survey found.
    pub drifts: &'a [Drift],
    pub to_go: &'a [f32],
}

impl Reference<'_> {
    /// The values before the swim after every step, by node and then variance; infinite where unknown.
    pub fn march(&self) -> Vec<f64> {
        let (schedule, variances) = (&self.layout.schedule, self.axis.nodes);
        let mut before_swim = vec![f64::INFINITY; self.drifts.len() * variances];
        let mut before_drift = before_swim.clone();
        for step in 0..schedule.steps {
            let (strips, pass) = (schedule.strips(step..step + 1), self.layout.pass(step, Zeroable::zeroed()));
            let entries = || {
                strips
                    .iter()
                    .flat_map(|&strip| strip as usize * STRIP * variances..(strip as usize + 1) * STRIP * variances)
            };
            for entry in entries() {
                before_swim[entry] = self.swim(&pass, &before_drift, entry / variances, entry % variances);
            }
            for entry in entries() {
                before_drift[entry] =
                    f64::from(pass.impatience) * self.drift(&before_swim, entry / variances, entry % variances);
            }
        }
        before_swim
    }

    fn swim(&self, pass: &Pass, values: &[f64], node: usize, variance: usize) -> f64 {
        let controls = || {
            self.layout
                .terrain
                .controls_of(self.layout.ground(0)[node])
                .map(|control| (control, control.ticks_after(self.to_go, node)))
        };
        let limit = pass.limit(controls().fold(KNOWN, |soonest, (_, ticks)| soonest.min(ticks))).min(KNOWN);
        let is_near_front = controls().any(|(_, ticks)| ticks > limit);
        let mut least = f64::INFINITY;
        for (control, _) in controls().filter(|(_, ticks)| *ticks <= limit) {
            let [inner, outer] = control.ends(node).map(|end| values[end * self.axis.nodes + variance]);
            if inner.is_finite() && outer.is_finite() {
                least = least.min(inner + f64::from(control.share) * (outer - inner));
            } else if is_near_front {
                least = least.min(inner).min(outer);
            }
        }
        least
    }

    fn drift(&self, values: &[f64], node: usize, variance: usize) -> f64 {
        let (drift, axis) = (&self.drifts[node], self.axis);
        let growth = axis.growth(drift.level as usize);
        let mean_variance = axis.variance(variance) * mean_decay(growth * axis.variance(variance));
        let cost = f64::from(drift.cost[0]) + f64::from(drift.cost[1]) * mean_variance;
        match drift.kind {
            DEAD => f64::INFINITY,
            ARRIVES => cost,
            _ => {
                let lane = axis.lane_after(variance, growth);
                let (mut sum, mut total) = (0.0, 0.0);
                drift.spot(node).for_each_corner(&self.layout.lattice.grid, |corner, weight| {
                    let [lower, upper] =
                        [lane.floor(), lane.ceil()].map(|lane| values[corner * axis.nodes + lane as usize]);
                    if lower.is_finite() {
                        sum += f64::from(weight) * (lower + lane.fract() * (upper - lower));
                        total += f64::from(weight);
                    }
                });
                if total > 0.0 { cost + sum / total } else { f64::INFINITY }
            }
        }
    }
}
