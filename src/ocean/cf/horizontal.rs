//! Where a current's nodes are.

use super::current::{Bearing, Current};
use super::projection::Projection;
use super::words;
use crate::Result;
use crate::ocean::grid::{Curvilinear, Grid, LonLat};
use crate::ocean::netcdf::{Dimension, File, Plane, Variable};
use ndarray::{Array2, Zip};

pub(crate) struct Horizontal<'a> {
    /// The dimensions of the nodes: of the cells' centres, if the current is staggered.
    pub plane: Plane<'a>,
    pub grid: Grid,
    /// The faces that hold u and v, if they are staggered.
    pub faces: Option<[Faces<'a>; 2]>,
    /// −1 for x or y if its coordinate falls as its index rises, and otherwise 1.
    pub senses: [f64; 2],
}

#[derive(Clone, Copy)]
pub(crate) struct Faces<'a> {
    pub plane: Plane<'a>,
    /// The index of the face between the first two centres.
    pub first_inner: usize,
}

/// The variables that place the nodes.
enum Coordinates<'a> {
    Axes([&'a Variable; 2]),
    Fields([&'a Variable; 2]),
    Projected([&'a Variable; 2], &'a Variable),
}

impl<'a> Horizontal<'a> {
    pub fn find(file: &'a File, current: Current<'a>) -> Result<Self> {
        let unplaced = || {
            let dimensions: Vec<_> =
                current.u.dimensions.iter().map(|d| format!("{} = {}", d.name, d.length)).collect();
            file.error(format!(
                "cannot place `{}` ({}) on the Earth. It needs longitudes and latitudes, or x and y with a grid \
                 mapping, on a grid of at least 2 × 2 nodes. Unstructured meshes must be regridded first",
                current.u.name,
                dimensions.join(", ")
            ))
        };
        let (plane, coordinates, faces) = if current.is_staggered() {
            let (plane, coordinates, faces) = staggered(file, current)?;
            (plane, coordinates, Some(faces))
        } else {
            let (plane, coordinates) = locate(file, current.u, &current.u.varying()).ok_or_else(unplaced)?;
            (plane, coordinates, None)
        };
        let senses = [sense(file, plane.x)?, sense(file, plane.y)?];
        let grid = match coordinates {
            Coordinates::Axes([lon, lat]) => {
                Grid::LonLat(LonLat::new(&file.read_all(lon)?, &file.read_all(lat)?).ok_or_else(|| {
                    file.error(format!("`{}` and `{}` are not degrees in order, without gaps", lon.name, lat.name))
                })?)
            }
            Coordinates::Fields(fields) => {
                let [lon, lat] = fields.map(|field| file.read(field, plane, &plane.whole(), &[]));
                let positions = Zip::from(&lon?).and(&lat?).map_collect(|lon, lat| [*lon, *lat]);
                let is_turned = current.bearing() != Bearing::Compass;
                match LonLat::from_separable(&positions) {
                    Some(grid) if !is_turned || grid.ascends() => Grid::LonLat(grid),
                    _ => Grid::Curvilinear(Curvilinear::new(positions).ok_or_else(unplaced)?),
                }
            }
            Coordinates::Projected([x, y], mapping) => {
                let projection = Projection::new(mapping, x.units())
                    .map_err(|fault| file.error(format!("{fault}. Add longitudes and latitudes to the file")))?;
                let (x, y) = (file.read_all(x)?, file.read_all(y)?);
                file.check_nodes((y.len(), x.len()))?;
                let positions = Array2::from_shape_fn((y.len(), x.len()), |(j, i)| projection.position(x[i], y[j]));
                Grid::Curvilinear(Curvilinear::new(positions).ok_or_else(unplaced)?)
            }
        };
        Ok(Self { plane, grid, faces, senses })
    }

    /// The angle from east to the grid's x axis, if the file gives it, and the radians in its unit.
    pub fn angle(&self, file: &'a File) -> Option<(&'a Variable, f64)> {
        let is_angle = |variable: &&Variable| {
            let is_named = variable.name == "angle" || variable.standard_name() == "angle_of_rotation_from_east_to_x";
            is_named && self.plane.is_spanned_by(variable)
        };
        let angle = file.variables.iter().find(is_angle)?;
        Some((angle, if angle.units().to_lowercase().starts_with("deg") { 1f64.to_radians() } else { 1.0 }))
    }
}

/// The horizontal plane among `dimensions`, and its coordinates. Those that `current` refers to come first.
fn locate<'a>(file: &'a File, current: &Variable, dimensions: &[&Dimension]) -> Option<(Plane<'a>, Coordinates<'a>)> {
    let fitting = |is_wanted: fn(&Variable) -> bool, rank: usize| {
        let fits = |variable: &&Variable| {
            let varying = variable.varying();
            is_wanted(variable) && varying.len() == rank && varying.iter().all(|own| dimensions.contains(own))
        };
        let found = file.variables.iter().filter(|variable| variable.holds_numbers()).filter(fits);
        found.min_by_key(|variable| (variable.varying()[0].name != variable.name, !current.refers_to(variable)))
    };
    let crossed = |(x, y): (&'a Variable, &'a Variable)| {
        let plane = Plane { y: y.varying()[0], x: x.varying()[0] };
        (plane.x != plane.y).then_some((plane, [x, y]))
    };
    let mapping = current.attributes.text("grid_mapping").split([' ', ':']).next().and_then(|name| file.variable(name));

    if let Some((plane, axes)) = fitting(is_longitude, 1).zip(fitting(is_latitude, 1)).and_then(crossed) {
        return Some((plane, Coordinates::Axes(axes)));
    }
    if let Some((lon, lat)) = fitting(is_longitude, 2).zip(fitting(is_latitude, 2)) {
        let (y, x) = (lon.varying()[0], lon.varying()[1]);
        let is_x =
            |dimension: &Dimension| is_x_name(&dimension.name) || file.variable(&dimension.name).is_some_and(is_x);
        let plane = if is_x(y) && !is_x(x) { Plane { y: x, x: y } } else { Plane { y, x } };
        return (x != y && plane.is_spanned_by(lat)).then_some((plane, Coordinates::Fields([lon, lat])));
    }
    let (plane, axes) = fitting(is_x, 1).zip(fitting(is_y, 1)).and_then(crossed)?;
    match mapping.filter(|mapping| mapping.attributes.text("grid_mapping_name") != "latitude_longitude") {
        Some(mapping) => Some((plane, Coordinates::Projected(axes, mapping))),
        None => {
            let is_plain = |axis: &&Variable| axis.units().starts_with("degree") && axis.standard_name().is_empty();
            axes.iter().all(is_plain).then_some((plane, Coordinates::Axes(axes)))
        }
    }
}

/// The centres of an Arakawa C grid, on which u lies between columns and v between rows.
fn staggered<'a>(file: &'a File, current: Current<'a>) -> Result<(Plane<'a>, Coordinates<'a>, [Faces<'a>; 2])> {
    let mismatched = || {
        file.error(format!(
            "`{}` and `{}` are neither on one grid nor staggered about centres that the file places, as with \
             `lon_rho` and `lat_rho`. Set `u` and `v` to a matching pair",
            current.u.name, current.v.name
        ))
    };
    let last_two = |variable: &'a Variable| variable.dimensions.last_chunk().map(|[y, x]| Plane { y, x });
    let (u, v) = last_two(current.u).zip(last_two(current.v)).filter(|(u, v)| u.x != v.x).ok_or_else(mismatched)?;
    let is_centre = |variable: &&Variable| {
        is_longitude(variable) && words(&variable.name).last().is_some_and(|word| word == "rho" || word == "t")
    };
    let named = || locate(file, current.u, &file.variables.iter().find(is_centre)?.varying());
    let (plane, coordinates) = locate(file, current.u, &[u.y, v.x]).or_else(named).ok_or_else(mismatched)?;

    let others = |variable: &'a Variable| &variable.dimensions[..variable.dimensions.len() - 2];
    let lengths = |variable| others(variable).iter().map(|dimension| dimension.length).collect::<Vec<_>>();
    if (u.y.length, v.x.length) != (plane.y.length, plane.x.length) || lengths(current.u) != lengths(current.v) {
        return Err(mismatched());
    }
    let first_inner = |faces: &Dimension, centres: &Dimension| match faces.length as i64 - centres.length as i64 {
        -1 => Ok(0),
        1 => Ok(1),
        0 => Ok(match (&axis(file, faces)?[..], &axis(file, centres)?[..]) {
            ([face, ..], [first, second, ..]) => usize::from((face - first) * (second - first) < 0.0),
            _ => 0,
        }),
        _ => Err(mismatched()),
    };
    let u = Faces { plane: u, first_inner: first_inner(u.x, plane.x)? };
    let v = Faces { plane: v, first_inner: first_inner(v.y, plane.y)? };
    Ok((plane, coordinates, [u, v]))
}

/// The values of a dimension's own coordinate, if it has one.
fn axis(file: &File, dimension: &Dimension) -> Result<Vec<f64>> {
    let coordinate = file.variable(&dimension.name).filter(|variable| variable.is_along(dimension));
    coordinate.map_or(Ok(Vec::new()), |variable| file.read_all(variable))
}

fn sense(file: &File, dimension: &Dimension) -> Result<f64> {
    Ok(if matches!(axis(file, dimension)?[..], [first, second, ..] if second < first) { -1.0 } else { 1.0 })
}

fn is_longitude(variable: &Variable) -> bool {
    is_geographic(variable, "longitude", "east", &["lon", "long", "longitude", "longitudes", "geolon"])
}

fn is_latitude(variable: &Variable) -> bool {
    is_geographic(variable, "latitude", "north", &["lat", "latitude", "latitudes", "geolat"])
}

fn is_geographic(variable: &Variable, standard_name: &str, direction: &str, names: &[&str]) -> bool {
    let units = variable.units().to_lowercase();
    let towards = units.strip_prefix("degree").map(|rest| rest.trim_start_matches('s').trim_start_matches(['_', ' ']));
    let is_rotated_or_projected =
        ["grid_", "projection_"].iter().any(|kind| variable.standard_name().starts_with(kind));
    let is_named = words(&variable.name).iter().any(|word| names.contains(&word.as_str()));
    !is_rotated_or_projected
        && (variable.standard_name() == standard_name
            || towards.is_some_and(|towards| towards == direction || towards == &direction[..1])
            || is_named && (units.is_empty() || units.starts_with("deg")))
}

fn is_x_name(name: &str) -> bool {
    words(name).first().is_some_and(|word| ["x", "xi", "xc", "nx", "rlon"].contains(&word.as_str()))
}

fn is_x(variable: &Variable) -> bool {
    ["projection_x_coordinate", "grid_longitude"].contains(&variable.standard_name())
        || variable.attributes.text("axis") == "X"
        || variable.name.eq_ignore_ascii_case("x")
}

fn is_y(variable: &Variable) -> bool {
    ["projection_y_coordinate", "grid_latitude"].contains(&variable.standard_name())
        || variable.attributes.text("axis") == "Y"
        || variable.name.eq_ignore_ascii_case("y")
}
