//! Reports as people and other programs read them: summaries, tables, arrays, tracks and figures.
//!
//! ```no_run
//! use quietwake::{Scenario, Settings, output};
//!
//! let scenario = Scenario::open("shear", &[])?;
//! let folder = output::Folder::create("results")?;
//! let report = quietwake::fastest(&scenario, &Settings::default())?;
//! print!("{}", output::summary(&scenario, &report));
//! folder.write(&scenario, &report)?;
//! # Ok::<(), quietwake::Error>(())
//! ```

mod answers;
mod arrays;
mod figure;
mod folder;
mod summary;
mod table;
mod tracks;
mod wording;

pub use answers::Answer;
pub use figure::{Chart, Map};
pub use folder::Folder;

use crate::{Report, Scenario};
use summary::Summary;

/// A few lines for people, each ending in a newline. Their wording may change between releases.
pub fn summary<T: Answer>(scenario: &Scenario, report: &Report<T>) -> String {
    let mut summary = Summary::default();
    if report.incomplete {
        summary.line("INCOMPLETE", "stopped early; this is what was ready");
    }
    report.answer.summarise(&scenario.problem, &mut summary);
    if report.answer.is_from_one_backend() {
        summary.run(&report.run);
    }
    summary.to_string()
}
