//! A window of one stored level, at the nodes.

use super::reader::Reader;
use crate::Result;
use crate::ocean::cf::angle::{self, AngleAxes};
use crate::ocean::cf::fills::{Component, IMPOSSIBLE_SPEED};
use crate::ocean::cf::mask::is_land;
use crate::ocean::cf::staggering::Faces;
use crate::ocean::cf::water::Water;
use crate::ocean::dataset::{DatasetWindow, Place, Variable};
use crate::ocean::numbers::{distinct, rank};
use crate::text::figure;
use ndarray::{Array2, Zip};
use std::sync::{Arc, Mutex, PoisonError};

/// In m/s: only a few tidal narrows run faster.
const DOUBTFUL_SPEED: f64 = 8.0;
/// A file's plane of more nodes than this takes long enough to unpack that u and v are read at once.
const WIDE_PLANE: usize = 50_000;

/// Two components at each node of a window; NaN where there is no data.
pub(super) type Velocities = Array2<[f64; 2]>;

/// Takes the data from the nodes that are `land`.
pub(super) fn blank(velocities: &mut Velocities, land: &Array2<bool>) {
    velocities.zip_mut_with(land, |velocity, is_land| *velocity = if *is_land { [f64::NAN; 2] } else { *velocity });
}

pub(super) struct SheetLevel {
    /// In m/s along the file's own directions.
    pub velocities: Velocities,
    /// How many nodes the file leaves out, masks apart.
    pub missing: usize,
}

pub(super) struct ForecastSheet {
    pub reader: Arc<Reader>,
    pub window: DatasetWindow,
    /// Each mask in use, and its value on land.
    pub masks: Vec<(Variable, f64)>,
    /// In use if it finds water where there is a current.
    pub water: Option<Water>,
    /// The dry nodes of the snapshot that was read last.
    dry: Mutex<Option<(usize, Array2<bool>)>>,
    axes: Option<Array2<AngleAxes>>,
}

impl ForecastSheet {
    /// With no masks yet.
    pub fn new(reader: Arc<Reader>, window: DatasetWindow, warnings: &mut Vec<String>) -> Result<Self> {
        reader.file.check_nodes(window.shape())?;
        let axes =
            if reader.is_turned { angle::axes(&reader.file, &reader.horizontal, &window, warnings)? } else { None };
        Ok(Self { reader, window, masks: Vec::new(), water: None, dry: Mutex::default(), axes })
    }

    /// Takes up the masks. One that `settled` has keeps that sense, and the snapshot `time` tells it for the rest.
    pub fn masked(mut self, settled: &[(Variable, f64)], time: usize, warnings: &mut Vec<String>) -> Result<Self> {
        let (reader, mut masks, mut bare) = (&self.reader, Vec::new(), None);
        let place = reader.place(time, reader.levels.top);
        for mask in &reader.masks {
            let mut land = settled.iter().find(|(known, _)| known.name == mask.variable.name).map(|(_, land)| *land);
            if land.is_none() {
                let level = bare.take().map_or_else(|| self.read(&place, &mut Vec::new()), Ok)?;
                let values = reader.file.read(&mask.variable, &reader.horizontal.plane, &self.window, &place)?;
                land = mask.settle(&reader.file, values.into_iter().zip(level.velocities.iter().copied()), warnings)?;
                bare = Some(level);
            }
            masks.extend(land.map(|land| (mask.variable.clone(), land)));
        }
        self.masks = masks;
        if let Some(water) = &reader.water {
            // A floor whose sign is misread would drain the sea.
            let (level, dry) = (self.read(&place, &mut Vec::new())?, self.dry_nodes(water, time)?);
            let flowing = level.velocities.iter().zip(&dry).filter(|([u, v], _)| u.abs() + v.abs() > 0.0);
            let (stranded, afloat): (Vec<bool>, Vec<bool>) = flowing.map(|(_, is_dry)| *is_dry).partition(|is| *is);
            self.water = (stranded.len() <= 4 * afloat.len()).then(|| water.clone());
        }
        Ok(self)
    }

