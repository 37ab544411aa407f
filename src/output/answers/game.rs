//! Both sides' strategies.

use super::Present;
use super::route::{route_table, site_table, variance_chart};
use crate::model::problem::Problem;
use crate::output::folder::Files;
use crate::output::summary::Summary;
use crate::output::table::Table;
use crate::output::wording::{Unit, percent, share};
use crate::output::{Chart, Map, tracks};
use crate::text::figure;
use crate::{Allocation, Game, Result, Route};
use std::iter::repeat_n;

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

    fn write(&self, problem: &Problem, files: &mut Files) -> Result<()> {
        let mut sites = site_table(problem, &Allocation::Mixture(self.mixture.clone()));
        if let Some(best) = &self.best_split {
            sites = sites.numbers("best_split", best.split.clone());
        }
        files.table("sites.csv", &sites)?;
        files.table("game.csv", &strategy_table(problem, self))?;
        write_rounds(self, files)?;
        write_equilibrium(problem, self, files)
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

fn write_rounds(game: &Game, files: &mut Files) -> Result<()> {
    let lower = game.rounds.iter().map(|round| round.lower);
    let upper = game.rounds.iter().map(|round| round.upper);
    let table = Table::default().counts("round", 1..=game.rounds.len());
    files.table("rounds.csv", &table.numbers("lower", lower.clone()).numbers("upper", upper.clone()))?;
    let chart = Chart::new("Bounds on the game's value", "round", "leakage (nats)")
        .counting_across()
        .line("upper: routes held", (1..).map(f64::from).zip(upper))
        .line("lower: best response", (1..).map(f64::from).zip(lower))
        .level(&format!("guaranteed: {}", figure(game.upper)), game.upper);
    files.figure("rounds", chart.drawing());
    Ok(())
}

/// The routes as a table and as tracks, their map, and the variance along them.
pub(super) fn write_equilibrium(problem: &Problem, game: &Game, files: &mut Files) -> Result<()> {
    let routes: Vec<&Route> = game.routes.iter().map(|weighted| &weighted.route).collect();
    let numbers = (1..).zip(&routes).flat_map(|(number, route)| repeat_n(number, route.t.len()));
    files.table("routes.csv", &route_table(problem, &routes).counts("route", numbers))?;

    let named: Vec<(String, &Route)> = ((1..).zip(&game.routes))
        .map(|(number, weighted)| (format!("route {number} (probability {:.2})", weighted.weight), &weighted.route))
        .collect();
    tracks::write(problem, &named, files)?;

    let title = format!(
        "Equilibrium: leakage {}, deadline {}",
        Unit::NATS.amount(game.upper),
        Unit::time(problem).deadline(game.deadline)
    );
    let mut map = Map::of(&title, problem, game.allocation());
    for ((name, route), weighted) in named.iter().zip(&game.routes) {
        map = map.probable_route(name, route, weighted.weight);
    }
    files.figure("map", map.drawing()?);
    files.figure("variance", variance_chart(problem, named).drawing());
    Ok(())
}
