//! A route while it is being polished, and its first legs.

use super::medium::{Medium, between, point};
use crate::model::cost::{Cost, State};
use crate::model::space::{Point, norm, sub};
use crate::model::walls::{Event, event};
use crate::route::basin::Outline;
use crate::route::path::Path;
use crate::route::world::World;

/// A first draft has legs of this share of the diagonal, unless the problem has finer features, and this many of them.
const FIRST_SIZE: f64 = 1.0 / 40.0;
const FIRST_LEGS: [f64; 2] = [12.0, 400.0];
/// Where the sites add less than this share to the signature's rate, they count as so many times wider.
const UNHEARD: [f64; 2] = [0.15, 3.0];

#[derive(Clone, Copy, Debug)]
pub(super) struct DraftLeg {
    /// The extent that it is meant to have, and so the scale at which it sees the fields.
    pub size: f64,
    /// Of its speed limits, across and upright: what one more unit of length through the water would save.
    pub multipliers: [f64; 2],
    /// What the same would save by a lower throttle.
    pub pull: f64,
    /// How hard its end presses on the domain's edge along each axis, for each unit of its size.
    pub pressures: Point,
}

/// Events in the frame, and the legs between them. No leg touches a wall.
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub(super) points: Vec<Event>,
    pub(super) legs: Vec<DraftLeg>,
    pub(super) deadline_multiplier: f64,
    /// What a second battery would save, at this margin.
    pub(super) battery_multiplier: f64,
    /// How many times stiffer than usual its slack speed limits are.
    pub(super) firmness: f64,
    /// The most time that it may take, whatever the deadline.
    pub(super) longest: f64,
    /// An estimate of the cost once it is flyable.
    pub cost: f64,
}

impl Draft {
    /// A few even legs along `seed`, whose own legs must be clear of the walls. `fineness` times the usual number.
    pub(super) fn along(seed: &Path, medium: &Medium, fineness: f64) -> Self {
        /// A leg ends early if the current changes along it by this share of the vehicle's speed.
        const UNEVEN: f64 = 0.3;
        /// A seed's times are as rough as its nodes, so a leg is slow only if it takes this many times the least.
        const SLOW: f64 = 1.4;
        let (problem, frame) = (&medium.world.problem, &medium.world.walls.frame);
        let points: Vec<Event> =
            seed.x.iter().zip(&seed.t).map(|(x, t)| event(frame.enter(*x), t / medium.time_unit)).collect();
        let length: f64 = points.windows(2).map(|ends| medium.extent(ends[0], ends[1])).sum();
        let sized = |feature: f64| {
            let size = (feature / medium.length_unit).min(FIRST_SIZE).min(length / FIRST_LEGS[0]);
            (size / fineness).max(length / FIRST_LEGS[1]).max(1e-8)
        };
        let tempo = medium.world.tempo.min(medium.world.rate_tempo);
        let sea = 1.5 * problem.flow_resolution.unwrap_or(f64::INFINITY).min(tempo * problem.top_speed());
        let site = 0.7 * medium.objective.allocation().and(problem.narrowest_site()).unwrap_or(f64::INFINITY);
        // An eye is rounded off over a leg's size, so long legs would promise a calmer wait than there is.
        let widening = if medium.world.eyes.is_empty() { UNHEARD[1] } else { 1.0 };
        let sizes = [sized(sea.min(site)), sized(sea.min(widening * site))];
        let is_unheard = |(x, t): (&Point, &f64)| {
            let rate = medium.objective.rate(problem, State { t: *t, ..(*x).into() }).at(problem.learning.variance);
            rate < (1.0 + UNHEARD[0]) * problem.rate_under(0.0, 0.0).nominal
        };
        let size_at: Vec<f64> =
            seed.x.iter().zip(&seed.t).map(|at| sizes[usize::from(sizes[1] > sizes[0] && is_unheard(at))]).collect();

        let mut draft = Self {
            points: vec![points[0]],
            legs: Vec::new(),
            deadline_multiplier: 0.0,
            battery_multiplier: 0.0,
            firmness: 1.0,
            longest: f64::INFINITY,
            cost: 0.0,
        };
        let mut from = 0;
        while from + 1 < points.len() {
            let current = |at: usize| problem.current(seed.x[at], seed.t[at]);
            let size_to = |to: usize| size_at[from..=to].iter().copied().fold(sizes[1], f64::min);
            // Jitter on the spot is a wait, however much the current changes there.
            let is_even = |to: usize| {
                let (extent, size) = (medium.extent(points[from], points[to]), size_to(to));
                extent <= 1.1 * size
                    && (extent < 0.3 * size || norm(sub(current(to), current(from))) < UNEVEN * problem.top_speed())
            };
            let farthest = (from + 1..points.len()).take_while(|&to| is_even(to)).last().unwrap_or(from + 1);
            let to =
                (from + 2..=farthest).rev().find(|&to| medium.is_clear(points[from], points[to])).unwrap_or(from + 1);
            let (extent, given) = (medium.extent(points[from], points[to]), points[to][3] - points[from][3]);
            // A long leg of the seed may pass a site between its ends.
            let size = if extent > 1.1 * size_to(to) { sizes[0] } else { size_to(to) };
            let duration = match medium.least_time(points[from], points[to], size).0 {
                _ if medium.moves => given.max(1e-3 * size),
                least if medium.has_throttle => given.max(least.min(3.0 * given)).max(0.05 * size),
                least if given > SLOW * least => given.max(0.05 * size),
                least => least.min(3.0 * given).max(0.05 * size),
            };
            let parts = (extent / (1.1 * size)).ceil().max(1.0);
            let leg = DraftLeg {
                size: (extent / parts).max(0.5 * size),
                multipliers: [0.0; 2],
                pull: 0.0,
                pressures: [0.0; 3],
            };
            draft.extend(point(points[to]), duration, leg, parts as usize, medium);
            from = to;
        }
        draft
    }

