//! Seeds for the ways past a wall that the grid misjudges.
//!
//! The grid rounds a wall outwards by up to a cell, so it can misjudge a way round that is short of time, or that
//! stems a strong current, by more than any probe allows.

use super::descend::hurry_through;
use super::tuning::TUNING;
use crate::model::space::{Point, add, lerp, norm, sub};
use crate::model::walls::Wall;
use crate::route::eyes::Eye;
use crate::route::path::Path;
use crate::route::world::World;
use std::f64::consts::{PI, TAU};

/// A circle's centre lies this share of its radius behind the wall.
const BEHIND: f64 = 0.7;
/// The seed leaves the route, and joins it again, so many radii from the centre.
const PARTS_AT: f64 = 2.0;
const SIDES: f64 = 20.0;
/// The depths tried between a point and the top of the domain.
const RUNGS: u32 = 12;

/// `route`, led round the other side of each thing that it passes closely.
pub(super) fn other_sides(world: &World, route: &Path) -> Vec<Path> {
    if world.walls.all().is_empty() {
        return Vec::new();
    }
    [round_walls(world, route), by_eyes(world, route), Vec::from_iter(over_shoals(world, route))].concat()
}

/// `route`, raised above the steps of the sea floor that lie beside it, if it brushes one. A step holds a deep route off
/// a better line, and along its own line the best depth is still the deep one.
fn over_shoals(world: &World, route: &Path) -> Option<Path> {
    let (walls, domain) = (&world.walls, &world.problem.domain);
    (domain.is_geographic() && domain.dimensions == 3).then_some(())?;
    let is_hemmed = |x: Point, reach: f64| {
        let here = walls.frame.enter(x);
        let ways = [[reach, 0.0, 0.0], [-reach, 0.0, 0.0], [0.0, reach, 0.0], [0.0, -reach, 0.0]];
        ways.into_iter().any(|way| !walls.is_clear_in_frame(here, add(here, way)))
    };
    let raised = |x: Point, reach: f64| {
        let at = |rung: u32| lerp(x, [x[0], x[1], domain.min[2]], f64::from(rung) / f64::from(RUNGS));
        (0..=RUNGS).map(at).find(|x| !is_hemmed(*x, reach)).unwrap_or(x)
    };
    let (mut seed, inner) = (route.clone(), route.x.get(1..route.x.len() - 1)?);
    inner.iter().find(|x| raised(**x, 0.1 * TUNING.brush) != **x)?;
    seed.x[1..].iter_mut().zip(inner).for_each(|(own, x)| *own = raised(*x, 0.5 * TUNING.circles[0]));
    seed.x.windows(2).all(|ends| walls.is_clear(ends[0], ends[1])).then_some(seed)
}

/// For each wall that `route` brushes against, and that can be circled, a path round its far side.
fn round_walls(world: &World, route: &Path) -> Vec<Path> {
    let [smallest, largest] = TUNING.circles;
    let radii = || (0..8).map(move |number| smallest * (largest / smallest).powf(f64::from(number) / 7.0));
    let (walls, is_flat) = (&world.walls, world.problem.domain.dimensions == 2);
    let points: Vec<Point> = route.x.iter().map(|x| walls.frame.enter(*x)).collect();
    let (mut seeds, mut tried) = (Vec::new(), Vec::<(Point, f64)>::new());
    for (contact, &here) in points.iter().enumerate() {
        if seeds.len() == TUNING.detours || tried.iter().any(|(center, radius)| range(*center, here) < *radius) {
            continue;
        }
        let upright = walls.near(here, here, TUNING.brush).filter(|wall| is_flat || wall.is_upright());
        let Some(wall) = shore_within(upright, here, TUNING.brush) else {
            continue;
        };
        let found = radii().find_map(|radius| {
            let center = lerp(here, wall, 1.0 + BEHIND * radius / range(here, wall));
            Some((round(world, route, &points, contact, center, radius)?, (center, radius)))
        });
        let (seed, circle) = found.unzip();
        seeds.extend(seed);
        tried.push(circle.unwrap_or((here, smallest)));
    }
    seeds
}

