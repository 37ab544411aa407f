//! Small generated files, whose currents are known in closed form.

mod choice;
mod clocks;
mod curvilinear;
mod damage;
mod ensembles;
mod fixture;
mod layered;
mod lon_lat;
mod masks;
mod mesh_levels;
mod meshes;
mod moving;
mod parts;
mod seabed;
mod staggered;
mod starter;
mod time_and_depth;
mod values;

use super::{SeaChart, Selection, Source};
use crate::model::land::Land;
use crate::model::space::{Coordinates, Domain};
use fixture::{DraftFile, Saved};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::sync::Arc;

/// West, south, east and north.
type Area = [f64; 4];

const EAST: &str = "standard_name=eastward_sea_water_velocity; units=m/s";
const NORTH: &str = "standard_name=northward_sea_water_velocity; units=m/s";
/// Inside the grid of [`small_grid`].
const SMALL: Area = [10.0, 40.0, 15.0, 44.0];

/// Whole degrees from 10°E to 15°E and from 40°N to 44°N.
fn small_grid() -> DraftFile {
    DraftFile::default().axis("lon", "", steps(10.0, 1.0, 6)).axis("lat", "", steps(40.0, 1.0, 5))
}

fn steps(first: f64, step: f64, count: usize) -> Vec<f64> {
    (0..count).map(|k| first + step * k as f64).collect()
}

fn domain([west, south, east, north]: Area) -> Domain {
    Domain { coordinates: Coordinates::Geographic, dimensions: 2, min: [west, south, 0.0], max: [east, north, 0.0] }
}

fn asking(ask: impl FnOnce(&mut Selection)) -> Selection {
    let mut selection = Selection::default();
    ask(&mut selection);
    selection
}

fn together(files: &[&Saved]) -> Source {
    Source::files(files.iter().map(|saved| saved.path.clone()).collect())
}

impl Saved {
    fn read(&self, area: Area, ask: impl FnOnce(&mut Selection)) -> crate::Result<SeaChart> {
        SeaChart::read(&together(&[self]), &asking(ask), &domain(area), None)
    }

    #[track_caller]
    fn chart(&self, area: Area) -> SeaChart {
        self.read(area, |_| {}).unwrap()
    }

    /// Checks that reading fails with a message that names the file and has each of `phrases`.
    #[track_caller]
    fn refuses(&self, area: Area, ask: impl FnOnce(&mut Selection), phrases: &[&str]) {
        let message = self.read(area, ask).err().expect("an error").to_string();
        for phrase in phrases.iter().chain([&self.path.to_str().unwrap()]) {
            assert!(message.contains(phrase), "no {phrase:?} in: {message}");
        }
    }
}

impl SeaChart {
    #[track_caller]
    fn assert_current(&self, [lon, lat]: [f64; 2], expected: [f64; 2], tolerance: f64) {
        let [u, v, _] = self.flow.velocity([lon, lat, 0.0]);
        let error = (u - expected[0]).hypot(v - expected[1]);
        assert!(error <= tolerance, "at ({lon}, {lat}): ({u}, {v}), not {expected:?}");
    }

    fn land(&self) -> Option<Arc<dyn Land>> {
        self.forecast.read([0.0; 2]).unwrap()
    }

    #[track_caller]
    fn assert_warns(&self, phrase: &str) {
        assert!(self.warnings.iter().any(|warning| warning.contains(phrase)), "no {phrase:?} in {:?}", self.warnings);
    }

    fn is_land(&self, [lon, lat]: [f64; 2]) -> bool {
        self.land().is_some_and(|land| land.contains([lon, lat, 0.0]))
    }

    fn assert_coast_parts_land_from_water(&self, area: Area) {
        assert_coast_parts_land_from_water(&*self.land().unwrap(), area, 2000);
    }
}

/// Checks that a line crosses the coast an odd number of times just when it joins land to water.
fn assert_coast_parts_land_from_water(land: &dyn Land, area: Area, points: usize) {
    let coast = land.coast();
    let is_left = |a: [f64; 2], b: [f64; 2], x: [f64; 2]| (b[0] - a[0]) * (x[1] - a[1]) > (b[1] - a[1]) * (x[0] - a[0]);
    let mut landings = 0;
    for ends in scatter(area, points).chunks(2) {
        let (p, q) = (ends[0], ends[1]);
        let crosses =
            |&&[a, b]: &&[[f64; 2]; 2]| is_left(a, b, p) != is_left(a, b, q) && is_left(p, q, a) != is_left(p, q, b);
        let is_landing = land.contains([p[0], p[1], 0.0]) != land.contains([q[0], q[1], 0.0]);
        assert_eq!(coast.iter().filter(crosses).count() % 2 == 1, is_landing, "from {p:?} to {q:?}");
        landings += usize::from(is_landing);
    }
    assert!(landings > 10);
}

fn scatter([west, south, east, north]: Area, count: usize) -> Vec<[f64; 2]> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    (0..count).map(|_| [random.random_range(west..east), random.random_range(south..north)]).collect()
}
