//! Timing a polyline so that the vehicle can really fly it.

use super::orbit::circle_eyes;
use super::path::{Path, piece_length};
use crate::model::problem::Problem;
use crate::model::space::{Point, lerp, norm, scale, sub};
use crate::model::walls::Walls;
use crate::model::zermelo::{closest_approach, time_window};
use std::f64::consts::TAU;

/// A piece is halved while the current changes along it by more than this share of the top speed.
const EVEN_CURRENT: f64 = 0.02;
const MOST_HALVINGS: u32 = 6;

/// A stretch of a leg, short enough that the current along it is nearly uniform.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub end: Point,
    /// The shortest time that it can take.
    pub least: f64,
    /// The longest; finite only where the current outruns the vehicle.
    pub most: f64,
    /// The length through the water that the vehicle lacks at best. 0 if it can be flown.
    pub shortfall: f64,
}

/// The straight leg from `a` to `b`, cut into pieces.
pub(crate) fn pieces(problem: &Problem, a: Point, b: Point) -> Vec<Piece> {
    let longest = piece_length(problem);
    let count = (problem.domain.coordinates.distance(a, b) / longest).ceil().max(1.0) as usize;
    let at = |i: usize| if i == count { b } else { lerp(a, b, i as f64 / count as f64) };
    let mut pieces = Vec::new();
    for i in 0..count {
        halve(problem, at(i), at(i + 1), longest, MOST_HALVINGS, &mut pieces);
    }
    pieces
}

fn halve(problem: &Problem, a: Point, b: Point, longest: f64, halvings: u32, pieces: &mut Vec<Piece>) {
    let speed = problem.top_speed();
    let piece = piece(problem, a, b);
    let change = norm(sub(problem.current(a, 0.0), problem.current(b, 0.0))) / speed;
    let through_water = piece.least * speed / longest;
    // A change matters in proportion to the time spent in it, which ends the halving at a jump.
    if halvings > 0 && (through_water > 1.0 || (change > EVEN_CURRENT && change * through_water > EVEN_CURRENT / 2.0)) {
        let middle = lerp(a, b, 0.5);
        halve(problem, a, middle, longest, halvings - 1, pieces);
        halve(problem, middle, b, longest, halvings - 1, pieces);
    } else {
        pieces.push(piece);
    }
}

fn piece(problem: &Problem, a: Point, end: Point) -> Piece {
    let (offset, current) = (problem.domain.coordinates.offset(a, end), problem.mean_current(a, end, [0.0; 2]));
    let speed = problem.top_speed();
    if let Some((least, most)) = time_window(offset, current, speed) {
        return Piece { end, least, most, shortfall: 0.0 };
    }
    let (time, shortfall) = closest_approach(offset, current, speed);
    Piece { end, least: time, most: time, shortfall }
}

/// `waypoints` flown at full speed, or the number of the first leg that cannot be, and where it fails.
pub(crate) fn at_full_speed(problem: &Problem, waypoints: &[Point]) -> Result<Path, (usize, Point)> {
    let mut path = Path::starting_at(waypoints[0]);
    for (leg, ends) in waypoints.windows(2).enumerate().filter(|(_, ends)| ends[0] != ends[1]) {
        for piece in pieces(problem, ends[0], ends[1]) {
            if piece.shortfall > 0.0 {
                return Err((leg, piece.end));
            }
            path.push(piece.least, piece.end);
        }
    }
    Ok(path)
}

/// How [`fly`] times a plan.
#[derive(Clone, Copy)]
pub(crate) enum Timing {
    FullSpeed,
    /// Each leg takes its planned time if it can, and any time in hand is given up to meet the deadline.
    AsPlanned {
        deadline: Option<f64>,
    },
}

