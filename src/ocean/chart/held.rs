//! One snapshot, held for all time.

use super::layers::{Layers, Snapshot, Volume};
use super::shore::{Spell, shore};
use crate::Result;
use crate::model::flow::{Flow, Forecast};
use crate::model::land::Land;
use crate::model::space::Point;
use std::sync::Arc;

pub(crate) struct Held {
    volume: Volume,
    layers: Layers<f64>,
    land: Option<Arc<dyn Land>>,
}

impl Held {
    pub fn new(volume: Volume, snapshot: Snapshot) -> Self {
        let layers = volume.keep(snapshot, |value| value);
        let land = shore(&volume, &[Spell { floors: [&layers.floors; 2], end: f64::INFINITY }]);
        Self { volume, layers, land }
    }
}

impl Flow for Held {
    fn velocity(&self, x: Point) -> Point {
        let [east, north] = self.volume.spot(x).map_or([0.0; 2], |spot| self.volume.sample(&self.layers, &spot));
        [east, north, 0.0]
    }
}

impl Forecast for Held {
    fn lifetime(&self) -> [f64; 2] {
        [f64::NEG_INFINITY, f64::INFINITY]
    }

    fn covers(&self, x: Point) -> bool {
        self.volume.covers(&self.layers.floors, x)
    }

    fn read(&self, _: [f64; 2]) -> Result<Option<Arc<dyn Land>>> {
        Ok(self.land.clone())
    }
}
