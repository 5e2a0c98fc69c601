//! Four quadrants, each of which grows until growing would raise its variance.

use fearless_simd::Simd;
use fearless_simd_macros::simd;

use super::candidates::replacer;
use super::sums::{Slab, Windows};
use super::{Candidates, Word};
use crate::filter::Tile;
use crate::image::Depth;
use crate::simd::Aligned;

/// Windows of different sizes compare by variance, a float. Its bits order as it does, and its
/// unused sign marks a quadrant that has stopped growing.
const STOPPED: u64 = 1 << 63;

pub(super) fn filter<S: Simd, T: Depth, K: Word>(
    simd: S,
    r: usize,
    tile: &Tile<T>,
    out: &mut Tile<T>,
) {
    let ((width, height), span) = (tile.size, tile.span());
    let mut unborn = Candidates::<u64, T::Packed>::new(width);
    unborn.spread.fill(f64::INFINITY.to_bits());
    let mut quadrants = vec![[(); 4].map(|()| unborn.clone()); height];
    let mut row = Candidates::<K, T::Packed>::new(width + r);
    let mut variances = Aligned::new(row.spread.len());
    for size in 1..=r {
        let (square, corner) = (Slab::rectangle(size + 1, size + 1), (r - size, r - size));
        let mut windows = Windows::new(tile, square, corner, width + size);
        let mut growing = false;
        for y in 0..height + size {
            windows.next(simd, &mut row);
            to_variances(simd, &mut variances, &row.spread, (size + 1).pow(2));
            let upper = (y < height).then_some((y, 0));
            let lower = y.checked_sub(size).map(|y| (y, 2));
            for (y, pair) in upper.into_iter().chain(lower) {
                for (quadrant, x) in quadrants[y][pair..].iter_mut().zip([0, size]) {
                    let (variance, mean) = (&mut quadrant.spread[..span], &mut quadrant.mean);
                    growing |= grow(simd, variance, mean, &variances[x..], &row.mean[x..]);
                }
            }
        }
        if !growing {
            break;
        }
    }
    for (y, four) in quadrants.iter_mut().enumerate() {
        for quadrant in four.iter_mut() {
            clear_marks(simd, &mut quadrant.spread[..span]);
        }
        let [best, others @ ..] = four;
        for other in others {
            best.challenge(simd, width, other.at(0));
        }
        best.write(simd, out, y);
    }
}

#[simd]
fn to_variances<S: Simd, K: Word>(_: S, out: &mut [u64], spreads: &[K], area: usize) {
    // A true division, so that equal variances of unequal windows come out equal.
    let scale = (area as f64).powi(2);
    for (out, spread) in out.iter_mut().zip(spreads) {
        *out = (spread.to_f64() / scale).to_bits();
    }
}

/// Grows the quadrants that may, and says whether any did.
#[simd]
fn grow<S: Simd, P: Word>(
    _: S,
    variances: &mut [u64],
    means: &mut [P],
    larger_variances: &[u64],
    larger_means: &[P],
) -> bool {
    use std::hint::select_unpredictable as select;
    let (mut marks, replace) = (STOPPED, replacer());
    let larger = larger_variances.iter().zip(larger_means);
    for ((variance, mean), (&next, &next_mean)) in variances.iter_mut().zip(means).zip(larger) {
        let grows = next as i64 <= *variance as i64;
        replace(mean, grows, next_mean);
        *variance = select(grows, next, *variance | STOPPED);
        marks &= *variance;
    }
    marks == 0
}

#[simd]
fn clear_marks<S: Simd>(_: S, variances: &mut [u64]) {
    for variance in variances {
        *variance &= !STOPPED;
    }
}
