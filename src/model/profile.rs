//! How well a site hears the vehicle, by where the vehicle is.

use super::formula::{Formula, OWN, TIME};
use super::gridded::{Gridded, typical_spacing};
use super::loss_table::LossTable;
use super::space::{Domain, Point, bearing, dot};
use std::f64::consts::{FRAC_1_SQRT_2, LOG10_E, TAU};
use std::sync::Arc;

/// Beyond this exponent a Gaussian is nothing beside any signature, and is not computed.
const GAUSSIAN_CUTOFF: f64 = 60.0;
/// A profile's fineness is the shortest way over which it changes by this share of its peak.
const TELLING_CHANGE: f64 = 0.25;
/// That way for a Gaussian, in widths.
const GAUSSIAN_TELLING_WAY: f64 = 0.418;

#[derive(Clone)]
pub(crate) enum Profile {
    Gaussian {
        width: f64,
    },
    /// Spherical spreading, with even odds at `range` and a spread of `sigma` dB.
    Range {
        range: f64,
        sigma: f64,
    },
    /// `depth` is the vehicle's in two dimensions.
    Loss {
        table: Arc<LossTable>,
        figure_of_merit: f64,
        sigma: f64,
        depth: Option<f64>,
    },
    /// Any field over the domain.
    Array(Gridded),
    /// Its own inputs are [`FORMULA_INPUTS`].
    Formula(Arc<Formula>),
}

pub(crate) const FORMULA_INPUTS: [&str; 2] = ["r", "bearing"];

impl Profile {
    /// Its value for a vehicle of that `loudness` at `x`, which is `away` from the site, at the formulas' time `t`.
    #[inline]
    pub fn at(&self, away: Point, x: Point, t: f64, loudness: f64) -> f64 {
        let distance_squared = dot(away, away);
        match self {
            Self::Gaussian { width } => loudness * gaussian(distance_squared, *width),
            Self::Array(field) => loudness * field.at(x),
            Self::Formula(formula) => {
                let bearing = if formula.uses(OWN + 1) { bearing(away) } else { 0.0 };
                loudness * formula.evaluate(x, t, [distance_squared.sqrt(), bearing])[0].max(0.0)
            }
            Self::Range { range, sigma } => normal_share(decibels(loudness * range * range / distance_squared) / sigma),
            Self::Loss { table, figure_of_merit, sigma, depth } => {
                let loss = table.loss(away, depth.unwrap_or(x[2]));
                normal_share((figure_of_merit + decibels(loudness) - loss) / sigma)
            }
        }
    }

    pub fn moves(&self) -> bool {
        matches!(self, Self::Formula(formula) if formula.uses(TIME))
    }

    /// Its value and its first two derivatives in the squared distance, if it is a smooth function of that alone.
    #[inline]
    pub fn radial(&self, distance_squared: f64, loudness: f64) -> Option<[f64; 3]> {
        match self {
            Self::Gaussian { width } => {
                let (value, decay) = (loudness * gaussian(distance_squared, *width), -0.5 / (width * width));
                Some([value, decay * value, decay * decay * value])
            }
            Self::Range { range, sigma } => {
                let ([value, first, second], per_square) = (
                    odds(decibels(loudness * range * range / distance_squared), *sigma),
                    -10.0 * LOG10_E / distance_squared,
                );
                let curvature = (second * per_square - first / distance_squared) * per_square;
                Some(if first > 0.0 { [value, first * per_square, curvature] } else { [value, 0.0, 0.0] })
            }
            _ => None,
        }
    }

