//! Leakage against deadline, and the price of covertness.

use super::covert::{Rung, shortest_deadline};
use super::game::columns::Pool;
use super::game::{checked_gap, open_gap};
use super::route::{choose, defence, plan, planned_problem};
use crate::error::unless_cancelled;
use crate::pipeline::budget::Demand;
use crate::pipeline::oracle::{Lead, Oracle};
use crate::pipeline::responder::Found;
use crate::pipeline::{Pipeline, context};
use crate::route::polish::Draft;
use crate::{
    Allocation, Covertness, Error, Frontier, FrontierPoint, FrontierRequest, Planning, Report, Result, Scenario,
    Settings,
};
use rayon::prelude::*;

/// The default deadlines: this many, or fewer for games, from the fastest transit to this multiple of it.
const LADDER: [usize; 2] = [20, 8];
const LONGEST_MULTIPLE: f64 = 1.6;

/// Leakage against deadline. If it is cancelled, it reports the points that it has.
///
/// ```
/// use quietwake::{FrontierRequest, Scenario, Settings};
///
/// let mut request = FrontierRequest::default();
/// request.limit = Some(2.0);
/// let frontier = quietwake::frontier(&Scenario::open("detour", &[])?, &request, &Settings::default())?;
/// assert!(frontier.covertness.as_ref().is_some_and(|covert| (covert.price - 0.09).abs() < 0.01));
/// # Ok::<(), quietwake::Error>(())
/// ```
pub fn frontier(scenario: &Scenario, request: &FrontierRequest, settings: &Settings) -> Result<Report<Frontier>> {
    check(request)?;
    let gap = request.game.then(|| checked_gap(scenario, request.gap)).transpose()?;
    let allocation = defence(scenario, request.allocation.as_ref())?;
    let demand = Demand::march(scenario, settings, if request.game { scenario.problem.sites.len() } else { 1 })?;
    context::solve(settings, |context| {
        let pipeline = Pipeline::new(scenario, demand, context)?;
        let fastest = pipeline.transit.time();
        let deadlines = match &request.deadlines {
            Some(given) => given.iter().map(|deadline| pipeline.deadline(Some(*deadline))).collect::<Result<_>>()?,
            None => ladder(fastest, LADDER[usize::from(request.game)]),
        };
        let oracle = Oracle::new(&pipeline, planned_problem(&pipeline, request.planning), request.game);
        let mut solver: Box<dyn Solver> = match gap {
            Some(gap) => Box::new(Games { oracle, gap, pool: Pool::default() }),
            None => Box::new(Plans { oracle, allocation: &allocation, planning: request.planning, held: Vec::new() }),
        };
        let points = solver.points(&deadlines)?;
        let covertness = request
            .limit
            .map(|limit| unless_cancelled(covertness(&mut *solver, fastest, limit, &points)))
            .transpose()?
            .flatten();
        let allocation = (!request.game).then(|| allocation.clone());
        let mut report =
            pipeline.report(Frontier { fastest, allocation, planner: request.planning, points, covertness }, None)?;
        report.incomplete = settings.cancel.is_cancelled();
        for point in &report.answer.points {
            if let (FrontierPoint::Game(game), Some(gap)) = (point, gap) {
                report.warnings.extend(open_gap(game, gap));
            }
        }
        Ok(report)
    })
}

fn check(request: &FrontierRequest) -> Result<()> {
    const MOST_DEADLINES: usize = 1000;
    let fault = if request.limit.is_some_and(|limit| !(limit > 0.0 && limit.is_finite())) {
        "--limit must be a finite number above 0".to_owned()
    } else if request.deadlines.as_ref().is_some_and(|given| !(1..=MOST_DEADLINES).contains(&given.len())) {
        format!("--deadlines takes from 1 to {MOST_DEADLINES} deadlines")
    } else if request.game && (request.allocation.is_some() || request.planning == Planning::Frozen) {
        "in a game the defender chooses the allocation and the planner is dual: drop --mixture, --split and --planner"
            .to_owned()
    } else {
        return Ok(());
    };
    Err(Error::Input(fault))
}

/// Closest together near the fastest transit, where the leakage falls fastest.
fn ladder(fastest: f64, count: usize) -> Vec<Option<f64>> {
    (0..count)
        .map(|i| Some(fastest * (1.0 + (LONGEST_MULTIPLE - 1.0) * (i as f64 / (count - 1) as f64).powi(2))))
        .collect()
}

/// The places of `deadlines`, shortest first.
fn in_order(deadlines: &[Option<f64>]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..deadlines.len()).collect();
    order.sort_by(|&a, &b| deadlines[a].unwrap_or(f64::INFINITY).total_cmp(&deadlines[b].unwrap_or(f64::INFINITY)));
    order
}

