use super::*;

fn dated() -> DraftFile {
    small_grid().axis("time", "units=days since 2024-01-01", [0.0])
}

#[test]
fn components_a_grid_and_a_mask_may_each_have_a_file() {
    let bare = || DraftFile::default().dimension("lon", 6).dimension("lat", 5);
    let [u, v] =
        [("u", 0.1), ("v", 0.2)].map(|(name, speed)| bare().variable(name, "lat lon", "units=m/s", |_| speed).save());
    let grid = small_grid().variable("tmask", "lat lon", "", |at| i8::from(at[1] > 0.0)).save();
    let chart = SeaChart::read(&together(&[&u, &v, &grid]), &Selection::default(), &domain(SMALL), None).unwrap();
    chart.assert_current([12.0, 42.0], [0.1, 0.2], 0.0);
    assert!(chart.is_land([10.0, 42.0]));
}

#[test]
fn a_component_without_its_partner_is_named() {
    let whole = dated().current("time lat lon", |_| [0.1, 0.2]).save();
    let half =
        small_grid().axis("time", "units=days since 2024-01-02", [0.0]).variable("u", "time lat lon", EAST, |_| 0.1);
    let half = half.save();
    let fault = SeaChart::read(&together(&[&whole, &half]), &Selection::default(), &domain(SMALL), None).err().unwrap();
    assert!(fault.to_string().starts_with(&format!("{}: `u` is one component", half.path.display())), "{fault}");
}

/// The file was written by the reference library, with zstd. In the group `surface`, u is an eighth of the column and
/// v of the row; in `deep` they are the opposite. The axes are in the root.
#[test]
fn groups_are_searched_and_zstd_is_unpacked() {
    let saved = Saved::new(include_bytes!("zstd_groups.nc"));
    saved.refuses(SMALL, |_| {}, &["u = \"deep/u\", v = \"deep/v\"", "u = \"surface/u\", v = \"surface/v\""]);
    for (name, sign) in [("surface/u", 1.0), ("/deep/u", -1.0)] {
        let chart = saved.read(SMALL, |ask| ask.u = Some(name.into())).unwrap();
        chart.assert_current([14.0, 42.0], [0.5 * sign, 0.25 * sign], 0.0);
    }
}

fn joined(files: &[Saved], area: Area, ask: impl FnOnce(&mut Selection)) -> SeaChart {
    SeaChart::read(&together(&files.iter().collect::<Vec<_>>()), &asking(ask), &domain(area), None).unwrap()
}

/// u is a tenth of the degrees east of `west`, and v of those north of 40°N, in steps of this `size`.
fn tile(west: f64, lon: Vec<f64>, lat: Vec<f64>, size: f64) -> Saved {
    let packed = |labels: &str| format!("{labels}; scale_factor={size:?}");
    (DraftFile::default().axis("lon", "", &lon).axis("lat", "", &lat))
        .variable("u", "lat lon", &packed(EAST), |at| {
            ((lon[at[1] as usize] - west).rem_euclid(360.0) / 10.0 / size).round() as i16
        })
        .variable("v", "lat lon", &packed(NORTH), |at| ((lat[at[0] as usize] - 40.0) / 10.0 / size).round() as i16)
        .save()
}

#[test]
fn tiles_are_joined_whatever_their_packing_and_overlap() {
    let corners = [(10.0, 44.0, 0.01), (13.0, 44.0, 0.001), (10.0, 42.0, 0.002), (13.0, 42.0, 0.01)];
    let tiles = corners.map(|(west, north, size)| tile(10.0, steps(west, 1.0, 3), steps(north, -1.0, 3), size));
    let chart = joined(&tiles, SMALL, |_| {});
    scatter(SMALL, 50).into_iter().for_each(|x| chart.assert_current(x, [x[0] / 10.0 - 1.0, x[1] / 10.0 - 4.0], 1e-9));
    assert!(chart.warnings.is_empty() && chart.land().is_none());
    assert!(joined(&tiles[..3], SMALL, |_| {}).is_land([15.0, 40.0]));

    let halves = [177.0, -180.0].map(|west| tile(177.0, steps(west, 1.0, 3), steps(40.0, 1.0, 5), 0.01));
    joined(&halves, [177.0, 40.0, 182.0, 44.0], |_| {}).assert_current([179.5, 41.0], [0.25, 0.1], 1e-9);
}

