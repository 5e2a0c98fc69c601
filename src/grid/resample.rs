//! Resizing and blurring, one axis at a time. Down the columns, whole rows are weighed and added.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use fearless_simd_macros::simd;

use super::axis::{Axis, Curve};
use super::scratch::Scratch;
use super::{Grid, Size};
use crate::image::{Plane, ToFloat};
use crate::simd::math::{load, splat};
use crate::simd::{Aligned, LANES};

/// A resampling of both axes.
pub(crate) struct Resampler {
    pub across: Arc<Axis>,
    pub down: Arc<Axis>,
}

impl Resampler {
    pub fn new(from: Size, to: Size, curve: Curve) -> Self {
        Self { across: Axis::resize(from.0, to.0, curve), down: Axis::resize(from.1, to.1, curve) }
    }

    fn size(&self) -> Size {
        (self.across.outputs, self.down.outputs)
    }

    /// Goes down the columns first, which is the cheaper order for shrinking.
    pub fn apply<T: ToFloat>(&self, level: Level, plane: Plane<T>) -> Grid {
        let span = plane.width.next_multiple_of(LANES);
        let (mut strip, mut columns) = (Scratch::new(LANES * span), Scratch::new(LANES * span));
        Grid::from_strips(level, self.size(), LANES, |top, out, stride| {
            let rows = strip.chunks_exact_mut(span).take(out.len() / stride);
            for (y, row) in (top..).zip(rows) {
                let (first, weights) = self.down.run(y);
                weigh_rows(level, &mut row[..plane.width], plane, first, weights);
            }
            let strip = Plane { data: &strip[..], width: span, stride: span };
            self.across.along_rows(level, strip, &mut columns, out, stride);
        })
    }

    /// Whether any cell that the output's `rows` are made from is other than 0.
    pub fn reaches(&self, grid: &Grid, rows: Range<usize>) -> bool {
        let mut inputs =
            self.down.run(rows.start).0..self.down.run(rows.end - 1).0 + self.down.taps;
        inputs.any(|y| grid.row(y).iter().fold(false, |any, &cell| any | (cell != 0.0)))
    }

    /// Prepares to give the output's `rows`, in order, going along the rows first.
    pub fn band<'a>(&'a self, grid: &'a Grid, rows: Range<usize>) -> Band<'a> {
        let (top, taps, width) = (self.down.run(rows.start).0, self.down.taps, self.size().0);
        let span = width.next_multiple_of(LANES);
        let wide = if self.across.enlarges() {
            Wide::Ring { rows: Scratch::new(taps * span), weights: vec![0.0; taps], next: top }
        } else {
            let (height, plane) = (self.down.run(rows.end - 1).0 + taps - top, grid.plane());
            let mut columns = Scratch::new(LANES * plane.width);
            let all = Grid::from_strips(grid.level, (width, height), LANES, |y, out, stride| {
                let strip = Plane { data: &plane.data[(top + y) * plane.stride..], ..plane };
                self.across.along_rows(grid.level, strip, &mut columns, out, stride);
            });
            Wide::All { rows: all, top }
        };
        Band { by: self, grid, wide, row: Aligned::new(span) }
    }
}

/// Some rows of a resampled grid, made one at a time so that they stay in cache.
pub(crate) struct Band<'a> {
    by: &'a Resampler,
    grid: &'a Grid,
    wide: Wide,
    row: Aligned<f32>,
}

/// The grid's rows at the output's width.
enum Wide {
    /// Just those that one output row needs. `next` is the first that has not been made.
    Ring {
        rows: Scratch,
        weights: Vec<f32>,
        next: usize,
    },
    All {
        rows: Grid,
        top: usize,
    },
}

impl Band<'_> {
    /// Row `y` of the whole output, rounded up to whole vectors.
    pub fn row(&mut self, y: usize) -> &[f32] {
        let mut row = std::mem::take(&mut self.row);
        self.write_row(y, &mut row);
        self.row = row;
        &self.row
    }

    pub(super) fn write_row(&mut self, y: usize, out: &mut [f32]) {
        let ((first, own), level, span) = (self.by.down.run(y), self.grid.level, out.len());
        match &mut self.wide {
            Wide::All { rows, top } => weigh_rows(level, out, rows.plane(), first - *top, own),
            Wide::Ring { rows, weights, next } => {
                let mut slot = first % own.len();
                for (at, &weight) in (first..).zip(own) {
                    weights[slot] = weight;
                    if at >= *next {
                        let (source, out) = (self.grid.plane(), &mut rows[slot * span..][..span]);
                        let row = &source.data[at * source.stride..];
                        self.by.across.enlarge_row(level, row, out);
                    }
                    slot = if slot + 1 < own.len() { slot + 1 } else { 0 };
                }
                *next = first + own.len();
                match weights[..] {
                    [a, b] => dispatch!(level, simd => add_few_rows(simd, out, rows, [a, b])),
                    [a, b, c, d] => {
                        dispatch!(level, simd => add_few_rows(simd, out, rows, [a, b, c, d]))
                    }
                    _ => weigh_rows(
                        level,
                        out,
                        Plane { data: &rows[..], width: span, stride: span },
                        0,
                        weights,
                    ),
                }
            }
        }
    }
}

