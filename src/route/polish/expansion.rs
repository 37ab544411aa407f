//! The merit to second order, leg by leg.
//!
//! A leg has `N` variables: the `K` coordinates of its start, of which time is the last, then what has been learnt
//! before it, then the coordinates of its end. The current's derivatives are differences, and so are those of
//! a site with no closed form; the rest are exact.

use super::draft::Draft;
use super::medium::{Conditions, LEARNING, MANOEUVRE, Medium, NOMINAL, between, mean};
use super::merit::{Merit, Share};
use crate::model::jet::Jet;
use crate::model::space::GAUSS;
use crate::model::walls::Event;
use rayon::prelude::*;
use std::array::from_fn;

/// Differences are taken this share of a leg apart, which also evens out the kinks of a gridded current.
const DIFFERENCE_STEP: f64 = 0.05;
/// And in the effort, this share of it apart.
const EFFORT_STEP: f64 = 0.01;
/// A leg counts as making this much effort at least, since a power of the throttle need not be smooth at rest.
const LEAST_EFFORT: f64 = 1e-4;

/// Fewer legs are done sooner than another thread wakes.
const LEGS_PER_TASK: usize = 32;

pub(super) type Matrix<const N: usize> = [[f64; N]; N];

/// Where coordinate `k` of `K` stands in an [`Event`].
pub(super) const fn slot<const K: usize>(k: usize) -> usize {
    if k + 1 == K { 3 } else { k }
}

/// The fields' part of the merit at one Gauss point.
#[derive(Clone, Copy)]
pub(super) struct Local<const K: usize> {
    pub gradient: [f64; K],
    pub hessian: Matrix<K>,
}

/// One leg, to second order.
pub(super) struct Stage<const K: usize, const N: usize> {
    pub gradient: [f64; N],
    /// With the curvature of the learning, weighted by `adjoint`.
    pub hessian: Matrix<N>,
    /// The gradient of what has been learnt by its end.
    pub learnt: [f64; N],
    /// The gradient of the share of the battery that it takes.
    pub drained: [f64; N],
    /// What a swim of one unit less would save, by a lower throttle.
    pub pull: f64,
    /// What a unit more learnt is worth to the later legs.
    pub adjoint: f64,
    /// What a unit of each field at one Gauss point is worth.
    pub weights: Conditions,
    pub locals: [Local<K>; 2],
    /// How hard it resists a change of its shape, and of its duration, by itself.
    pub stiffness: [f64; 2],
}

#[inline(always)]
pub(super) fn add_outer<const N: usize>(matrix: &mut Matrix<N>, factor: f64, left: &[f64; N], right: &[f64; N]) {
    for (row, left) in matrix.iter_mut().zip(left) {
        *row = from_fn(|j| row[j] + factor * left * right[j]);
    }
}

/// Adds a matrix over one event to a leg's, when the event is the ends' sum with `weights`.
#[inline(always)]
pub(super) fn add_local<const K: usize, const N: usize>(matrix: &mut Matrix<N>, local: &Matrix<K>, weights: [f64; 2]) {
    for (row_end, column_end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let weight = weights[row_end] * weights[column_end];
        for (i, local) in local.iter().enumerate() {
            let row = &mut matrix[row_end * (K + 1) + i][column_end * (K + 1)..];
            row.iter_mut().zip(local).for_each(|(entry, local)| *entry += weight * local);
        }
    }
}

/// The fields around one Gauss point.
struct Differences<const K: usize> {
    slopes: [Conditions; K],
    curvatures: [[Conditions; K]; K],
    /// The first two derivatives in the effort, and those of the first along each coordinate. All 0 with no throttle.
    by_effort: [Conditions; 2],
    twists: [Conditions; K],
}

/// The efforts at which differences are taken round `effort`, and their spacing.
fn efforts_around(effort: f64) -> ([f64; 3], f64) {
    let middle = effort.max(LEAST_EFFORT);
    ([1.0 - EFFORT_STEP, 1.0, 1.0 + EFFORT_STEP].map(|share| share * middle), EFFORT_STEP * middle)
}

fn central([less, here, more]: [f64; 3], step: f64) -> [f64; 2] {
    [0.5 * (more - less) / step, (more - 2.0 * here + less) / (step * step)]
}

