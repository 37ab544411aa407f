//! Damped Newton iterations on the merit, with the constraints' prices updated between them.

use super::draft::Draft;
use super::jet::Jet;
use super::merit::{Limit, Merit, Variables};
use super::riccati::{Stage, Step, newton_step};
use super::surroundings::Surroundings;
use crate::Cancel;
use crate::model::space::{Point, add, norm, scale, sub};
use std::array::from_fn;

const MOST_ITERATIONS: usize = 40;
/// Points can slide along the route almost for free; without some damping they would hunt for quadrature error.
const LEAST_DAMPING: f64 = 0.03;
const MOST_DAMPING: f64 = 1e8;
/// The most that one update multiplies a price by.
const MOST_PRICE_RISE: f64 = 4.0;
/// A draft whose prices pass this multiple of its mean cost rate cannot be made flyable.
const HOPELESS_PRICE: f64 = 1e5;

pub(super) struct Descent<'a> {
    pub around: &'a Surroundings<'a>,
    pub deadline: Option<f64>,
    /// The share of the cost that the barriers may add, and about the accuracy sought.
    pub softness: f64,
    pub cancel: &'a Cancel,
}

/// A draft's merit, and each leg's cost rate and excess length.
struct Measured {
    merit: f64,
    cost: f64,
    rates: Vec<f64>,
    excesses: Vec<f64>,
}

impl Descent<'_> {
    /// Improves `draft`. Returns `None` if it is hopeless, or the work was cancelled.
    pub fn run(&self, draft: &mut Draft) -> Option<()> {
        match self.around.problem.domain.dimensions {
            2 => self.iterate::<2, 6>(draft),
            _ => self.iterate::<3, 8>(draft),
        }
    }

    /// Gives a new draft its first cost and prices.
    pub fn price(&self, draft: &mut Draft) {
        draft.cost = 1.0;
        let merit = Merit::new(self.around, draft, &vec![1.0; draft.legs.len()], None, self.softness);
        let Measured { cost, rates, .. } = measure::<3>(&merit, draft);
        draft.cost = cost.max(1e-100);
        let is_pressed = self.deadline.is_some_and(|deadline| draft.duration() > 0.9 * deadline);
        draft.time_price = if is_pressed { 0.5 * cost / draft.duration() } else { 0.0 };
        draft.legs.iter_mut().zip(rates).for_each(|(leg, rate)| leg.price = rate + draft.time_price);
    }

    fn iterate<const D: usize, const N: usize>(&self, draft: &mut Draft) -> Option<()> {
        let mut rates = vec![0.0; draft.legs.len()];
        rates = measure::<D>(&Merit::new(self.around, draft, &rates, None, self.softness), draft).rates;
        let (mut damping, mut since_pricing, mut failures) = (LEAST_DAMPING, 0, 0);
        for _ in 0..MOST_ITERATIONS {
            self.cancel.check().ok()?;
            let merit = Merit::new(self.around, draft, &rates, self.deadline, self.softness);
            let stages = expand::<D, N>(&merit, draft);
            let lateness = merit.deadline.map_or([0.0; 3], |(deadline, limit)| limit.at(draft.duration() - deadline));
            let before = lateness[0] + stages.iter().map(|stage| stage.merit.value).sum::<f64>();
            let end_is_fixed = self.around.problem.target.radius == 0.0;
            let (step, slope) = loop {
                match newton_step(&stages, [lateness[1], lateness[2]], damping, end_is_fixed) {
                    Some(found) => break found,
                    None if damping < MOST_DAMPING => damping *= 4.0,
                    None => return Some(()),
                }
            };

            let (share, measured) = search::<D>(&merit, draft, &step, before, slope);
            let tolerance = 0.3 * self.softness * draft.cost;
            let gain = before - measured.merit;
            failures = if share < 0.3 && gain < 0.1 * tolerance { failures + 1 } else { 0 };
            let is_still = -slope * (1.0 + damping) < tolerance || failures >= 3;
            let adjustment = match share {
                1.0 => 0.3,
                ..0.3 => 5.0,
                _ => 1.5,
            };
            damping = (damping * adjustment).clamp(LEAST_DAMPING, MOST_DAMPING);
            since_pricing += 1;
            // Prices taken far from the merit's minimum would run away.
            if is_still || since_pricing >= 6 || (share == 1.0 && damping < 1.0 && -slope < 0.02 * draft.cost) {
                since_pricing = 0;
                let doubt = reprice(&merit, draft, &measured)?;
                if is_still && doubt < 2.0 * tolerance {
                    break;
                }
            }
            rates = measured.rates;
        }
        Some(())
    }
}

/// Takes the prices that the constraints now call for, and returns how much cost they left in doubt.
fn reprice(merit: &Merit, draft: &mut Draft, measured: &Measured) -> Option<f64> {
    let (mut net, mut gross, mut cost) = (0.0, 0.0, measured.cost);
    let mean_rate = measured.cost / draft.duration() + draft.time_price;
    let mut update = |price: &mut f64, limit: &Limit, excess: f64| {
        *price = limit.at(excess)[1].min(MOST_PRICE_RISE * price.max(mean_rate));
        let doubt = limit.doubt(excess);
        (net, gross) = (net + doubt, gross + doubt.abs());
        cost += *price * excess;
    };
    for ((leg, limit), excess) in draft.legs.iter_mut().zip(&merit.speed_limits).zip(&measured.excesses) {
        update(&mut leg.price, limit, *excess);
    }
    let duration = draft.duration();
    if let Some((deadline, limit)) = &merit.deadline {
        update(&mut draft.time_price, limit, duration - deadline);
    }
    draft.cost = cost.clamp(0.5 * measured.cost, 2.0 * measured.cost).max(1e-100);
    let mean_price = draft.legs.iter().map(|leg| leg.price * leg.duration).sum::<f64>() / duration;
    (mean_price < HOPELESS_PRICE * draft.cost / duration).then_some(net.abs() + 0.1 * gross)
}

