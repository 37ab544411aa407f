//! Each backend's kernels against the plain reference, on real problems; and what happens when a GPU fails.

use super::Pipeline;
use super::budget::Demand;
use super::context::{Context, open, solve_on};
use super::oracle::Oracle;
use crate::solver::eikonal::Eikonal;
use crate::solver::gpu::{Gpu, adapter};
use crate::solver::kernels::{Field, KNOWN};
use crate::solver::march::March;
use crate::solver::meter::Meter;
use crate::solver::reference;
use crate::{Allocation, Backend, Error, Report, Result, Scenario, Settings};
use std::sync::Arc;

const WALL: &str = "obstacle=[{kind='polygon',vertices=[[0,-1],[0.01,-1],[-0.4,2]]}]";

/// Each scenario, with nodes that are no multiple of a tile and variances that are no multiple of a vector.
fn cases() -> Vec<(Scenario, Settings)> {
    let earth = "domain={coordinates='geographic',min=[0,50],max=[6,62]}\nvehicle={speed=1,start=[1,51]}\ntarget={center=[5,60],radius=40}
        flow=[{kind='vortex',center=[3,55],radius=200,peak_speed=0.8}]\nlearning={variance=1,rate=0.1,full_information_speed=1}
        detection={background=0.01,signature=0.005,manoeuvre_gain=3,budget=0.1}\nsite=[{name='a',center=[5,59],amplitude=1,width=90}]";
    let cases = [
        (Scenario::open("detour", &[WALL]), 53, 11),
        (Scenario::open("detour", &["flow.0.peak_speed=2.5", "target.radius=0.3"]), 45, 50),
        (Scenario::open("seamount", &[]), 27, 5),
        (Scenario::from_toml(earth), 70, 8),
    ];
    let with_grid = |(scenario, nodes, variances): (Result<Scenario>, usize, usize)| {
        let mut settings = Settings::default();
        (settings.nodes, settings.variance_nodes) = (Some(nodes), Some(variances));
        (scenario.unwrap(), settings)
    };
    cases.into_iter().map(with_grid).collect()
}

/// A GPU whose storage buffers hold at most `buffer_limit` bytes, and its device.
fn gpu(settings: &Settings, buffer_limit: usize) -> (Context<'_>, wgpu::Device) {
    let meter = Arc::new(Meter::start());
    let best = adapter::adapters().first().unwrap_or_else(|| panic!("{}", adapter::none_found()));
    let mut gpu = Gpu::open(best, meter.clone(), settings).unwrap();
    gpu.buffer_limit = buffer_limit;
    let device = gpu.wgpu_device();
    (Context { device: Box::new(gpu), meter, settings }, device)
}

fn pipeline<'a>(scenario: &'a Scenario, context: &'a Context) -> Result<Pipeline<'a>> {
    Pipeline::new(scenario, Demand::march(scenario, context.settings, 1)?, context)
}

#[track_caller]
fn assert_same(found: impl Iterator<Item = f32>, expected: impl Iterator<Item = f64>, tolerance: f64) {
    let mut known = 0;
    for (entry, (found, expected)) in found.zip(expected).enumerate() {
        let is_known = expected < f64::from(KNOWN);
        let agrees =
            if is_known { (f64::from(found) - expected).abs() <= tolerance * expected } else { found >= KNOWN };
        assert!(agrees, "entry {entry} is {found}, not {expected}");
        known += usize::from(is_known);
    }
    assert!(known > 500, "only {known} entries were compared");
}

#[test]
fn both_eikonal_kernels_match_the_reference_whole_and_in_slabs() {
    for (scenario, settings) in cases() {
        let cpu = open(Backend::Cpu, &settings).unwrap();
        let Pipeline { lattice, transit, .. } = pipeline(&scenario, &cpu).unwrap();
        let two_thirds = lattice.currents.len() * 4 * 2 / 3;
        for goal in [transit.to_target.goal, transit.from_start.goal] {
            let expected =
                Eikonal::everywhere(&lattice, &reference::sweep::Reference, &settings).solve(goal.clone()).unwrap();
            for context in [&cpu, &gpu(&settings, 1 << 27).0, &gpu(&settings, two_thirds).0] {
                let found = Eikonal::everywhere(&lattice, &*context.device, &settings).solve(goal.clone()).unwrap();
                assert_same(found.ticks.into_iter(), expected.ticks.iter().map(|&time| f64::from(time)), 1e-4);
            }
        }
    }
}

