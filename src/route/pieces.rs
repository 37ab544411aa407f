//! A straight leg cut into pieces of nearly uniform current, each timed in closed form.

use super::path::{Path, piece_length, pieces_worth, through_water};
use crate::model::problem::Problem;
use crate::model::space::{Point, lerp, norm, sub};

/// A piece is halved while the current changes along it by more than this share of the top speed.
const EVEN_CURRENT: f64 = 0.02;
const MOST_HALVINGS: u32 = 6;
/// In a moving sea a piece's time and its current depend on each other. So many passes settle both.
const RETIMINGS: usize = 4;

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

/// The leg from `a` to `b`, flown at full speed from the time `t`.
pub(crate) fn pieces(problem: &Problem, a: Point, b: Point, t: f64) -> Vec<Piece> {
    let mut cutter = Cutter { problem, longest: piece_length(problem), t, pieces: Vec::new() };
    let count = pieces_worth(problem, a, b, 0.0, cutter.longest).ceil().max(1.0) as usize;
    let at = |i: usize| if i == count { b } else { lerp(a, b, i as f64 / count as f64) };
    (0..count).for_each(|i| cutter.cut(at(i), at(i + 1), MOST_HALVINGS));
    cutter.pieces
}

struct Cutter<'a> {
    problem: &'a Problem,
    longest: f64,
    /// When the next piece begins.
    t: f64,
    pieces: Vec<Piece>,
}

impl Cutter<'_> {
    fn cut(&mut self, a: Point, b: Point, halvings: u32) {
        let (problem, speed) = (self.problem, self.problem.top_speed());
        let passes = if problem.moves() { RETIMINGS } else { 0 };
        let piece = (0..passes).fold(self.timed(a, b, 0.0), |piece, _| self.timed(a, b, piece.least));
        let change = norm(sub(problem.current(a, self.t), problem.current(b, self.t + piece.least))) / speed;
        let swum = piece.least * speed / self.longest;
        // A change matters in proportion to the time spent in it, which ends the halving at a jump.
        if halvings > 0 && (swum > 1.0 || (change > EVEN_CURRENT && change * swum > EVEN_CURRENT / 2.0)) {
            let middle = lerp(a, b, 0.5);
            self.cut(a, middle, halvings - 1);
            self.cut(middle, b, halvings - 1);
        } else {
            self.t += piece.least;
            self.pieces.push(piece);
        }
    }

    /// The piece, in the current that it would meet if it took `duration`.
    fn timed(&self, a: Point, end: Point, duration: f64) -> Piece {
        let (problem, speeds) = (self.problem, self.problem.speeds());
        let offset = problem.domain.coordinates.offset(a, end);
        let current = problem.mean_current(a, end, [self.t, self.t + duration]);
        if let Some((least, most)) = speeds.time_window(offset, current) {
            return Piece { end, least, most, shortfall: 0.0 };
        }
        let (time, shortfall) = speeds.closest_approach(offset, current);
        Piece { end, least: time, most: time, shortfall }
    }
}

/// `waypoints` flown at full speed, or the number of the first leg that cannot be, and where it fails.
pub(crate) fn at_full_speed(problem: &Problem, waypoints: &[Point]) -> Result<Path, (usize, Point)> {
    let mut path = Path::starting_at(waypoints[0]);
    for (leg, ends) in waypoints.windows(2).enumerate().filter(|(_, ends)| ends[0] != ends[1]) {
        for piece in pieces(problem, ends[0], ends[1], path.transit()) {
            if piece.shortfall > 0.0 {
                return Err((leg, piece.end));
            }
            path.push(piece.least, piece.end);
        }
    }
    Ok(path)
}

/// For each leg, how much farther than top speed allows the vehicle would have to go through the water.
/// Not a number where the current is not.
pub(crate) fn overspeeds(problem: &Problem, path: &Path) -> Vec<f64> {
    let (speeds, piece) = (problem.speeds(), piece_length(problem));
    let leg = |(a, b, [began, ended]): (Point, Point, [f64; 2])| {
        let count = pieces_worth(problem, a, b, ended - began, piece).ceil().max(1.0);
        let excess = |piece: usize| {
            let shares = [piece, piece + 1].map(|end| end as f64 / count);
            let ([from, to], times) = (shares.map(|s| lerp(a, b, s)), shares.map(|s| began + s * (ended - began)));
            let swum = through_water(problem, from, to, times);
            (speeds.effort(swum) - speeds.top * (times[1] - times[0])).max(0.0) + 0.0 * norm(swum)
        };
        (0..count as usize).map(excess).sum()
    };
    path.timed_legs().map(leg).collect()
}
