//! Figures. A chart or a map is laid out once, as a list of shapes, and that list becomes a PNG or an SVG.

mod axis;
mod chart;
mod drawing;
mod font;
mod format;
pub(super) mod geometry;
mod legend;
mod map;
mod palette;
mod png;
mod section;
mod svg;

pub use chart::Chart;
pub(crate) use drawing::{Drawing, Frame, Xy};
pub(crate) use format::Format;
pub use map::Map;
pub(crate) use section::section;
