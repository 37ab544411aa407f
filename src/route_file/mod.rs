//! Route files. Each format's reader lists the routes in a file, or says what is wrong with it.

mod csv;
mod geojson;
mod gpx;
mod layout;
mod number;
mod result;
mod time;

use crate::audit::GivenRoute;
use crate::model::space::Domain;
use crate::scenario::MOST_RESULT_MEBIBYTES;
use crate::scenario::encoding::read_text;
use crate::{Error, Result};
use std::path::Path;

/// What a reader gives: its errors do not yet name the file.
type Reading<T> = std::result::Result<T, String>;

/// One of the routes in a file.
struct Found {
    route: GivenRoute,
    /// Tells it from the others.
    label: String,
    /// Unless one is asked for, the first of those with the highest rank is taken.
    rank: f64,
}

impl Found {
    /// Ranks a route with times above one without, which would lose its waits.
    fn new(route: GivenRoute, label: String) -> Self {
        Self { rank: f64::from(route.times.is_some()), route, label }
    }
}

pub(crate) fn open(path: &Path, domain: &Domain) -> Result<GivenRoute> {
    let (path, number) = split_number(path);
    let file = path.display().to_string();
    let text = read_text(path, "a route", MOST_RESULT_MEBIBYTES)?;
    let chosen = parse(&text, domain).and_then(|found| choose(found, number, &file));
    let mut route = chosen.map_err(|reason| Error::Input(format!("{file}: {reason}")))?;
    route.warnings.iter_mut().for_each(|warning| *warning = format!("{file}: {warning}"));
    Ok(GivenRoute { file: Some(file), ..route })
}

/// `FILE#2` as the file and the number, unless a file has that very name.
fn split_number(path: &Path) -> (&Path, Option<usize>) {
    match path.to_str().and_then(|name| name.rsplit_once('#')).map(|(file, number)| (file, number.parse())) {
        Some((file, Ok(number))) if !path.exists() => (Path::new(file), Some(number)),
        _ => (path, None),
    }
}

fn parse(text: &str, domain: &Domain) -> Reading<Vec<Found>> {
    let on_earth = |format: &str| match domain.is_geographic() {
        true => Ok(()),
        false => Err(format!(
            "{format} holds longitudes and latitudes, but the scenario is Cartesian: give a CSV of x and y"
        )),
    };
    match text.trim_start().chars().next() {
        None => Err("the file is empty".into()),
        Some('<') => on_earth("GPX").and_then(|()| gpx::read(text)),
        Some('{') => {
            let json: serde_json::Value =
                serde_json::from_str(text).map_err(|error| format!("this is not valid JSON: {error}"))?;
            match json.get("type") {
                Some(_) => on_earth("GeoJSON").and_then(|()| geojson::read(&json)),
                None => result::read(&json, domain),
            }
        }
        Some(_) => csv::read(text, domain),
    }
}

fn choose(mut found: Vec<Found>, number: Option<usize>, file: &str) -> Reading<GivenRoute> {
    let count = found.len();
    let best = (0..count).rev().max_by(|a, b| found[*a].rank.total_cmp(&found[*b].rank));
    let best = best.ok_or("the file holds no route")?;
    match number {
        Some(number) if (1..=count).contains(&number) => Ok(found.swap_remove(number - 1).route),
        Some(number) => Err(format!("there is no route #{number}: the file holds {count}, numbered from 1")),
        None => {
            let Found { mut route, label, .. } = found.swap_remove(best);
            if found.iter().any(|other| {
                other.route.points != route.points
                    || other.route.times.as_ref().is_some_and(|t| Some(t) != route.times.as_ref())
            }) {
                let taken = best + 1;
                route
                    .warnings
                    .push(format!("of its {count} routes, this is #{taken} ({label}). Name another as {file}#N"));
            }
            Ok(route)
        }
    }
}

/// The times if every point has one, and `None` if none has. `name` words the place of a point.
fn all_or_none<T>(times: Vec<Option<T>>, name: impl Fn(usize) -> String) -> Reading<Option<Vec<T>>> {
    match times.iter().position(Option::is_none) {
        _ if times.iter().all(Option::is_none) => Ok(None),
        Some(point) => Err(format!("{} has no time: give every point one, or none to fly at full speed", name(point))),
        None => Ok(times.into_iter().collect()),
    }
}
