use super::*;

fn dated() -> Draft {
    small_grid().axis("time", "units=days since 2024-01-01", [0.0])
}

#[test]
fn components_a_grid_and_a_mask_may_each_have_a_file() {
    let bare = || Draft::default().dimension("lon", 6).dimension("lat", 5);
    let [u, v] =
        [("u", 0.1), ("v", 0.2)].map(|(name, speed)| bare().variable(name, "lat lon", "units=m/s", |_| speed).save());
    let grid = small_grid().variable("tmask", "lat lon", "", |at| i8::from(at[1] > 0.0)).save();
    let chart = Chart::read(&together(&[&u, &v, &grid]), &Selection::default(), &domain(SMALL), None).unwrap();
    chart.assert_current([12.0, 42.0], [0.1, 0.2], 0.0);
    assert!(chart.is_land([10.0, 42.0]));
}

#[test]
fn a_component_without_its_partner_is_named() {
    let whole = dated().current("time lat lon", |_| [0.1, 0.2]).save();
    let half =
        small_grid().axis("time", "units=days since 2024-01-02", [0.0]).variable("u", "time lat lon", EAST, |_| 0.1);
    let half = half.save();
    let fault = Chart::read(&together(&[&whole, &half]), &Selection::default(), &domain(SMALL), None).err().unwrap();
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