fn measure<const D: usize>(merit: &Merit, draft: &Draft) -> Measured {
    let lateness = merit.deadline.map_or(0.0, |(deadline, limit)| limit.at(draft.duration() - deadline)[0]);
    let mut measured = Measured { merit: lateness, cost: 0.0, rates: Vec::new(), excesses: Vec::new() };
    let mut learnt = 0.0;
    for (number, (leg, ends)) in draft.legs.iter().zip(draft.points.windows(2)).enumerate() {
        let variables = Variables::<f64, D> {
            start: from_fn(|k| ends[0][k]),
            learnt,
            end: from_fn(|k| ends[1][k]),
            duration: leg.duration,
        };
        let terms = merit.leg(number, leg.size, &variables, &merit.around.means(ends[0], ends[1], leg.size));
        learnt += terms.learnt;
        measured.merit += terms.merit + merit.wall_barrier(ends[0], ends[1]);
        measured.cost += terms.cost;
        measured.rates.push(terms.cost / leg.duration);
        measured.excesses.push(terms.excess);
    }
    measured
}

/// Every leg to second order.
fn expand<const D: usize, const N: usize>(merit: &Merit, draft: &Draft) -> Vec<Stage<N>> {
    let mut stages: Vec<Stage<N>> = Vec::with_capacity(draft.legs.len());
    for (number, (leg, ends)) in draft.legs.iter().zip(draft.points.windows(2)).enumerate() {
        let variables = Variables::<Jet<N>, D> {
            start: from_fn(|k| Jet::variable(ends[0][k], k)),
            learnt: Jet::variable(stages.last().map_or(0.0, |stage| stage.learnt.value), D),
            end: from_fn(|k| Jet::variable(ends[1][k], D + 1 + k)),
            duration: Jet::variable(leg.duration, N - 1),
        };
        let mut terms =
            merit.leg(number, leg.size, &variables, &merit.around.mean_jets::<D, N>(ends[0], ends[1], leg.size));
        merit.add_wall_barrier(ends[0], ends[1], &mut terms.merit);
        // The curvature that damping must outweigh grows with the pull of the speed limit.
        let pull = merit.speed_limits[number].at(terms.excess)[1];
        let anchoring = pull * (leg.duration - 3.0 * leg.size).max(0.0) / (leg.size * leg.size);
        let damping = pull.max(merit.worths[number]) / leg.duration.clamp(0.3 * leg.size, 30.0 * leg.size);
        stages.push(Stage { merit: terms.merit, learnt: variables.learnt + terms.learnt, damping, anchoring });
    }
    stages
}

/// Moves `draft` along `step` as far as lowers the merit from `before`. Returns the share taken, perhaps 0.
fn search<const D: usize>(merit: &Merit, draft: &mut Draft, step: &Step, before: f64, slope: f64) -> (f64, Measured) {
    const MOST_TRIES: usize = 8;
    let moves: Vec<Point> = std::iter::once([0.0; 3])
        .chain(step.iter().map(|change| from_fn(|k| if k < D { change[k] } else { 0.0 })))
        .collect();
    // The expansion says nothing about a leg that changes by more than its own size.
    let strains = moves.windows(2).zip(&draft.legs).map(|(ends, leg)| norm(sub(ends[1], ends[0])) / leg.size);
    let mut share = 1.0 / strains.fold(1.0, f64::max);
    for _ in 0..MOST_TRIES {
        let mut trial = draft.clone();
        for (leg, change) in trial.legs.iter_mut().zip(step) {
            leg.duration = (leg.duration + share * change[D]).max(0.2 * leg.duration);
        }
        if move_clear(merit.around, &mut trial.points, &moves, share) {
            let measured = measure::<D>(merit, &trial);
            if measured.merit <= before + 0.02 * share * slope {
                *draft = trial;
                return (share, measured);
            }
        }
        share *= 0.4;
    }
    (0.0, measure::<D>(merit, draft))
}

/// Moves each point by `share` of its move, or by less where a leg would hit a wall, so that one corner
/// does not hold back the whole route. False if some leg is still not clear.
fn move_clear(around: &Surroundings, points: &mut [Point], moves: &[Point], share: f64) -> bool {
    const MOST_RETREATS: usize = 12;
    let (origins, mut shares) = (points.to_vec(), vec![share; points.len()]);
    for _ in 0..MOST_RETREATS {
        for (i, point) in points.iter_mut().enumerate() {
            *point = add(origins[i], scale(moves[i], shares[i]));
        }
        let blocked: Vec<usize> = (1..points.len()).filter(|&i| !around.is_clear(points[i - 1], points[i])).collect();
        if blocked.is_empty() {
            return true;
        }
        for end in blocked {
            let least = 0.5 * shares[end - 1].max(shares[end]);
            shares[end - 1..=end].iter_mut().for_each(|share| *share = share.min(least));
        }
    }
    false
}
