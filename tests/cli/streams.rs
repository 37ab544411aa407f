//! What goes to each stream, and what happens when the user or a pipe cuts in.

use crate::support::*;
use std::process::Stdio;

#[test]
fn off_a_terminal_standard_error_has_only_notes_and_quiet_drops_them() {
    let desk = Desk::new().with("pond.toml", POND);
    let arguments = format!("fastest pond.toml {COARSE} --out results");
    let stderr = desk.run(&arguments).stderr;
    assert!(stderr.starts_with("wrote ") && stderr.lines().count() == 1, "{stderr}");
    let quiet = desk.run(&format!("{arguments} --quiet"));
    assert_eq!(quiet.stderr, "");
    assert!(quiet.stdout.contains("5.0000"), "{}", quiet.stdout);
}

#[test]
fn warnings_go_to_standard_error_even_when_quiet() {
    // On this route the sensors' intensity would not be positive.
    let desk = Desk::new().with("straight.csv", "x,y\n2.8,2.4\n-2.6,-2.2\n");
    let outcome = desk.run("evaluate --route straight.csv --json --quiet");
    let result: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(outcome.stderr, format!("warning: {}\n", result["warnings"][0].as_str().unwrap()));
}

#[test]
fn closed_pipes_are_no_failure_and_the_files_are_still_written() {
    let desk = Desk::new().with("pond.toml", POND);
    for arguments in
        ["example detour", "completions bash", "--help", "fastest pond.toml --nodes 21 --json --out results"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = desk.command(arguments).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{arguments}");
    }
    assert!(desk.path("results/map.png").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_on_standard_output_is_a_failure() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let outcome = Outcome::from(Desk::new().command("example detour").stdout(full).output().unwrap());
    assert_eq!(outcome.status, Some(2));
    assert!(outcome.stderr.contains("standard output"), "{}", outcome.stderr);
}

/// What the command shows on a terminal, which util-linux's `script` provides.
#[cfg(target_os = "linux")]
fn on_terminal(arguments: &str, no_color: bool) -> String {
    let mut script = std::process::Command::new("script");
    script.args(["-qc", &format!("'{EXECUTABLE}' {arguments}"), "/dev/null"]).stdin(Stdio::null());
    script.env("TERM", "xterm").env_remove("NO_COLOR").env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE");
    script.envs(no_color.then_some(("NO_COLOR", "1")));
    Outcome::from(script.output().expect("`script` is installed")).stdout
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_a_progress_bar_and_colour_unless_they_are_declined() {
    assert!(on_terminal(&format!("route {COARSE}"), false).contains("eikonal ["));
    assert!(!on_terminal(&format!("route {COARSE} --quiet"), false).contains('\x1b'));
    assert!(on_terminal("route --help", false).contains('\x1b'));
    assert!(!on_terminal("route --help", true).contains('\x1b'));
}

/// Sends Ctrl-C's signal this long after the command has made its folder, which is just before it starts to solve.
#[cfg(unix)]
fn interrupt(desk: &Desk, arguments: &str, milliseconds: u64) -> Outcome {
    use std::{thread::sleep, time::Duration};
    let mut command = desk.command(&format!("{arguments} --json --out results"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    while !desk.path("results").exists() && child.try_wait().unwrap().is_none() {
        sleep(Duration::from_millis(5));
    }
    sleep(Duration::from_millis(milliseconds));
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    child.wait_with_output().unwrap().into()
}

#[cfg(unix)]
#[test]
fn ctrl_c_before_there_is_a_result_leaves_nothing() {
    let desk = Desk::new();
    let outcome = interrupt(&desk, "route --nodes 601 --deadline 10 --backend cpu", 0);
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(130), ""), "{}", outcome.stderr);
    assert!(desk.list("results").is_empty());
}

#[cfg(unix)]
#[test]
fn ctrl_c_during_a_sweep_reports_what_is_ready_as_incomplete() {
    let values: Vec<String> = (1..=900).map(|value| value.to_string()).collect();
    let arguments = format!("sweep --vary learning.rate={} {COARSE}", values.join(","));
    // However slow the machine, some wait is long enough for the first point.
    let (desk, outcome) = (0..7)
        .map(|doublings| {
            let desk = Desk::new();
            let outcome = interrupt(&desk, &arguments, 500 << doublings);
            (desk, outcome)
        })
        .find(|(desk, _)| desk.path("results/sweep.svg").exists())
        .expect("a partial result");
    let result: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!((outcome.status, &result["incomplete"]), (Some(130), &true.into()));
    assert!(result["points"].as_array().unwrap().len() < values.len());
    assert_eq!(desk.read("results/result.json"), outcome.stdout);
    assert!(desk.svg_texts("results/sweep.svg").iter().any(|text| text.starts_with("Incomplete")));
}

#[test]
fn a_simulation_with_no_detections_gives_the_bound_that_it_knows() {
    let desk = Desk::new().with("pond.toml", POND).with("legs.csv", "x,y\n1,1\n5,4\n");
    let summary = desk.answer("evaluate pond.toml --route legs.csv --simulate 1000");
    // The rule of three: 3 in 1000.
    assert!(summary.contains("none, so the chance is below 0.3% with 95% confidence"), "{summary}");
}

#[test]
fn a_doubt_is_told_once_even_when_quiet_and_names_flags() {
    let outcome =
        Desk::new().run("route --set site.width=0.02 --nodes 21 --variance-nodes 4 --backend cpu --json --quiet");
    let result: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    let message = result["doubts"][0]["message"].as_str().unwrap();
    assert!(outcome.stderr.contains(&format!("doubt: {message}")), "{}", outcome.stderr);
    assert!(outcome.stderr.matches(message).count() == 1 && message.contains("--nodes"), "{}", outcome.stderr);
}
