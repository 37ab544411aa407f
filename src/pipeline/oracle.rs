//! The second half of the pipeline: the vehicle's best response to an allocation, by march, backtrack and polish.

use super::responder::{Found, Responder};
use super::{Pipeline, resolution};
use crate::model::learning::mean_decay;
use crate::model::problem::Problem;
use crate::route::backtrack::{Backtrack, doubtful_steps};
use crate::route::path::Path;
use crate::route::polish::Draft;
use crate::solver::march::March;
use crate::solver::march::schedule::{Schedule, lens_margin};
use crate::solver::march::streamline::Parcel;
use crate::solver::march::tables::{Survey, Tables};
use crate::solver::march::variance::VarianceAxis;
use crate::{Allocation, Result, ValueField};
use rayon::prelude::*;

/// What the march says about one deadline.
#[derive(Clone, Default)]
pub(crate) struct Lead {
    pub seeds: Vec<Path>,
    pub grid_value: Option<f64>,
}

/// A march that is kept for the next allocation.
struct Kept {
    deadline: Option<f64>,
    march: March,
    holds_sites: bool,
}

pub(crate) struct Oracle<'a> {
    pub pipeline: &'a Pipeline<'a>,
    /// The pipeline's problem, or its frozen twin.
    pub problem: Problem,
    /// Whether to keep each site's step costs on the device, so that a new mixture sends only its weights.
    keeps_sites: bool,
    kept: Option<Kept>,
    world: crate::route::world::World,
    /// Whether to fetch each march's values, and the last that were.
    pub keeps_values: bool,
    pub values: Option<ValueField>,
}

impl<'a> Oracle<'a> {
    pub fn new(pipeline: &'a Pipeline<'a>, problem: Problem, keeps_sites: bool) -> Self {
        Self {
            world: crate::route::world::World::new(problem.clone(), pipeline.walls.clone(), 1.0),
            pipeline,
            problem,
            keeps_sites,
            kept: None,
            keeps_values: false,
            values: None,
        }
    }

    /// The best routes for one deadline, best first, and the grid's value. `held` are basins already known.
    pub fn respond(
        &mut self,
        allocation: &Allocation,
        deadline: Option<f64>,
        held: &[Draft],
    ) -> Result<(Vec<Found>, f64)> {
        let lead = self.leads(allocation, &[deadline])?.remove(0);
        let found =
            self.pipeline.context.meter.time("polish", || self.polisher(allocation, deadline).best(&lead, held))?;
        let grid_value = lead.grid_value.unwrap_or(found[0].cost);
        Ok((found, grid_value))
    }

    pub fn polisher<'b>(&'b self, allocation: &'b Allocation, deadline: Option<f64>) -> Responder<'b> {
        Responder { pipeline: self.pipeline, problem: &self.problem, world: &self.world, allocation, deadline }
    }

    /// What the march says about each deadline. One march serves them all, or two if some are very generous.
    pub fn leads(&mut self, allocation: &Allocation, deadlines: &[Option<f64>]) -> Result<Vec<Lead>> {
        let (fastest, mut leads) = (self.pipeline.transit.time(), vec![None; deadlines.len()]);
        if fastest == 0.0 || self.problem.detection.is_none() {
            return Ok(vec![Lead::default(); deadlines.len()]);
        }
        // Marching all the way to a deadline that is not needed would cost without limit.
        let generous = fastest + 1.5 * self.problem.domain.diagonal() / self.problem.top_speed();
        if deadlines.iter().any(|deadline| deadline.is_none_or(|time| time > generous)) {
            let unhurried = self.march(allocation, None, &[])?.remove(0);
            let needed = unhurried.seeds.first().map_or(0.0, Path::transit).max(generous);
            for (lead, deadline) in leads.iter_mut().zip(deadlines) {
                *lead = deadline.is_none_or(|time| time > needed).then(|| unhurried.clone());
            }
        }
        let pressed: Vec<f64> =
            deadlines.iter().zip(&leads).filter_map(|(deadline, lead)| deadline.filter(|_| lead.is_none())).collect();
        let longest = pressed.iter().copied().reduce(f64::max);
        let mut marched =
            if longest.is_some() { self.march(allocation, longest, &pressed)? } else { Vec::new() }.into_iter();
        Ok(leads.into_iter().map(|lead| lead.or_else(|| marched.next()).unwrap_or_default()).collect())
    }

    /// A deadline in ticks, with the slack that the vehicle really has.
    fn ticks(&self, deadline: f64) -> f32 {
        let transit = &self.pipeline.transit;
        (transit.ticks + (deadline - transit.time()).max(0.0) / self.pipeline.tick()) as f32
    }

    /// The growth of P₀/P in one tick where ω is 1.
    fn learning_per_tick(&self) -> f64 {
        let learning = &self.problem.learning;
        if self.problem.learns() { learning.rate * learning.variance * self.pipeline.tick() } else { 0.0 }
    }

