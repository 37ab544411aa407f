//! The layers and the flats of the coastal models that write meshes.

use super::meshes::{AREA, nodes, squares, ugrid, vertex};
use super::*;

const HERE: [f64; 2] = [11.5, 42.5];
/// Within the faces east of 16°E.
const EAST_END: [f64; 2] = [17.5, 42.5];

fn is_east(face: f64) -> bool {
    vertex(squares()[face as usize][0] as f64)[0] >= 16.0
}

/// Three layers from the bed up, in which u is 0.1, 0.2 and 0.3.
fn dflow() -> DraftFile {
    ugrid(nodes(), 1).dimension("mesh2d_nLayers", 3).current("face mesh2d_nLayers", |at| [0.1 * (at[1] + 1.0), 0.0])
}

fn with_water(draft: DraftFile, surface: f64, floor: f64) -> DraftFile {
    (draft.variable("mesh2d_s1", "face", "standard_name=sea_surface_height; units=m", |_| surface)).variable(
        "mesh2d_flowelem_bl",
        "face",
        "standard_name=altitude; units=m",
        |_| -floor,
    )
}

fn layers(draft: DraftFile, name: &str, attributes: &str, values: [f64; 3]) -> DraftFile {
    draft.variable(name, "mesh2d_nLayers", attributes, |at| values[at[0] as usize])
}

/// Checks u at the top, and at some depths.
#[track_caller]
fn assert_profile(draft: DraftFile, top: f64, profile: &[(f64, f64)]) {
    let saved = draft.save();
    saved.chart(AREA).assert_current(HERE, [top, 0.0], 1e-9);
    for (depth, u) in profile {
        saved.read(AREA, |ask| ask.depth = Some(*depth)).unwrap().assert_current(HERE, [*u, 0.0], 1e-9);
    }
}

#[test]
fn fixed_layers_rise_from_the_bed_and_lie_below_the_moving_surface() {
    let z = |heights| layers(dflow(), "mesh2d_layer_z", "standard_name=altitude; units=m", heights);
    assert_profile(dflow(), 0.3, &[]);
    assert_profile(z([-50.0, -30.0, -10.0]), 0.3, &[(40.0, 0.15)]);
    assert_profile(with_water(z([-50.0, -30.0, -10.0]), 2.0, 60.0), 0.3, &[(32.0, 0.2), (60.0, 0.1)]);
    assert_profile(with_water(z([-6.0, -2.0, 2.0]), -1.0, 8.0), 0.2, &[(3.0, 0.15)]);
    assert_profile(with_water(z([-6.0, -2.0, 2.0]), 3.0, 8.0), 0.3, &[(3.0, 0.25)]);
}

#[test]
fn a_sigma_over_the_whole_depth_of_water_counts_the_surface_once() {
    let sigma = "standard_name=ocean_sigma_coordinate; formula_terms=sigma: s eta: mesh2d_s1 depth: mesh2d_waterdepth";
    let draft = with_water(layers(dflow(), "s", sigma, [-0.75, -0.5, -0.25]), 4.0, 16.0);
    let total = "standard_name=sea_floor_depth_below_sea_surface; units=m";
    assert_profile(draft.variable("mesh2d_waterdepth", "face", total, |_| 20.0), 0.3, &[(10.0, 0.2), (12.5, 0.15)]);
}

#[test]
fn sigma_layers_may_lie_over_fixed_ones() {
    let terms = "standard_name=ocean_sigma_z_coordinate; formula_terms=sigma: a eta: mesh2d_s1 depth_c: c zlev: b";
    let draft = layers(dflow(), "a", "standard_name=ocean_sigma_coordinate", [f64::NAN, -0.75, -0.25]);
    let draft = layers(draft, "b", "standard_name=altitude", [-48.0, f64::NAN, f64::NAN]);
    let draft = layers(draft, "both", terms, [-48.0, -0.75, -0.25]).variable("c", "", "units=m", |_| 38.0);
    assert_profile(with_water(draft, 2.0, 60.0), 0.3, &[(20.0, 0.25), (40.0, 0.15)]);
}

#[test]
fn planes_of_heights_are_known_by_their_values() {
    for (levels, name, labels, surface) in [
        ("nSCHISM_vgrid_layers", "zCoordinates", "standard_name=depth; units=m", 0.0),
        ("k", "ELEVATION_Z", "units=m", -2.0),
        ("plan", "Z", "", 350.0),
    ] {
        let deep = |node: f64| if vertex(node)[0] > 16.5 { 0.01 } else { 30.0 };
        let draft = (ugrid(nodes(), 0).dimension(levels, 3))
            .variable(name, &format!("{levels} node"), labels, |at| surface + deep(at[1]) * (at[0] / 2.0 - 1.0))
            .current(&format!("{levels} node"), |at| [0.1 * (at[0] + 1.0), 0.0]);
        assert!(draft.save().chart(AREA).is_land(EAST_END), "{name}");
        assert_profile(draft, 0.3, &[(15.0, 0.2), (22.5, 0.15)]);
    }
}

