//! The least transit time.

use crate::pipeline::budget::Demand;
use crate::pipeline::{Pipeline, context};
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
    context::solve(settings, |context| {
        let pipeline = Pipeline::new(scenario, Demand::EIKONAL, context)?;
        let transit = &pipeline.transit;
        let route = describe(&pipeline.problem, &transit.routes[0], &mixture);
        pipeline.report(Fastest { transit: transit.time(), grid_value: transit.ticks * pipeline.tick(), route }, None)
    })
}
