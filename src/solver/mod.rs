//! The grid stages: the eikonal solve and the march, with the CPU and the GPU behind one interface.

pub(crate) mod cpu;
pub(crate) mod device;
pub(crate) mod eikonal;
pub(crate) mod far;
pub(crate) mod gpu;
pub(crate) mod grid;
pub(crate) mod lattice;
pub(crate) mod march;
pub(crate) mod meter;
pub(crate) mod reference;
