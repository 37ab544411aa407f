//! From the grid's answer to a polyline that the vehicle can fly.

pub(crate) mod backtrack;
pub(crate) mod descend;
pub(crate) mod describe;
pub(crate) mod fly;
mod orbit;
pub(crate) mod path;
pub(crate) mod polish;
