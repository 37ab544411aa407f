//! Paths through the march's values: the best one, and one for each other basin that nearly ties with it.
//!
//! The grid's error can rank two basins wrongly, so probes hold a fixed heading for a few steps and then follow
//! the values again. A probe that goes on parting from the others after its release has found another basin.

use super::descend::{descend, hurry_through};
use super::seed::{Origin, Seed};
use super::tuning::TUNING;
use crate::model::space::{Point, lerp, neighbour_steps, norm};
use crate::route::basin::Outline;
use crate::route::path::Path;
use crate::route::world::World;
use crate::solver::far::{FAR, KNOWN};
use crate::solver::march::layout::MarchLayout;
use crate::solver::march::streamline::{Parcel, Stream};
use crate::solver::march::terrain::DRY;
use crate::solver::march::track::{ARRIVED, Track, Trail};
use bytemuck::Zeroable;
use std::ops::Range;

/// By how many steps the grid may misjudge the time that a basin needs, on a route of `moves` moves.
fn doubtful_steps(moves: f32) -> f32 {
    (TUNING.time_error as f32 * moves).ceil()
}

/// The steps that a march must take beyond its deadline, for the latest of the probes.
pub(crate) fn spare_steps(moves: f32) -> f32 {
    let [.., latest] = TUNING.lateness;
    (latest * doubtful_steps(moves)).floor()
}

/// The tracks that answer one deadline.
pub(crate) struct Launch {
    /// The tracks whose first values make up the grid's value, from this one on, with their weights.
    first: usize,
    weights: Vec<f32>,
    /// The track that follows the best control throughout, then the probes.
    followers: Range<usize>,
}

impl Launch {
    /// Whether the best track reached the target.
    pub fn arrives(&self, trails: &[Trail]) -> bool {
        trails[self.followers.start].track.state == ARRIVED
    }
}

pub(crate) struct Backtrack<'a> {
    pub start: Point,
    world: &'a World,
    layout: &'a MarchLayout,
    stream: Stream<'a>,
    /// The node that the start is tied to, and where the start has drifted to when the first swim begins.
    anchor: usize,
    origin: Parcel,
}

impl<'a> Backtrack<'a> {
    /// `None` if the grid has no node that serves the start.
    pub fn new(world: &'a World, layout: &'a MarchLayout, start: Point) -> Option<Self> {
        let (lattice, grid) = (&layout.lattice, &layout.lattice.grid);
        let ground = layout.ground(layout.schedule.steps - 1);
        let is_usable = |node: usize| layout.times.is_known(node) && ground[node] & DRY == 0;
        let (anchor, offset) = lattice.anchor(&world.walls, start, is_usable)?;
        let stream = Stream { grid, ground, sea: &layout.sea.snapshots[0], pace: lattice.paces[grid.index(anchor)[1]] };
        let origin = stream
            .half_drifted(Parcel::new(anchor, grid.index(anchor).map(|i| i as f32), offset), layout.schedule.step);
        Some(Self { start, world, layout, stream, anchor, origin })
    }

