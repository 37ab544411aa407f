//! From a given route to a path that the vehicle can fly from the start to the target, or the reason why not.

use super::GivenRoute;
use super::clearance::{Escort, TRESPASS};
use crate::model::problem::Problem;
use crate::model::space::{Point, lerp, norm, scale, sub};
use crate::route::fly::at_full_speed;
use crate::route::path::{Path, piece_length};
use crate::scenario::geometry::{fits_swapped, in_convention};
use crate::text::figure;
use crate::{Error, Result, Settings};

pub(crate) const MOST_POINTS: usize = 1_000_000;
/// Bounds the memory that the quadrature takes.
const MOST_PIECES: f64 = 1e6;
/// The distance through the water beyond what top speed allows, as a share of what it allows.
const OVERSPEED: f64 = 1e-3;
/// How far a route may miss the start and the target, as a share of the domain's diagonal.
const MISS: f64 = 1e-5;
/// A waypoint this near an end, in the same measure, is that end with its digits rounded.
const ROUNDED: f64 = 2e-3;

pub(super) fn fly(
    problem: &Problem,
    given: &GivenRoute,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<Path> {
    check_numbers(problem, given)?;
    let points = given.points.iter().map(|x| in_convention(&problem.domain, *x)).collect();
    let mut flight = Flight { problem, given, settings, points, added_before: 0 };
    flight.check_not_swapped()?;
    if given.times.is_none() {
        warnings.extend(flight.complete_ends());
    }
    flight.check_in_domain()?;
    flight.check_ends()?;
    flight.check_size()?;
    flight.check_clear()?;
    match &given.times {
        Some(times) => flight.on_time(times),
        None => at_full_speed(problem, &flight.points).map_err(|(leg, x)| {
            let (place, current) = (problem.domain.describe(x), figure(norm(problem.velocity(x, 0.0))));
            flight.fault(
                leg,
                format!(
                    "near {place} a current of {current} sweeps the vehicle, of speed {}, off it",
                    figure(problem.speed)
                ),
            )
        }),
    }
}

fn check_numbers(problem: &Problem, given: &GivenRoute) -> Result<()> {
    let (count, times) = (given.points.len(), given.times.as_deref());
    let is_usable = |number: &f64| number.abs() <= 1e100;
    let unusable = |i: &usize| !given.points[*i].iter().all(is_usable) || times.is_some_and(|t| !is_usable(&t[*i]));
    let reason = if count == 0 {
        "the route has no points".into()
    } else if count > MOST_POINTS {
        format!("the route has {count} points, and the limit is {MOST_POINTS}: thin it out")
    } else if let Some(times) = times.filter(|times| times.len() != count) {
        format!("the route has {count} positions but {} times: give one time for each", times.len())
    } else if let Some(point) = (0..count).find(unusable) {
        format!("point {} of the route holds a number that is not finite, or is beyond 1e100", point + 1)
    } else if problem.domain.dimensions == 2 && given.points.iter().any(|x| x[2] != 0.0) {
        "the route has three dimensions, but the scenario has two".into()
    } else {
        return Ok(());
    };
    Err(Error::Input(given.about(reason)))
}

struct Flight<'a> {
    problem: &'a Problem,
    given: &'a GivenRoute,
    settings: &'a Settings,
    points: Vec<Point>,
    /// 1 if the start was put before the given points.
    added_before: usize,
}