#[test]
fn a_flat_is_dry_while_the_depth_or_the_level_of_its_water_says_so() {
    let depth = |at: &[f64]| if is_east(at[1]) { [0.0, 2.0][at[0] as usize] } else { 5.0 };
    let tidal = || {
        let draft = ugrid(nodes(), 1).axis("time", "units=hours since 2024-01-01", [0.0, 6.0]);
        draft.current("time face", |at| [0.1 * depth(at), 0.0])
    };
    let by_depth = tidal().variable("mesh2d_waterdepth", "time face", "units=m", depth);
    let by_level =
        (tidal().variable("mesh2d_flowelem_bl", "face", "", |_| 1.0))
            .variable("mesh2d_s1", "time face", "", |at| 1.0 + depth(at));
    let left_out = tidal().variable("zeta", "time face", "", |at| if depth(at) == 0.0 { f64::NAN } else { 0.5 });
    for saved in [by_depth.save(), by_level.save(), left_out.save()] {
        let at = |time: &str| saved.read(AREA, |ask| ask.time = Some(time.into())).unwrap();
        let [low, high] = ["2024-01-01T00:00", "2024-01-01T06:00"].map(at);
        assert!(low.is_land(EAST_END) && !low.is_land(HERE) && !high.is_land(EAST_END) && low.warnings.is_empty());
    }
}

#[test]
fn a_floor_that_would_drain_the_sea_is_not_believed() {
    let draft = (small_grid().current("lat lon", |_| [0.1, 0.2]))
        .variable("bathymetry", "lat lon", "", |_| -50.0)
        .variable("zeta", "lat lon", "", |_| 0.2);
    assert!(draft.save().chart(SMALL).land().is_none());
}

#[test]
fn zeros_under_the_floor_are_no_water() {
    let levels = || ugrid(nodes(), 1).axis("nz1", "units=m; positive=down", [2.5, 100.0, 2000.0]);
    let value = |level: f64, is_bank: bool| if level == 2.0 || level == 1.0 && is_bank { [0.0; 2] } else { [0.1, 0.2] };
    let on_faces = levels().current("nz1 face", |at| value(at[0], is_east(at[1])));
    let on_nodes = levels().current("nz1 node", |at| value(at[0], vertex(at[1])[0] > 16.5));
    for saved in [on_faces.save(), on_nodes.save()] {
        let chart = saved.read(AREA, |ask| ask.depth = Some(100.0)).unwrap();
        assert!(chart.is_land(EAST_END) && !chart.is_land(HERE) && !saved.chart(AREA).is_land(EAST_END));
        saved.refuses(AREA, |ask| ask.depth = Some(2000.0), &["below the sea floor", "`zeros`"]);
    }
}

#[test]
fn a_current_that_is_zero_along_the_coast_leaves_the_coast_where_it_is() {
    let is_coast = |[lon, lat]: [f64; 2]| [10.0, 18.0].contains(&lon) || [40.0, 48.0].contains(&lat);
    let saved =
        ugrid(nodes(), 0).current("node", |at| if is_coast(vertex(at[0])) { [0.0; 2] } else { [0.1, 0.2] }).save();
    assert!(!saved.chart(AREA).is_land([17.9, 40.1]));
}

#[test]
fn fesom_has_a_file_for_each_component_and_one_for_the_mesh() {
    let triangles: Vec<_> = squares().into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
    let mesh = (nodes().dimension("n3", 3).dimension("elem", triangles.len()))
        .variable("face_nodes", "n3 elem", "", |at| triangles[at[1] as usize][at[0] as usize] as i32 + 1)
        .save();
    let [u, v] = [("unod", 0.1), ("vnod", 0.2)].map(|(name, speed)| {
        let draft = DraftFile::default().dimension("node", 81).axis("nz1", "units=m; positive=down", [2.5, 7.5]);
        draft.variable(name, "nz1 node", "units=m/s", |at| speed / (1.0 + at[0])).save()
    });
    let chart = SeaChart::read(&together(&[&mesh, &u, &v]), &Selection::default(), &domain(AREA), None).unwrap();
    chart.assert_current(HERE, [0.1, 0.2], 1e-12);
}
