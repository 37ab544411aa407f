//! The GPU beside the CPU on this machine: both grid stages on `detour`, over a ladder of grids.

use crate::pipeline::budget::Demand;
use crate::pipeline::context::Context;
use crate::pipeline::oracle::Oracle;
use crate::solver::cpu::roofline;
use crate::solver::eikonal::Eikonal;
use crate::solver::eikonal::sweeps::Sweeper;
use crate::solver::reference;
use crate::{Allocation, Backend, Deadline, Error, Report, Result, Scenario, Settings};
use serde::Serialize;
use std::time::Instant;

/// `detour`'s least time, and its least leakage at one deadline, both found without a grid.
const FASTEST: f64 = 6.9341;
const DEADLINE: f64 = 8.71;
const LEAKAGE: f64 = 1.7340;
/// The march goes on to this deadline.
const HORIZON: f64 = 10.0;
const LADDER: [usize; 3] = [81, 161, 321];
/// A stage is repeated for about this many seconds, and its best time is kept.
const PATIENCE: f64 = 1.0;

/// Asks for timings. [`Settings::backend`] picks the backends, with `Auto` for both.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BenchRequest {
    /// Nodes along each side, for each grid; by default [`Settings::nodes`], or else 81, 161 and 321.
    pub ladder: Option<Vec<usize>>,
    /// Whether also to time the plain double-precision reference.
    pub reference: bool,
}

/// Timings on this machine.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Bench {
    /// One row for each grid, backend and stage.
    pub rows: Vec<BenchRow>,
    /// The CPU march's inner loop against the processor's limits, on the finest grid.
    pub inner_loop: Option<InnerLoop>,
}

/// One stage on one backend and one grid.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct BenchRow {
    /// `"eikonal"` or `"march"`.
    pub stage: &'static str,
    /// `"cpu"`, `"gpu"` or `"reference"`.
    pub backend: &'static str,
    /// The adapter's name, or the CPU's instruction set and threads.
    pub adapter: String,
    /// Whether the GPU is emulated on the processor, so that its timings say nothing of a real card.
    pub software_adapter: bool,
    /// Nodes along each side.
    pub nodes: usize,
    /// Nodes in the variance; 1 for the eikonal solve.
    pub variance_nodes: usize,
    /// The best wall-clock time of the warm runs.
    pub seconds: f64,
    /// The time between two timestamps on the GPU, where the adapter has them.
    pub device_seconds: Option<f64>,
    /// The time to sample the problem and build the stage's tables, which `seconds` leaves out.
    pub setup_seconds: f64,
    /// The first run, which `seconds` leaves out.
    pub warm_up_seconds: f64,
    /// Compiling the stage's shaders, which happens within the first run.
    pub compile_seconds: f64,
    /// The node updates made in one run. Nodes that were skipped are not counted.
    pub updates: Option<u64>,
    /// `updates` over `seconds`.
    pub updates_per_second: Option<f64>,
    /// The process's peak resident memory during the stage, where the system tells. A card's own is not in it.
    pub peak_memory_bytes: Option<u64>,
    /// The grid's least time, or its least leakage at deadline 8.71.
    pub grid_value: Option<f64>,
    /// The relative error of `grid_value` against the known answer.
    pub error: Option<f64>,
    /// The relative difference of `grid_value` from the CPU's.
    pub difference_from_cpu: Option<f64>,
}

/// Rates on one core, in single-precision numbers per second.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct InnerLoop {
    /// What a loop of nothing but loads from the first-level cache reaches.
    pub peak_loads: f64,
    /// What a loop of nothing but fused multiply-adds reaches.
    pub peak_multiply_adds: f64,
    /// What the swim pass interpolates, at two loads and one multiply-add each.
    pub interpolations: f64,
    /// The swim pass as a share of the limit that binds.
    pub share_of_limit: f64,
}

