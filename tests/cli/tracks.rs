//! Geographic routes as GeoJSON and GPX, and names that must stay text.

use crate::support::*;
use serde_json::{Value, json};

/// Waits ten hours before it crosses the 180th meridian.
const WAITING: &str = "t,lon,lat\n0,179.5,0\n10,179.9,0.1\n20,179.9,0.1\n45,180.5,0\n";

fn audited(sites: &str) -> (Desk, Value) {
    let desk = Desk::new().with("pacific.toml", &format!("{PACIFIC}{DETECTION}{sites}")).with("given.csv", WAITING);
    let result = desk.json("evaluate pacific.toml --route given.csv --set vehicle.speed=3kn --out out");
    (desk, result)
}

#[test]
fn tracks_are_cut_at_the_180th_meridian() {
    let (desk, _) = audited(&site("buoy", [180.25, 0.0], 20.0));
    let text = desk.read("out/route.geojson");
    text.parse::<geojson::GeoJson>().expect("valid GeoJSON");
    let collection: Value = serde_json::from_str(&text).unwrap();
    let line = &collection["features"][0]["geometry"];
    assert_eq!(line["type"], "MultiLineString");
    let [west, east] = [0, 1].map(|piece| each(&line["coordinates"][piece], "/0"));
    assert_eq!([west[0], west[west.len() - 1], east[0], east[east.len() - 1]], [179.5, 180.0, -180.0, -179.5]);
    assert_eq!(collection["features"][3]["geometry"]["coordinates"], json!([-179.75, 0.0]));

    let gpx = gpx::read(desk.read("out/route.gpx").as_bytes()).expect("valid GPX");
    assert_eq!(gpx.tracks[0].segments[0].points.last().unwrap().point().x(), -179.5);
    assert!(desk.read("out/route.csv").starts_with("t,lon,lat,"));
    assert_eq!(desk.column("out/route.csv", "lon").last(), Some(&180.5));
}

#[test]
fn a_wait_survives_every_format() {
    let (desk, original) = audited(&site("buoy", [180.0, 0.0], 20.0));
    for extension in ["csv", "geojson", "gpx"] {
        let again = desk.json(&format!("evaluate pacific.toml --set vehicle.speed=3kn --route out/route.{extension}"));
        assert_near(number(&again["transit"]), 45.0, 1e-9);
        assert_near(number(&again["leakage"]), number(&original["leakage"]), 1e-5);
    }
}

#[test]
fn a_sites_name_stays_text() {
    let names = ["=SUM(1,2)", "<b>Ré & \"co\"</b>]]>", "@home"];
    let (desk, _) = audited(&names.map(|name| site(name, [180.0, 0.5], 20.0)).concat());
    let cells: Vec<String> = desk.csv("out/sites.csv").iter().map(|row| row["site"].clone()).collect();
    assert_eq!(cells, ["'=SUM(1,2)", names[1], "'@home"]);
    let (in_gpx, in_svg) = (xml_texts(&desk.read("out/route.gpx"), "name"), desk.svg_texts("out/map.svg"));
    for name in names {
        assert!(in_gpx.contains(&name.into()) && in_svg.iter().any(|text| text.contains(name)), "{name}");
    }
}

#[test]
fn dates_and_depths_follow_each_formats_convention_and_read_back() {
    let scenario = "domain = { coordinates = 'geographic', min = [10, 40, 0], max = [11, 41, 100] }
        vehicle = { speed = 1, vertical_speed = 0.1, start = [10.1, 40.5, 0], departure = 2024-03-01T06:00:00Z }
        target.center = [10.9, 40.5, 20]";
    let desk = Desk::new()
        .with("sea.toml", &format!("{scenario}{DETECTION}{}", site("buoy", [10.5, 40.5], 9.0)))
        .with("given.csv", "t,lon,lat,depth\n0,10.1,40.5,0\n12,10.5,40.6,80\n30.5,10.9,40.5,20\n");
    let summary = desk.answer("evaluate sea.toml --route given.csv --departure 2025-01-31T18:00Z --out out");
    assert!(summary.contains("2025-01-31T18:00:00Z") && summary.contains("2025-02-02T00:30:00Z"), "{summary}");

    let row = &desk.csv("out/route.csv")[1];
    assert_eq!([&row["depth"], &row["time"]], ["80.0", "2025-02-01T06:00:00Z"]);
    let line = &serde_json::from_str::<Value>(&desk.read("out/route.geojson")).unwrap()["features"][0];
    assert_eq!(line["geometry"]["coordinates"][1], json!([10.5, 40.6, -80.0]));
    assert_eq!(line["properties"]["times"][1], "2025-02-01T06:00:00Z");
    assert!(xml_texts(&desk.read("out/route.gpx"), "ele").contains(&"-80".into()));
    assert!(xml_texts(&desk.read("out/route.gpx"), "time")[1].starts_with("2025-02-01T06:00:00"));
    assert!(desk.svg_texts("out/section.svg").contains(&"depth (m)".into()));

    for file in ["result.json", "route.csv", "route.geojson", "route.gpx"] {
        let again = desk.json(&format!("evaluate sea.toml --route out/{file}"));
        assert_eq!(each(&again["route"]["x"], "/2"), [0.0, 80.0, 20.0], "{file}");
        assert_eq!(
            [&again["departure"], &again["arrival"]],
            ["2025-01-31T18:00:00Z", "2025-02-02T00:30:00Z"],
            "{file}"
        );
    }
    let moved = desk.json("evaluate sea.toml --route out/route.gpx --departure 2024-03-01T06:00Z");
    assert_eq!(moved["departure"], "2024-03-01T06:00:00Z", "the flag wins, though it is the scenario's own");
}
