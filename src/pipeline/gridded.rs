//! A world on one grid, with its eikonal times; and the layout of any march over it.

use super::context::Context;
use super::resolution;
use crate::Result;
use crate::model::problem::Target;
use crate::model::space::Point;
use crate::route::backtrack::spare_steps;
use crate::route::valleys::Valleys;
use crate::route::world::World;
use crate::solver::eikonal::goal::Goal;
use crate::solver::eikonal::{Eikonal, Times};
use crate::solver::far::FAR;
use crate::solver::grid::Grid;
use crate::solver::lattice::Lattice;
use crate::solver::march::layout::{Design, Layout};
use crate::solver::march::lens::Lens;
use crate::solver::march::schedule::Schedule;
use crate::solver::march::sea::{Sampling, Sea};
use crate::solver::march::variance::VarianceAxis;
use std::sync::{Arc, OnceLock};

/// With no deadline, the march may run for this many fastest transits and so many crossings of the domain.
const UNHURRIED: [f32; 2] = [2.0, 3.0];
/// The prices, in ticks per cell, tried in turn for moving against a current that outruns the vehicle.
/// A low one blurs the times least; a high one finds the long way round.
pub(super) const JUMPS: [f64; 3] = [10.0, 150.0, 3000.0];
/// On a grid this many times finer than the default, the default's times say where to solve.
const GUIDED: f64 = 4.0;
/// Snapshots closer than so many ticks would fall between the steps of any march.
const LEAST_INTERVAL: f64 = 1.6;
/// First-order times in still water are up to this many times the true ones.
const STILL_WATER_ERROR: f32 = 1.04;

/// Where the eikonal times are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    Everywhere,
    /// Only where a route of about this many times the fastest transit, or this long, can pass.
    Within {
        multiple: f64,
        time: f64,
    },
}

impl Extent {
    /// The most ticks that a route within it may seem to take, when the fastest takes about `fastest`.
    fn longest(self, fastest: f64, lattice: &Lattice) -> Option<f64> {
        /// A route may seem to take this share longer than it does, and so many ticks more, for the sweeps' blur.
        const BLUR: [f64; 2] = [1.05, 40.0];
        let Self::Within { multiple, time } = self else { return None };
        Some(BLUR[0] * (multiple * fastest).max(time / lattice.tick) + if time > 0.0 { BLUR[1] } else { 0.3 * BLUR[1] })
    }
}

#[derive(Clone)]
pub(crate) struct Gridded {
    pub lattice: Arc<Lattice>,
    /// In still water, if the time to go is marched.
    pub to_target: Arc<Times>,
    pub from_start: Arc<Times>,
    /// The grid's least time, in ticks.
    pub ticks: f64,
    /// The ticks charged per cell for moving in a way that the current forbids.
    pub jump: f64,
    /// The time before which the grid would only seem to reach the target.
    pub opens: f64,
    pub extent: Extent,
    sea: OnceLock<Arc<Sea>>,
}

/// A march that is wanted.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wanted<'a> {
    /// In ticks.
    pub deadline: Option<f32>,
    /// 0 for the least time alone.
    pub variance_nodes: usize,
    /// Whether to cover the places that no route from the start can reach in time.
    pub is_whole: bool,
    /// Routes to stay near: fractional indices with their ticks, and how many cells to either side.
    pub tube: Option<(&'a [(Point, f32)], f64)>,
}

/// The growth of P₀/P in one tick where ω is 1.
pub(super) fn learning_per_tick(world: &World, lattice: &Lattice) -> f64 {
    let learning = &world.problem.learning;
    if world.problem.learns() { learning.rate * learning.variance * lattice.tick } else { 0.0 }
}

pub(super) fn sample(world: &World, grid: Grid, context: &Context) -> Result<Arc<Lattice>> {
    context.meter.time("sample", || Lattice::new(&world.problem, &world.walls, grid)).map(Arc::new)
}

