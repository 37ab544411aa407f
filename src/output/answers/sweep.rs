//! Dual against frozen planning.

use super::Present;
use crate::model::problem::Problem;
use crate::output::figure::{Chart, Drawing};
use crate::output::overview::{Overview, OverviewPoint, Panel};
use crate::output::summary::Summary;
use crate::output::table::Table;
use crate::output::wording::{as_given, percent, share};
use crate::text::figure;
use crate::{Sweep, SweepPoint};

impl Present for Sweep {
    fn headline(&self, _: &Problem) -> String {
        self.points.iter().max_by(|a, b| reduction(a).total_cmp(&reduction(b))).map_or(
            "No value was solved.".into(),
            |most| {
                let (saved, value) = (percent(reduction(most)), as_given(most.value));
                format!("Planning to learn saves up to {saved} of the leakage, at {} = {value}.", self.key)
            },
        )
    }

    fn summarise(&self, _: &Problem, summary: &mut Summary) {
        let rows = self.points.iter().map(|point| {
            vec![as_given(point.value), figure(point.dual), figure(point.frozen), percent(reduction(point))]
        });
        summary.table(&[&self.key, "dual (nats)", "frozen (nats)", "reduction"], rows);
    }

    fn overview(&self, _: &Problem) -> Option<Overview> {
        let each = |number: fn(&SweepPoint) -> f64| self.points.iter().map(number).collect();
        let point = |point: &SweepPoint| OverviewPoint { x: point.value, label: as_given(point.value), outcome: None };
        Some(Overview {
            across: self.key.clone(),
            logarithmic: self.spans_decades(),
            points: self.points.iter().map(point).collect(),
            panels: vec![
                Panel::new(
                    "Leakage (nats)",
                    [("dual", each(|point| point.dual)), ("frozen", each(|point| point.frozen))],
                ),
                Panel::new("What planning to learn saves (%)", [("saved", each(|point| 100.0 * reduction(point)))]),
            ],
        })
    }

    fn tables(&self, _: &Problem) -> Vec<(&'static str, Table)> {
        let table = Table::default()
            .numbers("value", self.points.iter().map(|point| point.value))
            .numbers("dual", self.points.iter().map(|point| point.dual))
            .numbers("frozen", self.points.iter().map(|point| point.frozen))
            .numbers("reduction", self.points.iter().map(reduction));
        vec![("sweep.csv", table)]
    }

    fn figures(&self, _: &Problem) -> Vec<(&'static str, Drawing)> {
        let mut points = self.points.clone();
        points.sort_by(|a, b| a.value.total_cmp(&b.value));
        let panel = |title: &str, up: &str| {
            let chart = Chart::new(title, &self.key, up);
            if self.spans_decades() { chart.logarithmic_across() } else { chart }
        };
        let leakages = panel("Leakage of each planner", "leakage (nats)")
            .line("dual", points.iter().map(|point| (point.value, point.dual)))
            .line("frozen", points.iter().map(|point| (point.value, point.frozen)));
        let benefit = panel("What planning to learn saves", "reduction (%)")
            .line("", points.iter().map(|point| (point.value, 100.0 * reduction(point))))
            .level("", 0.0);
        vec![("sweep", Chart::stack(&[leakages, benefit]))]
    }
}

impl Sweep {
    fn spans_decades(&self) -> bool {
        let values = self.points.iter().map(|point| point.value);
        let (low, high) = (values.clone().fold(f64::INFINITY, f64::min), values.fold(0.0, f64::max));
        low > 0.0 && high >= 100.0 * low
    }
}

/// The share of the frozen planner's leakage that the dual planner avoids.
fn reduction(point: &SweepPoint) -> f64 {
    share(point.frozen - point.dual, point.frozen)
}
