//! Everything about a march that the host decides: its steps, its ground and its arrays.

use super::lens::GHOST_STEPS;
use super::pass::{Aim, Pass};
use super::raster::Cover;
use super::schedule::Schedule;
use super::sea::MarchSea;
use super::tables::{Drift, Front, STRIP};
use super::terrain::{Builder, Terrain};
use super::variance::VarianceAxis;
use crate::solver::eikonal::Times;
use crate::solver::far::{FAR, KNOWN};
use crate::solver::lattice::Lattice;
use std::ops::Range;
use std::sync::Arc;

/// With no deadline, each step adds this share to every value. Where waiting and wandering are free, that keeps the
/// values sloping towards the target, at any scale. It adds about 0.2% to `grid_value`.
const IMPATIENCE: f32 = 2e-5;
/// With no deadline, the first values to reach a node must be too high rather than too low. Passing over corners
/// with no value lets them outrun the vehicle, and where waiting is almost free a value that is too low stays so.
const WARINESS: f32 = 2.0;
/// Rounding to nodes can press any drift against a wall for so many ticks.
const LEAST_HELD: f32 = 0.25;
/// With no deadline a track may make this many moves for each step of the march.
const MOVES_PER_STEP: usize = 2;

/// The arrays that a march keeps, with an entry at each node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Array {
    /// The values just before the vehicle swims.
    BeforeSwim,
    /// The values just before it drifts.
    BeforeDrift,
    /// The values once it has climbed or dived, and is about to swim along its level.
    OnLevel,
    /// The least ticks to go from half way through the drift.
    ToGo,
    /// The least ticks to go that the survey builds on: the eikonal times, or else those left by the best swim.
    Ahead,
    Fronts,
    Drifts,
}

impl Array {
    pub const ALL: [Self; 7] =
        [Self::BeforeSwim, Self::BeforeDrift, Self::OnLevel, Self::ToGo, Self::Ahead, Self::Fronts, Self::Drifts];
}

/// What a layout is made from.
pub(crate) struct Design {
    pub lattice: Arc<Lattice>,
    pub sea: Arc<MarchSea>,
    /// The eikonal times to the target; in still water, if the time to go is marched.
    pub times: Arc<Times>,
    /// Lower bounds on the time to go, if it is marched. A node that is not yet updated must not promise less.
    pub least_to_go: Option<Vec<f32>>,
    pub schedule: Schedule,
    /// Absent if only the time to go is marched.
    pub variance: Option<VarianceAxis>,
    /// The growth of P₀/P in one tick where ω is 1.
    pub learning: f64,
    /// The throttle of each ring of controls; none if swimming is free.
    pub rings: Vec<f32>,
    /// The ticks to go at the departure, if the time to go is marched.
    pub departure: Option<f32>,
    /// The ticks charged for each cell by which the target is missed.
    pub jump: f64,
    /// Whether a wall may hold up a vehicle that the current outruns. That is not possible, but keeps the grid from
    /// closing a narrow, slanted channel.
    pub leans: bool,
    /// The ticks since the departure before which no step arrives, if the time to go is marched.
    pub opens: f32,
}

pub(crate) struct MarchLayout {
    pub design: Design,
    pub terrain: Terrain,
    /// Which of the terrain's grounds each step uses, if there are several.
    tides: Vec<usize>,
    aim: Aim,
    /// The fractional indices of the ends of each leg, if the target is a line.
    pub target_legs: Vec<[f32; 4]>,
}

impl std::ops::Deref for MarchLayout {
    type Target = Design;

    fn deref(&self) -> &Design {
        &self.design
    }
}

impl MarchLayout {
    pub fn new(design: Design) -> Self {
        let Design { lattice, sea, times, schedule, departure, .. } = &design;
        let (problem, walls, step) = (&*times.goal.problem, &*times.goal.walls, schedule.step);
        let sight = departure.map_or(0.0, |_| f64::from(2.0 * step * (1.0 + sea.strongest[3]) + 2.0));
        let (mut builder, mut tides) = (Builder::new(lattice, step, &design.rings), Vec::new());
        let mut last: Option<([usize; 2], usize)> = None;
        for number in 0..if walls.tides.is_empty() { 1 } else { schedule.steps } {
            // A step's drift begins half a step before its time, and its swim ends a whole step after.
            let span =
                [-0.5, 1.0].map(|steps| f64::from(design.ticks_at(number) + steps * step).max(0.0) * lattice.tick);
            let state = span.map(|time| walls.tides.partition_point(|&tide| tide < time));
            let is_used = |node: usize| times.is_known(node) && schedule.visits(node);
            let ground = last.filter(|(before, _)| *before == state).map(|(_, ground)| ground);
            tides.push(ground.unwrap_or_else(|| builder.add(problem, walls, span, sight, is_used)));
            last = Some((state, tides[number]));
        }
        let aim = Aim::new(problem, &lattice.grid, design.jump, design.variance.is_none());
        let legs = problem.target.line.iter().flat_map(|line| line.legs.iter());
        let legs = legs.map(|leg| leg.map(|end| lattice.grid.locate(end)));
        let target_legs = legs.map(|[a, b]| [a[0], a[1], b[0], b[1]].map(|index| index as f32)).collect();
        Self { terrain: builder.finish(), tides, aim, target_legs, design }
    }

    /// The number of the ground that `step` uses.
    pub fn tide(&self, step: usize) -> usize {
        self.tides[step.min(self.tides.len() - 1)]
    }

    pub fn ground(&self, step: usize) -> &[u32] {
        &self.terrain.grounds[self.tide(step)]
    }

