use crate::{PACIFIC, assert_refused, recorded};
use netcdf_writer::{NcAttrValue, NcFileBuilder, NcWriteOptions};
use quietwake::audit::{GivenRoute, evaluate};
use quietwake::{Scenario, Settings};
use std::fs;
use tempfile::TempDir;

/// A scenario in one folder, and in another its forecast: both components 10 on the first day and 30 on the third,
/// with no units, and with land at (179, −17) and (180, −18), which touch at a corner.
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
