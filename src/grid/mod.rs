//! Maths on small planes of floats: arithmetic on whole planes, resampling, blurring and noise.

mod axis;
mod curves;
mod dealing;
mod flood;
mod formula;
mod neighbourhood;
mod noise;
mod resample;
mod scratch;
mod shrink;
mod texels;
mod warp;

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;

use crate::image::{Depth, Plane, PlaneMut, rows};
use crate::simd::{LANES, math};
pub(crate) use axis::Curve;
pub(crate) use curves::{max, min, mix, ramp, squash, unit};
pub(crate) use flood::Walls;
use formula::BLOCK;
pub(crate) use formula::{View, cells};
pub(crate) use neighbourhood::{slope_of, soft_of};
pub(crate) use noise::{Noise, Recipe, hash};
pub(crate) use resample::Resampler;
pub(crate) use scratch::Scratch;
pub(crate) use shrink::{shrink, shrink_luma};
pub(crate) use warp::Warp;

/// How many columns beyond each end of a row repeat that end.
const MARGIN: usize = 2;

/// Width and height.
pub(crate) type Size = (usize, usize);

pub(crate) struct Grid {
    pub level: Level,
    pub size: Size,
    data: Scratch,
}

impl Clone for Grid {
    fn clone(&self) -> Self {
        Self::from_rows(self.level, self.size, |y, out| out.copy_from_slice(self.row(y)))
    }
}

impl Grid {
    pub fn filled(level: Level, size: Size, value: f32) -> Self {
        Self::from_rows(level, size, |_, row| row.fill(value))
    }

    /// How far across and how far down the middle of each cell is.
    pub fn places(level: Level, size: Size) -> [Self; 2] {
        [
            Self::from_rows(level, size, |_, row| {
                (0..).zip(row).for_each(|(x, out): (i32, _)| *out = x as f32 + 0.5)
            }),
            Self::from_rows(level, size, |y, row| row.fill(y as f32 + 0.5)),
        ]
    }

    /// Calls `fill` for each row, which is rounded up to whole vectors and is not cleared.
    pub fn from_rows(level: Level, size: Size, mut fill: impl FnMut(usize, &mut [f32])) -> Self {
        Self::from_strips(level, size, 1, |y, row, stride| fill(y, &mut row[..stride - LANES]))
    }

    /// Calls `fill` with each strip's first row number, its rows, and their stride.
    pub fn from_strips(
        level: Level,
        size: Size,
        rows: usize,
        mut fill: impl FnMut(usize, &mut [f32], usize),
    ) -> Self {
        let mut grid = Self::unset(level, size);
        let stride = grid.plane().stride;
        for top in (0..size.1).step_by(rows) {
            let bottom = size.1.min(top + rows);
            fill(top, &mut grid.data[LANES..][top * stride..bottom * stride], stride);
            (top..bottom).for_each(|y| grid.repeat_ends(y));
        }
        grid
    }

    /// Holds whatever its memory held.
    fn unset(level: Level, size: Size) -> Self {
        Self {
            level,
            size,
            data: Scratch::new(LANES + size.1 * (size.0.next_multiple_of(LANES) + LANES) + BLOCK),
        }
    }

    #[inline(always)]
    fn repeat_ends(&mut self, y: usize) {
        let (width, stride) = (self.size.0, self.plane().stride);
        let row = &mut self.data[LANES + y * stride - MARGIN..][..stride];
        let (first, last) = (row[MARGIN], row[MARGIN + width - 1]);
        row[..MARGIN].fill(first);
        // Stores of a fixed length need no loop, and these three cover any tail.
        const SHORTEST: usize = LANES - MARGIN;
        let tail = &mut row[MARGIN + width..];
        let length = tail.len();
        tail[..SHORTEST].fill(last);
        tail[length / 2] = last;
        tail[length - SHORTEST..].fill(last);
    }

    /// Three planes of samples, mixed by `factors`.
    pub fn from_samples<T: Depth>(
        level: Level,
        size: Size,
        planes: [Plane<T>; 3],
        factors: [f32; 4],
    ) -> Self {
        Self::from_rows(level, size, |y, out| {
            let from = planes.map(|plane| plane.row(y));
            dispatch!(level, simd => rows::mix_samples(simd, out, from, factors));
        })
    }

    /// Writes each cell times `scale` plus `offset`, rounded.
    pub fn to_samples<T: Depth>(&self, out: &mut PlaneMut<T>, scale: f32, offset: f32) {
        let (factors, peak) = ([scale, 0.0, 0.0, offset], ((1 << T::DEPTH) - 1) as f32);
        for y in 0..self.size.1 {
            let (out, row) = (out.row(y), self.row(y));
            dispatch!(self.level, simd => rows::mix_floats(simd, out, [row; 3], factors, peak));
        }
    }

