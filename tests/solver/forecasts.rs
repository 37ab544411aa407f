//! Real currents, against the best routes that other methods have found. Those bound the answer only from above.

use crate::support::*;
use quietwake::{Deadline, Scenario};

fn shared(name: &str, overrides: &[&str]) -> Scenario {
    Scenario::open(format!("{}/../shared/scenarios/{name}.toml", env!("CARGO_MANIFEST_DIR")), overrides).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn least_times_on_both_backends() {
    for (name, at_most) in [("canaries", 78.87), ("gulf-stream", 214.48), ("date-line", 227.47)] {
        for backend in BACKENDS {
            let found = transit(&shared(name, &[]), &on(backend));
            assert!(found <= at_most, "{name}: {found}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn against_the_gulf_stream() {
    let swapped = shared("gulf-stream", &["vehicle.start=[-78.5,30.0]", "target.center=[-84.5,27.0]"]);
    let found = quietwake::fastest(&swapped, &cpu()).unwrap();
    assert!(found.transit > 214.48);
    assert_close(found.grid_value, found.transit, 0.02);
}

#[test]
#[ignore = "needs ../shared"]
fn least_leakage_round_the_canaries() {
    let scenario = shared("canaries", &[]);
    for (deadline, at_most) in
        [(Deadline::Time(85.17), 1.2493), (Deadline::Time(99.31), 0.9370), (Deadline::None, 0.7683)]
    {
        let plan = route(&scenario, deadline, &cpu());
        assert!(plan.leakage <= at_most && plan.doubts.is_empty(), "{deadline:?}: {}", plan.leakage);
    }
    assert!(game(&scenario, Deadline::Multiple(1.3), &cpu()).converged);
}

#[test]
#[ignore = "needs ../shared"]
fn moving_and_layered_forecasts() {
    let cases = [
        ("olympic-coast", 38.889, 46.0, 0.136_60),
        ("tampico", 53.082, 90.0, 0.366_04),
        ("sicily", 78.679, 110.0, 0.162_20),
        ("otranto", 52.15, 80.0, 0.077_32),
    ];
    for (name, fastest, deadline, leakage) in cases {
        let plan = route(&shared(name, &[]), Deadline::Time(deadline), &cpu());
        assert!(plan.fastest <= fastest * 1.0005 && plan.leakage <= leakage, "{name}: {}", plan.leakage);
        assert_close(plan.grid_value, plan.leakage, 0.1);
        assert!(plan.doubts.is_empty(), "{name}: {:?}", plan.doubts);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_hard_least_times() {
    for (name, at_most) in [("hard/slow-glider", 75.11), ("hard/held-coast", 106.29), ("hard/layered", 51.40)] {
        let found = transit(&shared(name, &[]), &cpu());
        assert!(found <= 1.002 * at_most, "{name}: {found}");
    }
    assert_eq!(quietwake::fastest(&shared("hard/held-jet", &[]), &cpu()).unwrap_err().kind(), "out_of_reach");
    assert_eq!(transit(&shared("tampico", &["vehicle.start=-96.31,22.2"]), &cpu()), 0.0);
}

#[test]
#[ignore = "needs ../shared"]
fn a_throttle_and_a_battery_on_a_real_forecast() {
    let ask = |battery: f64| {
        route(&shared("endurance", &[&format!("vehicle.battery={battery}")]), Deadline::Time(90.0), &cpu())
    };
    let [small, own] = [300.0, 500.0].map(ask);
    assert!(own.leakage <= 0.119_82 && own.leakage < small.leakage, "{} and {}", own.leakage, small.leakage);
    assert_close(small.energy.unwrap(), 300.0, 1e-3);
}

/// A trip in `otranto` that follows the steps of the sea floor.
const ALONG_THE_SHELF: [&str; 4] = [
    "domain={coordinates='geographic',min=[17.202,40.126,0],max=[18.77,41.861,100]}",
    "vehicle={speed=0.531,vertical_speed=0.215,start=[18.4915,40.1958,0],departure='2023-10-08T22:03:00Z'}",
    "target={center=[17.7022,40.8214,0],radius=2.02}",
    "flow.0.beyond=hold",
];

/// A route of 78.67 h is known. Held deep beside a step, the best route takes 79.29 h.
#[test]
#[ignore = "needs ../shared"]
fn a_route_rises_over_a_step_of_the_floor_that_holds_it_off_a_better_line() {
    let drive = ["vehicle.power={hotel=3.58,propulsion=15.7,exponent=2}", "vehicle.battery=795.4"];
    let found = transit(&shared("otranto", &[&ALONG_THE_SHELF[..], &drive].concat()), &cpu());
    assert!(found <= 78.67 * 1.002, "{found}");
}

/// Kept to its own track, the choice of depths leaves this route 0.4% worse.
#[test]
#[ignore = "needs ../shared"]
fn a_route_steps_aside_to_reach_a_deeper_current() {
    let changes = [
        "domain={coordinates='geographic',min=[17.095,40.266,0],max=[18.7,41.9,100]}",
        "vehicle={speed=0.298,vertical_speed=0.175,start=[17.7734,40.7473,0],departure='2023-10-08T19:25:00Z'}",
        "target={center=[17.3161,40.9322,0]}",
        "learning={variance=0.301,rate=0.418,full_information_speed=0.718}",
        "detection={background=0.00638,signature=0.00148,manoeuvre_gain=7.69,budget=0.0577}",
        "site=[{center=[17.3358,40.9386,99],amplitude=0.396,width=3.94},\
               {center=[17.5182,40.7834,22],amplitude=0.81,range=5.77,sigma=3.36},\
               {center=[17.8076,40.773,36],amplitude=2.85,range=1.7,sigma=3.11},\
               {center=[17.3366,40.9111,93],amplitude=2.48,range=1.16,sigma=8.36}]",
    ];
    let found = route(&shared("otranto", &changes), Deadline::Time(49.207), &cpu()).leakage;
    assert!(found <= 0.109_70 * 1.002, "{found}");
}
