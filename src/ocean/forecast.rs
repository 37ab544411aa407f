//! A file's current, and one snapshot of it in m/s east and north.

use super::Selection;
use super::cf::current::{Bearing, Current};
use super::cf::depth::{Cut, Levels};
use super::cf::horizontal::{Faces, Horizontal};
use super::cf::mask::Mask;
use super::cf::terrain::Terrain;
use super::cf::time::Times;
use super::cf::{Blend, units};
use super::grid::Grid;
use super::netcdf::{Dimension, File, Plane, Variable, Window};
use crate::Result;
use crate::text::figure;
use ndarray::{Array2, Zip};

/// In m/s: about twice the fastest tidal race.
const IMPOSSIBLE_SPEED: f64 = 25.0;

/// Two components at each node of a window; NaN where there is no data.
pub(super) type Velocities = Array2<[f64; 2]>;

pub(super) struct Forecast<'a> {
    pub file: &'a File,
    pub current: Current<'a>,
    pub horizontal: Horizontal<'a>,
    pub times: Times<'a>,
    pub levels: Levels<'a>,
    pub masks: Vec<Mask<'a>>,
    pub warnings: Vec<String>,
    /// The m/s in one unit of u and of v.
    units: [f64; 2],
}

/// A time, as an index of a snapshot, and an index of a level.
type Slice = (usize, usize);

impl<'a> Forecast<'a> {
    pub fn new(file: &'a File, selection: &Selection) -> Result<Self> {
        let current = Current::choose(file, selection.u.as_deref(), selection.v.as_deref())?;
        file.check_lengths(current.u)?;
        file.check_lengths(current.v)?;
        let horizontal = Horizontal::find(file, current)?;

        let own = horizontal.faces.map_or(horizontal.plane, |[u, _]| u.plane);
        let mut spare: Vec<_> = current.u.dimensions.iter().filter(|d| ![own.y, own.x].contains(d)).collect();
        let times = Times::find(file, current.u, &spare)?;
        spare.retain(|dimension| Some(*dimension) != times.dimension);
        let levels = Levels::find(file, current.u, &spare, horizontal.plane)?;
        if let Some(extra) = spare.iter().find(|spare| Some(**spare) != levels.dimension && spare.length > 1) {
            return Err(file.error(format!(
                "`{}` has {} entries along `{}`, which is neither its time, its depth nor a position. \
                 Extract one of them, as with `ncks -d {2},0`",
                current.u.name, extra.length, extra.name
            )));
        }
        let others: Vec<_> = times.dimension.into_iter().chain(levels.dimension).collect();
        let masks = Mask::find(file, horizontal.plane, &others);

        let mut warnings = Vec::from_iter(file.doubt());
        let mut unit = |variable| speed_unit(file, variable, selection.units.as_deref(), &mut warnings);
        let units = [unit(current.u)?, unit(current.v)?];
        let is_curved = matches!(horizontal.grid, Grid::Curvilinear(_));
        if is_curved && current.bearing() == Bearing::Unstated && horizontal.angle(file).is_none() {
            warnings.push(file.remark(format!(
                "the file does not say which way `{}` points, so it is taken to follow the grid's x axis. \
                 If it points east, give it the standard_name eastward_sea_water_velocity",
                current.u.name
            )));
        }
        Ok(Self { file, current, horizontal, times, levels, masks, warnings, units })
    }

    pub fn snapshot(&self, window: &Window, snapshots: &Blend, cut: &Cut) -> Result<Velocities> {
        self.file.check_nodes(window.shape())?;
        let mut sum = Velocities::default(window.shape());
        for &(time, share) in snapshots {
            match cut {
                Cut::Levels(levels) => {
                    for &(level, weight) in levels {
                        sum.zip_mut_with(&self.level(window, (time, level))?, |sum, v| add(sum, v, share * weight));
                    }
                }
                Cut::Through(terrain, depth) => {
                    sum.zip_mut_with(&self.at_depth(window, time, terrain, *depth)?, |sum, v| add(sum, v, share));
                }
            }
        }
        self.turn_to_compass(window, &mut sum)?;
        Ok(sum)
    }

