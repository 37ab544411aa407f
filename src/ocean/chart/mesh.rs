//! The chart of a curvilinear grid, whose cells are quadrilaterals in longitude and latitude.
//!
//! The grid is ringed with nodes of land, so that the current falls to nothing at its edge and no route leaves it.

use super::{Node, bilinear};
use crate::model::flow::Flow;
use crate::model::land::{Edge, Land};
use crate::model::space::Point;
use crate::ocean::grid::{Extent, Position, typical_side};
use ndarray::Array2;

/// A cell's corners in order round it, as steps in row and column.
const CORNERS: [[usize; 2]; 4] = [[0, 0], [0, 1], [1, 1], [1, 0]];
/// Degrees of longitude that only a cell at a pole spans. It has no useful shape there.
const WIDEST_CELL: f64 = 90.0;

pub(crate) struct Mesh {
    area: Extent,
    cells: Vec<Cell>,
    /// The area is cut into this many equal buckets each way.
    side: usize,
    buckets_per_degree: [f64; 2],
    /// Where each bucket begins in `listed`, and the last one ends.
    starts: Vec<usize>,
    /// The cells that may reach into each bucket.
    listed: Vec<u32>,
}

struct Cell {
    corners: [Position; 4],
    nodes: [Node; 4],
    /// 1 if the corners run anticlockwise, and −1 if clockwise.
    turn: f64,
    /// Which corners are the file's own, and not of the ring.
    is_charted: [bool; 4],
}

impl Mesh {
    /// Covers `area`, and keeps the values at its edge beyond that.
    pub fn new(area: Extent, positions: &Array2<Position>, nodes: &Array2<Node>) -> Self {
        let cells = cells(area, positions, nodes);
        let side = buckets_per_side(area, &cells);
        let buckets_per_degree = [0, 1].map(|k| side as f64 / (area.max[k] - area.min[k]));
        let mut mesh = Self { area, cells, side, buckets_per_degree, starts: Vec::new(), listed: Vec::new() };
        let mut entries = Vec::new();
        for (number, cell) in (0..).zip(&mesh.cells) {
            let bounds = Extent::around(&cell.corners);
            let ([west, south], [east, north]) = (mesh.bucket(bounds.min), mesh.bucket(bounds.max));
            entries.extend((south..=north).flat_map(|j| (west..=east).map(move |i| (j * side + i, number))));
        }
        // The ring comes last, in case a grid that folds over itself has real cells there.
        entries.sort_by_key(|&(bucket, number): &(usize, u32)| (bucket, mesh.cells[number as usize].is_of_ring()));
        mesh.starts = (0..=side * side).map(|bucket| entries.partition_point(|entry| entry.0 < bucket)).collect();
        mesh.listed = entries.into_iter().map(|(_, number)| number).collect();
        mesh
    }

    /// The typical length of a cell's shorter side, in km.
    pub fn spacing(&self) -> f64 {
        typical_side(self.cells.iter().map(|cell| [cell.corners[0], cell.corners[1], cell.corners[3]]))
    }

    /// The share of `area` that lies on the file's grid.
    pub fn coverage(&self, area: Extent) -> f64 {
        const SAMPLES: usize = 64;
        let share = |step: usize| step as f64 / (SAMPLES - 1) as f64;
        let is_covered = |sample: &usize| {
            let found = self.locate(area.at([share(sample % SAMPLES), share(sample / SAMPLES)]));
            found.is_some_and(|(cell, shares)| cell.is_charted[nearest_corner(shares)])
        };
        (0..SAMPLES * SAMPLES).filter(is_covered).count() as f64 / (SAMPLES * SAMPLES) as f64
    }

    fn bucket(&self, x: Position) -> [usize; 2] {
        let along = |k: usize| (((x[k] - self.area.min[k]) * self.buckets_per_degree[k]) as usize).min(self.side - 1);
        [along(0), along(1)]
    }

    fn locate(&self, x: Position) -> Option<(&Cell, [f64; 2])> {
        let within = |k: usize| x[k].max(self.area.min[k]).min(self.area.max[k]);
        let x = [within(0), within(1)];
        let [i, j] = self.bucket(x);
        let bucket = j * self.side + i;
        let listed = &self.listed[self.starts[bucket]..self.starts[bucket + 1]];
        let cell = listed.iter().map(|number| &self.cells[*number as usize]).find(|cell| cell.holds(x))?;
        Some((cell, cell.shares(x)))
    }
}

impl Flow for Mesh {
    fn velocity(&self, x: Point) -> Point {
        self.locate([x[0], x[1]]).map_or([0.0; 3], |(cell, shares)| {
            let [a, b, c, d] = &cell.nodes;
            bilinear([a, b], [d, c], shares)
        })
    }
}

impl Land for Mesh {
    fn contains(&self, x: Point) -> bool {
        self.locate([x[0], x[1]]).is_none_or(|(cell, shares)| cell.nodes[nearest_corner(shares)].is_land)
    }

    fn coast(&self) -> Vec<Edge> {
        let halfway = |a: Position, b: Position| [0, 1].map(|k| (a[k] + b[k]) / 2.0);
        let mut edges = Vec::new();
        for Cell { corners, nodes, .. } in &self.cells {
            let centre = halfway(halfway(corners[0], corners[1]), halfway(corners[2], corners[3]));
            let sides = (0..4).map(|k| (k, (k + 1) % 4)).filter(|&(a, b)| nodes[a].is_land != nodes[b].is_land);
            edges.extend(sides.map(|(a, b)| [halfway(corners[a], corners[b]), centre]));
        }
        edges
    }
}

