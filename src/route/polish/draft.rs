//! A route while it is being polished, and the choice of its legs.

use super::surroundings::Surroundings;
use crate::model::space::{Point, dot, lerp, nearest_share, norm, sub};
use crate::model::walls::Walls;
use crate::route::fly::pieces;
use crate::route::path::Path;

const MOST_LEGS: usize = 3000;
/// A leg is split if its own error is more than this share of the cost.
const LEG_TOLERANCE: f64 = 3e-6;
/// No leg is split below this, which stops the splitting at the eye of a vortex.
const SMALLEST_SIZE: f64 = 2e-4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Leg {
    pub duration: f64,
    /// The length that it is meant to have, and so the scale at which it sees the fields.
    pub size: f64,
    /// The multiplier of its speed limit: what one more unit of length through the water would save.
    pub price: f64,
}

/// Points in the frame, and the legs between them. No leg touches a wall.
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub(super) points: Vec<Point>,
    pub(super) legs: Vec<Leg>,
    /// The multiplier of the deadline.
    pub(super) time_price: f64,
    /// An estimate of the cost once it is flyable.
    pub cost: f64,
}

impl Draft {
    /// A few even legs along `seed`, whose own legs must be clear of the walls.
    pub(super) fn along(seed: &Path, around: &Surroundings) -> Self {
        let points: Vec<Point> = seed.x.iter().map(|x| around.walls.frame.enter(*x)).collect();
        let length: f64 = points.windows(2).map(|ends| around.length(ends[0], ends[1])).sum();
        let problem = around.problem;
        let site = around.allocation.and(problem.narrowest_site()).map(|width| 0.7 * width);
        let features = [site, problem.flow_resolution.map(|spacing| 1.5 * spacing)].into_iter().flatten();
        let size = features.fold(1.0 / 40.0, |size, feature| (feature / around.length_unit).min(size));
        let size = size.clamp(length / 400.0, (length / 12.0).max(length / 400.0)).max(1e-8);

        let mut draft = Self { points: vec![points[0]], legs: Vec::new(), time_price: 0.0, cost: 0.0 };
        let mut from = 0;
        while from + 1 < points.len() {
            let current = problem.current(seed.x[from], 0.0);
            // Jitter on the spot is a wait, however much the current changes there.
            let is_even = |to: usize| {
                let distance = around.length(points[from], points[to]);
                let change = norm(sub(problem.current(seed.x[to], 0.0), current)) / problem.top_speed();
                distance <= 1.1 * size && (change < 0.3 || distance < 0.3 * size)
            };
            let farthest = (from + 1..points.len()).take_while(|&to| is_even(to)).last().unwrap_or(from + 1);
            let to =
                (from + 2..=farthest).rev().find(|&to| around.is_clear(points[from], points[to])).unwrap_or(from + 1);
            let distance = around.length(points[from], points[to]);
            // A seed's times are as rough as its nodes, so only a clear excess over the least time is a wait.
            let (given, least) =
                ((seed.t[to] - seed.t[from]) / around.time_unit, around.least_time(points[from], points[to], size).0);
            let is_wait = given > 1.4 * least;
            let duration = if is_wait { given } else { least.min(3.0 * given) }.max(0.05 * size);
            let parts = (distance / (1.1 * size)).ceil().max(1.0);
            draft.extend(
                points[to],
                Leg { duration, size: (distance / parts).max(0.5 * size), price: 0.0 },
                parts as usize,
                around,
            );
            from = to;
        }
        draft
    }

    /// Adds `leg`, ending at `end`, in `parts` of equal length that are timed for the current that each meets.
    fn extend(&mut self, end: Point, leg: Leg, parts: usize, around: &Surroundings) {
        let first = self.legs.len();
        let start = self.points[first];
        self.points.extend((1..parts).map(|part| lerp(start, end, part as f64 / parts as f64)).chain([end]));
        let least = |ends: &[Point]| if parts > 1 { around.least_time(ends[0], ends[1], leg.size).0 } else { 0.0 };
        let least: Vec<f64> = self.points[first..].windows(2).map(least).collect();
        let total: f64 = least.iter().sum();
        let in_hand = (leg.duration - total).max(0.0) / parts as f64;
        let hurry = (leg.duration / total).clamp(0.9, 1.0);
        self.legs
            .extend(least.iter().map(|least| Leg { duration: (hurry * least + in_hand).max(0.01 * leg.size), ..leg }));
    }

    pub(super) fn duration(&self) -> f64 {
        self.legs.iter().map(|leg| leg.duration).sum()
    }

    fn ends(&self, leg: usize) -> (Point, Point) {
        (self.points[leg], self.points[leg + 1])
    }

