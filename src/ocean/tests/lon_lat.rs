use super::*;
use netcdf_writer::NcWriteFormat::{Cdf5, Classic, Nc4, Nc4Classic, Offset64};

/// Bilinear, so that interpolation gives it exactly.
fn sloping([lon, lat]: [f64; 2]) -> [f64; 2] {
    [0.1 * lon - 0.02 * lat, 0.01 * (lon - 12.0) * (lat - 41.0)]
}

fn assert_sloping(saved: &Saved) {
    let chart = saved.chart(SMALL);
    scatter(SMALL, 200).into_iter().for_each(|x| chart.assert_current(x, sloping(x), 1e-12));
}

fn round_the_earth(lon: &[f64]) -> Saved {
    let grid = DraftFile::default().axis("lon", "", lon).axis("lat", "", [-10.0, 10.0]);
    grid.current("lat lon", |at| wavy(lon[at[1] as usize])).save()
}

fn wavy(lon: f64) -> [f64; 2] {
    lon.to_radians().sin_cos().into()
}

#[test]
fn every_format_gives_the_same_current() {
    let draft = small_grid().current("lat lon", |at| sloping([10.0 + at[1], 40.0 + at[0]]));
    for format in [Classic, Offset64, Cdf5, Nc4, Nc4Classic] {
        assert_sloping(&Saved::new(&draft.bytes(format)));
    }
    assert_sloping(&Saved::new(&draft.compressed().bytes(Nc4)));
}

#[test]
fn axes_may_descend_be_uneven_and_come_in_any_order() {
    let (lon, lat) = ([15.0, 12.0, 11.99, 11.98, 10.0], [44.0, 43.9, 41.0, 40.0]);
    let grid = DraftFile::default().axis("a", "units=degrees_east", lon).axis("b", "standard_name=latitude", lat);
    let draft = (grid.dimension("time", 2))
        .variable("u", "a time b", EAST, |at| sloping([lon[at[0] as usize], lat[at[2] as usize]])[0] + at[1])
        .variable("v", "b a time", NORTH, |at| sloping([lon[at[1] as usize], lat[at[0] as usize]])[1] + at[2]);
    assert_sloping(&draft.save());
}

#[test]
fn a_coordinate_may_have_left_its_valid_range() {
    let grid = DraftFile::default().axis("lon", "valid_range=180,360", steps(10.0, 1.0, 6)).axis(
        "lat",
        "",
        steps(40.0, 1.0, 5),
    );
    assert_sloping(&grid.current("lat lon", |at| sloping([10.0 + at[1], 40.0 + at[0]])).save());
}

#[test]
fn separable_coordinate_fields_are_a_plain_grid() {
    let saved = (DraftFile::default().dimension("y", 5).dimension("x", 6))
        .variable("nav_lon", "y x", "", |at| 10.0 + at[1])
        .variable("nav_lat", "y x", "", |at| 40.0 + at[0])
        .current("y x", |at| sloping([10.0 + at[1], 40.0 + at[0]]))
        .save();
    assert_sloping(&saved);
    assert!(saved.chart(SMALL).land().is_none());
}

#[test]
fn a_global_file_has_no_seam() {
    let repeating =
        [steps(0.0, 2.0, 181), steps(20.0, 2.0, 201), [&[358.0], &steps(0.0, 2.0, 180)[..], &[0.0]].concat()];
    for lon in [steps(0.0, 2.0, 180), steps(-179.0, 2.0, 180), steps(359.0, -2.0, 180)].iter().chain(&repeating) {
        let saved = round_the_earth(lon);
        for (west, east) in [(-10.0, 30.0), (170.0, 190.0), (-190.0, -170.0), (350.0, 365.0), (-180.0, 180.0)] {
            let area = [west, -5.0, east, 5.0];
            let chart = saved.chart(area);
            scatter(area, 100).into_iter().for_each(|x| chart.assert_current(x, wavy(x[0]), 2e-4));
        }
    }
}

