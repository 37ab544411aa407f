//! The value function and the feedback control, for a vehicle that has been pushed off its route.

use super::plan::defence;
use crate::model::cost::State;
use crate::model::space::{Point, norm, scale, sub};
use crate::pipeline::budget::Demand;
use crate::pipeline::context::Context;
use crate::pipeline::level::Wanted;
use crate::pipeline::oracle::Oracle;
use crate::pipeline::store::Store;
use crate::route::world::World;
use crate::solver::cpu::trace::Tracer;
use crate::solver::far::KNOWN;
use crate::solver::march::layout::{Array, MarchLayout};
use crate::solver::march::marcher::Marcher;
use crate::solver::march::rates::Toll;
use crate::solver::march::streamline::{Parcel, Stream};
use crate::solver::march::track::Track;
use crate::{Allocation, Deadline, Error, Flag, Result, RouteRequest, Scenario, Settings};
use bytemuck::Zeroable;
use std::sync::Arc;

/// The grid's least leakage, and its best control, at any position, variance and time.
///
/// Both are read off the grid, so they are as accurate as a result's `grid_value`. Times count from the departure.
/// A vehicle that steers by it can be late by one step of the march, about 3% of the transit on the default grid.
/// It takes no account of a battery.
///
/// ```
/// use quietwake::{Deadline, RouteRequest, Scenario, Settings};
///
/// let mut request = RouteRequest::default();
/// request.deadline = Some(Deadline::Time(8.71));
/// let policy = quietwake::policy(&Scenario::open("detour", &[])?, &request, &Settings::default())?;
/// assert!(policy.value([2.8, 2.4, 0.0], 1.0, 0.0).is_some_and(|value| (value - 1.734).abs() < 0.03));
/// // From here, with one unit of time left, the target is out of reach.
/// assert_eq!(policy.control([2.8, 2.4, 0.0], 1.0, 7.71), None);
/// # Ok::<(), quietwake::Error>(())
/// ```
pub struct Policy {
    world: World,
    allocation: Allocation,
    layout: Arc<MarchLayout>,
    /// What each step left; with no deadline, only the last.
    steps: Vec<PolicyStep>,
    /// The deadline, as a time and as the march's ticks.
    deadline: Option<(f64, f32)>,
    /// The nats in one unit of the values.
    unit: f64,
}

struct PolicyStep {
    before_drift: Vec<f32>,
    /// The times to go and the drifts, which all steps share in a steady sea.
    tables: Arc<[Vec<f32>; 2]>,
    /// Those of the next step.
    tolls: Arc<Vec<Toll>>,
}

/// Marches over the whole domain, and keeps every step. It always runs on the CPU, where the values are needed.
pub fn policy(scenario: &Scenario, request: &RouteRequest, settings: &Settings) -> Result<Policy> {
    policy_in(scenario, request, settings, None)
}

pub(super) fn policy_in(
    scenario: &Scenario,
    request: &RouteRequest,
    settings: &Settings,
    store: Option<&Store>,
) -> Result<Policy> {
    let allocation = defence(scenario, request.allocation.as_ref())?;
    let demand = Demand { deadline: Deadline::None, ..Demand::march(scenario, settings, None)? };
    settings.in_pool(|| {
        let context = Context::on_cpu(settings);
        let mut oracle = Oracle::new(scenario, demand, &context, store)?;
        let deadline = oracle.deadline(request.deadline)?;
        oracle.planning = request.planning;
        let (world, level) = (oracle.planners_world(), oracle.base()?);
        let deadline =
            oracle.horizon(deadline).map(|time| (time, oracle.estimator(&world, &level, &allocation, 0.0).ticks(time)));
        let rates = oracle.estimator(&world, &level, &allocation, 0.0).rates();
        let wanted = Wanted {
            deadline: deadline.map(|(_, ticks)| ticks),
            variance_nodes: oracle.variance_nodes,
            rings: &rates.rings,
            is_whole: true,
            tube: None,
        };
        let layout = level.lay_out(&world, wanted, &context)?;
        let kept = if deadline.is_some() { layout.schedule.steps } else { 1 };
        let bytes = kept * layout.len() * layout.traced().iter().map(|&array| 4 * layout.width(array)).sum::<usize>();
        if !oracle.has_room_for(bytes) {
            let refusal = format!(
                "the policy needs {} MiB: lower {}, or give a shorter deadline",
                bytes >> 20,
                settings.name(Flag::NODES)
            );
            return Err(Error::TooLarge(refusal).about(Flag::NODES));
        }
        let mut march = context.march(layout, 0)?;
        let (layout, mut steps) = (march.layout.clone(), Vec::<PolicyStep>::new());
        let mut keep = |marcher: &mut dyn Marcher, step: usize, is_last: bool| {
            if is_last || deadline.is_some() {
                let tables = match steps.last().filter(|_| !layout.marches_time()) {
                    Some(last) => last.tables.clone(),
                    None => Arc::new([marcher.read(Array::ToGo)?, marcher.read(Array::Drifts)?]),
                };
                let tolled = |step: usize| rates.tolled(&layout, step);
                let same = steps.last().filter(|_| tolled(step) == tolled(step + 1));
                let tolls =
                    same.map_or_else(|| rates.tolls(&layout, tolled(step + 1)).into(), |last| last.tolls.clone());
                steps.push(PolicyStep { before_drift: marcher.read(Array::BeforeDrift)?, tables, tolls });
            }
            Ok(())
        };
        march.set_rates(&rates)?;
        march.run(&[], &mut keep, &context.meter, settings)?;
        Ok(Policy { world, allocation: allocation.clone(), layout, steps, deadline, unit: rates.unit })
    })
}

