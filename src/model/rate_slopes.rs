//! The leakage rate's first two derivatives in position, where the sites' profiles have them in closed form.
//!
//! Differences would take five more rates in the plane, and nine in space.

use super::allocation::Allocation;
use super::cost::State;
use super::detection::{Detection, Site};
use super::loss_table::LossSlopes;
use super::problem::Problem;
use super::profile::{Profile, decibels, odds};
use super::space::{Coordinates, Point, dot, norm};
use std::array::from_fn;

/// Per unit of each coordinate.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Slopes {
    pub gradient: Point,
    pub hessian: [Point; 3],
}

impl Slopes {
    /// Those of a `loss` by range and depth, from those of the `squared` range. The depth counts if the vehicle `dives`.
    fn of_loss(loss: &LossSlopes, squared: &Self, range: f64, dives: bool) -> Self {
        let &LossSlopes { gradient: [outward, downward], curvatures: [bend, sag], twist, .. } = loss;
        let (mut slopes, per_square) = (Self::default(), 0.5 / range);
        slopes.add([outward * per_square, (bend - outward / range) * per_square * per_square], squared);
        if dives {
            (slopes.gradient[2], slopes.hessian[2][2]) = (downward, sag);
            for k in 0..2 {
                slopes.hessian[k][2] = twist * per_square * squared.gradient[k];
                slopes.hessian[2][k] = slopes.hessian[k][2];
            }
        }
        slopes
    }

    /// Adds a function of `inner`, whose own first two derivatives are `outer`.
    #[inline]
    fn add(&mut self, outer: [f64; 2], inner: &Self) {
        for (i, along) in inner.gradient.into_iter().enumerate() {
            self.gradient[i] += outer[0] * along;
            for j in 0..3 {
                self.hessian[i][j] += outer[0] * inner.hessian[i][j] + outer[1] * along * inner.gradient[j];
            }
        }
    }
}

/// Where slopes are wanted.
#[derive(Clone, Copy)]
struct Listening {
    coordinates: Coordinates,
    x: Point,
    loudness: f64,
    /// The share by which a degree of longitude grows per degree north.
    narrowing: f64,
    /// The length across, and the depth, over which the kinks of a table are evened out.
    blur: [f64; 2],
}

impl Site {
    /// S_j, and its slopes.
    fn slopes(&self, Listening { coordinates, x, loudness, narrowing, blur }: Listening) -> Option<(f64, Slopes)> {
        if self.patrol.is_some()
            || self.custom_profile.is_some()
            || self.shadow.as_ref().is_some_and(|shadow| !shadow.screen.is_empty())
        {
            return None;
        }
        let (mut away, mut metric) = coordinates.offset_and_metric(self.center, x);
        if self.is_upright {
            (away[2], metric[2]) = (0.0, 0.0);
        }
        let mut squared = Slopes {
            gradient: from_fn(|k| 2.0 * away[k] * metric[k]),
            hessian: from_fn(|i| from_fn(|j| if i == j { 2.0 * metric[i] * metric[i] } else { 0.0 })),
        };
        squared.gradient[1] += narrowing * away[0] * away[0];
        let (terms, inner) = match &self.shape {
            Profile::Loss { table, figure_of_merit, sigma, depth } if !table.is_by_bearing() => {
                let loss = table.radials[0].differences(norm(away), depth.unwrap_or(x[2]), blur);
                let [value, first, second] = odds(figure_of_merit + decibels(loudness) - loss.value, *sigma);
                ([value, -first, second], Slopes::of_loss(&loss, &squared, norm(away).max(blur[0]), depth.is_none()))
            }
            shape => (shape.radial(dot(away, away), loudness)?, squared),
        };
        let ([value, first, second], mut slopes) = (terms.map(|term| self.amplitude * term), Slopes::default());
        slopes.add([first, second], &inner);
        Some((value, slopes))
    }
}

impl Detection {
    /// The first two derivatives of the nominal rate, and of the manoeuvre rate, in the sites' weighted `profile`.
    pub fn rate_derivatives(&self, profile: f64, gain: f64) -> [[f64; 2]; 2] {
        let (quiet, sensing) = (self.background + self.signature, self.budget * profile);
        let inverse = 1.0 / (quiet + sensing);
        let nominal = [((self.signature + sensing) / self.background).ln_1p(), inverse];
        let manoeuvre = [
            gain * sensing * (2.0 * quiet + sensing) * inverse * inverse,
            2.0 * gain * quiet * quiet * inverse.powi(3),
        ];
        [nominal, manoeuvre].map(|[first, second]| [first * self.budget, second * self.budget * self.budget])
    }
}

