//! The polish for one allocation and one deadline: from leads and known basins to ranked routes.

use super::Pipeline;
use super::oracle::Lead;
use crate::model::problem::Problem;
use crate::route::path::Path;
use crate::route::polish::{Draft, Polisher};
use crate::{Allocation, Result};
use rayon::prelude::*;

/// A basin is finished if its rough cost is within this share of the best.
const NEAR_TIE: f64 = 0.004;
/// With no deadline, waiting stops at this multiple of the fastest transit, since it can be free and pay for ever.
pub(crate) const LONGEST_TRANSIT: f64 = 1000.0;

/// A route that can be flown within its deadline.
#[derive(Clone)]
pub(crate) struct Found {
    pub path: Path,
    /// Its expected leakage, as its planner sees it.
    pub cost: f64,
    /// Its basin, ready to be polished for another allocation or deadline.
    pub draft: Option<Draft>,
}

pub(crate) struct Responder<'a> {
    pub(super) pipeline: &'a Pipeline<'a>,
    pub(super) problem: &'a Problem,
    pub(super) world: &'a crate::route::world::World,
    pub(super) allocation: &'a Allocation,
    pub(super) deadline: Option<f64>,
}

impl Responder<'_> {
    /// `None` if the fastest route is the only one, or is sure to be the best.
    fn polisher(&self) -> Option<Polisher<'_>> {
        let (pipeline, fastest) = (self.pipeline, self.pipeline.transit.time());
        let deadline = self.deadline.unwrap_or(LONGEST_TRANSIT * fastest);
        let cancel = &pipeline.context.settings.cancel;
        (deadline > fastest * (1.0 + 1e-6) && fastest > 0.0 && !self.problem.sites.is_empty())
            .then(|| Polisher::new(self.world, Some(self.allocation), Some(deadline), cancel))
    }

    fn measured(&self, draft: Option<Draft>, path: Path) -> Found {
        Found { cost: path.leakage(self.problem, self.allocation), path, draft }
    }

    /// The fastest routes, and the near-ties among their basins and those of `lead` and `held`; best first.
    pub fn best(&self, lead: &Lead, held: &[Draft]) -> Result<Vec<Found>> {
        let mut found: Vec<Found> =
            self.pipeline.routes_within(self.deadline).map(|path| self.measured(None, path)).collect();
        if let Some(polisher) = self.polisher().filter(|_| found[0].cost > 0.0) {
            // The march's basins may all prove too slow, which the fastest routes' cannot.
            let fresh =
                lead.seeds.par_iter().chain(found.par_iter().map(|fast| &fast.path)).map(|seed| polisher.rough(seed));
            let drafts = fresh.chain(held.par_iter().map(|draft| polisher.adapt(draft))).flatten().collect();
            found.extend(
                polisher
                    .finish_best(&polisher.distinct(drafts), NEAR_TIE)
                    .into_iter()
                    .map(|found| self.measured(Some(found.draft), found.path)),
            );
        }
        self.pipeline.context.settings.cancel.check()?;
        found.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        Ok(found)
    }

    /// The routes in the basins of `held` that promise to cost less than `below`.
    pub fn improve(&self, held: &[Draft], below: f64) -> Result<Vec<Found>> {
        let Some(polisher) = self.polisher() else { return Ok(Vec::new()) };
        let drafts =
            held.par_iter().filter_map(|draft| polisher.adapt(draft)).filter(|draft| draft.cost < below).collect();
        let found = polisher
            .finish_best(&polisher.distinct(drafts), f64::INFINITY)
            .into_iter()
            .map(|found| self.measured(Some(found.draft), found.path));
        self.pipeline.context.settings.cancel.check().map(|()| found.collect())
    }
}