impl Flight<'_> {
    fn distance(&self, a: Point, b: Point) -> f64 {
        self.problem.domain.coordinates.distance(a, b)
    }

    fn legs(&self) -> impl Iterator<Item = (usize, Point, Point)> {
        self.points.windows(2).enumerate().map(|(leg, ends)| (leg, ends[0], ends[1]))
    }

    fn fault(&self, leg: usize, reason: String) -> Error {
        let [from, to] = [leg, leg + 1].map(|point| {
            let line = point.checked_sub(self.added_before).and_then(|given| self.given.lines.get(given));
            self.problem.domain.describe(self.points[point])
                + &line.map_or(String::new(), |line| format!(" on line {line}"))
        });
        Error::Unflyable(self.given.about(format!("leg {}, from {from} to {to}, cannot be flown: {reason}", leg + 1)))
    }

    fn check_not_swapped(&self) -> Result<()> {
        let domain = &self.problem.domain;
        if self.points.iter().any(|x| domain.contains(*x))
            || !self.given.points.iter().all(|x| fits_swapped(domain, *x))
        {
            return Ok(());
        }
        let reason =
            "the route is outside the domain, but would be inside with longitude and latitude swapped: swap them";
        Err(Error::Input(self.given.about(reason.into())))
    }

    /// How far the route's ends are from the start and the target, as shares of the domain's diagonal.
    fn misses(&self, first: Point, last: Point) -> [f64; 2] {
        [self.distance(first, self.problem.start), self.problem.distance_to_target(last).max(0.0)]
            .map(|miss| miss / self.problem.domain.diagonal())
    }

    fn ends(&self) -> (Point, Point) {
        (self.points[0], self.points[self.points.len() - 1])
    }

    /// Joins waypoints to the start and the target if they plainly mean that, and returns a warning if so.
    fn complete_ends(&mut self) -> Option<String> {
        let (first, last) = self.ends();
        let misses = self.misses(first, last);
        let is_backwards = self.points.len() > 1 && self.misses(last, first).iter().any(|miss| *miss <= ROUNDED);
        let warning = match misses.map(|miss| miss <= ROUNDED) {
            [true, true] if misses[0] + misses[1] > MISS => {
                "the waypoints just miss the start or the target, and were joined to them"
            }
            [false, false] if !is_backwards => {
                "the waypoints include neither the start nor the target, so both were added"
            }
            _ => return None,
        };
        if misses[0] > 0.0 {
            self.points.insert(0, self.problem.start);
            self.added_before = 1;
        }
        if misses[1] > 0.0 {
            let (domain, target) = (&self.problem.domain, self.problem.target);
            let outward = domain.coordinates.offset(target.center, last);
            let rim = domain.coordinates.displaced(target.center, scale(outward, target.radius / norm(outward)));
            self.points.push(if domain.contains(rim) { rim } else { domain.clamp(target.center) });
        }
        Some(self.given.about(warning.into()))
    }

    fn check_ends(&self) -> Result<()> {
        let (problem, (first, last)) = (self.problem, self.ends());
        let (misses, domain) = (self.misses(first, last), &problem.domain);
        if misses[0] + misses[1] <= MISS {
            return Ok(());
        }
        let unit = if domain.is_geographic() { " km" } else { "" };
        let [early, short] = misses.map(|miss| figure(miss * domain.diagonal()) + unit);
        let [from, to, start, target] = [first, last, problem.start, problem.target.center].map(|x| domain.describe(x));
        let reason = if self.misses(last, first).iter().all(|miss| *miss <= ROUNDED) && misses[0] > ROUNDED {
            format!("the route runs from the target to the start: reverse it, so that leg 1 begins at {start}")
        } else if misses[0] > MISS / 2.0 {
            format!(
                "leg 1 begins at {from}, {early} from the start {start}: begin the route there, or change vehicle.start"
            )
        } else {
            let leg = (self.points.len() - 1).max(1);
            format!(
                "the last leg, leg {leg}, ends at {to}, {short} short of the target {target}: \
                 end the route there, or change target.center"
            )
        };
        Err(Error::Unflyable(self.given.about(reason)))
    }

    /// The domain is a box, so a leg is inside if its ends are.
    fn check_in_domain(&self) -> Result<()> {
        let domain = &self.problem.domain;
        let is_outside = |x: Point| {
            let (inside, metric) = (domain.clamp(x), domain.coordinates.metric(domain.clamp(x)));
            norm(std::array::from_fn(|k| (x[k] - inside[k]) * metric[k])) > TRESPASS * domain.diagonal()
        };
        for (leg, a, b) in self.legs() {
            if is_outside(a) || is_outside(b) {
                let [min, max] = [domain.min, domain.max].map(|corner| domain.describe(corner));
                return Err(self.fault(leg, format!("it leaves the domain, which runs from {min} to {max}")));
            }
            if domain.is_geographic() && (b[0] - a[0]).abs() > 180.0 {
                return Err(
                    self.fault(leg, "the short way round leaves the domain. Add a point to go the long way".into())
                );
            }
        }
        Ok(())
    }

    fn check_size(&self) -> Result<()> {
        let piece = piece_length(self.problem);
        let waited =
            |leg: usize| self.given.times.as_ref().map_or(0.0, |t| (t[leg + 1] - t[leg]) * self.problem.top_speed());
        // However long a wait is, it takes only a few pieces.
        let pieces: f64 =
            self.legs().map(|(leg, a, b)| (self.distance(a, b) / piece).max((waited(leg) / piece).min(10.0))).sum();
        if pieces <= MOST_PIECES {
            return Ok(());
        }
        Err(Error::Input(self.given.about(format!(
            "the route is too long to measure: the limit in this scenario is a length of {}. Are its points in order?",
            figure(MOST_PIECES * piece)
        ))))
    }

    fn check_clear(&self) -> Result<()> {
        let domain = &self.problem.domain;
        let mut escort = Escort::new(self.problem, self.points[0]).map_err(|blocker| {
            let start = domain.describe(self.points[0]);
            Error::Unflyable(self.given.about(format!("leg 1 cannot be flown: its start {start} is within {blocker}")))
        })?;
        for (leg, _, end) in self.legs() {
            self.settings.cancel.check()?;
            escort
                .go_to(end)
                .map_err(|(x, blocker)| self.fault(leg, format!("it runs into {blocker} at {}", domain.describe(x))))?;
        }
        Ok(())
    }

    /// The path with these times, if the vehicle is fast enough to keep to them.
    fn on_time(&self, times: &[f64]) -> Result<Path> {
        let path = Path { t: times.iter().map(|t| t - times[0]).collect(), x: self.points.clone() };
        let mut excesses = Vec::new();
        for (leg, (a, b, duration)) in path.legs().enumerate() {
            self.settings.cancel.check()?;
            if duration < 0.0 {
                return Err(self.fault(leg, format!("its time runs backwards, by {}", figure(-duration))));
            }
            excesses.push(self.excess_distance(a, b, duration));
        }
        if excesses.iter().sum::<f64>() <= OVERSPEED * self.problem.top_speed() * path.transit() {
            return Ok(path);
        }
        let leg = (0..excesses.len()).rev().max_by(|a, b| excesses[*a].total_cmp(&excesses[*b])).unwrap_or(0);
        let (duration, speed) = (path.t[leg + 1] - path.t[leg], figure(self.problem.speed));
        let needs = if duration > 0.0 {
            let needed = self.problem.speed * (1.0 + excesses[leg] / (self.problem.top_speed() * duration));
            format!("it needs a speed through the water of {} or more, and the top speed is {speed}", figure(needed))
        } else {
            "it takes no time, which is beyond any speed".into()
        };
        Err(self.fault(leg, format!("{needs}. Allow more time, or leave out the times to fly at full speed")))
    }

    /// How much farther than top speed allows the vehicle would have to go through the water.
    fn excess_distance(&self, a: Point, b: Point, duration: f64) -> f64 {
        const PIECES_PER_DIAGONAL: f64 = 200.0;
        const SAMPLES_PER_PIECE: usize = 8;
        let problem = self.problem;
        let allowed = problem.top_speed() * duration;
        let [by_length, by_time] =
            [self.distance(a, b), allowed].map(|d| d * PIECES_PER_DIAGONAL / problem.domain.diagonal());
        let pieces = by_time.min(16.0 * by_length).max(by_length).ceil().max(1.0);
        let at = |piece: f64| lerp(a, b, piece / pieces);
        let excess = |piece: f64| {
            let carried = |sample: usize| {
                let current = problem.current(at(piece + (sample as f64 + 0.5) / SAMPLES_PER_PIECE as f64), 0.0);
                scale(current, duration / (pieces * SAMPLES_PER_PIECE as f64))
            };
            let over_ground = problem.domain.coordinates.offset(at(piece), at(piece + 1.0));
            (norm((0..SAMPLES_PER_PIECE).map(carried).fold(over_ground, sub)) - allowed / pieces).max(0.0)
        };
        (0..pieces as usize).map(|piece| excess(piece as f64)).sum()
    }
}
