//! Whether two routes lie in the same basin. Seeds, tracks and drafts are all told apart by this one test.

use super::path::Path;
use super::world::World;
use crate::model::space::Point;
use crate::model::walls::{Event, event};
use std::array::from_fn;

/// In a moving sea, passing a place later counts as passing this share of the distance swum meanwhile away from it.
const TIME_AS_LENGTH: f64 = 0.5;
/// A route is compared with another at so many of its points.
const CHECKPOINTS: usize = 32;

/// A route's shape, in the frame.
pub(crate) struct Outline {
    points: Vec<Event>,
    /// The length up to each.
    lengths: Vec<f64>,
}

fn distance(a: &Event, b: &Event) -> f64 {
    (0..4).map(|k| (a[k] - b[k]).powi(2)).sum::<f64>().sqrt()
}

impl Outline {
    /// From points of the frame, each with its time in the frame.
    pub fn new(world: &World, points: impl Iterator<Item = (Point, f64)>) -> Self {
        let weight = if world.problem.moves() { TIME_AS_LENGTH } else { 0.0 };
        let points: Vec<Event> = points.map(|(point, time)| event(point, weight * time)).collect();
        let mut lengths = vec![0.0; points.len()];
        (1..points.len()).for_each(|i| lengths[i] = lengths[i - 1] + distance(&points[i - 1], &points[i]));
        Self { points, lengths }
    }

    pub fn of(world: &World, path: &Path) -> Self {
        let pace = world.problem.top_speed() / world.problem.domain.diagonal();
        Self::new(world, path.x.iter().zip(&path.t).map(|(x, t)| (world.walls.frame.enter(*x), t * pace)))
    }

    /// The part from point `first` on, or its last point.
    pub fn from(&self, first: usize) -> Self {
        let first = first.min(self.points.len() - 1);
        Self { points: self.points[first..].to_vec(), lengths: self.lengths[first..].to_vec() }
    }

    /// Its first point alone.
    pub fn head(&self) -> Self {
        Self { points: vec![self.points[0]], lengths: vec![0.0] }
    }

    /// How far this route ever gets from `other`, as a share of the diagonal. Infinite if a wall lies between them
    /// where they are more than `blur` apart.
    pub fn separation(&self, other: &Self, world: &World, blur: f64) -> f64 {
        let (mut farthest, mut leg) = (0.0f64, 0);
        for x in self.points.iter().step_by(self.points.len().div_ceil(CHECKPOINTS)) {
            let (gap, near) = other.nearest(x, farthest.min(blur), &mut leg);
            if gap > blur && !world.walls.is_clear_in_frame([x[0], x[1], x[2]], [near[0], near[1], near[2]]) {
                return f64::INFINITY;
            }
            farthest = farthest.max(gap);
        }
        farthest
    }

    /// The distance from `x` to the route, and the nearest point; or any that is within `enough`. The search begins at
    /// `leg`, and leaves it at the one found.
    fn nearest(&self, x: &Event, enough: f64, leg: &mut usize) -> (f64, Event) {
        let (mut best, last) = ((f64::INFINITY, self.points[0]), self.points.len() - 1);
        // No part of the route between these lengths can be nearer than the best.
        let mut ruled_out = [f64::INFINITY; 2];
        for number in (*leg..last.max(1)).chain((0..*leg).rev()) {
            let next = last.min(number + 1);
            if ruled_out[0] <= self.lengths[number] && self.lengths[next] <= ruled_out[1] {
                continue;
            }
            let (from, to) = (&self.points[number], &self.points[next]);
            let along = |of: &Event| (0..4).map(|k| (of[k] - from[k]) * (to[k] - from[k])).sum::<f64>();
            let share = (along(x) / along(to).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            let near: Event = from_fn(|k| from[k] + share * (to[k] - from[k]));
            let gap = distance(&near, x);
            if gap < best.0 {
                (best, *leg) = ((gap, near), number);
                if gap <= enough {
                    break;
                }
            }
            ruled_out = [self.lengths[number] - (gap - best.0), self.lengths[next] + (gap - best.0)];
        }
        best
    }
}
