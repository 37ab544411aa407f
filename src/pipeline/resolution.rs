//! How fine the grid and how long the march's steps are, unless the user says.

use crate::model::problem::Problem;
use crate::solver::lattice::Lattice;
use crate::{Error, Result, Scenario, Settings};
use std::ops::RangeInclusive;

const NODES: RangeInclusive<usize> = 5..=32_769;
const VARIANCE_NODES: RangeInclusive<usize> = 1..=1024;

fn checked(given: Option<usize>, range: RangeInclusive<usize>, flag: &str) -> Result<Option<usize>> {
    match given {
        Some(count) if !range.contains(&count) => {
            Err(Error::Input(format!("{flag} is {count}: give a number from {} to {}", range.start(), range.end())))
        }
        _ => Ok(given),
    }
}

pub(super) fn given_nodes(scenario: &Scenario, settings: &Settings) -> Result<Option<usize>> {
    checked(settings.nodes.or(scenario.nodes), NODES, "--nodes")
}

pub(super) fn variance_nodes(scenario: &Scenario, settings: &Settings) -> Result<usize> {
    let given = checked(settings.variance_nodes.or(scenario.variance_nodes), VARIANCE_NODES, "--variance-nodes")?;
    Ok(given.unwrap_or(if scenario.problem.domain.dimensions == 2 { 32 } else { 16 }))
}

/// Enough nodes for a set number of cells whatever the domain's shape, and more for a fine chart or a narrow site.
pub(super) fn default_nodes(problem: &Problem) -> usize {
    let (sides, dimensions) = (problem.domain.sides(), problem.domain.dimensions);
    let longest = sides.into_iter().fold(0.0, f64::max);
    let (cells_across, most_refinement) = if dimensions == 2 { (200.0, 2.0) } else { (48.0, 1.4) };
    // A side counts as at least this share of the longest, or a sliver would get no end of nodes.
    let volume: f64 = sides[..dimensions].iter().map(|side| side.max(longest / 64.0)).product();
    let usual = volume.powf(1.0 / dimensions as f64) / cells_across;
    let features =
        [problem.flow_resolution.map(|spacing| spacing / 2.0), problem.narrowest_site().map(|width| width / 3.0)];
    let cell = features.into_iter().flatten().fold(usual, f64::min).max(usual / most_refinement);
    (longest / cell).round() as usize + 1
}

/// The ticks in one step of the march, for a fastest transit of `fastest` ticks.
///
/// Longer steps diffuse less and offer more headings, so they grow with the root of the nodes. They must still
/// sample each site and the chart, and make a route of several steps.
pub(super) fn step(problem: &Problem, lattice: &Lattice, fastest: f32) -> f32 {
    const SHORTEST: f64 = 2.0;
    let grid = &lattice.grid;
    let across = (grid.len() as f64).powf(1.0 / grid.dimensions() as f64);
    let usual = (across.sqrt() / 3.0).min(if grid.dimensions() == 2 { 8.0 } else { 3.0 });
    let over_ground = f64::from(lattice.strongest).max(1.0);
    let limits = [
        Some(f64::from(fastest) / 8.0),
        Some(2.0 * usual / over_ground),
        problem.narrowest_site().map(|width| 0.7 * width / (grid.cell * over_ground)),
        problem.flow_resolution.map(|spacing| 2.0 * spacing / grid.cell),
    ];
    limits.into_iter().flatten().fold(usual, f64::min).max(SHORTEST / (over_ground / 4.0).max(1.0)).max(1.0) as f32
}
