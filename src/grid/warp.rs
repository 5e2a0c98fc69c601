//! Reading grids along a flow, without a gather.
//!
//! Flow is smooth, so the cells of a short run mostly share the whole part of their offset, and
//! plain loads serve them all. A run that has several offsets is read once for each.

use fearless_simd::{Level, dispatch, f32x16, i32x16, mask32x16, prelude::*};
use fearless_simd_macros::simd;

use super::{Grid, Scratch, Size};
use crate::simd::LANES;
use crate::simd::math::catmull_rom;

const RUN: usize = LANES;
const WHOLE_RUN: u16 = u16::MAX;
/// How many grids share a pass and its weights. More would not stay in cache.
const GROUP: usize = 4;

/// Where to read each cell of a grid from.
pub(crate) struct Warp {
    level: Level,
    size: Size,
    /// For each run, the fractions of its offsets across, then down.
    fractions: Scratch,
    reads: Vec<Read>,
    /// Where each row's reads start, and where the last row's end.
    rows: Vec<usize>,
}

/// Some cells of one run, whose offsets have the same whole part.
#[derive(Clone, Copy)]
struct Read {
    /// The run's first column.
    to: u32,
    /// Where that column would be read, counted from the start of a row's left padding.
    column: u32,
    row: u32,
    /// A bit for each cell.
    cells: u16,
    /// No cell of the run has a fraction.
    whole: bool,
}

impl Warp {
    /// Cell `x` will be read at `x + back(x)`, or at the nearest place inside the grid.
    pub fn new(back: &[Grid; 2]) -> Self {
        let Grid { level, size, .. } = back[0];
        let runs = size.0.div_ceil(RUN);
        let mut fractions = Scratch::new(2 * RUN * runs * size.1);
        let (mut reads, mut rows) = (Vec::with_capacity(runs * size.1 * 3 / 2), vec![0]);
        for (y, out) in fractions.chunks_exact_mut(2 * RUN * runs).take(size.1).enumerate() {
            dispatch!(level, simd => plan_row(simd, out, &mut reads, back, y));
            rows.push(reads.len());
        }
        Self { level, size, fractions, reads, rows }
    }

    /// With Catmull-Rom, which stays sharp when it is repeated, and can overshoot.
    pub fn apply(&self, grid: &Grid) -> Grid {
        self.read::<4>(&[grid]).remove(0)
    }

    /// Cheaper and softer, and never overshoots.
    pub fn apply_linear(&self, grid: &Grid) -> Grid {
        self.read::<2>(&[grid]).remove(0)
    }

    /// As [`Self::apply`], and quicker than one grid at a time.
    pub fn apply_all<const N: usize>(&self, grids: [&Grid; N]) -> [Grid; N] {
        self.read_all::<4, N>(grids)
    }

    pub fn apply_all_linear<const N: usize>(&self, grids: [&Grid; N]) -> [Grid; N] {
        self.read_all::<2, N>(grids)
    }

    fn read_all<const TAPS: usize, const N: usize>(&self, grids: [&Grid; N]) -> [Grid; N] {
        let mut all = grids.chunks(GROUP).flat_map(|group| self.read::<TAPS>(group));
        grids.map(|_| all.next().expect("one result for each grid"))
    }

    fn read<const TAPS: usize>(&self, grids: &[&Grid]) -> Vec<Grid> {
        assert!(grids.iter().all(|grid| grid.size == self.size));
        let (level, size, stride) = (self.level, self.size, grids[0].plane().stride);
        let mut outs: Vec<_> = grids.iter().map(|_| Grid::unset(level, size)).collect();
        let mut planes: Vec<_> = outs
            .iter_mut()
            .zip(grids)
            .map(|(out, grid)| (&mut out.data[..], &grid.data[..]))
            .collect();
        for y in 0..size.1 {
            dispatch!(level, simd => read_row::<_, TAPS>(simd, self, &mut planes, y, stride));
        }
        for out in &mut outs {
            (0..size.1).for_each(|y| out.repeat_ends(y));
        }
        outs
    }
}

