use crate::{assert_refused, detour, recorded};
use quietwake::{Deadline, Scenario};
use serde_json::json;

#[test]
fn overrides_reach_tables_lists_and_named_sites() {
    for (example, assignment, pointer, value) in [
        ("detour", "learning.rate = 2", "/learning/rate", json!(2.0)),
        ("detour", "learning.rate=.5", "/learning/rate", json!(0.5)),
        ("detour", "site.width=2", "/site/0/width", json!(2.0)),
        ("detour", "site.center.1=2", "/site/0/center", json!([-2.6, 2.0])),
        ("detour", "site.name=a=b, c", "/site/0/name", json!("a=b, c")),
        ("detour", "flow.0.peak_speed=0", "/flow/0/peak_speed", json!(0.0)),
        ("detour", "flow=[]", "/flow", json!([])),
        ("detour", "vehicle.start.0=-1", "/vehicle/start", json!([-1.0, 2.4])),
        ("detour", "vehicle.start=1,2", "/vehicle/start", json!([1.0, 2.0])),
        ("detour", "target.deadline=8.71", "/target/deadline", json!(8.71)),
        ("two-sites", "site.1.width=2", "/site/1/width", json!(2.0)),
        ("two-sites", "site[1].width=2", "/site/1/width", json!(2.0)),
        ("two-sites", "site.south.width=2", "/site/1/width", json!(2.0)),
        ("shear", "flow.gradient[0][1]=3", "/flow/0/gradient/0", json!([0.0, 3.0])),
    ] {
        let scenario = Scenario::open(example, &[assignment]).unwrap();
        assert_eq!(recorded(&scenario).pointer(pointer), Some(&value), "{assignment}");
    }
}

#[test]
fn a_bad_override_is_quoted_with_its_fix() {
    for (assignment, fix) in [
        ("learning.rate", "KEY=VALUE"),
        ("learning.rate=", "KEY=VALUE"),
        ("learning.rat=2", "Did you mean `rate`?"),
        ("lerning.rate=2", "Did you mean `learning`?"),
        ("learning.rate=fast", "not a number"),
        ("learning.rate=nan", "finite"),
        ("learning.rate.low=1", "a single value"),
        ("site.width=2", "north, south"),
        ("site.nort.width=2", "Did you mean `north`?"),
        ("site.7.width=2", "from 0 to 1"),
        ("obstacle.radius=2", "has no obstacle"),
        ("vehicle.start.2=0", "from 0 to 1"),
        ("vehicle.start.0=9", "outside the domain"),
    ] {
        assert_refused(Scenario::open("two-sites", &[assignment]), &[assignment, fix]);
    }
}

#[test]
fn overrides_are_all_made_before_anything_is_checked() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("broken.toml");
    std::fs::write(&path, detour().replace("rate = 6.0", "rate = -1")).unwrap();
    assert!(Scenario::open(&path, &["learning.rate=1", "vehicle.start=[9,9]", "domain.max=[10,10]"]).is_ok());
}

#[test]
fn a_deadline_is_a_time_a_multiple_or_none() {
    let scenario = Scenario::open("detour", &[]).unwrap();
    assert_eq!(scenario.parse_deadline("8.71").unwrap(), Deadline::Time(8.71));
    assert_eq!(scenario.parse_deadline(" 1.35X ").unwrap(), Deadline::Multiple(1.35));
    assert_eq!(scenario.parse_deadline("None").unwrap(), Deadline::None);
    for text in ["", "x", "0", "-3", "-1x", "nan", "inf", "1e999", "8,71", "36 h", "soon"] {
        assert_refused(scenario.parse_deadline(text), &["1.35x"]);
    }
}
