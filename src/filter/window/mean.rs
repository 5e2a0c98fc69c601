//! Exactly rounded means, without a division.

use crate::image::rows::ROUNDER;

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
