//! Newton iterations on the merit, damped as by Levenberg (1944) and Marquardt (1963),
//! with the constraints' multipliers updated between them.

use super::draft::Draft;
use super::expansion::{Stage, expand, slot};
use super::medium::{Medium, point};
use super::merit::{Merit, Penalty, Share};
use super::riccati::newton_step;
use super::sliding::Sliding;
use super::trust::{Trust, TrustTrial};
use crate::Cancel;
use crate::model::space::norm;
use crate::model::walls::Event;
use std::array::from_fn;

const MOST_ITERATIONS: usize = 40;
/// Steps tried from one expansion, each with more damping than the last.
const MOST_TRIES: usize = 7;
/// After so many, ends on lines are held: one may lie at a corner, where sliding either way loses.
const SLIDING_TRIES: usize = 3;
/// Points can slide along the route almost for free; without some damping they would hunt for quadrature error.
const LEAST_DAMPING: f64 = 0.03;
const MOST_DAMPING: f64 = 1e8;
/// A leg is stiffened if its expansion is wrong by this share of the whole step's expected gain.
const TELLING_ERROR: f64 = 0.02;
/// The most that one update multiplies a multiplier by.
const MOST_RISE: f64 = 4.0;
/// A draft whose multipliers pass this multiple of its mean cost rate cannot be made flyable.
const HOPELESS: f64 = 1e5;
/// Where a strong current binds a few legs hard, their slack neighbours can take over the excess in turn. So if this
/// share of the cost stays unexplained, slack limits are made so many times firmer, up to the second number.
const SLIPPING: f64 = 0.03;
const FIRMER: [f64; 2] = [5.0, 300.0];
/// A leg that lasts this share of its size stalls every step, and the run ends so that it can be merged.
const COLLAPSED: f64 = 1e-5;
/// In a moving sea the legs can creep along a forecast's kinks for ever, each step promising about this share of the cost.
/// In a plane that gains next to nothing. Along a sea floor it can gain 0.3%, so there it is let run.
const CREEP: f64 = 6e-5;
/// Keeps the merit's scales finite when nothing leaks.
const LEAST_COST: f64 = 1e-100;

/// How a descent ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Converged,
    OutOfSteps,
    /// The draft cannot be made flyable, or the work was cancelled.
    Failed,
}

pub(super) struct Descent<'a> {
    pub medium: &'a Medium<'a>,
    pub deadline: Option<f64>,
    /// The share of the cost that the barriers may add, and about the accuracy sought.
    pub tolerance: f64,
    pub cancel: &'a Cancel,
}

fn rates(draft: &Draft, shares: &[Share]) -> Vec<f64> {
    shares.iter().enumerate().map(|(leg, share)| share.cost / draft.lasts(leg)).collect()
}

fn total(shares: &[Share], part: impl Fn(&Share) -> f64) -> f64 {
    shares.iter().map(part).sum()
}

impl Descent<'_> {
    pub fn run(&self, draft: &mut Draft) -> Status {
        match self.medium.world.problem.domain.dimensions {
            2 => self.iterate::<3, 7>(draft),
            _ => self.iterate::<4, 9>(draft),
        }
    }

    fn unweighted_shares(&self, draft: &Draft) -> Vec<Share> {
        Merit::new(self.medium, draft, &[], None, self.tolerance).shares(draft, None)
    }

    /// What `draft` costs as it stands.
    pub fn measure(&self, draft: &Draft) -> f64 {
        total(&self.unweighted_shares(draft), |share| share.cost)
    }

    /// Gives a new draft its first cost and multipliers.
    pub fn prime(&self, draft: &mut Draft, urgency: f64) {
        draft.cost = 1.0;
        let shares = self.unweighted_shares(draft);
        draft.cost = total(&shares, |share| share.cost).max(LEAST_COST);
        let is_pressed = self.deadline.is_some_and(|deadline| draft.duration() > 0.9 * deadline);
        draft.deadline_multiplier = if is_pressed { urgency * draft.cost / draft.duration() } else { 0.0 };
        let is_spent = total(&shares, |share| share.drained) > 0.9;
        draft.battery_multiplier = if is_spent { 0.3 * draft.cost } else { 0.0 };
        for ((rate, leg), share) in rates(draft, &shares).into_iter().zip(&mut draft.legs).zip(&shares) {
            leg.multipliers = [if share.effort < 0.8 { 0.0 } else { rate + draft.deadline_multiplier }, 0.0];
        }
    }

    fn iterate<const K: usize, const N: usize>(&self, draft: &mut Draft) -> Status {
        let mut shares = self.unweighted_shares(draft);
        let mut stepper = Stepper::<K> { damping: LEAST_DAMPING, trust: vec![Trust::FULL; draft.legs.len()] };
        let (mut since_update, mut stalls, mut last_residual) = (0, 0, f64::INFINITY);
        let creep = if self.medium.moves && K == 3 { CREEP } else { 0.0 };
        for _ in 0..MOST_ITERATIONS {
            if self.cancel.is_cancelled() {
                return Status::Failed;
            }
            let merit = Merit::new(self.medium, draft, &shares, self.deadline, self.tolerance);
            shares = merit.shares(draft, Some(&shares));
            let enough = 0.3 * self.tolerance * draft.cost;
            let Some(step) = stepper.step::<N>(&merit, draft, &mut shares, enough) else { return Status::Failed };

            stalls = if step.gain < 0.1 * enough { stalls + 1 } else { 0 };
            let is_still = step.promise < enough.max(creep * draft.cost) || stalls >= 3;
            since_update += 1;
            // Multipliers taken far from the merit's minimum would run away.
            if is_still || since_update >= 6 || (step.is_full && step.promise < 0.02 * draft.cost) {
                since_update = 0;
                match update_multipliers(&merit, draft, &shares) {
                    None => return Status::Failed,
                    Some(residual) if is_still && residual < 2.0 * enough => return Status::Converged,
                    Some(residual) => {
                        if residual > (SLIPPING * draft.cost).max(0.5 * last_residual) {
                            draft.firmness = (FIRMER[0] * draft.firmness).min(FIRMER[1]);
                        }
                        last_residual = residual;
                    }
                }
            }
            if (0..draft.legs.len()).any(|leg| draft.lasts(leg) < COLLAPSED * draft.legs[leg].size) {
                break;
            }
        }
        Status::OutOfSteps
    }
}

