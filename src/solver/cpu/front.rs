//! The least and the most time to go after each node's controls. The twin of `front.wgsl`.

use super::stretch::Stretch;
use crate::solver::far::FAR;
use crate::solver::march::tables::{Front, STRIP};
use crate::solver::march::terrain::{REACH_SHIFT, Terrain};
use pulp::{Simd, WithSimd};

pub(super) struct FrontKernel<'a> {
    pub terrain: &'a Terrain,
    pub ground: &'a [u32],
    pub to_go: &'a [f32],
    pub fronts: Stretch<'a, Front>,
    /// Given if the least time is to be passed on to the survey.
    pub ahead: Option<Stretch<'a, f32>>,
}

/// The number of the reach that every node of the strip from `first` has, if they have the same.
#[inline(always)]
pub(super) fn shared_ground(ground: &[u32], first: usize) -> Option<u32> {
    let strip = &ground[first..first + STRIP];
    (strip.iter().fold(0, |differs, own| differs | (own ^ strip[0])) >> REACH_SHIFT == 0).then_some(strip[0])
}

impl WithSimd for FrontKernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, _: S) {
        for first in self.fronts.firsts() {
            let (mut soonest, mut latest) = ([FAR; STRIP], [0.0f32; STRIP]);
            if let Some(ground) = shared_ground(self.ground, first) {
                for control in self.terrain.controls_of(ground) {
                    let ticks = control.ticks_after_strip(self.to_go, first);
                    for i in 0..STRIP {
                        soonest[i] = if ticks[i] < soonest[i] { ticks[i] } else { soonest[i] };
                        latest[i] = if ticks[i] > latest[i] { ticks[i] } else { latest[i] };
                    }
                }
            } else {
                for i in 0..STRIP {
                    for control in self.terrain.controls_of(self.ground[first + i]) {
                        let ticks = control.ticks_after(self.to_go, first + i);
                        soonest[i] = if ticks < soonest[i] { ticks } else { soonest[i] };
                        latest[i] = if ticks > latest[i] { ticks } else { latest[i] };
                    }
                }
            }
            for (i, front) in self.fronts.at(first, STRIP, 1).iter_mut().enumerate() {
                *front = Front { soonest: soonest[i], latest: latest[i] };
            }
            if let Some(ahead) = &mut self.ahead {
                ahead.at(first, STRIP, 1).copy_from_slice(&soonest);
            }
        }
    }
}
