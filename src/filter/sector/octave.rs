//! A picture at half its size, and at half of that: making such octaves, and reading them back.

use std::f32::consts::PI;

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use super::WIDEST_TILE;
use super::surroundings::{Place, Surroundings};
use crate::filter::Tile;
use crate::image::{Depth, Picture, mirror};
use crate::simd::math::convolve;
use crate::simd::{Aligned, LANES};

/// How far Lanczos's kernel reaches when it halves a picture.
const HALVING_REACH: usize = 6;
/// The width and height of a tile. Both are even.
pub(super) const TILE: (usize, usize) = (WIDEST_TILE, 64);

/// Planes of floats. A row holds that row of each plane.
pub(super) struct Octave {
    size: (usize, usize),
    planes: usize,
    data: Vec<f32>,
}

/// The picture at one size.
pub(super) enum Source<'a, T> {
    Whole(&'a Picture<'a, T>),
    Halved(Octave),
}

impl<T: Depth> Source<'_, T> {
    pub fn size(&self) -> (usize, usize) {
        match self {
            Self::Whole(picture) => (picture.layout.width, picture.layout.height),
            Self::Halved(octave) => octave.size,
        }
    }

    pub fn surroundings(&self, level: Level, place: Place) -> Surroundings {
        match self {
            Self::Whole(picture) => {
                let mut tile = Tile { origin: place.origin, ..Tile::default() };
                tile.reshape(place.size, (place.margin, place.margin), picture.layout.colours());
                dispatch!(level, simd => {
                    tile.load(simd, picture);
                    Surroundings::of_tile(simd, &picture.layout, &tile)
                })
            }
            Self::Halved(octave) => {
                let (mut around, [columns, rows]) =
                    (Surroundings::black(place), mirrored(place, octave.size));
                for (plane, out) in around.planes[..3].iter_mut().enumerate() {
                    for (out, &y) in out.chunks_exact_mut(around.stride).zip(&rows) {
                        let row = octave.row(plane, y);
                        out.iter_mut().zip(&columns).for_each(|(out, &x)| *out = row[x]);
                    }
                }
                around
            }
        }
    }

    pub fn halve(&self, level: Level) -> Octave {
        let sinc = |x: f32| (PI * x).sin() / (PI * x);
        let lanczos = |tap: usize| {
            let x = 0.5 * (tap as f32 + 0.5 - HALVING_REACH as f32);
            sinc(x) * sinc(x / 3.0)
        };
        let total: f32 = (0..2 * HALVING_REACH).map(lanczos).sum();
        let weights: Vec<f32> = (0..2 * HALVING_REACH).map(|tap| lanczos(tap) / total).collect();
        let size = (self.size().0.div_ceil(2), self.size().1.div_ceil(2));
        Octave::from_tiles(size, 3, (TILE.0, TILE.1 / 2), 0, |half, put| {
            let [origin, size] = [half.origin, half.size].map(|(x, y)| (2 * x, 2 * y));
            let place = Place { origin, size, margin: HALVING_REACH };
            let around = self.surroundings(level, place);
            let mut columns = Aligned::new(place.span() + LANES);
            let mut row = Aligned::new(place.span());
            for (plane, y) in (0..3).flat_map(|plane| (0..half.size.1).map(move |y| (plane, y))) {
                let from = &around.planes[plane][(2 * y + 1) * around.stride..];
                dispatch!(level, simd => {
                    convolve(simd, &mut columns, from, around.stride, &weights);
                    convolve(simd, &mut row, &columns[1..], 1, &weights);
                });
                let row = &mut row[..size.0];
                (0..half.size.0).for_each(|x| row[x] = row[2 * x]);
                put(plane, y, row);
            }
        })
    }
}

/// The columns and the rows of a picture of `size` that a tile and its margin show.
fn mirrored(place: Place, size: (usize, usize)) -> [Vec<usize>; 2] {
    [(place.origin.0, place.size.0, size.0), (place.origin.1, place.size.1, size.1)].map(
        |(start, count, length)| {
            let all = (start as isize - place.margin as isize..).take(count + 2 * place.margin);
            all.map(|at| mirror(at, length)).collect()
        },
    )
}

