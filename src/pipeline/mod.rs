//! Scenario → sampled fields → eikonal → march → backtrack → polish, keeping what the next question can reuse.

pub(crate) mod budget;
mod channels;
pub(crate) mod context;
mod ends;
mod fields;
pub(crate) mod oracle;
mod resolution;
pub(crate) mod responder;
#[cfg(test)]
mod tests;
pub(crate) mod transit;

use crate::error::unless_cancelled;
use crate::model::detection::Rate;
use crate::model::problem::Problem;
use crate::model::walls::Walls;
use crate::route::path::Path;
use crate::solver::grid::Grid;
use crate::solver::lattice::Lattice;
use crate::text::figure;
use crate::{Deadline, Error, Report, Result, Scenario, ValueField};
use budget::{Budget, Demand};
use channels::Channel;
use context::Context;
use resolution::variance_nodes;
use std::sync::Arc;
use transit::{Extent, Obstruction, Transit};

/// The polish finds the fastest transit to about this share, so a deadline no further below it counts as equal.
const SAME_TRANSIT: f64 = 1e-4;

/// A scenario on its grid, with its fastest routes found.
pub(crate) struct Pipeline<'a> {
    pub scenario: &'a Scenario,
    pub context: &'a Context<'a>,
    /// The scenario's problem, with its ends moved off any wall.
    pub problem: Arc<Problem>,
    pub walls: Arc<Walls>,
    pub lattice: Lattice,
    pub transit: Transit,
    pub variance_nodes: usize,
    budget: Budget,
    warnings: Vec<String>,
}

impl<'a> Pipeline<'a> {
    pub fn new(scenario: &'a Scenario, demand: Demand, context: &'a Context<'a>) -> Result<Self> {
        /// Unless the nodes are given, how many times finer the grid may become to see a channel: in any case,
        /// and if it is the only way through.
        const REFINEMENTS: [f64; 2] = [2.0, 10.0];
        let (mut problem, settings) = (scenario.problem.clone(), context.settings);
        let (given, variance_nodes) =
            (resolution::given_nodes(scenario, settings)?, variance_nodes(scenario, settings)?);
        let mut grid = Grid::new(&problem.domain, given.unwrap_or_else(|| resolution::default_nodes(&problem)));
        let budget = Budget::new(settings, demand, context.device.identity().backend);
        budget.check(&grid)?;
        let walls = Arc::new(Walls::new(&problem));
        ends::float(&mut problem, &walls)?;
        let problem = Arc::new(problem);

        let (channels, first_nodes) = (channels::unseen(&problem, &walls, &grid), grid.nodes() as f64);
        let finer = |refinement: f64| {
            let most = first_nodes * if problem.domain.dimensions == 2 { refinement } else { refinement.sqrt() };
            let grids = channels.iter().rev().filter(|channel| given.is_none() && channel.nodes as f64 <= most);
            grids.map(|channel| Grid::new(&problem.domain, channel.nodes)).find(|grid| budget.fits(grid))
        };
        let extent = if demand.variance_nodes == 0 { Extent::NearFastest } else { Extent::Everywhere };
        grid = finer(REFINEMENTS[0]).unwrap_or(grid);
        loop {
            let lattice = context.meter.time("sample", || Lattice::new(&problem, &walls, grid.clone()))?;
            let unseen = channels::unseen(&problem, &walls, &grid);
            match (Transit::solve(&problem, &walls, &lattice, extent, context)?, finer(REFINEMENTS[1])) {
                (Ok(transit), _) => {
                    let mut warnings = scenario.warnings.clone();
                    warnings.extend(unseen.first().map(|channel| channel_warning(&problem, channel)));
                    warnings.extend(narrow_site_warning(&problem, &grid).filter(|_| demand.variance_nodes > 0));
                    return Ok(Self {
                        scenario,
                        context,
                        problem,
                        walls,
                        lattice,
                        transit,
                        variance_nodes,
                        budget,
                        warnings,
                    });
                }
                (Err(Obstruction::Walls), Some(finer)) if finer.nodes() > grid.nodes() => grid = finer,
                (Err(obstruction), _) => return Err(out_of_reach(&problem, &lattice, obstruction, unseen.first())),
            }
        }
    }

    /// The time to cross one cell in still water.
    pub fn tick(&self) -> f64 {
        transit::tick(&self.problem, &self.lattice)
    }

