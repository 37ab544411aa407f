//! From a file's levels to the depths that a scenario needs.

use super::column::{ColumnStack, ForecastColumn, ReadLevel, SAME_DEPTH};
use super::sheet::ForecastSheet;
use crate::Result;
use crate::ocean::cf::depth::{LevelKind, Levels};
use crate::ocean::cf::terrain::{CfTerrain, Columns};
use crate::ocean::chart::{DRY, OPEN, Snapshot};
use crate::ocean::dataset::Dataset;
use crate::ocean::numbers::{Blend, blend, median, span};
use crate::ocean::wording::{brief, listing};

/// A top level no deeper than this many metres stands for the water above it too.
const SURFACE_LAYER: f64 = 6.0;
/// Levels that follow the floor are resampled at no more depths than this, and at no fewer than the second.
const MOST_DEPTHS: usize = 64;
const FEWEST_DEPTHS: usize = 17;

/// Where in the water column to take the current.
#[derive(Clone)]
pub(crate) enum Cut {
    Top,
    /// Metres down.
    At(f64),
    /// The mean from one depth down to another, or to the floor.
    Span([f64; 2]),
    /// At each of `depths`, which rise and lie round a domain's `top` and `bottom`. `spacing` is that of the levels.
    Layers {
        depths: Vec<f64>,
        top: f64,
        bottom: f64,
        spacing: Option<f64>,
    },
}

impl Cut {
    /// For a domain from `top` to `bottom`, by the levels of the snapshot `time`.
    pub(super) fn through(
        sheet: &ForecastSheet,
        time: usize,
        [top, bottom]: [f64; 2],
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let (file, levels) = (&sheet.reader.file, &sheet.reader.levels);
        let (depths, typical) = match &levels.kind {
            LevelKind::Terrain(terrain) => resampled(&columns(sheet, terrain, time)?, top, bottom),
            _ if levels.count() == 1 => {
                warnings.push(file.remark(
                    "it has one level, so that current is used at every depth, and it gives no sea floor. \
                     Set `depth` to confirm that",
                ));
                return Ok(Self::Top);
            }
            LevelKind::Fixed(all) => {
                let mut all = all.clone();
                all.sort_by(f64::total_cmp);
                all.dedup();
                let (first, last) = (all[0], all[all.len() - 1]);
                if last < bottom - SAME_DEPTH || first > top + SURFACE_LAYER {
                    warnings.push(file.remark(format!(
                        "its levels run from {} to {} m and the domain from {top} to {bottom} m. The nearest level's \
                         current is used beyond them, where the file tells nothing of the sea floor. \
                         Narrow [domain], or add a [seabed]",
                        brief(first),
                        brief(last)
                    )));
                }
                let depths = around(&all, top, bottom).to_vec();
                (depths.clone(), depths)
            }
            _ => return Err(unknown_depth(file, levels, "the domain's depths", "Use a domain of two dimensions")),
        };
        Ok(Self::Layers { depths, top, bottom, spacing: median(typical.windows(2).map(|pair| pair[1] - pair[0])) })
    }

    /// For a vehicle that dives from `top` to `bottom` and back, over and over.
    pub(super) fn mean_over(
        sheet: &ForecastSheet,
        [top, bottom]: [f64; 2],
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let (file, levels) = (&sheet.reader.file, &sheet.reader.levels);
        match &levels.kind {
            LevelKind::Terrain(_) => {}
            LevelKind::Fixed(depths) => {
                let [first, last] = span(depths.iter().copied());
                mix(file, levels, top.max(first))?;
                if last < bottom - SAME_DEPTH || first > top + SURFACE_LAYER {
                    let [first, last] = [first, last].map(brief);
                    warnings.push(file.remark(format!(
                        "its levels run from {first} to {last} m and `depth` from {top} to {bottom} m. The nearest \
                         level's current is used beyond them. Narrow `depth`, or add a file with more levels"
                    )));
                }
            }
            _ => return Err(unknown_depth(file, levels, "the mean over a span of depths", "Leave `depth` out")),
        }
        Ok(Self::Span([top, bottom]))
    }

    /// The depths of a snapshot's layers, if it has several.
    pub fn depths(&self) -> &[f64] {
        if let Self::Layers { depths, .. } = self { depths } else { &[] }
    }

