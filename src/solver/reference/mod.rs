//! Each kernel once more, plainly and in double precision: no threads, vectors or tiles.
//! Both backends are tested against these.

pub(crate) mod march;
pub(crate) mod sweep;
