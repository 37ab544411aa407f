//! The kernels as WGSL compute shaders, run through wgpu within WebGPU's default limits.

pub(crate) mod adapter;
mod march;
mod queue;
mod shaders;
mod slabs;
mod sweep;
#[cfg(test)]
mod tests;

use super::kernels::{Device, Identity, Marcher, Sweeper, Sweeps};
use super::march::schedule::Schedule;
use super::march::tables::Tables;
use super::meter::Meter;
use crate::{Backend, Result, Settings};
use queue::Queue;
use std::sync::Arc;

pub(crate) struct Gpu {
    identity: Identity,
    queue: Arc<Queue>,
    /// The most bytes that one storage buffer may bind.
    pub buffer_limit: usize,
}

impl Gpu {
    pub fn open(adapter: &wgpu::Adapter, meter: Arc<Meter>, settings: &Settings) -> Result<Self> {
        let crate::Adapter { name, software, .. } = adapter::describe(adapter);
        let queue = Arc::new(Queue::open(adapter, meter, settings.cancel.clone())?);
        let buffer_limit = queue.device.limits().max_storage_buffer_binding_size as usize;
        Ok(Self { identity: Identity { backend: Backend::Gpu, name, software }, queue, buffer_limit })
    }

    #[cfg(test)]
    pub fn wgpu_device(&self) -> wgpu::Device {
        self.queue.device.clone()
    }
}

impl Sweeper for Gpu {
    fn sweep(&self, sweeps: &Sweeps, settings: &Settings) -> Result<Vec<f32>> {
        sweep::solve(self, sweeps, settings)
    }
}

impl Device for Gpu {
    fn identity(&self) -> Identity {
        self.identity.clone()
    }

    fn marcher(&self, tables: Arc<Tables>, schedule: Arc<Schedule>, _room: usize) -> Result<Box<dyn Marcher>> {
        Ok(Box::new(march::GpuMarcher::new(self, tables, schedule)?))
    }

    fn stamped(&self, work: &mut dyn FnMut() -> Result<()>) -> Result<Option<f64>> {
        self.queue.stamped(work)
    }
}
