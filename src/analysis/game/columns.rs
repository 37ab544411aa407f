//! Column generation, as in the paper's Algorithm 1, with the march as the oracle.
//!
//! Between marches, the routes already held are polished against each new mixture. That is far cheaper than a
//! march and closes most of the gap, but only a march gives a lower bound.

use super::matrix::{self, Equilibrium, dot};
use crate::pipeline::oracle::Oracle;
use crate::pipeline::responder::Found;
use crate::route::describe::describe;
use crate::route::polish::Draft;
use crate::{Allocation, Error, Game, Result, Round, WeightedRoute};
use rayon::prelude::*;

const MOST_ROUNDS: usize = 60;
const MOST_POLISHES_PER_ROUND: usize = 40;
/// Held routes are polished until they are within this share of the gap asked for.
const POLISHED_SHARE_OF_GAP: f64 = 0.6;

struct Column {
    found: Found,
    site_leakage: Vec<f64>,
}

/// Every route found so far. Those that meet a deadline serve any game at that deadline.
#[derive(Default)]
pub(in crate::analysis) struct Pool {
    columns: Vec<Column>,
}

/// The game restricted to the routes held.
struct Restricted {
    /// Which columns meet the deadline.
    usable: Vec<usize>,
    equilibrium: Equilibrium,
}

impl Restricted {
    fn support(&self) -> impl Iterator<Item = (usize, f64)> {
        self.usable.iter().copied().zip(self.equilibrium.routes.iter().copied()).filter(|(_, weight)| *weight > 0.0)
    }
}

impl Pool {
    pub(super) fn routes(&self) -> impl Iterator<Item = &Found> {
        self.columns.iter().map(|column| &column.found)
    }

    fn add(&mut self, oracle: &Oracle, routes: Vec<Found>) {
        let is_new = |found: &Found| !self.routes().any(|held| held.path == found.path);
        let measure = |found: Found| Column { site_leakage: found.path.site_leakage(&oracle.problem), found };
        let columns: Vec<Column> = routes.into_par_iter().filter(is_new).map(measure).collect();
        self.columns.extend(columns);
    }

    fn restrict(&self, latest: f64) -> Result<Restricted> {
        let usable: Vec<usize> =
            (0..self.columns.len()).filter(|&c| self.columns[c].found.path.transit() <= latest).collect();
        let payoffs: Vec<&[f64]> = usable.iter().map(|&c| &self.columns[c].site_leakage[..]).collect();
        Ok(Restricted { equilibrium: matrix::solve(&payoffs)?, usable })
    }

    /// The least that any usable route leaks against `mixture`.
    fn least(&self, restricted: &Restricted, mixture: &[f64]) -> f64 {
        restricted.usable.iter().map(|&c| dot(&self.columns[c].site_leakage, mixture)).fold(f64::INFINITY, f64::min)
    }

    /// The mixture among `tried` that forces most, as far as the routes held can tell.
    fn best_of<'a>(&self, restricted: &Restricted, tried: &'a [Vec<f64>]) -> Option<(&'a Vec<f64>, f64)> {
        tried.iter().map(|mixture| (mixture, self.least(restricted, mixture))).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn drafts(&self, restricted: &Restricted) -> Vec<Draft> {
        restricted.support().filter_map(|(column, _)| self.columns[column].found.draft.clone()).collect()
    }

    /// Solves the game at `deadline`. If the work is cancelled, the game holds the bounds reached.
    pub fn play(&mut self, oracle: &mut Oracle, deadline: Option<f64>, gap: f64) -> Result<Game> {
        let pipeline = oracle.pipeline;
        let latest = deadline.unwrap_or(f64::INFINITY);
        self.add(oracle, pipeline.routes_within(deadline).map(|path| Found { path, cost: 0.0, draft: None }).collect());
        let mut state = Play {
            restricted: self.restrict(latest)?,
            pool: self,
            deadline,
            latest,
            gap,
            marched: Vec::new(),
            uppers: Vec::new(),
        };
        match state.run(oracle) {
            Ok(()) | Err(Error::Cancelled) => Ok(state.game(oracle)),
            Err(error) => Err(error),
        }
    }
}

/// One game in progress.
struct Play<'a> {
    pool: &'a mut Pool,
    restricted: Restricted,
    deadline: Option<f64>,
    latest: f64,
    gap: f64,
    /// Each round's mixture, and the restricted value after it.
    marched: Vec<Vec<f64>>,
    uppers: Vec<f64>,
}

