//! Levels that follow the sea floor: sigma, and the two s-coordinates of ROMS (CF conventions, appendix D).

use crate::Result;
use crate::ocean::netcdf::{File, Plane, Variable};

pub(crate) struct Terrain<'a> {
    transform: Transform,
    /// Each level's s and its stretched value C(s), both from −1 at the floor to 0 at the surface.
    levels: Vec<(f64, f64)>,
    /// The depth of the sea floor at each node.
    pub floor: &'a Variable,
    /// The height of the surface at each node.
    pub surface: Option<&'a Variable>,
}

#[derive(Clone, Copy)]
enum Transform {
    Sigma,
    /// `Vtransform = 1`, with its critical depth.
    First(f64),
    /// `Vtransform = 2`, with its critical depth.
    Second(f64),
}

impl<'a> Terrain<'a> {
    /// `None` unless the file has every term. `shares` are the values of `coordinate`, counted down.
    pub fn find(file: &'a File, coordinate: &Variable, shares: &[f64], plane: Plane) -> Result<Option<Self>> {
        let formula: Vec<_> = coordinate.attributes.text("formula_terms").split([' ', ':']).collect();
        let term = |term: &str, usual: &[&str]| {
            let mut rest = formula.iter().filter(|word| !word.is_empty());
            let stated = std::iter::from_fn(|| rest.next().zip(rest.next())).find(|(name, _)| **name == term);
            stated.map(|(_, name)| name).into_iter().chain(usual).find_map(|name| file.variable(name))
        };
        let values = |variable: Option<&Variable>| variable.map_or(Ok(Vec::new()), |found| file.read_all(found));
        let Some(floor) = term("depth", &["h"]).filter(|floor| plane.is_spanned_by(floor)) else { return Ok(None) };
        let surface = term("eta", &["zeta"]).filter(|surface| plane.is_spanned_by(surface));

        let s: Vec<f64> = shares.iter().map(|share| -share).collect();
        let critical = values(term("depth_c", &["hc"]))?.first().copied().or(file.attributes.number("hc"));
        let version = values(file.variable("Vtransform"))?.first().copied().or(file.attributes.number("Vtransform"));
        let transform = match (coordinate.standard_name(), critical) {
            ("ocean_sigma_coordinate", _) => Transform::Sigma,
            (_, None) => return Ok(None),
            ("ocean_s_coordinate_g1", Some(critical)) => Transform::First(critical),
            ("ocean_s_coordinate_g2", Some(critical)) => Transform::Second(critical),
            (_, Some(critical)) if version == Some(2.0) => Transform::Second(critical),
            (_, Some(critical)) => Transform::First(critical),
        };
        let stretched = match transform {
            Transform::Sigma => s.clone(),
            _ => values(term("C", &["Cs_r", "Cs_rho"]))?,
        };
        let is_whole = stretched.len() == s.len() && s.iter().chain(&stretched).all(|c| (-1.001..0.001).contains(c));
        Ok(is_whole.then(|| Self { transform, levels: s.into_iter().zip(stretched).collect(), floor, surface }))
    }

    pub fn count(&self) -> usize {
        self.levels.len()
    }

    /// The weight of `level` at `depth` metres below the surface: linear between levels, and constant
    /// beyond the outermost. NaN below the sea floor.
    pub fn weight(&self, level: usize, depth: f64, floor: f64, surface: f64) -> f64 {
        if !(0.0..=floor + surface).contains(&depth) {
            return f64::NAN;
        }
        let depth_of = |&(s, stretched): &(f64, f64)| {
            let share = match self.transform {
                Transform::Sigma => s,
                Transform::First(critical) => (critical * s + (floor - critical) * stretched) / floor,
                Transform::Second(critical) => (critical * s + floor * stretched) / (critical + floor),
            };
            -share * (floor + surface)
        };
        let own = depth_of(&self.levels[level]);
        let neighbours = [level.wrapping_sub(1), level + 1].into_iter().filter_map(|next| self.levels.get(next));
        let towards = neighbours.map(depth_of).find(|next| (next - own) * (depth - own) > 0.0);
        towards.map_or(1.0, |next| (1.0 - (depth - own) / (next - own)).max(0.0))
    }
}
