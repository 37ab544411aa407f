//! The problem as the polish sees it: in the walls' frame, where the diagonal and the vehicle's speed are both 1.

use crate::model::cost::{Cost, State};
use crate::model::jet::Real;
use crate::model::learning::{Evolved, evolve};
use crate::model::rate_slopes::Slopes;
use crate::model::space::{GAUSS, Point, lerp, norm, scale, sub};
use crate::model::tangent::Tangent;
use crate::model::walls::{Event, event};
use crate::model::zermelo::Speeds;
use crate::route::world::World;
use crate::solver::march::rates::NEGLIGIBLE_LEAKAGE;
use std::array::from_fn;

/// The fields that a leg feels: the current's three components, as shares of the vehicle's speeds, then these.
pub(super) type Conditions = [f64; 6];
/// The growth of P₀/P per unit of time.
pub(super) const LEARNING: usize = 3;
pub(super) const NOMINAL: usize = 4;
/// The manoeuvre part of the leakage rate at P₀.
pub(super) const MANOEUVRE: usize = 5;

#[derive(Clone)]
pub(super) struct Medium<'a> {
    pub world: &'a World,
    pub objective: Cost<'a>,
    /// The domain's diagonal.
    pub length_unit: f64,
    pub time_unit: f64,
    /// The domain is the box from −`corner` to `corner`.
    pub corner: Point,
    pub moves: bool,
    /// Whether the rates change in time, and whether they or the energy that counts depend on the throttle.
    pub rates_move: bool,
    pub has_throttle: bool,
    /// The most energy that a route may use, if that is to be kept.
    pub battery: Option<f64>,
    /// The growth of P₀/P by the departure, and the rate at which P returns to P₀.
    pub learnt: f64,
    fading: f64,
    /// The vehicle's limits once the third axis is scaled so that both are 1.
    pub speeds: Speeds,
    /// What scales it so.
    third: f64,
    learns: bool,
    /// Whether a wait in an eye may learn as much as the eye's fastest side tells. That overstates it, but holds it there.
    favours_eyes: bool,
    eyes: Vec<Point>,
}

pub(super) fn point(at: Event) -> Point {
    [at[0], at[1], at[2]]
}

pub(super) fn between(a: Event, b: Event, share: f64) -> Event {
    from_fn(|k| a[k] + share * (b[k] - a[k]))
}

impl<'a> Medium<'a> {
    pub fn new(world: &'a World, objective: Cost<'a>, battery: Option<f64>) -> Self {
        let (problem, frame) = (&world.problem, &world.walls.frame);
        let length_unit = problem.domain.diagonal();
        Self {
            world,
            objective,
            length_unit,
            time_unit: length_unit / problem.top_speed(),
            corner: frame.enter(problem.domain.max),
            moves: problem.moves(),
            rates_move: objective.allocation().is_some() && problem.rates_move(),
            has_throttle: objective.throttle_exponent(problem, battery.is_some()).is_some(),
            battery,
            learnt: 1.0 / problem.learning.start - 1.0,
            fading: 2.0 * length_unit / problem.top_speed() / problem.learning.memory,
            speeds: Speeds { top: 1.0, vertical: problem.vertical_speed.map(|_| 1.0) },
            third: problem.speed / problem.vertical_speed.unwrap_or(problem.speed),
            learns: objective.allocation().is_some() && problem.learns(),
            favours_eyes: false,
            eyes: world.eyes.iter().map(|eye| frame.enter(eye.center)).collect(),
        }
    }

    /// The same but favouring its eyes, if that changes anything.
    pub fn favouring_eyes(&self) -> Option<Self> {
        (self.learns && !self.eyes.is_empty()).then(|| Self { favours_eyes: true, ..self.clone() })
    }

    /// The position of a point of the frame, kept inside the domain.
    pub fn position(&self, at: Event) -> Point {
        self.world.problem.domain.clamp(self.world.walls.frame.leave(point(at)))
    }

    /// Whether a leg is clear of the walls, both as it is and once it is kept inside the domain.
    pub fn is_clear(&self, a: Event, b: Event) -> bool {
        let inside = |at: Event| from_fn(|k| at[k].clamp(-self.corner[k], self.corner[k]));
        let is_clear = |p: Point, q: Point| self.world.walls.is_clear_in_frame_at(p, q, [a[3], b[3]]);
        self.world.walls.is_empty()
            || (is_clear(point(a), point(b))
                && ([inside(a), inside(b)] == [point(a), point(b)] || is_clear(inside(a), inside(b))))
    }

