//! The paper's Theorem 1: dI/dκ = −∫ ω(r) [∫ ρ(s) P(s)² ds over s > r] dr along a fixed route.
//!
//! Within a sample ω and ρ are constant, and both integrals are taken in closed form, so long waits are exact.

use crate::model::detection::Rate;
use crate::model::learning::Learning;
use crate::route::path::Sample;

/// The mean of the outer integrand over each sample.
pub(super) fn value_of_information(learning: &Learning, samples: &[Sample], rates: &[Rate]) -> Vec<f64> {
    let mut values = vec![0.0; samples.len()];
    let mut still_ahead = 0.0;
    for ((value, sample), rate) in values.iter_mut().zip(samples).zip(rates).rev() {
        let variance = opening_variance(learning, sample);
        // A share s of the way through the sample, P is variance / (1 + growth · s).
        let growth = learning.rate * variance * sample.water.information_rate * sample.duration;
        let exposure = rate.manoeuvre * variance * variance * sample.duration;
        *value = sample.water.information_rate * (still_ahead + exposure * first_moment(growth));
        still_ahead += exposure / (1.0 + growth);
    }
    values
}

/// P as the sample's interval begins.
pub(super) fn opening_variance(learning: &Learning, sample: &Sample) -> f64 {
    learning.variance_after((sample.information - sample.water.information_rate * sample.duration / 2.0).max(0.0))
}

/// ∫ s / (1 + growth · s)² ds from 0 to 1.
fn first_moment(growth: f64) -> f64 {
    if growth < 1e-4 {
        0.5 - growth * 2.0 / 3.0
    } else {
        (growth.ln_1p() - growth / (1.0 + growth)) / (growth * growth)
    }
}
