use crate::{DOG_LEG, assert_close, assert_fails, audit, detour, timed, waypoints};
use quietwake::audit::{EvaluateRequest, GivenRoute, detection_bound, evaluate, leakage_limit};
use quietwake::{Allocation, Scenario, Settings};
use rand::{Rng, SeedableRng};

#[test]
fn the_dog_leg_has_its_reference_figures() {
    let report = audit(&detour(&[]), &waypoints(&DOG_LEG)).unwrap();
    assert_close(report.transit, 6.99139, 1e-4);
    assert_close(report.leakage, 2.08060, 1e-4);
    assert_close(report.d_leakage_d_rate, -0.06953, 1e-3);
    assert_close(
        report.parts.nominal,
        audit(&detour(&["learning.variance=0"]), &waypoints(&DOG_LEG)).unwrap().leakage,
        1e-12,
    );
    assert_close(*report.route.leakage.last().unwrap(), report.leakage, 1e-12);
}

#[test]
fn the_series_integrate_to_the_totals() {
    let report = audit(&detour(&[]), &waypoints(&DOG_LEG)).unwrap();
    let series = &report.series;
    let integral = |values: &[f64]| values.iter().zip(&series.duration).map(|(value, time)| value * time).sum();
    assert!(series.t.len() <= 500 && series.t.is_sorted() && series.detection_bound.is_sorted());
    assert_close(integral(&series.rate), report.leakage, 1e-12);
    assert_close(integral(&series.value_of_information), -report.d_leakage_d_rate, 1e-12);
    // Nothing is learnt in the still water at either end.
    assert_eq!([series.value_of_information[0], series.value_of_information[series.t.len() - 1]], [0.0; 2]);
}

#[test]
fn the_derivative_matches_finite_differences_on_random_routes() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(4);
    for _ in 0..20 {
        let scenario = Scenario::open("four-sites", &[]).unwrap();
        let mut anywhere = |[x, y]: [f64; 2], spread: f64| [x, y].map(|c| c + random.random_range(-spread..spread));
        let (near_vortex, elsewhere) = (anywhere([1.5, -0.4], 0.7), anywhere([0.0, 0.0], 3.5));
        let wait = 10_f64.powf(random.random_range(-1.0..3.0));
        let route = timed(&[
            [0.0, 2.8, 2.4],
            [20.0, near_vortex[0], near_vortex[1]],
            [20.0 + wait, near_vortex[0], near_vortex[1]],
            [50.0 + wait, elsewhere[0], elsewhere[1]],
            [90.0 + wait, -2.6, -2.2],
        ]);
        let rate = 10_f64.powf(random.random_range(-3.0..2.0));
        let at = |rate: f64| audit(&scenario.with("learning.rate", &rate.to_string()).unwrap(), &route).unwrap();
        let slope = (at(1.001 * rate).leakage - at(0.999 * rate).leakage) / (0.002 * rate);
        assert_close(at(rate).d_leakage_d_rate, slope, 1e-5);
    }
}

#[test]
fn the_gap_between_exact_and_reduced_leakage_shrinks_as_the_square_of_the_variance() {
    let gap = |variance: f64| {
        let scenario = detour(&["learning.rate=0", &format!("learning.variance={variance}")]);
        let report = audit(&scenario, &waypoints(&DOG_LEG)).unwrap();
        report.exact_leakage.unwrap() - report.leakage
    };
    for variance in [0.04, 0.01, 0.0025] {
        assert_close((gap(variance) / gap(variance / 2.0)).log2(), 2.0, 0.03);
    }
}

#[test]
fn there_is_no_exact_leakage_where_an_intensity_is_not_positive() {
    let straight = waypoints(&[DOG_LEG[0], DOG_LEG[2]]);
    let report = audit(&detour(&[]), &straight).unwrap();
    assert_eq!(report.exact_leakage, None);
    assert!(report.warnings[0].contains("\"arrival\" is not positive between t = "), "{:?}", report.warnings);
    // With P = 1 and S = 1 on the target, the intensity is 0.23 + 1 − √(2k), which is 0 at k = 0.75645.
    let exact = |gain| audit(&detour(&["flow=[]", gain]), &straight).unwrap().exact_leakage;
    assert!(exact("detection.manoeuvre_gain=0.756").is_some() && exact("detection.manoeuvre_gain=0.757").is_none());
}

