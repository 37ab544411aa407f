//! What a step does at each node, worked out once for all steps, variances and rounds.

use super::stencil::{Control, ControlSet, Stencil, members};
use super::streamline::Parcel;
use super::variance::VarianceAxis;
use crate::model::detection::Rate;
use crate::model::space::{Point, lerp};
use crate::solver::eikonal::Times;
use crate::solver::grid::Grid;
use crate::solver::kernels::{FAR, KNOWN};
use crate::solver::lattice::{Lattice, Spot};
use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use std::array::from_fn;

/// Nodes are switched on and off in strips of this many, consecutive in memory.
pub(crate) const STRIP: usize = 8;

/// The swim from a node.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Swim {
    /// The controls that no wall blocks.
    pub open: ControlSet,
    /// Where the node's stencil begins among the controls.
    pub first: u32,
    /// A time to go that lets through only the time-optimal controls. Nodes that cannot meet the deadline use it,
    /// and so carry the paper's boundary trace G as ghost values past the front.
    pub soonest: f32,
    /// A time to go that lets through every open control.
    pub latest: f32,
}

/// The drift from a node.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Drift {
    /// The flat offset to the lowest corner of the cell where it ends.
    pub foot: i32,
    /// Its share of the way across that cell along each axis.
    pub share: [f32; 3],
    /// The level of learning.
    pub level: u32,
    /// [`DEAD`], [`ONWARD`] or [`ARRIVES`].
    pub kind: u32,
}

/// Land, outside the lens, or swept into a wall.
pub(crate) const DEAD: u32 = 0;
pub(crate) const ONWARD: u32 = 1;
/// Within a step of the target: the step's cost covers the rest of the way.
pub(crate) const ARRIVES: u32 = 2;

/// One step's leakage from each node: its nominal part, and its manoeuvre part at P₀.
pub(crate) type Layer = Vec<[f32; 2]>;

/// Where and for how long a step from a node is exposed.
#[derive(Clone, Copy, Default)]
struct Exposure {
    index: [f32; 3],
    ticks: f32,
}

pub(crate) struct Tables {
    pub grid: Grid,
    /// The ticks in one step.
    pub step: f32,
    pub variance: VarianceAxis,
    /// The stencils, one after another.
    pub controls: Vec<Control>,
    pub swims: Vec<Swim>,
    pub drifts: Vec<Drift>,
    /// The least ticks to the target from half way through the drift from each node.
    pub to_go: Vec<f32>,
    /// The least ticks from the start to each node; [`FAR`] outside the lens.
    pub elapsed: Vec<f32>,
    /// How many nodes of each strip are in the lens at some step. The others cost no work.
    pub live_nodes: Vec<u8>,
    exposures: Vec<Exposure>,
}

/// What the tables are made from.
pub(crate) struct Survey<'a> {
    pub lattice: &'a Lattice,
    pub to_target: &'a Times,
    pub from_start: &'a Times,
    /// The ticks in one step.
    pub step: f32,
    /// A node matters if a route through it can take this many ticks or fewer.
    pub longest: f32,
    /// The growth of P₀/P in one tick where ω is 1.
    pub learning_per_tick: f64,
}

impl Tables {
    /// The tables are padded to whole strips.
    pub fn new(survey: &Survey, variance: VarianceAxis) -> Self {
        let grid = survey.lattice.grid.clone();
        let len = grid.len().next_multiple_of(STRIP);
        let (mut drifts, mut exposures) = (vec![Drift::zeroed(); len], vec![Exposure::default(); len]);
        let (mut to_go, mut elapsed) = (vec![FAR; len], vec![FAR; len]);
        (&mut drifts[..grid.len()], &mut exposures, &mut to_go, &mut elapsed)
            .into_par_iter()
            .enumerate()
            .with_min_len(256)
            .for_each(|(node, (drift, exposure, to_go, elapsed))| {
                if let Some(entries) = survey.drift(node, &variance) {
                    (*drift, *exposure, *to_go, *elapsed) = entries;
                }
            });
        let (controls, swims) = survey.swims(&to_go, &elapsed);
        let live_nodes =
            elapsed.chunks(STRIP).map(|strip| strip.iter().filter(|&&e| e < KNOWN).count() as u8).collect();
        Self { grid, step: survey.step, variance, controls, swims, drifts, to_go, elapsed, live_nodes, exposures }
    }

