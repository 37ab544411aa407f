//! Leakage against deadline, and the price of covertness.

use super::covert::{Rung, shortest_deadline};
use super::game::pool::Pool;
use super::game::rules::Rules;
use super::plan::{choose, defence, false_alarm, plan};
use crate::error::unless_cancelled;
use crate::pipeline::oracle::{Oracle, Response};
use crate::pipeline::solve::solve_by;
use crate::pipeline::store::Store;
use crate::route::polish::Draft;
use crate::search::ranking::Candidate;
use crate::search::tuning::TUNING;
use crate::text::figure;
use crate::{
    Allocation, Covertness, Deadline, Doubt, Error, Flag, Frontier, FrontierPoint, FrontierRequest, GameRequest,
    Planning, Report, Result, Scenario, Settings,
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
    frontier_in(scenario, request, settings, None)
}

pub(super) fn frontier_in(
    scenario: &Scenario,
    request: &FrontierRequest,
    settings: &Settings,
    store: Option<&Store>,
) -> Result<Report<Frontier>> {
    check(request, settings)?;
    let game = GameRequest { gap: request.gap, false_alarm: request.false_alarm, ..GameRequest::default() };
    let rules = request.game.then(|| Rules::new(scenario, &game, settings)).transpose()?;
    let false_alarm = false_alarm(request.false_alarm, settings)?;
    let allocation = defence(scenario, request.allocation.as_ref())?;
    solve_by(request.method, scenario, Some(Deadline::None), settings, |demand, context| {
        let mut oracle = Oracle::new(scenario, demand, context, store)?;
        let (fastest, soonest, end) = (oracle.least_time(), oracle.quickest().cost(), oracle.problem().forecast_end());
        let given =
            request.deadlines.clone().unwrap_or_else(|| ladder(soonest, end, LADDER[usize::from(request.game)]));
        let deadlines: Vec<_> =
            given.into_iter().map(|deadline| oracle.deadline(Some(deadline))).collect::<Result<_>>()?;
        if request.limit.is_some() {
            oracle.chart(None)?;
        }
        oracle.planning = request.planning;
        let mut ladder: Box<dyn Curve> = match rules {
            Some(rules) => {
                Box::new(Games { oracle: &mut oracle, pool: Pool::new(rules, scenario.problem.sites.len()) })
            }
            None => Box::new(Plans { oracle: &mut oracle, allocation: &allocation, false_alarm, held: Vec::new() }),
        };
        let points = ladder.points(&deadlines)?;
        let covert = request
            .limit
            .map(|limit| unless_cancelled(covertness(&mut *ladder, soonest, limit, &points)))
            .transpose()?
            .flatten();
        let ((points, mut doubts), (covertness, covert_doubts)): ((_, Vec<_>), _) =
            (points.into_iter().unzip(), covert.unzip());
        doubts.extend(covert_doubts);
        let allocation = (!request.game).then(|| allocation.clone());
        drop(ladder);
        let mut report = oracle.report(
            Frontier { fastest, allocation, planner: request.planning, points, covertness },
            None,
            None,
        )?;
        report.incomplete = settings.cancel.is_cancelled();
        report.add_doubts(doubts.into_iter().flatten());
        Ok(report)
    })
}

/// A point, and the doubts about it.
type Doubted = (FrontierPoint, Vec<Doubt>);

fn doubted(point: FrontierPoint, doubts: impl IntoIterator<Item = Doubt>) -> Doubted {
    let place =
        point.deadline().map_or("with no deadline".to_owned(), |deadline| format!("at deadline {}", figure(deadline)));
    (point, doubts.into_iter().map(|doubt| doubt.about(&place)).collect())
}

fn check(request: &FrontierRequest, settings: &Settings) -> Result<()> {
    const MOST_DEADLINES: usize = 1000;
    let refuse = |field, predicate: &str| Err(settings.refuse(Flag::request(field), predicate));
    if request.limit.is_some_and(|limit| !(limit > 0.0 && limit.is_finite())) {
        refuse("limit", "must be a finite number above 0")
    } else if request.deadlines.as_ref().is_some_and(|given| !(1..=MOST_DEADLINES).contains(&given.len())) {
        refuse("deadlines", &format!("takes from 1 to {MOST_DEADLINES} deadlines"))
    } else if request.game && (request.allocation.is_some() || request.planning == Planning::Frozen) {
        let [allocation, planning] = ["allocation", "planning"].map(|field| settings.name(Flag::request(field)));
        refuse(
            "game",
            &format!(
                "lets the defender choose the allocation, and its planner is dual: drop {allocation} and {planning}"
            ),
        )
    } else {
        Ok(())
    }
}

