//! From the grid's answer to a polyline that the vehicle can fly.

pub(crate) mod backtrack;
pub(crate) mod basin;
pub(crate) mod descend;
pub(crate) mod describe;
mod eyes;
pub(crate) mod fly;
mod landing;
mod orbit;
pub(crate) mod path;
pub(crate) mod pieces;
pub(crate) mod polish;
pub(crate) mod skirt;
pub(crate) mod valleys;
pub(crate) mod world;
