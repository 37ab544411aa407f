//! A world on one grid, with its eikonal times; and the layout of any march over it.

use super::context::Context;
use super::key::Fidelity;
use super::resolution;
use crate::Result;
use crate::model::space::Point;
use crate::route::world::World;
use crate::search::backtrack::spare_steps;
use crate::search::channels::{self, Channel, Channels};
use crate::search::tuning::TUNING;
use crate::search::valleys::Valleys;
use crate::solver::eikonal::goal::Goal;
use crate::solver::eikonal::{Eikonal, Times};
use crate::solver::far::{FAR, KNOWN};
use crate::solver::grid::Grid;
use crate::solver::lattice::Lattice;
use crate::solver::march::fairest::Fairest;
use crate::solver::march::layout::{Design, MarchLayout};
use crate::solver::march::lens::Lens;
use crate::solver::march::rates::LEAST_INTERVAL;
use crate::solver::march::schedule::Schedule;
use crate::solver::march::sea::{MarchSea, Sampling};
use crate::solver::march::variance::VarianceAxis;
use std::sync::{Arc, OnceLock};

/// With no deadline, the march may run for this many fastest transits and so many crossings of the domain.
const UNHURRIED: [f32; 2] = [2.0, 3.0];
/// On a grid this many times finer than the default, the default's times say where to solve.
const GUIDED: f64 = 4.0;
/// First-order times in still water are up to this many times the true ones.
const STILL_WATER_ERROR: f32 = 1.04;

/// Where the eikonal times are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LevelExtent {
    Everywhere,
    /// Only where a route of about this many times the fastest transit, or this long, can pass.
    Within {
        multiple: f64,
        time: f64,
    },
}

impl LevelExtent {
    /// The most ticks that a route within it may seem to take, when the fastest takes about `fastest`.
    fn longest(self, fastest: f64, lattice: &Lattice) -> Option<f64> {
        /// A route may seem to take this share longer than it does, and so many ticks more, for the sweeps' blur.
        const BLUR: [f64; 2] = [1.05, 40.0];
        let Self::Within { multiple, time } = self else { return None };
        Some(BLUR[0] * (multiple * fastest).max(time / lattice.tick) + if time > 0.0 { BLUR[1] } else { 0.3 * BLUR[1] })
    }
}

/// The world sampled on one grid, however strictly that is then solved.
pub(crate) struct Sampled {
    pub lattice: Arc<Lattice>,
    /// Those that the grid cannot see, widest first.
    pub channels: Vec<Channel>,
    /// The sea of a coarser grid of the same world.
    coarser: Option<Arc<MarchSea>>,
    sea: OnceLock<Arc<MarchSea>>,
    /// See [`GridLevel::least_ticks`].
    least_ticks: OnceLock<Arc<[Vec<f32>; 2]>>,
}

#[derive(Clone)]
pub(crate) struct GridLevel {
    pub fidelity: Fidelity,
    pub sampled: Arc<Sampled>,
    /// In still water, if the time to go is marched.
    pub to_target: Arc<Times>,
    pub from_start: Arc<Times>,
    /// The grid's least time, in ticks. Infinite if walls part the start from the target.
    pub ticks: f64,
}

impl std::ops::Deref for GridLevel {
    type Target = Sampled;

    fn deref(&self) -> &Sampled {
        &self.sampled
    }
}

/// A march that is wanted.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wanted<'a> {
    /// In ticks.
    pub deadline: Option<f32>,
    /// 0 for the least time alone.
    pub variance_nodes: usize,
    /// The throttles that the swim tells apart, if any.
    pub rings: &'a [f32],
    /// Whether to cover the places that no route from the start can reach in time.
    pub is_whole: bool,
    /// Routes to stay near: fractional indices with their ticks, and how many cells to either side.
    pub tube: Option<(&'a [(Point, f32)], f64)>,
}

/// The growth of P₀/P in one tick where ω is 1.
fn learning_per_tick(world: &World, lattice: &Lattice) -> f64 {
    let learning = &world.problem.learning;
    if world.problem.learns() { learning.rate * learning.variance * lattice.tick } else { 0.0 }
}

impl Sampled {
    pub fn new(world: &World, grid: Grid, coarser: Option<Arc<MarchSea>>, context: &Context) -> Result<Arc<Self>> {
        context.meter.time("sample", || {
            let channels = channels::unseen(&world.problem, &world.walls, &grid);
            let lattice = Arc::new(Lattice::new(&world.problem, &world.walls, grid)?);
            Ok(Arc::new(Self { lattice, channels, coarser, sea: OnceLock::new(), least_ticks: OnceLock::new() }))
        })
    }

    pub fn sampled_sea(&self) -> Option<Arc<MarchSea>> {
        self.sea.get().cloned()
    }

    /// The same, with its sea to be sampled afresh.
    pub fn without_sea(&self) -> Arc<Self> {
        Arc::new(Self {
            lattice: self.lattice.clone(),
            channels: self.channels.clone(),
            coarser: None,
            sea: OnceLock::new(),
            least_ticks: OnceLock::new(),
        })
    }

