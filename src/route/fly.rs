//! Timing a polyline so that the vehicle can really fly it.

use super::path::{Path, piece_length};
use crate::model::problem::Problem;
use crate::model::space::{Point, lerp, norm, sub};
use crate::model::zermelo::{closest_approach, time_window};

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
    let change = norm(sub(problem.current(a), problem.current(b))) / speed;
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
    let (offset, current) = (problem.domain.coordinates.offset(a, end), problem.mean_current(a, end));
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