impl<const K: usize> Differences<K> {
    #[inline(always)]
    fn around(medium: &Medium, center: Event, here: &Conditions, size: f64, effort: f64) -> Self {
        let step = DIFFERENCE_STEP * size;
        let exact = medium.rate_slopes(center, effort, step);
        let tangent = medium.tangent(center);
        // `like` has the rates, if they are known to be the same.
        let fields = |steps: [(usize, f64); 2], like: Option<&Conditions>| {
            let (at, mut fields) =
                medium.water_beside(center, tangent.as_ref(), steps.map(|(k, by)| (slot::<K>(k), by)), size);
            let Some(like) = like else { return medium.rated(fields, at, effort) };
            fields[NOMINAL..].copy_from_slice(&like[NOMINAL..]);
            fields
        };
        let (per_step, per_square) = (1.0 / step, 1.0 / (step * step));
        let mut differences = Self {
            slopes: [[0.0; 6]; K],
            curvatures: [[[0.0; 6]; K]; K],
            by_effort: [[0.0; 6]; 2],
            twists: [[0.0; 6]; K],
        };
        let mut ahead = [[0.0; 6]; K];
        for i in 0..K - usize::from(!medium.moves) {
            let skips_rates = exact.is_some() || (i + 1 == K && !medium.rates_move);
            ahead[i] = fields([(i, step), (i, 0.0)], skips_rates.then_some(here));
            let behind = fields([(i, -step), (i, 0.0)], skips_rates.then_some(here));
            differences.slopes[i] = from_fn(|f| 0.5 * (ahead[i][f] - behind[f]) * per_step);
            differences.curvatures[i][i] = from_fn(|f| (ahead[i][f] - 2.0 * here[f] + behind[f]) * per_square);
            for j in 0..i {
                let corner = fields([(i, step), (j, step)], skips_rates.then_some(&ahead[j]));
                let twist = from_fn(|f| (corner[f] - ahead[i][f] - ahead[j][f] + here[f]) * per_square);
                (differences.curvatures[i][j], differences.curvatures[j][i]) = (twist, twist);
            }
        }
        for (slopes, field) in exact.iter().flatten().zip([NOMINAL, MANOEUVRE]) {
            for i in 0..K - 1 {
                differences.slopes[i][field] = slopes.gradient[i];
                (0..K - 1).for_each(|j| differences.curvatures[i][j][field] = slopes.hessian[i][j]);
            }
        }
        if medium.has_throttle {
            let (efforts, apart) = efforts_around(effort);
            let rates = efforts.map(|own| if own == effort { *here } else { medium.rated(*here, center, own) });
            for field in [NOMINAL, MANOEUVRE] {
                [differences.by_effort[0][field], differences.by_effort[1][field]] =
                    central(rates.map(|rates| rates[field]), apart);
                // A rate is nearly a product of a function of the place and one of the throttle.
                let growth = differences.by_effort[0][field] / here[field].max(f64::MIN_POSITIVE);
                (0..K).for_each(|i| differences.twists[i][field] = growth * differences.slopes[i][field]);
            }
        }
        differences
    }

    #[inline(always)]
    fn weighted(&self, weights: &Conditions, most_concavity: f64) -> Local<K> {
        let sum = |fields: &Conditions| (0..6).map(|f| weights[f] * fields[f]).sum::<f64>();
        let mut hessian: Matrix<K> = from_fn(|i| from_fn(|j| sum(&self.curvatures[i][j])));
        for (i, row) in hessian.iter_mut().enumerate() {
            let coupling: f64 = (0..K).filter(|&j| j != i).map(|j| row[j].abs()).sum();
            row[i] = row[i].max(coupling - most_concavity);
        }
        Local { gradient: from_fn(|i| sum(&self.slopes[i])), hessian }
    }
}

/// Every leg to second order, about the draft whose `shares` are given.
pub(super) fn expand<const K: usize, const N: usize>(
    merit: &Merit,
    draft: &Draft,
    shares: &[Share],
) -> Vec<Stage<K, N>> {
    let (mut stages, mut adjoint) = (Vec::with_capacity(shares.len()), 0.0);
    let differences = |leg: usize| {
        let ([a, b], size, fields) = (draft.ends(leg), draft.legs[leg].size, &shares[leg].fields);
        let around = |point: usize| {
            Differences::around(merit.medium, between(a, b, GAUSS[point]), &fields[point], size, shares[leg].effort)
        };
        [around(0), around(1)]
    };
    let around: Vec<_> = (0..shares.len()).into_par_iter().with_min_len(LEGS_PER_TASK).map(differences).collect();
    for leg in (0..shares.len()).rev() {
        let learnt = leg.checked_sub(1).map_or(merit.medium.learnt, |before| shares[before].learnt);
        let stage = expand_leg::<K, N>(merit, draft, leg, &shares[leg], &around[leg], [learnt, adjoint]);
        adjoint = stage.gradient[K] + adjoint * stage.learnt[K];
        stages.push(stage);
    }
    stages.reverse();
    stages
}

