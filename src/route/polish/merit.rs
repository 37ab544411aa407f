//! The function that the polish minimises: the cost, plus a smooth term for each constraint.
//!
//! Speed limits and the deadline get an augmented Lagrangian with a logarithmic barrier on the slack, so a draft
//! may start out unflyable. The domain's edge and the target's rim get a stiff spring. Walls get a true barrier.

use super::draft::{Draft, Leg};
use super::jet::{Jet, Real};
use super::surroundings::{Fields, LEARNING, MANOEUVRE, NOMINAL, Surroundings};
use crate::model::learning::mean_decay;
use crate::model::space::{Point, lerp, nearest_share, norm, scale, sub};
use crate::model::walls::Wall;
use std::array::from_fn;

/// Time is charged at this share of the mean cost rate, so that a free wait is not taken.
const HASTE: f64 = 1e-6;

/// The term for a constraint `excess ≤ 0`.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub price: f64,
    stiffness: f64,
    barrier: f64,
}

impl Limit {
    /// The term and its two derivatives. The first derivative is the next estimate of the price.
    pub fn at(&self, excess: f64) -> [f64; 3] {
        let (pull, softness) = (self.price + self.stiffness * excess, 4.0 * self.stiffness * self.barrier);
        let spread = (pull * pull + softness).sqrt();
        let price = if pull > 0.0 { (pull + spread) / 2.0 } else { softness / (2.0 * (spread - pull)) };
        [self.barrier * price.ln() + price * price / (2.0 * self.stiffness), price, self.stiffness * price / spread]
    }

    /// The cost of the excess that the present price does not explain.
    pub fn doubt(&self, excess: f64) -> f64 {
        let price = self.at(excess)[1];
        price.max(self.price) * (price - self.price) / self.stiffness
    }
}

/// One leg's share of the merit.
pub(super) struct Terms<S> {
    /// Everything, the cost included.
    pub merit: S,
    pub cost: f64,
    /// The growth of P₀/P along the leg.
    pub learnt: S,
    /// The length through the water beyond what the vehicle can do.
    pub excess: f64,
}

/// The merit's weights, fixed while one step is sought.
pub(super) struct Merit<'a> {
    pub around: &'a Surroundings<'a>,
    pub deadline: Option<(f64, Limit)>,
    pub speed_limits: Vec<Limit>,
    /// What a unit of time on each leg is worth, roughly. It sets the scale of the leg's springs.
    pub worths: Vec<f64>,
    haste: f64,
    spring: f64,
    wall_weight: f64,
    wall_reach: f64,
}

impl<'a> Merit<'a> {
    /// `softness` is the share of the cost that the barriers may add. `rates` is each leg's cost per unit of time.
    pub fn new(
        around: &'a Surroundings<'a>,
        draft: &Draft,
        rates: &[f64],
        deadline: Option<f64>,
        softness: f64,
    ) -> Self {
        let duration = draft.duration();
        let (mean_rate, barrier) = (draft.cost / duration, softness * draft.cost);
        let worth = |(leg, rate): (&Leg, &f64)| leg.price.max(rate + draft.time_price).max(0.05 * mean_rate);
        // The share by which a limit gives when its price doubles. A rough draft needs more room.
        let give = (0.3 * softness.sqrt()).max(0.004);
        let worths: Vec<f64> = draft.legs.iter().zip(rates).map(worth).collect();
        let speed_limit = |(leg, worth): (&Leg, &f64)| Limit {
            price: leg.price,
            stiffness: worth / (give * leg.duration.clamp(0.1 * leg.size, 10.0 * leg.size)),
            barrier: barrier / draft.legs.len() as f64,
        };
        let stiffness = 4.0 * draft.time_price.max(0.2 * mean_rate) / (give * duration);
        let length: f64 = draft.legs.iter().map(|leg| leg.size).sum();
        Self {
            around,
            deadline: deadline.map(|time| (time, Limit { price: draft.time_price, stiffness, barrier: 0.1 * barrier })),
            speed_limits: draft.legs.iter().zip(&worths).map(speed_limit).collect(),
            worths,
            haste: HASTE * mean_rate,
            spring: 0.1 / softness,
            wall_weight: 0.2 * barrier,
            wall_reach: (2.0 * softness * length.min(1.0)).min(0.3 * length / draft.legs.len() as f64),
        }
    }

