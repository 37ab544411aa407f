use super::*;

/// Each pair is two names, and attributes in which `{}` stands for the direction. The nth pair flows at n m/s.
fn offering(pairs: &[(&str, &str, &str)]) -> Saved {
    let add = |draft: DraftFile, (&(u, v, attributes), speed): (&(&str, &str, &str), i16)| {
        let towards = |direction| format!("units=m/s; {}", attributes.replace("{}", direction));
        draft.variable(u, "lat lon", &towards("eastward"), |_| speed).variable(
            v,
            "lat lon",
            &towards("northward"),
            |_| -speed,
        )
    };
    pairs.iter().zip(1..).fold(small_grid(), add).save()
}

const DECOYS: [(&str, &str, &str); 9] = [
    ("u", "v", "standard_name={}_wind"),
    ("uice", "vice", "standard_name={}_sea_ice_velocity"),
    ("vsdx", "vsdy", "long_name={} Stokes drift of the water"),
    ("utide", "vtide", "standard_name={}_sea_water_velocity_due_to_tides"),
    ("ugosa", "vgosa", "standard_name=surface_geostrophic_{}_sea_water_velocity_assuming_sea_level_for_geoid"),
    ("ub", "vb", "standard_name={}_sea_water_velocity_at_bottom"),
    ("qu", "qv", "standard_name={}_sea_water_velocity status_flag"),
    ("su", "sv", "standard_name={}_sea_water_velocity; long_name=Standard deviation of the current"),
    ("um", "vm", "long_name=Ocean {} currents, maximum mask"),
];

#[test]
fn the_current_is_found_among_its_lookalikes() {
    let currents = [
        ("a", "b", "standard_name={}_sea_water_velocity"),
        ("a", "b", "standard_name=surface_geostrophic_{}_sea_water_velocity"),
        ("a", "b", "long_name={} surface current"),
        ("water_u", "water_v", ""),
    ];
    for current in currents {
        let chart = offering(&[&[current], &DECOYS[..]].concat()).chart(SMALL);
        chart.assert_current([12.0, 42.0], [1.0, -1.0], 0.0);
        assert_eq!(chart.selection.v.as_deref(), Some(current.1));
    }
}

#[test]
fn a_lookalike_is_used_only_when_named() {
    let saved = offering(&DECOYS);
    saved.refuses(SMALL, |_| {}, &["`u` and `v`", "u = \"utide\", v = \"vtide\""]);
    saved.read(SMALL, |ask| ask.u = Some("utide".into())).unwrap().assert_current([12.0, 42.0], [4.0, -4.0], 0.0);
    offering(&DECOYS[..2]).refuses(SMALL, |_| {}, &["two of: u (m/s), uice (m/s)"]);
}

#[test]
fn the_whole_current_comes_before_its_depth_mean() {
    let mean = ("ubar", "vbar", "standard_name=barotropic_{}_sea_water_velocity");
    offering(&[mean, ("uo", "vo", "")]).chart(SMALL).assert_current([12.0, 42.0], [2.0, -2.0], 0.0);
}

#[test]
fn two_currents_need_a_choice() {
    let standard = "standard_name={}_sea_water_velocity";
    let saved = offering(&[("uo", "vo", standard), ("utotal", "vtotal", standard)]);
    let named =
        |u: &'static str, v: &'static str| move |ask: &mut Selection| (ask.u, ask.v) = (Some(u.into()), Some(v.into()));
    saved.refuses(SMALL, |_| {}, &["u = \"uo\", v = \"vo\"", "u = \"utotal\", v = \"vtotal\""]);
    saved.read(SMALL, named("utotal", "vtotal")).unwrap().assert_current([12.0, 42.0], [2.0, -2.0], 0.0);
    saved.refuses(SMALL, named("uo", "w"), &["no variable `w`", "vtotal"]);
    saved.refuses(SMALL, named("vo", "uo"), &["swapped"]);
    saved.refuses(SMALL, named("uo", "uo"), &["both"]);
}

#[test]
fn an_ensemble_is_not_mistaken_for_depths() {
    let members = |count| small_grid().dimension("member", count).current("member lat lon", |_| [0.1, 0.2]).save();
    members(1).chart(SMALL).assert_current([12.0, 42.0], [0.1, 0.2], 0.0);
    members(3).refuses(SMALL, |_| {}, &["3 entries along `member`", "Set `member`"]);
}

#[test]
fn the_scenario_chooses_a_member() {
    let saved = small_grid().dimension("run", 3).current("lat run lon", |at| [at[1], 0.1 * at[2]]).save();
    saved.read(SMALL, |ask| ask.member = Some(2)).unwrap().assert_current([14.0, 42.0], [2.0, 0.4], 1e-12);
    saved.refuses(SMALL, |ask| ask.member = Some(3), &["from 0 to 2"]);
}

#[test]
fn a_standard_name_may_say_where_in_a_cell_it_lies() {
    let saved = (small_grid())
        .variable("a", "lat lon", "units=m/s; standard_name=sea_water_x_velocity_at_u_location", |_| 0.1)
        .variable("b", "lat lon", "units=m/s; standard_name=sea_water_y_velocity_at_v_location", |_| 0.2)
        .save();
    saved.chart(SMALL).assert_current([12.0, 42.0], [0.1, 0.2], 0.0);
}

#[test]
fn a_speed_and_a_direction_make_a_current() {
    let directions = [
        ("standard_name=direction_of_sea_water_velocity; units=degree", 30.0),
        ("standard_name=sea_water_velocity_to_direction", 30.0),
        ("standard_name=sea_water_velocity_from_direction", 210.0),
        ("long_name=Current direction; units=radians", 30f64.to_radians()),
    ];
    for (attributes, direction) in directions {
        let speed = "standard_name=sea_water_speed; units=cm/s; scale_factor=0.1; _FillValue=-1";
        let saved = (small_grid().variable("s", "lat lon", speed, |at| if at[1] == 0.0 { -1i16 } else { 800 }))
            .variable("d", "lat lon", attributes, |_| direction)
            .variable("wave_dir", "lat lon", "long_name=direction of water waves", |_| 0.0)
            .save();
        let chart = saved.chart(SMALL);
        chart.assert_current([12.0, 42.0], [0.4, 0.4 * 3f64.sqrt()], 1e-9);
        assert!(chart.is_land([10.0, 42.0]));
        assert!(saved.read(SMALL, |ask| *ask = chart.selection.clone()).is_ok());
    }
}
