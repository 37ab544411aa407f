//! The finite stand-in for infinity, which WGSL need not support.

pub(crate) const FAR: f32 = 1e30;
/// Anything above this is [`FAR`], or was interpolated with it.
pub(crate) const KNOWN: f32 = 1e20;
