//! Each backend's kernels against the plain reference and each other; and what happens when a GPU fails.

use super::budget::Demand;
use super::check::{TOLERANCE, difference};
use super::context::Context;
use super::level::Wanted;
use super::oracle::Oracle;
use super::solve::solve_on;
use crate::model::cost::Cost;
use crate::model::kind::SeaKind;
use crate::solver::eikonal::Eikonal;
use crate::solver::eikonal::sweeps::Sweeps;
use crate::solver::far::KNOWN;
use crate::solver::gpu::session::Session;
use crate::solver::gpu::{Gpu, adapter};
use crate::solver::march::layout::Array;
use crate::solver::march::rates::Rates;
use crate::solver::meter::Meter;
use crate::solver::reference;
use crate::{Allocation, Backend, Report, Result, Scenario, Settings};
use std::sync::Arc;

const WALL: &str = "obstacle=[{kind='polygon',vertices=[[0,-1],[0.01,-1],[-0.4,2]]}]";
const MOVING: [&str; 3] = [
    "flow=[{kind='formula',u='0.4*sin(t+y)',v='0.2*cos(t)'}]",
    "detection.manoeuvre_gain='2+sin(x+t)'",
    "vehicle.noise={at_rest=-6,exponent=3}",
];
const WHOLE: usize = 1 << 27;

/// Each scenario, with nodes that are no multiple of a tile and variances that are no multiple of a vector.
fn cases() -> Vec<(Scenario, Settings)> {
    let earth = "domain={coordinates='geographic',min=[0,50],max=[6,62]}\nvehicle={speed=1,start=[1,51]}\ntarget={center=[5,60],radius=40}
        flow=[{kind='vortex',center=[3,55],radius=200,peak_speed=0.8}]\nlearning={variance=1,rate=0.1,full_information_speed=1}
        detection={background=0.01,signature=0.005,manoeuvre_gain=3,budget=0.1}\nsite=[{name='a',center=[5,59],amplitude=1,width=90}]";
    let cases = [
        (Scenario::open("detour", &[WALL]), 53, 11),
        (Scenario::open("detour", &["flow.0.peak_speed=2.5", "target.radius=0.3"]), 61, 50),
        (Scenario::open("seamount", &[]), 27, 5),
        (Scenario::from_toml(earth), 70, 8),
        (Scenario::open("detour", &[WALL, "vehicle.noise={at_rest=-12}", "learning.memory=4"]), 45, 12),
        (Scenario::open("detour", &MOVING), 49, 9),
    ];
    let with_grid = |(scenario, nodes, variances): (Result<Scenario>, usize, usize)| {
        let mut settings = Settings::default();
        (settings.nodes, settings.variance_nodes) = (Some(nodes), Some(variances));
        (scenario.unwrap(), settings)
    };
    cases.into_iter().map(with_grid).collect()
}

fn best_adapter() -> &'static wgpu::Adapter {
    adapter::adapters().first().unwrap_or_else(|| panic!("{}", adapter::none_found()))
}

/// A GPU whose storage buffers hold at most `buffer_limit` bytes.
fn gpu_on(session: Arc<Session>, settings: &Settings, buffer_limit: usize) -> Context<'_> {
    let meter = Arc::new(Meter::start());
    let mut gpu = Gpu::load(move || Ok(session), (2, false), meter.clone(), settings.cancel.clone());
    gpu.buffer_limit = buffer_limit;
    Context { device: Arc::new(gpu), meter, settings }
}

fn gpu(settings: &Settings, buffer_limit: usize) -> Context<'_> {
    gpu_on(Session::shared(best_adapter()).unwrap(), settings, buffer_limit)
}

