//! Whether a given route keeps out of land and obstacles, allowing for rounding.
//!
//! A route passes if some route within a small tolerance of it touches no wall. So it may graze a corner or run along
//! a coast, but cannot cross a wall, however thin, or slip between two that meet.

use crate::model::obstacle::{Obstacle, ring_edges};
use crate::model::problem::Problem;
use crate::model::space::{Point, add, lerp, norm, scale, sub};
use crate::model::walls::{Wall, Walls};
use std::array::from_fn;

/// How far a route may stray out of bounds, as a share of the domain's diagonal.
pub(super) const TRESPASS: f64 = 1e-4;
/// A route that cuts a square corner by `TRESPASS` must move √2 times as far to clear it.
const NUDGE: f64 = 1.5 * TRESPASS;

/// Follows a route leg by leg. All its points are in the walls' frame.
pub(super) struct Escort<'a> {
    problem: &'a Problem,
    walls: Walls,
    /// The route's latest point.
    at: Point,
    /// The points around it that can be reached from the start.
    reached: Vec<Point>,
}

impl<'a> Escort<'a> {
    /// Fails with the name of what `start` is inside.
    pub fn new(problem: &'a Problem, start: Point) -> Result<Self, String> {
        let walls = Walls::new(problem);
        let mut escort = Self { problem, at: walls.frame.enter(start), walls, reached: Vec::new() };
        escort.reached =
            escort.around(escort.at).filter(|p| !problem.is_blocked(escort.walls.frame.leave(*p))).collect();
        if escort.reached.is_empty() { Err(escort.blocker(escort.at)) } else { Ok(escort) }
    }

    /// Goes straight on to `x`. Fails with the place where it is stopped, and the name of what stops it.
    pub fn go_to(&mut self, x: Point) -> Result<(), (Point, String)> {
        self.advance(self.walls.frame.enter(x)).map_err(|p| (self.walls.frame.leave(p), self.blocker(p)))
    }

    fn advance(&mut self, to: Point) -> Result<(), Point> {
        let reached = if self.reached.contains(&self.at) && self.walls.is_clear_in_frame(self.at, to) {
            vec![to]
        } else {
            self.visible(to, &self.visible(self.at, &self.reached))
        };
        if !reached.is_empty() {
            (self.at, self.reached) = (to, reached);
            Ok(())
        } else if norm(sub(to, self.at)) > TRESPASS {
            // The leg may graze one wall on its left and the next on its right.
            self.advance(lerp(self.at, to, 0.5))?;
            self.advance(to)
        } else {
            Err(to)
        }
    }

    /// The points around `p` with a clear line to one of `viewpoints`.
    fn visible(&self, p: Point, viewpoints: &[Point]) -> Vec<Point> {
        self.around(p).filter(|q| viewpoints.iter().any(|from| self.walls.is_clear_in_frame(*from, *q))).collect()
    }

    /// `p` and its nudges along the axes and diagonals, all within the domain.
    fn around(&self, p: Point) -> impl Iterator<Item = Point> {
        let domain = &self.problem.domain;
        let [low, high] = [domain.min, domain.max].map(|corner| self.walls.frame.enter(corner));
        (0..3_usize.pow(domain.dimensions as u32)).map(move |number| {
            let direction: Point = from_fn(|axis| [0.0, 1.0, -1.0][number / 3_usize.pow(axis as u32) % 3]);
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
        match problem.obstacles.iter().map(gap).enumerate().min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((index, gap)) if problem.land.is_empty() || gap < 10.0 * TRESPASS => format!("obstacle.{index}"),
            _ => "land".into(),
        }
    }
}
