//! A run of snapshots, linear in time between them. Each is read when it is first needed, and then kept.

use super::layers::{LayerSpot, Layers, Snapshot, Volume};
use super::ruler::Ruler;
use super::shore::{Spell, shore};
use super::stencil::mix;
use crate::model::flow::{CurrentSeries, Flow, Forecast};
use crate::model::land::Land;
use crate::model::space::Point;
use crate::model::tangent::Tangent;
use crate::{Error, Result};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// Of the snapshots that one question needs.
const MOST_GIBIBYTES: usize = 8;

pub(crate) struct Moving {
    volume: Volume,
    /// The hours since 1970 of each snapshot.
    clock: Ruler,
    lifetime: [f64; 2],
    /// In single precision, which halves the memory and is all that models write.
    snapshots: Box<[OnceLock<Box<Layers<f32>>>]>,
    bytes_each: usize,
    first_floors: Arc<[f64]>,
    supply: Mutex<Supply>,
}

struct Supply {
    load: Box<dyn FnMut(usize) -> Result<Snapshot> + Send>,
    /// The floors last read. Most snapshots have the same, and share them.
    floors: Arc<[f64]>,
    /// Why a snapshot could not be read where no error could be returned.
    failure: Option<Error>,
}

impl Moving {
    /// `hours` rise, and are two or more. `first` is one snapshot with its number, and `load` reads any other.
    pub fn new(
        volume: Volume,
        hours: Vec<f64>,
        lifetime: [f64; 2],
        first: (usize, Snapshot),
        load: impl FnMut(usize) -> Result<Snapshot> + Send + 'static,
    ) -> Self {
        let layers = volume.keep(first.1, |value| value as f32);
        let first_floors = layers.floors.clone();
        let supply = Mutex::new(Supply { load: Box::new(load), floors: layers.floors.clone(), failure: None });
        let (bytes_each, mut snapshots) = (layers.bytes(), hours.iter().map(|_| OnceLock::new()).collect::<Box<_>>());
        snapshots[first.0] = Box::new(layers).into();
        Self { volume, clock: Ruler::new(hours), lifetime, snapshots, bytes_each, first_floors, supply }
    }

    fn supply(&self) -> MutexGuard<'_, Supply> {
        self.supply.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn load(&self, number: usize, supply: &mut Supply) -> Result<&Layers<f32>> {
        if let Some(layers) = self.snapshots[number].get() {
            return Ok(layers);
        }
        let mut layers = self.volume.keep((supply.load)(number)?, |value| value as f32);
        if layers.floors != supply.floors {
            supply.floors = layers.floors;
        }
        layers.floors = supply.floors.clone();
        Ok(self.snapshots[number].get_or_init(|| Box::new(layers)))
    }

    #[inline(always)]
    fn sample(&self, number: usize, spot: &LayerSpot) -> [f64; 2] {
        match self.snapshots[number].get().map(|layers| &**layers).or_else(|| self.load_unasked(number)) {
            Some(layers) => self.volume.sample(layers, spot),
            None => [0.0; 2],
        }
    }

    #[cold]
    fn load_unasked(&self, number: usize) -> Option<&Layers<f32>> {
        let mut supply = self.supply();
        if supply.failure.is_some() {
            return None;
        }
        self.load(number, &mut supply).map_err(|error| supply.failure = Some(error)).ok()
    }
}

impl Flow for Moving {
    fn velocity(&self, x: Point) -> Point {
        self.velocity_at(x, self.clock.marks[0])
    }

    fn velocity_at(&self, x: Point, t: f64) -> Point {
        let Some(spot) = self.volume.spot(x) else { return [0.0; 3] };
        let [east, north] = match self.clock.locate(t) {
            (before, 0.0) => self.sample(before, &spot),
            (before, 1.0) => self.sample(before + 1, &spot),
            (before, share) => mix(self.sample(before, &spot), self.sample(before + 1, &spot), [1.0 - share, share]),
        };
        [east, north, 0.0]
    }

    fn is_steady(&self) -> bool {
        false
    }
}

impl Forecast for Moving {
    fn lifetime(&self) -> [f64; 2] {
        self.lifetime
    }

    fn covers(&self, x: Point) -> bool {
        self.volume.covers(&self.first_floors, x)
    }

    fn series<'a>(&'a self, places: &[Point]) -> Option<CurrentSeries<'a>> {
        let spots: Vec<_> = places.iter().map(|x| self.volume.spot(*x)).collect();
        // The last even snapshot and the last odd one, each with its number.
        let mut held = [(usize::MAX, Vec::new()), (usize::MAX, Vec::new())];
        Some(Box::new(move |t, sums| {
            let (before, share) = self.clock.locate(t);
            for (number, weight) in [(before, 1.0 - share), (before + 1, share)].into_iter().filter(|own| own.1 > 0.0) {
                let (kept, values) = &mut held[number % 2];
                if std::mem::replace(kept, number) != number {
                    values.clear();
                    values.extend(
                        spots.iter().map(|spot| spot.as_ref().map_or([0.0; 2], |spot| self.sample(number, spot))),
                    );
                }
                for (sum, [east, north]) in sums.iter_mut().zip(&*values) {
                    (sum[0], sum[1]) = (sum[0] + weight * east, sum[1] + weight * north);
                }
            }
        }))
    }

    fn tangent(&self, x: Point, t: f64) -> Option<Tangent> {
        let (before, when) = self.clock.berth(t);
        self.volume.tangent([self.snapshots[before].get()?, self.snapshots[before + 1].get()?], x, when)
    }

    fn read(&self, span: [f64; 2]) -> Result<Option<Arc<dyn Land>>> {
        let hours = &self.clock.marks;
        let first = hours.partition_point(|hour| *hour <= span[0]).saturating_sub(1);
        let last = hours.partition_point(|hour| *hour < span[1]).clamp(first, hours.len() - 1);
        let count = last - first + 1;
        if count.saturating_mul(self.bytes_each) >> 30 >= MOST_GIBIBYTES {
            return Err(Error::TooLarge(format!(
                "{count} snapshots of the forecast are needed at once, which is above the limit of {MOST_GIBIBYTES} \
                 GiB. Give a shorter deadline, or a smaller [domain]"
            )));
        }
        let mut supply = self.supply();
        if let Some(failure) = supply.failure.take() {
            return Err(failure);
        }
        let floors = (first..=last).map(|number| Ok(&self.load(number, &mut supply)?.floors));
        let floors = floors.collect::<Result<Vec<_>>>()?;
        drop(supply);
        let between = floors.windows(2).zip(&hours[first + 1..]);
        let mut spells: Vec<_> = between.map(|(pair, end)| Spell { floors: [pair[0], pair[1]], end: *end }).collect();
        if spells.is_empty() || span[1] > hours[last] && self.lifetime[1].is_infinite() {
            spells.push(Spell { floors: [floors[count - 1]; 2], end: f64::INFINITY });
        }
        Ok(shore(&self.volume, &spells))
    }
}
