//! The two formats that a drawing is saved in.

use super::drawing::Drawing;
use super::{png, svg};
use crate::output::whole::write_whole;
use crate::{Error, Result};
use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Copy)]
pub(crate) enum Format {
    Png,
    Svg,
}

impl Format {
    pub fn write(self, drawing: &Drawing, file: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Png => file.write_all(&png::render(drawing)?),
            Self::Svg => svg::write(drawing, file),
        }
    }
}

/// Writes a PNG or an SVG, as the extension of `path` says.
pub(super) fn save(drawing: &Drawing, path: &Path) -> Result<()> {
    let format = match path.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(extension) if extension == "png" => Format::Png,
        Some(extension) if extension == "svg" => Format::Svg,
        _ => return Err(Error::Input(format!("{}: a figure's name must end in .png or .svg", path.display()))),
    };
    write_whole(path, &|file| format.write(drawing, file))
}
