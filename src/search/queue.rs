//! Best-first search over basins: seeds are polished, in order of their optimistic cost, until none can win.

use super::ranking::{Candidate, Ranking};
use super::seed::{Origin, Prospect, Seed, SeedShape};
use super::sides::other_sides;
use super::tuning::TUNING;
use crate::route::polish::{Draft, Polisher};
use crate::solver::march::rates::NEGLIGIBLE_LEAKAGE;
use crate::solver::meter::Meter;
use crate::{Result, SeedFate, SeedRecord};
use rayon::prelude::*;
use std::time::Instant;

pub(crate) struct SeedQueue<'a> {
    pub polisher: Polisher<'a>,
    pub meter: &'a Meter,
    /// Of the grid that the seeds are from, for the record.
    pub nodes: usize,
}

struct Entry {
    seed: Seed,
    is_second_try: bool,
    draft: Option<Draft>,
    fate: SeedFate,
    cost: Option<f64>,
    seconds: f64,
}

impl Entry {
    fn new(seed: Seed, is_second_try: bool) -> Self {
        Self { seed, is_second_try, draft: None, fate: SeedFate::Skipped, cost: None, seconds: 0.0 }
    }

    fn timed<T>(&mut self, work: impl FnOnce(&Self) -> T) -> T {
        let began = Instant::now();
        let result = work(self);
        self.seconds += began.elapsed().as_secs_f64();
        result
    }
}

