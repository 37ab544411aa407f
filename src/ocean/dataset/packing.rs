//! Stored numbers to the values that they stand for.

use super::variable::{Storage, Variable};
use std::ops::RangeInclusive;

/// A real this large is a fill value, declared or not. That covers NetCDF's default.
const HUGE: f64 = 1e19;

/// The attributes that declare a fill value: CF's, their usual misspellings, and those of raster tools.
const FILLS: &[&str] = &[
    "_FillValue",
    "missing_value",
    "FillValue",
    "fill_value",
    "missing",
    "missing_data",
    "nodata",
    "nodatavals",
    "nodata_value",
    "no_data",
    "no_data_value",
];

#[derive(Clone)]
pub(crate) struct Packing {
    /// Added to a negative integer that is really unsigned.
    wrap: f64,
    /// The fill values of reals: in single precision, since an attribute often has another type than its variable.
    missing: Vec<f32>,
    missing_integers: Vec<f64>,
    storage: Storage,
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

        let is_integer = matches!(storage, Storage::Integer { .. });
        let default = default_fill(storage).filter(|_| wrap == 0.0 && attributes.number("_FillValue").is_none());
        // No integer has a fraction, so such a fill value was given unpacked.
        let packed =
            |fill: f64| if is_integer && fill.fract() != 0.0 { ((fill - offset) / scale).round() } else { fill };
        let fills = FILLS.iter().flat_map(|name| attributes.numbers(name)).map(packed).chain(default).map(as_stored);
        let (missing, missing_integers) = match is_integer {
            true => (Vec::new(), fills.collect()),
            false => (fills.map(|fill| fill as f32).collect(), Vec::new()),
        };

        let (low, high) = match attributes.numbers("valid_range")[..] {
            [low, high] => (Some(low), Some(high)),
            _ => (attributes.number("valid_min"), attributes.number("valid_max")),
        };
        let between = |low: Option<f64>, high: Option<f64>| low.unwrap_or(-HUGE)..=high.unwrap_or(HUGE);
        // Limits belong to the stored values, but real limits on packed integers are meant for the unpacked ones.
        let limits_are_unpacked = is_integer
            && (scale, offset) != (1.0, 0.0)
            && ["valid_range", "valid_min", "valid_max"].iter().any(|name| attributes.is_real(name));
        let (valid_stored, valid_unpacked) = if limits_are_unpacked {
            let rounding = scale.abs() / 2.0;
            (between(None, None), between(low.map(|low| low - rounding), high.map(|high| high + rounding)))
        } else {
            let limit = |limit: Option<f64>| limit.filter(|limit| limit.abs() < HUGE).map(as_stored);
            (between(limit(low), limit(high)), between(None, None))
        };
        Ok(Self { wrap, missing, missing_integers, storage, valid_stored, valid_unpacked, scale, offset })
    }

    /// NaN if the value is missing.
    #[inline]
    pub fn unpack(&self, stored: f64) -> f64 {
        let stored = if stored < 0.0 { stored + self.wrap } else { stored };
        let value = stored * self.scale + self.offset;
        let is_valid = self.valid_stored.contains(&stored) && self.valid_unpacked.contains(&value);
        let is_missing = self.missing_integers.iter().fold(false, |found, fill| found | (*fill == stored))
            | self.missing.iter().fold(false, |found, fill| found | (*fill == stored as f32));
        if is_valid && !is_missing { value } else { f64::NAN }
    }

    /// The number that is stored for `value`.
    pub fn stored(&self, value: f64) -> f64 {
        let stored = (value - self.offset) / self.scale;
        if matches!(self.storage, Storage::Integer { .. }) { stored.round() } else { stored }
    }

    /// What `other` stores for the same value. NaN if that is missing.
    pub fn repacked(&self, stored: f64, other: &Self) -> f64 {
        match self.unpack(stored) {
            value if !value.is_nan() && (self.scale, self.offset) == (other.scale, other.offset) => stored,
            value => (value - other.offset) / other.scale,
        }
    }

    /// Whether `stored` is at an end of its integer type.
    pub fn is_extreme(&self, stored: f64) -> bool {
        match self.storage {
            Storage::Integer { bits, signed: true } if self.wrap == 0.0 => stored.abs() >= 2f64.powi(bits - 1) - 1.0,
            Storage::Integer { bits, .. } => stored == 2f64.powi(bits) - 1.0,
            _ => false,
        }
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
