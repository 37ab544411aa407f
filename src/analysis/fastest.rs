//! The least transit time.

use crate::pipeline::budget::Demand;
use crate::pipeline::doubts;
use crate::pipeline::prepared::Pipeline;
use crate::pipeline::solve::solve;
use crate::route::describe::describe;
use crate::{Allocation, Fastest, Report, Result, Scenario, Settings};

/// The least transit time, and its route.
///
/// ```
/// use quietwake::{Scenario, Settings};
///
/// let answer = quietwake::fastest(&Scenario::open("shear", &[])?, &Settings::default())?;
/// assert!((answer.transit - 5.2649).abs() < 0.002);
/// # Ok::<(), quietwake::Error>(())
/// ```
pub fn fastest(scenario: &Scenario, settings: &Settings) -> Result<Report<Fastest>> {
    let mixture = Allocation::resolve(None, &scenario.problem.sites)?;
    solve(scenario, Demand::EIKONAL, settings, |context| {
        let pipeline = Pipeline::new(scenario, Demand::EIKONAL, context)?;
        let (path, transit) = (&pipeline.fastest_route().path, pipeline.least_time());
        let grid_value = pipeline.gridded.least_time();
        let answer = Fastest { transit, grid_value, route: describe(pipeline.problem(), path, &mixture) };
        let mut report = pipeline.report(answer, Some(transit), None)?;
        report.add_doubts(doubts::of_edge(pipeline.problem(), path));
        Ok(report)
    })
}