impl Grid {
    pub fn resize(&self, size: Size, curve: Curve) -> Self {
        let resampler = Resampler::new(self.size, size, curve);
        if size.1 <= self.size.1 {
            return resampler.apply(self.level, self.plane());
        }
        let mut band = resampler.band(self, 0..size.1);
        Self::from_rows(self.level, size, |y, out| band.write_row(y, out))
    }

    pub fn blur(&self, sigma: f32) -> Self {
        let (across, down) = (Axis::blur(self.size.0, sigma), Axis::blur(self.size.1, sigma));
        Resampler { across, down }.apply(self.level, self.plane())
    }

    /// A wide blur, made at a smaller size. `sigma` is at least 3.
    pub fn haze(&self, sigma: f32) -> Self {
        let shrink = |length: usize| (length as f32 / sigma).ceil() as usize;
        let small = self.resize((shrink(self.size.0), shrink(self.size.1)), Curve::Linear);
        small.blur(0.7).resize(self.size, Curve::Spline)
    }
}

/// Sets `out` to the weighted sum of the rows from `first` on.
fn weigh_rows<T: ToFloat>(
    level: Level,
    out: &mut [f32],
    plane: Plane<T>,
    first: usize,
    weights: &[f32],
) {
    dispatch!(level, simd => add_rows(simd, out, plane, first, weights));
}

/// As [`weigh_rows`], for the first `N` rows of a whole number of vectors.
#[simd]
fn add_few_rows<S: Simd, const N: usize>(
    simd: S,
    out: &mut [f32],
    rows: &[f32],
    weights: [f32; N],
) {
    let (span, rows) = (out.len() / LANES, rows.as_chunks::<LANES>().0);
    let mut each = [&rows[..span]; N];
    for (tap, row) in each.iter_mut().enumerate() {
        *row = &rows[tap * span..][..span];
    }
    for (x, out) in out.as_chunks_mut::<LANES>().0[..span].iter_mut().enumerate() {
        let mut sum = f32x16::splat(simd, 0.0);
        for (row, &weight) in each.iter().zip(&weights) {
            sum = f32x16::load_array_ref(simd, &row[x]).mul_add(weight, sum);
        }
        sum.store_array(out);
    }
}

#[simd]
fn add_rows<S: Simd, T: ToFloat>(
    simd: S,
    out: &mut [f32],
    plane: Plane<T>,
    first: usize,
    weights: &[f32],
) {
    let rows = &plane.data[first * plane.stride..];
    // Four sums at a time share a bounds check and hide each other's latency.
    let done = add_columns::<S, T, 4>(simd, out, 0, rows, plane.stride, weights);
    let done = add_columns::<S, T, 1>(simd, out, done, rows, plane.stride, weights);
    for (x, out) in out.iter_mut().enumerate().skip(done) {
        *out = (0..)
            .zip(weights)
            .map(|(tap, weight)| rows[tap * plane.stride + x].to_float() * weight)
            .sum();
    }
}

#[inline(always)]
fn load_samples<S: Simd, T: ToFloat>(simd: S, samples: &[T]) -> S::f32s {
    let mut floats = [0.0; LANES];
    for (float, sample) in floats[..S::f32s::LEN].iter_mut().zip(samples) {
        *float = sample.to_float();
    }
    load(simd, &floats, 0)
}