/// Closest together near the fastest transit, where the leakage falls fastest. None is past `end`.
fn ladder(fastest: f64, end: f64, count: usize) -> Vec<Deadline> {
    let slack = (LONGEST_MULTIPLE * fastest).min(end) - fastest;
    (0..count).map(|i| Deadline::Time(fastest + slack * (i as f64 / (count - 1) as f64).powi(2))).collect()
}

/// The places of `deadlines`, shortest first.
fn in_order(deadlines: &[Option<f64>]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..deadlines.len()).collect();
    order.sort_by(|&a, &b| deadlines[a].unwrap_or(f64::INFINITY).total_cmp(&deadlines[b].unwrap_or(f64::INFINITY)));
    order
}

fn covertness(
    ladder: &mut dyn Curve,
    fastest: f64,
    limit: f64,
    points: &[Doubted],
) -> Result<(Covertness, Vec<Doubt>)> {
    let rung = |(point, doubts): Doubted| {
        let transit = match &point {
            FrontierPoint::Plan(plan) => plan.transit,
            FrontierPoint::Game(game) => game.routes.iter().map(|route| route.transit).fold(fastest, f64::max),
        };
        Rung { deadline: point.deadline().unwrap_or(transit), leakage: point.leakage(), answer: (point, doubts) }
    };
    let mut solve = |deadline: Option<f64>| ladder.points(&[deadline])?.pop().map(rung).ok_or(Error::Cancelled);
    let mut known: Vec<_> = points.iter().cloned().map(rung).collect();
    if !known.iter().any(|rung| rung.deadline <= fastest) {
        known.push(solve(Some(fastest))?);
    }
    if known.iter().all(|rung| rung.leakage > limit) {
        known.push(solve(None)?);
    }
    let covert = shortest_deadline(fastest, limit, known, |deadline| solve(Some(deadline)))?;
    let (covert_time, (covert_point, doubts)) = (covert.deadline, covert.answer);
    Ok((Covertness { limit, covert_time, price: (covert_time - fastest).max(0.0), covert_point }, doubts))
}

/// Answers deadlines, reusing what earlier ones found.
trait Curve {
    /// One point per deadline, in the same order, less any that cancelling cut short.
    fn points(&mut self, deadlines: &[Option<f64>]) -> Result<Vec<Doubted>>;
}

struct Games<'a, 'b> {
    oracle: &'b mut Oracle<'a>,
    pool: Pool,
}

impl Curve for Games<'_, '_> {
    fn points(&mut self, deadlines: &[Option<f64>]) -> Result<Vec<Doubted>> {
        let (settings, mut points) = (self.oracle.context.settings, vec![None; deadlines.len()]);
        for place in in_order(deadlines) {
            let (game, doubts) = self.pool.play(self.oracle, deadlines[place])?;
            if settings.cancel.is_cancelled() {
                break;
            }
            points[place] = Some(doubted(FrontierPoint::Game(game), doubts));
        }
        Ok(points.into_iter().flatten().collect())
    }
}

struct Plans<'a, 'b> {
    oracle: &'b mut Oracle<'a>,
    allocation: &'b Allocation,
    false_alarm: f64,
    /// The best route at each deadline so far.
    held: Vec<Candidate>,
}

