//! The solved grids, in the scenario's units, for a result to carry.

use super::context::Context;
use super::estimates::Estimator;
use super::level::{GridLevel, Wanted};
use crate::route::world::World;
use crate::solver::eikonal::Eikonal;
use crate::solver::eikonal::goal::Goal;
use crate::solver::far::KNOWN;
use crate::solver::grid::Grid;
use crate::solver::march::layout::{Array, MarchLayout};
use crate::solver::march::marcher::Marcher;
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

/// `level` has its times everywhere.
pub(super) fn collect(
    world: &World,
    level: &GridLevel,
    value: Option<ValueField>,
    context: &Context,
) -> Result<Fields> {
    let (grid, tick) = (&level.lattice.grid, level.lattice.tick as f32);
    let ticks = if world.problem.kind().marches_time() {
        marched_ticks(world, level, context)?
    } else {
        swept_ticks(level, context)?
    };
    let axis = |k: usize| (0..grid.shape[k]).map(|i| grid.position(i * grid.strides[k])[k]).collect();
    Ok(Fields {
        axes: (0..grid.dimensions()).map(axis).collect(),
        time_to_target: array(grid, None, |node, _| ticks[node] * tick),
        value,
    })
}

fn swept_ticks(level: &GridLevel, context: &Context) -> Result<Vec<f32>> {
    let (lattice, times) = (&level.lattice, &level.to_target);
    // Solving again at twice the price of a jump shows how much of each time is jumps.
    let dearer = || {
        Eikonal::everywhere(lattice, &*context.device, context.settings)
            .solve(Goal { jump: 2.0 * times.goal.jump, ..times.goal.clone() })
    };
    let dearer = (lattice.strongest > 1.0).then(dearer).transpose()?;
    let time = |node: usize| {
        let jumps = dearer.as_ref().map_or(0.0, |dearer| (dearer.ticks[node] - times.ticks[node]).max(0.0));
        let is_reached = times.is_known(node) && jumps <= MOST_JUMPED_CELLS * times.goal.jump as f32;
        if is_reached { (times.ticks[node] - jumps).max(0.0) } else { f32::INFINITY }
    };
    Ok((0..lattice.grid.len()).map(time).collect())
}

/// The least ticks to go at the departure, where they are within the time charted.
fn marched_ticks(world: &World, level: &GridLevel, context: &Context) -> Result<Vec<f32>> {
    let horizon = level.unhurried().min((world.charted.min(world.problem.forecast_end()) / level.lattice.tick) as f32);
    let layout =
        level.lay_out(world, Wanted { deadline: Some(horizon), is_whole: true, ..Wanted::default() }, context)?;
    let (departure, mut ticks) = (layout.schedule.step_at(horizon).round() as usize, Vec::new());
    let mut watch = |marcher: &mut dyn Marcher, step: usize, _| {
        // A node's true time lies half a drift from each of these.
        if step == departure {
            ticks = marcher.read(Array::ToGo)?.into_iter().zip(marcher.read(Array::Ahead)?).collect();
        }
        Ok(())
    };
    let (step, mut march) = (layout.schedule.step, context.march(layout, 0)?);
    march.run(&[], &mut watch, &context.meter, context.settings)?;
    let time = |(node, (after, before)): (usize, (f32, f32))| {
        let ticks = if after < 2.0 * step { after } else { after.midpoint(before + step) };
        if ticks <= horizon && march.layout.schedule.visits(node) { ticks } else { f32::INFINITY }
    };
    Ok(ticks.into_iter().enumerate().map(time).collect())
}

/// The values of a march to `deadline`.
pub(super) fn value(estimator: &Estimator, deadline: Option<f64>) -> Result<Option<ValueField>> {
    let (Estimator { world, level, variance_nodes, context, .. }, rates) = (*estimator, estimator.rates());
    let wanted = Wanted {
        deadline: deadline.map(|time| estimator.ticks(time)),
        variance_nodes,
        rings: &rates.rings,
        ..Wanted::default()
    };
    let mut march = context.march(level.lay_out(world, wanted, context)?, 0)?;
    march.set_rates(&rates)?;
    march.run(&[], &mut |_, _, _| Ok(()), &context.meter, context.settings)?;
    read_values(world, &march.layout, march.marcher.as_mut(), rates.unit)
}

/// The values that `marcher` holds after its last step, which are in units of `unit` nats.
fn read_values(
    world: &World,
    layout: &MarchLayout,
    marcher: &mut dyn Marcher,
    unit: f64,
) -> Result<Option<ValueField>> {
    let (Some(axis), grid, schedule) = (&layout.variance, &layout.lattice.grid, &layout.schedule) else {
        return Ok(None);
    };
    let (before_swim, before_drift) = (marcher.read(Array::BeforeSwim)?, marcher.read(Array::BeforeDrift)?);
    let marched = layout.marches_time().then(|| marcher.read(Array::ToGo)).transpose()?;
    let to_go = marched.as_ref().unwrap_or(&layout.times.ticks);
    // The true value lies half a drift from each field.
    let value = |entry: usize| before_swim[entry].midpoint(before_drift[entry]);
    // Ghost values stand where the time to go is too short to arrive.
    let has_value = |node: usize| {
        schedule.visits(node) && value(node * axis.lanes) < KNOWN && schedule.last_to_go(node) >= to_go[node]
    };
    let known = |node: usize, value: f32| if has_value(node) { value } else { f32::INFINITY };
    Ok(Some(ValueField {
        variances: (0..axis.nodes).map(|node| world.problem.learning.variance * axis.variance(node)).collect(),
        leakage: array(grid, Some(axis.nodes), |node, lane| {
            known(node, (f64::from(value(node * axis.lanes + lane)) * unit) as f32)
        }),
        time_to_go: array(grid, None, |node, _| known(node, schedule.last_to_go(node) * layout.lattice.tick as f32)),
    }))
}
