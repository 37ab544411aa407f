//! A whole, valid problem: the water, the vehicle, its goal and the defender.

use super::detection::{Allocation, Detection, Rate, Site};
use super::flow::Flow;
use super::learning::Learning;
use super::obstacle::{Land, Obstacle};
use super::space::{Domain, Point, add, lerp, norm, scale};
use std::sync::Arc;

/// A disk or ball; a point when the radius is 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    pub center: Point,
    pub radius: f64,
}

/// Every geographic position in it follows the domain's longitude convention.
#[derive(Clone)]
pub(crate) struct Problem {
    pub domain: Domain,
    /// The vehicle's top speed through the water, in the scenario's unit.
    pub speed: f64,
    pub start: Point,
    pub target: Target,
    /// Summed; none is still water.
    pub flows: Vec<Arc<dyn Flow>>,
    /// The finest spacing of any gridded flow, as a length.
    pub flow_resolution: Option<f64>,
    pub learning: Learning,
    /// Absent in a scenario that only asks for the fastest route.
    pub detection: Option<Detection>,
    pub sites: Vec<Site>,
    pub obstacles: Vec<Obstacle>,
    pub land: Vec<Arc<dyn Land>>,
}

/// What the water does at one place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Water {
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

    /// The current in the scenario's unit of speed.
    pub fn velocity(&self, x: Point) -> Point {
        self.sum_of_flows(|flow| flow.velocity(x))
    }

    /// The same, with any jump at a point smoothed over the length `radius`.
    pub fn rounded_velocity(&self, x: Point, radius: f64) -> Point {
        self.sum_of_flows(|flow| flow.rounded_velocity(x, radius))
    }

    fn sum_of_flows(&self, velocity: impl Fn(&dyn Flow) -> Point) -> Point {
        let mut sum = self.flows.iter().fold([0.0; 3], |sum, flow| add(sum, velocity(flow.as_ref())));
        sum[self.domain.dimensions..].fill(0.0);
        sum
    }

    /// The current in lengths per unit of time.
    pub fn current(&self, x: Point) -> Point {
        scale(self.velocity(x), self.domain.coordinates.speed_unit())
    }

    /// The mean current along the straight leg from `a` to `b`, in lengths per unit of time.
    pub fn mean_current(&self, a: Point, b: Point) -> Point {
        const SAMPLES: usize = 6;
        let at = |i: usize| self.current(lerp(a, b, (i as f64 + 0.5) / SAMPLES as f64));
        scale((0..SAMPLES).map(at).fold([0.0; 3], add), 1.0 / SAMPLES as f64)
    }

    pub fn water(&self, x: Point) -> Water {
        let velocity = self.velocity(x);
        Water {
            current: scale(velocity, self.domain.coordinates.speed_unit()),
            information_rate: self.learning.information_rate(x, norm(velocity)),
        }
    }

    /// The leakage rate if `site` has the whole budget.
    pub fn site_rate(&self, site: usize, x: Point) -> Rate {
        self.rate_under(self.sites[site].profile(self.domain.coordinates, x), x)
    }

    /// The expected leakage rate under a normalised allocation. With no sites, only the signature leaks.
    pub fn rate(&self, allocation: &Allocation, x: Point) -> Rate {
        let used = allocation.weights().iter().enumerate().filter(|(_, weight)| **weight > 0.0);
        match allocation {
            Allocation::Mixture(_) if !self.sites.is_empty() => used.fold(Rate::default(), |sum, (site, weight)| {
                let rate = self.site_rate(site, x);
                Rate {
                    nominal: sum.nominal + weight * rate.nominal,
                    manoeuvre: sum.manoeuvre + weight * rate.manoeuvre,
                }
            }),
            _ => {
                let profile = |site: usize| self.sites[site].profile(self.domain.coordinates, x);
                self.rate_under(used.map(|(site, weight)| weight * profile(site)).sum(), x)
            }
        }
    }

    /// The leakage rate where the sites' profiles, weighted by their shares of the budget, add up to `profile`.
    pub fn rate_under(&self, profile: f64, x: Point) -> Rate {
        self.detection.as_ref().map_or(Rate::default(), |d| d.rate(d.budget * profile, d.gain(x)))
    }

    /// Whether `x` is on land or inside an obstacle.
    pub fn is_blocked(&self, x: Point) -> bool {
        self.land.iter().any(|land| land.contains(x))
            || self.obstacles.iter().any(|obstacle| obstacle.contains(self.domain.coordinates, x))
    }

    /// How far `x` is outside the target; negative inside.
    pub fn distance_to_target(&self, x: Point) -> f64 {
        self.domain.coordinates.distance(x, self.target.center) - self.target.radius
    }

    /// Whether the variance both falls and matters.
    pub fn learns(&self) -> bool {
        self.learning.variance > 0.0 && self.learning.rate > 0.0 && !self.sites.is_empty()
    }

    /// The problem as the frozen planner sees it: P stays at P₀.
    pub fn frozen(&self) -> Self {
        Self { learning: Learning { rate: 0.0, ..self.learning.clone() }, ..self.clone() }
    }

    /// The width of the narrowest site.
    pub fn narrowest_site(&self) -> Option<f64> {
        self.sites.iter().map(|site| site.width).reduce(f64::min)
    }
}
