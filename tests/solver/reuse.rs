//! A solver that keeps its work, and the policy that steers from anywhere.

use crate::support::*;
use quietwake::{Backend, Deadline, Point, Policy, Scenario, Solver};

#[test]
fn a_solver_keeps_the_least_times_only_while_they_hold() {
    let (solver, request) = (Solver::new(grid(Backend::Cpu, 61, 8)), by(Deadline::Multiple(1.25)));
    solver.route(&example("detour", &[]), &request).unwrap();
    let changes = [
        ("site.0.center=[-2,-1]", true),
        ("learning.full_information_speed=2", true),
        ("flow.0.peak_speed=-0.5", false),
        ("vehicle.start=[3,0]", false),
        ("obstacle=[{kind='disk',center=[0,-1],radius=0.7}]", false),
    ];
    for count in 1..=changes.len() {
        let scenario = example("detour", &changes[..count].iter().map(|change| change.0).collect::<Vec<_>>());
        let kept = solver.route(&scenario, &request).unwrap();
        assert_eq!(kept.run.work.eikonal_updates == 0, changes[count - 1].1, "{}", changes[count - 1].0);
        let fresh = route(&scenario, Deadline::Multiple(1.25), &grid(Backend::Cpu, 61, 8));
        assert_close(kept.leakage, fresh.leakage, 5e-4);
        assert_close(kept.grid_value, fresh.grid_value, 5e-3);
    }
}

/// Steers by `policy` from `x` at the time `t` until it is within `near` of `target`, and returns the time then.
fn steer(scenario: &Scenario, policy: &Policy, (mut x, mut t): (Point, f64), speed: f64, target: [f64; 2]) -> f64 {
    let interval = 0.01;
    while (x[0] - target[0]).hypot(x[1] - target[1]) > 0.2 * speed {
        let control = policy.control(x, 0.3, t).unwrap_or_else(|| panic!("no control at {x:?} at {t}"));
        assert!(control[0].hypot(control[1]) <= 1.0 + 1e-6);
        let current = scenario.current_at(x, t);
        (x, t) = ([0, 1, 2].map(|k| x[k] + interval * (speed * control[k] + current[k])), t + interval);
    }
    t
}

#[test]
fn the_policy_has_the_routes_values_and_brings_a_strayed_vehicle_in() {
    let scenario = example("detour", &[]);
    let plan = route(&scenario, Deadline::Time(8.71), &cpu());
    let policy = quietwake::policy(&scenario, &by(Deadline::Time(8.71)), &cpu()).unwrap();
    let (points, leakage) = (plan.route.t.len(), &plan.route.leakage);
    for point in [0, points / 4, points / 2] {
        let x = [plan.route.x[point][0], plan.route.x[point][1], 0.0];
        let value = policy.value(x, plan.route.variance[point], plan.route.t[point]).unwrap();
        assert_close(value, plan.leakage - leakage[point], 0.03);
    }
    assert!(steer(&scenario, &policy, ([3.0, -2.0, 0.0], 1.0), 1.0, [-2.6, -2.2]) + 0.2 <= 8.71 * 1.03);
    assert!([[5.0, 0.0, 0.0], [f64::NAN; 3]].iter().all(|x| policy.value(*x, 1.0, 0.0).is_none()));
}

#[test]
fn the_policy_follows_a_moving_sea() {
    let scenario = example("double-gyre", &[]);
    let policy = quietwake::policy(&scenario, &by(Deadline::Time(7.0)), &cpu()).unwrap();
    assert_close(policy.value([0.2, 0.2, 0.0], 1.0, 0.0).unwrap(), 0.205, 0.15);
    assert!(steer(&scenario, &policy, ([0.3, 0.6, 0.0], 0.5), 0.3, [1.8, 0.7]) <= 7.0);
}
