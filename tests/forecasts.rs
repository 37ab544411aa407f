//! Published forecasts, against values read from them with the reference NetCDF library.

use quietwake::{RouteRequest, Scenario, Settings, ocean};
use std::path::{Path, PathBuf};

fn published(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/ocean").join(name).with_extension("nc")
}

/// A trip that starts at a position, in a small domain round it.
fn starting_at(name: &str, keys: &str, [lon, lat]: [f64; 2]) -> quietwake::Result<Scenario> {
    let (min, max) = ([lon - 0.2, lat - 0.1], [lon + 0.2, lat + 0.1]);
    let path = toml::Value::from(published(name).to_str().unwrap());
    Scenario::from_toml(&format!(
        "domain = {{ coordinates = 'geographic', min = {min:?}, max = {max:?} }}
         vehicle = {{ speed = 2, start = [{lon}, {lat}] }}
         target = {{ center = [{lon}, {lat}], radius = 1 }}
         [[flow]]
         kind = 'netcdf'
         path = {path}
         {keys}"
    ))
}

#[test]
#[ignore = "needs ../shared"]
fn every_probe_is_met() {
    let probes = [
        ("atlantic", "", [-79.75, 27.0], [0.0496, 1.2822], 1e-4),
        ("global", "", [-79.625, 27.125], [0.0313, 1.3215], 1e-4),
        ("blacksea", "", [31.9375, 43.4375], [-0.0615, -0.0295], 1e-4),
        ("washington", "", [-124.88, 47.4], [0.303, 0.008], 1e-3),
        ("washington", "time = '2023-03-03T12:00'", [-124.88, 47.4], [0.081, -0.121], 1e-3),
        ("tampico", "", [-97.2, 22.0], [0.274, -0.140], 1e-3),
        ("tampico", "time = '2020-11-03T12:00'", [-97.2, 22.0], [0.078, -0.164], 1e-3),
        ("otranto", "", [18.5, 40.5], [0.179, -0.388], 1e-3),
        ("otranto", "depth = 50", [18.5, 40.5], [0.115, -0.164], 1e-3),
        ("sicily/*", "", [13.3, 36.35], [-0.063, 0.018], 1e-3),
        ("sicily/*", "time = '2022-04-30T12:00'\ndepth = 10", [13.3, 36.35], [-0.043, -0.008], 1e-3),
        ("hfradar", "missing = 'still'", [-74.5, 37.6], [-0.0464, -0.0179], 0.02),
        ("arctic20", "", [12.47756, 67.8416], [0.506, 0.722], 0.02),
        ("arctic20", "depth = 100", [14.64703, 68.88674], [0.616, 0.388], 0.02),
        ("nordic", "", [14.15524, 67.29999], [-0.13, 0.57], 0.02),
    ];
    for (name, keys, [lon, lat], expected, tolerance) in probes {
        let [u, v, _] = starting_at(name, keys, [lon, lat]).unwrap().current([lon, lat, 0.0]);
        let error = (u - expected[0]).hypot(v - expected[1]);
        println!("{name} {keys}: off by {error:.1e} m/s");
        assert!(error <= tolerance, "{name} {keys}: ({u}, {v})");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_probes_are_met_on_the_way_through_time_and_depth() {
    let probes = [
        ("tampico", "2020-11-03T12:00", [-97.2, 22.0, 0.0], [0.078, -0.164], 1e-3),
        ("otranto", "2023-10-08T12:00", [18.5, 40.5, 50.0], [0.115, -0.164], 1e-3),
        ("sicily/*", "2022-04-30T12:00", [13.3, 36.35, 10.0], [-0.043, -0.008], 1e-3),
        ("arctic20", "2016-02-01T12:00", [14.64703, 68.88674, 100.0], [0.616, 0.388], 0.02),
        ("nordic", "2016-02-02T12:00", [14.15524, 67.29999, 0.0], [-0.13, 0.57], 0.02),
    ];
    for (name, departure, x @ [lon, lat, _], expected, tolerance) in probes {
        let (min, max) = ([lon - 0.2, lat - 0.1, 0.0], [lon + 0.2, lat + 0.1, 110.0]);
        let path = toml::Value::from(published(name).to_str().unwrap());
        let scenario = Scenario::from_toml(&format!(
            "domain = {{ coordinates = 'geographic', min = {min:?}, max = {max:?} }}
             vehicle = {{ speed = 2, vertical_speed = 1, start = {x:?}, departure = '{departure}' }}
             target = {{ center = {x:?}, radius = 1 }}
             flow = [{{ kind = 'netcdf', path = {path} }}]"
        ));
        let [u, v, _] = scenario.unwrap().current(x);
        assert!((u - expected[0]).hypot(v - expected[1]) <= tolerance, "{name}: ({u}, {v})");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn land_that_only_a_mask_shows_is_land() {
    let trip = starting_at("nordic", "", [13.66317, 66.7528]);
    let error = trip.and_then(|trip| quietwake::fastest(&trip, &Settings::default())).err().unwrap();
    assert!(error.is_no_answer() && error.to_string().contains("on land"), "{error}");
}

#[test]
#[ignore = "needs ../shared"]
fn every_starter_scenario_has_a_route() {
    let mut settings = Settings::default();
    settings.nodes = Some(41);
    let names = "atlantic global blacksea washington hfradar arctic20 nordic tampico otranto sicily/*";
    for name in names.split(' ') {
        let scenario = Scenario::from_toml(&ocean::starter_scenario(published(name)).unwrap()).unwrap();
        if let Err(error) = quietwake::route(&scenario, &RouteRequest::default(), &settings) {
            panic!("{name}: {error}");
        }
    }
}
