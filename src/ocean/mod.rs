//! Ocean currents from NetCDF files.
//!
//! A scenario's `netcdf` flow is read through this module. [`inspect`] shows what would be read from a file,
//! and [`starter_scenario`] writes a scenario for it.
//!
//! ```no_run
//! let inspection = quietwake::ocean::inspect("forecast.nc")?;
//! println!("`{}` and `{}` reach {} m/s", inspection.current.u, inspection.current.v, inspection.top_speed);
//! std::fs::write("forecast.toml", quietwake::ocean::starter_scenario("forecast.nc")?)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cf;
mod chart;
mod forecast;
mod grid;
mod inspection;
mod netcdf;
mod starter;
#[cfg(test)]
mod tests;

pub use inspection::{Components, Inspection, Layout, inspect};
pub use starter::starter_scenario;

use crate::Result;
use crate::model::flow::Flow;
use crate::model::land::Land;
use crate::model::space::Domain;
use chart::{Lattice, Mesh, Node};
use forecast::Forecast;
use grid::{Extent, Grid};
use netcdf::{File, Window};
use std::path::PathBuf;
use std::sync::Arc;

/// The least share of a domain that a curvilinear grid must cover. A slanted grid fills about half of its own box.
const LEAST_COVERAGE: f64 = 1.0 / 3.0;

/// Which current to take from a file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Selection {
    pub path: PathBuf,
    /// A date or date-time, as written in the scenario.
    pub time: Option<String>,
    /// Metres down.
    pub depth: Option<f64>,
    pub u: Option<String>,
    pub v: Option<String>,
    /// The unit of `u` and `v`, in place of the file's.
    pub units: Option<String>,
    /// Whether a node without data is still water instead of land.
    pub missing_is_still: bool,
}

/// One snapshot of a current over a domain.
#[derive(Clone)]
pub(crate) struct Chart {
    pub flow: Arc<dyn Flow>,
    pub land: Option<Arc<dyn Land>>,
    /// The spacing of the file's nodes, in km.
    pub resolution: f64,
    /// What was asked for, with every default filled in.
    pub selection: Selection,
    pub warnings: Vec<String>,
}

pub(crate) fn read(selection: &Selection, domain: &Domain) -> Result<Chart> {
    let file = File::open(&selection.path)?;
    if !domain.is_geographic() {
        return Err(file.error("a NetCDF current needs `coordinates = \"geographic\"` in [domain]"));
    }
    let (chart, _) = draw(&Forecast::new(&file, selection)?, selection, Extent::of(domain))?;
    Ok(chart)
}

/// The chart of `area`, and the share of the area that the file covers.
fn draw(forecast: &Forecast, selection: &Selection, area: Extent) -> Result<(Chart, f64)> {
    let (file, grid) = (forecast.file, &forecast.horizontal.grid);
    let (snapshots, time) = forecast.times.select(file, selection.time.as_deref())?;
    let (cut, depth) = forecast.levels.select(file, selection.depth)?;
    let (u, v) = (Some(forecast.current.u.name.clone()), Some(forecast.current.v.name.clone()));
    let mut warnings = forecast.warnings.clone();

    let outside = || {
        let slant = if matches!(grid, Grid::Curvilinear(_)) { "part of " } else { "" };
        file.error(format!(
            "the domain ({area}) reaches outside the file, which covers {slant}{}. \
             Set `min` and `max` in [domain] within that, each as [longitude, latitude]",
            grid.extent()
        ))
    };
    let mut nodes = |window: &Window| {
        let velocities = forecast.snapshot(window, &snapshots, &cut)?;
        if velocities.iter().all(|velocity| velocity[0].is_nan()) {
            return Err(file.error(format!(
                "there is no data in the domain ({area}): it is all land, below the sea floor or unobserved. \
                 Change [domain], `depth` or `time`"
            )));
        }
        if !velocities.iter().any(|[u, v]| u.hypot(*v) > 0.0) {
            warnings.push(file.remark("the current is zero all over the domain. Check that the file is whole"));
        }
        Ok(velocities.mapv(|velocity| Node::new(velocity, selection.missing_is_still)))
    };
    let (flow, land, resolution, coverage): (Arc<dyn Flow>, Option<Arc<dyn Land>>, _, _) = match grid {
        Grid::LonLat(grid) => {
            let (window, axes) = grid.window(area).ok_or_else(outside)?;
            let lattice = Arc::new(Lattice::new(axes, nodes(&window)?));
            (lattice.clone(), lattice.has_land().then(|| lattice.clone() as _), lattice.spacing(), 1.0)
        }
        Grid::Curvilinear(grid) => {
            let padded = area.padded(0.05);
            let (window, positions) = grid.window(padded).ok_or_else(outside)?;
            let mesh = Arc::new(Mesh::new(padded, &positions, &nodes(&window)?));
            (mesh.clone(), Some(mesh.clone()), mesh.spacing(), mesh.coverage(area))
        }
    };

    if coverage < LEAST_COVERAGE {
        return Err(outside());
    } else if coverage < 1.0 {
        let percent = (100.0 * (1.0 - coverage)).ceil();
        warnings.push(file.remark(format!("{percent}% of the domain is off the file's grid, and counts as land")));
    }
    if land.is_some() && !selection.missing_is_still && cf::mask::has_gaps_at_sea(file) {
        warnings
            .push(file.remark("gaps in this radar's coverage count as land. Set `missing = \"still\"` to cross them"));
    }
    let selection = Selection { time, depth, u, v, ..selection.clone() };
    Ok((Chart { flow, land, resolution, selection, warnings }, coverage))
}
