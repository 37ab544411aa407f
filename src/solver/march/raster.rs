//! Four numbers at each node of a grid of their own, which may be coarser than the march's.

use super::tables::{STRIP, StripRow};
use crate::model::space::Point;
use crate::solver::grid::Grid;
use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use std::array::from_fn;
use std::hint::black_box;
use std::sync::Arc;

/// Three rasters must fit in one GPU buffer.
const MOST_NODES: f64 = 2e6;

/// How a raster lies over the march's grid.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Cover {
    pub shape: [u32; 3],
    /// Where it begins in the GPU's buffer.
    pub first: u32,
    /// Its nodes per node of the march.
    pub scale: [f32; 3],
    pub unused: u32,
}

#[derive(Clone)]
pub(crate) struct Raster {
    pub cover: Cover,
    pub values: Arc<Vec<[f32; 4]>>,
}

/// `grid`, coarsened to cells of about the length `cell`, and as much more as keeps it within `most` nodes.
pub(crate) fn coarsened(grid: &Grid, cell: f64, most: f64) -> Grid {
    let by_size = (grid.len() as f64 / most.min(MOST_NODES)).powf(1.0 / grid.square_axes() as f64);
    match (cell / grid.cell).max(by_size) {
        ..=1.0 => grid.clone(),
        factor => grid.with_nodes((((grid.nodes() - 1) as f64 / factor) as usize + 1).max(5)),
    }
}

impl Raster {
    /// Zeros at each node of `own`, laid over `grid`.
    pub fn empty(own: &Grid, grid: &Grid) -> Self {
        let cover = Cover { shape: own.shape.map(|nodes| nodes as u32), ..Cover::zeroed() };
        Self { cover, values: Arc::new(vec![[0.0; 4]; own.len()]) }.over(grid)
    }

    /// The same values, laid over another grid of the domain.
    pub fn over(&self, grid: &Grid) -> Self {
        let scale = from_fn(|k| (self.cover.shape[k] - 1) as f32 / (grid.shape[k] - 1).max(1) as f32);
        Self { cover: Cover { scale, ..self.cover }, values: self.values.clone() }
    }

    pub fn values_mut(&mut self) -> &mut [[f32; 4]] {
        Arc::make_mut(&mut self.values).as_mut_slice()
    }

    /// Makes it the blend of two others, with that `share` of the second.
    pub fn blend(&mut self, [early, late]: [&Self; 2], share: f32) {
        let values = self.values_mut().iter_mut().zip(&*early.values).zip(&*late.values);
        values.for_each(|((own, early), late)| *own = blend(*early, *late, share));
    }

    /// The same with `value` at each node's position.
    pub fn sample(own: &Grid, grid: &Grid, value: impl Fn(Point) -> [f32; 4] + Sync) -> Self {
        let mut raster = Self::empty(own, grid);
        raster.values_mut().par_chunks_mut(own.shape[0]).enumerate().with_min_len(4).for_each(|(row, values)| {
            let mut x = own.position(row * own.shape[0]);
            for (column, entry) in (0u32..).zip(values) {
                x[0] = (own.domain.min[0] + f64::from(column) * own.spacing[0]).min(own.domain.max[0]);
                *entry = value(x);
            }
        });
        raster
    }

    /// The values at a fractional index of the march's grid, which has `D` dimensions.
    #[inline(always)]
    pub fn at<const D: usize>(&self, index: [f32; 3]) -> [f32; 4] {
        let (mut first, mut share) = (0, [0.0; 3]);
        for k in 0..D {
            let (offset, own) = self.locate(k, index[k]);
            (first, share[k]) = (first + offset, own);
        }
        self.in_cell::<D>(first, share)
    }

    /// The same for a strip of places, axis by axis and value by value.
    #[inline(always)]
    pub fn at_each<const D: usize>(&self, indices: &[StripRow; 3]) -> [StripRow; 4] {
        let (mut firsts, mut shares) = ([0; STRIP], [[0.0; STRIP]; 3]);
        for k in 0..D {
            for i in 0..STRIP {
                let (offset, own) = self.locate(k, indices[k][i]);
                (firsts[i], shares[k][i]) = (firsts[i] + offset, own);
            }
        }
        // Stored as they stand, so that the compiler vectorises the blend by value and the rest by place.
        let (firsts, shares, mut found) = (black_box(&firsts), black_box(&shares), [[0.0; 4]; STRIP]);
        for i in 0..STRIP {
            found[i] = self.in_cell::<D>(firsts[i], [shares[0][i], shares[1][i], shares[2][i]]);
        }
        let (found, mut rows) = (black_box(&found), [[0.0; STRIP]; 4]);
        for (value, row) in rows.iter_mut().enumerate() {
            (0..STRIP).for_each(|i| row[i] = found[i][value]);
        }
        rows
    }

    /// Along `axis`: the offset of the cell that holds a fractional index of the march's grid, and the share across it.
    #[inline(always)]
    fn locate(&self, axis: usize, index: f32) -> (u32, f32) {
        let Cover { shape, scale, .. } = self.cover;
        let (along, last) = (index * scale[axis], shape[axis] as i32 as f32 - 1.0);
        let along = lesser(if along > 0.0 { along } else { 0.0 }, last);
        let cell = lesser(along.floor(), last - 1.0);
        (whole(cell) as u32 * [1, shape[0], shape[0] * shape[1]][axis], along - cell)
    }

    #[inline(always)]
    fn in_cell<const D: usize>(&self, first: u32, share: [f32; 3]) -> [f32; 4] {
        let (level, [columns, rows, _]) = (self.on_level(first as usize, share), self.cover.shape);
        if D == 2 || share[2] == 0.0 {
            level
        } else {
            blend(level, self.on_level((first + columns * rows) as usize, share), share[2])
        }
    }

    #[inline(always)]
    fn on_level(&self, first: usize, share: [f32; 3]) -> [f32; 4] {
        // Clamping says that the cell is in the raster without a branch.
        let (values, row) = (self.values.as_flattened(), 4 * self.cover.shape[0] as usize);
        let last = values[8..].len();
        let (near, far) = (&values[(4 * first).min(last)..][..8], &values[(4 * first + row).min(last)..][..8]);
        let side = |i: usize| near[i] + share[1] * (far[i] - near[i]);
        blend([side(0), side(1), side(2), side(3)], [side(4), side(5), side(6), side(7)], share[0])
    }
}

/// The nearest whole number, within ±2²². Adding 1.5 · 2²³ leaves it in the low bits, far sooner than a cast that must
/// saturate.
#[inline(always)]
pub(crate) fn whole(value: f32) -> i32 {
    const SHIFT: f32 = 12_582_912.0;
    (value + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i32
}

#[inline(always)]
pub(crate) fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn blend(a: [f32; 4], b: [f32; 4], share: f32) -> [f32; 4] {
    [
        a[0] + share * (b[0] - a[0]),
        a[1] + share * (b[1] - a[1]),
        a[2] + share * (b[2] - a[2]),
        a[3] + share * (b[3] - a[3]),
    ]
}

/// The two of `count` snapshots around the fractional number `along`, and the second one's share. The ends are held.
pub(super) fn around(along: f32, count: usize) -> ([usize; 2], f32) {
    let along = along.clamp(0.0, (count - 1) as f32);
    ([along as usize, (along as usize + 1).min(count - 1)], along.fract())
}
