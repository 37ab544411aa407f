//! A whole, valid problem: the water, the vehicle, its goal and the defender.
//!
//! Every time here counts from the departure.

use super::allocation::Allocation;
use super::cost::State;
use super::detection::{Detection, Rate, Site};
use super::drive::Drive;
use super::flow::{Current, CurrentSeries};
use super::forecast_error::ForecastError;
use super::land::Land;
use super::learning::Learning;
use super::line::Line;
use super::obstacle::Obstacles;
use super::seabed::Seabed;
use super::space::{Domain, GAUSS, Point, add, lerp, norm, scale};
use super::tangent::Tangent;
use super::zermelo::Speeds;
use crate::{Error, Moment, Result};
use std::sync::Arc;

/// A disk or ball; a point when the radius is 0; or a line. On the Earth a disk is flat: its depth is met exactly.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Target {
    pub center: Point,
    pub radius: f64,
    /// Whether any depth will do.
    pub is_upright: bool,
    /// With one, the centre is just some point of it, and the radius is 0.
    pub line: Option<Line>,
}

impl Target {
    pub fn point(center: Point) -> Self {
        Self { center, radius: 0.0, is_upright: false, line: None }
    }

    pub fn along(line: Line, domain: &Domain) -> Self {
        let [east, north, _] = line.middle();
        Self { center: [east, north, domain.min[2]], radius: 0.0, is_upright: domain.dimensions == 3, line: Some(line) }
    }

    /// Its centre as seen from `x`: at the same depth, if any will do. That of a line is its nearest point.
    pub fn center_from(&self, x: Point) -> Point {
        if let Some(line) = &self.line {
            return line.nearest(x);
        }
        [self.center[0], self.center[1], if self.is_upright { x[2] } else { self.center[2] }]
    }

    /// Whether its radius is horizontal, and its depth must be met exactly.
    pub fn is_flat(&self, domain: &Domain) -> bool {
        domain.has_depth() && !self.is_upright
    }

    /// Its point nearest to `x`.
    pub fn nearest(&self, domain: &Domain, x: Point) -> Point {
        let center = self.center_from(x);
        let from = if self.is_flat(domain) { [x[0], x[1], center[2]] } else { x };
        lerp(center, from, (self.radius / domain.coordinates.distance(from, center).max(f64::MIN_POSITIVE)).min(1.0))
    }

    /// How far `x` is outside it; negative inside.
    pub fn distance(&self, domain: &Domain, x: Point) -> f64 {
        let center = self.center_from(x);
        if !self.is_flat(domain) || x[2] == center[2] {
            return domain.coordinates.distance(x, center) - self.radius;
        }
        let level = [x[0], x[1], center[2]];
        (domain.coordinates.distance(level, center) - self.radius).max(0.0) + domain.span(x, level)
    }
}

/// Every geographic position in it follows the domain's longitude convention.
#[derive(Clone)]
pub(crate) struct Problem {
    pub domain: Domain,
    /// The most speed through the water that a plan may use, in the scenario's unit: `full_speed` less the reserve.
    pub speed: f64,
    /// The vehicle's own top speed, of which a control or a throttle is a share.
    pub full_speed: f64,
    /// The share of `full_speed` that a plan leaves unused.
    pub reserve: f64,
    /// Its top speed up or down, if that is apart from `speed`. Only in three dimensions.
    pub vertical_speed: Option<f64>,
    pub drive: Drive,
    /// The least horizontal distance that a plan keeps from land and obstacles, except near its ends.
    pub standoff: f64,
    /// With a `start_line`, just some point of that.
    pub start: Point,
    pub start_line: Option<Line>,
    /// A date when geographic, and else a number.
    pub departure: Option<Moment>,
    /// How long the trip had lasted at this departure, if it is the rest of a longer one.
    pub under_way: f64,
    pub target: Target,
    /// Summed; none is still water.
    pub flows: Vec<Current>,
    /// The finest spacing of any gridded flow, as a length.
    pub flow_resolution: Option<f64>,
    /// The typical spacing of the levels of any gridded flow or loss table, in the third coordinate.
    pub depth_resolution: Option<f64>,
    pub error: Option<ForecastError>,
    pub learning: Learning,
    /// Absent in a scenario that only asks for the fastest route.
    pub detection: Option<Detection>,
    pub sites: Vec<Site>,
    pub obstacles: Obstacles,
    pub seabed: Option<Seabed>,
    /// The land of the forecasts and the seabed, as last [charted](Self::charted).
    pub land: Vec<Arc<dyn Land>>,
}