/// What is carried from one step to the next.
struct Stepper<const K: usize> {
    damping: f64,
    trust: Vec<Trust<K>>,
}

struct NewtonStep {
    /// About how much an undamped step could gain.
    promise: f64,
    gain: f64,
    is_full: bool,
}

impl<const K: usize> Stepper<K> {
    /// Moves `draft` if that lowers the merit. `None` if the merit has no expansion there.
    fn step<const N: usize>(
        &mut self,
        merit: &Merit,
        draft: &mut Draft,
        shares: &mut Vec<Share>,
        enough: f64,
    ) -> Option<NewtonStep> {
        let (problem, stages) = (&merit.medium.world.problem, expand::<K, N>(merit, draft, shares));
        let (target, before) = (&problem.target, merit.total(shares));
        draft.legs.iter_mut().zip(&stages).for_each(|(leg, stage)| leg.pull = stage.pull);
        let is_free = from_fn(|k| match slot::<K>(k) {
            3 => true,
            2 => target.is_upright || (target.radius > 0.0 && !target.is_flat(&problem.domain)),
            _ => target.radius > 0.0,
        });
        let (mut promise, mut caution) = (f64::INFINITY, 1.0);
        let (mut sliding, stiffness) =
            (Sliding::of(merit.medium, draft), merit.battery.map_or(0.0, |(_, [_, curvature])| curvature));
        for attempt in 0..MOST_TRIES {
            if attempt == SLIDING_TRIES {
                sliding.hold();
            }
            let (mut step, mut slope) = self.solve(&stages, is_free, &sliding, stiffness)?;
            while sliding.stop_at_limits(merit.medium, draft, &step) {
                (step, slope) = self.solve(&stages, is_free, &sliding, stiffness)?;
            }
            promise = -slope * (1.0 + self.damping);
            let (length, trial) = draft.moved(merit.medium, &step, caution);
            if let Some(trial) = trial {
                let found = merit.shares(&trial, None);
                let gain = before - merit.total(&found);
                let (expected, is_taken) = (-length * slope, gain >= -0.02 * length * slope);
                if is_taken {
                    self.trust.iter_mut().for_each(Trust::fade);
                }
                if gain < 0.3 * expected {
                    let tried = TrustTrial { drafts: [draft, &trial], shares: [shares, &found] };
                    for (leg, (trust, stage)) in self.trust.iter_mut().zip(&stages).enumerate() {
                        trust.learn(merit.medium, stage, leg, &tried, TELLING_ERROR * expected);
                    }
                }
                if is_taken {
                    let adjustment = if length == 1.0 && attempt == 0 {
                        0.3
                    } else if length < 0.3 {
                        3.0
                    } else {
                        1.0
                    };
                    let is_full = length == 1.0 && self.damping < 3.0;
                    self.damping = (self.damping * adjustment).max(LEAST_DAMPING);
                    (*draft, *shares) = (trial, found);
                    return Some(NewtonStep { promise, gain, is_full });
                }
            }
            if promise < enough {
                break;
            }
            // The first failure may be a few legs' fault; later ones are everyone's.
            if attempt > 0 {
                (self.damping, caution) = (2.0 * self.damping, 0.5 * length);
            }
        }
        Some(NewtonStep { promise, gain: 0.0, is_full: false })
    }

