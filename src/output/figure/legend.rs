//! The symbols of a figure, and the column that explains them.

use super::drawing::{Anchor, Color, Drawing, Frame, INK, Shape, Stroke, TEXT_SIZE, WHITE, Xy};
use super::{font, geometry};
use image::{Rgb, RgbImage};
use std::f64::consts::{FRAC_PI_2, TAU};

const ROW_HEIGHT: f64 = 21.0;
pub(super) const SYMBOL_WIDTH: f64 = 24.0;
const GAP: f64 = 8.0;

#[derive(Clone, Copy)]
pub(super) enum Symbol {
    /// Makes its label a heading.
    None,
    Line(Stroke),
    Arrow(Stroke),
    Patch(Color, Stroke),
    /// The colours for shares from 0 to 1.
    Ramp(fn(f64) -> Color),
    /// Marks a round time on a route.
    Dot,
    Waypoint,
    Start,
    Target,
    /// Its colour and radius.
    Site(Color, f64),
}

impl Symbol {
    pub fn draw(self, drawing: &mut Drawing, [x, y]: Xy) {
        let swatch = Frame { left: x - SYMBOL_WIDTH / 2.0, top: y - 6.0, width: SYMBOL_WIDTH, height: 12.0 };
        // The corners of a regular shape that points up, at these distances in turn.
        let corners = |count: usize, radii: &[f64]| {
            let angle = |k: usize| TAU * k as f64 / count as f64 - FRAC_PI_2;
            (0..count).map(|k| geometry::polar([x, y], radii[k % radii.len()], angle(k))).collect()
        };
        match self {
            Self::None => {}
            Self::Line(stroke) => drawing.line(vec![[swatch.left, y], [swatch.right(), y]], stroke),
            Self::Arrow(stroke) => drawing.lines(geometry::arrow([x, y], SYMBOL_WIDTH, 0.0).into(), stroke),
            Self::Patch(fill, outline) => drawing.polygon(swatch.corners(), Some(fill), outline),
            Self::Ramp(color) => {
                let ramp = RgbImage::from_fn(27, 1, |step, _| Rgb(color(f64::from(step) / 26.0)));
                drawing.shapes.push(Shape::Image(swatch, ramp));
                drawing.polygon(swatch.corners(), None, Stroke::solid(INK, 0.5));
            }
            Self::Dot => {
                drawing.disk([x, y], 3.6, WHITE);
                drawing.disk([x, y], 2.5, INK);
            }
            Self::Waypoint => {
                let square = Frame { left: x - 3.5, top: y - 3.5, width: 7.0, height: 7.0 };
                drawing.polygon(square.corners(), Some(WHITE), Stroke::solid(INK, 1.4));
            }
            Self::Start => {
                drawing.disk([x, y], 6.0, INK);
                drawing.disk([x, y], 4.0, WHITE);
            }
            Self::Target => drawing.polygon(corners(10, &[7.5, 3.2]), Some([255, 214, 51]), Stroke::solid(INK, 1.0)),
            Self::Site(color, radius) => drawing.polygon(corners(4, &[radius]), Some(color), Stroke::solid(WHITE, 1.0)),
        }
    }
}

#[derive(Default)]
pub(super) struct Legend(Vec<(Symbol, String)>);

impl Legend {
    /// Adds an entry, unless another view of the same map has done so.
    pub fn add(&mut self, symbol: Symbol, label: impl Into<String>) {
        let label = label.into();
        if !label.is_empty() && self.0.iter().all(|(_, known)| *known != label) {
            self.0.push((symbol, label));
        }
    }

    /// Adds as many of `entries` as a page can hold.
    pub fn add_many(&mut self, entries: impl ExactSizeIterator<Item = (Symbol, String)>, kind: &str) {
        const MOST: usize = 20;
        let left_out = entries.len().saturating_sub(MOST);
        entries.take(MOST).for_each(|(symbol, label)| self.add(symbol, label));
        if left_out > 0 {
            self.add(Symbol::None, format!("and {left_out} more {kind}"));
        }
    }

    /// Draws the entries down from this top left corner, and returns the bottom right one.
    pub fn draw(&self, drawing: &mut Drawing, [left, top]: Xy) -> Xy {
        let mut right = left;
        for (row, (symbol, label)) in self.0.iter().enumerate() {
            let y = top + (row as f64 + 0.5) * ROW_HEIGHT;
            let indent = if matches!(symbol, Symbol::None) { 0.0 } else { SYMBOL_WIDTH + GAP };
            symbol.draw(drawing, [left + SYMBOL_WIDTH / 2.0, y]);
            drawing.text([left + indent, y], label, TEXT_SIZE, Anchor::Start);
            right = right.max(left + indent + font::width(label, TEXT_SIZE) + 2.0 * GAP);
        }
        [right, top + self.0.len() as f64 * ROW_HEIGHT + GAP]
    }
}
