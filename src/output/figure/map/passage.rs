//! When, and how deep, the vehicle passes each part of a map.

use crate::Route;
use crate::model::problem::Problem;
use crate::model::space::Point;
use crate::output::outcome::{position_at, transit};

/// Evenly timed along each route: enough to follow a tide through a few days.
const SAMPLES_PER_ROUTE: u32 = 96;
/// The time that a map takes grows with its routes, so only the first few count.
const MOST_ROUTES: usize = 3;

pub(super) struct Passage {
    /// Each position and its time.
    samples: Vec<(Point, f64)>,
    /// Domain diagonals in one unit of the first two coordinates.
    scale: [f64; 2],
}

impl Passage {
    pub fn new<'a>(problem: &Problem, routes: impl Iterator<Item = &'a Route>) -> Self {
        let domain = &problem.domain;
        let mut samples = Vec::new();
        for route in
            routes.take(MOST_ROUTES).filter(|route| !route.t.is_empty() && (problem.moves() || domain.has_depth()))
        {
            let times =
                (0..=SAMPLES_PER_ROUTE).map(|step| transit(route) * f64::from(step) / f64::from(SAMPLES_PER_ROUTE));
            samples.extend(times.map(|t| (position_at(route, t), t)));
        }
        if samples.is_empty() {
            samples.push((problem.start, 0.0));
        }
        let metric = domain.coordinates.metric(domain.center());
        Self { samples, scale: [0, 1].map(|k| metric[k] / domain.diagonal()) }
    }

    /// Whether the time or the depth differs from place to place.
    pub fn has_route(&self) -> bool {
        self.samples.len() > 1
    }

    /// The time and the third coordinate of the nearest part of a route, blended so that they have no seams.
    pub fn near(&self, x: Point) -> (f64, f64) {
        const NEAREST_SQUARED: f64 = 1e-8;
        let [mut total, mut time, mut third] = [0.0; 3];
        for (at, t) in &self.samples {
            let [east, north] = [0, 1].map(|k| (x[k] - at[k]) * self.scale[k]);
            let weight = (east * east + north * north + NEAREST_SQUARED).powi(-4);
            (total, time, third) = (total + weight, time + weight * t, third + weight * at[2]);
        }
        (time / total, third / total)
    }
}
