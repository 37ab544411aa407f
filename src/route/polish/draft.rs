//! A route while it is being polished, and the choice of its legs.

use super::medium::{Fields, LEARNING, MANOEUVRE, Medium, NOMINAL, between, mean, point};
use crate::model::space::{Point, dot, norm, sub};
use crate::model::walls::{Event, event};
use crate::route::basin::Outline;
use crate::route::path::{Path, piece_length};
use crate::route::pieces::pieces;
use crate::route::world::World;
use std::array::from_fn;

const MOST_LEGS: usize = 10_000;
/// A first draft has legs of this share of the diagonal, unless the problem has finer features, and this many of them.
const FIRST_SIZE: f64 = 1.0 / 40.0;
const FIRST_LEGS: [f64; 2] = [12.0, 400.0];
/// A leg is split if its own error is more than this share of the cost.
const LEG_TOLERANCE: f64 = 3e-6;
/// No leg is split below this, which stops the splitting at an eye.
const SMALLEST_SIZE: f64 = 2e-4;
/// A leg is split once it is this many times its size, and merged once it is this share of it.
const OUTGROWN: f64 = 1.4;
const SPECK: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub(super) struct Leg {
    /// The extent that it is meant to have, and so the scale at which it sees the fields.
    pub size: f64,
    /// Of its speed limits, across and upright: what one more unit of length through the water would save.
    pub multipliers: [f64; 2],
}

/// Events in the frame, and the legs between them. No leg touches a wall.
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub(super) points: Vec<Event>,
    pub(super) legs: Vec<Leg>,
    pub(super) deadline_multiplier: f64,
    /// An estimate of the cost once it is flyable.
    pub cost: f64,
}

impl Draft {
    /// A few even legs along `seed`, whose own legs must be clear of the walls.
    pub(super) fn along(seed: &Path, medium: &Medium) -> Self {
        /// A leg ends early if the current changes along it by this share of the vehicle's speed.
        const UNEVEN: f64 = 0.3;
        /// A seed's times are as rough as its nodes, so a leg is slow only if it takes this many times the least.
        const SLOW: f64 = 1.4;
        let (problem, frame) = (&medium.world.problem, &medium.world.walls.frame);
        let points: Vec<Event> =
            seed.x.iter().zip(&seed.t).map(|(x, t)| event(frame.enter(*x), t / medium.time_unit)).collect();
        let length: f64 = points.windows(2).map(|ends| medium.extent(ends[0], ends[1])).sum();
        let features = [
            medium.allocation.and(problem.narrowest_site()).map(|width| 0.7 * width),
            problem.flow_resolution.map(|spacing| 1.5 * spacing),
            Some(1.5 * medium.world.tempo * problem.top_speed()),
        ];
        let size =
            features.into_iter().flatten().fold(FIRST_SIZE, |size, feature| (feature / medium.length_unit).min(size));
        let size = size.min(length / FIRST_LEGS[0]).max(length / FIRST_LEGS[1]).max(1e-8);

        let mut draft = Self { points: vec![points[0]], legs: Vec::new(), deadline_multiplier: 0.0, cost: 0.0 };
        let mut from = 0;
        while from + 1 < points.len() {
            let current = |at: usize| problem.current(seed.x[at], seed.t[at]);
            // Jitter on the spot is a wait, however much the current changes there.
            let is_even = |to: usize| {
                let extent = medium.extent(points[from], points[to]);
                extent <= 1.1 * size
                    && (extent < 0.3 * size || norm(sub(current(to), current(from))) < UNEVEN * problem.top_speed())
            };
            let farthest = (from + 1..points.len()).take_while(|&to| is_even(to)).last().unwrap_or(from + 1);
            let to =
                (from + 2..=farthest).rev().find(|&to| medium.is_clear(points[from], points[to])).unwrap_or(from + 1);
            let (extent, given) = (medium.extent(points[from], points[to]), points[to][3] - points[from][3]);
            let duration = match medium.least_time(points[from], points[to], size).0 {
                _ if medium.moves => given.max(1e-3 * size),
                least if given > SLOW * least => given.max(0.05 * size),
                least => least.min(3.0 * given).max(0.05 * size),
            };
            let parts = (extent / (1.1 * size)).ceil().max(1.0);
            let leg = Leg { size: (extent / parts).max(0.5 * size), multipliers: [0.0; 2] };
            draft.extend(point(points[to]), duration, leg, parts as usize, medium);
            from = to;
        }
        draft
    }