#[simd]
fn plan_row<S: Simd>(simd: S, out: &mut [f32], reads: &mut Vec<Read>, back: &[Grid; 2], y: usize) {
    let (width, height) = back[0].size;
    let (across, down) = (back[0].row(y), back[1].row(y));
    let lanes = f32x16::from_fn(simd, |lane| lane as f32);
    for (run, out) in out.chunks_exact_mut(2 * RUN).enumerate() {
        let to = run * RUN;
        let columns = lanes + to as f32;
        let dx = f32x16::from_slice(simd, &across[to..][..RUN]);
        let dx = dx.max_precise(-columns).min(-columns + (width - 1) as f32);
        let dy = f32x16::from_slice(simd, &down[to..][..RUN]);
        let dy = dy.max_precise(-(y as f32)).min((height - 1 - y) as f32);
        let (part_x, part_y) = (dx - dx.floor(), dy - dy.floor());
        part_x.store_slice(&mut out[..RUN]);
        part_y.store_slice(&mut out[RUN..]);
        let whole = (part_x + part_y).simd_eq(0.0).all_true();
        let (dx, dy): (i32x16<S>, i32x16<S>) = (dx.floor().to_int(), dy.floor().to_int());
        let mut left = WHOLE_RUN >> (to + RUN).saturating_sub(width);
        while left != 0 {
            let lane = left.trailing_zeros() as usize;
            let cells = (dx.simd_eq(dx[lane]) & dy.simd_eq(dy[lane])).to_bitmask() as u16;
            let column = ((LANES + to) as u32).wrapping_add_signed(dx[lane]);
            let row = (y as u32).wrapping_add_signed(dy[lane]);
            // The first read of a run fills it, and the later ones replace their own cells.
            let written = if lane == 0 { WHOLE_RUN } else { cells };
            reads.push(Read { to: to as u32, column, row, cells: written, whole });
            left &= !cells;
        }
    }
}

/// `planes` pairs the whole of each output with the whole of its input.
#[simd]
fn read_row<S: Simd, const TAPS: usize>(
    simd: S,
    warp: &Warp,
    planes: &mut [(&mut [f32], &[f32])],
    y: usize,
    stride: usize,
) {
    let fractions = &warp.fractions[2 * y * warp.size.0.next_multiple_of(RUN)..];
    let before = TAPS / 2 - 1;
    for read in &warp.reads[warp.rows[y]..warp.rows[y + 1]] {
        let (column, row) = (read.column as usize, read.row as usize);
        let to = LANES + y * stride + read.to as usize;
        if read.whole {
            for (out, from) in planes.iter_mut() {
                let value = f32x16::from_slice(simd, &from[row * stride + column..][..RUN]);
                write(simd, value, &mut out[to..][..RUN], read.cells);
            }
            continue;
        }
        let parts = &fractions[2 * read.to as usize..][..2 * RUN];
        let across = weights::<S, TAPS>(f32x16::from_slice(simd, &parts[..RUN]));
        let down = weights::<S, TAPS>(f32x16::from_slice(simd, &parts[RUN..]));
        let mut starts = [0; TAPS];
        for (tap, start) in starts.iter_mut().enumerate() {
            let row = (row + tap).saturating_sub(before).min(warp.size.1 - 1);
            *start = row * stride + column - before;
        }
        for (out, from) in planes.iter_mut() {
            let mut sum = f32x16::splat(simd, 0.0);
            for (&start, &down) in starts.iter().zip(&down) {
                let cells = &from[start..start + RUN + TAPS - 1];
                let mut along = f32x16::from_slice(simd, &cells[..RUN]) * across[0];
                for tap in 1..TAPS {
                    along =
                        f32x16::from_slice(simd, &cells[tap..][..RUN]).mul_add(across[tap], along);
                }
                sum = along.mul_add(down, sum);
            }
            write(simd, sum, &mut out[to..][..RUN], read.cells);
        }
    }
}

