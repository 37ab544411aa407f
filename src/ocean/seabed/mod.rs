//! The sea floor from a bathymetry grid.

mod contour;
mod relief;

pub(crate) use contour::Contour;
pub(crate) use relief::{Bathymetry, Sounding};