fn oracle_of<'a>(scenario: &'a Scenario, context: &'a Context) -> Result<Oracle<'a>> {
    Oracle::new(scenario, Demand::march(scenario, context.settings, None)?, context, None)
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
        let cpu = Context::on_cpu(&settings);
        let level = oracle_of(&scenario, &cpu).unwrap().base().unwrap();
        let (lattice, two_thirds) = (&level.lattice, level.lattice.currents.len() * 4 * 2 / 3);
        for goal in [&level.to_target.goal, &level.from_start.goal] {
            let expected =
                Eikonal::everywhere(lattice, &reference::sweep::Reference, &settings).solve(goal.clone()).unwrap();
            for context in [&cpu, &gpu(&settings, WHOLE), &gpu(&settings, two_thirds)] {
                let found = Eikonal::everywhere(lattice, &*context.device, &settings).solve(goal.clone()).unwrap();
                assert_same(found.ticks.into_iter(), expected.ticks.iter().map(|&time| f64::from(time)), 1e-4);
            }
        }
    }
}

#[test]
fn both_march_kernels_match_the_reference_whole_and_in_slabs() {
    for (scenario, settings) in cases() {
        let cpu = Context::on_cpu(&settings);
        let mut oracle = oracle_of(&scenario, &cpu).unwrap();
        oracle.chart(Some(1.6 * oracle.least_time())).unwrap();
        let (level, variance_nodes, world) = (oracle.base().unwrap(), oracle.variance_nodes, oracle.workspace.world);
        let rates = Arc::new(Rates::new(&world, Cost::Leakage(&Allocation::Mixture(vec![1.0])), 0.0, &level.lattice));
        let wanted = Wanted {
            deadline: Some(1.4 * level.ticks as f32),
            variance_nodes,
            rings: &rates.rings,
            ..Wanted::default()
        };
        let layout = &level.lay_out(&world, wanted, &cpu).unwrap();
        let expected =
            reference::march::ReferenceMarch { layout, axis: layout.variance.as_ref().unwrap(), rates: &rates }.march();
        let expected: Vec<f32> = expected.into_iter().map(|value| value as f32).collect();
        assert!(expected.iter().filter(|value| value.is_finite()).count() > 500);
        let (grid, lanes) = (&level.lattice.grid, variance_nodes.next_multiple_of(8));
        let mut contexts = vec![Context::on_cpu(&settings), gpu(&settings, WHOLE)];
        // The three-dimensional case is too thin to cut.
        contexts.extend((grid.dimensions() == 2).then(|| gpu(&settings, grid.len() * lanes * 4 * 3 / 4)));
        for context in contexts {
            let mut march = context.march(level.lay_out(&world, wanted, &context).unwrap(), 0).unwrap();
            march.set_rates(&rates).unwrap();
            march.run(&[], &mut |_, _, _| Ok(()), &context.meter, &settings).unwrap();
            let found = march.marcher.read(Array::BeforeSwim).unwrap();
            let found: Vec<f32> = found.chunks(lanes).flat_map(|node| &node[..variance_nodes]).copied().collect();
            let off = difference(&found, &expected);
            assert!(off < 1e-4, "{scenario:?} on the {:?} is off by {off}", context.device.backend());
        }
    }
}

#[test]
fn every_kernel_agrees_with_its_twin_in_every_kind_of_sea_whole_and_in_slabs() {
    let settings = Settings::default();
    for (case, is_driven) in SeaKind::CHECKED.into_iter().flat_map(|case| [(case, false), (case, true)]) {
        let nodes = if case.dimensions == 2 { 45 } else { 19 };
        for buffer_limit in
            [WHOLE].into_iter().chain((case.dimensions == 2).then_some(if is_driven { 66_000 } else { 48_000 }))
        {
            let differences = case.differences(nodes, is_driven, &gpu(&settings, buffer_limit)).unwrap();
            assert!(
                differences.len() >= 6 && differences.iter().all(|(_, found)| *found < TOLERANCE),
                "{case:?}: {differences:?}"
            );
        }
    }
}

