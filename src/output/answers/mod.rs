//! What each kind of answer says in its summary, and which files it makes.

mod bench;
mod evaluation;
mod frontier;
mod game;
mod route;
mod sweep;

use super::folder::Files;
use super::summary::Summary;
use crate::model::problem::Problem;
use crate::{Allocation, Result};
use serde::Serialize;

/// An answer that can be summarised and written to a folder. Only this crate's answers are.
#[expect(private_bounds, reason = "the private bound seals the trait")]
pub trait Answer: Serialize + Present {}

impl<T: Serialize + Present> Answer for T {}

pub(crate) trait Present {
    fn summarise(&self, problem: &Problem, summary: &mut Summary);

    /// Adds its tables, tracks and figures.
    fn write(&self, problem: &Problem, files: &mut Files) -> Result<()>;

    /// What the defender does, where the answer has one allocation.
    fn allocation(&self) -> Option<Allocation> {
        None
    }

    /// Whether the report's `run` says where all of it was computed.
    fn is_from_one_backend(&self) -> bool {
        true
    }
}
