//! Times that are not a plain list of moments, and snapshots that were never written.

use super::moving::{NEW_YEAR, assert_at, follow, run};
use super::*;
use crate::ocean::Stamping;

const HOURS: &str = "units=hours since 2024-01-01";

fn followed(draft: DraftFile) -> (SeaChart, Saved) {
    let saved = draft.save();
    (follow(&together(&[&saved]), |_| {}), saved)
}

/// Three daily records, in which u is the record's number, stamped `hour` into their day.
fn daily(hour: f64, clock: &str, method: &str) -> DraftFile {
    (small_grid().axis("time", &format!("{HOURS}; {clock}"), steps(hour, 24.0, 3)).dimension("nv", 2))
        .variable("time_bnds", "time nv", "", |at| 24.0 * (at[0] + at[1]))
        .variable("u", "time lat lon", &format!("{EAST}; cell_methods={method}"), |at| at[0])
        .variable("v", "time lat lon", NORTH, |_| 0.5)
}

#[test]
fn a_mean_belongs_at_the_middle_of_its_bounds() {
    for hour in [0.0, 12.0, 24.0] {
        let (chart, _saved) = followed(daily(hour, "bounds=time_bnds", "area: point time: mean (interval: 1 h)"));
        assert_at(&chart, 36.0, [1.0, 0.5]);
        assert_eq!(chart.forecast.lifetime(), [hour.min(12.0), hour.max(12.0) + 48.0].map(|hour| NEW_YEAR + hour));
        assert!(chart.warnings.is_empty());
    }
    assert_at(&followed(daily(0.0, "bounds=time_bnds", "area: mean time: point")).0, 24.0, [1.0, 0.5]);
}

#[test]
fn the_scenario_says_where_a_mean_without_bounds_is_stamped() {
    for draft in [daily(0.0, "", "time: mean"), daily(0.0, "", "area: mean").titled("daily mean fields")] {
        let (chart, saved) = followed(draft);
        chart.assert_warns("`stamp = \"start\"`");
        for (stamping, hour) in [(Stamping::Start, 36.0), (Stamping::Middle, 24.0), (Stamping::End, 12.0)] {
            let told = follow(&together(&[&saved]), |ask| ask.stamping = Some(stamping));
            assert_at(&told, hour, [1.0, 0.5]);
            assert!(told.warnings.is_empty() && told.check_departure(NEW_YEAR).is_ok());
        }
    }
    assert!(followed(daily(12.0, "", "time: mean")).0.warnings.is_empty());
    assert_eq!(Stamping::Start.middles(&[0.0, 24.0, 72.0]), [12.0, 36.0, 84.0]);
}

#[test]
fn schism_counts_its_zone_behind_utc() {
    for epoch in ["2023-12-31T15:30:00+08", "2023-12-31 15:00:00 +0850", "2023-12-31 15:00 -0850", "2024-01-01"] {
        let clock = format!("units=seconds since {epoch}; base_date=2023 12 31 15.50 8.50");
        let draft = small_grid().axis("time", &clock, [0.0, 7200.0]).current("time lat lon", |at| [at[0], 0.5]);
        assert_at(&followed(draft).0, 1.0, [0.5, 0.5]);
    }
}

#[test]
fn a_record_whose_time_is_a_fill_is_left_out() {
    for fill in [9.969_209_968_386_869e36, f64::NAN, -9999.0, 0.0] {
        let draft = small_grid().axis("time", HOURS, [-2.0, 2.0, fill, 6.0, fill]);
        let (chart, _saved) =
            followed(draft.current("time lat lon", |at| [[0.0, 0.2, 2.0, 0.6, 2.0][at[0] as usize], 0.5]));
        assert_at(&chart, 4.0, [0.4, 0.5]);
        chart.assert_warns("2 of its records have no time");
        assert_eq!(chart.forecast.lifetime(), [NEW_YEAR - 2.0, NEW_YEAR + 6.0]);
    }
}

#[test]
fn of_runs_by_leads_the_latest_is_used() {
    let hour = |at: &[f64]| 6.0 * at[0] + 3.0 * at[1];
    let runs = || {
        (small_grid().axis("run", &format!("{HOURS}; standard_name=forecast_reference_time"), [0.0, 6.0]))
            .axis("step", "units=minutes", steps(0.0, 180.0, 4))
            .current("run step lat lon", |at| [hour(at) / 100.0, at[0]])
    };
    for draft in [runs(), runs().variable("valid_time", "run step", HOURS, hour)] {
        let (chart, _saved) = followed(draft);
        [(3.0, 0.0), (6.0, 1.0), (15.0, 1.0)]
            .into_iter()
            .for_each(|(at, run)| assert_at(&chart, at, [at / 100.0, run]));
        assert_eq!(chart.forecast.lifetime(), [NEW_YEAR, NEW_YEAR + 15.0]);
    }
}

#[test]
fn a_snapshot_without_data_is_blamed_and_not_the_sea() {
    let lacking = |empty: f64| {
        let draft = small_grid().axis("time", HOURS, steps(0.0, 1.0, 4));
        draft.current("time lat lon", move |at| if at[0] == empty { [f64::NAN; 2] } else { [0.1, 0.2] })
    };
    lacking(0.0).save().refuses(SMALL, |_| {}, &["at 2024-01-01T00:00:00Z has no data"]);
    let (chart, _saved) = followed(lacking(2.0));
    let fault = chart.forecast.read([NEW_YEAR, NEW_YEAR + 3.0]).err().unwrap().to_string();
    assert!(fault.contains("at 2024-01-01T02:00:00Z has no data"), "{fault}");
    let (chart, _saved) = followed(lacking(3.0));
    chart.assert_warns("no data in the domain after 2024-01-01T02:00:00Z");
    assert_eq!(chart.forecast.lifetime()[1], NEW_YEAR + 2.0);
    assert!(followed(run(&[0.0, 1.0, 2.0], 0.5)).0.warnings.is_empty());
}
