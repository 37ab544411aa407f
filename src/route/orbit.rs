//! Passing through an eye whose current is too strong to wait in, to cross, or to dive along.
//!
//! The best route then spirals into the very centre and turns there infinitely fast. The polish rounds the centre
//! off and plans a plain wait; here that becomes a spiral in, as many small circles as fill the same time, and a
//! spiral out.

use super::eyes::Eye;
use super::path::Path;
use super::pieces::{Piece, pieces};
use super::world::World;
use crate::model::problem::Problem;
use crate::model::space::{Point, lerp, norm};
use std::f64::consts::TAU;

/// The circles' radius, as a share of the domain's diagonal, unless it would take more turns than this.
const RADIUS: f64 = 1e-3;
const MOST_TURNS: f64 = 300.0;
const SIDES: f64 = 12.0;
/// The share of its top speed with which the vehicle stems the current, which leaves some for steering.
const BRAKING: f64 = 0.7;
/// The information is uneven round a turn if it varies by this share.
const UNEVEN: f64 = 0.02;
/// A stretch that lacks less than this share of the radius, through the water, is left as it is.
const NEGLIGIBLE_LACK: f64 = 0.01;
/// And so is one that is slower than planned by less than this many radii, as a mere crossing can be.
const NEGLIGIBLE_DELAY: f64 = 2.0;

/// Replaces each stretch of `plan` through an eye that the current makes impossible by circles round the eye.
pub(super) fn circle_eyes(world: &World, plan: &mut Path) {
    let problem = &world.problem;
    let (least_radius, speed) = (RADIUS * problem.domain.diagonal(), problem.top_speed());
    for eye in &world.eyes {
        let mut from = 0;
        while let Some([first, last]) = stretch_within(problem, plan, eye, least_radius, from) {
            // The lengths through the water that the legs lack: to be flown at all or to last as planned, and to be in time.
            let (mut lack, mut delay, points) = (0.0, -speed * (plan.t[last] - plan.t[first]), plan.x.len());
            for leg in first..last {
                let pieces = pieces(problem, plan.x[leg], plan.x[leg + 1], plan.t[leg]);
                let total = |part: fn(&Piece) -> f64| pieces.iter().map(part).sum::<f64>();
                let unfilled = (plan.t[leg + 1] - plan.t[leg] - total(|piece| piece.most)).max(0.0);
                lack += total(|piece| piece.shortfall) + speed * unfilled;
                delay += speed * total(|piece| piece.least);
            }
            if lack > NEGLIGIBLE_LACK * least_radius || delay > NEGLIGIBLE_DELAY * least_radius {
                let slowest = norm(problem.current(plan.x[first], plan.t[first])) - BRAKING * speed;
                let radius = least_radius.max((plan.t[last] - plan.t[first]) * slowest / (TAU * MOST_TURNS));
                let is_outside = |point: &usize| polar(problem, eye, plan.x[*point]).0 >= radius;
                let ends = [
                    (0..=first).rev().find(is_outside).unwrap_or(0),
                    (last..points).find(is_outside).unwrap_or(points - 1),
                ];
                circle(problem, plan, eye, ends, radius);
            }
            from = (last + plan.x.len()).saturating_sub(points).max(first + 1);
        }
    }
}

/// The range and the bearing of `x` from `eye`.
fn polar(problem: &Problem, eye: &Eye, x: Point) -> (f64, f64) {
    let [east, north, _] = problem.domain.coordinates.offset(eye.center, x);
    (east.hypot(north), north.atan2(east))
}

/// The points just before and just after the first run of points within `radius` of `eye`, after point `from`.
fn stretch_within(problem: &Problem, plan: &Path, eye: &Eye, radius: f64, from: usize) -> Option<[usize; 2]> {
    let is_inside = |point: &usize| polar(problem, eye, plan.x[*point]).0 < radius;
    let entered = (from + 1..plan.x.len()).find(is_inside)?;
    Some([entered - 1, (entered..plan.x.len()).find(|point| !is_inside(point)).unwrap_or(plan.x.len() - 1)])
}

