//! The exponential and the logarithm without a branch or a call, so that a loop over them vectorises.

use crate::solver::march::raster::whole;
use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;

/// For `x` within ±87, by Taylor's series about the nearest power of two.
#[inline(always)]
pub(super) fn exp(x: f32) -> f32 {
    let twos = whole(x * LOG2_E);
    let rest = x - twos as f32 * LN_2;
    let tail = 1.0 / 6.0 + rest * (1.0 / 24.0 + rest * (1.0 / 120.0 + rest * (1.0 / 720.0)));
    let near_one = 1.0 + rest * (1.0 + rest * (0.5 + rest * tail));
    f32::from_bits(near_one.to_bits().wrapping_add_signed(twos << MANTISSA_BITS))
}

/// For a normal `x` above 0, by the series of the inverse hyperbolic tangent about the nearest power of two.
#[inline(always)]
pub(super) fn ln(x: f32) -> f32 {
    let twos = x.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits()) as i32 >> MANTISSA_BITS;
    let near_one = f32::from_bits(x.to_bits().wrapping_add_signed(-twos << MANTISSA_BITS));
    let odd = (near_one - 1.0) / (near_one + 1.0);
    let square = odd * odd;
    twos as f32 * LN_2 + odd * (2.0 + square * (2.0 / 3.0 + square * (0.4 + square * (2.0 / 7.0))))
}

#[cfg(test)]
mod tests {
    #[test]
    fn both_agree_with_the_standard_library() {
        for x in (-8000..8000).map(|step| step as f32 / 99.0) {
            assert!((super::exp(x) / x.exp() - 1.0).abs() < 1e-5, "exp {x}");
            assert!((super::ln(x.exp()) - x.exp().ln()).abs() <= 1e-6 * x.abs(), "ln of exp {x}");
        }
    }
}