#[test]
fn both_march_kernels_match_the_reference_whole_and_in_slabs() {
    for (scenario, settings) in cases() {
        let cpu = open(Backend::Cpu, &settings).unwrap();
        let pipeline = pipeline(&scenario, &cpu).unwrap();
        let oracle = Oracle::new(&pipeline, scenario.problem.clone(), false);
        let lay_out = || oracle.lay_out(Some(1.4 * pipeline.transit.time()));
        let (tables, schedule) = lay_out();
        let costs = tables.layer(|x| pipeline.per_tick(scenario.problem.site_rate(0, x)));
        let expected = reference::march::march(&tables, &schedule, &costs);
        let (nodes, lanes) = (tables.variance.nodes, tables.variance.lanes);
        let mut contexts = vec![open(Backend::Cpu, &settings).unwrap(), gpu(&settings, 1 << 27).0];
        // The three-dimensional case is too thin to cut.
        contexts
            .extend((tables.grid.dimensions() == 2).then(|| gpu(&settings, tables.grid.len() * lanes * 4 * 2 / 3).0));
        for context in contexts {
            let (tables, schedule) = lay_out();
            let March { mut marcher, schedule, .. } = March::new(&*context.device, tables, schedule, 0).unwrap();
            marcher.set_layers(vec![costs.clone(); 2]).unwrap();
            marcher.mix(&[0.25, 0.75]).and_then(|()| marcher.reset()).unwrap();
            (0..schedule.steps).try_for_each(|step| marcher.step(step)).unwrap();
            let found = marcher.read(Field::BeforeSwim).unwrap();
            assert_same(found.chunks(lanes).flat_map(|node| &node[..nodes]).copied(), expected.iter().copied(), 2e-5);
        }
    }
}

#[test]
fn tracks_are_the_same_on_the_cpu_and_across_slabs() {
    let (scenario, settings) = cases().swap_remove(0);
    let cpu = open(Backend::Cpu, &settings).unwrap();
    let leads = [&cpu, &gpu(&settings, 1 << 27).0, &gpu(&settings, 60_000).0].map(|context| {
        let pipeline = pipeline(&scenario, context).unwrap();
        let mut oracle = Oracle::new(&pipeline, scenario.problem.clone(), false);
        let leads = oracle.leads(&Allocation::Mixture(vec![1.0]), &[Some(9.0), None]).unwrap();
        leads.into_iter().map(|lead| lead.seeds[0].x.clone()).collect::<Vec<_>>()
    });
    assert!(leads[0] == leads[1] && leads[1] == leads[2] && leads[0][0].len() > 15);
}

/// Solves `detour` on a GPU that `sabotage` breaks, at the start or once `stage` is under way.
fn sabotaged(backend: Backend, stage: Option<&'static str>, sabotage: fn(&wgpu::Device)) -> Result<Report<f64>> {
    let (scenario, mut settings) = cases().swap_remove(0);
    settings.backend = backend;
    let plain = settings.clone();
    let (context, device) = gpu(&plain, 1 << 27);
    match stage {
        None => sabotage(&device),
        Some(stage) => settings.on_progress(move |progress| {
            if progress.stage == stage {
                sabotage(&device);
            }
        }),
    }
    solve_on(Ok(Context { settings: &settings, ..context }), &plain, &|context| {
        let pipeline = pipeline(&scenario, context)?;
        let (found, _) = Oracle::new(&pipeline, scenario.problem.clone(), false).respond(
            &Allocation::Mixture(vec![1.0]),
            Some(9.0),
            &[],
        )?;
        Ok(pipeline.report_without_fields(found[0].cost))
    })
}

#[test]
fn a_lost_device_or_a_failed_allocation_is_an_error_or_a_fallback() {
    let exhaust: fn(&wgpu::Device) = |device| {
        let too_much = wgpu::BufferDescriptor {
            label: None,
            size: 1 << 60,
            usage: wgpu::BufferUsages::STORAGE,
            mapped_at_creation: false,
        };
        drop(device.create_buffer(&too_much));
    };
    let sound = sabotaged(Backend::Gpu, None, |_| ()).unwrap();
    for (stage, sabotage) in [None, Some("eikonal"), Some("march")]
        .into_iter()
        .flat_map(|stage| [(stage, wgpu::Device::destroy as fn(&_)), (stage, exhaust)])
    {
        assert!(matches!(sabotaged(Backend::Gpu, stage, sabotage), Err(Error::Gpu(_))), "at {stage:?}");
        let rescued = sabotaged(Backend::Auto, stage, sabotage).unwrap();
        assert!(rescued.run.backend == Backend::Cpu && rescued.warnings[0].contains("CPU instead"));
        assert!((rescued.answer / sound.answer - 1.0).abs() < 1e-4);
    }
}
