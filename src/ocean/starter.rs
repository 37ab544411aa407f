//! A first scenario for a file.

use super::cf::mask::has_gaps_at_sea;
use super::forecast::Forecast;
use super::grid::{Extent, Position, distance, near};
use super::inspection::surface_speeds;
use super::netcdf::File;
use super::{Chart, Selection, draw};
use crate::{Error, Result};
use ndarray::{Array2, ArrayView2, Axis};
use std::ops::RangeInclusive;
use std::path::Path;

/// The most cells of the file, and the most km, along a side of the domain.
const MOST_CELLS: usize = 40;
const MOST_KM: f64 = 500.0;
/// Points along each side at which the domain is tested for water: several to a cell.
const SAMPLES: usize = 161;

/// A commented scenario, in TOML, that crosses some open water in a NetCDF file.
///
/// It names the file by its absolute path, so it runs wherever it is saved. Its vehicle and sensor are invented.
///
/// # Errors
/// As for [`inspect`](super::inspect), and if the file has no stretch of water to cross.
pub fn starter_scenario(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    let file = File::open(path)?;
    let forecast = Forecast::new(&file, &Selection::default())?;
    let no_water = || file.error("found no stretch of water for a starter scenario to cross");
    let (area, chart) = chart_within(&forecast, liveliest_area(&forecast)?.ok_or_else(no_water)?)?;
    let ends = ends(&chart, area).ok_or_else(no_water)?;
    let absolute = path.canonicalize().map_err(|source| Error::io(path, source))?;
    let absolute =
        absolute.to_str().ok_or_else(|| file.error("a scenario cannot hold this path, which is not UTF-8"))?;
    Ok(write(absolute, &chart, area, ends, has_gaps_at_sea(&file)))
}

/// The block of nodes with the most water, favouring a strong current and keeping away from the poles.
fn liveliest_area(forecast: &Forecast) -> Result<Option<Extent>> {
    let (grid, speeds) = (&forecast.horizontal.grid, surface_speeds(forecast)?);
    let cells = ((MOST_KM / grid.spacing()) as usize).clamp(4, MOST_CELLS);
    let (height, width) = (cells.min(speeds.nrows() - 1), cells.min(speeds.ncols() - 1));
    let firsts = |nodes: usize, cells: usize| (0..nodes - cells).step_by(cells.div_ceil(4));
    let score = |(j, i): (usize, usize)| {
        let block = block(&speeds, j..=j + height, i..=i + width);
        let water: f32 = block.iter().filter(|speed| !speed.is_nan()).map(|speed| 1.0 + speed.min(1.0)).sum();
        let [_, lat] = grid.position(j + height / 2, i + width / 2);
        (f64::from(water) * (90.0 - lat.abs()).clamp(0.0, 25.0), j, i)
    };
    let blocks = firsts(speeds.nrows(), height).flat_map(|j| firsts(speeds.ncols(), width).map(move |i| (j, i)));
    let best = blocks.map(score).filter(|block| block.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0));
    Ok(best.map(|(_, j, i)| {
        let middle = near(grid.position(j + height / 2, i + width / 2)[0], 0.0);
        let nodes = ndarray::indices((height + 1, width + 1)).into_iter().map(|(dj, di)| grid.position(j + dj, i + di));
        Extent::around(&nodes.map(|[lon, lat]| [near(lon, middle), lat]).collect::<Vec<_>>())
    }))
}

fn block<T>(all: &Array2<T>, rows: RangeInclusive<usize>, columns: RangeInclusive<usize>) -> ArrayView2<'_, T> {
    all.slice_axis(Axis(0), rows.into()).slice_axis_move(Axis(1), columns.into())
}

/// Shrinks `area` until it is all on the grid, which may be slanted.
fn chart_within(forecast: &Forecast, mut area: Extent) -> Result<(Extent, Chart)> {
    let mut attempts = 1..20;
    loop {
        let step = rounding_step(area);
        let inside = Extent {
            min: area.min.map(|c| (c / step).ceil() * step),
            max: area.max.map(|c| (c / step).floor() * step),
        };
        let drawn = draw(forecast, &Selection::default(), inside);
        if matches!(drawn, Ok((_, 1.0))) || attempts.next().is_none() {
            return Ok((inside, drawn?.0));
        }
        area = area.padded(-0.05);
    }
}

/// A power of ten that is a hundredth of the shorter side, or less.
fn rounding_step(area: Extent) -> f64 {
    let side = (area.max[0] - area.min[0]).min(area.max[1] - area.min[1]);
    10f64.powf((side / 100.0).log10().floor())
}

fn sample(area: Extent, (j, i): (usize, usize)) -> Position {
    area.at([i, j].map(|step| step as f64 / (SAMPLES - 1) as f64))
}

