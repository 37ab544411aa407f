//! A device and its queue: batches work into few submissions, counts what crosses the bus, and turns every
//! device fault into an error.

use super::shaders::{Shader, THREADS};
use crate::solver::meter::{Meter, locked};
use crate::{Cancel, Error, Result};
use bytemuck::Pod;
use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;
use wgpu::{Buffer, BufferUsages, CommandEncoder};

/// A batch is submitted at this many threads or dispatches, which keeps it far inside a display's watchdog.
const BATCH_THREADS: usize = 1 << 22;
const BATCH_DISPATCHES: usize = 256;

#[derive(Default)]
struct Batch {
    encoder: Option<CommandEncoder>,
    threads: usize,
    dispatches: usize,
    /// The submission before this batch.
    running: Option<wgpu::SubmissionIndex>,
}

pub(super) struct Queue {
    pub device: wgpu::Device,
    queue: wgpu::Queue,
    pub meter: Arc<Meter>,
    cancel: Cancel,
    fault: Arc<Mutex<Option<String>>>,
    pipelines: Mutex<HashMap<(Shader, usize), wgpu::ComputePipeline>>,
    batch: Mutex<Batch>,
    /// Two timestamps, if the adapter has them.
    stamps: Option<wgpu::QuerySet>,
}

impl Queue {
    pub fn open(adapter: &wgpu::Adapter, meter: Arc<Meter>, cancel: Cancel) -> Result<Self> {
        let timestamps = wgpu::Features::TIMESTAMP_QUERY;
        let descriptor =
            wgpu::DeviceDescriptor { required_features: adapter.features() & timestamps, ..Default::default() };
        let (device, queue) =
            pollster::block_on(adapter.request_device(&descriptor)).map_err(|cause| failure(&cause))?;
        let fault = Arc::new(Mutex::new(None));
        let (on_error, on_loss) = (fault.clone(), fault.clone());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            locked(&on_error).get_or_insert(error.to_string());
        }));
        device.set_device_lost_callback(move |reason, message| {
            *locked(&on_loss) = Some(format!("the device was lost ({reason:?}) {message}"));
        });
        let stamps = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
        let stamps = device.features().contains(timestamps).then(|| device.create_query_set(&stamps));
        Ok(Self { device, queue, meter, cancel, fault, pipelines: Mutex::default(), batch: Mutex::default(), stamps })
    }

    fn check(&self) -> Result<()> {
        locked(&self.fault).as_ref().map_or(Ok(()), |fault| Err(failure(&fault.trim())))
    }

    fn allocate(&self, bytes: usize, usage: BufferUsages) -> Result<Buffer> {
        let size = bytes.max(16).next_multiple_of(4) as u64;
        let buffer =
            self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
        self.check().map(|()| buffer)
    }

    /// A storage buffer of zeros.
    pub fn buffer(&self, bytes: usize) -> Result<Buffer> {
        self.allocate(bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST)
    }

    /// A storage buffer that holds `data`.
    pub fn upload<T: Pod>(&self, data: &[T]) -> Result<Buffer> {
        let buffer = self.buffer(size_of_val(data))?;
        self.write(&buffer, bytemuck::cast_slice(data)).map(|()| buffer)
    }

    /// Fills the start of a buffer that no queued work uses.
    pub fn write(&self, buffer: &Buffer, bytes: &[u8]) -> Result<()> {
        let (words, rest) = bytes.as_chunks::<4>();
        self.queue.write_buffer(buffer, 0, words.as_flattened());
        if !rest.is_empty() {
            let last: [u8; 4] = std::array::from_fn(|i| rest.get(i).copied().unwrap_or(0));
            self.queue.write_buffer(buffer, size_of_val(words) as u64, &last);
        }
        self.meter.count(|work| work.bytes_uploaded += bytes.len() as u64);
        self.check()
    }

    /// Compiles a shader, unless that has been done. The time is charged to `compile`.
    pub fn pipeline(&self, shader: Shader, dimensions: usize) -> Result<wgpu::ComputePipeline> {
        let compile = || {
            let source = wgpu::ShaderSource::Wgsl(shader.source(dimensions).into());
            let module = self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
            self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(&format!("{shader:?}")),
                layout: None,
                module: &module,
                entry_point: Some("main"),
                compilation_options: Default::default(),
                cache: None,
            })
        };
        let mut pipelines = locked(&self.pipelines);
        let pipeline = pipelines.entry((shader, dimensions)).or_insert_with(|| self.meter.time("compile", compile));
        self.check().map(|()| pipeline.clone())
    }

    pub fn encode(&self, commands: impl FnOnce(&mut CommandEncoder)) {
        commands(
            locked(&self.batch).encoder.get_or_insert_with(|| self.device.create_command_encoder(&Default::default())),
        );
    }

    /// Queues `threads` threads of `pipeline`, with `job` as binding 0 and `buffers` as the rest.
    pub fn dispatch(
        &self,
        pipeline: &wgpu::ComputePipeline,
        job: &impl Pod,
        buffers: &[&Buffer],
        threads: usize,
    ) -> Result<()> {
        if threads == 0 {
            return Ok(());
        }
        let uniform = self.allocate(size_of_val(job), BufferUsages::UNIFORM | BufferUsages::COPY_DST)?;
        self.write(&uniform, bytemuck::bytes_of(job))?;
        let bound = (0..).zip(std::iter::once(&uniform).chain(buffers.iter().copied()));
        let entries: Vec<_> = bound
            .map(|(binding, buffer)| wgpu::BindGroupEntry { binding, resource: buffer.as_entire_binding() })
            .collect();
        let layout = pipeline.get_bind_group_layout(0);
        let group = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &layout,
            entries: &entries,
        });
        self.check()?;
        let groups = (threads as u32).div_ceil(THREADS);
        let rows = groups.div_ceil(self.device.limits().max_compute_workgroups_per_dimension);
        self.encode(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &group, &[]);
            pass.dispatch_workgroups(groups.div_ceil(rows), rows, 1);
        });
        self.meter.count(|work| work.dispatches += 1);
        let is_full = {
            let mut batch = locked(&self.batch);
            (batch.threads, batch.dispatches) = (batch.threads + threads, batch.dispatches + 1);
            batch.threads >= BATCH_THREADS || batch.dispatches >= BATCH_DISPATCHES
        };
        if is_full { self.submit() } else { Ok(()) }
    }

    /// Submits the batch, and waits for the one before it: the device is never idle, and never far behind.
    fn submit(&self) -> Result<()> {
        let Batch { encoder, running, .. } = std::mem::take(&mut *locked(&self.batch));
        let Some(encoder) = encoder else {
            locked(&self.batch).running = running;
            return self.check();
        };
        let commands = encoder.finish();
        self.check()?;
        locked(&self.batch).running = self.queue.submit([commands]);
        self.meter.count(|work| work.submissions += 1);
        running.map_or_else(|| self.check(), |running| self.wait(Some(running)))
    }

    fn wait(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<()> {
        loop {
            self.check()?;
            let wait = wgpu::PollType::Wait {
                submission_index: submission_index.clone(),
                timeout: Some(Duration::from_millis(50)),
            };
            match self.device.poll(wait) {
                Ok(_) => return self.check(),
                Err(wgpu::PollError::Timeout) => self.cancel.check()?,
                Err(cause) => return Err(failure(&cause)),
            }
        }
    }

    /// Waits for all queued work.
    pub fn finish(&self) -> Result<()> {
        self.submit()?;
        self.wait(None)
    }

    /// Reads ranges of bytes from buffers, one after another, in a single wait.
    pub fn read<T: Pod>(&self, sources: &[(&Buffer, std::ops::Range<usize>)]) -> Result<Vec<T>> {
        let mut stages = Vec::new();
        for (buffer, range) in sources {
            let stage = self.allocate(range.len(), BufferUsages::MAP_READ | BufferUsages::COPY_DST)?;
            self.encode(|encoder| {
                encoder.copy_buffer_to_buffer(buffer, range.start as u64, &stage, 0, range.len() as u64)
            });
            stages.push((stage, range.len()));
        }
        self.submit()?;
        // A mapping that fails is reported when it is read.
        stages.iter().for_each(|(stage, _)| stage.map_async(wgpu::MapMode::Read, .., |_| ()));
        self.wait(None)?;
        let bytes: usize = stages.iter().map(|(_, len)| len).sum();
        let mut data = Vec::with_capacity(bytes / size_of::<T>());
        for (stage, len) in stages {
            let mapped = stage.get_mapped_range(..).map_err(|cause| failure(&cause))?;
            data.extend_from_slice(bytemuck::cast_slice(&mapped[..len]));
        }
        self.meter.count(|work| {
            (work.read_backs, work.bytes_downloaded) = (work.read_backs + 1, work.bytes_downloaded + bytes as u64)
        });
        Ok(data)
    }

    /// Runs `work`, and returns the seconds between two timestamps on the device, if it has them.
    pub fn stamped(&self, work: &mut dyn FnMut() -> Result<()>) -> Result<Option<f64>> {
        let Some(query_set) = &self.stamps else { return work().map(|()| None) };
        let stamp = |index: u32| {
            let timestamp_writes = Some(wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: None,
                end_of_pass_write_index: Some(index),
            });
            self.encode(|encoder| {
                drop(encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes }))
            });
        };
        stamp(0);
        work()?;
        stamp(1);
        let resolved = self.allocate(16, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC)?;
        self.encode(|encoder| encoder.resolve_query_set(query_set, 0..2, &resolved, 0));
        let ticks: Vec<u64> = self.read(&[(&resolved, 0..16)])?;
        Ok(Some(ticks[1].wrapping_sub(ticks[0]) as f64 * f64::from(self.queue.get_timestamp_period()) * 1e-9))
    }
}

impl Drop for Queue {
    /// Releasing a queue waits for its work, so after a cancel that is left to another thread.
    fn drop(&mut self) {
        if self.cancel.is_cancelled() {
            let (device, queue) = (self.device.clone(), self.queue.clone());
            let _ = std::thread::Builder::new()
                .spawn(move || drop((device.poll(wgpu::PollType::wait_indefinitely()), queue)));
        }
    }
}

fn failure(cause: &dyn std::fmt::Display) -> Error {
    Error::Gpu(format!("the GPU failed: {cause}. Lower --nodes or --memory, or use --backend cpu"))
}
