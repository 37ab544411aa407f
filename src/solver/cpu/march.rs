//! A march's fields in main memory, and the division of each pass among threads.

use super::drift::{DriftKernel, Shifts};
use super::swim::SwimKernel;
use super::{Stretch, trace};
use crate::solver::kernels::{FAR, Field, Marcher};
use crate::solver::march::schedule::Schedule;
use crate::solver::march::tables::{Layer, STRIP, Tables};
use crate::solver::march::track::{MOVING, Track};
use crate::{Error, Result};
use memmap2::MmapMut;
use pulp::Arch;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// Small enough to share out evenly, large enough to hide the cost of a task.
const STRIPS_PER_TASK: usize = 32;
const HUGE_PAGE_FLOATS: usize = 1 << 19;

/// Floats on pages of their own: aligned for any vector, and untouched until used.
pub(super) struct Pages(MmapMut);

impl Pages {
    pub fn new(bytes: usize) -> Result<Self> {
        let pages = MmapMut::map_anon(bytes.max(size_of::<f32>())).map_err(|cause| {
            Error::TooLarge(format!("cannot allocate {} MiB ({cause}): lower --nodes or --memory", bytes >> 20))
        })?;
        // Only a hint. With small pages, faulting in the history takes as long as the march.
        #[cfg(target_os = "linux")]
        let _ = pages.advise(memmap2::Advice::HugePage);
        Ok(Self(pages))
    }

    pub fn floats(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

pub(super) struct CpuMarcher {
    tables: Arc<Tables>,
    schedule: Arc<Schedule>,
    shifts: Shifts,
    layers: Vec<Layer>,
    costs: Layer,
    /// Indexed by [`Field`].
    fields: [Pages; 2],
    history: Pages,
    /// Where each copy in the history ends, after a first entry of 0.
    history_ends: Vec<usize>,
    moved: bool,
    tracks: Vec<Track>,
    trails: Vec<[u32; 2]>,
}

impl CpuMarcher {
    pub fn new(tables: Arc<Tables>, schedule: Arc<Schedule>, room: usize) -> Result<Self> {
        let field = || Pages::new(tables.drifts.len() * tables.variance.lanes * size_of::<f32>());
        Ok(Self {
            shifts: Shifts::new(&tables.variance),
            layers: Vec::new(),
            costs: vec![[0.0; 2]; tables.drifts.len()],
            fields: [field()?, field()?],
            history: Pages::new(room.next_multiple_of(size_of::<f32>()))?,
            history_ends: vec![0],
            moved: true,
            tracks: Vec::new(),
            trails: Vec::new(),
            tables,
            schedule,
        })
    }

    /// Calls `copy` with each strip of `field` that `steps` update, and its place at the top of the history.
    fn pair_with_history(&mut self, field: Field, steps: Range<usize>, copy: impl Fn(&mut [f32], &mut [f32]) + Sync) {
        let (strips, lanes) = (self.schedule.strips(steps), self.tables.variance.lanes);
        let saved = &mut self.history.floats()[self.history_ends[self.history_ends.len() - 2]..];
        let stretches = stretches(&strips, self.fields[field as usize].floats(), lanes);
        let strip_len = STRIP * lanes;
        stretches.into_par_iter().zip(saved.par_chunks_mut(STRIPS_PER_TASK * strip_len)).for_each(
            |(stretch, saved)| {
                for (&strip, saved) in stretch.strips.iter().zip(saved.chunks_mut(strip_len)) {
                    copy(
                        &mut stretch.values[(strip as usize * STRIP - stretch.first_node) * lanes..][..strip_len],
                        saved,
                    );
                }
            },
        );
    }
}

/// `values`, cut so that each task owns the strips that it updates.
fn stretches<'a>(strips: &'a [u32], mut values: &'a mut [f32], lanes: usize) -> Vec<Stretch<'a>> {
    let mut next_node = 0;
    let cut = |strips: &'a [u32]| {
        let first_node = std::mem::replace(&mut next_node, (strips[strips.len() - 1] as usize + 1) * STRIP);
        let (own, rest) = std::mem::take(&mut values).split_at_mut((next_node - first_node) * lanes);
        values = rest;
        Stretch { strips, first_node, values: own }
    };
    strips.chunks(STRIPS_PER_TASK).map(cut).collect()
}

impl Marcher for CpuMarcher {
    fn set_layers(&mut self, layers: Vec<Layer>) -> Result<()> {
        self.layers = layers;
        Ok(())
    }

