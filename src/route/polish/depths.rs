//! The best depths along a draft's own track.
//!
//! A layered current has a local optimum at each of its levels, on each stretch of the way, and no set of seeds can
//! hold every combination. So the Hamiltonian is minimised over the whole column on every leg, as in Pontryagin's
//! principle, by dynamic programming (Bellman 1957) within the limit on climbing. A step of the sea floor can hide a
//! better level just beside the track, so a *lane* on either side gives access to the levels that the track lacks.

use super::draft::Draft;
use super::medium::{LEARNING, MANOEUVRE, Medium, NOMINAL, between, mean};
use crate::model::walls::Event;
use rayon::prelude::*;
use std::array::from_fn;

const LEVELS: usize = 48;
/// The lanes lie this share of the forecast's spacing from the track, and a leg in one costs this share more.
const LANE_WIDTH: f64 = 0.1;
const LANE_TOLL: f64 = 2e-3;
const LANES: usize = 3;
const TRACK: usize = 1;
/// The ways that a leg can begin or end in a lane.
const ASIDE: [[usize; 2]; 6] = [[TRACK, 0], [0, 0], [0, TRACK], [TRACK, 2], [2, 2], [2, TRACK]];

/// The cost at each level of one leg from one lane to another.
struct Passing {
    lanes: [usize; 2],
    column: [f64; LEVELS],
}

fn depth(medium: &Medium, level: usize) -> f64 {
    (2.0 * level as f64 / (LEVELS - 1) as f64 - 1.0) * medium.corner[2]
}

/// The least cost, and the level, of a leg that begins at `from` and ends within `reach` of it. It pays the mean of
/// the `column` over the levels that it passes, and then what is `to_go`.
fn best_climb(column: &[f64], to_go: &[f64], from: usize, reach: usize) -> (f64, usize) {
    let mut best = (column[from] + to_go[from], from);
    for way in [-1, 1] {
        let mut passed = column[from];
        let levels = (1..).map_while(|gone| from.checked_add_signed(way * gone).filter(|to| *to < LEVELS));
        for (count, to) in (2..).zip(levels.take(reach)) {
            passed += column[to];
            let cost = passed / f64::from(count) + to_go[to];
            best = if cost < best.0 { (cost, to) } else { best };
        }
    }
    best
}

impl Draft {
    /// The same track and times at the best depths, with a sidestep where that reaches them. `None` if the walls
    /// leave no way, or if they gain less than `tolerance` of the cost over the levels next to its own.
    pub(super) fn at_best_depths(&self, medium: &Medium, tolerance: f64) -> Option<Self> {
        let (count, spacing) = (self.legs.len(), 2.0 * medium.corner[2] / (LEVELS - 1) as f64);
        let level_of =
            |point: usize| (((self.points[point][2] + medium.corner[2]) / spacing).round() as usize).min(LEVELS - 1);
        let width = medium.world.problem.flow_resolution.map(|length| LANE_WIDTH * length);
        let places: Vec<_> = (0..=count).map(|point| self.lanes_at(medium, point, width)).collect();
        let worths = self.worths(medium);
        let passings = |leg: usize| self.passings(medium, leg, [places[leg], places[leg + 1]], worths[leg]);
        let passings: Vec<Vec<Passing>> = (0..count).into_par_iter().with_min_len(8).map(passings).collect();

        let is_free = medium.world.problem.target.is_upright;
        // The least cost from each level of the start, and each leg's choices: within `stray` levels of its own, and by
        // the first so many `ways`.
        let cheapest = |stray: usize, ways: usize| {
            let at_end = |level: usize| if is_free || level == level_of(count) { 0.0 } else { f64::INFINITY };
            let mut to_go: [[f64; LEVELS]; LANES] = [from_fn(at_end); LANES];
            let mut choices = vec![[[(TRACK, 0); LEVELS]; LANES]; count];
            for leg in (0..count).rev() {
                let reach = (self.lasts(leg) / (spacing * medium.metric(0.0)[2])).ceil() as usize;
                let ahead = std::mem::replace(&mut to_go, [[f64::INFINITY; LEVELS]; LANES]);
                for Passing { lanes: [from, to], column } in passings[leg].iter().take(ways) {
                    for level in (0..LEVELS).filter(|level| level.abs_diff(level_of(leg)) <= stray) {
                        let (cost, next) = best_climb(column, &ahead[*to], level, reach);
                        if cost < to_go[*from][level] {
                            (to_go[*from][level], choices[leg][*from][level]) = (cost, (*to, next));
                        }
                    }
                }
            }
            (to_go[TRACK], choices)
        };
        let (to_go, choices) = cheapest(LEVELS, usize::MAX);
        let (mut lane, mut level, mut draft) = (TRACK, level_of(0), self.clone());
        if medium.world.problem.start_line.is_some() {
            level = (0..LEVELS).min_by(|a, b| to_go[*a].total_cmp(&to_go[*b]))?;
            draft.points[0][2] = depth(medium, level);
        }
        (to_go[level] < cheapest(1, 1).0[level_of(0)] - tolerance * self.cost).then_some(())?;
        for (leg, choice) in choices.iter().enumerate().take(count - usize::from(!is_free)) {
            (lane, level) = choice[lane][level];
            let [east, north, _, time] = places[leg + 1][lane];
            draft.points[leg + 1] = [east, north, depth(medium, level), time];
            (draft.legs[leg].pressures[2], draft.legs[leg].multipliers[1]) = (0.0, 0.0);
        }
        Some(draft)
    }