    /// The step costs for a leakage rate given per tick, with its manoeuvre part at P₀.
    pub fn layer(&self, rate: impl Fn(Point) -> Rate + Sync) -> Layer {
        let cost = |exposure: &Exposure| {
            if exposure.ticks == 0.0 {
                return [0.0; 2];
            }
            let rate = rate(self.grid.position_at(exposure.index.map(f64::from)));
            [rate.nominal as f32 * exposure.ticks, rate.manoeuvre as f32 * exposure.ticks]
        };
        self.exposures.par_iter().with_min_len(1024).map(cost).collect()
    }

    /// The open controls of a node.
    pub fn controls_of(&self, swim: &Swim) -> impl Iterator<Item = &Control> {
        let stencil = &self.controls[swim.first as usize..];
        members(swim.open).map(move |member| &stencil[member])
    }

    /// The farthest in memory that one step reads from its node.
    pub fn halo(&self) -> usize {
        let corner: usize = self.grid.strides[..self.grid.dimensions()].iter().sum();
        let swim = self.controls.iter().map(|control| control.outer.unsigned_abs().max(control.inner.unsigned_abs()));
        swim.chain(self.drifts.iter().map(|drift| drift.foot.unsigned_abs())).max().unwrap_or(0) as usize + corner
    }
}

impl Swim {
    /// Whether some open control would leave more than `allowance` to go.
    #[inline(always)]
    pub fn is_near_front(&self, allowance: f32) -> bool {
        self.latest > allowance.max(self.soonest)
    }
}

impl Drift {
    /// Where the drift from `node` ends.
    #[inline(always)]
    pub fn spot(&self, node: usize) -> Spot {
        Spot { node: node.wrapping_add_signed(self.foot as isize), share: self.share }
    }
}

impl Control {
    /// The two nodes that the control ends between, when it starts from `node`.
    #[inline(always)]
    pub fn ends(&self, node: usize) -> [usize; 2] {
        [node.wrapping_add_signed(self.inner as isize), node.wrapping_add_signed(self.outer as isize)]
    }

    /// The least ticks to go after the control.
    #[inline(always)]
    pub fn ticks_after(&self, to_go: &[f32], node: usize) -> f32 {
        let [inner, outer] = self.ends(node);
        to_go[inner] + self.share * (to_go[outer] - to_go[inner])
    }
}