/// What the water does at one place and time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ProblemWater {
    /// In lengths per unit of time.
    pub current: Point,
    /// ω.
    pub information_rate: f64,
}

impl Problem {
    /// The vehicle's top speed in lengths per unit of time.
    pub fn top_speed(&self) -> f64 {
        self.speed * self.domain.coordinates.speed_unit()
    }

    /// Its limits, in lengths per unit of time.
    pub fn speeds(&self) -> Speeds {
        let unit = self.domain.coordinates.speed_unit();
        Speeds { top: self.top_speed(), vertical: self.vertical_speed.map(|speed| speed * unit) }
    }

    /// The same with its reserve.
    pub fn full_speeds(&self) -> Speeds {
        Speeds { top: self.full_speed * self.domain.coordinates.speed_unit(), ..self.speeds() }
    }

    /// The departure on the forecasts' clock.
    pub fn clock(&self) -> f64 {
        self.departure.map_or(0.0, Moment::clock)
    }

    /// What a formula calls `t`, at the time `t` after the departure.
    #[inline]
    pub fn formula_time(&self, t: f64) -> f64 {
        t + if self.domain.is_geographic() { self.under_way } else { self.clock() }
    }

    /// The problem of a vehicle that may use its reserve.
    pub fn unreserved(&self) -> Self {
        Self { speed: self.full_speed, reserve: 0.0, ..self.clone() }
    }

    /// How long the forecasts last from the departure; infinite if they never end.
    pub fn forecast_end(&self) -> f64 {
        let ends = self.flows.iter().filter_map(|part| Some(part.forecast.as_ref()?.lifetime()[1]));
        ends.fold(f64::INFINITY, f64::min) - self.clock()
    }

    /// The error for a route that would outlast the forecasts.
    pub fn outlasted(&self) -> Error {
        let lasts = self.forecast_end();
        Error::ForecastEnds { end: Moment::Date(self.clock() + lasts), lasts }
    }

    /// The problem with its forecasts read, and its land charted, from the departure to `until`.
    pub fn charted(&self, until: f64) -> Result<Self> {
        let mut charted = Self { land: self.land_until(until)?, ..self.clone() };
        charted.cast_shadows()?;
        Ok(charted)
    }

    pub(super) fn land_until(&self, until: f64) -> Result<Vec<Arc<dyn Land>>> {
        let mut land = Vec::new();
        for forecast in self.flows.iter().filter_map(|part| part.forecast.as_ref()) {
            land.extend(forecast.read([self.clock(), self.clock() + until])?);
        }
        land.extend(self.seabed.as_ref().map(|seabed| seabed.land.clone()));
        Ok(land)
    }

    /// The current in the scenario's unit of speed.
    #[inline]
    pub fn velocity(&self, x: Point, t: f64) -> Point {
        let mut sum = [0.0; 3];
        for part in &self.flows {
            sum = add(sum, part.flow.velocity_at(x, self.time_of(part, t)));
        }
        [sum[0], sum[1], if self.domain.dimensions == 3 { sum[2] } else { 0.0 }]
    }

    /// The current around `x` at the time `t`, if it is one forecast's that can say.
    pub fn tangent(&self, x: Point, t: f64) -> Option<Tangent> {
        let [only] = &self.flows[..] else { return None };
        only.forecast.as_ref()?.tangent(x, self.time_of(only, t))
    }

