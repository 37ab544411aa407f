//! Zero-sum matrix games by linear programming. The only module that knows minilp.

use crate::{Error, Result};
use minilp::{ComparisonOp, OptimizationDirection, Problem};

/// The two programmes' values must agree to this share.
const DUALITY_TOLERANCE: f64 = 1e-6;

pub(super) struct Equilibrium {
    /// The defender's weight on each site.
    pub sites: Vec<f64>,
    /// The vehicle's weight on each route. No more are positive than there are sites.
    pub routes: Vec<f64>,
    /// What `routes` guarantees.
    pub value: f64,
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The equilibrium when the vehicle picks a row of `payoffs` and the defender, who maximises, a column.
pub(super) fn solve(payoffs: &[&[f64]]) -> Result<Equilibrium> {
    let worst = |row: &&[f64]| row.iter().copied().fold(0.0, f64::max);
    let unit = payoffs.iter().map(worst).fold(f64::INFINITY, f64::min).max(f64::MIN_POSITIVE);
    let by_site: Vec<Vec<f64>> =
        (0..payoffs[0].len()).map(|site| payoffs.iter().map(|row| row[site]).collect()).collect();
    // Near-duplicate routes can leave the simplex method with a singular basis, which rounding breaks up.
    for grain in [1e-12, 1e-9, 1e-7] {
        let scaled = |line: &[f64]| line.iter().map(|payoff| (payoff / unit / grain).round() * grain).collect();
        let routes = strategy(by_site.iter().map(|column| scaled(column)).collect(), OptimizationDirection::Minimize);
        let sites = strategy(payoffs.iter().map(|row| scaled(row)).collect(), OptimizationDirection::Maximize);
        if let (Some(routes), Some(sites)) = (routes, sites) {
            let value = by_site.iter().map(|column| dot(column, &routes)).fold(f64::NEG_INFINITY, f64::max);
            let forced = payoffs.iter().map(|row| dot(row, &sites)).fold(f64::INFINITY, f64::min);
            if value - forced <= DUALITY_TOLERANCE * unit {
                return Ok(Equilibrium { sites, routes, value });
            }
        }
    }
    Err(Error::Numerical("the restricted game's two linear programmes disagree: try a wider --gap".to_owned()))
}

/// The weights whose worst product with any of `replies` is best.
fn strategy(replies: Vec<Vec<f64>>, direction: OptimizationDirection) -> Option<Vec<f64>> {
    let mut programme = Problem::new(direction);
    let value = programme.add_var(1.0, (0.0, f64::INFINITY));
    let weights: Vec<_> = replies[0].iter().map(|_| programme.add_var(0.0, (0.0, f64::INFINITY))).collect();
    let bound = if matches!(direction, OptimizationDirection::Minimize) { ComparisonOp::Le } else { ComparisonOp::Ge };
    // Adding 1 to every payoff keeps the value off its own bound, so that it is always in the basis.
    for reply in replies {
        programme.add_constraint(weights.iter().copied().zip(reply).chain([(value, -1.0)]), bound, -1.0);
    }
    programme.add_constraint(weights.iter().map(|weight| (*weight, 1.0)), ComparisonOp::Eq, 1.0);
    // minilp panics on a singular basis.
    let solution = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| programme.solve())).ok()?.ok()?;
    let kept: Vec<f64> =
        weights.iter().map(|weight| if solution[*weight] > 1e-9 { solution[*weight] } else { 0.0 }).collect();
    let total: f64 = kept.iter().sum();
    (total > 0.0).then(|| kept.iter().map(|weight| weight / total).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_a_game_with_a_known_equilibrium_at_any_scale() {
        for scale in [1.0, 1e-9, 1e9] {
            let rows = [[3.0, 1.0], [0.0, 2.0], [4.0, 4.0]].map(|row: [f64; 2]| row.map(|payoff| payoff * scale));
            let found = solve(&rows.each_ref().map(|row| &row[..])).unwrap();
            assert!((found.value / scale - 1.5).abs() < 1e-9);
            assert!(
                (found.sites[0] - 0.25).abs() < 1e-9 && (found.routes[0] - 0.5).abs() < 1e-9 && found.routes[2] == 0.0
            );
        }
    }
}