    pub fn sea(&self, world: &World, context: &Context) -> Result<Arc<MarchSea>> {
        if let Some(sea) = self.sea.get() {
            return Ok(sea.clone());
        }
        let sampling = world.problem.water_moves().then(|| {
            let interval = world.tempo.max(LEAST_INTERVAL * self.lattice.tick);
            Sampling {
                interval,
                until: world.charted,
                cell: if world.problem.learning.information.is_some() {
                    0.0
                } else {
                    world.grain(self.lattice.grid.cell)
                },
            }
        });
        let sea =
            MarchSea::new(&world.problem, &self.lattice, sampling, self.coarser.as_deref(), &context.settings.cancel)?;
        Ok(self.sea.get_or_init(|| Arc::new(sea)).clone())
    }

    /// The strongest current, as a share of the vehicle's speed.
    pub fn strongest(&self, world: &World, context: &Context) -> Result<f32> {
        Ok(if world.problem.water_moves() { self.sea(world, context)?.strongest[3] } else { self.lattice.strongest })
    }

    /// The links of the nodes that the default grid puts within `extent`, if this one is far finer and the default
    /// can be trusted with its walls and its current.
    fn guided_links(&self, world: &World, extent: LevelExtent, context: &Context) -> Result<Option<Vec<u8>>> {
        let (lattice, nodes) = (&self.lattice, resolution::default_nodes(&world.problem, true));
        let is_far_finer = lattice.grid.nodes() as f64 > GUIDED * nodes as f64;
        if !is_far_finer
            || extent == LevelExtent::Everywhere
            || !lattice.is_weak()
            || world.problem.kind().marches_time()
        {
            return Ok(None);
        }
        let (coarse, fidelity) = (
            Self::new(world, lattice.grid.with_nodes(nodes), None, context)?,
            Fidelity { nodes, strictness: 0, opens: 0.0 },
        );
        if !coarse.channels.is_empty() {
            return Ok(None);
        }
        let guide = GridLevel::new(world, coarse, fidelity, LevelExtent::Everywhere, context)?;
        let finer = guide.lattice.tick / lattice.tick;
        let longest = extent.longest(guide.ticks * finer, lattice).map_or(FAR, |ticks| (ticks / finer + 1.0) as f32);
        let is_within = |node: usize| guide.to_target.ticks[node] + guide.from_start.ticks[node] <= longest;
        Ok(Some(context.meter.time("eikonal", || lattice.links_near(&guide.lattice.grid, is_within))))
    }
}

impl GridLevel {
    pub fn new(
        world: &World,
        sampled: Arc<Sampled>,
        fidelity: Fidelity,
        extent: LevelExtent,
        context: &Context,
    ) -> Result<Self> {
        let (Context { device, meter, settings, .. }, problem, lattice) = (context, &world.problem, &*sampled.lattice);
        // The way to a channel is a dead end to the grid, which a lens would leave out.
        let extent = if sampled.channels.is_empty() { extent } else { LevelExtent::Everywhere };
        let sense = if problem.kind().marches_time() { 0.0 } else { 1.0 };
        let goal = Goal {
            problem: Arc::new(problem.clone()),
            walls: world.walls.clone(),
            target: problem.target.clone(),
            sense,
            jump: TUNING.jumps[fidelity.strictness],
        };
        let origin = Goal { target: problem.origin(), sense: -sense, ..goal.clone() };
        let everywhere = Eikonal::everywhere(lattice, &**device, settings);
        let guided = sampled.guided_links(world, extent, context)?;
        let eikonal = Eikonal { links: guided.as_ref().unwrap_or(&lattice.links), ..everywhere };
        let rough = meter.time("eikonal", || eikonal.first_order(goal))?;
        let about = rough.at_start(lattice);
        if about.is_none() && guided.is_some() {
            // This grid may see a wall that the guide stepped round.
            return Self::new(world, sampled, fidelity, LevelExtent::Everywhere, context);
        }
        let longest = about
            .and_then(|ticks| extent.longest(ticks, lattice))
            .filter(|_| sense != 0.0 && problem.start_line.is_none());
        let lens = guided.or_else(|| longest.map(|ticks| meter.time("eikonal", || rough.lens(lattice, ticks as f32))));
        let eikonal = Eikonal { links: lens.as_ref().unwrap_or(&lattice.links), ..everywhere };
        let to_target = if sense == 0.0 { rough } else { meter.time("eikonal", || eikonal.corrected(rough))? };
        let ticks = to_target.at_start(lattice).or(about).unwrap_or(f64::INFINITY);
        let from_start = Arc::new(meter.time("lens", || eikonal.first_order(origin))?);
        Ok(Self { fidelity, to_target: Arc::new(to_target), from_start, ticks, sampled })
    }

    pub fn valleys<'a>(&'a self, world: &'a World) -> Valleys<'a> {
        Valleys::new(world, &self.lattice, &self.to_target, &self.from_start)
    }

    pub fn channels<'a>(&'a self, world: &'a World) -> Channels<'a> {
        Channels {
            world,
            lattice: &self.lattice,
            from_start: &self.from_start,
            to_target: &self.to_target,
            unseen: &self.channels,
        }
    }

