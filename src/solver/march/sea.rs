//! The current and the information rate, sampled at even times. A steady sea has one snapshot.

use super::raster::{Raster, around, coarsened};
use super::rates::MOST_NODES;
use crate::model::problem::Problem;
use crate::model::space::{Point, norm};
use crate::solver::lattice::{Lattice, relative_current};
use crate::{Cancel, Error, Result};
use rayon::prelude::*;

const NODES_PER_TASK: usize = 512;

pub(crate) struct MarchSea {
    /// The current as a share of the vehicle's speed along each axis, then ω.
    pub snapshots: Vec<Raster>,
    /// The time between snapshots, of which the first is at the departure; and that of a tick.
    interval: f64,
    tick: f64,
    /// The length over which the current was found to be even, if that is more than a cell of this or a coarser grid.
    grain: f64,
    /// The strongest current along each axis, and then in all.
    pub strongest: [f32; 4],
}

/// When and how finely a moving sea is sampled.
pub(crate) struct Sampling {
    pub interval: f64,
    pub until: f64,
    /// The length over which the current is even.
    pub cell: f64,
}

impl MarchSea {
    /// The snapshots of a `coarser` grid serve again unless new ones would have half as many nodes again.
    pub fn new(
        problem: &Problem,
        lattice: &Lattice,
        sampling: Option<Sampling>,
        coarser: Option<&Self>,
        cancel: &Cancel,
    ) -> Result<Self> {
        let (grid, tick) = (&lattice.grid, lattice.tick);
        let still =
            if problem.flows.is_empty() && problem.learning.information.is_none() { f64::INFINITY } else { 0.0 };
        let Sampling { interval, until, cell } =
            sampling.unwrap_or(Sampling { interval: tick, until: 0.0, cell: still });
        let count = (until / interval).ceil() as usize + 1;
        let grain = coarser.map_or(0.0, |sea| sea.grain).max(if cell > grid.cell { cell } else { 0.0 });
        let own = coarsened(grid, grain, MOST_NODES / count as f64);
        let serves = |sea: &&Self| 3 * sea.snapshots.len() * sea.snapshots[0].values.len() > 2 * count * own.len();
        if let Some(sea) = coarser.filter(serves) {
            return Ok(Self {
                snapshots: sea.snapshots.iter().map(|raster| raster.over(grid)).collect(),
                tick,
                ..*sea
            });
        }
        let mut snapshots: Vec<Raster> = (0..count).into_par_iter().map(|_| Raster::empty(&own, grid)).collect();
        let mut patches = Vec::from_iter((0..own.len().div_ceil(NODES_PER_TASK)).map(|_| Vec::with_capacity(count)));
        for snapshot in &mut snapshots {
            patches
                .iter_mut()
                .zip(snapshot.values_mut().chunks_mut(NODES_PER_TASK))
                .for_each(|(patch, part)| patch.push(part));
        }
        // The same nodes at every time, so that a forecast finds their cells once.
        let sample = |(task, patch): (usize, Vec<&mut [[f32; 4]]>)| {
            cancel.check()?;
            let places: Vec<Point> =
                (task * NODES_PER_TASK..).take(patch[0].len()).map(|node| own.position(node)).collect();
            let (mut series, mut velocities) = (problem.velocities(&places), places.clone());
            for (number, waters) in patch.into_iter().enumerate() {
                let t = number as f64 * interval;
                series(t, &mut velocities);
                for ((water, &x), &velocity) in waters.iter_mut().zip(&places).zip(&velocities) {
                    let [east, north, third] = relative_current(problem, x, t, velocity)?;
                    let speed = if [east, north, third] == [0.0; 3] { 0.0 } else { norm(velocity) };
                    *water = [east, north, third, problem.information_rate(x, t, speed) as f32];
                }
            }
            Ok::<(), Error>(())
        };
        patches.into_par_iter().enumerate().try_for_each(sample)?;
        let squares = |[east, north, third, _]: &[f32; 4]| {
            [east * east, north * north, third * third, east * east + north * north + third * third]
        };
        let larger = |a: [f32; 4], b: [f32; 4]| [a[0].max(b[0]), a[1].max(b[1]), a[2].max(b[2]), a[3].max(b[3])];
        let within = |snapshot: &Raster| snapshot.values.iter().map(squares).fold([0.0; 4], larger);
        let strongest = snapshots.par_iter().map(within).reduce(|| [0.0; 4], larger);
        Ok(Self { snapshots, interval, tick, grain, strongest: strongest.map(f32::sqrt) })
    }

    /// The two snapshots around `ticks` after the departure, and the second one's share. The ends are held.
    pub fn around(&self, ticks: f32) -> ([usize; 2], f32) {
        around(ticks / (self.interval / self.tick) as f32, self.snapshots.len())
    }
}
