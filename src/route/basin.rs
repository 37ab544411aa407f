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
        let gap = |x: &Event| {
            let on_leg = |ends: &[Event]| -> Event {
                let along = |of: &Event| (0..4).map(|k| (of[k] - ends[0][k]) * (ends[1][k] - ends[0][k])).sum::<f64>();
                let share = (along(x) / along(&ends[1]).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
                from_fn(|k| ends[0][k] + share * (ends[1][k] - ends[0][k]))
            };
            let measured = |near: Event| ((0..4).map(|k| (near[k] - x[k]).powi(2)).sum::<f64>(), near);
            let (squared, near) = (other.0.windows(2).map(on_leg).map(measured))
                .fold(measured(other.0[0]), |best, gap| if gap.0 < best.0 { gap } else { best });
            let is_walled = || !world.walls.is_clear_in_frame([x[0], x[1], x[2]], [near[0], near[1], near[2]]);
            if squared.sqrt() > blur && is_walled() { f64::INFINITY } else { squared.sqrt() }
        };
        self.0.iter().step_by(self.0.len().div_ceil(CHECKPOINTS)).map(gap).fold(0.0, f64::max)
    }
}
