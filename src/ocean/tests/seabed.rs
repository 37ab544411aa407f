use super::*;
use crate::model::seabed::Relief;
use crate::ocean::{Bathymetry, Contour, Sounding};

fn sound(saved: &Saved, area: Area, asked: Sounding) -> crate::Result<Bathymetry> {
    Bathymetry::read(&together(&[saved]), &asked, &domain(area))
}

#[test]
fn depths_and_elevations_give_the_same_floor() {
    let fields = [
        ("elevation", "standard_name=height_above_mean_sea_level; units=m", -1.0),
        ("z", "", -1.0),
        ("deptho", "standard_name=sea_floor_depth_below_geoid", 1.0),
        ("depth", "positive=up; units=m", -1.0),
        ("anything", "positive=down; units=ft", 1.0 / 0.3048),
    ];
    for (name, attributes, factor) in fields {
        let saved =
            small_grid().variable(name, "lat lon", attributes, |at| factor * (10.0 * at[0] * at[1] - 5.0)).save();
        let found = sound(&saved, SMALL, Sounding::default()).unwrap();
        assert!((found.relief.depth([12.5, 41.5, 0.0]) - 32.5).abs() < 1e-4 && found.warnings.is_empty(), "{name}");
    }
}

#[test]
fn the_scenario_settles_the_variable_and_its_sign() {
    let saved = (small_grid().variable("bathy", "lat lon", "", |at| 20.0 - 10.0 * at[1]))
        .variable("topo", "lat lon", "", |_| 5.0)
        .save();
    let named = |name: &str, is_depth| {
        sound(&saved, SMALL, Sounding { variable: Some(name.into()), is_depth, ..Sounding::default() })
    };
    let fault = |result: crate::Result<Bathymetry>| result.err().unwrap().to_string();
    assert!(fault(sound(&saved, SMALL, Sounding::default())).contains("`variable` in [seabed] to one of: bathy, topo"));
    assert!(fault(named("topo", None)).contains("no water"));
    assert!(named("bathy", None).unwrap().warnings[0].contains("`positive`"));
    assert_eq!(named("bathy", Some(true)).unwrap().relief.depth([10.0, 42.0, 0.0]), 20.0);
}

#[test]
fn only_the_window_is_kept_even_across_the_seam() {
    let grid = DraftFile::default().axis("lon", "", steps(-180.0, 1.0, 360)).axis("lat", "", steps(60.0, -1.0, 60));
    let saved = grid.variable("depth", "lat lon", "", |at| if at[1] == 0.0 { f64::NAN } else { at[1] }).save();
    let relief = sound(&saved, [178.0, 10.0, 183.0, 12.0], Sounding::default()).unwrap().relief;
    assert!(relief.depths.len() < 100 && relief.depth([180.0, 11.0, 0.0]) < 0.0);
    assert_eq!([179.0, 182.5].map(|lon| relief.depth([lon, 11.0, 0.0])), [359.0, 2.5]);
}

#[test]
fn a_bent_grid_is_resampled() {
    let saved = curvilinear::fan_grid().variable("h", "y x", "", |at| 10.0 * curvilinear::fan(at[0], at[1])[1]).save();
    let relief = sound(&saved, [178.5, 4.5, 181.5, 6.5], Sounding::default()).unwrap().relief;
    assert!((relief.depth([180.3, 5.7, 0.0]) - 57.0).abs() < 1e-3);
}

#[test]
fn the_coast_is_close_to_the_contour_and_never_inland_of_it() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    // Whole metres, so that some nodes and saddles lie exactly on the contour.
    let depths = (0..144).map(|_| random.random_range(7..15) as f32).collect();
    let relief = Arc::new(Relief { axes: [steps(0.0, 1.0, 12), steps(0.0, 1.0, 12)], depths });
    let land = Contour::new(relief.clone(), 10.0);
    let room = |[x, y]: [f64; 2]| relief.depth([x, y, 0.0]) - 10.0;
    for [a, b] in land.coast() {
        for share in [0.0, 0.3, 0.5, 0.8] {
            // The floor slopes by at most 10 m a cell.
            let room = room([0, 1].map(|k| a[k] + share * (b[k] - a[k])));
            assert!((0.0..0.04).contains(&room), "{room} m on {a:?} to {b:?}");
        }
    }
    let area = [-0.9, -0.9, 11.9, 11.9];
    let is_land = |[x, y]: [f64; 2]| land.contains([x, y, 0.0]);
    assert!(scatter(area, 20_000).into_iter().all(|x| if is_land(x) { room(x) < 0.04 } else { room(x) > 0.0 }));
    assert_coast_parts_land_from_water(&land, area, 20_000);
}

/// Falls by 10 m a degree eastward, from 20 m at 10°E.
fn sloping(column: f64) -> f64 {
    20.0 + 10.0 * column
}

