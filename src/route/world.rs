//! A problem with what has been found out about it off the grid: its walls, its eyes, and how fast its sea changes.

use super::eyes::{self, Eye};
use crate::model::problem::Problem;
use crate::model::space::{Point, lerp, norm, sub};
use crate::model::walls::Walls;
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::Arc;

/// Over one [`tempo`](World::tempo), the current departs from a straight line in time by about this share of the
/// vehicle's speed. The grid's snapshots are that far apart, so a larger share makes `grid_value` less accurate.
const MOST_BEND: f64 = 0.03;
/// The probes of that, and how many of the worst are passed over, since a jump in time never straightens.
const PROBES: usize = 400;
const OUTLIERS: usize = 8;
/// The charted time is cut into at least and at most so many tempos.
const TEMPOS: [f64; 2] = [4.0, 2000.0];

#[derive(Clone)]
pub(crate) struct World {
    pub problem: Problem,
    pub walls: Arc<Walls>,
    pub eyes: Vec<Eye>,
    /// The time over which the current changes evenly. Infinite in a steady sea.
    pub tempo: f64,
    /// The time up to which the land is charted.
    pub charted: f64,
}

impl World {
    /// `problem` is charted up to `until`, and `walls` are its own.
    pub fn new(problem: Problem, walls: Arc<Walls>, until: f64) -> Self {
        let tempo = if problem.moves() { tempo(&problem, until) } else { f64::INFINITY };
        let charted = if problem.moves() { until } else { f64::INFINITY };
        Self { eyes: eyes::find(&problem, until), tempo, charted, problem, walls }
    }
}

fn tempo(problem: &Problem, until: f64) -> f64 {
    // Steps that fill the box and the time evenly, in whatever number they are taken.
    const STRIDES: [f64; 4] = [0.856_674_883_9, 0.733_891_856_6, 0.628_706_721_0, 0.538_597_257_2];
    let domain = &problem.domain;
    let is_even = |interval: f64| {
        let is_bent = |probe: &usize| {
            let share = |k: usize| (0.5 + *probe as f64 * STRIDES[k]).fract();
            let x: Point = from_fn(|k| domain.min[k] + share(k) * (domain.max[k] - domain.min[k]));
            let [first, middle, last] =
                [0.0, 0.5, 1.0].map(|part| problem.velocity(x, share(3) * (until - interval) + part * interval));
            norm(sub(lerp(first, last, 0.5), middle)) > MOST_BEND * problem.speed
        };
        (0..PROBES).into_par_iter().with_min_len(100).filter(is_bent).count() <= OUTLIERS
    };
    // From short to long, or a whole number of tides would pass for no change at all.
    let longer = std::iter::successors(Some(until / TEMPOS[1]), |interval| Some(1.5 * interval));
    let even = longer.take_while(|&interval| interval <= until / TEMPOS[0] && is_even(interval));
    even.last().unwrap_or(until / TEMPOS[1])
}
