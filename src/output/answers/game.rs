//! Both sides' strategies.

use super::Present;
use crate::Game;
use crate::model::problem::Problem;
use crate::output::summary::Summary;
use crate::output::units::{Unit, percent, share};
use crate::text::figure;

impl Present for Game {
    fn summarise(&self, problem: &Problem, summary: &mut Summary) {
        let time = Unit::time(problem);
        let gap = percent(share(self.upper - self.lower, self.upper).max(0.0));
        let verdict = if self.converged { "" } else { ": NOT within the gap asked for" };
        summary.line("Game value", format!("{} to {}", figure(self.lower), Unit::NATS.amount(self.upper)));
        summary.line("Gap", format!("{gap} after {} round(s){verdict}", self.rounds.len()));
        if let Some(best) = &self.best_split {
            let gain = percent(share(self.upper - best.leakage, best.leakage).max(0.0));
            summary.line("Best split", format!("{}; randomising gains {gain}", Unit::NATS.amount(best.leakage)));
        }
        summary.line("Fastest transit", time.amount(self.fastest));
        summary.line("Deadline", time.deadline(self.deadline));

        let mut header = vec!["site", "probability"];
        header.extend(self.best_split.as_ref().map(|_| "best split"));
        let sites = problem.sites.iter().zip(&self.mixture).enumerate().map(|(index, (site, probability))| {
            let mut row = vec![site.name.clone(), format!("{probability:.3}")];
            row.extend(self.best_split.as_ref().map(|best| format!("{:.3}", best.split[index])));
            row
        });
        summary.table(&header, sites);
        let routes = (1..)
            .zip(&self.routes)
            .map(|(number, route)| vec![format!("{number}"), format!("{:.3}", route.weight), figure(route.transit)]);
        summary.table(&["route", "probability", &time.label("transit")], routes);
    }
}
