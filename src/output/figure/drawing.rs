//! The shapes that figures are made of. Lengths are in SVG pixels, and y runs down the page.

use crate::output::wording::plain;
use image::RgbImage;

pub(crate) type Xy = [f64; 2];
pub(super) type Color = [u8; 3];

pub(super) const WHITE: Color = [255; 3];
pub(super) const INK: Color = [34, 34, 34];
pub(super) const TEXT_SIZE: f64 = 13.0;
pub(super) const TITLE_SIZE: f64 = 15.0;

/// The colour of a figure's `index`th line. Most are Okabe and Ito's, for colour-blind readers.
pub(super) fn series_color(index: usize) -> Color {
    const COLORS: [Color; 8] = [
        [0, 114, 178],
        [213, 94, 0],
        [0, 158, 115],
        [51, 34, 136],
        [230, 159, 0],
        [86, 180, 233],
        [102, 66, 40],
        [204, 121, 167],
    ];
    COLORS[index % COLORS.len()]
}

/// The colour `share` of the way from `low` to `high`. Few distinct colours keep the files small.
pub(super) fn blend(low: Color, high: Color, share: f64) -> Color {
    const STEPS: f64 = 40.0;
    let share = (share * STEPS).round() / STEPS;
    std::array::from_fn(|k| (f64::from(low[k]) * (1.0 - share) + f64::from(high[k]) * share) as u8)
}

#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub color: Color,
    pub width: f64,
    pub dashed: bool,
}

impl Stroke {
    /// The length of a dash, and of the gap after it.
    pub const DASH: f64 = 5.0;

    pub const fn solid(color: Color, width: f64) -> Self {
        Self { color, width, dashed: false }
    }

    pub const fn dashed(color: Color, width: f64) -> Self {
        Self { color, width, dashed: true }
    }
}

/// A rectangle on the page.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    /// The place at these shares of the width and the height, from the bottom left.
    pub fn at(&self, [across, up]: Xy) -> Xy {
        [self.left + across * self.width, self.bottom() - up * self.height]
    }

    pub fn corners(&self) -> Vec<Xy> {
        [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(|shares| self.at(shares)).to_vec()
    }
}

/// Which part of a text lies at its position. It is always centred across its line.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of a text that reads upwards.
    Upwards,
}

pub(super) struct Text {
    pub at: Xy,
    pub words: String,
    pub size: f64,
    pub anchor: Anchor,
}

pub(super) enum Shape {
    /// Polylines with round joins and ends.
    Lines(Vec<Vec<Xy>>, Stroke),
    Polygon(Vec<Xy>, Color),
    Disk(Xy, f64, Color),
    Text(Text),
    Image(Frame, RgbImage),
}

/// Shapes on a white page, from back to front.
#[derive(Default)]
pub(crate) struct Drawing {
    pub(super) size: Xy,
    pub(super) shapes: Vec<Shape>,
}

impl Drawing {
    /// Lengthens the page by a line of text.
    pub fn add_footnote(&mut self, words: &str) {
        self.text([10.0, self.size[1] + TEXT_SIZE / 2.0], words, TEXT_SIZE, Anchor::Start);
        self.size[1] += 2.0 * TEXT_SIZE;
    }

    pub(super) fn lines(&mut self, mut lines: Vec<Vec<Xy>>, stroke: Stroke) {
        lines.retain(|line| line.len() > 1);
        if !lines.is_empty() {
            self.shapes.push(Shape::Lines(lines, stroke));
        }
    }

    pub(super) fn line(&mut self, points: Vec<Xy>, stroke: Stroke) {
        self.lines(vec![points], stroke);
    }

    pub(super) fn polygon(&mut self, mut vertices: Vec<Xy>, fill: Option<Color>, outline: Stroke) {
        let Some(first) = vertices.first().copied() else { return };
        self.shapes.extend(fill.map(|color| Shape::Polygon(vertices.clone(), color)));
        vertices.push(first);
        self.line(vertices, outline);
    }

    /// Fills what lies inside an odd number of `rings`, and outlines each.
    pub(super) fn polygon_with_holes(&mut self, mut rings: Vec<Vec<Xy>>, fill: Color, outline: Stroke) {
        rings.retain(|ring| !ring.is_empty());
        rings.iter_mut().for_each(|ring| ring.push(ring[0]));
        let Some(anchor) = rings.first().map(|ring| ring[0]) else { return };
        // Going out to each ring and back along the same line adds no area.
        let joined = rings.iter().flat_map(|ring| ring.iter().copied().chain([anchor])).collect();
        self.shapes.push(Shape::Polygon(joined, fill));
        self.lines(rings, outline);
    }

    pub(super) fn disk(&mut self, center: Xy, radius: f64, color: Color) {
        self.shapes.push(Shape::Disk(center, radius, color));
    }

    pub(super) fn text(&mut self, at: Xy, words: &str, size: f64, anchor: Anchor) {
        if !words.is_empty() {
            self.shapes.push(Shape::Text(Text { at, words: plain(words), size, anchor }));
        }
    }
}
