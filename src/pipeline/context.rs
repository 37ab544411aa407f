//! What one question is answered with: a device, the settings, and the account of the work.

use crate::model::cost::Cost;
use crate::route::polish::Polisher;
use crate::route::world::World;
use crate::search::queue::SeedQueue;
use crate::solver::cpu::Cpu;
use crate::solver::device::Device;
use crate::solver::gpu::session::Session;
use crate::solver::gpu::{Gpu, adapter};
use crate::solver::march::March;
use crate::solver::march::layout::MarchLayout;
use crate::solver::meter::Meter;
use crate::{Backend, Result, Run, Settings};
use std::sync::Arc;

pub(crate) struct Context<'a> {
    pub device: Arc<dyn Device>,
    pub meter: Arc<Meter>,
    pub settings: &'a Settings,
}

impl<'a> Context<'a> {
    pub fn on_cpu(settings: &'a Settings) -> Self {
        let meter = Arc::new(Meter::start());
        Self { device: Arc::new(Cpu { meter: meter.clone() }), meter, settings }
    }

    /// On `adapter`, or else the best one, which loads meanwhile. `needs` is the grid's dimensions, and whether it marches.
    pub fn on_gpu(settings: &'a Settings, adapter: Option<&'static wgpu::Adapter>, needs: (usize, bool)) -> Self {
        let meter = Arc::new(Meter::start());
        let open =
            move || Session::shared(adapter.or_else(|| adapter::adapters().first()).ok_or_else(adapter::none_found)?);
        Self { device: Arc::new(Gpu::load(open, needs, meter.clone(), settings.cancel.clone())), meter, settings }
    }

    /// On the GPU if `backend` says so, and else on the CPU.
    pub fn on(backend: Backend, settings: &'a Settings, needs: (usize, bool)) -> Self {
        if backend == Backend::Gpu { Self::on_gpu(settings, None, needs) } else { Self::on_cpu(settings) }
    }

    /// `layout` on the device, with up to `room` bytes of history.
    pub fn march(&self, layout: MarchLayout, room: usize) -> Result<March> {
        March::new(layout, room, |layout, room| self.device.marcher(layout, room))
    }

    /// The search for the least time in `world`, from seeds of a grid of so many `nodes`.
    pub fn time_queue<'b>(&'b self, world: &'b World, nodes: usize) -> SeedQueue<'b> {
        SeedQueue { polisher: Polisher::new(world, Cost::Time, None, &self.settings.cancel), meter: &self.meter, nodes }
    }

    pub fn run(&self, nodes: Vec<usize>, variance_nodes: usize) -> Run {
        let identity = self.device.identity();
        Run {
            backend: self.device.backend(),
            adapter: identity.name,
            software_adapter: identity.software,
            nodes,
            variance_nodes,
            seconds: self.meter.seconds(),
            search: self.meter.seeds(),
            work: self.meter.work(),
        }
    }
}
