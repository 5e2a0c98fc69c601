//! Maths on small planes of floats: arithmetic on whole planes, resampling, blurring and noise.

mod axis;
mod flood;
mod noise;
mod resample;
mod runs;
mod scratch;
mod shrink;
mod texels;
mod warp;

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;

use crate::image::{Depth, Plane, PlaneMut, rows};
use crate::simd::{LANES, math};
pub(crate) use axis::Curve;
pub(crate) use flood::Walls;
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

/// A grid as a formula reads it.
#[derive(Clone, Copy)]
pub(crate) enum View<'a> {
    /// From a neighbouring cell.
    Shifted(&'a Grid, isize, isize),
    /// At another size.
    Stretched(&'a Grid, Size, Curve),
}

/// Makes a grid from a formula over the named grids: `cells!([a, b] => a + b)`. A name can also be
/// given to a neighbour: `cells!([a, left = a.at(-1, 0)] => a - left)`.
macro_rules! cells {
    ([$($name:ident $(= $from:expr)?),+ $(,)?] => $formula:expr) => {
        $crate::grid::Grid::combine(
            [$($crate::grid::cells!(@source $name $($from)?).view()),+],
            #[inline(always)]
            move |[$($name),+]| $formula,
        )
    };
    (@source $name:ident) => { $name };
    (@source $name:ident $from:expr) => { $from };
}
pub(crate) use cells;

impl View<'_> {
    pub fn view(self) -> Self {
        self
    }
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
            data: Scratch::new(LANES + size.1 * (size.0.next_multiple_of(LANES) + LANES)),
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
        let mut sums = vec![0.0; self.size.0];
        for y in 0..self.size.1 {
            sums.iter_mut().zip(self.row(y)).for_each(|(sum, value)| *sum += value);
        }
        sums.iter().sum::<f32>() / (self.size.0 * self.size.1) as f32
    }

    /// The least blur there is: 1, 2, 1 each way.
    pub fn soften(&self) -> Self {
        let [a, b, c, d, e, f, g, h, i] = self.neighbours();
        cells!([a, b, c, d, e, f, g, h, i] => (a + c + g + i + 2.0 * (b + d + f + h) + 4.0 * e) / 16.0)
    }

    pub fn view(&self) -> View<'_> {
        self.at(0, 0)
    }

    /// `dx` is at most two cells. Past the border, the border repeats.
    pub fn at(&self, dx: isize, dy: isize) -> View<'_> {
        View::Shifted(self, dx, dy)
    }

    /// As [`resize`](Self::resize), for one formula, and exact if the size is right already. It is
    /// enlarged as it is read, which spares writing a whole grid and reading it back.
    pub fn stretched(&self, size: Size, curve: Curve) -> View<'_> {
        if size == self.size { self.view() } else { View::Stretched(self, size, curve) }
    }

    /// Each cell and the eight around it, row by row.
    pub fn neighbours(&self) -> [View<'_>; 9] {
        std::array::from_fn(|at| self.at(at as isize % 3 - 1, at as isize / 3 - 1))
    }

    pub fn combine<const N: usize>(
        from: [View; N],
        formula: impl Fn([f32; N]) -> f32 + Copy,
    ) -> Self {
        const { assert!(N <= runs::MOST) };
        Self::from_runs(&from, &|level, out, runs| {
            let runs = runs.try_into().expect("a run for each view");
            dispatch!(level, simd => combine_run(simd, out, runs, formula));
        })
    }

    /// The base-2 logarithm of positive cells.
    pub fn log2(&self) -> Self {
        Self::from_rows(self.level, self.size, |y, out| {
            dispatch!(self.level, simd => log2_row(simd, out, self.row(y)));
        })
    }

    /// The least of each cell and its eight neighbours.
    pub fn least(&self) -> Self {
        let c = cells!([a = self.at(-1, 0), b = self, c = self.at(1, 0)] => min(min(a, b), c));
        cells!([a = c.at(0, -1), b = c.at(0, 1), c] => min(min(a, b), c))
    }

    /// The greatest of each cell and its eight neighbours.
    pub fn greatest(&self) -> Self {
        let c = cells!([a = self.at(-1, 0), b = self, c = self.at(1, 0)] => max(max(a, b), c));
        cells!([a = c.at(0, -1), b = c.at(0, 1), c] => max(max(a, b), c))
    }

    /// The change per cell, across and down.
    pub fn gradient(&self) -> [Self; 2] {
        [(1, 0), (0, 1)]
            .map(|(x, y)| cells!([a = self.at(-x, -y), b = self.at(x, y)] => 0.5 * (b - a)))
    }

    /// The length of the gradient.
    pub fn slope(&self) -> Self {
        cells!([w = self.at(-1, 0), e = self.at(1, 0), n = self.at(0, -1), s = self.at(0, 1)] => {
            0.5 * ((e - w) * (e - w) + (s - n) * (s - n)).sqrt()
        })
    }

    /// Reads each cell from up to two cells away, by the given offsets across and down.
    pub fn warp(&self, [across, down]: &[Self; 2]) -> Self {
        let slide = |grid: &Self, by: &Self, (x, y): (isize, isize)| {
            let [a, b, c, d, e] = [-2, -1, 0, 1, 2].map(|step| grid.at(step * x, step * y));
            cells!([a, b, c, d, e, by] => {
                let before = (b - c) * unit(-by) + (a - b) * unit(-by - 1.0);
                c + before + (d - c) * unit(by) + (e - d) * unit(by - 1.0)
            })
        };
        slide(&slide(self, across, (1, 0)), down, (0, 1))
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

// Unlike `f32::min` and `f32::max`, these two are one instruction each.
#[inline(always)]
pub(crate) fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(crate) fn unit(x: f32) -> f32 {
    min(max(x, 0.0), 1.0)
}

/// Goes a `share` of the way from `from` to `to`.
#[inline(always)]
pub(crate) fn mix(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

/// Near 0 this is `x`, and it never passes -1 or 1.
#[inline(always)]
pub(crate) fn squash(x: f32) -> f32 {
    x / (1.0 + x * x).sqrt()
}

/// Rises smoothly from 0 at `from` to 1 at `to`, which may be the lower of the two.
#[inline(always)]
pub(crate) fn ramp(from: f32, to: f32, x: f32) -> f32 {
    let t = unit((x - from) * (1.0 / (to - from)));
    t * t * (3.0 - 2.0 * t)
}

/// Makes red, green and blue at once, on whichever workers are idle.
pub(crate) fn channels(make: impl Fn(usize) -> Grid + Sync) -> [Grid; 3] {
    let (red, (green, blue)) = rayon::join(|| make(0), || rayon::join(|| make(1), || make(2)));
    [red, green, blue]
}

pub(crate) fn luma([r, g, b]: &[Grid; 3]) -> Grid {
    cells!([r, g, b] => LUMA[0] * r + LUMA[1] * g + LUMA[2] * b)
}

pub(crate) const LUMA: [f32; 3] = [0.3, 0.56, 0.14];

#[simd]
fn combine_run<S: Simd, const N: usize, F: Fn([f32; N]) -> f32>(
    _: S,
    out: &mut [f32],
    runs: &[&[f32]; N],
    formula: F,
) {
    let mut rows = *runs;
    for row in &mut rows {
        *row = &row[..out.len()];
    }
    combine_row(out, &rows, &formula);
}

#[inline(always)]
fn combine_row<const N: usize>(
    out: &mut [f32],
    rows: &[&[f32]; N],
    formula: &impl Fn([f32; N]) -> f32,
) {
    for x in 0..out.len() {
        let mut values = [0.0; N];
        for (value, row) in values.iter_mut().zip(rows) {
            *value = row[x];
        }
        out[x] = formula(values);
    }
}

#[simd]
fn log2_row<S: Simd>(simd: S, out: &mut [f32], row: &[f32]) {
    for x in (0..out.len()).step_by(S::f32s::LEN) {
        math::store(math::log2(simd, math::load(simd, row, x)), out, x);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{grid, random, seeded};

    fn cell(grid: &Grid, x: isize, y: isize) -> f32 {
        let inside = |at: isize, length: usize| (at.max(0) as usize).min(length - 1);
        grid.row(inside(y, grid.size.1))[inside(x, grid.size.0)]
    }

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn formulas_and_samples_equal_those_of_single_cells(
            size in (1..40usize, 1..40usize),
            (dx, dy) in (-2..=2isize, -2..=2isize),
            seed: u64,
        ) {
            for (name, level) in crate::simd::available() {
                let mut random = random(seed);
                let [a, b] = [(); 2].map(|()| grid(level, size, |_, _| random() as f32));
                let out = cells!([a, b = b.at(dx, dy)] => a - 2.0 * b);
                let again = cells!([out = out.at(-dx, -dy)] => out);
                for (x, y) in (0..size.0 as isize).flat_map(|x| (0..size.1 as isize).map(move |y| (x, y))) {
                    prop_assert_eq!(cell(&out, x, y), cell(&a, x, y) - 2.0 * cell(&b, x + dx, y + dy), "{}", name);
                    prop_assert_eq!(cell(&again, x, y), cell(&out, x - dx, y - dy), "{}", name);

                    let (left, top) = (x + dx, y + dy);
                    let along = |y| mix(cell(&a, left, y), cell(&a, left + 1, y), 0.25);
                    let found = a.sample(left as f32 + 0.75, top as f32 + 1.25);
                    prop_assert!((found - mix(along(top), along(top + 1), 0.75)).abs() < 1e-6, "{}", name);
                }
            }
        }

        #[test]
        fn a_stretched_grid_is_read_as_a_resized_one(
            from in (1..40usize, 1..20usize),
            to in (1..70usize, 1..40usize),
            (cubic, same, seed) in any::<(bool, bool, u64)>(),
        ) {
            let (curve, to) = (if cubic { Curve::Cubic } else { Curve::Linear }, if same { from } else { to });
            for (name, level) in crate::simd::available() {
                let mut random = random(seed);
                let [small, other] = [from, to].map(|size| grid(level, size, |_, _| random() as f32));
                let found = cells!([a = small.stretched(to, curve), b = other.at(1, -1)] => a - b);
                let resized = if from == to { small.clone() } else { small.resize(to, curve) };
                let expected = cells!([a = resized, b = other.at(1, -1)] => a - b);
                for y in 0..to.1 {
                    prop_assert!(found.row(y).iter().zip(expected.row(y)).all(|(a, b)| (a - b).abs() < 1e-5), "{}", name);
                }
            }
        }
    }
}
