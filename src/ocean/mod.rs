//! NetCDF to a flow and a mask.

use crate::Result;
use crate::model::flow::Flow;
use crate::model::obstacle::Land;
use crate::model::space::Domain;
use std::path::PathBuf;
use std::sync::Arc;

/// Which current to take from a file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Selection {
    pub path: PathBuf,
    /// A date or date-time, as written in the scenario.
    pub time: Option<String>,
    /// Metres down.
    pub depth: Option<f64>,
    pub u: Option<String>,
    pub v: Option<String>,
    /// Whether a node without data is still water instead of land.
    pub missing_is_still: bool,
}

/// One snapshot of a current over a domain.
#[derive(Clone)]
pub(crate) struct Chart {
    pub flow: Arc<dyn Flow>,
    pub land: Option<Arc<dyn Land>>,
    /// The spacing of the file's nodes, in km.
    pub resolution: f64,
    /// What was asked for, with every default filled in.
    pub selection: Selection,
    pub warnings: Vec<String>,
}

pub(crate) fn read(_selection: &Selection, _domain: &Domain) -> Result<Chart> {
    unimplemented!()
}
