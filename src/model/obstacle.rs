//! The places that the vehicle may not enter.

use super::space::{Coordinates, Point};

/// A straight piece of coast or wall, between two positions on the plane.
pub(crate) type Edge = [[f64; 2]; 2];

#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    /// A ball in three dimensions.
    Disk { center: Point, radius: f64 },
    /// A prism in three dimensions.
    Polygon { vertices: Vec<[f64; 2]> },
}

impl Obstacle {
    pub fn contains(&self, coordinates: Coordinates, x: Point) -> bool {
        match self {
            Self::Disk { center, radius } => coordinates.distance(x, *center) < *radius,
            Self::Polygon { vertices } => {
                let crosses = |[a, b]: &Edge| {
                    (a[1] > x[1]) != (b[1] > x[1]) && a[0] + (x[1] - a[1]) * (b[0] - a[0]) / (b[1] - a[1]) > x[0]
                };
                ring_edges(vertices).filter(crosses).count() % 2 == 1
            }
        }
    }
}

/// The edges of the closed outline through `vertices`.
pub(crate) fn ring_edges(vertices: &[[f64; 2]]) -> impl Iterator<Item = Edge> {
    vertices.iter().zip(vertices.iter().cycle().skip(1)).map(|(a, b)| [*a, *b])
}

/// The land in a chart. Longitudes follow the domain's convention.
pub(crate) trait Land: Send + Sync {
    fn contains(&self, x: Point) -> bool;

    /// The whole boundary between land and water in and just around the domain.
    ///
    /// A line from water to land must cross one of these edges, so neighbouring edges share their ends exactly.
    fn coast(&self) -> Vec<Edge>;
}
