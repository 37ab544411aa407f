use super::*;

fn is_island(at: &[f64]) -> bool {
    (1.0..=2.0).contains(&at[at.len() - 2]) && (1.0..=2.0).contains(&at[at.len() - 1])
}

/// The island's nodes hold `ashore` in both components.
fn sea(draft: DraftFile, ashore: f64) -> Saved {
    draft.current("lat lon", |at| if is_island(at) { [ashore; 2] } else { [0.1 + 0.1 * at[0], 0.2] }).save()
}

fn masked(name: &str, attributes: &str, land: i8) -> DraftFile {
    small_grid().variable(name, "lat lon", attributes, |at| if is_island(at) { land } else { 1 - land })
}

#[track_caller]
fn assert_island(chart: &SeaChart) {
    assert!(chart.is_land([11.0, 42.0]) && !chart.is_land([14.0, 42.0]));
}

#[test]
fn a_mask_counts_if_it_says_which_value_is_land() {
    let masks = [
        ("m", "standard_name=land_binary_mask", 1),
        ("m", "standard_name=sea_binary_mask_at_t_location", 0),
        ("m", "flag_values=0,1; flag_meanings=land water", 0),
        ("m", "long_name=Land-sea mask: 1 = land, 0 = sea", 1),
        ("m", "long_name=mask; comment=land is 0, water 1", 0),
        ("maskC", "", 0),
        ("land_mask", "", 1),
    ];
    for (name, attributes, land) in masks {
        let chart = masked(name, attributes, land).current("lat lon", |_| [0.1, 0.2]).save().chart(SMALL);
        assert_island(&chart);
        assert!(chart.warnings.is_empty(), "{name} {attributes}");
    }
}

#[test]
fn the_velocities_settle_a_mask_whose_labels_disagree_or_are_missing() {
    let croco = "standard_name=land_binary_mask; option_0=land; option_1=water";
    for (name, attributes, land) in [("mask_rho", croco, 0), ("mask", "", 0), ("mask", "", 1), ("lsm", "", 1)] {
        for ashore in [0.0, 0.25] {
            let chart = sea(masked(name, attributes, land), ashore).chart(SMALL);
            assert_island(&chart);
            assert!(chart.warnings.is_empty());
        }
    }
    let reversed = sea(masked("m", "standard_name=land_binary_mask", 0), 0.0).chart(SMALL);
    assert_island(&reversed);
    reversed.assert_warns("`mask_land`");
}

#[test]
fn open_water_is_not_land_for_a_name_alone() {
    let open = |attributes| sea(small_grid().variable("land_mask", "lat lon", attributes, |_| 1), 0.25);
    assert!(open("").chart(SMALL).land().is_none());
    open("standard_name=land_binary_mask").refuses(SMALL, |_| {}, &["all land", "`mask_land`"]);
}

#[test]
fn the_scenario_settles_a_mask_that_nothing_else_does() {
    let saved = masked("mask", "", 1).current("lat lon", |_| [0.1, 0.2]).save();
    assert!(saved.chart(SMALL).land().is_none());
    saved.chart(SMALL).assert_warns("`mask_land`");
    assert_island(&saved.read(SMALL, |ask| ask.mask_land = Some(1.0)).unwrap());
    saved.refuses(SMALL, |ask| ask.mask = Some("mask".into()), &["`mask_land`"]);
    saved.refuses(SMALL, |ask| ask.mask = Some("coast".into()), &["`coast`", "mask, u, v"]);

    assert_island(&sea(masked("coast", "", 1), 0.25).read(SMALL, |ask| ask.mask = Some("coast".into())).unwrap());
    let unmasked = sea(masked("tmask", "", 0), 0.25).read(SMALL, |ask| ask.mask = Some("none".into()));
    assert!(unmasked.unwrap().land().is_none());
}

#[test]
fn a_mask_may_have_dimensions_of_its_own() {
    let draft = (small_grid().axis("depth", "", [0.0, 10.0]).dimension("t", 1).dimension("z", 2))
        .dimension("y", 5)
        .dimension("x", 6)
        .variable("tmask", "t z y x", "", |at| i8::from(at[1] == 0.0 || !is_island(at)));
    let saved = draft.current("depth lat lon", |_| [0.1, 0.2]).save();
    assert!(saved.chart(SMALL).land().is_none());
    assert_island(&saved.read(SMALL, |ask| ask.depth = Some(10.0)).unwrap());
}

#[test]
fn an_area_of_exact_zeros_is_land_unless_the_scenario_says_not() {
    let saved = sea(small_grid(), 0.0);
    assert_island(&saved.chart(SMALL));
    saved.chart(SMALL).assert_warns("`zeros`");
    assert!(saved.read(SMALL, |ask| ask.zeros_are_land = Some(false)).unwrap().land().is_none());
}

#[test]
fn zeros_along_a_line_or_for_a_while_are_water() {
    let shear = small_grid().current("lat lon", |at| [at[0] - 2.0, 0.0]);
    let slack = (small_grid().axis("time", "units=hours since 2024-01-01", [0.0, 3.0]))
        .current("time lat lon", |at| [if is_island(at) { at[0] } else { 1.0 }, 0.0]);
    assert!([shear, slack].iter().all(|draft| draft.save().chart(SMALL).land().is_none()));
}

#[test]
fn zeros_under_the_floor_count_even_where_the_land_is_left_out() {
    let value = |at: &[f64]| match at[2] {
        0.0 => [f64::NAN; 2],
        column if at[0] == 2.0 || at[0] == 1.0 && column < 3.0 => [0.0; 2],
        _ => [0.1, 0.2],
    };
    let saved = small_grid().axis("depth", "", [0.0, 50.0, 100.0]).current("depth lat lon", value).save();
    let chart = saved.read(SMALL, |ask| ask.depth = Some(50.0)).unwrap();
    assert!(chart.is_land([12.0, 42.0]) && !chart.is_land([13.0, 42.0]));
    saved.refuses(SMALL, |ask| ask.depth = Some(100.0), &["below the sea floor"]);
}
