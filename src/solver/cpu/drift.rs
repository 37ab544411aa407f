//! One step of drifting, leaking and learning from each node. The twin of `drift.wgsl`.

use super::Stretch;
use super::simd::Lanes;
use crate::solver::kernels::{FAR, KNOWN, SETTLED};
use crate::solver::march::tables::{ARRIVES, DEAD, Drift, STRIP, Tables};
use crate::solver::march::variance::VarianceAxis;
use bytemuck::Zeroable;
use pulp::{Simd, WithSimd};

/// The variance axis's shifts, one array for each thing that the kernel reads.
pub(super) struct Shifts {
    lower: Vec<u32>,
    share: Vec<f32>,
    variance: Vec<f32>,
}

impl Shifts {
    pub fn new(axis: &VarianceAxis) -> Self {
        Self {
            lower: axis.shifts.iter().map(|shift| shift.lane as u32).collect(),
            share: axis.shifts.iter().map(|shift| shift.lane.fract()).collect(),
            variance: axis.shifts.iter().map(|shift| shift.variance).collect(),
        }
    }
}

pub(super) struct DriftKernel<'a> {
    pub tables: &'a Tables,
    pub shifts: &'a Shifts,
    pub costs: &'a [[f32; 2]],
    pub before_swim: &'a [f32],
    pub before_drift: Stretch<'a>,
}

impl WithSimd for DriftKernel<'_> {
    /// Whether any value moved by more than [`SETTLED`].
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> bool {
        let Self { tables, shifts, costs, before_swim, before_drift: Stretch { strips, first_node, values } } = self;
        let lanes = tables.variance.lanes;
        let width = lanes / S::F32_LANES;
        // One spare vector lets the last lane look at its upper neighbour.
        let mut onward = vec![S::f32s::zeroed(); width + 1];
        let mut moved = false;
        for &strip in strips {
            for node in strip as usize * STRIP..(strip as usize + 1) * STRIP {
                let drift = &tables.drifts[node];
                if drift.kind == DEAD {
                    continue;
                }
                let target = &mut values[(node - first_node) * lanes..][..lanes];
                let old = target[0];
                if drift.kind == ARRIVES {
                    onward.fill(S::f32s::zeroed());
                } else if !interpolate(simd, tables, before_swim, node, drift, &mut onward[..width]) {
                    target.fill(FAR);
                    continue;
                }
                let ([nominal, manoeuvre], level) = (costs[node], drift.level as usize * lanes);
                let onward: &[f32] = bytemuck::cast_slice(&onward);
                if drift.level == 0 {
                    for ((value, onward), variance) in target.iter_mut().zip(onward).zip(&shifts.variance) {
                        *value = onward + nominal + manoeuvre * variance;
                    }
                } else {
                    let (lower, share) = (&shifts.lower[level..][..lanes], &shifts.share[level..][..lanes]);
                    let variance = &shifts.variance[level..][..lanes];
                    for lane in 0..lanes {
                        let below = (lower[lane] as usize).min(lanes - 1);
                        let learnt = onward[below] + share[lane] * (onward[below + 1] - onward[below]);
                        target[lane] = learnt + nominal + manoeuvre * variance[lane];
                    }
                }
                moved |= (target[0] - old).abs() > SETTLED * target[0];
            }
        }
        moved
    }
}

/// The values at the drift's foot, from the corners that have one. False if none has.
#[inline(always)]
fn interpolate<S: Simd>(
    simd: S,
    tables: &Tables,
    values: &[f32],
    node: usize,
    drift: &Drift,
    sum: &mut [S::f32s],
) -> bool {
    let (lanes, foot) = (tables.variance.lanes, drift.spot(node));
    if foot.share == [0.0; 3] {
        sum.copy_from_slice(bytemuck::cast_slice(&values[foot.node * lanes..][..lanes]));
        return values[foot.node * lanes] < KNOWN;
    }
    let (mut corners, mut count, mut total) = ([(0, 0.0); 8], 0, 0.0);
    for (corner, weight) in foot.corners(&tables.grid) {
        if values[corner * lanes] < KNOWN {
            corners[count] = (corner, weight);
            (count, total) = (count + 1, total + weight);
        }
    }
    sum.fill(S::f32s::zeroed());
    for &(corner, weight) in &corners[..count] {
        let weight = Lanes::splat(simd, weight / total);
        for (sum, value) in sum.iter_mut().zip(bytemuck::cast_slice(&values[corner * lanes..][..lanes])) {
            *sum = Lanes(simd, *value).mul_add(weight, Lanes(simd, *sum)).1;
        }
    }
    count > 0
}