impl Survey<'_> {
    fn drift(&self, node: usize, variance: &VarianceAxis) -> Option<(Drift, Exposure, f32, f32)> {
        let (lattice, grid) = (self.lattice, &self.lattice.grid);
        let through = self.to_target.ticks[node] + self.from_start.ticks[node];
        // In a strong current a node out of the lens can still drift into it.
        if through >= KNOWN || (lattice.strongest < 0.9 && through > self.longest + 10.0 * self.step) {
            return None;
        }
        let middle = Parcel::new(lattice, node, [0.0; 3]).drifted(lattice, self.step / 2.0);
        let spot = middle.spot(lattice);
        let at_middle = |times: &Times| spot.corners(grid).map(|(n, weight)| weight * times.ticks[n]).sum::<f32>();
        let to_go = at_middle(self.to_target);
        let elapsed = at_middle(self.from_start).min(self.from_start.ticks[node]);
        if to_go.min(self.to_target.ticks[node]) + elapsed > self.longest {
            return None;
        }

        let goal = &self.to_target.goal;
        let index = grid.index(middle.node);
        let mut exposure = Exposure { index: from_fn(|k| index[k] as f32 + middle.offset[k]), ticks: self.step };
        let x = grid.position_at(exposure.index.map(f64::from));
        let end = middle.drifted(lattice, self.step / 2.0);
        let kind = if to_go <= self.step {
            exposure.ticks = self.step / 2.0 + to_go;
            if let Some((_, landing)) = goal.direct(grid, x) {
                // The mean position over half a step here and the run in.
                let mean = lerp(x, landing, f64::from(0.5 * to_go / exposure.ticks));
                exposure.index = grid.locate(mean).map(|c| c as f32);
            }
            ARRIVES
        } else if end.held > self.step {
            DEAD
        } else {
            ONWARD
        };
        let information_rate =
            if self.learning_per_tick > 0.0 { goal.problem.water(x, 0.0).information_rate } else { 0.0 };
        let level = variance.level(self.learning_per_tick * information_rate * f64::from(exposure.ticks));
        let Spot { node: foot, share } = end.spot(lattice);
        Some((Drift { foot: foot as i32 - node as i32, share, level, kind }, exposure, to_go, elapsed))
    }

    /// The stencils' controls, and each node's swim.
    fn swims(&self, to_go: &[f32], elapsed: &[f32]) -> (Vec<Control>, Vec<Swim>) {
        let grid = &self.lattice.grid;
        let (controls, stencils, stencil_of_row) = self.stencils();
        let extent = from_fn(|k| stencils.iter().map(|(_, stencil)| stencil.extent[k]).max().unwrap_or(0) as usize);
        let hemmed_in = near_walls(self.lattice, extent);
        let mut swims = vec![Swim::zeroed(); to_go.len()];
        swims[..grid.len()].par_chunks_mut(grid.shape[0]).enumerate().for_each(|(row, swims)| {
            let (first, stencil) = &stencils[stencil_of_row[row % grid.shape[1]]];
            let (all, mut scratch) = (stencil.all(), Vec::new());
            for (node, swim) in (row * grid.shape[0]..).zip(swims).filter(|(node, _)| elapsed[*node] < KNOWN) {
                let mut open = if hemmed_in[node] { stencil.open(self.lattice, node, &mut scratch) } else { all };
                let (mut soonest, mut latest) = (FAR, 0.0f32);
                for member in members(open) {
                    let control = &stencil.controls[member];
                    if control.ends(node).iter().any(|&end| to_go[end] >= KNOWN) {
                        open[member / 32] &= !(1 << (member % 32));
                    } else {
                        let ticks = control.ticks_after(to_go, node);
                        (soonest, latest) = (soonest.min(ticks), latest.max(ticks));
                    }
                }
                // The margin is wider than the rounding by which the backends differ.
                *swim = Swim { open, first: *first, soonest: soonest * (1.0 + 2e-6) + 2e-3 * self.step, latest };
            }
        });
        (controls, swims)
    }

    /// All controls; each stencil, with where its controls begin; and each row's stencil.
    fn stencils(&self) -> (Vec<Control>, Vec<(u32, Stencil)>, Vec<usize>) {
        /// Rows share a stencil while their paces agree this well.
        const SAME_PACE: f32 = 0.005;
        let (mut controls, mut stencils, mut stencil_of_row) = (Vec::new(), Vec::new(), Vec::new());
        let mut shared_pace = [0.0; 3];
        for pace in &self.lattice.paces {
            if (0..2).any(|k| (pace[k] - shared_pace[k]).abs() > SAME_PACE * pace[k]) {
                shared_pace = *pace;
                let stencil = Stencil::new(&self.lattice.grid, pace.map(|p| p * self.step));
                let first = controls.len() as u32;
                controls.extend(&stencil.controls);
                stencils.push((first, stencil));
            }
            stencil_of_row.push(stencils.len() - 1);
        }
        (controls, stencils, stencil_of_row)
    }
}

/// Whether each node is within `extent` nodes, along every axis, of a closed link.
fn near_walls(lattice: &Lattice, extent: [usize; 3]) -> Vec<bool> {
    let grid = &lattice.grid;
    let all_open = (1 << (2 * grid.dimensions())) - 1;
    let mut near: Vec<bool> = lattice.links.iter().map(|&links| links != all_open).collect();
    // Spreading past the end of a row only marks nodes by the opposite edge, which are marked anyway.
    for (stride, extent) in grid.strides.into_iter().zip(extent) {
        let before = near.clone();
        for shift in (1..=extent).map(|nodes| nodes * stride) {
            near[shift..].iter_mut().zip(&before).for_each(|(near, wall)| *near |= wall);
            near.iter_mut().zip(&before[shift..]).for_each(|(near, wall)| *near |= wall);
        }
    }
    near
}
