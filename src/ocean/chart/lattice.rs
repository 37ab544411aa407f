//! The cells of a longitude-latitude grid. Beyond the outermost nodes it keeps their values.

use super::ruler::Ruler;
use super::stencil::{Patch, Stencil};
use crate::model::land::Edge;
use crate::model::tangent::Berth;
use crate::ocean::grid::{Position, typical_side};
use std::collections::HashMap;

pub(crate) struct ChartLattice {
    lon: Ruler,
    lat: Ruler,
}

impl ChartLattice {
    pub fn new([lon, lat]: [Vec<f64>; 2]) -> Self {
        Self { lon: Ruler::new(lon), lat: Ruler::new(lat) }
    }

    /// The shorter side of the middle cell, in km.
    pub fn spacing(&self) -> f64 {
        let [lon, lat] = [&self.lon.marks, &self.lat.marks].map(|marks| &marks[marks.len() / 2 - 1..]);
        typical_side([[[lon[0], lat[0]], [lon[1], lat[0]], [lon[0], lat[1]]]].into_iter())
    }

    #[inline(always)]
    pub fn stencil(&self, x: Position) -> Stencil {
        let ((i, s), (j, t), width) = (self.lon.locate(x[0]), self.lat.locate(x[1]), self.lon.marks.len());
        let first = j * width + i;
        Stencil::bilinear([[first, first + 1], [first + width, first + width + 1]], [s, t])
    }

    /// The corners of the cell that holds `x`, row by row, and where in it that is.
    #[inline(always)]
    pub fn cell(&self, x: Position) -> ([usize; 4], [Berth; 2]) {
        let ((i, east), (j, north), width) = (self.lon.berth(x[0]), self.lat.berth(x[1]), self.lon.marks.len());
        let first = j * width + i;
        ([first, first + 1, first + width, first + width + 1], [east, north])
    }

    pub fn tile(&self, x: Position) -> usize {
        self.lat.nearest(x[1]) * self.lon.marks.len() + self.lon.nearest(x[0])
    }

    pub fn coast(&self, is_land: &[bool]) -> Vec<Edge> {
        let (lon, lat, width) = (self.lon.borders(), self.lat.borders(), self.lon.marks.len());
        let mut edges = Vec::new();
        for (node, own) in is_land.iter().enumerate() {
            let (j, i) = (node / width, node % width);
            let north_east = [lon[i + 1], lat[j + 1]];
            if i + 1 < width && is_land[node + 1] != *own {
                edges.push([[lon[i + 1], lat[j]], north_east]);
            }
            if is_land.get(node + width).is_some_and(|other| other != own) {
                edges.push([[lon[i], lat[j + 1]], north_east]);
            }
        }
        edges
    }

    /// Joins the tiles of one kind along rows, and then the equal runs of one row after another.
    pub fn patches(&self, tiles: &[(usize, usize)]) -> Vec<Patch> {
        let (lon, lat, width) = (self.lon.borders(), self.lat.borders(), self.lon.marks.len());
        let mut patches: Vec<Patch> = Vec::new();
        // The patch that a run would continue, by the run's kind, first tile and length.
        let mut open: HashMap<_, usize> = HashMap::new();
        for run in tiles.chunk_by(|a, b| a.0 == b.0 && a.1 + 1 == b.1 && b.1 % width != 0) {
            let (kind, first) = run[0];
            let (j, i) = (first / width, first % width);
            let (west, east, south, north) = (lon[i], lon[i + run.len()], lat[j], lat[j + 1]);
            let patch = open.remove(&(kind, first, run.len())).unwrap_or_else(|| {
                patches.push((kind, [[west, south], [east, south], [east, north], [west, north]]));
                patches.len() - 1
            });
            patches[patch].1[2..].iter_mut().for_each(|corner| corner[1] = north);
            open.insert((kind, first + width, run.len()), patch);
        }
        patches
    }
}
