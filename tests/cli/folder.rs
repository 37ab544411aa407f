//! A second run into the same `--out` folder.

use crate::support::*;

const FASTEST: &str = "fastest pond.toml --nodes 21 --backend cpu";

/// A desk whose folder `out` holds the audit of a route, and whose folder `fresh` holds the fastest route alone.
fn after_an_audit() -> Desk {
    let desk = Desk::new().with("pond.toml", POND).with("legs.csv", "x,y\n1,1\n2,3\n5,4\n");
    desk.answer("evaluate pond.toml --route legs.csv --out out");
    desk.answer(&format!("{FASTEST} --out fresh"));
    assert!(desk.list("out").contains(&"evaluate.png".into()));
    desk
}

#[test]
fn none_of_the_first_runs_files_are_left_with_or_without_their_ledger() {
    for has_ledger in [true, false] {
        let desk = after_an_audit();
        if !has_ledger {
            std::fs::remove_file(desk.path("out/quietwake-files.json")).unwrap();
        }
        desk.answer(&format!("{FASTEST} --out out"));
        assert_eq!(desk.list("out"), desk.list("fresh"));
        assert_eq!(desk.read("out/route.csv"), desk.read("fresh/route.csv"));
    }
}

#[test]
fn files_that_the_user_wrote_or_edited_are_never_touched() {
    let theirs =
        [("out/notes.txt", "mine"), ("out/sites.csv", "name,x,y\n"), ("out/route.csv", "x,y\n"), ("out/sweep.svg", "")];
    let desk = theirs.iter().fold(after_an_audit(), |desk, (name, text)| desk.with(name, text));
    for _ in 0..2 {
        let outcome = desk.run(&format!("{FASTEST} --out out --quiet"));
        assert!(outcome.status == Some(0) && outcome.stderr.contains("route.quietwake.csv"), "{}", outcome.stderr);
        theirs.iter().for_each(|(name, text)| assert_eq!(desk.read(name), *text));
        assert_eq!(desk.read("out/route.quietwake.csv"), desk.read("fresh/route.csv"));
        assert_eq!(desk.list("out").len(), desk.list("fresh").len() + theirs.len());
    }
}

#[test]
fn a_ledger_cannot_name_a_file_outside_its_folder() {
    let desk = after_an_audit();
    let ledger = desk.read("fresh/quietwake-files.json").replace("\"route.csv\"", "\"../fresh/route.csv\"");
    let desk = desk.with("out/quietwake-files.json", &ledger);
    desk.answer(&format!("{FASTEST} --out out"));
    assert!(desk.path("fresh/route.csv").exists());
}
