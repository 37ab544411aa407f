use crate::{DOG_LEG, assert_close, assert_fails, audit, detour, timed, waypoints};
use quietwake::audit::{Evaluation, GivenRoute};
use quietwake::{Allocation, Report, Result, Scenario};
use serde_json::json;

/// `selector` follows the file's name.
fn audit_part(scenario: &Scenario, bytes: impl AsRef<[u8]>, selector: &str) -> Result<Report<Evaluation>> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("route"), bytes).unwrap();
    audit(scenario, &GivenRoute::open(folder.path().join(format!("route{selector}")), scenario)?)
}

fn audit_file(scenario: &Scenario, bytes: impl AsRef<[u8]>) -> Result<Report<Evaluation>> {
    audit_part(scenario, bytes, "")
}

fn pacific() -> Scenario {
    let text = r#"
        domain = { coordinates = "geographic", min = [175, -21], max = [185, -14] }
        vehicle = { speed = 2, start = [179, -17.5] }
        target.center = [181, -16.5]
        detection = { background = 0.01, signature = 0.005, manoeuvre_gain = 3, budget = 0.1 }
        site = [{ center = [180, -17], amplitude = 1, width = 30 }]
    "#;
    Scenario::from_toml(text).unwrap()
}

#[test]
fn a_table_reads_the_same_however_a_spreadsheet_saved_it() {
    let expected =
        audit(&detour(&[]), &timed(&[[0.0, 2.8, 2.4], [1234.5, 1.125, -0.2], [1250.0, -2.6, -2.2]])).unwrap();
    for table in [
        "t,x,y\n0,2.8,2.4\n1234.5,1.125,-0.2\n1250,-2.6,-2.2",
        "\u{feff}T;X;Y\r\n0;2,8;2,4\r\n1234,5;1,125;-0,2\r\n1250;-2,6;-2,2\r\n;;\r\n",
        "sep=;\nt;x;y\n0;2,8;2,4\n1.234,5;1,125;−0,2\n1.250;-2,6;-2,2",
        "Plan of x, y\n\nnote,Y (km),Time [s],X (km),x error\n\"a, b\",2.4,0,2.8,1\n,,,,\n,-0.2,\"1,234.5\",1.125\n,-2.2,\"1,250\",-2.6\nend",
        "t,x,y\n0,\"2,8\",\"2,4\"\n\"1 234,5\",\"1,125\",\"-0,2\"\n1250,\"-2,6\",\"-2,2\"",
        "t\tx\ty\r0\t2.8\t2.4\r1.2345E+03\t1.125\t-.2\r1250\t-2.6\t-2.2",
        "t   x   y\n0   2.8 2.4\n# a remark\n1234.5  1.125 -0.2\n1250 -2.6 -2.2",
        "0,2.8,2.4\n1234.5,1.125,-0.2\n1250,-2.6,-2.2",
    ] {
        let utf16: Vec<u8> = table.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [table.as_bytes(), &utf16] {
            let report = audit_file(&detour(&[]), bytes).unwrap_or_else(|error| panic!("{table}: {error}"));
            assert_eq!((&report.route.t, &report.route.x), (&expected.route.t, &expected.route.x), "{table}");
        }
    }
}

#[test]
fn a_table_without_times_is_flown_at_full_speed() {
    let expected = audit(&detour(&[]), &waypoints(&DOG_LEG)).unwrap().leakage;
    for table in ["x,y\n2.8,2.4\n1,-0.2\n-2.6,-2.2", "t,y,x\n,-0.2,1", "1;-0,2", "name,x,y\n#1,1,-0.2\nSum,1,-0.2"] {
        assert_eq!(audit_file(&detour(&[]), table).unwrap().leakage, expected, "{table}");
    }
    let seamount = Scenario::open("seamount", &[]).unwrap();
    assert!(audit_file(&seamount, "x,z,y\n0,1.4,-1").unwrap().route.x.contains(&vec![0.0, -1.0, 1.4]));
    assert_fails(audit_file(&seamount, "x,y\n0,-1"), false, &["t,x,y,z"]);
}

#[test]
fn a_table_can_hold_several_routes() {
    let table = "t,x,y,route\n0,2.8,2.4,1\n9,-2.6,-2.2,1\n0,2.8,2.4,2\n10,-2.6,-2.2,2";
    assert!(audit_file(&detour(&[]), table).unwrap().warnings[0].contains("of its 2 routes, this is #1"));
    assert_eq!(audit_part(&detour(&[]), table, "#2").unwrap().transit, 10.0);
}

#[test]
fn a_faulty_table_is_refused_by_line() {
    for (table, phrase) in [
        ("", "empty"),
        ("x,y\n", "no points"),
        ("east,north\n1,2", "t,x,y"),
        ("lon,lat\n1,2", "t,x,y"),
        ("x,y,X\n1,2,3", "rename"),
        ("x,y\n1,2\n\n\n1,abc", "line 5, column y"),
        ("x,y\n1,NaN", "line 2"),
        ("x,y\n1,", "empty"),
        ("x,y\n1,0,-0,2", "semicolons"),
        ("x,y\n\"1,125\",1", "decimals or thousands"),
        ("t,x,y\n0,2.8,2.4\n,1,1", "line 3 has no time"),
    ] {
        assert_fails(audit_file(&detour(&[]), table), false, &["route: ", phrase]);
    }
    assert_fails(audit_file(&detour(&[]), "x,y\n2.8,2.4\n\n9,0\n-2.6,-2.2"), true, &["leg 1", "line 2", "line 4"]);
}

