//! The embedded font, so that figures look the same on a machine that has none.

use plotters::style::{FontDesc, FontFamily, FontStyle, register_font};
use std::convert::Infallible;
use std::sync::Once;

pub(super) const FAMILY: &str = "DejaVu Sans";
/// How far the baseline lies below the middle of a digit, in ems.
pub(super) const BASELINE_DROP: f64 = 0.36;
/// Plotters sizes a font by its line, and SVG by its em.
const LINE_PER_EM: f64 = 1.164;

fn font(em: f64) -> FontDesc<'static> {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| {
        let registered = register_font(FAMILY, FontStyle::Normal, dejavu::sans::regular());
        assert!(registered.is_ok(), "the embedded font is valid");
    });
    FontDesc::new(FontFamily::Name(FAMILY), em * LINE_PER_EM, FontStyle::Normal)
}

pub(super) fn width(words: &str, em: f64) -> f64 {
    // Plotters measures in whole pixels, so measure large.
    const LARGE: f64 = 1000.0;
    font(LARGE).box_size(words).map_or(0.0, |(width, _)| f64::from(width) * em / LARGE)
}

/// The pixels of `words`, from the left end of its baseline, each with the share of it that is inked.
pub(super) fn ink(words: &str, em: f64) -> Vec<([f64; 2], f32)> {
    let (font, mut pixels, mut pen) = (font(em), Vec::new(), 0.0);
    let baseline = (em * LINE_PER_EM / 2.0).floor();
    for letter in words.chars().map(String::from) {
        let mut glyph = Vec::new();
        let _ = font.draw(&letter, (0, 0), |x, y, cover| {
            glyph.push((f64::from(x), f64::from(y), cover));
            Ok::<(), Infallible>(())
        });
        // Plotters drops each glyph's left bearing, which spaces letters unevenly; centring restores most of it.
        let advance = width(&letter, em);
        let left = pen + (advance - glyph.iter().map(|(x, ..)| x + 1.0).fold(0.0, f64::max)) / 2.0;
        pixels.extend(glyph.into_iter().map(|(x, y, cover)| ([left.round() + x, y - baseline], cover)));
        pen += advance;
    }
    pixels
}
