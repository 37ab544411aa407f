//! The routes that a search has found, best first.

use super::tuning::TUNING;
use crate::route::path::Path;
use crate::route::polish::{Draft, Polished};

/// A route that can be flown within its deadline.
#[derive(Clone)]
pub(crate) struct Candidate {
    pub path: Path,
    /// By the search's objective, as its planner sees it.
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

#[derive(Clone, Default)]
pub(crate) struct Ranking {
    pub candidates: Vec<Candidate>,
    /// Every distinct basin that was met.
    pub basins: Vec<Draft>,
    /// The rough costs of the basins in which no route could be finished.
    pub(super) lost: Vec<f64>,
}

impl Ranking {
    pub fn cost(&self) -> f64 {
        self.candidates.first().map_or(f64::INFINITY, |best| best.cost)
    }

    /// Whether the polish converged on the best route or on one that ties with it, and lost no better one.
    pub fn is_converged(&self) -> bool {
        let mut ties = self.candidates.iter().take_while(|tie| tie.cost <= self.cost() * (1.0 + 0.25 * TUNING.tie));
        ties.any(|tie| tie.is_converged) && self.lost.iter().all(|lost| lost * (1.0 + 2.5 * TUNING.tie) >= self.cost())
    }

    /// The basins whose rough cost is within `share` of the cheapest one's.
    pub fn contenders(&self, share: f64) -> impl Iterator<Item = &Draft> {
        let least = self.basins.iter().map(|draft| draft.cost).fold(f64::INFINITY, f64::min);
        self.basins.iter().filter(move |draft| draft.cost <= (1.0 + share) * least)
    }

    pub fn add(&mut self, candidates: impl IntoIterator<Item = Candidate>) {
        self.candidates.extend(candidates);
        self.candidates.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    }

    /// Taken as the fastest routes: the first, and the others that meet `deadline`.
    pub fn within(&self, deadline: Option<f64>) -> impl Iterator<Item = Path> {
        let (latest, mut first) = (deadline.unwrap_or(f64::INFINITY), self.candidates[0].path.clone());
        first.hurry_to(latest);
        let others = self.candidates[1..].iter().filter(move |route| route.path.transit() <= latest);
        std::iter::once(first).chain(others.map(|route| route.path.clone()))
    }
}
