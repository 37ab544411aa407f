//! The survey of a whole strip at once, for its nodes whose drift meets neither a wall nor the target.
//!
//! Each loop runs over the strip without a branch, so that it vectorises.

use super::elementary::{exp, ln};
use super::survey::SurveyKernel;
use crate::solver::far::{FAR, KNOWN};
use crate::solver::march::raster::{lesser, whole};
use crate::solver::march::streamline::{CELLS_PER_PART, EULER_CELLS, MOST_PARTS};
use crate::solver::march::tables::{Drift, ONWARD, STRIP, StripRow};
use crate::solver::march::terrain::{SEES_TARGET, clearance};
use bytemuck::Zeroable;

/// A point for each node of a strip, axis by axis.
type Points = [StripRow; 3];

/// The nodes of one strip.
pub(super) struct Strip {
    pub first: usize,
    pub indices: Points,
    pub paces: Points,
}

/// The cell that each parcel is in: the flat offset to its lowest corner, and the shares across it.
struct Spots {
    offsets: [i32; STRIP],
    shares: Points,
}

#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn any(flags: [bool; STRIP]) -> bool {
    flags != [false; STRIP]
}

impl Strip {
    #[inline(always)]
    fn places<const D: usize>(&self, offsets: &Points) -> Points {
        let mut places = self.indices;
        for k in 0..D {
            (0..STRIP).for_each(|i| places[k][i] += offsets[k][i]);
        }
        places
    }
}

