//! The answers that are one route.

use super::Present;
use crate::model::problem::Problem;
use crate::output::summary::Summary;
use crate::output::units::{Unit, percent, share};
use crate::text::figure;
use crate::{Allocation, Fastest, Method, Plan, Planning};

impl Present for Fastest {
    fn summarise(&self, problem: &Problem, summary: &mut Summary) {
        summary.line("Fastest transit", Unit::time(problem).amount(self.transit));
        if let Some(leakage) = self.route.leakage.last() {
            summary.line("Leakage", Unit::NATS.amount(*leakage));
        }
    }
}

impl Present for Plan {
    fn summarise(&self, problem: &Problem, summary: &mut Summary) {
        let time = Unit::time(problem);
        let delay = percent(share(self.transit - self.fastest, self.fastest).max(0.0));
        summary.line("Leakage", Unit::NATS.amount(self.leakage));
        summary.line("Transit", format!("{} ({delay} over the fastest)", time.amount(self.transit)));
        summary.line("Fastest transit", time.amount(self.fastest));
        summary.line("Deadline", time.deadline(self.deadline));
        note_planner(self.planner, summary);
        if self.method == Method::Graph {
            summary.line("Method", "graph search on the 8-neighbour grid, unpolished");
        }
        list_sites(problem, &self.allocation, &self.site_leakage, summary);
    }
}

pub(super) fn note_planner(planner: Planning, summary: &mut Summary) {
    if planner == Planning::Frozen {
        summary.line("Planner", "frozen: planned with the variance fixed, measured with it falling");
    }
}

/// Each site's weight and leakage, where there is more than one.
pub(super) fn list_sites(problem: &Problem, allocation: &Allocation, leakages: &[f64], summary: &mut Summary) {
    if problem.sites.len() > 1 {
        let weight = if matches!(allocation, Allocation::Split(_)) { "share of budget" } else { "probability" };
        let rows = problem.sites.iter().zip(allocation.weights()).zip(leakages);
        summary.table(
            &["site", weight, "leakage to it alone (nats)"],
            rows.map(|((site, weight), leakage)| vec![site.name.clone(), format!("{weight:.3}"), figure(*leakage)]),
        );
    }
}
