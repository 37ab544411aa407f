//! The continuous polish: from a path on the grid to the locally best route that can be flown.
//!
//! The route is a chain of straight legs with free ends and free times, so a wait is just a short, slow leg.
//! Newton's method optimises them all at once (direct collocation, second order in the leg length). Legs are
//! split where they lose most, and the result is flown in the true current.

mod contacts;
mod draft;
mod expansion;
mod finish;
mod medium;
mod merit;
mod newton;
mod refine;
mod riccati;
mod sides;
mod trust;

use super::basin::Outline;
use super::path::Path;
use super::world::World;
use crate::{Allocation, Cancel};
pub(crate) use draft::Draft;
pub(crate) use finish::Polished;
use medium::Medium;
use newton::{Descent, Status};
use rayon::prelude::*;

/// The tolerance of the constraints, as a share of the cost, at each stage of the rough polish and of the fine one.
const ROUGH: [f64; 2] = [4e-3, 6e-4];
const FINE: [f64; 2] = [1.5e-4, 4e-5];
/// A basin gets the second rough stage if the first leaves it within this share of the best.
const CONTENDS: f64 = 0.06;
const USUAL: Start = Start { fineness: 1.0, urgency: 0.5 };
/// A careful polish must not stray from its seed, even to come back: it can be trapped beyond an eye.
const CAREFUL: Start = Start { fineness: 3.0, urgency: 8.0 };
/// A fine draft whose legs multiply by this while it settles is unwinding a wait in an eye into ever more circles.
const UNWOUND: usize = 2;
/// Two drafts that stay within this share of the diagonal, and whose costs agree this well, are one.
const SAME_PLACE: f64 = 0.008;
const SAME_COST: f64 = 0.003;
/// A descent that ran out of steps has still converged if its last run changed the cost by less than this share.
const STATIONARY: f64 = 2e-4;
/// Legs that grow count for nothing once a run changes the cost by less than this share of its tolerance.
const IDLE: f64 = 0.2;

/// How a seed becomes a first draft.
struct Start {
    /// How many times the usual legs it has.
    fineness: f64,
    /// The guessed share of the cost that is saved for each share by which the deadline is later.
    urgency: f64,
}

pub(crate) struct Polisher<'a> {
    medium: Medium<'a>,
    deadline: Option<f64>,
    start: Start,
    cancel: &'a Cancel,
}

impl<'a> Polisher<'a> {
    /// Minimises the expected leakage under `allocation`, or the transit if there is none.
    pub fn new(
        world: &'a World,
        allocation: Option<&'a Allocation>,
        deadline: Option<f64>,
        cancel: &'a Cancel,
    ) -> Self {
        Self { medium: Medium::new(world, allocation), deadline, start: USUAL, cancel }
    }

    /// The same with a careful start, which is slower, but keeps nearer to its seeds.
    pub fn careful(self) -> Self {
        Self { start: CAREFUL, ..self }
    }