    /// Adds to `tracks` those for a deadline of `ticks`, or for none, when the fastest route takes about `fastest`.
    /// `lane` is that of the variance when the first swim begins.
    pub fn launch(&self, ticks: Option<f32>, fastest: f32, lane: f32, probes: bool, tracks: &mut Vec<Track>) -> Launch {
        let (schedule, last) = (&self.layout.schedule, (self.layout.most_moves() - 1) as f32);
        let step = ticks.map_or(last, |ticks| (schedule.step_at(ticks).clamp(0.0, last) * 1e3).round() / 1e3);
        let [impatient @ .., patient] = TUNING.patience;
        let patience = ticks.map_or((patient * schedule.steps as f32) as u32, |_| u32::MAX);
        let track = |node: usize, due: f32| Track {
            node: node as u32,
            lane,
            due: due as u32,
            patience,
            climb_carry: 0.5,
            ..Track::zeroed()
        };
        let (first, mut weights) = (tracks.len(), Vec::new());
        for (due, share) in
            [(step.floor(), 1.0 - step.fract()), (step.ceil(), step.fract())].into_iter().filter(|due| due.1 > 0.0)
        {
            self.stream.spot(&self.origin).for_each_corner(self.stream.grid, |node, weight| {
                tracks.push(track(node, due));
                weights.push(share * weight);
            });
        }
        let best = Track { drift_carry: self.origin.offset, ..track(self.origin.node, step.round()) };
        let (followers, doubt) = (tracks.len(), doubtful_steps(fastest / schedule.step));
        let rivals =
            TUNING.lateness.map(|times| Track { due: (step.round() + times * doubt).clamp(0.0, last) as u32, ..best });
        let impatient = impatient.map(|share| Track { patience: (share * schedule.steps as f32) as u32, ..best });
        tracks.push(best);
        tracks.extend(if ticks.is_some() { &rivals[..] } else { &impatient });
        if !probes {
            return Launch { first, weights, followers: followers..tracks.len() };
        }
        let (moves, dimensions) =
            (ticks.unwrap_or(FAR).min(1.5 * fastest) / schedule.step, self.stream.grid.dimensions());
        // The axes and the diagonals: 8 headings in two dimensions, 14 in three.
        let headings = || {
            neighbour_steps(dimensions).filter(|step| [1.0, dimensions as f64].contains(&norm(*step).powi(2).round()))
        };
        for ((after, within), length) in
            TUNING.probe_starts.into_iter().flat_map(|start| TUNING.probe_lengths.map(|length| (start, length)))
        {
            let (hold_after, hold_within, held) =
                ((after * moves) as u32, (within * fastest).min(FAR), (length * moves).ceil() as u32);
            tracks.extend(headings().map(|step| Track {
                hold_after,
                hold_within,
                held,
                heading: step.map(|c| c as f32),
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

    /// How many times higher the value is if the grid has misjudged the time that the best basin needs.
    pub fn cliff(&self, launch: &Launch, trails: &[Trail]) -> f64 {
        let [best, earlier] = [0, 1].map(|rival| f64::from(trails[launch.followers.start + rival].track.value));
        if earlier < f64::from(KNOWN) && best > 0.0 { (earlier / best).max(1.0) } else { 1.0 }
    }

    /// One path per basin.
    pub fn seeds(&self, launch: &Launch, trails: &[Trail]) -> Vec<Seed> {
        let trails = &trails[launch.followers.clone()];
        let mut probes: Vec<&Trail> = trails[1..].iter().filter(|trail| trail.track.state == ARRIVED).collect();
        probes.sort_by(|a, b| a.track.regret.total_cmp(&b.track.regret));
        let blur = TUNING.jitter * self.stream.grid.cell / self.world.problem.domain.diagonal();
        let mut basins = vec![(&trails[0], self.outline(&trails[0]))];
        let (regret, mut valley) =
            (|track: &Track| f64::from(track.regret / track.value.max(f32::MIN_POSITIVE)), Vec::new());
        for probe in probes {
            if basins.len() == TUNING.basins {
                break;
            }
            let outline = self.outline(probe);
            let released = outline.from(probe.track.released as usize);
            let parts_from = |(_, other): &(&Trail, Outline)| {
                let at_release = match probe.track.released {
                    0 => 1.25 * TUNING.time_error,
                    _ => released.head().separation(other, self.world, f64::INFINITY),
                };
                released.separation(other, self.world, blur) > TUNING.parting * at_release + blur
            };
            if basins.iter().all(parts_from) {
                basins.push((probe, outline));
            } else if regret(&probe.track) <= TUNING.time_error {
                valley.push((probe, outline));
            }
        }
        for _ in 0..TUNING.strays {
            let novelty = |(_, own): &(&Trail, Outline)| {
                basins
                    .iter()
                    .map(|(_, other)| own.separation(other, self.world, f64::INFINITY))
                    .fold(f64::INFINITY, f64::min)
            };
            let farthest = valley.iter().map(novelty).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            basins.extend(farthest.filter(|(_, novelty)| *novelty > blur).map(|(place, _)| valley.swap_remove(place)));
        }
        let seed = |(number, (trail, _)): (usize, (&Trail, Outline))| {
            let origin = if number == 0 { Origin::Track } else { Origin::Probe };
            Some(Seed::new(origin, self.path(trail)?, regret(&trail.track)))
        };
        basins.into_iter().enumerate().filter_map(seed).collect()
    }

    fn outline(&self, trail: &Trail) -> Outline {
        let (grid, frame) = (self.stream.grid, &self.world.walls.frame);
        let step = f64::from(self.layout.schedule.step) * grid.cell / self.world.problem.domain.diagonal();
        let nodes = std::iter::once(self.origin.node).chain(trail.nodes.iter().map(|[_, drifted]| *drifted as usize));
        // The polish tries every depth along a seed, so tracks that differ only in that are one. The least time
        // turns on each layer of the current, and its seeds are cheap.
        let level = if self.layout.climb() > 0.0 && self.layout.lanes() > 0 && self.world.problem.obstacles.is_empty() {
            grid.strides[2]
        } else {
            grid.len()
        };
        let nodes = nodes.map(|node| node % level);
        Outline::new(
            self.world,
            nodes.enumerate().map(|(moves, node)| (frame.enter(grid.position(node)), moves as f64 * step)),
        )
    }

    /// A trail as a timed path whose legs are clear, finished by the fastest way if it stopped short.
    fn path(&self, trail: &Trail) -> Option<Path> {
        let (MarchLayout { design, .. }, walls) = (self.layout, &self.world.walls);
        let (lattice, grid) = (&*design.lattice, &design.lattice.grid);
        let duration = f64::from(design.schedule.step) * lattice.tick;
        let mut path = Path::starting_at(self.start);
        // A node that the path's last point can see.
        let mut anchor = self.anchor;
        for (number, &[swum, drifted]) in trail.nodes.iter().enumerate() {
            let (swum, last, times) =
                (swum as usize, path.x[path.x.len() - 1], [path.transit(), path.transit() + duration]);
            // The vehicle is really half way through the drift when a step ends.
            let middle = lerp(grid.position(swum), grid.position(drifted as usize), 0.5);
            let is_final = number + 1 == trail.nodes.len();
            let can_drift =
                (design.marches_time() || !is_final) && walls.is_clear_at(grid.position(swum), middle, [times[1]; 2]);
            let end = if can_drift { middle } else { grid.position(swum) };
            if walls.is_clear_at(last, end, times) {
                path.push(duration, end);
            } else {
                let ground =
                    self.layout.ground(trail.track.due.wrapping_add((trail.nodes.len() - number) as u32) as usize);
                let chain = lattice.chain(anchor, swum, |node| ground[node] & DRY == 0)?;
                let share = duration / (chain.len() + 1) as f64;
                chain.into_iter().map(|node| grid.position(node)).chain([end]).for_each(|x| path.push(share, x));
            }
            anchor = swum;
        }
        let (problem, last) = (&self.world.problem, path.x[path.x.len() - 1]);
        let landing = problem.domain.clamp(problem.target.nearest(&problem.domain, last));
        let lands = design.marches_time() && trail.track.state == ARRIVED && walls.is_clear(last, landing);
        hurry_through(&mut path, problem, if lands { vec![landing] } else { descend(lattice, &design.times, anchor)? });
        Some(path)
    }
}