impl SurveyKernel<'_> {
    /// Surveys `strip` as if it were all in open water, and says for which nodes that is so.
    #[inline(always)]
    pub(super) fn survey_open_water<const D: usize>(&mut self, strip: &Strip, ground: &[u32]) -> [bool; STRIP] {
        let (pass, grid, step) = (self.pass, &self.layout.lattice.grid, self.pass.step_ticks);
        let middle = self.drifted::<D>(strip, [[0.0; STRIP]; 3], self.sea.at_each::<D>(&strip.indices));
        let places = strip.places::<D>(&middle);
        let water = self.sea.at_each::<D>(&places);
        let end = self.drifted::<D>(strip, middle, water);

        let (own, mut is_open, mut nearest) = (&ground[strip.first..][..STRIP], [true; STRIP], [0; STRIP]);
        for k in 0..D {
            for i in 0..STRIP {
                let room = if k < grid.square_axes() { clearance(own[i]) as i32 as f32 - 1.0 } else { 0.0 };
                is_open[i] &= greater(middle[k][i].abs(), end[k][i].abs()) <= room;
                nearest[i] = whole(middle[k][i]).wrapping_mul(grid.strides[k] as i32).wrapping_add(nearest[i]);
            }
        }
        for i in 0..STRIP {
            let nearest = (strip.first + i).wrapping_add_signed(nearest[i] as isize);
            is_open[i] &= ground[nearest.min(ground.len() - 1)] & SEES_TARGET == 0;
        }

        let foot = self.spots::<D>(&end);
        let mut to_go = if pass.marches_time == 0 {
            self.ticks_at_each::<D>(strip.first, &self.spots::<D>(&middle))
        } else {
            self.ticks_at_each::<D>(strip.first, &foot)
        };
        for i in 0..STRIP {
            is_open[i] &= (pass.marches_time == 1) | (to_go[i] > step);
            to_go[i] = if to_go[i] < KNOWN { to_go[i] + step * pass.marches_time as i32 as f32 } else { FAR };
        }
        let (mut costs, mut levels) = ([[0.0; STRIP]; 2], [0; STRIP]);
        if let Some(rates) = self.rates {
            let logarithms = rates.at_each::<D>(&places);
            for i in 0..STRIP {
                (costs[0][i], costs[1][i]) = (exp(logarithms[0][i]) * step, exp(logarithms[1][i]) * step);
                let level = ln(1.0 + pass.learning * greater(water[3][i], 0.0) * step) / pass.level_step;
                levels[i] = whole(lesser(level, pass.last_level)) as u32;
            }
        }
        for (i, drift) in self.drifts.at(strip.first, STRIP, 1).iter_mut().enumerate() {
            let (share, cost) = ([foot.shares[0][i], foot.shares[1][i], foot.shares[2][i]], [costs[0][i], costs[1][i]]);
            let found = Drift { foot: foot.offsets[i], share, level: levels[i], kind: ONWARD, cost };
            *drift = if to_go[i] < KNOWN { found } else { Drift::zeroed() };
        }
        self.to_go.at(strip.first, STRIP, 1).copy_from_slice(&to_go);
        is_open
    }

    /// `offsets` after half a step, as a [`Stream`](crate::solver::march::streamline::Stream) would carry them.
    #[inline(always)]
    fn drifted<const D: usize>(&self, strip: &Strip, mut offsets: Points, mut water: [StripRow; 4]) -> Points {
        let (ticks, mut parts, mut each) = (0.5 * self.pass.step_ticks, [0.0; STRIP], [0.0; STRIP]);
        let mut is_far = [false; STRIP];
        for i in 0..STRIP {
            let cells = greater(greater(water[0][i].abs(), water[1][i].abs()), water[2][i].abs()) * ticks;
            parts[i] = greater(lesser((cells / CELLS_PER_PART).ceil(), MOST_PARTS), 1.0);
            (each[i], is_far[i]) = (ticks / parts[i], cells > EULER_CELLS);
        }
        loop {
            if any(is_far) {
                let mut middle = strip.places::<D>(&offsets);
                for k in 0..D {
                    (0..STRIP).for_each(|i| middle[k][i] += 0.5 * each[i] * strip.paces[k][i] * water[k][i]);
                }
                let halfway = self.sea.at_each::<D>(&middle);
                for k in 0..D {
                    (0..STRIP).for_each(|i| water[k][i] += if is_far[i] { halfway[k][i] - water[k][i] } else { 0.0 });
                }
            }
            for k in 0..D {
                (0..STRIP).for_each(|i| offsets[k][i] += each[i] * strip.paces[k][i] * water[k][i]);
            }
            for i in 0..STRIP {
                (parts[i], is_far[i]) = (parts[i] - 1.0, parts[i] > 1.0);
                each[i] *= if is_far[i] { 1.0 } else { 0.0 };
            }
            if !any(is_far) {
                return offsets;
            }
            water = self.sea.at_each::<D>(&strip.places::<D>(&offsets));
        }
    }

    #[inline(always)]
    fn spots<const D: usize>(&self, offsets: &Points) -> Spots {
        let mut spots = Spots { offsets: [0; STRIP], shares: [[0.0; STRIP]; 3] };
        for (k, offsets) in offsets.iter().enumerate().take(D) {
            let stride = self.layout.lattice.grid.strides[k] as i32;
            for (i, offset) in offsets.iter().enumerate() {
                spots.offsets[i] = whole(offset.floor()).wrapping_mul(stride).wrapping_add(spots.offsets[i]);
                spots.shares[k][i] = offset - offset.floor();
            }
        }
        spots
    }

    /// The ticks ahead at each spot, from the corners that have any.
    #[inline(always)]
    fn ticks_at_each<const D: usize>(&self, first: usize, Spots { offsets, shares: [s, t, u] }: &Spots) -> StripRow {
        let ([_, row, level], mut sum, mut total) = (self.layout.lattice.grid.strides, [0.0; STRIP], [0.0; STRIP]);
        for upper in 0..1 + usize::from(D == 3 && *u != [0.0; STRIP]) {
            let mut corners = [[0.0; STRIP]; 4];
            for i in 0..STRIP {
                let lowest = (first + i + upper * level).wrapping_add_signed(offsets[i] as isize);
                let cell = &self.ahead[lowest.min(self.ahead.len() - row - 2)..][..row + 2];
                [corners[0][i], corners[1][i], corners[2][i], corners[3][i]] =
                    [cell[0], cell[1], cell[row], cell[row + 1]];
            }
            for (corner, ticks) in corners.iter().enumerate() {
                for i in 0..STRIP {
                    let side = |is_far: bool, share: f32| if is_far { share } else { 1.0 - share };
                    let weight = side(corner % 2 == 1, s[i]) * side(corner >= 2, t[i]) * side(upper == 1, u[i]);
                    let weight = if ticks[i] < KNOWN { weight } else { 0.0 };
                    (sum[i], total[i]) = (sum[i] + weight * ticks[i], total[i] + weight);
                }
            }
        }
        (0..STRIP).for_each(|i| sum[i] = if total[i] > 0.0 { sum[i] / total[i] } else { FAR });
        sum
    }
}
