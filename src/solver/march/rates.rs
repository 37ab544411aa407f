//! The rate of cost as the march takes it: at even times, and for each ring of throttle.
//!
//! With a throttle, the drift pays the rate at rest, and the swim pays the rest of its ring's rate as a *toll*.

use super::layout::MarchLayout;
use super::raster::{Raster, around, coarsened};
use super::stencil::rings;
use crate::model::cost::{Cost, State};
use crate::model::detection::Rate;
use crate::model::space::norm;
use crate::route::world::World;
use crate::solver::lattice::Lattice;
use rayon::prelude::*;

/// A leakage of this many nats for crossing the domain is none at all. Every rate is raised by it, so that a
/// search among routes that leak nothing still has a scale, and prefers the shorter.
pub(crate) const NEGLIGIBLE_LEAKAGE: f64 = 1e-13;
/// A site is sampled no finer than this many times in its width. Its logarithm is then even to a thousandth.
/// A patrol is sampled the second number of times, since the time between snapshots blurs it more than that.
const SAMPLES_PER_WIDTH: [f64; 2] = [16.0, 5.0];
/// Snapshots closer than so many ticks would fall between the steps of any march.
pub(crate) const LEAST_INTERVAL: f64 = 1.6;
/// A snapshot is the mean of at most so many moments.
const MOST_GLIMPSES: f64 = 12.0;
/// All rasters together hold no more nodes than this (256 MiB), and the same goes for the sea's.
pub(super) const MOST_NODES: f64 = (1u64 << 24) as f64;

/// What a swim costs beyond the rate at rest: its nominal part, and its manoeuvre part at P₀.
pub(crate) type Toll = [f32; 2];

pub(crate) struct Rates {
    /// At each time, a raster for the drift and then one for each ring. Each has the logarithms of the nominal rate
    /// and of the manoeuvre rate at P₀, per tick: they span many decades, and interpolating the rates themselves would
    /// fatten every site's tails. The drift's also has the same for each tick's distance of the run in to the target.
    snapshots: Vec<Vec<Raster>>,
    /// The ticks between them.
    interval: f32,
    /// The throttle of each ring; none if the cost does not depend on it.
    pub rings: Vec<f32>,
    /// The cost in one unit of the march's values, which keeps them in the range of single precision.
    pub unit: f64,
}

impl Rates {
    /// For `cost`, with each unit of energy charged at `price`.
    pub fn new(world: &World, cost: Cost, price: f64, lattice: &Lattice) -> Self {
        let (problem, grid, tick) = (&world.problem, &lattice.grid, lattice.tick);
        let (leaks, variance) = (cost.allocation().is_some(), problem.learning.variance);
        let has_patrol = leaks && problem.sites.iter().any(|site| site.patrol.is_some());
        let samples = SAMPLES_PER_WIDTH[usize::from(has_patrol)];
        let cell = match &problem.detection {
            Some(detection) if leaks && detection.manoeuvre_gain.constant().is_none() => 0.0,
            _ if leaks && problem.sharpest_shadow().is_some() => 0.0,
            _ => problem.narrowest_site().filter(|_| leaks).unwrap_or(f64::INFINITY) / samples,
        };
        let (floor, start) = (NEGLIGIBLE_LEAKAGE * grid.cell / problem.domain.diagonal(), State::from(problem.start));
        let loudest = problem
            .rate_under(problem.sites.iter().map(|site| site.amplitude).fold(0.0, f64::max), problem.gain(start));
        let usual =
            cost.priced_rate(problem, start, price).at(variance).max(if leaks { loudest.at(variance) } else { 0.0 });
        let unit = (usual * tick).max(floor);
        let logarithm = |rate: f64| (((rate * tick + floor) / unit) as f32).clamp(1e-30, 1e12).ln();

        let rings = cost.throttle_exponent(problem, price > 0.0).map_or(Vec::new(), |exponent| rings(grid, exponent));
        let interval = world.rate_tempo.max(LEAST_INTERVAL * tick).min(f64::from(f32::MAX));
        let count = if leaks && problem.rates_move() { (world.charted / interval).ceil() as usize + 1 } else { 1 };
        let own = coarsened(grid, cell, MOST_NODES / (count * (rings.len() + 1)) as f64);
        // What changes faster than the snapshots is averaged over each, or a fast patrol would seem to leave gaps.
        let glimpses =
            if has_patrol { (0.4 * interval / world.rate_tempo).ceil().min(MOST_GLIMPSES) as u32 } else { 1 };
        let share = 1.0 / f64::from(glimpses);
        let stemmed = (norm(problem.current(problem.target.center, 0.0)) / problem.top_speed()).min(1.0) as f32;
        let snapshot = |number: usize| {
            let raster = |throttle: f32| {
                let (t, throttle) = (number as f64 * interval, f64::from(throttle) * (1.0 - problem.reserve));
                Raster::sample(&own, grid, |x| {
                    let rate = (0..glimpses).fold(Rate::default(), |sum, glimpse| {
                        let t = (t + interval * ((f64::from(glimpse) + 0.5) * share - 0.5)).max(0.0);
                        let Rate { nominal, manoeuvre } = cost.priced_rate(problem, State { x, t, throttle }, price);
                        Rate { nominal: sum.nominal + share * nominal, manoeuvre: sum.manoeuvre + share * manoeuvre }
                    });
                    let (nominal, manoeuvre) = (logarithm(rate.nominal), logarithm(rate.manoeuvre * variance));
                    [nominal, manoeuvre, nominal, manoeuvre]
                })
            };
            let throttles = std::iter::once(f32::from(rings.is_empty())).chain(rings.iter().copied());
            with_run_in(throttles.map(raster).collect(), &rings, stemmed)
        };
        let snapshots = (0..count).into_par_iter().map(snapshot).collect();
        Self { snapshots, interval: (interval / tick) as f32, rings, unit }
    }

