//! The shortest deadline whose leakage is within a limit.

use crate::{Error, Result};

/// The bracket is closed to this share of the fastest transit.
const PRECISION: f64 = 2e-4;
const MOST_TRIES: usize = 16;

/// The answer at one deadline.
#[derive(Clone)]
pub(super) struct Rung<T> {
    pub deadline: f64,
    pub leakage: f64,
    pub answer: T,
}

/// The shortest deadline that meets `limit`, by regula falsi between `known` rungs, which include the fastest transit.
///
/// Leakage first falls like the root of the slack, so that is the variable in which it interpolates.
pub(super) fn shortest_deadline<T>(
    fastest: f64,
    limit: f64,
    known: Vec<Rung<T>>,
    mut solve: impl FnMut(f64) -> Result<Rung<T>>,
) -> Result<Rung<T>> {
    let least = known.iter().map(|rung| rung.leakage).fold(f64::INFINITY, f64::min);
    let (met, missed): (Vec<_>, Vec<_>) = known.into_iter().partition(|rung| rung.leakage <= limit);
    let by_deadline = |a: &Rung<T>, b: &Rung<T>| a.deadline.total_cmp(&b.deadline);
    let mut met = met.into_iter().min_by(by_deadline).ok_or(Error::LimitTooTight { limit, least })?;
    let Some(mut missed) = missed.into_iter().filter(|rung| rung.deadline < met.deadline).max_by(by_deadline) else {
        return Ok(met);
    };
    let root_slack = |deadline: f64| (deadline - fastest).max(0.0).sqrt();
    let (mut over, mut under, mut last_met) = (missed.leakage - limit, limit - met.leakage, None);
    for _ in 0..MOST_TRIES {
        let margin = 0.5 * PRECISION * fastest;
        if met.deadline - missed.deadline <= 2.0 * margin {
            break;
        }
        let (low, high) = (root_slack(missed.deadline), root_slack(met.deadline));
        let guess = fastest + (low + (high - low) * over / (over + under)).powi(2);
        let rung = solve(guess.clamp(missed.deadline + margin, met.deadline - margin))?;
        let is_met = rung.leakage <= limit;
        // Halving the weight of an end that stays put keeps both ends moving (the Illinois rule).
        let stale = if last_met.replace(is_met) == Some(is_met) { 0.5 } else { 1.0 };
        if is_met {
            (over, under, met) = (over * stale, limit - rung.leakage, rung);
        } else {
            (over, under, missed) = (rung.leakage - limit, under * stale, rung);
        }
    }
    Ok(met)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_where_a_known_curve_crosses_the_limit() {
        let rung = |deadline: f64| Rung { deadline, leakage: 10.0 / deadline, answer: () };
        let covert = |limit| shortest_deadline(2.0, limit, vec![rung(2.0), rung(20.0)], |deadline| Ok(rung(deadline)));
        assert!((4.0..4.001).contains(&covert(2.5).unwrap().deadline));
        assert_eq!(covert(6.0).unwrap().deadline, 2.0);
        assert!(matches!(covert(0.4), Err(Error::LimitTooTight { least: 0.5, .. })));
    }
}
