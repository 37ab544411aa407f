//! Paths through the march's values: the best one, and one for each other basin that nearly ties with it.
//!
//! The grid's error can rank two basins wrongly, so probes hold a fixed heading for a few steps and then follow
//! the values again. A probe that goes on parting from the best track after its release has found another basin.

use super::descend::{descend, hurry_through};
use super::path::Path;
use crate::model::space::{Point, lerp, nearest_share, norm, sub};
use crate::solver::eikonal::Times;
use crate::solver::kernels::KNOWN;
use crate::solver::lattice::{Lattice, Spot};
use crate::solver::march::streamline::Parcel;
use crate::solver::march::track::{ARRIVED, Track};
use crate::solver::march::{March, Trail};
use bytemuck::Zeroable;
use std::ops::Range;

/// When probes begin and how long they are held, as shares of the moves that a route makes.
const PROBE_STARTS: [f32; 4] = [0.0, 0.2, 0.4, 0.6];
const PROBE_LENGTHS: [f32; 2] = [0.07, 0.18];
const MOST_BASINS: usize = 4;

/// By how many steps the grid may misjudge the time that a basin needs, on a route of `moves` moves.
///
/// Tracks also run at deadlines that much earlier and later, to catch a basin that only just can or cannot be flown.
pub(crate) fn doubtful_steps(moves: f32) -> f32 {
    (0.02 * moves).ceil()
}

/// The tracks that answer one deadline.
pub(crate) struct Launch {
    /// The tracks whose first values make up the grid's value, from this one on, with their weights.
    first: usize,
    weights: Vec<f32>,
    /// The track that follows the best control throughout, then the probes.
    followers: Range<usize>,
}

pub(crate) struct Backtrack<'a> {
    pub lattice: &'a Lattice,
    pub to_target: &'a Times,
    /// The time in one step.
    pub step_time: f64,
    /// Where the start has drifted to when the first swim begins, and the lane of its variance by then.
    pub origin: Parcel,
    pub lane: f32,
}

