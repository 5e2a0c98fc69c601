//! `classic` for 8-bit samples, one guide and small quadrants, which is its usual case. Sums then
//! fit 16 bits and means stay bytes, so a vector holds two to four times as many.

use std::any::Any;
use std::hint::select_unpredictable as select;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::filter::Tile;
use crate::image::Depth;
use crate::simd::{Aligned, BYTE_LANES};

/// A quadrant's sum then fits 15 bits, and its spread 30.
const LARGEST_RADIUS: usize = 10;

/// Both tiles as bytes, if this is a case for [`filter`].
pub(super) fn accept<'a, T: Depth>(
    (rx, ry): (usize, usize),
    tile: &'a Tile<T>,
    out: &'a mut Tile<T>,
) -> Option<(&'a Tile<u8>, &'a mut Tile<u8>)> {
    let tiles = (tile as &dyn Any).downcast_ref().zip((out as &mut dyn Any).downcast_mut());
    tiles.filter(|_| rx.max(ry) <= LARGEST_RADIUS && tile.guides.len() == 1)
}

/// One row of quadrants.
#[derive(Clone)]
struct Quadrants {
    /// Each spread times four, which leaves room for a quadrant's number.
    ranks: Aligned<u32>,
    means: Vec<Aligned<u8>>,
}

pub(super) fn filter<S: Simd>(
    simd: S,
    (rx, ry): (usize, usize),
    tile: &Tile<u8>,
    out: &mut Tile<u8>,
) {
    let (guide, area) = (tile.guides.start, ((rx + 1) * (ry + 1)) as u32);
    let positions = (tile.size.0 + rx).next_multiple_of(BYTE_LANES);
    let room = positions + BYTE_LANES;
    let mut columns = vec![Aligned::<u16>::new(room); tile.colours.max(guide + 1)];
    let mut square_columns = Aligned::<u32>::new(room);
    let (mut sums, mut numbers) = (Aligned::new(positions), Aligned::new(positions));
    let blank = Aligned::new(room);
    let row = Quadrants { ranks: Aligned::new(room), means: vec![blank.clone(); columns.len()] };
    let mut recent = vec![row; ry + 1];
    let width = (tile.size.0 + 2 * rx).next_multiple_of(S::u8s::LEN);
    for y in 0..tile.rows() {
        let quadrants = &mut recent[y % (ry + 1)];
        for (plane, columns) in columns.iter_mut().enumerate() {
            let row = |y: usize| &tile.planes[plane][y * tile.stride..][..width];
            let rows = [row(y), y.checked_sub(ry + 1).map_or(&blank[..], row)];
            slide(simd, columns, rows);
            if plane == guide {
                slide_squares(simd, &mut square_columns, rows);
            }
            if y < ry {
                continue;
            }
            means(simd, &mut quadrants.means[plane], &mut sums, columns, rx, Divisor::new(area));
            if plane == guide {
                ranks(simd, &mut quadrants.ranks, &sums, &square_columns, rx, area);
            }
        }
        let Some(top) = y.checked_sub(2 * ry) else { continue };
        let [upper, lower] = [y - ry, y].map(|y| &recent[y % (ry + 1)]);
        choose(simd, &mut numbers, corners(&upper.ranks, &lower.ranks, rx));
        for plane in 0..out.colours {
            let means = corners(&upper.means[plane], &lower.means[plane], rx);
            pick(simd, out.row_mut(plane, top), &numbers, means);
        }
    }
}

/// Each pixel's four quadrants, in the order of their numbers. In a tie the first wins.
fn corners<'a, W>(upper: &'a [W], lower: &'a [W], rx: usize) -> [&'a [W]; 4] {
    [upper, &upper[rx..], lower, &lower[rx..]]
}

/// The samples that enter and that leave, a vector of each at a time.
#[inline(always)]
fn vectors<S: Simd>([entering, leaving]: [&[u8]; 2]) -> impl Iterator<Item = (&[u8], &[u8])> {
    entering.chunks_exact(S::u8s::LEN).zip(leaving.chunks_exact(S::u8s::LEN))
}

#[simd]
fn slide<S: Simd>(simd: S, columns: &mut [u16], rows: [&[u8]; 2]) {
    for (columns, (new, old)) in columns.chunks_exact_mut(S::u8s::LEN).zip(vectors::<S>(rows)) {
        let new = S::u8s::from_slice(simd, new).widen();
        let old = S::u8s::from_slice(simd, old).widen();
        add_to(simd, columns, (new.0 - old.0, new.1 - old.1));
    }
}

#[simd]
fn slide_squares<S: Simd>(simd: S, columns: &mut [u32], rows: [&[u8]; 2]) {
    for (columns, (new, old)) in columns.chunks_exact_mut(S::u8s::LEN).zip(vectors::<S>(rows)) {
        let new = S::u8s::from_slice(simd, new).widen();
        let old = S::u8s::from_slice(simd, old).widen();
        let (left, right) = columns.split_at_mut(S::u16s::LEN);
        for (columns, new, old) in [(left, new.0, old.0), (right, new.1, old.1)] {
            let (new, old) = ((new * new).widen(), (old * old).widen());
            add_to(simd, columns, (new.0 - old.0, new.1 - old.1));
        }
    }
}

#[inline(always)]
fn add_to<S: Simd, V: SimdInt<S>>(simd: S, sums: &mut [V::Element], (first, second): (V, V)) {
    let (left, right) = sums.split_at_mut(V::LEN);
    (V::from_slice(simd, left) + first).store_slice(left);
    (V::from_slice(simd, right) + second).store_slice(right);
}

