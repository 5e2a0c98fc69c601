//! The two integer widths that hold spreads and packed colours.

use fearless_simd::SimdIntElement;

use crate::image::rows::ROUNDER;

/// `u32` or `u64`. Arithmetic wraps: running sums may overflow, while the differences that are
/// taken from them fit and so come out exact.
pub(crate) trait Word: SimdIntElement + From<u32> + Into<u64> {
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    /// The low bits of `value`.
    fn narrow(value: u64) -> Self;
    fn low(self) -> u32;
    fn to_f64(self) -> f64;
}

macro_rules! arithmetic {
    () => {
        #[inline(always)]
        fn plus(self, other: Self) -> Self {
            self.wrapping_add(other)
        }
        #[inline(always)]
        fn minus(self, other: Self) -> Self {
            self.wrapping_sub(other)
        }
        #[inline(always)]
        fn times(self, other: Self) -> Self {
            self.wrapping_mul(other)
        }
        #[inline(always)]
        fn narrow(value: u64) -> Self {
            value as Self
        }
        #[inline(always)]
        fn low(self) -> u32 {
            self as u32
        }
        #[inline(always)]
        fn to_f64(self) -> f64 {
            self as f64
        }
    };
}

impl Word for u32 {
    arithmetic!();
}

impl Word for u64 {
    arithmetic!();
}

/// `sum / area` to the nearest integer, halves up, given `1 / area`. A quarter added to the sum
/// keeps the quotient at least `0.25 / area` from a tie, which is more than the float's error.
#[inline(always)]
pub(super) fn mean(sum: u32, reciprocal: f64) -> u32 {
    nearest((f64::from(sum) + 0.25) * reciprocal)
}

/// The largest window of 8-bit samples for which [`quick_mean`] is exact.
pub(super) const QUICK_AREA: u32 = 8192;

/// [`mean`] in single precision.
#[inline(always)]
pub(super) fn quick_mean(sum: u32, reciprocal: f32) -> u32 {
    ((sum as i32 as f32 + 0.25) * reciprocal + ROUNDER).to_bits() & 0xff
}

/// The nearest integer to a value in the range of a sample.
#[inline(always)]
pub(super) fn nearest(value: f64) -> u32 {
    (value + (1u64 << 52) as f64).to_bits() as u32 & 0xffff
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn means_round_exactly_on_both_sides_of_every_tie() {
        fn check(mean: fn(u32, f64) -> u32, area: u32, level: u32) {
            for sum in (0..3).map(|step| level * area + (area - 1) / 2 + step) {
                let exact = (2 * u64::from(sum) + u64::from(area)) / (2 * u64::from(area));
                let mean = mean(sum, 1.0 / f64::from(area));
                assert_eq!(u64::from(mean), exact, "{sum} / {area}");
            }
        }
        for area in 4..=QUICK_AREA {
            (0..255).for_each(|level| check(|sum, by| quick_mean(sum, by as f32), area, level));
        }
        for area in 4..=201 * 201 {
            for level in [0, 254, 32767, 65534] {
                check(mean, area, level);
            }
        }
    }
}
