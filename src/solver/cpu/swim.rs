//! The least value within one step's swim of each node. The twin of `swim.wgsl`.
//!
//! The hot loops avoid `array::map`, which the compiler does not always inline.

use super::Stretch;
use super::simd::Lanes;
use crate::solver::kernels::{FAR, KNOWN};
use crate::solver::march::stencil::{Control, ControlSet, bits, members};
use crate::solver::march::tables::{STRIP, Swim, Tables};
use pulp::{Arch, Simd, WithSimd};
use std::array::from_fn;

pub(super) struct SwimKernel<'a> {
    pub tables: &'a Tables,
    pub allowance: f32,
    pub before_drift: &'a [f32],
    pub before_swim: Stretch<'a>,
}

impl SwimKernel<'_> {
    /// Never inlined, so that the benchmark times the very code that the march runs.
    #[inline(never)]
    pub fn run(self) {
        Arch::new().dispatch(self);
    }
}

impl WithSimd for SwimKernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { tables, allowance, before_drift, before_swim: Stretch { strips, first_node, values } } = self;
        let (lanes, width) = (tables.variance.lanes, tables.variance.lanes / S::F32_LANES);
        let (source, target): (&[S::f32s], &mut [S::f32s]) =
            (bytemuck::cast_slice(before_drift), bytemuck::cast_slice_mut(values));
        for &strip in strips {
            let first = strip as usize * STRIP;
            if let Some(controls) = shared_controls(tables, first, allowance) {
                // The strip's vectors are consecutive and all take the same controls, so nodes need not be told apart.
                let target = &mut target[(first - first_node) * width..][..STRIP * width];
                least(
                    simd,
                    || controls.iter().map(|control| (control.ends(first), control.share)),
                    source,
                    width,
                    target,
                );
                continue;
            }
            for (node, allowed) in (first..).zip(allowed(tables, first, allowance)).filter(|(_, set)| *set != [0; 4]) {
                let (swim, target) = (&tables.swims[node], &mut target[(node - first_node) * width..][..width]);
                let (stencil, set) = (&tables.controls[swim.first as usize..], bits(allowed));
                let is_near_front = swim.is_near_front(allowance);
                let plain = |control: &Control| (control.ends(node), control.share);
                if !is_near_front && set & set.wrapping_add(1) == 0 {
                    least(simd, || stencil[..set.count_ones() as usize].iter().map(plain), source, width, target);
                    continue;
                }
                // Near the front, an end with no value yet is dropped, so that infinity is never interpolated.
                let careful = |member: usize| match plain(&stencil[member]) {
                    ([inner, outer], _) if is_near_front && before_drift[inner * lanes] >= KNOWN => ([outer; 2], 0.0),
                    ([inner, outer], _) if is_near_front && before_drift[outer * lanes] >= KNOWN => ([inner; 2], 0.0),
                    both_known => both_known,
                };
                least(simd, || members(allowed).map(careful), source, width, target);
            }
        }
    }
}

/// The whole stencil, if no node of the strip that begins at `first` is near a wall or the front.
#[inline(always)]
fn shared_controls(tables: &Tables, first: usize, allowance: f32) -> Option<&[Control]> {
    let swims = &tables.swims[first..first + STRIP];
    let (stencil, open) = (swims[0].first, bits(swims[0].open));
    let is_alike = |swim: &Swim| swim.first == stencil && bits(swim.open) == open && !swim.is_near_front(allowance);
    (open != 0 && open & open.wrapping_add(1) == 0 && swims.iter().all(is_alike))
        .then(|| &tables.controls[stencil as usize..][..open.count_ones() as usize])
}

