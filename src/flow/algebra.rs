//! Vectors and symmetric matrices in the plane.

use std::ops::{Add, Mul, Sub};

/// Across and down.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Vector(pub f32, pub f32);

impl Vector {
    pub const ZERO: Self = Self(0.0, 0.0);

    #[inline(always)]
    pub fn dot(self, other: Self) -> f32 {
        self.0 * other.0 + self.1 * other.1
    }

    #[inline(always)]
    pub fn squared(self) -> f32 {
        self.dot(self)
    }

    #[inline(always)]
    pub fn length(self) -> f32 {
        self.squared().sqrt()
    }
}

impl Add for Vector {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl Sub for Vector {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }
}

impl Mul<f32> for Vector {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Symmetric {
    pub xx: f32,
    pub xy: f32,
    pub yy: f32,
}

impl Symmetric {
    #[inline(always)]
    pub fn plus_identity(self, times: f32) -> Self {
        Self { xx: self.xx + times, yy: self.yy + times, ..self }
    }

    #[inline(always)]
    pub fn inverse(self) -> Self {
        let determinant = (self.xx * self.yy - self.xy * self.xy).max(f32::MIN_POSITIVE);
        Self { xx: self.yy, xy: -self.xy, yy: self.xx } * (1.0 / determinant)
    }

    /// The larger first.
    #[inline(always)]
    pub fn eigenvalues(self) -> [f32; 2] {
        let middle = 0.5 * (self.xx + self.yy);
        let reach = Vector(0.5 * (self.xx - self.yy), self.xy).length();
        [middle + reach, middle - reach]
    }

    /// The matrix with the same axes, and `curve` of each eigenvalue.
    #[inline(always)]
    pub fn map(self, curve: impl Fn(f32) -> f32) -> Self {
        let [large, small] = self.eigenvalues();
        let slope = (curve(large) - curve(small)) / (large - small).max(1e-6);
        (self.plus_identity(-small) * slope).plus_identity(curve(small))
    }
}

impl Mul<f32> for Symmetric {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        Self { xx: self.xx * factor, xy: self.xy * factor, yy: self.yy * factor }
    }
}

impl Mul<Vector> for Symmetric {
    type Output = Vector;
    #[inline(always)]
    fn mul(self, Vector(x, y): Vector) -> Vector {
        Vector(self.xx * x + self.xy * y, self.xy * x + self.yy * y)
    }
}
