//! Timing a polyline so that the vehicle can really fly it.

use super::landing::end_on_target;
use super::orbit::circle_eyes;
use super::path::Path;
use super::pieces::{Piece, overspeeds, pieces};
use super::world::World;
use crate::model::problem::Problem;

/// The share of the length through the water that may be lacking, for a route that skirts what is possible.
const MOST_SHORTFALL: f64 = 1e-4;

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
///
/// In a moving sea a change of time would change every later current, so the plan must be flyable as it stands.
pub(crate) fn fly(world: &World, mut plan: Path, timing: Timing) -> Option<Path> {
    let problem = &world.problem;
    end_on_target(world, &mut plan);
    circle_eyes(world, &mut plan);
    let (path, shortfall) =
        if problem.moves() { on_schedule(problem, plan, timing) } else { retimed(problem, &plan, timing) };
    let is_clear = || path.timed_legs().all(|(a, b, times)| world.walls.is_clear_at(a, b, times));
    (shortfall <= MOST_SHORTFALL * problem.top_speed() * path.transit() && is_clear()).then_some(path)
}

fn on_schedule(problem: &Problem, mut plan: Path, timing: Timing) -> (Path, f64) {
    if let Timing::AsPlanned { deadline: Some(deadline) } = timing
        && plan.transit() < deadline * (1.0 + 0.3 * MOST_SHORTFALL)
    {
        plan.hurry_to(deadline);
    }
    let shortfall = overspeeds(problem, &plan).iter().sum();
    (plan, shortfall)
}

fn retimed(problem: &Problem, plan: &Path, timing: Timing) -> (Path, f64) {
    // Each piece, with the time that it has in hand.
    let mut timed: Vec<(Piece, f64)> = Vec::new();
    for (a, b, duration) in plan.legs() {
        let pieces = pieces(problem, a, b, 0.0);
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
    (path, total(|(piece, _)| piece.shortfall))
}
