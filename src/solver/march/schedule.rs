//! Which nodes each step updates: the lens of space-time that a route within the deadline can visit.

use super::tables::{STRIP, Tables};
use crate::solver::kernels::FAR;
use std::ops::Range;
use std::sync::Arc;

/// How far ahead of the front, in steps, ghost values are kept.
const GHOST_STEPS: f32 = 1.5;

/// How many ticks beyond `deadline` a route through a node may seem to take, for the node still to matter.
/// It covers the ghosts, the reach of interpolation, and the error of the first-order times from the start.
pub(crate) fn lens_margin(deadline: f32, step: f32) -> f32 {
    GHOST_STEPS * step + late_margin(deadline, step)
}

fn late_margin(elapsed: f32, step: f32) -> f32 {
    0.5 * step + 3.0 + 0.015 * elapsed
}

pub(crate) struct Schedule {
    /// The ticks to go at the last step; `None` if the march runs until its values settle.
    pub deadline: Option<f32>,
    /// The number of steps, or the most allowed.
    pub steps: usize,
    step: f32,
    /// The steps during which each strip is on.
    spans: Vec<Range<u32>>,
    /// The strips that are on in each step. With no deadline, the last list serves all later steps.
    lists: Vec<Arc<[u32]>>,
}

impl Schedule {
    pub fn to_deadline(tables: &Tables, deadline: f32) -> Self {
        let step = tables.step;
        // The first step must come early enough to give the nodes that arrive in it their ghosts.
        let steps = (deadline / step + GHOST_STEPS - 1.0).ceil().max(1.0) as usize + 1;
        let mut schedule = Self { deadline: Some(deadline), steps, step, spans: Vec::new(), lists: Vec::new() };
        let span = |(to_go, elapsed): (&f32, &f32)| {
            let first = schedule.step_at(to_go - (GHOST_STEPS + 0.5) * step).ceil().max(0.0);
            let last = schedule.step_at(deadline - elapsed + late_margin(*elapsed, step)).floor();
            (first <= last).then(|| first as u32..(last as u32 + 1).min(steps as u32))
        };
        let strips = tables.to_go.chunks(STRIP).zip(tables.elapsed.chunks(STRIP));
        let spans = strips.map(|(to_go, elapsed)| {
            let spans = to_go.iter().zip(elapsed).filter_map(span);
            spans.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0)
        });
        schedule.spans = spans.collect();
        let mut lists = vec![Vec::new(); steps];
        for (strip, span) in schedule.spans.iter().enumerate() {
            span.clone().for_each(|step| lists[step as usize].push(strip as u32));
        }
        schedule.lists = lists.into_iter().map(Arc::from).collect();
        schedule
    }

    /// Strips come on as the values reach them, and stay on.
    pub fn until_settled(tables: &Tables, most_steps: usize) -> Self {
        let reached = |to_go: &[f32]| to_go.iter().copied().fold(FAR, f32::min) / tables.step - GHOST_STEPS;
        let firsts: Vec<usize> = tables.to_go.chunks(STRIP).map(|to_go| reached(to_go) as usize).collect();
        let last = firsts.iter().copied().filter(|&first| first < most_steps).max().unwrap_or(0);
        let on =
            |step: usize| (0..).zip(&firsts).filter(|(_, first)| **first <= step).map(|(strip, _)| strip).collect();
        Self {
            deadline: None,
            steps: most_steps,
            step: tables.step,
            spans: Vec::new(),
            lists: (0..=last).map(on).collect(),
        }
    }

    /// `steps`, or earlier ones that update the same strips.
    pub fn same_as(&self, steps: Range<usize>) -> Range<usize> {
        if steps.start < self.lists.len() { steps } else { self.lists.len() - 1..self.lists.len() }
    }

    /// The fractional step at which the time to go is `ticks`.
    pub fn step_at(&self, ticks: f32) -> f32 {
        (self.steps - 1) as f32 - self.deadline.map_or(0.0, |deadline| (deadline - ticks) / self.step)
    }

    /// The most ticks that may remain after the swim of `step`.
    pub fn allowance(&self, step: usize) -> f32 {
        self.deadline.map_or(FAR, |deadline| deadline - (self.steps - step) as f32 * self.step)
    }

    /// The ticks to go when the strip that holds `node` was last updated.
    pub fn last_to_go(&self, node: usize) -> f32 {
        self.deadline.map_or(f32::INFINITY, |_| self.allowance(self.spans[node / STRIP].end as usize))
    }

    /// The strips that any of `steps` updates, in order.
    pub fn strips(&self, steps: Range<usize>) -> Arc<[u32]> {
        if steps.len() == 1 {
            return self.lists[self.same_as(steps).start].clone();
        }
        let meets = |span: &Range<u32>| (span.start as usize) < steps.end && steps.start < span.end as usize;
        (0..).zip(&self.spans).filter(|(_, span)| meets(span)).map(|(strip, _)| strip).collect()
    }
}
