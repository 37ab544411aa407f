//! Circling the eye of a vortex that is too strong to wait in or to cross.
//!
//! The best route then spirals into the very centre and turns there infinitely fast. The polish rounds the centre
//! off and plans a plain wait; here that becomes as many small circles as fill the same time.

use super::fly::pieces;
use super::path::Path;
use crate::model::problem::Problem;
use crate::model::space::{Point, lerp, norm};
use std::f64::consts::TAU;

/// The circle's radius, as a share of the domain's diagonal, unless it would take more turns than this.
const RADIUS: f64 = 1e-3;
const MOST_TURNS: f64 = 100.0;
const SIDES: f64 = 16.0;
/// The share of its top speed with which the vehicle stems the current, which leaves some for steering.
const BRAKING: f64 = 0.7;
const MOST_EYES: usize = 8;

/// Replaces each short stretch of `plan` that the current makes impossible by circles round it.
pub(super) fn circle_eyes(problem: &Problem, plan: &mut Path) {
    let (coordinates, speed) = (problem.domain.coordinates, problem.top_speed());
    let radius = RADIUS * problem.domain.diagonal();
    let mut eyes: Vec<Point> = Vec::new();
    while eyes.len() < MOST_EYES {
        // The length through the water that a leg lacks, to be flown at all or to last as planned.
        let lack = |(a, b, duration): (Point, Point, f64)| {
            let is_new = eyes.iter().all(|eye| coordinates.distance(*eye, a) > 5.0 * radius);
            if !is_new || coordinates.distance(a, b) > radius || norm(problem.current(a, 0.0)) < speed {
                return 0.0;
            }
            let (most, shortfall) = pieces(problem, a, b)
                .iter()
                .fold((0.0, 0.0), |sum, piece| (sum.0 + piece.most, sum.1 + piece.shortfall));
            shortfall + speed * (duration - most).max(0.0)
        };
        let worst = plan.legs().map(lack).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((leg, _)) = worst.filter(|(_, lack)| *lack > 0.01 * radius) else { return };
        eyes.push(lerp(plan.x[leg], plan.x[leg + 1], 0.5));
        let wait = plan.t[leg + 1] - plan.t[leg];
        let slowest = norm(problem.current(plan.x[leg], 0.0)) - BRAKING * speed;
        circle(problem, plan, leg, radius.max(wait * slowest / (TAU * MOST_TURNS)));
    }
}

/// Replaces the part of `plan` within `radius` of the middle of `leg`, if the current there goes round it.
fn circle(problem: &Problem, plan: &mut Path, leg: usize, radius: f64) -> Option<()> {
    let (coordinates, eye) = (problem.domain.coordinates, lerp(plan.x[leg], plan.x[leg + 1], 0.5));
    let polar = |point: usize| {
        let [east, north, _] = coordinates.offset(eye, plan.x[point]);
        (east.hypot(north), north.atan2(east))
    };
    let first = (0..=leg).rev().find(|&point| polar(point).0 >= radius)?;
    let last = (leg + 1..plan.x.len()).find(|&point| polar(point).0 >= radius)?;
    let ((inward, from), (outward, to)) = (polar(first), polar(last));
    let at = |range: f64, bearing: f64| coordinates.displaced(eye, [range * bearing.cos(), range * bearing.sin(), 0.0]);
    let swirl = |bearing: f64| {
        let [east, north, _] = problem.current(at(inward, bearing), 0.0);
        north * bearing.cos() - east * bearing.sin()
    };
    let swirl = Some(swirl(from)).filter(|here| here * swirl(from + TAU / 2.0) > 0.0)?;

    let (began, duration) = (plan.t[first], plan.t[last] - plan.t[first]);
    let least_sweep = duration * (swirl.abs() - BRAKING * problem.top_speed()) / inward.midpoint(outward);
    let direct = ((to - from) * swirl.signum()).rem_euclid(TAU);
    let sweep = direct + TAU * ((least_sweep - direct) / TAU).ceil().max(0.0);
    let sides = (sweep / TAU * SIDES).ceil() as usize;
    let shares = (1..sides).map(|side| side as f64 / sides as f64);
    let corner = |share: f64| {
        let [x, y, _] = at(inward + share * (outward - inward), from + share * sweep * swirl.signum());
        problem.domain.clamp([x, y, lerp(plan.x[first], plan.x[last], share)[2]])
    };
    let corners: Vec<Point> = shares.clone().map(corner).collect();
    plan.x.splice(first + 1..last, corners);
    plan.t.splice(first + 1..last, shares.map(|share| began + share * duration));
    Some(())
}
