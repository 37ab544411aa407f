//! The sea floor from a bathymetry grid: bilinear between its nodes, and held beyond its edges.

use super::land::Land;
use super::space::{Point, lerp};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Seabed {
    pub relief: Arc<Relief>,
    /// How many metres the vehicle stays above the floor.
    pub clearance: f64,
    /// Where that leaves no room at any depth of the domain or, in two dimensions, at the vehicle's depth.
    pub land: Arc<dyn Land>,
}

pub(crate) struct Relief {
    /// Longitudes in the domain's convention, and latitudes. Each rises, and has two entries or more.
    pub axes: [Vec<f64>; 2],
    /// Metres down to the floor, row by row from the south. Negative above the sea, and always finite.
    pub depths: Vec<f32>,
}

impl Relief {
    pub fn depth(&self, x: Point) -> f64 {
        let [(column, s), (row, t)] = [0, 1].map(|k| {
            let axis = &self.axes[k];
            let below = axis.partition_point(|&node| node <= x[k]).clamp(1, axis.len() - 1) - 1;
            (below, ((x[k] - axis[below]) / (axis[below + 1] - axis[below])).clamp(0.0, 1.0))
        });
        let along = |row: usize| {
            let nodes = &self.depths[row * self.axes[0].len() + column..];
            (1.0 - s) * f64::from(nodes[0]) + s * f64::from(nodes[1])
        };
        (1.0 - t) * along(row) + t * along(row + 1)
    }
}

impl Seabed {
    /// The greatest depth that the vehicle may have at `x`.
    pub fn deepest(&self, x: Point) -> f64 {
        self.relief.depth(x) - self.clearance
    }

    /// Where along the leg from `a` to `b` the vehicle has least room to spare below it: the share of the way, and
    /// the metres. Exact, since the room is a parabola within each cell.
    pub fn tightest(&self, a: Point, b: Point) -> (f64, f64) {
        let mut cuts = vec![0.0, 1.0];
        for (k, axis) in self.relief.axes.iter().enumerate() {
            let first = axis.partition_point(|&node| node <= a[k].min(b[k]));
            let crossed = axis[first..].iter().take_while(|&&node| node < a[k].max(b[k]));
            cuts.extend(crossed.map(|node| (node - a[k]) / (b[k] - a[k])));
        }
        cuts.sort_by(f64::total_cmp);
        let room = |share: f64| {
            let x = lerp(a, b, share);
            (share, self.deepest(x) - x[2])
        };
        let in_cell = |ends: &[f64]| {
            let [first, middle, last] = [ends[0], ends[0].midpoint(ends[1]), ends[1]].map(room);
            let curvature = first.1 - 2.0 * middle.1 + last.1;
            let lowest = if curvature > 0.0 { (0.25 * (first.1 - last.1) / curvature).clamp(-0.5, 0.5) } else { 0.0 };
            [first, last, room(middle.0 + lowest * (ends[1] - ends[0]))]
        };
        cuts.windows(2)
            .flat_map(in_cell)
            .fold((0.0, f64::INFINITY), |least, at| if at.1 < least.1 { at } else { least })
    }
}
