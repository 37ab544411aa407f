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
pub(crate) struct Outline(Vec<Event>);

impl Outline {
    /// From points of the frame, each with its time in the frame.
    pub fn new(world: &World, points: impl Iterator<Item = (Point, f64)>) -> Self {
        let weight = if world.problem.moves() { TIME_AS_LENGTH } else { 0.0 };
        Self(points.map(|(point, time)| event(point, weight * time)).collect())
    }

    pub fn of(world: &World, path: &Path) -> Self {
        let pace = world.problem.top_speed() / world.problem.domain.diagonal();
        Self::new(world, path.x.iter().zip(&path.t).map(|(x, t)| (world.walls.frame.enter(*x), t * pace)))
    }

    /// The part from point `first` on, or its last point.
    pub fn from(&self, first: usize) -> Self {
        Self(self.0[first.min(self.0.len() - 1)..].to_vec())
    }

    /// Its first point alone.
    pub fn head(&self) -> Self {
        Self(self.0[..1].to_vec())
    }

    /// How far this route ever gets from `other`, as a share of the diagonal. Infinite if a wall lies between them
    /// where they are more than `blur` apart.
    pub fn separation(&self, other: &Self, world: &World, blur: f64) -> f64 {
        let (mut farthest, mut leg) = (0.0f64, 0);
        for x in self.0.iter().step_by(self.0.len().div_ceil(CHECKPOINTS)) {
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
        let (mut best, last) = ((f64::INFINITY, self.0[0]), self.0.len() - 1);
        for number in (*leg..last.max(1)).chain((0..*leg).rev()) {
            let (from, to) = (&self.0[number], &self.0[last.min(number + 1)]);
            let along = |of: &Event| (0..4).map(|k| (of[k] - from[k]) * (to[k] - from[k])).sum::<f64>();
            let share = (along(x) / along(to).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            let near: Event = from_fn(|k| from[k] + share * (to[k] - from[k]));
            let squared = (0..4).map(|k| (near[k] - x[k]).powi(2)).sum::<f64>();
            if squared < best.0 {
                (best, *leg) = ((squared, near), number);
                if squared <= enough * enough {
                    break;
                }
            }
        }
        (best.0.sqrt(), best.1)
    }
}
