use crate::{assert_refused, recorded, reopened};
use ndarray::{Array1, Array2, Array3, array};
use quietwake::audit::{EvaluateRequest, GivenRoute, evaluate};
use quietwake::builder::*;
use quietwake::{Deadline, Moment, Point, Scenario, ScenarioBuilder, Settings};

fn tank() -> ScenarioBuilder {
    Scenario::builder(Domain::cartesian([0.0, 0.0], [4.0, 2.0]), Vehicle::new(1.0, [0.0, 0.0]), Target::new([4.0, 2.0]))
}

fn strait() -> ScenarioBuilder {
    let vehicle = Vehicle::new(1.0, [179.1, 10.5]).departure(Moment::Date(0.0));
    Scenario::builder(Domain::geographic([179.0, 10.0], [181.0, 11.0]), vehicle, Target::new([180.9, 10.5]))
}

fn can_fly(builder: &ScenarioBuilder, from: [f64; 2], to: [f64; 2]) -> bool {
    let scenario = builder.clone().set("vehicle.start", from).unwrap().target(Target::new(to)).build().unwrap();
    let route = GivenRoute::from_waypoints(&[from, to].map(|[x, y]| [x, y, 0.0]));
    evaluate(&scenario, &route, &EvaluateRequest::default(), &Settings::default()).is_ok()
}

#[track_caller]
fn assert_near(found: Point, expected: Point) {
    assert!((0..3).all(|k| (found[k] - expected[k]).abs() < 1e-6), "{found:?}, not {expected:?}");
}

#[test]
fn the_builder_says_what_a_file_does() {
    let text = r#"
        domain = { coordinates = "geographic", min = [0, 0, 0], max = [2, 1, 50] }
        vehicle = { speed = 1, vertical_speed = 0.1, start = [0, 0, 5], departure = 1970-01-02T00:00:00Z }
        target = { center = [2, 1], radius = 3, deadline = "1.5x" }
        flow = [
            { kind = "vortex", center = [1, 0.5], radius = 20, peak_speed = 0.4 },
            { kind = "linear", velocity = [0.1, 0, 0], gradient = [[0, 0.2, 0], [0, 0, 0], [0, 0, 0]] },
            { kind = "formula", u = "b", v = "0", w = "z / 1000", where = { b = "sin(t)", a = "b" } },
        ]
        learning = { variance = 1, rate = 2, full_information_speed = 3 }
        detection = { background = 4, signature = 5, manoeuvre_gain = 6, budget = 7 }
        site = [
            { name = "a", center = [1, 1], amplitude = 2, width = 9 },
            { center = [1, 0, 20], amplitude = 1, range = 8, sigma = 6 },
            { center = [0, 1], amplitude = 1, figure_of_merit = 70, loss_table = { range_km = [0, 5], depth_m = [0], loss_db = [[40, 80]] } },
        ]
        obstacle = [
            { kind = "disk", center = [1.5, 0.2], radius = 4 },
            { kind = "polygon", vertices = [[0.2, 0.2], [0.9, 0.2], [0.2, 0.9]], holes = [[[0.3, 0.3], [0.4, 0.3], [0.3, 0.4]]] },
        ]
        grid = { nodes = 33, variance_nodes = 4, depth_nodes = 6 }
    "#;
    let built = Scenario::builder(
        Domain::geographic([0.0, 0.0, 0.0], [2.0, 1.0, 50.0]),
        Vehicle::new(1.0, [0.0, 0.0, 5.0]).vertical_speed(0.1).departure(Moment::Date(24.0)),
        Target::new([2.0, 1.0]).radius(3.0).deadline(Deadline::Multiple(1.5)),
    )
    .flow(Vortex::new([1.0, 0.5], 20.0, 0.4))
    .flow(Linear::new([0.1, 0.0, 0.0]).gradient([[0.0, 0.2, 0.0], [0.0; 3], [0.0; 3]]))
    .flow(Formula::new("b", "0").w("z / 1000").define("b", "sin(t)").define("a", "b"))
    .learning(Learning::new(1.0, 2.0, 3.0))
    .detection(Detection::new(4.0, 5.0, 6.0, 7.0))
    .site(Site::at([1.0, 1.0]).name("a").amplitude(2.0).width(9.0))
    .site(Site::at([1.0, 0.0, 20.0]).range(8.0).sigma(6.0))
    .site(Site::at([0.0, 1.0]).loss_array(&[0.0, 5.0], &[0.0], array![[40.0, 80.0]], 70.0))
    .obstacle(Obstacle::disk([1.5, 0.2], 4.0))
    .obstacle(Obstacle::polygon(&[[0.2, 0.2], [0.9, 0.2], [0.2, 0.9]]).hole(&[[0.3, 0.3], [0.4, 0.3], [0.3, 0.4]]))
    .nodes(33)
    .variance_nodes(4)
    .depth_nodes(6);
    assert_eq!(recorded(&built.build().unwrap()), recorded(&Scenario::from_toml(text).unwrap()));
}

#[test]
fn the_builder_is_checked_like_a_file() {
    assert_refused(tank().vehicle(Vehicle::new(f64::NAN, [0.0, 0.0])).build(), &["vehicle.speed must be a finite"]);
    assert_refused(tank().site(Site::at([1.0, 1.0])).build(), &["site.0 has no `width`"]);
    assert_refused(tank().flow(Formula::new("2 *", "0")).build(), &["flow.0.u, column 4"]);
    assert_refused(tank().set("vehicle.sped", 2.0).unwrap().build(), &["Did you mean `speed`?"]);
}

