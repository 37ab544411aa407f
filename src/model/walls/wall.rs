//! One piece of the outline of land or an obstacle.

use super::buckets::{Bounded, Bounds, bounds, overlap};
use crate::model::space::{Point, lerp, nearest_share, norm, sub};

/// Rounding must never open a way between two shapes that share a corner.
pub(super) const TOUCH: f64 = 1e-13;

/// In the frame.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Wall {
    /// Upright in three dimensions. The third components are 0.
    Edge(Point, Point),
    Ball(Ball),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ball {
    pub center: Point,
    pub radius: f64,
    /// What the third axis is multiplied by to make it round: 0 for an upright cylinder.
    pub squeeze: f64,
}

impl Ball {
    /// `x` from the centre, in coordinates where the ball is round.
    pub fn seen(&self, x: Point) -> Point {
        let [east, north, down] = sub(x, self.center);
        [east, north, down * self.squeeze]
    }

    /// The share of the way from `p` to `q` that comes closest, and that point as [`seen`](Self::seen).
    pub fn closest(&self, p: Point, q: Point) -> (f64, Point) {
        let (p, q) = (self.seen(p), self.seen(q));
        let share = nearest_share(p, q, [0.0; 3]);
        (share, lerp(p, q, share))
    }
}

impl Bounded for Wall {
    fn bounds(&self) -> Bounds {
        match *self {
            Self::Edge(a, b) => bounds(a, b, 0.0),
            Self::Ball(Ball { center, radius, .. }) => bounds(center, center, radius),
        }
    }
}

impl Wall {
    /// The point of the wall nearest to `x`.
    pub fn nearest(&self, x: Point) -> Point {
        match *self {
            Self::Edge(a, b) => {
                let [east, north, _] = lerp(a, b, nearest_share(a, b, x));
                [east, north, x[2]]
            }
            Self::Ball(ball) => {
                let [east, north, down] = lerp(ball.center, x, ball.radius / norm(ball.seen(x)).max(f64::MIN_POSITIVE));
                [east, north, if ball.squeeze == 0.0 { x[2] } else { down }]
            }
        }
    }

    /// Whether it runs through every depth.
    pub fn is_upright(&self) -> bool {
        !matches!(self, Self::Ball(ball) if ball.squeeze > 0.0)
    }

    /// Whether the leg from `p` to `q` crosses the wall or touches it.
    pub(super) fn stops(&self, p: Point, q: Point) -> bool {
        match *self {
            Self::Ball(ball) => norm(ball.closest(p, q).1) <= ball.radius,
            Self::Edge(a, b) => {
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
