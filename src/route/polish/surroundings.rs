//! The problem as the polish sees it: in the walls' frame, where the diagonal and the vehicle's speed are both 1.

use super::jet::{Jet, Real};
use crate::Allocation;
use crate::model::problem::Problem;
use crate::model::space::{Point, lerp, norm, scale, sub};
use crate::model::walls::Walls;
use crate::model::zermelo::closest_approach;
use std::array::from_fn;

/// The two-point Gauss rule on a leg.
const GAUSS: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];
/// Differences are taken this share of a leg apart, which also evens out the kinks of a gridded current.
const DIFFERENCE_STEP: f64 = 0.1;

/// The fields that a leg feels: the current's three components, then these.
pub(super) type Fields<S> = [S; 6];
/// The growth of P₀/P per unit of time.
pub(super) const LEARNING: usize = 3;
pub(super) const NOMINAL: usize = 4;
/// The manoeuvre part of the leakage rate at P₀.
pub(super) const MANOEUVRE: usize = 5;

pub(super) struct Surroundings<'a> {
    pub problem: &'a Problem,
    pub walls: &'a Walls,
    /// `None` minimises time.
    pub allocation: Option<&'a Allocation>,
    /// The domain's diagonal.
    pub length_unit: f64,
    pub time_unit: f64,
    /// The domain is the box from −`corner` to `corner`.
    pub corner: Point,
    pub learns: bool,
}

impl<'a> Surroundings<'a> {
    pub fn new(problem: &'a Problem, walls: &'a Walls, allocation: Option<&'a Allocation>) -> Self {
        let length_unit = problem.domain.diagonal();
        let (time_unit, corner) = (length_unit / problem.top_speed(), walls.frame.enter(problem.domain.max));
        Self {
            problem,
            walls,
            allocation,
            length_unit,
            time_unit,
            corner,
            learns: allocation.is_some() && problem.learns(),
        }
    }

    /// The position of a point of the frame, kept inside the domain.
    pub fn position(&self, point: Point) -> Point {
        self.problem.domain.clamp(self.walls.frame.leave(point))
    }

    /// Whether a leg is clear of the walls, both as it is and once it is kept inside the domain.
    pub fn is_clear(&self, a: Point, b: Point) -> bool {
        let inside = |point: Point| from_fn(|k| point[k].clamp(-self.corner[k], self.corner[k]));
        self.walls.is_clear_in_frame(a, b)
            && ([inside(a), inside(b)] == [a, b] || self.walls.is_clear_in_frame(inside(a), inside(b)))
    }

    /// The fields at a point, with any jump in the current rounded off over `size`.
    fn at(&self, point: Point, size: f64) -> Fields<f64> {
        let (problem, x) = (self.problem, self.walls.frame.leave(point));
        let [east, north, up] = scale(problem.rounded_velocity(x, 0.0, size * self.length_unit), 1.0 / problem.speed);
        let Some(allocation) = self.allocation else { return [east, north, up, 0.0, 1.0, 0.0] };
        let (rate, variance) = (problem.rate(allocation, x), problem.learning.variance);
        let learning =
            if self.learns { problem.learning.rate * variance * problem.water(x, 0.0).information_rate } else { 0.0 };
        [
            east,
            north,
            up,
            learning * self.time_unit,
            rate.nominal * self.time_unit,
            rate.manoeuvre * variance * self.time_unit,
        ]
    }

    /// The mean of each field along a leg.
    pub fn means(&self, a: Point, b: Point, size: f64) -> Fields<f64> {
        let [first, second] = GAUSS.map(|share| self.at(lerp(a, b, share), size));
        from_fn(|field| first[field].midpoint(second[field]))
    }

    /// [`means`](Self::means), as functions of the leg's ends: variables `0..D` and `N / 2..N / 2 + D`.
    #[inline(always)]
    pub fn mean_jets<const D: usize, const N: usize>(&self, a: Point, b: Point, size: f64) -> Fields<Jet<N>> {
        let step = DIFFERENCE_STEP * size;
        let mut means = [Jet::constant(0.0); 6];
        for share in GAUSS {
            let center = lerp(a, b, share);
            let shifted = |axes: &[usize], by: f64| {
                self.at(from_fn(|k| if axes.contains(&k) { center[k] + by } else { center[k] }), size)
            };
            let here = self.at(center, size);
            let (ahead, behind): ([_; D], [_; D]) =
                (from_fn(|k| shifted(&[k], step)), from_fn(|k| shifted(&[k], -step)));
            let ends = [(0, 1.0 - share), (N / 2, share)];
            for i in 0..D {
                for j in 0..=i {
                    let curvature: Fields<f64> = if i == j {
                        from_fn(|f| ahead[i][f] - 2.0 * here[f] + behind[i][f])
                    } else {
                        let diagonal = shifted(&[i, j], step);
                        from_fn(|f| diagonal[f] - ahead[i][f] - ahead[j][f] + here[f])
                    };
                    for ((row, row_weight), (column, column_weight)) in ends.iter().flat_map(|r| ends.map(|c| (*r, c)))
                    {
                        let weight = 0.5 * row_weight * column_weight / (step * step);
                        for (mean, curvature) in means.iter_mut().zip(curvature) {
                            mean.hessian[row + i][column + j] += weight * curvature;
                            if i != j {
                                mean.hessian[row + j][column + i] += weight * curvature;
                            }
                        }
                    }
                }
                for (first, weight) in ends {
                    for (f, mean) in means.iter_mut().enumerate() {
                        mean.gradient[first + i] += 0.25 * weight * (ahead[i][f] - behind[i][f]) / step;
                    }
                }
            }
            means.iter_mut().zip(here).for_each(|(mean, value)| mean.value += 0.5 * value);
        }
        means
    }

    /// The displacement from `a` to `b` as true lengths, which on the Earth depend on latitude.
    #[inline(always)]
    pub fn offset<S: Real, const D: usize>(&self, a: &[S; D], b: &[S; D]) -> [S; D] {
        let step: [S; D] = from_fn(|k| b[k] - a[k]);
        if !self.problem.domain.is_geographic() {
            return step;
        }
        const APART: f64 = 1e-3;
        let (frame, north) = (&self.walls.frame, (a[1] + b[1]) * 0.5);
        let stretch = |by: f64| -> Point {
            let metric = self.problem.domain.coordinates.metric(frame.leave([0.0, north.value() + by, 0.0]));
            from_fn(|k| metric[k] / (frame.scale[k] * self.length_unit))
        };
        let (here, slope) = (stretch(0.0), scale(sub(stretch(APART), stretch(-APART)), 0.5 / APART));
        from_fn(|k| step[k] * north.through([here[k], slope[k], 0.0]))
    }

    /// The least time for a leg in its mean current, and the length that the vehicle would then still lack.
    pub fn least_time(&self, a: Point, b: Point, size: f64) -> (f64, f64) {
        let [east, north, up, ..] = self.means(a, b, size);
        closest_approach(self.offset(&a, &b), [east, north, up], 1.0)
    }

    pub fn length(&self, a: Point, b: Point) -> f64 {
        norm(self.offset(&a, &b))
    }
}
