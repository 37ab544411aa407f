//! One question's view of its workspace: the vehicle's best response to any allocation and deadline.

use super::battery::Sparing;
use super::budget::{Budget, Demand};
use super::context::Context;
use super::deadline::{horizon, resolve_deadline};
use super::estimates::Estimator;
use super::fastest::FastestSearch;
use super::graph::Graph;
use super::key::WatersKey;
use super::level::{GridLevel, LevelExtent};
use super::local::LocalSearch;
use super::store::Store;
use super::workspace::Workspace;
use super::{doubts, fields, resolution};
use crate::error::unless_cancelled;
use crate::model::cost::Quantity;
use crate::model::problem::Problem;
use crate::route::polish::Draft;
use crate::route::world::World;
use crate::search::ranking::Ranking;
use crate::search::seed::Prospect;
use crate::text::figure;
use crate::{Allocation, Deadline, Doubt, Error, Fields, Flag, Method, Planning, Report, Result, Scenario};
use rayon::prelude::*;

/// The best routes for one allocation and deadline.
#[derive(Clone)]
pub(crate) struct Response {
    pub allocation: Allocation,
    pub deadline: Option<f64>,
    /// The longest transit that is worth marching for.
    pub horizon: Option<f64>,
    pub ranking: Ranking,
    pub grid_value: f64,
    /// Of the finest grid that was marched.
    pub nodes: usize,
    /// What the last march charged for each unit of energy.
    pub price: f64,
    /// See [`Prospect::promise`].
    pub promise: f64,
    /// Why the search may have missed a better route.
    pub doubt: Option<Doubt>,
}

pub(crate) struct Oracle<'a> {
    pub scenario: &'a Scenario,
    pub context: &'a Context<'a>,
    pub workspace: Workspace,
    pub planning: Planning,
    pub minimises: Quantity,
    /// The fastest routes within the battery, if the workspace's take too much.
    pub(super) sparing: Option<Sparing>,
    pub variance_nodes: usize,
    /// Answers in place of the march and the polish, if that method was asked for.
    graph: Option<Graph>,
    pub(super) is_grid_given: bool,
    pub(super) budget: Budget,
    warnings: Vec<String>,
}

impl<'a> Oracle<'a> {
    /// Finds the fastest routes, unless `store` has them.
    pub fn new(
        scenario: &'a Scenario,
        demand: Demand,
        context: &'a Context<'a>,
        store: Option<&Store>,
    ) -> Result<Self> {
        let (settings, problem, backend) = (context.settings, &scenario.problem, context.device.backend());
        let grid = resolution::first_grid(scenario, settings, demand.variance_nodes > 0)?;
        let (budget, is_grid_given) =
            (Budget::new(scenario, settings, demand, backend), resolution::given_nodes(scenario, settings)?.is_some());
        budget.check(&grid, settings)?;
        let mut warnings = scenario.warnings.clone();
        if !problem.kind().climbs && settings.depth_nodes.or(scenario.depth_nodes).is_some() {
            let flag = settings.name(Flag::setting("depth_nodes"));
            warnings.push(format!("{flag} has no effect, since the vehicle has no `vertical_speed`"));
        }
        let search = FastestSearch { problem, budget: &budget, context, is_grid_given };
        let workspace = match store {
            None => search.run(grid, demand, demand.extent(problem))?,
            Some(store) => {
                let key = WatersKey::of(scenario, &grid, is_grid_given, backend);
                store.workspace(key, problem, || search.run(grid, demand, LevelExtent::Everywhere))?
            }
        };
        let variance_nodes = resolution::variance_nodes(scenario, settings)?;
        let mut oracle = Self {
            scenario,
            context,
            workspace,
            planning: Planning::Dual,
            minimises: Quantity::Leakage,
            sparing: None,
            variance_nodes,
            graph: None,
            is_grid_given,
            budget,
            warnings,
        };
        if demand.method == Method::Graph && oracle.least_time() > 0.0 {
            let level = oracle.base()?;
            oracle.graph = Some(context.meter.time("graph", || Graph::new(&oracle.workspace.world, level, settings))?);
        }
        oracle.spare_the_battery()?;
        Ok(oracle)
    }

    pub fn problem(&self) -> &Problem {
        &self.workspace.world.problem
    }

    /// The world as the planner sees it.
    pub fn planners_world(&self) -> World {
        let world = self.workspace.world.clone();
        if self.planning == Planning::Frozen { World { problem: world.problem.frozen(), ..world } } else { world }
    }

    pub fn method(&self) -> Method {
        self.budget.demand.method
    }

    /// The least transit time.
    pub fn least_time(&self) -> f64 {
        self.sparing.as_ref().map_or(&self.workspace.fastest.ranking, |sparing| &sparing.ranking).cost()
    }

    /// The grid's own estimate of that.
    pub fn grid_time(&mut self) -> Result<f64> {
        match &self.sparing {
            Some(sparing) => Ok(sparing.grid_time),
            None => Ok(self.base()?.least_time()),
        }
    }

