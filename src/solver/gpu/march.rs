//! A march's tables, fields and history on the GPU. Only the tracks come back.

use super::Gpu;
use super::queue::Queue;
use super::shaders::Shader;
use super::slabs::{Slab, Slabs};
use crate::Result;
use crate::solver::kernels::{Field, Marcher};
use crate::solver::march::schedule::Schedule;
use crate::solver::march::tables::{Layer, STRIP, Tables};
use crate::solver::march::track::Track;
use crate::solver::march::variance::LANE_BLOCK;
use bytemuck::{Pod, Zeroable};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;
use wgpu::Buffer;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Pass {
    pub slab: Slab,
    pub blocks: u32,
    pub threads: u32,
    pub step: u32,
    pub steps: u32,
    pub allowance: f32,
    pub step_ticks: f32,
    pub unused: [u32; 2],
}

/// One buffer for each slab.
type Split = Vec<Buffer>;
/// For each slab, the strips that it owns and the threads that they take.
type Strips = Arc<[(Buffer, usize)]>;

pub(super) struct GpuMarcher {
    queue: Arc<Queue>,
    tables: Arc<Tables>,
    schedule: Arc<Schedule>,
    slabs: Slabs,
    controls: Buffer,
    shifts: Buffer,
    swims: Split,
    drifts: Split,
    to_go: Split,
    layers: Vec<Split>,
    costs: Split,
    /// Indexed by [`Field`].
    fields: [Split; 2],
    strips: HashMap<Range<usize>, Strips>,
    history: Vec<Split>,
    /// Whether a copy has left the history while queued work may still use it.
    has_freed: bool,
    unsettled: Buffer,
    last_step: usize,
    tracks: Buffer,
    trails: Buffer,
    track_count: usize,
}

impl GpuMarcher {
    pub fn new(gpu: &Gpu, tables: Arc<Tables>, schedule: Arc<Schedule>) -> Result<Self> {
        let (queue, width) = (gpu.queue.clone(), tables.variance.lanes * size_of::<f32>());
        // Compiling now keeps it out of the march's own time.
        for shader in [Shader::Mix, Shader::Reset, Shader::Swim, Shader::Drift, Shader::Save] {
            queue.pipeline(shader, tables.grid.dimensions())?;
        }
        let slabs = Slabs::new(&tables.grid, tables.drifts.len(), STRIP, tables.halo(), gpu.buffer_limit / width)?;
        Ok(Self {
            controls: queue.upload(&tables.controls)?,
            shifts: queue.upload(&tables.variance.shifts)?,
            swims: slabs.upload(&queue, &tables.swims, 1)?,
            drifts: slabs.upload(&queue, &tables.drifts, 1)?,
            to_go: slabs.upload(&queue, &tables.to_go, 1)?,
            layers: Vec::new(),
            costs: slabs.buffers(&queue, size_of::<[f32; 2]>())?,
            fields: [slabs.buffers(&queue, width)?, slabs.buffers(&queue, width)?],
            strips: HashMap::new(),
            history: Vec::new(),
            has_freed: false,
            unsettled: queue.buffer(4)?,
            last_step: 0,
            tracks: queue.buffer(0)?,
            trails: queue.buffer(0)?,
            track_count: 0,
            queue,
            tables,
            schedule,
            slabs,
        })
    }

    fn blocks(&self) -> usize {
        self.tables.variance.lanes / LANE_BLOCK
    }

    fn strips(&mut self, steps: Range<usize>) -> Result<Strips> {
        let steps = self.schedule.same_as(steps);
        if let Some(strips) = self.strips.get(&steps) {
            return Ok(strips.clone());
        }
        let all = self.schedule.strips(steps.clone());
        let before = |node: usize| all.partition_point(|&strip| strip as usize * STRIP < node);
        let owned = |slab: &Slab| {
            let strips = &all[before(slab.owned().start)..before(slab.owned().end)];
            Ok((self.queue.upload(strips)?, strips.len() * STRIP * self.blocks()))
        };
        let strips: Strips = self.slabs.0.iter().map(owned).collect::<Result<_>>()?;
        self.strips.insert(steps, strips.clone());
        Ok(strips)
    }

    /// Runs `shader` on each slab, with the threads and the buffers that `work` gives for it.
    fn pass<'a, const N: usize>(
        &self,
        shader: Shader,
        step: usize,
        work: impl Fn(usize) -> (usize, [&'a Buffer; N]),
    ) -> Result<()> {
        let pipeline = self.queue.pipeline(shader, self.tables.grid.dimensions())?;
        self.slabs.0.iter().enumerate().try_for_each(|(number, &slab)| {
            let (threads, buffers) = work(number);
            let job = Pass {
                slab,
                blocks: self.blocks() as u32,
                threads: threads as u32,
                step: step as u32,
                steps: self.schedule.steps as u32,
                allowance: self.schedule.allowance(step),
                step_ticks: self.tables.step,
                unused: [0; 2],
            };
            self.queue.dispatch(&pipeline, &job, &buffers, threads)
        })
    }

    fn exchange(&self, field: Field) {
        self.slabs.exchange(&self.queue, &self.fields[field as usize], self.tables.variance.lanes * size_of::<f32>());
    }
}

impl Marcher for GpuMarcher {
    fn set_layers(&mut self, layers: Vec<Layer>) -> Result<()> {
        self.layers = layers.iter().map(|layer| self.slabs.upload(&self.queue, layer, 1)).collect::<Result<_>>()?;
        Ok(())
    }