    pub fn pass(&self, step: usize, rates: Cover) -> Pass {
        let (schedule, axis) = (&self.schedule, self.variance.as_ref());
        let allowance = if axis.is_some() { schedule.allowance(step) } else { 0.5 * KNOWN };
        let is_closed = self.opens > 0.0 && self.ticks_at(step) + schedule.step < self.opens;
        Pass {
            aim: if is_closed { self.aim.closed() } else { self.aim },
            sea: self.sea.snapshots[0].cover,
            rates,
            step: step as u32,
            step_ticks: schedule.step,
            allowance,
            hopeless: if self.marches_time() { allowance + (GHOST_STEPS + 0.5) * schedule.step } else { KNOWN },
            blend: self.sea.around(self.ticks_at(step)).1,
            climb: self.climb(),
            marches_time: u32::from(self.marches_time()),
            impatience: if schedule.deadline.is_none() { 1.0 + IMPATIENCE } else { 1.0 },
            learning: self.learning as f32,
            lanes: self.lanes() as u32,
            last_lane: axis.map_or(0.0, |axis| (axis.nodes - 1) as f32),
            log_step: axis.map_or(1.0, |axis| axis.log_step as f32),
            last_level: axis.map_or(0.0, |axis| (axis.levels() - 1) as f32),
            level_step: axis.map_or(1.0, |axis| axis.level_step as f32),
            most_moves: self.most_moves() as u32,
            most_held: if self.leans { schedule.step } else { LEAST_HELD },
            kept: axis.map_or(1.0, |axis| (-0.5 * axis.faded).exp() as f32),
            rings: self.rings.len() as u32,
            target_legs: if is_closed { 0 } else { self.target_legs.len() as u32 },
            wariness: if schedule.deadline.is_none() { WARINESS } else { 0.0 },
        }
    }

    /// The most nodes along each axis between a node and any that one pass reads for it.
    pub fn halo(&self) -> [usize; 3] {
        let (grid, paces) = (&self.lattice.grid, self.lattice.top_paces());
        std::array::from_fn(|k| {
            let drift = (self.sea.strongest[k] * self.schedule.step * paces[k]).ceil() as usize + 1;
            let climb = if k == 2 { self.climb().ceil() as usize } else { 0 };
            (drift + self.terrain.extent[k] + climb).min(grid.shape[k] - 1)
        })
    }
}

impl Design {
    pub fn marches_time(&self) -> bool {
        self.departure.is_some()
    }

    /// The ticks since the departure, half way through the drift of `step`.
    pub fn ticks_at(&self, step: usize) -> f32 {
        self.departure.map_or(0.0, |departure| departure - self.schedule.allowance(step + 1))
    }

    /// The nodes that the vehicle can climb in one step, or 0 if climbing is part of the swim.
    pub fn climb(&self) -> f32 {
        let (grid, pace) = (&self.lattice.grid, self.lattice.paces[0][2]);
        grid.climb_ratio.map_or(0.0, |_| pace * self.schedule.step)
    }

    pub fn lanes(&self) -> usize {
        self.variance.as_ref().map_or(0, |axis| axis.lanes)
    }

    /// The nodes, padded to whole strips.
    pub fn len(&self) -> usize {
        self.lattice.grid.len().next_multiple_of(STRIP)
    }

    pub fn most_moves(&self) -> usize {
        self.schedule.steps * if self.schedule.deadline.is_none() { MOVES_PER_STEP } else { 1 }
    }

    /// The 32-bit words that `array` has at each node; 0 if this march does without it.
    pub fn width(&self, array: Array) -> usize {
        match array {
            Array::OnLevel if self.climb() == 0.0 => 0,
            Array::BeforeSwim | Array::BeforeDrift | Array::OnLevel => self.lanes(),
            Array::ToGo | Array::Ahead => 1,
            Array::Fronts => size_of::<Front>() / 4,
            Array::Drifts => size_of::<Drift>() / 4,
        }
    }

    /// The arrays that the steps change.
    pub fn changing(&self) -> Vec<Array> {
        let arrays = if self.marches_time() { &Array::ALL[..] } else { &Array::ALL[..2] };
        arrays.iter().copied().filter(|&array| self.width(array) > 0).collect()
    }

    /// Those of them that a track reads.
    pub fn traced(&self) -> Vec<Array> {
        self.changing()
            .into_iter()
            .filter(|array| matches!(array, Array::BeforeDrift | Array::ToGo | Array::Drifts))
            .collect()
    }

    /// The bytes of `arrays` over the strips that `steps` update.
    pub fn bytes(&self, arrays: &[Array], steps: Range<usize>) -> usize {
        self.schedule.strips(steps).len() * STRIP * arrays.iter().map(|&array| 4 * self.width(array)).sum::<usize>()
    }

    /// The word that fills `array` before the first step, or `None` if it begins with the [times](Self::spread_times).
    pub fn initial(&self, array: Array) -> Option<f32> {
        match array {
            Array::Ahead => None,
            Array::ToGo | Array::Fronts if self.marches_time() => None,
            Array::Fronts | Array::Drifts => Some(0.0),
            _ => Some(FAR),
        }
    }

    /// The eikonal times, each `width` times over, padded to whole strips.
    pub fn spread_times(&self, width: usize) -> Vec<f32> {
        let mut words = Vec::with_capacity(self.len() * width);
        match width {
            1 => words.extend_from_slice(&self.times.ticks),
            _ => words.extend(self.times.ticks.iter().flat_map(|&ticks| std::iter::repeat_n(ticks, width))),
        }
        for (words, least) in words.chunks_mut(width).zip(self.least_to_go.iter().flatten()) {
            words.iter_mut().for_each(|word| *word = word.max(*least));
        }
        words.resize(self.len() * width, FAR);
        words
    }
}
