//! The points of GPX, GeoJSON and KML, which all count height upwards from the sea's surface.

use super::given::GivenRoute;
use super::listed::{Reading, all_or_none};
use super::time::{Time, departure};
use crate::model::space::{Coordinates, Domain};

#[derive(Clone, Copy)]
pub(super) struct Fix {
    pub longitude: f64,
    pub latitude: f64,
    /// Metres up.
    pub elevation: Option<f64>,
    pub time: Option<Time>,
}

impl Fix {
    /// From a longitude, a latitude and perhaps an elevation.
    pub fn at(coordinates: &[f64]) -> Option<Self> {
        let [longitude, latitude, rest @ ..] = coordinates else { return None };
        Some(Self { longitude: *longitude, latitude: *latitude, elevation: rest.first().copied(), time: None })
    }

    /// In km.
    pub fn distance(&self, other: &Self) -> f64 {
        let [from, to] = [self, other].map(|fix| [fix.longitude, fix.latitude, 0.0]);
        Coordinates::Geographic.distance(from, to)
    }
}

/// `fixes` with one of `times` each.
pub(super) fn timed(mut fixes: Vec<Fix>, times: Vec<Time>) -> Reading<Vec<Fix>> {
    if times.len() != fixes.len() {
        return Err(format!(
            "the route has {} positions but {} times: give one time for each",
            fixes.len(),
            times.len()
        ));
    }
    fixes.iter_mut().zip(times).for_each(|(fix, time)| fix.time = Some(time));
    Ok(fixes)
}

pub(super) fn route_through(fixes: &[Fix], domain: &Domain) -> Reading<GivenRoute> {
    let times = all_or_none(fixes.iter().map(|fix| fix.time).collect(), |point| format!("point {}", point + 1))?;
    let elevations = filled_in(fixes, |fix| fix.elevation).filter(|_| domain.has_depth());
    let depth = |point: usize| elevations.as_ref().map_or(0.0, |elevations| (0.0 - elevations[point]).max(0.0));
    let mut route = GivenRoute {
        points: fixes.iter().enumerate().map(|(point, fix)| [fix.longitude, fix.latitude, depth(point)]).collect(),
        lacks_depths: domain.has_depth() && elevations.is_none(),
        departure: times.as_ref().and_then(|times| departure(*times.first()?)),
        times: times.map(|times| times.iter().map(|time| time.hours).collect()),
        ..GivenRoute::default()
    };
    if elevations.iter().flatten().any(|elevation| *elevation > 0.0) {
        route.warnings.push(
            "heights above the sea are read as its surface. This format counts upwards, so write a depth as negative"
                .into(),
        );
    }
    if route.times.take_if(|times| times.len() > 1 && times.iter().all(|time| *time == times[0])).is_some() {
        route.departure = None;
        route
            .warnings
            .push("every point has the same time, so the times are ignored and it is flown at full speed".into());
    }
    Ok(route)
}

/// Each fix's `value`. Where it has none, that is linear in the distance along the route, and held at the ends.
pub(super) fn filled_in(fixes: &[Fix], value: impl Fn(&Fix) -> Option<f64>) -> Option<Vec<f64>> {
    let mut along = vec![0.0];
    fixes.windows(2).for_each(|leg| along.push(along[along.len() - 1] + leg[0].distance(&leg[1])));
    let known: Vec<(usize, f64)> = fixes.iter().enumerate().filter_map(|(i, fix)| Some((i, value(fix)?))).collect();
    let last = known.len().checked_sub(1)?;
    let at = |point: usize| {
        let next = known.partition_point(|(i, _)| *i <= point);
        let ((from, before), (to, after)) = (known[next.saturating_sub(1)], known[next.min(last)]);
        let span = along[to] - along[from];
        if span > 0.0 { before + (after - before) * (along[point] - along[from]) / span } else { before }
    };
    Some((0..fixes.len()).map(at).collect())
}
