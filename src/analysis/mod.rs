//! The questions: each is a loop over the pipeline.

pub(crate) mod bench;
mod covert;
pub(crate) mod devices;
pub(crate) mod fastest;
pub(crate) mod frontier;
pub(crate) mod game;
mod graph;
pub(crate) mod route;
pub(crate) mod sweep;

/// What the crate's root exports.
pub(crate) mod questions {
    pub use super::bench::{Bench, BenchRequest, BenchRow, InnerLoop, bench};
    pub use super::{devices::devices, fastest::fastest, frontier::frontier, game::game, route::route, sweep::sweep};
}
