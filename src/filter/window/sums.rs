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
use crate::simd::{Aligned, LANES};

/// Up to this width, adding the columns one by one is quicker than a running total.
const NARROW: usize = 7;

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
    /// The running total of one slab's columns, after a vector of zeros.
    totals: Aligned<W>,
    sums: Aligned<W>,
}

impl<W: Word> Moment<W> {
    fn new(slabs: usize, columns: usize, positions: usize) -> Self {
        Self {
            columns: vec![Aligned::new(columns); slabs],
            totals: Aligned::new(columns + 2 * LANES),
            sums: Aligned::new(positions),
        }
    }

    fn add_up<S: Simd>(&mut self, simd: S, slabs: &[Slab]) {
        if let ([Slab { runs, .. }], [columns]) = (slabs, &self.columns[..])
            && runs[0].len() <= NARROW
        {
            return add_neighbours(simd, &mut self.sums, columns, runs[0].len());
        }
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
        means::<S, T, K>(simd, &mut out.mean, colours, self.area);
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

#[simd]
fn add_neighbours<S: Simd, W: Word>(simd: S, sums: &mut [W], columns: &[W], width: usize) {
    let lanes = W::Native::<S>::LEN;
    for (index, out) in sums.chunks_exact_mut(lanes).enumerate() {
        let run = &columns[index * lanes..][..lanes + NARROW];
        let mut sum = W::Native::<S>::from_slice(simd, &run[..lanes]);
        for column in (1..NARROW).take_while(|&column| column < width) {
            sum += W::Native::<S>::from_slice(simd, &run[column..][..lanes]);
        }
        sum.store_slice(out);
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
