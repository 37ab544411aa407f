//! A device's kernels against the CPU's, on small problems that between them run every kernel.

use super::context::Context;
use super::ends::afloat_world;
use super::key::Fidelity;
use super::level::{GridLevel, LevelExtent, Sampled, Wanted};
use crate::model::cost::Cost;
use crate::model::kind::SeaKind;
use crate::model::problem::Problem;
use crate::search::starts::Starts;
use crate::solver::far::KNOWN;
use crate::solver::grid::Grid;
use crate::solver::march::layout::Array;
use crate::solver::march::marcher::Marcher;
use crate::solver::march::rates::Rates;
use crate::solver::march::tables::Drift;
use crate::{Allocation, Result, Scenario, Settings};
use std::sync::Arc;

/// Two results agree if all but this share of their entries are within that of each other. Rounding decides which
/// side of a threshold a few nodes fall on.
const OUTLIERS: f64 = 0.02;
pub(crate) const TOLERANCE: f64 = 2e-3;
const PROBLEM: &str = r#"
    domain = { min = [-4, -4, 0], max = [4, 4, 1.7] }
    vehicle = { speed = 1, start = [2.8, 2.4, 0.2] }
    target = { center = [-2.6, -2.2, 1.1], radius = 0.3 }
    flow = [{ kind = "vortex", center = [1.5, -0.4], radius = 2.5, peak_speed = 0.75 }]
    learning = { variance = 1, rate = 3, full_information_speed = 0.75 }
    detection = { background = 0.15, signature = 0.08, manoeuvre_gain = 3, budget = 1 }
    site = [{ center = [-2.1, -1.7, 0.6], amplitude = 1, width = 1.1 }]
    obstacle = [{ kind = "polygon", vertices = [[0, -1], [0.05, -1], [-0.9, 1.6]] }]
