//! Dual against frozen planning.

use super::Present;
use crate::model::problem::Problem;
use crate::output::summary::Summary;
use crate::output::units::{as_given, percent, share};
use crate::text::figure;
use crate::{Sweep, SweepPoint};

impl Present for Sweep {
    fn summarise(&self, _: &Problem, summary: &mut Summary) {
        let rows = self.points.iter().map(|point| {
            vec![as_given(point.value), figure(point.dual), figure(point.frozen), percent(reduction(point))]
        });
        summary.table(&[&self.key, "dual (nats)", "frozen (nats)", "reduction"], rows);
    }
}

/// The share of the frozen planner's leakage that the dual planner avoids.
fn reduction(point: &SweepPoint) -> f64 {
    share(point.frozen - point.dual, point.frozen)
}
