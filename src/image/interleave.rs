//! Between interleaved pixels and planes.

use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use super::{Depth, Picture, PictureMut};

const ROWS: usize = 64;

/// With the number of channels known, the compiler turns these loops into shuffles.
macro_rules! by_channels {
    ($level:expr, $count:expr, $kernel:ident($($argument:expr),*)) => {
        dispatch!($level, simd => match $count {
            1 => $kernel::<_, _, 1>(simd, $($argument),*),
            2 => $kernel::<_, _, 2>(simd, $($argument),*),
            3 => $kernel::<_, _, 3>(simd, $($argument),*),
            _ => $kernel::<_, _, 4>(simd, $($argument),*),
        })
    };
}

pub fn split<T: Depth>(level: Level, samples: &[T], stride: usize, out: &mut PictureMut<T>) {
    out.bands(ROWS).into_par_iter().for_each(|(top, mut band)| {
        for (y, pixels) in
            samples[top * stride..].chunks(stride).take(band.layout.height).enumerate()
        {
            by_channels!(level, band.planes.len(), split_into(pixels, &mut band, y));
        }
    });
}

pub fn merge<T: Depth>(level: Level, picture: &Picture<T>, out: &mut [T], stride: usize) {
    let rows = out.par_chunks_mut(stride).take(picture.layout.height).enumerate();
    rows.with_min_len(ROWS).for_each(|(y, pixels)| {
        by_channels!(level, picture.planes.len(), merge_from(pixels, picture, y))
    });
}

fn split_into<S: Simd, T: Depth, const N: usize>(
    simd: S,
    pixels: &[T],
    out: &mut PictureMut<T>,
    y: usize,
) {
    let pixels = &pixels.as_chunks::<N>().0[..out.layout.width];
    let mut rows = out.planes.iter_mut().map(|plane| plane.row(y));
    split_row(
        simd,
        pixels,
        std::array::from_fn(|_| rows.next().expect("a plane for each channel")),
    );
}

fn merge_from<S: Simd, T: Depth, const N: usize>(
    simd: S,
    pixels: &mut [T],
    picture: &Picture<T>,
    y: usize,
) {
    let pixels = &mut pixels.as_chunks_mut::<N>().0[..picture.layout.width];
    merge_row(simd, pixels, std::array::from_fn(|plane| picture.planes[plane].row(y)));
}

#[simd]
pub fn split_row<S: Simd, T: Depth, const N: usize>(_: S, pixels: &[[T; N]], rows: [&mut [T]; N]) {
    let mut rows = rows.map(|row| &mut row[..pixels.len()]);
    for (x, pixel) in pixels.iter().enumerate() {
        for (row, &sample) in rows.iter_mut().zip(pixel) {
            row[x] = sample;
        }
    }
}

#[simd]
pub fn merge_row<S: Simd, T: Depth, const N: usize>(_: S, pixels: &mut [[T; N]], rows: [&[T]; N]) {
    let rows = rows.map(|row| &row[..pixels.len()]);
    for (x, pixel) in pixels.iter_mut().enumerate() {
        for (sample, row) in pixel.iter_mut().zip(rows) {
            *sample = row[x];
        }
    }
}