impl Policy {
    /// The least expected leakage from `x`, with the variance `variance`, at the time `t`.
    ///
    /// `None` if `x` is not in the water, or the target cannot be reached from there in time.
    pub fn value(&self, x: Point, variance: f64, t: f64) -> Option<f64> {
        self.at(x, variance, t).map(|(value, _)| value)
    }

    /// The best velocity through the water there, as a share of the top speed: the paper's u.
    pub fn control(&self, x: Point, variance: f64, t: f64) -> Option<Point> {
        // The march knows only the speed that a plan may use.
        let (problem, (_, [east, north, third])) = (&self.world.problem, self.at(x, variance, t)?);
        let used = 1.0 - problem.reserve;
        Some([used * east, used * north, if problem.vertical_speed.is_some() { third } else { used * third }])
    }

    fn at(&self, x: Point, variance: f64, t: f64) -> Option<(f64, Point)> {
        let (World { problem, walls, .. }, layout) = (&self.world, &*self.layout);
        let (lattice, schedule, x) =
            (&*layout.lattice, &layout.schedule, crate::scenario::geometry::in_convention(&problem.domain, x));
        let step_time = f64::from(schedule.step) * lattice.tick;
        let left = self.deadline.map_or(f64::INFINITY, |(deadline, _)| deadline - t);
        if !(problem.domain.contains(x)
            && t >= 0.0
            && left >= -step_time
            && variance >= 0.0
            && walls.is_clear_at(x, x, [t; 2]))
            || problem.is_blocked(x)
        {
            return None;
        }
        let rate = problem.rate(&self.allocation, State { t, ..x.into() }).at(variance);
        // The march does not resolve the last step and a half, which is a straight run in.
        let end = problem.target.nearest(&problem.domain, x);
        let (way, current, speeds) =
            (problem.domain.coordinates.offset(x, end), problem.current(x, t), problem.speeds());
        if let Some((time, _)) =
            speeds.time_window(way, current).filter(|(time, _)| *time <= 1.5 * step_time && walls.is_clear(x, end))
        {
            let [east, north, third] =
                if time > 0.0 { scale(sub(scale(way, 1.0 / time), current), 1.0 / speeds.top) } else { [0.0; 3] };
            return (time <= left + step_time)
                .then_some((rate * time, [east, north, third * speeds.top / speeds.vertical.unwrap_or(speeds.top)]));
        }

        let last = (schedule.steps - 1) as f32;
        let step = self
            .deadline
            .map_or(last, |(_, ticks)| schedule.step_at(ticks - (t / lattice.tick) as f32).clamp(1.0, last));
        let (node, offset) = lattice.anchor(walls, x, |node| layout.times.is_known(node))?;
        let (grid, sea) = (&lattice.grid, &layout.sea.snapshots[layout.sea.around((t / lattice.tick) as f32).0[0]]);
        let stream =
            Stream { grid, ground: layout.ground(step as usize), sea, pace: lattice.paces[grid.index(node)[1]] };
        let origin = stream.half_drifted(Parcel::new(node, grid.index(node).map(|i| i as f32), offset), schedule.step);
        let (axis, learning) = (layout.variance.as_ref()?, &problem.learning);
        let share = variance / learning.variance.max(f64::MIN_POSITIVE);
        let lane = axis.lane(learning.over(share, problem.water(x, t).information_rate, step_time / 2.0).last) as f32;

        let (mut sum, mut total, mut control, mut heaviest) = (0.0, 0.0, [0.0; 3], 0.0);
        for (step, share) in [(step.floor() as usize, 1.0 - step.fract()), (step.ceil() as usize, step.fract())] {
            let (pass, PolicyStep { before_drift, tables, tolls }) =
                (&layout.pass(step, Zeroable::zeroed()), &self.steps[(step - 1).min(self.steps.len() - 1)]);
            let tracer = Tracer {
                layout,
                pass,
                tolls,
                to_go: &tables[0],
                drifts: bytemuck::cast_slice(&tables[1]),
                before_drift,
            };
            stream.spot(&origin).for_each_corner(grid, |node, weight| {
                let chosen = tracer.choose(&Track { node: node as u32, lane, ..Track::zeroed() }, pass.climb.ceil()).0;
                // A ghost value stands where the time to go is too short to arrive.
                let is_in_time = |ticks: f32| ticks <= pass.allowance + schedule.step;
                if let Some(choice) = chosen.filter(|choice| {
                    choice.value < KNOWN && is_in_time(choice.control.ticks_after(&tables[0], choice.from))
                }) {
                    (sum, total) = (sum + f64::from(share * weight * choice.value), total + f64::from(share * weight));
                    if share * weight > heaviest {
                        let [east, north, third] = choice.control.heading.map(f64::from);
                        let climb = (choice.from as f64 - node as f64)
                            / (grid.strides[2] as f64 * f64::from(pass.climb.max(1.0)));
                        let [east, north, third] =
                            scale([east, north, third], 1.0 / norm([east, north, third]).max(1.0));
                        (control, heaviest) = ([east, north, (third + climb).clamp(-1.0, 1.0)], share * weight);
                    }
                }
            });
        }
        (total > 0.0).then(|| (sum / total * self.unit + rate * step_time / 2.0, control))
    }
}
