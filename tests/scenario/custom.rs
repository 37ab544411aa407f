use crate::{assert_refused, fly};
use quietwake::{Backend, Flow, Moment, Point, Scenario, Settings};

const ACROSS: [Point; 2] = [[-3.0, 0.0, 0.0], [3.0, 0.0, 0.0]];

fn uniform() -> Scenario {
    let scenario = Scenario::open("detour", &["flow=[]", "vehicle.start=[-3,0]", "target.center=[3,0]"]).unwrap();
    let scenario = scenario.with_flow(|_: Point| [0.5, 0.0, 0.0]).unwrap().with_information_rate(|_| 0.25).unwrap();
    scenario.with_site_profile("arrival", |_| 0.1).unwrap().with_manoeuvre_gain(|_| 2.0).unwrap()
}

#[test]
fn custom_parts_are_used_and_outlast_a_change() {
    let report = fly(&uniform().with("learning.rate", "3").unwrap(), &ACROSS);
    let (transit, loud) = (6.0_f64 / 1.5, 0.15 + 0.08 + 0.1);
    let variance_integral = (1.0 + 3.0 * 0.25 * transit).ln() / (3.0 * 0.25);
    assert!((report.transit - transit).abs() < 1e-9);
    assert!((report.parts.manoeuvre - 2.0 * 0.1 * 0.1 / loud * variance_integral).abs() < 1e-9);
}

#[test]
fn a_result_with_custom_parts_says_so_and_is_not_run_again_without_them() {
    let report = fly(&uniform(), &ACROSS);
    assert_eq!(report.scenario["custom"].as_array().unwrap().len(), 4);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("result.json");
    std::fs::write(&path, serde_json::to_string(&report).unwrap()).unwrap();
    assert_refused(Scenario::open(&path, &[]), &["written in Rust", "manoeuvre gain"]);
}

#[test]
fn a_custom_part_must_be_in_range_and_have_its_table() {
    let open = |name| Scenario::open(name, &[]).unwrap();
    assert_refused(open("detour").with_flow(|[x, ..]: Point| [1.0 / x, 0.0, 0.0]), &["finite", "(0.000, "]);
    assert_refused(open("detour").with_information_rate(|_| 2.0), &["from 0 to 1"]);
    assert_refused(open("detour").with_site_profile("north", |_| 1.0), &["arrival"]);
    assert_refused(open("shear").with_information_rate(|_| 1.0), &["[learning]"]);
    assert_refused(open("shear").with_manoeuvre_gain(|_| 1.0), &["[detection]"]);
    assert_refused(uniform().with("site", "[]"), &["[[site]]"]);
}

#[test]
fn a_custom_flow_can_depend_on_time() {
    struct Tide;
    impl Flow for Tide {
        fn velocity(&self, x: Point) -> Point {
            self.velocity_at(x, 0.0)
        }
        fn velocity_at(&self, _: Point, t: f64) -> Point {
            [2.0 * t.sin(), 0.0, 0.0]
        }
        fn is_steady(&self) -> bool {
            false
        }
    }
    let scenario = Scenario::open("tide", &["flow=[]"]).unwrap().with_flow(Tide).unwrap();
    let mut settings = Settings::default();
    (settings.backend, settings.nodes) = (Backend::Cpu, Some(41));
    let fastest = quietwake::fastest(&scenario.with_departure(Moment::Number(3.0)).unwrap(), &settings).unwrap();
    // The least T with |target − ∫v dt| = T.
    assert!((fastest.transit / 5.645_878 - 1.0).abs() < 1e-3, "{}", fastest.transit);
}
