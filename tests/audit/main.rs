//! Auditing a given route, through the public API.

mod flyable;
mod formats;
mod leakage;
mod moving;
mod readers;
mod simulation;

use quietwake::audit::{EvaluateRequest, Evaluation, GivenRoute, evaluate};
use quietwake::{Point, Report, Result, Scenario, Settings};

/// On `detour`: from the start, past the vortex, to the target.
const DOG_LEG: [[f64; 2]; 3] = [[2.8, 2.4], [1.0, -0.2], [-2.6, -2.2]];

fn detour(overrides: &[&str]) -> Scenario {
    Scenario::open("detour", overrides).unwrap()
}

fn waypoints(points: &[[f64; 2]]) -> GivenRoute {
    GivenRoute::from_waypoints(&points.iter().map(|&[x, y]| [x, y, 0.0]).collect::<Vec<Point>>())
}

fn timed(points: &[[f64; 3]]) -> GivenRoute {
    GivenRoute::from_timed_points(&points.iter().map(|&[t, x, y]| (t, [x, y, 0.0])).collect::<Vec<_>>())
}

fn audit(scenario: &Scenario, route: &GivenRoute) -> Result<Report<Evaluation>> {
    evaluate(scenario, route, &EvaluateRequest::default(), &Settings::default())
}

#[track_caller]
fn assert_close(value: f64, expected: f64, relative: f64) {
    assert!((value - expected).abs() <= relative * expected.abs(), "{value} is not within {relative} of {expected}");
}

/// `is_no_answer` is whether the command would exit 1.
#[track_caller]
fn assert_fails(result: Result<Report<Evaluation>>, is_no_answer: bool, phrases: &[&str]) {
    let error = result.map(|report| report.transit).unwrap_err();
    assert_eq!(error.is_no_answer(), is_no_answer, "{error}");
    for phrase in phrases {
        assert!(error.to_string().contains(phrase), "no {phrase:?} in: {error}");
    }
}
