use super::*;

const ALONG_X: &str = "standard_name=sea_water_x_velocity; units=m/s; grid_mapping=crs";
const ALONG_Y: &str = "standard_name=sea_water_y_velocity; units=m/s; grid_mapping=crs";
const INSIDE: Area = [178.5, 4.5, 181.5, 6.5];

/// Arcs about (180°E, 0°N), across the date line. The row and the column may be fractional.
pub(super) fn fan(row: f64, column: f64) -> [f64; 2] {
    let (sin, cos) = (0.1 * column - 0.6).sin_cos();
    [180.0 + (3.0 + 0.5 * row) * sin, (3.0 + 0.5 * row) * cos]
}

pub(super) fn fan_grid() -> DraftFile {
    (DraftFile::default().dimension("y", 11).dimension("x", 13))
        .variable("nav_lon", "y x", "", |at| (fan(at[0], at[1])[0] + 180.0) % 360.0 - 180.0)
        .variable("nav_lat", "y x", "", |at| fan(at[0], at[1])[1])
}

/// Linear in position, so that interpolation gives it exactly in a cell of any shape.
fn linear([lon, lat]: [f64; 2]) -> [f64; 2] {
    [0.2 * (lon - 180.0) + 0.1 * lat, 0.3 - 0.1 * (lon - 180.0)]
}

#[test]
fn the_current_is_bilinear_in_bent_cells() {
    let saved = fan_grid().current("y x", |at| linear(fan(at[0], at[1]))).save();
    let (chart, western) = (saved.chart(INSIDE), saved.chart([-181.5, 4.5, -178.5, 6.5]));
    assert!(chart.warnings.is_empty());
    for x in scatter(INSIDE, 1000).into_iter().chain([fan(4.0, 6.0), fan(5.0, 7.0)]) {
        chart.assert_current(x, linear(x), 1e-10);
        western.assert_current([x[0] - 360.0, x[1]], linear(x), 1e-10);
        assert!(!chart.is_land(x));
    }
}

#[test]
fn what_is_off_the_grid_is_land_behind_a_coast() {
    let is_dry = |at: &[f64]| (at[0] * 3.0 + at[1] * 5.0) % 7.0 == 1.0;
    let saved = fan_grid().current("y x", |at| if is_dry(at) { [f64::NAN; 2] } else { [1.0, 0.0] }).save();
    let area = [175.0, 2.0, 185.0, 9.0];
    let chart = saved.chart(area);
    assert!(chart.warnings[0].contains("off the file's grid"));
    for [row, column] in scatter([-1.0, -1.0, 11.0, 13.0], 2000) {
        let nearest = [row.round(), column.round()];
        let is_off = !(0.0..=10.0).contains(&nearest[0]) || !(0.0..=12.0).contains(&nearest[1]);
        if (row - nearest[0]).abs().max((column - nearest[1]).abs()) < 0.4 {
            assert_eq!(chart.is_land(fan(row, column)), is_off || is_dry(&nearest), "{row}, {column}");
        }
    }
    chart.assert_coast_parts_land_from_water(area);
    let transect: Vec<_> =
        steps(170.0, 0.001, 20_000).into_iter().map(|lon| chart.flow.velocity([lon, 5.0, 0.0])[0]).collect();
    assert!(transect.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.01));

    assert!(saved.read(area, |ask| ask.missing_is_still = true).unwrap().is_land([175.5, 2.5]));
    saved.refuses([0.0, 2.0, 5.0, 9.0], |_| {}, &["longitude 175.483 to 184.517"]);
    saved.refuses([180.0, 2.0, 200.0, 20.0], |_| {}, &["outside"]);
}

#[test]
fn components_without_a_direction_are_turned_with_a_warning() {
    let draft = fan_grid().variable("u", "y x", "units=m/s", |_| 0.0).variable("v", "y x", "units=m/s", |_| 1.0);
    let chart = draft.save().chart(INSIDE);
    chart.assert_current(fan(5.0, 8.0), [0.2f64.sin(), 0.2f64.cos()], 1e-2);
    assert!(chart.warnings[0].contains("which way"));
}

#[test]
fn the_scenario_settles_which_way_components_point() {
    let draft = fan_grid().variable("u", "y x", "units=m/s", |_| 0.0).variable("v", "y x", "units=m/s", |_| 1.0);
    let chart = draft.save().read(INSIDE, |ask| ask.follows_grid = Some(false)).unwrap();
    chart.assert_current(fan(5.0, 8.0), [0.0, 1.0], 1e-12);
    assert!(chart.warnings.is_empty());
}

