//! The changes that the live page can make to a scenario's tables. None of them can name a file.

use crate::model::problem::Problem;
use crate::model::space::Domain;
use crate::output::figure::Xy;
use crate::output::page::places::{Thing, middle, xy};
use crate::output::page::plane::position;
use crate::output::wording::rough;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// A new site's width and a new obstacle's radius, as shares of the domain's diagonal.
const SITE_WIDTH: f64 = 0.06;
const OBSTACLE_RADIUS: f64 = 0.04;

/// Places are in the page's coordinates.
#[derive(Deserialize)]
#[serde(tag = "action", rename_all = "lowercase", deny_unknown_fields)]
pub(super) enum Edit {
    Move { thing: Thing, index: usize, at: Xy },
    Add { thing: Thing, at: Xy },
    Remove { thing: Thing, index: usize },
    Set { control: Control, text: String },
}

/// The keys that the page has a field for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Control {
    Speed,
    Deadline,
    Departure,
    Rate,
}

impl Control {
    pub const ALL: [Self; 4] = [Self::Speed, Self::Deadline, Self::Departure, Self::Rate];

    /// Its table and its key.
    pub fn key(self) -> [&'static str; 2] {
        match self {
            Self::Speed => ["vehicle", "speed"],
            Self::Deadline => ["target", "deadline"],
            Self::Departure => ["vehicle", "departure"],
            Self::Rate => ["learning", "rate"],
        }
    }
}

impl Edit {
    /// Changes `tables`, which began as those of `problem`. `None` if they have no such thing.
    pub fn apply(&self, problem: &Problem, tables: &mut Value) -> Option<()> {
        let domain = &problem.domain;
        match self {
            Self::Move { thing: Thing::Start, at, .. } => put(tables["vehicle"].get_mut("start")?, place(domain, *at)),
            Self::Move { thing: Thing::Target, at, .. } => shift(domain, &mut tables["target"], place(domain, *at)),
            Self::Move { thing, index, at } => {
                shift(domain, list(tables, *thing)?.get_mut(*index)?, place(domain, *at))
            }
            Self::Add { thing, at } => {
                let entry = match thing {
                    Thing::Site => new_site(problem, tables, place(domain, *at))?,
                    _ => {
                        json!({ "kind": "disk", "center": place(domain, *at), "radius": size(domain, OBSTACLE_RADIUS) })
                    }
                };
                list(tables, *thing)?.push(entry);
                Some(())
            }
            Self::Remove { thing, index } => {
                let entries = list(tables, *thing).filter(|entries| *index < entries.len())?;
                entries.remove(*index);
                Some(())
            }
            Self::Set { control, text } => {
                let ([table, key], text) = (control.key(), text.trim());
                let table = tables.get_mut(table)?.as_object_mut()?;
                let number = text.parse().ok().and_then(serde_json::Number::from_f64);
                match text {
                    "" => table.shift_remove(key),
                    _ => table.insert(key.into(), number.map_or(text.into(), Value::Number)),
                };
                Some(())
            }
        }
    }
}

fn list(tables: &mut Value, thing: Thing) -> Option<&mut Vec<Value>> {
    let key = match thing {
        Thing::Site => "site",
        Thing::Obstacle => "obstacle",
        Thing::Start | Thing::Target => return None,
    };
    tables.as_object_mut()?.entry(key).or_insert(json!([])).as_array_mut()
}

/// The position in the domain at `shares`.
fn place(domain: &Domain, shares: Xy) -> Xy {
    let [x, y, _] = position(domain, [shares[0], shares[1], 0.0]);
    let [x, y] = tidy(domain, [x, y]);
    let [x, y, _] = domain.clamp([x, y, 0.0]);
    [x, y]
}

/// `x` with no more digits than a mouse can give, so that the scenario reads well.
fn tidy(domain: &Domain, x: Xy) -> Xy {
    [0, 1].map(|k| {
        let decimals = (4.0 - (domain.max[k] - domain.min[k]).log10()).max(0.0) as usize;
        format!("{:.decimals$}", x[k]).parse().unwrap_or(x[k])
    })
}

fn two_figures(value: f64) -> f64 {
    rough(value).parse().unwrap_or(value)
}

fn size(domain: &Domain, share: f64) -> f64 {
    two_figures(share * domain.diagonal())
}

/// Sets a position's first two coordinates, and keeps any third.
fn put(position: &mut Value, to: Xy) -> Option<()> {
    position.as_array_mut()?.iter_mut().zip(to).for_each(|(coordinate, new)| *coordinate = new.into());
    Some(())
}

/// Moves a table's `center`, or all its `vertices`, so that its middle is at `to`.
fn shift(domain: &Domain, table: &mut Value, to: Xy) -> Option<()> {
    let from = middle(table)?;
    let Some(vertices) = table.get_mut("vertices") else { return put(table.get_mut("center")?, to) };
    let step = tidy(domain, [to[0] - from[0], to[1] - from[1]]);
    vertices
        .as_array_mut()?
        .iter_mut()
        .try_for_each(|vertex| put(vertex, xy(vertex).map(|[x, y]| [x + step[0], y + step[1]])?))
}

/// Like the last site if there is one. A scenario with no `[detection]` gets one that suits the length of its trip.
fn new_site(problem: &Problem, tables: &mut Value, at: Xy) -> Option<Value> {
    let domain = &problem.domain;
    if tables.get("detection").is_none() {
        let trip = domain.diagonal() / problem.top_speed();
        let [background, signature, budget] = [1.0, 0.5, 10.0].map(|per_trip| two_figures(per_trip / trip));
        tables["detection"] =
            json!({ "background": background, "signature": signature, "manoeuvre_gain": 1.0, "budget": budget });
    }
    let sites = list(tables, Thing::Site)?;
    let plain = || json!({ "name": "", "center": at, "amplitude": 1.0, "width": size(domain, SITE_WIDTH) });
    let mut site = sites.last().cloned().unwrap_or_else(plain);
    let mut names = (sites.len() + 1..).map(|number| format!("site {number}"));
    site["name"] = names.find(|name| sites.iter().all(|site| site["name"] != **name))?.into();
    put(site.get_mut("center")?, at)?;
    Some(site)
}
