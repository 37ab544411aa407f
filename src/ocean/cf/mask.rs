//! The variables that tell land from water, for files whose current does not.

use super::words;
use crate::ocean::netcdf::{Dimension, File, Plane, Variable};

pub(crate) struct Mask<'a> {
    pub variable: &'a Variable,
    zero_is_land: bool,
}

impl<'a> Mask<'a> {
    /// Every mask over `plane` that varies along no other dimensions than `others`.
    pub fn find(file: &'a File, plane: Plane, others: &[&Dimension]) -> Vec<Self> {
        let fits = |variable: &&Variable| {
            let is_known =
                |dimension: &&Dimension| [plane.y, plane.x].contains(dimension) || others.contains(dimension);
            variable.holds_numbers() && plane.is_spanned_by(variable) && variable.varying().iter().all(is_known)
        };
        let mask = |variable| Some(Self { variable, zero_is_land: zero_is_land(variable)? });
        file.variables.iter().filter(fits).filter_map(mask).collect()
    }

    pub fn is_land(&self, value: f64) -> bool {
        // Packing leaves the values only near 0 and 1.
        if self.zero_is_land { value.is_nan() || value < 0.5 } else { value >= 0.5 }
    }
}

/// `None` if the variable is no land mask, or does not say which way round it is.
fn zero_is_land(variable: &Variable) -> Option<bool> {
    let attributes = &variable.attributes;
    let meanings: Vec<_> = match attributes.numbers("flag_values")[..] {
        [0.0, 1.0] => attributes.text("flag_meanings").split_whitespace().collect(),
        _ => vec![attributes.text("option_0"), attributes.text("option_1")],
    };
    let is_water = |meaning| matches!(&words(meaning)[..], [word] if ["water", "sea", "ocean"].contains(&&**word));
    match (variable.standard_name(), variable.name.as_str(), &meanings[..]) {
        ("land_binary_mask", ..) => Some(false),
        ("sea_binary_mask", ..) | (_, "mask_rho" | "wetdry_mask_rho" | "tmask", _) => Some(true),
        (.., [zero, one]) if zero.eq_ignore_ascii_case("land") && is_water(one) => Some(true),
        (.., [zero, one]) if one.eq_ignore_ascii_case("land") && is_water(zero) => Some(false),
        _ => None,
    }
}

/// Whether the file holds radar observations, whose gaps are mostly water that was not seen.
pub(crate) fn has_gaps_at_sea(file: &File) -> bool {
    let descriptions = ["title", "source", "instrument"].map(|name| file.attributes.text(name));
    let names = file.variables.iter().map(|variable| variable.name.as_str());
    let tells = ["radar", "hfr", "codar", "seasonde", "radials", "gdop", "hdop", "dopx"];
    descriptions.into_iter().chain(names).flat_map(words).any(|word| tells.contains(&word.as_str()))
}
