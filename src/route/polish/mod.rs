//! The continuous polish: from a path on the grid to the locally best route that can be flown.
//!
//! The route is a chain of straight legs with free ends and free times, so a wait is just a short, slow leg.
//! Newton's method optimises them all at once (direct transcription, as in Betts 1998; second order in the leg length). Legs are
//! split where they lose most, and the result is flown in the true current.

mod contacts;
mod depths;
mod draft;
mod expansion;
mod finish;
mod medium;
mod merit;
mod newton;
mod refine;
mod riccati;
mod sides;
mod sliding;
#[cfg(test)]
mod tests;
mod trust;

use super::path::Path;
use super::world::World;
use crate::Cancel;
use crate::model::cost::Cost;
pub(crate) use draft::Draft;
pub(crate) use finish::Polished;
use medium::Medium;
use newton::{Descent, Status};

/// The tolerance of the constraints, as a share of the cost, at each stage of the rough polish and of the fine one.
const ROUGH: [f64; 2] = [4e-3, 6e-4];
const FINE: [f64; 2] = [1.5e-4, 4e-5];
/// The guessed share of the cost that is saved for each share by which the deadline is later: usually, and in a
/// careful polish. That must not stray from its seed, even to come back, since it can be trapped beyond an eye.
const URGENCY: [f64; 2] = [0.5, 8.0];
/// A careful polish lets a route last this many times as long as its seed. A wait in a strong eye is flown as circles,
/// and a far longer one may need more room than there is.
const CAREFUL_WAIT: f64 = 8.0;
/// A fine draft whose legs multiply by this while it settles is unwinding a wait in an eye into ever more circles.
const UNWOUND: usize = 2;
/// A descent that ran out of steps has still converged if its last run changed the cost by less than this share.
const STATIONARY: f64 = 2e-4;
/// A draft has far to go if another allocation multiplies its cost by this.
const FAR_OFF: f64 = 1.2;
/// Legs that grow count for nothing once a run changes the cost by less than this share of its tolerance.
const IDLE: f64 = 0.2;

pub(crate) struct Polisher<'a> {
    medium: Medium<'a>,
    deadline: Option<f64>,
    /// Whether the best depths are sought again on the fine legs. That can gain 0.3% of a leakage, but not of a time.
    seeks_depths: bool,
    pub cancel: &'a Cancel,
}

impl<'a> Polisher<'a> {
    pub fn new(world: &'a World, objective: Cost<'a>, deadline: Option<f64>, cancel: &'a Cancel) -> Self {
        Self { medium: Medium::new(world, objective, None), deadline, seeks_depths: !objective.is_time(), cancel }
    }

    /// The same, within the vehicle's battery if it has one.
    pub fn within_battery(self) -> Self {
        let Medium { world, objective, .. } = self.medium;
        let battery = world.problem.drive.battery.filter(|_| !matches!(objective, Cost::Energy));
        Self { medium: Medium::new(world, objective, battery), ..self }
    }

    /// What one more unit of energy would save `draft`, in the objective's own unit.
    pub fn energy_price(&self, draft: &Draft) -> f64 {
        self.medium.battery.map_or(0.0, |battery| draft.battery_multiplier / battery * self.cost_of(draft) / draft.cost)
    }

    pub fn world(&self) -> &'a World {
        self.medium.world
    }

    pub fn objective(&self) -> Cost<'a> {
        self.medium.objective
    }

    fn descent(&self, tolerance: f64, early: f64, draft: &Draft) -> Descent<'_> {
        let deadline = self.deadline.map(|deadline| ((deadline - early) / self.medium.time_unit).min(draft.longest));
        Descent { medium: &self.medium, deadline, tolerance, cancel: self.cancel }
    }

    /// The bottom, very roughly, of the basin of `seed`, whose legs must be clear but need not be flyable. With `care`,
    /// it has that many times the legs, and keeps nearer to its seed.
    pub fn begun(&self, seed: &Path, care: Option<f64>) -> Option<Draft> {
        let mut draft = Some(Draft::along(seed, &self.medium, care.unwrap_or(1.0))).filter(|draft| draft.legs() > 0)?;
        draft.longest = care.map_or(f64::INFINITY, |_| CAREFUL_WAIT * draft.duration());
        self.descent(ROUGH[0], 0.0, &draft).prime(&mut draft, URGENCY[usize::from(care.is_some())]);
        self.settled_in_depth(&draft, ROUGH[0])
    }

    /// `draft` settled, and then moved to the best depths along its track for as long as that gains.
    fn settled_in_depth(&self, draft: &Draft, tolerance: f64) -> Option<Draft> {
        const MOST_MOVES: usize = 3;
        let mut draft = self.settled(draft, tolerance)?;
        for _ in (0..MOST_MOVES).filter(|_| self.world().problem.kind().climbs) {
            let (before, moved) = (draft.cost, draft.at_best_depths(&self.medium, 0.5 * tolerance));
            draft = moved
                .and_then(|moved| self.settled(&moved, tolerance))
                .filter(|moved| moved.cost < before)
                .unwrap_or(draft);
            if draft.cost > (1.0 - tolerance) * before {
                break;
            }
        }
        Some(draft)
    }

    /// The same from a draft that was made for another allocation, deadline or departure.
    pub fn resumed(&self, draft: &Draft) -> Option<Draft> {
        self.settled(&Draft { longest: f64::INFINITY, ..draft.clone() }, ROUGH[0])
    }

    /// `draft`, settled well enough to be ranked.
    pub fn followed(&self, draft: &Draft) -> Option<Draft> {
        self.settled_in_depth(draft, ROUGH[1])
    }

    /// The same after a change of allocation, which leaves the best depths where they were.
    pub fn nudged(&self, draft: &Draft) -> Option<Draft> {
        // The finer the tolerance, the closer the legs press on walls, and the more slowly they slide along them.
        let is_far = self.descent(ROUGH[1], 0.0, draft).measure(draft) > FAR_OFF * draft.cost;
        if is_far { self.settled(&self.settled(draft, ROUGH[0])?, ROUGH[1]) } else { self.settled(draft, ROUGH[1]) }
    }

    fn settled(&self, draft: &Draft, tolerance: f64) -> Option<Draft> {
        let mut draft = self.taken_up(draft)?;
        (self.settle(&mut draft, tolerance) != Status::Failed).then_some(draft)
    }

    /// A draft's cost in the objective's own unit.
    pub fn cost_of(&self, draft: &Draft) -> f64 {
        draft.cost * if self.medium.objective.is_time() { self.medium.time_unit } else { 1.0 }
    }

    /// The most of its cost, as a share, that finishing `draft` could gain: twice what its legs seem to lose.
    pub fn loss(&self, draft: &Draft) -> f64 {
        2.0 * draft.loss(&self.medium)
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
            let status = self.descent(tolerance, 0.0, draft).run(draft);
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
}
