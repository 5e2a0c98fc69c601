//! The two integer widths that hold spreads and packed colours.

use fearless_simd::SimdIntElement;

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
