//! The continuous polish: from a path on the grid to the locally best route that can be flown.
//!
//! The route is a chain of straight legs with free ends and free durations, so a wait is just a short, slow leg.
//! Newton's method optimises them all at once (direct collocation, second order in the leg length). Legs are
//! split where they lose most, and the result is timed again, exactly, in the true current.

mod draft;
mod jet;
mod merit;
mod newton;
mod riccati;
mod surroundings;

use super::fly::{Timing, fly};
use super::path::Path;
use crate::model::problem::Problem;
use crate::model::walls::Walls;
use crate::{Allocation, Cancel};
pub(crate) use draft::Draft;
use newton::Descent;
use rayon::prelude::*;
use surroundings::Surroundings;

/// The softness of the constraints, as a share of the cost, at each stage of the rough polish.
const ROUGH_SOFTNESS: [f64; 2] = [4e-3, 6e-4];
const FINE_SOFTNESS: [f64; 2] = [1.5e-4, 4e-5];
/// Legs are refined until they are estimated to lose no more than this share of the cost.
const ACCURACY: f64 = 2e-4;
const MOST_REFINEMENTS: usize = 7;
/// A refinement that multiplies the cost by this much has gone astray, and the draft before it is used.
const ASTRAY: f64 = 1.5;

pub(crate) struct Polisher<'a> {
    around: Surroundings<'a>,
    deadline: Option<f64>,
    cancel: &'a Cancel,
}

impl<'a> Polisher<'a> {
    /// Minimises the expected leakage under `allocation`, or the transit if there is none.
    pub fn new(
        problem: &'a Problem,
        walls: &'a Walls,
        allocation: Option<&'a Allocation>,
        deadline: Option<f64>,
        cancel: &'a Cancel,
    ) -> Self {
        Self { around: Surroundings::new(problem, walls, allocation), deadline, cancel }
    }

    fn descent(&self, softness: f64, early: f64) -> Descent<'_> {
        let deadline = self.deadline.map(|deadline| (deadline - early) / self.around.time_unit);
        Descent { around: &self.around, deadline, softness, cancel: self.cancel }
    }

    /// The bottom of the basin that `seed` lies in, roughly. The seed's legs must be clear, but need not be flyable.
    pub fn rough(&self, seed: &Path) -> Option<Draft> {
        let mut draft = Draft::along(seed, &self.around);
        self.descent(ROUGH_SOFTNESS[0], 0.0).price(&mut draft);
        ROUGH_SOFTNESS.iter().try_for_each(|&softness| self.settle(&mut draft, softness))?;
        Some(draft)
    }

    /// The same from a draft that was made for another allocation or deadline.
    pub fn adapt(&self, draft: &Draft) -> Option<Draft> {
        let mut draft = draft.clone();
        if self.deadline.is_none() {
            draft.time_price = 0.0;
        }
        ROUGH_SOFTNESS.iter().try_for_each(|&softness| self.settle(&mut draft, softness))?;
        Some(draft)
    }

    fn settle(&self, draft: &mut Draft, softness: f64) -> Option<()> {
        const MOST_GROWTHS: usize = 8;
        for _ in 0..MOST_GROWTHS {
            self.descent(softness, 0.0).run(draft)?;
            if !draft.even_out(&self.around) {
                break;
            }
        }
        Some(())
    }

    /// Finishes the distinct `drafts` that cost within the share `tie` of the best one that can be flown.
    pub fn finish_best(&self, mut drafts: Vec<Draft>, tie: f64) -> Vec<(Draft, Path)> {
        drafts.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let mut distinct: Vec<Draft> = Vec::new();
        for draft in drafts {
            if !distinct.iter().any(|other| draft.follows(other, self.around.walls)) {
                distinct.push(draft);
            }
        }
        while let Some(best) = distinct.first() {
            let most = best.cost * (1.0 + tie);
            let rest = distinct.split_off(distinct.partition_point(|draft| draft.cost <= most).max(1));
            let finished: Vec<_> =
                distinct.into_par_iter().filter_map(|draft| self.finish(&draft).map(|path| (draft, path))).collect();
            if !finished.is_empty() {
                return finished;
            }
            distinct = rest;
        }
        Vec::new()
    }

    /// The finished route, or `None` if this basin has none that can be flown within the deadline.
    fn finish(&self, draft: &Draft) -> Option<Path> {
        let mut stages = vec![draft.clone()];
        for round in 0..MOST_REFINEMENTS {
            let mut draft = stages[round].clone();
            let error = draft.refine(&self.around);
            let settled = self.settle(&mut draft, FINE_SOFTNESS[round.min(1)]);
            if settled.is_none() || draft.cost > ASTRAY * stages[round].cost {
                break;
            }
            stages.push(draft);
            // The refinement just made removes most of what was estimated.
            if round > 0 && error < 3.0 * ACCURACY {
                break;
            }
        }
        stages.into_iter().rev().find_map(|draft| self.on_time(draft))
    }

    /// `draft` as it is really flown, hurried until that meets the deadline.
    fn on_time(&self, mut draft: Draft) -> Option<Path> {
        const MOST_HURRIES: usize = 6;
        let mut early = 0.0;
        for _ in 0..MOST_HURRIES {
            let path = self.flown(&draft)?;
            let Some(late) = self.deadline.map(|deadline| path.transit() - deadline).filter(|late| *late > 0.0) else {
                return Some(path);
            };
            early = 1.2 * (early + late) + 2e-6 * path.transit();
            self.descent(FINE_SOFTNESS[1], early).run(&mut draft)?;
        }
        None
    }

    fn flown(&self, draft: &Draft) -> Option<Path> {
        let (around, problem) = (&self.around, self.around.problem);
        let mut plan = Path::starting_at(problem.start);
        for (leg, end) in draft.legs.iter().zip(&draft.points[1..]) {
            plan.push(leg.duration * around.time_unit, around.position(*end));
        }
        let timing =
            if around.allocation.is_some() { Timing::AsPlanned { deadline: self.deadline } } else { Timing::FullSpeed };
        fly(problem, around.walls, plan, timing)
    }
}
