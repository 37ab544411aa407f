//! GPX routes and tracks, or failing those its loose waypoints in order.

use super::time::hours_since_1970;
use super::{Found, GivenRoute, Reading, all_or_none};
use crate::scenario::encoding::excerpt;
use roxmltree::{Document, Node};

pub(super) fn read(text: &str) -> Reading<Vec<Found>> {
    let document = Document::parse(text.trim_start()).map_err(|error| format!("this is not valid XML: {error}"))?;
    let root = document.root_element();
    if !root.has_tag_name("gpx") {
        return Err(format!("this XML is <{}>, not <gpx>: export the route as GPX", excerpt(root.tag_name().name())));
    }
    let mut found = Vec::new();
    for element in root.children() {
        let (kind, points): (_, Vec<Node>) = match element.tag_name().name() {
            "rte" => ("route", children(element, "rtept").collect()),
            "trk" => ("track", children(element, "trkseg").flat_map(|segment| children(segment, "trkpt")).collect()),
            _ => continue,
        };
        if !points.is_empty() {
            let name = text_of(element, "name").map_or(String::new(), |name| format!(" \"{}\"", excerpt(name)));
            found.push(Found::new(route(&points, true)?, format!("the {kind}{name}")));
        }
    }
    let waypoints: Vec<Node> = children(root, "wpt").collect();
    if found.is_empty() && !waypoints.is_empty() {
        // A loose waypoint's time is when it was marked.
        found.push(Found::new(route(&waypoints, false)?, "the waypoints".into()));
    }
    Ok(found)
}

fn children<'a>(parent: Node<'a, 'a>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    parent.children().filter(move |child| child.has_tag_name(tag))
}

fn text_of<'a>(parent: Node<'a, 'a>, tag: &'static str) -> Option<&'a str> {
    children(parent, tag).next()?.text().map(str::trim).filter(|text| !text.is_empty())
}

fn route(points: &[Node], is_timed: bool) -> Reading<GivenRoute> {
    let (mut route, mut times) = (GivenRoute::default(), Vec::new());
    for (number, point) in (1..).zip(points) {
        let degrees = |name: &str| {
            let text = point.attribute(name).ok_or_else(|| format!("point {number} has no `{name}`"))?;
            text.trim().parse().map_err(|_| {
                format!("point {number} has {name}=\"{}\": write decimal degrees, such as 28.25", excerpt(text))
            })
        };
        route.points.push([degrees("lon")?, degrees("lat")?, 0.0]);
        let time = text_of(*point, "time").filter(|_| is_timed).map(hours_since_1970);
        times.push(time.transpose().map_err(|reason| format!("point {number}: {reason}"))?);
    }
    route.times = all_or_none(times, |point| format!("point {}", point + 1))?;
    if route.times.take_if(|times| times.len() > 1 && times.iter().all(|time| *time == times[0])).is_some() {
        route
            .warnings
            .push("every point has the same time, so the times are ignored and it is flown at full speed".into());
    }
    Ok(route)
}
