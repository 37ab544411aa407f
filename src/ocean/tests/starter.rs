use super::*;
use crate::ocean::{Layout, inspect, starter_scenario};

/// The starter scenario for a file, and its domain.
fn starter(saved: &Saved) -> (toml::Table, Area) {
    let scenario: toml::Table = starter_scenario(&saved.path).unwrap().parse().unwrap();
    let ([west, south], [east, north]) = (position(&scenario["domain"]["min"]), position(&scenario["domain"]["max"]));
    (scenario, [west, south, east, north])
}

fn position(value: &toml::Value) -> [f64; 2] {
    value.clone().try_into().unwrap()
}

#[test]
fn an_inspection_says_what_the_file_holds() {
    let saved = (small_grid().axis("time", "units=days since 2024-01-01", [0.0, 0.5]).axis("depth", "", [0.0, 10.0]))
        .current("time depth lat lon", |at| [if at[3] == 0.0 { f64::NAN } else { 0.6 * at[3] + at[0] }, 4.0])
        .variable("ubar", "lat lon", "units=m/s", |_| 0.0)
        .variable("vbar", "lat lon", "units=m/s", |_| 0.0)
        .save();
    let found = inspect(&saved.path).unwrap();
    assert_eq!((&*found.current.u, &*found.alternatives[0].v), ("u", "vbar"));
    assert_eq!((found.layout, found.nodes), (Layout::LongitudeLatitude, [6, 5]));
    assert_eq!((found.min, found.max, found.top_speed, found.missing), ([10.0, 40.0], [15.0, 44.0], 5.0, 1.0 / 6.0));
    for phrase in ["to 2024-01-01T12:00:00Z", "0, 10 m", "5.00 m/s"] {
        assert!(found.to_string().contains(phrase), "{found}");
    }
}

#[test]
fn a_starter_stays_on_one_side_of_a_barrier_and_outruns_the_current() {
    let grid = DraftFile::default().axis("lon", "", steps(280.0, 0.1, 30)).axis("lat", "", steps(20.0, 0.1, 30));
    let saved = grid.current("lat lon", |at| [if at[0] == at[1] { f64::NAN } else { 2.0 }, 0.0]).save();
    let (scenario, area) = starter(&saved);
    let ends = [&scenario["vehicle"]["start"], &scenario["target"]["center"]].map(position);
    let [start_side, target_side] = ends.map(|[lon, lat]| (lon + 80.0) - (lat - 20.0));
    assert!(start_side * target_side > 0.0);
    assert!((ends[0][0] - ends[1][0]).hypot(ends[0][1] - ends[1][1]) > 1.0);
    assert!(!ends.iter().any(|end| saved.chart(area).is_land(*end)));
    assert!(scenario["vehicle"]["speed"].as_float().unwrap() > 2.0);
    assert_eq!(scenario["flow"][0]["path"].as_str(), saved.path.canonicalize().unwrap().to_str());
    assert_eq!(scenario["flow"][0]["missing"].as_str(), Some("land"));
}

#[test]
fn a_starter_keeps_within_a_bent_grid() {
    let saved = curvilinear::fan_grid().current("y x", |_| [0.1, 0.2]).save();
    assert_eq!(saved.chart(starter(&saved).1).warnings, [""; 0]);
}

#[test]
fn gaps_in_radar_are_water() {
    let draft = small_grid().titled("HF radar totals");
    let saved = draft.current("lat lon", |at| [if at[1] == 0.0 { f64::NAN } else { 0.1 }, 0.0]).save();
    assert_eq!(starter(&saved).0["flow"][0]["missing"].as_str(), Some("still"));
    assert!(saved.chart(SMALL).warnings[0].contains("missing = \"still\""));
}

#[test]
fn a_starter_follows_a_forecast_that_moves_and_dives_in_one_with_levels() {
    let saved = (DraftFile::default().axis("lon", "", steps(10.0, 0.05, 60)).axis("lat", "", steps(40.0, 0.05, 60)))
        .axis("time", "units=hours since 2024-01-01", [0.0, 12.0, 24.0])
        .axis("depth", "", [1.0, 30.0, 80.0, 500.0])
        .current("time depth lat lon", |at| [0.1 + 0.2 * at[0], 0.01])
        .save();
    let scenario: toml::Table = starter_scenario(&saved.path).unwrap().parse().unwrap();
    assert_eq!(scenario["vehicle"]["departure"].as_datetime().unwrap().to_string(), "2024-01-01T00:00:00Z");
    assert_eq!(scenario["domain"]["max"][2].as_float(), Some(80.0));
    let ends = [&scenario["vehicle"]["start"], &scenario["target"]["center"]];
    let [start, target] = ends.map(|end| [0, 1].map(|k| end[k].as_float().unwrap()));
    let against_the_current = 3.6 * (scenario["vehicle"]["speed"].as_float().unwrap() - 0.5);
    assert!(1.3 * crate::ocean::grid::distance(start, target) / against_the_current <= 24.0);
    assert!(scenario["site"].as_array().unwrap().iter().filter(|site| site.get("range").is_some()).count() > 2);
    assert_eq!(crate::Scenario::from_toml(&starter_scenario(&saved.path).unwrap()).unwrap().warnings, [""; 0]);
}

#[test]
fn a_starter_derives_its_learning_from_its_error_and_keeps_off_the_land() {
    let (scenario, _) = starter(&small_grid().current("lat lon", |_| [0.2, 0.0]).save());
    let key = |table: &str, key: &str| scenario[table][key].as_float().unwrap();
    // The example of docs/calibration.md.
    assert_eq!([key("vehicle", "speed"), key("error", "spread"), key("error", "memory")], [0.5, 0.1, 24.0]);
    assert_eq!(
        [key("learning", "rate"), key("learning", "memory"), key("detection", "manoeuvre_gain")],
        [2.0, 9.8, 0.36]
    );
    assert!(key("vehicle", "standoff") > 0.0);
}