impl Gridded {
    /// `None` if the grid does not join the start to the target.
    pub fn new(
        world: &World,
        lattice: Arc<Lattice>,
        jump: f64,
        extent: Extent,
        context: &Context,
    ) -> Result<Option<Self>> {
        let (Context { device, meter, settings }, problem) = (context, &world.problem);
        let sense = if resolution::marches_time(problem) { 0.0 } else { 1.0 };
        let goal = Goal {
            problem: Arc::new(problem.clone()),
            walls: world.walls.clone(),
            target: problem.target,
            sense,
            jump,
        };
        let origin = Goal { target: Target::point(problem.start), sense: -sense, ..goal.clone() };
        let everywhere = Eikonal::everywhere(&lattice, &**device, settings);
        let guided = Self::guided_links(world, &lattice, extent, context)?;
        let eikonal = Eikonal { links: guided.as_ref().unwrap_or(&lattice.links), ..everywhere };
        let rough = meter.time("eikonal", || eikonal.first_order(goal))?;
        let Some(about) = rough.at(&lattice, problem.start) else {
            // The fine grid may see a wall that the guide stepped round.
            return guided.map_or(Ok(None), |_| Self::new(world, lattice.clone(), jump, Extent::Everywhere, context));
        };
        let longest = extent.longest(about, &lattice).filter(|_| sense != 0.0);
        let lens = guided.or_else(|| longest.map(|ticks| meter.time("eikonal", || rough.lens(&lattice, ticks as f32))));
        let eikonal = Eikonal { links: lens.as_ref().unwrap_or(&lattice.links), ..everywhere };
        let to_target = if sense == 0.0 { rough } else { meter.time("eikonal", || eikonal.corrected(rough))? };
        let ticks = to_target.at(&lattice, problem.start).unwrap_or(about);
        let from_start = Arc::new(meter.time("lens", || eikonal.first_order(origin))?);
        let extent = if lens.is_some() { extent } else { Extent::Everywhere };
        Ok(Some(Self {
            to_target: Arc::new(to_target),
            from_start,
            ticks,
            jump,
            opens: 0.0,
            extent,
            sea: OnceLock::new(),
            lattice,
        }))
    }

    /// The links of the nodes that the default grid puts within `extent`, if `lattice` is far finer and the default
    /// grid can be trusted with its walls and its current.
    fn guided_links(world: &World, lattice: &Lattice, extent: Extent, context: &Context) -> Result<Option<Vec<u8>>> {
        let serves = extent != Extent::Everywhere && lattice.is_weak();
        let Some(coarse) = serves.then(|| resolution::guide_for(world, &lattice.grid, GUIDED)).flatten() else {
            return Ok(None);
        };
        let Some(guide) = Self::new(world, sample(world, coarse, context)?, JUMPS[0], Extent::Everywhere, context)?
        else {
            return Ok(None);
        };
        let finer = guide.lattice.tick / lattice.tick;
        let longest = extent.longest(guide.ticks * finer, lattice).map_or(FAR, |ticks| (ticks / finer + 1.0) as f32);
        let is_within = |node: usize| guide.to_target.ticks[node] + guide.from_start.ticks[node] <= longest;
        Ok(Some(context.meter.time("eikonal", || lattice.links_near(&guide.lattice.grid, is_within))))
    }

    pub fn valleys<'a>(&'a self, world: &'a World) -> Valleys<'a> {
        Valleys::new(world, &self.lattice, &self.to_target, &self.from_start)
    }

    /// The grid's least time.
    pub fn least_time(&self) -> f64 {
        self.ticks * self.lattice.tick
    }

    /// The same, with its sea to be sampled afresh.
    pub fn without_sea(&self) -> Self {
        Self { sea: OnceLock::new(), ..self.clone() }
    }

    pub fn sea(&self, world: &World, context: &Context) -> Result<Arc<Sea>> {
        if let Some(sea) = self.sea.get() {
            return Ok(sea.clone());
        }
        let sampling = world.problem.moves().then(|| {
            let interval = world.tempo.max(LEAST_INTERVAL * self.lattice.tick);
            Sampling { interval, until: world.charted, cell: world.grain(self.lattice.grid.cell) }
        });
        let sea = Sea::new(&world.problem, &self.lattice, sampling, &context.settings.cancel)?;
        Ok(self.sea.get_or_init(|| Arc::new(sea)).clone())
    }

