use super::*;

const ANGLE: f64 = 0.5;
const AREA: Area = [-0.2, 0.1, 0.6, 0.9];

fn centre(row: f64, column: f64) -> [f64; 2] {
    let (sin, cos) = ANGLE.sin_cos();
    [0.1 * (column * cos - row * sin), 0.1 * (column * sin + row * cos)]
}

fn turned([u, v]: [f64; 2]) -> [f64; 2] {
    centre(10.0 * v, 10.0 * u)
}

/// ROMS output with an island at row 5, column 5, whose faces hold a plausible speed. On the top level,
/// u is a tenth of the column and v a tenth of the row.
fn roms(faces: usize) -> DraftFile {
    let lengths = [("eta_rho", 9), ("xi_rho", 9), ("eta_u", 9), ("xi_u", faces), ("eta_v", faces), ("xi_v", 9)];
    let on_face = |level: f64, along: f64, across: f64| {
        if across == 5.0 && [4.0, 5.0].contains(&along) { 0.34 } else { level * 0.1 * (along + 0.5) }
    };
    (lengths.into_iter().fold(DraftFile::default(), |draft, (name, length)| draft.dimension(name, length)))
        .dimension("s_rho", 2)
        .variable("lon_rho", "eta_rho xi_rho", "", |at| centre(at[0], at[1])[0])
        .variable("lat_rho", "eta_rho xi_rho", "", |at| centre(at[0], at[1])[1])
        .variable("mask_rho", "eta_rho xi_rho", "", |at| i8::from(at != [5.0, 5.0]))
        .variable("u", "s_rho eta_u xi_u", "units=meter second-1", |at| on_face(at[0], at[2], at[1]))
        .variable("v", "s_rho eta_v xi_v", "units=meter second-1", |at| on_face(at[0], at[1], at[2]))
        .variable("ubar", "eta_u xi_u", "units=meter second-1", |_| 3.0)
        .variable("vbar", "eta_v xi_v", "units=meter second-1", |_| 3.0)
}

#[test]
fn faces_are_averaged_masked_and_turned() {
    let with_angle = |draft: DraftFile| draft.variable("angle", "eta_rho xi_rho", "units=radians", |_| ANGLE);
    for (draft, tolerance) in [(with_angle(roms(8)), 1e-9), (with_angle(roms(9)), 1e-9), (roms(8), 5e-3)] {
        let chart = draft.save().chart(AREA);
        chart.assert_current(centre(2.5, 3.25), turned([0.325, 0.25]), tolerance);
        chart.assert_current(centre(5.0, 4.0), turned([0.35 / 2.0, 0.5]), tolerance);
        chart.assert_current(centre(3.0, 0.0), turned([0.05, 0.3]), tolerance);
        chart.assert_current(centre(5.0, 5.0), [0.0; 2], 1e-9);
        assert!(chart.is_land(centre(5.4, 4.6)) && !chart.is_land(centre(5.6, 4.6)));
    }
}

#[test]
fn a_cell_that_has_dried_out_is_land() {
    let draft = roms(8).variable("wetdry_mask_rho", "eta_rho xi_rho", "", |at| i8::from(at != [3.0, 3.0]));
    assert!(draft.save().chart(AREA).is_land(centre(3.0, 3.0)));
}

#[test]
fn components_already_at_the_centres_are_preferred() {
    let draft = (roms(8).variable("angle", "eta_rho xi_rho", "", |_| ANGLE))
        .variable("u_eastward", "s_rho eta_rho xi_rho", "units=m/s", |_| 0.7)
        .variable("v_northward", "s_rho eta_rho xi_rho", "units=m/s", |_| 0.1);
    draft.save().chart(AREA).assert_current(centre(3.0, 3.0), [0.7, 0.1], 1e-9);
}

