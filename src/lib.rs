//! Plans the least detectable route through an uncertain current.

mod analysis;
mod error;
mod model;
pub mod ocean;
pub mod output;
mod pipeline;
mod report;
mod request;
mod route;
mod scenario;
mod settings;
mod solver;
mod text;

pub use analysis::{audit, devices, fastest, frontier, game, route, sweep};
pub use error::{Error, Result};
pub use model::detection::Allocation;
pub use model::flow::Flow;
pub use model::space::Point;
pub use report::*;
pub use request::*;
pub use scenario::Scenario;
pub use settings::{Backend, Cancel, Progress, Settings};
