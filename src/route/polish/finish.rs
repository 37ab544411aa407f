//! From the rough drafts that may win to routes that can be flown.

use super::draft::Draft;
use super::newton::{Descent, Status};
use super::{FINE, Polisher, ROUGH};
use crate::route::fly::{Timing, fly};
use crate::route::path::Path;

/// The last refinement is the one that finds the legs losing less than this share of the cost, and it leaves about
/// 0.02%. The second is for a moving sea, where a refinement cuts far finer.
const LAST_ERROR: [f64; 2] = [6e-4, 3e-3];
const MOST_REFINEMENTS: usize = 8;
/// Refining stops once runs that did not converge have had so many legs in all. That is a few seconds' work.
const PATIENCE: usize = 20_000;
/// A refinement that multiplies the cost by this much has gone astray, and the draft before it is used.
const ASTRAY: f64 = 1.5;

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

impl Polisher<'_> {
    fn polished(&self, rough: &Draft, path: Path, is_converged: bool) -> Polished {
        Polished {
            draft: rough.clone(),
            cost: path.cost(&self.medium.world.problem, self.medium.objective),
            path,
            is_converged,
        }
    }

    /// The finished route, or `None` if this basin has none that can be flown within the deadline.
    pub fn finished(&self, rough: &Draft) -> Option<Polished> {
        let held_in_eyes = || Self { medium: self.medium.favouring_eyes()?, ..*self }.refined(rough);
        let (polished, fine) = self.refined(rough).or_else(held_in_eyes)?;
        let rival = |bent: Draft| {
            let mut draft = self.taken_up(&bent)?;
            let is_settled = ROUGH.iter().all(|&tolerance| self.settle(&mut draft, tolerance) != Status::Failed);
            (is_settled && draft.cost < (1.0 + ROUGH[1]) * fine.cost).then(|| Some(self.refined(&draft)?.0))?
        };
        fine.across_eyes(&self.medium).filter_map(rival).chain([polished]).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// The same for a draft that was [nudged](Self::nudged).
    pub fn finished_at_its_depths(&self, rough: &Draft) -> Option<Polished> {
        Self { medium: self.medium.clone(), seeks_depths: false, ..*self }.finished(rough)
    }

    /// The route that refining `rough` gives, and its last draft.
    fn refined(&self, rough: &Draft) -> Option<(Polished, Draft)> {
        let (mut stages, mut patience) = (vec![(rough.clone(), false)], PATIENCE);
        for round in 0..MOST_REFINEMENTS {
            let mut draft = stages[round].0.clone();
            let error = draft.refine(&self.medium);
            let tolerance = FINE[if self.medium.moves { 1 } else { round.min(1) }];
            if round == 0 && self.world().problem.kind().climbs && self.world().problem.drive.has_throttle() {
                // A dive is cut into legs that last almost no time. A throttle leaves their speed limits slack, with no
                // multipliers to begin from, and at the fine tolerance those then run away.
                self.settle(&mut draft, ROUGH[1]);
            }
            let status = self.settle_within(&mut draft, tolerance, &mut patience);
            if status == Status::Failed || draft.cost > ASTRAY * stages[round].0.cost {
                break;
            }
            if round == 0 && self.seeks_depths && self.world().problem.kind().climbs {
                let moved = draft.at_best_depths(&self.medium, 0.5 * ROUGH[1]);
                let settled = moved.and_then(|moved| self.settled(&moved, tolerance));
                draft = settled.filter(|settled| settled.cost < draft.cost).unwrap_or(draft);
            }
            stages.push((draft.clone(), status == Status::Converged));
            let is_fine = if self.medium.moves { error < LAST_ERROR[1] } else { round > 0 && error < LAST_ERROR[0] };
            if (is_fine || patience == 0)
                && let Some(path) = self.on_time(draft.clone())
            {
                return Some((self.polished(rough, path, is_fine && status == Status::Converged), draft));
            }
        }
        let last = stages.len() - 1;
        stages.into_iter().enumerate().rev().find_map(|(stage, (draft, is_converged))| {
            let is_converged = is_converged && stage == last && last == MOST_REFINEMENTS;
            self.on_time(draft.clone()).map(|path| (self.polished(rough, path, is_converged), draft))
        })
    }

    /// `draft` as it is really flown, hurried and eased until that meets the deadline and the battery.
    fn on_time(&self, mut draft: Draft) -> Option<Path> {
        const MOST_HURRIES: usize = 6;
        let (mut early, mut thrifty) = (0.0, self.medium.clone());
        for _ in 0..MOST_HURRIES {
            let path = self.flown(&draft)?;
            let late = self.deadline.map_or(0.0, |deadline| path.transit() - deadline);
            let overdraft = self
                .medium
                .battery
                .and_then(|battery| Some(path.energy(&self.world().problem)? - battery))
                .unwrap_or(0.0);
            if late <= 0.0 && overdraft <= 0.0 {
                return Some(path);
            }
            if late > 0.0 {
                early = 1.2 * (early + late) + 2e-6 * path.transit();
            }
            thrifty.battery = thrifty
                .battery
                .map(|battery| if overdraft > 0.0 { battery * (1.0 - 1e-5) - 1.5 * overdraft } else { battery });
            if (Descent { medium: &thrifty, ..self.descent(FINE[1], early, &draft) }).run(&mut draft) == Status::Failed
            {
                break;
            }
        }
        None
    }

    fn flown(&self, draft: &Draft) -> Option<Path> {
        let medium = &self.medium;
        let timing = if medium.objective.is_time() && !medium.has_throttle {
            Timing::FullSpeed
        } else {
            Timing::AsPlanned { deadline: self.deadline }
        };
        fly(medium.world, draft.path(medium.world), timing)
    }
}