    pub(super) fn snapshot(&self, sheet: &ForecastSheet, time: usize, read: &mut ReadLevel) -> Result<Snapshot> {
        let (file, levels) = (&sheet.reader.file, &sheet.reader.levels);
        let (depths, [top, bottom]) = match self {
            Self::Top => (&[0.0][..], [0.0; 2]),
            Self::At(depth) | Self::Span([depth, _]) => (std::slice::from_ref(depth), [*depth; 2]),
            Self::Layers { depths, top, bottom, .. } => (&depths[..], [*top, *bottom]),
        };
        let (rows, width) = sheet.window.shape();
        let mut snapshot =
            Snapshot { velocities: vec![[0.0; 2]; rows * width * depths.len()], floors: vec![OPEN; rows * width] };
        match (self, &levels.kind) {
            (_, LevelKind::Terrain(terrain)) if !matches!(self, Self::Top) || terrain.has_fixed_levels() => {
                let (columns, mut stack) = (columns(sheet, terrain, time)?, ColumnStack::new(read, levels.count()));
                let nodes = snapshot.velocities.chunks_mut(depths.len()).zip(&mut snapshot.floors);
                let mut own = Vec::new();
                for ((sums, floor), (node, stated)) in nodes.zip(columns.floor.indexed_iter()) {
                    columns.levels_at(node, &mut own);
                    *floor = if *stated > 0.0 && !own.is_empty() { *stated } else { DRY };
                    self.fill(&mut stack, &ForecastColumn { node, levels: &own }, depths, sums, floor)?;
                }
            }
            (Self::Span(_), LevelKind::Fixed(all)) => {
                let (mut own, mut stack) =
                    (Vec::from_iter(all.iter().copied().enumerate()), ColumnStack::new(read, all.len()));
                own.sort_by(|a, b| a.1.total_cmp(&b.1));
                let nodes = snapshot.velocities.chunks_mut(1).zip(&mut snapshot.floors);
                for ((sums, floor), node) in nodes.zip(ndarray::indices((rows, width))) {
                    self.fill(&mut stack, &ForecastColumn { node, levels: &own }, depths, sums, floor)?;
                }
            }
            _ => {
                for (layer, depth) in depths.iter().enumerate() {
                    let mixed =
                        if matches!(self, Self::Top) { vec![(levels.top, 1.0)] } else { mix(file, levels, *depth)? };
                    let above = layer.checked_sub(1).map_or(DRY, |above| depths[above]);
                    for (level, weight) in mixed {
                        let sums = snapshot.velocities[layer..].iter_mut().step_by(depths.len());
                        let mut nodes = sums.zip(&mut snapshot.floors);
                        read(level)?.iter().for_each(|value| {
                            nodes.next().into_iter().for_each(|(sum, floor)| add(sum, floor, above, *value, weight));
                        });
                    }
                }
            }
        }
        sheet.turn_to_compass(&mut snapshot.velocities, depths.len());
        for (floor, column) in snapshot.floors.iter_mut().zip(snapshot.velocities.chunks_mut(depths.len())) {
            // A node without a position has no axes to turn by.
            if column[0][0].is_nan() || column[0][1].is_nan() {
                column.fill([0.0; 2]);
                *floor = DRY;
            }
            *floor = if *floor >= bottom { OPEN } else { Some(*floor).filter(|floor| *floor >= top).unwrap_or(DRY) };
        }
        Ok(snapshot)
    }

    /// Gives one node its current at each of `depths`, down to its `floor`, which rises to where the data end.
    fn fill(
        &self,
        stack: &mut ColumnStack,
        column: &ForecastColumn,
        depths: &[f64],
        sums: &mut [[f64; 2]],
        floor: &mut f64,
    ) -> Result<()> {
        for (layer, (sum, depth)) in sums.iter_mut().zip(depths).enumerate() {
            // The first layer below the floor keeps the bottom's current, for the water between the two.
            let above = layer.checked_sub(1).map(|above| depths[above]);
            if *floor < above.unwrap_or(*depth) {
                break;
            }
            let value = match self {
                Self::Span([top, bottom]) => stack.mean(column, [*top, bottom.min(*floor)]),
                _ => stack.at(column, *depth),
            };
            add(sum, floor, above.unwrap_or(DRY), value?, 1.0);
        }
        Ok(())
    }
}

