//! Kuwahara's own filter: the calmest of four quadrants.

use fearless_simd::Simd;

use super::sums::{Slab, Windows};
use super::{Candidates, Word};
use crate::filter::Tile;
use crate::image::Depth;

pub(super) fn filter<S: Simd, T: Depth, K: Word>(
    simd: S,
    radius: (usize, usize),
    tile: &Tile<T>,
    out: &mut Tile<T>,
) {
    let mut windows = quadrant_windows(radius, tile);
    choose_quadrants::<S, T, K>(simd, radius, out, |_, row| windows.next(simd, row));
}

pub(super) fn quadrant_windows<T: Depth>(
    (rx, ry): (usize, usize),
    tile: &Tile<T>,
) -> Windows<'_, T> {
    Windows::new(tile, Slab::rectangle(rx + 1, ry + 1), (0, 0), tile.size.0 + rx)
}

/// Fills `out` from the rows of quadrants that `next_row` gives in order. One pixel's lower
/// quadrants are another's upper ones, so each row's left and right are compared only once.
pub(super) fn choose_quadrants<S: Simd, T: Depth, K: Word>(
    simd: S,
    (rx, ry): (usize, usize),
    out: &mut Tile<T>,
    mut next_row: impl FnMut(usize, &mut Candidates<K, T::Packed>),
) {
    let (width, height) = out.size;
    let mut quadrants = Candidates::new(width + rx);
    let mut lower = Candidates::new(width);
    let mut earlier = vec![lower.clone(); ry];
    for y in 0..height + ry {
        next_row(y, &mut quadrants);
        lower.choose(simd, width, quadrants.at(0), quadrants.at(rx));
        let upper = &mut earlier[y % ry];
        if y >= ry {
            upper.challenge(simd, width, lower.at(0));
            upper.write(simd, out, y - ry);
        }
        std::mem::swap(upper, &mut lower);
    }
}
