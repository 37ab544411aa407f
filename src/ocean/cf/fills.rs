//! Fill values that a file uses and does not declare.

use crate::ocean::dataset::Packing;
use crate::ocean::numbers::span;
use ndarray::Array2;

/// In m/s: about twice the fastest tidal race.
pub(crate) const IMPOSSIBLE_SPEED: f64 = 25.0;
/// In m/s: few seas run faster, so a round number beyond it is hardly chance.
const RARE_SPEED: f64 = 3.0;
/// In m/s: no current leaves a gap this wide between its most extreme value and all the rest.
const APART: f64 = 0.25;
/// The leading digits of the ends of integer types, and of the rows of nines that people choose.
const SENTINEL_DIGITS: [f64; 7] = [32_768.0, 32_767.0, 65_535.0, 21_475.0, 99_900.0, 99_990.0, 99_999.0];
/// The leading digits of numbers that are too common to doubt unless they are impossible.
const ROUND_DIGITS: [f64; 3] = [10_000.0, 99_000.0, 100_000.0];
/// The least stored number that is doubted at a speed that is not rare.
const LEAST_SENTINEL: f64 = 9_999.0;
/// HYCOM's fill for packed values, and the m/s that it unpacks to.
const HYCOM_FILL: f64 = -30_000.0;
const HYCOM_SPEED: f64 = 30.0;

/// One component as it was read, in the file's unit.
pub(crate) struct Component<'a> {
    pub values: &'a Array2<f64>,
    pub packing: &'a Packing,
    /// The m/s in that unit.
    pub unit: f64,
}

impl Component<'_> {
    /// The nodes that hold a fill value. `other` is the other component, if it lies on the same nodes.
    ///
    /// A measured value can be a round number or an outlier by chance, so it takes two more signs: that it is
    /// implausible, that the other component has it too, or that a neighbour does.
    pub fn undeclared_fills(&self, other: Option<&Self>) -> Vec<[usize; 2]> {
        let ends = span(self.values.iter().copied());
        let outliers = self.outliers(ends);
        let is_plain = |end: &f64| {
            let stored = self.packing.stored(*end);
            !self.packing.is_extreme(stored) && is_modest(stored, (end * self.unit).abs())
        };
        if outliers.is_empty() && ends.iter().all(is_plain) {
            return Vec::new();
        }
        let is_fill = |[j, i]: [usize; 2], value: f64| {
            let (stored, speed) = (self.packing.stored(value), (value * self.unit).abs());
            let is_extreme = self.packing.is_extreme(stored);
            if !is_extreme && !outliers.contains(&value) && !is_usual_fill(stored, speed) {
                return false;
            }
            let beside = [[j, i + 1], [j, i.wrapping_sub(1)], [j + 1, i], [j.wrapping_sub(1), i]];
            let signs = [
                // One wild value on its own is damage.
                speed > IMPOSSIBLE_SPEED && (is_extreme || is_usual_fill(stored, speed)),
                speed >= RARE_SPEED || is_extreme,
                other.is_some_and(|other| other.packing.stored(other.values[[j, i]]) == stored),
                beside.iter().any(|node| self.values.get(*node) == Some(&value)),
            ];
            signs.into_iter().filter(|sign| *sign).count() >= 2
        };
        let nodes = self.values.indexed_iter().map(|((j, i), value)| ([j, i], *value));
        nodes.filter(|(node, value)| is_fill(*node, *value)).map(|(node, _)| node).collect()
    }

    /// Those of the `ends` of the values that stand far apart from others that vary and are possible.
    fn outliers(&self, ends: [f64; 2]) -> Vec<f64> {
        let rest = span(self.values.iter().copied().filter(|value| *value != ends[0] && *value != ends[1]));
        let is_outlier = |end: &usize| {
            let speed = (ends[*end] * self.unit).abs();
            rest[0] < rest[1] && (ends[*end] - rest[*end]).abs() * self.unit > APART.max(speed / 2.0) && speed > 0.0
        };
        let is_possible = |value: &f64| (value * self.unit).abs() <= IMPOSSIBLE_SPEED;
        let outliers = (0..2).filter(is_outlier).map(|end| ends[end]);
        outliers.filter(|end| is_possible(end) || rest.iter().all(is_possible)).collect()
    }
}

/// The first five digits of `number`.
fn digits(number: f64) -> f64 {
    (number.abs() * 10f64.powi(4 - number.abs().log10().floor() as i32)).round()
}

/// Whether `number` is the end of an integer type or a row of nines, wherever its decimal point is.
pub(crate) fn is_sentinel(number: f64) -> bool {
    SENTINEL_DIGITS.contains(&digits(number))
}

fn is_modest(stored: f64, speed: f64) -> bool {
    speed < RARE_SPEED && stored.abs() < LEAST_SENTINEL
}

fn is_usual_fill(stored: f64, speed: f64) -> bool {
    let size = stored.abs();
    if size.is_nan() || is_modest(stored, speed) {
        return false;
    }
    match ROUND_DIGITS.contains(&digits(stored)) {
        true => speed > IMPOSSIBLE_SPEED && (stored < 0.0 || size > LEAST_SENTINEL),
        false => is_sentinel(stored) || stored == HYCOM_FILL || stored < 0.0 && (speed - HYCOM_SPEED).abs() < 1e-3,
    }
}