    /// The fields at an event, with the swirl of an eye rounded off over `size`. The last two are left at 0.
    #[inline(never)]
    pub fn water(&self, at: Event, size: f64) -> Conditions {
        let (x, t) = (self.world.walls.frame.leave(point(at)), at[3] * self.time_unit);
        self.water_in(self.world.problem.velocity(x, t), at, size)
    }

    /// The forecast around an event, if it can say.
    pub fn tangent(&self, at: Event) -> Option<Tangent> {
        self.world.problem.tangent(self.world.walls.frame.leave(point(at)), at[3] * self.time_unit)
    }

    /// The event two `steps` from `center`, each an axis and a length, and its [water](Self::water).
    #[inline(always)]
    pub fn water_beside(
        &self,
        mut center: Event,
        tangent: Option<&Tangent>,
        steps: [(usize, f64); 2],
        size: f64,
    ) -> (Event, Conditions) {
        let units = event(self.world.walls.frame.leave_step([1.0; 3]), self.time_unit);
        steps.iter().for_each(|(axis, by)| center[*axis] += by);
        let known = tangent.and_then(|tangent| tangent.after(steps.map(|(axis, by)| (axis, by * units[axis]))));
        (
            center,
            known.map_or_else(
                || self.water(center, size),
                |[east, north]| self.water_in([east, north, 0.0], center, size),
            ),
        )
    }

    #[inline(always)]
    fn water_in(&self, mut velocity: Point, at: Event, size: f64) -> Conditions {
        let (problem, t) = (&self.world.problem, at[3] * self.time_unit);
        let x = self.world.walls.frame.leave(point(at));
        let mut felt = if self.learns { norm(velocity) } else { 0.0 };
        for (eye, center) in self.world.eyes.iter().zip(&self.eyes) {
            let q = ((at[0] - center[0]).powi(2) + (at[1] - center[1]).powi(2)) / (size * size);
            if q < 1.0 {
                let background = eye.background(problem, x, t);
                if self.learns && !self.favours_eyes {
                    // A wait here is flown by holding station or by circling, and neither stays on the fastest side.
                    let all_round = norm(background).hypot(norm(sub(velocity, background)));
                    felt -= (felt - all_round.max(problem.speed)).max(0.0) * (1.0 - q * q * (3.0 - 2.0 * q));
                }
                // Meets 1 at the core's edge with two continuous derivatives.
                velocity = lerp(background, velocity, q.sqrt() * (15.0 - 10.0 * q + 3.0 * q * q) / 8.0);
            }
        }
        let information = if self.learns { problem.information_rate(x, t, felt) } else { 0.0 };
        let [east, north, third] = scale(velocity, 1.0 / problem.speed);
        [
            east,
            north,
            third * self.third,
            problem.learning.rate * problem.learning.variance * information * self.time_unit,
            0.0,
            0.0,
        ]
    }

    /// The throttle on a leg whose `effort` is the square of its share of the speed that a plan may use.
    #[inline]
    fn throttle(&self, effort: f64) -> f64 {
        effort.max(0.0).sqrt() * (1.0 - self.world.problem.reserve)
    }

    fn state(&self, at: Event, effort: f64) -> State {
        let throttle = if self.has_throttle { self.throttle(effort) } else { 1.0 };
        State { x: self.world.walls.frame.leave(point(at)), t: at[3] * self.time_unit, throttle }
    }

    /// `fields`, with the last two those at an event.
    #[inline]
    pub fn rated(&self, mut fields: Conditions, at: Event, effort: f64) -> Conditions {
        let (problem, unit) = (&self.world.problem, self.time_unit);
        [fields[NOMINAL], fields[MANOEUVRE]] = if self.objective.is_time() {
            [1.0, 0.0]
        } else {
            let rate = self.objective.rate(problem, self.state(at, effort));
            [rate.nominal * unit + NEGLIGIBLE_LEAKAGE, rate.manoeuvre * problem.learning.variance * unit]
        };
        fields
    }

    /// Every field at an event.
    #[inline]
    pub fn at(&self, at: Event, size: f64, effort: f64) -> Conditions {
        self.rated(self.water(at, size), at, effort)
    }

    /// The share of the battery that a unit of time takes; 0 if there is none to keep.
    #[inline]
    pub fn drain(&self, effort: f64) -> f64 {
        self.battery
            .map_or(0.0, |battery| self.world.problem.drive.power_at(self.throttle(effort)) * self.time_unit / battery)
    }