impl Play<'_> {
    fn add(&mut self, oracle: &Oracle, routes: Vec<Found>) -> Result<()> {
        self.pool.add(oracle, routes);
        self.restricted = self.pool.restrict(self.latest)?;
        Ok(())
    }

    /// The relative gap that the best of `tried` leaves.
    fn gap_left(&self, tried: &[Vec<f64>]) -> f64 {
        let (lower, upper) =
            (self.pool.best_of(&self.restricted, tried).map_or(0.0, |best| best.1), self.restricted.equilibrium.value);
        if upper > lower { (upper - lower) / lower } else { 0.0 }
    }

    fn run(&mut self, oracle: &mut Oracle) -> Result<()> {
        let context = oracle.pipeline.context;
        let mut mixture = self.restricted.equilibrium.sites.clone();
        while self.marched.len() < MOST_ROUNDS {
            let (routes, _) = oracle.respond(
                &Allocation::Mixture(mixture.clone()),
                self.deadline,
                &self.pool.drafts(&self.restricted),
            )?;
            self.add(oracle, routes)?;
            self.marched.push(mixture);
            self.uppers.push(self.restricted.equilibrium.value);
            let left = self.gap_left(&self.marched);
            context.settings.advance("game", left.min(1.0).ln() / self.gap.ln())?;
            if left <= self.gap {
                break;
            }
            mixture = context.meter.time("polish", || self.polish_held(oracle))?;
            if self.marched.contains(&mixture) {
                break;
            }
        }
        Ok(())
    }

    /// Solves the game within the basins already known, and returns the mixture for the next march to test.
    fn polish_held(&mut self, oracle: &Oracle) -> Result<Vec<f64>> {
        let mut tried: Vec<Vec<f64>> = Vec::new();
        // While whole basins are missing, a close answer would be wasted.
        let enough = (POLISHED_SHARE_OF_GAP * self.gap).max(0.1 * self.gap_left(&self.marched).min(1.0));
        while tried.len() < MOST_POLISHES_PER_ROUND && (tried.is_empty() || self.gap_left(&tried) > enough) {
            let Equilibrium { sites, value, .. } = &self.restricted.equilibrium;
            let (allocation, below) = (Allocation::Mixture(sites.clone()), value * (1.0 - 0.5 * enough));
            tried.push(sites.clone());
            let routes =
                oracle.polisher(&allocation, self.deadline).improve(&self.pool.drafts(&self.restricted), below)?;
            self.add(oracle, routes)?;
        }
        let best = self
            .pool
            .best_of(&self.restricted, &tried)
            .map(|(mixture, _)| mixture)
            .filter(|best| !self.marched.contains(best));
        Ok(best.unwrap_or(&self.restricted.equilibrium.sites).clone())
    }

    fn game(&self, oracle: &Oracle) -> Game {
        let Restricted { equilibrium, .. } = &self.restricted;
        let (mixture, lower) = self.pool.best_of(&self.restricted, &self.marched).unwrap_or((&equilibrium.sites, 0.0));
        let allocation = Allocation::Mixture(mixture.clone());
        let weighted = |(column, weight): (usize, f64)| {
            let Column { found, site_leakage } = &self.pool.columns[column];
            let route = describe(&oracle.problem, &found.path, &allocation);
            WeightedRoute { weight, transit: found.path.transit(), site_leakage: site_leakage.clone(), route }
        };
        let mut routes: Vec<WeightedRoute> = self.restricted.support().map(weighted).collect();
        routes.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        // Each lower bound is taken again from every route now held, so a later, better route corrects it.
        let round = |(mixture, upper): (&Vec<f64>, &f64)| Round {
            lower: self.pool.least(&self.restricted, mixture).min(equilibrium.value),
            upper: *upper,
        };
        Game {
            deadline: self.deadline,
            fastest: oracle.pipeline.transit.time(),
            lower: lower.min(equilibrium.value),
            upper: equilibrium.value,
            converged: !self.marched.is_empty() && self.gap_left(&self.marched) <= self.gap,
            mixture: mixture.clone(),
            routes,
            rounds: self.marched.iter().zip(&self.uppers).map(round).collect(),
            best_split: None,
        }
    }
}
