//! The backward HJB march over position and variance: semi-Lagrangian, Strang split, first order.
//!
//! Each step is a *swim* through still water, which takes the least value within the vehicle's reach, and a
//! *drift* with the current, which also pays the leakage and lowers the variance. The swim's stencil is the same at
//! every node and for every variance, so it vectorises; the drift is one interpolation. With no deadline the
//! same step is repeated until the values settle.

mod history;
pub(crate) mod schedule;
pub(crate) mod stencil;
pub(crate) mod streamline;
pub(crate) mod tables;
pub(crate) mod track;
pub(crate) mod variance;

use super::kernels::{Device, Field, KNOWN, Marcher};
use super::meter::Meter;
use crate::{Result, Settings};
use history::{History, Observer};
use schedule::Schedule;
use std::sync::Arc;
use std::time::Instant;
use tables::Tables;
use track::Track;

/// With no deadline, whether the values have settled is asked after every so many steps.
const STEPS_PER_CHECK: usize = 16;

/// A march that is ready to run, as often as the step costs change.
pub(crate) struct March {
    pub tables: Arc<Tables>,
    pub schedule: Arc<Schedule>,
    pub marcher: Box<dyn Marcher>,
    room: usize,
}

/// A track when it has stopped, with its nodes after each swim and each drift.
pub(crate) struct Trail {
    pub track: Track,
    pub nodes: Vec<[u32; 2]>,
}

/// What a march leaves behind.
pub(crate) struct Marched {
    pub trails: Vec<Trail>,
    /// The value at each node and lane, if they were asked for.
    pub values: Option<Vec<f32>>,
}

impl March {
    /// `room` is the most bytes that the history may take; it must hold at least one whole field.
    pub fn new(device: &dyn Device, tables: Tables, schedule: Schedule, room: usize) -> Result<Self> {
        let logged = if schedule.deadline.is_some() { schedule.steps } else { 0 };
        let room = room.min(history::log_bytes(&schedule, tables.variance.lanes, 0..logged));
        let (tables, schedule) = (Arc::new(tables), Arc::new(schedule));
        Ok(Self { marcher: device.marcher(tables.clone(), schedule.clone(), room)?, tables, schedule, room })
    }

    /// Marches with the layers mixed by `weights`, and follows `tracks` through the values.
    pub fn run(
        &mut self,
        weights: &[f32],
        tracks: &[Track],
        keeps_values: bool,
        meter: &Meter,
        settings: &Settings,
    ) -> Result<Marched> {
        let (schedule, lanes) = (&*self.schedule, self.tables.variance.lanes);
        let marcher = self.marcher.as_mut();
        let mut clock = Clock {
            tables: &self.tables,
            schedule,
            meter,
            settings,
            began: Instant::now(),
            marched: false,
            keeps_values,
            values: None,
        };
        marcher.mix(weights)?;
        marcher.reset()?;
        marcher.launch(tracks)?;
        if schedule.deadline.is_some() {
            History { marcher, schedule, lanes, observer: &mut clock }.unwind(0..schedule.steps, self.room)?;
        } else {
            for step in 0..schedule.steps {
                marcher.step(step)?;
                clock.stepped(marcher, step)?;
                if !clock.marched && (step + 1) % STEPS_PER_CHECK == 0 && marcher.is_settled()? {
                    clock.end_march(marcher)?;
                    break;
                }
            }
            (0..schedule.steps).rev().try_for_each(|step| marcher.trace(step))?;
        }
        let (tracks, nodes) = marcher.collect()?;
        meter.charge("backtrack", clock.began.elapsed().as_secs_f64());
        let trail =
            |(track, nodes): (Track, &[[u32; 2]])| Trail { track, nodes: nodes[..track.moves as usize].to_vec() };
        Ok(Marched {
            trails: tracks.into_iter().zip(nodes.chunks(schedule.steps)).map(trail).collect(),
            values: clock.values,
        })
    }
}

/// Counts and times the first pass as the march. Steps that are run again belong to the backtrack.
struct Clock<'a> {
    tables: &'a Tables,
    schedule: &'a Schedule,
    meter: &'a Meter,
    settings: &'a Settings,
    began: Instant,
    marched: bool,
    keeps_values: bool,
    values: Option<Vec<f32>>,
}

impl Clock<'_> {
    fn end_march(&mut self, marcher: &mut dyn Marcher) -> Result<()> {
        marcher.finish()?;
        self.meter.charge("march", self.began.elapsed().as_secs_f64());
        self.meter.count(|work| work.marches += 1);
        (self.began, self.marched) = (Instant::now(), true);
        if self.keeps_values {
            // The true value lies half a drift from each field.
            let mut values = marcher.read(Field::BeforeSwim)?;
            for (value, drifted) in values.iter_mut().zip(marcher.read(Field::BeforeDrift)?) {
                *value = Some(value.midpoint(drifted)).filter(|mean| *mean < KNOWN).unwrap_or(f32::INFINITY);
            }
            self.values = Some(values);
        }
        Ok(())
    }
}

impl Observer for Clock<'_> {
    fn stepped(&mut self, marcher: &mut dyn Marcher, step: usize) -> Result<()> {
        let done = (step + 1) as f64 / self.schedule.steps as f64;
        if self.marched {
            return self.settings.advance("backtrack", done);
        }
        let strips = self.schedule.strips(step..step + 1);
        let nodes: u64 = strips.iter().map(|&strip| u64::from(self.tables.live_nodes[strip as usize])).sum();
        self.meter.count(|work| {
            work.march_steps += 1;
            work.march_updates += nodes * self.tables.variance.nodes as u64;
        });
        if step + 1 == self.schedule.steps {
            self.end_march(marcher)?;
        }
        self.settings.advance("march", done)
    }
}
