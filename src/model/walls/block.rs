//! A shoal as a convex solid in space and time.

use super::buckets::{Bounded, Bounds};
use super::wall::TOUCH;
use crate::model::space::{Point, dot, lerp, nearest_share, norm, sub};
use std::array::from_fn;

/// A point of the frame, then a time in which the vehicle's top speed is 1.
pub(crate) type Event = [f64; 4];

pub(crate) fn event([east, north, down]: Point, time: f64) -> Event {
    [east, north, down, time]
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct WallsBlock {
    /// Anticlockwise.
    pub(super) corners: [[f64; 2]; 4],
    /// The block lies below this.
    pub(super) top: f64,
    pub(super) during: [f64; 2],
}

impl Bounded for WallsBlock {
    fn bounds(&self) -> Bounds {
        let extreme = |pick: fn(f64, f64) -> f64| {
            let [a, b, c, d] = self.corners;
            from_fn(|k| pick(pick(a[k], b[k]), pick(c[k], d[k])))
        };
        [extreme(f64::min), extreme(f64::max)]
    }
}

impl WallsBlock {
    /// Whether it is there only for a while.
    pub fn is_tidal(&self) -> bool {
        self.during.iter().any(|time| time.is_finite())
    }

    /// Whether it is there at any time in `span`.
    pub(super) fn overlaps(&self, span: [f64; 2]) -> bool {
        self.during[0] <= span[1] && span[0] <= self.during[1]
    }

    /// How far inside each side of the outline `x` is, to some scale.
    fn insides(&self, x: &[f64]) -> [f64; 4] {
        from_fn(|side| {
            let (from, to) = (self.corners[side], self.corners[(side + 1) % 4]);
            let (east, north) = (to[0] - from[0], to[1] - from[1]);
            east * (x[1] - from[1]) - north * (x[0] - from[0]) + TOUCH * (east.abs() + north.abs())
        })
    }

    pub(super) fn covers(&self, x: Point) -> bool {
        self.insides(&x).iter().all(|inside| *inside >= 0.0)
    }

    /// Whether the leg from `p` to `q` comes within `margin` of it across: at the leg's own times if `is_timed`, and else at any time.
    pub(super) fn stops(&self, p: Event, q: Event, is_timed: bool, margin: f64) -> bool {
        let (mut first, mut last) = (0.0f64, 1.0f64);
        // Keeps the part of the leg on which a quantity that runs evenly from `from` to `to` is not negative.
        let mut clip = |from: f64, to: f64| match (from < 0.0, to < 0.0) {
            (true, true) => last = -1.0,
            (true, false) => first = first.max(from / (from - to)),
            (false, true) => last = last.min(from / (from - to)),
            (false, false) => {}
        };
        clip(p[2] - self.top, q[2] - self.top);
        if is_timed {
            clip(p[3] - self.during[0], q[3] - self.during[0]);
            clip(self.during[1] - p[3], self.during[1] - q[3]);
        }
        if margin == 0.0 {
            self.insides(&p).into_iter().zip(self.insides(&q)).for_each(|(from, to)| clip(from, to));
            return first <= last;
        }
        let [from, to] = [first, last].map(|share| lerp([p[0], p[1], 0.0], [q[0], q[1], 0.0], share));
        let passes = |&[east, north]: &[f64; 2]| {
            norm(sub(lerp(from, to, nearest_share(from, to, [east, north, 0.0])), [east, north, 0.0])) <= margin
        };
        first <= last
            && (self.corners.iter().any(passes)
                || norm(self.across(from)).min(norm(self.across(to))) <= margin
                || self.stops(p, q, is_timed, 0.0))
    }

    /// From the nearest point of its outline to `x` on the plane; zero inside it.
    fn across(&self, x: Point) -> Point {
        if self.covers(x) {
            return [0.0; 3];
        }
        let from_side = |side: usize| {
            let [a, b] = [side, (side + 1) % 4].map(|corner| [self.corners[corner][0], self.corners[corner][1], 0.0]);
            sub(x, lerp(a, b, nearest_share(a, b, x)))
        };
        (1..4)
            .map(from_side)
            .fold(from_side(0), |least, way| if dot(way, way) < dot(least, least) { way } else { least })
    }

    /// From the nearest event of the block, widened by `margin`, to `x`; zero inside it.
    fn away(&self, x: Event, margin: f64) -> Event {
        let across = self.across([x[0], x[1], 0.0]);
        let kept = if margin == 0.0 { 1.0 } else { (1.0 - margin / norm(across)).max(0.0) };
        [
            kept * across[0],
            kept * across[1],
            (x[2] - self.top).min(0.0),
            x[3] - x[3].clamp(self.during[0], self.during[1]),
        ]
    }

    /// If the leg from `p` to `q` comes within `reach` of it, widened by `margin`: the share of the way that is closest, and the way out there.
    pub fn closest(&self, p: Event, q: Event, margin: f64, reach: f64) -> Option<(f64, Event)> {
        /// Halvings of the leg, which place the closest point to a millionth of it.
        const HALVINGS: usize = 20;
        if p[2].max(q[2]) < self.top - reach || !self.overlaps([p[3] - reach, q[3] + reach]) {
            return None;
        }
        let at = |share: f64| self.away(from_fn(|k| p[k] + share * (q[k] - p[k])), margin);
        // The distance to a convex solid is convex along a line, so its slope changes sign once.
        let (mut low, mut high) = (0.0, 1.0);
        let slope_at = |away: Event| (0..4).map(|k| away[k] * (q[k] - p[k])).sum::<f64>();
        for (share, sign) in [(1.0, -1.0), (0.0, 1.0)] {
            let away = at(share);
            if sign * slope_at(away) >= 0.0 {
                return Some((share, away));
            }
        }
        for _ in 0..HALVINGS {
            let (middle, away) = (f64::midpoint(low, high), at(f64::midpoint(low, high)));
            let slope = slope_at(away);
            let distance = away.iter().map(|c| c * c).sum::<f64>().sqrt();
            if distance * (distance - reach) > slope.abs() * (high - low) / 2.0 {
                return None;
            }
            *(if slope < 0.0 { &mut low } else { &mut high }) = middle;
        }
        Some((low.midpoint(high), at(low.midpoint(high))))
    }
}
