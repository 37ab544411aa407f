use crate::{DOG_LEG, assert_close, assert_fails, detour, timed, waypoints};
use quietwake::audit::{EvaluateRequest, Evaluation, GivenRoute, evaluate};
use quietwake::{Allocation, Deadline, Error, Report, Result, RouteRequest, Scenario, Settings};

fn request(encounters: u64) -> EvaluateRequest {
    let mut request = EvaluateRequest::default();
    request.encounters = Some(encounters);
    request
}

fn simulate(scenario: &Scenario, route: &GivenRoute, request: &EvaluateRequest) -> Result<Report<Evaluation>> {
    evaluate(scenario, route, request, &Settings::default())
}

#[track_caller]
fn assert_agrees_with_theory(report: &Evaluation) {
    let simulation = report.simulation.as_ref().unwrap();
    let evidence = simulation.mean_evidence;
    assert!((evidence.value - report.exact_leakage.unwrap()).abs() < 4.0 * evidence.standard_error, "{simulation:?}");
    assert!(simulation.false_alarms.value <= report.false_alarm, "{simulation:?}");
    assert!(simulation.detected.value <= report.detection_bound, "{simulation:?}");
    assert_close(*report.series.detected.as_ref().unwrap().last().unwrap(), simulation.detected.value, 1e-9);
}

#[test]
fn mean_evidence_is_the_exact_leakage_under_a_mixture_and_a_split() {
    let scenario = Scenario::open("four-sites", &["learning.variance=0.2"]).unwrap();
    for allocation in [Allocation::Mixture, Allocation::Split] {
        let mut request = request(100_000);
        request.allocation = Some(allocation(vec![4.0, 0.0, 1.0, 2.0]));
        assert_agrees_with_theory(&simulate(&scenario, &waypoints(&DOG_LEG), &request).unwrap());
    }
}

#[test]
fn a_planned_route_evaluates_to_its_own_leakage_and_simulates_to_its_exact_one() {
    let (scenario, mut question) = (detour(&[]), RouteRequest::default());
    question.deadline = Some(Deadline::Time(8.71));
    let plan = quietwake::route(&scenario, &question, &Settings::default()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("result.json");
    std::fs::write(&path, serde_json::to_string(&plan).unwrap()).unwrap();

    for route in [GivenRoute::open(&path, &scenario).unwrap(), GivenRoute::from(&plan.route)] {
        let report = simulate(&scenario, &route, &request(100_000)).unwrap();
        assert_close(report.leakage, plan.leakage, 1e-9);
        assert_agrees_with_theory(&report);
    }
}

#[test]
fn a_test_that_declares_at_the_first_detection_follows_the_exponential_law() {
    // One detection adds ln 201 = 5.3, and the whole transit takes away 0.2, so it passes ln 100 = 4.6.
    let scenario = detour(&["site=[]", "detection.background=0.0001", "detection.signature=0.02"]);
    let route = timed(&[[0.0, 2.8, 2.4], [10.0, -2.6, -2.2]]);
    let simulation = simulate(&scenario, &route, &request(200_000)).unwrap().answer.simulation.unwrap();
    let detected = 1.0 - (-0.201_f64).exp();
    for (estimate, expected) in [(simulation.detected, detected), (simulation.false_alarms, 1.0 - (-0.001_f64).exp())] {
        assert!((estimate.value - expected).abs() < 4.0 * estimate.standard_error, "{estimate:?}");
    }
    assert_close(simulation.declarations.unwrap().median, -(1.0 - detected / 2.0).ln() / 0.0201, 0.02);
}

#[test]
fn silence_is_evidence_when_the_vehicle_quiets_the_sensor() {
    // The intensity is 1 + (1 ± √(2k)): 3.9999 or 0.0001. In silence the log-ratio then rises by 0.9999 per unit time.
    let changes = ["detection.background=1", "detection.signature=0", "learning.rate=0", "flow=[]"];
    let scenario = detour(&changes).with("detection.manoeuvre_gain", "1.9998").unwrap();
    let scenario = scenario.with_site_profile("arrival", |_| 1.0).unwrap();
    let report = simulate(&scenario, &timed(&[[0.0, 2.8, 2.4], [40.0, -2.6, -2.2]]), &request(20_000)).unwrap();
    let detected_by =
        |time: f64| report.series.detected.as_ref().unwrap()[report.series.t.partition_point(|t| *t < time)];
    assert_close(detected_by(4.8) - detected_by(4.4), 0.5, 0.05);
}

#[test]
fn the_seed_alone_decides_the_result() {
    let run = |threads, seed| {
        let (mut request, mut settings) = (request(30_000), Settings::default());
        (request.seed, settings.threads) = (seed, Some(threads));
        let scenario = Scenario::open("two-sites", &["learning.variance=0.1"]).unwrap();
        evaluate(&scenario, &waypoints(&DOG_LEG), &request, &settings).unwrap().answer.simulation.unwrap()
    };
    assert_eq!(run(1, 7), run(5, 7));
    assert_ne!(run(1, 7).mean_evidence, run(1, 8).mean_evidence);
}

#[test]
fn a_simulation_reports_progress_and_can_be_cancelled() {
    let mut settings = Settings::default();
    let cancel = settings.cancel.clone();
    settings.on_progress(move |progress| {
        if progress.stage == "simulate" {
            cancel.cancel();
        }
    });
    let outcome = evaluate(&detour(&["site=[]"]), &waypoints(&DOG_LEG), &request(1_000_000), &settings);
    assert!(matches!(outcome, Err(Error::Cancelled)));
}

#[test]
fn what_cannot_be_simulated_says_what_to_change() {
    let (quiet, route) = (detour(&["learning.variance=0"]), waypoints(&DOG_LEG));
    assert_fails(simulate(&detour(&["learning.rate=0"]), &route, &request(10)), true, &["manoeuvre_gain", "variance"]);
    assert_fails(simulate(&quiet, &route, &request(0)), false, &["from 1 to"]);
    assert_fails(
        simulate(&quiet.with("detection.background", "1e12").unwrap(), &route, &request(1)),
        false,
        &["limit"],
    );
    for false_alarm in [0.0, 1.0, f64::NAN] {
        let mut request = request(10);
        request.false_alarm = Some(false_alarm);
        assert_fails(simulate(&quiet, &route, &request), false, &["above 0 and below 1"]);
    }
}