#[test]
fn different_grids_for_the_same_times_are_not_woven_together() {
    let grids = [10.0, 9.5].map(|west| tile(9.0, steps(west, 1.0, 7), steps(40.0, 1.0, 5), 0.01));
    let files = grids.each_ref().map(|saved| crate::ocean::netcdf::open(&saved.path).map(|file| (file, ())).unwrap());
    assert_eq!(crate::ocean::mosaic::join_alike(files.into()).unwrap().len(), 2);
}

#[test]
fn a_file_for_each_level_makes_a_column() {
    let level =
        |depth: f64| small_grid().axis("depth", "", [depth]).current("depth lat lon", |_| [depth / 100.0, 0.1]).save();
    joined(&[50.0, 0.0, 10.0].map(level), SMALL, |ask| ask.depth = Some(30.0)).assert_current(
        [12.0, 42.0],
        [0.3, 0.1],
        1e-12,
    );
}

#[test]
fn the_partitions_of_a_mesh_are_joined_without_their_borrowed_faces() {
    // A strip of squares from 10°E. Each partition owns three, and borrows a fourth, in which it has a wrong current.
    let partition = |number: f64| {
        let owner = |face: f64| f64::from(2.0 * number + face > 2.0);
        (DraftFile::default().dimension("node", 10).dimension("face", 4).dimension("corner", 4))
            .variable("lon", "node", "units=degrees_east", |at| 10.0 + 2.0 * number + (at[0] / 2.0).floor())
            .variable("lat", "node", "units=degrees_north", |at| 40.0 + at[0] % 2.0)
            .variable("faces", "face corner", "cf_role=face_node_connectivity", |at| {
                2 * at[0] as i32 + [0, 2, 3, 1][at[1] as usize]
            })
            .variable("mesh2d_flowelem_domain", "face", "", |at| owner(at[0]))
            .current("face", |at| if owner(at[0]) == number { [0.1, 0.2] } else { [1.0, 1.0] })
            .save()
    };
    let area = [10.1, 40.1, 15.9, 40.9];
    let chart = joined(&[0.0, 1.0].map(partition), area, |_| {});
    scatter(area, 100).into_iter().for_each(|x| chart.assert_current(x, [0.1, 0.2], 1e-12));
    assert!(chart.warnings.is_empty() && chart.land().unwrap().coast().len() == 14);
}

#[test]
fn the_tiles_of_a_bent_grid_are_joined_by_the_positions_of_their_nodes() {
    let place = |row: f64, column: f64| [10.0 + 0.1 * column - 0.02 * row, 40.0 + 0.1 * row + 0.001 * column * column];
    let tile = |[row, column]: [f64; 2]| {
        let at = move |at: &[f64]| place(row + at[0], column + at[1]);
        (DraftFile::default().dimension("y", 6).dimension("x", 6))
            .variable("lon", "y x", "units=degrees_east", |index| at(index)[0])
            .variable("lat", "y x", "units=degrees_north", |index| at(index)[1])
            .current("y x", |index| [at(index)[0] - 10.0, at(index)[1] - 40.0])
            .save()
    };
    let area = [10.1, 40.2, 10.8, 40.9];
    let chart = joined(&[[0.0, 0.0], [0.0, 6.0], [4.0, 0.0], [4.0, 6.0]].map(tile), area, |_| {});
    scatter(area, 50).into_iter().for_each(|x| chart.assert_current(x, [x[0] - 10.0, x[1] - 40.0], 1e-6));
}
