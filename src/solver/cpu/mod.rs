//! The kernels on the processor: threaded, and vectorised for the instruction set found at run time.

mod drift;
mod march;
pub(crate) mod roofline;
mod simd;
mod sweep;
mod swim;
mod trace;

use super::kernels::{Device, Identity, Marcher, Sweeper, Sweeps};
use super::march::schedule::Schedule;
use super::march::tables::Tables;
use super::meter::Meter;
use crate::{Backend, Result, Settings};
use std::sync::Arc;

pub(crate) struct Cpu {
    pub meter: Arc<Meter>,
}

/// The part of a field that one task may write, and the strips in it to update.
struct Stretch<'a> {
    strips: &'a [u32],
    first_node: usize,
    values: &'a mut [f32],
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
    fn identity(&self) -> Identity {
        Identity { backend: Backend::Cpu, name: description(), software: false }
    }

    fn marcher(&self, tables: Arc<Tables>, schedule: Arc<Schedule>, room: usize) -> Result<Box<dyn Marcher>> {
        Ok(Box::new(march::CpuMarcher::new(tables, schedule, room)?))
    }
}