    /// The place of `point` in each lane. They coincide at the ends, and if lanes have no `width`.
    fn lanes_at(&self, medium: &Medium, point: usize, width: Option<f64>) -> [Event; LANES] {
        let own = self.points[point];
        let (Some(width), Some(&[before, _, after])) = (width, self.points.get(point.wrapping_sub(1)..point + 2))
        else {
            return [own; LANES];
        };
        let [east, north] = [after[0] - before[0], after[1] - before[1]];
        let step = width / medium.length_unit / east.hypot(north).max(f64::EPSILON);
        let inside = |at: f64, axis: usize| at.clamp(-medium.corner[axis], medium.corner[axis]);
        let aside = |step: f64| [inside(own[0] - step * north, 0), inside(own[1] + step * east, 1), own[2], own[3]];
        [aside(-step), own, aside(step)]
    }

    /// The ways of flying `leg` between the `places` of its ends, the one along the track first.
    fn passings(&self, medium: &Medium, leg: usize, places: [[Event; LANES]; 2], worth: [f64; 2]) -> Vec<Passing> {
        let clear = |lanes: [usize; 2], level: usize| {
            let at = |[east, north, _, time]: Event| [east, north, depth(medium, level), time];
            let [a, b] = [at(places[0][lanes[0]]), at(places[1][lanes[1]])];
            medium.is_clear(a, b).then(|| between(a, b, 0.5))
        };
        let cost = |lanes, level| Some(self.hamiltonian(medium, leg, clear(lanes, level)?, worth));
        let on_track: [_; LEVELS] = from_fn(|level| cost([TRACK; 2], level));
        // The track is where a small step aside gains nothing, so a lane costs the same wherever both have water.
        let aside = |lanes: [usize; 2]| {
            let cost = |level: usize| match on_track[level] {
                Some(cost) => clear(lanes, level).map(|_| cost),
                None => cost(lanes, level),
            };
            let column = from_fn(|level| cost(level).map_or(f64::INFINITY, |cost| cost + LANE_TOLL * cost.abs()));
            Passing { lanes, column }
        };
        let own = Passing { lanes: [TRACK; 2], column: on_track.map(|cost| cost.unwrap_or(f64::INFINITY)) };
        let has_lanes = places.iter().any(|lanes| lanes[0] != lanes[TRACK]);
        std::iter::once(own).chain(ASIDE.into_iter().filter(|_| has_lanes).map(aside)).collect()
    }

    /// What `leg` would add to the cost in the water at `middle`, at its multipliers and [worths](Self::worths).
    fn hamiltonian(&self, medium: &Medium, leg: usize, middle: Event, [variance, adjoint]: [f64; 2]) -> f64 {
        let [a, b] = self.ends(leg).map(|[east, north, _, time]| [east, north, middle[2], time]);
        let (duration, own) = (self.lasts(leg), self.legs[leg]);
        let (fields, offset) = (medium.water(middle, own.size), medium.offset(a, b));
        let effort = medium.effort(a, b, &fields);
        let fields = medium.rated(fields, middle, effort);
        let swum = (offset[0] - duration * fields[0]).hypot(offset[1] - duration * fields[1]);
        let rate = fields[NOMINAL]
            + variance * fields[MANOEUVRE]
            + adjoint * fields[LEARNING]
            + self.battery_multiplier * medium.drain(effort);
        own.multipliers[0] * swum + duration * rate
    }

    /// For each leg, P/P₀, and what learning one unit more on it would add to the later legs' cost.
    fn worths(&self, medium: &Medium) -> Vec<[f64; 2]> {
        let (mut learnt, mut worths) = (medium.learnt, Vec::new());
        for (number, leg) in self.legs.iter().enumerate() {
            let [a, b] = self.ends(number);
            let (means, variance) = (mean(&medium.along(a, b, leg.size).0), 1.0 / (1.0 + learnt));
            worths.push([variance, -self.lasts(number) * means[MANOEUVRE] * variance * variance]);
            learnt = medium.leg_cost(&means, self.lasts(number), learnt).1;
        }
        worths.iter_mut().rev().fold(0.0, |later, worth| later + std::mem::replace(&mut worth[1], later));
        worths
    }
}