fn expand_leg<const K: usize, const N: usize>(
    merit: &Merit,
    draft: &Draft,
    leg: usize,
    share: &Share,
    around: &[Differences<K>; 2],
    [learnt, adjoint]: [f64; 2],
) -> Stage<K, N> {
    let (medium, [a, b], size) = (merit.medium, draft.ends(leg), draft.legs[leg].size);
    let (means, duration) = (mean(&share.fields), b[3] - a[3]);
    let over_ends = |start: &dyn Fn(usize) -> f64, end: &dyn Fn(usize) -> f64| -> [f64; N] {
        from_fn(|i| {
            if i < K {
                start(i)
            } else if i > K {
                end(i - K - 1)
            } else {
                0.0
            }
        })
    };
    // The gradient of something at each Gauss point, from its slopes there.
    let at_points = |slope: &dyn Fn(usize, usize) -> f64| -> [f64; N] {
        over_ends(&|k| GAUSS[1] * slope(0, k) + GAUSS[0] * slope(1, k), &|k| {
            GAUSS[0] * slope(0, k) + GAUSS[1] * slope(1, k)
        })
    };
    // The gradients of the mean fields, of the duration and of what has been learnt.
    let mut d_mean: [[f64; N]; 6] = from_fn(|f| {
        let mut gradient = [0.0; N];
        for k in 0..K {
            let [first, second] = [0.5 * around[0].slopes[k][f], 0.5 * around[1].slopes[k][f]];
            (gradient[k], gradient[K + 1 + k]) =
                (GAUSS[1] * first + GAUSS[0] * second, GAUSS[0] * first + GAUSS[1] * second);
        }
        gradient
    });
    let d_duration = over_ends(&|k| -f64::from(k + 1 == K), &|k| f64::from(k + 1 == K));
    // Every field enters through its integral over the leg.
    let integral =
        |f: usize, d_mean: &[f64; N]| -> [f64; N] { from_fn(|i| means[f] * d_duration[i] + duration * d_mean[i]) };

    // Along each axis: the control, the gradient of the offset, and that of the control times the duration.
    let north = a[1].midpoint(b[1]);
    let (metric, farther) = (medium.metric(north), medium.metric(north + DIFFERENCE_STEP * size));
    let (mut controls, mut d_offsets, mut d_controls) = ([0.0; K], [[0.0; N]; K], [[0.0; N]; K]);
    for k in 0..K - 1 {
        let widening = 0.5 * (b[k] - a[k]) * (farther[k] - metric[k]) / (DIFFERENCE_STEP * size);
        let of_end = |sign: f64| move |j: usize| sign * metric[k] * f64::from(j == k) + widening * f64::from(j == 1);
        let d_carried = integral(k, &d_mean[k]);
        (controls[k], d_offsets[k]) =
            ((b[k] - a[k]) * metric[k] / duration - means[k], over_ends(&of_end(-1.0), &of_end(1.0)));
        d_controls[k] = from_fn(|i| d_offsets[k][i] - d_carried[i] - controls[k] * d_duration[i]);
    }
    let throttled = 0..if medium.has_throttle { medium.throttled_axes() } else { 0 };
    let d_effort: [f64; N] =
        from_fn(|i| throttled.clone().map(|k| 2.0 * controls[k] * d_controls[k][i] / duration).sum());
    for f in [NOMINAL, MANOEUVRE].into_iter().filter(|_| medium.has_throttle) {
        let slope = around[0].by_effort[0][f].midpoint(around[1].by_effort[0][f]);
        d_mean[f] = from_fn(|i| d_mean[f][i] + slope * d_effort[i]);
    }
    let d_integral = |f: usize| integral(f, &d_mean[f]);

    // The manoeuvre part is its integral times the mean of P/P₀, a function of three things: what is learnt before the
    // leg, what is gained on it, and its duration. So is what has been learnt by its end.
    let (exposure, d_exposure) = (duration * means[MANOEUVRE], d_integral(MANOEUVRE));
    let variance = medium.variance(Jet::variables([learnt, duration * means[LEARNING], duration]));
    let d_inner = [from_fn(|i| f64::from(i == K)), d_integral(LEARNING), d_duration];
    let chained =
        |slopes: [f64; 3]| -> [f64; N] { from_fn(|i| (0..3).map(|inner| slopes[inner] * d_inner[inner][i]).sum()) };
    let (d_variance, mut hessian, mut by_integral) = (chained(variance.mean.gradient), [[0.0; N]; N], [0.0; 6]);
    (by_integral[NOMINAL], by_integral[MANOEUVRE]) = (1.0, variance.mean.value);
    let (efforts, apart) = efforts_around(share.effort);
    let (price, [drain_slope, drain_curvature]) =
        (merit.energy_price(), central(efforts.map(|effort| medium.drain(effort)), apart));
    let drained: [f64; N] =
        from_fn(|i| share.drained / duration * d_duration[i] + duration * drain_slope * d_effort[i]);
    let mut gradient: [f64; N] =
        from_fn(|i| merit.time_charge * d_duration[i] + exposure * d_variance[i] + price * drained[i]);
    if exposure > 0.0 || adjoint != 0.0 {
        add_both(&mut hessian, &d_variance, &d_exposure);
        for (inner, d_own) in d_inner.iter().enumerate() {
            let row = from_fn(|other| {
                exposure * variance.mean.hessian[inner][other] + adjoint * variance.last.hessian[inner][other]
            });
            if row != [0.0; 3] {
                add_outer(&mut hessian, 1.0, d_own, &chained(row));
            }
        }
    }

    let mut pull = 0.0;
    for (limit, axes) in merit.limited_axes().iter().enumerate() {
        let [_, multiplier, stiffness] = merit.speed_limits[leg][limit].at(share.excess[limit]);
        let (mut d_excess, mut by_duration) = ([0.0; N], -0.5);
        for k in axes.start..axes.end.min(K - 1) {
            let (control, d_control) = (controls[k], &d_controls[k]);
            add_outer(&mut hessian, multiplier / duration, d_control, d_control);
            d_excess = from_fn(|i| d_excess[i] + control * (d_control[i] + control * d_duration[i]));
            gradient = from_fn(|i| gradient[i] + multiplier * control * d_offsets[k][i]);
            (by_duration, by_integral[k]) = (by_duration - 0.5 * control * control, -multiplier * control);
        }
        d_excess = from_fn(|i| d_excess[i] + by_duration * d_duration[i]);
        gradient = from_fn(|i| gradient[i] + multiplier * by_duration * d_duration[i]);
        add_outer(&mut hessian, stiffness, &d_excess, &d_excess);
        pull += multiplier;
    }
    for (f, weight) in by_integral.into_iter().enumerate() {
        let d_integral = d_integral(f);
        gradient = from_fn(|i| gradient[i] + weight * d_integral[i]);
    }

    // From here on the weights serve only the curvature.
    by_integral[LEARNING] = exposure * variance.mean.gradient[1] + adjoint * variance.last.gradient[1];
    let of_rates = |fields: &Conditions| 0.5 * duration * (fields[NOMINAL] + variance.mean.value * fields[MANOEUVRE]);
    let [own_slope, own_curvature] =
        [0, 1].map(|order| around.iter().map(|point| of_rates(&point.by_effort[order])).sum::<f64>());
    let by_effort = own_slope + price * duration * drain_slope;
    if medium.has_throttle {
        // Near a site the rate saturates, and its concavity in the speed is cut off.
        let curvature = (own_curvature + price * duration * drain_curvature).max(-0.45 * by_effort / efforts[1]);
        add_outer(&mut hessian, curvature, &d_effort, &d_effort);
        // The effort's own curvature has a term in the duration, which cancels that of the integrals below.
        add_both(&mut hessian, &d_effort, &{
            let twist = at_points(&|point, k| of_rates(&around[point].twists[k]));
            from_fn(|i| twist[i] - own_slope / duration * d_duration[i])
        });
        for k in throttled {
            add_outer(&mut hessian, 2.0 * by_effort / (duration * duration), &d_controls[k], &d_controls[k]);
            by_integral[k] -= 2.0 * controls[k] * by_effort / duration;
        }
    }
    add_both(&mut hessian, &from_fn(|i| (0..6).map(|f| by_integral[f] * d_mean[f][i]).sum()), &d_duration);
    let time_cost = pull.max(merit.time_costs[leg]);
    let stiffness = [duration.clamp(0.3 * size, 30.0 * size), duration.max(0.3 * size)].map(|scale| time_cost / scale);
    let weights = by_integral.map(|weight| 0.5 * duration * weight);
    let locals: [Local<K>; 2] = from_fn(|point| around[point].weighted(&weights, merit.most_concavity * stiffness[0]));
    for (local, share) in locals.iter().zip(GAUSS) {
        add_local(&mut hessian, &local.hessian, [1.0 - share, share]);
    }

    merit.bounds(draft, leg, |term| {
        let of_end = |end: usize| move |k: usize| term.weights[end] * term.direction[slot::<K>(k)];
        let direction = over_ends(&of_end(0), &of_end(1));
        gradient = from_fn(|i| gradient[i] + term.derivatives[1] * direction[i]);
        add_outer(&mut hessian, term.derivatives[2], &direction, &direction);
    });
    let (learnt, pull) = (chained(variance.last.gradient), 2.0 * by_effort * share.effort.sqrt() / duration);
    Stage { gradient, hessian, learnt, drained, pull, adjoint, weights, locals, stiffness }
}

/// Adds the product of `left` and `right` both ways round.
#[inline(always)]
fn add_both<const N: usize>(matrix: &mut Matrix<N>, left: &[f64; N], right: &[f64; N]) {
    add_outer(matrix, 1.0, left, right);
    add_outer(matrix, 1.0, right, left);
}
