//! From a grid mapping's x and y to longitude and latitude.
//!
//! The formulas are those of Snyder, *Map Projections: A Working Manual* (1987), and Krüger's series.

use super::units;
use crate::ocean::netcdf::{Attributes, Variable};
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

const SUPPORTED: &str = "polar_stereographic, lambert_conformal_conic, mercator, transverse_mercator, \
    rotated_latitude_longitude, and on a sphere stereographic and lambert_azimuthal_equal_area";

/// From x and y to radians east of the central meridian, and radians north.
type Inverse = Box<dyn Fn(f64, f64) -> [f64; 2]>;

pub(super) struct Projection {
    inverse: Inverse,
    /// Metres in one unit of x and y; radians, for a rotated pole.
    unit: f64,
    false_origin: [f64; 2],
    meridian: f64,
}

impl Projection {
    /// The projection that `mapping` describes, for coordinates in `unit`; or what is wrong with it.
    pub fn new(mapping: &Variable, unit: &str) -> Result<Self, String> {
        let attributes = &mapping.attributes;
        let kind = attributes.text("grid_mapping_name");
        let any = |names: &[&str]| {
            let found = names.iter().find_map(|name| attributes.number(name));
            found.ok_or_else(|| format!("the grid mapping `{}` lacks {}", mapping.name, names[0]))
        };
        let origin = || any(&["latitude_of_projection_origin"]).map(f64::to_radians);
        let scale = any(&["scale_factor_at_projection_origin", "scale_factor_at_central_meridian"]);
        let parallels: Vec<_> = attributes.numbers("standard_parallel").into_iter().map(f64::to_radians).collect();
        let earth = Earth::new(attributes);

        if kind == "rotated_latitude_longitude" {
            let pole = any(&["grid_north_pole_latitude"])?.to_radians();
            return Ok(Self {
                inverse: rotated_pole(pole),
                unit: 1f64.to_radians(),
                false_origin: [attributes.number("north_pole_grid_longitude").unwrap_or(0.0), 0.0],
                meridian: any(&["grid_north_pole_longitude"])? + 180.0,
            });
        }
        let inverse = match (kind, &parallels[..]) {
            ("polar_stereographic", [parallel, ..]) => earth.polar(origin().unwrap_or(*parallel), parallel.abs(), 1.0),
            ("polar_stereographic", []) => earth.polar(origin()?, FRAC_PI_2, scale?),
            ("stereographic", _) if origin()?.cos() < 1e-6 => earth.polar(origin()?, FRAC_PI_2, scale.unwrap_or(1.0)),
            ("lambert_conformal_conic", [first, ..]) => earth.conic(origin()?, *first, parallels[parallels.len() - 1]),
            ("mercator", [parallel, ..]) => earth.mercator(earth.parallel_radius(*parallel)),
            ("mercator", []) => earth.mercator(earth.radius * scale?),
            ("transverse_mercator", _) => earth.transverse(origin()?, scale?),
            ("stereographic", _) if earth.eccentricity == 0.0 => {
                azimuthal(origin()?, 2.0 * earth.radius * scale.unwrap_or(1.0), f64::atan)
            }
            ("lambert_azimuthal_equal_area", _) if earth.eccentricity == 0.0 => {
                azimuthal(origin()?, 2.0 * earth.radius, f64::asin)
            }
            _ => return Err(format!("the grid mapping \"{kind}\" is incomplete, or is not one of {SUPPORTED}")),
        };
        Ok(Self {
            inverse,
            unit: units::metres(unit).ok_or_else(|| format!("the unit of x and y, \"{unit}\", is not a length"))?,
            false_origin: ["false_easting", "false_northing"].map(|name| attributes.number(name).unwrap_or(0.0)),
            meridian: any(&[
                "straight_vertical_longitude_from_pole",
                "longitude_of_central_meridian",
                "longitude_of_projection_origin",
            ])?,
        })
    }

    pub fn position(&self, x: f64, y: f64) -> [f64; 2] {
        let [east, north] =
            (self.inverse)((x - self.false_origin[0]) * self.unit, (y - self.false_origin[1]) * self.unit);
        [(self.meridian + east.to_degrees() + 180.0).rem_euclid(360.0) - 180.0, north.to_degrees()]
    }
}

#[derive(Clone, Copy)]
struct Earth {
    radius: f64,
    eccentricity: f64,
}