    /// Merges legs that have shrunk to nothing, and splits those that have outgrown their size.
    /// Returns whether any had.
    pub(super) fn even_out(&mut self, around: &Surroundings) -> bool {
        let mut evened = Self { points: vec![self.points[0]], legs: Vec::new(), ..*self };
        let (mut carried, mut grew) = (0.0, false);
        for (number, leg) in self.legs.iter().enumerate() {
            let (start, end) = (evened.points[evened.legs.len()], self.points[number + 1]);
            let (length, duration) = (around.length(start, end), leg.duration + carried);
            let is_speck = length.max(duration) < 0.1 * leg.size;
            if is_speck && self.points.get(number + 2).is_some_and(|next| around.is_clear(start, *next)) {
                carried = duration;
                continue;
            }
            let parts =
                if self.legs.len() < MOST_LEGS { (length / (1.4 * leg.size)).ceil().clamp(1.0, 4.0) } else { 1.0 };
            evened.extend(end, Leg { duration, ..*leg }, parts as usize, around);
            (carried, grew) = (0.0, grew || parts > 1.0);
        }
        *self = evened;
        grew
    }

    /// Splits the legs that cost most by being straight or by their quadrature. Returns the share of the
    /// cost that all legs were estimated to lose.
    pub(super) fn refine(&mut self, around: &Surroundings) -> f64 {
        let can_split = |leg: usize| self.legs.len() < MOST_LEGS && self.legs[leg].size > 1.5 * SMALLEST_SIZE;
        let errors: Vec<f64> = (0..self.legs.len())
            .map(|leg| if can_split(leg) { self.error(leg, around) / self.cost } else { 0.0 })
            .collect();
        let mut refined = Self { points: vec![self.points[0]], legs: Vec::new(), ..*self };
        for (number, (leg, error)) in self.legs.iter().zip(&errors).enumerate() {
            let (start, end) = self.ends(number);
            let size = around.length(start, end).max(0.5 * leg.size);
            let parts = (error / LEG_TOLERANCE).cbrt().ceil().clamp(1.0, 4.0).min((size / SMALLEST_SIZE).ceil());
            let size = if parts > 1.0 { size / parts } else { leg.size };
            refined.extend(end, Leg { size, ..*leg }, parts as usize, around);
        }
        // A wait has no length of its own to go by, and must see the fields as finely as its neighbours.
        let count = refined.legs.len();
        for (leg, neighbour) in (1..count).map(|leg| (leg, leg - 1)).chain((1..count).rev().map(|leg| (leg - 1, leg))) {
            let (start, end) = refined.ends(leg);
            let finest = refined.legs[neighbour].size.max(2.0 * around.length(start, end));
            refined.legs[leg].size = finest.clamp(0.4 * refined.legs[leg].size, refined.legs[leg].size);
        }
        *self = refined;
        errors.iter().sum()
    }

    fn error(&self, number: usize, around: &Surroundings) -> f64 {
        let (leg, (a, b)) = (self.legs[number], self.ends(number));
        let (modelled, miss) = around.least_time(a, b, leg.size);
        let flown = pieces(around.problem, around.position(a), around.position(b));
        let least = flown.iter().map(|piece| piece.least).sum::<f64>() / around.time_unit;
        let shortfall = flown.iter().map(|piece| piece.shortfall).sum::<f64>() / around.length_unit;

        let turn = |other: Option<usize>| {
            let Some((c, d)) = other.filter(|&other| other < self.legs.len()).map(|other| self.ends(other)) else {
                return 0.1;
            };
            let (own, theirs) = (sub(b, a), sub(d, c));
            (dot(own, theirs) / (norm(own) * norm(theirs)).max(f64::MIN_POSITIVE)).clamp(-1.0, 1.0).acos()
        };
        // A chord loses θ²/24 on its arc. A turn at one end alone is a corner, which loses nothing.
        let bend = (turn(number.checked_sub(1)) * turn(Some(number + 1))).min(1.0) / 24.0;
        let mean_price = self.cost / self.duration();
        leg.price * ((least - modelled).abs() + bend * modelled) + leg.price.max(mean_price) * (shortfall - miss).abs()
    }

    /// Whether this draft keeps beside `other` all the way, with no wall between them.
    pub(super) fn follows(&self, other: &Self, walls: &Walls) -> bool {
        let is_near = |point: Point| {
            (0..other.legs.len()).any(|leg| {
                let (a, b) = other.ends(leg);
                let beside = lerp(a, b, nearest_share(a, b, point));
                norm(sub(beside, point)) < 0.4 * other.legs[leg].size && walls.is_clear_in_frame(point, beside)
            })
        };
        self.points.iter().all(|point| is_near(*point))
    }
}
