use super::*;
use netcdf_writer::NcWriteFormat::{Cdf5, Classic, Nc4};

fn samples() -> [Vec<u8>; 4] {
    let draft = (small_grid().axis("time", "units=days since 2000-01-01", [0.0, 1.0]))
        .current("time lat lon", |at| [0.1 * at[2], 0.1 * at[1]]);
    [draft.bytes(Classic), draft.bytes(Cdf5), draft.bytes(Nc4), draft.compressed().bytes(Nc4)]
}

#[test]
fn a_file_cut_off_anywhere_is_refused() {
    for bytes in samples() {
        for length in (0..bytes.len()).rev().step_by(bytes.len() / 100) {
            Saved::new(&bytes[..length]).refuses(SMALL, |_| {}, &["NetCDF"]);
        }
    }
}

#[test]
fn a_corrupt_file_is_refused_or_gives_a_possible_current() {
    let mut random = ChaCha8Rng::seed_from_u64(7);
    let mut refusals = 0;
    for bytes in samples() {
        for _ in 0..300 {
            let mut bytes = bytes.clone();
            let at = random.random_range(0..bytes.len());
            bytes[at] = [0, 0x7f, 0xff, random.random()][random.random_range(0..4)];
            let saved = Saved::new(&bytes);
            match saved.read(SMALL, |_| {}) {
                Ok(chart) => scatter(SMALL, 20).into_iter().for_each(|x| chart.assert_current(x, [0.0; 2], 25.0)),
                Err(error) => {
                    assert!(error.to_string().contains(saved.path.to_str().unwrap()), "{error}");
                    refusals += 1;
                }
            }
        }
    }
    assert!(refusals > 200);
}

#[test]
fn a_classic_file_with_a_blank_end_gets_a_warning() {
    let grid = DraftFile::default().axis("lon", "", steps(0.0, 1.0, 50)).axis("lat", "", steps(0.0, 1.0, 50));
    let mut bytes = grid.current("lat lon", |_| [0.1, 0.2]).bytes(Classic);
    assert!(Saved::new(&bytes).chart(SMALL).warnings.is_empty());
    bytes.iter_mut().rev().take(10_000).for_each(|byte| *byte = 0);
    assert!(Saved::new(&bytes).chart(SMALL).warnings[0].contains("download"));
}

#[test]
fn what_is_no_netcdf_file_is_named() {
    let page = Saved::new(b"<html>Please log in</html>");
    page.refuses(SMALL, |_| {}, &["not a NetCDF file"]);
    std::fs::remove_file(&page.path).unwrap();
    page.refuses(SMALL, |_| {}, &[]);
    std::fs::create_dir(&page.path).unwrap();
    page.refuses(SMALL, |_| {}, &["not a file"]);
}

#[test]
fn another_format_comes_with_a_command_that_converts_it() {
    Saved::new(b"GRIB\0\0\x0a\x02").refuses(SMALL, |_| {}, &["GRIB", "`cdo -f nc4 copy"]);
    Saved::new(b"YOUX01 KWBC\r\r\nGRIB\0\0\x0a\x02").refuses(SMALL, |_| {}, &["GRIB"]);
    Saved::new(b"\x1f\x8b\x08").refuses(SMALL, |_| {}, &["gunzip"]);
    let store = Saved::new(b"");
    std::fs::remove_file(&store.path).unwrap();
    std::fs::create_dir(&store.path).unwrap();
    std::fs::write(store.path.join("zarr.json"), "{}").unwrap();
    store.refuses(SMALL, |_| {}, &["Zarr", "open_zarr"]);
}

#[test]
fn a_window_past_the_limit_is_refused_before_it_is_read() {
    let saved = small_grid().current("lat lon", |_| [0.1, 0.2]).save();
    let file = crate::ocean::netcdf::open(&saved.path).unwrap();
    let u = file.variable("u").unwrap();
    let plane = crate::ocean::dataset::Plane::new(&u.dimensions[0], &u.dimensions[1]);
    let window = crate::ocean::dataset::DatasetWindow { rows: vec![0; 100_000], columns: vec![0; 100_000] };
    assert!(file.read(u, &plane, &window, &[]).unwrap_err().to_string().contains("limit of 50000000"));
}

/// The reference library wrote the file, with a title and the unit cm·s-1 in Latin-1. Plain HDF5 then added a square
/// mask with no dimension scales, whose land is the last node of its first row.
#[test]
fn latin_text_and_an_array_without_dimensions_are_no_damage() {
    let chart = Saved::new(include_bytes!("latin_unscaled.nc")).chart(SMALL);
    chart.assert_current([12.0, 42.0], [0.25, 0.5], 1e-12);
    assert!(chart.is_land([14.0, 40.0]) && !chart.is_land([10.0, 44.0]));
}