/// Replaces the part of `plan` between two points by as few turns round `eye` as fill its time.
fn circle(problem: &Problem, plan: &mut Path, eye: &Eye, [first, last]: [usize; 2], radius: f64) {
    let [(inward, from), (outward, to)] = [first, last].map(|point| polar(problem, eye, plan.x[point]));
    let (began, duration) = (plan.t[first], plan.t[last] - plan.t[first]);
    let at = |range: f64, bearing: f64, share: f64| {
        let center = [eye.center[0], eye.center[1], lerp(plan.x[first], plan.x[last], share)[2]];
        problem
            .domain
            .clamp(problem.domain.coordinates.displaced(center, [range * bearing.cos(), range * bearing.sin(), 0.0]))
    };
    let swirl = |bearing: f64| {
        let [east, north, _] = problem.current(at(radius, bearing, 0.5), began + duration / 2.0);
        north * bearing.cos() - east * bearing.sin()
    };
    let (sense, speed) = ((swirl(0.0) + swirl(TAU / 2.0)).signum(), problem.top_speed());
    let information = |bearing: f64| problem.water(at(radius, bearing, 0.5), began + duration / 2.0).information_rate;
    let around = (0..SIDES as usize).map(|side| information(TAU * side as f64 / SIDES));
    let (poorest, richest) = around.fold((f64::INFINITY, 0.0f64), |(low, high), rate| (low.min(rate), high.max(rate)));
    // The vehicle hurries through the half of each turn where it learns less: 1 there, and 0 in the other.
    let dullness = |bearing: f64| match richest - poorest {
        spread if spread > UNEVEN * richest => (1.5 - 2.0 * (information(bearing) - poorest) / spread).clamp(0.0, 1.0),
        _ => 0.0,
    };
    // The time that a sweep takes when the vehicle stems the current with `braking` of its speed.
    let corners = |sweep: f64, braking: f64| {
        let sides = (sweep / TAU * SIDES).ceil().max(1.0) as usize;
        (1..=sides).scan(0.0, move |time, side| {
            let [middle, end] = [side as f64 - 0.5, side as f64].map(|side| side / sides as f64);
            let range = |share: f64| inward + share * (outward - inward);
            let bearing = from + middle * sweep * sense;
            let braking = braking * (1.0 - 2.0 * dullness(bearing) * f64::from(braking > 0.0));
            let pace = (sense * swirl(bearing) - braking * speed).max(1e-3 * speed);
            *time += range(middle) * sweep / sides as f64 / pace;
            Some((*time, at(range(end), from + end * sweep * sense, end)))
        })
    };
    let lasts = |sweep: f64, braking: f64| corners(sweep, braking).last().map_or(0.0, |(time, _)| time);
    // Where the limit is a ball, diving takes its share of the speed.
    let dive = problem.domain.coordinates.offset(plan.x[first], plan.x[last])[2] / (speed * duration);
    let most = BRAKING * problem.vertical_speed.map_or((1.0 - dive * dive).max(0.0).sqrt(), |_| 1.0);
    let direct = ((to - from) * sense).rem_euclid(TAU);
    let sweep = direct + TAU * ((duration - lasts(direct, most)) / lasts(TAU, most)).ceil().max(0.0);
    let (mut gentle, mut firm) = (-1.0, most);
    for _ in 0..12 {
        let braking = f64::midpoint(gentle, firm);
        *(if lasts(sweep, braking) < duration { &mut gentle } else { &mut firm }) = braking;
    }
    let (times, points): (Vec<f64>, Vec<Point>) = corners(sweep, firm).unzip();
    let (inner, fit) = (times.len() - 1, duration / times[times.len() - 1]);
    plan.x.splice(first + 1..last.max(first + 1), points[..inner].to_vec());
    plan.t.splice(first + 1..last.max(first + 1), times[..inner].iter().map(|time| began + time * fit));
}
