//! Scenarios at the limits of what makes sense.

use crate::support::*;
use crate::world::{World, distance};
use quietwake::{Backend, Deadline, FrontierRequest, Scenario};

/// The leakage rate of the signature alone, in the tests' worlds.
fn quiet_rate() -> f64 {
    0.23 * (0.23f64 / 0.15).ln() - 0.08
}

#[test]
fn a_start_inside_the_target_has_arrived() {
    for (start, radius) in [([-2.5, -2.2], 0.5), ([-2.6, -2.2], 0.0)] {
        let scenario = World { start, radius, ..World::detour() }.scenario();
        let plan = route(&scenario, Deadline::Multiple(1.5), &cpu());
        assert_eq!((plan.transit, plan.leakage, plan.grid_value, plan.fastest), (0.0, 0.0, 0.0, 0.0));
        let solved = game(&scenario, Deadline::None, &cpu());
        assert!(solved.converged && solved.upper == 0.0);
        let mut request = FrontierRequest::default();
        request.limit = Some(1.0);
        assert_eq!(quietwake::frontier(&scenario, &request, &cpu()).unwrap().covertness.as_ref().unwrap().price, 0.0);
    }
}

#[test]
fn ends_on_the_edge_between_nodes_or_within_one_cell() {
    let pairs = [
        ([-4.0, -4.0], [4.0, 4.0]),
        ([-4.0, 4.0], [4.0, 4.0]),
        ([0.013, -4.0], [1.777, 2.123]),
        ([0.011, 0.012], [0.013, 0.017]),
    ];
    for (start, target) in pairs {
        let world = World { sites: vec![([3.5, -3.5], 0.4)], ..World::calm(start, target) };
        let plan = route(&world.scenario(), Deadline::Multiple(1.2), &cpu());
        world.fly(&plan.route);
        assert_close(plan.fastest, distance(start, target), 1e-6);
        assert_close(plan.leakage, quiet_rate() * distance(start, target), 1e-4);
        assert_close(plan.grid_value, plan.leakage, 0.03);
    }
}

#[test]
fn a_target_smaller_than_a_cell() {
    let world = World { radius: 0.004, ..World::calm([3.0, 0.01], [-1.013, 0.01]) };
    assert_close(transit(&world.scenario(), &cpu()), 4.009, 1e-5);
    let world = World { radius: 1e-4, ..World::detour() };
    assert_close(world.fly(&route(&world.scenario(), Deadline::Time(8.71), &cpu()).route)[0], 1.7340, 5e-4);
}

#[test]
fn with_no_sites_only_the_signature_leaks() {
    let plan =
        route(&World { sites: Vec::new(), ..World::detour() }.scenario(), Deadline::None, &grid(Backend::Cpu, 81, 8));
    assert_close(plan.leakage, quiet_rate() * 6.9341, 1e-4);
    let plan = route(&example("shear", &[]), Deadline::None, &cpu());
    assert!(plan.leakage == 0.0 && plan.transit == plan.fastest && plan.warnings[0].contains("[detection]"));
}

#[test]
fn with_no_learning_the_variance_stays() {
    let plan = route(&example("detour", &["learning.rate=0"]), Deadline::None, &cpu());
    assert_close(plan.leakage, 3.966, 5e-4);
    assert!(plan.route.variance.iter().all(|&variance| variance == 1.0));
    // With no variance, what is left of `detour`'s closed form is the signature and the run in.
    assert_close(
        route(&example("detour", &["learning.variance=0"]), Deadline::None, &cpu()).leakage,
        quiet_rate() * 6.9341 + 1.416_977,
        1e-3,
    );
}

#[test]
fn a_very_generous_deadline_costs_no_more_than_none() {
    let plan = route(&example("detour", &[]), Deadline::Time(1e9), &grid(Backend::Cpu, 81, 16));
    assert_close(plan.leakage, 1.7015, 5e-4);
    assert!(plan.run.work.march_steps < 200);
}

#[test]
fn free_waiting_is_flagged() {
    let world = World { signature: 0.0, ..World::detour() };
    let plan = route(&world.scenario(), Deadline::None, &grid(Backend::Cpu, 61, 16));
    assert!(plan.warnings[0].contains("`request.deadline`") && plan.transit > 30.0);
    assert_close(world.fly(&plan.route)[0], plan.leakage, 3e-4);
}

