//! The positions of a file's nodes, and which of them a domain needs.

mod curvilinear;
mod lon_lat;

pub(super) use curvilinear::Curvilinear;
pub(super) use lon_lat::LonLat;

use super::cf::brief;
use super::netcdf::Window;
use crate::model::space::{Coordinates, Domain};
use std::fmt;

/// Longitude and latitude in degrees.
pub(super) type Position = [f64; 2];

pub(super) enum Grid {
    LonLat(LonLat),
    Curvilinear(Curvilinear),
}

impl Grid {
    /// Every node, with neighbours side by side.
    pub fn whole(&self) -> Window {
        match self {
            Self::LonLat(grid) => grid.whole(),
            Self::Curvilinear(grid) => grid.whole(),
        }
    }

    /// The position of a node of [`whole`](Self::whole).
    pub fn position(&self, row: usize, column: usize) -> Position {
        match self {
            Self::LonLat(grid) => grid.position(row, column),
            Self::Curvilinear(grid) => grid.position(row, column),
        }
    }

    pub fn extent(&self) -> Extent {
        match self {
            Self::LonLat(grid) => grid.extent(),
            Self::Curvilinear(grid) => grid.extent(),
        }
    }

    /// The typical length of a cell's shorter side, in km.
    pub fn spacing(&self) -> f64 {
        let (rows, columns) = self.whole().shape();
        let some = |count: usize| (0..count - 1).step_by(count.div_ceil(32));
        let corner = |(j, i)| [self.position(j, i), self.position(j, i + 1), self.position(j + 1, i)];
        typical_side(some(rows).flat_map(|j| some(columns).map(move |i| (j, i))).map(corner))
    }
}

/// A box in longitude and latitude.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub min: Position,
    pub max: Position,
}

impl Extent {
    pub fn of(domain: &Domain) -> Self {
        Self { min: [domain.min[0], domain.min[1]], max: [domain.max[0], domain.max[1]] }
    }

    pub fn around(positions: &[Position]) -> Self {
        let [lon, lat] = [0, 1].map(|k| super::cf::span(positions.iter().map(|position| position[k])));
        Self { min: [lon[0], lat[0]], max: [lon[1], lat[1]] }
    }

    /// The position that lies the given shares of the way along each side.
    pub fn at(&self, shares: [f64; 2]) -> Position {
        [0, 1].map(|k| self.min[k] + shares[k] * (self.max[k] - self.min[k]))
    }

    /// Larger by `share` of its size on every side.
    pub fn padded(&self, share: f64) -> Self {
        Self { min: self.at([-share; 2]), max: self.at([1.0 + share; 2]) }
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
pub(super) fn near(longitude: f64, middle: f64) -> f64 {
    longitude - 360.0 * ((longitude - middle) / 360.0).round()
}

/// Km east and north.
pub(super) fn offset(from: Position, to: Position) -> [f64; 2] {
    let [east, north, _] = Coordinates::Geographic.offset([from[0], from[1], 0.0], [to[0], to[1], 0.0]);
    [east, north]
}

pub(super) fn distance(from: Position, to: Position) -> f64 {
    let [east, north] = offset(from, to);
    east.hypot(north)
}

/// The median shorter side in km of cells, each given as a corner and the two corners beside it.
pub(super) fn typical_side(cells: impl Iterator<Item = [Position; 3]>) -> f64 {
    let sides = cells.map(|[corner, a, b]| distance(corner, a).min(distance(corner, b)));
    let mut sides: Vec<f64> = sides.filter(|side| *side > 0.0).collect();
    sides.sort_by(f64::total_cmp);
    sides.get(sides.len() / 2).copied().unwrap_or(0.0)
}

/// The entries of a circle that follow its widest gap, given the gap after each: the index of the first.
fn after_widest(gaps: &[f64]) -> usize {
    let widest = (0..gaps.len()).max_by(|a, b| gaps[*a].total_cmp(&gaps[*b]));
    widest.map_or(0, |index| (index + 1) % gaps.len())
}
