//! A tile as floats.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::filter::Tile;
use crate::grid::Scratch;
use crate::image::{Depth, Layout, colour, rows};
use crate::simd::LANES;

/// Where a tile lies in its picture.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub origin: (usize, usize),
    /// Without the margin.
    pub size: (usize, usize),
    pub margin: usize,
}

impl Place {
    /// The width, rounded up to whole vectors.
    pub fn span(&self) -> usize {
        self.size.0.next_multiple_of(LANES)
    }

    /// The number of rows, with the margin.
    pub fn rows(&self) -> usize {
        self.size.1 + 2 * self.margin
    }
}

pub(super) struct Surroundings {
    /// Red, green, blue, and room for the sum of their squares.
    pub planes: [Scratch; 4],
    pub stride: usize,
    pub place: Place,
}

impl Surroundings {
    pub fn black(place: Place) -> Self {
        let mut around = Self::unset(place);
        around.planes[..3].iter_mut().for_each(|plane| plane.fill(0.0));
        around
    }

    /// Holds whatever its memory held.
    fn unset(place: Place) -> Self {
        let stride = Tile::<u8>::stride_for(place.size.0, place.margin);
        let planes = [(); 4].map(|()| Scratch::new(place.rows() * stride + 2 * LANES));
        Self { planes, stride, place }
    }

    pub fn of_tile<S: Simd, T: Depth>(simd: S, layout: &Layout, tile: &Tile<T>) -> Self {
        let place = Place { origin: tile.origin, size: tile.size, margin: tile.margin.0 };
        let mut around = Self::unset(place);
        let samples = [0, 1, 2].map(|plane| &tile.planes[plane % tile.colours][..]);
        for (plane, factors) in around.planes.iter_mut().zip(colour::to_rgb(layout)) {
            rows::mix_samples(simd, plane, samples, factors);
        }
        around
    }

    pub fn add_squares<S: Simd>(&mut self, simd: S) {
        let [red, green, blue, squares] = &mut self.planes;
        add_squares(simd, squares, red, green, blue);
    }
}

#[simd]
fn add_squares<S: Simd>(_: S, out: &mut [f32], red: &[f32], green: &[f32], blue: &[f32]) {
    for (((out, r), g), b) in out.iter_mut().zip(red).zip(green).zip(blue) {
        *out = r * r + g * g + b * b;
    }
}
