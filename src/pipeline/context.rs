//! Choosing a backend, and falling back to the CPU when a GPU fails.

use crate::solver::cpu::Cpu;
use crate::solver::gpu::{Gpu, adapter};
use crate::solver::kernels::Device;
use crate::solver::meter::Meter;
use crate::{Backend, Error, Report, Result, Run, Settings};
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

/// A context on `backend`. `Auto` passes over a software adapter, which is slower than the CPU's own kernels.
pub(crate) fn open(backend: Backend, settings: &Settings) -> Result<Context<'_>> {
    let meter = Arc::new(Meter::start());
    let best_adapter = || meter.time("device", adapter::adapters).first();
    let adapter = match backend {
        Backend::Cpu => None,
        Backend::Gpu => Some(best_adapter().ok_or_else(adapter::none_found)?),
        Backend::Auto => best_adapter().filter(|found| !adapter::describe(found).software),
    };
    let device: Box<dyn Device> = match adapter {
        Some(adapter) => Box::new(meter.time("device", || Gpu::open(adapter, meter.clone(), settings))?),
        None => Box::new(Cpu { meter: meter.clone() }),
    };
    Ok(Context { device, meter, settings })
}

/// Answers a question on the backend and the threads that `settings` ask for.
pub(crate) fn solve<T: Send>(
    settings: &Settings,
    answer: impl Fn(&Context) -> Result<Report<T>> + Sync,
) -> Result<Report<T>> {
    settings.in_pool(|| solve_on(open(settings.backend, settings), settings, &answer))
}

/// Answers a question in `context`. Under `Auto`, a GPU that fails gives way to the CPU, with a warning.
pub(crate) fn solve_on<T>(
    context: Result<Context>,
    settings: &Settings,
    answer: &dyn Fn(&Context) -> Result<Report<T>>,
) -> Result<Report<T>> {
    match context.and_then(|context| answer(&context)) {
        Err(Error::Gpu(cause)) if settings.backend == Backend::Auto => {
            let mut report = answer(&open(Backend::Cpu, settings)?)?;
            report.warnings.push(format!("solved on the CPU instead, because {cause}"));
            Ok(report)
        }
        outcome => outcome,
    }
}
