//! Both sides' strategies.

use super::route::note_dates;
use super::{Present, sites};
use crate::model::problem::Problem;
use crate::output::figure::{Chart, Drawing};
use crate::output::outcome::{NamedRoute, Outcome};
use crate::output::summary::Summary;
use crate::output::table::Table;
use crate::output::wording::{Unit, percent, share};
use crate::text::figure;
use crate::{Allocation, Game};

impl Present for Game {
    fn headline(&self, _: &Problem) -> String {
        let routes =
            if self.routes.len() == 1 { "One route".into() } else { format!("A mix of {} routes", self.routes.len()) };
        format!("{routes} holds the leakage to {}, wherever the defender listens.", Unit::NATS.amount(self.upper))
    }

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
        note_dates(problem, None, summary);

        let split = self.best_split.as_ref().map(|best| &best.split);
        let header: Vec<&str> = ["probability"].into_iter().chain(split.map(|_| "best split")).collect();
        let weights = |site: usize| [&self.mixture].into_iter().chain(split).map(move |weights| weights[site]);
        let cells = |site: usize| weights(site).map(|weight| format!("{weight:.3}")).collect();
        sites::list(problem, &header, cells, |site| weights(site).reduce(f64::max).filter(|most| *most > 0.0), summary);
        let routes = (1..)
            .zip(&self.routes)
            .map(|(number, route)| vec![format!("{number}"), format!("{:.3}", route.weight), figure(route.transit)]);
        summary.table(&["route", "probability", &time.label("transit")], routes);
    }

    fn outcomes(&self, problem: &Problem) -> Vec<Outcome<'_>> {
        let (leakage, deadline) = (Unit::NATS.amount(self.upper), Unit::time(problem).deadline(self.deadline));
        let routes = (1..).zip(&self.routes).map(|(number, weighted)| NamedRoute {
            name: format!("route {number} (probability {:.2})", weighted.weight),
            route: &weighted.route,
            probability: Some(weighted.weight),
        });
        let title = format!("Equilibrium: leakage {leakage}, deadline {deadline}");
        vec![Outcome { title, departure: None, allocation: self.allocation(), routes: routes.collect() }]
    }

    fn tables(&self, problem: &Problem) -> Vec<(&'static str, Table)> {
        let mut sites = sites::table(problem, &Allocation::Mixture(self.mixture.clone()));
        if let Some(best) = &self.best_split {
            sites = sites.numbers("best_split", best.split.clone());
        }
        let rounds = Table::default()
            .counts("round", 1..=self.rounds.len())
            .numbers("lower", self.rounds.iter().map(|round| round.lower))
            .numbers("upper", self.rounds.iter().map(|round| round.upper));
        vec![("sites.csv", sites), ("game.csv", strategy_table(problem, self)), ("rounds.csv", rounds)]
    }

    fn figures(&self, _: &Problem) -> Vec<(&'static str, Drawing)> {
        let rounds = || (1..).map(f64::from).zip(&self.rounds);
        let chart = Chart::new("Bounds on the game's value", "round", "leakage (nats)")
            .counting_across()
            .line("upper: routes held", rounds().map(|(number, round)| (number, round.upper)))
            .line("lower: best response", rounds().map(|(number, round)| (number, round.lower)))
            .level(&format!("guaranteed: {}", figure(self.upper)), self.upper);
        vec![("rounds", chart.drawing())]
    }

    fn allocation(&self) -> Option<Allocation> {
        Some(Allocation::Mixture(self.mixture.clone()))
    }
}

/// One row for each of the vehicle's routes.
fn strategy_table(problem: &Problem, game: &Game) -> Table {
    let table = Table::default()
        .counts("route", 1..=game.routes.len())
        .numbers("weight", game.routes.iter().map(|route| route.weight))
        .numbers("transit", game.routes.iter().map(|route| route.transit));
    problem.sites.iter().enumerate().fold(table, |table, (index, site)| {
        table.numbers(&format!("leakage_{}", site.name), game.routes.iter().map(|route| route.site_leakage[index]))
    })
}