/// A level without data adds no current, and ends the water at the depth `above`.
fn add(sum: &mut [f64; 2], floor: &mut f64, above: f64, [u, v]: [f64; 2], weight: f64) {
    if u.is_nan() {
        *floor = floor.min(above);
    } else {
        *sum = [sum[0] + weight * u, sum[1] + weight * v];
    }
}

/// The rising `depths` from the last at or above `top` to the first at or below `bottom`.
fn around(depths: &[f64], top: f64, bottom: f64) -> &[f64] {
    let first = depths.partition_point(|depth| *depth <= top).saturating_sub(1);
    &depths[first..depths.len().min(depths.partition_point(|depth| *depth < bottom) + 1).max(first)]
}

/// The levels that make up `depth`.
fn mix(file: &Dataset, levels: &Levels, depth: f64) -> Result<Blend> {
    let LevelKind::Fixed(depths) = &levels.kind else {
        let refusal =
            || unknown_depth(file, levels, &format!("the depth {depth} m"), "Leave `depth` out to use the top level");
        return if depth == 0.0 { Ok(vec![(levels.top, 1.0)]) } else { Err(refusal()) };
    };
    let shallowest = depths[levels.top];
    let within = if shallowest <= SURFACE_LAYER { depth.max(shallowest) } else { depth };
    blend(depths, within, SAME_DEPTH).ok_or_else(|| {
        let offered: Vec<_> = depths.iter().copied().map(brief).collect();
        file.error(format!(
            "the depth {depth} m is outside the file, which has the current at {} m. \
             Set `depth` within that, or omit it for the shallowest",
            listing(&offered)
        ))
    })
}

fn unknown_depth(file: &Dataset, levels: &Levels, what: &str, fix: &str) -> crate::Error {
    let why = match levels.kind {
        LevelKind::Density => "the file's layers are densities, at depths that it does not give",
        _ => "the file does not say how deep its current is",
    };
    file.error(format!("cannot find {what}: {why}. {fix}"))
}

fn columns(sheet: &ForecastSheet, terrain: &CfTerrain, time: usize) -> Result<Columns> {
    let reader = &sheet.reader;
    terrain.columns(sheet.window.shape(), reader.levels.count(), |field, level| {
        reader.horizontal.read(&reader.file, field, &sheet.window, &reader.place(time, level))
    })
}

/// Depths that keep the detail of shallow, middling and deep columns; and the levels of the middling one.
fn resampled(columns: &Columns, top: f64, bottom: f64) -> (Vec<f64>, Vec<f64>) {
    let mut wet: Vec<_> = columns.floor.indexed_iter().filter(|(_, floor)| **floor > top).collect();
    wet.sort_by(|a, b| a.1.total_cmp(b.1));
    let levels_at = |tenths: usize| {
        let node = wet.get(wet.len() * tenths / 10).map(|(node, _)| *node);
        let mut depths: Vec<_> = columns.levels.iter().filter_map(|level| Some(level[node?])).collect();
        depths.retain(|depth| depth.is_finite());
        depths.sort_by(f64::total_cmp);
        depths
    };
    let even = (0..FEWEST_DEPTHS).map(|step| top + (bottom - top) * step as f64 / (FEWEST_DEPTHS - 1) as f64);
    let own = [1, 5, 9].into_iter().flat_map(levels_at).filter(|depth| (top..bottom).contains(depth));
    let mut depths: Vec<f64> = even.chain(own).collect();
    depths.sort_by(f64::total_cmp);
    depths.dedup_by(|a, b| *a - *b < SAME_DEPTH.min((bottom - top) / MOST_DEPTHS as f64));
    while depths.len() > MOST_DEPTHS {
        let crowding = |k: &usize| depths[k + 1] - depths[k - 1];
        let most_crowded = (1..depths.len() - 1).min_by(|a, b| crowding(a).total_cmp(&crowding(b)));
        depths.remove(most_crowded.unwrap_or(1));
    }
    (depths, around(&levels_at(5), top, bottom).to_vec())
}