impl Problem {
    /// The slopes of the nominal and of the manoeuvre part of [`rate`](Self::rate), if they have a closed form.
    /// A loss table's are taken over the `blur`: a length across, and a depth.
    pub fn rate_slopes(&self, allocation: &Allocation, state: impl Into<State>, blur: [f64; 2]) -> Option<[Slopes; 2]> {
        let (detection, State { x, throttle, .. }) = (self.detection.as_ref()?, state.into());
        let (gain, loudness) = (detection.manoeuvre_gain.constant()?, self.drive.loudness(throttle));
        let narrowing = if self.domain.is_geographic() { -x[1].to_radians().tan().to_radians() } else { 0.0 };
        let listening = Listening { coordinates: self.domain.coordinates, x, loudness, narrowing, blur };
        let mut rates = [Slopes::default(); 2];
        let mut add = |weight: f64, shares: &mut dyn Iterator<Item = (&Site, f64)>| {
            let (mut sum, mut summed) = (0.0, Slopes::default());
            for (site, share) in shares {
                let (profile, slopes) = site.slopes(listening)?;
                if profile > 0.0 {
                    sum += share * profile;
                    summed.add([share, 0.0], &slopes);
                }
            }
            if sum > 0.0 {
                for (rate, [first, second]) in rates.iter_mut().zip(detection.rate_derivatives(sum, gain)) {
                    rate.add([weight * first, weight * second], &summed);
                }
            }
            Some(())
        };
        let mut used = self.sites.iter().zip(allocation.weights().iter().copied()).filter(|(_, weight)| *weight > 0.0);
        match allocation {
            Allocation::Mixture(_) => {
                used.try_for_each(|(site, weight)| add(weight, &mut std::iter::once((site, 1.0))))
            }
            Allocation::Split(_) => add(1.0, &mut used),
            Allocation::All => add(1.0, &mut self.sites.iter().map(|site| (site, 1.0))),
            Allocation::Deployments(sets) => sets
                .iter()
                .try_for_each(|set| add(set.weight, &mut set.sites.iter().map(|site| (&self.sites[*site], 1.0)))),
        }?;
        Some(rates)
    }
}

#[cfg(test)]
mod tests {
    use crate::model::loss_table::{LossTable, Radial};
    use crate::model::profile::Profile;
    use crate::{Allocation, Deployment, Scenario};
    use std::sync::Arc;

    #[test]
    fn the_closed_forms_match_differences() {
        let sites = "site=[{center=[0.3,50.2,40],amplitude=2,width=30},{center=[0.7,49.9],amplitude=1,range=20},{center=[0.4,50],amplitude=1,range=9}]";
        let place =
            ["domain={coordinates='geographic',min=[0,49,0],max=[2,51,100]}", "flow=[]", "target.center=[1,50]"];
        let vehicle = "vehicle={speed=1,vertical_speed=0.1,start=[0.1,49.5,0]}";
        let mut problem = Scenario::open("detour", &[&place[..], &[sites, vehicle]].concat()).unwrap().problem;
        let radial = Radial { ranges: vec![0.0, 40.0], depths: vec![0.0, 50.0], losses: vec![50.0, 80.0, 45.0, 110.0] };
        let table = Arc::new(LossTable { bearings: Vec::new(), radials: vec![radial] });
        problem.sites[2].shape = Profile::Loss { table, figure_of_merit: 62.0, sigma: 6.0, depth: None };
        let (x, step, dive) = ([0.6, 50.1, 10.0], 1e-4, 1e-2);
        let sets = Allocation::Deployments(vec![Deployment::new(0.4, vec![0, 1]), Deployment::new(0.6, vec![1, 2])]);
        for allocation in
            [Allocation::Mixture(vec![0.3, 0.5, 0.2]), Allocation::Split(vec![0.3, 0.5, 0.2]), Allocation::All, sets]
        {
            for (part, slopes) in problem.rate_slopes(&allocation, x, [1e-3; 2]).unwrap().into_iter().enumerate() {
                let below = |east: f64, north: f64, down: f64| {
                    let rate = problem.rate(&allocation, [x[0] + east * step, x[1] + north * step, x[2] + down * dive]);
                    [rate.nominal, rate.manoeuvre][part]
                };
                let at = |east: f64, north: f64| below(east, north, 0.0) / step;
                let sinking = |east: f64| (below(east, 0.0, 1.0) - below(east, 0.0, -1.0)) / (2.0 * dive);
                let sag = (below(0.0, 0.0, 1.0) - 2.0 * below(0.0, 0.0, 0.0) + below(0.0, 0.0, -1.0)) / (dive * dive);
                let twist = (at(1.0, 1.0) - at(1.0, -1.0) - at(-1.0, 1.0) + at(-1.0, -1.0)) / (4.0 * step);
                // The curvature leaves out how the Earth's metric varies.
                for (found, expected, tolerance) in [
                    (slopes.gradient[0], (at(1.0, 0.0) - at(-1.0, 0.0)) / 2.0, 1e-4),
                    (slopes.gradient[1], (at(0.0, 1.0) - at(0.0, -1.0)) / 2.0, 1e-3),
                    (slopes.hessian[0][0], (at(1.0, 0.0) - 2.0 * at(0.0, 0.0) + at(-1.0, 0.0)) / step, 1e-3),
                    (slopes.hessian[0][1], twist, 0.05),
                    (slopes.gradient[2], sinking(0.0), 1e-4),
                    (slopes.hessian[2][2], sag, 1e-3),
                    (slopes.hessian[0][2], (sinking(1.0) - sinking(-1.0)) / (2.0 * step), 1e-3),
                ] {
                    assert!((found / expected - 1.0).abs() < tolerance, "{allocation:?}: {found}, not {expected}");
                }
            }
        }
    }
}
