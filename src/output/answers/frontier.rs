//! Leakage against deadline.

use super::Present;
use super::route::note_planner;
use crate::model::problem::Problem;
use crate::output::summary::Summary;
use crate::output::units::{Unit, as_given, percent, share};
use crate::text::figure;
use crate::{Frontier, FrontierPoint};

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
            let second = match point {
                FrontierPoint::Plan(plan) => plan.transit,
                FrontierPoint::Game(game) => game.lower,
            };
            vec![point.deadline().map_or("none".into(), as_given), figure(second), figure(point.leakage())]
        });
        summary.table(&[&time.label("deadline"), &second, third], rows);
    }
}
