//! What a file offers, and what a scenario would take from it.

use super::Selection;
use super::cf::current::{Bearing, Current};
use super::cf::depth::LevelKind;
use super::cf::{brief, listing};
use super::forecast::Forecast;
use super::grid::{Extent, Grid};
use super::netcdf::{File, Window};
use crate::Result;
use ndarray::{Array2, Axis};
use serde::Serialize;
use std::fmt;
use std::path::Path;

/// The nodes to read at once when going through a whole level.
const BAND_NODES: usize = 4_000_000;

/// A summary of a NetCDF current. It prints as a few lines for people.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Inspection {
    /// The variables that a scenario uses unless it sets `u` and `v`.
    pub current: Components,
    /// The file's other velocities of the water.
    pub alternatives: Vec<Components>,
    /// The variables that mark land, besides missing values in the current.
    pub masks: Vec<String>,
    /// How the nodes are laid out.
    pub layout: Layout,
    /// Whether the components follow the grid, and have to be turned to east and north.
    pub rotated: bool,
    /// The number of columns and of rows.
    pub nodes: [usize; 2],
    /// The typical spacing of the nodes, in km.
    pub resolution: f64,
    /// The least longitude and latitude.
    pub min: [f64; 2],
    /// The greatest longitude and latitude.
    pub max: [f64; 2],
    /// The time of each snapshot, as in `2024-01-31T12:00:00Z`. Empty if the file gives no dates.
    pub times: Vec<String>,
    /// The number of levels.
    pub levels: usize,
    /// The depth of each level, in metres. Empty if they follow the sea floor or the file does not say.
    pub depths: Vec<f64>,
    /// Whether the levels follow the sea floor.
    pub terrain_following: bool,
    /// The highest speed in m/s, at the first time and the shallowest level.
    pub top_speed: f64,
    /// The share of the nodes that have no data, at the same time and level.
    pub missing: f64,
    /// What had to be assumed.
    pub warnings: Vec<String>,
}

/// Two variables that make up a velocity.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Components {
    /// The name of the component to the east, or along the grid's x axis.
    pub u: String,
    /// The name of the component to the north, or along the grid's y axis.
    pub v: String,
    /// The standard name or long name of `u`, if it has one.
    pub description: String,
    /// The unit of `u`, as the file spells it.
    pub units: String,
}

/// How a file's nodes are laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Layout {
    /// Along meridians and parallels.
    LongitudeLatitude,
    /// On a projected, rotated or bent grid.
    Curvilinear,
    /// On the faces of the cells of either kind of grid, as in ROMS.
    Staggered,
}

/// Describes the current in a NetCDF file.
///
/// # Errors
/// If the file cannot be read, or a scenario would have to say which variables or unit to use.
/// The message then lists the choices.
pub fn inspect(path: impl AsRef<Path>) -> Result<Inspection> {
    let file = File::open(path.as_ref())?;
    let forecast = Forecast::new(&file, &Selection::default())?;
    let Forecast { horizontal, levels, .. } = &forecast;
    let speeds = surface_speeds(&forecast)?;
    let current = Components::of(&forecast.current);
    let Extent { min, max } = horizontal.grid.extent();
    let layout = match horizontal.grid {
        _ if horizontal.faces.is_some() => Layout::Staggered,
        Grid::LonLat(_) => Layout::LongitudeLatitude,
        Grid::Curvilinear(_) => Layout::Curvilinear,
    };
    let can_turn = matches!(horizontal.grid, Grid::Curvilinear(_)) || horizontal.angle(&file).is_some();
    Ok(Inspection {
        alternatives: Current::candidates(&file).iter().map(Components::of).filter(|pair| *pair != current).collect(),
        current,
        masks: forecast.masks.iter().map(|mask| mask.variable.name.clone()).collect(),
        layout,
        rotated: can_turn && forecast.current.bearing() != Bearing::Compass,
        nodes: [speeds.ncols(), speeds.nrows()],
        resolution: horizontal.grid.spacing(),
        min,
        max,
        times: forecast.times.dates(),
        levels: levels.dimension.map_or(1, |dimension| dimension.length),
        depths: if let LevelKind::Fixed(depths) = &levels.kind { depths.clone() } else { Vec::new() },
        terrain_following: matches!(levels.kind, LevelKind::Terrain(_)),
        top_speed: speeds.iter().copied().fold(0.0, f32::max).into(),
        missing: speeds.iter().filter(|speed| speed.is_nan()).count() as f64 / speeds.len() as f64,
        warnings: forecast.warnings.clone(),
    })
}

