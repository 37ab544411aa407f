//! Draws the six result panels of "The Price of Covertness: Dual-Control Navigation in Uncertain Flows under
//! Adversarial Sensing" by Ruimeng Hu, Botao Jin and Xu Yang, and prints the paper's numbers beside ours.
//!
//! `cargo run --release --example paper [FOLDER]` writes the panels to FOLDER, by default `target/paper`.

use quietwake::output::{Chart, Folder, Map};
use quietwake::{Allocation, Deadline, FrontierRequest, GameRequest, RouteRequest, SweepRequest};
use quietwake::{Method, Plan, Planning, Report, Result, Scenario, Settings};
use std::iter::zip;
use std::path::Path;

/// Both games are played at this deadline.
const GAME_DEADLINE: Deadline = Deadline::Multiple(1.35);

fn main() -> Result<()> {
    let folder = Folder::create(std::env::args_os().nth(1).unwrap_or("target/paper".into()))?;
    let mut settings = Settings::default();
    // Looks for a GPU once, not at every solve.
    settings.backend = quietwake::devices().auto;
    println!("{:<44}{:>8}{:>11}", "", "paper", "Quietwake");
    for panel in [learning_detour, order_of_learning, frontier, mixture_against_split, column_generation] {
        panel(folder.path(), &settings)?;
    }
    graph_baseline(&settings)?;
    println!("\nThe panels are in {}", folder.path().display());
    Ok(())
}

fn compare(quantity: &str, paper: &str, ours: f64) {
    let decimals = if quantity.ends_with("(%)") { 1 } else { 3 };
    println!("{quantity:<44}{paper:>8}{ours:>11.decimals$}");
}

fn plan(scenario: &Scenario, planning: Planning, settings: &Settings) -> Result<Report<Plan>> {
    let mut request = RouteRequest::default();
    request.planning = planning;
    quietwake::route(scenario, &request, settings)
}

/// Panels 1 and 2: the two planners' routes, and the variance along them.
fn learning_detour(folder: &Path, settings: &Settings) -> Result<()> {
    let scenario = Scenario::open("detour", &[])?;
    let (dual, frozen) = (plan(&scenario, Planning::Dual, settings)?, plan(&scenario, Planning::Frozen, settings)?);
    Map::new("The learning detour", &scenario)
        .route("dual planner", &dual.route)
        .route("frozen planner", &frozen.route)
        .save(folder.join("routes.png"))?;
    Chart::new("Variance along the two routes", "time", "variance P")
        .variance_along("dual planner", &dual.route)
        .variance_along("frozen planner", &frozen.route)
        .save(folder.join("variance.png"))?;

    compare("fastest transit", "7.020", dual.fastest);
    compare("dual planner: transit", "8.71", dual.transit);
    compare("dual planner: leakage", "1.80", dual.leakage);
    compare("frozen planner: transit", "7.22", frozen.transit);
    compare("frozen planner: leakage", "2.96", frozen.leakage);
    compare("reduction in leakage (%)", "39", 100.0 * (1.0 - dual.leakage / frozen.leakage));
    Ok(())
}

/// Panel 3: learning pays only when it comes before the exposure.
fn order_of_learning(folder: &Path, settings: &Settings) -> Result<()> {
    let mut request = SweepRequest::default();
    request.key = "learning.rate".into();
    request.values = (-6..=6).map(|half_decades| 10_f64.powf(f64::from(half_decades) / 2.0)).collect();
    let mut chart = Chart::new("What planning to learn saves", "learning rate κ", "reduction in leakage (%)");
    for (name, label) in [("detour", "site at the arrival"), ("departure", "site at the departure")] {
        let sweep = quietwake::sweep(&Scenario::open(name, &[])?, &request, settings)?;
        chart = chart.line(label, sweep.points.iter().map(|at| (at.value, 100.0 * (1.0 - at.dual / at.frozen))));
    }
    chart.logarithmic_across().save(folder.join("sweep.png"))
}

