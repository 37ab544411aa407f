//! Ensembles and spans of depth, as a scenario asks for them.

use super::*;
use crate::Scenario;

const HERE: [f64; 3] = [12.3, 42.0, 0.0];
/// Has even odds against a vehicle at 30 m.
const SITE: &str = "[[site]]\ncenter = [12, 42]\namplitude = 1\nfigure_of_merit = 60\n\
                    loss_table = { range_km = [1, 100], depth_m = [0, 60], loss_db = [[50, 50], [70, 70]] }";

pub fn scenario(flow: &str) -> crate::Result<Scenario> {
    Scenario::from_toml(&format!(
        "domain = {{ coordinates = 'geographic', min = [10, 40], max = [15, 44] }}\ntarget.center = [14, 43]\n\
         vehicle = {{ speed = 1, start = [12, 41], departure = 2024-01-01 }}\n[[flow]]\nkind = 'netcdf'\n{flow}"
    ))
}

#[track_caller]
fn assert_refused(flow: &str, phrases: &[&str]) {
    let message = scenario(flow).unwrap_err().to_string();
    assert!(phrases.iter().all(|phrase| message.contains(phrase)), "{message}");
}

/// u is `speed` times one more than the day. The node at 10°E on the row `land` has no data.
fn member(grid: DraftFile, days: &[f64], speed: f64, land: f64) -> Saved {
    let value =
        |at: &[f64]| if at[1..] == [land, 0.0] { [f64::NAN; 2] } else { [speed * (1.0 + days[at[0] as usize]), 0.1] };
    grid.axis("time", "units=days since 2024-01-01", days).current("time lat lon", value).save()
}

/// Checks a scenario whose members have the speeds 0.1 and 0.3, and land at 10°E, at 40°N and at 44°N.
#[track_caller]
fn assert_mean_and_members(scenario: &Scenario) {
    let problem = &scenario.problem;
    assert!((problem.velocity(HERE, 12.0)[0] - 0.3).abs() < 1e-6);
    assert!((problem.member_spread(HERE, 12.0).unwrap() - 0.15).abs() < 1e-6);
    assert!(problem.member_count() == 2 && [40.0, 44.0].iter().all(|lat| problem.is_blocked([10.0, *lat, 0.0])));
    let second = problem.with_member(1).charted(12.0).unwrap();
    assert!((second.velocity(HERE, 12.0)[0] - 0.45).abs() < 1e-6 && !second.is_blocked([10.0, 40.0, 0.0]));
    assert_eq!(second.member_spread(HERE, 12.0), None);
}

#[test]
fn members_along_a_dimension_have_a_mean_and_a_spread() {
    let value = |at: &[f64]| match at[2..] == [4.0 * at[1], 0.0] {
        true => [f64::NAN; 2],
        false => [(0.1 + 0.2 * at[1]) * (1.0 + at[0]), 0.1],
    };
    let saved = (small_grid().axis("time", "units=days since 2024-01-01", [0.0, 1.0]).dimension("member", 2))
        .current("time member lat lon", value)
        .save();
    let mean = scenario(&format!("path = {:?}\nmember = 'mean'", saved.path)).unwrap();
    assert_mean_and_members(&mean);
    assert_mean_and_members(&Scenario::open("shear", &[]).unwrap().with_tables(&mean.to_json()).unwrap());
    assert_refused(&format!("path = {:?}", saved.path), &["`member`", "\"mean\""]);
}

#[test]
fn listed_members_may_have_any_grids_and_clocks() {
    let fine = DraftFile::default().axis("lon", "", steps(10.0, 0.5, 11)).axis("lat", "", steps(40.0, 0.5, 9));
    let (first, second) = (member(small_grid(), &[0.0, 1.0], 0.1, 0.0), member(fine, &[0.0, 0.25, 2.0], 0.3, 8.0));
    let listed = format!("members = [{:?}, {{ path = {:?}, units = 'm/s' }}]", first.path, second.path);
    let mean = scenario(&listed).unwrap();
    assert_mean_and_members(&mean);
    assert_mean_and_members(&Scenario::open("shear", &[]).unwrap().with_tables(&mean.to_json()).unwrap());
    assert!(mean.problem.forecast_end() == 24.0 && mean.warnings.iter().any(|own| own.contains("member 0")));
    assert!((mean.with("flow.member", "1").unwrap().current(HERE)[0] - 0.3).abs() < 1e-6);
    assert_refused(&format!("{listed}\nmember = 2"), &["from 0 to 1"]);
    assert_refused(&format!("path = {:?}\nmember = 'mean'", first.path), &["no dimension of members", "`members`"]);
}