    fn at_depth(&self, window: &Window, time: usize, terrain: &Terrain, depth: f64) -> Result<Velocities> {
        let read = |variable| self.file.read(variable, self.horizontal.plane, window, &self.place((time, 0)));
        let floor = read(terrain.floor)?;
        let surface = terrain.surface.map_or_else(|| Ok(Array2::zeros(window.shape())), read)?;
        let surface = surface.mapv(|height| if height.is_nan() { 0.0 } else { height });
        let mut sum = Velocities::default(window.shape());
        for level in 0..terrain.count() {
            let weights = Zip::from(&floor).and(&surface).map_collect(|h, eta| terrain.weight(level, depth, *h, *eta));
            let is_used = weights.iter().any(|weight| *weight > 0.0);
            let values = if is_used { self.level(window, (time, level))? } else { Velocities::default(window.shape()) };
            Zip::from(&mut sum).and(&values).and(&weights).for_each(|sum, v, weight| add(sum, v, *weight));
        }
        Ok(sum)
    }

    /// One stored level at the nodes, in m/s along the file's own directions.
    fn level(&self, window: &Window, slice: Slice) -> Result<Velocities> {
        let (u, v) = match self.horizontal.faces {
            Some([u, v]) => (self.centred(0, u, window, slice)?, self.centred(1, v, window, slice)?),
            None => {
                let read = |k| self.component(k, self.horizontal.plane, window, slice);
                (read(0)?, read(1)?)
            }
        };
        // No water crosses a coast, so a cell in a channel has one component only.
        let is_staggered = self.horizontal.faces.is_some();
        let velocities = Zip::from(&u).and(&v).and(&self.land(window, slice)?).map_collect(|u, v, is_land| {
            match (u.is_nan(), v.is_nan()) {
                _ if *is_land => [f64::NAN; 2],
                (false, false) => [*u, *v],
                (false, true) if is_staggered => [*u, 0.0],
                (true, false) if is_staggered => [0.0, *v],
                _ => [f64::NAN; 2],
            }
        });
        match velocities.iter().map(|[u, v]| u.hypot(*v)).find(|speed| *speed > IMPOSSIBLE_SPEED) {
            None => Ok(velocities),
            Some(speed) => Err(self.file.error(format!(
                "`{}` and `{}` give {} m/s, which no current reaches. If their unit is wrong, set `units`; \
                 otherwise the file is corrupt, or has missing values that it does not declare",
                self.current.u.name,
                self.current.v.name,
                figure(speed)
            ))),
        }
    }

    /// u for `k` = 0 and v for 1, in m/s.
    fn component(&self, k: usize, plane: Plane, window: &Window, slice: Slice) -> Result<Array2<f64>> {
        let Current { u, v } = self.current;
        let mut place = self.place(slice);
        if k == 1 && self.horizontal.faces.is_some() {
            // A staggered v may have its own names for the same times and levels.
            for (dimension, _) in &mut place {
                *dimension =
                    u.dimensions.iter().zip(&v.dimensions).find(|p| p.0 == *dimension).map_or(dimension, |p| p.1);
            }
        }
        Ok(self.file.read([u, v][k], plane, window, &place)? * self.units[k])
    }