/// Adds to each of the first `N` vectors of columns the `reach` columns that follow it.
#[inline(always)]
fn add_across<S: Simd, V: SimdInt<S>, const N: usize>(
    simd: S,
    columns: &[V::Element],
    reach: usize,
) -> [V; N] {
    let mut sums = [V::splat(simd, V::Element::default()); N];
    for run in columns[..N * V::LEN + reach].windows(N * V::LEN) {
        for (sum, values) in sums.iter_mut().zip(run.chunks_exact(V::LEN)) {
            *sum += V::from_slice(simd, values);
        }
    }
    sums
}

/// Divides 15-bit sums exactly by a multiplication, to the nearest and halves up.
#[derive(Clone, Copy)]
struct Divisor {
    half: u16,
    factor: u32,
    shift: u32,
}

impl Divisor {
    fn new(area: u32) -> Self {
        let shift = 16 + (area - 1).ilog2();
        Self { half: (area / 2) as u16, factor: (1u32 << shift).div_ceil(area), shift }
    }

    /// Even and odd lanes take turns in 32 bits, which needs no shuffle.
    #[inline(always)]
    fn means<S: Simd>(self, sums: S::u16s) -> S::u16s {
        let pairs: S::u32s = (sums + self.half).bitcast();
        let even = ((pairs & 0xffff) * self.factor) >> self.shift;
        let odd = ((pairs >> 16) * self.factor) >> self.shift;
        (even | odd << 16).bitcast()
    }
}

#[simd]
fn means<S: Simd>(
    simd: S,
    out: &mut [u8],
    sums: &mut [u16],
    columns: &[u16],
    reach: usize,
    area: Divisor,
) {
    let lanes = S::u8s::LEN;
    let runs = out.chunks_exact_mut(lanes).zip(sums.chunks_exact_mut(lanes));
    for (index, (out, sums)) in runs.enumerate() {
        let [left, right] = add_across::<S, S::u16s, 2>(simd, &columns[index * lanes..], reach);
        left.store_slice(&mut sums[..lanes / 2]);
        right.store_slice(&mut sums[lanes / 2..]);
        area.means::<S>(left).relaxed_narrow(area.means::<S>(right)).store_slice(out);
    }
}

#[simd]
fn ranks<S: Simd>(
    simd: S,
    out: &mut [u32],
    sums: &[u16],
    square_columns: &[u32],
    reach: usize,
    area: u32,
) {
    let (lanes, quarter) = (S::u8s::LEN, S::u32s::LEN);
    let runs = out.chunks_exact_mut(lanes).zip(sums.chunks_exact(lanes));
    for (index, (out, sums)) in runs.enumerate() {
        let squares = add_across::<S, S::u32s, 4>(simd, &square_columns[index * lanes..], reach);
        let (a, b) = S::u16s::from_slice(simd, &sums[..lanes / 2]).widen();
        let (c, d) = S::u16s::from_slice(simd, &sums[lanes / 2..]).widen();
        for ((out, squares), sum) in out.chunks_exact_mut(quarter).zip(squares).zip([a, b, c, d]) {
            ((squares * area - sum * sum) << 2).store_slice(out);
        }
    }
}

/// Finds the number of each pixel's calmest quadrant.
#[simd]
fn choose<S: Simd>(simd: S, out: &mut [u8], [a, b, c, d]: [&[u32]; 4]) {
    let (lanes, quarter) = (S::u8s::LEN, S::u32s::LEN);
    let upper = a.chunks_exact(lanes).zip(b.chunks_exact(lanes));
    let lower = c.chunks_exact(lanes).zip(d.chunks_exact(lanes));
    for (out, ((a, b), (c, d))) in out.chunks_exact_mut(lanes).zip(upper.zip(lower)) {
        let mut best = [S::u32s::splat(simd, u32::MAX); 4];
        for (part, best) in best.iter_mut().enumerate() {
            for (number, ranks) in (0..4u32).zip([a, b, c, d]) {
                let ranks = S::u32s::from_slice(simd, &ranks[part * quarter..][..quarter]);
                *best = best.min(ranks | number);
            }
            *best &= S::u32s::splat(simd, 3);
        }
        let [a, b, c, d] = best;
        a.relaxed_narrow(b).relaxed_narrow(c.relaxed_narrow(d)).store_slice(out);
    }
}

#[simd]
fn pick<S: Simd>(_: S, out: &mut [u8], numbers: &[u8], [a, b, c, d]: [&[u8]; 4]) {
    let means = a.iter().zip(b).zip(c.iter().zip(d));
    for ((out, &number), ((&a, &b), (&c, &d))) in out.iter_mut().zip(numbers).zip(means) {
        let is_left = number & 1 == 0;
        let [upper, lower] = [select(is_left, a, b), select(is_left, c, d)];
        *out = select(number & 2 == 0, upper, lower);
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    fn means_of<S: Simd>(simd: S, sum: u32, area: u32) -> [u32; 2] {
        let means = Divisor::new(area).means::<S>(S::u16s::splat(simd, sum as u16));
        [means[0].into(), means[1].into()]
    }

    #[test]
    fn every_sum_of_every_quadrant_has_its_exact_mean() {
        for area in 4..=(LARGEST_RADIUS as u32 + 1).pow(2) {
            for sum in 0..=255 * area {
                let found = dispatch!(Level::new(), simd => means_of(simd, sum, area));
                assert_eq!(found, [(2 * sum + area) / (2 * area); 2], "{sum} / {area}");
            }
        }
    }
}