impl Plans<'_, '_> {
    /// The best routes for each deadline. In a moving sea each march serves only one, so basins are carried between
    /// deadlines that are close.
    fn respond(&mut self, asked: &[(Option<f64>, Vec<Draft>)]) -> Result<Vec<Response>> {
        if !self.oracle.problem().moves() || self.oracle.problem().detection.is_none() {
            return self.oracle.respond_to_each(self.allocation, asked);
        }
        let order = in_order(&asked.iter().map(|(deadline, _)| *deadline).collect::<Vec<_>>());
        let time = |rank: usize| order.get(rank).and_then(|place| asked[*place].0).unwrap_or(f64::INFINITY);
        let mut ranks = vec![0];
        for rank in 1..order.len() {
            ranks.extend(
                (time(rank + 1) > (1.0 + TUNING.marched_every) * time(ranks[ranks.len() - 1])
                    || time(rank).is_infinite())
                .then_some(rank),
            );
        }
        let marched = self.oracle.respond_to_each(
            self.allocation,
            &ranks.iter().map(|rank| asked[order[*rank]].clone()).collect::<Vec<_>>(),
        )?;
        let (oracle, world) = (&*self.oracle, self.oracle.planners_world());
        let response = |rank: usize| -> Result<(usize, Response)> {
            let later = ranks.partition_point(|own| *own < rank);
            if ranks[later] == rank {
                return Ok((order[rank], marched[later].clone()));
            }
            let ([before, after], deadline) = ([&marched[later - 1], &marched[later]], Some(time(rank)));
            let contending = |end: &Response| end.ranking.contenders(TUNING.carried).cloned().collect::<Vec<_>>();
            let ranking = if after.ranking.candidates[0].path.transit() <= time(rank) {
                after.ranking.clone()
            } else {
                let held = [contending(before), contending(after), asked[order[rank]].1.clone()].concat();
                oracle.local(&world, self.allocation, deadline).best(&held, before.ranking.basins.is_empty())?
            };
            let [first, last] = [ranks[later - 1], ranks[later]].map(time);
            let grid_value = match (time(rank) - first) / (last - first) {
                share if share > 0.0 && share < 1.0 => (1.0 - share) * before.grid_value + share * after.grid_value,
                _ if time(rank) == last => after.grid_value,
                _ => before.grid_value,
            };
            Ok((order[rank], Response { deadline, ranking, grid_value, ..after.clone() }))
        };
        let respond = || (0..order.len()).into_par_iter().with_max_len(1).map(response).collect::<Result<Vec<_>>>();
        let mut responses = oracle.context.meter.time("polish", respond)?;
        responses.sort_by_key(|(place, _)| *place);
        Ok(responses.into_iter().map(|(_, response)| response).collect())
    }

    /// The basins of the held routes that take next less and next more time than `deadline`.
    fn neighbours(&self, deadline: Option<f64>) -> Vec<Draft> {
        let (latest, by_transit) = (deadline.unwrap_or(f64::INFINITY), |a: &&Candidate, b: &&Candidate| {
            a.path.transit().total_cmp(&b.path.transit())
        });
        let (earlier, later): (Vec<&Candidate>, Vec<&Candidate>) =
            self.held.iter().partition(|found| found.path.transit() <= latest);
        let nearest = [earlier.into_iter().max_by(by_transit), later.into_iter().min_by(by_transit)];
        nearest.into_iter().flatten().filter_map(|found| found.draft.clone()).collect()
    }
}

impl Curve for Plans<'_, '_> {
    fn points(&mut self, deadlines: &[Option<f64>]) -> Result<Vec<Doubted>> {
        let asked: Vec<_> = deadlines.iter().map(|deadline| (*deadline, self.neighbours(*deadline))).collect();
        let Some(mut responses) = unless_cancelled(self.respond(&asked))? else {
            return Ok(Vec::new());
        };
        for place in in_order(deadlines) {
            // A route that meets one deadline meets every later one, so the leakage never rises.
            let in_time =
                self.held.iter().filter(|held| deadlines[place].is_none_or(|latest| held.path.transit() <= latest));
            responses[place].ranking.add(in_time.min_by(|a, b| a.cost.total_cmp(&b.cost)).cloned());
            self.held.push(responses[place].ranking.candidates[0].clone());
        }
        let oracle = &*self.oracle;
        let point = |response: &Response| {
            let plan = plan(oracle, response, &choose(oracle, response)?.path, self.false_alarm);
            Ok(doubted(FrontierPoint::Plan(plan), oracle.doubts(response)))
        };
        responses.par_iter().filter_map(|response| unless_cancelled(point(response)).transpose()).collect()
    }
}