#[test]
fn an_angle_is_held_against_the_positions() {
    // The fan's x axis points this many radians anticlockwise from east.
    let turn = |at: &[f64]| 0.6 - 0.1 * at[1];
    let angles = [
        ("long_name=clockwise from east; units=degrees", -1f64.to_degrees()),
        ("units=radians", -1.0),
        ("units=radians", 1f64.to_degrees()),
    ];
    for (attributes, factor) in angles {
        let saved = (fan_grid().variable("angle", "y x", attributes, |at| factor * turn(at)))
            .variable("u", "y x", ALONG_X, |_| 0.0)
            .variable("v", "y x", ALONG_Y, |_| 1.0)
            .save();
        saved.chart(INSIDE).assert_current(fan(5.0, 8.0), [0.2f64.sin(), 0.2f64.cos()], 1e-2);
    }
}

#[test]
fn true_positions_come_before_nominal_axes() {
    let saved = (DraftFile::default().axis("yh", "units=degrees_north", steps(3.0, 0.5, 11)))
        .axis("xh", "units=degrees_east", steps(177.0, 0.5, 13))
        .variable("geolon", "yh xh", "", |at| fan(at[0], at[1])[0])
        .variable("geolat", "yh xh", "", |at| fan(at[0], at[1])[1])
        .current("yh xh", |at| linear(fan(at[0], at[1])))
        .save();
    let chart = saved.chart(INSIDE);
    scatter(INSIDE, 50).into_iter().for_each(|x| chart.assert_current(x, linear(x), 1e-10));
}

#[test]
fn a_polar_grid_is_turned_to_the_compass_however_it_is_stored() {
    let mapping = "grid_mapping_name=polar_stereographic; straight_vertical_longitude_from_pole=-45; \
                   latitude_of_projection_origin=90; standard_parallel=70";
    for (dimensions, y) in [("y x", steps(-1010.0, 20.0, 101)), ("x y", steps(990.0, -20.0, 101))] {
        let saved = (DraftFile::default().axis("x", "units=km", steps(-1010.0, 20.0, 101)).axis("y", "units=km", y))
            .variable("crs", "", mapping, |_| 0)
            .variable("u", dimensions, ALONG_X, |_| 1.0)
            .variable("v", dimensions, ALONG_Y, |_| 0.5)
            .save();
        let area = [-20.0, 83.0, 200.0, 90.0];
        let chart = saved.chart(area);
        for [lon, lat] in scatter([-20.0, 83.0, 200.0, 87.0], 200) {
            let (sin, cos) = (lon + 45.0).to_radians().sin_cos();
            chart.assert_current([lon, lat], [cos + 0.5 * sin, 0.5 * cos - sin], 3e-3);
        }
        chart.assert_coast_parts_land_from_water([-20.0, 89.0, 200.0, 90.0]);
    }
}

