//! Files that a release wrote or read must open in every later one. Never regenerate those in `stored/`.

use crate::support::{Desk, assert_near, number};

#[test]
fn a_format_1_result_is_audited_and_run_again() {
    let desk = Desk::new()
        .with("scenario.toml", include_str!("stored/format-1.toml"))
        .with("result.json", include_str!("stored/format-1.json"));
    for arguments in ["evaluate scenario.toml --route result.json", "route result.json --deadline 9.361 --split 1,1"] {
        assert_near(number(&desk.json(arguments)["leakage"]), 1.194, 1e-3);
    }
}
