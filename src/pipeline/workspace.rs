//! What questions about the same waters share: the charted world, its grids, the fastest routes and the last march.

use super::context::Context;
use super::ends::afloat_world;
use super::key::{Fidelity, MarchKey};
use super::level::{GridLevel, LevelExtent, Sampled};
use crate::model::problem::Problem;
use crate::route::world::World;
use crate::search::ranking::Ranking;
use crate::solver::grid::Grid;
use crate::solver::march::March;
use crate::{Doubt, Result};
use std::sync::Arc;

pub(crate) struct Workspace {
    /// The scenario's problem, with its ends moved off any wall.
    pub world: World,
    /// The grid that was asked for, or else the default.
    pub(super) first: Grid,
    pub(super) extent: LevelExtent,
    levels: Vec<GridLevel>,
    pub fastest: Soonest,
    pub(super) march: Option<(MarchKey, March)>,
}

/// The fastest routes, and what the search for them learnt of the grid.
#[derive(Clone)]
pub(crate) struct Soonest {
    /// The fastest route of each basin that nearly ties.
    pub ranking: Ranking,
    /// The grid that later searches begin on.
    pub base: Fidelity,
    /// The least transit through the water that the grid sees, and the ticks by which a marched grid overstates it.
    pub(super) seen: f64,
    pub(super) lag: f64,
    pub(super) doubts: Vec<Doubt>,
}

impl Workspace {
    pub(super) fn new(world: World, first: Grid, extent: LevelExtent) -> Self {
        let base = Fidelity { nodes: first.nodes(), strictness: 0, opens: 0.0 };
        let fastest = Soonest { ranking: Ranking::default(), base, seen: f64::INFINITY, lag: 0.0, doubts: Vec::new() };
        Self { world, first, extent, levels: Vec::new(), fastest, march: None }
    }

    /// A copy for `problem`, which has the same waters.
    pub(super) fn lent_to(&self, problem: &Problem) -> Self {
        let (mut world, mut levels) = (self.world.clone(), self.levels.clone());
        if !world.problem.learning.tells_the_same(&problem.learning) {
            levels.iter_mut().for_each(|level| level.sampled = level.without_sea());
        }
        let Problem { start, start_line, target, land, flows, .. } = world.problem;
        world.problem = Problem { start, start_line, target, land, flows, ..problem.clone() };
        world.retime();
        Self {
            world,
            levels,
            first: self.first.clone(),
            extent: self.extent,
            fastest: self.fastest.clone(),
            march: None,
        }
    }

    /// Charts `problem`, which is the scenario's, up to `until`, unless that has been done.
    pub(super) fn chart(&mut self, problem: &Problem, until: f64, context: &Context) -> Result<()> {
        if until > self.world.charted {
            self.world = context.meter.time("chart", || afloat_world(problem, until))?;
            (self.levels, self.march) = (Vec::new(), None);
        }
        Ok(())
    }

    /// The world on a grid.
    pub fn level(&mut self, fidelity: Fidelity, context: &Context) -> Result<GridLevel> {
        let marches_time = self.world.problem.kind().marches_time();
        let alike = || self.levels.iter().filter(|level| level.fidelity.nodes == fidelity.nodes);
        // Strictness changes eikonal times only where they know of a current that outruns the vehicle.
        let serves = |level: &&GridLevel| {
            marches_time || level.lattice.is_weak() || level.fidelity.strictness == fidelity.strictness
        };
        let mut level = match (alike().find(serves), alike().next()) {
            (Some(level), _) => GridLevel { fidelity, ..level.clone() },
            (None, other) => {
                let coarser = self.levels.iter().filter(|level| level.fidelity.nodes < fidelity.nodes);
                let sea = coarser.max_by_key(|level| level.fidelity.nodes).and_then(|level| level.sampled_sea());
                let sample = || Sampled::new(&self.world, self.first.with_nodes(fidelity.nodes), sea, context);
                let sampled = other.map_or_else(sample, |other| Ok(Arc::clone(&other.sampled)))?;
                let level = GridLevel::new(&self.world, sampled, fidelity, self.extent, context)?;
                self.levels.push(level.clone());
                level
            }
        };
        if marches_time && level.ticks.is_finite() && self.fastest.seen.is_finite() {
            // Marching the least time again would cost more than its small change is worth.
            level.ticks = self.fastest.seen / level.lattice.tick + self.fastest.lag;
        }
        Ok(level)
    }

    /// The march that ran last.
    pub fn last_march(&mut self) -> Option<&mut March> {
        self.march.as_mut().map(|(_, march)| march)
    }
}
