//! Real currents, against the best routes that other methods have found.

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
            assert!((0.995 * at_most..=at_most).contains(&found), "{name}: {found}");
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
        let found = route(&scenario, deadline, &cpu()).leakage;
        assert!((0.97 * at_most..=at_most).contains(&found), "{deadline:?}: {found}");
    }
    assert!(game(&scenario, Deadline::Multiple(1.3), &cpu()).converged);
}
