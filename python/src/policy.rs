//! The value function and the feedback control.

use crate::keywords::Keywords;
use crate::scenario::{Scenario, map_rows};
use crate::solver::answer;
use crate::worker;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use std::sync::Arc;

/// Its methods take rows of x, y, z, the variance and t, and give NaN where there is no answer.
#[pyclass(frozen, module = "quietwake._native")]
pub struct Policy(Arc<quietwake::Policy>);

#[pymethods]
impl Policy {
    #[staticmethod]
    fn solve(
        py: Python,
        scenario: &Scenario,
        keywords: &Bound<PyDict>,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<Self> {
        let keywords = Keywords { given: keywords, scenario: &scenario.0 };
        let (scenario, request, solver) = (scenario.0.clone(), keywords.route_request()?, keywords.solver()?);
        worker::solve(py, keywords.settings()?, progress, move |settings| {
            let policy = answer(solver, &scenario, &request, settings, quietwake::policy, quietwake::Solver::policy)?;
            Ok(Self(Arc::new(policy)))
        })
    }

    fn value<'py>(&self, py: Python<'py>, rows: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        let policy = self.0.clone();
        map_rows(py, rows, move |[x, y, z, variance, t]| [policy.value([x, y, z], variance, t).unwrap_or(f64::NAN)])
    }

    fn control<'py>(&self, py: Python<'py>, rows: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        let policy = self.0.clone();
        map_rows(py, rows, move |[x, y, z, variance, t]| {
            policy.control([x, y, z], variance, t).unwrap_or([f64::NAN; 3])
        })
    }
}
