//! Currents whose least times are known exactly.

use crate::support::*;
use quietwake::{Backend, Error, Scenario};

/// The least time to make good `offset` at speed 1 in a uniform `current`.
fn uniform_time(offset: &[f64], current: &[f64]) -> Option<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (along, squared) = (dot(offset, current), dot(offset, offset));
    Some(squared / (along + (along * along + (1.0 - dot(current, current)) * squared).sqrt()))
        .filter(|time| *time > 0.0)
}

/// The target is the origin.
fn in_flow(start: &[f64], flow: &str) -> Scenario {
    let corner = |value: f64| vec![value; start.len()];
    Scenario::from_toml(&format!(
        "domain = {{ min = {:?}, max = {:?} }}\nvehicle = {{ speed = 1, start = {start:?} }}\ntarget = {{ center = {:?} }}
         flow = [{{ kind = 'linear', {flow} }}]",
        corner(-4.0),
        corner(4.0),
        corner(0.0)
    ))
    .unwrap()
}

#[test]
fn a_uniform_current_in_two_and_three_dimensions() {
    for (start, current) in [(&[3.1, -2.3][..], &[0.5, 0.6][..]), (&[3.1, -2.3, 1.7], &[0.3, -0.5, 0.4])] {
        let exact = uniform_time(&start.iter().map(|c| -c).collect::<Vec<_>>(), current).unwrap();
        for backend in BACKENDS {
            let found =
                quietwake::fastest(&in_flow(start, &format!("velocity = {current:?}")), &grid(backend, 41, 1)).unwrap();
            assert_close(found.transit, exact, 1e-6);
            assert_close(found.grid_value, exact, 0.03);
        }
    }
}

#[test]
fn solid_rotation() {
    // In the frame that turns with the water the target is still the origin, and the water is still.
    let scenario = in_flow(&[2.0, 1.5], "gradient = [[0, -0.8], [0.8, 0]]");
    assert_close(transit(&scenario, &cpu()), 2.5, 3e-4);
}

#[test]
fn a_current_of_twice_the_speed_reaches_only_a_cone() {
    let bearing = 0.35f64;
    let current = [2.0 * bearing.cos(), 2.0 * bearing.sin()];
    for (degrees, backend) in
        [0.0, 15.0, -25.0, 29.5, -29.5, 30.5, -31.0, 60.0, 180.0f64].into_iter().zip(BACKENDS.into_iter().cycle())
    {
        let offset = [(bearing + degrees.to_radians()).cos(), (bearing + degrees.to_radians()).sin()].map(|c| 3.5 * c);
        let found = quietwake::fastest(
            &in_flow(&offset.map(|c| -c), &format!("velocity = {current:?}")),
            &grid(backend, 101, 1),
        );
        match uniform_time(&offset, &current) {
            Some(exact) => assert_close(found.unwrap().transit, exact, 1e-4),
            None => assert!(matches!(&found, Err(Error::OutOfReach(why)) if why.contains("outruns")), "at {degrees}°"),
        }
    }
}

#[test]
fn the_field_of_times_shows_the_cone() {
    let current = [1.6, 1.2];
    for backend in [Backend::Cpu, Backend::Gpu] {
        let mut settings = on(backend);
        settings.keep_fields = true;
        let fields = quietwake::fastest(&in_flow(&[-3.0, -2.0], &format!("velocity = {current:?}")), &settings)
            .unwrap()
            .fields
            .unwrap();
        for (index, &time) in fields.time_to_target.indexed_iter() {
            let offset = [-fields.axes[0][index[1]], -fields.axes[1][index[0]]];
            let range = offset[0].hypot(offset[1]);
            let degrees =
                ((offset[0] * current[0] + offset[1] * current[1]) / (2.0 * range)).min(1.0).acos().to_degrees();
            if range > 1.5 && degrees < 24.0 {
                let cell = fields.axes[0][1] - fields.axes[0][0];
                assert!(
                    (f64::from(time) - uniform_time(&offset, &current).unwrap()).abs() < cell,
                    "{time} at {offset:?}"
                );
            } else if range > 1.5 && degrees > 35.0 {
                assert!(time.is_infinite(), "{offset:?} is out of reach, not {time} away");
            }
        }
    }
}