/// `plan`, ended exactly where it reaches the target and timed in the true current. It may miss the deadline.
/// `None` if it cannot be flown.
pub(crate) fn fly(problem: &Problem, walls: &Walls, mut plan: Path, timing: Timing) -> Option<Path> {
    /// The share of the length through the water that may be lacking, for a route that skirts what is possible.
    const MOST_SHORTFALL: f64 = 1e-4;
    end_on_target(problem, walls, &mut plan);
    circle_eyes(problem, &mut plan);
    if !plan.legs().all(|(a, b, _)| walls.is_clear(a, b)) {
        return None;
    }
    // Each piece, with the time that it has in hand.
    let mut timed: Vec<(Piece, f64)> = Vec::new();
    for (a, b, duration) in plan.legs() {
        let pieces = pieces(problem, a, b);
        let least: f64 = pieces.iter().map(|piece| piece.least).sum();
        let share = |piece: &Piece| if least > 0.0 { piece.least / least } else { 1.0 / pieces.len() as f64 };
        let in_hand = |piece: &Piece| ((duration - least).max(0.0) * share(piece)).min(piece.most - piece.least);
        timed.extend(pieces.iter().map(|piece| (*piece, in_hand(piece))));
    }
    let total = |part: fn(&(Piece, f64)) -> f64| timed.iter().map(part).sum::<f64>();
    let (least, in_hand) = (total(|(piece, _)| piece.least), total(|(_, in_hand)| *in_hand));
    let kept = match timing {
        Timing::FullSpeed => 0.0,
        Timing::AsPlanned { deadline: Some(deadline) } if in_hand > 0.0 => {
            ((deadline * (1.0 - 1e-12) - least) / in_hand).clamp(0.0, 1.0)
        }
        Timing::AsPlanned { .. } => 1.0,
    };
    let mut path = Path::starting_at(plan.x[0]);
    timed.iter().for_each(|(piece, in_hand)| path.push(piece.least + kept * in_hand, piece.end));
    let shortfall = total(|(piece, _)| piece.shortfall);
    (shortfall <= MOST_SHORTFALL * problem.top_speed() * path.transit()).then_some(path)
}

/// Cuts `plan` where it first enters the target, or adds what it lacks to get there.
fn end_on_target(problem: &Problem, walls: &Walls, plan: &mut Path) {
    let target = problem.target;
    let entered = plan.x.iter().position(|x| target.radius > 0.0 && problem.distance_to_target(*x) <= 0.0);
    let last = entered.unwrap_or(plan.x.len() - 1).max(1);
    plan.x.truncate(last + 1);
    plan.t.truncate(last + 1);
    let rim = |mut outside: Point, mut inside: Point| {
        for _ in 0..60 {
            let middle = lerp(outside, inside, 0.5);
            *(if problem.distance_to_target(middle) > 0.0 { &mut outside } else { &mut inside }) = middle;
        }
        inside
    };
    let (before, end) = (plan.x[last - 1], plan.x[last]);
    if entered.is_some() {
        plan.x[last] = rim(before, end);
        let share = norm(sub(plan.x[last], before)) / norm(sub(end, before)).max(f64::MIN_POSITIVE);
        plan.t[last] = plan.t[last - 1] + share * (plan.t[last] - plan.t[last - 1]);
    } else {
        let nearest = rim(end, problem.domain.clamp(target.center));
        match (!walls.is_clear(before, nearest)).then(|| way_in(problem, walls, end)).flatten() {
            Some(inside) => plan.push(0.0, rim(end, inside)),
            None => plan.x[last] = nearest,
        }
    }
}

/// A point of the target that is near `x` and in sight of it, for when a coast lies between `x` and the centre.
fn way_in(problem: &Problem, walls: &Walls, x: Point) -> Option<Point> {
    const BEARINGS: u32 = 64;
    let gap = problem.distance_to_target(x);
    let around = |doublings: i32| {
        (0..BEARINGS).map(move |bearing| {
            let (north, east) = (TAU * f64::from(bearing) / f64::from(BEARINGS)).sin_cos();
            let offset = scale([east, north, 0.0], gap * 2f64.powi(doublings));
            problem.domain.clamp(problem.domain.coordinates.displaced(x, offset))
        })
    };
    (1..6).flat_map(around).find(|&point| problem.distance_to_target(point) <= 0.0 && walls.is_clear(x, point))
}
