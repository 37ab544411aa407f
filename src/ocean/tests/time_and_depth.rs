use super::*;

const HERE: [f64; 2] = [12.0, 42.0];

fn at_time(time: &str) -> impl FnOnce(&mut Selection) {
    move |ask| ask.time = Some(time.into())
}

fn at_depth(depth: f64) -> impl FnOnce(&mut Selection) {
    move |ask| ask.depth = Some(depth)
}

/// u is the index along an axis. The third entry has no data at 14°E.
fn along(name: &str, attributes: &str, values: &[f64]) -> Saved {
    let value = |at: &[f64]| [at[0], if (at[0], at[2]) == (2.0, 4.0) { f64::NAN } else { 1.0 }];
    small_grid().axis(name, attributes, values).current(&format!("{name} lat lon"), value).save()
}

#[test]
fn time_is_linear_between_snapshots() {
    let saved = along("MT", "units=Hours since 2024-02-28 06:00 +06:00; calendar=noleap", &[0.0, 12.0, 36.0]);
    assert_eq!(saved.chart(SMALL).selection.time.as_deref(), Some("2024-02-28T00:00:00Z"));
    for (time, index) in [("2024-02-28T03:00", 0.25), ("2024-02-28T13:00:00+01:00", 1.0), ("2024-03-01", 1.5)] {
        let chart = saved.read(SMALL, at_time(time)).unwrap();
        chart.assert_current(HERE, [index, 1.0], 1e-12);
        assert_eq!(chart.is_land([14.0, 42.0]), index > 1.0);
    }
    saved.refuses(SMALL, at_time("2024-03-02"), &["`time`", "2024-02-28T00:00:00Z", "2024-03-01T12:00:00Z"]);
    saved.refuses(SMALL, at_time("2024-02-29"), &["calendar"]);
}

#[test]
fn a_file_without_dates_gives_only_its_first_snapshot() {
    let saved = along("time", "units=months since 2000-01-01", &[0.0, 1.0]);
    saved.chart(SMALL).assert_current(HERE, [0.0, 1.0], 0.0);
    saved.refuses(SMALL, at_time("2000-01-01"), &["months since", "`time`"]);
}

#[test]
fn dates_are_read_in_each_way_of_counting_them() {
    let axes = [
        ("units=days since 1582-10-15", [161_176.0, 161_178.0], "2024-01-28"),
        ("units=day as %Y%m%d.%f", [20_240_131.5, 20_240_201.5], "2024-02-01"),
        ("units=months since 2023-01-01; calendar=360_day", [12.0, 14.0], "2024-02-01"),
        ("units=hours since 2024-01-01 ! NCDATE; valid_max=1", [24.0, 72.0], "2024-01-03"),
        ("axis=T; base_date= 2024 1 1 6.00 2.00", [0.0, 7200.0], "2024-01-01T09:00"),
    ];
    for (attributes, values, halfway) in axes {
        along("time", attributes, &values).read(SMALL, at_time(halfway)).unwrap().assert_current(
            HERE,
            [0.5, 1.0],
            1e-9,
        );
    }
}

#[test]
fn scalar_coordinates_are_held_against_what_is_asked() {
    let saved = (small_grid().current("lat lon", |_| [0.1, 0.2]))
        .variable("time", "", "units=days since 1950-01-01", |_| 25_255.1f32)
        .variable("depth", "", "units=m", |_| 15.0)
        .save();
    assert!(saved.read(SMALL, at_time("2019-02-23T02:24:00")).is_ok());
    assert!(saved.read(SMALL, at_depth(15.0)).is_ok());
    saved.refuses(SMALL, at_time("2019-02-24"), &["only snapshot is at 2019-02-23"]);
    saved.refuses(SMALL, at_depth(0.0), &["15 m", "`depth`"]);
}

#[test]
fn depth_is_metres_down_whatever_the_file_uses() {
    let axes = [
        ("depth", "", [0.5, 10.0, 50.0]),
        ("k", "units=cm; positive=down", [50.0, 1000.0, 5000.0]),
        ("k", "units=km; positive=up", [-0.0005, -0.01, -0.05]),
        ("z", "units=m", [-0.5, -10.0, -50.0]),
    ];
    for (name, attributes, values) in axes {
        let saved = along(name, attributes, &values);
        assert_eq!(saved.chart(SMALL).selection.depth, Some(0.5));
        for (depth, index) in [(0.0, 0.0), (10.0, 1.0), (20.0, 1.25), (50.0, 2.0)] {
            let chart = saved.read(SMALL, at_depth(depth)).unwrap();
            chart.assert_current(HERE, [index, 1.0], 1e-12);
            assert_eq!(chart.is_land([14.0, 42.0]), index > 1.0);
        }
        saved.refuses(SMALL, at_depth(51.0), &["0.5, 10, 50 m", "`depth`"]);
    }
}

