//! Dual against frozen planning.

use super::Present;
use crate::model::problem::Problem;
use crate::output::Chart;
use crate::output::folder::Files;
use crate::output::summary::Summary;
use crate::output::table::Table;
use crate::output::wording::{as_given, percent, share};
use crate::text::figure;
use crate::{Result, Sweep, SweepPoint};

impl Present for Sweep {
    fn summarise(&self, _: &Problem, summary: &mut Summary) {
        let rows = self.points.iter().map(|point| {
            vec![as_given(point.value), figure(point.dual), figure(point.frozen), percent(reduction(point))]
        });
        summary.table(&[&self.key, "dual (nats)", "frozen (nats)", "reduction"], rows);
    }

    fn write(&self, _: &Problem, files: &mut Files) -> Result<()> {
        let table = Table::default()
            .numbers("value", self.points.iter().map(|point| point.value))
            .numbers("dual", self.points.iter().map(|point| point.dual))
            .numbers("frozen", self.points.iter().map(|point| point.frozen))
            .numbers("reduction", self.points.iter().map(reduction));
        files.table("sweep.csv", &table)?;

        let mut points = self.points.clone();
        points.sort_by(|a, b| a.value.total_cmp(&b.value));
        let spans_decades =
            matches!(&points[..], [low, .., high] if low.value > 0.0 && high.value >= 100.0 * low.value);
        let panel = |title: &str, up: &str| {
            let chart = Chart::new(title, &self.key, up);
            if spans_decades { chart.logarithmic_across() } else { chart }
        };
        let leakages = panel("Leakage of each planner", "leakage (nats)")
            .line("dual", points.iter().map(|point| (point.value, point.dual)))
            .line("frozen", points.iter().map(|point| (point.value, point.frozen)));
        let benefit = panel("What planning to learn saves", "reduction (%)")
            .line("", points.iter().map(|point| (point.value, 100.0 * reduction(point))))
            .level("", 0.0);
        files.figure("sweep", Chart::stack(&[leakages, benefit]));
        Ok(())
    }
}

/// The share of the frozen planner's leakage that the dual planner avoids.
fn reduction(point: &SweepPoint) -> f64 {
    share(point.frozen - point.dual, point.frozen)
}