#[track_caller]
fn assert_sloping(draft: DraftFile) -> Bathymetry {
    let found = sound(&draft.save(), SMALL, Sounding::default()).unwrap();
    assert!((found.relief.depth([12.5, 41.5, 0.0]) - 45.0).abs() < 1e-4, "{}", found.relief.depth([12.5, 41.5, 0.0]));
    found
}

#[test]
fn a_fill_that_is_not_declared_is_land() {
    for fill in [-32_768.0, -9999.0, -8888.0, -999.0, 99_999.0, -1e10] {
        let height = |at: &[f64]| if at[1] == 5.0 { fill } else { -sloping(at[1]) };
        let found = assert_sloping(small_grid().variable("Band1", "lat lon", "", height));
        assert!(found.relief.depth([15.0, 42.0, 0.0]) < 0.0 && found.warnings[0].contains("`fill`"), "{fill}");
    }
    let deep = small_grid().variable("z", "lat lon", "", |at| -979.0 - 10.0 * at[1]).save();
    assert_eq!(sound(&deep, SMALL, Sounding::default()).unwrap().relief.depth([12.0, 42.0, 0.0]), 999.0);
}

#[test]
fn the_unit_may_be_only_in_the_description() {
    let fields = [
        ("long_name=Topography (ft)", -0.3048),
        ("long_name=Depth in fathoms; positive=down", 1.8288),
        ("long_name=100 ft grid of elevation", -1.0),
        ("units=US survey feet", -0.3048),
    ];
    for (labels, metres) in fields {
        assert_sloping(small_grid().variable("z", "lat lon", labels, |at| sloping(at[1]) / metres));
    }
    let both = small_grid().variable("z", "lat lon", "units=m; long_name=z [feet]", |_| -10.0).save();
    assert!(sound(&both, SMALL, Sounding::default()).err().unwrap().to_string().contains("`units`"));
    let told = sound(&both, SMALL, Sounding { units: Some("ft".into()), ..Sounding::default() }).unwrap();
    assert!((told.relief.depth([12.0, 42.0, 0.0]) - 3.048).abs() < 1e-6);
}

#[test]
fn each_of_gmts_layouts_is_read() {
    for pixel in [0.0, 1.0] {
        let range = |first: f64, last: f64| move |at: &[f64]| [first - pixel / 2.0, last + pixel / 2.0][at[0] as usize];
        let height = |at: &[f64]| if at[0] < 6.0 { 7.0 } else { -sloping(at[0] % 6.0) };
        let draft = (DraftFile::default().dimension("side", 2).dimension("xysize", 30))
            .variable("x_range", "side", "units=user_x_unit", range(10.0, 15.0))
            .variable("y_range", "side", "units=user_y_unit", range(40.0, 44.0))
            .variable("dimension", "side", "", |at| 6 - at[0] as i32)
            .variable("z", "xysize", &format!("node_offset={pixel}"), height);
        assert_eq!(assert_sloping(draft).relief.depth([12.0, 44.0, 0.0]), -7.0);
    }
    let bare = DraftFile::default().axis("x", "", steps(10.0, 1.0, 6)).axis("y", "", steps(40.0, 1.0, 5));
    assert_sloping(bare.variable("z", "y x", "", |at| -sloping(at[1])));
}

#[test]
fn a_floor_may_be_repeated_in_time_or_come_in_tiles() {
    let timed = || small_grid().axis("time", "units=days since 2024-01-01", [0.0, 1.0]);
    assert!(assert_sloping(timed().variable("h", "time lat lon", "", |at| sloping(at[2]))).warnings.is_empty());
    assert!(
        assert_sloping(timed().variable("h", "time lat lon", "", |at| sloping(at[2]) + at[0])).warnings[0]
            .contains("changes")
    );
    let [west, east] = [0.0, 3.0].map(|first| {
        let grid =
            DraftFile::default().axis("lon", "", steps(10.0 + first, 1.0, 3)).axis("lat", "", steps(40.0, 1.0, 5));
        grid.variable("elevation", "lat lon", "", |at| -sloping(first + at[1])).save()
    });
    let joined = Bathymetry::read(&together(&[&west, &east]), &Sounding::default(), &domain(SMALL)).unwrap();
    assert_eq!(joined.relief.depth([12.5, 41.5, 0.0]), 45.0);
}

#[test]
fn a_sign_that_strands_both_ends_is_refused() {
    let saved = small_grid().variable("depth", "lat lon", "", |at| if at[1] == 0.0 { 5.0 } else { -50.0 }).save();
    let sea = layered::shelf();
    let tables =
        |keys: &str| ensembles::scenario(&format!("path = {:?}\n[seabed]\npath = {:?}\n{keys}", sea.path, saved.path));
    assert!(tables("").unwrap_err().to_string().contains("`positive = \"up\"`"));
    assert!(tables("positive = 'up'").is_ok());
}
