//! Files to a validated model.

use crate::model::problem::Problem;
use crate::{Deadline, Result};

/// A validated scenario.
#[derive(Clone)]
pub struct Scenario {
    pub(crate) problem: Problem,
    pub(crate) deadline: Deadline,
    pub(crate) nodes: Option<usize>,
    pub(crate) variance_nodes: Option<usize>,
    /// Doubts about the input, which every report repeats.
    pub(crate) warnings: Vec<String>,
}

impl Scenario {
    /// The scenario file at this path, or the built-in example of this name, with `KEY=VALUE` overrides.
    pub fn open(_name_or_path: impl AsRef<std::path::Path>, _overrides: &[&str]) -> Result<Self> {
        unimplemented!()
    }

    /// A scenario from TOML text. Paths in it are relative to the working directory.
    pub fn from_toml(_text: &str) -> Result<Self> {
        unimplemented!()
    }

    /// The built-in examples: each one's name and text.
    pub fn examples() -> &'static [(&'static str, &'static str)] {
        unimplemented!()
    }

    /// A copy with one key, such as `learning.rate`, changed.
    pub fn with(&self, _key: &str, _value: &str) -> Result<Self> {
        unimplemented!()
    }

    /// Reads a deadline such as `8.71`, `1.35x`, `none` or, when geographic, `36 h`.
    pub fn parse_deadline(&self, _text: &str) -> Result<Deadline> {
        unimplemented!()
    }

    pub(crate) fn resolved(&self) -> serde_json::Value {
        unimplemented!()
    }
}
