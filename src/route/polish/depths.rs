//! The best depths along a draft's own track.
//!
//! A layered current has a local optimum at each of its levels, on each stretch of the way, and no set of seeds can
//! hold every combination. So the Hamiltonian is minimised over the whole column on every leg, as in Pontryagin's
//! principle, by dynamic programming (Bellman 1957) within the limit on climbing.

use super::draft::Draft;
use super::medium::{LEARNING, MANOEUVRE, Medium, NOMINAL, between, mean};
use rayon::prelude::*;

const LEVELS: usize = 48;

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
    /// The same track and times at those depths. `None` if the walls leave no way, or if they gain less than `tolerance`
    /// of the cost over the levels next to its own.
    pub(super) fn at_best_depths(&self, medium: &Medium, tolerance: f64) -> Option<Self> {
        let (count, spacing) = (self.legs.len(), 2.0 * medium.corner[2] / (LEVELS - 1) as f64);
        let depth = |level: usize| level as f64 * spacing - medium.corner[2];
        let level_of =
            |point: usize| (((self.points[point][2] + medium.corner[2]) / spacing).round() as usize).min(LEVELS - 1);
        let worths = self.worths(medium);
        let column = |leg: usize| -> Vec<f64> {
            let ([variance, adjoint], duration, own) = (worths[leg], self.lasts(leg), self.legs[leg]);
            let cost = |level: usize| {
                let [a, b] = self.ends(leg).map(|[east, north, _, time]| [east, north, depth(level), time]);
                let (fields, offset) = (medium.water(between(a, b, 0.5), own.size), medium.offset(a, b));
                let effort = medium.effort(a, b, &fields);
                let fields = medium.rated(fields, between(a, b, 0.5), effort);
                let swum = (offset[0] - duration * fields[0]).hypot(offset[1] - duration * fields[1]);
                let rate = fields[NOMINAL]
                    + variance * fields[MANOEUVRE]
                    + adjoint * fields[LEARNING]
                    + self.battery_multiplier * medium.drain(effort);
                if medium.is_clear(a, b) { own.multipliers[0] * swum + duration * rate } else { f64::INFINITY }
            };
            (0..LEVELS).map(cost).collect()
        };
        let columns: Vec<Vec<f64>> = (0..count).into_par_iter().with_min_len(8).map(column).collect();

        let is_free = medium.world.problem.target.is_upright;
        // The least cost from each level of the start and each leg's choices, within `stray` levels of its own.
        let cheapest = |stray: usize| {
            let mut to_go: Vec<f64> = (0..LEVELS)
                .map(|level| if is_free || level == level_of(count) { 0.0 } else { f64::INFINITY })
                .collect();
            let mut choices = vec![Vec::new(); count];
            for leg in (0..count).rev() {
                let reach = (self.lasts(leg) / (spacing * medium.metric(0.0)[2])).ceil() as usize;
                let best = |from: usize| match from.abs_diff(level_of(leg)) <= stray {
                    true => best_climb(&columns[leg], &to_go, from, reach),
                    false => (f64::INFINITY, from),
                };
                (to_go, choices[leg]) = (0..LEVELS).map(best).unzip();
            }
            (to_go, choices)
        };
        let (to_go, choices) = cheapest(LEVELS);
        let (mut level, mut draft) = (level_of(0), self.clone());
        if medium.world.problem.start_line.is_some() {
            level = (0..LEVELS).min_by(|a, b| to_go[*a].total_cmp(&to_go[*b]))?;
            draft.points[0][2] = depth(level);
        }
        (to_go[level] < cheapest(1).0[level_of(0)] - tolerance * self.cost).then_some(())?;
        for (leg, choice) in choices.iter().enumerate().take(count - usize::from(!is_free)) {
            level = choice[level];
            (draft.points[leg + 1][2], draft.legs[leg].pressures[2], draft.legs[leg].multipliers[1]) =
                (depth(level), 0.0, 0.0);
        }
        Some(draft)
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