/// Two points far apart in one body of water, as far from land as it allows.
fn ends(chart: &Chart, area: Extent) -> Option<[Position; 2]> {
    let is_water = Array2::from_shape_fn((SAMPLES, SAMPLES), |index| {
        let [lon, lat] = sample(area, index);
        !chart.land.as_ref().is_some_and(|land| land.contains([lon, lat, 0.0]))
    });
    let with_clearance = |clearance: usize| {
        let inner = SAMPLES / 10..SAMPLES - SAMPLES / 10;
        let is_open = Array2::from_shape_fn(is_water.dim(), |(j, i)| {
            let around = || block(&is_water, j - clearance..=j + clearance, i - clearance..=i + clearance);
            inner.contains(&j) && inner.contains(&i) && around().iter().all(|is_water| *is_water)
        });
        let body: Vec<_> = largest_body(is_open).into_iter().map(|index| sample(area, index)).collect();
        let farthest = |from| body.iter().copied().max_by(|a, b| distance(from, *a).total_cmp(&distance(from, *b)));
        let target = farthest(*body.first()?)?;
        Some([farthest(target)?, target])
    };
    let diagonal = distance(area.min, area.max);
    let choices: Vec<_> = [6, 3, 1].into_iter().filter_map(with_clearance).collect();
    let longer_than = |least: f64| choices.iter().copied().find(|[start, target]| distance(*start, *target) > least);
    longer_than(diagonal / 4.0).or_else(|| longer_than(diagonal / 100.0))
}

/// The largest set of open samples that are joined side to side.
fn largest_body(mut is_open: Array2<bool>) -> Vec<(usize, usize)> {
    let mut largest = Vec::new();
    for seed in ndarray::indices(is_open.dim()) {
        let (mut body, mut pending) = (Vec::new(), vec![seed]);
        while let Some((j, i)) = pending.pop() {
            if is_open.get_mut((j, i)).is_some_and(std::mem::take) {
                body.push((j, i));
                pending.extend([(j + 1, i), (j.wrapping_sub(1), i), (j, i + 1), (j, i.wrapping_sub(1))]);
            }
        }
        if body.len() > largest.len() {
            largest = body;
        }
    }
    largest
}

fn write(path: &str, chart: &Chart, area: Extent, [start, target]: [Position; 2], has_gaps: bool) -> String {
    let speed_at = |index| {
        let [lon, lat] = sample(area, index);
        crate::model::space::norm(chart.flow.velocity([lon, lat, 0.0]))
    };
    let top_speed = ndarray::indices((SAMPLES, SAMPLES)).into_iter().map(speed_at).fold(0.1, f64::max);
    let speed = (15.0 * top_speed).ceil().max(5.0) / 10.0;
    let length = distance(start, target);
    // Rates are set against the length of the trip, so that short and long ones leak alike.
    let hours = length / (3.6 * speed);
    let two_figures = |value: f64| format!("{:?}", format!("{value:.1e}").parse().unwrap_or(value));
    let [rate, background, signature, budget] = [16.0, 0.8, 0.4, 8.0].map(|per_trip| two_figures(per_trip / hours));
    let (informative_speed, width) = (two_figures(top_speed), two_figures(length / 8.0));

    let decimals = (-rounding_step(area).log10().round()).max(0.0) as usize + 1;
    let site = [0, 1].map(|k| (start[k] + target[k]) / 2.0);
    let [min, max, start, target, site] =
        [area.min, area.max, start, target, site].map(|[lon, lat]| format!("[{lon:.decimals$}, {lat:.decimals$}]"));

    let quoted = |text: &str| toml::Value::from(text).to_string();
    let Selection { u, v, time, depth, .. } = &chart.selection;
    let [path, u, v] = [Some(path), u.as_deref(), v.as_deref()].map(|text| quoted(text.unwrap_or_default()));
    let time = time.iter().map(|time| format!("# time = \"{time}\"  # the default: the first snapshot\n"));
    let depth = depth.iter().map(|depth| format!("# depth = {depth:?}  # metres down; the default: the shallowest\n"));
    let defaults: String = time.chain(depth).collect();
    let missing = if has_gaps {
        "missing = \"still\"  # gaps in a radar's coverage are not land, so add any coast as an [[obstacle]]"
    } else {
        "missing = \"land\"  # or \"still\", if nodes without data are water"
    };
    format!(
        r#"# A starter scenario. The current is the file's; the trip, the vehicle and the sensor are made up.
# Positions are [longitude, latitude]. Speeds are m/s, lengths km, times hours and rates per hour.

[domain]
coordinates = "geographic"
min = {min}
max = {max}

[vehicle]
speed = {speed:?}  # through the water; faster than any current in this domain
start = {start}

[target]
center = {target}
# deadline = "1.3x"  # a time, or a multiple of the fastest transit

# One snapshot of the current, held for the whole transit.
[[flow]]
kind = "netcdf"
path = {path}
u = {u}
v = {v}
{defaults}{missing}

# How unsure the forecast is, and how fast the vehicle learns the real current.
[learning]
variance = 1.0
rate = {rate}
full_information_speed = {informative_speed}

[detection]
background = {background}  # detections with no vehicle
signature = {signature}  # what the vehicle adds everywhere
manoeuvre_gain = 3.0
budget = {budget}  # what a sensor adds at its centre

[[site]]
name = "midway"
center = {site}
amplitude = 1.0
width = {width}
"#
    )
}
