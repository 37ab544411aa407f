use super::*;
use crate::ocean::{Dataset, Variable};
use crate::{Error, Moment};
use ndarray::Array1;
use std::ops::Range;
use std::sync::Mutex;

/// 2024-01-01 in hours since 1970.
pub const NEW_YEAR: f64 = 473_352.0;
const HERE: [f64; 3] = [12.0, 42.0, 0.0];

/// u is a hundredth of the hour, and v is `mark`.
pub fn run(hours: &[f64], mark: f64) -> DraftFile {
    let draft = small_grid().axis("time", "units=hours since 2024-01-01", hours);
    draft.current("time lat lon", |at| [hours[at[0] as usize] / 100.0, mark])
}

pub fn follow(source: &Source, ask: impl FnOnce(&mut Selection)) -> SeaChart {
    SeaChart::read(source, &asking(ask), &domain(SMALL), Some(NEW_YEAR)).unwrap()
}

#[track_caller]
pub fn assert_at(chart: &SeaChart, hour: f64, expected: [f64; 2]) {
    let [u, v, _] = chart.flow.velocity_at(HERE, NEW_YEAR + hour);
    assert!((u - expected[0]).hypot(v - expected[1]) < 1e-6, "at {hour} h: ({u}, {v}), not {expected:?}");
}

#[test]
fn the_current_is_linear_in_time_and_holds_its_ends() {
    let saved = run(&[0.0, 6.0, 18.0], 0.5).save();
    let chart = follow(&together(&[&saved]), |_| {});
    assert!(!chart.flow.is_steady() && chart.warnings.is_empty());
    for (hour, u) in [(-5.0, 0.0), (1.5, 0.015), (6.0, 0.06), (10.0, 0.1), (99.0, 0.18)] {
        assert_at(&chart, hour, [u, 0.5]);
    }
    assert_eq!(chart.forecast.lifetime(), [NEW_YEAR, NEW_YEAR + 18.0]);
}

/// Not linear along any axis, so that each cell has slopes of its own.
fn rippled() -> (Saved, SeaChart) {
    let file = small_grid().axis("time", "units=hours since 2024-01-01", [0.0, 6.0, 18.0]);
    let ripple = |at: &[f64]| [(at[0] + 0.7 * at[1] * at[2]).sin(), (at[0] * at[1] - at[2]).cos()];
    let saved = file.current("time lat lon", ripple).save();
    let chart = follow(&together(&[&saved]), |_| {});
    chart.forecast.read([NEW_YEAR, NEW_YEAR + 18.0]).unwrap();
    (saved, chart)
}

#[test]
fn a_tangent_gives_the_current_within_its_cell_and_nothing_beyond() {
    let (_saved, chart) = rippled();
    for hour in [-2.0, 1.5, 10.0, 30.0] {
        let center = [12.31, 42.17, 0.0, NEW_YEAR + hour];
        let tangent = chart.forecast.tangent([center[0], center[1], 0.0], center[3]).unwrap();
        for steps in [[(0, 0.01), (0, 0.0)], [(0, -0.02), (1, 0.03)], [(1, -0.01), (3, 0.5)], [(3, -1.0), (0, 0.02)]] {
            let mut at = center;
            steps.iter().for_each(|(axis, by)| at[*axis] += by);
            let ([u, v], expected) =
                (tangent.after(steps).unwrap(), chart.flow.velocity_at([at[0], at[1], 0.0], at[3]));
            assert!(
                (u - expected[0]).hypot(v - expected[1]) < 1e-9,
                "{hour} h, {steps:?}: ({u}, {v}), not {expected:?}"
            );
        }
        assert!(tangent.after([(0, 1.0), (0, 0.0)]).is_none());
        assert!(tangent.after([(1, 0.01), (3, if hour < 9.0 { 6.0 } else { -13.0 })]).is_none());
    }
}

#[test]
fn a_series_gives_the_current_at_times_in_any_order() {
    let (_saved, chart) = rippled();
    let places = [HERE, [12.31, 42.17, 0.0], [11.6, 41.8, 0.0]];
    let mut series = chart.forecast.series(&places).unwrap();
    for hour in [1.5, 10.0, 6.0, 30.0, -2.0, 17.0, 0.5] {
        let mut sums = [[1.0, 2.0, 0.0]; 3];
        series(NEW_YEAR + hour, &mut sums);
        for (sum, x) in sums.into_iter().zip(places) {
            let [u, v, _] = chart.flow.velocity_at(x, NEW_YEAR + hour);
            assert!((sum[0] - 1.0 - u).hypot(sum[1] - 2.0 - v) < 1e-9, "{hour} h at {x:?}: {sum:?}");
        }
    }
}