    pub fn moves(&self) -> bool {
        self.snapshots.len() > 1
    }

    /// The drift's raster, `ticks` after the departure.
    pub fn logarithms(&self, ticks: f32) -> Raster {
        let (numbers, share) = around(ticks / self.interval, self.snapshots.len());
        let [early, late] = numbers.map(|number| &self.snapshots[number][0]);
        let mut raster = early.clone();
        if share > 0.0 {
            raster.blend([early, late], share);
        }
        raster
    }

    /// The snapshot whose tolls `step` pays.
    pub fn tolled(&self, layout: &MarchLayout, step: usize) -> usize {
        let ticks = layout.ticks_at(step) + 0.5 * layout.schedule.step;
        if self.rings.is_empty() { 0 } else { around(ticks / self.interval + 0.5, self.snapshots.len()).0[0] }
    }

    /// At each node, the toll of each ring by one snapshot.
    pub fn tolls(&self, layout: &MarchLayout, snapshot: usize) -> Vec<Toll> {
        let (grid, rings, rasters) = (&layout.lattice.grid, self.rings.len(), &self.snapshots[snapshot]);
        let mut tolls = vec![[0.0; 2]; layout.len() * rings];
        let nodes = tolls.par_chunks_mut(rings.max(1)).enumerate().with_min_len(512);
        nodes.filter(|(node, _)| layout.schedule.visits(*node)).for_each(|(node, tolls)| {
            let index = grid.index(node).map(|index| index as f32);
            let rates = |raster: &Raster| {
                let [nominal, manoeuvre, ..] =
                    if grid.dimensions() == 2 { raster.at::<2>(index) } else { raster.at::<3>(index) };
                [nominal.exp(), manoeuvre.exp()]
            };
            let at_rest = rates(&rasters[0]);
            for (toll, ring) in tolls.iter_mut().zip(rasters[1..].iter().map(rates)) {
                *toll = [0, 1].map(|part| layout.schedule.step * (ring[part] - at_rest[part]).max(0.0));
            }
        });
        tolls
    }
}

/// `rasters`, with the run in made on the ring that costs least for the distance, of those that can stem a current of
/// the strength `stemmed`.
fn with_run_in(mut rasters: Vec<Raster>, rings: &[f32], stemmed: f32) -> Vec<Raster> {
    let (drift, swims) = rasters.split_at_mut(1);
    for (node, own) in drift[0].values_mut().iter_mut().enumerate() {
        let by_distance = swims
            .iter()
            .zip(rings)
            .filter(|(_, throttle)| **throttle >= stemmed)
            .map(|(swim, throttle)| swim.values[node].map(|rate| rate - throttle.ln()));
        if let Some(least) = by_distance.min_by(|a, b| a[0].total_cmp(&b[0])) {
            own[2..].copy_from_slice(&least[..2]);
        }
    }
    rasters
}
