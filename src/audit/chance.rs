//! From nats to chances of detection, and back.
//!
//! A test only processes the detections, so the divergence between its verdicts with and without the vehicle is at
//! most the leakage (the data-processing inequality). That bounds every test, sequential or not.

use crate::{Error, Result};

/// The highest chance of detection that any test can have against a route that leaks `leakage`, if its chance of a
/// false alarm is at most `false_alarm`.
pub fn detection_bound(leakage: f64, false_alarm: f64) -> Result<f64> {
    if leakage.is_nan() || leakage < 0.0 {
        return Err(Error::Input(format!("a leakage must be 0 or more, not {leakage}")));
    }
    Ok(most_detected(leakage, checked("false-alarm rate", false_alarm)?))
}

/// The limit on leakage that keeps the chance of detection to `chance`: the inverse of [`detection_bound`].
///
/// ```
/// let limit = quietwake::audit::leakage_limit(0.5, 0.01)?;
/// assert!((limit - 1.614).abs() < 1e-3);
/// # Ok::<(), quietwake::Error>(())
/// ```
pub fn leakage_limit(chance: f64, false_alarm: f64) -> Result<f64> {
    if checked("chance of detection", chance)? < checked("false-alarm rate", false_alarm)? {
        return Err(Error::Input(format!(
            "no limit keeps the chance of detection to {chance}: \
             guessing alone reaches the false-alarm rate, {false_alarm}"
        )));
    }
    Ok(verdict_divergence(chance, false_alarm))
}

pub(super) fn checked(name: &str, chance: f64) -> Result<f64> {
    if chance > 0.0 && chance < 1.0 {
        return Ok(chance);
    }
    Err(Error::Input(format!("the {name} must be above 0 and below 1, such as 0.01, not {chance}")))
}

fn verdict_divergence(chance: f64, false_alarm: f64) -> f64 {
    chance * (chance.ln() - false_alarm.ln()) + (1.0 - chance) * ((-chance).ln_1p() - (-false_alarm).ln_1p())
}

pub(super) fn most_detected(leakage: f64, false_alarm: f64) -> f64 {
    let (mut low, mut high) = (false_alarm, 1.0);
    for _ in 0..50 {
        let middle = (low + high) / 2.0;
        if verdict_divergence(middle, false_alarm) < leakage { low = middle } else { high = middle }
    }
    high
}
