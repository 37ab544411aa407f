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
