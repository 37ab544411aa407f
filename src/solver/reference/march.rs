//! The march, one node and one variance at a time. It visits the same lens as the backends do.

use crate::model::learning::mean_decay;
use crate::solver::march::schedule::Schedule;
use crate::solver::march::tables::{ARRIVES, DEAD, Layer, STRIP, Tables};

/// The values before the swim after every step of `schedule`, by node and then variance; infinite where unknown.
pub(crate) fn march(tables: &Tables, schedule: &Schedule, costs: &Layer) -> Vec<f64> {
    let variances = tables.variance.nodes;
    let mut before_swim = vec![f64::INFINITY; tables.drifts.len() * variances];
    let mut before_drift = before_swim.clone();
    for step in 0..schedule.steps {
        let strips = schedule.strips(step..step + 1);
        let entries = || {
            strips
                .iter()
                .flat_map(|&strip| strip as usize * STRIP * variances..(strip as usize + 1) * STRIP * variances)
        };
        for entry in entries() {
            before_swim[entry] =
                swim(tables, &before_drift, schedule.allowance(step), entry / variances, entry % variances);
        }
        for entry in entries() {
            before_drift[entry] = drift(tables, &before_swim, costs, entry / variances, entry % variances);
        }
    }
    before_swim
}

fn swim(tables: &Tables, values: &[f64], allowance: f32, node: usize, variance: usize) -> f64 {
    let swim = &tables.swims[node];
    let limit = allowance.max(swim.soonest);
    let mut least = f64::INFINITY;
    for control in tables.controls_of(swim).filter(|control| control.ticks_after(&tables.to_go, node) <= limit) {
        let [inner, outer] = control.ends(node).map(|end| values[end * tables.variance.nodes + variance]);
        if inner.is_finite() && outer.is_finite() {
            least = least.min(inner + f64::from(control.share) * (outer - inner));
        } else if swim.is_near_front(allowance) {
            least = least.min(inner).min(outer);
        }
    }
    least
}

fn drift(tables: &Tables, values: &[f64], costs: &Layer, node: usize, variance: usize) -> f64 {
    let (drift, axis) = (&tables.drifts[node], &tables.variance);
    let growth = axis.growth(drift.level as usize);
    let mean_variance = axis.variance(variance) * mean_decay(growth * axis.variance(variance));
    let cost = f64::from(costs[node][0]) + f64::from(costs[node][1]) * mean_variance;
    match drift.kind {
        DEAD => f64::INFINITY,
        ARRIVES => cost,
        _ => {
            let lane = axis.lane_after(variance, growth);
            let (mut sum, mut total) = (0.0, 0.0);
            for (corner, weight) in drift.spot(node).corners(&tables.grid) {
                let [lower, upper] =
                    [lane.floor(), lane.ceil()].map(|lane| values[corner * axis.nodes + lane as usize]);
                if lower.is_finite() {
                    sum += f64::from(weight) * (lower + lane.fract() * (upper - lower));
                    total += f64::from(weight);
                }
            }
            if total > 0.0 { cost + sum / total } else { f64::INFINITY }
        }
    }
}
