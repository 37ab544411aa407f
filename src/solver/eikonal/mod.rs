//! The least time to a goal: s|∇T| − v·∇T = 1, by upwind sweeps and one deferred correction. Second order.
//!
//! Where the current outruns the vehicle, T is discontinuous and partly infinite. The scheme then also allows
//! a move against the current at a steep price, the *jump*, which keeps T finite and its interpolation sound.
//! Whether a route really exists is settled by the polish.

mod curvature;
pub(crate) mod goal;
pub(crate) mod tiles;

use super::kernels::{KNOWN, Sweeper, Sweeps};
use super::lattice::Lattice;
use crate::model::space::Point;
use crate::{Result, Settings};
use goal::Goal;

/// Times in ticks, at every node, to a goal or from it.
pub(crate) struct Times {
    pub goal: Goal,
    pub ticks: Vec<f32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    First,
    Second,
}

impl Times {
    pub fn solve(
        goal: Goal,
        lattice: &Lattice,
        order: Order,
        sweeper: &dyn Sweeper,
        settings: &Settings,
    ) -> Result<Self> {
        let seeds = goal.seeds(lattice);
        let sweeps = Sweeps { lattice, sense: goal.sense as f32, jump: goal.jump as f32, bias: &[], seeds: &seeds };
        let mut ticks = sweeper.sweep(&sweeps, settings)?;
        if order == Order::Second {
            let bias = curvature::bias(lattice, &ticks);
            drop(ticks);
            ticks = sweeper.sweep(&Sweeps { bias: &bias, ..sweeps }, settings)?;
        }
        Ok(Self { goal, ticks })
    }

    pub fn is_known(&self, node: usize) -> bool {
        self.ticks[node] < KNOWN
    }

    /// The time at any position, or `None` if the grid does not join it to the goal.
    pub fn at(&self, lattice: &Lattice, x: Point) -> Option<f64> {
        let interpolated = lattice.anchor(&self.goal.walls, x, |node| self.is_known(node)).map(|(node, offset)| {
            lattice.spot(node, offset).corners(&lattice.grid).map(|(n, w)| f64::from(self.ticks[n] * w)).sum::<f64>()
        });
        // Near the goal the straight line is better known than the grid.
        self.goal.direct(&lattice.grid, x).map(|(ticks, _)| ticks).or(interpolated)
    }
}
