//! GeoJSON lines, or failing those its points in order. The parts of a `MultiLineString` are joined end to end.

use super::time::hours_since_1970;
use super::{Found, GivenRoute, Reading, all_or_none};
use crate::Point;
use crate::scenario::encoding::excerpt;
use serde_json::Value;

/// GeoJSON has no standard for times. These are the properties that hold them in common use.
const TIME_PROPERTIES: [&str; 5] = ["/t", "/times", "/coordTimes", "/coordinateProperties/times", "/time"];

pub(super) fn read(json: &Value) -> Reading<Vec<Found>> {
    let (mut lines, mut loose) = (Vec::new(), Vec::new());
    collect(json, &Value::Null, &mut lines, &mut loose)?;
    if lines.is_empty() && !loose.is_empty() {
        let points = loose.iter().map(|(coordinates, _)| position(coordinates)).collect::<Reading<_>>()?;
        let times = loose.iter().map(|(_, properties)| time_properties(properties).next().map(time).transpose());
        let times = all_or_none(times.collect::<Reading<_>>()?, |point| format!("point {}", point + 1))?;
        lines.push(Found::new(GivenRoute { points, times, ..GivenRoute::default() }, "the points".into()));
    }
    Ok(lines)
}

/// `loose` gathers each point's coordinates and properties.
fn collect<'a>(
    object: &'a Value,
    properties: &'a Value,
    lines: &mut Vec<Found>,
    loose: &mut Vec<(&'a Value, &'a Value)>,
) -> Reading<()> {
    let list = |key: &str| object[key].as_array().ok_or_else(|| format!("a {} needs a list `{key}`", object["type"]));
    match object["type"].as_str().unwrap_or_default() {
        "FeatureCollection" => {
            list("features")?.iter().try_for_each(|inner| collect(inner, properties, lines, loose))?
        }
        "GeometryCollection" => {
            list("geometries")?.iter().try_for_each(|inner| collect(inner, properties, lines, loose))?
        }
        "Feature" => collect(&object["geometry"], &object["properties"], lines, loose)?,
        "LineString" => lines.push(line(list("coordinates")?.iter(), properties)?),
        "MultiLineString" => lines.push(line(flatten(list("coordinates")?), properties)?),
        "MultiPoint" => loose.extend(list("coordinates")?.iter().map(|coordinates| (coordinates, &Value::Null))),
        "Point" => loose.push((&object["coordinates"], properties)),
        // A feature's geometry may be null.
        "Polygon" | "MultiPolygon" | "" => {}
        other => return Err(format!("\"{}\" is not a GeoJSON type: a route is a \"LineString\"", excerpt(other))),
    }
    Ok(())
}

fn flatten(parts: &[Value]) -> impl Iterator<Item = &Value> {
    parts.iter().flat_map(|part| part.as_array().map_or(std::slice::from_ref(part), Vec::as_slice))
}

fn time_properties(properties: &Value) -> impl Iterator<Item = &Value> {
    TIME_PROPERTIES.iter().filter_map(|pointer| properties.pointer(pointer)).filter(|value| !value.is_null())
}

fn line<'a>(positions: impl Iterator<Item = &'a Value>, properties: &Value) -> Reading<Found> {
    let points = positions.map(position).collect::<Reading<_>>()?;
    let times = time_properties(properties).find_map(Value::as_array).map(|times| flatten(times).map(time).collect());
    let route = GivenRoute { points, times: times.transpose()?, ..GivenRoute::default() };
    let label = properties["name"].as_str().map_or("a line".into(), |name| format!("\"{}\"", excerpt(name)));
    Ok(Found { rank: properties["weight"].as_f64().unwrap_or(0.0), ..Found::new(route, label) })
}

fn position(coordinates: &Value) -> Reading<Point> {
    match (coordinates[0].as_f64(), coordinates[1].as_f64()) {
        (Some(longitude), Some(latitude)) => Ok([longitude, latitude, 0.0]),
        _ => Err(format!("{} is not a position: write [longitude, latitude]", excerpt(&coordinates.to_string()))),
    }
}

fn time(value: &Value) -> Reading<f64> {
    match value {
        Value::String(text) => hours_since_1970(text),
        _ => value
            .as_f64()
            .ok_or_else(|| format!("{} is not a time: give hours or a date-time", excerpt(&value.to_string()))),
    }
}
