//! Scenario → sampled fields → eikonal → march → backtrack → polish, keeping what the next question can reuse.

mod basis;
pub(crate) mod budget;
pub(crate) mod candidates;
mod channels;
pub(crate) mod check;
pub(crate) mod context;
pub(crate) mod doubts;
mod ends;
pub(crate) mod estimates;
mod fields;
pub(crate) mod gridded;
pub(crate) mod oracle;
pub(crate) mod prepared;
pub(crate) mod resolution;
pub(crate) mod solve;
#[cfg(test)]
mod tests;
mod transit;

pub(crate) use basis::{Memo, afloat_world};
