//! Vehicles that dive, sea floors, and defenders with many sites.

use crate::support::*;
use crate::world::World;
use ndarray::Array2;
use quietwake::builder::{Axes, Detection, Domain, Seabed, Site, Target, Vehicle};
use quietwake::{Backend, Deadline, Error, Scenario};

#[test]
fn the_fastest_route_dives_into_an_undercurrent() {
    for settings in [cpu(), grid(Backend::Gpu, 61, 1)] {
        let found = quietwake::fastest(&example("undercurrent", &[]), &settings).unwrap();
        assert_close(found.transit, 6.704_114, 1e-3);
        let mut legs = found.route.x.windows(2).zip(found.route.t.windows(2));
        assert!(legs.all(|(x, t)| (x[1][2] - x[0][2]).abs() <= 0.2 * 1.001 * (t[1] - t[0]) + 1e-9));
    }
}

#[test]
fn climbing_and_swimming_take_the_longer_of_their_times() {
    for (vertical_speed, exact) in [(1.0, 5.0), (0.1, 9.0)] {
        let vehicle = Vehicle::new(1.0, [1.0, 1.0, 0.05]).vertical_speed(vertical_speed);
        let domain = Domain::cartesian([0.0; 3], [6.0, 6.0, 1.0]);
        let scenario = Scenario::builder(domain, vehicle, Target::new([4.0, 5.0, 0.95])).build().unwrap();
        assert_close(transit(&scenario, &grid(Backend::Cpu, 41, 1)), exact, 1e-3);
    }
}

/// Along the equator over a floor at 200 m, which a ridge about 200 m wide crosses, with its crest at 30 m.
fn over_a_ridge(vehicle: Vehicle, domain: Domain, clearance: f64) -> Scenario {
    let axes = Axes::new([-0.1, 0.499, 0.5, 0.501, 1.1], [-0.3, 0.3]);
    let depths = Array2::from_shape_fn((2, 5), |(_, column)| if column == 2 { 30.0 } else { 200.0 });
    let builder = Scenario::builder(domain, vehicle, Target::new([0.9, 0.0]));
    builder.seabed(Seabed::depths(axes, depths).clearance(clearance)).build().unwrap()
}

#[test]
fn a_ridge_narrower_than_a_cell_is_crossed_only_where_there_is_clearance() {
    let (vehicle, domain) = (
        || Vehicle::new(1.0, [0.1, 0.0, 90.0]).vertical_speed(0.1),
        || Domain::geographic([0.0, -0.2, 0.0], [1.0, 0.2, 100.0]),
    );
    let route = quietwake::fastest(&over_a_ridge(vehicle(), domain(), 10.0), &cpu()).unwrap().answer.route;
    let leg = route.x.windows(2).find(|ends| ends[0][0] <= 0.5 && 0.5 < ends[1][0]).unwrap();
    let over_the_crest = leg[0][2] + (0.5 - leg[0][0]) / (leg[1][0] - leg[0][0]) * (leg[1][2] - leg[0][2]);
    assert!(over_the_crest <= 20.0, "it crosses at {over_the_crest} m");
    assert_close(route.t[route.t.len() - 1], 0.8 * 111.319 / 3.6, 1e-3);

    let barred = quietwake::fastest(&over_a_ridge(vehicle(), domain(), 31.0), &cpu());
    assert!(matches!(barred, Err(Error::OutOfReach(_))));
}

#[test]
fn the_vehicle_hides_below_a_layer() {
    // The site hears the upper 40 m, and nothing under 60 m.
    let losses = ndarray::array![[40.0, 70.0], [40.0, 70.0], [120.0, 150.0], [120.0, 150.0]];
    let site = Site::at([0.3, 0.0]).loss_array(&[0.0, 30.0], &[0.0, 40.0, 60.0, 100.0], losses, 70.0);
    let vehicle = Vehicle::new(1.0, [0.02, 0.0, 100.0]).vertical_speed(0.1);
    let domain = Domain::geographic([0.0, -0.15, 0.0], [0.6, 0.15, 100.0]);
    let builder = Scenario::builder(domain, vehicle, Target::new([0.58, 0.0]));
    let scenario = builder.detection(Detection::new(0.15, 0.08, 3.0, 1.0)).site(site).build().unwrap();
    for settings in [cpu(), grid(Backend::Gpu, 31, 1)] {
        let plan = route(&scenario, Deadline::Multiple(1.2), &settings);
        assert_close(plan.leakage, 0.018_312_1 * 0.56 * 111.319 / 3.6, 1e-3);
        assert_close(plan.grid_value, plan.leakage, 0.1);
    }
}

#[test]
fn a_lattice_of_sites_does_at_least_as_well_as_any_part_of_it() {
    let lattice: Vec<_> = (0..49).map(|site| ([site % 7, site / 7].map(|i| f64::from(i) - 3.0), 0.8)).collect();
    let play = |every: usize| {
        let world = World { sites: lattice.iter().copied().step_by(every).collect(), ..World::detour() };
        game(&world.scenario(), Deadline::Multiple(1.2), &grid(Backend::Cpu, 61, 8))
    };
    let whole = play(1);
    assert!(whole.converged && whole.mixture.iter().filter(|weight| **weight > 0.0).count() < 20);
    assert!([3, 8].map(play).iter().all(|part| part.lower <= whole.upper * 1.002));
}
