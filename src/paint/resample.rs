//! Resizing and blurring, one axis at a time.
//!
//! Down the columns, whole rows are weighed and added. Along the rows, a strip as tall as a vector
//! is transposed first, so that this too needs no gather.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;

use super::grid::{Grid, Size};
use super::scratch::Scratch;
use crate::image::{Plane, ToFloat};
use crate::simd::math::{bell, load, splat, store};
use crate::simd::{Aligned, LANES};

/// For each output position, the weights of a run of inputs.
pub(super) struct Axis {
    outputs: usize,
    /// These two go on to a whole number of vectors of outputs.
    firsts: Vec<usize>,
    weights: Vec<f32>,
    taps: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Curve {
    Linear,
    /// Halfway between Catmull-Rom and the spline: fairly sharp, with no stairs on a slanted edge.
    Cubic,
    /// The cubic B-spline: soft, with no trace of the grid.
    Spline,
}

impl Curve {
    fn reach(self) -> f64 {
        if matches!(self, Self::Linear) { 1.0 } else { 2.0 }
    }

    fn at(self, x: f32) -> f32 {
        let x = x.abs();
        match self {
            Self::Linear => (1.0 - x).max(0.0),
            Self::Cubic if x < 1.0 => (x - 1.75) * x * x + 5.0 / 6.0,
            Self::Cubic => (5.0 - 4.0 * x) / 12.0 * (2.0 - x).max(0.0).powi(2),
            Self::Spline => (2.0 - x).max(0.0).powi(3) - 4.0 * (1.0 - x).max(0.0).powi(3),
        }
    }
}

impl Axis {
    /// `run` gives an output's first input and the weight of each input from there. Weights that
    /// fall outside go to the nearest end.
    fn new<W: Fn(usize) -> f32>(
        (from, to): (usize, usize),
        length: usize,
        run: impl Fn(usize) -> (isize, W),
    ) -> Self {
        let taps = length.min(from);
        let (mut firsts, mut all) = (Vec::with_capacity(to), vec![0.0; to * taps]);
        for (output, weights) in all.chunks_exact_mut(taps).enumerate() {
            let (start, weight) = run(output);
            let first = (start.max(0) as usize).min(from - taps);
            for tap in 0..length {
                let input = ((start + tap as isize).max(0) as usize).min(from - 1);
                weights[input - first] += weight(tap);
            }
            let scale = weights.iter().sum::<f32>().recip();
            weights.iter_mut().for_each(|weight| *weight *= scale);
            firsts.push(first);
        }
        firsts.resize(to.next_multiple_of(LANES), 0);
        all.resize(firsts.len() * taps, 0.0);
        Self { outputs: to, firsts, weights: all, taps }
    }

    /// Outputs lie `step` inputs apart, and the first one's cell starts at `origin`.
    pub fn sample(from: usize, to: usize, (origin, step): (f64, f64), curve: Curve) -> Self {
        let width = step.max(1.0);
        let reach = curve.reach() * width;
        Self::new((from, to), (2.0 * reach).ceil() as usize, |output| {
            let centre = origin + (output as f64 + 0.5) * step - 0.5;
            let start = (centre - reach).floor() + 1.0;
            (start as isize, move |tap| curve.at(((start + tap as f64 - centre) / width) as f32))
        })
    }

    fn resize(from: usize, to: usize, curve: Curve) -> Arc<Self> {
        remembered((from, to, curve as u32), || {
            Self::sample(from, to, (0.0, from as f64 / to as f64), curve)
        })
    }

    fn blur(length: usize, sigma: f32) -> Arc<Self> {
        remembered((length, 0, sigma.to_bits()), || {
            let weights = &bell(sigma);
            let reach = weights.len() as isize / 2;
            Self::new((length, length), weights.len(), |at| {
                (at as isize - reach, |tap| weights[tap])
            })
        })
    }

    /// Resamples the first rows of `strip` into the rows of `out`.
    fn along_rows(
        &self,
        level: Level,
        strip: Plane<f32>,
        columns: &mut [f32],
        out: &mut [f32],
        stride: usize,
    ) {
        // Enlarging has 2 or 4 taps, and is most of the work. 0 stands for any number.
        dispatch!(level, simd => match self.taps {
            2 => across::<_, 2>(simd, self, strip, columns, out, stride),
            4 => across::<_, 4>(simd, self, strip, columns, out, stride),
            _ => across::<_, 0>(simd, self, strip, columns, out, stride),
        });
    }

