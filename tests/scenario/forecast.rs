use crate::{PACIFIC, assert_refused, recorded, reopened};
use netcdf_writer::{NcAttrValue, NcFileBuilder, NcWriteOptions};
use quietwake::audit::{GivenRoute, evaluate};
use quietwake::{Scenario, Settings};
use std::fs;
use tempfile::TempDir;

/// A scenario in one folder, and in another its forecast: both components 10 on the first day and 30 on the third,
/// with no units, and with land at (179, −17) and (180, −18), which touch at a corner. The sea is 110 m deep, but
/// for a ridge that rises to 10 m along 182°E.
fn with_forecast() -> (TempDir, Scenario) {
    let mut file = NcFileBuilder::new();
    let axes = [
        ("time", "days since 2024-01-01", vec![0.0, 2.0]),
        ("lat", "degrees_north", (-22..=-13).map(f64::from).collect()),
        ("lon", "degrees_east", (174..=186).map(f64::from).collect()),
    ];
    let dimensions = axes.map(|(name, units, values)| {
        let dimension = file.add_dimension(name, values.len() as u64).unwrap();
        let axis = file.add_variable::<f64>(name, &[dimension]).unwrap();
        file.add_variable_attribute(axis, "units", NcAttrValue::Chars(units.into())).unwrap();
        file.write_variable(axis, &values).unwrap();
        dimension
    });
    let is_land = |node: usize| [(5, 5), (4, 6)].contains(&(node / 13, node % 13));
    let snapshot = |speed: f64| (0..130).map(move |node| if is_land(node) { f64::NAN } else { speed });
    for name in ["u", "v"] {
        let variable = file.add_variable::<f64>(name, &dimensions).unwrap();
        file.write_variable(variable, &snapshot(10.0).chain(snapshot(30.0)).collect::<Vec<_>>()).unwrap();
    }

    let floor = file.add_variable::<f64>("elevation", &dimensions[1..]).unwrap();
    file.write_variable(floor, &(0..130).map(|node| if node % 13 == 8 { -10.0 } else { -110.0 }).collect::<Vec<_>>())
        .unwrap();

    let folder = tempfile::Builder::new().prefix("my work ").tempdir().unwrap();
    fs::create_dir(folder.path().join("plans")).unwrap();
    fs::write(folder.path().join("sea.nc"), file.to_vec(NcWriteOptions::default()).unwrap().1).unwrap();
    let flow =
        "[[flow]]\nkind = 'netcdf'\npath = '../sea.nc'\nu = 'u'\nv = 'v'\nunits = 'cm/s'\ntime = 2024-01-02T00:00:00Z";
    let path = folder.path().join("plans/plan.toml");
    fs::write(&path, PACIFIC.to_string() + flow).unwrap();
    (folder, Scenario::open(path, &[]).unwrap())
}

#[test]
fn a_forecast_is_found_beside_the_scenario_and_recorded_by_its_absolute_path() {
    let (folder, scenario) = with_forecast();
    let eastward = |scenario: &Scenario| scenario.current([176.0, -15.0, 0.0])[0];
    assert!((eastward(&scenario) - 0.2).abs() < 1e-6);
    assert!((eastward(&scenario.with("flow.time", "'2024-01-03'").unwrap()) - 0.3).abs() < 1e-6);
    let path = folder.path().join("sea.nc").canonicalize().unwrap();
    assert_eq!(recorded(&scenario)["flow"][0]["path"], path.to_str().unwrap());
    assert_refused(scenario.with("flow.depth", "-5"), &["metres down"]);
}

#[test]
fn a_forecast_is_read_again_only_if_a_change_affects_it() {
    let (folder, scenario) = with_forecast();
    fs::write(folder.path().join("sea.nc"), "spoilt").unwrap();
    assert!(scenario.with("vehicle.speed", "2").is_ok());
    assert_refused(scenario.with("domain.max.0", "184"), &["sea.nc"]);
    assert_refused(scenario.with("flow.missing", "still"), &["sea.nc"]);
}