#[test]
fn faces_with_their_own_axes_may_lie_on_either_side() {
    for (shift, extra) in [(-0.5, 0), (0.5, 0), (-0.5, 1)] {
        let saved = (small_grid().axis("xq", "units=degrees_east", steps(10.0 + shift, 1.0, 6 + extra)))
            .axis("yq", "units=degrees_north", steps(40.0 + shift, 1.0, 5 + extra))
            .variable("uo", "lat xq", "units=m/s", |at| at[1] + shift)
            .variable("vo", "yq lon", "units=m/s", |at| at[0] + shift)
            .save();
        saved.chart(SMALL).assert_current([12.25, 41.5], [2.25, 1.5], 1e-12);
    }
}

#[test]
fn faces_that_do_not_fit_the_centres_are_refused() {
    roms(6).save().refuses(AREA, |_| {}, &["staggered", "`u` and `v`"]);
}

#[test]
fn recent_names_of_true_positions_are_not_taken_for_rotated_ones() {
    let named = |quantity| format!("standard_name=grid_{quantity}_at_cell_center; units=degree");
    let saved = (DraftFile::default().dimension("y", 9).dimension("x", 9))
        .variable("lon_rho", "y x", &named("longitude"), |at| centre(at[0], at[1])[0])
        .variable("lat_rho", "y x", &named("latitude"), |at| centre(at[0], at[1])[1])
        .current("y x", |at| [0.1 * at[1], 0.1 * at[0]])
        .save();
    saved.chart(AREA).assert_current(centre(2.5, 3.25), [0.325, 0.25], 1e-9);
}

#[test]
fn faces_with_integer_axes_lie_where_their_shift_says() {
    for shift in [-0.5, 0.5] {
        let shifted = format!("c_grid_axis_shift={shift}");
        let saved = (DraftFile::default().axis("i", "", steps(0.0, 1.0, 9)).axis("j", "", steps(0.0, 1.0, 9)))
            .axis("i_f", &shifted, steps(0.0, 1.0, 9))
            .axis("j_f", &shifted, steps(0.0, 1.0, 9))
            .variable("lon", "j i", "", |at| centre(at[0], at[1])[0])
            .variable("lat", "j i", "", |at| centre(at[0], at[1])[1])
            .variable("u", "j i_f", "units=m/s", |at| 0.1 * (at[1] + shift))
            .variable("v", "j_f i", "units=m/s", |at| 0.1 * (at[0] + shift))
            .save();
        saved.chart(AREA).assert_current(centre(2.5, 3.25), turned([0.325, 0.25]), 5e-3);
    }
}

/// As NEMO writes one component, on its own depths. Its faces are `shift` of a cell along its own axis.
fn nemo(draft: DraftFile, name: &str, tag: &str, shift: f64) -> DraftFile {
    let face = |row: f64, column: f64| if name == "u" { [row, column + shift] } else { [row + shift, column] };
    let position = |at: &[f64]| centre(face(at[0], at[1])[0], face(at[0], at[1])[1]);
    let attributes = format!("units=m/s; coordinates=nav_lon{tag} nav_lat{tag}");
    (draft.axis(&format!("depth{name}"), "units=m", [0.0, 10.0]))
        .variable(&format!("nav_lon{tag}"), "y x", "", |at| position(at)[0])
        .variable(&format!("nav_lat{tag}"), "y x", "", |at| position(at)[1])
        .variable(name, &format!("depth{name} y x"), &attributes, |at| {
            0.1 * at[0] * face(at[1], at[2])[usize::from(name == "u")]
        })
}

#[test]
fn components_that_share_dimensions_are_staggered_by_their_own_coordinates() {
    let plane = || DraftFile::default().dimension("y", 9).dimension("x", 9);
    for shift in [-0.5, 0.5] {
        let merged = nemo(nemo(plane(), "u", "_u", shift), "v", "_v", shift).save();
        let [u, v] = ["u", "v"].map(|name| nemo(plane(), name, "", shift).save());
        for source in [together(&[&merged]), together(&[&u, &v])] {
            let chart = SeaChart::read(&source, &asking(|ask| ask.depth = Some(10.0)), &domain(AREA), None).unwrap();
            chart.assert_current(centre(2.5, 3.25), turned([0.325, 0.25]), 5e-3);
        }
    }
}
