//! Arithmetic operators for vectors whose instruction set is chosen at run time.
//!
//! Everything here must inline into [`pulp::WithSimd::with_simd`], or it is compiled for the baseline processor.

use pulp::{Arch, Simd, WithSimd};
use std::ops::{Add, Div, Mul, Sub};

#[derive(Clone, Copy)]
pub(super) struct Lanes<S: Simd>(pub S, pub S::f32s);

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }
    };
}

operator!(Add, add, add_f32s);
operator!(Sub, sub, sub_f32s);
operator!(Mul, mul, mul_f32s);
operator!(Div, div, div_f32s);

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self(simd, simd.splat_f32s(value))
    }

    /// `self * factor + addend`.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0, self.0.mul_add_e_f32s(self.1, factor.1, addend.1))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(self.0, self.0.min_f32s(self.1, other.1))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(self.0, self.0.max_f32s(self.1, other.1))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f32s(self.1))
    }

    /// False where either is not a number.
    #[inline(always)]
    pub fn below(self, other: Self) -> S::m32s {
        self.0.less_than_f32s(self.1, other.1)
    }

    /// `self` where `mask` is set, else `other`.
    #[inline(always)]
    pub fn or_else(self, mask: S::m32s, other: Self) -> Self {
        Self(self.0, self.0.select_f32s(mask, self.1, other.1))
    }
}

/// Runs `kernel` with the widest vectors that this processor has, of those that divide `lanes` numbers.
#[inline(always)]
pub(super) fn vectorised<K: WithSimd>(lanes: usize, kernel: K) -> K::Output {
    match Arch::new() {
        #[cfg(any(target_arch = "x86_64", target_arch = "x86"))]
        Arch::V4(widest) if !lanes.is_multiple_of(16) => Simd::vectorize(*widest, kernel),
        arch => {
            let _ = lanes;
            arch.dispatch(kernel)
        }
    }
}

/// The instruction set that this processor gets.
pub(super) fn instruction_set() -> &'static str {
    match Arch::new() {
        Arch::Scalar => "scalar",
        #[cfg(any(target_arch = "x86_64", target_arch = "x86"))]
        Arch::V4(_) => "AVX-512",
        _ if cfg!(any(target_arch = "x86_64", target_arch = "x86")) => "AVX2",
        _ if cfg!(target_arch = "aarch64") => "NEON",
        _ => "SIMD",
    }
}