    /// The slopes in the frame of the last two fields, if they have a closed form. Kinks are evened out over `step`.
    pub fn rate_slopes(&self, at: Event, effort: f64, step: f64) -> Option<[Slopes; 2]> {
        let (problem, frame) = (&self.world.problem, &self.world.walls.frame);
        let Some(allocation) = self.objective.allocation() else { return Some(Default::default()) };
        let lengths = frame.leave_step([1.0; 3]);
        let mut rates =
            problem.rate_slopes(allocation, self.state(at, effort), [step * self.length_unit, step * lengths[2]])?;
        for (slopes, unit) in rates.iter_mut().zip([self.time_unit, self.time_unit * problem.learning.variance]) {
            for (i, length) in lengths.into_iter().enumerate() {
                slopes.gradient[i] *= unit * length;
                slopes.hessian[i] = from_fn(|j| slopes.hessian[i][j] * unit * length * lengths[j]);
            }
        }
        Some(rates)
    }

    /// The axes along which swimming counts towards the throttle.
    pub fn throttled_axes(&self) -> usize {
        if self.speeds.vertical.is_some() { 2 } else { self.world.problem.domain.dimensions }
    }

    /// The squared share of its speed that the vehicle needs for the leg from `a` to `b` in the current of `fields`.
    #[inline]
    pub fn effort(&self, a: Event, b: Event, fields: &Conditions) -> f64 {
        if !self.has_throttle {
            return 1.0;
        }
        let offset = self.offset(a, b);
        (0..self.throttled_axes()).map(|k| (offset[k] / (b[3] - a[3]) - fields[k]).powi(2)).sum()
    }

    /// The fields at a leg's two Gauss points, and its effort.
    pub fn along(&self, a: Event, b: Event, size: f64) -> ([Conditions; 2], f64) {
        let waters = GAUSS.map(|share| self.water(between(a, b, share), size));
        let effort = self.effort(a, b, &mean(&waters));
        (from_fn(|point| self.rated(waters[point], between(a, b, GAUSS[point]), effort)), effort)
    }

    /// P/P₀ over a leg that lasts `duration`, when P₀/P has grown by `learnt` before it and would by `gained` on it.
    /// Its `last` is the growth by its end.
    #[inline]
    pub fn variance<T: Real>(&self, [learnt, gained, duration]: [T; 3]) -> Evolved<T> {
        let one = T::from(1.0);
        if self.fading == 0.0 && gained.value() == 0.0 && !self.learns {
            return Evolved { mean: (one + learnt).inverse(), last: learnt };
        }
        let Evolved { mean, last } = evolve((one + learnt).inverse(), gained, duration * T::from(self.fading));
        Evolved { mean, last: if self.fading == 0.0 { learnt + gained } else { last.inverse() - one } }
    }

    /// The cost of a leg with the `means` that lasts `duration`, and the growth of P₀/P by its end, from `learnt`.
    #[inline]
    pub fn leg_cost(&self, means: &Conditions, duration: f64, learnt: f64) -> (f64, f64) {
        let variance = self.variance([learnt, duration * means[LEARNING], duration]);
        (duration * (means[NOMINAL] + means[MANOEUVRE] * variance.mean), variance.last)
    }

    /// The length, in units of what the vehicle swims in a unit of time, of one unit along each axis at `north`.
    pub fn metric(&self, north: f64) -> Point {
        let (domain, frame) = (&self.world.problem.domain, &self.world.walls.frame);
        if !domain.is_geographic() {
            return [1.0, 1.0, self.third];
        }
        let metric = domain.coordinates.metric(frame.leave([0.0, north, 0.0]));
        from_fn(|k| metric[k] * [1.0, 1.0, self.third][k] / (frame.scale[k] * self.length_unit))
    }

    /// The displacement from `a` to `b` in those units.
    pub fn offset(&self, a: Event, b: Event) -> Point {
        let metric = self.metric(a[1].midpoint(b[1]));
        from_fn(|k| (b[k] - a[k]) * metric[k])
    }

    /// The least time for a leg in its mean current, and the length that the vehicle would then still lack.
    pub fn least_time(&self, a: Event, b: Event, size: f64) -> (f64, f64) {
        let [first, second] = GAUSS.map(|share| self.water(between(a, b, share), size));
        self.speeds.closest_approach(self.offset(a, b), from_fn(|k| first[k].midpoint(second[k])))
    }

    /// How much of the fields a leg passes: its length in the frame or, in a moving sea, its duration if that is more.
    pub fn extent(&self, a: Event, b: Event) -> f64 {
        norm(sub(point(b), point(a))).max(if self.moves { b[3] - a[3] } else { 0.0 })
    }
}

pub(super) fn mean([first, second]: &[Conditions; 2]) -> Conditions {
    from_fn(|field| 0.5 * (first[field] + second[field]))
}
