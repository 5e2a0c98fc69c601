//! What each cell takes from the few around it.

use super::{Grid, cells, max, min, unit};

/// The length of the gradient, from the cells to the west, east, north and south.
#[inline(always)]
pub(crate) fn slope_of([w, e, n, s]: [f32; 4]) -> f32 {
    0.5 * ((e - w) * (e - w) + (s - n) * (s - n)).sqrt()
}

/// [`Grid::soften`] for one cell and its [neighbours](Grid::neighbours).
#[inline(always)]
pub(crate) fn soft_of([a, b, c, d, e, f, g, h, i]: [f32; 9]) -> f32 {
    (a + c + g + i + 2.0 * (b + d + f + h) + 4.0 * e) / 16.0
}

impl Grid {
    /// The least blur there is: 1, 2, 1 each way.
    pub fn soften(&self) -> Self {
        let [a, b, c, d, e, f, g, h, i] = self.neighbours();
        cells!([a, b, c, d, e, f, g, h, i] => soft_of([a, b, c, d, e, f, g, h, i]))
    }

    /// The least of each cell and its eight neighbours.
    pub fn least(&self) -> Self {
        let [a, b, c, d, e, f, g, h, i] = self.neighbours();
        cells!([a, b, c, d, e, f, g, h, i] => min(min(min(min(a, b), min(c, d)), min(min(e, f), min(g, h))), i))
    }

    /// The greatest of each cell and its eight neighbours.
    pub fn greatest(&self) -> Self {
        let [a, b, c, d, e, f, g, h, i] = self.neighbours();
        cells!([a, b, c, d, e, f, g, h, i] => max(max(max(max(a, b), max(c, d)), max(max(e, f), max(g, h))), i))
    }

    /// The change per cell, across and down.
    pub fn gradient(&self) -> [Self; 2] {
        cells!([w = self.at(-1, 0), e = self.at(1, 0), n = self.at(0, -1), s = self.at(0, 1)] => [0.5 * (e - w), 0.5 * (s - n)])
    }

    /// The length of the gradient.
    pub fn slope(&self) -> Self {
        cells!([w = self.at(-1, 0), e = self.at(1, 0), n = self.at(0, -1), s = self.at(0, 1)] => slope_of([w, e, n, s]))
    }

    /// Reads each cell from up to two cells away, by the given offsets across and down.
    pub fn warp(&self, [across, down]: &[Self; 2]) -> Self {
        let slide = |grid: &Self, by: &Self, (x, y): (isize, isize)| {
            let [a, b, c, d, e] = [-2, -1, 0, 1, 2].map(|step| grid.at(step * x, step * y));
            cells!([a, b, c, d, e, by] => {
                let before = (b - c) * unit(-by) + (a - b) * unit(-by - 1.0);
                c + before + (d - c) * unit(by) + (e - d) * unit(by - 1.0)
            })
        };
        slide(&slide(self, across, (1, 0)), down, (0, 1))
    }
}
