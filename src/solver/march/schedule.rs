//! Which strips each step updates.

use super::lens::{Bounds, GHOST_STEPS, Lens, late_margin};
use super::tables::STRIP;
use crate::solver::far::KNOWN;
use std::ops::Range;
use std::sync::Arc;

pub(crate) struct Schedule {
    /// The ticks to go at the last step; `None` if the march runs until its values settle.
    pub deadline: Option<f32>,
    /// The number of steps, or the most allowed.
    pub steps: usize,
    /// The ticks in one step.
    pub step: f32,
    /// The steps during which each strip is on.
    spans: Vec<Range<u32>>,
    /// The strips that are on in each step. With no deadline, the last list serves all later steps.
    lists: Vec<Arc<[u32]>>,
    /// The nodes in each list that a route can visit.
    live: Vec<u64>,
}

impl Schedule {
    pub fn to_deadline(lens: &Lens, step: f32, deadline: f32) -> Self {
        // The first step must come early enough to give the nodes that arrive in it their ghosts.
        let steps = (deadline / step + 0.5).ceil().max(1.0) as usize + 1;
        let step_at = |ticks: f32| (steps - 1) as f32 - (deadline - ticks) / step;
        let span = |&Bounds { to_go, elapsed, .. }: &Bounds| {
            let first = step_at(to_go - GHOST_STEPS * step).ceil().max(0.0);
            let last = step_at(deadline - elapsed + late_margin(elapsed, step)).floor();
            if first <= last { first as u32..(last as u32 + 1).min(steps as u32) } else { 0..0 }
        };
        Self::new(lens, Some(deadline), step, steps, lens.0.iter().map(span).collect(), steps)
    }

    /// Strips come on as the values reach them, and stay on.
    pub fn until_settled(lens: &Lens, step: f32, most_steps: usize) -> Self {
        let span = |bounds: &Bounds| (bounds.to_go / step - GHOST_STEPS) as u32..most_steps as u32;
        let spans: Vec<_> = lens.0.iter().map(span).map(|span| if span.is_empty() { 0..0 } else { span }).collect();
        let lists = spans.iter().map(|span| span.start as usize).max().unwrap_or(0) + 1;
        Self::new(lens, None, step, most_steps, spans, lists)
    }

    fn new(lens: &Lens, deadline: Option<f32>, step: f32, steps: usize, spans: Vec<Range<u32>>, count: usize) -> Self {
        let (mut lists, mut live) = (vec![Vec::new(); count], vec![0; count]);
        for (strip, (span, bounds)) in spans.iter().zip(&lens.0).enumerate() {
            for step in span.start as usize..count.min(span.end as usize) {
                lists[step].push(strip as u32);
                live[step] += u64::from(bounds.live);
            }
        }
        Self { deadline, steps, step, spans, lists: lists.into_iter().map(Arc::from).collect(), live }
    }

    /// `steps`, or earlier ones that update the same strips.
    pub fn same_as(&self, steps: Range<usize>) -> Range<usize> {
        if steps.start < self.lists.len() { steps } else { self.lists.len() - 1..self.lists.len() }
    }

    pub fn live_nodes(&self, step: usize) -> u64 {
        self.live[self.same_as(step..step + 1).start]
    }

    /// The fractional step at which the time to go is `ticks`.
    pub fn step_at(&self, ticks: f32) -> f32 {
        (self.steps - 1) as f32 - self.deadline.map_or(0.0, |deadline| (deadline - ticks) / self.step)
    }

    /// The most ticks that may remain after the swim of `step`.
    pub fn allowance(&self, step: usize) -> f32 {
        self.deadline.map_or(0.5 * KNOWN, |deadline| deadline - (self.steps as f32 - step as f32) * self.step)
    }

    #[inline(always)]
    pub fn updates(&self, node: usize, step: u32) -> bool {
        self.spans[node / STRIP].contains(&step)
    }

    /// Whether any step updates `node`.
    pub fn visits(&self, node: usize) -> bool {
        !self.spans[node / STRIP].is_empty()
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