    /// The step in each point, the start included, with as much damping as makes the Hessian positive definite.
    fn solve<const N: usize>(
        &mut self,
        stages: &[Stage<K, N>],
        is_free: [bool; K],
        sliding: &Sliding,
        stiffness: f64,
    ) -> Option<(Vec<Event>, f64)> {
        while self.damping < MOST_DAMPING {
            let hessian = |leg: usize| {
                let mut hessian = self.trust[leg].hessian(&stages[leg], self.damping);
                sliding.stiffen(&mut hessian, stages, leg, self.damping);
                hessian
            };
            if let Some((step, slope)) = newton_step(stages, hessian, sliding.freedoms(is_free), stiffness) {
                let event =
                    |change: [f64; K]| [change[0], change[1], if K == 4 { change[2] } else { 0.0 }, change[K - 1]];
                return Some((step.into_iter().map(event).collect(), slope));
            }
            self.damping *= 4.0;
        }
        None
    }
}

impl Draft {
    /// The share of `step` that can be taken, up to `most`, and the draft after it unless some leg is then not clear.
    ///
    /// A point moves by less where a leg would hit a wall, so that one corner does not hold back the whole route.
    fn moved(&self, medium: &Medium, step: &[Event], most: f64) -> (f64, Option<Self>) {
        const MOST_RETREATS: usize = 12;
        /// No leg loses more than this share of its duration in one step.
        const MOST_HURRY: f64 = 0.8;
        // The expansion says nothing about a leg that changes by more than its own size.
        let strain = |(ends, leg): (&[Event], &super::draft::DraftLeg)| {
            norm(point(from_fn(|k| ends[1][k] - ends[0][k]))) / leg.size
        };
        let length = most.min(1.0 / step.windows(2).zip(&self.legs).map(strain).fold(1.0, f64::max));
        let (mut trial, mut shares) = (self.clone(), vec![length; step.len()]);
        for _ in 0..MOST_RETREATS {
            trial.points[0] = medium.on_line(0, from_fn(|k| self.points[0][k] + shares[0] * step[0][k]));
            for i in 1..step.len() {
                trial.points[i] = from_fn(|k| self.points[i][k] + shares[i] * step[i][k]);
                let lasts = self.lasts(i - 1);
                if medium.moves {
                    trial.points[i][3] = trial.points[i][3].max(trial.points[i - 1][3] + (1.0 - MOST_HURRY) * lasts);
                } else {
                    let change = shares[i - 1].min(shares[i]) * (step[i][3] - step[i - 1][3]);
                    trial.points[i][3] = trial.points[i - 1][3] + lasts + change.max(-MOST_HURRY * lasts);
                }
            }
            trial.points[step.len() - 1] = medium.on_line(1, trial.points[step.len() - 1]);
            let blocked: Vec<usize> =
                (1..step.len()).filter(|&i| !medium.is_clear(trial.points[i - 1], trial.points[i])).collect();
            if blocked.is_empty() {
                return (length, Some(trial));
            }
            for end in blocked {
                let least = 0.5 * shares[end - 1].max(shares[end]);
                shares[end - 1..=end].iter_mut().for_each(|share| *share = share.min(least));
            }
        }
        (length, None)
    }
}

/// Takes the multipliers that the constraints now call for, and returns how much cost they left unexplained.
fn update_multipliers(merit: &Merit, draft: &mut Draft, shares: &[Share]) -> Option<f64> {
    let (measured, duration) = (total(shares, |share| share.cost), draft.duration());
    let (mut net, mut gross, mut cost) = (0.0, 0.0, measured);
    let mean_rate = (measured + draft.battery_multiplier) / duration + draft.deadline_multiplier;
    let mut update = |multiplier: &mut f64, penalty: &Penalty, excess: f64, usual: f64| {
        *multiplier = penalty.at(excess)[1].min(MOST_RISE * multiplier.max(usual));
        let residual = penalty.residual(excess);
        (net, gross) = (net + residual, gross + residual.abs());
        cost += *multiplier * excess;
    };
    for ((leg, penalties), share) in draft.legs.iter_mut().zip(&merit.speed_limits).zip(shares) {
        (0..merit.limited_axes().len())
            .for_each(|i| update(&mut leg.multipliers[i], &penalties[i], share.excess[i], mean_rate));
    }
    if let Some((deadline, penalty)) = &merit.deadline {
        update(&mut draft.deadline_multiplier, penalty, duration - deadline, mean_rate);
    }
    if let Some((penalty, _)) = &merit.battery {
        update(&mut draft.battery_multiplier, penalty, total(shares, |share| share.drained) - 1.0, measured);
    }
    for leg in 0..draft.legs.len() {
        let (forces, end) = (merit.edge_forces(draft, leg), draft.points[leg + 1]);
        let trespass: f64 = (0..3).map(|k| forces[k] * (end[k].abs() - merit.medium.corner[k])).sum();
        (cost, net, gross) = (cost + trespass, net + trespass, gross + trespass.abs());
        draft.legs[leg].pressures = forces.map(|force| force / draft.legs[leg].size);
    }
    draft.cost = cost.max(0.5 * measured).min(2.0 * measured).max(LEAST_COST);
    let weighted: f64 =
        draft.legs.iter().enumerate().map(|(number, leg)| leg.multipliers[0] * draft.lasts(number)).sum();
    (weighted + draft.battery_multiplier < HOPELESS * draft.cost).then_some(net.abs() + 0.1 * gross)
}
