//! Exact sums over a sliding window.
//!
//! Column sums move down by adding one row and taking one away. A step to the right gains some
//! columns and loses others, and the running total of those steps is the window's sum.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::candidates::pack;
use super::mean::{QUICK_AREA, mean, quick_mean};
use super::{Candidates, Word};
use crate::filter::Tile;
use crate::image::Depth;
use crate::simd::{Aligned, LANES};

/// Runs of a window's columns that cover the same rows. A rectangle is one slab, a disc several.
#[derive(Clone)]
pub(super) struct Slab {
    pub rows: Range<usize>,
    pub runs: Vec<Range<usize>>,
}

impl Slab {
    pub fn rectangle(width: usize, height: usize) -> Vec<Self> {
        let runs = std::iter::once(0..width).collect();
        vec![Self { rows: 0..height, runs }]
    }
}

/// The sum of one quantity over the window.
struct Moment<W> {
    /// For each slab, the sum down each column.
    columns: Vec<Aligned<W>>,
    sums: Aligned<W>,
}

impl<W: Word> Moment<W> {
    fn new(slabs: usize, columns: usize, positions: usize) -> Self {
        Self { columns: vec![Aligned::new(columns); slabs], sums: Aligned::new(positions) }
    }

    fn add_up<S: Simd>(&mut self, simd: S, slabs: &[Slab]) {
        let slabs = slabs.iter().zip(&self.columns);
        let mut runs =
            slabs.flat_map(|(slab, c)| slab.runs.iter().map(move |run| (run, c))).peekable();
        let (mut first, mut fresh, sums) = (W::default(), true, &mut self.sums[..]);
        while let Some((run, columns)) = runs.next() {
            first = columns[run.clone()].iter().fold(first, |sum, &column| sum.plus(column));
            let ends = [&columns[run.start..], &columns[run.end..]];
            match (runs.peek(), std::mem::take(&mut fresh)) {
                (Some(_), true) => add_steps::<S, W, true>(simd, sums, ends),
                (Some(_), false) => add_steps::<S, W, false>(simd, sums, ends),
                (None, true) => walk::<S, W, true>(simd, sums, ends, first),
                (None, false) => walk::<S, W, false>(simd, sums, ends, first),
            }
        }
    }
}

/// A window that visits every position in a tile, a row of positions at a time.
pub(super) struct Windows<'a, T: Depth> {
    tile: &'a Tile<T>,
    slabs: Vec<Slab>,
    area: u32,
    origin: (usize, usize),
    next_row: usize,
    planes: Vec<Moment<u32>>,
    /// The squares of each guide plane, unless only means are wanted. A word that holds three
    /// samples holds these sums too.
    squares: Vec<Moment<T::Packed>>,
}

impl<'a, T: Depth> Windows<'a, T> {
    /// The window's top left corner starts at `origin`, and takes `positions` places in a row.
    pub fn new(
        tile: &'a Tile<T>,
        slabs: Vec<Slab>,
        origin: (usize, usize),
        positions: usize,
    ) -> Self {
        let runs = || slabs.iter().flat_map(|s| s.runs.iter().map(move |run| (s, run)));
        let area: usize = runs().map(|(slab, run)| slab.rows.len() * run.len()).sum();
        let width = runs().map(|(_, run)| run.end).max().unwrap_or(1);
        let columns = (positions + width - 1).next_multiple_of(LANES) + LANES;
        let positions = positions.next_multiple_of(LANES);
        let planes = 0..tile.colours.max(tile.guides.end);
        Self {
            planes: planes.map(|_| Moment::new(slabs.len(), columns, positions)).collect(),
            squares: tile
                .guides
                .clone()
                .map(|_| Moment::new(slabs.len(), columns, positions))
                .collect(),
            tile,
            slabs,
            area: area as u32,
            origin,
            next_row: 0,
        }
    }

    /// Leaves the candidates' spread to the caller.
    pub fn means_only(mut self) -> Self {
        self.planes.truncate(self.tile.colours);
        self.squares.clear();
        self
    }

    /// Fills `out` with the next row of positions. A spread is the variance times the area squared.
    pub fn next<S: Simd, K: Word>(&mut self, simd: S, out: &mut Candidates<K, T::Packed>) {
        for index in 0..self.slabs.len() {
            let rows = self.slabs[index].rows.clone();
            match self.next_row {
                0 => rows.for_each(|row| self.slide(simd, index, row, None)),
                y => self.slide(simd, index, y + rows.end - 1, Some(y + rows.start - 1)),
            }
        }
        self.next_row += 1;
        for plane in &mut self.planes {
            plane.add_up(simd, &self.slabs);
        }
        let colours = [0, 1, 2].map(|plane| &self.planes[plane % self.tile.colours].sums[..]);
        means::<S, T>(simd, &mut out.mean, colours, self.area);
        let guides = self
            .squares
            .iter_mut()
            .zip(&self.planes[self.tile.guides.start.min(self.planes.len())..]);
        for (index, (squares, guide)) in guides.enumerate() {
            squares.add_up(simd, &self.slabs);
            add_spreads(simd, &mut out.spread, &squares.sums, &guide.sums, self.area, index == 0);
        }
    }