/// The speed at every node of the grid, at the first time and the shallowest level. NaN where there is no data.
pub(super) fn surface_speeds(forecast: &Forecast) -> Result<Array2<f32>> {
    let (file, whole) = (forecast.file, forecast.horizontal.grid.whole());
    file.check_nodes(whole.shape())?;
    let ((snapshots, _), (cut, _)) = (forecast.times.select(file, None)?, forecast.levels.select(file, None)?);
    let mut speeds = Array2::zeros(whole.shape());
    let height = BAND_NODES.div_ceil(whole.columns.len());
    for (mut speeds, rows) in speeds.axis_chunks_iter_mut(Axis(0), height).zip(whole.rows.chunks(height)) {
        let band = Window { rows: rows.to_vec(), columns: whole.columns.clone() };
        let velocities = forecast.snapshot(&band, &snapshots, &cut)?;
        speeds.assign(&velocities.mapv(|[u, v]| u.hypot(v) as f32));
    }
    if speeds.iter().all(|speed| speed.is_nan()) {
        return Err(file.error(format!("`{}` has no data at its first time and top level", forecast.current.u.name)));
    }
    Ok(speeds)
}

impl Components {
    fn of(current: &Current) -> Self {
        let Current { u, v } = current;
        Self {
            u: u.name.clone(),
            v: v.name.clone(),
            description: current.description().into(),
            units: u.units().into(),
        }
    }
}

impl fmt::Display for Components {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "u = \"{}\", v = \"{}\"", self.u, self.v)?;
        let notes: Vec<&str> = [&*self.description, &*self.units].into_iter().filter(|note| !note.is_empty()).collect();
        if notes.is_empty() { Ok(()) } else { write!(f, " ({})", notes.join(", ")) }
    }
}

impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "current    {}", self.current)?;
        for alternative in &self.alternatives {
            writeln!(f, "not used   {alternative}")?;
        }
        let layout = match self.layout {
            Layout::LongitudeLatitude => "longitude-latitude",
            Layout::Curvilinear => "curvilinear",
            Layout::Staggered => "staggered",
        };
        let ([columns, rows], spacing) = (self.nodes, brief((self.resolution * 100.0).round() / 100.0));
        let turned = if self.rotated { "; vectors are turned to east and north" } else { "" };
        writeln!(f, "grid       {layout}, {columns} × {rows} nodes about {spacing} km apart{turned}")?;
        writeln!(f, "extent     {}", Extent { min: self.min, max: self.max })?;
        match &self.times[..] {
            [] => writeln!(f, "times      no dates given")?,
            [only] => writeln!(f, "times      {only}")?,
            [first, .., last] => writeln!(f, "times      {}, from {first} to {last}", self.times.len())?,
        }
        let depths: Vec<_> = self.depths.iter().copied().map(brief).collect();
        match self.levels {
            _ if !depths.is_empty() => writeln!(f, "depths     {} m", listing(&depths))?,
            levels if self.terrain_following => writeln!(f, "depths     {levels} levels that follow the sea floor")?,
            1 => writeln!(f, "depths     one level, of no stated depth")?,
            levels => writeln!(f, "depths     {levels} levels, of no stated depth")?,
        }
        let masks: String = self.masks.iter().map(|mask| format!(", masked by {mask}")).collect();
        writeln!(f, "no data    {:.0}% of the nodes{masks}", 100.0 * self.missing)?;
        write!(f, "top speed  {:.2} m/s, at the first time and the shallowest level", self.top_speed)
    }
}
