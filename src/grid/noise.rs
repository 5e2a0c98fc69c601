//! Smooth noise that never repeats, and is the same pattern at every size of frame.

use std::ops::Range;

use fearless_simd::Level;

use super::axis::{Axis, Curve};
use super::resample::{Band, Resampler};
use super::{Grid, Size};

/// The look of a noise. Lengths are pixels of the frame.
#[derive(Clone, Copy)]
pub(crate) struct Recipe {
    /// The width of the largest features.
    pub cell: f32,
    pub octaves: u32,
    /// Each octave's strength beside the one before.
    pub gain: f32,
}

/// A sum of enlarged random lattices, with a deviation of about 1.
pub(crate) struct Noise {
    level: Level,
    size: Size,
    octaves: Vec<(Grid, Resampler)>,
}

/// A number in -1..1 for each key and place.
pub(crate) fn hash(key: u64, x: i64, y: i64) -> f32 {
    let mut bits =
        key.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ ((y as u64) << 32).wrapping_add(x as u64);
    for factor in [0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb] {
        bits = (bits ^ bits >> 29).wrapping_mul(factor);
    }
    (bits >> 32) as i32 as f32 / i32::MAX as f32
}

impl Noise {
    /// A noise over the whole `frame`, to be read at `size`.
    pub fn new(level: Level, frame: Size, size: Size, key: u64, recipe: Recipe) -> Self {
        let strength = |octave: u32| recipe.gain.powi(octave as i32);
        let total = (0..recipe.octaves).map(|octave| strength(octave).powi(2)).sum::<f32>().sqrt();
        let octave = |octave: u32| {
            // Not quite halving keeps the lattices from lining up.
            let cell = f64::from(recipe.cell) / 1.93f64.powi(octave as i32);
            // The spline leaves 0.277 of a lattice's deviation of 1/√3, and a cell below a pixel
            // would be averaged away.
            let (scale, cell) = (strength(octave) / total / 0.277, cell.max(0.7));
            let cells = |length: usize| (length as f64 / cell) as usize + 5;
            let lattice = (cells(frame.0), cells(frame.1));
            let axis = |cells, frame: usize, length: usize| {
                Axis::sample(
                    cells,
                    length,
                    (2.0, frame as f64 / length as f64 / cell),
                    Curve::Spline,
                )
                .into()
            };
            let grid = Grid::from_rows(level, lattice, |y, row| {
                for (x, value) in row.iter_mut().enumerate() {
                    *value = scale * hash(key << 8 | u64::from(octave), x as i64, y as i64);
                }
            });
            let across = axis(lattice.0, frame.0, size.0);
            (grid, Resampler { across, down: axis(lattice.1, frame.1, size.1) })
        };
        Self { level, size, octaves: (0..recipe.octaves).map(octave).collect() }
    }

    pub fn rows(&self, rows: Range<usize>) -> Grid {
        let octaves = self.octaves.iter();
        let mut bands: Vec<Band> = octaves.map(|(grid, by)| by.band(grid, rows.clone())).collect();
        Grid::from_rows(self.level, (self.size.0, rows.len()), |y, out| {
            out.fill(0.0);
            for band in &mut bands {
                out.iter_mut().zip(band.row(rows.start + y)).for_each(|(sum, part)| *sum += part);
            }
        })
    }

    pub fn whole(&self) -> Grid {
        self.rows(0..self.size.1)
    }
}
