//! Whether a given route keeps off land, obstacles and the sea floor, allowing for rounding.
//!
//! A route passes if some route within a small tolerance of it touches no wall. So it may graze a corner or run along
//! a coast, but cannot cross a wall, however thin, or slip between two that meet.

use crate::model::obstacle::{Obstacle, ring_edges};
use crate::model::problem::Problem;
use crate::model::space::{Point, add, lerp, neighbour_steps, norm, scale, sub};
use crate::model::walls::{Wall, Walls};
use std::array::from_fn;

/// How far a route may stray out of bounds, as a share of the domain's diagonal.
pub(super) const TRESPASS: f64 = 1e-4;
/// A route that cuts a square corner by `TRESPASS` must move √2 times as far to clear it.
const NUDGE: f64 = 1.5 * TRESPASS;

/// The points near a route's latest one that can be reached from its start. All are in the walls' frame.
pub(super) struct Corridor<'a> {
    problem: &'a Problem,
    walls: &'a Walls,
    at: Point,
    /// The time at `at`. Without one, flats that dry only for a while are passed over.
    time: Option<f64>,
    reached: Vec<Point>,
}

impl<'a> Corridor<'a> {
    /// Fails with the name of what `start` is inside at the departure.
    pub fn new(problem: &'a Problem, walls: &'a Walls, start: Point) -> Result<Self, String> {
        let mut corridor = Self { problem, walls, at: walls.frame.enter(start), time: Some(0.0), reached: Vec::new() };
        let is_water = |x: Point| !problem.is_blocked(x) && x[2] <= walls.deepest(x, 0.0);
        corridor.reached = corridor.around(corridor.at).filter(|p| is_water(walls.frame.leave(*p))).collect();
        if corridor.reached.is_empty() { Err(corridor.blocker(corridor.at)) } else { Ok(corridor) }
    }

    /// Goes straight on to `x`. Fails with the place where it is stopped, and the name of what stops it.
    pub fn go_to(&mut self, x: Point, time: Option<f64>) -> Result<(), (Point, String)> {
        self.advance(self.walls.frame.enter(x), time).map_err(|p| (self.walls.frame.leave(p), self.blocker(p)))
    }

    fn advance(&mut self, to: Point, time: Option<f64>) -> Result<(), Point> {
        let times = self.time.zip(time).map(<[f64; 2]>::from);
        let reached = if self.reached.contains(&self.at) && self.is_clear(self.at, to, times) {
            vec![to]
        } else {
            self.visible(to, &self.visible(self.at, &self.reached, times.map(|[now, _]| [now; 2])), times)
        };
        if !reached.is_empty() {
            (self.at, self.time, self.reached) = (to, time, reached);
            Ok(())
        } else if norm(sub(to, self.at)) > TRESPASS {
            // The leg may graze one wall on its left and the next on its right.
            self.advance(lerp(self.at, to, 0.5), times.map(|[from, until]| from.midpoint(until)))?;
            self.advance(to, time)
        } else {
            Err(to)
        }
    }

    fn is_clear(&self, p: Point, q: Point, times: Option<[f64; 2]>) -> bool {
        let (walls, frame) = (self.walls, &self.walls.frame);
        times.map_or_else(
            || walls.is_clear_in_frame(p, q),
            |times| walls.is_clear_at(frame.leave(p), frame.leave(q), times),
        )
    }

    /// The points around `p` with a clear line from one of `viewpoints`.
    fn visible(&self, p: Point, viewpoints: &[Point], times: Option<[f64; 2]>) -> Vec<Point> {
        self.around(p).filter(|q| viewpoints.iter().any(|from| self.is_clear(*from, *q, times))).collect()
    }

    /// `p` and its nudges along the axes and diagonals, all within the domain.
    fn around(&self, p: Point) -> impl Iterator<Item = Point> {
        let domain = &self.problem.domain;
        let [low, high] = [domain.min, domain.max].map(|corner| self.walls.frame.enter(corner));
        neighbour_steps(domain.dimensions).map(move |direction| {
            let nudged = add(p, scale(direction, NUDGE / norm(direction).max(1.0)));
            from_fn(|axis| nudged[axis].clamp(low[axis], high[axis]))
        })
    }

    fn blocker(&self, p: Point) -> String {
        let (problem, frame) = (self.problem, &self.walls.frame);
        let (x, coordinates) = (frame.leave(p), problem.domain.coordinates);
        let gap = |obstacle: &Obstacle| match obstacle {
            _ if obstacle.contains(coordinates, x) => 0.0,
            Obstacle::Disk { center, radius, .. } => {
                (coordinates.distance(x, *center) - radius) / problem.domain.diagonal()
            }
            Obstacle::Polygon { rings } => rings
                .iter()
                .flat_map(|ring| ring_edges(ring))
                .map(|edge| edge.map(|[east, north]| frame.enter([east, north, x[2]])))
                .map(|[a, b]| norm(sub(Wall::Edge(a, b).nearest(p), p)))
                .fold(f64::INFINITY, f64::min),
        };
        let is_near = |is_there: &dyn Fn(Point) -> bool| self.around(p).any(|q| is_there(frame.leave(q)));
        let has_dried = |x: Point| self.time.is_some_and(|t| !self.walls.is_flooded_throughout(x, x, [t, t + 1e-3]));
        let is_sea = !problem.land.is_empty() || problem.seabed.is_some();
        match problem.obstacles.iter().map(gap).enumerate().min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((index, gap)) if !is_sea || gap < 10.0 * TRESPASS => format!("obstacle.{index}"),
            _ if is_near(&|x| problem.land.iter().any(|land| land.contains(x))) => "land".into(),
            _ if is_near(&has_dried) => "a flat that has dried".into(),
            _ if problem.domain.has_depth() => "the sea floor".into(),
            _ => "land".into(),
        }
    }
}
