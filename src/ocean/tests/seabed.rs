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
    let named = |name: &str, is_depth| sound(&saved, SMALL, Sounding { variable: Some(name.into()), is_depth });
    let fault = |result: crate::Result<Bathymetry>| result.err().unwrap().to_string();
    assert!(fault(sound(&saved, SMALL, Sounding::default())).contains("`variable` in [seabed] to one of: bathy, topo"));
    assert!(fault(named("topo", None)).contains("no water"));
    assert!(named("bathy", None).unwrap().warnings[0].contains("`positive`"));
    assert_eq!(named("bathy", Some(true)).unwrap().relief.depth([10.0, 42.0, 0.0]), 20.0);
}

#[test]
fn only_the_window_is_kept_even_across_the_seam() {
    let grid = Draft::default().axis("lon", "", steps(-180.0, 1.0, 360)).axis("lat", "", steps(60.0, -1.0, 60));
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
