//! Making grids from a formula over other grids.
//!
//! A grid seldom stays in cache from one formula to the next, so the time goes by how many are read
//! and written. A formula that gives several values, or enlarges as it reads, spares some of that.

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;

use super::{Curve, Grid, MARGIN, Resampler, Scratch, Size};
use crate::simd::LANES;

/// Cells are worked on in blocks of this many, as the compiler would end any other loop with single
/// cells. Several rows are taken as one long run, padding and all, and its last block may overshoot.
pub(super) const BLOCK: usize = 4 * LANES;
/// The most views that a formula has, and the most values that it gives.
const MOST_VIEWS: usize = 28;
const MOST_VALUES: usize = 8;

/// Fills a run of each output from a run of each view.
type Kernel<'a> = &'a dyn Fn(Level, &mut [&mut [f32]], &[&[f32]]);

/// A grid as a formula reads it.
#[derive(Clone, Copy)]
pub(crate) enum View<'a> {
    /// From a neighbouring cell.
    Shifted(&'a Grid, isize, isize),
    /// At another size.
    Stretched(&'a Grid, Size, Curve),
}

/// Makes a grid from a formula over the named grids: `cells!([a, b] => a + b)`. A name can also be
/// given to a neighbour: `cells!([a, left = a.at(-1, 0)] => a - left)`. A formula that gives an
/// array makes an array of grids.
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

/// What a formula gives for one cell.
pub(crate) trait Values<const M: usize> {
    type Grids;
    fn all(self) -> [f32; M];
    fn grids(all: [Grid; M]) -> Self::Grids;
}

impl Values<1> for f32 {
    type Grids = Grid;
    #[inline(always)]
    fn all(self) -> [f32; 1] {
        [self]
    }
    fn grids([grid]: [Grid; 1]) -> Grid {
        grid
    }
}

impl<const M: usize> Values<M> for [f32; M] {
    type Grids = [Grid; M];
    #[inline(always)]
    fn all(self) -> Self {
        self
    }
    fn grids(all: [Grid; M]) -> [Grid; M] {
        all
    }
}

impl Grid {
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

    pub fn combine<const N: usize, const M: usize, V: Values<M>>(
        from: [View; N],
        formula: impl Fn([f32; N]) -> V + Copy,
    ) -> V::Grids {
        const { assert!(N <= MOST_VIEWS && M <= MOST_VALUES) };
        let mut grids = std::array::from_fn(|_| Self::like(from[0]));
        Self::fill(&mut grids, &from, &|level, outs, runs| {
            let outs = outs.try_into().expect("a run for each value");
            let runs = runs.try_into().expect("a run for each view");
            dispatch!(level, simd => combine_run(simd, outs, runs, formula));
        });
        V::grids(grids)
    }

    fn like(view: View) -> Self {
        match view {
            View::Shifted(grid, ..) => Self::unset(grid.level, grid.size),
            View::Stretched(grid, size, _) => Self::unset(grid.level, size),
        }
    }

    fn fill(outs: &mut [Self], views: &[View], kernel: Kernel) {
        let (level, size) = (outs[0].level, outs[0].size);
        let (stride, height) = (outs[0].plane().stride, size.1);
        let (mut reach, mut stretched) = (0, Vec::new());
        for &view in views {
            match view {
                View::Shifted(grid, dx, dy) => {
                    debug_assert!(grid.size == size && dx.unsigned_abs() <= MARGIN);
                    reach = dy.unsigned_abs().max(reach);
                }
                View::Stretched(grid, to, curve) => {
                    debug_assert!(to == size);
                    stretched.push((grid, Resampler::new(grid.size, size, curve)));
                }
            }
        }
        // Enlarged rows have to stay in cache until they are read.
        let most_rows = if stretched.is_empty() { 16 } else { 4 };
        let mut bands: Vec<_> = stretched
            .iter()
            .map(|(grid, by)| (by.band(grid, 0..height), Scratch::new(most_rows * stride + BLOCK)))
            .collect();

        let mut top = 0;
        while top < height {
            // A row whose neighbour would be past the border goes alone.
            let inside = if top < reach { 0 } else { height.saturating_sub(top + reach) };
            let rows = top..top + inside.clamp(1, most_rows);
            for (band, strip) in &mut bands {
                for (y, row) in rows.clone().zip(strip.chunks_exact_mut(stride)) {
                    band.write_row(y, &mut row[..stride - LANES]);
                }
            }
            let (mut runs, mut strips) = ([&[][..]; MOST_VIEWS], bands.iter());
            for (run, &view) in runs.iter_mut().zip(views) {
                *run = match view {
                    View::Shifted(grid, dx, dy) => {
                        let y = top.saturating_add_signed(dy).min(height - 1);
                        &grid.data[(LANES + y * stride).wrapping_add_signed(dx)..]
                    }
                    View::Stretched(..) => &strips.next().expect("a strip for each").1,
                };
            }
            let length = (rows.len() * stride - LANES).next_multiple_of(BLOCK);
            let (mut cells, count): ([&mut [f32]; MOST_VALUES], _) =
                (Default::default(), outs.len());
            for (cells, out) in cells.iter_mut().zip(&mut *outs) {
                *cells = &mut out.data[LANES + top * stride..][..length];
            }
            kernel(level, &mut cells[..count], &runs[..views.len()]);
            top = rows.end;
            outs.iter_mut().for_each(|out| rows.clone().for_each(|y| out.repeat_ends(y)));
        }
    }
}

#[simd]
fn combine_run<S: Simd, const N: usize, const M: usize, V: Values<M>, F: Fn([f32; N]) -> V>(
    _: S,
    outs: &mut [&mut [f32]; M],
    runs: &[&[f32]; N],
    formula: F,
) {
    let count = outs[0].len() / BLOCK;
    let mut blocks = [&[][..]; N];
    for (blocks, run) in blocks.iter_mut().zip(runs) {
        *blocks = &run.as_chunks::<BLOCK>().0[..count];
    }
    let mut results = [[0.0; BLOCK]; M];
    for block in 0..count {
        let mut inputs = [&[0.0; BLOCK]; N];
        for (input, blocks) in inputs.iter_mut().zip(&blocks) {
            *input = &blocks[block];
        }
        combine_block(&mut results, inputs, &formula);
        for (out, results) in outs.iter_mut().zip(&results) {
            out.as_chunks_mut().0[block] = *results;
        }
    }
}

/// Only as an argument is `results` known to overlap no input, and only then is this vectorised.
#[inline(always)]
fn combine_block<const N: usize, const M: usize, V: Values<M>>(
    results: &mut [[f32; BLOCK]; M],
    inputs: [&[f32; BLOCK]; N],
    formula: &impl Fn([f32; N]) -> V,
) {
    for cell in 0..BLOCK {
        let mut values = [0.0; N];
        for (value, input) in values.iter_mut().zip(&inputs) {
            *value = input[cell];
        }
        let values = formula(values).all();
        for (results, value) in results.iter_mut().zip(&values) {
            results[cell] = *value;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::grid::mix;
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
                let [out, product] = cells!([a, b = b.at(dx, dy)] => [a - 2.0 * b, a * b]);
                let total: f32 = (0..size.1).flat_map(|y| &product.row(y)[..size.0]).sum();
                let mean = total / (size.0 * size.1) as f32;
                prop_assert!((product.mean() - mean).abs() < 1e-4 && (a.mean_of_product(&cells!([b = b.at(dx, dy)] => b)) - mean).abs() < 1e-4, "{}", name);
                let again = cells!([out = out.at(-dx, -dy)] => out);
                for (x, y) in (0..size.0 as isize).flat_map(|x| (0..size.1 as isize).map(move |y| (x, y))) {
                    prop_assert_eq!(cell(&out, x, y), cell(&a, x, y) - 2.0 * cell(&b, x + dx, y + dy), "{}", name);
                    prop_assert_eq!(cell(&product, x, y), cell(&a, x, y) * cell(&b, x + dx, y + dy), "{}", name);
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
