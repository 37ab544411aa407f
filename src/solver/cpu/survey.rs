//! Following the current from each node for one step. The twin of `survey.wgsl`.

use super::open_water::Strip;
use super::stretch::Stretch;
use crate::solver::far::{FAR, KNOWN};
use crate::solver::lattice::Spot;
use crate::solver::march::layout::MarchLayout;
use crate::solver::march::pass::{Pass, direct, offset_to_target, way_in};
use crate::solver::march::raster::Raster;
use crate::solver::march::streamline::{Parcel, Stream, Streamline};
use crate::solver::march::tables::{ARRIVES, DEAD, Drift, ONWARD, STRIP};
use crate::solver::march::terrain::{DRY, SEES_TARGET, clearance};
use bytemuck::Zeroable;
use pulp::{Simd, WithSimd};
use std::array::from_fn;

pub(super) struct SurveyKernel<'a> {
    pub layout: &'a MarchLayout,
    pub pass: &'a Pass,
    pub sea: &'a Raster,
    pub rates: Option<&'a Raster>,
    pub ahead: &'a [f32],
    pub drifts: Stretch<'a, Drift>,
    pub to_go: Stretch<'a, f32>,
}

impl WithSimd for SurveyKernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, _: S) {
        for first in self.drifts.firsts() {
            if self.layout.lattice.grid.dimensions() == 2 { self.survey::<2>(first) } else { self.survey::<3>(first) }
        }
    }
}

impl SurveyKernel<'_> {
    /// The strip that begins at `first`.
    #[inline(always)]
    fn survey<const D: usize>(&mut self, first: usize) {
        let (lattice, ground) = (&self.layout.lattice, self.layout.ground(self.pass.step as usize));
        let (grid, mut strip) = (&lattice.grid, Strip { first, indices: [[0.0; STRIP]; 3], paces: [[0.0; STRIP]; 3] });
        let (mut index, mut is_wet, mut is_clear) = (grid.index(first), [false; STRIP], false);
        for (i, node) in (first..grid.len().min(first + STRIP)).enumerate() {
            if index[0] == grid.shape[0] {
                index = grid.index(node);
            }
            for k in 0..D {
                (strip.indices[k][i], strip.paces[k][i]) = (index[k] as i32 as f32, lattice.paces[index[1]][k]);
            }
            is_wet[i] = (ground[node] & DRY == 0) & (self.layout.times.ticks[node] < KNOWN);
            (index[0], is_clear) = (index[0] + 1, is_clear | (is_wet[i] & (clearance(ground[node]) > 1)));
        }
        let is_done = if is_clear { self.survey_open_water::<D>(&strip, ground) } else { [false; STRIP] };
        for i in (0..STRIP).filter(|&i| !(is_done[i] && is_wet[i])) {
            let (node, [index, pace]) = (first + i, [&strip.indices, &strip.paces].map(|[x, y, z]| [x[i], y[i], z[i]]));
            let (stream, parcel) = (Stream { grid, ground, sea: self.sea, pace }, Parcel::new(node, index, [0.0; 3]));
            let found = if is_wet[i] { self.follow::<D>(&stream, parcel) } else { None };
            (self.drifts.at(node, 1, 1)[0], self.to_go.at(node, 1, 1)[0]) = found.unwrap_or((Drift::zeroed(), FAR));
        }
    }

    /// The drift from a node, and the ticks to go from half way along it.
    #[inline(always)]
    fn follow<const D: usize>(&self, stream: &Stream, start: Parcel) -> Option<(Drift, f32)> {
        let (pass, step) = (self.pass, self.pass.step_ticks);
        let Streamline { place, nearest, water, spots: [middle, foot], held } = stream.follow::<D>(start, step);
        let offset = || offset_to_target(pass, &self.layout.target_legs, place, stream.pace, water);
        let outruns = water[0] * water[0] + water[1] * water[1] > 1.0;
        let kind = if held > if outruns { pass.most_held } else { step } { DEAD } else { ONWARD };
        let mut to_go = match (pass.marches_time, kind) {
            (0, _) => self.ticks_at(stream, middle),
            (_, DEAD) => FAR,
            _ => step + held + self.ticks_at(stream, foot),
        };
        let mut run_in = if pass.marches_time == 0 { to_go } else { FAR };
        if stream.ground[nearest] & SEES_TARGET != 0 {
            let (ticks, charged) = direct(&pass.aim, offset(), water, step);
            if charged < to_go || charged <= step {
                (to_go, run_in) = (charged.min(to_go), if pass.aim.accepts_misses == 1 { ticks } else { charged });
            }
        }
        if to_go >= KNOWN {
            return None;
        }
        let arrives = run_in <= step;
        let exposed = if arrives { 0.5 * step + run_in } else { step };
        let kind = if arrives { ARRIVES } else { kind };
        let mut drift =
            Drift { foot: foot.node as i32 - start.node as i32, share: foot.share, kind, ..Drift::zeroed() };
        if let Some(rates) = self.rates {
            // A wall does not hold the vehicle up for nothing. The run in takes the trapezoid rule, as the steps do.
            let (here, drifting) = (rates.at::<D>(place), if arrives { 0.5 * step } else { step + held });
            drift.cost = [here[0].exp() * drifting, here[1].exp() * drifting];
            if arrives {
                let way = way_in(&pass.aim, offset());
                let at_end = rates.at::<D>(from_fn(|k| place[k] + way[k] * stream.pace[k]));
                drift.cost =
                    from_fn(|part| drift.cost[part] + 0.5 * run_in * (here[2 + part].exp() + at_end[2 + part].exp()));
            }
            if water[3] > 0.0 {
                drift.level = ((1.0 + pass.learning * water[3] * exposed).ln() / pass.level_step + 0.5)
                    .min(pass.last_level) as u32;
            }
        }
        Some((drift, to_go))
    }

    /// The ticks ahead at `spot`, from the corners that have any.
    #[inline(always)]
    fn ticks_at(&self, stream: &Stream, spot: Spot) -> f32 {
        let (mut sum, mut total) = (0.0, 0.0);
        spot.for_each_corner(stream.grid, |corner, weight| {
            if self.ahead[corner] < KNOWN {
                (sum, total) = (sum + weight * self.ahead[corner], total + weight);
            }
        });
        if total > 0.0 { sum / total } else { FAR }
    }
}
