//! Each command answers its question, and its flags reach the library.

use crate::support::*;
use serde_json::json;

#[test]
fn fastest_crosses_still_water_in_a_straight_line() {
    let desk = Desk::new().with("pond.toml", POND);
    let result = desk.json(&format!("fastest pond.toml {COARSE} --set vehicle.speed=2 --threads 1 --memory 1GiB"));
    assert_near(number(&result["transit"]), 2.5, 1e-4);
    assert_near(number(&result["grid_value"]), 2.5, 0.05);
    assert_eq!(result["route"]["x"][0], json!([1.0, 1.0]));
    assert_eq!(result["run"]["backend"], "cpu");
    assert_eq!(result["run"]["nodes"][0], 41);
    for stage in ["total", "eikonal", "march"] {
        assert!(number(&result["run"]["seconds"][stage]) >= 0.0);
    }
}

#[test]
fn route_solves_detour_by_default() {
    let result = Desk::new().json(&format!("route --deadline 8.71 {COARSE}"));
    assert_eq!(result["deadline"], 8.71);
    assert_eq!(result["run"]["variance_nodes"], 6);
    assert_near(number(&result["leakage"]), 1.734, 0.01);
}

#[test]
fn route_takes_multiples_weights_and_baselines() {
    let desk = Desk::new();
    let split = desk.json(&format!("route two-sites --deadline 1.25x --split 3,1 {COARSE}"));
    assert_near(number(&split["deadline"]), 1.25 * number(&split["fastest"]), 1e-12);
    assert_eq!((&split["split"], split.get("mixture")), (&json!([0.75, 0.25]), None));

    let graph = desk.json(&format!("route two-sites --mixture 1,3 --method graph --planner frozen {COARSE}"));
    assert_eq!(graph["mixture"], json!([0.25, 0.75]));
    assert_eq!(json!([graph["method"], graph["planner"], graph["deadline"]]), json!(["graph", "frozen", null]));
}

#[test]
fn frontier_echoes_its_deadlines_as_given() {
    let desk = Desk::new();
    let arguments = format!("frontier --deadlines 8.71,7.123456,none,7.9 --limit 2 {COARSE}");
    let result = desk.json(&arguments);
    let deadlines: Vec<_> = result["points"].as_array().unwrap().iter().map(|point| &point["deadline"]).collect();
    assert_eq!(json!(deadlines), json!([8.71, 7.123456, null, 7.9]));
    assert_near(number(&result["covert_time"]), 7.025, 0.005);
    let summary = desk.answer(&arguments);
    assert!(summary.contains("7.123456") && summary.contains("Price"), "{summary}");
}

#[test]
fn frontier_can_play_a_game_at_each_deadline() {
    let result = Desk::new().json(&format!("frontier two-sites --game --gap 0.02 --deadlines 1.35x {COARSE}"));
    assert_near(number(&result["points"][0]["upper"]), 1.679, 0.03);
}

#[test]
fn game_gives_both_strategies_and_the_best_split() {
    let result = Desk::new().json(&format!("game two-sites --deadline 1.35x --gap 0.01 --best-split {COARSE}"));
    assert_near(number(&result["upper"]), 1.679, 0.02);
    assert_near(each(&result["routes"], "/weight").iter().sum(), 1.0, 1e-9);
    assert_near(number(&result["best_split"]["leakage"]), 1.32, 0.03);
}

#[test]
fn sweep_takes_negative_values_and_units() {
    let desk = Desk::new().with("pacific.toml", &format!("{PACIFIC}{DETECTION}"));
    let turned = desk.json(&format!("sweep --vary flow.0.peak_speed=-0.5,0.5 --deadline 1.2x {COARSE}"));
    assert_eq!(each(&turned["points"], "/value"), [-0.5, 0.5]);

    let speeds = desk.json(&format!("sweep pacific.toml --vary vehicle.speed=1kn,2kn {COARSE}"));
    assert_near(each(&speeds["points"], "/value")[0], 1852.0 / 3600.0, 1e-12);
    // With no sites only the signature leaks, at a steady rate, so twice the speed leaks half as much.
    let leakages = each(&speeds["points"], "/dual");
    assert_near(leakages[0], 2.0 * leakages[1], 1e-3);
}

