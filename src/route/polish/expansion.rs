//! The merit to second order, leg by leg.
//!
//! A leg has `N` variables: the `K` coordinates of its start, of which time is the last, then what has been learnt
//! before it, then the coordinates of its end. The current's derivatives are differences, and so are those of
//! a site with no closed form; the rest are exact.

use super::draft::Draft;
use super::medium::{Fields, LEARNING, MANOEUVRE, Medium, NOMINAL, between, mean};
use super::merit::{Merit, Share};
use crate::model::learning::mean_decay;
use crate::model::space::GAUSS;
use crate::model::walls::Event;
use rayon::prelude::*;
use std::array::from_fn;

/// Differences are taken this share of a leg apart, which also evens out the kinks of a gridded current.
const DIFFERENCE_STEP: f64 = 0.05;
/// A field may bend the merit downwards by this share of the leg's own stiffness. More is cut off, or one leg on a
/// sharp crest would force damping on the whole route.
const MOST_CONCAVITY: f64 = 0.15;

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
    /// What a unit more of that is worth to the later legs.
    pub adjoint: f64,
    /// What a unit of each field at one Gauss point is worth.
    pub weights: Fields,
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
    slopes: [Fields; K],
    curvatures: [[Fields; K]; K],
}

impl<const K: usize> Differences<K> {
    #[inline(always)]
    fn around(medium: &Medium, center: Event, here: &Fields, size: f64) -> Self {
        let (step, exact) = (DIFFERENCE_STEP * size, medium.rate_slopes(center));
        let shifted = |mut at: Event, axis: usize, by: f64| {
            at[slot::<K>(axis)] += by;
            at
        };
        let (per_step, per_square) = (1.0 / step, 1.0 / (step * step));
        let mut differences = Self { slopes: [[0.0; 6]; K], curvatures: [[[0.0; 6]; K]; K] };
        let mut ahead = [[0.0; 6]; K];
        for i in 0..K - usize::from(!medium.moves) {
            // The leakage rates do not depend on time.
            let (skips_rates, forward) = (exact.is_some() || i + 1 == K, shifted(center, i, step));
            ahead[i] = medium.at(forward, size, skips_rates.then_some(here));
            let behind = medium.at(shifted(center, i, -step), size, skips_rates.then_some(here));
            differences.slopes[i] = from_fn(|f| 0.5 * (ahead[i][f] - behind[f]) * per_step);
            differences.curvatures[i][i] = from_fn(|f| (ahead[i][f] - 2.0 * here[f] + behind[f]) * per_square);
            for j in 0..i {
                let corner = medium.at(shifted(forward, j, step), size, skips_rates.then_some(&ahead[j]));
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
        differences
    }

    #[inline(always)]
    fn weighted(&self, weights: &Fields, most_concavity: f64) -> Local<K> {
        let sum = |fields: &Fields| (0..6).map(|f| weights[f] * fields[f]).sum::<f64>();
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
        let around =
            |point: usize| Differences::around(merit.medium, between(a, b, GAUSS[point]), &fields[point], size);
        [around(0), around(1)]
    };
    let around: Vec<_> = (0..shares.len()).into_par_iter().with_min_len(LEGS_PER_TASK).map(differences).collect();
    for leg in (0..shares.len()).rev() {
        let learnt = leg.checked_sub(1).map_or(0.0, |before| shares[before].learnt);
        let stage = expand_leg::<K, N>(merit, draft, leg, &shares[leg], &around[leg], [learnt, adjoint]);
        adjoint += stage.gradient[K];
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
    // The gradients of the mean fields, of the duration and of what has been learnt.
    let d_mean: [[f64; N]; 6] = from_fn(|f| {
        let mut gradient = [0.0; N];
        for k in 0..K {
            let [first, second] = [0.5 * around[0].slopes[k][f], 0.5 * around[1].slopes[k][f]];
            (gradient[k], gradient[K + 1 + k]) =
                (GAUSS[1] * first + GAUSS[0] * second, GAUSS[0] * first + GAUSS[1] * second);
        }
        gradient
    });
    let d_duration = over_ends(&|k| -f64::from(k + 1 == K), &|k| f64::from(k + 1 == K));
    let d_learnt: [f64; N] = from_fn(|i| f64::from(i == K));
    // Every field enters through its integral over the leg.
    let d_integral = |f: usize| -> [f64; N] { from_fn(|i| means[f] * d_duration[i] + duration * d_mean[f][i]) };
    let (mut hessian, mut by_integral) = ([[0.0; N]; N], [0.0; 6]);

    // The manoeuvre part is its integral times the mean of P/P₀, a function of what is learnt before and on the leg.
    let (variance, gained, exposure) = (1.0 / (1.0 + learnt), duration * means[LEARNING], duration * means[MANOEUVRE]);
    let ([decay, slope, curvature], last) = (mean_decay_derivatives(gained * variance), 1.0 / (1.0 + learnt + gained));
    let (by_before, by_gain, d_gained) = (-variance * last, variance * variance * slope, d_integral(LEARNING));
    (by_integral[NOMINAL], by_integral[MANOEUVRE], by_integral[LEARNING]) = (1.0, variance * decay, exposure * by_gain);
    let mut gradient: [f64; N] = from_fn(|i| merit.time_charge * d_duration[i] + exposure * by_before * d_learnt[i]);
    if exposure > 0.0 && (gained > 0.0 || learnt > 0.0) {
        let (d_exposure, both) = (d_integral(MANOEUVRE), exposure * variance * last * last);
        let with_gain: [f64; N] =
            from_fn(|i| by_gain * d_exposure[i] + 0.5 * exposure * variance.powi(3) * curvature * d_gained[i]);
        add_outer(&mut hessian, 1.0, &with_gain, &d_gained);
        add_outer(&mut hessian, 1.0, &d_gained, &with_gain);
        for i in 0..N {
            hessian[K][i] += by_before * d_exposure[i] + both * d_gained[i];
            hessian[i][K] += by_before * d_exposure[i] + both * d_gained[i];
        }
        hessian[K][K] += exposure * variance * last * (variance + last);
    }

    let north = a[1].midpoint(b[1]);
    let (metric, farther) = (medium.metric(north), medium.metric(north + DIFFERENCE_STEP * size));
    let mut pull = 0.0;
    for (limit, axes) in merit.limited_axes().iter().enumerate() {
        let [_, multiplier, stiffness] = merit.speed_limits[leg][limit].at(share.excess[limit]);
        let (mut d_excess, mut by_duration) = ([0.0; N], -0.5);
        for k in axes.start..axes.end.min(K - 1) {
            let widening = 0.5 * (b[k] - a[k]) * (farther[k] - metric[k]) / (DIFFERENCE_STEP * size);
            let of_end =
                |sign: f64| move |j: usize| sign * metric[k] * f64::from(j == k) + widening * f64::from(j == 1);
            let (d_offset, d_carried) = (over_ends(&of_end(-1.0), &of_end(1.0)), d_integral(k));
            let control = (b[k] - a[k]) * metric[k] / duration - means[k];
            let d_control: [f64; N] = from_fn(|i| d_offset[i] - d_carried[i] - control * d_duration[i]);
            add_outer(&mut hessian, multiplier / duration, &d_control, &d_control);
            d_excess = from_fn(|i| d_excess[i] + control * (d_offset[i] - d_carried[i]));
            gradient = from_fn(|i| gradient[i] + multiplier * control * d_offset[i]);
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

    by_integral[LEARNING] += adjoint;
    let with_duration: [f64; N] = from_fn(|i| (0..6).map(|f| by_integral[f] * d_mean[f][i]).sum());
    add_outer(&mut hessian, 1.0, &with_duration, &d_duration);
    add_outer(&mut hessian, 1.0, &d_duration, &with_duration);
    let time_cost = pull.max(merit.time_costs[leg]);
    let stiffness = [duration.clamp(0.3 * size, 30.0 * size), duration.max(0.3 * size)].map(|scale| time_cost / scale);
    let weights = by_integral.map(|weight| 0.5 * duration * weight);
    let locals: [Local<K>; 2] = from_fn(|point| around[point].weighted(&weights, MOST_CONCAVITY * stiffness[0]));
    for (local, share) in locals.iter().zip(GAUSS) {
        add_local(&mut hessian, &local.hessian, [1.0 - share, share]);
    }

    merit.bounds(draft, leg, |term| {
        let of_end = |end: usize| move |k: usize| term.weights[end] * term.direction[slot::<K>(k)];
        let direction = over_ends(&of_end(0), &of_end(1));
        gradient = from_fn(|i| gradient[i] + term.derivatives[1] * direction[i]);
        add_outer(&mut hessian, term.derivatives[2], &direction, &direction);
    });
    Stage { gradient, hessian, learnt: from_fn(|i| d_learnt[i] + d_gained[i]), adjoint, weights, locals, stiffness }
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