    /// The mean of a component on the two faces of each cell. A face on the coast counts as zero,
    /// whatever is stored there, and a cell at the grid's edge uses its inner face twice.
    fn centred(&self, k: usize, faces: Faces, window: &Window, slice: Slice) -> Result<Array2<f64>> {
        let last_gap = [self.horizontal.plane.x, self.horizontal.plane.y][k].length - 2;
        let face = |behind: usize| {
            let shifted = |by: usize| {
                let mut window = window.clone();
                let indices = if k == 0 { &mut window.columns } else { &mut window.rows };
                indices.iter_mut().for_each(|index| *index = index.saturating_sub(behind).min(last_gap) + by);
                window
            };
            let mut values = self.component(k, faces.plane, &shifted(faces.first_inner), slice)?;
            let is_coast = self.land(&shifted(0), slice)? | self.land(&shifted(1), slice)?;
            values.zip_mut_with(&is_coast, |value, is_coast| *value = if *is_coast { 0.0 } else { *value });
            Result::Ok(values)
        };
        Ok(Zip::from(&face(1)?).and(&face(0)?).map_collect(|a, b| match (a.is_nan(), b.is_nan()) {
            (true, _) => b / 2.0,
            (_, true) => a / 2.0,
            _ => (a + b) / 2.0,
        }))
    }

    fn land(&self, window: &Window, slice: Slice) -> Result<Array2<bool>> {
        let mut land = Array2::default(window.shape());
        for mask in &self.masks {
            let values = self.file.read(mask.variable, self.horizontal.plane, window, &self.place(slice))?;
            land.zip_mut_with(&values, |is_land, value| *is_land |= mask.is_land(*value));
        }
        Ok(land)
    }

    fn place(&self, (time, level): Slice) -> Vec<(&'a Dimension, usize)> {
        self.times.dimension.zip(Some(time)).into_iter().chain(self.levels.dimension.zip(Some(level))).collect()
    }

    fn turn_to_compass(&self, window: &Window, velocities: &mut Velocities) -> Result<()> {
        let horizontal = &self.horizontal;
        match (self.current.bearing(), horizontal.angle(self.file), &horizontal.grid) {
            (Bearing::Compass, ..) | (_, None, Grid::LonLat(_)) => {}
            (_, Some((angle, radians)), _) => {
                let angles = self.file.read(angle, horizontal.plane, window, &[])?;
                velocities.zip_mut_with(&angles, |velocity, angle| {
                    let ([u, v], (sin, cos)) = (*velocity, (angle * radians).sin_cos());
                    *velocity = [u * cos - v * sin, u * sin + v * cos];
                });
            }
            (_, None, Grid::Curvilinear(grid)) => {
                for ((j, i), velocity) in velocities.indexed_iter_mut() {
                    let [x, y] = grid.axes(window.rows[j], window.columns[i]);
                    let [u, v] = [0, 1].map(|k| velocity[k] * horizontal.senses[k]);
                    *velocity = [0, 1].map(|k| u * x[k] + v * y[k]);
                }
            }
        }
        Ok(())
    }
}

/// A term with any weight passes its lack of data on to the sum.
fn add(sum: &mut [f64; 2], term: &[f64; 2], weight: f64) {
    if weight != 0.0 {
        *sum = [sum[0] + weight * term[0], sum[1] + weight * term[1]];
    }
}

/// The m/s in one unit of `variable`. The scenario's unit comes before the file's.
fn speed_unit(file: &File, variable: &Variable, given: Option<&str>, warnings: &mut Vec<String>) -> Result<f64> {
    const FIX: &str = "Set `units` in the scenario's [[flow]] to \"m/s\", \"cm/s\" or \"knots\"";
    let (name, stated) = (&variable.name, variable.units());
    match (given, units::metres_per_second(stated)) {
        (None, Some(unit)) => Ok(unit),
        (None, None) if stated.is_empty() => Err(file.error(format!("`{name}` has no units. {FIX}"))),
        (None, None) => Err(file.error(format!("the units of `{name}`, \"{stated}\", are not a known speed. {FIX}"))),
        (Some(given), own) => {
            let unit = units::metres_per_second(given);
            let unit = unit.ok_or_else(|| file.error(format!("\"{given}\" is not a known unit of speed. {FIX}")))?;
            if own.is_some_and(|own| own != unit) {
                warnings.push(file.remark(format!("`{name}` is read as {given}, although the file says {stated}")));
            }
            Ok(unit)
        }
    }
}