/// For each node of the strip that begins at `first`, the controls that leave time to arrive.
/// Its nodes are consecutive, so one vector tests a control for all of them.
#[inline(always)]
pub(super) fn allowed(tables: &Tables, first: usize, allowance: f32) -> [ControlSet; STRIP] {
    let swims: &[Swim; STRIP] = &tables.swims.as_chunks().0[first / STRIP];
    let (mut sets, mut is_due, mut limits) = ([[0; 4]; STRIP], [false; STRIP], [0.0; STRIP]);
    for (i, swim) in swims.iter().enumerate() {
        (sets[i], is_due[i], limits[i]) = (swim.open, swim.is_near_front(allowance), allowance.max(swim.soonest));
    }
    let to_go = |offset: i32| -> [f32; STRIP] {
        let start = first.wrapping_add_signed(offset as isize);
        let whole = tables.to_go.get(start..).and_then(<[f32]>::first_chunk).copied();
        whole.unwrap_or_else(|| from_fn(|i| tables.to_go.get(start.wrapping_add(i)).copied().unwrap_or(FAR)))
    };
    // A strip that runs from one row into the next may use two stencils.
    while let Some(stencil) = (0..STRIP).find(|&i| is_due[i]).map(|i| swims[i].first) {
        let shares = from_fn::<_, STRIP, _>(|i| is_due[i] && swims[i].first == stencil);
        let wanted = (0..STRIP).filter(|&i| shares[i]).fold(0, |all, i| all | bits(sets[i]));
        let controls = &tables.controls[stencil as usize..][..(u128::BITS - wanted.leading_zeros()) as usize];
        for (word, controls) in controls.chunks(32).enumerate() {
            let mut in_time = [0u32; STRIP];
            for control in controls.iter().rev() {
                let (inner, outer) = (to_go(control.inner), to_go(control.outer));
                for i in 0..STRIP {
                    let ticks = inner[i] + control.share * (outer[i] - inner[i]);
                    in_time[i] = 2 * in_time[i] + u32::from(ticks <= limits[i]);
                }
            }
            (0..STRIP).filter(|&i| shares[i]).for_each(|i| sets[i][word] &= in_time[i]);
        }
        is_due = from_fn(|i| is_due[i] && !shares[i]);
    }
    sets
}

/// Fills `target` with the least interpolated value over `controls`: two nodes and a share each.
/// A node has `width` vectors.
#[inline(always)]
fn least<S: Simd, I: Iterator<Item = ([usize; 2], f32)>>(
    simd: S,
    controls: impl Fn() -> I,
    source: &[S::f32s],
    width: usize,
    target: &mut [S::f32s],
) {
    let mut done = 0;
    while done < target.len() {
        let (source, target) = (&source[done..], &mut target[done..]);
        // Up to six vectors of running minima stay in registers.
        done += match target.len() {
            1 => least_of_block::<S, 1>(simd, controls(), source, width, target),
            2 => least_of_block::<S, 2>(simd, controls(), source, width, target),
            3 => least_of_block::<S, 3>(simd, controls(), source, width, target),
            4 | 7 | 8 => least_of_block::<S, 4>(simd, controls(), source, width, target),
            5 => least_of_block::<S, 5>(simd, controls(), source, width, target),
            _ => least_of_block::<S, 6>(simd, controls(), source, width, target),
        };
    }
}

/// The inner loop: fills the first `N` vectors of `target`, and returns `N`.
#[inline(always)]
fn least_of_block<S: Simd, const N: usize>(
    simd: S,
    controls: impl Iterator<Item = ([usize; 2], f32)>,
    source: &[S::f32s],
    width: usize,
    target: &mut [S::f32s],
) -> usize {
    let mut least = [Lanes::splat(simd, FAR); N];
    // An open control stays on the grid. Clamping says so without a branch, which would make the compiler
    // spill the minima.
    let Some(last) = source.len().checked_sub(N) else { return N };
    for (ends, share) in controls {
        let inner = &source[(ends[0] * width).min(last)..][..N];
        let outer = &source[(ends[1] * width).min(last)..][..N];
        let share = Lanes::splat(simd, share);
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
