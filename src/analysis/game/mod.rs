//! The sensing game: the defender draws the site that gets the budget, and the vehicle draws a route.

pub(super) mod columns;
mod matrix;
mod split;

use super::route::defence;
use crate::error::unless_cancelled;
use crate::pipeline::budget::Demand;
use crate::pipeline::oracle::Oracle;
use crate::pipeline::{Pipeline, context};
use crate::text::figure;
use crate::{Error, Game, GameRequest, Report, Result, Scenario, Settings};
use columns::Pool;

const DEFAULT_GAP: f64 = 0.005;

/// Both sides' equilibrium strategies. If it is cancelled, it reports the bounds that it has.
///
/// ```
/// use quietwake::{Deadline, GameRequest, Scenario, Settings};
///
/// let mut request = GameRequest::default();
/// request.deadline = Some(Deadline::Multiple(1.35));
/// let game = quietwake::game(&Scenario::open("two-sites", &[])?, &request, &Settings::default())?;
/// assert!(game.converged && game.routes.len() == 2);
/// # Ok::<(), quietwake::Error>(())
/// ```
pub fn game(scenario: &Scenario, request: &GameRequest, settings: &Settings) -> Result<Report<Game>> {
    let gap = checked_gap(scenario, request.gap)?;
    let demand = Demand::march(scenario, settings, scenario.problem.sites.len())?;
    context::solve(settings, |context| {
        let pipeline = Pipeline::new(scenario, demand, context)?;
        let deadline = pipeline.deadline(request.deadline)?;
        let (mut oracle, mut pool) = (Oracle::new(&pipeline, (*pipeline.problem).clone(), true), Pool::default());
        let mut game = pool.play(&mut oracle, deadline, gap)?;
        if request.best_split {
            game.best_split = unless_cancelled(split::best_split(&mut oracle, &pool, deadline, &game.mixture, gap))?;
        }
        let mut report = pipeline.report(game, None)?;
        report.incomplete = settings.cancel.is_cancelled();
        report.warnings.extend(open_gap(&report.answer, gap));
        Ok(report)
    })
}

/// The gap to close, for a scenario that has a game to play.
pub(super) fn checked_gap(scenario: &Scenario, gap: Option<f64>) -> Result<f64> {
    defence(scenario, None)?;
    if scenario.problem.sites.is_empty() {
        return Err(Error::Input(
            "the defender has no site to choose: add a [[site]] to the scenario, or use `route`".to_owned(),
        ));
    }
    match gap.unwrap_or(DEFAULT_GAP) {
        gap if gap > 0.0 && gap < 1.0 => Ok(gap),
        gap => Err(Error::Input(format!("--gap is {gap}: give a share above 0 and below 1, such as {DEFAULT_GAP}"))),
    }
}

/// A warning, if the bounds did not come within `gap`.
pub(super) fn open_gap(game: &Game, gap: f64) -> Option<String> {
    let place = game.deadline.map_or(String::new(), |deadline| format!(" at deadline {}", figure(deadline)));
    (!game.converged).then(|| {
        format!(
            "the gap of {gap} was not reached{place} in {} round(s): the value lies between {} and {}",
            game.rounds.len(),
            figure(game.lower),
            figure(game.upper)
        )
    })
}
