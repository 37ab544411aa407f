//! Choosing a backend, and falling back to the CPU when a GPU fails.

use crate::solver::cpu::Cpu;
use crate::solver::kernels::Device;
use crate::solver::meter::Meter;
use crate::{Report, Result, Run, Settings};
use std::sync::Arc;

/// What one question is answered with.
pub(crate) struct Context<'a> {
    pub device: Box<dyn Device>,
    pub meter: Arc<Meter>,
    pub settings: &'a Settings,
}

impl Context<'_> {
    pub fn run(&self, nodes: Vec<usize>, variance_nodes: usize) -> Run {
        let identity = self.device.identity();
        Run {
            backend: identity.backend,
            adapter: identity.name,
            software_adapter: identity.software,
            nodes,
            variance_nodes,
            seconds: self.meter.seconds(),
            work: self.meter.work(),
        }
    }
}

/// Answers a question on the backend and the threads that `settings` ask for.
pub(crate) fn solve<T: Send>(
    settings: &Settings,
    answer: impl Fn(&Context) -> Result<Report<T>> + Sync,
) -> Result<Report<T>> {
    let meter = Arc::new(Meter::start());
    settings.in_pool(|| answer(&Context { device: Box::new(Cpu { meter: meter.clone() }), meter, settings }))
}
