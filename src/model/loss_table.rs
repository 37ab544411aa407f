//! Transmission loss, by bearing, horizontal range and the vehicle's depth.

use super::gridded::bracket;
use super::space::{Domain, Point, bearing, norm};

pub(crate) struct LossTable {
    /// That of each radial: rising, within one turn of each other. Empty if one radial serves all round.
    pub bearings: Vec<f64>,
    pub radials: Vec<Radial>,
}

/// The loss along one bearing.
#[derive(Clone)]
pub(crate) struct Radial {
    /// Rising, from 0 or more to above 0.
    pub ranges: Vec<f64>,
    /// Rising, and not empty.
    pub depths: Vec<f64>,
    /// In dB, depth by depth.
    pub losses: Vec<f64>,
}

/// A loss, with its derivatives in the range and in the depth.
pub(crate) struct LossSlopes {
    pub value: f64,
    pub gradient: [f64; 2],
    pub curvatures: [f64; 2],
    pub twist: f64,
}

impl LossTable {
    pub fn is_by_bearing(&self) -> bool {
        self.radials.len() > 1
    }

    pub fn last_range(&self) -> f64 {
        self.radials.iter().map(Radial::last_range).fold(0.0, f64::max)
    }

    /// For a vehicle at `depth` that is `away` from the site. Linear in the bearing, round the circle.
    pub fn loss(&self, away: Point, depth: f64) -> f64 {
        let (range, bearings) = (norm(away), &self.bearings);
        if !self.is_by_bearing() {
            return self.radials[0].loss(range, depth);
        }
        let bearing = bearings[0] + (bearing(away) - bearings[0]).rem_euclid(360.0);
        let before = bearings.partition_point(|own| *own <= bearing).max(1) - 1;
        let gap = bearings.get(before + 1).unwrap_or(&(bearings[0] + 360.0)) - bearings[before];
        let share = if gap > 0.0 { (bearing - bearings[before]) / gap } else { 0.0 };
        let [first, second] = [before, (before + 1) % bearings.len()].map(|own| self.radials[own].loss(range, depth));
        first + share * (second - first)
    }

    /// The top and bottom of `domain`, and the table's depths between them.
    pub fn levels_in(&self, domain: &Domain) -> Vec<f64> {
        let (top, bottom) = (domain.min[2], domain.max[2]);
        let finest = self.radials.iter().map(|radial| &radial.depths).max_by_key(|depths| depths.len());
        let between = finest.into_iter().flatten().copied().filter(|depth| top < *depth && *depth < bottom);
        [top].into_iter().chain(between).chain([bottom]).collect()
    }
}

impl Radial {
    pub fn last_range(&self) -> f64 {
        self.ranges[self.ranges.len() - 1]
    }

    /// Bilinear and held at the ends, plus spherical spreading past the last range.
    fn loss(&self, range: f64, depth: f64) -> f64 {
        self.between(bracket(&self.ranges, range), bracket(&self.depths, depth)) + self.spreading(range)
    }

    /// The loss, with its differences over `steps` of range and of depth. Exact slopes would hide the kinks between
    /// the table's cells, on which the best route often lies.
    pub fn differences(&self, range: f64, depth: f64, steps: [f64; 2]) -> LossSlopes {
        let ranges = [(range - steps[0]).abs(), range, range + steps[0]];
        let (columns, spreading) =
            (ranges.map(|own| bracket(&self.ranges, own)), ranges.map(|own| self.spreading(own)));
        let rows = [depth - steps[1], depth, depth + steps[1]].map(|own| bracket(&self.depths, own));
        let at = |column: usize, row: usize| self.between(columns[column], rows[row]) + spreading[column];
        let (value, behind, ahead) = (at(1, 1), [at(0, 1), at(1, 0)], [at(2, 1), at(1, 2)]);
        let curvature = |k: usize| (ahead[k] - 2.0 * value + behind[k]) / (steps[k] * steps[k]);
        let twist = (at(2, 2) - ahead[0] - ahead[1] + value) / (steps[0] * steps[1]);
        let gradient = [0, 1].map(|k| 0.5 * (ahead[k] - behind[k]) / steps[k]);
        LossSlopes { value, gradient, curvatures: [curvature(0), curvature(1)], twist }
    }

    #[inline]
    fn between(&self, columns: [(usize, f64); 2], rows: [(usize, f64); 2]) -> f64 {
        let at_depth = |row: usize| {
            let losses = &self.losses[row * self.ranges.len()..];
            columns[0].1 * losses[columns[0].0] + columns[1].1 * losses[columns[1].0]
        };
        rows[0].1 * at_depth(rows[0].0) + rows[1].1 * at_depth(rows[1].0)
    }

    fn spreading(&self, range: f64) -> f64 {
        if range > self.last_range() { 20.0 * (range / self.last_range()).log10() } else { 0.0 }
    }
}