    fn mix(&mut self, weights: &[f32]) -> Result<()> {
        let pipeline = self.queue.pipeline(Shader::Mix, self.tables.grid.dimensions())?;
        for (number, (costs, slab)) in self.costs.iter().zip(&self.slabs.0).enumerate() {
            self.queue.encode(|encoder| encoder.clear_buffer(costs, 0, None));
            for (layer, weight) in self.layers.iter().zip(weights).filter(|(_, weight)| **weight > 0.0) {
                self.queue.dispatch(&pipeline, weight, &[&layer[number], costs], slab.held().len())?;
            }
        }
        Ok(())
    }

    fn reset(&mut self) -> Result<()> {
        self.queue.encode(|encoder| encoder.clear_buffer(&self.unsettled, 0, None));
        let threads = |slab: usize| self.slabs.0[slab].held().len() * self.blocks();
        self.fields.iter().try_for_each(|field| self.pass(Shader::Reset, 0, |slab| (threads(slab), [&field[slab]])))
    }

    fn step(&mut self, step: usize) -> Result<()> {
        let strips = self.strips(step..step + 1)?;
        let [before_swim, before_drift] = &self.fields;
        self.pass(Shader::Swim, step, |s| {
            (
                strips[s].1,
                [&strips[s].0, &self.swims[s], &self.controls, &self.to_go[s], &before_drift[s], &before_swim[s]],
            )
        })?;
        self.exchange(Field::BeforeSwim);
        self.pass(Shader::Drift, step, |s| {
            let (source, target) = (&before_swim[s], &before_drift[s]);
            (
                strips[s].1,
                [&strips[s].0, &self.drifts[s], &self.costs[s], &self.shifts, source, target, &self.unsettled],
            )
        })?;
        self.exchange(Field::BeforeDrift);
        self.last_step = step;
        Ok(())
    }

    fn is_settled(&mut self) -> Result<bool> {
        Ok(self.queue.read::<u32>(&[(&self.unsettled, 0..4)])?[0] as usize <= self.last_step)
    }

    fn push(&mut self, field: Field, steps: Range<usize>) -> Result<()> {
        // Memory comes back only once the device is done with it, and the budget counts on that.
        if std::mem::take(&mut self.has_freed) {
            self.queue.finish()?;
        }
        let strips = self.strips(steps)?;
        let block = LANE_BLOCK * size_of::<f32>();
        let saved: Split =
            strips.iter().map(|(_, threads)| self.queue.buffer(threads * block)).collect::<Result<_>>()?;
        self.pass(Shader::Save, 0, |s| (strips[s].1, [&strips[s].0, &self.fields[field as usize][s], &saved[s]]))?;
        self.history.push(saved);
        Ok(())
    }

    fn restore(&mut self, field: Field, steps: Range<usize>) -> Result<()> {
        let strips = self.strips(steps)?;
        let saved = &self.history[self.history.len() - 1];
        self.pass(Shader::Restore, 0, |s| (strips[s].1, [&strips[s].0, &self.fields[field as usize][s], &saved[s]]))?;
        self.exchange(field);
        Ok(())
    }

    fn pop(&mut self) {
        self.has_freed |= self.history.pop().is_some();
    }

    fn launch(&mut self, tracks: &[Track]) -> Result<()> {
        self.tracks = self.queue.upload(tracks)?;
        self.trails = self.queue.buffer(tracks.len() * self.schedule.steps * size_of::<[u32; 2]>())?;
        self.track_count = tracks.len();
        Ok(())
    }

    fn trace(&mut self, step: usize) -> Result<()> {
        let values = &self.fields[Field::BeforeDrift as usize];
        self.pass(Shader::Trace, step, |s| {
            let (swims, to_go, drifts) = (&self.swims[s], &self.to_go[s], &self.drifts[s]);
            (
                self.track_count,
                [swims, &self.controls, to_go, drifts, &self.shifts, &values[s], &self.tracks, &self.trails],
            )
        })
    }

    fn collect(&mut self) -> Result<(Vec<Track>, Vec<[u32; 2]>)> {
        let (track_bytes, trail_bytes) =
            (self.track_count * size_of::<Track>(), self.track_count * self.schedule.steps * size_of::<[u32; 2]>());
        let words: Vec<u32> = self.queue.read(&[(&self.tracks, 0..track_bytes), (&self.trails, 0..trail_bytes)])?;
        self.has_freed = false;
        let (tracks, trails) = words.split_at(track_bytes / 4);
        Ok((bytemuck::cast_slice(tracks).to_vec(), bytemuck::cast_slice(trails).to_vec()))
    }

    fn read(&mut self, field: Field) -> Result<Vec<f32>> {
        self.slabs.read(&self.queue, &self.fields[field as usize], self.tables.variance.lanes * size_of::<f32>())
    }

    fn finish(&mut self) -> Result<()> {
        self.queue.finish()
    }
}