    fn mix(&mut self, weights: &[f32]) -> Result<()> {
        let layers = &self.layers;
        self.costs.par_iter_mut().enumerate().with_min_len(4096).for_each(|(node, cost)| {
            let add = |sum: [f32; 2], (layer, weight): (&Layer, &f32)| [0, 1].map(|i| sum[i] + weight * layer[node][i]);
            *cost = layers.iter().zip(weights).fold([0.0; 2], add);
        });
        Ok(())
    }

    fn reset(&mut self) -> Result<()> {
        for field in &mut self.fields {
            field.floats().par_chunks_mut(HUGE_PAGE_FLOATS).for_each(|values| values.fill(FAR));
        }
        Ok(())
    }

    fn step(&mut self, step: usize) -> Result<()> {
        let (tables, shifts, costs) = (&*self.tables, &self.shifts, &self.costs[..]);
        let (strips, allowance) = (self.schedule.strips(step..step + 1), self.schedule.allowance(step));
        let [before_swim, before_drift] = self.fields.each_mut().map(Pages::floats);
        let (arch, lanes) = (Arch::new(), tables.variance.lanes);
        stretches(&strips, before_swim, lanes).into_par_iter().with_max_len(1).for_each(|before_swim| {
            SwimKernel { tables, allowance, before_drift, before_swim }.run();
        });
        self.moved = stretches(&strips, before_drift, lanes)
            .into_par_iter()
            .with_max_len(1)
            .map(|before_drift| arch.dispatch(DriftKernel { tables, shifts, costs, before_swim, before_drift }))
            .reduce(|| false, |a, b| a | b);
        Ok(())
    }

    fn is_settled(&mut self) -> Result<bool> {
        Ok(!self.moved)
    }

    fn push(&mut self, field: Field, steps: Range<usize>) -> Result<()> {
        let len = self.schedule.strips(steps.clone()).len() * STRIP * self.tables.variance.lanes;
        self.history_ends.push(self.history_ends[self.history_ends.len() - 1] + len);
        self.pair_with_history(field, steps, |values, saved| saved.copy_from_slice(values));
        Ok(())
    }

    fn restore(&mut self, field: Field, steps: Range<usize>) -> Result<()> {
        self.pair_with_history(field, steps, |values, saved| values.copy_from_slice(saved));
        Ok(())
    }

    fn pop(&mut self) {
        self.history_ends.pop();
    }

    fn launch(&mut self, tracks: &[Track]) -> Result<()> {
        (self.tracks, self.trails) = (tracks.to_vec(), vec![[0; 2]; tracks.len() * self.schedule.steps]);
        self.history_ends.truncate(1);
        // Threads that met a fresh huge page together, step by step, would wait while one of them cleared it.
        self.history.floats().par_chunks_mut(HUGE_PAGE_FLOATS).for_each(|page| page[0] = 0.0);
        Ok(())
    }

    fn trace(&mut self, step: usize) -> Result<()> {
        let (tables, allowance) = (&*self.tables, self.schedule.allowance(step));
        let values = &*self.fields[Field::BeforeDrift as usize].floats();
        let trails = self.trails.par_chunks_mut(self.schedule.steps);
        self.tracks.par_iter_mut().zip(trails).with_min_len(32).for_each(|(track, trail)| {
            if track.state == MOVING
                && track.due as usize == step
                && let Some(nodes) = trace::advance(tables, values, allowance, track)
            {
                trail[track.moves as usize - 1] = nodes;
            }
        });
        Ok(())
    }

    fn collect(&mut self) -> Result<(Vec<Track>, Vec<[u32; 2]>)> {
        Ok((std::mem::take(&mut self.tracks), std::mem::take(&mut self.trails)))
    }

    fn read(&mut self, field: Field) -> Result<Vec<f32>> {
        Ok(self.fields[field as usize].floats().to_vec())
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}