    /// The fastest routes that the method can give.
    pub fn quickest(&self) -> &Ranking {
        let sparing = self.sparing.as_ref().map(|sparing| &sparing.ranking);
        sparing.or(self.graph.as_ref().map(|graph| &graph.quickest)).unwrap_or(&self.workspace.fastest.ranking)
    }

    /// The grid that searches begin on.
    pub fn base(&mut self) -> Result<GridLevel> {
        self.workspace.level(self.workspace.fastest.base, self.context)
    }

    /// `deadline`, or else the scenario's, as a time. The sea is charted up to it.
    pub fn deadline(&mut self, deadline: Option<Deadline>) -> Result<Option<f64>> {
        let (deadline, end) = (deadline.unwrap_or(self.scenario.deadline), self.problem().forecast_end());
        let time = resolve_deadline(self.problem(), deadline, self.least_time(), self.context.settings);
        let time = time.or_else(|error| Err(self.blaming_the_battery(error)?))?;
        if let Some(deadline) = time.filter(|time| self.graph.is_some() && *time < self.quickest().cost()) {
            return Err(Error::DeadlineTooTight { deadline, fastest: self.quickest().cost() });
        }
        if time.is_some_and(|time| time > end * (1.0 + 1e-9)) {
            let note = format!(
                "the forecast ends {} h after the departure, before the deadline, so no route takes longer than that. \
                 `beyond = \"hold\"` in the [[flow]] would keep its last snapshot",
                figure(end)
            );
            self.warnings.extend(Some(note).filter(|note| !self.warnings.contains(note)));
        }
        self.chart(time).map(|()| time)
    }

    /// Charts a moving sea for as long as the search for a route within `deadline` needs.
    pub fn chart(&mut self, deadline: Option<f64>) -> Result<()> {
        self.workspace.chart(&self.scenario.problem, self.horizon(deadline).unwrap_or(0.0), self.context)
    }

    /// The longest transit that the march covers for `deadline`. `None` if it runs until its values settle.
    pub fn horizon(&self, deadline: Option<f64>) -> Option<f64> {
        horizon(self.problem(), deadline, self.least_time())
    }

    /// Whether `bytes` more would fit in memory.
    pub fn has_room_for(&self, bytes: usize) -> bool {
        bytes as f64 <= self.budget.left(&self.workspace.first.with_nodes(self.workspace.fastest.base.nodes))
    }