/// Times the eikonal solve and the march. If it is cancelled, it reports the rows that it has.
pub fn bench(request: &BenchRequest, settings: &Settings) -> Result<Report<Bench>> {
    let scenario = Scenario::from_toml(include_str!("../../scenarios/detour.toml"))?;
    let ladder = request.ladder.clone().or(settings.nodes.map(|nodes| vec![nodes])).unwrap_or(LADDER.to_vec());
    let backends =
        if settings.backend == Backend::Auto { vec![Backend::Cpu, Backend::Gpu] } else { vec![settings.backend] };
    settings.in_pool(|| {
        let (whole, mut bench) = (Context::on_cpu(settings), Bench { rows: Vec::new(), inner_loop: None });
        let (mut warnings, mut incomplete) = (Vec::new(), false);
        for backend in backends {
            let outcome = ladder.iter().try_for_each(|&nodes| {
                let mut settings = settings.clone();
                (settings.nodes, settings.keep_fields) = (Some(nodes), false);
                rung(
                    &scenario,
                    &Context::on(backend, &settings, (2, true)),
                    request.reference && backend == Backend::Cpu,
                    &mut bench,
                )
            });
            match outcome {
                Err(Error::Gpu(cause)) if settings.backend == Backend::Auto => warnings.push(cause),
                Err(Error::Cancelled) => incomplete = true,
                other => other?,
            }
        }
        let on_cpu: Vec<BenchRow> = bench.rows.iter().filter(|row| row.backend == "cpu").cloned().collect();
        for row in bench.rows.iter_mut().filter(|row| row.backend != "cpu") {
            let twin = on_cpu.iter().find(|twin| (twin.stage, twin.nodes) == (row.stage, row.nodes));
            row.difference_from_cpu =
                row.grid_value.zip(twin.and_then(|twin| twin.grid_value)).map(|(own, cpu)| (own / cpu - 1.0).abs());
        }
        bench.rows.iter().for_each(|row| whole.meter.charge(row.stage, row.seconds));
        let (nodes, variances) = bench.rows.iter().map(|row| (row.nodes, row.variance_nodes)).max().unwrap_or_default();
        let mut run = whole.run(vec![nodes; 2], variances);
        if let Some(row) = bench.rows.first().filter(|row| row.backend == "gpu") {
            (run.backend, run.adapter, run.software_adapter) =
                (Backend::Gpu, row.adapter.clone(), row.software_adapter);
        }
        Ok(Report { warnings, incomplete, ..Report::new(bench, run, scenario.resolved()) })
    })
}