    /// Adds `leg`, ending at `end`, in `parts` of equal length. In a steady sea each is timed for its own current.
    fn extend(&mut self, end: Point, duration: f64, leg: Leg, parts: usize, medium: &Medium) {
        let first = self.legs.len();
        let (start, end) = (self.points[first], event(end, self.duration() + duration));
        self.points.extend((1..parts).map(|part| between(start, end, part as f64 / parts as f64)).chain([end]));
        self.legs.extend(std::iter::repeat_n(leg, parts));
        if parts == 1 || medium.moves {
            return;
        }
        let least: Vec<f64> =
            self.points[first..].windows(2).map(|ends| medium.least_time(ends[0], ends[1], leg.size).0).collect();
        let total: f64 = least.iter().sum();
        let (in_hand, hurry) = ((duration - total).max(0.0) / parts as f64, (duration / total).clamp(0.9, 1.0));
        for (number, least) in (first..).zip(least) {
            self.points[number + 1][3] = self.points[number][3] + (hurry * least + in_hand).max(0.01 * leg.size);
        }
    }

    fn emptied(&self) -> Self {
        Self { points: vec![self.points[0]], legs: Vec::new(), ..*self }
    }

    pub(super) fn duration(&self) -> f64 {
        self.points[self.legs.len()][3]
    }

    pub(super) fn lasts(&self, leg: usize) -> f64 {
        self.points[leg + 1][3] - self.points[leg][3]
    }

    pub(super) fn ends(&self, leg: usize) -> [Event; 2] {
        [self.points[leg], self.points[leg + 1]]
    }

    /// The draft as it stands, which need not be flyable.
    pub fn path(&self, world: &World) -> Path {
        let (medium, mut path) = (Medium::new(world, None), Path::starting_at(world.problem.start));
        path.t.extend(self.points[1..].iter().map(|end| end[3] * medium.time_unit));
        path.x.extend(self.points[1..].iter().map(|end| medium.position(*end)));
        path
    }

    pub(super) fn outline(&self, medium: &Medium) -> Outline {
        Outline::new(medium.world, self.points.iter().map(|at| (point(*at), at[3])))
    }

    /// Merges legs that have shrunk to nothing, and splits those that have outgrown their size.
    /// Returns whether any had.
    pub(super) fn even_out(&mut self, medium: &Medium) -> bool {
        let (mut evened, mut start, mut grew) = (self.emptied(), self.points[0], false);
        for (number, leg) in self.legs.iter().enumerate() {
            let end = self.points[number + 1];
            let (extent, duration) = (medium.extent(start, end), end[3] - start[3]);
            let is_speck = extent.max(duration) < SPECK * leg.size;
            if is_speck && self.points.get(number + 2).is_some_and(|next| medium.is_clear(start, *next)) {
                continue;
            }
            let parts =
                if self.legs.len() < MOST_LEGS { (extent / (OUTGROWN * leg.size)).ceil().clamp(1.0, 4.0) } else { 1.0 };
            evened.extend(point(end), duration, *leg, parts as usize, medium);
            (start, grew) = (end, grew || parts > 1.0);
        }
        *self = evened;
        grew
    }

