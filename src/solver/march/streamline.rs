//! Drifting with the sampled current, sliding along any wall in the way. The twin of `shared/parcel.wgsl`.

use super::raster::Raster;
use crate::solver::grid::Grid;
use crate::solver::lattice::{Spot, link};

/// A drift is followed in parts of about this many cells, and in no more than so many.
pub(crate) const CELLS_PER_PART: f32 = 1.5;
pub(crate) const MOST_PARTS: f32 = 12.0;
/// One of fewer cells than this is taken at its first velocity.
pub(crate) const EULER_CELLS: f32 = 0.6;

/// What a parcel drifts through.
pub(crate) struct Stream<'a> {
    pub grid: &'a Grid,
    pub ground: &'a [u32],
    pub sea: &'a Raster,
    /// The paces of the row that it starts in.
    pub pace: [f32; 3],
}

/// A parcel of water among the nodes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parcel {
    pub node: usize,
    index: [f32; 3],
    /// From `node`, up to half a cell along each axis.
    pub offset: [f32; 3],
    /// The ticks of swimming that it would have taken to hold it off the walls.
    pub held: f32,
}

/// One step's drift.
pub(crate) struct Streamline {
    /// Half way along it: the fractional index, the nearest node, and the sea.
    pub place: [f32; 3],
    pub nearest: usize,
    pub water: [f32; 4],
    /// Half way along it, and at its end.
    pub spots: [Spot; 2],
    /// As a [`Parcel`]'s.
    pub held: f32,
}

impl Parcel {
    #[inline(always)]
    pub fn new(node: usize, index: [f32; 3], offset: [f32; 3]) -> Self {
        Self { node, index, offset, held: 0.0 }
    }

    /// Its fractional index.
    #[inline(always)]
    pub fn place(&self) -> [f32; 3] {
        [self.index[0] + self.offset[0], self.index[1] + self.offset[1], self.index[2] + self.offset[2]]
    }
}

impl Stream<'_> {
    #[inline(always)]
    pub fn spot(&self, parcel: &Parcel) -> Spot {
        Spot::near(self.grid, |node| self.ground[node] as u8, parcel.node, parcel.offset)
    }

    /// `parcel` after the first half of a step of `step` ticks.
    pub fn half_drifted(&self, parcel: Parcel, step: f32) -> Parcel {
        match self.grid.dimensions() {
            2 => self.drifted::<2>(parcel, self.sea.at::<2>(parcel.place()), step / 2.0),
            _ => self.drifted::<3>(parcel, self.sea.at::<3>(parcel.place()), step / 2.0),
        }
    }

    /// The drift of `step` ticks from `start`.
    #[inline(always)]
    pub fn follow<const D: usize>(&self, start: Parcel, step: f32) -> Streamline {
        let first = self.sea.at::<D>(start.place());
        let middle = self.drifted::<D>(start, first, 0.5 * step);
        let water = self.sea.at::<D>(middle.place());
        let end = self.drifted::<D>(middle, water, 0.5 * step);
        let spots = [self.spot(&middle), self.spot(&end)];
        Streamline { place: middle.place(), nearest: middle.node, water, spots, held: end.held }
    }

    /// `parcel` after `ticks`, by the midpoint rule. `water` is the sea where it starts.
    #[inline(always)]
    fn drifted<const D: usize>(&self, mut parcel: Parcel, mut water: [f32; 4], ticks: f32) -> Parcel {
        let strongest = water[0].abs().max(water[1].abs()).max(water[2].abs());
        let parts = (strongest * ticks / CELLS_PER_PART).ceil().min(MOST_PARTS);
        let each = if parts > 1.0 { ticks / parts } else { ticks };
        for part in 0..parts as i32 {
            let mut middle = parcel.place();
            if part > 0 {
                water = self.sea.at::<D>(middle);
            }
            for k in 0..D {
                middle[k] += 0.5 * each * self.pace[k] * water[k];
            }
            if strongest * ticks > EULER_CELLS {
                water = self.sea.at::<D>(middle);
            }
            for (axis, speed) in water.into_iter().enumerate().take(D) {
                self.slide(&mut parcel, axis, each * self.pace[axis] * speed);
            }
        }
        parcel
    }

    #[inline(always)]
    fn slide(&self, parcel: &mut Parcel, axis: usize, by: f32) {
        let mut offset = parcel.offset[axis] + by;
        while offset != 0.0 {
            if self.ground[parcel.node] & u32::from(link(axis, offset > 0.0)) == 0 {
                parcel.held += std::mem::take(&mut offset).abs() / self.pace[axis];
            } else if offset.abs() <= 0.5 {
                break;
            } else {
                let stride = self.grid.strides[axis];
                parcel.node = if offset > 0.0 { parcel.node + stride } else { parcel.node - stride };
                parcel.index[axis] += offset.signum();
                offset -= offset.signum();
            }
        }
        parcel.offset[axis] = offset;
    }
}
