//! Resizing and blurring, one axis at a time.
//!
//! Down the columns, whole rows are weighed and added. Along the rows, a strip as tall as a vector
//! is transposed first, so that this too needs no gather.

use std::ops::Range;

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;

use super::grid::{Grid, Size};
use crate::image::{Plane, ToFloat};
use crate::simd::LANES;
use crate::simd::math::{bell, load, splat, store};

/// For each output position, the weights of a run of inputs.
pub(super) struct Axis {
    firsts: Vec<usize>,
    weights: Vec<f32>,
    taps: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Curve {
    Linear,
    /// Catmull-Rom: sharp, and overshoots a little.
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
            Self::Cubic if x < 1.0 => (1.5 * x - 2.5) * x * x + 1.0,
            Self::Cubic => -0.5 * (x - 1.0) * (2.0 - x).max(0.0).powi(2),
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
        Self { firsts, weights: all, taps }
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

    fn resize(from: usize, to: usize, curve: Curve) -> Self {
        Self::sample(from, to, (0.0, from as f64 / to as f64), curve)
    }

    fn blur(length: usize, weights: &[f32]) -> Self {
        let reach = weights.len() as isize / 2;
        Self::new((length, length), weights.len(), |at| (at as isize - reach, |tap| weights[tap]))
    }

    fn run(&self, output: usize) -> (usize, &[f32]) {
        (self.firsts[output], &self.weights[output * self.taps..][..self.taps])
    }
}

/// A resampling of both axes.
pub(super) struct Resampler {
    pub across: Axis,
    pub down: Axis,
}

impl Resampler {
    pub fn new(from: Size, to: Size, curve: Curve) -> Self {
        Self { across: Axis::resize(from.0, to.0, curve), down: Axis::resize(from.1, to.1, curve) }
    }

    fn size(&self) -> Size {
        (self.across.firsts.len(), self.down.firsts.len())
    }

    /// Goes down the columns first, which is the cheaper order for shrinking.
    pub fn apply<T: ToFloat>(&self, level: Level, plane: Plane<T>) -> Grid {
        let span = plane.width.next_multiple_of(LANES);
        let (mut strip, mut columns) = (vec![0.0; LANES * span], Vec::new());
        Grid::from_strips(level, self.size(), LANES, |top, out, stride| {
            let rows = strip.chunks_exact_mut(span).take(out.len() / stride);
            for (y, row) in (top..).zip(rows) {
                let (first, weights) = self.down.run(y);
                weigh_rows(level, &mut row[..plane.width], plane, first, weights);
            }
            let strip = Plane { data: &strip[..], width: span, stride: span };
            dispatch!(level, simd => across(simd, &self.across, strip, &mut columns, out, stride));
        })
    }

    /// Prepares to give the output's `rows`, going along the rows first.
    pub fn band(&self, grid: &Grid, rows: Range<usize>) -> Band<'_> {
        let top = self.down.firsts[rows.start];
        let height = self.down.firsts[rows.end - 1] + self.down.taps - top;
        let (level, plane, mut columns) = (grid.level, grid.plane(), Vec::new());
        let wide = Grid::from_strips(level, (self.size().0, height), LANES, |y, out, stride| {
            let strip = Plane { data: &plane.data[(top + y) * plane.stride..], ..plane };
            dispatch!(level, simd => across(simd, &self.across, strip, &mut columns, out, stride));
        });
        Band { down: &self.down, top, row: vec![0.0; wide.row(0).len()], wide }
    }
}

/// Some rows of an enlarged grid, made one at a time so that they stay in cache.
pub(super) struct Band<'a> {
    down: &'a Axis,
    top: usize,
    wide: Grid,
    row: Vec<f32>,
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
        let weights = bell(sigma);
        let (across, down) = (Axis::blur(self.size.0, &weights), Axis::blur(self.size.1, &weights));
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
    let mut done = 0;
    while done < weights.len() {
        let (y, rest, fresh) = (first + done, &weights[done..], done == 0);
        done += dispatch!(level, simd => match rest.len() {
            1 => add_rows::<_, T, 1>(simd, out, plane, y, rest, fresh),
            2 | 3 => add_rows::<_, T, 2>(simd, out, plane, y, rest, fresh),
            _ => add_rows::<_, T, 4>(simd, out, plane, y, rest, fresh),
        });
    }
}

#[simd]
fn add_rows<S: Simd, T: ToFloat, const N: usize>(
    _: S,
    out: &mut [f32],
    plane: Plane<T>,
    first: usize,
    weights: &[f32],
    fresh: bool,
) -> usize {
    let (length, mut terms) = (out.len(), [(&plane.data[..0], 0.0); N]);
    for (tap, term) in terms.iter_mut().enumerate() {
        *term = (&plane.row(first + tap)[..length], weights[tap]);
    }
    for x in 0..length {
        let mut sum = if fresh { -0.0 } else { out[x] };
        for (row, weight) in terms {
            sum += row[x].to_float() * weight;
        }
        out[x] = sum;
    }
    N
}

/// Resamples the first rows of `strip` into the rows of `out`.
#[simd]
fn across<S: Simd>(
    simd: S,
    axis: &Axis,
    strip: Plane<f32>,
    columns: &mut Vec<f32>,
    out: &mut [f32],
    stride: usize,
) {
    let (lanes, rows) = (S::f32s::LEN, out.len() / stride);
    columns.resize(strip.width * lanes, 0.0);
    for top in (0..rows).step_by(lanes) {
        let count = lanes.min(rows - top);
        let mut block = [splat(simd, 0.0); LANES];
        for (index, square) in columns.chunks_exact_mut(lanes * lanes).enumerate() {
            for (y, row) in block[..lanes].iter_mut().enumerate() {
                *row =
                    load(simd, strip.data, (top + y.min(count - 1)) * strip.stride + index * lanes);
            }
            for (column, to) in transpose::<S>(block).iter().zip(square.chunks_exact_mut(lanes)) {
                column.store_slice(to);
            }
        }
        for (index, firsts) in axis.firsts.chunks(lanes).enumerate() {
            let runs = axis.weights[index * lanes * axis.taps..].chunks_exact(axis.taps);
            for ((column, first), weights) in block.iter_mut().zip(firsts).zip(runs) {
                let mut sum = splat(simd, 0.0);
                for (values, &weight) in columns[first * lanes..].chunks_exact(lanes).zip(weights) {
                    sum = S::f32s::from_slice(simd, values).mul_add(weight, sum);
                }
                *column = sum;
            }
            for (y, &row) in transpose::<S>(block)[..count].iter().enumerate() {
                store(row, out, (top + y) * stride + index * lanes);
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
