//! Stored numbers to the values that they stand for.

use super::variable::{Storage, Variable};
use std::ops::RangeInclusive;

/// A real this large is a fill value, declared or not. That covers NetCDF's default.
const HUGE: f64 = 1e19;

pub(super) struct Packing {
    /// Added to a negative integer that is really unsigned.
    wrap: f64,
    missing: Vec<f64>,
    valid_stored: RangeInclusive<f64>,
    valid_unpacked: RangeInclusive<f64>,
    scale: f64,
    offset: f64,
}

impl Packing {
    pub fn of(variable: &Variable) -> Result<Self, String> {
        let (attributes, storage) = (&variable.attributes, variable.storage);
        let scale = attributes.number("scale_factor").unwrap_or(1.0);
        let offset = attributes.number("add_offset").unwrap_or(0.0);
        if !scale.is_normal() || !offset.is_finite() {
            let name = &variable.name;
            return Err(format!("`{name}` cannot be unpacked with scale_factor {scale} and add_offset {offset}"));
        }
        let wrap = match storage {
            Storage::Integer { bits, .. } if attributes.text("_Unsigned").eq_ignore_ascii_case("true") => {
                2f64.powi(bits)
            }
            _ => 0.0,
        };
        let as_stored = |value: f64| match storage {
            Storage::Single => f64::from(value as f32),
            _ if value < 0.0 => value + wrap,
            _ => value,
        };

        let fill = attributes.number("_FillValue").or_else(|| default_fill(storage).filter(|_| wrap == 0.0));
        let missing = attributes.numbers("missing_value").into_iter().chain(fill).map(as_stored).collect();

        let (low, high) = match attributes.numbers("valid_range")[..] {
            [low, high] => (Some(low), Some(high)),
            _ => (attributes.number("valid_min"), attributes.number("valid_max")),
        };
        let between = |low: Option<f64>, high: Option<f64>| low.unwrap_or(-HUGE)..=high.unwrap_or(HUGE);
        // Limits belong to the stored values, but real limits on packed integers are meant for the unpacked ones.
        let limits_are_unpacked = matches!(storage, Storage::Integer { .. })
            && (scale, offset) != (1.0, 0.0)
            && ["valid_range", "valid_min", "valid_max"].iter().any(|name| attributes.is_real(name));
        let (valid_stored, valid_unpacked) = if limits_are_unpacked {
            let rounding = scale.abs() / 2.0;
            (between(None, None), between(low.map(|low| low - rounding), high.map(|high| high + rounding)))
        } else {
            let limit = |limit: Option<f64>| limit.filter(|limit| limit.abs() < HUGE).map(as_stored);
            (between(limit(low), limit(high)), between(None, None))
        };
        Ok(Self { wrap, missing, valid_stored, valid_unpacked, scale, offset })
    }

    /// NaN if the value is missing.
    pub fn unpack(&self, stored: f64) -> f64 {
        let stored = if stored < 0.0 { stored + self.wrap } else { stored };
        let value = stored * self.scale + self.offset;
        let is_valid = self.valid_stored.contains(&stored) && self.valid_unpacked.contains(&value);
        if is_valid && !self.missing.contains(&stored) { value } else { f64::NAN }
    }
}

/// What NetCDF leaves in an integer that was never written. Bytes have no value to spare.
fn default_fill(storage: Storage) -> Option<f64> {
    match storage {
        Storage::Integer { bits: bits @ 16.., signed: true } => Some(1.0 - 2f64.powi(bits - 1)),
        Storage::Integer { bits: bits @ 16.., signed: false } => Some(2f64.powi(bits) - 1.0),
        _ => None,
    }
}
