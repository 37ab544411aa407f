//! Plans a route with a current, an information rate, a sensor and a manoeuvre gain that are written in Rust.
//!
//! Run it with `cargo run --release --example custom_model`.

use quietwake::{Point, RouteRequest, Scenario, Settings};

/// The numbers still come from a scenario. Each function below replaces one rule.
const SCENARIO: &str = r#"
    domain = { min = [0, -3], max = [10, 3] }
    vehicle = { speed = 1, start = [0.5, -2] }
    target = { center = [9.5, -2], deadline = "1.3x" }
    learning = { variance = 1, rate = 4, full_information_speed = 1 }
    detection = { background = 0.15, signature = 0.05, manoeuvre_gain = 2, budget = 1 }
    site = [{ name = "barrier", center = [7.5, 0], amplitude = 1, width = 0.4 }]
"#;

/// An eastward jet that meanders about y = 0.
fn jet([x, y, _]: Point) -> Point {
    let (axis, slope) = (0.8 * (0.6 * x).sin(), 0.48 * (0.6 * x).cos());
    let speed = 0.6 * (-(y - axis).powi(2)).exp();
    [speed, speed * slope, 0.0]
}

/// The vehicle can only measure the current over a shallow bank.
fn bank([x, y, _]: Point) -> f64 {
    (-(x - 3.0).powi(2) - (y - 1.0).powi(2)).exp()
}

/// A line of hydrophones across the whole channel.
fn barrier([x, _, _]: Point) -> f64 {
    (-0.5 * ((x - 7.5) / 0.4).powi(2)).exp()
}

/// Corrections are louder towards the shores.
fn gain([_, y, _]: Point) -> f64 {
    1.0 + 0.3 * y * y
}

fn main() -> quietwake::Result<()> {
    let scenario = Scenario::from_toml(SCENARIO)?
        .with_flow(jet)?
        .with_information_rate(bank)?
        .with_site_profile("barrier", barrier)?
        .with_manoeuvre_gain(gain)?;

    for rate in ["0", "4"] {
        let scenario = scenario.with("learning.rate", rate)?;
        let plan = quietwake::route(&scenario, &RouteRequest::default(), &Settings::default())?;
        println!("learning rate {rate}: transit {:.3}, leakage {:.3}", plan.transit, plan.leakage);
    }
    Ok(())
}
