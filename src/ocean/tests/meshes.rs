use super::*;

const SIDE: usize = 9;
pub const AREA: Area = [9.0, 39.0, 19.0, 49.0];

/// Whole degrees from 10°E and 40°N.
pub fn vertex(number: f64) -> [f64; 2] {
    [10.0 + number % SIDE as f64, 40.0 + (number / SIDE as f64).floor()]
}

/// The corners of each square, anticlockwise, but for an island from 13 to 15°E and 43 to 45°N.
pub fn squares() -> Vec<[usize; 4]> {
    let is_water = |(j, i): &(usize, usize)| !((3..5).contains(j) && (3..5).contains(i));
    let firsts = ndarray::indices((SIDE - 1, SIDE - 1)).into_iter().filter(is_water).map(|(j, i)| j * SIDE + i);
    firsts.map(|first| [first, first + 1, first + SIDE + 1, first + SIDE]).collect()
}

pub fn linear([lon, lat]: [f64; 2]) -> [f64; 2] {
    [0.1 * (lon - 9.0), 0.05 * (lat + lon - 54.5)]
}

pub fn nodes() -> DraftFile {
    (DraftFile::default().dimension("node", SIDE * SIDE))
        .variable("lon", "node", "units=degrees_east", |at| vertex(at[0])[0])
        .variable("lat", "node", "units=degrees_north", |at| vertex(at[0])[1])
}

/// Squares, of which the first is cut down to a triangle, numbered from `start`.
pub fn ugrid(draft: DraftFile, start: i32) -> DraftFile {
    let squares = squares();
    let corner =
        |at: &[f64]| if at == [0.0, 3.0] { -1 } else { squares[at[0] as usize][at[1] as usize] as i32 + start };
    (draft.dimension("face", squares.len()).dimension("corner", 4))
        .variable("mesh", "", "cf_role=mesh_topology; face_node_connectivity=faces", |_| 0)
        .variable("faces", "face corner", &format!("start_index={start}"), corner)
}

fn assert_coast(chart: &SeaChart) {
    for x @ [lon, lat] in scatter([11.0, 39.0, 19.0, 49.0], 500) {
        let is_island = (13.0..15.0).contains(&lon) && (43.0..45.0).contains(&lat);
        assert_eq!(chart.is_land(x), is_island || lon > 18.0 || !(40.0..48.0).contains(&lat), "{x:?}");
    }
    chart.assert_coast_parts_land_from_water(AREA);
}

#[test]
fn a_current_on_nodes_is_linear_and_the_edge_is_the_coast() {
    for start in [0, 1] {
        let chart = ugrid(nodes(), start).current("node", |at| linear(vertex(at[0]))).save().chart(AREA);
        scatter(AREA, 500)
            .into_iter()
            .filter(|x| !chart.is_land(*x))
            .for_each(|x| chart.assert_current(x, linear(x), 1e-12));
        assert_coast(&chart);
        assert!(chart.is_land([10.1, 40.9]) && !chart.is_land([10.9, 40.1]));
        chart.assert_current([18.000_001, 44.3], linear([18.0, 44.3]), 1e-5);
    }
}

#[test]
fn a_dry_node_takes_its_triangles_with_it() {
    let value = |at: &[f64]| if vertex(at[0]) == [16.0, 46.0] { [f64::NAN; 2] } else { [0.1, 0.2] };
    let chart = ugrid(nodes(), 0).current("node", value).save().chart(AREA);
    assert!(chart.is_land([16.9, 46.8]) && !chart.is_land([17.1, 46.8]));
    chart.assert_coast_parts_land_from_water(AREA);
}

#[test]
fn fvcom_has_the_current_on_clockwise_faces_in_layers() {
    let triangles: Vec<_> = squares().into_iter().flat_map(|[a, b, c, d]| [[c, b, a], [d, c, a]]).collect();
    let centre =
        |face: f64| [0, 1].map(|k| triangles[face as usize].iter().map(|at| vertex(*at as f64)[k] / 3.0).sum());
    let saved = (nodes().dimension("nele", triangles.len()).dimension("three", 3).dimension("siglay", 2))
        .variable("nv", "three nele", "", |at| triangles[at[1] as usize][at[0] as usize] as i32 + 1)
        .variable("siglay", "siglay node", "standard_name=ocean_sigma/general_coordinate", |at| -0.25 - 0.5 * at[0])
        .variable("h", "node", "units=m", |_| 40.0)
        .current("siglay nele", |at| linear(centre(at[1])).map(|part| part * (1.0 - at[0])))
        .save();
    let (chart, halfway) =
        (saved.chart(AREA), saved.read([15.5, 45.5, 17.0, 47.0], |ask| ask.depth = Some(20.0)).unwrap());
    (0..triangles.len()).map(|face| centre(face as f64)).for_each(|x| chart.assert_current(x, linear(x), 1e-9));
    halfway.assert_current([16.0, 46.0], linear([16.0, 46.0]).map(|part| part / 2.0), 1e-3);
    assert_coast(&chart);
    let transect = steps(10.0, 0.001, 8000).into_iter().map(|lon| chart.flow.velocity([lon, 41.3, 0.0])[0]);
    assert!(transect.collect::<Vec<_>>().windows(2).all(|pair| (pair[1] - pair[0]).abs() < 1e-3));
}

