//! The kernels on the processor: threaded, and vectorised for the instruction set found at run time.

mod climb;
mod drift;
mod elementary;
mod front;
mod march;
mod open_water;
pub(crate) mod roofline;
mod simd;
mod stretch;
mod survey;
mod sweep;
mod swim;
#[cfg(test)]
mod tests;
pub(crate) mod trace;

use super::device::{Device, Identity};
use super::eikonal::sweeps::{Sweeper, Sweeps};
use super::march::layout::MarchLayout;
use super::march::marcher::Marcher;
use super::meter::Meter;
use crate::{Backend, Result, Settings};
use std::sync::Arc;

pub(crate) struct Cpu {
    pub meter: Arc<Meter>,
}

/// The instruction set and the number of threads.
pub(crate) fn description() -> String {
    let threads = rayon::current_num_threads();
    format!("{}, {threads} thread{}", simd::instruction_set(), if threads == 1 { "" } else { "s" })
}

impl Sweeper for Cpu {
    fn sweep(&self, sweeps: &Sweeps, settings: &Settings) -> Result<Vec<f32>> {
        let solve = if sweeps.lattice.grid.dimensions() == 2 { sweep::solve::<2> } else { sweep::solve::<3> };
        let (times, updates) = solve(sweeps, settings)?;
        self.meter.count(|work| work.eikonal_updates += updates);
        Ok(times)
    }
}

impl Device for Cpu {
    fn backend(&self) -> Backend {
        Backend::Cpu
    }

    fn identity(&self) -> Identity {
        Identity { name: description(), software: false }
    }

    fn marcher(&self, layout: Arc<MarchLayout>, room: usize) -> Result<Box<dyn Marcher>> {
        Ok(Box::new(march::CpuMarcher::new(layout, room)?))
    }
}
