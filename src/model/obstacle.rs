//! The places that a scenario forbids.

use super::land::Edge;
use super::space::{Coordinates, Point};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Obstacle {
    /// In three dimensions a ball, unless it is upright, through every depth.
    Disk { center: Point, radius: f64, is_upright: bool },
    /// An outline and its holes. A prism in three dimensions.
    Polygon { rings: Rings },
}

impl Obstacle {
    pub fn contains(&self, coordinates: Coordinates, x: Point) -> bool {
        match self {
            Self::Disk { center, radius, is_upright } => {
                coordinates.distance(x, [center[0], center[1], if *is_upright { x[2] } else { center[2] }]) < *radius
            }
            Self::Polygon { rings } => rings.enclose(x),
        }
    }
}

/// Closed outlines, with their edges sorted into bands from south to north.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rings(Arc<Banded>);

#[derive(Debug, PartialEq)]
struct Banded {
    rings: Vec<Vec<[f64; 2]>>,
    south: f64,
    bands_per_unit: f64,
    bands: Vec<Vec<Edge>>,
}

impl From<Vec<Vec<[f64; 2]>>> for Rings {
    fn from(rings: Vec<Vec<[f64; 2]>>) -> Self {
        let edges: Vec<Edge> = rings.iter().flat_map(|ring| ring_edges(ring)).collect();
        let south = edges.iter().map(|[a, _]| a[1]).fold(f64::INFINITY, f64::min);
        // Bands as high as the mean edge list each edge twice on average, whatever the shape.
        let climb: f64 = edges.iter().map(|[a, b]| (b[1] - a[1]).abs()).sum();
        let bands_per_unit = Some(edges.len() as f64 / climb).filter(|bands| bands.is_finite()).unwrap_or(0.0);
        let mut banded = Banded { rings, south, bands_per_unit, bands: vec![Vec::new(); edges.len().max(1)] };
        for edge @ [a, b] in edges {
            let [first, last] = [a[1].min(b[1]), a[1].max(b[1])].map(|north| banded.band(north));
            banded.bands[first..=last].iter_mut().for_each(|band| band.push(edge));
        }
        Self(Arc::new(banded))
    }
}

impl Banded {
    fn band(&self, north: f64) -> usize {
        (((north - self.south) * self.bands_per_unit) as usize).min(self.bands.len() - 1)
    }
}

impl Rings {
    /// Whether `x` is inside an odd number of them.
    fn enclose(&self, x: Point) -> bool {
        let crosses = |[a, b]: &&Edge| {
            (a[1] > x[1]) != (b[1] > x[1]) && a[0] + (x[1] - a[1]) * (b[0] - a[0]) / (b[1] - a[1]) > x[0]
        };
        self.0.bands[self.0.band(x[1])].iter().filter(crosses).count() % 2 == 1
    }
}

impl std::ops::Deref for Rings {
    type Target = [Vec<[f64; 2]>];

    fn deref(&self) -> &Self::Target {
        &self.0.rings
    }
}

/// The edges of the closed outline through `vertices`.
pub(crate) fn ring_edges(vertices: &[[f64; 2]]) -> impl Iterator<Item = Edge> {
    vertices.iter().zip(vertices.iter().cycle().skip(1)).map(|(a, b)| [*a, *b])
}
