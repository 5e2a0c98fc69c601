//! From cells that hold several values side by side to a grid for each.

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;

use super::{Grid, Size};
use crate::simd::Aligned;

impl Grid {
    /// The first `N` values of each texel.
    pub fn from_texels<const N: usize, const M: usize>(
        level: Level,
        size: Size,
        texels: &[[f32; M]],
    ) -> [Self; N] {
        let mut grids = std::array::from_fn(|_| Self::unset(level, size));
        Self::deal(&mut grids, 0, texels);
        grids
    }

    /// As [`from_texels`](Self::from_texels), calling `fill` for each row.
    pub fn from_texel_rows<const N: usize, const M: usize>(
        level: Level,
        size: Size,
        mut fill: impl FnMut(usize, &mut [[f32; M]]),
    ) -> [Self; N] {
        let mut grids = std::array::from_fn(|_| Self::unset(level, size));
        let mut floats = Aligned::new(M * size.0);
        let row = floats.as_chunks_mut().0;
        for y in 0..size.1 {
            fill(y, row);
            Self::deal(&mut grids, y, row);
        }
        grids
    }

    fn deal<const N: usize, const M: usize>(
        grids: &mut [Self; N],
        top: usize,
        texels: &[[f32; M]],
    ) {
        let (level, width) = (grids[0].level, grids[0].size.0);
        for (y, texels) in (top..).zip(texels.chunks_exact(width)) {
            let rows = grids.each_mut().map(|grid| grid.row_mut(y));
            dispatch!(level, simd => deal_row(simd, rows, texels));
            grids.iter_mut().for_each(|grid| grid.repeat_ends(y));
        }
    }
}

#[simd]
fn deal_row<S: Simd, const N: usize, const M: usize>(
    _: S,
    rows: [&mut [f32]; N],
    texels: &[[f32; M]],
) {
    for (index, row) in rows.into_iter().enumerate() {
        for (out, texel) in row.iter_mut().zip(texels) {
            *out = texel[index];
        }
    }
}
