//! The four quadrants under a Gaussian weight.
//!
//! Sums are 64-bit floats: with 32 bits, rounding would choose among the quadrants of a smooth
//! 16-bit picture.

use fearless_simd::Simd;
use fearless_simd_macros::simd;

use super::Candidates;
use super::candidates::pack;
use super::mean::nearest;
use crate::filter::Tile;
use crate::image::Depth;
use crate::simd::Aligned;
use crate::simd::math::convolve;

pub(super) fn filter<S: Simd, T: Depth>(simd: S, r: usize, tile: &Tile<T>, out: &mut Tile<T>) {
    let ((width, height), stride) = (tile.size, tile.stride);
    let sigma = 0.3 * (r as f64 - 1.0) + 0.8;
    let bell = |x: usize| (-0.5 * (x as f64 / sigma).powi(2)).exp();
    let total: f64 = (0..=r).map(bell).sum();
    let falling: Vec<f64> = (0..=r).map(|x| bell(x) / total).collect();
    let rising: Vec<f64> = falling.iter().rev().copied().collect();
    // Before the pixel the weight rises, and from the pixel on it falls.
    let halves = [(0, &rising), (r, &falling)];

    let moments = moments(simd, tile);
    let mut columns = vec![Aligned::new(stride); moments.len()];
    let mut sums = vec![Aligned::new(tile.span()); moments.len()];
    let mut best = Candidates::<u64, T::Packed>::new(width);
    let mut quadrant = best.clone();
    for y in 0..height {
        best.spread.fill(u64::MAX);
        for (top, weights) in halves {
            for (columns, moment) in columns.iter_mut().zip(&moments) {
                convolve(simd, columns, &moment[(y + top) * stride..], stride, weights);
            }
            for (left, weights) in halves {
                for (sums, columns) in sums.iter_mut().zip(&columns) {
                    convolve(simd, sums, &columns[left..], 1, weights);
                }
                let colours = [0, 1, 2].map(|plane| &sums[plane % tile.colours][..]);
                round_means::<S, T>(simd, &mut quadrant.mean, colours);
                let (planes, squares) = sums.split_at_mut(moments.len() - 1);
                let guides = &planes[tile.guides.clone()];
                variances(simd, &mut quadrant.spread, &mut squares[0], guides);
                best.challenge(simd, width, quadrant.at(0));
            }
        }
        best.write(simd, out, y);
    }
}

/// Each plane as floats, and last the sum of the guides' squares.
#[simd]
fn moments<S: Simd, T: Depth>(_: S, tile: &Tile<T>) -> Vec<Aligned<f64>> {
    let count = tile.colours.max(tile.guides.end);
    let mut moments = vec![Aligned::new(tile.rows() * tile.stride); count + 1];
    let (planes, squares) = moments.split_at_mut(count);
    for (index, (floats, samples)) in planes.iter_mut().zip(&tile.planes).enumerate() {
        for (float, &sample) in floats.iter_mut().zip(samples.iter()) {
            *float = f64::from(sample.into() as i32);
        }
        if tile.guides.contains(&index) {
            for (square, float) in squares[0].iter_mut().zip(floats.iter()) {
                *square += *float * *float;
            }
        }
    }
    moments
}

#[simd]
fn round_means<S: Simd, T: Depth>(_: S, out: &mut [T::Packed], [a, b, c]: [&[f64]; 3]) {
    for (((out, &a), &b), &c) in out.iter_mut().zip(a).zip(b).zip(c) {
        *out = pack::<T>([nearest(a), nearest(b), nearest(c)]);
    }
}

/// Writes each variance as its bits, which order as it does. Uses up `squares`.
#[simd]
fn variances<S: Simd>(_: S, out: &mut [u64], squares: &mut [f64], guide_means: &[Aligned<f64>]) {
    for means in guide_means {
        for (square, mean) in squares.iter_mut().zip(means.iter()) {
            // A shade too much, so that rounding cannot tell flat windows apart and the first wins.
            *square -= mean * mean * (1.0 + 1e-13);
        }
    }
    for (out, variance) in out.iter_mut().zip(squares) {
        *out = if *variance > 0.0 { variance.to_bits() } else { 0 };
    }
}
