//! Leakage against deadline.

use super::Present;
use super::game::write_equilibrium;
use super::route::note_planner;
use crate::model::problem::Problem;
use crate::output::Chart;
use crate::output::folder::Files;
use crate::output::summary::Summary;
use crate::output::table::Table;
use crate::output::wording::{Unit, as_given, percent, share};
use crate::text::figure;
use crate::{Allocation, Covertness, Frontier, FrontierPoint, Planning, Result};

impl Present for Frontier {
    fn summarise(&self, problem: &Problem, summary: &mut Summary) {
        let time = Unit::time(problem);
        summary.line("Fastest transit", time.amount(self.fastest));
        if let Some(covertness) = &self.covertness {
            let delay = percent(share(covertness.price, self.fastest));
            summary.line("Limit", format!("{} nats", as_given(covertness.limit)));
            summary.line("Covert time", time.amount(covertness.covert_time));
            summary.line("Price", format!("{} ({delay} of the fastest transit)", time.amount(covertness.price)));
        }
        note_planner(self.planner, summary);
        let (second, third) = match self.allocation {
            Some(_) => (time.label("transit"), "leakage (nats)"),
            None => ("lower (nats)".into(), "upper (nats)"),
        };
        let rows = self.points.iter().map(|point| {
            vec![point.deadline().map_or("none".into(), as_given), figure(detail(point)), figure(point.leakage())]
        });
        summary.table(&[&time.label("deadline"), &second, third], rows);
    }

    fn write(&self, problem: &Problem, files: &mut Files) -> Result<()> {
        files.table("frontier.csv", &table(self))?;
        files.figure("frontier", chart(problem, self).drawing());
        match self.covertness.as_ref().map(|covertness| &covertness.covert_point) {
            Some(FrontierPoint::Plan(plan)) => plan.write(problem, files),
            Some(FrontierPoint::Game(game)) => write_equilibrium(problem, game, files),
            None => Ok(()),
        }
    }

    fn allocation(&self) -> Option<Allocation> {
        self.allocation.clone()
    }
}

/// A route's transit, or a game's lower bound.
fn detail(point: &FrontierPoint) -> f64 {
    match point {
        FrontierPoint::Plan(plan) => plan.transit,
        FrontierPoint::Game(game) => game.lower,
    }
}

fn table(frontier: &Frontier) -> Table {
    let points = &frontier.points;
    let (second, third) = if frontier.allocation.is_some() { ("transit", "leakage") } else { ("lower", "upper") };
    Table::default()
        .numbers("deadline", points.iter().map(|point| point.deadline().unwrap_or(f64::INFINITY)))
        .numbers(second, points.iter().map(detail))
        .numbers(third, points.iter().map(FrontierPoint::leakage))
}

fn chart(problem: &Problem, frontier: &Frontier) -> Chart {
    let time = Unit::time(problem);
    let covert_point = frontier.covertness.as_ref().map(|covertness| &covertness.covert_point);
    let mut curve: Vec<(f64, f64)> = (frontier.points.iter().chain(covert_point))
        .filter_map(|point| Some((point.deadline()?, point.leakage())))
        .collect();
    curve.sort_by(|a, b| a.0.total_cmp(&b.0));
    let label = match (&frontier.allocation, frontier.planner) {
        (None, _) => "game value",
        (_, Planning::Dual) => "dual planner",
        (_, Planning::Frozen) => "frozen planner",
    };
    let title = frontier.covertness.as_ref().map_or("Leakage against deadline".into(), |covertness| {
        format!("Price of covertness: {}", time.amount(covertness.price))
    });
    let mut chart = Chart::new(&title, &time.label("deadline"), "leakage (nats)")
        .line(label, curve)
        .mark(&format!("fastest transit {}", time.amount(frontier.fastest)), frontier.fastest);
    if let Some(Covertness { limit, covert_time, .. }) = frontier.covertness {
        chart = chart.mark(&format!("covert time {}", time.amount(covert_time)), covert_time);
        chart = chart.level(&format!("limit {}", as_given(limit)), limit);
    }
    if let Some(unhurried) = frontier.points.iter().find(|point| point.deadline().is_none()) {
        chart = chart.level(&format!("no deadline: {}", figure(unhurried.leakage())), unhurried.leakage());
    }
    chart
}
