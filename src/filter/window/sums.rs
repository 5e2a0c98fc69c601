//! Exact sums over a sliding window.
//!
//! Column sums move down by adding one row and taking one away. Their running total along the row
//! then gives any run of columns as one difference.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::candidates::pack;
use super::{Candidates, Word};
use crate::filter::Tile;
use crate::image::Depth;
use crate::simd::LANES;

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
    columns: Vec<Vec<W>>,
    /// The running total of one slab's columns, after a vector of zeros.
    totals: Vec<W>,
    sums: Vec<W>,
}

impl<W: Word> Moment<W> {
    fn new(slabs: usize, columns: usize, positions: usize) -> Self {
        Self {
            columns: vec![vec![W::default(); columns]; slabs],
            totals: vec![W::default(); columns + 2 * LANES],
            sums: vec![W::default(); positions],
        }
    }

    fn add_up<S: Simd>(&mut self, simd: S, slabs: &[Slab]) {
        let mut first = true;
        for (slab, columns) in slabs.iter().zip(&self.columns) {
            running_total(simd, &mut self.totals[LANES..], columns);
            for run in &slab.runs {
                let before = |column: usize| &self.totals[LANES - 1 + column..];
                add_run(simd, &mut self.sums, before(run.start), before(run.end), first);
                first = false;
            }
        }
    }
}

/// A window that visits every position in a tile, a row of positions at a time.
pub(super) struct Windows<'a, T, K> {
    tile: &'a Tile<T>,
    slabs: Vec<Slab>,
    area: u32,
    origin: (usize, usize),
    next_row: usize,
    planes: Vec<Moment<u32>>,
    /// The squares of all guide planes together, unless only means are wanted.
    squares: Option<Moment<K>>,
}

impl<'a, T: Depth, K: Word> Windows<'a, T, K> {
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
        let columns = (positions + width - 1).next_multiple_of(LANES);
        let positions = positions.next_multiple_of(LANES);
        let planes = 0..tile.colours.max(tile.guides.end);
        Self {
            planes: planes.map(|_| Moment::new(slabs.len(), columns, positions)).collect(),
            squares: Some(Moment::new(slabs.len(), columns, positions)),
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
        self.squares = None;
        self
    }

    /// Fills `out` with the next row of positions. A spread is the variance times the area squared.
    pub fn next<S: Simd>(&mut self, simd: S, out: &mut Candidates<K, T::Packed>) {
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
        means::<S, T, K>(simd, &mut out.mean, colours, self.area);
        if let Some(squares) = &mut self.squares {
            squares.add_up(simd, &self.slabs);
            let (first, others) = self.planes[self.tile.guides.clone()].split_at(1);
            spreads(simd, &mut out.spread, &squares.sums, &first[0].sums, self.area);
            for guide in others {
                subtract_squares(simd, &mut out.spread, &guide.sums);
            }
        }
    }

    fn slide<S: Simd>(&mut self, simd: S, slab: usize, entering: usize, leaving: Option<usize>) {
        let (tile, (left, top)) = (self.tile, self.origin);
        for (plane, moment) in self.planes.iter_mut().enumerate() {
            let row = |y: usize| &tile.row(plane, top + y)[left..];
            let (entering, leaving) = (row(entering), leaving.map(row));
            slide::<S, T, u32, false>(simd, &mut moment.columns[slab], entering, leaving);
            if let (true, Some(squares)) = (tile.guides.contains(&plane), &mut self.squares) {
                slide::<S, T, K, true>(simd, &mut squares.columns[slab], entering, leaving);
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

#[simd]
fn running_total<S: Simd, W: Word>(simd: S, out: &mut [W], values: &[W]) {
    let (lanes, zero) = (W::Native::<S>::LEN, W::default());
    let mut carried = W::Native::<S>::splat(simd, zero);
    for (out, values) in out.chunks_exact_mut(lanes).zip(values.chunks_exact(lanes)) {
        let mut total = W::Native::<S>::from_slice(simd, values);
        total += total.shift_elements_right::<1>(zero);
        if lanes > 2 {
            total += total.shift_elements_right::<2>(zero);
        }
        if lanes > 4 {
            total += total.shift_elements_right::<4>(zero);
        }
        if lanes > 8 {
            total += total.shift_elements_right::<8>(zero);
        }
        (total + carried).store_slice(out);
        carried += total[lanes - 1];
    }
}

#[simd]
fn add_run<S: Simd, W: Word>(_: S, sums: &mut [W], before: &[W], after: &[W], first: bool) {
    let runs = sums.iter_mut().zip(before).zip(after);
    if first {
        for ((sum, &before), &after) in runs {
            *sum = after.minus(before);
        }
    } else {
        for ((sum, &before), &after) in runs {
            *sum = sum.plus(after.minus(before));
        }
    }
}

#[simd]
fn means<S: Simd, T: Depth, K: Word>(
    _: S,
    out: &mut [T::Packed],
    [a, b, c]: [&[u32]; 3],
    area: u32,
) {
    let reciprocal = 1.0 / f64::from(area);
    for (((out, &a), &b), &c) in out.iter_mut().zip(a).zip(b).zip(c) {
        let mean = |sum| K::mean(sum, reciprocal);
        *out = pack::<T>([mean(a), mean(b), mean(c)]);
    }
}

#[simd]
fn spreads<S: Simd, K: Word>(_: S, out: &mut [K], squares: &[K], sums: &[u32], area: u32) {
    for ((out, &squares), &sum) in out.iter_mut().zip(squares).zip(sums) {
        *out = squares.times(area.into()).minus(K::from(sum).times(sum.into()));
    }
}

#[simd]
fn subtract_squares<S: Simd, K: Word>(_: S, spreads: &mut [K], sums: &[u32]) {
    for (spread, &sum) in spreads.iter_mut().zip(sums) {
        *spread = spread.minus(K::from(sum).times(sum.into()));
    }
}
