//! The ways in which loggers, plotters and mapping programs write a route's times and points.

use crate::{assert_close, assert_fails, audit};
use quietwake::audit::{Evaluation, GivenRoute};
use quietwake::{Report, Result, Scenario};

const PLACES: [[f64; 2]; 3] = [[10.1, 40.1], [10.2, 40.4], [10.4, 40.4]];
const DATES: [&str; 3] = ["2024-01-31T18:00:00Z", "2024-02-01T06:30:00Z", "2024-02-02T04:00:00Z"];
const EPOCH_SECONDS: [u64; 3] = [1_706_724_000, 1_706_769_000, 1_706_846_400];
const HOURS: [f64; 3] = [0.0, 12.5, 34.0];

fn audit_text(text: &str) -> Result<Report<Evaluation>> {
    let sea = Scenario::from_toml(
        "domain = { coordinates = 'geographic', min = [10, 40], max = [10.5, 40.5] }
        vehicle = { speed = 1, start = [10.1, 40.1] }
        target.center = [10.4, 40.4]",
    )?;
    audit(&sea, &GivenRoute::parse(text, &sea)?)
}

fn each_place(text: impl Fn(usize, f64, f64) -> String) -> String {
    PLACES.iter().enumerate().map(|(i, [lon, lat])| text(i, *lon, *lat)).collect()
}

fn table(header: &str, times: [&str; 3]) -> String {
    format!("{header},lat,lon\n{}", each_place(|i, lon, lat| format!("{},{lat},{lon}\n", times[i])))
}

fn plotter_route(contents: [String; 3]) -> String {
    let points = each_place(|i, lon, lat| format!("<rtept lat='{lat}' lon='{lon}'>{}</rtept>", contents[i]));
    format!("<gpx xmlns:gpxx='garmin'><rte>{points}</rte></gpx>")
}

fn kml(placemarks: &str) -> String {
    format!(
        "<kml xmlns='http://www.opengis.net/kml/2.2' xmlns:gx='google'><Document><Folder>{placemarks}</Folder></Document></kml>"
    )
}

#[test]
fn every_way_of_dating_a_route_gives_the_same_schedule_and_departure() {
    let counts = |scale: u64| EPOCH_SECONDS.map(|seconds| (seconds * scale).to_string());
    let line = |times: [String; 3]| {
        let geometry = format!(r#"{{"type": "LineString", "coordinates": {PLACES:?}}}"#);
        format!(r#"{{"type": "Feature", "geometry": {geometry}, "properties": {{"times": [{}]}}}}"#, times.join(","))
    };
    let whens = each_place(|i, _, _| format!("<when>{}</when>", DATES[i]));
    let coords = each_place(|_, lon, lat| format!("<gx:coord>{lon} {lat} 0</gx:coord>"));
    let marks = each_place(|i, lon, lat| {
        let point = format!("<Point><coordinates>{lon},{lat}</coordinates></Point>");
        format!("<Placemark><TimeStamp><when>{}</when></TimeStamp>{point}</Placemark>", DATES[i])
    });
    for text in [
        table("Date,Time", ["2024-01-31,18:00:00", "2024-02-01,06:30:00", "2024-02-02,04:00:00"]),
        table("Time (UTC),Date", ["6:00 PM,1/31/2024", "6:30 AM,2/1/2024", "4:00 AM,2/2/2024"]),
        table("date,time", ["45322,18:00", "45323,6:30", "45324,4:00"]),
        table("date,time", ["20240131,18:00", "20240201,06:30", "20240202,04:00"]),
        table("year,month,day,hour,minute", ["2024,1,31,18,0", "2024,2,1,6,30", "2024,2,2,4,0"]),
        table("time", ["202401311800", "202402010630", "202402020400"]),
        table("t,time", ["0,2024-01-31T18:00Z", "12.5,2024-02-01T06:30Z", "34,2024-02-02T04:00Z"]),
        table("timestamp", counts(1).each_ref().map(String::as_str)),
        table("time (ms)", counts(1000).each_ref().map(String::as_str)),
        table("epoch", counts(1_000_000_000).each_ref().map(String::as_str)),
        line(counts(1)),
        line(counts(1000)),
        plotter_route(DATES.map(|date| format!("<time>{date}</time>"))),
        kml(&format!("<Placemark><gx:MultiTrack><gx:Track>{whens}{coords}</gx:Track></gx:MultiTrack></Placemark>")),
        kml(&marks),
    ] {
        let report = audit_text(&text).unwrap_or_else(|error| panic!("{text}: {error}"));
        report.route.t.iter().zip(HOURS).for_each(|(t, expected)| assert_close(*t, expected, 1e-9));
        assert_eq!(report.departure.map(|departure| departure.to_string()).as_deref(), Some(DATES[0]), "{text}");
    }
}

#[test]
fn a_clock_passes_midnight_and_a_doubtful_day_gives_no_departure() {
    let report = audit_text(&table("Time", ["18:00", "06:30", "04:00"])).unwrap();
    assert_eq!((&report.route.t[..], report.departure), (&HOURS[..], None));
    assert!(report.warnings[0].contains("next day"));

    let report = audit_text(&table("date,time", ["01/02/2024,0:00", ",12:30", ",23:00"])).unwrap();
    assert_eq!((report.transit, report.departure), (23.0, None));
    assert_fails(audit_text(&table("date,time", ["2024-01-31,18", "2024-02-01,6", "2024-02-02,4"])), false, &["18:30"]);
}

#[test]
fn stamps_shaping_points_and_lines_are_flown_at_full_speed() {
    let expected = audit_text(&table("name", ["a", "b", "c"])).unwrap().transit;
    let stamped = |stamps: [&str; 3]| plotter_route(stamps.map(|stamp| format!("<time>{stamp}</time>")));
    let shaped = "<gpx xmlns:gpxx='garmin'><rte><rtept lat='40.1' lon='10.1'><extensions><gpxx:RoutePointExtension>
        <gpxx:rpt lat='40.4' lon='10.2'/></gpxx:RoutePointExtension></extensions></rtept>
        <rtept lat='40.4' lon='10.4'/></rte></gpx>";
    let line = each_place(|_, lon, lat| format!("\n  {lon}, {lat},0"));
    let on_floor = "<gx:altitudeMode>clampToSeaFloor</gx:altitudeMode>";
    for text in [
        stamped(["2024-01-31T18:00:00Z", "2024-01-31T18:00:09Z", "2024-01-31T18:01:00Z"]),
        stamped([DATES[0], DATES[2], DATES[1]]),
        stamped([DATES[0], "", DATES[2]]),
        shaped.into(),
        kml(&format!("<Placemark><LineString>{on_floor}<coordinates>{line}</coordinates></LineString></Placemark>")),
    ] {
        assert_eq!(audit_text(&text).unwrap_or_else(|error| panic!("{text}: {error}")).transit, expected, "{text}");
    }
    let hurried = stamped(["2024-01-31T18:00:00Z", "2024-02-01T00:00:00Z", "2024-02-02T00:00:00Z"]);
    assert_fails(audit_text(&hurried), true, &["leg 1", "speed"]);
}
