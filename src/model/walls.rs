//! The outlines of land and obstacles, indexed for exact tests of straight legs.
//!
//! A route that starts in water and touches no outline stays in water, however thin a wall or tight a corner.

use super::obstacle::{Edge, Obstacle, ring_edges};
use super::problem::Problem;
use super::space::{Coordinates, Domain, Point, lerp, nearest_share, norm, sub};
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

const GEOGRAPHIC_DISK_SIDES: usize = 128;
const GEOGRAPHIC_EDGE_PIECES: usize = 8;

/// Flat coordinates in which the domain is centred and its diagonal is 1, whatever its scale or place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    origin: Point,
    /// Frame units per unit of each coordinate.
    pub scale: Point,
}

impl Frame {
    pub fn new(domain: &Domain) -> Self {
        let origin = domain.center();
        Self { origin, scale: domain.coordinates.metric(origin).map(|length| length / domain.diagonal()) }
    }

    pub fn enter(&self, x: Point) -> Point {
        from_fn(|k| (x[k] - self.origin[k]) * self.scale[k])
    }

    pub fn leave(&self, x: Point) -> Point {
        from_fn(|k| self.origin[k] + x[k] / self.scale[k])
    }
}

/// One piece of outline, in the [`Frame`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Wall {
    /// Upright in three dimensions. The third components are 0.
    Edge(Point, Point),
    Ball(Point, f64),
}

impl Wall {
    fn bounds(&self) -> (Point, Point) {
        match *self {
            Self::Edge(a, b) => bounds(a, b, 0.0),
            Self::Ball(center, radius) => bounds(center, center, radius),
        }
    }

    /// The point of the wall nearest to `x`.
    pub fn nearest(&self, x: Point) -> Point {
        match *self {
            Self::Edge(a, b) => {
                let [east, north, _] = lerp(a, b, nearest_share(a, b, x));
                [east, north, x[2]]
            }
            Self::Ball(center, radius) => lerp(center, x, radius / norm(sub(x, center)).max(f64::MIN_POSITIVE)),
        }
    }

    /// Whether the leg from `p` to `q` crosses the wall or touches it.
    fn stops(&self, p: Point, q: Point) -> bool {
        match *self {
            Self::Ball(center, radius) => norm(sub(lerp(p, q, nearest_share(p, q, center)), center)) <= radius,
            Self::Edge(a, b) => {
                // Rounding must never open a way between two edges that share an end.
                const TOUCH: f64 = 1e-13;
                let beside = |from: Point, to: Point, u: Point, v: Point| {
                    let [east, north, _] = sub(to, from);
                    let side = |x: Point| east * (x[1] - from[1]) - north * (x[0] - from[0]);
                    let margin = TOUCH * (east.abs() + north.abs());
                    side(u).min(side(v)) > margin || side(u).max(side(v)) < -margin
                };
                overlap(bounds(p, q, TOUCH), self.bounds()) && !beside(a, b, p, q) && !beside(p, q, a, b)
            }
        }
    }
}

fn bounds(a: Point, b: Point, margin: f64) -> (Point, Point) {
    (from_fn(|k| a[k].min(b[k]) - margin), from_fn(|k| a[k].max(b[k]) + margin))
}

fn overlap(a: (Point, Point), b: (Point, Point)) -> bool {
    (0..2).all(|k| a.0[k] <= b.1[k] && b.0[k] <= a.1[k])
}

/// Every wall of a problem, in square buckets.
pub(crate) struct Walls {
    pub frame: Frame,
    walls: Vec<Wall>,
    buckets_per_side: usize,
    buckets: Vec<Vec<u32>>,
}

