//! The domain, and the positions and shapes in it.

use super::field::{Field, Table};
use super::quantity::Measure;
use crate::Result;
use crate::model::obstacle::Obstacle;
use crate::model::space::{Coordinates, Domain, Point};

const MOST_OBSTACLES: usize = 10_000;
const MOST_VERTICES: usize = 200_000;
/// A side shorter than this share of its coordinates has too few digits left to place a route on.
const THINNEST_SIDE: f64 = 1e-11;
const LONGITUDE_FIRST: &str = "a position is [longitude, latitude]";

pub(super) fn read_domain(field: &Field) -> Result<Domain> {
    let table = field.table(&["min", "max", "coordinates"])?;
    let coordinates = match table.read_optional("coordinates", |f| f.choice(&["cartesian", "geographic"]))? {
        Some("geographic") => Coordinates::Geographic,
        _ => Coordinates::Cartesian,
    };
    let (min, max) = (table.required("min")?, table.required("max")?);
    let dimensions = match coordinates {
        Coordinates::Cartesian => min.list(2..=3, "a list of 2 or 3 coordinates, such as [-4, -4]")?.len(),
        Coordinates::Geographic => 2,
    };
    let shape = Domain { coordinates, dimensions, min: [0.0; 3], max: [0.0; 3] };
    let domain = Domain { min: as_written(&min, &shape)?, max: as_written(&max, &shape)?, ..shape };
    if domain.is_geographic() {
        check_on_earth(&domain, &min, &max)?;
    }
    for axis in 0..dimensions {
        let (low, high) = (domain.min[axis], domain.max[axis]);
        if high <= low {
            return Err(max.error(format!(
                "must be above domain.min in every coordinate, but {high} is not above {low}: the domain is empty"
            )));
        }
        if high - low < (THINNEST_SIDE * low.abs().max(high.abs())).max(1e-30) {
            return Err(max.error(format!(
                "leaves a side of only {:e}, which rounding would swamp: widen the domain, or move it to the origin",
                high - low
            )));
        }
    }
    Ok(domain)
}

fn check_on_earth(domain: &Domain, min: &Field, max: &Field) -> Result<()> {
    for (corner, field) in [(domain.min, min), (domain.max, max)] {
        if corner[1].abs() == 90.0 {
            return Err(field.error("reaches a pole, where east has no meaning: stop short of it, as at 89.9"));
        }
    }
    let (west, east) = (domain.min[0], domain.max[0]);
    if east - west > 360.0 {
        return Err(max.error("is more than 360° east of domain.min: narrow the domain"));
    }
    if west - east > 180.0 {
        let continued =
            if west > 180.0 { format!("{} to {east}", west - 360.0) } else { format!("{west} to {}", east + 360.0) };
        return Err(max.error(format!(
            "is west of domain.min, so the domain is empty. Longitudes must run on across a seam: write {continued}"
        )));
    }
    Ok(())
}

/// One number per axis of the domain.
pub(super) fn vector(field: &Field, domain: &Domain, measure: Measure) -> Result<Point> {
    let wanted = match (domain.is_geographic(), measure) {
        (true, Measure::Plain) => "a list of 2 numbers, [longitude, latitude], as a geographic scenario is flat".into(),
        _ => format!("a list of {} numbers, one for each axis of the domain", domain.dimensions),
    };
    let mut vector = [0.0; 3];
    for (component, item) in vector.iter_mut().zip(field.list(domain.dimensions..=domain.dimensions, &wanted)?) {
        *component = item.number(measure)?;
    }
    Ok(vector)
}

fn as_written(field: &Field, domain: &Domain) -> Result<Point> {
    let x = vector(field, domain, Measure::Plain)?;
    if domain.is_geographic() && x[1].abs() > 90.0 {
        return Err(
            field.error(format!("has latitude {}, beyond a pole. Are they swapped? Here {LONGITUDE_FIRST}", x[1]))
        );
    }
    if domain.is_geographic() && x[0].abs() > 720.0 {
        return Err(field.error(format!("has longitude {}: give degrees east, from -180 to 360", x[0])));
    }
    Ok(x)
}

/// `x` with its longitude, if it has one, in the domain's convention.
pub(crate) fn in_convention(domain: &Domain, [east, north, up]: Point) -> Point {
    if !domain.is_geographic() || (domain.min[0]..=domain.max[0]).contains(&east) {
        return [east, north, up];
    }
    let turned = east - 360.0 * ((east - domain.center()[0]) / 360.0).round();
    // Rounding must not push a position on the edge out of the domain.
    let inside = turned.clamp(domain.min[0], domain.max[0]);
    [if (inside - turned).abs() < 1e-12 { inside } else { turned }, north, up]
}

fn distance_outside(domain: &Domain, x: Point) -> f64 {
    domain.coordinates.distance(x, domain.clamp(x))
}

