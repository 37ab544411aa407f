//! Numbers and positions as they appear in messages.

/// `value` to five significant figures, at any scale.
pub(crate) fn figure(value: f64) -> String {
    let magnitude = magnitude(value);
    if (-3..7).contains(&magnitude) {
        format!("{value:.*}", (4 - magnitude).max(0) as usize)
    } else {
        format!("{value:.4e}")
    }
}

/// The same, rounded up, so that a bound copied from a message is met.
pub(crate) fn figure_above(value: f64) -> String {
    figure(value + 0.4999 * 10f64.powi(magnitude(value) - 4))
}

fn magnitude(value: f64) -> i32 {
    if value == 0.0 { 0 } else { value.abs().log10().floor() as i32 }
}

/// `(x, y)`, with enough digits to tell apart points that are `resolution` apart.
pub(crate) fn position(coordinates: &[f64], resolution: f64) -> String {
    let decimals = (-resolution.log10()).ceil().clamp(0.0, 15.0) as usize;
    let parts: Vec<String> = coordinates.iter().map(|c| format!("{c:.decimals$}")).collect();
    format!("({})", parts.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_five_digits_at_any_scale() {
        assert_eq!(figure(6.934_12), "6.9341");
        assert_eq!([figure_above(6.934_12), figure_above(2.0)], ["6.9342", "2.0000"]);
        assert_eq!(figure(214.483), "214.48");
        assert_eq!(figure(6.934_12e-6), "6.9341e-6");
        assert_eq!(position(&[1.234_56, -2.0], 0.02), "(1.23, -2.00)");
    }
}