#[test]
fn a_given_route_may_follow_a_coast_but_not_slip_between_two() {
    let (_folder, scenario) = with_forecast();
    let through = |points: &[[f64; 2]]| {
        let route = GivenRoute::from_waypoints(&points.iter().map(|&[x, y]| [x, y, 0.0]).collect::<Vec<_>>());
        evaluate(&scenario, &route, &Default::default(), &Settings::default()).map(|report| report.transit)
    };
    assert!(through(&[[178.5, -16.5], [179.5, -16.5]]).is_ok());
    let error = through(&[[179.0, -18.0], [180.0, -17.0]]).unwrap_err().to_string();
    assert!(error.contains("leg 2") && error.contains("land"), "{error}");
}

/// The same forecast with these `keys` and no `time`.
fn unheld(folder: &TempDir, keys: &str, overrides: &[&str]) -> quietwake::Result<Scenario> {
    let path = folder.path().join("plans/unheld.toml");
    fs::write(&path, format!("{PACIFIC}[[flow]]\nkind = 'netcdf'\nunits = 'cm/s'\n{keys}")).unwrap();
    Scenario::open(path, overrides)
}

#[test]
fn a_departure_moves_through_the_forecast_without_opening_it_again() {
    let (folder, _) = with_forecast();
    let scenario = unheld(&folder, "path = ['../s*.nc']", &["vehicle.departure=2024-01-01T12:00"]).unwrap();
    let eastward = |scenario: &Scenario| scenario.current([176.0, -15.0, 0.0])[0];
    assert!((eastward(&reopened(&scenario)) - 0.15).abs() < 1e-6 && (eastward(&scenario) - 0.15).abs() < 1e-6);
    let held = scenario.with("flow.beyond", "hold").unwrap().with("vehicle.departure", "2024-02-01").unwrap();
    assert!((eastward(&reopened(&held)) - 0.3).abs() < 1e-6);

    fs::write(folder.path().join("sea.nc"), "spoilt").unwrap();
    assert!((eastward(&scenario.with("vehicle.departure", "2024-01-02T12:00").unwrap()) - 0.25).abs() < 1e-6);
    assert_refused(scenario.with("vehicle.departure", "2023-12-31"), &["before the forecast begins at 2024-01-01"]);
    assert!(scenario.with("vehicle.departure", "2024-01-04").unwrap_err().is_no_answer());
}

#[test]
fn a_path_that_gives_no_file_is_named() {
    let (folder, _) = with_forecast();
    assert_refused(unheld(&folder, "path = '../ocean-*.nc'", &[]), &["no file matches", "ocean-*.nc"]);
    assert_refused(unheld(&folder, "path = ['../sea.nc', 'lost.nc']", &[]), &["flow.0.path.1", "lost.nc"]);
    assert_refused(unheld(&folder, "path = []", &[]), &["a list of 0"]);
}

#[test]
fn a_seabed_is_land_where_it_leaves_no_clearance() {
    let (folder, _) = with_forecast();
    let scenario = reopened(&unheld(&folder, "path = '../sea.nc'\n[seabed]\npath = '../sea.nc'", &[]).unwrap());
    fs::write(folder.path().join("sea.nc"), "spoilt").unwrap();
    let reaches = |lon: f64, clearance: &str| {
        let route = GivenRoute::from_waypoints(&[[181.0, -16.5, 0.0], [lon, -16.5, 0.0]]);
        let changes =
            [("seabed.clearance", clearance), ("vehicle.start", "[181, -16.5]"), ("target.center.0", &lon.to_string())];
        let scenario =
            changes.iter().fold(scenario.clone(), |scenario, (key, value)| scenario.with(key, value).unwrap());
        evaluate(&scenario, &route, &Default::default(), &Settings::default()).is_ok()
    };
    assert_eq!([reaches(183.0, "9"), reaches(183.0, "11")], [true, false]);
    assert_eq!([reaches(181.49, "60"), reaches(181.51, "60")], [true, false]);
}
