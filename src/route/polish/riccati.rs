//! The Newton step for a whole route, in time linear in its legs.
//!
//! A leg's `N` variables are its state (its start, and what has been learnt) and then its control (its end, and
//! its duration). A backward recursion eliminates each control. The deadline couples all durations through one
//! rank-one term, which the Sherman–Morrison formula adds afterwards.

use super::jet::{Jet, Real};
use std::array::from_fn;

/// One leg, to second order.
pub(super) struct Stage<const N: usize> {
    pub merit: Jet<N>,
    /// What has been learnt by its end.
    pub learnt: Jet<N>,
    /// The stiffness of the damping against changes in its shape and duration.
    pub damping: f64,
    /// The same against moving it at all. A long wait feels the curvature of the current for its whole duration.
    pub anchoring: f64,
}

/// The change in each leg's end, then in its duration, in the first `N / 2` entries.
pub(super) type Step = Vec<[f64; 4]>;

/// How a leg's control follows from its state: columns for the state, and then for each right-hand side.
type Feedback = [[f64; 6]; 4];

/// The Newton step, and the slope of the merit along it. `None` if `damping` leaves the Hessian indefinite.
///
/// `deadline` holds the first two derivatives of the deadline's term in the total duration.
pub(super) fn newton_step<const N: usize>(
    stages: &[Stage<N>],
    deadline: [f64; 2],
    damping: f64,
    end_is_fixed: bool,
) -> Option<(Step, f64)> {
    let (half, duration) = (N / 2, N - 1);
    let learnt = half - 1;
    // The cost to go: its Hessian in the state, then its gradients for the merit and for the total duration.
    let mut ahead: Feedback = [[0.0; 6]; 4];
    let mut adjoint = 0.0;
    let mut feedbacks = vec![ahead; stages.len()];
    let mut gradients = vec![[0.0; N]; stages.len()];
    for (number, stage) in stages.iter().enumerate().rev() {
        let mut local = stage.merit + stage.learnt * adjoint;
        gradients[number] = stage.merit.gradient;
        gradients[number][duration] += deadline[0];
        adjoint = local.gradient[learnt];
        let mut slopes = [gradients[number], Jet::<N>::variable(0.0, duration).gradient];

        let stiffness = damping * stage.damping;
        local.hessian[duration][duration] += stiffness;
        for k in 0..learnt {
            local.hessian[k][k] += stiffness + damping * stage.anchoring;
            local.hessian[half + k][half + k] += stiffness + damping * stage.anchoring;
            local.hessian[k][half + k] -= stiffness;
            local.hessian[half + k][k] -= stiffness;
        }
        // The next state is this leg's end, and what has then been learnt.
        let onward = &stage.learnt.gradient;
        local.add_outer(ahead[learnt][learnt], onward, onward);
        for (k, ahead) in ahead.iter().enumerate().take(learnt) {
            for (j, onward) in onward.iter().enumerate() {
                local.hessian[half + k][j] += ahead[learnt] * onward;
                local.hessian[j][half + k] += ahead[learnt] * onward;
            }
            (0..learnt).for_each(|j| local.hessian[half + k][half + j] += ahead[j]);
        }
        for (side, slope) in slopes.iter_mut().enumerate() {
            *slope = from_fn(|j| slope[j] + ahead[learnt][half + side] * onward[j]);
            (0..learnt).for_each(|k| slope[half + k] += ahead[k][half + side]);
        }

        let row = |i: usize| -> [f64; 6] {
            from_fn(|j| if j < half { local.hessian[i][j] } else { slopes.get(j - half).map_or(0.0, |slope| slope[i]) })
        };
        let is_free = |i: usize| i == learnt || !end_is_fixed || number + 1 < stages.len();
        let mut pivots = [[0.0; 4]; 4];
        let mut feedback = [[0.0; 6]; 4];
        for i in 0..half {
            if is_free(i) {
                (0..half).filter(|&j| is_free(j)).for_each(|j| pivots[i][j] = local.hessian[half + i][half + j]);
                feedback[i] = row(half + i).map(|entry| -entry);
            } else {
                pivots[i][i] = 1.0;
            }
        }
        solve_positive(half, &mut pivots, &mut feedback)?;
        for (i, ahead) in ahead.iter_mut().enumerate().take(half) {
            *ahead = (0..half).fold(row(i), |sum, c| from_fn(|j| sum[j] + local.hessian[i][half + c] * feedback[c][j]));
        }
        // Rounding leaves a skew part, which the recursion would amplify.
        for (i, j) in (0..half).flat_map(|i| (0..i).map(move |j| (i, j))) {
            ahead[i][j] = ahead[i][j].midpoint(ahead[j][i]);
            ahead[j][i] = ahead[i][j];
        }
        feedbacks[number] = feedback;
    }

    let [(free, free_slope), (late, late_slope)] = [0, 1].map(|side| roll_out(stages, &feedbacks, &gradients, side));
    let total = |step: &Step| step.iter().map(|change| change[learnt]).sum::<f64>();
    let weight = deadline[1] * total(&free) / (1.0 - deadline[1] * total(&late));
    let step = free.iter().zip(&late).map(|(free, late)| from_fn(|i| free[i] + weight * late[i])).collect();
    Some((step, free_slope + weight * late_slope))
}

/// The step for one right-hand side, and the slope of the merit along it.
fn roll_out<const N: usize>(
    stages: &[Stage<N>],
    feedbacks: &[Feedback],
    gradients: &[[f64; N]],
    side: usize,
) -> (Step, f64) {
    let half = N / 2;
    let (mut change, mut slope) = ([0.0; N], 0.0);
    let mut step = Vec::with_capacity(stages.len());
    for ((stage, feedback), gradient) in stages.iter().zip(feedbacks).zip(gradients) {
        let control: [f64; 4] =
            from_fn(|i| feedback[i][half + side] + (0..half).map(|j| feedback[i][j] * change[j]).sum::<f64>());
        change[half..].copy_from_slice(&control[..half]);
        let along = |gradient: &[f64; N]| gradient.iter().zip(change).map(|(g, c)| g * c).sum::<f64>();
        slope += along(gradient);
        change[half - 1] = along(&stage.learnt.gradient);
        change[..half - 1].copy_from_slice(&control[..half - 1]);
        step.push(control);
    }
    (step, slope)
}

/// Solves `matrix · x = sides` in place, for the first `size` rows. `None` unless the matrix is positive definite.
#[inline(always)]
fn solve_positive(size: usize, matrix: &mut [[f64; 4]; 4], sides: &mut Feedback) -> Option<()> {
    for pivot in 0..size {
        let inverse = Some(matrix[pivot][pivot]).filter(|diagonal| *diagonal > 0.0)?.reciprocal();
        matrix[pivot] = matrix[pivot].map(|entry| entry * inverse);
        sides[pivot] = sides[pivot].map(|entry| entry * inverse);
        for row in (0..size).filter(|&row| row != pivot) {
            let factor = matrix[row][pivot];
            matrix[row] = from_fn(|j| matrix[row][j] - factor * matrix[pivot][j]);
            sides[row] = from_fn(|j| sides[row][j] - factor * sides[pivot][j]);
        }
    }
    Some(())
}
