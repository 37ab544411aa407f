//! The one rule for refining. The grid and the polished route are two estimates of one optimum, and while they
//! disagree, the grid is changed in the way that their difference points to.

use super::budget::Budget;
use super::doubts::{agreeing, of_narrow_site};
use super::key::Fidelity;
use super::level::GridLevel;
use crate::Settings;
use crate::model::problem::Problem;
use crate::search::channels::Channel;
use crate::search::ranking::Ranking;
use crate::search::tuning::TUNING;
use crate::solver::grid::Grid;

/// How a grid has fared against the routes found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    Agrees,
    /// It overstates the cost or has none, or the polish could not converge from its seeds.
    Rough,
    /// It promises more than any route delivers.
    Hopeful,
}

impl Verdict {
    /// On a grid whose least time is `value`. Diffusion hardly raises that, so it is held to a closer bound.
    pub fn of_time(ranking: &Ranking, value: f64, tick: f64, problem: &Problem) -> Self {
        let is_slow = (1.0 - TUNING.doubt) * (value - TUNING.rounding * tick) > ranking.cost();
        Self::of(ranking, value + TUNING.rounding * tick, problem).rough_if(is_slow)
    }

    /// On a `grid` for leakage. A plane one must also be fine enough for the sites that the best route passes.
    pub fn of_leakage(ranking: &Ranking, value: f64, grid: &Grid, problem: &Problem, settings: &Settings) -> Self {
        let is_blurred =
            grid.dimensions() == 2 && of_narrow_site(problem, grid, &ranking.candidates[0].path, settings).is_some();
        Self::of(ranking, value, problem).rough_if(is_blurred)
    }

    fn rough_if(self, is_rough: bool) -> Self {
        self.max(if is_rough { Self::Rough } else { Self::Agrees })
    }

    /// `expected` is the least cost that the grid holds out for `problem`.
    pub fn of(ranking: &Ranking, expected: f64, problem: &Problem) -> Self {
        let is_cheap = problem.kind().dimensions == 2 && !problem.kind().marches_time();
        // A throttle makes the cost steep in the time allowed, and so magnifies every error of the grid.
        let steepness = if problem.drive.has_throttle() { 2 } else { 1 };
        let (least, most) =
            (TUNING.overstated[usize::from(is_cheap)].powi(steepness) * expected, TUNING.understated * expected);
        if ranking.cost() > agreeing(most, 0.0) {
            Self::Hopeful
        } else if least > agreeing(ranking.cost(), 0.0) || !expected.is_finite() || !ranking.is_converged() {
            Self::Rough
        } else {
            Self::Agrees
        }
    }
}

/// The grids that one search may go through.
pub(super) struct Ladder<'a> {
    /// The default grid, or `None` if the nodes were given and so stay as they are.
    pub usual: Option<&'a Grid>,
    pub budget: &'a Budget,
}

impl Ladder<'_> {
    /// The grid to try after `level`: a stricter one if it is hopeful of a current that `outruns` the vehicle, and else
    /// one with four times the nodes of the default.
    pub fn after(&self, level: &GridLevel, verdict: Verdict, outruns: bool) -> Option<Fidelity> {
        let fidelity = level.fidelity;
        match verdict {
            Verdict::Agrees => None,
            Verdict::Hopeful if outruns && fidelity.strictness + 1 < TUNING.jumps.len() => {
                Some(Fidelity { strictness: fidelity.strictness + 1, ..fidelity })
            }
            _ => {
                let usual = self.usual?;
                self.finer(
                    fidelity,
                    ((usual.nodes() - 1) as f64 * 4f64.powf(1.0 / usual.square_axes() as f64)) as usize + 1,
                )
            }
        }
    }

    /// A grid that sees `channel`, if one can be had. More is allowed if `level` has no other way through.
    pub fn seeing(&self, level: &GridLevel, channel: &Channel) -> Option<Fidelity> {
        let (usual, times) = (self.usual?, TUNING.finest[usize::from(level.ticks.is_infinite())]);
        let is_cheap = usual.dimensions() == 2 && level.to_target.goal.sense != 0.0;
        let most = usual.nodes() as f64 * if is_cheap { times } else { times.sqrt() };
        self.finer(level.fidelity, channel.nodes).filter(|finer| finer.nodes as f64 <= most)
    }

    fn finer(&self, fidelity: Fidelity, nodes: usize) -> Option<Fidelity> {
        (nodes > fidelity.nodes && self.budget.fits(&self.usual?.with_nodes(nodes)))
            .then_some(Fidelity { nodes, ..fidelity })
    }
}
