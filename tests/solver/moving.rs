//! Seas that change during the trip, and when to leave.

use crate::support::*;
use ndarray::{Array2, Array3, Axis, stack};
use quietwake::builder::{ArrayFlow, Axes, Domain, Formula, Target, Vehicle};
use quietwake::{Backend, Deadline, Error, FrontierRequest, Moment, Route, Scenario, SweepRequest, WindowRequest};
use std::f64::consts::PI;

/// The least T with |target − start − ∫v dt| = T, leaving at 0, 1, … 5.
const TIDE: [f64; 6] = [2.150_713, 2.164_749, 5.875_329, 5.645_878, 4.795_639, 3.452_994];

fn leaving(scenario: &Scenario, departure: f64) -> Scenario {
    scenario.with_departure(Moment::Number(departure)).unwrap()
}

/// Asserts that `route` needs no more than `speed` through a `current` of the position and the time.
#[track_caller]
fn assert_flyable(route: &Route, speed: f64, current: impl Fn([f64; 2], f64) -> [f64; 2]) {
    const SAMPLES: usize = 16;
    let overspeed = |(x, t): (&[Vec<f64>], &[f64])| {
        let mut lacking = [0, 1].map(|k| x[1][k] - x[0][k]);
        for share in (0..SAMPLES).map(|sample| (sample as f64 + 0.5) / SAMPLES as f64) {
            let water = current([0, 1].map(|k| x[0][k] + share * (x[1][k] - x[0][k])), t[0] + share * (t[1] - t[0]));
            lacking = [0, 1].map(|k| lacking[k] - water[k] * (t[1] - t[0]) / SAMPLES as f64);
        }
        (lacking[0].hypot(lacking[1]) - speed * (t[1] - t[0])).max(0.0)
    };
    let total: f64 = route.x.windows(2).zip(route.t.windows(2)).map(overspeed).sum();
    assert!(total < 2e-4 * speed * route.t[route.t.len() - 1], "it needs {total} more through the water");
}

fn gyres([x, y]: [f64; 2], t: f64) -> [f64; 2] {
    let sway = 0.25 * (PI * t / 2.0).sin();
    let (phase, slope) = (PI * (sway * x * x + (1.0 - 2.0 * sway) * x), 2.0 * sway * x + 1.0 - 2.0 * sway);
    [-0.1 * PI * phase.sin() * (PI * y).cos(), 0.1 * PI * phase.cos() * (PI * y).sin() * slope]
}

#[test]
fn a_tide_that_outruns_the_vehicle_at_every_departure() {
    for (departure, exact) in (0..).map(f64::from).zip(TIDE) {
        let backend = if departure == 2.0 { Backend::Gpu } else { Backend::Cpu };
        let found = quietwake::fastest(&leaving(&example("tide", &[]), departure), &on(backend)).unwrap();
        assert_close(found.transit, exact, 5e-4);
        assert_flyable(&found.route, 1.0, |_, t| [2.0 * (departure + t).sin(), 0.0]);
        assert!(found.doubts.is_empty(), "{:?}", found.doubts);
    }
}

#[test]
fn a_tide_that_only_just_misses_the_target_is_waited_out() {
    // Each is the tide's strength, the departure and the target.
    for (strength, departure, [x, y]) in
        [(2.0, 0.71, [-0.58, 0.49]), (3.0, 0.24, [3.37, -1.78]), (2.0, 1.28, [4.96, -0.62f64])]
    {
        let carried = |t: f64| strength * (f64::cos(departure) - (departure + t).cos());
        let exact = (1..).map(|step| 1e-5 * f64::from(step)).find(|t| (x - carried(*t)).hypot(y) <= *t).unwrap();
        let changes = [format!("flow.0.u={strength}*sin(t)"), format!("target.center=[{x},{y}]")];
        let scenario = leaving(&example("tide", &[&changes[0], &changes[1]]), departure);
        let found = quietwake::fastest(&scenario, &cpu()).unwrap();
        assert_close(found.transit, exact, 5e-4);
        assert!(found.doubts.is_empty(), "{:?}", found.doubts);
    }
}

#[test]
fn a_sink_whose_rotation_reverses() {
    let (vehicle, target) = (Vehicle::new(1.0, [0.75f64.sqrt(), 0.5]), Target::new([0.0, 1.0]));
    let builder = Scenario::builder(Domain::cartesian([-0.5, -0.5], [1.5, 1.5]), vehicle, target);
    let spiral = builder.flow(Formula::new("-0.3 * x - (t - 0.5) * y", "(t - 0.5) * x - 0.3 * y")).build().unwrap();
    for settings in BACKENDS.map(on) {
        assert_close(transit(&spiral, &settings), 1.030_084, 5e-4);
        assert_close(transit(&leaving(&spiral, 0.7), &settings), 0.689_571, 5e-4);
    }
}