    /// The terms of leg `number` of `count`, walls apart, when P₀/P has grown by `learnt` before it.
    #[inline(always)]
    pub fn leg<S: Real, const D: usize>(
        &self,
        number: usize,
        size: f64,
        leg: &Variables<S, D>,
        means: &Fields<S>,
    ) -> Terms<S> {
        let Variables { start, end, duration, learnt: before } = leg;
        let (mut rate, mut learnt) = (means[NOMINAL], S::constant(0.0));
        if self.around.learns {
            learnt = *duration * means[LEARNING];
            let variance = (*before + 1.0).reciprocal();
            let growth = learnt * variance;
            rate = rate + means[MANOEUVRE] * (variance * growth.through(mean_decay_derivatives(growth.value())));
        } else if self.around.allocation.is_some() {
            rate = rate + means[MANOEUVRE];
        }
        let mut merit = *duration * (rate + self.haste);

        let offset = self.around.offset(start, end);
        let through_water = sum_of_squares(from_fn::<_, D, _>(|k| offset[k] - *duration * means[k]));
        // Equals |w| − h at full speed, and is smooth and convex everywhere.
        let excess = (through_water * duration.reciprocal() - *duration) * 0.5;
        merit = merit + excess.through(self.speed_limits[number].at(excess.value()));

        let stiffness = self.worths[number] / size;
        if let Some(stretch) = beyond(&offset, 1.5 * size) {
            merit = merit + stretch.squared() * (0.5 * stiffness);
        }
        let is_last = number + 1 == self.worths.len();
        for (coordinate, edge) in end.iter().zip(self.around.corner) {
            if let Some(outside) = beyond(&[*coordinate], edge) {
                merit = merit + outside.squared() * (0.5 * self.spring * stiffness);
            }
        }
        let target = self.around.problem.target;
        if is_last && target.radius > 0.0 {
            let center = self.around.walls.frame.enter(target.center);
            let to_center = self.around.offset(end, &from_fn(|k| S::constant(center[k])));
            if let Some(short) = beyond(&to_center, target.radius / self.around.length_unit) {
                merit = merit + short.squared() * (0.5 * self.spring * stiffness);
            }
        }
        Terms { merit, cost: duration.value() * rate.value(), learnt, excess: excess.value() }
    }

    /// Calls `touch` with the barrier, its two derivatives, the share along the leg and the way out, for each
    /// place where the leg from `a` to `b` comes near a wall.
    fn contacts(&self, a: Point, b: Point, mut touch: impl FnMut([f64; 3], f64, Point)) {
        let mut contact = |share: f64, away: Point, radius: f64, weight: f64| {
            let (distance, reach) = ((norm(away) - radius).max(1e-15), self.wall_reach);
            if distance < reach {
                let (x, weight) = (distance / reach, weight * self.wall_weight);
                let (left, log) = (1.0 - x, x.ln());
                let slope = 2.0 * left * log - left * left / x;
                let curvature = 4.0 * left / x + left * left / (x * x) - 2.0 * log;
                let barrier = [-left * left * log, slope / reach, curvature / (reach * reach)].map(|d| d * weight);
                touch(barrier, share, scale(away, 1.0 / norm(away).max(1e-15)));
            }
        };
        let from = |a: Point, b: Point, point: Point| {
            let share = nearest_share(a, b, point);
            (share, sub(lerp(a, b, share), point))
        };
        for wall in self.around.walls.near(a, b, self.wall_reach) {
            match *wall {
                Wall::Ball(ball) => {
                    let (share, away) = ball.closest(a, b);
                    contact(share, away, ball.radius, 1.0);
                }
                Wall::Edge(first, second) => {
                    // Each corner is met once for each of its two edges.
                    for (share, away) in
                        [first, second].map(|corner| from([a[0], a[1], 0.0], [b[0], b[1], 0.0], corner))
                    {
                        contact(share, away, 0.0, 0.5);
                    }
                    contact(1.0, sub(b, wall.nearest(b)), 0.0, 0.5);
                }
            }
        }
    }

    pub fn wall_barrier(&self, a: Point, b: Point) -> f64 {
        let mut sum = 0.0;
        self.contacts(a, b, |[barrier, ..], _, _| sum += barrier);
        sum
    }

    /// Adds the walls' barrier to `merit`. Its Hessian keeps only the convex part, across each wall.
    pub fn add_wall_barrier<const N: usize>(&self, a: Point, b: Point, merit: &mut Jet<N>) {
        self.contacts(a, b, |barrier, share, away| {
            let mut distance = Jet::constant(0.0);
            for (k, away) in away.iter().enumerate().take(N / 2 - 1) {
                (distance.gradient[k], distance.gradient[N / 2 + k]) = ((1.0 - share) * away, share * away);
            }
            *merit = *merit + distance.through(barrier);
        });
    }
}

/// What a leg's terms depend on, in the order of a jet's variables.
pub(super) struct Variables<S, const D: usize> {
    pub start: [S; D],
    pub learnt: S,
    pub end: [S; D],
    pub duration: S,
}

#[inline(always)]
fn sum_of_squares<S: Real, const D: usize>(vector: [S; D]) -> S {
    vector[1..].iter().fold(vector[0].squared(), |sum, component| sum + component.squared())
}

/// How much longer `vector` is than `length`, if it is.
#[inline(always)]
fn beyond<S: Real, const D: usize>(vector: &[S; D], length: f64) -> Option<S> {
    let squared: f64 = vector.iter().map(|component| component.value().powi(2)).sum();
    (squared > length * length).then(|| sum_of_squares(*vector).root() + -length)
}

fn mean_decay_derivatives(growth: f64) -> [f64; 3] {
    let mean = mean_decay(growth);
    if growth < 1e-3 {
        return [mean, -0.5 + 2.0 * growth / 3.0, 2.0 / 3.0];
    }
    let last = 1.0 / (1.0 + growth);
    let slope = (last - mean) / growth;
    [mean, slope, (-last * last - 2.0 * slope) / growth]
}
