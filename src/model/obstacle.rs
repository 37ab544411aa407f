//! The places that a scenario forbids.

use super::land::Edge;
use super::space::{Coordinates, Point};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Obstacle {
    /// In three dimensions a ball, unless it is upright, through every depth.
    Disk { center: Point, radius: f64, is_upright: bool },
    /// An outline and its holes. A prism in three dimensions.
    Polygon { rings: Vec<Vec<[f64; 2]>> },
}

impl Obstacle {
    pub fn contains(&self, coordinates: Coordinates, x: Point) -> bool {
        match self {
            Self::Disk { center, radius, is_upright } => {
                coordinates.distance(x, [center[0], center[1], if *is_upright { x[2] } else { center[2] }]) < *radius
            }
            Self::Polygon { rings } => {
                let crosses = |[a, b]: &Edge| {
                    (a[1] > x[1]) != (b[1] > x[1]) && a[0] + (x[1] - a[1]) * (b[0] - a[0]) / (b[1] - a[1]) > x[0]
                };
                rings.iter().flat_map(|ring| ring_edges(ring)).filter(crosses).count() % 2 == 1
            }
        }
    }
}

/// The edges of the closed outline through `vertices`.
pub(crate) fn ring_edges(vertices: &[[f64; 2]]) -> impl Iterator<Item = Edge> {
    vertices.iter().zip(vertices.iter().cycle().skip(1)).map(|(a, b)| [*a, *b])
}