fn covertness(solver: &mut dyn Solver, fastest: f64, limit: f64, points: &[FrontierPoint]) -> Result<Covertness> {
    let rung = |point: FrontierPoint| {
        let transit = match &point {
            FrontierPoint::Plan(plan) => plan.transit,
            FrontierPoint::Game(game) => game.routes.iter().map(|route| route.transit).fold(fastest, f64::max),
        };
        Rung { deadline: point.deadline().unwrap_or(transit), leakage: point.leakage(), answer: point }
    };
    let mut solve = |deadline: Option<f64>| solver.points(&[deadline])?.pop().map(rung).ok_or(Error::Cancelled);
    let mut known: Vec<_> = points.iter().cloned().map(rung).collect();
    if !known.iter().any(|rung| rung.deadline <= fastest) {
        known.push(solve(Some(fastest))?);
    }
    if known.iter().all(|rung| rung.leakage > limit) {
        known.push(solve(None)?);
    }
    let covert = shortest_deadline(fastest, limit, known, |deadline| solve(Some(deadline)))?;
    Ok(Covertness {
        limit,
        covert_time: covert.deadline,
        price: (covert.deadline - fastest).max(0.0),
        covert_point: covert.answer,
    })
}

/// Answers deadlines, reusing what earlier ones found.
trait Solver {
    /// One point per deadline, in the same order, less any that cancelling cut short.
    fn points(&mut self, deadlines: &[Option<f64>]) -> Result<Vec<FrontierPoint>>;
}

struct Games<'a> {
    oracle: Oracle<'a>,
    gap: f64,
    pool: Pool,
}

impl Solver for Games<'_> {
    fn points(&mut self, deadlines: &[Option<f64>]) -> Result<Vec<FrontierPoint>> {
        let (settings, mut points) = (self.oracle.pipeline.context.settings, vec![None; deadlines.len()]);
        for place in in_order(deadlines) {
            let game = self.pool.play(&mut self.oracle, deadlines[place], self.gap)?;
            if settings.cancel.is_cancelled() {
                break;
            }
            points[place] = Some(FrontierPoint::Game(game));
        }
        Ok(points.into_iter().flatten().collect())
    }
}

struct Plans<'a> {
    oracle: Oracle<'a>,
    allocation: &'a Allocation,
    planning: Planning,
    /// The best route at each deadline so far.
    held: Vec<Found>,
}

impl Plans<'_> {
    /// The basins of the held routes that take next less and next more time than `deadline`.
    fn neighbours(&self, deadline: Option<f64>) -> Vec<Draft> {
        let (latest, by_transit) =
            (deadline.unwrap_or(f64::INFINITY), |a: &&Found, b: &&Found| a.path.transit().total_cmp(&b.path.transit()));
        let (earlier, later): (Vec<&Found>, Vec<&Found>) =
            self.held.iter().partition(|found| found.path.transit() <= latest);
        let nearest = [earlier.into_iter().max_by(by_transit), later.into_iter().min_by(by_transit)];
        nearest.into_iter().flatten().filter_map(|found| found.draft.clone()).collect()
    }
}

impl Solver for Plans<'_> {
    fn points(&mut self, deadlines: &[Option<f64>]) -> Result<Vec<FrontierPoint>> {
        let Some(leads) = unless_cancelled(self.oracle.leads(self.allocation, deadlines))? else {
            return Ok(Vec::new());
        };
        let (pipeline, allocation) = (self.oracle.pipeline, self.allocation);
        let polish = |(deadline, lead): (&Option<f64>, &Lead)| {
            unless_cancelled(self.oracle.polisher(allocation, *deadline).best(lead, &self.neighbours(*deadline)))
        };
        let meter = &pipeline.context.meter;
        let mut found: Vec<Option<Vec<Found>>> =
            meter.time("polish", || deadlines.par_iter().zip(&leads).map(polish).collect::<Result<_>>())?;
        // A route that meets one deadline meets every later one, so the leakage never rises.
        for place in in_order(deadlines) {
            let Some(routes) = &mut found[place] else { continue };
            let in_time =
                self.held.iter().filter(|held| deadlines[place].is_none_or(|latest| held.path.transit() <= latest));
            if let Some(better) =
                in_time.min_by(|a, b| a.cost.total_cmp(&b.cost)).filter(|held| held.cost < routes[0].cost)
            {
                routes.insert(0, better.clone());
            }
            self.held.push(routes[0].clone());
        }
        let point = |((routes, deadline), lead): ((Option<Vec<Found>>, &Option<f64>), &Lead)| {
            let chosen = routes
                .map(|routes| unless_cancelled(choose(&self.oracle, allocation, self.planning, *deadline, routes)));
            let described = |chosen: Found| {
                plan(
                    pipeline,
                    allocation,
                    self.planning,
                    *deadline,
                    &chosen.path,
                    lead.grid_value.unwrap_or(chosen.cost),
                )
            };
            Ok(chosen.transpose()?.flatten().map(described).map(FrontierPoint::Plan))
        };
        let points: Vec<_> = found.into_par_iter().zip(deadlines).zip(&leads).map(point).collect::<Result<_>>()?;
        Ok(points.into_iter().flatten().collect())
    }
}
