//! A march's arrays in main memory, and the division of each pass among threads.

use super::climb::ClimbKernel;
use super::drift::{DriftKernel, Shifts};
use super::front::FrontKernel;
use super::simd::vectorised;
use super::stretch::{COLUMNS_PER_TASK, HUGE_PAGE, Pages, STRIPS_PER_TASK, Stretch, by_columns};
use super::survey::SurveyKernel;
use super::swim::{Rules, SwimKernel, Tap};
use super::trace::Tracer;
use crate::Result;
use crate::solver::march::layout::{Array, MarchLayout};
use crate::solver::march::marcher::{Kernel, Marcher};
use crate::solver::march::pass::Pass;
use crate::solver::march::raster::{Cover, Raster};
use crate::solver::march::rates::{Rates, Toll};
use crate::solver::march::tables::STRIP;
use crate::solver::march::track::{MOVING, Track};
use crate::solver::march::variance::LANE_BLOCK;
use bytemuck::Zeroable;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// A march that reads less than this share of its arrays leaves the rest of them unmapped.
const SPARSE: f64 = 0.4;

pub(super) struct CpuMarcher {
    layout: Arc<MarchLayout>,
    shifts: Option<Shifts>,
    taps: Vec<Tap>,
    rates: Option<Arc<Rates>>,
    /// With the number of their snapshot.
    tolls: (Option<usize>, Vec<Toll>),
    /// The sea between two snapshots.
    blended: Option<Raster>,
    /// Indexed by [`Array`].
    arrays: [Pages; 7],
    /// The strips whose values any step reads.
    read: Vec<u32>,
    history: Pages,
    /// Where each copy in the history ends, after a first entry of 0.
    history_ends: Vec<usize>,
    moved: bool,
    tracks: Vec<Track>,
    trails: Vec<[u32; 2]>,
}

impl CpuMarcher {
    pub fn new(layout: Arc<MarchLayout>, room: usize) -> Result<Self> {
        let read = strips_read(&layout);
        let is_dense = (read.len() * STRIP) as f64 > SPARSE * layout.len() as f64;
        let [a, b, c, d, e, f, g] =
            Array::ALL.map(|array| Pages::new(4 * layout.len() * layout.width(array), is_dense));
        let mut history = Pages::new(room.next_multiple_of(4), true)?;
        // Threads that met a fresh huge page together, step by step, would wait while one of them cleared it.
        history.of::<u8>().par_chunks_mut(HUGE_PAGE).for_each(|page| page[0] = 0);
        Ok(Self {
            shifts: layout.variance.as_ref().map(Shifts::new),
            taps: Tap::all(&layout),
            rates: None,
            tolls: Default::default(),
            blended: (layout.sea.snapshots.len() > 1).then(|| layout.sea.snapshots[0].clone()),
            arrays: [a?, b?, c?, d?, e?, f?, g?],
            read,
            history,
            history_ends: vec![0],
            moved: true,
            tracks: Vec::new(),
            trails: Vec::new(),
            layout,
        })
    }

    /// Also readies the tolls of `step`.
    fn pass(&mut self, step: usize) -> Pass {
        if let Some((rates, snapshot)) = self.rates.as_ref().map(|rates| (rates, rates.tolled(&self.layout, step)))
            && self.tolls.0 != Some(snapshot)
        {
            self.tolls = (Some(snapshot), rates.tolls(&self.layout, snapshot));
        }
        self.layout.pass(step, Cover::zeroed())
    }

    /// Calls `copy` with each strip of `array` that `steps` update, and its place in the history at `depth`.
    fn pair_with_history(
        &mut self,
        array: Array,
        steps: Range<usize>,
        depth: usize,
        copy: impl Fn(&mut [f32], &mut [f32]) + Sync,
    ) {
        let (strips, width) = (self.layout.schedule.strips(steps), self.layout.width(array));
        let saved = &mut self.history.of::<f32>()[self.history_ends[self.history_ends.len() - 2 - depth]..];
        let stretches = Stretch::cut(&strips, self.arrays[array as usize].of(), width).into_par_iter();
        let tasks =
            stretches.zip(saved.par_chunks_mut(STRIPS_PER_TASK * STRIP * width)).with_min_len(64usize.div_ceil(width));
        tasks.for_each(|(mut stretch, saved)| {
            stretch
                .firsts()
                .zip(saved.chunks_mut(STRIP * width))
                .for_each(|(first, saved)| copy(stretch.at(first, STRIP, width), saved));
        });
    }
}

