//! Visiting the march's steps in reverse, within a memory budget.
//!
//! Each step logs the values that it overwrites, so it can be undone exactly. When the logs do not fit,
//! the march is run again from checkpoints, a stretch at a time. The tracks are the same either way.

use super::schedule::Schedule;
use super::tables::STRIP;
use crate::Result;
use crate::solver::kernels::{Field, Marcher};
use std::ops::Range;

/// With more stretches than this, a checkpoint half way saves more marching than it costs.
const FEW_STRETCHES: usize = 4;

/// What is told of the work as it goes.
pub(super) trait Observer {
    fn stepped(&mut self, marcher: &mut dyn Marcher, step: usize) -> Result<()>;
}

pub(super) struct History<'a> {
    pub marcher: &'a mut dyn Marcher,
    pub schedule: &'a Schedule,
    pub lanes: usize,
    pub observer: &'a mut dyn Observer,
}

/// The bytes of one field over the strips that `steps` update.
pub(super) fn bytes(schedule: &Schedule, lanes: usize, steps: Range<usize>) -> usize {
    schedule.strips(steps).len() * STRIP * lanes * size_of::<f32>()
}

/// The bytes that it takes to log every one of `steps`.
pub(super) fn log_bytes(schedule: &Schedule, lanes: usize, steps: Range<usize>) -> usize {
    steps.map(|step| bytes(schedule, lanes, step..step + 1)).sum()
}

impl History<'_> {
    /// From the state before `steps`, marches them and traces them in reverse, in `room` bytes.
    /// Leaves the fields in no particular state.
    pub fn unwind(&mut self, mut steps: Range<usize>, room: usize) -> Result<()> {
        if self.log_bytes(steps.clone()) <= room || steps.len() == 1 {
            return self.log_and_trace(steps);
        }
        // The state before the first step needs no copy.
        let whole = steps.clone();
        let fields: &[Field] = if whole.start == 0 { &[] } else { &[Field::BeforeSwim, Field::BeforeDrift] };
        let checkpoint = 2 * bytes(self.schedule, self.lanes, whole.clone());
        let room = room - fields.len() * checkpoint / 2;
        self.checkpoint(fields, &whole)?;
        while !steps.is_empty() {
            let split = self.split(steps.clone(), room, checkpoint);
            (steps.start..split).try_for_each(|step| self.step(step))?;
            self.unwind(split..steps.end, room)?;
            steps.end = split;
            for &field in fields.iter().rev() {
                self.marcher.restore(field, whole.clone())?;
                self.marcher.pop();
            }
            if whole.start == 0 {
                self.marcher.reset()?;
            } else if !steps.is_empty() {
                self.checkpoint(fields, &whole)?;
            }
        }
        Ok(())
    }

    fn checkpoint(&mut self, fields: &[Field], steps: &Range<usize>) -> Result<()> {
        fields.iter().try_for_each(|&field| self.marcher.push(field, steps.clone()))
    }

    /// Where the last stretch of `steps` should begin.
    fn split(&self, steps: Range<usize>, room: usize, checkpoint: usize) -> usize {
        if self.log_bytes(steps.clone()) > FEW_STRETCHES * room && room >= 3 * checkpoint {
            return steps.start.midpoint(steps.end);
        }
        let mut logs = 0;
        let fits = |step: &usize| {
            logs += self.log_bytes(*step..step + 1);
            logs <= room
        };
        steps.clone().rev().take_while(fits).last().unwrap_or(steps.end - 1)
    }

    fn log_and_trace(&mut self, steps: Range<usize>) -> Result<()> {
        for step in steps.clone() {
            self.marcher.push(Field::BeforeDrift, step..step + 1)?;
            self.step(step)?;
        }
        for step in steps.rev() {
            self.marcher.restore(Field::BeforeDrift, step..step + 1)?;
            self.marcher.pop();
            self.marcher.trace(step)?;
        }
        Ok(())
    }

    fn step(&mut self, step: usize) -> Result<()> {
        self.marcher.step(step)?;
        self.observer.stepped(self.marcher, step)
    }

    fn log_bytes(&self, steps: Range<usize>) -> usize {
        log_bytes(self.schedule, self.lanes, steps)
    }
}