    /// The width of the Gaussian whose features are as fine, across the depths of `domain`, for a site at `center`.
    pub fn width(&self, domain: &Domain, center: Point) -> f64 {
        /// More rows of a table than this add time and no detail.
        const MOST_DEPTHS: usize = 32;
        const MOST_BEARINGS: usize = 12;
        const RANGES_PER_DECADE: i32 = 128;
        let (scale, depths) = match self {
            Self::Gaussian { width } => return *width,
            Self::Array(field) => return array_width(field, domain),
            Self::Formula(_) => {
                let value = |x: Point| self.at(domain.coordinates.offset(center, x), x, 0.0, 1.0);
                return sampled_width(domain, center, value);
            }
            Self::Range { range, .. } => (*range, vec![0.0]),
            Self::Loss { table, depth: Some(depth), .. } => (table.last_range(), vec![*depth]),
            Self::Loss { table, .. } => (table.last_range(), table.levels_in(domain)),
        };
        let steps = -4 * RANGES_PER_DECADE..=2 * RANGES_PER_DECADE;
        let outward = steps.map(|step| scale * 10f64.powf(f64::from(step) / f64::from(RANGES_PER_DECADE)));
        let ranges: Vec<f64> = [0.0].into_iter().chain(outward).collect();
        let bearings = match self {
            Self::Loss { table, .. } if table.is_by_bearing() => &table.bearings[..],
            _ => &[0.0],
        };
        let row = |bearing: f64, depth: f64| -> Vec<f64> {
            let (east, north) = bearing.to_radians().sin_cos();
            ranges.iter().map(|r| self.at([r * east, r * north, 0.0], [0.0, 0.0, depth], 0.0, 1.0)).collect()
        };
        let depths = depths.iter().step_by(depths.len().div_ceil(MOST_DEPTHS));
        let bearings = bearings.iter().step_by(bearings.len().div_ceil(MOST_BEARINGS));
        let rows: Vec<Vec<f64>> =
            bearings.flat_map(|bearing| depths.clone().map(|depth| row(*bearing, *depth))).collect();
        let change = TELLING_CHANGE * rows.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
        rows.iter().fold(ranges[ranges.len() - 1], |way, row| shortest_way(&ranges, row, change, way))
            / GAUSSIAN_TELLING_WAY
    }

    /// The typical spacing of a table's levels in `domain`, if it has depth and any level lies inside it.
    pub fn depth_resolution(&self, domain: &Domain) -> Option<f64> {
        match self {
            Self::Loss { table, depth: None, .. } => Some(table.levels_in(domain))
                .filter(|levels| levels.len() > 2)
                .and_then(|levels| typical_spacing(&levels)),
            Self::Array(field) => typical_spacing(&field.axes[2]),
            _ => None,
        }
    }
}

#[inline]
fn gaussian(distance_squared: f64, width: f64) -> f64 {
    let exponent = distance_squared / (2.0 * width * width);
    if exponent > GAUSSIAN_CUTOFF { 0.0 } else { (-exponent).exp() }
}

/// The same measure of any `value`, along rays from `center`. A jump counts as a slope over a small share of `domain`.
fn sampled_width(domain: &Domain, center: Point, value: impl Fn(Point) -> f64) -> f64 {
    const RAYS: u32 = 24;
    const POINTS: u32 = 400;
    let ranges: Vec<f64> = (1..=POINTS).map(|point| domain.diagonal() * f64::from(point) / f64::from(POINTS)).collect();
    let ray = |number: u32| -> Vec<f64> {
        let (east, north) = (TAU * (f64::from(number) + 0.5) / f64::from(RAYS)).sin_cos();
        ranges
            .iter()
            .map(|r| value(domain.clamp(domain.coordinates.displaced(center, [r * east, r * north, 0.0]))))
            .collect()
    };
    let rays: Vec<Vec<f64>> = (0..RAYS).map(ray).collect();
    let change = TELLING_CHANGE * rays.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
    rays.iter().fold(domain.diagonal(), |way, ray| shortest_way(&ranges, ray, change, way)).max(ranges[0])
        / GAUSSIAN_TELLING_WAY
}

/// The same measure along every row and column of an array.
fn array_width(field: &Gridded, domain: &Domain) -> f64 {
    let change = TELLING_CHANGE * field.nodes().iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let (metric, mut way) = (domain.coordinates.metric(domain.center()), domain.diagonal());
    for (k, unit) in metric.into_iter().enumerate().take(2) {
        let lengths: Vec<f64> = field.axes[k].iter().map(|coordinate| coordinate * unit).collect();
        for line in field.values.lanes(ndarray::Axis(field.values.ndim() - 1 - k)) {
            way = shortest_way(&lengths, &line.to_vec(), change, way);
        }
    }
    way / GAUSSIAN_TELLING_WAY
}