#[test]
fn schism_has_both_components_in_one_variable_and_counts_levels_up() {
    let saved = (ugrid(nodes(), 1).dimension("nSCHISM_vgrid_layers", 3).dimension("two", 2))
        .variable("zcor", "node nSCHISM_vgrid_layers", "", |at| [f64::NAN, -30.0, 0.0][at[1] as usize])
        .variable("hvel", "node nSCHISM_vgrid_layers two", "", |at| at[1] * [0.3, 0.1][at[2] as usize])
        .save();
    saved.chart(AREA).assert_current([12.0, 42.0], [0.6, 0.2], 1e-12);
    saved.read(AREA, |ask| ask.depth = Some(15.0)).unwrap().assert_current([12.0, 42.0], [0.45, 0.15], 1e-12);
    saved.refuses(AREA, |ask| ask.depth = Some(31.0), &["sea floor"]);
}

#[test]
fn a_mesh_on_a_plane_needs_its_projection() {
    let metres = |degrees: f64| 6_371_000.0 * degrees.to_radians();
    let draft = || {
        let draft = (DraftFile::default().dimension("node", SIDE * SIDE))
            .variable("x", "node", "units=m", |at| metres(vertex(at[0])[0]))
            .variable("y", "node", "units=m", |at| metres(vertex(at[0])[1]));
        ugrid(draft, 0).current("node", |at| linear(vertex(at[0])))
    };
    draft().save().refuses(AREA, |_| {}, &["PROJ string"]);
    let projected = draft().variable("crs", "", "proj4=+proj=eqc +R=6371000", |_| 0).save();
    projected.chart(AREA).assert_current([12.3, 42.1], linear([12.3, 42.1]), 1e-9);
}

#[test]
fn a_mesh_that_names_nodes_that_it_lacks_is_refused() {
    let draft = nodes()
        .dimension("nele", 2)
        .dimension("three", 3)
        .variable("element", "nele three", "", |at| 50 * at[1] as i32);
    draft.current("node", |_| [0.1, 0.2]).save().refuses(AREA, |_| {}, &["`element`", "renumbered"]);
}

#[test]
fn a_mesh_round_the_earth_has_no_coast_where_it_is_cut() {
    for columns in [12, 13] {
        let west = if columns == 12 { -165.0 } else { -180.0 };
        let corner = |at: &[f64]| {
            let (own, next) = (at[0] as i32, (at[0] as i32 + 1) % columns);
            [own, next, next + columns, own + columns][at[1] as usize]
        };
        let saved = (DraftFile::default()
            .dimension("node", 2 * columns as usize)
            .dimension("face", 12)
            .dimension("four", 4))
        .variable("lon", "node", "units=degrees_east", |at| west + 30.0 * (at[0] % f64::from(columns)))
        .variable("lat", "node", "units=degrees_north", |at| if at[0] < f64::from(columns) { -20.0 } else { 20.0 })
        .variable("faces", "face four", "cf_role=face_node_connectivity", corner)
        .current("node", |_| [0.1, 0.2])
        .save();
        for west in [-180.0, 0.0, 100.0] {
            let chart = saved.chart([west, -10.0, west + 360.0, 10.0]);
            steps(west + 1.0, 2.0, 180).into_iter().for_each(|lon| chart.assert_current([lon, 3.0], [0.1, 0.2], 1e-12));
            let is_inside = |[a, b]: &[[f64; 2]; 2]| a[1] != b[1] && (west + 1.0..west + 359.0).contains(&a[0]);
            assert!(!chart.land().unwrap().coast().iter().any(is_inside), "{columns} from {west}");
        }
    }
}

#[test]
fn what_is_off_a_mesh_is_not_called_land() {
    let saved = ugrid(nodes(), 0).current("node", |at| if at[0] == 80.0 { [f64::NAN; 2] } else { [0.1, 0.2] }).save();
    let land = saved.chart(AREA).land().unwrap();
    assert_eq!([[18.5, 44.0, 0.0], [17.9, 47.8, 0.0]].map(|x| land.is_uncharted(x)), [true, false]);
    let inspection = crate::ocean::inspect(&saved.path).unwrap();
    assert!(inspection.land == ["missing values"] && inspection.to_string().contains("may be sea or land"));
}