    /// Lower bounds on the time from the start to either mouth of a channel at `x`, and from either to the target,
    /// through the water that the grid sees. The current makes the vehicle up to `pace` times faster.
    pub fn times_around(&self, world: &World, x: Point, pace: f64) -> [f64; 2] {
        /// The nodes at its mouths lie within so many cells.
        const MOUTH: f64 = 3.0;
        let (problem, grid) = (&world.problem, &self.lattice.grid);
        let cells = |a: Point, b: Point| problem.domain.coordinates.distance(a, [b[0], b[1], a[2]]) / grid.cell;
        let [from_start, to_target] = [&self.from_start, &self.to_target].map(|times| {
            let around = grid.nodes_around(grid.locate(x), [MOUTH, MOUTH, f64::from(u32::MAX)]);
            let still = if resolution::marches_time(problem) { pace } else { 1.0 };
            let through = |node: usize| f64::from(times.ticks[node]) / still + cells(grid.position(node), x) / pace;
            around.map(through).fold(f64::INFINITY, f64::min)
        });
        [from_start, to_target].map(|ticks| ticks * self.lattice.tick / f64::from(STILL_WATER_ERROR))
    }

    /// The most ticks that a march with no deadline covers.
    pub fn unhurried(&self) -> f32 {
        let grid = &self.lattice.grid;
        UNHURRIED[0] * self.ticks as f32 + UNHURRIED[1] * (grid.domain.diagonal() / grid.cell) as f32
    }

    pub fn lay_out(&self, world: &World, wanted: Wanted, context: &Context) -> Result<Layout> {
        let (lattice, sea, fastest) = (&self.lattice, self.sea(world, context)?, self.ticks as f32);
        let marches_time = resolution::marches_time(&world.problem);
        let step = resolution::step(world, lattice, sea.strongest[3], fastest, wanted.variance_nodes > 0);
        let horizon = wanted.deadline.map_or(self.unhurried(), |ticks| ticks + step * spare_steps(fastest / step));
        let (to_go, elapsed) = (&self.to_target.ticks[..], &self.from_start.ticks[..]);
        let elapsed_at = |node: usize| if wanted.is_whole { 0.0 } else { elapsed[node] };
        let mut lens = if marches_time {
            // The sweeps climb and swim in turn, where the vehicle does both at once.
            let column =
                lattice.grid.climb_ratio.map_or(0.0, |_| (lattice.grid.shape[2] - 1) as f32 / lattice.paces[0][2]);
            let pace = STILL_WATER_ERROR * (1.0 + sea.strongest[3]);
            let least = |still: f32| (still - 2.0 * column).max(still * std::f32::consts::FRAC_1_SQRT_2) / pace;
            Lens::new(lattice.grid.len(), step, horizon, |node| [least(to_go[node]), least(elapsed_at(node))])
        } else if wanted.is_whole {
            Lens::steady(lattice, [to_go, &vec![0.0; to_go.len()]], step, horizon)
        } else {
            Lens::steady(lattice, [to_go, elapsed], step, horizon)
        };
        if let Some((routes, radius)) = wanted.tube {
            lens.confine(lattice, routes, radius, radius as f32, wanted.deadline);
        }
        let learning = learning_per_tick(world, lattice);
        let axis =
            |nodes: usize| VarianceAxis::new(nodes, learning * 1.5 * f64::from(step), learning * f64::from(horizon));
        Ok(Layout::new(Design {
            lattice: lattice.clone(),
            times: self.to_target.clone(),
            schedule: match wanted.deadline {
                Some(_) => Schedule::to_deadline(&lens, step, horizon),
                None => Schedule::until_settled(&lens, step, (horizon / step).ceil() as usize),
            },
            variance: (wanted.variance_nodes > 0)
                .then(|| axis(if world.problem.learns() { wanted.variance_nodes } else { 1 })),
            departure: wanted.deadline.filter(|_| marches_time),
            jump: self.jump,
            opens: (self.opens / lattice.tick) as f32,
            learning,
            sea,
        }))
    }
}
