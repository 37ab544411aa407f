//! The things on a map: coasts, obstacles, sites, the start and the target.

use super::view::View;
use crate::Allocation;
use crate::model::obstacle::Obstacle;
use crate::model::problem::Problem;
use crate::model::space::Point;
use crate::output::figure::drawing::{Anchor, Color, Drawing, INK, Stroke, WHITE, Xy};
use crate::output::figure::geometry::{chain, circle, clip, dashes, distance};
use crate::output::figure::legend::{Legend, Symbol};

pub(super) const LAND: Color = [226, 213, 184];
const COAST: Stroke = Stroke::solid([122, 106, 78], 1.1);
const OBSTACLE: Color = [190, 190, 194];
const WALL: Stroke = Stroke::solid([84, 84, 90], 1.1);
/// The colour of sites, and of what leaks to them.
pub(super) const SENSING: Color = [170, 51, 119];
const SITE: Symbol = Symbol::Site(SENSING, 7.0);
/// Large enough to show from under the start or the target.
const COVERED_SITE: Symbol = Symbol::Site(SENSING, 12.0);

pub(super) fn draw_walls(view: &View, drawing: &mut Drawing, legend: &mut Legend) {
    let edges = view.problem.land.iter().flat_map(|land| land.coast());
    let coast: Vec<[Xy; 2]> = edges
        .map(|edge| clip(edge.map(|[x, y]| view.place([x, y, 0.0])).to_vec(), &view.frame))
        .filter_map(|inside| Some([*inside.first()?, *inside.iter().find(|end| distance(**end, inside[0]) > 1e-6)?]))
        .collect();
    if !coast.is_empty() {
        drawing.lines(chain(&coast), COAST);
        legend.add(Symbol::Patch(LAND, COAST), "land");
    }
    for obstacle in &view.problem.obstacles {
        let (outline, fill, stroke) = match obstacle {
            Obstacle::Disk { center, radius, .. } => (ring(view, *center, *radius), Some(OBSTACLE), WALL),
            Obstacle::Polygon { rings } if view.shown == [0, 1] => {
                (rings[0].iter().map(|[x, y]| view.place([*x, *y, 0.0])).collect(), Some(OBSTACLE), WALL)
            }
            // Filled, a prism would hide the whole height of the side view.
            Obstacle::Polygon { rings } => (prism_side(view, &rings[0]), None, Stroke { dashed: true, ..WALL }),
        };
        drawing.polygon(clip(outline, &view.frame), fill, stroke);
        legend.add(Symbol::Patch(OBSTACLE, WALL), "obstacle");
    }
}

/// The outline of a disk or a ball.
fn ring(view: &View, center: Point, radius: f64) -> Vec<Xy> {
    let place = |[across, up]: Xy| {
        let mut offset = [0.0; 3];
        (offset[view.shown[0]], offset[view.shown[1]]) = (across, up);
        view.place(view.problem.domain.coordinates.displaced(center, offset))
    };
    circle([0.0; 2], radius).into_iter().map(place).collect()
}

fn prism_side(view: &View, vertices: &[[f64; 2]]) -> Vec<Xy> {
    let across = vertices.iter().map(|[x, y]| view.place([*x, *y, 0.0])[0]);
    let (left, right) = (across.clone().fold(f64::INFINITY, f64::min), across.fold(f64::NEG_INFINITY, f64::max));
    let (top, bottom) = (view.frame.top, view.frame.bottom());
    vec![[left, top], [right, top], [right, bottom], [left, bottom]]
}

/// Marks the sites that are in the view, with their numbers if there are several.
pub(super) fn draw_sites(view: &View, routes: &[Vec<Xy>], drawing: &mut Drawing) {
    let Problem { sites, domain, start, target, .. } = view.problem;
    let in_view = |x: Point| view.shown.iter().all(|&k| (domain.min[k]..=domain.max[k]).contains(&x[k]));
    let shown = (1..).zip(sites).filter(|(_, site)| in_view(site.center));
    let places: Vec<(usize, Xy)> = shown.map(|(number, site)| (number, view.place(site.center))).collect();
    let ends = [*start, target.center].map(|end| view.place(end));
    for (_, at) in &places {
        let covered = ends.iter().any(|end| distance(*end, *at) < 5.0);
        if covered { COVERED_SITE } else { SITE }.draw(drawing, *at);
    }
    if sites.len() > 1 {
        let along_routes = routes.iter().flat_map(|route| dashes(route, 4.0)).flatten();
        let taken = along_routes.chain(ends).chain(places.iter().map(|(_, at)| *at)).collect();
        draw_numbers(&places, taken, drawing);
    }
}

/// Puts each number at whichever corner of its place is clearest of the points `taken`.
fn draw_numbers(places: &[(usize, Xy)], mut taken: Vec<Xy>, drawing: &mut Drawing) {
    const ROOM_ENOUGH: f64 = 15.0;
    for (number, [x, y]) in places {
        let room = |tag: &Xy| taken.iter().map(|point| distance(*point, *tag)).fold(ROOM_ENOUGH, f64::min);
        let corners = [[-12.0, 12.0], [12.0, 12.0], [-12.0, -12.0], [12.0, -12.0]].map(|[dx, dy]| [x + dx, y + dy]);
        let tag = corners.into_iter().max_by(|a, b| room(a).total_cmp(&room(b))).unwrap_or(corners[0]);
        drawing.disk(tag, 8.0, WHITE);
        drawing.text(tag, &number.to_string(), 11.0, Anchor::Middle);
        taken.push(tag);
    }
}

pub(super) fn list_sites(problem: &Problem, allocation: &Allocation, legend: &mut Legend) {
    if let [site] = &problem.sites[..] {
        legend.add(SITE, format!("site: {}", shortened(&site.name)));
    } else if !problem.sites.is_empty() {
        let weight = if matches!(allocation, Allocation::Split(_)) { "share of budget" } else { "probability" };
        legend.add(Symbol::None, format!("sites ({weight})"));
        let sites = problem.sites.iter().zip(allocation.weights()).enumerate();
        let entries = sites
            .map(|(index, (site, weight))| (SITE, format!("{}: {} ({weight:.2})", index + 1, shortened(&site.name))));
        legend.add_many(entries, "sites");
    }
}

fn shortened(name: &str) -> String {
    const LONGEST: usize = 32;
    name.char_indices().nth(LONGEST).map_or_else(|| name.to_owned(), |(cut, _)| format!("{}…", &name[..cut]))
}

pub(super) fn draw_ends(view: &View, drawing: &mut Drawing) {
    let Problem { start, target, .. } = view.problem;
    if target.radius > 0.0 {
        drawing.polygon(clip(ring(view, target.center, target.radius), &view.frame), None, Stroke::dashed(INK, 1.1));
    }
    Symbol::Start.draw(drawing, view.place_inside(start));
    Symbol::Target.draw(drawing, view.place_inside(&target.center));
}