/// The shortest way over which `values`, linear between `ranges`, change by `change`; at most `longest`.
fn shortest_way(ranges: &[f64], values: &[f64], change: f64, longest: f64) -> f64 {
    if values.iter().all(|value| (value - values[0]).abs() < change / 2.0) {
        return longest;
    }
    (0..ranges.len()).fold(longest, |shortest, from| {
        let moved = |to: usize| (values[to] - values[from]).abs();
        let mut within_reach = (from + 1..ranges.len()).take_while(|to| ranges[to - 1] - ranges[from] < shortest);
        within_reach.find(|to| moved(*to) >= change).map_or(shortest, |to| {
            let overshoot = (moved(to) - change) / (values[to] - values[to - 1]).abs();
            shortest.min(ranges[to] - overshoot * (ranges[to] - ranges[to - 1]) - ranges[from])
        })
    })
}

/// Φ.
fn normal_share(deviations: f64) -> f64 {
    0.5 * libm::erfc(-deviations * FRAC_1_SQRT_2)
}

/// The chance of hearing with `excess` dB to spare, and its first two derivatives in that.
pub(super) fn odds(excess: f64, sigma: f64) -> [f64; 3] {
    /// This many deviations from even odds, the odds no longer change.
    const CERTAIN: f64 = 12.0;
    let deviations = excess / sigma;
    if deviations.abs() > CERTAIN {
        return [normal_share(deviations), 0.0, 0.0];
    }
    let first = (-0.5 * deviations * deviations).exp() / (TAU.sqrt() * sigma);
    [normal_share(deviations), first, -first * deviations / sigma]
}

pub(super) fn decibels(power_ratio: f64) -> f64 {
    10.0 * LOG10_E * power_ratio.ln()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::loss_table::Radial;
    use crate::model::space::Coordinates;

    const BOX: Domain = Domain { coordinates: Coordinates::Cartesian, dimensions: 3, min: [0.0; 3], max: [100.0; 3] };

    #[test]
    fn a_gaussian_measured_like_any_other_profile_has_its_own_width() {
        let ranges: Vec<f64> = (0..1000).map(|step| 0.01 * f64::from(step)).collect();
        let values: Vec<f64> = ranges.iter().map(|r| gaussian(r * r, 2.0)).collect();
        assert!((shortest_way(&ranges, &values, TELLING_CHANGE, 10.0) / GAUSSIAN_TELLING_WAY - 2.0).abs() < 0.01);
    }

    #[test]
    fn a_sharp_range_is_as_fine_as_its_slope_at_even_odds() {
        // The slope there is 20 / (ln 10 · σ · range · √2π), and a Gaussian's steepest is 1 / (width · √e).
        let (range, sigma) = (8.0, 1.0);
        let expected = (-0.5f64).exp() * std::f64::consts::LN_10 * sigma * range * TAU.sqrt() / 20.0;
        assert!((Profile::Range { range, sigma }.width(&BOX, [0.0; 3]) / expected - 1.0).abs() < 0.02);
    }

    #[test]
    fn a_table_is_as_fine_as_its_sharpest_depth() {
        let losses = vec![0.0, 50.0, 100.0, 0.0, 100.0, 100.0, 0.0, 50.0, 100.0];
        let radial = Radial { ranges: vec![0.0, 5.0, 10.0], depths: vec![0.0, 30.0, 60.0], losses };
        let table = Arc::new(LossTable { bearings: Vec::new(), radials: vec![radial] });
        let at = |depth| Profile::Loss { table: table.clone(), figure_of_merit: 50.0, sigma: 5.0, depth };
        assert!((at(Some(0.0)).width(&BOX, [0.0; 3]) / at(None).width(&BOX, [0.0; 3]) - 2.0).abs() < 0.01);
        assert_eq!([at(None).depth_resolution(&BOX), at(Some(0.0)).depth_resolution(&BOX)], [Some(30.0), None]);
    }
}
