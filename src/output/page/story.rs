//! An answer as the page tells it.

use super::sensing::Sensing;
use super::voyage::Voyage;
use crate::model::walls::Walls;
use crate::output::answers::Present;
use crate::output::outcome::Outcome;
use crate::output::overview::Overview;
use crate::output::presentation::{Presentation, summarise};
use crate::output::summary::Summary;
use crate::{Allocation, Moment, Report, Result, Scenario};
use serde::Serialize;

#[derive(Serialize)]
pub(crate) struct Story {
    headline: String,
    incomplete: bool,
    doubts: Vec<String>,
    warnings: Vec<String>,
    summary: Summary,
    overview: Option<Overview>,
    outcomes: Vec<ShownOutcome>,
    /// The outcome that the answer singles out.
    chosen: Option<usize>,
    /// One for each distinct allocation, and at least one.
    sensing: Vec<Sensing>,
}

#[derive(Serialize)]
struct ShownOutcome {
    title: String,
    departure: Option<Moment>,
    /// The time in the [`Sea`](super::sea::Sea) at which it leaves.
    delay: f64,
    sensing: usize,
    routes: Vec<Voyage>,
}

impl Presentation<'_> {
    /// How long after the first departure `outcome` leaves, on the current's own clock.
    fn delay(&self, outcome: &Outcome) -> f64 {
        let problem = &self.problem;
        // On the Earth, a formula's time starts again at each departure.
        let keeps_time = !problem.domain.is_geographic() || problem.flows.iter().any(|part| part.forecast.is_some());
        outcome.departure.filter(|_| keeps_time).map_or(0.0, |departure| departure.clock() - problem.clock())
    }

    /// The time from the first departure to the last arrival.
    pub fn span(&self) -> f64 {
        self.outcomes.iter().map(|outcome| self.delay(outcome) + outcome.transit()).fold(0.0, f64::max)
    }
}

impl Story {
    /// `finest` is the most cells along a side of the sensing.
    pub fn new<T: Present>(scenario: &Scenario, report: &Report<T>, shown: &Presentation, finest: f64) -> Result<Self> {
        let problem = &shown.problem;
        let walls =
            problem.domain.has_depth().then(|| problem.charted(shown.span())).transpose()?.map(|sea| Walls::new(&sea));
        let route_count = shown.outcomes.iter().map(|outcome| outcome.routes.len()).sum();
        let (mut allocations, mut outcomes) = (Vec::new(), Vec::new());
        for outcome in &shown.outcomes {
            let (allocation, delay) =
                (Allocation::resolve(outcome.allocation.as_ref(), &problem.sites)?, shown.delay(outcome));
            let voyage = |named| Voyage::new(problem, walls.as_ref(), &allocation, named, delay, route_count);
            let routes = outcome.routes.iter().map(voyage).collect();
            let sensing = allocations.iter().position(|known| *known == allocation).unwrap_or(allocations.len());
            allocations.extend((sensing == allocations.len()).then_some(allocation));
            let departure = outcome.departure.or(report.departure);
            outcomes.push(ShownOutcome { title: outcome.title.clone(), departure, delay, sensing, routes });
        }
        if allocations.is_empty() {
            allocations.push(Allocation::resolve(None, &problem.sites)?);
        }
        let doubts: Vec<String> = report.doubts.iter().map(|doubt| doubt.message.clone()).collect();
        Ok(Self {
            headline: report.answer.headline(problem),
            incomplete: report.incomplete,
            warnings: report.warnings.iter().filter(|warning| !doubts.contains(warning)).cloned().collect(),
            doubts,
            summary: summarise(scenario, report),
            overview: report.answer.overview(problem),
            chosen: report.answer.chosen(),
            outcomes,
            sensing: allocations
                .iter()
                .map(|allocation| Sensing::new(problem, allocation, allocations.len(), finest))
                .collect(),
        })
    }
}