impl Cell {
    fn is_of_ring(&self) -> bool {
        self.is_charted.contains(&false)
    }

    fn holds(&self, x: Position) -> bool {
        // Two cells work out the same product for the side that they share, so rounding leaves no crack.
        let [a, b, c, d] = self.corners;
        let [a, b, c, d] = [from(x, a), from(x, b), from(x, c), from(x, d)];
        let is_inside = |p, q| self.turn * cross(p, q) >= 0.0;
        is_inside(a, b) && is_inside(b, c) && is_inside(c, d) && is_inside(d, a)
    }

    /// Inverts the bilinear map from the unit square.
    fn shares(&self, x: Position) -> [f64; 2] {
        let [origin, right, far, up] = self.corners;
        let (along, across, x) = (from(origin, right), from(origin, up), from(origin, x));
        let twist = from(along, from(up, far));
        // t solves a t² + b t + c = 0; this form of the root stays exact as the cell becomes a parallelogram.
        let (a, b, c) = (cross(twist, across), cross(along, across) + cross(x, twist), cross(x, along));
        let root = self.turn * (b * b - 4.0 * a * c).max(0.0).sqrt();
        let t = if self.turn * b > 0.0 { -2.0 * c / (b + root) } else { (root - b) / (2.0 * a) };
        let row = [along[0] + t * twist[0], along[1] + t * twist[1]];
        let s = ((x[0] - t * across[0]) * row[0] + (x[1] - t * across[1]) * row[1]) / (row[0].powi(2) + row[1].powi(2));
        [s.clamp(0.0, 1.0), t.clamp(0.0, 1.0)]
    }
}

/// Several buckets to a cell; fewer if the cells overlap, as corrupt positions make them, so that the lists stay small.
fn buckets_per_side(area: Extent, cells: &[Cell]) -> usize {
    let share_of_area = |cell: &Cell| {
        let bounds = Extent::around(&cell.corners);
        (0..2).map(|k| ((bounds.max[k] - bounds.min[k]) / (area.max[k] - area.min[k])).min(1.0)).product::<f64>()
    };
    let layers: f64 = cells.iter().map(share_of_area).sum();
    ((16.0 * cells.len() as f64 / layers.max(1.0)).sqrt() as usize).clamp(1, 2048)
}

fn nearest_corner([s, t]: [f64; 2]) -> usize {
    [[0, 1], [3, 2]][usize::from(t > 0.5)][usize::from(s > 0.5)]
}

fn from(a: Position, b: Position) -> Position {
    [b[0] - a[0], b[1] - a[1]]
}

fn cross(a: Position, b: Position) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// 1 if the corners of a convex cell run anticlockwise, and −1 if clockwise. `None` for any other shape.
fn turn(corners: &[Position; 4]) -> Option<f64> {
    let bends =
        [0, 1, 2, 3].map(|k| cross(from(corners[k], corners[(k + 1) % 4]), from(corners[k], corners[(k + 3) % 4])));
    let bounds = Extent::around(corners);
    let turn = bends[0].signum();
    (bends.iter().all(|bend| turn * bend > 0.0) && bounds.max[0] - bounds.min[0] < WIDEST_CELL).then_some(turn)
}

/// The well-shaped cells that reach into `area`. The corners of the others become land, which seals the hole.
fn cells(area: Extent, positions: &Array2<Position>, nodes: &Array2<Node>) -> Vec<Cell> {
    let positions = ringed(positions);
    let (height, width) = positions.dim();
    let own = |[j, i]: [usize; 2]| nodes.get([j.wrapping_sub(1), i.wrapping_sub(1)]);
    let mut nodes = Array2::from_shape_fn((height, width), |(j, i)| own([j, i]).copied().unwrap_or(Node::LAND));
    let every_cell = || ndarray::indices((height - 1, width - 1)).into_iter();
    let indices = |(j, i): (usize, usize)| CORNERS.map(|[down, across]| [j + down, i + across]);
    for cell in every_cell().map(indices).filter(|cell| turn(&cell.map(|node| positions[node])).is_none()) {
        cell.into_iter().for_each(|node| nodes[node] = Node::LAND);
    }
    let build = |cell: [[usize; 2]; 4]| {
        let corners = cell.map(|node| positions[node]);
        let turn = turn(&corners).filter(|_| Extent::around(&corners).overlaps(&area))?;
        Some(Cell { corners, nodes: cell.map(|node| nodes[node]), turn, is_charted: cell.map(|n| own(n).is_some()) })
    };
    every_cell().map(indices).filter_map(build).collect()
}

/// `positions` carried on by one node on every side.
fn ringed(positions: &Array2<Position>) -> Array2<Position> {
    let (height, width) = positions.dim();
    Array2::from_shape_fn((height + 2, width + 2), |(j, i)| {
        let (row, column) = (j.clamp(1, height), i.clamp(1, width));
        let (edge, inner) = (positions[[row - 1, column - 1]], positions[[2 * row - j - 1, 2 * column - i - 1]]);
        [0, 1].map(|k| 2.0 * edge[k] - inner[k])
    })
}