impl Walls {
    pub fn new(problem: &Problem) -> Self {
        let (frame, coordinates) = (Frame::new(&problem.domain), problem.domain.coordinates);
        let mut edges: Vec<Edge> = problem.land.iter().flat_map(|land| land.coast()).collect();
        let mut walls = Vec::new();
        for obstacle in &problem.obstacles {
            match (obstacle, coordinates) {
                (Obstacle::Disk { center, radius }, Coordinates::Cartesian) => {
                    walls.push(Wall::Ball(frame.enter(*center), radius * frame.scale[0]));
                }
                (Obstacle::Disk { center, radius }, _) => edges.extend(ring_edges(&geographic_ring(*center, *radius))),
                (Obstacle::Polygon { vertices }, Coordinates::Cartesian) => edges.extend(ring_edges(vertices)),
                (Obstacle::Polygon { vertices }, _) => edges.extend(ring_edges(vertices).flat_map(geographic_edges)),
            }
        }
        let enter = |[east, north]: [f64; 2]| frame.enter([east, north, frame.origin[2]]);
        walls.extend(edges.into_iter().map(|[a, b]| Wall::Edge(enter(a), enter(b))));

        let buckets_per_side = (4 * walls.len().isqrt()).clamp(1, 512);
        let mut index = Self { frame, walls, buckets_per_side, buckets: Vec::new() };
        let mut buckets = vec![Vec::new(); buckets_per_side * buckets_per_side];
        for (number, wall) in index.walls.iter().enumerate() {
            index.buckets_over(wall.bounds()).for_each(|(column, row)| {
                buckets[row * buckets_per_side + column].push(number as u32);
            });
        }
        index.buckets = buckets;
        index
    }

    pub fn all(&self) -> &[Wall] {
        &self.walls
    }

    fn bucket(&self, coordinate: f64) -> usize {
        (((coordinate + 0.5) * self.buckets_per_side as f64) as usize).min(self.buckets_per_side - 1)
    }

    fn buckets_over(&self, (low, high): (Point, Point)) -> impl Iterator<Item = (usize, usize)> + use<> {
        let columns = self.bucket(low[0])..=self.bucket(high[0]);
        (self.bucket(low[1])..=self.bucket(high[1])).flat_map(move |row| columns.clone().map(move |c| (c, row)))
    }

    /// Each wall that may lie within `reach` of the leg from `p` to `q`, once. All in the frame.
    pub fn near(&self, p: Point, q: Point, reach: f64) -> impl Iterator<Item = &Wall> {
        let area = bounds(p, q, reach);
        self.buckets_over(area).flat_map(move |(column, row)| {
            let listed = self.buckets[row * self.buckets_per_side + column].iter();
            listed.map(|&number| &self.walls[number as usize]).filter(move |wall| {
                // Only the bucket that holds the overlap's lowest corner reports the wall.
                let own = wall.bounds();
                let corner = |k: usize| self.bucket(own.0[k].max(area.0[k]));
                overlap(own, area) && (corner(0), corner(1)) == (column, row)
            })
        })
    }

    /// Whether the leg between two points of the frame touches no wall.
    pub fn is_clear_in_frame(&self, p: Point, q: Point) -> bool {
        self.walls.is_empty() || !self.near(p, q, 1e-12).any(|wall| wall.stops(p, q))
    }

    /// Whether the leg between two positions touches no wall.
    pub fn is_clear(&self, a: Point, b: Point) -> bool {
        self.is_clear_in_frame(self.frame.enter(a), self.frame.enter(b))
    }
}

/// A polygon that just encloses a disk on the Earth.
fn geographic_ring(center: Point, radius: f64) -> Vec<[f64; 2]> {
    let outer = radius / (PI / GEOGRAPHIC_DISK_SIDES as f64).cos().powi(2);
    (0..GEOGRAPHIC_DISK_SIDES)
        .map(|side| {
            let (sin, cos) = (TAU * side as f64 / GEOGRAPHIC_DISK_SIDES as f64).sin_cos();
            let [lon, lat, _] = Coordinates::Geographic.displaced(center, [outer * cos, outer * sin, 0.0]);
            [lon, lat]
        })
        .collect()
}

/// A polygon's edge read both ways, so that a route is clear of either: straight in degrees, and
/// straight in the lengths east and north seen from its own points.
fn geographic_edges([a, b]: Edge) -> Vec<Edge> {
    let bowed = |piece: usize| {
        let share = piece as f64 / GEOGRAPHIC_EDGE_PIECES as f64;
        let lat = a[1] + share * (b[1] - a[1]);
        let stretch = |end: [f64; 2]| {
            let [east, north, _] = Coordinates::Geographic.metric([0.0, (lat + end[1]) / 2.0, 0.0]);
            east / north
        };
        let (from_a, from_b) = ((1.0 - share) * stretch(a), share * stretch(b));
        [a[0] + (b[0] - a[0]) * from_b / (from_a + from_b), lat]
    };
    let mut edges = vec![[a, b]];
    if a[0] != b[0] && a[1] != b[1] {
        edges.extend((0..GEOGRAPHIC_EDGE_PIECES).map(|piece| [bowed(piece), bowed(piece + 1)]));
    }
    edges
}