/// Fills `out` from `x` on, `N` vectors at a time, and returns how far it got.
#[inline(always)]
fn add_columns<S: Simd, T: ToFloat, const N: usize>(
    simd: S,
    out: &mut [f32],
    mut x: usize,
    rows: &[T],
    stride: usize,
    weights: &[f32],
) -> usize {
    let lanes = S::f32s::LEN;
    for out in out[x..].chunks_exact_mut(N * lanes) {
        let mut sums = [splat(simd, 0.0); N];
        for (tap, &weight) in weights.iter().enumerate() {
            let samples = &rows[tap * stride + x..][..N * lanes];
            for (sum, samples) in sums.iter_mut().zip(samples.chunks_exact(lanes)) {
                *sum = load_samples(simd, samples).mul_add(weight, *sum);
            }
        }
        for (sum, out) in sums.iter().zip(out.chunks_exact_mut(lanes)) {
            sum.store_slice(out);
        }
        x += N * lanes;
    }
    x
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::simd::math::bell;
    use crate::testing::{random, seeded};

    /// One output cell, straight from a weight for each distance.
    fn plain(grid: &Grid, centre: (f32, f32), weight: impl Fn(f32, f32) -> f32) -> f32 {
        let (mut sum, mut total) = (0.0, 0.0);
        for (x, y) in (-90..130).flat_map(|x| (-50..70).map(move |y| (x, y))) {
            let weight = weight(x as f32 - centre.0, y as f32 - centre.1);
            let row = grid.row((y.max(0) as usize).min(grid.size.1 - 1));
            sum += weight * row[(x.max(0) as usize).min(grid.size.0 - 1)];
            total += weight;
        }
        sum / total
    }

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn resizing_and_blurring_equal_the_plain_sums(
            from in (1..40usize, 1..20usize),
            to in (1..70usize, 1..40usize),
            curve in 0..3usize,
            (x, y, seed) in any::<(usize, usize, u64)>(),
        ) {
            let curve = [Curve::Linear, Curve::Cubic, Curve::Spline][curve];
            for (name, level) in crate::simd::available() {
                let mut random = random(seed);
                let grid = Grid::from_rows(level, from, |_, row| row.fill_with(|| random() as f32));

                let (x, y) = (x % to.0, y % to.1);
                let step = (from.0 as f32 / to.0 as f32, from.1 as f32 / to.1 as f32);
                let centre = ((x as f32 + 0.5) * step.0 - 0.5, (y as f32 + 0.5) * step.1 - 0.5);
                let expected = plain(&grid, centre, |dx, dy| {
                    curve.at(dx / step.0.max(1.0)) * curve.at(dy / step.1.max(1.0))
                });
                prop_assert!((grid.resize(to, curve).row(y)[x] - expected).abs() < 1e-4, "{}", name);

                let (x, y) = (x % from.0, y % from.1);
                let expected = plain(&grid, (x as f32, y as f32), |dx, dy| {
                    f32::from(dx.abs().max(dy.abs()) <= 6.0) * (-(dx * dx + dy * dy) / 8.0).exp()
                });
                prop_assert!((grid.blur(2.0).row(y)[x] - expected).abs() < 1e-4, "{}", name);
            }
        }

        #[test]
        fn enlarging_a_long_row_whose_weights_repeat_equals_the_plain_sums(
            (from, to) in prop::sample::select(vec![(1, 2), (2, 5), (1, 5), (3, 5), (3, 10)]),
            (times, cubic, seed) in (10..40usize, any::<bool>(), any::<u64>()),
        ) {
            let (curve, step) = (if cubic { Curve::Cubic } else { Curve::Linear }, from as f32 / to as f32);
            for (name, level) in crate::simd::available() {
                let mut random = random(seed);
                let grid = Grid::from_rows(level, (from * times, 1), |_, row| row.fill_with(|| random() as f32));
                for (x, found) in grid.resize((to * times, 2), curve).row(0)[..to * times].iter().enumerate() {
                    let weight = |at: isize| curve.at(at as f32 + 0.5 - (x as f32 + 0.5) * step);
                    let cell = |at: isize| grid.row(0)[(at.max(0) as usize).min(from * times - 1)];
                    let expected = (-3..125).map(|at| weight(at) * cell(at)).sum::<f32>() / (-3..125).map(weight).sum::<f32>();
                    prop_assert!((found - expected).abs() < 1e-4, "{}, {}", name, x);
                }
            }
        }

        #[test]
        fn rows_that_a_cell_does_not_reach_are_nought(lit in 0..12usize, to in 12..60usize, top in 0..11usize) {
            let level = crate::simd::level().unwrap();
            let grid = crate::testing::grid(level, (20, 12), |x, y| f32::from((x, y) == (19, lit)));
            let (rows, large) = (top * to / 12..top * to / 12 + 2, grid.resize((20, to), Curve::Linear));
            let shows = rows.clone().any(|y| large.row(y)[19] > 0.0);
            let reaches = Resampler::new(grid.size, large.size, Curve::Linear).reaches(&grid, rows);
            prop_assert!(reaches || !shows);
            prop_assert!(!reaches || lit.abs_diff(top) <= 3);
        }

        #[test]
        fn blurring_a_long_row_equals_the_plain_sums(width in 30..150usize, sigma in 0.3..7f32, seed: u64) {
            let weights = bell(sigma);
            for (name, level) in crate::simd::available() {
                let mut random = random(seed);
                let grid = Grid::from_rows(level, (width, 1), |_, row| row.fill_with(|| random() as f32));
                for (x, found) in grid.blur(sigma).row(0)[..width].iter().enumerate() {
                    let cell = |at: usize| grid.row(0)[at.saturating_sub(weights.len() / 2).min(width - 1)];
                    let expected: f32 = (x..).zip(&weights).map(|(at, weight)| weight * cell(at)).sum();
                    prop_assert!((found - expected).abs() < 1e-5, "{}, {}", name, x);
                }
            }
        }
    }
}