#[test]
fn a_long_file_gives_its_records_in_any_order() {
    let saved = Saved::new(&run(&steps(0.0, 1.0, 1_100), 0.5).bytes(netcdf_writer::NcWriteFormat::Nc4));
    let chart = follow(&together(&[&saved]), |_| {});
    for hour in [127.5, 3.0, 700.25, 128.5, 640.0] {
        assert_at(&chart, hour, [hour / 100.0, 0.5]);
    }
}

#[test]
fn one_snapshot_is_steady_and_the_first_of_several_is_held_with_a_note() {
    assert!(follow(&together(&[&run(&[50.0], 0.5).save()]), |_| {}).flow.is_steady());
    let saved = run(&[1.0, 6.0], 0.5).save();
    saved.chart(SMALL).assert_current([12.0, 42.0], [0.01, 0.5], 0.0);
    saved.chart(SMALL).assert_warns("`departure`");
    let chosen = follow(&together(&[&saved]), |ask| ask.time = Some("2024-01-01T06:00".into()));
    assert!(chosen.flow.is_steady() && chosen.warnings.is_empty());
}

#[test]
fn a_departure_must_lie_within_the_forecast_unless_its_end_is_held() {
    let saved = run(&[0.0, 6.0], 0.5).save();
    let chart = follow(&together(&[&saved]), |_| {});
    let early = chart.check_departure(NEW_YEAR - 1.0).unwrap_err();
    assert!(!early.is_no_answer() && early.to_string().contains("begins at 2024-01-01T00:00:00Z"));
    let late = chart.check_departure(NEW_YEAR + 7.0);
    assert!(matches!(late, Err(Error::ForecastEnds { end, .. }) if end == Moment::Date(NEW_YEAR + 6.0)));
    assert!(follow(&together(&[&saved]), |ask| ask.holds_last = true).check_departure(NEW_YEAR + 7.0).is_ok());
}

#[test]
fn the_later_run_wins_all_of_its_span() {
    let [old, new] = [run(&steps(0.0, 1.0, 13), 1.0), run(&[4.0, 6.0, 8.0], 2.0)].map(|draft| draft.save());
    let chart = follow(&together(&[&new, &old]), |_| {});
    for (hour, mark) in [(3.0, 1.0), (3.5, 1.5), (5.0, 2.0), (8.0, 2.0), (9.0, 1.0)] {
        assert_at(&chart, hour, [hour / 100.0, mark]);
    }
}

#[test]
fn a_run_that_gives_its_time_is_ordered_by_that() {
    let issued = |draft: DraftFile, hour: f64| {
        draft
            .variable("issued", "", "standard_name=forecast_reference_time; units=hours since 2023-12-31", |_| hour)
            .save()
    };
    let (old, new) = (issued(run(&[2.0, 4.0], 1.0), 0.0), issued(run(&[0.0, 6.0], 2.0), 12.0));
    assert_at(&follow(&together(&[&old, &new]), |_| {}), 3.0, [0.03, 2.0]);
}

#[test]
fn two_files_for_the_same_times_do_not_pass_in_silence() {
    let [first, second] = [1.0, 2.0].map(|mark| run(&[0.0, 6.0], mark).save());
    let chart = follow(&together(&[&first, &second]), |_| {});
    chart.assert_warns("the same times");
    assert_at(&chart, 3.0, [0.03, if first.path > second.path { 1.0 } else { 2.0 }]);
}

#[test]
fn a_missing_file_is_a_gap_and_a_coarser_step_is_not() {
    let gap = |hours: &[f64], departure: f64| {
        let files: Vec<_> = hours.iter().map(|hour| run(&[*hour], 0.5).save()).collect();
        follow(&together(&files.iter().collect::<Vec<_>>()), |_| {}).check_departure(NEW_YEAR + departure).unwrap()
    };
    assert!(gap(&[0.0, 24.0, 72.0, 96.0], 0.0).unwrap().contains("48 h, from 2024-01-02T00:00:00Z to 2024-01-04"));
    assert!(gap(&[0.0, 48.0, 72.0], 0.0).is_some() && gap(&[0.0, 24.0, 72.0], 0.0).is_some());
    assert_eq!([gap(&[0.0, 24.0, 72.0, 96.0], 80.0), gap(&[0.0, 1.0, 2.0, 5.0, 8.0], 0.0)], [None, None]);
}

#[test]
fn a_model_calendar_is_followed_by_its_dates() {
    let draft = small_grid().axis("time", "units=days since 2023-02-28; calendar=360_day", steps(0.0, 1.0, 5));
    let saved = draft.current("time lat lon", |at| [at[0], 1.0]).save();
    assert_at(&follow(&together(&[&saved]), |_| {}), -306.0 * 24.0, [3.0, 1.0]);
}

