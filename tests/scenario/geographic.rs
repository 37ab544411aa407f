use crate::{PACIFIC, assert_refused, fly, recorded, reopened};
use quietwake::{Deadline, Moment, Scenario};
use serde_json::json;

fn pacific() -> Scenario {
    Scenario::from_toml(PACIFIC).unwrap()
}

#[test]
fn quantities_become_metres_per_second_kilometres_and_hours() {
    for (key, text, bare) in [
        ("vehicle.speed", "3 kn", 1.543_333_333),
        ("vehicle.speed", "3Knots", 1.543_333_333),
        ("vehicle.speed", "50 cm/s", 0.5),
        ("vehicle.speed", "9 km/h", 2.5),
        ("target.radius", "20 nmi", 37.04),
        ("target.radius", "\"500 m\"", 0.5),
        ("target.radius", "1e3m", 1.0),
        ("target.deadline", "36 h", 36.0),
        ("target.deadline", "4 d", 96.0),
        ("target.deadline", "90 min", 1.5),
    ] {
        let tables = recorded(&pacific().with(key, text).unwrap());
        let value = tables.pointer(&format!("/{}", key.replace('.', "/"))).unwrap().as_f64().unwrap();
        assert!((value - bare).abs() < 1e-8, "{text} is {value}");
        assert_eq!(pacific().parse_value(key, text.trim_matches('"')).unwrap(), value);
    }
    let learning = "{ variance = 1, rate = '6 /d', full_information_speed = '0.4 m/s' }";
    assert_eq!(recorded(&pacific().with("learning", learning).unwrap())["learning"]["rate"], 0.25);
    assert_eq!(pacific().parse_deadline("4 d").unwrap(), Deadline::Time(96.0));
}

#[test]
fn a_unit_of_the_wrong_kind_lists_the_right_ones() {
    assert_refused(pacific().with("vehicle.speed", "3 km"), &["m/s, cm/s, km/h, kn"]);
    assert_refused(pacific().with("vehicle.speed", "1,5 kn"), &["a point for decimals"]);
    assert_refused(pacific().with("vehicle.start.0", "176 km"), &["takes no unit"]);
    assert_refused(pacific().parse_deadline("36 m"), &["h, d, min, s"]);
}

#[test]
fn every_longitude_follows_the_domain() {
    let extras = r#"
        [[site]]
        center = [-179, -17]
        amplitude = 1
        width = 30
        [[flow]]
        kind = "vortex"
        center = [-178, -17]
        radius = 50
        peak_speed = 0.5
        [[obstacle]]
        kind = "polygon"
        vertices = [[-179, -20], [179, -20], [179, -19]]
        [[obstacle]]
        kind = "polygon"
        vertices = [[-1, -20], [1, -20], [1, -19]]
    "#;
    let scenario = Scenario::from_toml(&(PACIFIC.replace("183.5", "-176.5") + extras)).unwrap();
    let tables = recorded(&scenario);
    assert_eq!(tables["target"]["center"][0], 183.5);
    assert_eq!(tables["site"][0]["center"][0], 181.0);
    assert_eq!(scenario.current([182.0, -17.0, 0.0]), [0.0, 0.5, 0.0]);
    assert_eq!(tables["obstacle"][0]["vertices"], json!([[181.0, -20.0], [179.0, -20.0], [179.0, -19.0]]));
    // An outline on the far side of the Earth must not be stretched across the domain.
    let far = |corner: usize| tables["obstacle"][1]["vertices"][corner][0].as_f64().unwrap();
    assert_eq!(far(1) - far(0), 2.0);
}

#[test]
fn swapped_latitude_and_longitude_are_told() {
    let canaries = PACIFIC.replace("[175, -21]", "[-18, 26]").replace("[185, -14]", "[-13, 30]");
    let canaries = canaries.replace("[176, -17.5]", "[-15, 29]").replace("[183.5, -16.5]", "[-17, 27]");
    let canaries = Scenario::from_toml(&canaries).unwrap();
    assert_refused(canaries.with("vehicle.start", "[29, -15]"), &["swapped", "write [-15, 29]"]);
    assert_refused(canaries.with("site.0", "{ center = [28, -16], amplitude = 1, width = 30 }"), &["swapped"]);
    let outline = "{ kind = 'polygon', vertices = [[28, -16], [29, -16], [28, -15]] }";
    assert_refused(canaries.with("obstacle.0", outline), &["swapped"]);
    assert_refused(pacific().with("domain.min", "[-21, 175]"), &["swapped"]);
}

