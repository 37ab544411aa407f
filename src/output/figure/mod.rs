//! Figures. A chart or a map is laid out once, as a list of shapes, and that list becomes a PNG or an SVG.

mod axis;
mod chart;
mod drawing;
mod font;
mod geometry;
mod legend;
mod map;
mod png;
mod svg;

pub use chart::Chart;
pub(crate) use drawing::Drawing;
pub use map::Map;