/// Whether `written` would be in the domain if it were latitude and longitude.
pub(crate) fn fits_swapped(domain: &Domain, written: Point) -> bool {
    domain.is_geographic() && domain.contains(in_convention(domain, [written[1], written[0], 0.0]))
}

/// The centre of something that has an effect within `reach` of it, and whether that touches the domain.
pub(super) fn center(field: &Field, domain: &Domain, reach: f64) -> Result<(Point, bool)> {
    let written = as_written(field, domain)?;
    let x = in_convention(domain, written);
    let touches = domain.contains(x) || distance_outside(domain, x) < reach;
    if !touches && fits_swapped(domain, written) {
        return Err(field.error(format!(
            "is outside the domain, and looks swapped: {LONGITUDE_FIRST}, so write [{}, {}]",
            written[1], written[0]
        )));
    }
    Ok((x, touches))
}

/// A position that is in the domain, or less than `reach` from it.
pub(super) fn inside(field: &Field, domain: &Domain, reach: f64) -> Result<Point> {
    let (x, touches) = center(field, domain, reach)?;
    if touches {
        return Ok(x);
    }
    let [x, min, max] = [as_written(field, domain)?, domain.min, domain.max].map(|x| x[..domain.dimensions].to_vec());
    Err(field.error(format!(
        "{x:?} is outside the domain, which runs from {min:?} to {max:?}: move it, or widen the domain"
    )))
}

/// The domain as something upright sees it. Its positions may leave out the third coordinate.
pub(super) fn plan_view(field: &Field, domain: &Domain) -> Domain {
    if field.list(2..=2, "").is_err() {
        return *domain;
    }
    let flatten = |[east, north, _]: Point| [east, north, 0.0];
    Domain { dimensions: 2, min: flatten(domain.min), max: flatten(domain.max), ..*domain }
}

pub(super) fn read_obstacles(root: &Table, domain: &Domain) -> Result<Vec<Obstacle>> {
    let mut spare_vertices = MOST_VERTICES;
    let read = |field: &Field| {
        let (kind, table) = field.table_of_kind(&[("disk", &["center", "radius"]), ("polygon", &["vertices"])])?;
        if kind == "disk" {
            let radius = table.required("radius")?.positive(Measure::Length)?;
            return Ok(Obstacle::Disk {
                center: center(&table.required("center")?, domain, radius)?.0,
                radius,
                is_upright: false,
            });
        }
        let field = table.required("vertices")?;
        let corners = field.list(3..=usize::MAX, "a list of 3 or more corners, such as [[0, 0], [1, 0], [0, 1]]")?;
        spare_vertices = spare_vertices.checked_sub(corners.len()).ok_or_else(|| {
            field.error(format!("takes the scenario past its limit of {MOST_VERTICES} vertices: simplify the outlines"))
        })?;
        Ok(Obstacle::Polygon { rings: vec![outline(&field, &corners, domain)?] })
    };
    root.repeated("obstacle", MOST_OBSTACLES)?.iter().map(read).collect()
}

fn outline(field: &Field, corners: &[Field], domain: &Domain) -> Result<Vec<[f64; 2]>> {
    let written: Vec<Point> = corners.iter().map(|c| as_written(c, &plan_view(c, domain))).collect::<Result<_>>()?;
    let mut vertices: Vec<[f64; 2]> = written.iter().map(|x| [x[0], x[1]]).collect();
    if vertices.iter().all(|vertex| *vertex == vertices[0]) {
        return Err(field.error("are all the same point: give the corners of an area"));
    }
    if domain.is_geographic() {
        join_longitudes(&mut vertices, domain);
        let beyond = |axis: usize| {
            vertices.iter().all(|v| v[axis] < domain.min[axis]) || vertices.iter().all(|v| v[axis] > domain.max[axis])
        };
        if (beyond(0) || beyond(1)) && written.iter().any(|x| fits_swapped(domain, *x)) {
            return Err(field.error(format!("are outside the domain, and look swapped: {LONGITUDE_FIRST}")));
        }
    }
    Ok(vertices)
}

/// Makes each edge go the short way round, then turns the whole outline to lie nearest the domain.
fn join_longitudes(vertices: &mut [[f64; 2]], domain: &Domain) {
    if vertices.iter().all(|vertex| (domain.min[0]..=domain.max[0]).contains(&vertex[0])) {
        return;
    }
    let whole_turns = |degrees: f64| 360.0 * (degrees / 360.0).round();
    for next in 1..vertices.len() {
        vertices[next][0] -= whole_turns(vertices[next][0] - vertices[next - 1][0]);
    }
    let mean = vertices.iter().map(|vertex| vertex[0]).sum::<f64>() / vertices.len() as f64;
    let turn = whole_turns(mean - domain.center()[0]);
    vertices.iter_mut().for_each(|vertex| vertex[0] -= turn);
}
