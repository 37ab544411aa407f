//! Fill values that a file uses and does not declare.

use crate::ocean::dataset::Packing;
use ndarray::Array2;

/// In m/s: about twice the fastest tidal race.
pub(crate) const IMPOSSIBLE_SPEED: f64 = 25.0;
/// In m/s: few seas run faster, so a round number beyond it is hardly chance.
const RARE_SPEED: f64 = 3.0;
/// The leading digits of the ends of integer types, and of the rows of nines that people choose.
const SENTINEL_DIGITS: [f64; 7] = [32_768.0, 32_767.0, 65_535.0, 21_475.0, 99_900.0, 99_990.0, 99_999.0];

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
    /// A measured value can look like one by chance, so it takes two more signs: that it is implausible, that the
    /// other component has it too, or that a neighbour does.
    pub fn undeclared_fills(&self, other: Option<&Self>) -> Vec<[usize; 2]> {
        let is_fill = |[j, i]: [usize; 2], value: f64| {
            let (stored, speed) = (self.packing.stored(value), (value * self.unit).abs());
            let is_extreme = self.packing.is_extreme(stored);
            if !is_extreme && !is_sentinel(stored, speed) {
                return false;
            }
            let beside = [[j, i + 1], [j, i.wrapping_sub(1)], [j + 1, i], [j.wrapping_sub(1), i]];
            let signs = [
                speed > IMPOSSIBLE_SPEED,
                speed >= RARE_SPEED || is_extreme,
                other.is_some_and(|other| other.packing.stored(other.values[[j, i]]) == stored),
                beside.iter().any(|node| self.values.get(*node) == Some(&value)),
            ];
            signs.into_iter().filter(|sign| *sign).count() >= 2
        };
        let nodes = self.values.indexed_iter().map(|((j, i), value)| ([j, i], *value));
        nodes.filter(|(node, value)| is_fill(*node, *value)).map(|(node, _)| node).collect()
    }
}

fn is_sentinel(stored: f64, speed: f64) -> bool {
    let size = stored.abs();
    if size.is_nan() || speed < RARE_SPEED && size < 9_999.0 {
        return false;
    }
    let digits = (size * 10f64.powi(4 - size.log10().floor() as i32)).round();
    let is_round = [10_000.0, 100_000.0, 99_000.0].contains(&digits);
    match is_round {
        true => speed > IMPOSSIBLE_SPEED && (stored < 0.0 || size >= 1e4),
        false => SENTINEL_DIGITS.contains(&digits) || stored == -30_000.0,
    }
}