/// The strips that some step updates, and those within a drift of them.
fn strips_read(layout: &MarchLayout) -> Vec<u32> {
    let (strides, mut is_read) = (layout.lattice.grid.strides, vec![false; layout.len() / STRIP]);
    layout.schedule.strips(0..layout.schedule.steps).iter().for_each(|&strip| is_read[strip as usize] = true);
    for (stride, halo) in strides.into_iter().zip(layout.halo()) {
        let before = is_read.clone();
        let mut shifts: Vec<usize> =
            (1..=halo).flat_map(|nodes| [nodes * stride / STRIP, (nodes * stride).div_ceil(STRIP)]).collect();
        shifts.dedup();
        for shift in shifts.into_iter().filter(|&shift| shift < before.len()) {
            is_read[shift..].iter_mut().zip(&before).for_each(|(is_read, near)| *is_read |= near);
            is_read.iter_mut().zip(&before[shift..]).for_each(|(is_read, near)| *is_read |= near);
        }
    }
    (0..).zip(is_read).filter(|(_, is_read)| *is_read).map(|(strip, _)| strip).collect()
}

fn tasks<'a, T: Send>(
    strips: &'a [u32],
    entries: &'a mut [T],
    width: usize,
) -> impl IndexedParallelIterator<Item = Stretch<'a, T>> {
    Stretch::cut(strips, entries, width).into_par_iter().with_max_len(2)
}

impl Marcher for CpuMarcher {
    fn set_rates(&mut self, rates: Arc<Rates>) -> Result<()> {
        (self.rates, self.tolls.0) = (Some(rates), None);
        Ok(())
    }

    fn reset(&mut self, array: Array) -> Result<()> {
        let (width, words) = (self.layout.width(array), self.arrays[array as usize].of::<f32>());
        match self.layout.initial(array) {
            None => words.copy_from_slice(&self.layout.spread_times(width)),
            Some(word) if width == 1 => words.fill(word),
            Some(word) => tasks(&self.read, words, width)
                .for_each(|mut own| own.firsts().for_each(|first| own.at(first, STRIP, width).fill(word))),
        }
        Ok(())
    }

    fn run(&mut self, kernel: Kernel, steps: Range<usize>) -> Result<()> {
        let (pass, layout, tolls) = (&self.pass(steps.start), &*self.layout, &self.tolls.1[..]);
        let (terrain, ground, lanes) = (&layout.terrain, layout.ground(steps.start), layout.lanes());
        let strips = &layout.schedule.strips(steps.clone());
        let [before_swim, before_drift, on_level, to_go, ahead, fronts, drifts] = &mut self.arrays;
        match kernel {
            Kernel::Survey => {
                let [early, late] =
                    layout.sea.around(layout.ticks_at(steps.start)).0.map(|number| &layout.sea.snapshots[number]);
                if let Some(blended) = &mut self.blended {
                    blended.blend([early, late], pass.blend);
                }
                let rates = self.rates.as_ref().map(|rates| rates.logarithms(layout.ticks_at(steps.start)));
                let (sea, rates, ahead) = (self.blended.as_ref().unwrap_or(early), rates.as_ref(), &*ahead.of());
                tasks(strips, drifts.of(), 1).zip(tasks(strips, to_go.of(), 1)).for_each(|(drifts, to_go)| {
                    vectorised(LANE_BLOCK, SurveyKernel { layout, pass, sea, rates, ahead, drifts, to_go });
                });
            }
            Kernel::Front => {
                let (to_go, passes_on) = (&*to_go.of(), layout.marches_time() && pass.climb == 0.0);
                tasks(strips, fronts.of(), 1).zip(tasks(strips, ahead.of(), 1)).for_each(|(fronts, ahead)| {
                    vectorised(
                        LANE_BLOCK,
                        FrontKernel { terrain, ground, to_go, fronts, ahead: passes_on.then_some(ahead) },
                    );
                });
            }
            Kernel::Swim => {
                let rules =
                    Rules { terrain, tolls, taps: &self.taps, pass, ground, fronts: fronts.of(), to_go: to_go.of() };
                let before_drift = &*before_drift.of();
                let swum = if pass.climb > 0.0 { on_level } else { before_swim };
                tasks(strips, swum.of(), lanes).for_each(|swum| SwimKernel { rules, before_drift, swum }.run());
            }
            Kernel::Climb => {
                let (drifts, fronts, on_level) = (&*drifts.of(), &*fronts.of(), &*on_level.of());
                let grid = &layout.lattice.grid;
                let columns = (by_columns(grid, ahead.of(), 1).into_par_iter()).zip(by_columns(
                    grid,
                    before_swim.of(),
                    lanes / LANE_BLOCK,
                ));
                columns.enumerate().with_max_len(2).for_each(|(task, (ahead, before_swim))| {
                    let first_column = task * COLUMNS_PER_TASK;
                    let kernel =
                        ClimbKernel { layout, pass, drifts, fronts, on_level, first_column, ahead, before_swim };
                    vectorised(LANE_BLOCK, kernel);
                });
            }
            Kernel::Drift => {
                let (grid, drifts, before_swim) = (&layout.lattice.grid, &*drifts.of(), &*before_swim.of());
                let Some(shifts) = &self.shifts else { return Ok(()) };
                self.moved = tasks(strips, before_drift.of(), lanes / LANE_BLOCK)
                    .map(|before_drift| {
                        vectorised(LANE_BLOCK, DriftKernel { grid, pass, shifts, drifts, before_swim, before_drift })
                    })
                    .reduce(|| false, |a, b| a | b);
            }
        }
        Ok(())
    }

