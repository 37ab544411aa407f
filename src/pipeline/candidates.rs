//! The polish for one objective and one deadline: from seeds and known basins to ranked routes.

use crate::route::path::Path;
use crate::route::polish::{Draft, Polished, Polisher};
use crate::route::world::World;
use crate::solver::march::rates::NEGLIGIBLE_LEAKAGE;
use crate::{Allocation, Cancel, Result};

/// A basin is finished if its rough cost is within this share of the best finished one.
const NEAR_TIE: f64 = 0.004;
/// A basin that could not be finished matters if its rough cost is lower than the best by this share.
const LOST_MARGIN: f64 = 0.01;
/// A fastest route that leaks this many times the least expected is a poor seed, and a slow one.
const FAR_ABOVE: f64 = 1.8;
/// With no deadline, waiting stops at this multiple of the fastest transit, since it can be free and pay for ever.
pub(crate) const LONGEST_TRANSIT: f64 = 1000.0;
/// A second try takes so many seeds, and lets their routes last this many times as long. A wait in a strong eye is
/// flown as circles, and a far longer one may need more room than there is.
const RETRIED_SEEDS: usize = 2;
const RETRIED_WAIT: f64 = 8.0;

/// A route that can be flown within its deadline.
#[derive(Clone)]
pub(crate) struct Candidate {
    pub path: Path,
    /// Its expected leakage, as its planner sees it; or its transit, where that is the objective.
    pub cost: f64,
    /// Its basin, ready to be polished for another allocation, deadline or departure.
    pub draft: Option<Draft>,
    pub is_converged: bool,
}

impl Candidate {
    /// A route that owes nothing to the polish for this objective.
    pub fn plain(path: Path, cost: f64) -> Self {
        Self { path, cost, draft: None, is_converged: true }
    }
}

impl From<Polished> for Candidate {
    fn from(Polished { draft, path, cost, is_converged }: Polished) -> Self {
        Self { path, cost, draft: Some(draft), is_converged }
    }
}

/// Routes, best first, and every distinct basin that was met on the way to them.
#[derive(Clone, Default)]
pub(crate) struct Ranking {
    pub candidates: Vec<Candidate>,
    pub basins: Vec<Draft>,
    /// The rough costs of the basins in which no route could be finished.
    lost: Vec<f64>,
}

impl Ranking {
    pub fn cost(&self) -> f64 {
        self.candidates.first().map_or(f64::INFINITY, |best| best.cost)
    }

    /// Whether the polish converged on the best route or on one that ties with it, and lost no better one.
    pub fn is_converged(&self) -> bool {
        let mut ties = self.candidates.iter().take_while(|tie| tie.cost <= self.cost() * (1.0 + 0.25 * NEAR_TIE));
        ties.any(|tie| tie.is_converged) && self.lost.iter().all(|lost| lost * (1.0 + LOST_MARGIN) >= self.cost())
    }

    pub fn add(&mut self, candidates: impl IntoIterator<Item = Candidate>) {
        self.candidates.extend(candidates);
        self.candidates.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    }

    /// Polishes `seeds` and `held`, and finishes the new basins among them that come near the best route so far.
    pub fn polish(&mut self, polisher: &Polisher, seeds: &[&Path], held: &[Draft]) {
        let new = polisher.rough(seeds, held, &self.basins, self.cost());
        let mut is_lost = vec![false; new.len()];
        for (number, polished) in polisher.finish_best(&new, NEAR_TIE, self.cost()) {
            is_lost[number] = polished.is_none();
            self.add(polished.map(Candidate::from));
        }
        // A basin that was lost is not known, so another seed may try it again.
        for (draft, is_lost) in new.into_iter().zip(is_lost) {
            if is_lost { self.lost.push(polisher.cost_of(&draft)) } else { self.basins.push(draft) }
        }
    }
}

/// The search for the least leakage.
pub(crate) struct Search<'a> {
    pub world: &'a World,
    /// The fastest route of each basin that nearly ties, fastest first.
    pub fastest: &'a [Candidate],
    pub allocation: &'a Allocation,
    pub deadline: Option<f64>,
    pub cancel: &'a Cancel,
}

