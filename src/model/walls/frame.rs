//! The coordinates in which walls are tested and routes are polished.

use crate::model::space::{Domain, Point};
use std::array::from_fn;

/// Flat coordinates in which the domain is centred and its diagonal is 1, whatever its scale or place.
/// A sea's depth is [stretched](Domain::stretch).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    origin: Point,
    /// Frame units per unit of each coordinate.
    pub scale: Point,
}

impl Frame {
    pub fn new(domain: &Domain) -> Self {
        let (origin, diagonal) = (domain.center(), domain.diagonal());
        let [east, north, down] = domain.coordinates.metric(origin);
        Self { origin, scale: [east, north, down * domain.stretch()].map(|length| length / diagonal) }
    }

    pub fn enter(&self, x: Point) -> Point {
        from_fn(|k| (x[k] - self.origin[k]) * self.scale[k])
    }

    /// A position on the plane, at the height of the frame's origin.
    pub fn enter_plane(&self, [east, north]: [f64; 2]) -> Point {
        self.enter([east, north, self.origin[2]])
    }

    pub fn leave(&self, x: Point) -> Point {
        from_fn(|k| self.origin[k] + x[k] / self.scale[k])
    }
}