    fn dry_nodes(&self, water: &Water, time: usize) -> Result<Array2<bool>> {
        let Reader { file, horizontal, .. } = &*self.reader;
        let read = |field: &Variable| horizontal.read(file, field, &self.window, &self.reader.place(time, 0));
        Ok(Water::dry(&water.read(self.window.shape(), read)?, horizontal.plane.is_line()))
    }

    fn drain(&self, velocities: &mut Velocities, time: usize) -> Result<()> {
        let Some(water) = &self.water else { return Ok(()) };
        let mut last = self.dry.lock().unwrap_or_else(PoisonError::into_inner);
        let dry =
            last.take().filter(|last| last.0 == time).map_or_else(|| self.dry_nodes(water, time), |last| Ok(last.1))?;
        blank(velocities, &last.insert((time, dry)).1);
        Ok(())
    }

    pub fn level(&self, time: usize, level: usize, warnings: &mut Vec<String>) -> Result<SheetLevel> {
        let Reader { file, current, .. } = &*self.reader;
        let mut level = self.read(&self.reader.place(time, level), warnings)?;
        self.drain(&mut level.velocities, time)?;
        let speed = level.velocities.iter().map(|[u, v]| u * u + v * v).fold(0.0, f64::max).sqrt();
        let fault = |verdict: &str| {
            format!(
                "`{}` and `{}` give {} m/s, which {verdict}. If their unit is wrong, set `units`; if that value \
                 stands for no data, set `fill` to it",
                current.u.name,
                current.v.name,
                figure(speed)
            )
        };
        if speed > IMPOSSIBLE_SPEED {
            return Err(file.error(fault("no current reaches") + "; otherwise the file is corrupt"));
        } else if speed > DOUBTFUL_SPEED && !warnings.iter().any(|warning| warning.contains("tidal race")) {
            warnings.push(file.remark(fault("hardly a tidal race reaches")));
        }
        Ok(level)
    }

    /// Turns to east and north the velocities of each node, of which there are `levels`.
    pub fn turn_to_compass(&self, velocities: &mut [[f64; 2]], levels: usize) {
        for (column, [x, y]) in velocities.chunks_mut(levels).zip(self.axes.iter().flatten()) {
            for velocity in column {
                let [u, v] = *velocity;
                *velocity = [0, 1].map(|k| u * x[k] + v * y[k]);
            }
        }
    }

    fn read(&self, place: &Place, warnings: &mut Vec<String>) -> Result<SheetLevel> {
        let faces = &self.reader.horizontal.faces;
        let [u, v] = match faces {
            Some([u, v]) => [self.centred(0, u, place, warnings)?, self.centred(1, v, place, warnings)?],
            None => self.components([0, 1], &self.window, place, warnings)?,
        };
        let missing = Zip::from(&u).and(&v).fold(0, |count, u, v| count + usize::from(u.is_nan() | v.is_nan()));
        // No water crosses a coast, so a cell in a channel has one component only.
        let velocities =
            Zip::from(&u).and(&v).and(&self.land(&self.window, place)?).map_collect(|u, v, is_land| {
                match (u.is_nan(), v.is_nan()) {
                    _ if *is_land => [f64::NAN; 2],
                    (false, false) => [*u, *v],
                    (false, true) if faces.is_some() => [*u, 0.0],
                    (true, false) if faces.is_some() => [0.0, *v],
                    _ => [f64::NAN; 2],
                }
            });
        Ok(SheetLevel { velocities, missing })
    }

