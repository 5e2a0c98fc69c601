//! The four quadrants, judged by maximum minus minimum.

use fearless_simd::Simd;
use fearless_simd_macros::simd;

use super::Word;
use super::classic::{choose_quadrants, quadrant_windows};
use crate::filter::Tile;
use crate::image::Depth;

pub(super) fn filter<S: Simd, T: Depth, K: Word>(
    simd: S,
    radius: (usize, usize),
    tile: &Tile<T>,
    out: &mut Tile<T>,
) {
    let mut spare = vec![T::default(); tile.rows() * tile.stride];
    let mut extremes = Vec::new();
    for plane in &tile.planes[tile.guides.clone()] {
        let least = extreme(simd, plane, &mut spare, radius, tile.stride, T::min);
        let most = extreme(simd, plane, &mut spare, radius, tile.stride, T::max);
        extremes.push((least, most));
    }
    let mut windows = quadrant_windows(radius, tile).means_only();
    choose_quadrants::<S, T, K>(simd, radius, out, |y, row| {
        windows.next(simd, row);
        row.spread.fill(K::default());
        let at = y * tile.stride;
        for (least, most) in &extremes {
            add_range(simd, &mut row.spread, &least[at..], &most[at..]);
        }
    });
}

/// The extreme of the quadrant whose top left corner is at each position. Each pass over the plane
/// doubles the stretch that an entry covers.
fn extreme<S: Simd, T: Depth>(
    simd: S,
    plane: &[T],
    spare: &mut Vec<T>,
    (rx, ry): (usize, usize),
    stride: usize,
    pick: impl Fn(T, T) -> T + Copy,
) -> Vec<T> {
    let mut found = plane[..spare.len()].to_vec();
    for (side, unit) in [(rx + 1, 1), (ry + 1, stride)] {
        let mut covered = 1;
        while covered < side {
            let step = covered.min(side - covered);
            pick_each(simd, spare, &found, &found[step * unit..], pick);
            std::mem::swap(&mut found, spare);
            covered += step;
        }
    }
    found
}

#[simd]
fn pick_each<S: Simd, T: Depth, F: Fn(T, T) -> T>(_: S, out: &mut [T], a: &[T], b: &[T], pick: F) {
    for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
        *out = pick(a, b);
    }
}

#[simd]
fn add_range<S: Simd, T: Depth, K: Word>(_: S, spreads: &mut [K], least: &[T], most: &[T]) {
    for ((spread, &least), &most) in spreads.iter_mut().zip(least).zip(most) {
        *spread = spread.plus(most.into().wrapping_sub(least.into()).into());
    }
}
