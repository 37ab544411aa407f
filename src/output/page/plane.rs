//! The page's coordinates: shares of the domain's sides, which keep their digits at any scale and offset.

use crate::model::space::{Domain, Point};
use crate::output::figure::geometry::{clip, thinned};
use crate::output::figure::{Frame, Xy};
use std::array::from_fn;

/// The domain, with room for what lies just outside it.
const SURROUNDINGS: Frame = Frame { left: -0.1, top: -0.1, width: 1.2, height: 1.2 };

/// A hundredth of a pixel, until the map is enlarged.
pub(super) fn rounded(share: f64) -> f64 {
    (share * 1e5).round() / 1e5
}

pub(crate) fn shares(domain: &Domain, x: &[f64]) -> Xy {
    [0, 1].map(|k| rounded((x[k] - domain.min[k]) / (domain.max[k] - domain.min[k])))
}

pub(crate) fn position(domain: &Domain, shares: Point) -> Point {
    from_fn(|k| domain.min[k] + shares[k] * (domain.max[k] - domain.min[k]))
}

/// The columns and rows of a raster with near square cells, and about `side` squared of them.
pub(super) fn raster_size(domain: &Domain, side: f64) -> [usize; 2] {
    [aspect(domain).sqrt(), aspect(domain).sqrt().recip()].map(|stretch| ((side * stretch) as usize).max(2))
}

/// The map's width over its height. A thinner domain than this allows is stretched.
pub(super) fn aspect(domain: &Domain) -> f64 {
    const THINNEST: f64 = 5.0;
    (domain.sides()[0] / domain.sides()[1]).clamp(1.0 / THINNEST, THINNEST)
}

/// A closed outline, without what is far outside the domain.
pub(super) fn outline(domain: &Domain, ring: impl Iterator<Item = Xy>) -> Vec<Xy> {
    clip(ring.map(|x| shares(domain, &x)).collect(), &SURROUNDINGS).iter().map(|at| at.map(rounded)).collect()
}

/// Thins `lines` until they have few enough points to mail.
pub(super) fn thin(lines: &mut [&mut Vec<Xy>]) {
    const MOST_POINTS: usize = 25_000;
    for tolerance in [1e-4, 4e-4, 1e-3, 3e-3, 1e-2] {
        if lines.iter().map(|line| line.len()).sum::<usize>() > MOST_POINTS {
            lines.iter_mut().for_each(|line| **line = thinned(std::mem::take(line), tolerance));
        }
    }
}