    /// The march on `level`, in the planner's `world`.
    pub fn estimator<'b>(
        &'b self,
        world: &'b World,
        level: &'b GridLevel,
        allocation: &'b Allocation,
        price: f64,
    ) -> Estimator<'b> {
        let Self { planning, variance_nodes, context, .. } = *self;
        Estimator {
            world,
            planning,
            cost: self.minimises.under(allocation),
            price,
            level,
            fastest: &self.workspace.fastest,
            variance_nodes: if self.minimises == Quantity::Leakage { variance_nodes } else { 1 },
            budget: &self.budget,
            context,
        }
    }

    /// What `level` says about each of `deadlines`.
    pub fn estimates(
        &mut self,
        level: &GridLevel,
        allocation: &Allocation,
        price: f64,
        deadlines: &[Option<f64>],
    ) -> Result<Vec<Prospect>> {
        if level.ticks.is_infinite() {
            return Ok(vec![Prospect::NONE; deadlines.len()]);
        }
        let (world, mut kept) = (self.planners_world(), self.workspace.march.take());
        let estimates = self.estimator(&world, level, allocation, price).estimates(deadlines, &mut kept);
        self.workspace.march = kept;
        estimates
    }

    /// The search within known basins, in the planner's `world`.
    pub fn local<'b>(&'b self, world: &'b World, allocation: &'b Allocation, deadline: Option<f64>) -> LocalSearch<'b> {
        LocalSearch {
            world,
            fastest: if self.minimises == Quantity::Energy { &self.workspace.fastest.ranking } else { self.quickest() },
            cost: self.minimises.under(allocation),
            deadline,
            context: self.context,
            nodes: self.workspace.fastest.base.nodes,
        }
    }

    /// The best routes for one deadline. `held` are basins already known.
    pub fn respond(&mut self, allocation: &Allocation, deadline: Option<f64>, held: &[Draft]) -> Result<Response> {
        Ok(self.respond_to_each(allocation, &[(deadline, held.to_vec())])?.remove(0))
    }

    /// The same for several deadlines, which share their marches.
    pub fn respond_to_each(
        &mut self,
        allocation: &Allocation,
        asked: &[(Option<f64>, Vec<Draft>)],
    ) -> Result<Vec<Response>> {
        if self.keeps_a_battery() && asked.len() > 1 {
            // Each deadline puts its own price on energy.
            return asked.iter().map(|(deadline, held)| self.respond(allocation, *deadline, held)).collect();
        }
        let (world, context) = (self.planners_world(), self.context);
        let begin = |(deadline, _): &(Option<f64>, _)| {
            let ranking = if self.minimises == Quantity::Time {
                self.quickest().clone()
            } else {
                self.local(&world, allocation, *deadline).unpolished()
            };
            Response {
                allocation: allocation.clone(),
                deadline: *deadline,
                horizon: *deadline,
                ranking,
                grid_value: 0.0,
                promise: 0.0,
                price: 0.0,
                nodes: self.workspace.fastest.base.nodes,
                doubt: None,
            }
        };
        let mut responses: Vec<Response> = context.meter.time("polish", || asked.par_iter().map(begin).collect());
        if let Some(graph) = &self.graph {
            let answer = |response: &mut Response| {
                let (route, value) =
                    graph.cheapest(&world, allocation, response.deadline, self.variance_nodes, context.settings)?;
                (response.grid_value, response.promise) = (value, f64::INFINITY);
                response.ranking.candidates.retain(|quickest| quickest.cost < route.cost);
                response.ranking.add([route]);
                Ok::<(), Error>(())
            };
            return context.meter.time("graph", || responses.par_iter_mut().try_for_each(answer)).map(|()| responses);
        }
        if self.least_time() == 0.0 || (self.minimises == Quantity::Leakage && world.problem.detection.is_none()) {
            return Ok(responses);
        }
        self.search(&world, &mut responses, asked)?;
        for response in &mut responses {
            response.doubt = doubts::of_search(
                &response.ranking,
                response.promise,
                self.minimises.under(allocation).name(),
                context.settings,
            );
        }
        Ok(responses)
    }

    /// Every doubt about flying the best route of `response`.
    pub fn doubts(&self, response: &Response) -> Vec<Doubt> {
        let (world, best, settings) = (self.planners_world(), &response.ranking.candidates[0], self.context.settings);
        if self.graph.is_some() {
            return Vec::new();
        }
        if self.minimises == Quantity::Energy {
            let endless = doubts::of_free_drifting(&world.problem, response.deadline, settings);
            return [response.doubt.clone(), endless, doubts::of_edge(&world.problem, &best.path)]
                .into_iter()
                .flatten()
                .collect();
        }
        let narrow = doubts::of_narrow_site(
            &world.problem,
            &self.workspace.first.with_nodes(response.nodes),
            &best.path,
            settings,
        );
        let horizon =
            doubts::of_horizon(&world, &response.allocation, best, self.least_time(), response.deadline, settings);
        [narrow, response.doubt.clone(), horizon, doubts::of_edge(&world.problem, &best.path)]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The doubts that hold for every answer.
    pub fn shared_doubts(&self) -> &[Doubt] {
        &self.workspace.fastest.doubts
    }

    /// `transit` is that of the answer's longest route, if it is one plan. With the `response` behind it, the fields
    /// have its values.
    pub fn report<T>(&mut self, answer: T, transit: Option<f64>, response: Option<&Response>) -> Result<Report<T>> {
        let settings = self.context.settings;
        let response = response.filter(|_| self.graph.is_none() && self.minimises == Quantity::Leakage);
        let wanted = settings.keep_fields && !settings.cancel.is_cancelled();
        let fields = wanted.then(|| unless_cancelled(self.fields(response))).transpose()?.flatten();
        Ok(Report { fields, ..self.report_without_fields(answer).dated(self.problem(), transit) })
    }

    /// The grids over the whole domain. They are solved apart from the search, which they therefore cannot change.
    fn fields(&mut self, response: Option<&Response>) -> Result<Fields> {
        let (world, mut level) = (self.planners_world(), self.base()?);
        self.workspace.march = None;
        if self.workspace.extent != LevelExtent::Everywhere && !world.problem.kind().marches_time() {
            level = GridLevel::new(&world, level.sampled, level.fidelity, LevelExtent::Everywhere, self.context)?;
        }
        let response = response.filter(|_| world.problem.detection.is_some() && self.least_time() > 0.0);
        let values = |response: &Response| {
            let estimator = self.estimator(&world, &level, &response.allocation, 0.0);
            let spare = estimator.generous().max(1.01 * response.ranking.candidates[0].path.transit());
            fields::value(
                &estimator,
                self.horizon(response.deadline).filter(|time| *time <= spare || world.problem.kind().marches_time()),
            )
        };
        fields::collect(&world, &level, response.map(values).transpose()?.flatten(), self.context)
    }

    pub fn report_without_fields<T>(&self, answer: T) -> Report<T> {
        let grid = self.workspace.first.with_nodes(self.workspace.fastest.base.nodes);
        let run = self.context.run(grid.shape[..grid.dimensions()].to_vec(), self.variance_nodes);
        let mut report =
            Report { warnings: self.warnings.clone(), ..Report::new(answer, run, self.scenario.resolved()) };
        report.add_doubts(self.shared_doubts().iter().cloned());
        report
    }
}