#[test]
fn wrong_results_fail_the_checks() {
    let right: Vec<f32> = (1..200).map(|entry| entry as f32).collect();
    let spoilt = |spoil: fn(f32) -> f32| {
        right.iter().map(|&entry| if entry % 10.0 == 0.0 { spoil(entry) } else { entry }).collect::<Vec<_>>()
    };
    assert_eq!(difference(&right, &right), 0.0);
    for wrong in [spoilt(|entry| 1.01 * entry), spoilt(|_| f32::NAN), spoilt(|_| 1e30), right[1..].to_vec()] {
        assert!(difference(&wrong, &right) > TOLERANCE);
    }

    let (scenario, settings) = cases().swap_remove(0);
    let cpu = Context::on_cpu(&settings);
    let lattice = &oracle_of(&scenario, &cpu).unwrap().base().unwrap().lattice;
    let sweeps = Sweeps { lattice, links: &lattice.links, sense: 1.0, jump: 10.0, bias: &[], seeds: &[(700, 0.0)] };
    let times = cpu.device.sweep(&sweeps, &settings).unwrap();
    assert!(reference::sweep::is_solution(&sweeps, &times));
    for wrong in [vec![0.0; times.len()], times.iter().map(|time| 1.2 * time).collect()] {
        assert!(!reference::sweep::is_solution(&sweeps, &wrong));
    }
}

#[test]
fn a_gpu_with_wrong_results_gives_way_to_the_cpu_even_if_it_was_asked_for() {
    let mut settings = Settings::default();
    settings.backend = Backend::Gpu;
    let report = solve_on(gpu(&settings, WHOLE), &|context| match context.device.backend() {
        Backend::Gpu => Err(context.device.discredit("a test says so")),
        _ => Ok(Report::new((), context.run(Vec::new(), 0), serde_json::Value::Null)),
    });
    assert!(
        report.is_ok_and(|report| report.run.backend == Backend::Cpu && report.warnings[0].contains("a test says so"))
    );
}

#[test]
fn auto_takes_a_grid_that_only_the_cpu_has_room_for() {
    let (scenario, mut settings) = cases().swap_remove(0);
    // The CPU needs 313 bytes at each of these nodes, and the GPU 434.
    settings.memory = Some(53 * 53 * 380);
    let solved = |backend: Backend| {
        let mut settings = settings.clone();
        settings.backend = backend;
        solve_on(gpu(&settings, WHOLE), &|context| Ok(oracle_of(&scenario, context)?.report_without_fields(())))
    };
    assert_eq!(solved(Backend::Gpu).unwrap_err().kind(), "too_large");
    assert_eq!(solved(Backend::Auto).unwrap().run.backend, Backend::Cpu);
}

/// Solves `detour` on a GPU that `sabotage` breaks, at the start or once `stage` is under way.
fn sabotaged(backend: Backend, stage: Option<&'static str>, sabotage: fn(&wgpu::Device)) -> Result<Report<f64>> {
    let (scenario, mut settings) = cases().swap_remove(0);
    settings.backend = backend;
    let session = Session::open(best_adapter()).unwrap();
    let device = session.device.clone();
    match stage {
        None => sabotage(&device),
        Some(stage) => settings.on_progress(move |progress| {
            if progress.stage == stage {
                sabotage(&device);
            }
        }),
    }
    solve_on(gpu_on(session, &settings, WHOLE), &|context| {
        let mut oracle = oracle_of(&scenario, context)?;
        let response = oracle.respond(&Allocation::Mixture(vec![1.0]), Some(9.0), &[])?;
        Ok(oracle.report_without_fields(response.ranking.cost()))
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
        assert_eq!(sabotaged(Backend::Gpu, stage, sabotage).unwrap_err().kind(), "gpu", "at {stage:?}");
        let rescued = sabotaged(Backend::Auto, stage, sabotage).unwrap();
        assert!(rescued.run.backend == Backend::Cpu && rescued.warnings[0].contains("CPU instead"));
        assert!((rescued.answer / sound.answer - 1.0).abs() < 1e-4);
    }
}