    /// The grid's least time.
    pub fn least_time(&self) -> f64 {
        self.ticks * self.lattice.tick
    }

    /// The same by its eikonal times, which are in still water if the time to go is marched.
    pub fn swept_ticks(&self) -> f32 {
        self.to_target.at_start(&self.lattice).map_or(KNOWN, |ticks| ticks as f32)
    }

    /// The most ticks that a march with no deadline covers.
    pub fn unhurried(&self) -> f32 {
        let grid = &self.lattice.grid;
        UNHURRIED[0] * self.ticks as f32 + UNHURRIED[1] * (grid.domain.diagonal() / grid.cell) as f32
    }

    /// Lower bounds on each node's ticks to the target and from the start, where the eikonal times are in still water.
    pub fn least_ticks(&self, sea: &MarchSea) -> Arc<[Vec<f32>; 2]> {
        let lattice = &*self.lattice;
        let bounds = || {
            // The sweeps climb and swim in turn, where the vehicle does both at once.
            let column =
                lattice.grid.climb_ratio.map_or(0.0, |_| (lattice.grid.shape[2] - 1) as f32 / lattice.paces[0][2]);
            let (pace, fairest) = (STILL_WATER_ERROR * (1.0 + sea.strongest[3]), Fairest::new(lattice, &sea.snapshots));
            let round_walls = |still: f32| (still - 2.0 * column).max(still * std::f32::consts::FRAC_1_SQRT_2) / pace;
            let least = |still: &[f32], is_outward: bool| -> Vec<f32> {
                let carried = fairest.least_ticks(lattice, still, is_outward).into_iter().zip(still);
                carried
                    .map(|(carried, still)| if *still < KNOWN { carried.max(round_walls(*still)) } else { FAR })
                    .collect()
            };
            Arc::new([least(&self.to_target.ticks, false), least(&self.from_start.ticks, true)])
        };
        self.sampled.least_ticks.get().cloned().unwrap_or_else(|| {
            let bounds = bounds();
            self.sampled.least_ticks.get_or_init(|| bounds).clone()
        })
    }

    pub fn lay_out(&self, world: &World, wanted: Wanted, context: &Context) -> Result<MarchLayout> {
        let (lattice, sea, fastest) = (&self.lattice, self.sea(world, context)?, self.ticks as f32);
        let marches_time = world.problem.kind().marches_time();
        let step = resolution::step(world, lattice, sea.strongest[3], fastest, wanted.variance_nodes > 0);
        let horizon = wanted.deadline.map_or(self.unhurried(), |ticks| ticks + step * spare_steps(fastest / step));
        let (to_go, elapsed) = (&self.to_target.ticks[..], &self.from_start.ticks[..]);
        let bounds = marches_time.then(|| self.least_ticks(&sea));
        let mut lens = if let Some(least) = &bounds {
            Lens::new(lattice.grid.len(), step, horizon, |node| {
                [least[0][node], if wanted.is_whole { 0.0 } else { least[1][node] }]
            })
        } else if wanted.is_whole {
            Lens::steady(lattice, [to_go, &vec![0.0; to_go.len()]], step, horizon)
        } else {
            Lens::steady(lattice, [to_go, elapsed], step, horizon)
        };
        if let Some((routes, radius)) = wanted.tube {
            // A node that the march has left keeps a later time's values, so in a moving sea it must be out of reach.
            let delays =
                if marches_time { [FAR, radius as f32 + TUNING.margin as f32 * horizon] } else { [radius as f32; 2] };
            lens.confine(lattice, routes, radius, delays, wanted.deadline);
        }
        let least_to_go =
            bounds.map(|least| if wanted.tube.is_some() { lens.raised(&least[0]) } else { least[0].clone() });
        let learning = learning_per_tick(world, lattice);
        let (law, time) = (&world.problem.learning, |ticks: f32| f64::from(ticks) * lattice.tick);
        let least = law.over(law.start, 1.0, time(horizon)).last.min(law.start);
        let axis = |nodes: usize| {
            VarianceAxis::new(nodes, learning * 1.5 * f64::from(step), 2.0 * time(step) / law.memory, least)
        };
        Ok(MarchLayout::new(Design {
            lattice: lattice.clone(),
            times: self.to_target.clone(),
            least_to_go,
            schedule: match wanted.deadline {
                Some(_) => Schedule::to_deadline(&lens, step, horizon),
                None => Schedule::until_settled(&lens, step, (horizon / step).ceil() as usize),
            },
            variance: (wanted.variance_nodes > 0)
                .then(|| axis(if world.problem.learns() { wanted.variance_nodes } else { 1 })),
            departure: wanted.deadline.filter(|_| marches_time),
            jump: TUNING.jumps[self.fidelity.strictness],
            leans: self.fidelity.strictness == 0,
            opens: (self.fidelity.opens / lattice.tick) as f32,
            learning,
            sea,
            rings: wanted.rings.to_vec(),
        }))
    }
}
