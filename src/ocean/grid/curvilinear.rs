//! A grid that gives each node its own longitude and latitude.

use super::{Extent, Position, after_widest, distance, near, offset};
use crate::ocean::cf::span;
use crate::ocean::netcdf::Window;
use ndarray::Array2;
use std::ops::Range;

pub(crate) struct Curvilinear {
    /// By row and column of the file. NaN where a node has no position.
    positions: Array2<Position>,
    /// The columns that are not copies of others.
    columns: Range<usize>,
    /// Whether the first of those follows the last, round the Earth.
    is_closed: bool,
}

impl Curvilinear {
    /// `None` if hardly a node has a possible position.
    pub fn new(mut positions: Array2<Position>) -> Option<Self> {
        // Models that skip blocks of land leave one made-up position all over them.
        let is_made_up = Array2::from_shape_fn(positions.dim(), |(j, i)| {
            let own @ [lon, lat] = positions[[j, i]];
            let beside = [[j, i + 1], [j, i.wrapping_sub(1)], [j + 1, i], [j.wrapping_sub(1), i]];
            !(lon.abs() <= 720.0 && lat.abs() <= 90.0) || beside.iter().any(|node| positions.get(*node) == Some(&own))
        });
        positions.zip_mut_with(&is_made_up, |position, is_made_up| {
            if *is_made_up {
                *position = [f64::NAN; 2];
            }
        });
        let (columns, is_closed) = distinct_columns(&positions);
        let placed = is_made_up.iter().filter(|is_made_up| !**is_made_up).count();
        (placed >= 4).then_some(Self { positions, columns, is_closed })
    }

    pub fn whole(&self) -> Window {
        Window { rows: (0..self.positions.nrows()).collect(), columns: self.columns.clone().collect() }
    }

    pub fn position(&self, row: usize, column: usize) -> Position {
        self.positions[[row, self.columns.start + column]]
    }

    /// The narrowest box round the nodes.
    pub fn extent(&self) -> Extent {
        let spans = [0.0, 180.0].map(|middle| span(self.positions.iter().map(|at| near(at[0], middle))));
        let [west, east] = spans[usize::from(spans[1][1] - spans[1][0] < spans[0][1] - spans[0][0] - 1.0)];
        let [south, north] = span(self.positions.iter().map(|at| at[1]));
        Extent { min: [west, south], max: [east, north] }
    }

    /// The nodes in and just around `area`, and their positions in its convention. `None` if there are none.
    pub fn window(&self, area: Extent) -> Option<(Window, Array2<Position>)> {
        let (height, width) = (self.positions.nrows(), self.columns.len());
        let middle = area.at([0.5; 2])[0];
        let local = |[lon, lat]: Position| [near(lon, middle), lat];
        let (mut rows, mut is_needed) = (None::<Range<usize>>, vec![false; width]);
        for j in 0..height - 1 {
            for (i, is_needed) in is_needed[..width - usize::from(!self.is_closed)].iter_mut().enumerate() {
                let corners = [(j, i), (j, (i + 1) % width), (j + 1, i), (j + 1, (i + 1) % width)];
                let cell = Extent::around(&corners.map(|(j, i)| local(self.position(j, i))));
                if cell.max[0] - cell.min[0] < 180.0 && cell.padded(0.5).overlaps(&area) {
                    rows.get_or_insert(j..j).end = j + 2;
                    *is_needed = true;
                }
            }
        }
        let rows = rows?;
        let needed: Vec<usize> = (0..width).filter(|i| is_needed[*i]).collect();
        let columns = if self.is_closed {
            let next = needed.iter().skip(1).copied().chain([needed[0] + width]);
            let gaps: Vec<f64> = needed.iter().zip(next).map(|(i, next)| (next - i) as f64).collect();
            let first = after_widest(&gaps);
            let last = if first == 0 { needed[needed.len() - 1] } else { needed[first - 1] + width };
            needed[first]..last + 2
        } else {
            needed[0]..needed[needed.len() - 1] + 2
        };
        let window =
            Window { rows: rows.collect(), columns: columns.map(|i| self.columns.start + i % width).collect() };
        let position = |(j, i): (usize, usize)| local(self.positions[[window.rows[j], window.columns[i]]]);
        let positions = Array2::from_shape_fn(window.shape(), position);
        Some((window, positions))
    }

    /// The unit vectors, as east and north, along which the file's column and row rise at a node.
    pub fn axes(&self, row: usize, column: usize) -> [[f64; 2]; 2] {
        let here = self.positions[[row, column]];
        [[0, 1], [1, 0]].map(|[down, across]| {
            let towards = |node: [usize; 2]| {
                let placed = self.positions.get(node).filter(|there| !there[0].is_nan());
                placed.map_or([0.0; 2], |there| setting_out(here, *there))
            };
            let ahead = towards([row + down, column + across]);
            let behind = towards([row.wrapping_sub(down), column.wrapping_sub(across)]);
            let [east, north] = [0, 1].map(|k| ahead[k] - behind[k]);
            [east, north].map(|part| part / east.hypot(north))
        })
    }
}

/// The way to `to` as it is seen at `from`. Near a pole that is far from the way halfway along.
fn setting_out(from: Position, to: Position) -> [f64; 2] {
    let [east, north] = offset(from, to);
    let convergence = (near(to[0], from[0]) - from[0]).to_radians() * from[1].to_radians().sin();
    let (sin, cos) = (convergence / 2.0).sin_cos();
    [east * cos - north * sin, east * sin + north * cos]
}

/// Global models repeat up to two columns at their seam.
fn distinct_columns(positions: &Array2<Position>) -> (Range<usize>, bool) {
    let width = positions.ncols();
    if width >= 8 {
        // How far the last column is short of the first, in cells.
        let shortfalls = positions.rows().into_iter().map(|row| {
            let [first, second, last] = [row[0], row[1], row[width - 1]];
            (distance(last, first) / distance(first, second), distance(last, second) / distance(first, second))
        });
        let shortfalls: Vec<_> =
            shortfalls.filter(|(to_first, to_second)| (to_first + to_second).is_finite()).collect();
        let mostly = |holds: fn(&&(f64, f64)) -> bool| 2 * shortfalls.iter().filter(holds).count() > shortfalls.len();
        if mostly(|(_, to_second)| *to_second < 0.1) {
            return (1..width - 1, true);
        } else if mostly(|(to_first, _)| *to_first < 0.1) {
            return (0..width - 1, true);
        } else if mostly(|(to_first, _)| *to_first < 1.5) {
            return (0..width, true);
        }
    }
    (0..width, false)
}
