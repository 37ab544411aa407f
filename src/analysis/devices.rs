//! What this machine can solve on.

use crate::solver::{cpu, gpu};
use crate::{Backend, Devices};

/// The adapters found, and the backend that [`Backend::Auto`] picks.
pub fn devices() -> Devices {
    let adapters: Vec<_> = gpu::adapter::adapters().iter().map(gpu::adapter::describe).collect();
    let auto = if adapters.iter().any(|adapter| !adapter.software) { Backend::Gpu } else { Backend::Cpu };
    Devices { adapters, cpu: cpu::description(), auto }
}
