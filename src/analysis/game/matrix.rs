//! Zero-sum matrix games, by the simplex method on a dense tableau.
//!
//! Both strategies come from one tableau, and the value is measured on the payoffs themselves. So whatever rounding
//! does, the result is a pair of strategies and a true guarantee.

/// A payoff beyond this many times the best pure strategy's is cut down to it. The vehicle could give such a route
/// no weight that matters, but the defender must still guard against it.
const MOST_PAYOFF: f64 = 1e7;
/// Entries smaller than this are taken as rounding.
const ZERO: f64 = 1e-11;
const MOST_PIVOTS_PER_LINE: usize = 20;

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
pub(super) fn solve(payoffs: &[&[f64]]) -> Equilibrium {
    let worst: Vec<f64> = payoffs.iter().map(|row| row.iter().copied().fold(0.0, f64::max)).collect();
    let unit = worst.iter().copied().fold(f64::INFINITY, f64::min).max(f64::MIN_POSITIVE);
    // With every payoff raised to 1 or more, the game is to maximise Σ y subject to payoffs · y ≤ 1 at each site.
    let line = |site: usize| payoffs.iter().map(|row| 1.0 + (row[site] / unit).min(MOST_PAYOFF)).collect();
    let (mut routes, sites) = maximise_sum((0..payoffs[0].len()).map(line).collect());
    routes
        .iter_mut()
        .zip(&worst)
        .filter(|(_, worst)| **worst / unit > MOST_PAYOFF)
        .for_each(|(weight, _)| *weight = 0.0);
    let (routes, sites) = (normalised(routes), normalised(sites));
    let guarantee = |site: usize| payoffs.iter().zip(&routes).map(|(row, weight)| weight * row[site]).sum::<f64>();
    Equilibrium { value: (0..sites.len()).map(guarantee).fold(0.0, f64::max), sites, routes }
}

fn normalised(weights: Vec<f64>) -> Vec<f64> {
    let kept: Vec<f64> = weights.iter().map(|&weight| if weight > ZERO { weight } else { 0.0 }).collect();
    let total: f64 = kept.iter().sum();
    kept.iter().map(|weight| if total > 0.0 { weight / total } else { 1.0 / kept.len() as f64 }).collect()
}

/// The y ≥ 0 of greatest sum whose product with each of `lines` is at most 1, and each line's multiplier.
fn maximise_sum(mut lines: Vec<Vec<f64>>) -> (Vec<f64>, Vec<f64>) {
    let (height, width) = (lines.len(), lines[0].len());
    // Each line ends in its bound, nudged so that no two tie, and the last line is the objective.
    lines.iter_mut().enumerate().for_each(|(number, line)| line.push(1.0 + ZERO * number as f64 / height as f64));
    lines.push(std::iter::repeat_n(-1.0, width).chain([0.0]).collect());
    // Variables below `width` are the y; the rest are the lines' slacks.
    let (mut outside, mut basis): (Vec<usize>, Vec<usize>) = ((0..width).collect(), (width..width + height).collect());
    for _ in 0..MOST_PIVOTS_PER_LINE * (height + width) {
        let mut lengths = vec![1.0; width];
        lines[..height]
            .iter()
            .for_each(|line| lengths.iter_mut().zip(line).for_each(|(sum, entry)| *sum += entry * entry));
        let slope = |column: usize| lines[height][column] / lengths[column].sqrt();
        let Some(column) =
            (0..width).filter(|&column| lines[height][column] < -ZERO).min_by(|&a, &b| slope(a).total_cmp(&slope(b)))
        else {
            break;
        };
        let ratio = |row: usize| lines[row][width].max(0.0) / lines[row][column];
        let Some(row) =
            (0..height).filter(|&row| lines[row][column] > 1e-9).min_by(|&a, &b| ratio(a).total_cmp(&ratio(b)))
        else {
            break;
        };
        let inverse = 1.0 / std::mem::replace(&mut lines[row][column], 1.0);
        let pivot: Vec<f64> = lines[row].iter().map(|entry| entry * inverse).collect();
        for line in &mut lines {
            let factor = std::mem::take(&mut line[column]);
            line.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
        lines[row] = pivot;
        std::mem::swap(&mut outside[column], &mut basis[row]);
    }
    let mut values = vec![0.0; width + height];
    basis
        .iter()
        .zip(&lines)
        .filter(|(variable, _)| **variable < width)
        .for_each(|(&variable, line)| values[variable] = line[width]);
    outside
        .iter()
        .zip(&lines[height])
        .filter(|(variable, _)| **variable >= width)
        .for_each(|(&variable, &dual)| values[variable] = dual);
    let multipliers = values.split_off(width);
    (values, multipliers)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_a_game_with_a_known_equilibrium_at_any_scale() {
        for scale in [1.0, 1e-9, 1e9] {
            let rows = [[3.0, 1.0], [0.0, 2.0], [4.0, 4.0]].map(|row: [f64; 2]| row.map(|payoff| payoff * scale));
            let found = solve(&rows.each_ref().map(|row| &row[..]));
            assert!((found.value / scale - 1.5).abs() < 1e-9);
            assert!(
                (found.sites[0] - 0.25).abs() < 1e-9 && (found.routes[0] - 0.5).abs() < 1e-9 && found.routes[2] == 0.0
            );
        }
    }

    #[test]
    fn both_sides_force_the_same_value_when_payoffs_span_many_decades_repeat_or_vanish() {
        use rand::{Rng, SeedableRng};
        for seed in 0..300 {
            let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
            let (sites, decades) = (random.random_range(1..30), random.random_range(0.1..40.0));
            let mut payoff =
                || if random.random_bool(0.1) { 0.0 } else { 10f64.powf(-random.random_range(0.0..decades)) };
            let rows: Vec<Vec<f64>> = (0..1 + seed % 40).map(|_| (0..sites).map(|_| payoff()).collect()).collect();
            let twice: Vec<&[f64]> = rows.iter().chain(&rows).map(Vec::as_slice).collect();
            let found = solve(&twice);
            let forced = rows.iter().map(|row| dot(row, &found.sites)).fold(f64::INFINITY, f64::min);
            assert!(found.value - forced <= 1e-4 * found.value, "seed {seed}: {} against {forced}", found.value);
        }
    }
}