    /// What `part` calls the time `t` after the departure.
    #[inline]
    fn time_of(&self, part: &Current, t: f64) -> f64 {
        if part.forecast.is_some() { self.clock() + t } else { self.formula_time(t) }
    }

    /// Fills in the same at each of `places`, for one time after another.
    pub fn velocities<'a>(&'a self, places: &'a [Point]) -> impl FnMut(f64, &mut [Point]) + 'a {
        let series = |part: &'a Current| -> CurrentSeries<'a> {
            part.forecast.as_ref().and_then(|forecast| forecast.series(places)).unwrap_or_else(|| {
                Box::new(move |t, sums| {
                    sums.iter_mut().zip(places).for_each(|(sum, x)| *sum = add(*sum, part.flow.velocity_at(*x, t)))
                })
            })
        };
        let mut parts: Vec<_> = self.flows.iter().map(|part| (part, series(part))).collect();
        move |t, sums| {
            sums.fill([0.0; 3]);
            parts.iter_mut().for_each(|(part, series)| series(self.time_of(part, t), sums));
            sums.iter_mut().filter(|_| self.domain.dimensions == 2).for_each(|sum| sum[2] = 0.0);
        }
    }

    /// The error for a current that is not finite, or absurdly strong, at `x` at the time `t`.
    pub fn bad_current(&self, x: Point, t: f64) -> Error {
        let when =
            if self.moves() { format!(", {} after the departure,", crate::text::figure(t)) } else { String::new() };
        Error::Input(format!(
            "the current at {}{when} is not a number, or is over a million times the vehicle's speed: \
             check the flow and the units",
            self.domain.describe(x)
        ))
    }

    /// The current in lengths per unit of time.
    pub fn current(&self, x: Point, t: f64) -> Point {
        scale(self.velocity(x, t), self.domain.coordinates.speed_unit())
    }

    /// The mean current along the straight leg from `a` to `b`, flown evenly between two `times`.
    pub fn mean_current(&self, a: Point, b: Point, times: [f64; 2]) -> Point {
        let [first, second] =
            GAUSS.map(|share| self.current(lerp(a, b, share), times[0] + share * (times[1] - times[0])));
        lerp(first, second, 0.5)
    }

    pub fn water(&self, x: Point, t: f64) -> ProblemWater {
        let velocity = self.velocity(x, t);
        ProblemWater {
            current: scale(velocity, self.domain.coordinates.speed_unit()),
            information_rate: self.information_rate(x, t, norm(velocity)),
        }
    }

    /// ω, where the current has that `speed` in the scenario's unit.
    #[inline]
    pub fn information_rate(&self, x: Point, t: f64, speed: f64) -> f64 {
        match &self.learning.information {
            Some(rate) => rate.at(self, x, t, Some(speed)).min(1.0),
            None => (speed / self.learning.full_information_speed).min(1.0),
        }
    }

    /// k.
    #[inline]
    pub fn gain(&self, state: State) -> f64 {
        self.detection.as_ref().map_or(0.0, |detection| detection.manoeuvre_gain.at(self, state.x, state.t, None))
    }

    /// The throttle that makes good `ground` in `current`, both in lengths per unit of time.
    pub fn throttle(&self, ground: Point, current: Point) -> f64 {
        let [east, north, third] = super::space::sub(ground, current);
        (norm([east, north, if self.vertical_speed.is_some() { 0.0 } else { third }]) / self.full_speeds().top).min(1.0)
    }

    /// The leakage rate if `site` has the whole budget.
    pub fn site_rate(&self, site: usize, state: State) -> Rate {
        self.rate_under(self.sites[site].profile(self, state), self.gain(state))
    }

