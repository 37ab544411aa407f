//! Where and when a route can be: bounds, for each strip, on the time before it and after it.

use super::tables::STRIP;
use crate::model::space::Point;
use crate::solver::far::{FAR, KNOWN};
use crate::solver::lattice::Lattice;
use rayon::prelude::*;
use std::array::from_fn;

/// How far ahead of the front, in steps, ghost values are kept.
pub(super) const GHOST_STEPS: f32 = 2.0;

/// How many ticks before its least time from the start a node still matters. It covers the reach of
/// interpolation, and the error of the first-order times.
pub(super) fn late_margin(elapsed: f32, step: f32) -> f32 {
    0.5 * step + 3.0 + 0.015 * elapsed
}

#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    /// The least ticks to the target, and from the start.
    pub to_go: f32,
    pub elapsed: f32,
    /// How many of the strip's nodes a route can visit.
    pub live: u8,
}

pub(crate) struct Lens(pub Vec<Bounds>);

impl Lens {
    /// From the least ticks to the target and from the start at each node, for routes of up to `longest` ticks.
    pub fn new(nodes: usize, step: f32, longest: f32, least: impl Fn(usize) -> [f32; 2] + Sync) -> Self {
        let most = (longest + GHOST_STEPS * step + late_margin(longest, step)).min(KNOWN);
        let strip = |strip: usize| {
            let live = (strip * STRIP..nodes.min((strip + 1) * STRIP)).map(&least).filter(|[a, b]| a + b < most);
            live.fold(Bounds { to_go: FAR, elapsed: FAR, live: 0 }, |bounds, [to_go, elapsed]| Bounds {
                to_go: bounds.to_go.min(to_go),
                elapsed: bounds.elapsed.min(elapsed),
                live: bounds.live + 1,
            })
        };
        Self((0..nodes.div_ceil(STRIP)).into_par_iter().with_min_len(512).map(strip).collect())
    }

    /// The lens of a steady sea, from its eikonal times. A node stands for the vehicle half a drift away from it.
    pub fn steady(lattice: &Lattice, times: [&[f32]; 2], step: f32, longest: f32) -> Self {
        let grid = &lattice.grid;
        Self::new(grid.len(), step, longest, |node| {
            let current = lattice.current(node);
            if current == [0.0; 3] || times[0][node] >= KNOWN {
                return times.map(|times| times[node]);
            }
            let (index, pace) = (grid.index(node), lattice.paces[grid.index(node)[1]]);
            let drifted = |k: usize| {
                ((index[k] as f32 + 0.5 + 0.5 * step * pace[k] * current[k]) as usize).min(grid.shape[k] - 1)
            };
            let middle = grid.node(from_fn(drifted));
            times.map(|times| times[node].min(times[middle]))
        })
    }

    /// The `least` ticks to go from each node, raised to those at which its strip comes on.
    pub fn raised(&self, least: &[f32]) -> Vec<f32> {
        least.iter().enumerate().map(|(node, least)| least.max(self.0[node / STRIP].to_go)).collect()
    }

    /// Keeps only what lies within `radius` cells of some point of `routes`, each a fractional index with its
    /// ticks from the start. Under a `deadline`, only from so many ticks `early` before a route is there, to `late` after.
    pub fn confine(
        &mut self,
        lattice: &Lattice,
        routes: &[(Point, f32)],
        radius: f64,
        [early, late]: [f32; 2],
        deadline: Option<f32>,
    ) {
        let (grid, paces) = (&lattice.grid, lattice.top_paces().map(f64::from));
        let mut visits = vec![[FAR, -FAR]; self.0.len()];
        for &(center, ticks) in routes {
            for row in grid.nodes_around([0.0, center[1], center[2]], [0.0, radius * paces[1], radius * paces[2]]) {
                let aside: f64 =
                    (1..grid.dimensions()).map(|k| ((grid.index(row)[k] as f64 - center[k]) / paces[k]).powi(2)).sum();
                let half = (radius * radius - aside).max(0.0).sqrt() * paces[0];
                let [first, last] = [-half, half].map(|by| row + ((center[0] + by) as usize).min(grid.shape[0] - 1));
                visits[first / STRIP..=last / STRIP]
                    .iter_mut()
                    .for_each(|span| *span = [span[0].min(ticks), span[1].max(ticks)]);
            }
        }
        for (bounds, [first, last]) in self.0.iter_mut().zip(visits) {
            if first > last {
                *bounds = Bounds { to_go: FAR, elapsed: FAR, live: 0 };
            } else if let Some(deadline) = deadline {
                (bounds.to_go, bounds.elapsed) =
                    (bounds.to_go.max(deadline - last - late), bounds.elapsed.max(first - early));
            }
        }
    }
}