#[test]
fn a_long_thin_domain() {
    for width in [2.0, 0.01] {
        let calm = World::calm([1.0, 0.0], [199.0, width]);
        let world = World {
            min: [0.0, 0.0],
            max: [200.0, width],
            stream: [0.25, 0.0],
            sites: vec![([190.0, 0.0], 1.5)],
            ..calm
        };
        let plan = route(&world.scenario(), Deadline::Multiple(1.02), &cpu());
        assert_close(plan.fastest, 198.0 / 1.25, 1e-4);
        assert_close(world.fly(&plan.route)[0], plan.leakage, 3e-4);
        assert_close(plan.grid_value, plan.leakage, 0.02);
    }
}

#[test]
fn a_sensor_narrower_than_a_cell_is_flagged_measured_and_avoided() {
    let world = World { sites: vec![([0.013, 0.0], 0.005)], ..World::calm([-3.0, 0.001], [3.0, 0.001]) };
    let plan = route(&world.scenario(), Deadline::Multiple(1.1), &cpu());
    assert!(plan.warnings[0].contains("`settings.nodes`"));
    assert_close(world.fly(&plan.route)[0], plan.leakage, 3e-4);
    assert_close(plan.leakage, 6.0 * quiet_rate(), 5e-3);
}

#[test]
fn a_vortex_that_outruns_the_vehicle_is_circled_while_learning() {
    // Heading straight for the centre and straight out takes the same time at any strength, and a stronger
    // vortex is at least as informative, so `detour`'s leakage is a bound.
    let world = World { vortices: vec![([1.5, -0.4], 1.25, 1.6)], ..World::detour() };
    let plan = route(&world.scenario(), Deadline::Time(8.71), &cpu());
    assert!(world.fly(&plan.route)[0] < 1.7340 && plan.leakage < 1.01 * plan.grid_value, "{}", plan.leakage);

    // Here only the very centre is fully informative, and the vehicle cannot hold still there.
    let scenario = example("detour", &["flow.0.peak_speed=1.6", "learning.full_information_speed=1.6"]);
    assert!(route(&scenario, Deadline::Time(8.71), &cpu()).leakage < 1.7340 * 1.002);
}

/// `detour` with lengths multiplied by `length` and times by `time`, and moved by `shift` along both axes.
fn transformed_detour(length: f64, time: f64, shift: f64) -> Scenario {
    let place = |key: &str, x: f64, y: f64| format!("{key}=[{:e},{:e}]", x * length + shift, y * length + shift);
    let places = [
        ("domain.min", -4.0, -4.0),
        ("domain.max", 4.0, 4.0),
        ("vehicle.start", 2.8, 2.4),
        ("target.center", -2.6, -2.2),
    ];
    let places = places.into_iter().chain([("flow.0.center", 1.5, -0.4), ("site.0.center", -2.6, -2.2)]);
    let (speed, rate) = (length / time, 1.0 / time);
    let numbers = [
        ("flow.0.radius", 1.25 * length),
        ("site.0.width", 0.9 * length),
        ("vehicle.speed", speed),
        ("flow.0.peak_speed", 0.75 * speed),
        ("learning.full_information_speed", 0.75 * speed),
        ("learning.rate", 6.0 * rate),
        ("detection.background", 0.15 * rate),
        ("detection.signature", 0.08 * rate),
        ("detection.budget", rate),
    ];
    let overrides: Vec<String> = places
        .map(|(key, x, y)| place(key, x, y))
        .chain(numbers.map(|(key, value)| format!("{key}={value:e}")))
        .collect();
    example("detour", &overrides.iter().map(String::as_str).collect::<Vec<_>>())
}

#[test]
fn scale_and_position_change_nothing() {
    let changes = [(1e-6, 1.0, 0.0), (1e6, 1.0, 0.0), (1e-6, 1e-6, 0.0), (1e6, 1e6, 0.0), (1.0, 1.0, 1e7)];
    for backend in BACKENDS {
        let settings = grid(backend, 61, 8);
        let plain = route(&example("detour", &[]), Deadline::Time(8.71), &settings);
        for (length, time, shift) in changes {
            let plan = route(&transformed_detour(length, time, shift), Deadline::Time(8.71 * time), &settings);
            assert_close(plan.fastest, 6.9341 * time, 1e-4);
            assert_close(plan.leakage, 1.7340, 5e-4);
            assert_close(plan.grid_value, plain.grid_value, 1e-3);
        }
    }
}