    fn run(&self, output: usize) -> (usize, &[f32]) {
        (self.firsts[output], &self.weights[output * self.taps..][..self.taps])
    }
}

/// Every frame asks for the same few axes.
fn remembered(key: (usize, usize, u32), make: impl FnOnce() -> Axis) -> Arc<Axis> {
    thread_local! {
        static KNOWN: RefCell<HashMap<(usize, usize, u32), Arc<Axis>>> = RefCell::default();
    }
    KNOWN.with_borrow_mut(|known| {
        if known.len() > 256 {
            known.clear();
        }
        known.entry(key).or_insert_with(|| Arc::new(make())).clone()
    })
}

/// A resampling of both axes.
pub(super) struct Resampler {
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
        let (mut strip, mut columns) = (Aligned::new(LANES * span), Scratch::new(LANES * span));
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

    /// Prepares to give the output's `rows`, going along the rows first.
    pub fn band(&self, grid: &Grid, rows: Range<usize>) -> Band<'_> {
        let top = self.down.firsts[rows.start];
        let height = self.down.firsts[rows.end - 1] + self.down.taps - top;
        let (level, plane) = (grid.level, grid.plane());
        let mut columns = Scratch::new(LANES * plane.width);
        let wide = Grid::from_strips(level, (self.size().0, height), LANES, |y, out, stride| {
            let strip = Plane { data: &plane.data[(top + y) * plane.stride..], ..plane };
            self.across.along_rows(level, strip, &mut columns, out, stride);
        });
        Band { down: &self.down, top, row: Aligned::new(wide.row(0).len()), wide }
    }
}

/// Some rows of an enlarged grid, made one at a time so that they stay in cache.
pub(super) struct Band<'a> {
    down: &'a Axis,
    top: usize,
    wide: Grid,
    row: Aligned<f32>,
}

impl Band<'_> {
    /// Row `y` of the whole output, rounded up to whole vectors.
    pub fn row(&mut self, y: usize) -> &[f32] {
        let (first, weights) = self.down.run(y);
        weigh_rows(self.wide.level, &mut self.row, self.wide.plane(), first - self.top, weights);
        &self.row
    }
}

impl Grid {
    pub fn resize(&self, size: Size, curve: Curve) -> Self {
        let resampler = Resampler::new(self.size, size, curve);
        if size.1 <= self.size.1 {
            return resampler.apply(self.level, self.plane());
        }
        let Band { down, wide, .. } = resampler.band(self, 0..size.1);
        Self::from_rows(self.level, size, |y, out| {
            let (first, weights) = down.run(y);
            weigh_rows(self.level, out, wide.plane(), first, weights);
        })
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

#[simd]
fn across<S: Simd, const TAPS: usize>(
    simd: S,
    axis: &Axis,
    strip: Plane<f32>,
    columns: &mut [f32],
    out: &mut [f32],
    stride: usize,
) {
    let (lanes, rows) = (S::f32s::LEN, out.len() / stride);
    let taps = if TAPS == 0 { axis.taps } else { TAPS };
    for top in (0..rows).step_by(lanes) {
        let count = lanes.min(rows - top);
        let squares = columns[..strip.width * lanes].chunks_exact_mut(lanes * lanes);
        for (index, square) in squares.enumerate() {
            let mut block = [splat(simd, 0.0); LANES];
            for (y, row) in block[..lanes].iter_mut().enumerate() {
                *row =
                    load(simd, strip.data, (top + y.min(count - 1)) * strip.stride + index * lanes);
            }
            for (column, to) in transpose::<S>(block).iter().zip(square.chunks_exact_mut(lanes)) {
                column.store_slice(to);
            }
        }
        let groups = axis.firsts.chunks_exact(lanes).zip(axis.weights.chunks_exact(lanes * taps));
        for (index, (firsts, weights)) in groups.enumerate() {
            let mut block = [splat(simd, 0.0); LANES];
            for (at, column) in block[..lanes].iter_mut().enumerate() {
                let (run, weights) =
                    (&columns[firsts[at] * lanes..][..taps * lanes], &weights[at * taps..][..taps]);
                for (values, &weight) in run.chunks_exact(lanes).zip(weights) {
                    *column = S::f32s::from_slice(simd, values).mul_add(weight, *column);
                }
            }
            for (y, &row) in transpose::<S>(block)[..lanes].iter().enumerate() {
                if y < count {
                    store(row, out, (top + y) * stride + index * lanes);
                }
            }
        }
    }
}

/// Transposes the square that the first vectors form, by one perfect shuffle per bit of its side.
#[inline(always)]
fn transpose<S: Simd>(mut block: [S::f32s; LANES]) -> [S::f32s; LANES] {
    let half = S::f32s::LEN / 2;
    for _ in 0..S::f32s::LEN.ilog2() {
        let before = block;
        for row in 0..half {
            (block[2 * row], block[2 * row + 1]) = before[row].interleave(before[row + half]);
        }
    }
    block
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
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
    }
}
