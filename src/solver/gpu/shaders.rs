//! The WGSL sources, with their imports resolved and the constants that they share with Rust filled in.

use crate::solver::kernels::{FAR, KNOWN, SETTLED, SWEEP_TOLERANCE};
use crate::solver::march::stencil::most_controls;
use crate::solver::march::tables::{ARRIVES, DEAD, STRIP};
use crate::solver::march::track::{ARRIVED, HASTE, MOST_REGRET, MOVING, STOPPED};

/// Threads in a workgroup.
pub(super) const THREADS: u32 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shader {
    Sweep,
    Mix,
    Reset,
    Swim,
    Drift,
    Save,
    Restore,
    Trace,
}

const SHARED: [(&str, &str); 5] = [
    ("slab", include_str!("../../../shaders/shared/slab.wgsl")),
    ("pass", include_str!("../../../shaders/shared/pass.wgsl")),
    ("strips", include_str!("../../../shaders/shared/strips.wgsl")),
    ("types", include_str!("../../../shaders/shared/types.wgsl")),
    ("upwind", include_str!("../../../shaders/shared/upwind.wgsl")),
];

/// The nodes along the side of an eikonal tile, so that one tile fills one workgroup.
pub(super) const fn tile_edge(dimensions: usize) -> usize {
    if dimensions == 2 { 8 } else { 4 }
}

/// The Jacobi sweeps in one visit to a tile: enough to carry a time from corner to corner.
pub(super) const fn sweeps_per_visit(dimensions: usize) -> usize {
    dimensions * (tile_edge(dimensions) - 1) + 1
}

impl Shader {
    pub fn source(self, dimensions: usize) -> String {
        let body = match self {
            Self::Sweep => include_str!("../../../shaders/sweep.wgsl"),
            Self::Mix => include_str!("../../../shaders/mix.wgsl"),
            Self::Reset => include_str!("../../../shaders/reset.wgsl"),
            Self::Swim => include_str!("../../../shaders/swim.wgsl"),
            Self::Drift => include_str!("../../../shaders/drift.wgsl"),
            Self::Save => include_str!("../../../shaders/save.wgsl"),
            Self::Restore => include_str!("../../../shaders/restore.wgsl"),
            Self::Trace => include_str!("../../../shaders/trace.wgsl"),
        };
        let whole = [
            ("DIMENSIONS", dimensions as u32),
            ("THREADS", THREADS),
            ("TILE", tile_edge(dimensions) as u32),
            ("SWEEPS", sweeps_per_visit(dimensions) as u32),
            ("STRIP", STRIP as u32),
            ("CONTROL_WORDS", most_controls(dimensions).div_ceil(32) as u32),
            ("DEAD", DEAD),
            ("ARRIVES", ARRIVES),
            ("MOVING", MOVING),
            ("ARRIVED", ARRIVED),
            ("STOPPED", STOPPED),
        ];
        let real = [
            ("FAR", FAR),
            ("KNOWN", KNOWN),
            ("SETTLED", SETTLED),
            ("SWEEP_TOLERANCE", SWEEP_TOLERANCE),
            ("HASTE", HASTE),
            ("MOST_REGRET", MOST_REGRET),
        ];
        let whole = whole.into_iter().map(|(name, value)| format!("const {name} = {value}u;\n"));
        let real = real.into_iter().map(|(name, value)| format!("const {name} = {value:e}f;\n"));
        whole.chain(real).chain([with_imports(body)]).collect()
    }
}

/// An import that names no shared file is left in place, for the compiler to point at.
fn with_imports(source: &str) -> String {
    let expand = |line: &str| match SHARED.iter().find(|(name, _)| line.strip_prefix("#import ") == Some(name)) {
        Some((_, shared)) => with_imports(shared),
        None => format!("{line}\n"),
    };
    source.lines().map(expand).collect()
}
