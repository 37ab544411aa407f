//! Positions, boxes and lengths in longitude and latitude.

use crate::model::space::{Coordinates, Domain};
use crate::ocean::numbers::{median, span};
use crate::ocean::wording::brief;
use std::fmt;

/// Longitude and latitude in degrees.
pub(crate) type Position = [f64; 2];

/// A box in longitude and latitude.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub min: Position,
    pub max: Position,
}

impl Extent {
    pub fn of(domain: &Domain) -> Self {
        Self { min: [domain.min[0], domain.min[1]], max: [domain.max[0], domain.max[1]] }
    }

    pub fn around(positions: &[Position]) -> Self {
        let [lon, lat] = [0, 1].map(|k| span(positions.iter().map(|position| position[k])));
        Self { min: [lon[0], lat[0]], max: [lon[1], lat[1]] }
    }

    /// The narrowest box round `positions`, which may lie across the 180th meridian.
    pub fn narrowest<'a>(positions: impl Iterator<Item = &'a Position> + Clone) -> Self {
        let spans = [0.0, 180.0].map(|middle| span(positions.clone().map(|at| near(at[0], middle))));
        let [west, east] = spans[usize::from(spans[1][1] - spans[1][0] < spans[0][1] - spans[0][0] - 1.0)];
        let [south, north] = span(positions.map(|at| at[1]));
        Self { min: [west, south], max: [east, north] }
    }

    /// The position that lies the given shares of the way along each side.
    pub fn at(&self, shares: [f64; 2]) -> Position {
        [0, 1].map(|k| self.min[k] + shares[k] * (self.max[k] - self.min[k]))
    }

    /// Larger by `share` of its size on every side.
    pub fn padded(&self, share: f64) -> Self {
        Self { min: self.at([-share; 2]), max: self.at([1.0 + share; 2]) }
    }

    pub fn clamp(&self, x: Position) -> Position {
        [0, 1].map(|k| x[k].max(self.min[k]).min(self.max[k]))
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        (0..2).all(|k| self.min[k] <= other.max[k] && other.min[k] <= self.max[k])
    }
}

impl fmt::Display for Extent {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let ([west, south], [east, north]) = (self.min.map(brief), self.max.map(brief));
        write!(f, "longitude {west} to {east}, latitude {south} to {north}")
    }
}

/// `longitude`, moved by whole turns to within 180° of `middle`.
pub(crate) fn near(longitude: f64, middle: f64) -> f64 {
    longitude - 360.0 * ((longitude - middle) / 360.0).round()
}

/// Km east and north.
pub(crate) fn offset(from: Position, to: Position) -> [f64; 2] {
    let [east, north, _] = Coordinates::Geographic.offset([from[0], from[1], 0.0], [to[0], to[1], 0.0]);
    [east, north]
}

pub(crate) fn distance(from: Position, to: Position) -> f64 {
    let [east, north] = offset(from, to);
    east.hypot(north)
}

/// The median shorter side in km of cells, each given as a corner and the two corners beside it.
pub(crate) fn typical_side(cells: impl Iterator<Item = [Position; 3]>) -> f64 {
    let sides = cells.map(|[corner, a, b]| distance(corner, a).min(distance(corner, b)));
    median(sides.filter(|side| *side > 0.0)).unwrap_or(0.0)
}

/// The step in degrees from `a` to `b`.
pub(crate) fn from(a: Position, b: Position) -> Position {
    [b[0] - a[0], b[1] - a[1]]
}

pub(crate) fn cross(a: Position, b: Position) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}