    fn descent(&self, tolerance: f64, early: f64) -> Descent<'_> {
        let deadline = self.deadline.map(|deadline| (deadline - early) / self.medium.time_unit);
        Descent { medium: &self.medium, deadline, tolerance, cancel: self.cancel }
    }

    /// The bottoms, roughly, of the basins of `seeds` and `held`, cheapest first, less those that are `known`.
    ///
    /// A seed's legs must be clear, but need not be flyable. `held` were made for another allocation, deadline or
    /// departure. Only the basins that may yet cost less than `least`, and than each other, are followed far.
    pub fn rough(&self, seeds: &[&Path], held: &[Draft], known: &[Draft], least: f64) -> Vec<Draft> {
        let settled =
            |mut draft: Draft, stage: usize| (self.settle(&mut draft, ROUGH[stage]) != Status::Failed).then_some(draft);
        let fresh = seeds.par_iter().with_max_len(1).map(|seed| self.drafted(seed));
        let begun = fresh.chain(held.par_iter().with_max_len(1).map(|draft| self.taken_up(draft)));
        let drafts = self.distinct(begun.filter_map(|draft| settled(draft?, 0)).collect(), &[]);
        let least = drafts.first().map_or(0.0, |best| self.cost_of(best)).min(least);
        // One that fails now is kept as it was, to be finished or else counted as lost.
        let followed = |draft: Draft| {
            let contends = self.cost_of(&draft) <= (1.0 + CONTENDS) * least;
            contends.then(|| settled(draft.clone(), 1)).flatten().unwrap_or(draft)
        };
        self.distinct(drafts.into_par_iter().with_max_len(1).map(followed).collect(), known)
    }

    /// The same for each of `held` that costs less than `below` after a small change of allocation.
    pub fn nudged(&self, held: &[Draft], below: f64) -> Vec<Draft> {
        let nudge = |draft: &Draft| {
            let mut draft = self.taken_up(draft)?;
            (self.settle(&mut draft, ROUGH[1]) != Status::Failed && draft.cost < below).then_some(draft)
        };
        self.distinct(held.par_iter().with_max_len(1).filter_map(nudge).collect(), &[])
    }

    /// A draft's cost as a leakage or a transit.
    pub fn cost_of(&self, draft: &Draft) -> f64 {
        draft.cost * if self.medium.allocation.is_some() { 1.0 } else { self.medium.time_unit }
    }

    fn drafted(&self, seed: &Path) -> Option<Draft> {
        let mut draft =
            Some(Draft::along(seed, &self.medium, self.start.fineness)).filter(|draft| !draft.legs.is_empty())?;
        self.descent(ROUGH[0], 0.0).prime(&mut draft, self.start.urgency);
        self.taken_up(&draft)
    }

    /// `None` if `draft` touches a wall.
    fn taken_up(&self, draft: &Draft) -> Option<Draft> {
        let deadline_multiplier = if self.deadline.is_some() { draft.deadline_multiplier } else { 0.0 };
        let is_clear = draft.points.windows(2).all(|ends| self.medium.is_clear(ends[0], ends[1]));
        is_clear.then(|| Draft { deadline_multiplier, ..draft.clone() })
    }

    /// Descends until the legs have stopped growing, and the descent has converged or stopped gaining.
    fn settle(&self, draft: &mut Draft, tolerance: f64) -> Status {
        self.settle_within(draft, tolerance, &mut { usize::MAX })
    }

    /// The same, but each run that runs out of steps takes its legs from `patience`, and with none left it soon stops.
    fn settle_within(&self, draft: &mut Draft, tolerance: f64, patience: &mut usize) -> Status {
        const MOST_RUNS: usize = 12;
        let may_unwind = tolerance <= FINE[0] && !self.medium.world.eyes.is_empty();
        let most_legs = if may_unwind { UNWOUND * draft.legs.len() } else { usize::MAX };
        for run in 0..MOST_RUNS {
            let before = draft.cost;
            let status = self.descent(tolerance, 0.0).run(draft);
            if status == Status::Failed || draft.legs.len() > most_legs {
                return Status::Failed;
            }
            let change = (draft.cost / before - 1.0).abs();
            let is_steep = draft.shorten_steep_legs(&self.medium, tolerance.max(ROUGH[1]));
            // A loiter can go on growing for nothing.
            let has_grown = draft.even_out(&self.medium) && (run < 2 || change > IDLE * tolerance.max(STATIONARY));
            if !is_steep && !has_grown && (status == Status::Converged || change < STATIONARY.max(tolerance)) {
                return Status::Converged;
            }
            *patience = patience.saturating_sub(if status == Status::OutOfSteps { draft.legs.len() } else { 0 });
            if *patience == 0 && run > 0 {
                break;
            }
        }
        Status::OutOfSteps
    }

    /// `drafts` without those that repeat a cheaper one or one of `known`, cheapest first.
    fn distinct(&self, mut drafts: Vec<Draft>, known: &[Draft]) -> Vec<Draft> {
        let mut kept: Vec<(f64, Outline)> =
            known.iter().map(|draft| (draft.cost, draft.outline(&self.medium))).collect();
        drafts.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        drafts.retain(|draft| {
            let outline = draft.outline(&self.medium);
            let repeats = |(cost, other): &(f64, Outline)| {
                (draft.cost / cost - 1.0).abs() <= SAME_COST
                    && outline.separation(other, self.medium.world, 0.0) < SAME_PLACE
            };
            let is_new = !kept.iter().any(repeats);
            kept.extend(is_new.then_some((draft.cost, outline)));
            is_new
        });
        drafts
    }
}
