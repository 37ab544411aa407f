//! A timed polyline, and integrals along it.

use crate::model::detection::Allocation;
use crate::model::problem::{Problem, Water};
use crate::model::space::{Point, lerp, norm, scale, sub};

/// Positions at times that never decrease. The vehicle moves evenly, in its coordinates, along each leg.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Path {
    pub t: Vec<f64>,
    pub x: Vec<Point>,
}

/// One point of the quadrature along a path.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub leg: usize,
    /// The middle of the interval that the sample stands for.
    pub t: f64,
    pub duration: f64,
    pub x: Point,
    pub water: Water,
    /// ∫ω dt from the start to `t`.
    pub information: f64,
    /// The mean of P over the interval.
    pub variance: f64,
}

/// The length below which nothing in the problem changes much.
pub(crate) fn piece_length(problem: &Problem) -> f64 {
    let diagonal = problem.domain.diagonal();
    let finest = [problem.narrowest_site(), problem.flow_resolution].into_iter().flatten().fold(diagonal, f64::min);
    (finest / 3.0).clamp(diagonal / 20_000.0, diagonal / 250.0)
}

impl Path {
    pub fn starting_at(x: Point) -> Self {
        Self { t: vec![0.0], x: vec![x] }
    }

    pub fn push(&mut self, duration: f64, x: Point) {
        self.t.push(self.t[self.t.len() - 1] + duration);
        self.x.push(x);
    }

    pub fn transit(&self) -> f64 {
        self.t[self.t.len() - 1] - self.t[0]
    }

    /// Each leg's two ends and its duration.
    pub fn legs(&self) -> impl Iterator<Item = (Point, Point, f64)> {
        self.x.windows(2).zip(self.t.windows(2)).map(|(x, t)| (x[0], x[1], t[1] - t[0]))
    }

    /// A midpoint quadrature, in time order, fine enough for a relative error of about 1e-5.
    pub fn samples(&self, problem: &Problem) -> Vec<Sample> {
        const MOST_PER_WAIT: f64 = 64.0;
        let spacing = piece_length(problem) / 6.0;
        let mut samples = Vec::new();
        let mut information = 0.0;
        for (leg, (a, b, duration)) in self.legs().enumerate() {
            let by_length = problem.domain.coordinates.distance(a, b) / spacing;
            let by_time = (duration * problem.top_speed() / spacing).min(MOST_PER_WAIT);
            let count = by_length.max(by_time).ceil().max(2.0) as usize;
            let interval = duration / count as f64;
            for i in 0..count {
                let share = (i as f64 + 0.5) / count as f64;
                let x = lerp(a, b, share);
                let water = problem.water(x, 0.0);
                let gained = water.information_rate * interval;
                samples.push(Sample {
                    leg,
                    t: self.t[leg] + share * duration,
                    duration: interval,
                    x,
                    water,
                    information: information + gained / 2.0,
                    variance: problem.learning.mean_variance(information, gained),
                });
                information += gained;
            }
        }
        samples
    }

    pub fn leakage(&self, problem: &Problem, allocation: &Allocation) -> f64 {
        self.samples(problem).iter().map(|sample| sample.leakage(problem, allocation)).sum()
    }

    /// The leakage against each site, if it alone has the whole budget.
    pub fn site_leakage(&self, problem: &Problem) -> Vec<f64> {
        let samples = self.samples(problem);
        let against = |site| samples.iter().map(|s| problem.site_rate(site, s.x).at(s.variance) * s.duration).sum();
        (0..problem.sites.len()).map(against).collect()
    }
}

impl Sample {
    /// The leakage over the sample's interval.
    pub fn leakage(&self, problem: &Problem, allocation: &Allocation) -> f64 {
        problem.rate(allocation, self.x).at(self.variance) * self.duration
    }
}

/// The vehicle's velocity through the water on a leg, as a share of its top speed: the paper's u.
pub(crate) fn control(problem: &Problem, a: Point, b: Point, duration: f64) -> Point {
    if duration <= 0.0 {
        return [0.0; 3];
    }
    let over_ground = scale(problem.domain.coordinates.offset(a, b), 1.0 / duration);
    let control = scale(sub(over_ground, problem.mean_current(a, b, [0.0; 2])), 1.0 / problem.top_speed());
    scale(control, 1.0 / norm(control).max(1.0))
}