impl SeedQueue<'_> {
    /// The same, within the vehicle's battery if it has one.
    pub fn within_battery(self) -> Self {
        Self { polisher: self.polisher.within_battery(), ..self }
    }

    /// Adds to `ranking` the routes from those seeds of `estimate` that may win, and from the other side of whatever
    /// the best one then passes.
    pub fn drain(&self, ranking: &mut Ranking, estimate: Prospect) -> Result<()> {
        let Prospect { seeds, value, promise } = estimate;
        let (mut waiting, mut done): (Vec<Entry>, Vec<Entry>) =
            (seeds.into_iter().map(|seed| Entry::new(seed, false)).collect(), Vec::new());
        let (mut second_tries, mut surveys, mut surveyed) = (TUNING.second_tries, 0, ranking.cost());
        waiting.sort_by(|a, b| a.seed.regret.total_cmp(&b.seed.regret));
        while ranking.cost() > NEGLIGIBLE_LEAKAGE {
            let error = if done.is_empty() { 1.0 } else { (ranking.cost() / value).max(value / ranking.cost()) };
            let may_win =
                |entry: &Entry| 1.0 + entry.seed.regret <= (1.0 + TUNING.margin) * error * error || !value.is_finite();
            let mut batch: Vec<Entry> = waiting.drain(..waiting.partition_point(may_win).min(TUNING.batch)).collect();
            if batch.is_empty() {
                // The polish may have slid out of the basin that a seed was promised, or lost it.
                let expected = if self.polisher.objective().is_time() { promise } else { value };
                let is_owed = |entry: &&Entry| {
                    let is_from_grid = matches!(entry.seed.origin, Origin::Track | Origin::Probe | Origin::Valley);
                    is_from_grid && expected * (1.0 + entry.seed.regret) + 100.0 * NEGLIGIBLE_LEAKAGE < ranking.cost()
                };
                let owed = done.iter().filter(is_owed).take(std::mem::take(&mut second_tries));
                batch.extend(owed.map(|entry| Entry::new(entry.seed.clone(), true)));
            }
            if batch.is_empty()
                && value.is_finite()
                && ranking.cost() * (1.0 + 0.25 * TUNING.tie) < surveyed
                && surveys < TUNING.detours
            {
                (surveyed, surveys) = (ranking.cost(), surveys + 1);
                let paths = other_sides(self.polisher.world(), &ranking.candidates[0].path);
                batch.extend(paths.into_iter().map(|path| Entry::new(Seed::new(Origin::OtherSide, path, 0.0), false)));
            }
            if batch.is_empty() {
                break;
            }
            self.polish(ranking, &mut batch);
            self.polisher.cancel.check()?;
            done.append(&mut batch);
        }
        if let Some(winner) =
            done.iter_mut().find(|entry| entry.fate == SeedFate::Finished && entry.cost == Some(ranking.cost()))
        {
            winner.fate = SeedFate::Best;
        }
        self.meter.record(done.iter().chain(&waiting).map(|entry| SeedRecord {
            objective: self.polisher.objective().name().to_owned(),
            nodes: self.nodes,
            origin: entry.seed.origin.name().to_owned(),
            regret: Some(entry.seed.regret).filter(|regret| regret.is_finite()),
            second_try: entry.is_second_try,
            fate: entry.fate,
            cost: entry.cost,
            seconds: entry.seconds,
        }));
        Ok(())
    }

    /// Takes each of `batch` through the stages of the polish for as long as it may win.
    fn polish(&self, ranking: &mut Ranking, batch: &mut [Entry]) {
        let polisher = &self.polisher;
        let settle = |entry: &mut Entry, draft: Option<Draft>| {
            entry.cost = draft.as_ref().map(|draft| polisher.cost_of(draft));
            (entry.fate, entry.draft) = (if draft.is_some() { SeedFate::Outranked } else { SeedFate::Failed }, draft);
        };
        batch.par_iter_mut().with_max_len(1).for_each(|entry| {
            let draft = entry.timed(|entry| match &entry.seed.shape {
                SeedShape::Path(path) => polisher.begun(path, entry.is_second_try.then_some(TUNING.care)),
                SeedShape::Draft(draft) => polisher.resumed(draft),
            });
            settle(entry, draft);
        });
        let live = self.distinct(batch.iter_mut().collect(), &[]);
        let least = live.first().and_then(|best| best.cost).unwrap_or(0.0).min(ranking.cost());
        let contends = |entry: &Entry| entry.cost <= Some((1.0 + TUNING.contends) * least);
        let followed = live.into_par_iter().with_max_len(1).map(|entry| {
            // One that fails now is kept as it was, to be finished or else counted as lost.
            if let Some(draft) =
                entry.timed(|entry| polisher.followed(entry.draft.as_ref().filter(|_| contends(entry))?))
            {
                settle(entry, Some(draft));
            }
            entry
        });
        let known = if ranking.is_converged() { &ranking.basins[..] } else { &[] };
        let mut live = self.distinct(followed.collect(), known);
        self.finish(ranking, &mut live);
        for (entry, draft) in live.iter().filter_map(|entry| Some((entry, entry.draft.clone()?))) {
            // A basin that was lost is not known, so another seed may try it again.
            if entry.fate == SeedFate::Failed { ranking.lost.extend(entry.cost) } else { ranking.basins.push(draft) }
        }
    }

    /// Those of `entries` that have a draft, cheapest first, less any that repeat a cheaper one or one of `known`.
    fn distinct<'e>(&self, mut entries: Vec<&'e mut Entry>, known: &[Draft]) -> Vec<&'e mut Entry> {
        let world = self.polisher.world();
        let mut kept: Vec<_> = known.iter().map(|draft| (draft.cost, draft.outline(world))).collect();
        entries.sort_by(|a, b| a.cost.unwrap_or(0.0).total_cmp(&b.cost.unwrap_or(0.0)));
        entries.retain_mut(|entry| {
            let Some(draft) = &entry.draft else { return false };
            let outline = draft.outline(world);
            let repeats = kept.iter().any(|(cost, other)| {
                (draft.cost / cost - 1.0).abs() <= 0.75 * TUNING.tie
                    && outline.separation(other, world, 0.0) < TUNING.same_place
            });
            if repeats {
                entry.fate = SeedFate::Repeated
            } else {
                kept.push((draft.cost, outline))
            }
            !repeats
        });
        entries
    }

    /// Makes routes of the drafts that may tie with the best.
    fn finish(&self, ranking: &mut Ranking, live: &mut [&mut Entry]) {
        let (polisher, tie) = (&self.polisher, 1.0 + TUNING.tie);
        let cheapest = live.first().and_then(|best| best.cost).unwrap_or(0.0).min(ranking.cost());
        let hope = |draft: &Draft| match polisher.cost_of(draft) {
            cost if (tie * cheapest..=(1.0 + TUNING.contends) * cheapest).contains(&cost) => {
                cost * (1.0 - polisher.loss(draft).min(TUNING.contends))
            }
            cost => cost,
        };
        let mut hopeful: Vec<_> =
            live.iter_mut().filter_map(|entry| Some((hope(entry.draft.as_ref()?), entry))).collect();
        hopeful.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut rest = &mut hopeful[..];
        while let Some((next, first)) = rest.first().filter(|(next, _)| *next <= tie * ranking.cost()) {
            let most = first.draft.as_ref().map_or(0, |draft| TUNING.tied_legs / draft.legs()).max(2);
            let ties;
            (ties, rest) = rest.split_at_mut(rest.partition_point(|(hope, _)| *hope <= tie * next).max(1));
            for some in ties.chunks_mut(most) {
                let finish = |(_, entry): &mut (f64, &mut &mut Entry)| {
                    let found = entry.timed(|entry| polisher.finished(entry.draft.as_ref()?)).map(Candidate::from);
                    entry.fate = if found.is_some() { SeedFate::Finished } else { SeedFate::Failed };
                    entry.cost = found.as_ref().map(|found| found.cost).or(entry.cost);
                    found
                };
                let found: Vec<Candidate> = some.par_iter_mut().with_max_len(1).filter_map(finish).collect();
                let has_route = !found.is_empty();
                ranking.add(found);
                if has_route {
                    break;
                }
            }
        }
    }

    /// The route in each basin of `held` that costs less than `below` after a small change of allocation.
    pub fn improve(&self, held: &[Draft], below: f64) -> Result<Vec<Candidate>> {
        let nudged = |draft: &Draft| {
            let draft = self.polisher.nudged(draft).filter(|nudged| self.polisher.cost_of(nudged) < below)?;
            Some(Entry { cost: Some(draft.cost), draft: Some(draft.clone()), ..Entry::new(Seed::held(&draft), false) })
        };
        let mut entries: Vec<Entry> = held.par_iter().with_max_len(1).filter_map(nudged).collect();
        let live = self.distinct(entries.iter_mut().collect(), &[]).into_par_iter().with_max_len(1);
        let found = live
            .filter_map(|entry| self.polisher.finished_at_its_depths(entry.draft.as_ref()?))
            .map(Candidate::from)
            .collect();
        self.polisher.cancel.check().map(|()| found)
    }
}
