//! A solver that keeps what its questions share.

use pyo3::prelude::*;
use quietwake::{Result, Scenario, Settings};

/// A question as a function of the library.
pub type Afresh<Request, Answer> = fn(&Scenario, &Request, &Settings) -> Result<Answer>;
/// The same as a method of a solver.
pub type Kept<Request, Answer> = fn(&quietwake::Solver, &Scenario, &Request) -> Result<Answer>;

#[pyclass(frozen, subclass, module = "quietwake._native")]
pub struct Solver(pub quietwake::Solver);

#[pymethods]
impl Solver {
    #[new]
    fn new() -> Self {
        Self(quietwake::Solver::default())
    }
}

/// Asks `solver`, if there is one. Each call has its own settings, so that it can be cancelled alone.
pub fn answer<Request, Answer>(
    solver: Option<quietwake::Solver>,
    scenario: &Scenario,
    request: &Request,
    settings: &Settings,
    afresh: Afresh<Request, Answer>,
    kept: Kept<Request, Answer>,
) -> Result<Answer> {
    let Some(mut solver) = solver else { return afresh(scenario, request, settings) };
    *solver.settings_mut() = settings.clone();
    kept(&solver, scenario, request)
}
