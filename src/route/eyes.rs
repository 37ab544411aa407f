//! Finding the eyes of a current: points that it circles at a speed that does not fall to zero.
//!
//! The best route often waits in one. The current jumps there, so the polish must round it off, and a vehicle that
//! the current outruns must circle it. They are found from the velocities alone, whatever kind of flow gives them.

use crate::model::problem::Problem;
use crate::model::space::{Point, add, lerp, neighbour_steps, scale};
use std::array::from_fn;
use std::f64::consts::FRAC_1_SQRT_2;

/// Cells along each side of the search. A narrower vortex is too narrow for the default grid too.
const CELLS: usize = 64;
/// A swirl below this share of the vehicle's speed is no trouble to the polish.
const LEAST_SWIRL: f64 = 0.03;
/// As shares of the diagonal: a swirl that lasts down to the first radius is an eye's, and it is placed to the second.
const RADII: [f64; 2] = [2e-4, 1e-8];
/// Bounds the search in a current that is noise.
const MOST_CANDIDATES: usize = 64;
const RING: [[f64; 2]; 4] = [[1.0, 0.0], [FRAC_1_SQRT_2, FRAC_1_SQRT_2], [0.0, 1.0], [-FRAC_1_SQRT_2, FRAC_1_SQRT_2]];

/// Upright in three dimensions, and fixed in time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Eye {
    pub center: Point,
    /// The least radius at which the current is known to go round it.
    pub radius: f64,
}

impl Eye {
    pub fn is_afloat(&self, problem: &Problem) -> bool {
        let domain = &problem.domain;
        let column = [domain.min, domain.center(), domain.max].map(|x| [self.center[0], self.center[1], x[2]]);
        column.into_iter().any(|x| domain.contains(x) && !problem.is_blocked(x))
    }

    /// The current that the swirl is added to, in the scenario's unit, at the depth of `x`.
    pub fn background(&self, problem: &Problem, x: Point, t: f64) -> Point {
        let step = self.radius / problem.domain.coordinates.metric(self.center)[0];
        let [east, west] = [step, -step].map(|by| problem.velocity([self.center[0] + by, self.center[1], x[2]], t));
        lerp(east, west, 0.5)
    }
}

/// The anticlockwise speed on four diameters of a circle, as a share of the vehicle's. A uniform current cancels.
fn swirls(problem: &Problem, center: Point, radius: f64, t: f64) -> [f64; 4] {
    let metric = problem.domain.coordinates.metric(center);
    RING.map(|[east, north]| {
        let step = [radius * east / metric[0], radius * north / metric[1], 0.0];
        let [ahead, behind] = [1.0, -1.0].map(|side| problem.velocity(add(center, scale(step, side)), t));
        (east * (ahead[1] - behind[1]) - north * (ahead[0] - behind[0])) / (2.0 * problem.speed)
    })
}

pub(super) fn find(problem: &Problem, until: f64) -> Vec<Eye> {
    // A gridded current is continuous.
    if problem.flows.iter().all(|part| part.forecast.is_some()) {
        return Vec::new();
    }
    let domain = &problem.domain;
    let at = |i: f64, j: f64| -> Point {
        from_fn(|k| domain.min[k] + [i / CELLS as f64, j / CELLS as f64, 0.5][k] * (domain.max[k] - domain.min[k]))
    };
    let velocity = |node: usize| problem.velocity(at((node % (CELLS + 1)) as f64, (node / (CELLS + 1)) as f64), 0.0);
    let nodes: Vec<Point> = (0..(CELLS + 1).pow(2)).map(velocity).collect();
    let circulation = |cell: usize| {
        let first = cell + cell / CELLS;
        let [a, b, c, d] = [first, first + 1, first + CELLS + 2, first + CELLS + 1].map(|node| nodes[node]);
        ((a[0] + b[0] - c[0] - d[0] + b[1] + c[1] - a[1] - d[1]) / (8.0 * problem.speed)).abs()
    };
    let strengths: Vec<f64> = (0..CELLS * CELLS).map(circulation).collect();
    let is_peak = |&cell: &usize| {
        let is_weaker = |step: Point| {
            let other = cell.wrapping_add_signed(step[0] as isize + step[1] as isize * CELLS as isize);
            strengths.get(other).is_none_or(|strength| (*strength, other) <= (strengths[cell], cell))
        };
        strengths[cell] > LEAST_SWIRL && neighbour_steps(2).all(is_weaker)
    };
    let mut peaks: Vec<usize> = (0..CELLS * CELLS).filter(is_peak).collect();
    peaks.sort_by(|a, b| strengths[*b].total_cmp(&strengths[*a]));
    let radius = 1.5 * domain.diagonal() / CELLS as f64;
    let eye = |cell: usize| closed_in(problem, at((cell % CELLS) as f64 + 0.5, (cell / CELLS) as f64 + 0.5), radius);
    let stays = |eye: &Eye| !problem.moves() || goes_round(swirls(problem, eye.center, eye.radius, 0.37 * until));
    let mut eyes: Vec<Eye> = Vec::new();
    for eye in peaks.into_iter().take(MOST_CANDIDATES).filter_map(eye).filter(stays) {
        if eyes.iter().all(|other| domain.coordinates.distance(other.center, eye.center) > RADII[0] * domain.diagonal())
        {
            eyes.push(eye);
        }
    }
    eyes
}

/// Whether the swirl is about the same all round, which that of a front is not.
fn goes_round(swirls: [f64; 4]) -> bool {
    let mean = swirls.iter().sum::<f64>() / 4.0;
    mean.abs() > LEAST_SWIRL && swirls.iter().all(|swirl| (swirl - mean).abs() < 0.4 * mean.abs())
}

/// Shrinks a circle onto the eye inside it, if there is one. The swirl is strongest on a circle centred on the eye.
fn closed_in(problem: &Problem, mut center: Point, mut radius: f64) -> Option<Eye> {
    let (diagonal, metric) = (problem.domain.diagonal(), problem.domain.coordinates.metric(center));
    let (mut eye, mut strongest) = (None, 0.0f64);
    while radius > RADII[1] * diagonal {
        let moved = |step: Point| -> Point { from_fn(|k| center[k] + 0.4 * radius * step[k] / metric[k]) };
        let strength = |x: Point| ((swirls(problem, x, radius, 0.0).iter().sum::<f64>() / 4.0).abs(), x);
        let (swirl, best) = neighbour_steps(2).map(moved).map(strength).max_by(|a, b| a.0.total_cmp(&b.0))?;
        if !(LEAST_SWIRL.max(0.7 * strongest)..).contains(&swirl) {
            break;
        }
        if radius < RADII[0] * diagonal && goes_round(swirls(problem, best, radius, 0.0)) {
            eye = Some(Eye { center: best, radius: 8.0 * radius });
        }
        (center, radius, strongest) = (best, 0.55 * radius, strongest.max(swirl));
    }
    eye
}
