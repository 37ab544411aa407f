//! The JSON that the commands write: one route, a game's several, or a frontier's.

use super::{Found, GivenRoute, Reading};
use crate::Allocation;
use crate::model::space::Domain;
use crate::text::figure;
use serde::Deserialize;
use serde_json::Value;
use std::array::from_fn;

#[derive(Deserialize)]
struct Polyline {
    t: Option<Vec<f64>>,
    x: Vec<Vec<f64>>,
}

/// What holds for a route because of the part of the result that it is in.
#[derive(Clone, Default)]
struct Context {
    allocation: Option<Allocation>,
    deadline: Option<f64>,
    /// Whether the route is at a frontier's covert time.
    is_covert: bool,
}

pub(super) fn read(result: &Value, domain: &Domain) -> Reading<Vec<Found>> {
    let mut found = Vec::new();
    collect(result, Context::default(), domain, &mut found)?;
    if found.is_empty() {
        return Err("this JSON has no `route`: give the result of fastest, route, frontier, game or evaluate".into());
    }
    Ok(found)
}

fn collect(part: &Value, outer: Context, domain: &Domain, found: &mut Vec<Found>) -> Reading<()> {
    let weights = |key: &str| {
        part.get(key)
            .map(Option::<Vec<f64>>::deserialize)
            .transpose()
            .map(Option::flatten)
            .map_err(|error| format!("`{key}` must be a list of numbers: {error}"))
    };
    let own = weights("split")?.map(Allocation::Split).or(weights("mixture")?.map(Allocation::Mixture));
    let context = Context {
        allocation: own.or(outer.allocation),
        deadline: part["deadline"].as_f64().or(outer.deadline),
        ..outer
    };

    if let Some(polyline) = part.get("route").or(part.get("x").map(|_| part)) {
        let route = GivenRoute { allocation: context.allocation.clone(), ..route(polyline, domain)? };
        let weight = part["weight"].as_f64();
        let label = [
            context.is_covert.then(|| "at the covert time".into()),
            Some(context.deadline.map_or("no deadline".into(), |deadline| format!("deadline {}", figure(deadline)))),
            weight.map(|weight| format!("flown with probability {weight:.3}")),
        ];
        let label = label.into_iter().flatten().collect::<Vec<_>>().join(", ");
        found.push(Found { route, label, rank: 2.0 * f64::from(context.is_covert) + weight.unwrap_or(0.0) });
    }
    for inner in ["points", "routes"].iter().filter_map(|key| part[key].as_array()).flatten() {
        collect(inner, context.clone(), domain, found)?;
    }
    match part.get("covert_point") {
        Some(inner) => collect(inner, Context { is_covert: true, ..context }, domain, found),
        None => Ok(()),
    }
}

fn route(polyline: &Value, domain: &Domain) -> Reading<GivenRoute> {
    let Polyline { t, x } = Polyline::deserialize(polyline)
        .map_err(|error| format!("a route must hold times `t` and positions `x`, all numbers: {error}"))?;
    if let Some(point) = x.iter().position(|x| x.len() != domain.dimensions) {
        let (number, has, needs) = (point + 1, x[point].len(), domain.dimensions);
        return Err(format!(
            "point {number} of the route has {has} coordinates, but the scenario has {needs} dimensions"
        ));
    }
    let points = x.iter().map(|x| from_fn(|axis| x.get(axis).copied().unwrap_or(0.0))).collect();
    Ok(GivenRoute { points, times: t, ..GivenRoute::default() })
}