#[test]
fn grid_mappings_place_nodes_where_proj_does() {
    // Each mapping, then an x and y, and the position that PROJ 9.5 or a closed form gives them.
    let cases = [
        (
            "polar_stereographic; straight_vertical_longitude_from_pole=-45; latitude_of_projection_origin=90; \
          standard_parallel=70",
            [1648357.2, -1070455.7],
            [12.0, 72.0],
        ),
        (
            "polar_stereographic; straight_vertical_longitude_from_pole=0; latitude_of_projection_origin=-90; \
          scale_factor_at_projection_origin=0.994; false_easting=2e6; false_northing=2e6",
            [-428015.5, 4037346.9],
            [-50.0, -62.0],
        ),
        (
            "lambert_conformal_conic; longitude_of_central_meridian=-95; latitude_of_projection_origin=25; \
          standard_parallel=33,45",
            [2156763.6, 1747203.0],
            [-70.0, 38.0],
        ),
        (
            "lambert_conformal_conic; longitude_of_central_meridian=140; latitude_of_projection_origin=-30; \
          standard_parallel=-30; earth_radius=6371000",
            [1353097.7, -757098.3],
            [155.0, -36.0],
        ),
        ("mercator; longitude_of_projection_origin=170; standard_parallel=20", [1569706.3, 4548457.2], [-175.0, 40.0]),
        (
            "transverse_mercator; longitude_of_central_meridian=-2; latitude_of_projection_origin=49; \
          scale_factor_at_central_meridian=0.9996; false_easting=4e5; false_northing=-1e5",
            [711690.6, 689910.4],
            [3.0, 56.0],
        ),
        (
            "stereographic; longitude_of_projection_origin=5; latitude_of_projection_origin=52; \
          earth_radius=6371000",
            [-446175.3, 916936.3],
            [-3.0, 60.0],
        ),
        (
            "lambert_azimuthal_equal_area; longitude_of_projection_origin=0; latitude_of_projection_origin=90; \
          earth_radius=6371228",
            [831612.1, -1440394.5],
            [30.0, 75.0],
        ),
        (
            "polar_stereographic; straight_vertical_longitude_from_pole=0; latitude_of_projection_origin=90; \
          scale_factor_at_projection_origin=1; proj4_string=+proj=stere +lat_0=90 +R=6371000",
            [0.0, -2.0 * 6_371_000.0 * 10f64.to_radians().tan()],
            [0.0, 70.0],
        ),
        (
            "unheard_of; proj4=+proj=eqc +R=6371000",
            [6_371_000.0 * 0.1, 6_371_000.0 * 0.5],
            [0.1, 0.5].map(f64::to_degrees),
        ),
        (
            "rotated_latitude_longitude; grid_north_pole_longitude=-162; \
          grid_north_pole_latitude=39.25",
            [-8.36935, 6.099588],
            [3.0, 56.0],
        ),
    ];
    for (mapping, [x, y], [lon, lat]) in cases {
        let (unit, step) = if mapping.starts_with("rotated") { ("units=degrees", 0.01) } else { ("units=m", 1000.0) };
        let saved =
            (DraftFile::default().axis("x", unit, steps(x - step, step, 3)).axis("y", unit, steps(y - step, step, 3)))
                .variable("crs", "", &format!("grid_mapping_name={mapping}"), |_| 0)
                .variable("u", "y x", &format!("{EAST}; grid_mapping=crs"), |at| at[1])
                .variable("v", "y x", NORTH, |at| at[0])
                .save();
        // The current counts cells of a kilometre, so this is within a metre.
        saved.chart([lon - 1e-3, lat - 1e-3, lon + 1e-3, lat + 1e-3]).assert_current([lon, lat], [1.0, 1.0], 1e-3);
    }
}

#[test]
fn an_unknown_grid_mapping_lists_the_known_ones() {
    let draft = (DraftFile::default().axis("x", "units=m", [0.0, 1.0]).axis("y", "units=m", [0.0, 1.0]))
        .variable("crs", "", "grid_mapping_name=geostationary", |_| 0)
        .variable("u", "y x", ALONG_X, |_| 1.0)
        .variable("v", "y x", ALONG_Y, |_| 1.0);
    draft.save().refuses(SMALL, |_| {}, &["geostationary", "transverse_mercator"]);
}

#[test]
fn a_global_grid_has_no_seam_however_many_columns_it_repeats() {
    for repeats in 0..6 {
        let lat = |at: &[f64]| 4.0 * at[0] - 10.0 + (5.0 * at[1]).to_radians().sin();
        let is_blank_halo = |at: &[f64]| repeats >= 2 && at[1] % (71 + repeats) as f64 == 0.0;
        let saved = (DraftFile::default().dimension("y", 6).dimension("x", 72 + repeats))
            .variable("nav_lon", "y x", "", |at| (253.0 + 5.0 * at[1]) % 360.0 - 180.0)
            .variable("nav_lat", "y x", "", lat)
            .current("y x", |at| if is_blank_halo(at) { [f64::NAN; 2] } else { [0.1 * lat(at), 1.0] })
            .save();
        let area = [55.0, -5.0, 95.0, 5.0];
        let chart = saved.chart(area);
        scatter(area, 300).into_iter().for_each(|x| chart.assert_current(x, [0.1 * x[1], 1.0], 1e-10));
    }
}

#[test]
fn a_block_without_positions_is_land() {
    let placed = |at: &[f64]| {
        if (5.0..7.0).contains(&at[0]) && (6.0..8.0).contains(&at[1]) { [-1.0; 2] } else { fan(at[0], at[1]) }
    };
    let saved = (DraftFile::default().dimension("y", 11).dimension("x", 13))
        .variable("nav_lon", "y x", "", |at| placed(at)[0])
        .variable("nav_lat", "y x", "", |at| placed(at)[1])
        .current("y x", |_| [1.0, 0.0])
        .save();
    let chart = saved.chart(INSIDE);
    assert!(chart.is_land(fan(5.5, 6.5)) && !chart.is_land(fan(4.0, 4.0)));
    chart.assert_coast_parts_land_from_water(INSIDE);
}
