//! Finds the cells that may hold a point, in two steps, since a mesh can be a thousand times finer in one part.

use crate::ocean::grid::{Extent, Position};
use std::ops::RangeInclusive;

const SHAPES_PER_DISTRICT: f64 = 64.0;
/// Along a side: of districts in the area, and of buckets in a district.
const MOST_PARTS: usize = 512;

pub(super) struct Buckets {
    pub area: Extent,
    /// The area is cut into this many equal districts each way.
    side: usize,
    districts_per_degree: [f64; 2],
    districts: Vec<District>,
    /// Where each bucket begins in `listed`, and the last one ends.
    starts: Vec<usize>,
    listed: Vec<u32>,
}

/// Cut into `side` buckets each way, which are numbered from `first`.
#[derive(Clone, Copy, Default)]
struct District {
    first: usize,
    side: usize,
}

impl Buckets {
    /// `shapes` are each one's number and bounds, in the order in which they are to be tried.
    pub fn new(area: Extent, shapes: &[(u32, Extent)], buckets_per_shape: f64) -> Self {
        // Corrupt positions make cells overlap. Fewer parts then keep the lists small.
        let parts = |wanted: f64, layers: f64| ((wanted / layers.max(1.0)).sqrt() as usize).clamp(1, MOST_PARTS);
        let share =
            |bounds: &Extent, k: usize| ((bounds.max[k] - bounds.min[k]) / (area.max[k] - area.min[k])).min(1.0);
        let layers = shapes.iter().map(|(_, bounds)| share(bounds, 0) * share(bounds, 1)).sum();
        let side = parts(shapes.len() as f64 / SHAPES_PER_DISTRICT, layers);
        let districts_per_degree = [0, 1].map(|k| side as f64 / (area.max[k] - area.min[k]));
        let mut all =
            Self { area, side, districts_per_degree, districts: Vec::new(), starts: Vec::new(), listed: Vec::new() };

        let mut loads = vec![(0.0, 0.0); side * side];
        for (_, bounds) in shapes {
            all.each_district(bounds, |district, [low, high]| {
                let (count, layers) = &mut loads[district];
                *count += 1.0;
                *layers +=
                    (high[0].min(1.0) - low[0].max(0.0)).max(0.0) * (high[1].min(1.0) - low[1].max(0.0)).max(0.0);
            });
        }
        let mut count = 0;
        for (shapes, layers) in loads {
            // The bounds of triangles cover their mesh twice over.
            let side = parts(shapes * buckets_per_shape, layers / 2.0);
            all.districts.push(District { first: count, side });
            count += side * side;
        }
        let mut ends = vec![0; count + 1];
        shapes.iter().for_each(|(_, bounds)| all.each_bucket(bounds, |bucket| ends[bucket] += 1));
        (0..count).for_each(|bucket| ends[bucket + 1] += ends[bucket]);
        let mut listed = vec![0; ends[count]];
        for (number, bounds) in shapes.iter().rev() {
            all.each_bucket(bounds, |bucket| {
                ends[bucket] -= 1;
                listed[ends[bucket]] = *number;
            });
        }
        Self { starts: ends, listed, ..all }
    }

    /// The shapes that may hold `x`.
    #[inline]
    pub fn at(&self, x: Position) -> &[u32] {
        let [east, north] = self.in_districts(x);
        let (i, j) = (part(east, self.side), part(north, self.side));
        let District { first, side } = self.districts[j * self.side + i];
        let within = |share: f64| part(share * side as f64, side);
        let bucket = first + within(north - j as f64) * side + within(east - i as f64);
        &self.listed[self.starts[bucket]..self.starts[bucket + 1]]
    }

    #[inline]
    fn in_districts(&self, x: Position) -> [f64; 2] {
        let along = |k: usize| (x[k] - self.area.min[k]) * self.districts_per_degree[k];
        [along(0), along(1)]
    }

    /// Gives each district that `bounds` reach, with their corners as shares of it.
    fn each_district(&self, bounds: &Extent, mut visit: impl FnMut(usize, [[f64; 2]; 2])) {
        let corners @ [low, high] = [bounds.min, bounds.max].map(|corner| self.in_districts(corner));
        for j in parts_between(low[1], high[1], self.side) {
            for i in parts_between(low[0], high[0], self.side) {
                visit(j * self.side + i, corners.map(|[east, north]| [east - i as f64, north - j as f64]));
            }
        }
    }

    fn each_bucket(&self, bounds: &Extent, mut visit: impl FnMut(usize)) {
        self.each_district(bounds, |district, [low, high]| {
            let District { first, side } = self.districts[district];
            let reached = |k: usize| parts_between(low[k] * side as f64, high[k] * side as f64, side);
            reached(1).for_each(|j| reached(0).for_each(|i| visit(first + j * side + i)));
        });
    }
}

#[inline]
fn part(place: f64, count: usize) -> usize {
    (place as usize).min(count - 1)
}

fn parts_between(low: f64, high: f64, count: usize) -> RangeInclusive<usize> {
    part(low, count)..=part(high, count)
}