#[test]
fn the_shallowest_level_may_come_last() {
    along("z", "units=m; positive=up", &[-50.0, -10.0, 0.0]).chart(SMALL).assert_current(HERE, [2.0, 1.0], 0.0);
}

#[test]
fn numbered_layers_are_not_depths() {
    let saved = along("Layer", "units=layer; positive=down", &[1.0, 2.0, 3.0]);
    saved.chart(SMALL).assert_current(HERE, [0.0, 1.0], 0.0);
    saved.refuses(SMALL, at_depth(2.0), &["how deep"]);
}

#[test]
fn density_layers_are_not_depths() {
    let saved = along("zl", "units=kg m-3; positive=up", &[1025.0, 1027.0, 1028.0]);
    saved.chart(SMALL).assert_current(HERE, [0.0, 1.0], 0.0);
    saved.chart(SMALL).assert_warns("densities");
    along("z", "long_name=potential density", &[25.0, 27.0]).refuses(SMALL, at_depth(26.0), &["densities"]);
}

#[test]
fn the_terms_of_a_formula_have_their_own_units() {
    let sigma = "standard_name=ocean_sigma_coordinate; formula_terms=sigma: s eta: tide depth: floor";
    let saved = (small_grid().axis("s", sigma, [0.0, -1.0]))
        .variable("floor", "lat lon", "units=km", |_| 0.098)
        .variable("tide", "lat lon", "units=cm", |_| 200.0)
        .current("s lat lon", |at| [at[0], 1.0])
        .save();
    saved.read(SMALL, at_depth(25.0)).unwrap().assert_current(HERE, [0.25, 1.0], 1e-12);
}

#[test]
fn levels_that_follow_the_floor_are_cut_at_a_depth() {
    type Height = fn(f64, f64) -> f64;
    const CRITICAL: f64 = 20.0;
    const SURFACE: f64 = 1.5;
    let transforms: [(&str, i32, Height); 3] = [
        ("standard_name=ocean_sigma_coordinate", 0, |s, h| SURFACE + s * (h + SURFACE)),
        ("positive=up", 1, |s, h| {
            let at_rest = CRITICAL * s - (h - CRITICAL) * s * s;
            at_rest + SURFACE * (1.0 + at_rest / h)
        }),
        ("positive=up", 2, |s, h| SURFACE + (SURFACE + h) * (CRITICAL * s - h * s * s) / (CRITICAL + h)),
    ];
    for (attributes, version, height) in transforms {
        let (s, floor) = (|level: f64| -0.95 + 0.1 * level, |column: f64| 25.0 + 40.0 * column);
        let saved = (small_grid().axis("s_rho", attributes, steps(-0.95, 0.1, 10)))
            .variable("Cs_r", "s_rho", "", |at| -s(at[0]).powi(2))
            .variable("hc", "", "", |_| CRITICAL)
            .variable("Vtransform", "", "", |_| version)
            .variable("h", "lat lon", "", |at| floor(at[1]))
            .variable("zeta", "lat lon", "", |_| SURFACE)
            .current("s_rho lat lon", |at| [(SURFACE - height(s(at[0]), floor(at[2]))) / 100.0, at[0]])
            .save();
        let chart = saved.read(SMALL, at_depth(40.0)).unwrap();
        for lon in [11.0, 12.5, 15.0] {
            assert!((chart.flow.velocity([lon, 42.0, 0.0])[0] - 0.4).abs() < 1e-12, "{version} at {lon}");
        }
        assert!(chart.is_land([10.0, 42.0]));
        for top in [saved.chart(SMALL), saved.read(SMALL, at_depth(0.0)).unwrap()] {
            assert_eq!(top.flow.velocity([12.0, 42.0, 0.0])[1], 9.0);
        }
        saved.refuses(SMALL, at_depth(300.0), &["sea floor", "`depth`"]);
    }
}