impl Octave {
    /// `fill` gets a tile's place, and a function that takes a plane's number, a row's, and the row.
    pub fn from_tiles(
        size: (usize, usize),
        planes: usize,
        tile: (usize, usize),
        margin: usize,
        fill: impl Fn(Place, &mut dyn FnMut(usize, usize, &[f32])) + Sync,
    ) -> Self {
        let mut data = vec![0.0; size.0 * size.1 * planes];
        let bands = data.par_chunks_mut(tile.1 * planes * size.0).enumerate();
        bands.for_each(|(index, band)| {
            for left in (0..size.0).step_by(tile.0) {
                let own = (tile.0.min(size.0 - left), band.len() / (planes * size.0));
                let place = Place { origin: (left, index * tile.1), size: own, margin };
                fill(place, &mut |plane, y, row| {
                    band[(y * planes + plane) * size.0 + left..][..own.0]
                        .copy_from_slice(&row[..own.0]);
                });
            }
        });
        Self { size, planes, data }
    }

    fn row(&self, plane: usize, y: usize) -> &[f32] {
        &self.data[(y * self.planes + plane) * self.size.0..][..self.size.0]
    }
}

/// Reads an octave bilinearly, for a tile of the one below.
pub(super) struct Enlarger<'a> {
    octave: &'a Octave,
    /// Those of the larger octave. The columns are counted from twice `first`.
    columns: Vec<usize>,
    rows: Vec<usize>,
    /// The first column that is needed, and room for those from there on and one more at each end.
    first: usize,
    between: Vec<f32>,
    doubled: Vec<[f32; 2]>,
}

impl<'a> Enlarger<'a> {
    pub fn new(octave: &'a Octave, size: (usize, usize), place: Place) -> Self {
        let [mut columns, rows] = mirrored(place, size);
        let (least, most) = columns.iter().fold((usize::MAX, 0), |(a, b), &x| (a.min(x), b.max(x)));
        let (first, count) = (least / 2, most / 2 - least / 2 + 1);
        columns.iter_mut().for_each(|x| *x -= 2 * first);
        Self {
            octave,
            columns,
            rows,
            first,
            between: vec![0.0; count + 2],
            doubled: vec![[0.0; 2]; count],
        }
    }

    pub fn row<S: Simd>(&mut self, simd: S, plane: usize, y: usize, out: &mut [f32]) {
        let (y, last) = (self.rows[y], self.octave.size.1 - 1);
        let far = if y % 2 == 0 { (y / 2).saturating_sub(1) } else { (y / 2 + 1).min(last) };
        enlarge(simd, self, [y / 2, far].map(|y| self.octave.row(plane, y)));
        let (doubled, count) = (self.doubled.as_flattened(), self.columns.len());
        // Away from the border, nothing is mirrored.
        match self.columns[count - 1].checked_sub(self.columns[0]) == Some(count - 1) {
            true => out[..count].copy_from_slice(&doubled[self.columns[0]..][..count]),
            false => out.iter_mut().zip(&self.columns).for_each(|(out, &x)| *out = doubled[x]),
        }
    }
}

#[simd]
fn enlarge<S: Simd>(_: S, enlarger: &mut Enlarger, [near, far]: [&[f32]; 2]) {
    let Enlarger { first, between, doubled, .. } = enlarger;
    let (first, count) = (*first, doubled.len());
    for (out, (near, far)) in
        between[1..=count].iter_mut().zip(near[first..].iter().zip(&far[first..]))
    {
        *out = 0.75 * near + 0.25 * far;
    }
    for (end, x) in [(0, first.saturating_sub(1)), (count + 1, (first + count).min(near.len() - 1))]
    {
        between[end] = 0.75 * near[x] + 0.25 * far[x];
    }
    for (out, three) in doubled.iter_mut().zip(between.windows(3)) {
        *out = [0.75 * three[1] + 0.25 * three[0], 0.75 * three[1] + 0.25 * three[2]];
    }
}