#[inline(always)]
fn weights<S: Simd, const TAPS: usize>(part: f32x16<S>) -> [f32x16<S>; TAPS] {
    let mut weights = [part; TAPS];
    if TAPS == 2 {
        weights[0] = -part + 1.0;
    } else {
        weights.copy_from_slice(&catmull_rom(part));
    }
    weights
}

#[inline(always)]
fn write<S: Simd>(simd: S, value: f32x16<S>, out: &mut [f32], cells: u16) {
    if cells == WHOLE_RUN {
        value.store_slice(out);
    } else {
        let mask = mask32x16::from_bitmask(simd, cells.into());
        mask.select(value, f32x16::from_slice(simd, out)).store_slice(out);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::simd::available;
    use crate::testing::{grid, random, seeded};

    fn plain(from: &Grid, place: [f32; 2], curve: fn(f32) -> f32) -> f32 {
        let last = [from.size.0 as f32 - 1.0, from.size.1 as f32 - 1.0];
        let [across, down] = [0, 1].map(|axis| {
            let place = place[axis].clamp(0.0, last[axis]);
            [-1.0, 0.0, 1.0, 2.0].map(|tap| {
                let at = place.floor() + tap;
                (at.clamp(0.0, last[axis]) as usize, curve((at - place).abs()))
            })
        });
        down.iter().flat_map(|&(y, b)| across.map(|(x, a)| a * b * from.row(y)[x])).sum()
    }

    fn tent(x: f32) -> f32 {
        (1.0 - x).max(0.0)
    }

    fn cubic(x: f32) -> f32 {
        if x < 1.0 { (1.5 * x - 2.5) * x * x + 1.0 } else { ((2.5 - 0.5 * x) * x - 4.0) * x + 2.0 }
    }

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn warping_equals_the_plain_sums(
            size in (1..40usize, 1..12usize),
            shift in [-4.0..4.0f32, -4.0..4.0f32],
            roughness in prop::sample::select(vec![0.0, 0.3, 5.0, 200.0]),
            (whole, seed) in any::<(bool, u64)>(),
        ) {
            for (name, level) in available() {
                let mut random = random(seed);
                let back = shift.map(|shift| grid(level, size, |_, _| {
                    let offset = shift + roughness * (random() as f32 - 0.5);
                    if whole { offset.round() } else { offset }
                }));
                let grids = [(); GROUP + 1].map(|()| grid(level, size, |_, _| random() as f32));
                let (warp, all) = (Warp::new(&back), grids.each_ref());
                let sharp = warp.apply_all(all).into_iter().chain([warp.apply(all[0])]);
                let soft = warp.apply_all_linear(all).into_iter().chain([warp.apply_linear(all[0])]);
                for ((sharp, soft), from) in sharp.zip(soft).zip(all.iter().cycle()) {
                    for (x, y) in (0..size.0).flat_map(|x| (0..size.1).map(move |y| (x, y))) {
                        let place = [x as f32 + back[0].row(y)[x], y as f32 + back[1].row(y)[x]];
                        prop_assert!((sharp.row(y)[x] - plain(from, place, cubic)).abs() < 1e-4, "{}", name);
                        prop_assert!((soft.row(y)[x] - plain(from, place, tent)).abs() < 1e-4, "{}", name);
                    }
                }
            }
        }
    }

    #[test]
    fn cells_that_do_not_move_are_exact_beside_those_that_do() {
        for (name, level) in available() {
            let (size, mut random) = ((37, 9), random(1));
            let from = grid(level, size, |_, _| random() as f32);
            let moves = |x: usize| x > 10 && x.is_multiple_of(3);
            let back =
                [0.4, f32::NAN].map(|by| grid(level, size, |x, _| if moves(x) { by } else { 0.0 }));
            let warp = Warp::new(&back);
            for out in [warp.apply(&from), warp.apply_linear(&from)] {
                for (x, y) in (0..size.0).flat_map(|x| (1..size.1).map(move |y| (x, y))) {
                    assert_eq!(out.row(y)[x] == from.row(y)[x], !moves(x), "{name}: {x}, {y}");
                }
            }
        }
    }
}
