//! A file's levels, and how deep they are.

use super::horizontal::Horizontal;
use super::terrain::{Terms, Terrain};
use super::units;
use crate::Result;
use crate::ocean::dataset::{Dataset, Dimension, Variable, Window};
use crate::ocean::numbers::{median, span};
use crate::ocean::wording::{mentions, words};

const NAMES: &[&str] = &[
    "depth", "depths", "deptht", "depthu", "depthv", "z", "zl", "zlev", "lev", "level", "levels", "layer", "sigma",
    "siglay", "s", "altitude", "height",
];
/// What models call the height of each level at each node.
const HEIGHT_FIELDS: &[&str] = &["zcor", "zCoordinates", "z_rho", "z", "depth", "mesh2d_flowelem_zcc"];
const DENSITIES: &[&str] = &["density", "densities", "isopycnal", "isopycnic", "rho2", "sigma0", "sigma2"];
/// Nodes along each side of the patch that tells which way up a field of levels is.
const PATCH: usize = 64;

pub(crate) struct Levels {
    pub dimension: Option<Dimension>,
    /// The index of the shallowest.
    pub top: usize,
    pub kind: LevelKind,
    /// The variable that gives them.
    pub coordinate: Option<String>,
}

pub(crate) enum LevelKind {
    /// Metres down.
    Fixed(Vec<f64>),
    Terrain(Box<Terrain>),
    /// Layers of one density each, at depths that the file does not give.
    Density,
    /// The file does not say how deep they are.
    Unknown,
}

impl Levels {
    /// The levels of `current`, whose dimensions other than time and the horizontal ones are `spare`.
    pub fn find(file: &Dataset, current: &Variable, spare: &[&Dimension], horizontal: &Horizontal) -> Result<Self> {
        let coordinate = |dimension| file.along(dimension).into_iter().find(|variable| is_vertical(variable));
        let dimension = (spare.iter().copied())
            .filter(|dimension| coordinate(dimension).is_some() || is_vertical_name(&dimension.name))
            .min_by_key(|dimension| (dimension.length == 1, coordinate(dimension).is_none()));
        let scalar = || {
            let scalars = file.variables.iter().filter(|v| v.is_scalar() && is_vertical(v));
            let is_meant = |v: &Variable| v.name == "depth" || v.dimensions.is_empty() && v.standard_name() == "depth";
            scalars.into_iter().find(|v| current.refers_to(v) || is_meant(v))
        };
        // ROMS and SCHISM count up from the sea floor, and other models down from the surface.
        let counts_up = |levels: &&Dimension| levels.name == "s_rho" || mentions(&levels.name, &["vgrid"]);
        let top = dimension.filter(counts_up).map_or(0, |levels| levels.length - 1);
        let mut levels = Self { dimension: dimension.cloned(), top, kind: LevelKind::Unknown, coordinate: None };
        if let Some(variable) = dimension.map_or_else(scalar, coordinate) {
            levels.read_axis(file, variable, horizontal)?;
        }
        if matches!(levels.kind, LevelKind::Unknown | LevelKind::Density) {
            levels.read_field(file, horizontal)?;
        }
        Ok(levels)
    }

    pub fn count(&self) -> usize {
        self.dimension.as_ref().map_or(1, |dimension| dimension.length)
    }

