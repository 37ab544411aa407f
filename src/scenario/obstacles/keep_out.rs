//! The polygons in a GeoJSON file.

use super::outline::Ring;
use crate::scenario::encoding::read_text;
use crate::scenario::quantity::LARGEST;
use crate::{Error, Result};
use geojson::{GeoJson, Geometry, GeometryValue, Position};
use std::path::Path;

const MOST_MEBIBYTES: u64 = 128;

#[derive(Default)]
pub(super) struct KeepOut {
    /// Each an outline and its holes, with no vertex repeated to close a ring.
    pub polygons: Vec<Vec<Ring>>,
    /// How many points and lines there are, which enclose nothing.
    pub skipped: usize,
}

impl KeepOut {
    pub fn open(path: &Path) -> Result<Self> {
        let refuse = |reason: String| Error::Input(format!("{}: {reason}", path.display()));
        let text = read_text(path, "GeoJSON", MOST_MEBIBYTES)?;
        let geometries: Vec<Geometry> =
            match text.parse().map_err(|error| refuse(format!("this is not valid GeoJSON: {error}")))? {
                GeoJson::Geometry(geometry) => vec![geometry],
                GeoJson::Feature(feature) => feature.geometry.into_iter().collect(),
                GeoJson::FeatureCollection(all) => all.features.into_iter().filter_map(|one| one.geometry).collect(),
            };
        let mut areas = Self::default();
        geometries.iter().try_for_each(|geometry| areas.add(geometry)).map_err(refuse)?;
        if areas.polygons.is_empty() {
            return Err(refuse("the file has no Polygon or MultiPolygon: give each point or line an area".into()));
        }
        Ok(areas)
    }

    fn add(&mut self, geometry: &Geometry) -> std::result::Result<(), String> {
        match &geometry.value {
            GeometryValue::Polygon { coordinates } => self.add_polygon(coordinates),
            GeometryValue::MultiPolygon { coordinates } => coordinates.iter().try_for_each(|one| self.add_polygon(one)),
            GeometryValue::GeometryCollection { geometries } => geometries.iter().try_for_each(|one| self.add(one)),
            _ => {
                self.skipped += 1;
                Ok(())
            }
        }
    }

    fn add_polygon(&mut self, rings: &[Vec<Position>]) -> std::result::Result<(), String> {
        let number = self.polygons.len() + 1;
        let vertex = |position: &Position| match *position.as_slice() {
            [x, y, ..] if x.abs().max(y.abs()) <= LARGEST => Ok([x, y]),
            _ => Err(format!("polygon {number} has a position that is not two numbers of a usable size")),
        };
        let ring = |positions: &Vec<Position>| {
            let mut ring: Ring = positions.iter().map(vertex).collect::<std::result::Result<_, _>>()?;
            ring.dedup();
            if ring.first() == ring.last() {
                ring.pop();
            }
            if ring.len() < 3 { Err(format!("polygon {number} has a ring of fewer than 3 corners")) } else { Ok(ring) }
        };
        // The format allows an empty polygon, as nothing.
        if !rings.is_empty() {
            self.polygons.push(rings.iter().map(ring).collect::<std::result::Result<_, _>>()?);
        }
        Ok(())
    }
}
