//! Trying the other side of an eye.
//!
//! An eye parts two basins as an obstacle does. The rough polish rounds it off, and so can leave a route that
//! passes close by on the side where the swirl is against it.

use super::draft::Draft;
use super::medium::Medium;

/// As shares of the diagonal: a route this near an eye may be on the wrong side, and is tried that far beyond it.
const NEAR: f64 = 0.025;
const BEYOND: f64 = 0.003;
/// The route is moved over this many times the distance that it moves by.
const SPREAD: f64 = 5.0;

impl Draft {
    /// For each eye that it passes closely against the swirl, the draft bent over to the other side.
    pub(super) fn across_eyes<'a>(&'a self, medium: &'a Medium) -> impl Iterator<Item = Self> + 'a {
        let (points, last) = (&self.points, self.legs.len());
        medium.world.eyes.iter().filter_map(move |eye| {
            let (problem, center) = (&medium.world.problem, medium.world.walls.frame.enter(eye.center));
            let range = |point: usize| (points[point][0] - center[0]).hypot(points[point][1] - center[1]);
            let nearest = (1..last).min_by(|a, b| range(*a).total_cmp(&range(*b)))?;
            let (x, t) = (medium.position(points[nearest]), points[nearest][3] * medium.time_unit);
            let (current, background) = (problem.velocity(x, t), eye.background(problem, x, t));
            let push = |k: usize| (current[k] - background[k]) * (points[nearest + 1][k] - points[nearest - 1][k]);
            let gap = range(nearest);
            if push(0) + push(1) >= 0.0 || !(0.5 * self.legs[nearest].size.min(BEYOND)..NEAR).contains(&gap) {
                return None;
            }
            let (mut bent, shift) = (self.clone(), gap + BEYOND);
            for point in &mut bent.points[1..last] {
                let away = (point[0] - points[nearest][0]).hypot(point[1] - points[nearest][1]) / (SPREAD * shift);
                (0..2).for_each(|k| point[k] += (center[k] - points[nearest][k]) * shift / gap * (-away * away).exp());
            }
            Some(bent)
        })
    }
}
