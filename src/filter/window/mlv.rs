//! Mean of least variance: the calmest of all rectangles that contain the pixel.

use fearless_simd::Simd;

use super::sums::{Slab, Windows};
use super::{Candidates, Word};
use crate::filter::Tile;
use crate::image::Depth;

/// The calmest along each row is found by doubling. Down the columns, rows come in blocks as tall
/// as the window (van Herk, Gil and Werman): any stretch of that height is the end of one block
/// and the start of the next, so it costs three comparisons whatever the radius.
pub(super) fn filter<S: Simd, T: Depth, K: Word>(
    simd: S,
    (rx, ry): (usize, usize),
    tile: &Tile<T>,
    out: &mut Tile<T>,
) {
    let (width, height) = tile.size;
    let (across, down, positions) = (2 * rx + 1, 2 * ry + 1, width + 2 * rx);
    let mut windows = Windows::new(tile, Slab::rectangle(across, down), (0, 0), positions);
    let mut row = Candidates::<K, T::Packed>::new(positions);
    let (mut spare, mut start) = (row.clone(), row.clone());
    // Slots up to the current one hold this block's rows; later ones, the last block's ends.
    let mut block = vec![row.clone(); down];
    for y in 0..height + 2 * ry {
        windows.next(simd, &mut row);
        row.widen(simd, &mut spare, width, 1, across);
        let slot = y % down;
        match slot {
            0 => start.copy(width, row.at(0)),
            _ => start.challenge(simd, width, row.at(0)),
        }
        std::mem::swap(&mut block[slot], &mut row);
        if slot + 1 == down {
            start.write(simd, out, y - 2 * ry);
            for slot in (1..down - 1).rev() {
                let (earlier, later) = block.split_at_mut(slot + 1);
                earlier[slot].challenge(simd, width, later[0].at(0));
            }
        } else if y >= down {
            let end = &mut block[slot + 1];
            end.challenge(simd, width, start.at(0));
            end.write(simd, out, y - 2 * ry);
        }
    }
}
