//! The chart of a longitude-latitude grid. Beyond the outermost nodes it keeps their values.

use super::{Node, bilinear};
use crate::model::flow::Flow;
use crate::model::land::{Edge, Land};
use crate::model::space::Point;
use crate::ocean::grid::typical_side;
use ndarray::Array2;

pub(crate) struct Lattice {
    lon: Ruler,
    lat: Ruler,
    /// By row and column.
    nodes: Array2<Node>,
}

impl Lattice {
    pub fn new([lon, lat]: [Vec<f64>; 2], nodes: Array2<Node>) -> Self {
        Self { lon: Ruler::new(lon), lat: Ruler::new(lat), nodes }
    }

    /// The shorter side of the middle cell, in km.
    pub fn spacing(&self) -> f64 {
        let [lon, lat] = [&self.lon.marks, &self.lat.marks].map(|marks| &marks[marks.len() / 2 - 1..]);
        typical_side([[[lon[0], lat[0]], [lon[1], lat[0]], [lon[0], lat[1]]]].into_iter())
    }

    pub fn has_land(&self) -> bool {
        self.nodes.iter().any(|node| node.is_land)
    }
}

impl Flow for Lattice {
    fn velocity(&self, x: Point) -> Point {
        let ((i, s), (j, t)) = (self.lon.locate(x[0]), self.lat.locate(x[1]));
        let pair = |j: usize| [&self.nodes[[j, i]], &self.nodes[[j, i + 1]]];
        bilinear(pair(j), pair(j + 1), [s, t])
    }
}

impl Land for Lattice {
    fn contains(&self, x: Point) -> bool {
        self.nodes[[self.lat.nearest(x[1]), self.lon.nearest(x[0])]].is_land
    }

    fn coast(&self) -> Vec<Edge> {
        let (lon, lat) = (self.lon.borders(), self.lat.borders());
        let mut edges = Vec::new();
        for ((j, i), node) in self.nodes.indexed_iter() {
            let differs = |other: [usize; 2]| self.nodes.get(other).is_some_and(|other| other.is_land != node.is_land);
            let north_east = [lon[i + 1], lat[j + 1]];
            if differs([j, i + 1]) {
                edges.push([[lon[i + 1], lat[j]], north_east]);
            }
            if differs([j + 1, i]) {
                edges.push([[lon[i], lat[j + 1]], north_east]);
            }
        }
        edges
    }
}

/// Two or more ascending marks, with a table that finds the interval of a value at once, even if they are uneven.
struct Ruler {
    marks: Vec<f64>,
    slots_per_degree: f64,
    /// The interval in which each of a row of equal slots begins.
    slots: Vec<usize>,
}

impl Ruler {
    fn new(marks: Vec<f64>) -> Self {
        let (count, last) = (8 * marks.len(), marks.len() - 1);
        let slots_per_degree = count as f64 / (marks[last] - marks[0]);
        let interval = |slot| marks[1..last].partition_point(|mark| *mark < marks[0] + slot as f64 / slots_per_degree);
        Self { slots: (0..count).map(interval).collect(), slots_per_degree, marks }
    }

    /// The interval that holds `value`, and how far along it that is, from 0 to 1.
    fn locate(&self, value: f64) -> (usize, f64) {
        let slot = ((value - self.marks[0]) * self.slots_per_degree) as usize;
        let mut i = self.slots[slot.min(self.slots.len() - 1)];
        while i + 2 < self.marks.len() && value >= self.marks[i + 1] {
            i += 1;
        }
        (i, ((value - self.marks[i]) / (self.marks[i + 1] - self.marks[i])).clamp(0.0, 1.0))
    }

    fn nearest(&self, value: f64) -> usize {
        let (i, share) = self.locate(value);
        i + usize::from(share > 0.5)
    }

    /// Where each mark's cell begins, and the last one ends. The outer cells reach past any domain.
    fn borders(&self) -> Vec<f64> {
        let (marks, last) = (&self.marks, self.marks.len() - 1);
        let beyond = |end: f64, inner: f64| end + 2.0 * (end - inner);
        let halfway = marks.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0);
        [beyond(marks[0], marks[1])].into_iter().chain(halfway).chain([beyond(marks[last], marks[last - 1])]).collect()
    }
}