    fn slide<S: Simd>(&mut self, simd: S, slab: usize, entering: usize, leaving: Option<usize>) {
        let (tile, (left, top)) = (self.tile, self.origin);
        for (plane, moment) in self.planes.iter_mut().enumerate() {
            let row = |y: usize| &tile.row(plane, top + y)[left..];
            let (entering, leaving) = (row(entering), leaving.map(row));
            slide::<S, T, u32, false>(simd, &mut moment.columns[slab], entering, leaving);
            if let Some(squares) = self.squares.get_mut(plane.wrapping_sub(tile.guides.start)) {
                slide::<S, T, T::Packed, true>(simd, &mut squares.columns[slab], entering, leaving);
            }
        }
    }
}

#[simd]
fn slide<S: Simd, T: Depth, W: Word, const SQUARE: bool>(
    _: S,
    columns: &mut [W],
    entering: &[T],
    leaving: Option<&[T]>,
) {
    let term = |sample: T| W::from(sample.into().wrapping_pow(if SQUARE { 2 } else { 1 }));
    match leaving {
        Some(leaving) => {
            for ((sum, &new), &old) in columns.iter_mut().zip(entering).zip(leaving) {
                *sum = sum.plus(term(new)).minus(term(old));
            }
        }
        None => {
            for (sum, &new) in columns.iter_mut().zip(entering) {
                *sum = sum.plus(term(new));
            }
        }
    }
}

/// Adds to `steps` what each move of the window gains from one run, or with `FRESH` sets them.
#[simd]
fn add_steps<S: Simd, W: Word, const FRESH: bool>(
    _: S,
    steps: &mut [W],
    [lost, gained]: [&[W]; 2],
) {
    for ((step, &lost), &gained) in steps.iter_mut().zip(lost).zip(gained) {
        *step = if FRESH { gained.minus(lost) } else { step.plus(gained.minus(lost)) };
    }
}

/// Adds the last run as [`add_steps`] would, and turns the steps into sums that start at `first`.
#[simd]
fn walk<S: Simd, W: Word, const FRESH: bool>(
    simd: S,
    sums: &mut [W],
    [lost, gained]: [&[W]; 2],
    first: W,
) {
    let (lanes, zero) = (W::Native::<S>::LEN, W::default());
    let mut carried = W::Native::<S>::splat(simd, first);
    let ends = lost.chunks_exact(lanes).zip(gained.chunks_exact(lanes));
    for (out, (lost, gained)) in sums.chunks_exact_mut(lanes).zip(ends) {
        let mut steps =
            W::Native::<S>::from_slice(simd, gained) - W::Native::<S>::from_slice(simd, lost);
        if !FRESH {
            steps += W::Native::<S>::from_slice(simd, out);
        }
        let mut total = steps + steps.shift_elements_right::<1>(zero);
        if lanes > 2 {
            total += total.shift_elements_right::<2>(zero);
        }
        if lanes > 4 {
            total += total.shift_elements_right::<4>(zero);
        }
        if lanes > 8 {
            total += total.shift_elements_right::<8>(zero);
        }
        (total - steps + carried).store_slice(out);
        carried += total[lanes - 1];
    }
}

#[simd]
fn means<S: Simd, T: Depth>(_: S, out: &mut [T::Packed], [a, b, c]: [&[u32]; 3], area: u32) {
    let (sums, reciprocal) = (out.iter_mut().zip(a).zip(b).zip(c), 1.0 / f64::from(area));
    if T::DEPTH == 8 && area <= QUICK_AREA {
        for (((out, &a), &b), &c) in sums {
            let mean = |sum| quick_mean(sum, reciprocal as f32);
            *out = pack::<T>([mean(a), mean(b), mean(c)]);
        }
    } else {
        for (((out, &a), &b), &c) in sums {
            *out = pack::<T>([mean(a, reciprocal), mean(b, reciprocal), mean(c, reciprocal)]);
        }
    }
}

#[simd]
fn add_spreads<S: Simd, K: Word, Q: Word>(
    _: S,
    out: &mut [K],
    squares: &[Q],
    sums: &[u32],
    area: u32,
    first: bool,
) {
    for ((out, &squares), &sum) in out.iter_mut().zip(squares).zip(sums) {
        let spread =
            K::narrow(squares.into()).times(area.into()).minus(K::from(sum).times(sum.into()));
        *out = if first { spread } else { out.plus(spread) };
    }
}
