//! From the grid's answer to a polyline that the vehicle can fly.

pub(crate) mod describe;
pub(crate) mod fly;
pub(crate) mod path;