    /// Splits the legs that cost most by being straight or by their quadrature. Returns the share of the
    /// cost that all legs were estimated to lose.
    ///
    /// In a moving sea the draft is flown as it stands, so every leg is also cut down to a single piece.
    pub(super) fn refine(&mut self, medium: &Medium) -> f64 {
        let piece = if medium.moves { piece_length(&medium.world.problem) / medium.length_unit } else { f64::INFINITY };
        let (errors, mut refined) = (self.errors(medium), self.emptied());
        for (number, (leg, error)) in self.legs.iter().zip(&errors).enumerate() {
            let [start, end] = self.ends(number);
            let (extent, most) = (medium.extent(start, end), (MOST_LEGS / self.legs.len()).max(1) as f64);
            let size = extent.max(0.5 * leg.size);
            let parts = (error / LEG_TOLERANCE).cbrt().ceil().clamp(1.0, 4.0).min((size / SMALLEST_SIZE).ceil());
            let parts = parts.max((extent / (0.9 * piece)).ceil()).min(most);
            let size = if parts > 1.0 { size / parts } else { leg.size }.min(piece);
            refined.extend(point(end), end[3] - start[3], Leg { size, ..*leg }, parts as usize, medium);
        }
        // A wait has no length of its own to go by, and must see the fields as finely as its neighbours.
        let count = refined.legs.len();
        for (leg, neighbour) in (1..count).map(|leg| (leg, leg - 1)).chain((1..count).rev().map(|leg| (leg - 1, leg))) {
            let [start, end] = refined.ends(leg);
            let finest = refined.legs[neighbour].size.max(2.0 * medium.extent(start, end));
            refined.legs[leg].size = finest.clamp(0.4 * refined.legs[leg].size, refined.legs[leg].size);
        }
        *self = refined;
        errors.iter().sum()
    }

    /// The share of the cost that each leg loses by not being split.
    fn errors(&self, medium: &Medium) -> Vec<f64> {
        let count = self.legs.len();
        let means: Vec<Fields> = (0..count)
            .map(|leg| mean(&medium.along(self.points[leg], self.points[leg + 1], self.legs[leg].size)))
            .collect();
        // Retiming keeps a leg straight over the ground. With its time fixed, it is its heading that must not turn.
        let course = |leg: usize| -> Point {
            let (offset, drift) =
                (medium.offset(self.points[leg], self.points[leg + 1]), f64::from(medium.moves) * self.lasts(leg));
            from_fn(|k| offset[k] - drift * means[leg][k])
        };
        let courses: Vec<Point> = (0..count).map(course).collect();
        let turn = |a: Option<&Point>, b: Option<&Point>| {
            a.zip(b).map_or(0.1, |(a, b)| {
                (dot(*a, *b) / (norm(*a) * norm(*b)).max(f64::MIN_POSITIVE)).clamp(-1.0, 1.0).acos()
            })
        };
        let mut learnt = 0.0;
        let error = |number: usize| {
            let (leg, [a, b], duration, own) =
                (self.legs[number], self.ends(number), self.lasts(number), means[number]);
            learnt += duration * own[LEARNING];
            if leg.size < 1.5 * SMALLEST_SIZE {
                return 0.0;
            }
            let middle = between(a, b, 0.5);
            let halves =
                mean(&[[a, middle], [middle, b]].map(|[from, to]| mean(&medium.along(from, to, 0.5 * leg.size))));
            let change = |field: usize| (halves[field] - own[field]) * duration;
            let by_rates = (change(NOMINAL) + change(MANOEUVRE) / (1.0 + learnt)).abs();
            let multiplier = leg.multipliers[0] + leg.multipliers[1];
            let at_least_mean = multiplier.max(self.cost / self.duration());
            let (swum, by_current) = if medium.moves {
                (norm(courses[number]), at_least_mean * norm(from_fn(change)))
            } else {
                let (modelled, miss) = medium.speeds.closest_approach(medium.offset(a, b), from_fn(|k| own[k]));
                let flown = pieces(&medium.world.problem, medium.position(a), medium.position(b), 0.0);
                let least = flown.iter().map(|piece| piece.least).sum::<f64>() / medium.time_unit;
                let shortfall = flown.iter().map(|piece| piece.shortfall).sum::<f64>() / medium.length_unit;
                (modelled, multiplier * (least - modelled).abs() + at_least_mean * (shortfall - miss).abs())
            };
            // A chord loses θ²/24 on its arc. A turn at one end alone is a corner, which loses nothing.
            let [before, this, after] = [number.wrapping_sub(1), number, number + 1].map(|leg| courses.get(leg));
            let bend = (turn(before, this) * turn(this, after)).min(1.0) / 24.0;
            (by_rates + by_current + multiplier * bend * swum) / self.cost
        };
        (0..count).map(error).collect()
    }
}
