//! Scenario → sampled fields → eikonal → march → search, keeping what the next question can reuse.

mod battery;
pub(crate) mod budget;
pub(crate) mod check;
pub(crate) mod context;
pub(crate) mod deadline;
pub(crate) mod doubts;
mod ends;
mod estimates;
mod fastest;
mod fields;
mod graph;
mod horizon;
mod key;
pub(crate) mod level;
mod lines;
pub(crate) mod local;
mod marches;
pub(crate) mod oracle;
mod refine;
pub(crate) mod resolution;
pub(crate) mod solve;
pub(crate) mod store;
#[cfg(test)]
mod tests;
pub(crate) mod workspace;

pub(crate) use ends::afloat_world;
