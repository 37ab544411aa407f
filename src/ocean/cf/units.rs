//! The spellings of units.

const LENGTHS: &[(&[&str], f64)] = &[
    (&["m", "meter", "meters", "metre", "metres"], 1.0),
    (&["cm", "centimeter", "centimeters", "centimetre", "centimetres"], 0.01),
    (&["mm", "millimeter", "millimeters", "millimetre", "millimetres"], 0.001),
    (&["km", "kilometer", "kilometers", "kilometre", "kilometres"], 1000.0),
    (&["ft", "foot", "feet"], 0.3048),
    (&["fathom", "fathoms"], 1.8288),
    (&["nmi", "nmile", "nauticalmile", "nauticalmiles"], 1852.0),
];

const DURATIONS: &[(&[&str], f64)] = &[
    (&["ns", "nanosecond", "nanoseconds"], 1e-9),
    (&["us", "microsecond", "microseconds"], 1e-6),
    (&["ms", "msec", "msecs", "millisecond", "milliseconds"], 1e-3),
    (&["s", "sec", "secs", "second", "seconds"], 1.0),
    (&["min", "mins", "minute", "minutes"], 60.0),
    (&["h", "hr", "hrs", "hour", "hours"], 3600.0),
    (&["d", "day", "days"], 86_400.0),
    (&["week", "weeks"], 604_800.0),
];

fn look_up(table: &[(&[&str], f64)], unit: &str) -> Option<f64> {
    let unit = unit.trim().to_lowercase();
    table.iter().find(|(spellings, _)| spellings.contains(&unit.as_str())).map(|(_, size)| *size)
}

pub(crate) fn metres(unit: &str) -> Option<f64> {
    look_up(LENGTHS, unit)
}

pub(crate) fn seconds(unit: &str) -> Option<f64> {
    look_up(DURATIONS, unit)
}

pub(crate) fn metres_per_second(unit: &str) -> Option<f64> {
    let mut unit = unit.to_lowercase().replace("per", "/").replace("⁻¹", "-1").replace('−', "-");
    unit.retain(|c| !c.is_whitespace() && !"._*^·(){}[]".contains(c));
    let ratio = |(length, duration): (&str, &str)| Some(metres(length)? / seconds(duration).filter(|s| *s >= 1.0)?);
    match unit.as_str() {
        "kn" | "kt" | "kts" | "knot" | "knots" | "internationalknot" => Some(1852.0 / 3600.0),
        "mps" => Some(1.0),
        "kph" => Some(1.0 / 3.6),
        _ => match unit.strip_suffix("-1") {
            Some(product) => product.char_indices().find_map(|(at, _)| ratio(product.split_at(at))),
            None => ratio(unit.split_once('/')?),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn speeds_are_read_in_their_usual_spellings() {
        for unit in ["m/s", "m s-1", "m s**-1", "m.s^-1", "ms-1", "meter second-1", "Meters per second", "m s⁻¹"] {
            assert_eq!(metres_per_second(unit), Some(1.0), "{unit}");
        }
        for unit in ["cm/s", "cm s-1", "CM/SEC", "centimeter/s", "centimetres_per_second"] {
            assert_eq!(metres_per_second(unit), Some(0.01), "{unit}");
        }
        for unit in ["knots", "kt", "nautical miles per hour"] {
            assert_eq!(metres_per_second(unit), Some(1852.0 / 3600.0), "{unit}");
        }
        for unit in ["", "1", "m", "m s-2", "m2 s-1", "s-1", "degrees"] {
            assert_eq!(metres_per_second(unit), None, "{unit}");
        }
    }
}