#[test]
fn a_domain_on_the_earth_is_short_of_the_poles_and_unbroken() {
    assert_refused(pacific().with("domain.min", "[175, -21, 0]"), &["[longitude, latitude, depth]"]);
    assert_refused(pacific().with("domain.min.1", "-90"), &["pole"]);
    assert_refused(pacific().with("domain.max.0", "-175"), &["write 175 to 185"]);
    assert_refused(pacific().with("domain.max.0", "536"), &["360°"]);
}

#[test]
fn a_site_too_far_away_to_hear_is_a_warning() {
    let detection = "{ background = 1, signature = 0, manoeuvre_gain = 0, budget = 1 }";
    let scenario = pacific().with("detection", detection).unwrap();
    let scenario = scenario.with("site.0", "{ name = 'far', center = [100, 0], amplitude = 1, width = 30 }").unwrap();
    assert!(fly(&scenario, &[[180.0, -17.0, 0.0]]).warnings[0].contains("\"far\" is so far outside"));
}

#[test]
fn a_forecast_needs_a_file_and_a_geographic_domain() {
    let flow = "{ kind = 'netcdf', path = 'absent.nc' }";
    assert_refused(pacific().with("flow.0", flow), &["no file absent.nc", "relative to the scenario"]);
    assert_refused(Scenario::open("detour", &[]).unwrap().with("flow.0", flow), &["coordinates = \"geographic\""]);
}

#[test]
fn a_sea_with_depth_needs_a_vertical_speed_and_a_target_at_a_depth_in_it() {
    let deep = PACIFIC.replace("-21]", "-21, 0]").replace("-14]", "-14, '0.2 km']").replace("-17.5]", "-17.5, 10]");
    assert_refused(Scenario::from_toml(&deep), &["no `vertical_speed`"]);
    let deep = Scenario::from_toml(&deep.replace("speed = 1", "speed = 1\nvertical_speed = '10 cm/s'")).unwrap();
    let tables = recorded(&reopened(&deep.with("grid.depth_nodes", "9").unwrap()));
    assert_eq!(
        [&tables["domain"]["max"], &tables["target"]["center"]],
        [&json!([185., -14., 200.]), &json!([183.5, -16.5])]
    );
    assert_eq!([&tables["vehicle"]["vertical_speed"], &tables["grid"]["depth_nodes"]], [&json!(0.1), &json!(9)]);
    assert_refused(deep.with("target", "{ center = [183, -16, 250], radius = 5 }"), &["outside the domain"]);
    assert_refused(deep.with("domain.min.2", "-200"), &["metres down"]);
}

#[test]
fn moments_are_dates_on_the_earth_and_numbers_on_the_plane() {
    let (earth, plane) = (pacific(), Scenario::open("tide", &[]).unwrap());
    for text in ["1970-01-02T06:00:00Z", "1970-01-02 06:00", "1970-01-02T07:30+01:30", "1970-01-02t06:00:00.000z"] {
        assert_eq!(earth.parse_moment(text).unwrap(), Moment::Date(30.0), "{text}");
        assert_eq!(earth.with("vehicle.departure", text).unwrap().departure(), Some(Moment::Date(30.0)));
        assert_eq!(earth.parse_deadline(text).unwrap(), Deadline::By(Moment::Date(30.0)));
    }
    let dated = earth.with_departure(Moment::Date(24.0)).unwrap().with("target.deadline", "1970-01-09").unwrap();
    assert_eq!(recorded(&reopened(&dated))["target"]["deadline"], "1970-01-09T00:00:00Z");
    assert_eq!(plane.with_departure(Moment::Number(-0.7)).unwrap().departure(), Some(Moment::Number(-0.7)));
    assert_eq!(earth.parse_duration("90 min").unwrap(), 1.5);

    assert_refused(earth.with("vehicle.departure", "6"), &["not a date-time"]);
    assert_refused(earth.parse_moment("2024-02-30"), &["not a date-time"]);
    assert_refused(earth.parse_moment("01/02/2024"), &["not a date-time"]);
    assert_refused(plane.parse_moment("2024-01-31"), &["only a geographic scenario"]);
    assert_refused(plane.parse_deadline("2024-01-31"), &["only a geographic scenario"]);
    assert_refused(plane.parse_duration("0"), &["above 0"]);
}
