//! Numbers that carry their gradient and Hessian, so that the merit is written once and differentiated exactly.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

/// A plain number or a [`Jet`].
pub(super) trait Real:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Add<f64, Output = Self> + Mul<f64, Output = Self>
{
    fn constant(value: f64) -> Self;

    fn value(&self) -> f64;

    /// A function of `self`, given as its value and its first two derivatives there.
    fn through(self, derivatives: [f64; 3]) -> Self;

    #[inline(always)]
    fn reciprocal(self) -> Self {
        let r = 1.0 / self.value();
        self.through([r, -r * r, 2.0 * r * r * r])
    }

    #[inline(always)]
    fn root(self) -> Self {
        let root = self.value().sqrt();
        self.through([root, 0.5 / root, -0.25 / (root * self.value())])
    }

    #[inline(always)]
    fn squared(self) -> Self {
        self.through([self.value() * self.value(), 2.0 * self.value(), 2.0])
    }
}

impl Real for f64 {
    fn constant(value: f64) -> Self {
        value
    }

    fn value(&self) -> f64 {
        *self
    }

    fn through(self, derivatives: [f64; 3]) -> Self {
        derivatives[0]
    }
}

/// A function of `N` variables, to second order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Jet<const N: usize> {
    pub value: f64,
    pub gradient: [f64; N],
    pub hessian: [[f64; N]; N],
}

impl<const N: usize> Jet<N> {
    #[inline(always)]
    pub fn variable(value: f64, number: usize) -> Self {
        let mut jet = Self::constant(value);
        jet.gradient[number] = 1.0;
        jet
    }

    #[inline(always)]
    fn combined(mut self, other: &Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        self.value = combine(self.value, other.value);
        self.gradient.iter_mut().zip(&other.gradient).for_each(|(a, b)| *a = combine(*a, *b));
        let entries = self.hessian.as_flattened_mut().iter_mut().zip(other.hessian.as_flattened());
        entries.for_each(|(a, b)| *a = combine(*a, *b));
        self
    }

    /// Adds `factor · left · rightᵀ` to the Hessian.
    #[inline(always)]
    pub fn add_outer(&mut self, factor: f64, left: &[f64; N], right: &[f64; N]) {
        for (row, left) in self.hessian.iter_mut().zip(left) {
            *row = from_fn(|j| row[j] + factor * left * right[j]);
        }
    }
}

impl<const N: usize> Real for Jet<N> {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        Self { value, gradient: [0.0; N], hessian: [[0.0; N]; N] }
    }

    #[inline(always)]
    fn value(&self) -> f64 {
        self.value
    }

    #[inline(always)]
    fn through(self, [value, slope, curvature]: [f64; 3]) -> Self {
        let mut result = Self { value, ..self * slope };
        result.add_outer(curvature, &self.gradient, &self.gradient);
        result
    }
}

impl<const N: usize> Add for Jet<N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.combined(&other, |a, b| a + b)
    }
}

impl<const N: usize> Sub for Jet<N> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.combined(&other, |a, b| a - b)
    }
}

impl<const N: usize> Mul for Jet<N> {
    type Output = Self;

    #[inline(always)]
    #[allow(clippy::suspicious_arithmetic_impl, reason = "the product rule is a sum")]
    fn mul(self, other: Self) -> Self {
        let mut product = self * other.value + other * self.value;
        product.value = self.value * other.value;
        product.add_outer(1.0, &self.gradient, &other.gradient);
        product.add_outer(1.0, &other.gradient, &self.gradient);
        product
    }
}

impl<const N: usize> Add<f64> for Jet<N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, constant: f64) -> Self {
        Self { value: self.value + constant, ..self }
    }
}

impl<const N: usize> Mul<f64> for Jet<N> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self.combined(&self, |a, _| a * factor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn derivatives_match_those_worked_by_hand() {
        // x² / √y at (3, 4).
        let f = Jet::<2>::variable(3.0, 0).squared() * Jet::variable(4.0, 1).root().reciprocal();
        assert_eq!((f.value, f.gradient), (4.5, [3.0, -0.5625]));
        assert_eq!(f.hessian, [[1.0, -0.375], [-0.375, 27.0 / 128.0]]);
    }
}
