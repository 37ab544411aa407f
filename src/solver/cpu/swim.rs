//! The least value within one step's swim of each node. The twin of `swim.wgsl`.

use super::Stretch;
use super::simd::Lanes;
use crate::solver::kernels::{FAR, KNOWN};
use crate::solver::march::stencil::Control;
use crate::solver::march::tables::{STRIP, Swim, Tables};
use bytemuck::Zeroable;
use pulp::{Simd, WithSimd};

pub(super) struct SwimKernel<'a> {
    pub tables: &'a Tables,
    pub allowance: f32,
    pub before_drift: &'a [f32],
    pub before_swim: Stretch<'a>,
}

impl WithSimd for SwimKernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { tables, allowance, before_drift, before_swim: Stretch { strips, first_node, values } } = self;
        let width = tables.variance.lanes / S::F32_LANES;
        let (source, target): (&[S::f32s], &mut [S::f32s]) =
            (bytemuck::cast_slice(before_drift), bytemuck::cast_slice_mut(values));
        let mut scratch = [Control::zeroed(); 129];
        for &strip in strips {
            for node in strip as usize * STRIP..(strip as usize + 1) * STRIP {
                let swim = &tables.swims[node];
                if swim.open == [0; 4] {
                    continue;
                }
                let controls = allowed(tables, swim, node, allowance, before_drift, &mut scratch);
                let (mut from, mut rest) = (node * width, &mut target[(node - first_node) * width..][..width]);
                while !rest.is_empty() {
                    // Up to six vectors of running minima stay in registers.
                    let done = match rest.len() {
                        1 => least::<S, 1>(simd, controls, source, from, width, rest),
                        2 => least::<S, 2>(simd, controls, source, from, width, rest),
                        3 => least::<S, 3>(simd, controls, source, from, width, rest),
                        5 => least::<S, 5>(simd, controls, source, from, width, rest),
                        6 => least::<S, 6>(simd, controls, source, from, width, rest),
                        _ => least::<S, 4>(simd, controls, source, from, width, rest),
                    };
                    (from, rest) = (from + done, &mut rest[done..]);
                }
            }
        }
    }
}

/// The controls from `node` that leave time to arrive. Near the front, an end with no value yet is dropped
/// from its control, so that infinity is never interpolated.
#[inline(always)]
pub(super) fn allowed<'a>(
    tables: &'a Tables,
    swim: &Swim,
    node: usize,
    allowance: f32,
    before_drift: &[f32],
    scratch: &'a mut [Control; 129],
) -> &'a [Control] {
    let limit = allowance.max(swim.soonest);
    let open: u128 = swim.open.iter().rev().fold(0, |bits, word| bits << 32 | u128::from(*word));
    if swim.latest <= limit && open & open.wrapping_add(1) == 0 {
        return &tables.controls[swim.first as usize..][..open.count_ones() as usize];
    }
    let mut count = 0;
    for control in tables.controls_of(swim) {
        scratch[count] = *control;
        count += usize::from(swim.latest <= limit || control.to_go(&tables.to_go, node) <= limit);
    }
    if swim.latest > limit {
        for control in &mut scratch[..count] {
            let [inner, outer] = control.ends(node);
            if before_drift[inner * tables.variance.lanes] >= KNOWN {
                control.inner = control.outer;
            } else if before_drift[outer * tables.variance.lanes] >= KNOWN {
                control.outer = control.inner;
            }
        }
    }
    &scratch[..count]
}

/// The inner loop: fills the first `N` vectors of `target`, and returns `N`.
#[inline(always)]
fn least<S: Simd, const N: usize>(
    simd: S,
    controls: &[Control],
    source: &[S::f32s],
    from: usize,
    width: usize,
    target: &mut [S::f32s],
) -> usize {
    let mut least = [Lanes::splat(simd, FAR); N];
    // Clamping the index, which is always in range, spares the loop its bounds checks.
    let Some(last) = source.len().checked_sub(N) else { return N };
    for control in controls {
        let at = |offset: i32| from.wrapping_add_signed(offset as isize * width as isize).min(last);
        let (inner, outer) = (&source[at(control.inner)..][..N], &source[at(control.outer)..][..N]);
        let share = Lanes::splat(simd, control.share);
        for i in 0..N {
            let inner = Lanes(simd, inner[i]);
            least[i] = least[i].min((Lanes(simd, outer[i]) - inner).mul_add(share, inner));
        }
    }
    for i in 0..N {
        target[i] = least[i].1;
    }
    N
}
