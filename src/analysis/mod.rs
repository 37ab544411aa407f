//! The questions: each is a loop over the pipeline, or a study of one route.

pub mod audit;
pub(crate) mod bench;
mod covert;
pub(crate) mod devices;
pub(crate) mod fastest;
pub(crate) mod frontier;
pub(crate) mod game;
mod graph;
pub(crate) mod route;
pub(crate) mod sweep;

use crate::{Error, Result};

/// `None` in place of a result that cancelling cut short.
fn unless_cancelled<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::Cancelled) => Ok(None),
        other => other.map(Some),
    }
}
