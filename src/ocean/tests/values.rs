use super::*;
use netcdf_writer::NcWriteType;

/// A file that stores `good` in both components, but `bad` at 12°E.
fn storing<T: NcWriteType>(attributes: &str, good: T, bad: T) -> Saved {
    let value = |at: &[f64]| if at[1] == 2.0 { bad } else { good };
    small_grid().variable("u", "lat lon", attributes, value).variable("v", "lat lon", attributes, value).save()
}

#[track_caller]
fn assert_decodes<T: NcWriteType>(attributes: &str, good: T, bad: T, expected: f64) {
    let chart = storing(&format!("units=m/s; {attributes}"), good, bad).chart(SMALL);
    chart.assert_current([14.0, 42.0], [expected; 2], 1e-6);
    assert!(chart.is_land([12.0, 42.0]) && !chart.is_land([14.0, 42.0]));
}

#[test]
fn a_missing_value_never_becomes_a_velocity() {
    assert_decodes("_FillValue=-30000; scale_factor=0.001; add_offset=0.5", 250i16, -30000, 0.75);
    assert_decodes("missing_value=-1,-2; scale_factor=0.001", 250i16, -2, 0.25);
    assert_decodes("missing_value=-9.99", 0.25f32, -9.99, 0.25);
    assert_decodes("", 0.25f32, f32::NAN, 0.25);
    assert_decodes("", 0.25f32, f32::INFINITY, 0.25);
    assert_decodes("", 0.25f32, 9.969_21e36, 0.25);
    assert_decodes("scale_factor=0.0001", 2500i16, -32767, 0.25);
}

#[test]
fn valid_ranges_apply_to_the_values_of_their_own_type() {
    assert_decodes("valid_range=-300,300; scale_factor=0.01", 250i16, 301, 2.5);
    assert_decodes("valid_range=-3.0,3.0; scale_factor=0.01", 300i16, 301, 3.0);
    assert_decodes("valid_min=-300.0; scale_factor=0.01", -300f32, -301.0, -3.0);
}

#[test]
fn unsigned_bytes_are_recovered() {
    assert_decodes("_Unsigned=true; missing_value=-1; scale_factor=0.01; add_offset=-1.0", 200u8 as i8, -1, 1.0);
}

#[test]
fn speeds_are_converted() {
    storing("units=cm s-1", 50.0, 50.0).chart(SMALL).assert_current([12.0, 42.0], [0.5; 2], 1e-12);
    storing("units=knots", 1.0, 1.0).chart(SMALL).assert_current([12.0, 42.0], [0.514_444; 2], 1e-6);
}

#[test]
fn the_scenario_settles_a_missing_or_wrong_unit() {
    let centimetres = |ask: &mut Selection| ask.units = Some("cm/s".into());
    for (attributes, fault, warnings) in
        [("", "no units", 0), ("units=furlongs", "furlongs", 0), ("units=m/s", "70.7", 2)]
    {
        let saved = storing(attributes, 50.0, 50.0);
        saved.refuses(SMALL, |_| {}, &[fault, "`units`"]);
        let chart = saved.read(SMALL, centimetres).unwrap();
        chart.assert_current([12.0, 42.0], [0.5; 2], 1e-12);
        assert_eq!(chart.warnings.len(), warnings);
    }
    storing("", 1.0, 1.0).refuses(SMALL, |ask| ask.units = Some("fast".into()), &["\"fast\"", "knots"]);
}

#[test]
fn no_current_at_all_does_not_pass_in_silence() {
    storing("units=m/s", f64::NAN, f64::NAN).refuses(SMALL, |ask| ask.missing_is_still = true, &["no data"]);
    storing("units=m/s; scale_factor=0.0", 1i16, 1).refuses(SMALL, |_| {}, &["scale_factor 0"]);
    assert!(storing("units=m/s", 0.0, 0.0).chart(SMALL).warnings[0].contains("zero"));
}

#[test]
fn a_mask_counts_if_it_says_which_value_is_land() {
    let masks = [
        ("standard_name=land_binary_mask", [true, false]),
        ("standard_name=sea_binary_mask", [false, true]),
        ("flag_values=0,1; flag_meanings=land water", [false, true]),
        ("long_name=mask", [false, false]),
    ];
    for (attributes, expected) in masks {
        let masked = small_grid().variable("mask", "lat lon", attributes, |at| i8::from(at[1] == 2.0));
        let chart = masked.current("lat lon", |_| [0.1, 0.2]).save().chart(SMALL);
        assert_eq!([12.0, 14.0].map(|lon| chart.is_land([lon, 42.0])), expected, "{attributes}");
    }
}