#[test]
fn a_key_or_an_entry_can_be_left_out() {
    let builder = ScenarioBuilder::open("two-sites").unwrap();
    let scenario = builder.unset("site.north").unwrap().unset("learning").unwrap().unset("seabed.clearance").unwrap();
    let scenario = scenario.still_water().build().unwrap();
    assert_eq!((scenario.site_names(), recorded(&scenario).get("learning")), (vec!["south"], None));
    assert_eq!(scenario.current([1.5, 0.0, 0.0]), [0.0; 3]);
}

#[test]
fn an_array_flow_is_linear_between_uneven_and_falling_nodes_and_held_in_time() {
    let (xs, ys, ts) = ([0.0, 1.0, 4.0], [2.0, 0.5, 0.0], [10.0, 20.0]);
    let axes = Axes::new(xs, ys).times(ts.map(Moment::Number));
    let u = Array3::from_shape_fn((2, 3, 3), |(t, y, x)| xs[x] * ys[y] * ts[t]);
    let v = Array3::from_shape_fn((3, 3, 2), |(x, y, _)| xs[x] - ys[y]).reversed_axes();
    let scenario = tank().flow(ArrayFlow::new(axes, u, v)).set("vehicle.departure", 12.0).unwrap().build().unwrap();
    assert_near(scenario.current_at([3.0, 1.5, 0.0], 1.0), [58.5, 1.5, 0.0]);
    assert_near(reopened(&scenario).current_at([3.0, 0.25, 0.0], 99.0), [15.0, 2.75, 0.0]);
}

#[test]
fn an_array_that_does_not_fit_is_refused() {
    let flow =
        |xs: [f64; 3], u: Array2<f64>| tank().flow(ArrayFlow::new(Axes::new(xs, [0.0, 2.0]), u.clone(), u)).build();
    assert_refused(flow([0.0, 2.0, 4.0], Array2::zeros((3, 2))), &["shape [2, 3], indexed [y, x]"]);
    assert_refused(flow([0.0, 2.0, 4.0], Array2::zeros((300, 200))), &["shape [2, 3]", "not [300, 200]"]);
    assert_refused(flow([0.0, 4.0, 2.0], Array2::zeros((2, 3))), &["flow.0.x must rise or fall"]);
    assert_refused(flow([0.0, 1.0, 2.0], Array2::zeros((2, 3))), &["from 0 to 2, but the domain from 0 to 4"]);
    assert_refused(flow([0.0, 2.0, 4.0], Array2::from_elem((2, 3), f64::NAN)), &["not a number", "mask"]);
}

#[test]
fn a_result_says_which_arrays_were_too_large_to_record() {
    let axes = Axes::new(Array1::linspace(0.0, 4.0, 201), Array1::linspace(0.0, 2.0, 101));
    let profile = Array2::from_shape_fn((101, 201), |(_, x)| x as f64 / 200.0);
    let scenario = tank().site(Site::at([4.0, 1.0]).amplitude(2.0).profile(axes, profile)).build().unwrap();
    assert!((scenario.with("vehicle.speed", "2").unwrap().sensing([1.01, 1.0, 0.0])[0] - 0.505).abs() < 1e-12);
    assert_eq!(recorded(&scenario)["custom"], serde_json::json!(["site.0.profile.values"]));
}

#[test]
fn a_mask_blocks_the_cells_around_its_nodes_and_the_corners_where_they_touch() {
    let blocked = array![[0, 0, 0, 1, 0], [0, 0, 1, 0, 0], [0, 0, 1, 0, 0]].mapv(|cell| cell == 1);
    let masked = tank().obstacle(Obstacle::mask(Axes::new([0.0, 1.0, 2.0, 3.0, 4.0], [0.0, 1.0, 2.0]), &blocked));
    assert!(can_fly(&masked, [0.0, 0.4], [2.4, 0.4]) && can_fly(&masked, [2.6, 2.0], [2.6, 0.6]));
    assert!(!can_fly(&masked, [0.0, 0.6], [1.6, 0.6]) && !can_fly(&masked, [2.0, 0.0], [3.0, 1.0]));
}

#[test]
fn on_the_earth_an_array_flow_has_land_that_comes_and_goes() {
    let axes = Axes::new([179.0, 179.5, -180.0, -179.5, -179.0], [10.0, 10.5, 11.0]);
    let axes = axes.times([0.0, 100.0, 200.0, 300.0].map(Moment::Date));
    let u = Array3::from_shape_fn((4, 3, 5), |(t, ..)| 0.1 * t as f64);
    let land = Array3::from_shape_fn((4, 3, 5), |(t, _, x)| t == 0 && x == 2);
    let tidal = strait().flow(ArrayFlow::new(axes, u, Array3::zeros((4, 3, 5))).land(&land));
    assert_near(tidal.clone().build().unwrap().current_at([180.7, 10.2, 0.0], 250.0), [0.25, 0.0, 0.0]);
    assert!(!can_fly(&tidal, [179.1, 10.5], [180.9, 10.5]));
    assert!(can_fly(&tidal.set("vehicle.departure", Moment::Date(110.0)).unwrap(), [179.1, 10.5], [180.9, 10.5]));
}

#[test]
fn a_seabed_array_is_land_where_it_leaves_no_clearance() {
    let bank = array![[50.0, 8.0, 50.0], [50.0, 8.0, 50.0]];
    let seabed = Seabed::depths(Axes::new([179.0, 180.0, 181.0], [10.0, 11.0]), bank);
    let crossing =
        |clearance| can_fly(&strait().seabed(seabed.clone().clearance(clearance)), [179.1, 10.5], [180.9, 10.5]);
    assert_eq!([crossing(5.0), crossing(10.0)], [true, false]);
    reopened(&strait().seabed(seabed).build().unwrap());
}
