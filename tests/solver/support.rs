//! Short ways to ask, and to compare.

use quietwake::{Backend, Deadline, Game, GameRequest, Plan, Report, RouteRequest, Scenario, Settings};

/// A test on the GPU that finds no adapter fails with the library's own advice on what to install.
pub const BACKENDS: [Backend; 2] = [Backend::Cpu, Backend::Gpu];

pub fn on(backend: Backend) -> Settings {
    let mut settings = Settings::default();
    settings.backend = backend;
    settings
}

pub fn cpu() -> Settings {
    on(Backend::Cpu)
}

pub fn grid(backend: Backend, nodes: usize, variance_nodes: usize) -> Settings {
    let mut settings = on(backend);
    (settings.nodes, settings.variance_nodes) = (Some(nodes), Some(variance_nodes));
    settings
}

pub fn example(name: &str, overrides: &[&str]) -> Scenario {
    Scenario::open(name, overrides).unwrap()
}

pub fn by(deadline: Deadline) -> RouteRequest {
    let mut request = RouteRequest::default();
    request.deadline = Some(deadline);
    request
}

pub fn route(scenario: &Scenario, deadline: Deadline, settings: &Settings) -> Report<Plan> {
    quietwake::route(scenario, &by(deadline), settings).unwrap()
}

pub fn transit(scenario: &Scenario, settings: &Settings) -> f64 {
    quietwake::fastest(scenario, settings).unwrap().transit
}

pub fn game(scenario: &Scenario, deadline: Deadline, settings: &Settings) -> Report<Game> {
    let mut request = GameRequest::default();
    request.deadline = Some(deadline);
    quietwake::game(scenario, &request, settings).unwrap()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected.abs(), "{found} is not within {relative} of {expected}");
}
