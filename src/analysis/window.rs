//! When to leave.
//!
//! Neighbouring departures share their basins. So only some are marched, and the basins that those find are carried
//! to the departures between them by polishing.

use super::departures::departures;
use super::plan::{defence, false_alarm};
use crate::error::unless_cancelled;
use crate::model::cost::Cost;
use crate::pipeline::budget::Demand;
use crate::pipeline::context::Context;
use crate::pipeline::deadline::{horizon, resolve_deadline};
use crate::pipeline::local::LocalSearch;
use crate::pipeline::oracle::Oracle;
use crate::pipeline::solve::solve;
use crate::pipeline::store::Store;
use crate::pipeline::{afloat_world, doubts};
use crate::route::describe::describe;
use crate::route::polish::Draft;
use crate::route::world::World;
use crate::search::ranking::Ranking;
use crate::search::seed::{Prospect, Seed};
use crate::{
    Allocation, Deadline, Doubt, Error, Moment, Report, Result, Scenario, Settings, Window, WindowPoint, WindowRequest,
};
use rayon::prelude::*;

/// Marched departures are at most this share of the fastest transit apart, and between them the current changes by
/// about that share of the vehicle's speed at most. A basin that opens and closes again meanwhile is missed.
const MARCH_EVERY: [f64; 2] = [0.25, 0.35];
/// The basins carried are those within these shares of the fastest transit, and of the least leakage.
const CARRIED: [f64; 2] = [0.08, 0.25];
/// A carried answer is checked by a march if it is this share above both marched ones around it.
const SURPRISE: f64 = 0.1;

/// What is known of one departure.
struct Solved {
    point: WindowPoint,
    doubts: Vec<Doubt>,
    /// The basins to carry: of the fastest route, and of the least leakage.
    basins: [Vec<Draft>; 2],
    /// How long its basins may be carried for, and how long the sea must be charted for.
    lasts: f64,
    charted: f64,
}

struct WindowQuestion<'a> {
    scenario: &'a Scenario,
    allocation: &'a Allocation,
    deadline: Deadline,
    false_alarm: f64,
    demand: Demand,
    store: Option<&'a Store>,
}

/// The fastest transit and the least leakage for each of several departures. If it is cancelled, it reports the
/// points that it has.
///
/// ```
/// use quietwake::{Moment, Scenario, Settings, WindowRequest};
///
/// let mut request = WindowRequest::default();
/// request.departures = [2.0, 0.0, 5.0].map(Moment::Number).to_vec();
/// let window = quietwake::window(&Scenario::open("tide", &[])?, &request, &Settings::default())?;
/// assert_eq!(window.best, 1);
/// # Ok::<(), quietwake::Error>(())
/// ```
pub fn window(scenario: &Scenario, request: &WindowRequest, settings: &Settings) -> Result<Report<Window>> {
    window_in(scenario, request, settings, None)
}

pub(super) fn window_in(
    scenario: &Scenario,
    request: &WindowRequest,
    settings: &Settings,
    store: Option<&Store>,
) -> Result<Report<Window>> {
    let (allocation, (scenario, moments)) =
        (defence(scenario, request.allocation.as_ref())?, departures(scenario, request, settings)?);
    let (deadline, leaks) = (request.deadline.unwrap_or(scenario.deadline), scenario.problem.detection.is_some());
    let demand = if leaks { Demand::march(&scenario, settings, request.deadline)? } else { Demand::EIKONAL };
    let false_alarm = false_alarm(request.false_alarm, settings)?;
    let question =
        WindowQuestion { scenario: &scenario, allocation: &allocation, deadline, false_alarm, demand, store };
    let mut order: Vec<usize> = (0..moments.len()).collect();
    order.sort_by(|&a, &b| moments[a].clock().total_cmp(&moments[b].clock()));
    let sorted: Vec<Moment> = order.iter().map(|&place| moments[place]).collect();
    solve(&scenario, demand, settings, |context| {
        let (mut solved, mut first) = (sorted.iter().map(|_| None).collect::<Vec<_>>(), None);
        let incomplete = unless_cancelled(question.fill(&sorted, &mut solved, &mut first, context))?.is_none();
        let mut placed: Vec<(usize, Solved)> =
            order.iter().zip(solved).filter_map(|(place, solved)| Some((*place, solved?))).collect();
        placed.sort_by_key(|(place, _)| *place);
        let (points, doubts): (Vec<WindowPoint>, Vec<_>) =
            placed.into_iter().map(|(_, solved)| (solved.point, solved.doubts)).unzip();
        let score = |place: usize| Some((points[place].leakage.or(points[place].transit)?, place));
        let (Some((_, best)), Some(first)) =
            ((0..points.len()).filter_map(score).min_by(|a, b| a.0.total_cmp(&b.0)), first)
        else {
            let reason = points
                .first()
                .and_then(|point| point.reason.as_ref())
                .filter(|_| !incomplete)
                .ok_or(Error::Cancelled)?;
            return Err(Error::OutOfReach(format!("no departure has an answer. For the first, {reason}")));
        };
        let (departure, arrival, run) = (
            Some(points[best].departure),
            points[best].arrival,
            context.run(first.run.nodes, first.run.variance_nodes),
        );
        let labels: Vec<String> = points.iter().map(|point| format!("leaving at {}", point.departure)).collect();
        let warnings = first
            .warnings
            .into_iter()
            .filter(|warning| first.doubts.iter().all(|doubt| doubt.message != *warning))
            .collect();
        let report = Report::new(
            Window { allocation: allocation.clone(), false_alarm: leaks.then_some(false_alarm), points, best },
            run,
            scenario.resolved(),
        );
        let mut report = Report { departure, arrival, incomplete, warnings, ..report };
        report.add_doubts(
            doubts
                .into_iter()
                .zip(&labels)
                .flat_map(|(doubts, label)| doubts.into_iter().map(|doubt| doubt.about(label))),
        );
        Ok(report)
    })
}

