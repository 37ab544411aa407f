//! The backward HJB march over position and variance: semi-Lagrangian (Falcone and Ferretti 2014), split as by Strang
//! (1968), first order.
//!
//! Each step is a *swim* through still water, which takes the least value within the vehicle's reach, and a
//! *drift* with the current, which also pays the leakage and lowers the variance. The swim's stencil is the same at
//! every node and for every variance, so it vectorises; the drift is one interpolation. With no deadline the
//! same step is repeated until the values settle.
//!
//! Where there are no eikonal times, because the sea moves or the vehicle climbs apart from swimming, the least time
//! to go rides along through the same steps. With no variances at all, that is the whole march.

pub(crate) mod fairest;
mod history;
pub(crate) mod layout;
pub(crate) mod lens;
pub(crate) mod marcher;
pub(crate) mod pass;
pub(crate) mod raster;
pub(crate) mod rates;
pub(crate) mod schedule;
pub(crate) mod sea;
pub(crate) mod stencil;
pub(crate) mod streamline;
pub(crate) mod tables;
pub(crate) mod terrain;
pub(crate) mod track;
pub(crate) mod variance;

use super::meter::Meter;
use crate::{Result, Settings};
use history::History;
use layout::{Array, MarchLayout};
use marcher::{Kernel, Marcher};
use rates::Rates;
use std::sync::Arc;
use std::time::Instant;
use track::{Track, Trail};

/// With no deadline, whether the values have settled is asked after every so many steps.
const STEPS_PER_CHECK: usize = 8;
/// A history of more bytes than this is kept half at a time.
const LEAN_HISTORY: usize = 160 << 20;

/// A march that is ready to run, as often as the leakage rates change.
pub(crate) struct March {
    pub layout: Arc<MarchLayout>,
    pub marcher: Box<dyn Marcher>,
    room: usize,
    has_fronts: bool,
}

/// Is shown the march after each step of its first pass, and told whether that was the last.
pub(crate) type Watcher<'a> = &'a mut dyn FnMut(&mut dyn Marcher, usize, bool) -> Result<()>;

impl March {
    /// `room` is the most bytes that the history should take. `open` takes the march onto a device.
    pub fn new(
        layout: MarchLayout,
        room: usize,
        open: impl FnOnce(Arc<MarchLayout>, usize) -> Result<Box<dyn Marcher>>,
    ) -> Result<Self> {
        let logged = 0..if layout.schedule.deadline.is_some() { layout.schedule.steps } else { 0 };
        let widest = logged.clone().map(|step| history::log_bytes(&layout, step..step + 1)).max().unwrap_or(0);
        let whole = history::log_bytes(&layout, logged);
        let (room, layout) = (room.min(LEAN_HISTORY.max(whole / 2 + widest)).max(widest).min(whole), Arc::new(layout));
        Ok(Self { marcher: open(layout.clone(), room)?, layout, room, has_fronts: false })
    }

    /// In a steady sea, this also builds the tables.
    pub fn set_rates(&mut self, rates: &Arc<Rates>) -> Result<()> {
        let (marcher, every) = (self.marcher.as_mut(), 0..self.layout.schedule.steps);
        marcher.set_rates(rates.clone())?;
        if self.layout.marches_time() {
            return Ok(());
        }
        if std::mem::replace(&mut self.has_fronts, true) {
            return marcher.run(Kernel::Survey, every);
        }
        [Array::Ahead, Array::ToGo].into_iter().try_for_each(|array| marcher.reset(array))?;
        [Kernel::Survey, Kernel::Front].into_iter().try_for_each(|kernel| marcher.run(kernel, every.clone()))
    }

    /// Marches, and follows `tracks` through the values.
    ///
    /// The first pass is counted and timed as the march. Steps that are run again belong to the backtrack.
    pub fn run(&mut self, tracks: &[Track], watch: Watcher, meter: &Meter, settings: &Settings) -> Result<Vec<Trail>> {
        let (layout, schedule, marcher) = (&*self.layout, &self.layout.schedule, self.marcher.as_mut());
        let (stage, variances) = layout.variance.as_ref().map_or(("eikonal", 0), |axis| ("march", axis.nodes as u64));
        let (mut began, has_ended) = (Instant::now(), std::cell::Cell::new(false));
        let mut stepped = |marcher: &mut dyn Marcher, step: usize| {
            let done = (step + 1) as f64 / schedule.steps as f64;
            if has_ended.get() {
                return settings.advance("backtrack", done);
            }
            let may_have_settled = schedule.deadline.is_none() && (step + 1).is_multiple_of(STEPS_PER_CHECK);
            has_ended.set(step + 1 == schedule.steps || (may_have_settled && marcher.is_settled(step)?));
            meter.count(|work| match variances {
                0 => work.eikonal_updates += schedule.live_nodes(step),
                _ => {
                    work.march_updates += schedule.live_nodes(step) * variances;
                    (work.march_steps, work.marches) =
                        (work.march_steps + 1, work.marches + u64::from(has_ended.get()));
                }
            });
            if has_ended.get() {
                marcher.finish()?;
                meter.charge(stage, std::mem::replace(&mut began, Instant::now()).elapsed().as_secs_f64());
            }
            watch(marcher, step, has_ended.get())?;
            settings.advance(stage, if has_ended.get() { 1.0 } else { done })
        };
        marcher.rewind(layout)?;
        marcher.launch(tracks)?;
        if schedule.deadline.is_some() && !tracks.is_empty() {
            History { marcher, layout, stepped: &mut stepped }.unwind(0..schedule.steps, self.room)?;
        } else {
            for step in (0..schedule.steps).take_while(|_| !has_ended.get()) {
                marcher.step(layout, step)?;
                stepped(marcher, step)?;
            }
            (0..layout.most_moves()).rev().try_for_each(|step| marcher.trace(step))?;
        }
        let (tracks, nodes) = marcher.collect()?;
        meter.charge("backtrack", began.elapsed().as_secs_f64());
        let trail =
            |(track, nodes): (Track, &[[u32; 2]])| Trail { track, nodes: nodes[..track.moves as usize].to_vec() };
        Ok(tracks.into_iter().zip(nodes.chunks(layout.most_moves())).map(trail).collect())
    }
}