/// The first of `fastest`, and the others that meet `deadline`.
pub(crate) fn routes_within(fastest: &[Candidate], deadline: Option<f64>) -> impl Iterator<Item = Path> {
    let (latest, mut first) = (deadline.unwrap_or(f64::INFINITY), fastest[0].path.clone());
    first.hurry_to(latest);
    std::iter::once(first)
        .chain(fastest[1..].iter().filter(move |route| route.cost <= latest).map(|route| route.path.clone()))
}

fn paths(candidates: &[Candidate]) -> Vec<&Path> {
    candidates.iter().map(|candidate| &candidate.path).collect()
}

impl Search<'_> {
    /// `None` if the fastest route is the only one, or is sure to be the best.
    fn polisher(&self) -> Option<Polisher<'_>> {
        let fastest = self.fastest[0].cost;
        let deadline = self.deadline.unwrap_or(LONGEST_TRANSIT * fastest).min(self.world.charted);
        (deadline > fastest * (1.0 + 1e-6) && fastest > 0.0 && !self.world.problem.sites.is_empty())
            .then(|| Polisher::new(self.world, Some(self.allocation), Some(deadline), self.cancel))
    }

    /// The fastest routes as they are.
    pub fn unpolished(&self) -> Ranking {
        let measured = |path: Path| Candidate {
            cost: path.leakage(&self.world.problem, self.allocation),
            ..Candidate::plain(path, 0.0)
        };
        let mut ranking = Ranking::default();
        ranking.add(routes_within(self.fastest, self.deadline).map(measured));
        ranking
    }

    /// The fastest routes, and the near-ties among their basins and those of `seeds` and `held`.
    ///
    /// The others' basins may all prove too slow, which the fastest routes' cannot. But if the least leakage is
    /// `expected` to be far below theirs, they are polished only when the route found belies that.
    pub fn best(&self, seeds: &[&Path], held: &[Draft], expected: f64) -> Result<Ranking> {
        let mut ranking = self.unpolished();
        let fastest = ranking.candidates.clone();
        let (near, far) = fastest.split_at(fastest.partition_point(|route| route.cost <= FAR_ABOVE * expected));
        self.widen(&mut ranking, &[seeds, &paths(near)].concat(), held)?;
        if !far.is_empty() && !(expected / FAR_ABOVE.sqrt()..=expected).contains(&ranking.cost()) {
            self.widen(&mut ranking, &paths(far), &[])?;
        }
        Ok(ranking)
    }

    /// Adds the basins of `seeds` and `held` to `ranking`.
    pub fn widen(&self, ranking: &mut Ranking, seeds: &[&Path], held: &[Draft]) -> Result<()> {
        if let Some(polisher) = self.polisher().filter(|_| ranking.cost() > NEGLIGIBLE_LEAKAGE) {
            ranking.polish(&polisher, seeds, held);
        }
        self.cancel.check()
    }

    /// Polishes the best of `seeds` again with more care, for when the polish may have slid out of its basin, or lost it.
    pub fn retry(&self, ranking: &mut Ranking, seeds: &[&Path]) -> Result<()> {
        let seeds = &seeds[..seeds.len().min(RETRIED_SEEDS)];
        let longest = RETRIED_WAIT * seeds.iter().map(|seed| seed.transit()).fold(0.0, f64::max);
        let limited = Search { deadline: Some(self.deadline.map_or(longest, |time| time.min(longest))), ..*self };
        if let Some(polisher) = limited.polisher() {
            ranking.polish(&polisher.careful(), seeds, &[]);
        }
        self.cancel.check()
    }

    /// The routes in the basins of `held` that promise to cost less than `below`.
    pub fn improve(&self, held: &[Draft], below: f64) -> Result<Vec<Candidate>> {
        let Some(polisher) = self.polisher() else { return Ok(Vec::new()) };
        let found = polisher.finish_best(&polisher.nudged(held, below), f64::INFINITY, f64::INFINITY);
        self.cancel.check().map(|()| found.into_iter().filter_map(|(_, found)| found.map(Candidate::from)).collect())
    }
}
