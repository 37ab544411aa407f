//! What the walls leave of each node's moves.

use super::stencil::{Control, ControlSet, MOST_RINGS, MarchStencil, members};
use crate::model::problem::Problem;
use crate::model::walls::Walls;
use crate::solver::eikonal::goal::nodes_near;
use crate::solver::grid::Grid;
use crate::solver::lattice::{Lattice, link};
use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use std::array::from_fn;
use std::collections::HashMap;

/// A node's *ground* is one word: its links in the low bits, these flags, and then the number of its [`Reach`].
pub(crate) const SEES_TARGET: u32 = 1 << 6;
pub(crate) const DRY: u32 = 1 << 7;
/// Where its [`clearance`] is kept, and the most that is.
const CLEARANCE_SHIFT: u32 = 8;
const MOST_CLEARANCE: u8 = 7;
pub(crate) const REACH_SHIFT: u32 = 11;
/// Rows share a stencil while their paces agree this well.
const SAME_PACE: f32 = 0.005;

/// How many nodes away, along every axis that controls follow, the nearest one with a closed link is.
#[inline(always)]
pub(crate) fn clearance(ground: u32) -> u32 {
    ground >> CLEARANCE_SHIFT & u32::from(MOST_CLEARANCE)
}

/// The controls that a node may take.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
pub(crate) struct Reach {
    /// Those that no wall blocks.
    pub open: ControlSet,
    /// Where its stencil begins among the controls.
    pub first: u32,
}

pub(crate) struct Terrain {
    /// The stencils, one after another.
    pub controls: Vec<Control>,
    /// Where a stencil begins among them, the controls on each of its rings.
    pub rings: Vec<[ControlSet; MOST_RINGS + 1]>,
    /// The first has no controls.
    pub reaches: Vec<Reach>,
    /// The ground at each node, padded to whole strips, for each state of the tide.
    pub grounds: Vec<Vec<u32>>,
    /// The most nodes that a control goes along each axis.
    pub extent: [usize; 3],
}

impl Terrain {
    #[inline(always)]
    pub fn reach(&self, ground: u32) -> &Reach {
        &self.reaches[(ground >> REACH_SHIFT) as usize]
    }

    /// The open controls of a node.
    #[inline(always)]
    pub fn controls_of(&self, ground: u32) -> impl Iterator<Item = &Control> {
        let reach = self.reach(ground);
        members(reach.open).map(move |member| &self.controls[reach.first as usize + member])
    }
}

/// Lays out the ground for one state of the tide after another.
pub(super) struct Builder<'a> {
    lattice: &'a Lattice,
    terrain: Terrain,
    /// Each with the number of its whole reach.
    stencils: Vec<(u32, MarchStencil)>,
    stencil_of_row: Vec<usize>,
    numbers: HashMap<Reach, u32>,
}

impl<'a> Builder<'a> {
    /// For steps of `step` ticks.
    pub fn new(lattice: &'a Lattice, step: f32, rings: &[f32]) -> Self {
        let terrain = Terrain {
            controls: Vec::new(),
            rings: Vec::new(),
            reaches: vec![Reach::zeroed()],
            grounds: Vec::new(),
            extent: [0; 3],
        };
        let mut builder =
            Self { lattice, terrain, stencils: Vec::new(), stencil_of_row: Vec::new(), numbers: HashMap::new() };
        let mut shared_pace = [0.0; 3];
        for pace in &lattice.paces {
            if (0..2).any(|k| (pace[k] - shared_pace[k]).abs() > SAME_PACE * pace[k]) {
                shared_pace = *pace;
                let radii = from_fn(|k| if k < lattice.grid.square_axes() { pace[k] * step } else { 0.0 });
                let (stencil, terrain) = (MarchStencil::new(&lattice.grid, radii, rings), &mut builder.terrain);
                let whole = Reach { open: stencil.all(), first: terrain.controls.len() as u32 };
                terrain.controls.extend(&stencil.controls);
                terrain.rings.resize(terrain.controls.len(), from_fn(|ring| stencil.ring(ring)));
                terrain.extent = from_fn(|k| terrain.extent[k].max(stencil.extent[k] as usize));
                let number = builder.number(whole);
                builder.stencils.push((number, stencil));
            }
            builder.stencil_of_row.push(builder.stencils.len() - 1);
        }
        builder
    }

    fn number(&mut self, reach: Reach) -> u32 {
        let reaches = &mut self.terrain.reaches;
        *self.numbers.entry(reach).or_insert_with(|| {
            reaches.push(reach);
            reaches.len() as u32 - 1
        })
    }

