//! Feeding a formula. The compiler ends each loop with up to four vectors' worth of single cells,
//! so several rows are taken as one long run, padding and all.

use fearless_simd::Level;

use super::{Grid, MARGIN, Resampler, Scratch, View};
use crate::simd::LANES;

/// Fills a run of cells from a run of each view.
type Kernel<'a> = &'a dyn Fn(Level, &mut [f32], &[&[f32]]);

/// The most views that a formula has.
pub(super) const MOST: usize = 24;

impl Grid {
    pub(super) fn from_runs(views: &[View], kernel: Kernel) -> Self {
        let (level, size) = match views[0] {
            View::Shifted(grid, ..) => (grid.level, grid.size),
            View::Stretched(grid, size, _) => (grid.level, size),
        };
        let mut out = Self::unset(level, size);
        let (stride, height) = (out.plane().stride, size.1);
        let (mut reach, mut stretched) = (0, Vec::new());
        for &view in views {
            match view {
                View::Shifted(grid, dx, dy) => {
                    debug_assert!(grid.size == size && dx.unsigned_abs() <= MARGIN);
                    reach = dy.unsigned_abs().max(reach);
                }
                View::Stretched(grid, to, curve) => {
                    debug_assert!(to == size);
                    stretched.push((grid, Resampler::new(grid.size, size, curve)));
                }
            }
        }
        // Enlarged rows have to stay in cache until they are read.
        let most_rows = if stretched.is_empty() { 16 } else { 4 };
        let mut bands: Vec<_> = stretched
            .iter()
            .map(|(grid, by)| (by.band(grid, 0..height), Scratch::new(most_rows * stride)))
            .collect();

        let mut top = 0;
        while top < height {
            // A row whose neighbour would be past the border goes alone.
            let inside = if top < reach { 0 } else { height.saturating_sub(top + reach) };
            let rows = top..top + inside.clamp(1, most_rows);
            for (band, strip) in &mut bands {
                for (y, row) in rows.clone().zip(strip.chunks_exact_mut(stride)) {
                    band.write_row(y, &mut row[..stride - LANES]);
                }
            }
            let (mut runs, mut strips) = ([&[][..]; MOST], bands.iter());
            for (run, &view) in runs.iter_mut().zip(views) {
                *run = match view {
                    View::Shifted(grid, dx, dy) => {
                        let y = top.saturating_add_signed(dy).min(height - 1);
                        &grid.data[(LANES + y * stride).wrapping_add_signed(dx)..]
                    }
                    View::Stretched(..) => &strips.next().expect("a strip for each").1,
                };
            }
            let cells = &mut out.data[LANES + top * stride..rows.end * stride];
            kernel(level, cells, &runs[..views.len()]);
            top = rows.end;
            rows.for_each(|y| out.repeat_ends(y));
        }
        out
    }
}