    /// Adds `leg`, ending at `end`, in `parts` of equal length. In a steady sea each is timed for its own current.
    pub(super) fn extend(&mut self, end: Point, duration: f64, leg: DraftLeg, parts: usize, medium: &Medium) {
        let first = self.legs.len();
        let (start, end) = (self.points[first], event(end, self.duration() + duration));
        self.points.extend((1..parts).map(|part| between(start, end, part as f64 / parts as f64)).chain([end]));
        self.legs.extend(std::iter::repeat_n(leg, parts));
        if parts == 1 {
            return;
        } else if medium.moves {
            return self.bend(first, medium);
        }
        let least: Vec<f64> =
            self.points[first..].windows(2).map(|ends| medium.least_time(ends[0], ends[1], leg.size).0).collect();
        let total: f64 = least.iter().sum();
        let (in_hand, hurry) = ((duration - total).max(0.0) / parts as f64, (duration / total).clamp(0.9, 1.0));
        for (number, least) in (first..).zip(least) {
            self.points[number + 1][3] = self.points[number][3] + (hurry * least + in_hand).max(0.01 * leg.size);
        }
    }

    /// Bends the equal legs from `first` on with the current, so that one heading flies them all, unless a wall is in
    /// the way. Left straight, every second one would be too fast.
    fn bend(&mut self, first: usize, medium: &Medium) {
        let (size, mut bent) = (self.legs[first].size, self.points[first..].to_vec());
        let currents: Vec<_> = bent.windows(2).map(|ends| medium.water(between(ends[0], ends[1], 0.5), size)).collect();
        let (metric, lasts, parts) = (medium.metric(bent[0][1]), self.lasts(first), currents.len());
        for k in 0..medium.throttled_axes() {
            let (mean, mut aside) = (currents.iter().map(|current| current[k]).sum::<f64>() / parts as f64, 0.0);
            for (point, current) in bent[1..parts].iter_mut().zip(&currents) {
                aside += lasts * (current[k] - mean) / metric[k];
                point[k] += aside;
            }
        }
        if bent.windows(2).all(|ends| medium.is_clear(ends[0], ends[1])) {
            self.points[first..].copy_from_slice(&bent);
        }
    }

    pub(super) fn emptied(&self) -> Self {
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
        let medium = Medium::new(world, Cost::Time, None);
        let mut path = Path::starting_at(world.problem.start_from(medium.position(self.points[0])));
        path.t.extend(self.points[1..].iter().map(|end| end[3] * medium.time_unit));
        path.x.extend(self.points[1..].iter().map(|end| medium.position(*end)));
        path
    }

    pub fn legs(&self) -> usize {
        self.legs.len()
    }

    pub fn outline(&self, world: &World) -> Outline {
        Outline::new(world, self.points.iter().map(|at| (point(*at), at[3])))
    }
}
