//! The leakage rate as the march takes it.

use super::raster::{Raster, coarsened};
use crate::model::problem::Problem;
use crate::solver::lattice::Lattice;
use crate::{Allocation, Result};

/// A leakage of this many nats for crossing the domain is none at all. Every rate is raised by it, so that a
/// search among routes that leak nothing still has a scale, and prefers the shorter.
pub(crate) const NEGLIGIBLE_LEAKAGE: f64 = 1e-13;
/// A site is sampled no finer than this many times in its width. Its logarithm is then even to a thousandth.
const SAMPLES_PER_WIDTH: f64 = 16.0;

pub(crate) struct Rates {
    /// The logarithms of the nominal rate and of the manoeuvre rate at P₀, per tick. They span many decades, and
    /// interpolating the rates themselves would fatten every site's tails.
    pub logarithms: Raster,
    /// The nats in one unit of the march's values, which keeps them in the range of single precision.
    pub unit: f64,
}

impl Rates {
    pub fn new(problem: &Problem, allocation: &Allocation, lattice: &Lattice) -> Result<Self> {
        let (grid, tick) = (&lattice.grid, lattice.tick);
        let is_custom = problem.detection.as_ref().is_some_and(|detection| detection.custom_gain.is_some());
        let cell = if is_custom { 0.0 } else { problem.narrowest_site().unwrap_or(f64::INFINITY) / SAMPLES_PER_WIDTH };
        let floor = NEGLIGIBLE_LEAKAGE * grid.cell / problem.domain.diagonal();
        let loudest =
            problem.rate_under(problem.sites.iter().map(|site| site.amplitude).fold(0.0, f64::max), problem.start);
        let unit = (loudest.at(problem.learning.variance) * tick).max(floor);
        let logarithm = |rate: f64| (((rate * tick + floor) / unit) as f32).clamp(1e-30, 1e12).ln();
        let logarithms = Raster::sample(&coarsened(grid, cell, f64::INFINITY), grid, |_, x| {
            let rate = problem.rate(allocation, x);
            Ok([logarithm(rate.nominal), logarithm(rate.manoeuvre * problem.learning.variance), 0.0, 0.0])
        })?;
        Ok(Self { logarithms, unit })
    }
}
