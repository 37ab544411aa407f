//! The continuous polish: from a path on the grid to the locally best route that can be flown.
//!
//! The route is a chain of straight legs with free ends and free times, so a wait is just a short, slow leg.
//! Newton's method optimises them all at once (direct collocation, second order in the leg length). Legs are
//! split where they lose most, and the result is flown in the true current.

mod contacts;
mod draft;
mod expansion;
mod medium;
mod merit;
mod newton;
mod refine;
mod riccati;
mod sides;
mod trust;

use super::basin::Outline;
use super::fly::{Timing, fly};
use super::path::Path;
use super::world::World;
use crate::{Allocation, Cancel};
pub(crate) use draft::Draft;
use medium::Medium;
use newton::{Descent, Status};
use rayon::prelude::*;

/// The tolerance of the constraints, as a share of the cost, at each stage of the rough polish and of the fine one.
const ROUGH: [f64; 2] = [4e-3, 6e-4];
const FINE: [f64; 2] = [1.5e-4, 4e-5];
/// A basin gets the second rough stage if the first leaves it within this share of the best.
const CONTENDS: f64 = 0.06;
/// The last refinement is the one that finds the legs losing less than this share of the cost, and it leaves about
/// 0.02%. The second is for a moving sea, where a refinement cuts far finer.
const LAST_ERROR: [f64; 2] = [6e-4, 3e-3];
/// A rough draft's estimate of what its legs lose can be this many times too low.
const LOSS_MARGIN: f64 = 2.0;
/// A careful polish must not stray from its seed, even to come back: it can be trapped beyond an eye.
const USUAL: Start = Start { fineness: 1.0, urgency: 0.5 };
const CAREFUL: Start = Start { fineness: 3.0, urgency: 8.0 };
const MOST_REFINEMENTS: usize = 8;
/// A refinement that multiplies the cost by this much has gone astray, and the draft before it is used.
const ASTRAY: f64 = 1.5;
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

/// The bottom of one basin.
pub(crate) struct Polished {
    /// As the rough polish left it, ready to be polished for another allocation, deadline or departure.
    pub draft: Draft,
    pub path: Path,
    /// Its expected leakage, or its transit.
    pub cost: f64,
    /// Whether the path is the polish's converged answer, and not a stage on the way to it.
    pub is_converged: bool,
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
        const MOST_RUNS: usize = 12;
        for run in 0..MOST_RUNS {
            let before = draft.cost;
            let status = self.descent(tolerance, 0.0).run(draft);
            if status == Status::Failed {
                return status;
            }
            let change = (draft.cost / before - 1.0).abs();
            let is_steep = draft.shorten_steep_legs(&self.medium, tolerance.max(ROUGH[1]));
            // A loiter can go on growing for nothing.
            let has_grown = draft.even_out(&self.medium) && (run < 2 || change > IDLE * tolerance.max(STATIONARY));
            if !is_steep && !has_grown && (status == Status::Converged || change < STATIONARY.max(tolerance)) {
                return Status::Converged;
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

    /// Finishes each of `drafts` that may come within the share `tie` of the best finished cost, which is `least` to
    /// begin with. Gives the number of each, and `None` where it could not be made flyable.
    pub fn finish_best(&self, drafts: &[Draft], tie: f64, mut least: f64) -> Vec<(usize, Option<Polished>)> {
        let cheapest = drafts.iter().map(|draft| self.cost_of(draft)).fold(least, f64::min);
        let hope = |(number, draft): (usize, &Draft)| {
            let is_close = self.cost_of(draft) <= (1.0 + CONTENDS) * cheapest;
            let loss = if is_close && self.cost_of(draft) > (1.0 + tie) * cheapest {
                (LOSS_MARGIN * draft.loss(&self.medium)).min(CONTENDS)
            } else {
                0.0
            };
            (self.cost_of(draft) * (1.0 - loss), number)
        };
        let mut hopes: Vec<(f64, usize)> = drafts.iter().enumerate().map(hope).collect();
        hopes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut finished, mut rest) = (Vec::new(), &hopes[..]);
        while let Some((next, _)) = rest.first().filter(|(next, _)| *next <= least * (1.0 + tie)) {
            let (batch, later) = rest.split_at(rest.partition_point(|(hope, _)| *hope <= next * (1.0 + tie)).max(1));
            finished.par_extend(
                batch.par_iter().with_max_len(1).map(|&(_, number)| (number, self.finish(&drafts[number]))),
            );
            least = finished.iter().filter_map(|(_, polished)| Some(polished.as_ref()?.cost)).fold(least, f64::min);
            rest = later;
        }
        finished
    }

    fn polished(&self, rough: &Draft, path: Path, is_converged: bool) -> Polished {
        let cost = self
            .medium
            .allocation
            .map_or(path.transit(), |allocation| path.leakage(&self.medium.world.problem, allocation));
        Polished { draft: rough.clone(), path, cost, is_converged }
    }

    /// The finished route, or `None` if this basin has none that can be flown within the deadline.
    fn finish(&self, rough: &Draft) -> Option<Polished> {
        let (polished, fine) = self.refined(rough)?;
        let rival = |bent: Draft| {
            let mut draft = self.taken_up(&bent)?;
            let is_settled = ROUGH.iter().all(|&tolerance| self.settle(&mut draft, tolerance) != Status::Failed);
            (is_settled && draft.cost < (1.0 + ROUGH[1]) * fine.cost).then(|| Some(self.refined(&draft)?.0))?
        };
        fine.across_eyes(&self.medium).filter_map(rival).chain([polished]).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// The route that refining `rough` gives, and its last draft.
    fn refined(&self, rough: &Draft) -> Option<(Polished, Draft)> {
        let mut stages = vec![(rough.clone(), false)];
        for round in 0..MOST_REFINEMENTS {
            let mut draft = stages[round].0.clone();
            let error = draft.refine(&self.medium);
            let status = self.settle(&mut draft, FINE[if self.medium.moves { 1 } else { round.min(1) }]);
            if status == Status::Failed || draft.cost > ASTRAY * stages[round].0.cost {
                break;
            }
            stages.push((draft.clone(), status == Status::Converged));
            let is_fine = if self.medium.moves { error < LAST_ERROR[1] } else { round > 0 && error < LAST_ERROR[0] };
            if is_fine && let Some(path) = self.on_time(draft.clone()) {
                return Some((self.polished(rough, path, status == Status::Converged), draft));
            }
        }
        let last = stages.len() - 1;
        stages.into_iter().enumerate().rev().find_map(|(stage, (draft, is_converged))| {
            let is_converged = is_converged && stage == last && last == MOST_REFINEMENTS;
            self.on_time(draft.clone()).map(|path| (self.polished(rough, path, is_converged), draft))
        })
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
            if self.descent(FINE[1], early).run(&mut draft) == Status::Failed {
                break;
            }
        }
        None
    }

    fn flown(&self, draft: &Draft) -> Option<Path> {
        let medium = &self.medium;
        let timing =
            if medium.allocation.is_some() { Timing::AsPlanned { deadline: self.deadline } } else { Timing::FullSpeed };
        fly(medium.world, draft.path(medium.world), timing)
    }
}