    /// The tables and the schedule for a march to `deadline`.
    pub fn lay_out(&self, deadline: Option<f64>) -> (Tables, Schedule) {
        let Pipeline { lattice, transit, variance_nodes, .. } = self.pipeline;
        let (fastest, ticks) = (transit.ticks as f32, deadline.map(|deadline| self.ticks(deadline)));
        let step = resolution::step(&self.problem, lattice, fastest);
        let diagonal = (self.problem.domain.diagonal() / lattice.grid.cell) as f32;
        let horizon =
            ticks.map_or(2.0 * fastest + 3.0 * diagonal, |ticks| ticks + step * doubtful_steps(fastest / step));
        let learning_per_tick = self.learning_per_tick();
        let variance = VarianceAxis::new(
            if self.problem.learns() { *variance_nodes } else { 1 },
            learning_per_tick * 1.5 * f64::from(step),
            learning_per_tick * f64::from(horizon),
        );
        let (to_target, from_start, longest) =
            (&transit.to_target, &transit.from_start, horizon + lens_margin(horizon, step));
        let tables =
            Tables::new(&Survey { lattice, to_target, from_start, step, longest, learning_per_tick }, variance);
        let schedule = match ticks {
            Some(_) => Schedule::to_deadline(&tables, horizon),
            None => Schedule::until_settled(&tables, (horizon / step).ceil() as usize),
        };
        (tables, schedule)
    }

    /// The march that ran last.
    pub fn last_march(&mut self) -> Option<&mut March> {
        self.kept.as_mut().map(|kept| &mut kept.march)
    }

    /// A march to `deadline` that holds the step costs for `allocation`, and the weights that mix them.
    fn prepare(&mut self, allocation: &Allocation, deadline: Option<f64>) -> Result<(Kept, Vec<f32>)> {
        let (pipeline, problem) = (self.pipeline, self.problem.clone());
        let mut kept = match self.kept.take().filter(|kept| kept.deadline == deadline) {
            Some(kept) => kept,
            None => {
                let (tables, schedule) = self.lay_out(deadline);
                let room = pipeline.budget.history_room(&pipeline.lattice.grid);
                Kept {
                    deadline,
                    march: March::new(&*pipeline.context.device, tables, schedule, room)?,
                    holds_sites: false,
                }
            }
        };
        let (tables, by_site) = (&kept.march.tables, self.keeps_sites && matches!(allocation, Allocation::Mixture(_)));
        if !by_site {
            kept.march
                .marcher
                .set_layers(vec![tables.layer(|x| self.pipeline.per_tick(problem.rate(allocation, x)))])?;
        } else if !kept.holds_sites {
            let layer = |site| tables.layer(|x| self.pipeline.per_tick(problem.site_rate(site, x)));
            kept.march.marcher.set_layers((0..problem.sites.len()).map(layer).collect())?;
        }
        kept.holds_sites = by_site;
        Ok((kept, if by_site { allocation.weights().iter().map(|&weight| weight as f32).collect() } else { vec![1.0] }))
    }

    /// Marches to `longest` and reads off each of `deadlines`; or, with none, until the values settle.
    fn march(&mut self, allocation: &Allocation, longest: Option<f64>, deadlines: &[f64]) -> Result<Vec<Lead>> {
        let Pipeline { lattice, transit, walls, context, .. } = self.pipeline;
        let (mut kept, weights) = context.meter.time("tables", || self.prepare(allocation, longest))?;
        let (tables, start) = (kept.march.tables.clone(), self.problem.start);
        let Some((node, offset)) = lattice.anchor(walls, start, |node| transit.to_target.is_known(node)) else {
            return Ok(vec![Lead::default(); deadlines.len().max(1)]);
        };
        // The march begins with a swim, so the first half step of drift is taken here.
        let half_step = f64::from(tables.step) / 2.0;
        let growth = self.learning_per_tick() * half_step * self.problem.water(start, 0.0).information_rate;
        let rate = self.pipeline.per_tick(self.problem.rate(allocation, start)).at(mean_decay(growth));
        // A march takes at least a step and a half, which overstates a shorter transit.
        let most = if transit.ticks < 3.0 * half_step { rate * transit.ticks } else { f64::INFINITY };
        let backtrack = Backtrack {
            lattice,
            to_target: &transit.to_target,
            step_time: f64::from(tables.step) * self.pipeline.tick(),
            origin: Parcel::new(lattice, node, offset).drifted(lattice, tables.step / 2.0),
            lane: tables.variance.lane_after(0, growth) as f32,
        };
        let mut tracks = Vec::new();
        let wanted =
            if longest.is_some() { deadlines.iter().map(|&time| Some(self.ticks(time))).collect() } else { vec![None] };
        let launch = |ticks| backtrack.launch(&kept.march, ticks, transit.ticks as f32, &mut tracks);
        let launches: Vec<_> = wanted.into_iter().map(launch).collect();
        let marched = kept.march.run(&weights, &tracks, self.keeps_values, &context.meter, context.settings)?;
        self.values = marched.values.map(|values| super::fields::value(&kept.march, values, self.pipeline));
        self.kept = Some(kept);
        let lead = |launch| Lead {
            seeds: backtrack.seeds(launch, &marched.trails),
            grid_value: backtrack.value(launch, &marched.trails).map(|value| most.min(value + rate * half_step)),
        };
        Ok(context.meter.time("backtrack", || launches.par_iter().map(lead).collect()))
    }
}