#[test]
fn a_mixture_averages_leakages_and_a_split_leaks_less() {
    let scenario = Scenario::open("two-sites", &[]).unwrap();
    let against = |allocation| {
        let mut request = EvaluateRequest::default();
        request.allocation = Some(allocation);
        evaluate(&scenario, &waypoints(&DOG_LEG), &request, &Settings::default())
    };
    let mixed = against(Allocation::Mixture(vec![3.0, 1.0])).unwrap();
    assert_close(mixed.leakage, 0.75 * mixed.site_leakage[0] + 0.25 * mixed.site_leakage[1], 1e-12);
    assert!(against(Allocation::Split(vec![3.0, 1.0])).unwrap().leakage < mixed.leakage);
    assert_fails(against(Allocation::Split(vec![1.0])), false, &["north, south"]);
}

#[test]
fn the_answer_does_not_depend_on_scale_or_place() {
    let plain = audit(&detour(&[]), &waypoints(&DOG_LEG)).unwrap();
    for (scale, shift) in [(1e-6, 0.0), (1e6, 0.0), (1.0, 1e7)] {
        let moved = |x: [f64; 2]| x.map(|c| c * scale + shift);
        let positions = [
            ("domain.min", [-4.0, -4.0]),
            ("domain.max", [4.0, 4.0]),
            ("vehicle.start", DOG_LEG[0]),
            ("target.center", DOG_LEG[2]),
            ("site.center", DOG_LEG[2]),
            ("flow.center", [1.5, -0.4]),
        ];
        let sizes = [
            ("vehicle.speed", 1.0),
            ("flow.radius", 1.25),
            ("flow.peak_speed", 0.75),
            ("learning.full_information_speed", 0.75),
            ("site.width", 0.9),
        ];
        let positions = positions.map(|(key, x)| format!("{key}={:?}", moved(x)));
        let sizes = sizes.map(|(key, size)| format!("{key}={}", size * scale));
        let changes: Vec<&str> = positions.iter().chain(&sizes).map(String::as_str).collect();
        assert_close(audit(&detour(&changes), &waypoints(&DOG_LEG.map(moved))).unwrap().leakage, plain.leakage, 1e-6);
    }
}

#[test]
fn with_no_sites_only_the_signature_leaks_and_with_no_detection_nothing_does() {
    let report = audit(&detour(&["site=[]"]), &waypoints(&DOG_LEG)).unwrap();
    assert_close(report.leakage, 0.018_312_1 * report.transit, 1e-5);
    assert_close(report.exact_leakage.unwrap(), report.leakage, 1e-12);

    let shear = Scenario::open("shear", &["flow=[]"]).unwrap();
    let route = GivenRoute::from_waypoints(&[[3.5, -1.8, 0.0], [0.0; 3]]);
    let report = audit(&shear, &route).unwrap();
    assert!(report.leakage == 0.0 && report.warnings[0].contains("[detection]"));
    let with_site = shear.with("site.0", "{ center = [0, 0], amplitude = 1, width = 1 }").unwrap();
    assert_fails(audit(&with_site, &route), false, &["no [detection]"]);
}

#[test]
fn limits_and_chances_are_inverses() {
    assert_close(leakage_limit(0.5, 0.01).unwrap(), 0.5 * (50.0_f64 * 0.5 / 0.99).ln(), 1e-12);
    assert_close(detection_bound(leakage_limit(0.2, 0.001).unwrap(), 0.001).unwrap(), 0.2, 1e-9);
    assert_close(detection_bound(0.0, 0.01).unwrap(), 0.01, 1e-6);
    assert_eq!(detection_bound(5.0, 0.01).unwrap(), 1.0);
    assert!(leakage_limit(0.005, 0.01).is_err() && detection_bound(1.0, 0.0).is_err());
}
