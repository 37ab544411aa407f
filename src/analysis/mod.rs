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