#[test]
fn least_leakage_through_two_swaying_gyres() {
    for settings in [cpu(), grid(Backend::Gpu, 71, 8)] {
        let plan = route(&example("double-gyre", &[]), Deadline::Time(7.0), &settings);
        assert_close(plan.fastest, 4.7965, 5e-4);
        assert_close(plan.leakage, 0.205_01, 2e-3);
        assert_flyable(&plan.route, 0.3, gyres);
        assert!(plan.transit <= 7.0 && plan.doubts.is_empty());
    }
}

#[test]
fn a_flow_that_changes_for_ever_needs_a_deadline() {
    let error = quietwake::route(&example("double-gyre", &[]), &by(Deadline::None), &cpu()).unwrap_err();
    assert!(matches!(&error, Error::Input(why) if why.contains("needs a deadline")), "{error}");
}

#[test]
fn identical_snapshots_give_the_steady_answer() {
    let along = || (0..=32).map(|node| -4.0 + 0.25 * f64::from(node));
    let eddy = |component: usize| {
        Array2::from_shape_fn((33, 33), |(row, column)| {
            let [east, north] = [0.25 * column as f64 - 5.5, 0.25 * row as f64 - 3.6];
            [-north, east][component] * (-east * east - north * north).exp()
        })
    };
    let repeated = |component: usize| -> Array3<f64> { stack(Axis(0), &[eddy(component).view(); 13]).unwrap() };
    let still = || example("detour", &[]).to_builder().still_water();
    let (axes, times) = (|| Axes::new(along(), along()), (0..13).map(|time| Moment::Number(f64::from(time))));
    let flows =
        [ArrayFlow::new(axes(), eddy(0), eddy(1)), ArrayFlow::new(axes().times(times), repeated(0), repeated(1))];
    let [steady, moving] = flows.map(|flow| route(&still().flow(flow).build().unwrap(), Deadline::Time(8.7), &cpu()));
    assert!(moving.run.nodes != steady.run.nodes, "the snapshots were not marched through");
    assert_close(moving.fastest, steady.fastest, 1e-3);
    assert_close(moving.leakage, steady.leakage, 1e-3);
}

#[test]
fn every_question_has_an_answer_in_a_moving_sea() {
    let (scenario, settings) = (example("double-gyre", &[]), grid(Backend::Cpu, 81, 8));
    let solved = game(&scenario, Deadline::Time(7.0), &settings);
    assert!(solved.converged && solved.lower >= 0.2046);
    solved.routes.iter().for_each(|held| assert_flyable(&held.route, 0.3, gyres));

    let mut request = FrontierRequest::default();
    request.deadlines = Some([5.5, 7.0].map(Deadline::Time).to_vec());
    let points = quietwake::frontier(&scenario, &request, &settings).unwrap().answer.points;
    assert!(points[0].leakage() > 1.1 * points[1].leakage());
    assert_close(points[1].leakage(), 0.205_01, 2e-3);

    let mut request = SweepRequest::default();
    (request.key, request.values, request.deadline) = ("learning.rate".into(), vec![2.0], Some(Deadline::Time(7.0)));
    let points = quietwake::sweep(&scenario, &request, &settings).unwrap().answer.points;
    assert!(points[0].frozen >= points[0].dual);
    assert_close(points[0].dual, 0.205_01, 2e-3);
}

#[test]
fn a_window_has_the_exact_times_and_says_why_a_departure_has_none() {
    let mut request = WindowRequest::default();
    (request.every, request.until) = (Some(1.0), Some(Moment::Number(5.0)));
    let window = quietwake::window(&example("tide", &[]), &request, &cpu()).unwrap();
    assert!(window.best == 0 && window.points.len() == TIDE.len());
    window.points.iter().zip(TIDE).for_each(|(point, exact)| assert_close(point.transit.unwrap(), exact, 5e-4));

    request.deadline = Some(Deadline::Time(5.0));
    let window = quietwake::window(&example("tide", &[]), &request, &cpu()).unwrap();
    for (point, exact) in window.points.iter().zip(TIDE) {
        assert_eq!([point.route.is_none(), point.reason.is_some()], [exact > 5.0; 2]);
    }
}

#[test]
fn departures_share_marches_and_each_gets_its_own_best_route() {
    let (scenario, settings) = (example("double-gyre", &[]), grid(Backend::Cpu, 81, 8));
    let mut request = WindowRequest::default();
    (request.every, request.until, request.deadline) =
        (Some(0.1), Some(Moment::Number(0.6)), Some(Deadline::Time(7.0)));
    let window = quietwake::window(&scenario, &request, &settings).unwrap();
    assert!(window.points.len() == 7 && window.run.work.marches <= 3, "{:?}", window.run.work);
    for point in window.points.iter().skip(1).step_by(2) {
        let own = route(&scenario.with_departure(point.departure).unwrap(), Deadline::Time(7.0), &settings);
        assert_close(point.leakage.unwrap(), own.leakage, 2e-3);
        assert_close(point.fastest.unwrap(), own.fastest, 5e-4);
    }
}