"#;
const FLAT: [(&str, &str); 5] = [(", 0]", "]"), (", 1.7]", "]"), (", 0.2]", "]"), (", 1.1]", "]"), (", 0.6]", "]")];
const TIDE: (&str, &str) =
    ("flow = [", r#"flow = [{ kind = "formula", u = "0.5 * sin(t + y)", v = "0.2 * cos(t)" }, "#);
const CLIMBS: (&str, &str) = ("speed = 1,", "speed = 1, vertical_speed = 0.9,");
const DRIVEN: [(&str, &str); 2] =
    [("speed = 1,", "speed = 1, noise = { at_rest = -10 },"), ("rate = 3,", "rate = 3, memory = 5,")];

impl SeaKind {
    /// Between them, these run every kernel.
    pub const CHECKED: [Self; 4] = [
        Self { dimensions: 2, moves: false, climbs: false },
        Self { dimensions: 2, moves: true, climbs: false },
        Self { dimensions: 3, moves: false, climbs: false },
        Self { dimensions: 3, moves: true, climbs: true },
    ];

    /// Each kernel's results on a grid of `nodes`, by its name. A vehicle that `is_driven` has a throttle, and forgets.
    pub fn results(self, nodes: usize, is_driven: bool, context: &Context) -> Result<Vec<(&'static str, Vec<f32>)>> {
        const DEADLINE: f64 = 9.5;
        let edits = FLAT
            .into_iter()
            .filter(|_| self.dimensions == 2)
            .chain(self.moves.then_some(TIDE))
            .chain(self.climbs.then_some(CLIMBS))
            .chain(DRIVEN.into_iter().filter(|_| is_driven));
        let scenario = Scenario::from_toml(&edits.fold(PROBLEM.to_owned(), |text, (old, new)| text.replace(old, new)))?;
        let world = afloat_world(&scenario.problem, DEADLINE)?;
        let sampled = Sampled::new(&world, Grid::new(&world.problem, nodes, 4), None, context)?;
        let level = GridLevel::new(
            &world,
            sampled,
            Fidelity { nodes, strictness: 0, opens: 0.0 },
            LevelExtent::Everywhere,
            context,
        )?;
        let lattice = level.lattice.clone();
        if level.ticks.is_infinite() {
            return Ok(Vec::new());
        }
        let (deadline, mut results) =
            ((DEADLINE / lattice.tick) as f32, vec![("sweep", level.to_target.ticks.clone())]);
        let rates = Arc::new(Rates::new(&world, Cost::Leakage(&Allocation::Mixture(vec![1.0])), 0.0, &lattice));
        let layout = level.lay_out(
            &world,
            Wanted { deadline: Some(deadline), variance_nodes: 8, rings: &rates.rings, ..Wanted::default() },
            context,
        )?;
        let mut march = context.march(layout, usize::MAX)?;
        march.set_rates(&rates)?;
        let (layout, mut tracks) = (march.layout.clone(), Vec::new());
        let Some(backtrack) = Starts::new(&world, &layout) else { return Ok(results) };
        backtrack.launch(Some(deadline), level.ticks as f32, 0.0, &mut tracks);
        let mut watch = |marcher: &mut dyn Marcher, _, is_last: bool| {
            let mut read = |array: Array| -> Result<Vec<f32>> {
                let (words, width) = (marcher.read(array)?, layout.width(array));
                Ok(words
                    .chunks(width)
                    .enumerate()
                    .filter(|(node, _)| layout.schedule.visits(*node))
                    .flat_map(|(_, own)| own.to_vec())
                    .collect())
            };
            if is_last {
                let costs = bytemuck::cast_slice::<f32, Drift>(&read(Array::Drifts)?)
                    .iter()
                    .flat_map(|drift| drift.cost)
                    .collect();
                results.extend([("survey", [read(Array::ToGo)?, costs].concat()), ("front", read(Array::Fronts)?)]);
                if self.climbs {
                    results.push(("swim", read(Array::OnLevel)?));
                }
                results.extend([
                    (if self.climbs { "climb" } else { "swim" }, read(Array::BeforeSwim)?),
                    ("drift", read(Array::BeforeDrift)?),
                ]);
            }
            Ok(())
        };
        let trails = march.run(&tracks, &mut watch, &context.meter, context.settings)?;
        // A track's first value needs the whole history to have been saved and restored up to its step.
        results
            .push(("trace", trails.iter().flat_map(|trail| [trail.track.value, trail.track.state as f32]).collect()));
        Ok(results)
    }

    /// For each kernel, the relative difference from the CPU that all but a few of its entries keep within.
    pub fn differences(self, nodes: usize, is_driven: bool, context: &Context) -> Result<Vec<(&'static str, f64)>> {
        let mut quiet = Settings::default();
        quiet.cancel = context.settings.cancel.clone();
        let (found, expected) =
            (self.results(nodes, is_driven, context)?, self.results(nodes, is_driven, &Context::on_cpu(&quiet))?);
        let difference =
            |number: usize| found.get(number).map_or(1.0, |(_, found)| difference(found, &expected[number].1));
        Ok(expected.iter().enumerate().map(|(number, (kernel, _))| (*kernel, difference(number))).collect())
    }
}

pub(super) fn difference(found: &[f32], expected: &[f32]) -> f64 {
    let relative =
        |(a, b): (&f32, &f32)| if a == b { 0.0 } else { f64::from((a - b).abs() / a.abs().max(b.abs())).min(1.0) };
    let mut differences: Vec<f64> =
        found.iter().zip(expected).filter(|(a, b)| !(**a >= KNOWN && **b >= KNOWN)).map(relative).collect();
    differences.sort_by(f64::total_cmp);
    let typical = differences.get(((1.0 - OUTLIERS) * differences.len() as f64) as usize).copied();
    typical.filter(|_| found.len() == expected.len()).unwrap_or(1.0)
}

/// Fails if the march's kernels that `problem` needs disagree with the CPU's on a tiny problem of its kind.
/// Each eikonal solve is checked against its own equation as it comes back.
pub(super) fn spot_check(context: &Context, problem: &Problem, marches: bool) -> Result<()> {
    const NODES: usize = 17;
    if !marches && !problem.kind().marches_time() {
        return Ok(());
    }
    let mut quiet = Settings::default();
    quiet.cancel = context.settings.cancel.clone();
    // The report is already made, so this is not counted in its work. The listener hears nothing of it.
    let aside = Context { device: context.device.clone(), meter: context.meter.clone(), settings: &quiet };
    match problem
        .kind()
        .differences(NODES, problem.drive.has_throttle(), &aside)?
        .into_iter()
        .find(|(_, difference)| *difference > TOLERANCE)
    {
        Some((kernel, _)) => {
            Err(context.device.discredit(&format!("its {kernel} kernel gave other results on a small test")))
        }
        None => Ok(()),
    }
}