    fn read_axis(&mut self, file: &Dataset, variable: &Variable, horizontal: &Horizontal) -> Result<()> {
        let mut values = file.read_all(variable)?;
        match values.iter().any(|value| value.is_nan()) {
            true if values.len() == 1 => return Ok(()),
            true => return Err(file.error(format!("the vertical coordinate `{}` has missing values", variable.name))),
            false => self.coordinate = Some(variable.label.clone()),
        }
        // A depth is never a height, negative numbers never count down, and light water lies on top, whatever
        // `positive` says.
        let is_density = is_density(variable);
        let is_depth = variable.standard_name() == "depth" || variable.name.to_lowercase().starts_with("depth");
        let [lowest, highest] = span(values.iter().copied());
        let says_up = variable.attributes.text("positive").eq_ignore_ascii_case("up");
        if !is_density && (highest <= 0.0 || says_up && (lowest < 0.0 || !is_depth)) {
            values.iter_mut().for_each(|value| *value = 0.0 - *value);
        }
        self.top = (0..values.len()).min_by(|a, b| values[*a].total_cmp(&values[*b])).unwrap_or(0);
        let metres = match variable.units() {
            _ if is_parametric(variable) => None,
            "" if is_depth || variable.name == "z" => Some(1.0),
            "dbar" | "decibar" | "decibars" => Some(1.0),
            unit => units::metres(unit),
        };
        if is_density {
            self.kind = LevelKind::Density;
        } else if let Some(metres) = metres {
            self.kind = LevelKind::Fixed(values.iter().map(|value| value * metres).collect());
        } else if let Some(levels) = &self.dimension {
            let terms = Terms { file, coordinate: variable, levels, is_carried: &|field| horizontal.carries(field) };
            self.kind = terms.by_formula(&values)?.map(Box::new).map_or(LevelKind::Unknown, LevelKind::Terrain);
        }
        Ok(())
    }

    /// Looks for a coordinate with a value at each node of each level.
    fn read_field(&mut self, file: &Dataset, horizontal: &Horizontal) -> Result<()> {
        let Some(levels) = &self.dimension else { return Ok(()) };
        let fits = |own: &Variable| own.has(levels) && horizontal.carries(own);
        let is_sigma = |own: &&Variable| fits(own) && (is_parametric(own) || own.is_called(&["siglay"]));
        let shares = file.variables.iter().find(is_sigma);
        let Some(coordinate) = shares.or(file.any_of(HEIGHT_FIELDS, fits)) else { return Ok(()) };
        let terms = Terms { file, coordinate, levels, is_carried: &|field| horizontal.carries(field) };
        let Some(terrain) = terms.by_node(shares.is_some())? else { return Ok(()) };

        let middle = |length: usize| (length.saturating_sub(PATCH) / 2..length).take(PATCH).collect();
        let patch = Window { rows: middle(horizontal.plane.y.length), columns: middle(horizontal.plane.x.length) };
        let ends = [0, levels.length - 1];
        let read = |field: &Variable, end: usize| horizontal.read(file, field, &patch, &[(levels, ends[end])]);
        let columns = terrain.columns(patch.shape(), 2, read)?;
        match [0, 1].map(|end| median(columns.levels[end].iter().copied())) {
            [None, None] => {}
            [first, last] => self.top = ends[usize::from(last.unwrap_or(f64::MAX) < first.unwrap_or(f64::MAX))],
        }
        (self.kind, self.coordinate) = (LevelKind::Terrain(Box::new(terrain)), Some(coordinate.label.clone()));
        Ok(())
    }
}

fn is_parametric(variable: &Variable) -> bool {
    let standard_name = variable.standard_name();
    standard_name.starts_with("ocean_") && standard_name.contains("_coordinate")
}

fn is_density(variable: &Variable) -> bool {
    mentions(&variable.description(), DENSITIES)
        || mentions(variable.units(), &["kg", "g"])
        || variable.standard_name().contains("sigma_t")
}

fn is_vertical(variable: &Variable) -> bool {
    !variable.attributes.text("positive").is_empty()
        || variable.attributes.text("axis") == "Z"
        || variable.standard_name() == "depth"
        || is_parametric(variable)
        || is_density(variable)
        || is_vertical_name(&variable.name)
}

pub(super) fn is_vertical_name(name: &str) -> bool {
    words(name).first().is_some_and(|word| NAMES.contains(&word.trim_end_matches(|c: char| c.is_ascii_digit())))
        || mentions(name, &["layers", "nlayers", "laydim", "nz", "nvrt"])
}
