//! Walls hold at any resolution. In still water the fastest route is a taut string, whose length is known.

use crate::support::*;
use crate::world::{Place, World, distance, rectangle};
use quietwake::{Backend, Deadline, Error, Settings};

#[track_caller]
fn assert_taut(world: &World, corners: &[Place], settings: &Settings) {
    let string: Vec<Place> = [world.start].into_iter().chain(corners.iter().copied()).chain([world.target]).collect();
    let found = quietwake::fastest(&world.scenario(), settings).unwrap();
    world.fly(&found.route);
    assert_close(found.transit, string.windows(2).map(|leg| distance(leg[0], leg[1])).sum(), 3e-4);
}

fn refusal(world: &World, settings: &Settings) -> String {
    match quietwake::fastest(&world.scenario(), settings) {
        Err(Error::OutOfReach(reason)) => reason,
        other => panic!("expected no route, not {:?}", other.map(|found| found.transit)),
    }
}

#[test]
fn a_wall_thinner_than_a_cell() {
    let world = World {
        polygons: vec![rectangle([0.013, -4.0], [0.0131, 2.0])],
        sites: vec![([0.0, 3.0], 0.5)],
        ..World::calm([-1.0, 0.0], [1.0, 0.0])
    };
    for (nodes, backend) in [(21, Backend::Gpu), (50, Backend::Cpu), (201, Backend::Cpu)] {
        assert_taut(&world, &[[0.013, 2.0], [0.0131, 2.0]], &grid(backend, nodes, 8));
        world.fly(&route(&world.scenario(), Deadline::Multiple(1.5), &grid(backend, nodes, 8)).route);
    }
}

#[test]
fn a_disk() {
    let world = World { disks: vec![([0.0, 0.0], 1.0)], ..World::calm([-2.0, 0.0], [2.0, 0.0]) };
    let found = quietwake::fastest(&world.scenario(), &cpu()).unwrap();
    world.fly(&found.route);
    assert_close(found.transit, 2.0 * 3f64.sqrt() + std::f64::consts::FRAC_PI_3, 3e-4);
}

#[test]
fn a_closed_corner() {
    let polygons = vec![rectangle([-4.0, 0.0], [0.0, 4.0]), rectangle([0.0, -4.0], [4.0, 0.0])];
    let world = World { polygons, ..World::calm([-1.0, -1.0], [1.0, 1.0]) };
    for nodes in [40, 41] {
        assert!(refusal(&world, &grid(Backend::Cpu, nodes, 1)).contains("cut it off"));
    }
}

#[test]
fn a_winding_maze() {
    let mut world =
        World { sites: vec![([0.0, 0.0], 0.8)], vortices: Vec::new(), ..World::calm([-3.8, -3.5], [3.8, 3.0]) };
    let mut corners = Vec::new();
    for wall in 0..14 {
        let (left, sign) = (-3.3 + 0.5 * f64::from(wall), if wall % 2 == 0 { 1.0 } else { -1.0 });
        world.polygons.push(rectangle([left, -5.0 * sign], [left + 0.05, 3.4 * sign]));
        corners.extend([[left, 3.4 * sign], [left + 0.05, 3.4 * sign]]);
    }
    assert_taut(&world, &corners, &cpu());
    assert_taut(&world, &corners, &grid(Backend::Gpu, 81, 1));
    let [hurried, eased] = [1.0, 1.05].map(|multiple| route(&world.scenario(), Deadline::Multiple(multiple), &cpu()));
    assert_close(world.fly(&eased.route)[0], eased.leakage, 3e-4);
    assert!(eased.leakage < 0.99 * hurried.leakage);
}