impl Earth {
    /// WGS 84, unless the mapping says otherwise.
    fn new(mapping: &Attributes) -> Self {
        let (radius, flattening) = match mapping.number("semi_major_axis").or(mapping.number("earth_radius")) {
            None => (6_378_137.0, 1.0 / 298.257_223_563),
            Some(radius) => {
                let stated = mapping.number("inverse_flattening").filter(|inverse| *inverse > 0.0).map(f64::recip);
                (radius, stated.or(mapping.number("semi_minor_axis").map(|minor| 1.0 - minor / radius)).unwrap_or(0.0))
            }
        };
        Self { radius, eccentricity: (flattening * (2.0 - flattening)).sqrt() }
    }

    fn parallel_radius(self, latitude: f64) -> f64 {
        self.radius * latitude.cos() / (1.0 - (self.eccentricity * latitude.sin()).powi(2)).sqrt()
    }

    /// The isometric latitude, in which every conformal projection is that of a sphere.
    fn isometric(self, latitude: f64) -> f64 {
        latitude.tan().asinh() - self.eccentricity * (self.eccentricity * latitude.sin()).atanh()
    }

    fn latitude(self, isometric: f64) -> f64 {
        (0..5).fold(0.0, |latitude: f64, _| {
            (isometric + self.eccentricity * (self.eccentricity * latitude.sin()).atanh()).sinh().atan()
        })
    }

    fn mercator(self, radius: f64) -> Inverse {
        Box::new(move |x, y| [x / radius, self.latitude(y / radius)])
    }

    /// Has `scale` on `parallel`, in the hemisphere of `pole`.
    fn polar(self, pole: f64, parallel: f64, scale: f64) -> Inverse {
        let parallel = parallel.min(FRAC_PI_2 - 1e-6);
        let equator = scale * self.parallel_radius(parallel) * self.isometric(parallel).exp();
        self.cone(pole.signum(), equator, 0.0)
    }

    fn conic(self, origin: f64, first: f64, second: f64) -> Inverse {
        let shrink = (self.parallel_radius(first) / self.parallel_radius(second)).ln();
        let n = if first == second { first.sin() } else { shrink / (self.isometric(second) - self.isometric(first)) };
        let equator = self.parallel_radius(first) * (n * self.isometric(first)).exp() / n.abs();
        self.cone(n, equator, equator * (-n * self.isometric(origin)).exp())
    }

    /// A conformal cone of constant `n`, whose apex is at the given distances from the equator and the origin.
    fn cone(self, n: f64, equator: f64, origin: f64) -> Inverse {
        Box::new(move |x, y| {
            let down = origin - n.signum() * y;
            [x.atan2(down) / n.abs(), self.latitude((equator / x.hypot(down)).ln() / n)]
        })
    }

    fn transverse(self, origin: f64, scale: f64) -> Inverse {
        let polar_ratio = (1.0 - self.eccentricity.powi(2)).sqrt();
        let n = (1.0 - polar_ratio) / (1.0 + polar_ratio);
        let radius = scale * self.radius / (1.0 + n) * (1.0 + n * n / 4.0);
        let first = n / 2.0 - 2.0 * n * n / 3.0;
        let conformal = 2.0 * (self.isometric(origin).exp().atan() - FRAC_PI_4);
        let start = conformal + first * (2.0 * conformal).sin() + 13.0 * n * n / 48.0 * (4.0 * conformal).sin();
        Box::new(move |x, y| {
            let (east, north) = (x / radius, y / radius + start);
            let (east, north) = [(2.0, first), (4.0, n * n / 48.0)].iter().fold((east, north), |(e, n), (k, term)| {
                (e - term * (k * north).cos() * (k * east).sinh(), n - term * (k * north).sin() * (k * east).cosh())
            });
            [east.sinh().atan2(north.cos()), self.latitude((north.sin() / east.cosh()).atanh())]
        })
    }
}

/// On a sphere. `half_angle` gives half the angle from the origin, from the distance in `diameter`s.
fn azimuthal(origin: f64, diameter: f64, half_angle: fn(f64) -> f64) -> Inverse {
    Box::new(move |x, y| {
        let distance = x.hypot(y).max(f64::MIN_POSITIVE);
        let (sin, cos) = (2.0 * half_angle(distance / diameter)).sin_cos();
        tilted(origin, [cos, sin * x / distance, sin * y / distance])
    })
}

fn rotated_pole(pole: f64) -> Inverse {
    Box::new(move |x, y| tilted(FRAC_PI_2 - pole, [x.cos() * y.cos(), x.sin() * y.cos(), y.sin()]))
}

/// Where a unit vector points, given as up, east and north at the latitude `origin` on the central meridian.
fn tilted(origin: f64, [up, east, north]: [f64; 3]) -> [f64; 2] {
    let (sin, cos) = origin.sin_cos();
    [east.atan2(up * cos - north * sin), (up * sin + north * cos).clamp(-1.0, 1.0).asin()]
}
