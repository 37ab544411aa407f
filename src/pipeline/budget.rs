//! How much memory a grid needs, checked before anything large is allocated.

use crate::solver::grid::Grid;
use crate::solver::march::variance::LANE_BLOCK;
use crate::{Backend, Error, Result, Scenario, Settings};
use sysinfo::System;

/// The history takes no more than this unless `--memory` offers more: beyond it, marching again is cheap enough.
const USUAL_HISTORY: f64 = (1u64 << 30) as f64;
/// The fewest whole fields that the history must be able to hold.
const LEAST_HISTORY_FIELDS: f64 = 1.0;
/// Kernels address nodes with 32-bit offsets.
const MOST_NODES: f64 = (1u64 << 30) as f64;

/// What will be solved on a grid.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    /// 0 if there will be no march.
    pub variance_nodes: usize,
    /// How many sets of step costs are kept.
    pub layers: usize,
    /// Any further bytes per node.
    pub extra: usize,
}

impl Demand {
    pub const EIKONAL: Self = Self { variance_nodes: 0, layers: 0, extra: 0 };

    pub fn march(scenario: &Scenario, settings: &Settings, layers: usize) -> Result<Self> {
        let variance_nodes = super::variance_nodes(scenario, settings)?;
        Ok(Self { variance_nodes: if scenario.problem.learns() { variance_nodes } else { 1 }, layers, extra: 0 })
    }
}

pub(super) struct Budget {
    bytes: f64,
    is_given: bool,
    demand: Demand,
    /// A GPU holds a second copy of its inputs, and may share the processor's memory.
    input_copies: f64,
    /// The march's two fields, and their copies for the result.
    fields: f64,
}

impl Budget {
    pub fn new(settings: &Settings, demand: Demand, backend: Backend) -> Self {
        Self {
            bytes: settings.memory.unwrap_or_else(free_memory) as f64,
            is_given: settings.memory.is_some(),
            demand,
            input_copies: if backend == Backend::Gpu { 2.0 } else { 1.0 },
            fields: if settings.keep_fields { 4.0 } else { 2.0 },
        }
    }

    fn field_bytes(&self, grid: &Grid) -> f64 {
        nodes(grid) * (4 * self.demand.variance_nodes.next_multiple_of(LANE_BLOCK)) as f64
    }

    /// Everything but the history.
    fn working_bytes(&self, grid: &Grid) -> f64 {
        let eikonal = 17 + 8 * grid.dimensions();
        let tables = if self.demand.variance_nodes > 0 { 92 + 8 * self.demand.layers } else { 0 };
        nodes(grid) * ((eikonal + tables) as f64 * self.input_copies + self.demand.extra as f64)
            + self.fields * self.field_bytes(grid)
    }

    fn least_bytes(&self, grid: &Grid) -> f64 {
        self.working_bytes(grid) + LEAST_HISTORY_FIELDS * self.field_bytes(grid)
    }

    pub fn fits(&self, grid: &Grid) -> bool {
        nodes(grid) <= MOST_NODES && self.least_bytes(grid) <= self.bytes
    }

    /// Refuses a grid that cannot fit, naming one that would.
    pub fn check(&self, grid: &Grid) -> Result<()> {
        if self.fits(grid) {
            return Ok(());
        }
        let shape: Vec<String> = grid.shape[..grid.dimensions()].iter().map(usize::to_string).collect();
        let (variances, fewer) = match self.demand.variance_nodes {
            0 | 1 => (String::new(), ""),
            count => (format!(" by {count} variances"), ", lower --variance-nodes"),
        };
        let fix = match (5..grid.nodes()).rev().find(|&nodes| self.fits(&Grid::new(&grid.domain, nodes))) {
            Some(nodes) => format!("--nodes {nodes} would fit. Use that{fewer}, or give more --memory"),
            None => "No grid would fit: give more --memory".to_owned(),
        };
        Err(Error::TooLarge(format!(
            "a grid of {} nodes{variances} needs about {} of memory, but {} is {}. {fix}",
            shape.join(" × "),
            size(self.least_bytes(grid)),
            size(self.bytes),
            if self.is_given { "allowed" } else { "free" },
        )))
    }

    /// The bytes that the backtrack's history may take.
    pub fn history_room(&self, grid: &Grid) -> usize {
        let left = self.bytes - self.working_bytes(grid);
        let wanted = if self.is_given { left } else { USUAL_HISTORY.max(8.0 * self.field_bytes(grid)).min(0.8 * left) };
        // The last strip of a field is padded.
        wanted.max(self.field_bytes(grid) * (1.0 + 8.0 / nodes(grid)) + 1.0) as usize
    }
}

/// As a float, since an absurd grid overflows an integer.
fn nodes(grid: &Grid) -> f64 {
    grid.shape.iter().map(|&count| count as f64).product()
}

fn free_memory() -> u64 {
    const IF_UNKNOWN: u64 = 4 << 30;
    let mut system = System::new();
    system.refresh_memory();
    // A container's or a batch job's limit can be far below the machine's.
    let limit = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory.saturating_sub(limits.rss));
    Some(system.available_memory().min(limit)).filter(|free| *free > 0).unwrap_or(IF_UNKNOWN)
}

fn size(bytes: f64) -> String {
    let mebibytes = bytes / f64::from(1 << 20);
    if mebibytes < 1024.0 { format!("{mebibytes:.1} MiB") } else { format!("{:.1} GiB", mebibytes / 1024.0) }
}