#[test]
fn a_channel_too_narrow_for_the_grid_is_named_or_found() {
    let polygons = vec![rectangle([-0.5, -4.0], [0.5, 0.505]), rectangle([-0.5, 0.535], [0.5, 3.0])];
    let world = World { polygons, ..World::calm([-2.0, 0.0], [2.0, 0.0]) };
    let coarse = grid(Backend::Cpu, 41, 1);
    assert!(quietwake::fastest(&world.scenario(), &coarse).unwrap().warnings[0].contains("`settings.nodes`"));
    for settings in [coarse, cpu()] {
        assert_taut(&world, &[[-0.5, 0.505], [0.5, 0.505]], &settings);
    }

    // With no other way, a given grid says why it failed, and the default grid is refined.
    let polygons = vec![rectangle([-0.5, -4.0], [0.5, 0.505]), rectangle([-0.5, 0.515], [0.5, 4.0])];
    let world = World { polygons, ..world };
    assert!(refusal(&world, &grid(Backend::Cpu, 41, 1)).contains("`settings.nodes`"));
    assert_taut(&world, &[[-0.5, 0.505], [0.5, 0.505]], &cpu());
}

#[test]
fn a_channel_with_nodes_on_both_its_walls_is_named() {
    let polygons = vec![rectangle([-0.5, -4.0], [0.5, 0.0]), rectangle([-0.5, 0.25], [0.5, 4.0])];
    let world = World { polygons, ..World::calm([-2.0, 0.0], [2.0, 0.0]) };
    assert!(refusal(&world, &grid(Backend::Cpu, 33, 1)).contains("`settings.nodes`"));
}

#[test]
fn an_end_in_an_obstacle_names_the_nearest_water() {
    let world = World { disks: vec![([0.0, 0.0], 1.0)], ..World::calm([0.5, 0.0], [3.0, 3.0]) };
    assert!(
        refusal(&world, &cpu()).contains("start (0.500, 0.000) is inside an obstacle. The nearest water is at (1.00")
    );
    assert!(refusal(&World { start: world.target, target: world.start, ..world }, &cpu()).contains("target.center"));
}

#[test]
fn an_end_on_a_wall_is_afloat() {
    let world = World { polygons: vec![rectangle([0.0, -1.0], [1.0, 1.0])], ..World::calm([0.0, 0.5], [1.0, 0.0]) };
    assert_taut(&world, &[[0.0, 1.0], [1.0, 1.0]], &cpu());
}

#[test]
fn a_disk_target_may_have_its_centre_on_land() {
    let world = World { disks: vec![([2.0, 0.0], 0.5)], radius: 0.8, ..World::calm([-2.0, 0.0], [2.0, 0.0]) };
    assert_close(transit(&world.scenario(), &cpu()), 3.2, 1e-5);
}

#[test]
fn a_route_may_end_where_a_wall_meets_the_targets_rim() {
    // The wall hides the near side of the rim, so the best landing is where the two cross.
    let polygons = vec![rectangle([0.0, -3.0], [2.0, 0.8])];
    let calm = World::calm([-3.0, 0.8], [2.0, 0.0]);
    let world = World { polygons, radius: 1.0, sites: vec![([-1.0, 0.5], 0.5)], ..calm };
    assert_close(transit(&world.scenario(), &cpu()), 4.4, 1e-4);
    for multiple in [1.1, 1.2, 1.3] {
        let plan = route(&world.scenario(), Deadline::Multiple(multiple), &cpu());
        assert_close(world.fly(&plan.route)[0], plan.leakage, 3e-4);
        assert!(plan.leakage < 1.05 * plan.grid_value, "{} against {}", plan.leakage, plan.grid_value);
    }
}

#[test]
fn the_domains_edge_holds_a_route_that_would_rather_leave() {
    let world = World {
        min: [-4.0, -1.0],
        max: [4.0, 1.0],
        sites: vec![([0.0, -0.1], 0.8)],
        ..World::calm([-3.5, 0.0], [3.5, 0.0])
    };
    let plan = route(&world.scenario(), Deadline::None, &cpu());
    assert_close(world.fly(&plan.route)[0], plan.leakage, 3e-4);
    assert!(plan.route.x.iter().filter(|x| x[0].abs() < 1.0).all(|x| x[1] > 0.999));
    assert_close(plan.grid_value, plan.leakage, 0.03);
}
