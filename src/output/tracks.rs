//! Geographic routes as GeoJSON and GPX, with their timing, so that a wait survives the trip.

use super::folder::Files;
use super::wording::xml_text;
use crate::model::problem::Problem;
use crate::model::space::{Point, lerp};
use crate::{Result, Route};
use chrono::{DateTime, SecondsFormat, TimeDelta};
use serde_json::{Value, json};
use std::io::{self, Write};

/// Longitude, latitude and hours since the start.
type Fix = Point;

/// Writes route.geojson and route.gpx for these named routes, if the scenario is geographic.
pub(super) fn write(problem: &Problem, routes: &[(String, &Route)], files: &mut Files) -> Result<()> {
    if !problem.domain.is_geographic() {
        return Ok(());
    }
    let fixes = |route: &Route| route.x.iter().zip(&route.t).map(|(x, t)| [x[0], x[1], *t]).collect();
    let tracks: Vec<(&str, Vec<Fix>)> = routes.iter().map(|(name, route)| (name.as_str(), fixes(route))).collect();
    let mut places = vec![("start", "start", problem.start), ("target", "target", problem.target.center)];
    places.extend(problem.sites.iter().map(|site| ("site", site.name.as_str(), site.center)));

    let lines = tracks.iter().map(|(name, fixes)| line_feature(name, fixes));
    let points = places
        .iter()
        .map(|(kind, name, x)| feature("Point", json!([wrapped(x[0]), x[1]]), json!({ "kind": kind, "name": name })));
    let collection = json!({ "type": "FeatureCollection", "features": lines.chain(points).collect::<Value>() });
    files.add("route.geojson", &|file| writeln!(file, "{collection}"))?;
    files.add("route.gpx", &|file| write_gpx(&tracks, &places, file))
}

fn feature(geometry: &str, coordinates: Value, properties: Value) -> Value {
    json!({ "type": "Feature", "geometry": { "type": geometry, "coordinates": coordinates }, "properties": properties })
}

fn line_feature(name: &str, fixes: &[Fix]) -> Value {
    let pieces = cut_at_antimeridian(fixes);
    let nested = |part: fn(&Fix) -> Value| -> Value {
        let mut lists: Vec<Value> = pieces.iter().map(|piece| piece.iter().map(part).collect()).collect();
        if lists.len() == 1 { lists.remove(0) } else { lists.into() }
    };
    feature(
        if pieces.len() == 1 { "LineString" } else { "MultiLineString" },
        nested(|fix| json!(fix[..2])),
        json!({ "kind": "route", "name": name, "t": nested(|fix| json!(fix[2])) }),
    )
}

/// The whole turns to take from `longitude` to bring it into [−180, 180).
fn turns(longitude: f64) -> f64 {
    ((longitude + 180.0) / 360.0).floor()
}

fn wrapped(longitude: f64) -> f64 {
    longitude - 360.0 * turns(longitude)
}

/// Pieces of at least two fixes with longitudes from −180 to 180, as RFC 7946 asks.
fn cut_at_antimeridian(fixes: &[Fix]) -> Vec<Vec<Fix>> {
    let mut points = fixes[..1].to_vec();
    for leg in fixes.windows(2) {
        let meridian = 360.0 * turns(leg[0][0].max(leg[1][0])) - 180.0;
        if (leg[0][0] - meridian) * (leg[1][0] - meridian) < 0.0 {
            let [_, latitude, time] = lerp(leg[0], leg[1], (meridian - leg[0][0]) / (leg[1][0] - leg[0][0]));
            points.push([meridian, latitude, time]);
        }
        points.push(leg[1]);
    }
    if points.len() == 1 {
        points.push(points[0]);
    }
    let mut pieces: Vec<(f64, Vec<Fix>)> = Vec::new();
    for leg in points.windows(2) {
        let side = turns((leg[0][0] + leg[1][0]) / 2.0);
        match pieces.last_mut() {
            Some((same, piece)) if *same == side => piece.push(leg[1]),
            _ => pieces.push((side, leg.to_vec())),
        }
    }
    let shifted = |(side, piece): (f64, Vec<Fix>)| piece.iter().map(|[x, y, t]| [x - 360.0 * side, *y, *t]).collect();
    pieces.into_iter().map(shifted).collect()
}

fn write_gpx(tracks: &[(&str, Vec<Fix>)], places: &[(&str, &str, Point)], file: &mut dyn Write) -> io::Result<()> {
    let position = |x: &Point| format!(r#"lat="{}" lon="{}""#, x[1], wrapped(x[0]));
    writeln!(file, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(file, r#"<gpx version="1.1" creator="Quietwake" xmlns="http://www.topografix.com/GPX/1/1">"#)?;
    for (kind, name, x) in places {
        writeln!(file, "<wpt {}><name>{}</name><type>{kind}</type></wpt>", position(x), xml_text(name))?;
    }
    for (name, fixes) in tracks {
        writeln!(file, "<trk><name>{}</name><trkseg>", xml_text(name))?;
        for fix in fixes {
            writeln!(file, "<trkpt {}><time>{}</time></trkpt>", position(fix), timestamp(fix[2])?)?;
        }
        writeln!(file, "</trkseg></trk>")?;
    }
    writeln!(file, "</gpx>")
}

/// GPX has only dates, so a route sets out at the start of 1970.
fn timestamp(hours: f64) -> io::Result<String> {
    let seconds = hours * 3600.0;
    let elapsed = TimeDelta::new(seconds.floor() as i64, ((seconds - seconds.floor()) * 1e9) as u32);
    let time = elapsed.and_then(|elapsed| DateTime::UNIX_EPOCH.checked_add_signed(elapsed));
    let time = time.ok_or_else(|| io::Error::other(format!("{hours} h is too long a time for GPX")))?;
    Ok(time.to_rfc3339_opts(SecondsFormat::AutoSi, true))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_leg_across_the_antimeridian_is_cut_there_in_either_direction() {
        let mut fixes = [[179.0, 10.0, 0.0], [183.0, 14.0, 8.0]];
        let west = [[179.0, 10.0, 0.0], [180.0, 11.0, 2.0]];
        let east = [[-180.0, 11.0, 2.0], [-177.0, 14.0, 8.0]];
        assert_eq!(cut_at_antimeridian(&fixes), [west, east]);
        fixes.reverse();
        assert_eq!(cut_at_antimeridian(&fixes), [[east[1], east[0]], [west[1], west[0]]]);
    }

    #[test]
    fn a_route_that_only_touches_the_antimeridian_stays_whole() {
        let fixes = [[179.0, 0.0, 0.0], [180.0, 1.0, 1.0], [179.0, 2.0, 2.0]];
        assert_eq!(cut_at_antimeridian(&fixes), [fixes]);
        assert_eq!(cut_at_antimeridian(&[[350.0, 0.0, 0.0]]), [[[-10.0, 0.0, 0.0]; 2]]);
    }
}
