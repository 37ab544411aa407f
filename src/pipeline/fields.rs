//! The solved grids, in the scenario's units, for a result to carry.

use super::Pipeline;
use crate::solver::eikonal::Eikonal;
use crate::solver::eikonal::goal::Goal;
use crate::solver::grid::Grid;
use crate::solver::kernels::KNOWN;
use crate::solver::march::March;
use crate::{Fields, Result, ValueField};
use ndarray::{ArrayD, IxDyn};

/// A node is out of reach if its best path jumps more cells than this; the scheme's own blur accounts for fewer.
const MOST_JUMPED_CELLS: f32 = 1.0;

fn array(grid: &Grid, inner: Option<usize>, entry: impl Fn(usize, usize) -> f32) -> ArrayD<f32> {
    let dimensions = grid.dimensions();
    let shape: Vec<usize> = grid.shape[..dimensions].iter().rev().copied().chain(inner).collect();
    ArrayD::from_shape_fn(IxDyn(&shape), |index| {
        let node = (0..dimensions).map(|k| index[dimensions - 1 - k] * grid.strides[k]).sum();
        entry(node, inner.map_or(0, |_| index[dimensions]))
    })
}

pub(super) fn collect(pipeline: &Pipeline, value: Option<ValueField>) -> Result<Fields> {
    let Pipeline { lattice, transit, context, .. } = pipeline;
    let (grid, goal, tick) = (&lattice.grid, &transit.to_target.goal, pipeline.tick() as f32);
    // The pipeline's own times may cover only a lens.
    let eikonal = Eikonal::everywhere(lattice, &*context.device, context.settings);
    let times = eikonal.solve(goal.clone())?;
    // Solving again at twice the price of a jump shows how much of each time is jumps.
    let dearer =
        (lattice.strongest > 1.0).then(|| eikonal.solve(Goal { jump: 2.0 * goal.jump, ..goal.clone() })).transpose()?;
    let time = |node: usize, _| {
        let jumps = dearer.as_ref().map_or(0.0, |dearer| (dearer.ticks[node] - times.ticks[node]).max(0.0));
        let is_reached = times.is_known(node) && jumps <= MOST_JUMPED_CELLS * times.goal.jump as f32;
        if is_reached { (times.ticks[node] - jumps).max(0.0) * tick } else { f32::INFINITY }
    };
    let axis = |k: usize| (0..grid.shape[k]).map(|i| grid.position(i * grid.strides[k])[k]).collect();
    Ok(Fields { axes: (0..grid.dimensions()).map(axis).collect(), time_to_target: array(grid, None, time), value })
}

pub(super) fn value(march: &March, values: Vec<f32>, pipeline: &Pipeline) -> ValueField {
    let (grid, axis) = (&march.tables.grid, &march.tables.variance);
    // Ghost values stand where the time to go is too short to arrive.
    let has_value = |node: usize| {
        values[node * axis.lanes] < KNOWN && march.schedule.last_to_go(node) >= pipeline.transit.to_target.ticks[node]
    };
    let known = |node: usize, value: f32| if has_value(node) { value } else { f32::INFINITY };
    ValueField {
        variances: (0..axis.nodes).map(|node| pipeline.problem.learning.variance * axis.variance(node)).collect(),
        leakage: array(grid, Some(axis.nodes), |node, lane| known(node, values[node * axis.lanes + lane])),
        time_to_go: array(grid, None, |node, _| known(node, march.schedule.last_to_go(node) * pipeline.tick() as f32)),
    }
}