/// Both stages on one backend and one grid.
fn rung(scenario: &Scenario, context: &Context, with_reference: bool, bench: &mut Bench) -> Result<()> {
    let (Context { device, meter, settings }, identity) = (context, context.device.identity());
    let spent = |stage: &str| meter.seconds().get(stage).copied().unwrap_or(0.0);
    let peak = PeakMemory::from_now();
    let mut oracle = Oracle::new(scenario, Demand::march(scenario, settings, Some(Deadline::None))?, context, None)?;
    let level = oracle.base()?;
    let (lattice, goal) = (&*level.lattice, &level.to_target.goal);
    let row = BenchRow {
        backend: if device.backend() == Backend::Gpu { "gpu" } else { "cpu" },
        adapter: identity.name,
        software_adapter: identity.software,
        nodes: lattice.grid.nodes(),
        ..BenchRow::default()
    };

    let eikonal = |sweeper: &dyn Sweeper| -> Result<(f64, Option<f64>)> {
        let began = Instant::now();
        let times = Eikonal::everywhere(lattice, sweeper, settings).solve(goal.clone())?;
        Ok((began.elapsed().as_secs_f64(), times.at(lattice, scenario.problem.start).map(|ticks| ticks * lattice.tick)))
    };
    let (compile_seconds, updates_before) = (spent("compile"), meter.work().eikonal_updates);
    let device_seconds = device.stamped(&mut || eikonal(&**device).map(drop))?;
    let updates = meter.work().eikonal_updates - updates_before;
    let first = BenchRow { stage: "eikonal", variance_nodes: 1, setup_seconds: spent("sample"), ..row.clone() };
    let own = BenchRow { device_seconds, compile_seconds, warm_up_seconds: spent("eikonal"), ..first.clone() };
    bench.rows.push(own.timed(Some(updates), FASTEST, &peak, || eikonal(&**device))?);

    let (allocation, peak) = (Allocation::Mixture(vec![1.0]), PeakMemory::from_now());
    let march = |oracle: &mut Oracle| {
        let before = spent("march");
        let estimates = oracle.estimates(&level, &allocation, 0.0, &[Some(DEADLINE), Some(HORIZON)])?;
        Ok((spent("march") - before, Some(estimates[0].value)))
    };
    let (warm_up_seconds, _) = march(&mut oracle)?;
    let second =
        BenchRow { stage: "march", variance_nodes: oracle.variance_nodes, setup_seconds: spent("tables"), ..row };
    let updates = Some(meter.work().march_updates);
    let own = BenchRow { warm_up_seconds, compile_seconds: spent("compile") - compile_seconds, ..second.clone() };
    let mut own = own.timed(updates, LEAKAGE, &peak, || march(&mut oracle))?;
    let rates = oracle.estimator(&oracle.workspace.world, &level, &allocation, 0.0).rates();
    let Some(kept) = oracle.workspace.last_march() else { return Ok(()) };
    let (layout, marcher) = (&*kept.layout, kept.marcher.as_mut());
    marcher.rewind(layout)?;
    own.device_seconds =
        device.stamped(&mut || (0..layout.schedule.steps).try_for_each(|step| marcher.step(layout, step)))?;
    bench.rows.push(own);

    if device.backend() == Backend::Cpu {
        let rates = roofline::measure(layout, marcher)?;
        let roofline::Roofline { peak_loads, peak_multiply_adds, interpolations } = rates;
        let share_of_limit = interpolations / (peak_loads / 2.0).min(peak_multiply_adds);
        bench.inner_loop = Some(InnerLoop { peak_loads, peak_multiply_adds, interpolations, share_of_limit });
    }
    if with_reference {
        let plain = |row: BenchRow| BenchRow { backend: "reference", adapter: "plain f64, 1 thread".to_owned(), ..row };
        bench.rows.push(
            plain(first).timed(None, FASTEST, &PeakMemory::from_now(), || eikonal(&reference::sweep::Reference))?,
        );
        let Some(axis) = &layout.variance else { return Ok(()) };
        let reference = reference::march::ReferenceMarch { layout, axis, rates: &rates };
        bench.rows.push(plain(second).timed(updates, LEAKAGE, &PeakMemory::from_now(), || {
            let began = Instant::now();
            std::hint::black_box(reference.march());
            Ok((began.elapsed().as_secs_f64(), None))
        })?);
    }
    Ok(())
}

impl BenchRow {
    /// Fills in the row from repeats of `run`, which gives its seconds and its value.
    fn timed(
        mut self,
        updates: Option<u64>,
        known: f64,
        peak: &PeakMemory,
        mut run: impl FnMut() -> Result<(f64, Option<f64>)>,
    ) -> Result<Self> {
        let began = Instant::now();
        (self.seconds, self.grid_value) = run()?;
        while began.elapsed().as_secs_f64() < PATIENCE {
            self.seconds = self.seconds.min(run()?.0);
        }
        (self.updates, self.updates_per_second) = (updates, updates.map(|updates| updates as f64 / self.seconds));
        (self.error, self.peak_memory_bytes) = (self.grid_value.map(|value| value / known - 1.0), peak.bytes());
        Ok(self)
    }
}

/// The process's high-water mark of resident memory, which only Linux lets us reset and read.
struct PeakMemory {
    was_reset: bool,
}

impl PeakMemory {
    fn from_now() -> Self {
        Self { was_reset: cfg!(target_os = "linux") && std::fs::write("/proc/self/clear_refs", "5").is_ok() }
    }

    fn bytes(&self) -> Option<u64> {
        let status = std::fs::read_to_string("/proc/self/status").ok().filter(|_| self.was_reset)?;
        let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
        kibibytes.parse::<u64>().ok().map(|kibibytes| kibibytes << 10)
    }
}