#[test]
fn evaluate_measures_waypoints_and_simulates_by_seed() {
    let desk = Desk::new().with("legs.csv", "x,y\n2.8,2.4\n1,-0.2\n-2.6,-2.2\n");
    assert_near(number(&desk.json("evaluate --route legs.csv")["leakage"]), 2.0806, 1e-4);

    let simulate = "evaluate --route legs.csv --set detection.manoeuvre_gain=0.1 --simulate 2e3 --false-alarm 0.05";
    let [first, again, other] =
        [1, 1, 2].map(|seed| desk.json(&format!("{simulate} --seed {seed}"))["simulation"].take());
    assert_eq!(first["encounters"], 2000);
    assert_near(number(&first["threshold"]), 20_f64.ln(), 1e-12);
    assert_eq!(first, again);
    assert_ne!(first["mean_evidence"], other["mean_evidence"]);
}

#[test]
fn a_geographic_summary_has_units_and_names_the_backend() {
    let desk = Desk::new().with("pacific.toml", &format!("{PACIFIC}{DETECTION}"));
    let summary = desk.answer(&format!("route pacific.toml --deadline 2d {COARSE}"));
    // One degree of the equator is 111.319 km, and 2 kn is 3.704 km/h.
    for expected in ["30.054 h", "48 h", "nats", "cpu"] {
        assert!(summary.contains(expected), "no '{expected}' in {summary}");
    }
}

#[test]
fn every_example_is_listed_and_runs_as_printed() {
    let listing = Desk::new().json("example");
    let names: Vec<&str> =
        listing["examples"].as_array().unwrap().iter().map(|e| e["name"].as_str().unwrap()).collect();
    assert!(["detour", "departure", "two-sites", "four-sites", "shear", "seamount"].iter().all(|n| names.contains(n)));
    for name in names {
        let desk = Desk::new().with("copy.toml", &Desk::new().answer(&format!("example {name}")));
        let [copy, original] = ["copy.toml", name].map(|scenario| desk.json(&format!("fastest {scenario} --nodes 21")));
        assert_eq!(copy["transit"], original["transit"]);
    }
}

#[test]
fn devices_says_what_auto_picks_and_labels_a_software_adapter() {
    let desk = Desk::new();
    assert!(!desk.run("devices").stderr.contains("XDG_RUNTIME_DIR"));
    let devices = desk.json("devices");
    let adapters = devices["adapters"].as_array().unwrap();
    let has_hardware = adapters.iter().any(|adapter| adapter["software"] == false);
    assert_eq!(devices["auto"], if has_hardware { "gpu" } else { "cpu" });
    let has_software = adapters.iter().any(|adapter| adapter["software"] == true);
    assert_eq!(desk.answer("devices").contains("software adapter"), has_software);
    if has_software && !has_hardware {
        assert!(desk.answer("fastest --backend gpu --nodes 21").contains("software adapter"));
    }
}

#[test]
fn a_question_with_no_answer_exits_1() {
    let torrent = format!("{POND}[[flow]]\nkind = 'linear'\nvelocity = [-3, 0]\n");
    let desk = Desk::new().with("torrent.toml", &torrent).with("rushed.csv", "t,x,y\n0,2.8,2.4\n1,-2.6,-2.2\n");
    desk.refuses(&format!("route --deadline 6.9 --json {COARSE}"), 1, "6.93");
    desk.refuses(&format!("frontier --limit 1 {COARSE}"), 1, "least leakage");
    desk.refuses(&format!("fastest torrent.toml {COARSE}"), 1, "reach");
    desk.refuses("evaluate --route rushed.csv", 1, "leg 1");
}
