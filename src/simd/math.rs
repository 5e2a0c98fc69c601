//! Floating-point building blocks.

use std::ops::{Add, Mul, Sub};

use fearless_simd::{SimdFloatElement, prelude::*};
use fearless_simd_macros::simd;

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, row: &[f32], at: usize) -> S::f32s {
    S::f32s::from_slice(simd, &row[at..at + S::f32s::LEN])
}

#[inline(always)]
pub(crate) fn store<V: SimdBase<S>, S: Simd>(value: V, row: &mut [V::Element], at: usize) {
    value.store_slice(&mut row[at..at + V::LEN]);
}

#[inline(always)]
pub(crate) fn splat<S: Simd>(simd: S, value: f32) -> S::f32s {
    S::f32s::splat(simd, value)
}

#[inline(always)]
pub(crate) fn unit<S: Simd>(x: S::f32s) -> S::f32s {
    x.max(0.0).min(1.0)
}

/// 2 to the power `x`, within 0.001%.
#[inline(always)]
pub(crate) fn exp2<S: Simd>(_: S, x: S::f32s) -> S::f32s {
    let x = x.max(-100.0).min(100.0);
    let whole = x.floor();
    let part = x - whole;
    let curve = part.mul_add(0.013_534_2, 0.052_011_5);
    let curve = curve.mul_add(part, 0.241_442_8).mul_add(part, 0.693_003_8);
    let exponent = (whole.to_int::<S::i32s>() + 127) << 23;
    curve.mul_add(part, 1.0) * exponent.bitcast::<S::f32s>()
}

/// The base-2 logarithm of a positive `x`, within 0.0002.
#[inline(always)]
pub(crate) fn log2<S: Simd>(_: S, x: S::f32s) -> S::f32s {
    let bits: S::i32s = x.bitcast();
    let whole: S::f32s = ((bits >> 23) - 127).to_float();
    let part = ((bits & 0x007f_ffff) | 0x3f80_0000).bitcast::<S::f32s>() - 1.0;
    let curve = part.mul_add(-0.080_010_9, 0.315_467_6);
    let curve = curve.mul_add(part, -0.672_934_2).mul_add(part, 1.437_302_2);
    curve.mul_add(part, whole)
}

/// Sets `out[x]` to the sum of `weights[k] * source[x + k * step]`: a convolution along a row if
/// `step` is 1, and down the columns if it is the stride. `out` is a whole number of vectors.
#[simd]
pub(crate) fn convolve<S: Simd, F: SimdFloatElement>(
    simd: S,
    out: &mut [F],
    source: &[F],
    step: usize,
    weights: &[F],
) {
    let lanes = F::Native::<S>::LEN;
    let zero = F::Native::<S>::splat(simd, F::default());
    let (wide, rest) = out.split_at_mut(out.len() / (4 * lanes) * (4 * lanes));
    let done = wide.len();
    // Four sums at a time share one bounds check and hide each other's latency.
    for (index, out) in wide.chunks_exact_mut(4 * lanes).enumerate() {
        let mut sums = [zero; 4];
        for (tap, &weight) in weights.iter().enumerate() {
            let values = &source[index * 4 * lanes + tap * step..][..4 * lanes];
            for (sum, values) in sums.iter_mut().zip(values.chunks_exact(lanes)) {
                *sum = F::Native::<S>::from_slice(simd, values).mul_add(weight, *sum);
            }
        }
        for (sum, out) in sums.iter().zip(out.chunks_exact_mut(lanes)) {
            sum.store_slice(out);
        }
    }
    for (index, out) in rest.chunks_exact_mut(lanes).enumerate() {
        let mut sum = zero;
        for (tap, &weight) in weights.iter().enumerate() {
            let values = &source[done + index * lanes + tap * step..][..lanes];
            sum = F::Native::<S>::from_slice(simd, values).mul_add(weight, sum);
        }
        sum.store_slice(out);
    }
}

/// The weights of four cells in a row, for a place `part` of the way from the second to the third.
#[inline(always)]
pub(crate) fn catmull_rom<F>(part: F) -> [F; 4]
where
    F: Copy + Mul<Output = F> + Sub<Output = F> + Mul<f32, Output = F> + Add<f32, Output = F>,
{
    let rest = part * -1.0 + 1.0;
    let sag = part * rest * -0.5;
    let (first, last) = (sag * rest, sag * part);
    [first, rest - (first * 2.0 - last), part - (last * 2.0 - first), last]
}

/// How far [`bell`] reaches to each side.
pub(crate) fn bell_reach(sigma: f32) -> usize {
    (3.0 * sigma + 0.5) as usize
}

/// The weights of a Gaussian blur.
pub(crate) fn bell(sigma: f32) -> Vec<f32> {
    let reach = bell_reach(sigma) as i32;
    let height = |x: i32| (-0.5 * (x as f32 / sigma.max(1e-3)).powi(2)).exp();
    let total: f32 = (-reach..=reach).map(height).sum();
    (-reach..=reach).map(|x| height(x) / total).collect()
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;

    #[test]
    fn powers_and_logarithms_keep_their_stated_accuracy() {
        for (name, level) in crate::simd::available() {
            for step in -2000..2000 {
                let x = step as f32 / 97.0;
                let power = dispatch!(level, simd => exp2(simd, splat(simd, x))[0]);
                assert!((power / x.exp2() - 1.0).abs() < 1e-5, "{name}: 2^{x}");
                let log = dispatch!(level, simd => log2(simd, splat(simd, x.exp2()))[0]);
                assert!((log - x).abs() < 2e-4, "{name}: log2 of 2^{x} is {log}");
            }
        }
    }
}
