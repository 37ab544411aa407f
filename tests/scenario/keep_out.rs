use crate::{PACIFIC, assert_refused, fly, recorded, reopened, with_files};
use quietwake::audit::{EvaluateRequest, GivenRoute, evaluate};
use quietwake::{Backend, Result, Scenario, Settings};
use serde_json::{Value, json};

const OBSTACLE: &str = "[[obstacle]]\nkind = 'geojson'\npath = 'areas.geojson'";

fn keeping_out(areas: &Value) -> (Result<Scenario>, tempfile::TempDir) {
    with_files(&format!("{PACIFIC}{OBSTACLE}"), &[("areas.geojson", &areas.to_string())])
}

fn square([west, east]: [f64; 2], [south, north]: [f64; 2]) -> Value {
    json!([[west, south], [east, south], [east, north], [west, north], [west, south]])
}

/// Whether the vehicle can make a short trip north from there.
fn is_open(scenario: &Scenario, [lon, lat]: [f64; 2]) -> bool {
    let trip = scenario.with("vehicle.start", &format!("{lon},{lat}")).unwrap();
    let trip = trip.with("target.center", &format!("{lon},{}", lat + 0.1)).unwrap();
    let route = GivenRoute::from_waypoints(&[[lon, lat, 0.0], [lon, lat + 0.1, 0.0]]);
    evaluate(&trip, &route, &EvaluateRequest::default(), &Settings::default()).is_ok()
}

#[test]
fn a_polygon_keeps_its_hole_across_the_180th_meridian_however_it_is_written() {
    let hole = square([-179.5, -179.0], [-18.0, -17.0]);
    let whole = json!({ "type": "Polygon", "coordinates": [square([179.0, -178.0], [-19.0, -16.0]), hole] });
    let halves =
        [json!([square([179.0, 180.0], [-19.0, -16.0])]), json!([square([-180.0, -178.0], [-19.0, -16.0]), hole])];
    let cut = json!({ "type": "MultiPolygon", "coordinates": halves });
    let features = json!({ "type": "FeatureCollection", "features": [
        { "type": "Feature", "properties": null, "geometry": null },
        { "type": "Feature", "properties": {}, "geometry": { "type": "GeometryCollection", "geometries": [cut] } },
    ] });
    for areas in [whole, features] {
        let (scenario, _folder) = keeping_out(&areas);
        let scenario = reopened(&scenario.unwrap());
        let open = [178.5, 179.5, 180.25, 180.75, 181.5, 182.5].map(|lon| is_open(&scenario, [lon, -17.5]));
        assert_eq!(open, [true, false, false, true, false, true]);
    }
}

#[test]
fn a_band_round_the_earth_is_not_folded_away() {
    let (band, _folder) =
        keeping_out(&json!({ "type": "Polygon", "coordinates": [square([-180.0, 180.0], [-20.0, -19.0])] }));
    let band = band.unwrap();
    assert_eq!([[177.0, -19.5], [183.0, -19.5], [183.0, -18.5]].map(|x| is_open(&band, x)), [false, false, true]);
}

#[test]
fn a_file_gives_the_same_route_as_the_same_polygon_typed_in() {
    let corners = "[[179, -18.5], [-179, -18], [-179.5, -16]]";
    let ring: Value = serde_json::from_str(&corners.replace("]]", "], [179, -18.5]]")).unwrap();
    let (from_file, _folder) = keeping_out(&json!({ "type": "Polygon", "coordinates": [ring] }));
    let typed = Scenario::from_toml(&format!("{PACIFIC}[[obstacle]]\nkind = 'polygon'\nvertices = {corners}"));
    let mut settings = Settings::default();
    (settings.backend, settings.nodes) = (Backend::Cpu, Some(41));
    let [from_file, typed, open] = [from_file, typed, Scenario::from_toml(PACIFIC)]
        .map(|scenario| quietwake::fastest(&scenario.unwrap(), &settings).unwrap());
    assert_eq!(from_file.route.x, typed.route.x);
    assert!(typed.transit > 1.01 * open.transit);
}

#[test]
fn a_typed_polygon_can_have_holes() {
    let ring = format!(
        "{{ kind = 'polygon', vertices = {}, holes = [{}] }}",
        square([179.0, 182.0], [-19.0, -16.0]),
        square([180.0, 181.0], [-18.0, -17.0])
    );
    let scenario = reopened(&Scenario::from_toml(PACIFIC).unwrap().with("obstacle.0", &ring).unwrap());
    assert_eq!(recorded(&scenario)["obstacle"][0]["holes"][0][0], json!([180.0, -18.0]));
    assert_eq!([179.5, 180.5].map(|lon| is_open(&scenario, [lon, -17.5])), [false, true]);
}

#[test]
fn a_file_that_keeps_nothing_out_says_so() {
    let polygon = |ring: Value| keeping_out(&json!({ "type": "Polygon", "coordinates": [ring] })).0;
    let elsewhere = polygon(square([10.0, 11.0], [50.0, 51.0])).unwrap();
    assert!(fly(&elsewhere, &[[180.0, -17.0, 0.0]]).warnings.concat().contains("no polygon reaches the domain"));
    assert_refused(polygon(square([5e5, 6e5], [4e6, 5e6])), &["WGS 84"]);
    assert_refused(polygon(json!([[180, -17], [181, -17], [180, -17]])), &["fewer than 3 corners"]);
    assert_refused(keeping_out(&json!({ "type": "Point", "coordinates": [180, -17] })).0, &["no Polygon"]);
    assert_refused(keeping_out(&json!([1, 2])).0, &["areas.geojson", "not valid GeoJSON"]);
}