impl Backtrack<'_> {
    /// Adds to `tracks` those for a deadline of `ticks`, or for none, when the fastest route takes `fastest`.
    pub fn launch(&self, march: &March, ticks: Option<f32>, fastest: f32, tracks: &mut Vec<Track>) -> Launch {
        let last = (march.schedule.steps - 1) as f32;
        let step = ticks.map_or(last, |ticks| march.schedule.step_at(ticks).clamp(0.0, last));
        let track =
            |node: usize, due: f32| Track { node: node as u32, lane: self.lane, due: due as u32, ..Track::zeroed() };
        let (first, mut weights) = (tracks.len(), Vec::new());
        let spot: Spot = self.origin.spot(self.lattice);
        for (due, share) in [(step.floor(), 1.0 - step.fract()), (step.ceil(), step.fract())] {
            for (node, weight) in spot.corners(&self.lattice.grid).filter(|_| share > 0.0) {
                tracks.push(track(node, due));
                weights.push(share * weight);
            }
        }
        let best = Track { drift_carry: self.origin.offset, ..track(self.origin.node, step.round()) };
        let followers = tracks.len();
        tracks.push(best);
        let moves = ticks.unwrap_or(f32::MAX).min(1.5 * fastest) / march.tables.step;
        let doubt = doubtful_steps(fastest / march.tables.step);
        let rivals =
            [step.round() - doubt, step.round() + doubt].map(|due| Track { due: due.clamp(0.0, last) as u32, ..best });
        tracks.extend(rivals.into_iter().filter(|_| ticks.is_some()));
        for (start, length) in PROBE_STARTS.into_iter().flat_map(|start| PROBE_LENGTHS.map(|length| (start, length))) {
            let hold = (start * moves) as u32;
            let release = hold + (length * moves).ceil() as u32;
            tracks.extend(headings(self.lattice.grid.dimensions()).map(|heading| Track {
                hold,
                release,
                heading,
                ..best
            }));
        }
        Launch { first, weights, followers: followers..tracks.len() }
    }

    /// The value where the first swim begins, if the march reached it.
    pub fn value(&self, launch: &Launch, trails: &[Trail]) -> Option<f64> {
        let known = trails[launch.first..].iter().zip(&launch.weights).filter(|(trail, _)| trail.track.value < KNOWN);
        let (sum, total) = known.fold((0.0, 0.0), |(sum, total), (trail, w)| (sum + w * trail.track.value, total + w));
        (total > 0.0).then(|| f64::from(sum / total))
    }

    /// One path per basin, best first.
    pub fn seeds(&self, launch: &Launch, trails: &[Trail]) -> Vec<Path> {
        let trails = &trails[launch.followers.clone()];
        let mut probes: Vec<&Trail> = trails[1..].iter().filter(|trail| trail.track.state == ARRIVED).collect();
        probes.sort_by(|a, b| a.track.regret.total_cmp(&b.track.regret));
        let mut basins = vec![(&trails[0], self.outline(&trails[0]))];
        for probe in probes {
            let outline = self.outline(probe);
            if basins.len() < MOST_BASINS && basins.iter().all(|(_, other)| self.parts_from(probe, &outline, other)) {
                basins.push((probe, outline));
            }
        }
        basins.into_iter().filter_map(|(trail, _)| self.path(trail)).collect()
    }

    /// A trail's fractional indices, from the origin on.
    fn outline(&self, trail: &Trail) -> Vec<Point> {
        let nodes = std::iter::once(self.origin.node).chain(trail.nodes.iter().map(|[_, drifted]| *drifted as usize));
        nodes.map(|node| self.lattice.grid.index(node).map(|i| i as f64)).collect()
    }

    /// Whether `probe`, once released, gets farther from `other` than it was, or has a wall between them.
    fn parts_from(&self, probe: &Trail, outline: &[Point], other: &[Point]) -> bool {
        /// Cells by which two tracks in one basin may differ, as each is rounded to nodes.
        const JITTER: f64 = 2.5;
        let nearest = |point: Point| {
            let on_leg = |ends: &[Point]| lerp(ends[0], ends[1], nearest_share(ends[0], ends[1], point));
            let gaps = other.windows(2).map(on_leg).map(|near| (norm(sub(near, point)), near));
            gaps.fold((norm(sub(other[0], point)), other[0]), |best, gap| if gap.0 < best.0 { gap } else { best })
        };
        let released = &outline[(probe.track.release as usize).min(outline.len() - 1)..];
        let grid = &self.lattice.grid;
        // A track at another deadline differs a little from the start, even in the same basin.
        let at_release = if probe.track.release == 0 { 0.04 * grid.nodes() as f64 } else { nearest(released[0]).0 };
        released.iter().step_by(released.len().div_ceil(24)).any(|&point| {
            let (gap, near) = nearest(point);
            gap > 1.15 * at_release + JITTER
                || (gap > JITTER
                    && !self.to_target.goal.walls.is_clear(grid.position_at(point), grid.position_at(near)))
        })
    }

    /// A trail as a timed path whose legs are clear, finished by the fastest way if it stopped short.
    fn path(&self, trail: &Trail) -> Option<Path> {
        let (lattice, goal) = (self.lattice, &self.to_target.goal);
        let (grid, walls) = (&lattice.grid, &goal.walls);
        let mut path = Path::starting_at(goal.problem.start);
        // A node that the path's last point can see.
        let mut anchor = lattice.anchor(walls, goal.problem.start, |node| self.to_target.is_known(node))?.0;
        for (number, &[swum, drifted]) in trail.nodes.iter().enumerate() {
            let (swum, last) = (swum as usize, path.x[path.x.len() - 1]);
            // The vehicle is really half way through the drift when a step ends.
            let middle = lerp(grid.position(swum), grid.position(drifted as usize), 0.5);
            let is_final = number + 1 == trail.nodes.len();
            let end =
                if !is_final && walls.is_clear(grid.position(swum), middle) { middle } else { grid.position(swum) };
            if !walls.is_clear(last, end) {
                let chain = lattice.chain(anchor, swum)?;
                let duration = self.step_time / (chain.len() + 1) as f64;
                chain.into_iter().for_each(|node| path.push(duration, grid.position(node)));
                path.push(duration, end);
            } else {
                path.push(self.step_time, end);
            }
            anchor = swum;
        }
        hurry_through(&mut path, self.to_target, descend(lattice, self.to_target, anchor)?);
        Some(path)
    }
}

/// The axes and the diagonals: 8 headings in two dimensions, 14 in three.
fn headings(dimensions: usize) -> impl Iterator<Item = [f32; 3]> {
    (0..3usize.pow(dimensions as u32)).filter_map(move |code| {
        let heading: [f32; 3] =
            std::array::from_fn(|k| if k < dimensions { (code / 3usize.pow(k as u32) % 3) as f32 - 1.0 } else { 0.0 });
        let axes = heading.iter().filter(|&&c| c != 0.0).count();
        (axes == 1 || axes == dimensions).then_some(heading)
    })
}
