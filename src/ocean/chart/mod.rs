//! Snapshots over a window of nodes, as a flow and as land.

mod buckets;
mod cells;
mod held;
mod lattice;
mod layers;
mod moving;
mod quads;
mod ruler;
mod shore;
mod stencil;
mod triangles;

pub(super) use cells::Cells;
pub(super) use held::Held;
pub(super) use layers::{DRY, OPEN, Snapshot, Volume};
pub(super) use moving::Moving;