/// How many places on the next of `moments` to march is, when the basins of the first may be carried for `lasts`.
fn next_to_march(moments: &[Moment], lasts: f64) -> usize {
    let from = moments[0].clock();
    let left = moments[moments.len() - 1].clock() - from;
    // Even spacing takes no more marches than the widest, and carries less far.
    let reach = if left <= lasts { left } else { left / (left / lasts).ceil() };
    (moments.partition_point(|moment| moment.clock() <= from + reach * (1.0 + 1e-9)) - 1).max(1)
}

fn unanswered(departure: Moment, reason: String) -> Solved {
    let point = WindowPoint {
        departure,
        arrival: None,
        fastest: None,
        deadline: None,
        transit: None,
        energy: None,
        leakage: None,
        chance: None,
        route: None,
        reason: Some(reason),
    };
    Solved { point, doubts: Vec::new(), basins: Default::default(), lasts: 0.0, charted: 0.0 }
}

impl WindowQuestion<'_> {
    /// Solves each of `moments`, which are in order. `first` gets the report of the first march, without its answer.
    fn fill(
        &self,
        moments: &[Moment],
        solved: &mut [Option<Solved>],
        first: &mut Option<Report<()>>,
        context: &Context,
    ) -> Result<()> {
        let mut marched: Vec<usize> = Vec::new();
        let mut next = 0;
        while next < moments.len() {
            let found = self.marched(moments[next], first, context)?;
            marched.push(next);
            let lasts = solved[next].insert(found).lasts;
            next += next_to_march(&moments[next..], lasts);
        }
        let between =
            marched.windows(2).flat_map(|ends| (ends[0] + 1..ends[1]).map(move |place| (place, [ends[0], ends[1]])));
        let carry = |(place, ends): (usize, [usize; 2])| {
            let ends = ends.map(|end| solved[end].as_ref());
            (
                place,
                ends[0].zip(ends[1]).and_then(|(before, after)| self.carried(moments[place], [before, after], context)),
            )
        };
        let carried: Vec<_> = context
            .meter
            .time("polish", || between.collect::<Vec<_>>().into_par_iter().with_max_len(1).map(carry).collect());
        context.settings.cancel.check()?;
        for (place, found) in carried {
            solved[place] = Some(found.map_or_else(|| self.marched(moments[place], first, context), Ok)?);
        }
        Ok(())
    }

    fn leaving(&self, departure: Moment) -> std::result::Result<Scenario, String> {
        let mut scenario = self.scenario.clone();
        scenario.problem.departure = Some(departure);
        let lifetimes = scenario.problem.flows.iter().filter_map(|part| Some(part.forecast.as_ref()?.lifetime()));
        match lifetimes.fold([f64::NEG_INFINITY, f64::INFINITY], |all, own| [all[0].max(own[0]), all[1].min(own[1])]) {
            [first, _] if departure.clock() < first - 1e-6 => {
                Err(format!("the forecast begins at {}, after this departure", Moment::Date(first)))
            }
            [_, last] if departure.clock() >= last => Err(scenario.problem.outlasted().to_string()),
            _ => scenario.problem.cast_shadows().map(|()| scenario).map_err(|error| error.to_string()),
        }
    }

    fn marched(&self, departure: Moment, first: &mut Option<Report<()>>, context: &Context) -> Result<Solved> {
        let mut solve = |scenario: &Scenario| {
            let mut oracle = Oracle::new(scenario, self.demand, context, self.store)?;
            let deadline = if scenario.problem.detection.is_some() {
                oracle.deadline(Some(self.deadline))
            } else {
                resolve_deadline(oracle.problem(), self.deadline, oracle.least_time(), context.settings)
            }?;
            first.get_or_insert_with(|| oracle.report_without_fields(()));
            let response = oracle.respond(self.allocation, deadline, &[])?;
            let doubts = oracle.shared_doubts().iter().cloned().chain(oracle.doubts(&response)).collect();
            let (world, rankings) = (&oracle.workspace.world, [oracle.quickest(), &response.ranking]);
            let lasts = || (MARCH_EVERY[0] * oracle.least_time()).min(world.time_to_change(MARCH_EVERY[1]));
            let lasts = if world.problem.moves() { lasts() } else { f64::INFINITY };
            Ok(Solved { lasts, ..self.solved(departure, world, deadline, rankings, doubts) })
        };
        match self.leaving(departure).map(|scenario| solve(&scenario)) {
            Err(reason) => Ok(unanswered(departure, reason)),
            Ok(Err::<_, Error>(error)) if error.is_no_answer() => Ok(unanswered(departure, error.to_string())),
            Ok(outcome) => outcome,
        }
    }

    /// `None` if the basins of `ends` give no answer to be trusted.
    fn carried(&self, departure: Moment, ends: [&Solved; 2], context: &Context) -> Option<Solved> {
        if ends.iter().any(|end| end.point.route.is_none()) {
            return None;
        }
        let problem = self.leaving(departure).ok()?.problem;
        let world = afloat_world(&problem, ends[0].charted.max(ends[1].charted)).ok()?;
        let (basins, mut fastest) =
            (|which: usize| [&ends[0].basins[which][..], &ends[1].basins[which][..]].concat(), Ranking::default());
        let is_sound = |ranking: &Ranking, of: fn(&WindowPoint) -> Option<f64>| {
            ends.iter().any(|end| of(&end.point).is_none_or(|cost| ranking.cost() <= (1.0 + SURPRISE) * cost))
                && ranking.is_converged()
        };
        let queue = context.time_queue(&world, 0).within_battery();
        queue.drain(&mut fastest, Prospect::of(basins(0).iter().map(Seed::held))).ok()?;
        if !(fastest.cost() <= problem.forecast_end().min(world.charted) && is_sound(&fastest, |point| point.fastest)) {
            return None;
        }
        let deadline = resolve_deadline(&problem, self.deadline, fastest.cost(), context.settings).ok()?;
        let latest = if problem.moves() { horizon(&problem, deadline, fastest.cost()) } else { deadline };
        let search = LocalSearch {
            world: &world,
            fastest: &fastest,
            cost: Cost::Leakage(self.allocation),
            deadline,
            context,
            nodes: 0,
        };
        let ranking = search.best(&basins(1), false).ok()?;
        let doubts = Vec::from_iter(doubts::of_edge(&problem, &ranking.candidates[0].path));
        let is_charted =
            problem.detection.is_none() || latest.is_none_or(|latest| latest <= world.charted * (1.0 + 1e-9));
        (is_charted && is_sound(&ranking, |point| point.leakage))
            .then(|| self.solved(departure, &world, deadline, [&fastest, &ranking], doubts))
    }

    fn solved(
        &self,
        departure: Moment,
        world: &World,
        deadline: Option<f64>,
        rankings: [&Ranking; 2],
        doubts: Vec<Doubt>,
    ) -> Solved {
        let (problem, fastest, best) = (&world.problem, rankings[0].cost(), &rankings[1].candidates[0]);
        let point = WindowPoint {
            departure,
            arrival: Some(departure.after(best.path.transit())),
            fastest: Some(fastest),
            deadline,
            transit: Some(best.path.transit()),
            energy: best.path.energy(problem),
            leakage: problem.detection.as_ref().map(|_| best.cost),
            chance: best.path.chance(problem, self.allocation, self.false_alarm),
            route: Some(describe(problem, &best.path, self.allocation)),
            reason: None,
        };
        let near = |which: usize| rankings[which].contenders(CARRIED[which]).cloned().collect();
        Solved { point, doubts, basins: [near(0), near(1)], lasts: 0.0, charted: world.charted.min(1e300) }
    }
}
