//! A drawing as an SVG. Written directly, because plotters' SVG has whole-pixel positions and no compact images.

use super::drawing::{Anchor, Color, Drawing, Frame, INK, Shape, Stroke, Text, Xy};
use super::{font, png};
use crate::output::base64;
use crate::output::wording::xml_text;
use std::io::{self, Write};

pub(super) fn write(drawing: &Drawing, file: &mut dyn Write) -> io::Result<()> {
    let [width, height] = drawing.size.map(f64::ceil);
    writeln!(
        file,
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
    )?;
    writeln!(file, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
    writeln!(
        file,
        r#"<g font-family="{}, Verdana, sans-serif" fill="{}" stroke-linecap="round" stroke-linejoin="round">"#,
        font::FAMILY,
        hex(INK)
    )?;
    for shape in &drawing.shapes {
        writeln!(file, "{}", element(shape)?)?;
    }
    writeln!(file, "</g>\n</svg>")
}

fn element(shape: &Shape) -> io::Result<String> {
    Ok(match shape {
        Shape::Lines(lines, Stroke { color, width, dashed }) => {
            let dashes = if *dashed { format!(r#" stroke-dasharray="{}""#, Stroke::DASH) } else { String::new() };
            let data: String = lines.iter().map(|line| path(line)).collect();
            format!(r#"<path d="{data}" fill="none" stroke="{}" stroke-width="{width:.2}"{dashes}/>"#, hex(*color))
        }
        Shape::Polygon(vertices, color) => {
            format!(r#"<path d="{}Z" fill="{}" fill-rule="evenodd"/>"#, path(vertices), hex(*color))
        }
        Shape::Disk([x, y], radius, color) => {
            format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{}"/>"#, hex(*color))
        }
        Shape::Text(Text { at: [x, y], words, size, anchor }) => {
            let placing = match anchor {
                Anchor::Start => String::new(),
                Anchor::Middle => r#" text-anchor="middle""#.into(),
                Anchor::End => r#" text-anchor="end""#.into(),
                Anchor::Upwards => format!(r#" text-anchor="middle" transform="rotate(-90 {x:.1} {y:.1})""#),
            };
            let baseline = y + font::BASELINE_DROP * size;
            format!(r#"<text x="{x:.1}" y="{baseline:.1}" font-size="{size}"{placing}>{}</text>"#, xml_text(words))
        }
        Shape::Image(Frame { left, top, width, height }, image) => format!(
            r#"<image x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" preserveAspectRatio="none" xlink:href="data:image/png;base64,{}"/>"#,
            base64::encode(&png::encode(image)?)
        ),
    })
}

fn path(points: &[Xy]) -> String {
    let mut pairs: Vec<String> = points.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
    pairs.dedup();
    format!("M{}", pairs.join(" "))
}

fn hex([red, green, blue]: Color) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