    /// Adds the ground for the times in `span`, and returns its number. Only the nodes for which `is_used` holds get
    /// controls. Those within `sight` cells of the target are told whether they can see it.
    pub fn add(
        &mut self,
        problem: &Problem,
        walls: &Walls,
        span: [f64; 2],
        sight: f64,
        is_used: impl Fn(usize) -> bool + Sync,
    ) -> usize {
        let grid = &self.lattice.grid;
        let flooded = (!walls.tides.is_empty()).then(|| flooded_links(self.lattice, walls, span));
        let links = flooded.as_ref().unwrap_or(&self.lattice.links);
        let (hemmed_in, clearances) = (near_walls(grid, links, self.terrain.extent), clearances(grid, links));
        let mut ground = vec![0; grid.len().next_multiple_of(super::tables::STRIP)];
        let rows = ground[..grid.len()].par_chunks_mut(grid.shape[0]).enumerate().with_min_len(8);
        let hemmed: Vec<(usize, Reach)> = rows
            .flat_map_iter(|(row, ground)| {
                let (whole, stencil) = &self.stencils[self.stencil_of_row[row % grid.shape[1]]];
                let (first, mut scratch, mut hemmed) =
                    (self.terrain.reaches[*whole as usize].first, Vec::new(), Vec::new());
                for (node, ground) in (row * grid.shape[0]..).zip(ground) {
                    *ground = u32::from(links[node])
                        | u32::from(clearances[node]) << CLEARANCE_SHIFT
                        | if hemmed_in[node] { 0 } else { whole << REACH_SHIFT };
                    if hemmed_in[node] && links[node] & DRY as u8 == 0 && is_used(node) {
                        hemmed.push((node, Reach { open: stencil.open(links, node, &mut scratch), first }));
                    }
                }
                hemmed
            })
            .collect();
        hemmed.into_iter().for_each(|(node, reach)| ground[node] |= self.number(reach) << REACH_SHIFT);

        let (target, paces) = (&problem.target, self.lattice.top_paces());
        let reach = |k: usize| {
            if k == 2 && target.is_upright {
                f64::from(u32::MAX)
            } else {
                (target.radius / grid.cell + sight) * f64::from(paces[k])
            }
        };
        for node in if sight > 0.0 { nodes_near(grid, target, from_fn(reach)) } else { Vec::new() } {
            let x = grid.position(node);
            let end = problem.domain.clamp(target.nearest(&problem.domain, x));
            let is_inland = problem.distance_to_target(x) <= 0.0 && !is_used(node);
            let sees = !is_inland
                && walls.is_clear(x, end)
                && (flooded.is_none() || walls.is_flooded_throughout(x, end, span));
            ground[node] |= if sees { SEES_TARGET } else { 0 };
        }
        self.terrain.grounds.push(ground);
        self.terrain.grounds.len() - 1
    }

    pub fn finish(self) -> Terrain {
        self.terrain
    }
}

/// The lattice's links, less those that are dry at some time in `span`, with [`DRY`] set on the nodes that are.
fn flooded_links(lattice: &Lattice, walls: &Walls, span: [f64; 2]) -> Vec<u8> {
    let grid = &lattice.grid;
    let flooded = |node: usize| {
        let is_open = |other: usize| {
            walls.is_flooded_throughout(grid.position(node.min(other)), grid.position(node.max(other)), span)
        };
        let open = |side: usize| {
            let (axis, forward) = (side / 2, side % 2 == 1);
            lattice.neighbour(node, axis, forward).filter(|&other| is_open(other)).map(|_| link(axis, forward))
        };
        if is_open(node) { (0..2 * grid.dimensions()).filter_map(open).sum() } else { DRY as u8 }
    };
    (0..grid.len()).into_par_iter().with_min_len(512).map(flooded).collect()
}

/// Whether each node is within `extent` nodes, along every axis that controls follow, of a closed link.
fn near_walls(grid: &Grid, links: &[u8], extent: [usize; 3]) -> Vec<bool> {
    let all_open = (1 << (2 * grid.square_axes())) - 1;
    let mut near: Vec<bool> = links.iter().map(|&links| links & all_open != all_open).collect();
    spread(grid, &mut near, extent);
    near
}

/// Each node's [`clearance`].
fn clearances(grid: &Grid, links: &[u8]) -> Vec<u8> {
    let (mut near, mut clearances) = (near_walls(grid, links, [0; 3]), vec![0; links.len()]);
    for _ in 0..MOST_CLEARANCE {
        clearances.iter_mut().zip(&near).for_each(|(clearance, near)| *clearance += u8::from(!near));
        spread(grid, &mut near, from_fn(|k| usize::from(k < grid.square_axes())));
    }
    clearances
}

/// Marks the nodes within `extent` of one that is marked.
fn spread(grid: &Grid, near: &mut [bool], extent: [usize; 3]) {
    // Spreading past the end of a row only marks nodes by the opposite edge, which are marked anyway.
    for (stride, extent) in grid.strides.into_iter().zip(extent).filter(|(_, extent)| *extent > 0) {
        let before = near.to_vec();
        for shift in (1..=extent).map(|nodes| nodes * stride) {
            near[shift..].iter_mut().zip(&before).for_each(|(near, wall)| *near |= wall);
            near.iter_mut().zip(&before[shift..]).for_each(|(near, wall)| *near |= wall);
        }
    }
}