#[test]
fn a_regional_file_may_jump_by_a_turn() {
    let files = [
        ([178.0, 179.0, -180.0, -179.0], 178.0),
        ([0.0, 1.0, 358.0, 359.0], -2.0),
        ([280.0, 281.0, 282.0, 283.0], -80.0),
    ];
    for (lon, west) in files {
        let (saved, area) = (round_the_earth(&lon), [west, -5.0, west + 3.0, 5.0]);
        let chart = saved.chart(area);
        scatter(area, 50).into_iter().for_each(|x| chart.assert_current(x, wavy(x[0]), 1e-4));
        saved.refuses([west + 90.0, -5.0, west + 93.0, 5.0], |_| {}, &["outside"]);
    }
}

#[test]
fn land_is_where_the_nearest_node_has_no_data() {
    let is_dry = |at: &[f64]| [[1.0, 2.0], [2.0, 3.0], [0.0, 0.0]].contains(&[at[0], at[1]]);
    let saved = small_grid().current("lat lon", |at| [1.0, if is_dry(at) { f64::NAN } else { 2.0 }]).save();
    let chart = saved.chart(SMALL);
    for x in scatter(SMALL, 500) {
        assert_eq!(chart.is_land(x), is_dry(&[x[1].round() - 40.0, x[0].round() - 10.0]));
    }
    chart.assert_current([11.25, 41.0], [0.75, 1.5], 1e-12);
    chart.assert_coast_parts_land_from_water([9.0, 39.0, 16.0, 45.0]);
    assert_eq!(chart.land().unwrap().coast().len(), 10);

    let still = saved.read(SMALL, |ask| ask.missing_is_still = true).unwrap();
    assert!(still.land().is_none());
    still.assert_current([12.0, 41.0], [0.0, 0.0], 0.0);
}

#[test]
fn a_domain_may_pass_the_edge_by_a_cell_and_no_more() {
    let saved = small_grid().current("lat lon", |at| [at[1], at[0]]).save();
    let chart = saved.chart([9.2, 40.0, 15.0, 44.9]);
    chart.assert_current([9.0, 50.0], [0.0, 4.0], 0.0);
    assert_eq!([14.9, 15.1].map(|lon| chart.forecast.covers([lon, 42.0, 0.0])), [true, false]);
    assert!((chart.resolution - 84.0).abs() < 1.0);
    saved.refuses([8.5, 40.0, 15.0, 44.0], |_| {}, &["longitude 10 to 15, latitude 40 to 44", "[domain]"]);
    saved.refuses([40.0, 10.0, 44.0, 15.0], |_| {}, &["longitude 10 to 15"]);
}

#[test]
fn only_the_window_is_read() {
    let grid = DraftFile::default().axis("lon", "", steps(0.0, 1.0, 30)).axis("lat", "", [40.0, 44.0]);
    let saved = grid.current("lat lon", |at| [if at[1] < 25.0 { 0.5 } else { 4321.0 }, 0.0]).save();
    saved.chart(SMALL).assert_current([12.0, 42.0], [0.5, 0.0], 0.0);
    saved.refuses([20.0, 40.0, 28.0, 44.0], |_| {}, &["4321"]);
}

#[test]
fn nodes_that_cannot_be_placed_are_refused() {
    let uniform = |_: &[f64]| [0.1, 0.2];
    let bare = DraftFile::default().dimension("a", 3).dimension("b", 3).current("a b", uniform);
    bare.save().refuses(SMALL, |_| {}, &["cannot place `u` (a = 3, b = 3)"]);
    let mesh = (DraftFile::default().dimension("time", 1).dimension("node", 9))
        .variable("lon", "node", "", |at| at[0])
        .variable("lat", "node", "", |at| at[0]);
    mesh.current("time node", uniform).save().refuses(SMALL, |_| {}, &["lists its triangles"]);
    for lat in [[40.0, 44.0, 42.0], [40.0, f64::NAN, 44.0], [40.0, 44.0, 95.0]] {
        let grid = DraftFile::default().axis("lon", "", [10.0, 15.0]).axis("lat", "", lat);
        grid.current("lat lon", uniform).save().refuses(SMALL, |_| {}, &["`lat`", "in order"]);
    }
}