/// For each eye beside a wall that `route` passes near, a path that visits the water between the two.
fn by_eyes(world: &World, route: &Path) -> Vec<Path> {
    // How near the eye the wall lies, and the route; and how far off the wall the seed stays.
    let (beside, near, clearance) = (TUNING.circles[0], 0.5 * TUNING.circles[1], 0.25 * TUNING.brush);
    let (problem, walls) = (&world.problem, &world.walls);
    let points: Vec<Point> = route.x.iter().map(|x| walls.frame.enter(*x)).collect();
    let way = |eye: &Eye| {
        let eye_at = walls.frame.enter(eye.center);
        let passing =
            (0..points.len()).min_by(|a, b| range(eye_at, points[*a]).total_cmp(&range(eye_at, points[*b])))?;
        let center = [eye_at[0], eye_at[1], points[passing][2]];
        let shore = shore_within(walls.near(center, center, beside), center, beside)?;
        let (gap, away) = (range(center, shore), range(center, points[passing]));
        if !(3.0 * clearance..near).contains(&away) {
            return None;
        }
        let share = if eye.is_afloat(problem) { 0.5 } else { 1.0 + clearance / gap };
        let via = problem.domain.clamp(walls.frame.leave(lerp(center, shore, share)));
        // The seed leaves the route, and joins it again, as far off as it can see the place from.
        let is_near = |point: &usize| range(center, points[*point]) <= PARTS_AT * away;
        let sees = |point: &usize| walls.is_clear(route.x[*point], via);
        let first = (0..=passing).rev().take_while(is_near).filter(sees).last()?;
        let last = (passing..points.len()).take_while(is_near).filter(sees).last()?;
        Some(spliced(world, route, [first, last], vec![via, route.x[last]]))
    };
    world.eyes.iter().chain(&world.buried_eyes).filter_map(way).take(TUNING.detours).collect()
}

/// `route`, but from its point `first` by way of `waypoints`, which end at its point `last`.
fn spliced(world: &World, route: &Path, [first, last]: [usize; 2], waypoints: Vec<Point>) -> Path {
    let mut seed = Path { t: route.t[..=first].to_vec(), x: route.x[..=first].to_vec() };
    hurry_through(&mut seed, &world.problem, waypoints);
    route.legs().skip(last).for_each(|(_, end, duration)| seed.push(duration, end));
    seed
}

/// The point of `walls` that is nearest to `here`, if it is within `reach` and is not `here` itself.
fn shore_within<'a>(walls: impl Iterator<Item = &'a Wall>, here: Point, reach: f64) -> Option<Point> {
    let nearest = walls.map(|wall| wall.nearest(here)).min_by(|a, b| range(here, *a).total_cmp(&range(here, *b)));
    nearest.filter(|shore| (f64::MIN_POSITIVE..reach).contains(&range(here, *shore)))
}

fn range(center: Point, point: Point) -> f64 {
    let [east, north, _] = sub(point, center);
    norm([east, north, 0.0])
}

/// `route`, whose `points` are in the frame, led the other way round a circle near `contact`. `None` if a wall is there.
fn round(world: &World, route: &Path, points: &[Point], contact: usize, center: Point, radius: f64) -> Option<Path> {
    let (problem, walls) = (&world.problem, &world.walls);
    let is_far = |point: &usize| range(center, points[*point]) > PARTS_AT * radius;
    let first = (0..contact).rfind(is_far).unwrap_or(0);
    let last = (contact..points.len()).find(is_far).unwrap_or(points.len() - 1);
    let bearing = |point: usize| (points[point][1] - center[1]).atan2(points[point][0] - center[0]);
    let swept: f64 = (first..last).map(|point| (bearing(point + 1) - bearing(point) + PI).rem_euclid(TAU) - PI).sum();
    // Each end meets the circle along its tangent.
    let [lead_in, lead_out] = [first, last].map(|end| (radius / range(center, points[end])).min(1.0).acos());
    let (sense, arc) = (-swept.signum(), (TAU - swept.abs() - lead_in - lead_out).max(0.0));
    let sides = (arc / TAU * SIDES).ceil().max(1.0);
    let corner = |side: usize| {
        let share = side as f64 / sides;
        let (north, east) = (bearing(first) + sense * (lead_in + share * arc)).sin_cos();
        let depth = lerp(points[first], points[last], share)[2];
        problem.domain.clamp(walls.frame.leave([center[0] + radius * east, center[1] + radius * north, depth]))
    };
    let waypoints: Vec<Point> = (0..=sides as usize).map(corner).chain([route.x[last]]).collect();
    let mut legs = std::iter::once(&route.x[first]).chain(&waypoints).zip(&waypoints);
    legs.all(|(a, b)| walls.is_clear(*a, *b)).then(|| spliced(world, route, [first, last], waypoints.clone()))
}
