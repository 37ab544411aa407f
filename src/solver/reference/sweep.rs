//! The eikonal equation by fast sweeping: Gauss–Seidel passes in every orthant's order until nothing changes.

use crate::solver::eikonal::sweeps::{Sweeper, Sweeps};
use crate::solver::far::{FAR, KNOWN};
use crate::{Result, Settings};

pub(crate) struct Reference;

impl Sweeper for Reference {
    fn sweep(&self, sweeps: &Sweeps, settings: &Settings) -> Result<Vec<f32>> {
        let grid = &sweeps.lattice.grid;
        let mut times: Vec<f64> = sweeps.initial_times().into_iter().map(f64::from).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for orthant in 0..1 << grid.dimensions() {
                settings.cancel.check()?;
                for number in 0..grid.len() {
                    let index = grid.index(number);
                    let flipped =
                        |k: usize| if orthant >> k & 1 == 1 { grid.shape[k] - 1 - index[k] } else { index[k] };
                    let node = grid.node(std::array::from_fn(flipped));
                    let faces = 1..1 << grid.dimensions();
                    let time = faces
                        .filter_map(|face| through(sweeps, |node| times[node], node, orthant, face))
                        .fold(times[node], f64::min);
                    changed |= times[node] - time > 1e-9 * time;
                    times[node] = time.max(0.0);
                }
            }
        }
        Ok(times.into_iter().map(|time| (time as f32).min(FAR)).collect())
    }
}

/// Whether `times` satisfy the scheme, at a sample of nodes. A few may fail where rounding decides which way is upwind.
pub(crate) fn is_solution(sweeps: &Sweeps, times: &[f32]) -> bool {
    const SAMPLES: usize = 211;
    let orthants = 1 << sweeps.lattice.grid.dimensions();
    let is_wrong = |&node: &usize| {
        let faces = (0..orthants).flat_map(|orthant| (1..orthants).map(move |face| (orthant, face)));
        let seed = sweeps.seeds.iter().find(|(seeded, _)| *seeded == node).map_or(FAR, |(_, time)| *time);
        let ways =
            faces.filter_map(|(orthant, face)| through(sweeps, |node| f64::from(times[node]), node, orthant, face));
        let (expected, found) =
            (ways.fold(f64::from(seed), f64::min).min(f64::from(KNOWN)), f64::from(times[node].min(KNOWN)));
        times[node].is_nan() || (found - expected).abs() > 0.05 + 1e-3 * expected
    };
    let sampled: Vec<usize> =
        (0..times.len()).step_by((times.len() / SAMPLES) | 1).filter(|&node| sweeps.links[node] != 0).collect();
    sampled.iter().copied().filter(is_wrong).count() <= 2 + sampled.len() / 20
}

/// The time at `node` by heading between its neighbours in `orthant` on the axes in `face`, if that is possible.
fn through(sweeps: &Sweeps, time_at: impl Fn(usize) -> f64, node: usize, orthant: usize, face: usize) -> Option<f64> {
    let (lattice, dimensions) = (sweeps.lattice, sweeps.lattice.grid.dimensions());
    // For each axis of the face: the neighbour's time, the pace, and the current towards the neighbour.
    let (mut axes, mut count, mut spare) = ([[0.0; 3]; 3], 0, 1.0);
    for k in 0..dimensions {
        let ahead = orthant >> k & 1 == 1;
        let current = f64::from(sweeps.sense * lattice.current(node)[k]) * if ahead { 1.0 } else { -1.0 };
        if face >> k & 1 == 1 {
            let time = Some(time_at(lattice.neighbour(node, k, ahead)?)).filter(|time| *time < f64::from(KNOWN))?;
            let bias = sweeps.bias.get(node * dimensions + k).map_or(0.0, |bias| f64::from(*bias));
            axes[count] = [time - bias, f64::from(lattice.paces[lattice.grid.index(node)[1]][k]), current];
            count += 1;
        } else {
            spare -= current * current;
        }
    }
    let axes = &axes[..count];
    if let [[time, pace, current]] = axes {
        return Some(time + 1.0 / (pace * (current + f64::sqrt(spare)).max(1.0 / f64::from(sweeps.jump))));
    }
    // With q = pace · (t − time), solve spare · |q|² = (1 − current · q)², in t less the first time.
    let base = axes[0][0];
    let sum = |term: &dyn Fn(f64, f64, f64) -> f64| {
        axes.iter().map(|&[time, pace, current]| term(time - base, pace, current)).sum::<f64>()
    };
    let (slope, level) =
        (sum(&|_, pace, current| current * pace), 1.0 + sum(&|time, pace, current| current * pace * time));
    let a = spare * sum(&|_, pace, _| pace * pace) - slope * slope;
    let b = spare * sum(&|time, pace, _| pace * pace * time) - slope * level;
    let c = spare * sum(&|time, pace, _| (pace * time).powi(2)) - level * level;
    let root = (b * b - a * c).sqrt();
    let t = if b < 0.0 { c / (b - root) } else { (b + root) / a };
    let length = level - slope * t;
    let is_towards = |&[time, pace, current]: &[f64; 3]| spare * pace * (base + t - time) + current * length > 0.0;
    (spare > 0.0 && length > 0.0 && axes.iter().all(is_towards)).then_some(base + t)
}