    fn is_settled(&mut self, _: usize) -> Result<bool> {
        Ok(!self.moved)
    }

    fn push(&mut self, array: Array, steps: Range<usize>) -> Result<()> {
        self.history_ends
            .push(self.history_ends[self.history_ends.len() - 1] + self.layout.bytes(&[array], steps.clone()) / 4);
        self.pair_with_history(array, steps, 0, |entries, saved| saved.copy_from_slice(entries));
        Ok(())
    }

    fn restore(&mut self, array: Array, steps: Range<usize>, depth: usize) -> Result<()> {
        self.pair_with_history(array, steps, depth, |entries, saved| entries.copy_from_slice(saved));
        Ok(())
    }

    fn pop(&mut self, copies: usize) {
        self.history_ends.truncate(self.history_ends.len() - copies);
    }

    fn launch(&mut self, tracks: &[Track]) -> Result<()> {
        (self.tracks, self.trails) = (tracks.to_vec(), vec![[0; 2]; tracks.len() * self.layout.most_moves()]);
        self.history_ends.truncate(1);
        Ok(())
    }

    fn trace(&mut self, step: usize) -> Result<()> {
        let is_due = |track: &Track| track.state == MOVING && track.due as usize == step;
        if !self.tracks.iter().any(is_due) {
            return Ok(());
        }
        let (pass, layout, tolls) = (&self.pass(step), &*self.layout, &self.tolls.1[..]);
        let [_, before_drift, _, to_go, _, _, drifts] = &mut self.arrays;
        let tracer =
            Tracer { layout, pass, tolls, to_go: to_go.of(), drifts: drifts.of(), before_drift: before_drift.of() };
        let tracks = self.tracks.par_iter_mut().zip(self.trails.par_chunks_mut(layout.most_moves()));
        tracks.with_min_len(24).filter(|(track, _)| is_due(track)).for_each(|(track, trail)| {
            if let Some(nodes) = tracer.advance(track) {
                trail[track.moves as usize - 1] = nodes;
            }
        });
        Ok(())
    }

    fn collect(&mut self) -> Result<(Vec<Track>, Vec<[u32; 2]>)> {
        Ok((std::mem::take(&mut self.tracks), std::mem::take(&mut self.trails)))
    }

    fn read(&mut self, array: Array) -> Result<Vec<f32>> {
        let (width, words) = (self.layout.width(array), self.arrays[array as usize].of::<f32>());
        let mut copy =
            self.layout.initial(array).map_or_else(|| self.layout.spread_times(width), |word| vec![word; words.len()]);
        for own in self.read.iter().map(|&strip| strip as usize * STRIP * width..(strip as usize + 1) * STRIP * width) {
            copy[own.clone()].copy_from_slice(&words[own]);
        }
        Ok(copy)
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}