    #[inline]
    pub fn plane(&self) -> Plane<'_, f32> {
        let width = self.size.0.next_multiple_of(LANES);
        Plane { data: &self.data[LANES..], width, stride: width + LANES }
    }

    /// A row, rounded up to whole vectors.
    #[inline]
    pub fn row(&self, y: usize) -> &[f32] {
        self.plane().row(y)
    }

    /// Changing a row leaves what lies past its ends behind, so its neighbours must not be read.
    #[inline]
    pub fn row_mut(&mut self, y: usize) -> &mut [f32] {
        let width = self.size.0.next_multiple_of(LANES);
        &mut self.data[LANES + y * (width + LANES)..][..width]
    }

    /// The value at any place, as [`places`](Self::places) counts them. Past the border, it repeats.
    #[inline(always)]
    pub fn sample(&self, x: f32, y: f32) -> f32 {
        Self::sample_all([self], x, y)[0]
    }

    /// As [`sample`](Self::sample), for grids of one size.
    #[inline(always)]
    pub fn sample_all<const N: usize>(grids: [&Self; N], x: f32, y: f32) -> [f32; N] {
        let (width, height) = grids[0].size;
        let ((left, across), (top, down)) = (straddle(x, width), straddle(y, height));
        let stride = width.next_multiple_of(LANES) + LANES;
        let below = if top + 1 < height { stride } else { 0 };
        let mut values = [0.0; N];
        for (value, grid) in values.iter_mut().zip(grids) {
            // Past the last column is the margin.
            let cells = &grid.data[LANES + top * stride + left..][..below + 2];
            let upper = mix(cells[0], cells[1], across);
            *value = mix(upper, mix(cells[below], cells[below + 1], across), down);
        }
        values
    }

    pub fn mean(&self) -> f32 {
        self.mean_of(self, |own, _| own)
    }

    pub fn mean_of_product(&self, other: &Self) -> f32 {
        self.mean_of(other, |own, other| own * other)
    }

    fn mean_of(&self, other: &Self, term: impl Fn(f32, f32) -> f32 + Copy) -> f32 {
        let mut sums = vec![0.0; self.size.0];
        for y in 0..self.size.1 {
            dispatch!(self.level, simd => add_terms(simd, &mut sums, [self.row(y), other.row(y)], term));
        }
        sums.iter().sum::<f32>() / (self.size.0 * self.size.1) as f32
    }

    /// The base-2 logarithm of positive cells.
    pub fn log2(&self) -> Self {
        Self::from_rows(self.level, self.size, |y, out| {
            dispatch!(self.level, simd => log2_row(simd, out, self.row(y)));
        })
    }
}

/// The cell before a place, and how far it is from there to the next.
#[inline(always)]
fn straddle(place: f32, length: usize) -> (usize, f32) {
    // Floats convert to and from `i32` in far fewer steps than they do `usize`.
    let at = min(max(place - 0.5, 0.0), (length as i32 - 1) as f32);
    let whole = at as i32;
    (whole as usize, at - whole as f32)
}

/// Makes red, green and blue at once, on whichever workers are idle.
pub(crate) fn channels(make: impl Fn(usize) -> Grid + Sync) -> [Grid; 3] {
    let (red, (green, blue)) = rayon::join(|| make(0), || rayon::join(|| make(1), || make(2)));
    [red, green, blue]
}

pub(crate) fn luma([r, g, b]: &[Grid; 3]) -> Grid {
    cells!([r, g, b] => luma_of([r, g, b]))
}

#[inline(always)]
pub(crate) fn luma_of([r, g, b]: [f32; 3]) -> f32 {
    LUMA[0] * r + LUMA[1] * g + LUMA[2] * b
}

pub(crate) const LUMA: [f32; 3] = [0.3, 0.56, 0.14];

#[simd]
fn add_terms<S: Simd, F: Fn(f32, f32) -> f32>(
    _: S,
    sums: &mut [f32],
    [a, b]: [&[f32]; 2],
    term: F,
) {
    for ((sum, &a), &b) in sums.iter_mut().zip(a).zip(b) {
        *sum += term(a, b);
    }
}

#[simd]
fn log2_row<S: Simd>(simd: S, out: &mut [f32], row: &[f32]) {
    for x in (0..out.len()).step_by(S::f32s::LEN) {
        math::store(math::log2(simd, math::load(simd, row, x)), out, x);
    }
}
