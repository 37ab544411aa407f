//! A file's levels, and the ones that a depth falls between.

use super::terrain::Terrain;
use super::{Blend, blend, brief, listing, span, units, words};
use crate::Result;
use crate::ocean::netcdf::{Dimension, File, Plane, Variable};

/// A top level no deeper than this many metres stands for the water above it too.
const SURFACE_LAYER: f64 = 6.0;

const NAMES: &[&str] = &[
    "depth", "depths", "deptht", "depthu", "depthv", "z", "zl", "zlev", "lev", "level", "levels", "layer", "sigma",
    "siglay", "s", "altitude", "height",
];

pub(crate) struct Levels<'a> {
    pub dimension: Option<&'a Dimension>,
    /// The index of the shallowest.
    top: usize,
    pub kind: LevelKind<'a>,
}

pub(crate) enum LevelKind<'a> {
    /// Metres down.
    Fixed(Vec<f64>),
    Terrain(Terrain<'a>),
    /// The file does not say how deep they are.
    Unknown,
}

/// Where in the water column to take the current.
pub(crate) enum Cut<'a> {
    Levels(Blend),
    /// Metres down, which is between different levels at each node.
    Through(&'a Terrain<'a>, f64),
}

impl<'a> Levels<'a> {
    /// The levels of `current`, whose dimensions other than time and the horizontal ones are `spare`.
    pub fn find(file: &'a File, current: &Variable, spare: &[&'a Dimension], plane: Plane) -> Result<Self> {
        let coordinate = |dimension| file.along(dimension).into_iter().find(|variable| is_vertical(variable));
        let dimension = (spare.iter().copied())
            .filter(|dimension| coordinate(dimension).is_some() || is_vertical_name(&dimension.name))
            .min_by_key(|dimension| (dimension.length == 1, coordinate(dimension).is_none()));
        let scalar = || {
            let scalars = file.variables.iter().filter(|v| v.holds_numbers() && v.varying().is_empty());
            scalars.filter(|v| is_vertical(v)).find(|v| current.refers_to(v) || v.name == "depth")
        };
        let Some(variable) = dimension.map_or_else(scalar, coordinate) else {
            // ROMS counts up from the sea floor, and other models down from the surface.
            let top = dimension.filter(|dimension| dimension.name == "s_rho").map_or(0, |levels| levels.length - 1);
            return Ok(Self { dimension, top, kind: LevelKind::Unknown });
        };

        let mut values = file.read_all(variable)?;
        if values.iter().any(|value| value.is_nan()) {
            return match values.len() {
                1 => Ok(Self { dimension, top: 0, kind: LevelKind::Unknown }),
                _ => Err(file.error(format!("the vertical coordinate `{}` has missing values", variable.name))),
            };
        }
        // A depth is never a height, and negative numbers never count down, whatever `positive` says.
        let is_depth = variable.standard_name() == "depth" || variable.name.to_lowercase().starts_with("depth");
        let [lowest, highest] = span(values.iter().copied());
        let says_up = variable.attributes.text("positive").eq_ignore_ascii_case("up");
        if highest <= 0.0 || says_up && (lowest < 0.0 || !is_depth) {
            values.iter_mut().for_each(|value| *value = 0.0 - *value);
        }
        let top = (0..values.len()).min_by(|a, b| values[*a].total_cmp(&values[*b])).unwrap_or(0);
        let metres = match variable.units() {
            "" if is_depth || variable.name == "z" => Some(1.0),
            "dbar" | "decibar" | "decibars" => Some(1.0),
            unit => units::metres(unit),
        };
        let kind = match metres {
            Some(metres) => LevelKind::Fixed(values.iter().map(|value| value * metres).collect()),
            None => Terrain::find(file, variable, &values, plane)?.map_or(LevelKind::Unknown, LevelKind::Terrain),
        };
        Ok(Self { dimension, top, kind })
    }

    /// The cut at the depth `wanted`, by default the shallowest, and that depth if it is known.
    pub fn select(&self, file: &File, wanted: Option<f64>) -> Result<(Cut<'_>, Option<f64>)> {
        let top = Cut::Levels(vec![(self.top, 1.0)]);
        match (&self.kind, wanted) {
            (LevelKind::Fixed(depths), None) => {
                let depth = (depths[self.top] * 1e3).round() / 1e3;
                Ok((top, Some(depth).filter(|depth| *depth >= 0.0)))
            }
            (_, None) => Ok((top, None)),
            (_, Some(depth)) if !(0.0..f64::INFINITY).contains(&depth) => {
                Err(file.error(format!("`depth` is in metres down from the surface, so it cannot be {depth}")))
            }
            (LevelKind::Fixed(depths), Some(depth)) => {
                let shallowest = depths[self.top];
                let within = if shallowest <= SURFACE_LAYER { depth.max(shallowest) } else { depth };
                let levels = blend(depths, within, 1e-3).ok_or_else(|| {
                    let offered: Vec<_> = depths.iter().copied().map(brief).collect();
                    file.error(format!(
                        "the depth {depth} m is outside the file, which has the current at {} m. \
                         Set `depth` within that, or omit it for the shallowest",
                        listing(&offered)
                    ))
                })?;
                Ok((Cut::Levels(levels), wanted))
            }
            (LevelKind::Terrain(terrain), Some(depth)) => Ok((Cut::Through(terrain, depth), wanted)),
            (LevelKind::Unknown, Some(0.0)) => Ok((top, wanted)),
            (LevelKind::Unknown, Some(depth)) => Err(file.error(format!(
                "cannot find the depth {depth} m: the file does not say how deep its current is. \
                 Leave `depth` out to use the top level"
            ))),
        }
    }
}

fn is_vertical(variable: &Variable) -> bool {
    let standard_name = variable.standard_name();
    !variable.attributes.text("positive").is_empty()
        || variable.attributes.text("axis") == "Z"
        || standard_name == "depth"
        || standard_name.starts_with("ocean_") && standard_name.contains("_coordinate")
        || is_vertical_name(&variable.name)
}

fn is_vertical_name(name: &str) -> bool {
    words(name).first().is_some_and(|word| NAMES.contains(&word.trim_end_matches(|c: char| c.is_ascii_digit())))
}
