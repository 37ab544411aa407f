//! What lies under every answer on the page: land, the seabed, and the current through time and depth.

use super::plane::{position, raster_size, rounded, shares, thin};
use crate::Result;
use crate::model::problem::Problem;
use crate::model::walls::Walls;
use crate::output::base64;
use crate::output::figure::geometry::{chain, contour};
use crate::output::figure::{Frame, Xy};
use crate::output::wording::{Unit, isobath_depths, rough};
use rayon::prelude::*;
use serde::Serialize;

/// Samples of the current in a page, at two bytes each. With all else, that keeps it well under 5 MB.
const MOST_SAMPLES: f64 = 600_000.0;
const FINEST_CURRENT: f64 = 160.0;
/// Enough to follow a tide through a few days. A layered sea gets half as many.
const FRAMES: usize = 96;
const LEVELS: usize = 6;
const LAND_SIDE: f64 = 1100.0;
/// In place of a component of the current, where the water is too shallow or has dried.
const NO_WATER: i8 = i8::MIN;

#[derive(Serialize)]
pub(crate) struct Sea {
    /// The time that the frames cover evenly, from the first departure.
    span: f64,
    frames: usize,
    /// Shares of the third axis.
    levels: Vec<f64>,
    size: [usize; 2],
    /// Signed bytes in base 64, by frame, level, row from the south, column and component. 127 is `strongest`.
    current: String,
    strongest: Option<String>,
    has_shoals: bool,
    land_size: [usize; 2],
    /// The lengths of alternate runs of water and land, along the rows from the south.
    land: Vec<usize>,
    coast: Vec<Vec<Xy>>,
    isobaths: Vec<Isobath>,
}

#[derive(Serialize)]
struct Isobath {
    label: String,
    lines: Vec<Vec<Xy>>,
}

impl Sea {
    pub fn new(problem: &Problem, span: f64) -> Result<Self> {
        let (problem, domain) = (&problem.charted(span)?, &problem.domain);
        let count = if domain.dimensions == 3 { LEVELS } else { 1 };
        // A sea changes fastest near its surface.
        let power = if domain.has_depth() { 2 } else { 1 };
        let levels: Vec<f64> = (0..count).map(|level| (level as f64 / (LEVELS - 1) as f64).powi(power)).collect();
        let frames = if problem.moves() && span > 0.0 { FRAMES / count.min(2) } else { 1 };
        let size = raster_size(domain, (MOST_SAMPLES / (frames * count) as f64).sqrt().min(FINEST_CURRENT));

        let walls = Walls::new(problem);
        let sample = |index: usize| {
            let [column, row] = [index % size[0], index / size[0] % size[1]];
            let layer = index / (size[0] * size[1]);
            let x = position(domain, [centre(column, size[0]), centre(row, size[1]), levels[layer % count]]);
            let t = span * (layer / count) as f64 / (frames - 1).max(1) as f64;
            let [east, north, _] = problem.velocity(x, t);
            (x[2] <= walls.deepest(x, t)).then(|| [east, north].map(|part| if part.is_finite() { part } else { 0.0 }))
        };
        let samples: Vec<Option<Xy>> = (0..frames * count * size[0] * size[1]).into_par_iter().map(sample).collect();
        let strongest = samples.iter().flatten().map(|[east, north]| east.hypot(*north)).fold(0.0, f64::max);
        let byte = |part: f64| (f64::from(i8::MAX) * part / strongest).round() as i8;
        let bytes = samples.iter().flat_map(|sample| sample.map_or([NO_WATER; 2], |current| current.map(byte)));
        let land_size = raster_size(domain, LAND_SIDE);
        Ok(Self {
            span,
            frames,
            size,
            current: base64::encode(&bytes.map(i8::cast_unsigned).collect::<Vec<u8>>()),
            strongest: (strongest > 0.0).then(|| Unit::speed(problem).roughly(strongest)),
            has_shoals: samples.iter().any(Option::is_none),
            land: land_runs(problem, land_size),
            land_size,
            coast: coast(problem),
            isobaths: isobaths(problem),
            levels,
        })
    }
}

/// The middle of cell `index` of `count`.
pub(super) fn centre(index: usize, count: usize) -> f64 {
    (index as f64 + 0.5) / count as f64
}

fn land_runs(problem: &Problem, [columns, rows]: [usize; 2]) -> Vec<usize> {
    if problem.land.is_empty() {
        return Vec::new();
    }
    let is_land = |index: usize| {
        let x = position(&problem.domain, [centre(index % columns, columns), centre(index / columns, rows), 0.0]);
        problem.land.iter().any(|land| land.contains(x))
    };
    let cells: Vec<bool> = (0..columns * rows).into_par_iter().map(is_land).collect();
    cells[0].then_some(0).into_iter().chain(cells.chunk_by(|a, b| a == b).map(<[bool]>::len)).collect()
}

fn coast(problem: &Problem) -> Vec<Vec<Xy>> {
    let edges = problem.land.iter().flat_map(|land| land.coast());
    let mut lines = chain(&edges.map(|edge| edge.map(|end| shares(&problem.domain, &end))).collect::<Vec<_>>());
    thin(&mut lines.iter_mut().collect::<Vec<_>>());
    lines
}

fn isobaths(problem: &Problem) -> Vec<Isobath> {
    const SIDE: u32 = 200;
    /// Its rows rise with the second share, as the samples' do.
    const UNIT: Frame = Frame { left: 0.0, top: 1.0, width: 1.0, height: -1.0 };
    let Some(seabed) = &problem.seabed else { return Vec::new() };
    let steps = || (0..=SIDE).map(|step| f64::from(step) / f64::from(SIDE));
    let depth = |across: f64, up: f64| seabed.relief.depth(position(&problem.domain, [across, up, 0.0]));
    let rows: Vec<Vec<f64>> = steps().map(|up| steps().map(|across| depth(across, up)).collect()).collect();
    let isobath = |depth: f64| {
        let mut lines = contour(&rows, depth, &UNIT);
        lines.iter_mut().flatten().for_each(|at| *at = at.map(rounded));
        Isobath { label: format!("{} m", rough(depth)), lines }
    };
    let mut isobaths: Vec<Isobath> = isobath_depths(&rows).into_iter().map(isobath).collect();
    thin(&mut isobaths.iter_mut().flat_map(|isobath| &mut isobath.lines).collect::<Vec<_>>());
    isobaths
}