#[test]
fn every_geographic_format_gives_the_same_route() {
    let expected =
        audit(&pacific(), &timed(&[[0.0, 179.0, -17.5], [24.0, 180.0, -17.0], [48.0, 181.0, -16.5]])).unwrap();
    let gpx = r#"<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="0" lon="0"/><trk>
        <trkseg><trkpt lat="-17.5" lon="179"><time>2024-01-31T12:00:00Z</time></trkpt></trkseg>
        <trkseg><trkpt lat="-17" lon="-180"><time>2024-02-02T00:00:00+12:00</time></trkpt>
        <trkpt lat="-16.5" lon="-179"><time>2024-02-02T12:00:00.000Z</time></trkpt></trkseg></trk></gpx>"#;
    let cut =
        json!({ "type": "MultiLineString", "coordinates": [[[179, -17.5], [180, -17]], [[-180, -17], [-179, -16.5]]] });
    let geojson = json!({ "type": "Feature", "geometry": cut, "properties": { "t": [[0, 24], [24, 48]] } }).to_string();
    for text in [
        "t,lon,lat\n0,179,-17.5\n24,180,-17\n48,181,-16.5",
        "Latitude,Longitude,Time (days)\n-17.5,179,0\n-17,-180,1\n-16.5,-179,2",
        "time;lat;lon\n2024-01-31 12:00;17°30'S;179°E\n2024-02-01 12:00;17 S;180 W\n2024-02-02 12:00;16,5°S;W179",
        "t,lon,lat\n0:00,179,-17.5\n24:00:00,180,-17\n48:00,181,-16.5",
        "t,lon,lat\nmin,deg,deg\n0,179,-17.5\n1440,180,-17\n2880,181,-16.5\nTotal,540,-51",
        "time;lon;lat\n31.01.2024 12:00;179;-17,5\n01.02.2024 12:00;180;-17\n02.02.2024 12:00;181;-16,5",
        "time,lon,lat\n1/31/24 1:00 PM,179,-17.5\n2/1/24 13:00,180,-17\n2/2/24 1:00:00 PM,181,-16.5",
        "time,lon,lat\n31 Jan 2024,179,-17.5\n1 Feb 2024,180,-17\n2 February 2024,181,-16.5",
        gpx,
        &geojson,
    ] {
        let report = audit_file(&pacific(), text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_close(report.leakage, expected.leakage, 1e-9);
        assert_eq!(report.route.x.last().unwrap(), &[181.0, -16.5]);
    }

    let full_speed = audit(&pacific(), &waypoints(&[[180.0, -17.0]])).unwrap().transit;
    for text in [&cut.to_string(), r#"<gpx><rte><rtept lat="-17" lon="180"/></rte></gpx>"#] {
        assert_eq!(audit_file(&pacific(), text).unwrap().transit, full_speed);
    }
}

#[test]
fn faulty_geographic_files_name_the_cause() {
    for (text, phrase) in [
        ("lat,lon\n180,-17", "swapped"),
        ("t,lon,lat\n01/02/2024,179,-17.5\n03/02/2024,181,-16.5", "day or month first"),
        ("t,lon,lat\n45304.25,179,-17.5\n45404.25,181,-16.5", "a spreadsheet's date"),
        ("t,lon,lat\n0,179,-17.5\n2024-01-31,181,-16.5", "line 3"),
        (r#"{"type": "linestring"}"#, "\"LineString\""),
        ("<gpx><rte><rtept lat=\"-17\"/></rte></gpx>", "no `lon`"),
        ("<gpx><rte>", "not valid XML"),
        ("<svg/>", "not <gpx>"),
        ("<gpx/>", "no route"),
        (r#"{"type": "LineString", "coordinates": [[179]]}"#, "not a position"),
        (r#"{"route": {"t": [0], "x": [[179, -17.5], [181, -16.5]]}}"#, "2 positions but 1 times"),
        (r#"{"route": {"t": [0], "x": [[179, -17.5, 0]]}}"#, "3 coordinates"),
        (r#"{"points": [{"value": 1}]}"#, "no `route`"),
    ] {
        assert_fails(audit_file(&pacific(), text), false, &[phrase]);
    }
    assert_fails(audit_file(&detour(&[]), "<gpx/>"), false, &["Cartesian"]);
}

#[test]
fn a_result_brings_its_allocation_and_its_likeliest_route() {
    let scenario = Scenario::open("two-sites", &["learning.variance=0"]).unwrap();
    let route = |transit: f64| json!({ "t": [0.0, transit], "x": [DOG_LEG[0], DOG_LEG[2]] });
    let plan = json!({ "split": [0.25, 0.75], "route": route(9.0) }).to_string();
    assert_eq!(audit_file(&scenario, &plan).unwrap().allocation, Allocation::Split(vec![0.25, 0.75]));
    assert!(audit_file(&detour(&[]), &plan).unwrap().warnings[0].contains("equal mixture"));

    let routes = json!([{ "weight": 0.3, "route": route(9.0) }, { "weight": 0.7, "route": route(10.0) }]);
    let game = json!({ "mixture": [1, 0], "routes": routes }).to_string();
    let likeliest = audit_file(&scenario, &game).unwrap();
    assert_eq!((likeliest.transit, &likeliest.allocation), (10.0, &Allocation::Mixture(vec![1.0, 0.0])));
    assert!(likeliest.warnings[0].contains("#2"));
    assert_eq!(audit_part(&scenario, &game, "#1").unwrap().transit, 9.0);
    assert_fails(audit_part(&scenario, &game, "#3"), false, &["holds 2"]);

    let frontier = json!({ "points": [{ "route": route(9.0) }], "covert_point": { "route": route(11.0) } });
    assert_eq!(audit_file(&scenario, frontier.to_string()).unwrap().transit, 11.0);
}