#[test]
fn a_flat_is_dry_between_the_snapshots_on_either_side() {
    let is_dry = |at: &[f64]| at[2] == 0.0 || at[0] == 2.0 && (1.0..3.0).contains(&at[1]) && at[2] > 3.0;
    let draft = small_grid().axis("time", "units=hours since 2024-01-01", steps(0.0, 1.0, 6));
    let saved = draft.current("time lat lon", |at| if is_dry(at) { [f64::NAN; 2] } else { [1.0, 0.0] }).save();
    let chart = follow(&together(&[&saved]), |_| {});
    let land = |from: f64, to: f64| chart.forecast.read([NEW_YEAR + from, NEW_YEAR + to]).unwrap().unwrap();
    let flat = [14.0, 41.0, 0.0];
    let [shoal] = land(0.0, 5.0).shoals()[..] else { panic!("the four cells are one shoal") };
    assert_eq!((shoal.depth, shoal.during), (f64::NEG_INFINITY, [NEW_YEAR + 1.0, NEW_YEAR + 3.0]));
    assert_eq!([shoal.corners[0], shoal.corners[2]], [[13.5, 40.5], [17.0, 42.5]]);
    assert!(!land(0.0, 5.0).contains(flat) && land(0.0, 5.0).contains([10.0, 41.0, 0.0]));
    assert_eq!(land(1.5, 5.0).shoals()[0].during, [f64::NEG_INFINITY, NEW_YEAR + 3.0]);
    assert!(land(1.5, 2.5).contains(flat) && land(1.5, 2.5).shoals().is_empty());
    assert!(!land(3.0, 5.0).contains(flat) && land(3.0, 5.0).shoals().is_empty());
    assert_eq!(chart.flow.velocity_at(flat, NEW_YEAR + 1.75)[0], 0.25);
}

type Blocks = Arc<Mutex<Vec<Vec<Range<usize>>>>>;

/// A hundred thousand hours of a wide sea, which fails at hour 7, and the blocks of it that are asked for.
fn endless() -> (Source, Blocks) {
    let blocks = Blocks::default();
    let axis = |name, count: usize| Variable::from_array(name, &[name], Array1::range(0.0, count as f64, 1.0)).unwrap();
    let component = |name| {
        let blocks = blocks.clone();
        let read = move |ranges: &[Range<usize>]| {
            blocks.lock().unwrap().push(ranges.to_vec());
            let values = vec![0.5; ranges.iter().map(Range::len).product()];
            if ranges[1].start == 7 { Err(Error::Input("the server is down".into())) } else { Ok(values) }
        };
        Variable::lazy(name, &[("lon", 300), ("when", 100_000), ("lat", 80)], read).with_attribute("units", "m/s")
    };
    let when = axis("when", 100_000).with_attribute("units", "hours since 2024-01-01");
    let variables = [axis("lon", 300), axis("lat", 80), when, component("u"), component("v")];
    (Source::Given(Arc::new(variables.into_iter().fold(Dataset::new("sea"), Dataset::with_variable))), blocks)
}

#[test]
fn only_the_window_and_the_times_needed_are_read_and_only_once() {
    let (source, blocks) = endless();
    let chart = follow(&source, |_| {});
    chart.forecast.read([NEW_YEAR + 500.5, NEW_YEAR + 502.0]).unwrap();
    [501.5, 900.0].into_iter().for_each(|hour| assert_at(&chart, hour, [0.5; 2]));
    let expected = [0, 99_999, 500, 501, 502, 900].map(|hour| vec![vec![8..19, hour..hour + 1, 38..48]; 2]);
    assert_eq!(*blocks.lock().unwrap(), expected.concat());
}

#[test]
fn a_snapshot_that_cannot_be_read_is_still_water_and_fails_the_next_read() {
    let chart = follow(&endless().0, |_| {});
    assert_at(&chart, 7.0, [0.0; 2]);
    let read = |hours: f64| chart.forecast.read([NEW_YEAR, NEW_YEAR + hours]).err().map(|error| error.to_string());
    assert_eq!([read(2.0), read(2.0), read(9.0)].map(|fault| fault.is_some()), [true, false, true]);
}

#[test]
fn a_file_that_is_replaced_is_not_mixed_with_its_successor() {
    let saved = run(&[0.0, 6.0], 0.5).save();
    let chart = follow(&together(&[&saved]), |_| {});
    std::fs::write(&saved.path, "spoilt").unwrap();
    assert!(chart.forecast.read([NEW_YEAR, NEW_YEAR + 1.0]).err().unwrap().to_string().contains("has changed"));
}

#[test]
fn files_on_different_grids_are_refused() {
    let shifted = (DraftFile::default().axis("lon", "", steps(9.9, 1.0, 6)).axis("lat", "", steps(40.0, 1.0, 5)))
        .axis("time", "units=hours since 2024-01-01", [6.0])
        .current("time lat lon", |_| [0.1, 0.2])
        .save();
    let first = run(&[0.0], 0.5).save();
    let fault = follow(&together(&[&first, &shifted]), |_| {}).forecast.read([NEW_YEAR, NEW_YEAR + 1.0]).err().unwrap();
    assert!(fault.to_string().contains("share a grid"), "{fault}");
}
