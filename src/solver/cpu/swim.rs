//! The least value within one step's swim of each node. The twin of `swim.wgsl`.
//!
//! The hot loops avoid `array::map`, which the compiler does not always inline.

use super::front::shared_ground;
use super::simd::{Lanes, vectorised};
use super::stretch::Stretch;
use crate::solver::far::{FAR, KNOWN};
use crate::solver::march::pass::Pass;
use crate::solver::march::stencil::{Control, ControlSet, bits, members};
use crate::solver::march::tables::{Front, STRIP};
use crate::solver::march::terrain::Terrain;
use pulp::{Simd, WithSimd};

/// What decides which controls a node takes.
#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub terrain: &'a Terrain,
    pub pass: &'a Pass,
    pub ground: &'a [u32],
    pub fronts: &'a [Front],
    pub to_go: &'a [f32],
}

pub(super) struct SwimKernel<'a> {
    pub rules: Rules<'a>,
    pub before_drift: &'a [f32],
    pub swum: Stretch<'a, f32>,
}

impl SwimKernel<'_> {
    /// Never inlined, so that the benchmark times the very code that the march runs.
    #[inline(never)]
    pub fn run(self) {
        vectorised(self.rules.pass.lanes as usize, self);
    }
}

impl WithSimd for SwimKernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { rules, before_drift, mut swum } = self;
        let (lanes, width) = (rules.pass.lanes as usize, rules.pass.lanes as usize / S::F32_LANES);
        let source: &[S::f32s] = bytemuck::cast_slice(before_drift);
        for first in swum.firsts() {
            let target: &mut [S::f32s] = bytemuck::cast_slice_mut(swum.at(first, STRIP, lanes));
            if let Some(controls) = rules.shared_controls(first) {
                // The strip's vectors are consecutive and all take the same controls, so nodes need not be told apart.
                least(
                    simd,
                    || controls.iter().map(|control| (control.ends(first), control.share)),
                    source,
                    width,
                    target,
                );
                continue;
            }
            let (allowed, is_near_front) = rules.allowed(first);
            for (i, target) in target.chunks_exact_mut(width).enumerate() {
                let node = first + i;
                let stencil = &rules.terrain.controls[rules.terrain.reach(rules.ground[node]).first as usize..];
                let plain = |member: usize| (stencil[member].ends(node), stencil[member].share);
                // Near the front, an end with no value yet is dropped, so that infinity is never interpolated.
                let careful = |member: usize| match plain(member) {
                    ([inner, outer], _) if before_drift[inner * lanes] >= KNOWN => ([outer; 2], 0.0),
                    ([inner, outer], _) if before_drift[outer * lanes] >= KNOWN => ([inner; 2], 0.0),
                    both_known => both_known,
                };
                if is_near_front[i] {
                    least(simd, || members(allowed[i]).map(careful), source, width, target);
                } else {
                    least(simd, || members(allowed[i]).map(plain), source, width, target);
                }
            }
        }
    }
}

impl<'a> Rules<'a> {
    /// Whether some open control of `node` would leave too little time.
    #[inline(always)]
    fn is_near_front(&self, node: usize) -> bool {
        self.fronts[node].latest > self.pass.limit(self.fronts[node].soonest)
    }

    /// The whole stencil, if no node of the strip that begins at `first` is near a wall or the front.
    #[inline(always)]
    fn shared_controls(&self, first: usize) -> Option<&'a [Control]> {
        let reach = self.terrain.reach(shared_ground(self.ground, first)?);
        let (open, fronts) = (bits(reach.open), &self.fronts[first..first + STRIP]);
        let is_free = fronts.iter().fold(true, |all, front| all & (front.latest <= self.pass.allowance));
        (is_free && open & open.wrapping_add(1) == 0)
            .then(|| &self.terrain.controls[reach.first as usize..][..open.count_ones() as usize])
    }

    /// For each node of the strip that begins at `first`, the controls that leave time to arrive, and whether it is
    /// near the front. Its nodes are consecutive, so one vector tests a control for all of them.
    #[inline(always)]
    pub fn allowed(&self, first: usize) -> ([ControlSet; STRIP], [bool; STRIP]) {
        let (mut sets, mut is_near, mut limits) = ([[0; 4]; STRIP], [false; STRIP], [0.0; STRIP]);
        for i in 0..STRIP {
            let soonest = self.fronts[first + i].soonest;
            if soonest < self.pass.hopeless {
                (sets[i], is_near[i], limits[i]) = (
                    self.terrain.reach(self.ground[first + i]).open,
                    self.is_near_front(first + i),
                    self.pass.limit(soonest),
                );
            }
        }
        if !is_near.contains(&true) {
            return (sets, is_near);
        }
        let Some(ground) = shared_ground(self.ground, first)
            .filter(|&ground| bits(self.terrain.reach(ground).open).wrapping_add(1).is_power_of_two())
        else {
            for i in (0..STRIP).filter(|&i| is_near[i]) {
                let stencil = &self.terrain.controls[self.terrain.reach(self.ground[first + i]).first as usize..];
                for member in members(sets[i]) {
                    sets[i][member / 32] ^=
                        u32::from(stencil[member].ticks_after(self.to_go, first + i) > limits[i]) << (member % 32);
                }
            }
            return (sets, is_near);
        };
        let reach = self.terrain.reach(ground);
        for (word, controls) in self.terrain.controls[reach.first as usize..][..bits(reach.open).count_ones() as usize]
            .chunks(32)
            .enumerate()
        {
            let mut in_time = [0u32; STRIP];
            for control in controls.iter().rev() {
                let ticks = control.ticks_after_strip(self.to_go, first);
                for i in 0..STRIP {
                    in_time[i] = 2 * in_time[i] + u32::from(ticks[i] <= limits[i]);
                }
            }
            (0..STRIP).for_each(|i| sets[i][word] &= in_time[i]);
        }
        (sets, is_near)
    }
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