/// Panel 4: leakage against deadline, and the price of a limit of 2.
fn frontier(folder: &Path, settings: &Settings) -> Result<()> {
    const LIMIT: f64 = 2.0;
    let scenario = Scenario::open("detour", &[])?;
    let mut chart = Chart::new("Leakage against deadline", "deadline", "leakage (nats)").level("limit B = 2", LIMIT);
    for (planning, label) in [(Planning::Dual, "dual planner"), (Planning::Frozen, "frozen planner")] {
        let mut request = FrontierRequest::default();
        // The curve is steepest near the fastest transit, so the deadlines crowd there.
        request.deadlines = Some((0..=12).map(|k| Deadline::Multiple(1.0 + f64::from(k * k) / 288.0)).collect());
        request.limit = (planning == Planning::Dual).then_some(LIMIT);
        request.planning = planning;
        let frontier = quietwake::frontier(&scenario, &request, settings)?;
        chart = chart.line(label, frontier.points.iter().filter_map(|at| Some((at.deadline()?, at.leakage()))));
        if let Some(covertness) = &frontier.covertness {
            chart = chart.mark("covert time", covertness.covert_time);
            compare("covert time for B = 2", "7.9", covertness.covert_time);
            compare("price of covertness", "0.88", covertness.price);
        }
    }
    chart.save(folder.join("frontier.png"))
}

/// Panel 5: randomising between two sites beats any fixed split with the same mean.
fn mixture_against_split(folder: &Path, settings: &Settings) -> Result<()> {
    let scenario = Scenario::open("two-sites", &[])?;
    let mut request = GameRequest::default();
    request.deadline = Some(GAME_DEADLINE);
    request.gap = Some(0.001);
    request.best_split = true;
    let game = quietwake::game(&scenario, &request, settings)?;
    let best_split = game.best_split.as_ref().expect("it was asked for");

    let curve = |allocation: fn(Vec<f64>) -> Allocation, peak: f64| -> Result<Vec<(f64, f64)>> {
        let mut shares: Vec<f64> = (0..=10).map(|tenths| f64::from(tenths) / 10.0).chain([peak]).collect();
        shares.sort_by(f64::total_cmp);
        let respond = |north: f64| {
            let mut request = RouteRequest::default();
            request.deadline = Some(GAME_DEADLINE);
            request.allocation = Some(allocation(vec![north, 1.0 - north]));
            Ok((north, quietwake::route(&scenario, &request, settings)?.leakage))
        };
        shares.into_iter().map(respond).collect()
    };
    Chart::new("Two sites: the best response's leakage", "weight on the north site", "leakage (nats)")
        .line("randomised", curve(Allocation::Mixture, game.mixture[0])?)
        .line("fixed split", curve(Allocation::Split, best_split.split[0])?)
        .mark("equilibrium", game.mixture[0])
        .save(folder.join("two-sites.png"))?;

    compare("two sites: game value", "2.40", game.upper);
    compare("two sites: probability of north", "0.53", game.mixture[0]);
    compare("two sites: best fixed split", "1.79", best_split.leakage);
    compare("two sites: gain from randomising (%)", "34", 100.0 * (game.upper / best_split.leakage - 1.0));
    Ok(())
}

/// Panel 6: the bounds on the four-site game close round by round.
fn column_generation(folder: &Path, settings: &Settings) -> Result<()> {
    let mut request = GameRequest::default();
    request.deadline = Some(GAME_DEADLINE);
    request.gap = Some(0.004);
    let game = quietwake::game(&Scenario::open("four-sites", &[])?, &request, settings)?;
    let rounds = || zip((1..).map(f64::from), &game.rounds);
    Chart::new("Four sites: bounds on the game's value", "round", "leakage (nats)")
        .counting_across()
        .line("upper bound", rounds().map(|(number, round)| (number, round.upper)))
        .line("lower bound", rounds().map(|(number, round)| (number, round.lower)))
        .save(folder.join("four-sites.png"))?;

    compare("four sites: game value", "3.06", game.upper);
    println!("{:<44}{:>8}{:>11}", "four sites: routes in the equilibrium", 4, game.routes.len());
    println!("{:<44}{:>8}{:>11}", "four sites: rounds", 7, game.rounds.len());
    Ok(())
}

/// The paper's own method on the paper's own grid, which accounts for most of the differences.
fn graph_baseline(settings: &Settings) -> Result<()> {
    let scenario = Scenario::open("detour", &["grid.nodes=161", "grid.variance_nodes=70"])?;
    let mut request = RouteRequest::default();
    request.method = Method::Graph;
    let dual = quietwake::route(&scenario, &request, settings)?;
    request.planning = Planning::Frozen;
    let frozen = quietwake::route(&scenario, &request, settings)?;
    compare("8-neighbour graph, dual: leakage", "1.80", dual.leakage);
    compare("8-neighbour graph, frozen: transit", "7.22", frozen.transit);
    compare("8-neighbour graph, frozen: leakage", "2.96", frozen.leakage);
    Ok(())
}
