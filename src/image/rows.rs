//! Conversions of one row: between integers and floats, and between chroma's size and luma's.

use fearless_simd::Simd;
use fearless_simd_macros::simd;

use super::Depth;
use super::colour::apply;

/// Adding this leaves a float's nearest integer in its low bits. Unlike `as`, which must saturate,
/// it vectorises.
pub(crate) const ROUNDER: f32 = (1 << 23) as f32;

#[inline(always)]
pub(crate) fn to_float<T: Depth>(sample: T) -> f32 {
    sample.into() as i32 as f32
}

#[inline(always)]
pub(crate) fn to_sample<T: Depth>(value: f32, peak: f32) -> T {
    let value = if value > 0.0 { value } else { 0.0 };
    let value = if value < peak { value } else { peak };
    T::truncate((value + ROUNDER).to_bits())
}

/// Mixes three rows of samples into one of floats.
#[simd]
pub(crate) fn mix_samples<S: Simd, T: Depth>(
    _: S,
    out: &mut [f32],
    [a, b, c]: [&[T]; 3],
    factors: [f32; 4],
) {
    for (((out, &a), &b), &c) in out.iter_mut().zip(a).zip(b).zip(c) {
        *out = apply(factors, [to_float(a), to_float(b), to_float(c)]);
    }
}

/// Mixes three rows of floats into one of samples.
#[simd]
pub(crate) fn mix_floats<S: Simd, T: Depth>(
    _: S,
    out: &mut [T],
    [a, b, c]: [&[f32]; 3],
    factors: [f32; 4],
    peak: f32,
) {
    for (((out, &a), &b), &c) in out.iter_mut().zip(a).zip(b).zip(c) {
        *out = to_sample(apply(factors, [a, b, c]), peak);
    }
}

/// Repeats each sample twice.
#[simd]
pub(crate) fn double<S: Simd, T: Depth>(_: S, out: &mut [T], half: &[T]) {
    let (pairs, odd) = out.as_chunks_mut::<2>();
    if let [last] = odd {
        *last = half[pairs.len()];
    }
    for (pair, &sample) in pairs.iter_mut().zip(half) {
        *pair = [sample; 2];
    }
}

/// The rounded mean of two rows, and with `halve` also of each pair of columns.
#[simd]
pub(crate) fn shrink<S: Simd, T: Depth>(_: S, out: &mut [T], a: &[T], b: &[T], halve: bool) {
    let mean = |a: T, b: T| T::truncate((a.into() + b.into() + 1) >> 1);
    if !halve {
        for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
            *out = mean(a, b);
        }
        return;
    }
    let ((a, odd_a), (b, odd_b)) = (a.as_chunks::<2>(), b.as_chunks::<2>());
    if let ([last_a], [last_b]) = (odd_a, odd_b) {
        out[a.len()] = mean(*last_a, *last_b);
    }
    for ((out, a), b) in out.iter_mut().zip(a).zip(b) {
        *out = T::truncate((a[0].into() + a[1].into() + b[0].into() + b[1].into() + 2) >> 2);
    }
}