#[test]
fn a_member_that_misses_the_trip_is_named() {
    let narrow = DraftFile::default().axis("lon", "", steps(10.0, 0.5, 4)).axis("lat", "", steps(40.0, 1.0, 5));
    let whole = member(small_grid(), &[0.0, 1.0], 0.1, 0.0);
    for (other, fix) in [
        (member(small_grid(), &[0.5, 1.0], 0.1, 0.0), "take it out of `members`"),
        (member(narrow, &[0.0, 1.0], 0.1, 0.0), "[domain]"),
    ] {
        assert_refused(&format!("members = [{:?}, {:?}]", whole.path, other.path), &["member 1", fix]);
    }
}

#[test]
fn a_span_of_depths_gives_the_mean_above_the_floor() {
    let saved = layered::shelf();
    let glider = scenario(&format!("path = {:?}\ndepth = [6, 70]", saved.path)).unwrap();
    for (lon, mean_depth) in [(12.0, 8.0), (13.0, 23.0), (14.0, 38.0)] {
        assert!((glider.current([lon, 42.0, 0.0])[0] - mean_depth / 100.0).abs() < 1e-12, "{lon}");
    }
    assert!(glider.problem.is_blocked([11.0, 42.0, 0.0]) && !glider.problem.is_blocked([12.0, 42.0, 0.0]));
    assert_eq!(glider.to_json()["flow"][0]["depth"], serde_json::json!([6.0, 70.0]));
    assert_refused(&format!("path = {:?}\ndepth = [70, 6]", saved.path), &["write [6, 70]"]);

    let sigma = layered::slope();
    let glider = scenario(&format!("path = {:?}\ndepth = [0, 100]", sigma.path)).unwrap();
    for (lon, mean_depth) in [(10.0, 10.0), (12.0, 40.0), (14.0, 50.0)] {
        assert!((glider.current([lon, 42.0, 0.0])[0] - mean_depth / 100.0).abs() < 1e-12, "{lon}");
    }
}

#[test]
fn a_glider_has_the_transit_of_its_mean_current_and_is_heard_at_the_middle_of_its_span() {
    let shear = |at: &[f64]| [0.1 * at[0] - 0.05, 0.2 - 0.04 * at[1]];
    let layered = (small_grid().axis("depth", "", [0.0, 20.0, 100.0]))
        .current("depth lat lon", |at| shear(&at[1..]).map(|part| part * [1.0, 2.0, -1.0][at[0] as usize]))
        .save();
    // From 0 to 60 m: 20 m at a mean share of 1.5, and 40 m at one of 1.25.
    let flat = small_grid().current("lat lon", |at| shear(at).map(|part| part * 4.0 / 3.0)).save();
    let glider = scenario(&format!("path = {:?}\ndepth = [0, 60]\n{SITE}", layered.path)).unwrap();
    assert!((glider.sensing(HERE)[0] - 0.5).abs() < 1e-12);
    let mut settings = crate::Settings::default();
    (settings.nodes, settings.backend) = (Some(31), crate::Backend::Cpu);
    let [span, mean] = [glider, scenario(&format!("path = {:?}", flat.path)).unwrap()]
        .map(|scenario| crate::fastest(&scenario, &settings).unwrap().answer.transit);
    assert!((span / mean - 1.0).abs() < 1e-3, "{span} for {mean}");
}

#[test]
fn a_vehicle_of_no_stated_depth_is_heard_at_the_forecasts_top_level() {
    let saved = small_grid().axis("depth", "", [30.0, 50.0]).current("depth lat lon", |_| [0.1, 0.2]).save();
    let unstated = scenario(&format!("path = {:?}\n{SITE}", saved.path)).unwrap();
    assert!((unstated.sensing(HERE)[0] - 0.5).abs() < 1e-12 && unstated.warnings[0].contains("hear it at 30 m"));
}
