//! Conversions of one row: between integers and floats, and between chroma's size and luma's.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::colour::{apply, from_rgb};
use super::{Depth, PictureMut};
use crate::simd::Aligned;

/// Adding this leaves a float's nearest integer in its low bits. Unlike `as`, which must saturate,
/// it vectorises.
pub(crate) const ROUNDER: f32 = (1 << 23) as f32;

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
        *out = apply(factors, [a.to_float(), b.to_float(), c.to_float()]);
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
pub(crate) fn double<S: Simd, T: Depth>(simd: S, out: &mut [T], half: &[T]) {
    let lanes = T::Native::<S>::LEN;
    let done = out.len() / (2 * lanes) * lanes;
    for (out, half) in out.chunks_exact_mut(2 * lanes).zip(half.chunks_exact(lanes)) {
        let samples = T::Native::<S>::from_slice(simd, half);
        let (first, second) = samples.interleave(samples);
        first.store_slice(&mut out[..lanes]);
        second.store_slice(&mut out[lanes..]);
    }
    let ((pairs, odd), half) = (out[2 * done..].as_chunks_mut::<2>(), &half[done..]);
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

/// Two rows of red, green and blue in 0..1, on their way into a picture of any layout.
pub(crate) struct RgbRows {
    rows: [[Aligned<f32>; 3]; 2],
    chroma: Aligned<f32>,
}

impl RgbRows {
    /// `length` is even, and at least the picture's width.
    pub fn new(length: usize) -> Self {
        let rows = [(); 2].map(|()| [(); 3].map(|()| Aligned::new(length)));
        Self { rows, chroma: Aligned::new(length) }
    }

    pub fn row(&mut self, y: usize) -> &mut [Aligned<f32>; 3] {
        &mut self.rows[y % 2]
    }

    /// Writes row `y`, and the row of subsampled chroma that it completes.
    pub fn write<S: Simd, T: Depth>(&mut self, simd: S, out: &mut PictureMut<T>, y: usize) {
        let (layout, peak) = (out.layout, out.layout.peak() as f32);
        let row = |y: usize| self.rows[y % 2].each_ref().map(|row| &row[..]);
        for (plane, factors) in from_rgb(&layout).into_iter().enumerate().take(layout.colours()) {
            let shift = layout.shift(plane);
            let out = out.planes[plane].row(y >> shift.1);
            if shift == (0, 0) {
                mix_floats(simd, out, row(y), factors, peak);
            } else if shift.1 == 0 || y % 2 == 1 || y + 1 == layout.height {
                mix_two(simd, &mut self.chroma, row(y >> shift.1 << shift.1), row(y), factors);
                round_means(simd, out, &self.chroma, shift.0 == 1, peak);
            }
        }
    }
}

#[simd]
fn mix_two<S: Simd>(
    _: S,
    out: &mut [f32],
    upper: [&[f32]; 3],
    lower: [&[f32]; 3],
    factors: [f32; 4],
) {
    let length = out.len();
    let [a, b, c] = [&upper[0][..length], &upper[1][..length], &upper[2][..length]];
    let [d, e, f] = [&lower[0][..length], &lower[1][..length], &lower[2][..length]];
    for x in 0..length {
        out[x] = apply(factors, [0.5 * (a[x] + d[x]), 0.5 * (b[x] + e[x]), 0.5 * (c[x] + f[x])]);
    }
}

#[simd]
fn round_means<S: Simd, T: Depth>(_: S, out: &mut [T], values: &[f32], halve: bool, peak: f32) {
    if halve {
        for (out, [a, b]) in out.iter_mut().zip(values.as_chunks::<2>().0) {
            *out = to_sample(0.5 * (a + b), peak);
        }
    } else {
        for (out, &value) in out.iter_mut().zip(values) {
            *out = to_sample(value, peak);
        }
    }
}