    /// Components that share their nodes, in m/s: u for 0 and v for 1.
    fn components<const N: usize>(
        &self,
        which: [usize; N],
        window: &DatasetWindow,
        place: &Place,
        warnings: &mut Vec<String>,
    ) -> Result<[Array2<f64>; N]> {
        let Reader { file, current, horizontal, units, .. } = &*self.reader;
        let variables = which.map(|k| [&current.u, &current.v][k]);
        let (mut all, mut packings) = (which.map(|_| Array2::zeros((0, 0))), Vec::new());
        let read = |n: usize| file.read(variables[n], horizontal.plane_of(which[n]), window, place);
        let is_wide = !file.closers.is_empty() && horizontal.plane.x.length * horizontal.plane.y.length > WIDE_PLANE;
        // Not on the pool: its threads take other work while they wait, which may need the lock that is held here.
        std::thread::scope(|scope| {
            let mut second = (N == 2 && is_wide).then(|| scope.spawn(|| read(N - 1)));
            for n in 0..N {
                all[n] = match second.take_if(|_| n == 1) {
                    Some(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                    None => read(n),
                }?;
                packings.push(file.packing(variables[n])?);
            }
            Ok::<(), crate::Error>(())
        })?;
        let component = |n: usize| Component { values: &all[n], packing: &packings[n], unit: units[which[n]] };
        let guess = |n: usize| component(n).undeclared_fills((N == 2).then(|| component(N - 1 - n)).as_ref());
        let fills: [_; N] = std::array::from_fn(|n| if self.reader.knows_fill { Vec::new() } else { guess(n) });
        for (n, values) in all.iter_mut().enumerate() {
            if let Some(value) = fills[n].first().map(|node| values[*node]) {
                warnings.push(file.remark(format!(
                    "`{}` holds {} ({} m/s), which is taken for a fill value that the file does not declare. \
                     Set `fill` to it if it is one, or else to any value that does not occur",
                    variables[n].name,
                    packings[n].stored(value) as f32,
                    figure(value * units[which[n]])
                )));
            }
            fills[n].iter().for_each(|node| values[*node] = f64::NAN);
            *values *= units[which[n]];
        }
        Ok(all)
    }

    /// The mean of a component on the two faces of each cell. A face on the coast counts as zero,
    /// whatever is stored there, and a cell at the grid's edge uses its inner face twice.
    fn centred(&self, k: usize, faces: &Faces, place: &Place, warnings: &mut Vec<String>) -> Result<Array2<f64>> {
        let plane = &self.reader.horizontal.plane;
        let (own, last_gap) = ([&self.window.columns, &self.window.rows][k], [&plane.x, &plane.y][k].length - 2);
        let along = |indices: Vec<usize>| match k {
            0 => DatasetWindow { columns: indices, rows: self.window.rows.clone() },
            _ => DatasetWindow { rows: indices, columns: self.window.columns.clone() },
        };
        let sides = |cell: &usize| [cell.saturating_sub(1).min(last_gap), last_gap.min(*cell)];
        let gaps = distinct(own.iter().flat_map(sides));
        let cells = distinct(gaps.iter().flat_map(|gap| [*gap, gap + 1]));
        let [values] =
            self.components([k], &along(gaps.iter().map(|gap| gap + faces.first_inner).collect()), place, warnings)?;
        let land = self.land(&along(cells.clone()), place)?;
        let ranks: Vec<_> =
            own.iter().map(|cell| sides(cell).map(|gap| (rank(&gaps, gap), rank(&cells, gap)))).collect();
        Ok(Array2::from_shape_fn(self.window.shape(), |(j, i)| {
            let at = |index: usize| if k == 0 { [j, index] } else { [index, i] };
            let face =
                |(gap, cell): (usize, usize)| if land[at(cell)] || land[at(cell + 1)] { 0.0 } else { values[at(gap)] };
            match ranks[[i, j][k]].map(face) {
                [behind, ahead] if behind.is_nan() => ahead / 2.0,
                [behind, ahead] if ahead.is_nan() => behind / 2.0,
                [behind, ahead] => (behind + ahead) / 2.0,
            }
        }))
    }

    fn land(&self, window: &DatasetWindow, place: &Place) -> Result<Array2<bool>> {
        let mut land = Array2::default(window.shape());
        for (mask, on_land) in &self.masks {
            let values = self.reader.file.read(mask, &self.reader.horizontal.plane, window, place)?;
            land.zip_mut_with(&values, |land, value| *land |= is_land(*value, *on_land));
        }
        Ok(land)
    }
}
