//! The frame of the page's map, and what a scenario puts on it.

use super::plane::{aspect, outline, shares, thin};
use crate::model::obstacle::Obstacle;
use crate::model::problem::Problem;
use crate::model::space::{Domain, Point};
use crate::output::figure::Xy;
use crate::output::figure::geometry::circle;
use crate::output::wording::Unit;
use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Serialize)]
pub(crate) struct Places {
    geographic: bool,
    min: Vec<f64>,
    max: Vec<f64>,
    aspect: f64,
    /// The names of the units. In a Cartesian scenario the first two are empty.
    time_unit: &'static str,
    speed_unit: &'static str,
    rate_unit: &'static str,
    /// Empty for a point.
    target: Vec<Xy>,
    /// Each one's rings. It is what lies inside an odd number of them.
    obstacles: Vec<Vec<Vec<Xy>>>,
}

impl Places {
    pub fn new(problem: &Problem) -> Self {
        let domain = &problem.domain;
        let disk = |center: Point, radius: f64| {
            let rim =
                circle([0.0; 2], radius).into_iter().map(|[x, y]| domain.coordinates.displaced(center, [x, y, 0.0]));
            outline(domain, rim.map(|[x, y, _]| [x, y]))
        };
        let rings = |obstacle: &Obstacle| match obstacle {
            Obstacle::Disk { center, radius, .. } => vec![disk(*center, *radius)],
            Obstacle::Polygon { rings } => rings.iter().map(|ring| outline(domain, ring.iter().copied())).collect(),
        };
        let mut obstacles: Vec<Vec<Vec<Xy>>> = problem.obstacles.iter().map(rings).collect();
        thin(&mut obstacles.iter_mut().flatten().collect::<Vec<_>>());
        let target = problem.target;
        Self {
            geographic: domain.is_geographic(),
            min: domain.min[..domain.dimensions].to_vec(),
            max: domain.max[..domain.dimensions].to_vec(),
            aspect: aspect(domain),
            time_unit: Unit::time(problem).name(),
            speed_unit: Unit::speed(problem).name(),
            rate_unit: Unit::leakage_rate(problem).name(),
            target: if target.radius > 0.0 { disk(target.center, target.radius) } else { Vec::new() },
            obstacles,
        }
    }
}

/// What a marker stands for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Thing {
    Start,
    Target,
    Site,
    Obstacle,
}

#[derive(Serialize)]
pub(crate) struct Marker {
    thing: Thing,
    /// Among the scenario's sites or obstacles.
    index: usize,
    name: String,
    at: Xy,
}

/// The markers for a scenario's `tables`, which need not be valid: a start on land is still shown where it is.
pub(crate) fn markers(domain: &Domain, tables: &Value) -> Vec<Marker> {
    let mut markers = Vec::new();
    let mut add = |thing: Thing, index: usize, name: &str, x: Option<Xy>| {
        markers.extend(x.map(|x| Marker { thing, index, name: name.into(), at: shares(domain, &x) }));
    };
    let entries = |key: &str| tables[key].as_array().into_iter().flatten().enumerate();
    entries("obstacle")
        .for_each(|(index, table)| add(Thing::Obstacle, index, &format!("obstacle {index}"), middle(table)));
    entries("site")
        .for_each(|(index, table)| add(Thing::Site, index, table["name"].as_str().unwrap_or("site"), middle(table)));
    add(Thing::Start, 0, "start", xy(&tables["vehicle"]["start"]));
    add(Thing::Target, 0, "target", middle(&tables["target"]));
    markers
}

pub(crate) fn xy(position: &Value) -> Option<Xy> {
    Some([position[0].as_f64()?, position[1].as_f64()?])
}

/// A table's `center`, or the mean of its `vertices`. Areas from a file have neither.
pub(crate) fn middle(table: &Value) -> Option<Xy> {
    let Some(vertices) = table["vertices"].as_array() else { return xy(&table["center"]) };
    let vertices: Vec<Xy> = vertices.iter().filter_map(xy).collect();
    Some([0, 1].map(|k| vertices.iter().map(|vertex| vertex[k]).sum::<f64>() / vertices.len() as f64))
}