    /// The expected leakage rate under a normalised allocation. With no sites, only the signature leaks.
    pub fn rate(&self, allocation: &Allocation, state: impl Into<State>) -> Rate {
        let state = state.into();
        let used = allocation.weights().iter().zip(&self.sites).filter(|(weight, _)| **weight > 0.0);
        let (heard, gain) = (used.map(|(weight, site)| (weight, site.profile(self, state))), self.gain(state));
        let add = |sum: Rate, (weight, profile): (&f64, f64)| {
            let rate = self.rate_under(profile, gain);
            Rate { nominal: sum.nominal + weight * rate.nominal, manoeuvre: sum.manoeuvre + weight * rate.manoeuvre }
        };
        match allocation {
            Allocation::Mixture(_) if !self.sites.is_empty() => heard.fold(Rate::default(), add),
            Allocation::Mixture(_) | Allocation::Split(_) => {
                self.rate_under(heard.map(|(weight, profile)| weight * profile).sum(), gain)
            }
            Allocation::All => self.rate_under(self.sites.iter().map(|site| site.profile(self, state)).sum(), gain),
            Allocation::Deployments(sets) => {
                // Sets share most of their sites, and a profile can be dear.
                let mut known = vec![None; self.sites.len()];
                let mut profile =
                    |site: &usize| *known[*site].get_or_insert_with(|| self.sites[*site].profile(self, state));
                sets.iter()
                    .map(|set| (&set.weight, set.sites.iter().map(&mut profile).sum()))
                    .fold(Rate::default(), add)
            }
        }
    }

    /// The leakage rate where k is `gain`, and the sites' profiles, weighted by their shares of the budget, add up to
    /// `profile`.
    pub fn rate_under(&self, profile: f64, gain: f64) -> Rate {
        self.detection.as_ref().map_or(Rate::default(), |d| d.rate(d.budget * profile, gain))
    }

    /// Whether `x` is on land or inside an obstacle. Only [`Walls`](super::walls::Walls) know of shoals.
    pub fn is_blocked(&self, x: Point) -> bool {
        self.land.iter().any(|land| land.contains(x)) || self.obstacles.cover(x)
    }

    /// The place nearest to `x` where the vehicle may start.
    pub fn start_from(&self, x: Point) -> Point {
        self.start_line.as_ref().map_or(self.start, |line| line.nearest(x))
    }

    /// Every place where it may start, as a goal for the times from there.
    pub fn origin(&self) -> Target {
        self.start_line.clone().map_or(Target::point(self.start), |line| Target::along(line, &self.domain))
    }

    /// The start; or places `spacing` apart on its line, at so many `levels` if there is a third axis.
    pub fn starts(&self, spacing: f64, levels: usize) -> Vec<Point> {
        let Some(line) = &self.start_line else { return vec![self.start] };
        let (Domain { min, max, dimensions, .. }, places) = (self.domain, line.spaced(spacing));
        let levels = if dimensions == 3 { levels.max(2) } else { 1 };
        let depth = |level: usize| lerp(min, max, level as f64 / (levels - 1).max(1) as f64)[2].min(max[2]);
        (0..levels).flat_map(|level| places.iter().map(move |x| [x[0], x[1], depth(level)])).collect()
    }

    /// How far `x` is outside the target; negative inside.
    pub fn distance_to_target(&self, x: Point) -> f64 {
        self.target.distance(&self.domain, x)
    }

    /// Whether the variance both changes and matters.
    pub fn learns(&self) -> bool {
        self.learning.variance > 0.0
            && (self.learning.rate > 0.0 || self.learning.start < 1.0)
            && !self.sites.is_empty()
    }

    /// The problem as the frozen planner sees it: P stays at P₀.
    pub fn frozen(&self) -> Self {
        Self { learning: Learning { rate: 0.0, start: 1.0, ..self.learning.clone() }, ..self.clone() }
    }

    /// The width of the narrowest site.
    pub fn narrowest_site(&self) -> Option<f64> {
        self.sites.iter().map(Site::width).reduce(f64::min)
    }
}
