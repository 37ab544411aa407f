//! A drawing as a PNG: painted large with plotters, then averaged down to smooth its edges.

use super::drawing::{Anchor, Color, Drawing, Frame, INK, Shape, Stroke, Text, Xy};
use super::{font, geometry};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{Rgb, RgbImage};
use plotters::prelude::{BitMapBackend, Color as _, DrawingBackend, RGBColor};
use std::io;

/// Pixels of the file per unit of the drawing.
const RESOLUTION: u32 = 2;
/// Painted pixels per pixel of the file, along each side.
const SUPERSAMPLING: u32 = 2;
const SCALE: f64 = (RESOLUTION * SUPERSAMPLING) as f64;

pub(super) fn render(drawing: &Drawing) -> io::Result<Vec<u8>> {
    let [width, height] = drawing.size.map(|side| side.ceil() as u32 * RESOLUTION * SUPERSAMPLING);
    let mut large = RgbImage::from_pixel(width, height, Rgb([255; 3]));
    for shape in &drawing.shapes {
        match shape {
            Shape::Lines(lines, stroke) => lines.iter().try_for_each(|line| paint_line(&mut large, line, *stroke))?,
            Shape::Polygon(vertices, color) => paint_polygon(&mut large, vertices, *color)?,
            Shape::Disk(center, radius, color) => {
                paint_polygon(&mut large, &geometry::circle(*center, *radius), *color)?
            }
            Shape::Text(text) => paint_text(&mut large, text)?,
            Shape::Image(frame, image) => paint_image(&mut large, frame, image),
        }
    }
    encode(&shrink(&large))
}

pub(super) fn encode(image: &RgbImage) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let encoder = PngEncoder::new_with_quality(&mut bytes, CompressionType::Default, FilterType::NoFilter);
    image.write_with_encoder(encoder).map_err(io::Error::other)?;
    Ok(bytes)
}

fn backend(page: &mut RgbImage) -> BitMapBackend<'_> {
    let size = page.dimensions();
    BitMapBackend::with_buffer(page, size)
}

fn pixel([x, y]: Xy) -> (i32, i32) {
    ((x * SCALE).floor() as i32, (y * SCALE).floor() as i32)
}

fn paint_polygon(page: &mut RgbImage, vertices: &[Xy], [red, green, blue]: Color) -> io::Result<()> {
    let mut pixels: Vec<(i32, i32)> = vertices.iter().copied().map(pixel).collect();
    pixels.dedup();
    backend(page).fill_polygon(pixels, &RGBColor(red, green, blue)).map_err(io::Error::other)
}

/// Paints leg by leg, because the mitres of plotters' own wide lines grow spikes at sharp turns.
fn paint_line(page: &mut RgbImage, line: &[Xy], stroke: Stroke) -> io::Result<()> {
    // A polygon is filled up to and including its edge pixels.
    let radius = (stroke.width - 1.0 / SCALE) / 2.0;
    let pieces = if stroke.dashed { geometry::dashes(line, Stroke::DASH) } else { vec![line.to_vec()] };
    for leg in pieces.iter().flat_map(|piece| piece.windows(2)) {
        paint_polygon(page, &geometry::capsule(leg[0], leg[1], radius), stroke.color)?;
    }
    Ok(())
}

fn paint_text(page: &mut RgbImage, text: &Text) -> io::Result<()> {
    let em = text.size * SCALE;
    let lead = match text.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle | Anchor::Upwards => font::width(&text.words, em) / 2.0,
        Anchor::End => font::width(&text.words, em),
    };
    let (x, y) = pixel(text.at);
    let mut backend = backend(page);
    for ([along, down], cover) in font::ink(&text.words, em) {
        let (along, down) = ((along - lead.round()) as i32, (down + (font::BASELINE_DROP * em).round()) as i32);
        let at = if text.anchor == Anchor::Upwards { (x + down, y - along) } else { (x + along, y + down) };
        let color = RGBColor(INK[0], INK[1], INK[2]).mix(cover.into());
        backend.draw_pixel(at, color.to_backend_color()).map_err(io::Error::other)?;
    }
    Ok(())
}

fn paint_image(page: &mut RgbImage, frame: &Frame, image: &RgbImage) {
    let [left, top, width, height] = [frame.left, frame.top, frame.width, frame.height].map(|c| (c * SCALE) as u32);
    for y in 0..height {
        for x in 0..width {
            page.put_pixel(left + x, top + y, *image.get_pixel(x * image.width() / width, y * image.height() / height));
        }
    }
}

fn shrink(large: &RgbImage) -> RgbImage {
    const COUNT: u32 = SUPERSAMPLING * SUPERSAMPLING;
    RgbImage::from_fn(large.width() / SUPERSAMPLING, large.height() / SUPERSAMPLING, |x, y| {
        let mut sum = [0; 3];
        for k in 0..COUNT {
            let Rgb(color) = large[(x * SUPERSAMPLING + k % SUPERSAMPLING, y * SUPERSAMPLING + k / SUPERSAMPLING)];
            sum = std::array::from_fn(|channel| sum[channel] + u32::from(color[channel]));
        }
        Rgb(sum.map(|total| (total / COUNT) as u8))
    })
}