    /// `deadline`, or else the scenario's, as a time.
    pub fn deadline(&self, deadline: Option<Deadline>) -> Result<Option<f64>> {
        let fastest = self.transit.time();
        let (given, time) = match deadline.unwrap_or(self.scenario.deadline) {
            Deadline::None => return Ok(None),
            Deadline::Time(time) => (time, time),
            Deadline::By(moment) => (0.0, moment.clock() - self.problem.clock()),
            Deadline::Multiple(multiple) => (multiple, multiple * fastest),
        };
        if !(time.is_finite() && given >= 0.0) {
            Err(Error::Input(format!("the deadline {given} is not valid: give a finite number that is not negative")))
        } else if time < fastest * (1.0 - SAME_TRANSIT) {
            Err(Error::DeadlineTooTight { deadline: time, fastest })
        } else {
            Ok(Some(time))
        }
    }

    /// The fastest route, and those of other basins that meet `deadline`.
    pub fn routes_within(&self, deadline: Option<f64>) -> impl Iterator<Item = Path> {
        let (latest, routes) = (deadline.unwrap_or(f64::INFINITY), &self.transit.routes);
        let mut fastest = routes[0].clone();
        if fastest.transit() > latest {
            let transit = fastest.transit();
            fastest.t.iter_mut().for_each(|time| *time = *time / transit * latest);
        }
        std::iter::once(fastest).chain(routes[1..].iter().filter(move |route| route.transit() <= latest).cloned())
    }

    /// A leakage rate as the march takes it: per tick, with its manoeuvre part at P₀.
    pub fn per_tick(&self, rate: Rate) -> Rate {
        Rate {
            nominal: rate.nominal * self.tick(),
            manoeuvre: rate.manoeuvre * self.problem.learning.variance * self.tick(),
        }
    }

    pub fn report<T>(&self, answer: T, value: Option<ValueField>) -> Result<Report<T>> {
        let wanted = self.context.settings.keep_fields && !self.context.settings.cancel.is_cancelled();
        let fields = wanted.then(|| unless_cancelled(fields::collect(self, value))).transpose()?.flatten();
        Ok(Report { fields, ..self.report_without_fields(answer) })
    }

    pub fn report_without_fields<T>(&self, answer: T) -> Report<T> {
        let grid = &self.lattice.grid;
        let run = self.context.run(grid.shape[..grid.dimensions()].to_vec(), self.variance_nodes);
        Report { warnings: self.warnings.clone(), ..Report::new(answer, run, self.scenario.resolved()) }
    }
}

fn channel_warning(problem: &Problem, channel: &Channel) -> String {
    format!(
        "the grid is too coarse to be sure of seeing the channel near {}, so a route through it may be missed: \
         --nodes {} would see it",
        problem.domain.describe(channel.middle),
        channel.nodes
    )
}

fn narrow_site_warning(problem: &Problem, grid: &Grid) -> Option<String> {
    let site =
        problem.sites.iter().min_by(|a, b| a.width.total_cmp(&b.width)).filter(|site| site.width < 1.5 * grid.cell)?;
    Some(format!(
        "site {:?} is too narrow for the grid (width {}, cell {}), so a better route may be missed; the leakage \
         reported is still this route's own. --nodes {} would resolve it",
        site.name,
        figure(site.width),
        figure(grid.cell),
        (2.0 * grid.cell / site.width * grid.nodes() as f64).ceil()
    ))
}

fn out_of_reach(problem: &Problem, lattice: &Lattice, obstruction: Obstruction, channel: Option<&Channel>) -> Error {
    let unit = if problem.domain.is_geographic() { " m/s" } else { "" };
    let reason = match obstruction {
        Obstruction::Walls => {
            "land or obstacles cut it off from the start. Move either end, or widen the domain".to_owned()
        }
        Obstruction::Current => format!(
            "the current, at up to {}{unit}, outruns the vehicle, at {}{unit}, and carries it away from the target on \
             every route. Raise `vehicle.speed`, move either end, or widen the domain",
            figure(f64::from(lattice.strongest) * problem.speed),
            figure(problem.speed)
        ),
    };
    let doubt = channel.map_or(String::new(), |channel| format!(". But {}", channel_warning(problem, channel)));
    Error::OutOfReach(format!("the target is out of reach: {reason}{doubt}"))
}
