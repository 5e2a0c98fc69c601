//! The calmest of all discs that contain the pixel.

use fearless_simd::Simd;

use super::sums::{Slab, Windows};
use super::{Candidates, Word};
use crate::filter::Tile;
use crate::image::Depth;

pub(super) fn filter<S: Simd, T: Depth, K: Word>(
    simd: S,
    r: usize,
    tile: &Tile<T>,
    out: &mut Tile<T>,
) {
    let (width, height) = tile.size;
    let (side, positions) = (2 * r + 1, width + 2 * r);
    let mut windows = Windows::new(tile, disc(r), (0, 0), positions);
    let mut row = Candidates::<K, T::Packed>::new(positions);
    let mut spare = row.clone();
    // The best so far for each output row that is under way.
    let mut best = vec![Candidates::new(width); side];
    for y in 0..height + 2 * r {
        windows.next(simd, &mut row);
        // This row of centres serves the outputs above and below it, the nearest most widely.
        let mut covered = 1;
        for distance in (0..=r).rev() {
            let half = half_chord(r, distance);
            let chord = 2 * half + 1;
            row.widen(simd, &mut spare, positions + 1 - chord, covered, chord);
            covered = chord;
            let below = (distance > 0).then_some(r + distance);
            for line in std::iter::once(r - distance).chain(below) {
                let Some(output) = y.checked_sub(line).filter(|&output| output < height) else {
                    continue;
                };
                match line {
                    0 => best[output % side].copy(width, row.at(r - half)),
                    _ => best[output % side].challenge(simd, width, row.at(r - half)),
                }
            }
        }
        if let Some(output) = y.checked_sub(2 * r) {
            best[output % side].write(simd, out, output);
        }
    }
}

/// How far the disc reaches along a line at `distance` from its centre.
fn half_chord(r: usize, distance: usize) -> usize {
    (r * r + r - distance * distance).isqrt()
}

fn disc(r: usize) -> Vec<Slab> {
    let columns: Vec<usize> = (0..=r).collect();
    let groups = columns.chunk_by(|&a, &b| half_chord(r, a) == half_chord(r, b));
    let slab = |group: &[usize]| {
        let (near, far) = (group[0], group[group.len() - 1]);
        let half = half_chord(r, near);
        Slab {
            rows: r - half..r + half + 1,
            runs: match near {
                0 => std::iter::once(r - far..r + far + 1).collect(),
                _ => vec![r - far..r - near + 1, r + near..r + far + 1],
            },
        }
    };
    groups.map(slab).collect()
}
