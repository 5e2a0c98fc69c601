//! A piece of a picture, with a mirrored margin and with chroma at luma's size, so that no kernel
//! meets a border or a subsampled plane.

use std::ops::Range;

use fearless_simd::Simd;
use fearless_simd_macros::simd;

use super::Guide;
use crate::image::{Depth, Picture, PictureMut, Plane, PlaneMut, interleave, mirror, rows};
use crate::simd::{Aligned, BYTE_LANES, LANES};

#[derive(Default)]
pub(super) struct Tile<T> {
    /// Width and height without the margin.
    pub size: (usize, usize),
    pub margin: (usize, usize),
    /// Where the tile proper starts in its picture.
    pub origin: (usize, usize),
    /// A whole number of vectors, and a spare one for kernels that round their lengths up.
    pub stride: usize,
    /// The first planes are colours. One more follows if the guide is derived from them.
    pub colours: usize,
    pub guides: Range<usize>,
    pub planes: Vec<Aligned<T>>,
}

impl<T: Depth> Tile<T> {
    /// The number of rows, with the margin.
    pub fn rows(&self) -> usize {
        self.size.1 + 2 * self.margin.1
    }

    /// The width, rounded up to whole vectors.
    pub fn span(&self) -> usize {
        self.size.0.next_multiple_of(LANES)
    }

    pub fn row(&self, plane: usize, y: usize) -> &[T] {
        &self.planes[plane][y * self.stride..][..self.stride]
    }

    pub fn row_mut(&mut self, plane: usize, y: usize) -> &mut [T] {
        let span = self.span();
        &mut self.planes[plane][y * self.stride..][..span]
    }

    pub fn reshape(&mut self, size: (usize, usize), margin: (usize, usize), colours: usize) {
        (self.size, self.margin, self.colours) = (size, margin, colours);
        self.stride = Self::stride_for(size.0, margin.0);
        self.keep_planes(colours);
    }

    pub fn stride_for(width: usize, margin: usize) -> usize {
        width.next_multiple_of(LANES) + (2 * margin).next_multiple_of(LANES) + LANES
    }

    fn keep_planes(&mut self, count: usize) {
        // A vector of bytes may run past the last row.
        let length = self.rows() * self.stride + BYTE_LANES;
        self.planes.resize(self.planes.len().max(count), Aligned::default());
        for plane in &mut self.planes[..count] {
            plane.reserve(length);
        }
    }

    /// The picture's row for each of the tile's, and the picture's column for the tile's first.
    fn source_rows(&self, height: usize) -> (impl Iterator<Item = usize> + use<T>, isize) {
        let top = self.origin.1 as isize - self.margin.1 as isize;
        let rows = (top..).take(self.rows()).map(move |y| mirror(y, height));
        (rows, self.origin.0 as isize - self.margin.0 as isize)
    }

    /// Copies the piece of `picture` that the tile lies on.
    pub fn load<S: Simd>(&mut self, simd: S, picture: &Picture<T>) {
        let (layout, width) = (picture.layout, self.size.0 + 2 * self.margin.0);
        for index in 0..self.colours {
            let ((rows, left), shift) = (self.source_rows(layout.height), layout.shift(index));
            for (y, row) in rows.zip(self.planes[index].chunks_exact_mut(self.stride)) {
                let from = picture.planes[index].row(y >> shift.1);
                load_row(simd, &mut row[..width], from, left, layout.width, shift.0);
            }
        }
    }

    /// Like [`load`](Self::load), from rows of interleaved red, green and blue.
    pub fn load_rgb<S: Simd>(&mut self, simd: S, pixels: Plane<T>, height: usize) {
        let ((rows, left), width) = (self.source_rows(height), self.size.0 + 2 * self.margin.0);
        let start = (-left).max(0) as usize;
        let end = width.min((pixels.width as isize / 3 - left) as usize);
        for (index, y) in rows.enumerate() {
            let from = pixels.row(y).as_chunks::<3>().0;
            let mut planes = self.planes.iter_mut().map(|p| &mut p[index * self.stride..]);
            let mut out: [&mut [T]; 3] =
                std::array::from_fn(|_| planes.next().expect("three colours"));
            let inside = &from[left.max(0) as usize..][..end - start];
            interleave::split_row(simd, inside, out.each_mut().map(|row| &mut row[start..]));
            for x in (0..start).chain(end..width) {
                let pixel = from[mirror(left + x as isize, from.len())];
                out.iter_mut().zip(pixel).for_each(|(row, sample)| row[x] = sample);
            }
        }
    }

    /// `guide` is given for RGB; otherwise the first plane guides.
    pub fn choose_guides<S: Simd>(&mut self, simd: S, guide: Option<Guide>) {
        self.guides = match guide {
            None => 0..1,
            Some(Guide::Rgb) => 0..3,
            Some(guide) => {
                self.keep_planes(4);
                let length = self.rows() * self.stride;
                if let [red, green, blue, derived] = &mut self.planes[..] {
                    derive_guide(simd, &mut derived[..length], red, green, blue, guide);
                }
                3..4
            }
        };
    }

    /// Like [`store`](Self::store), into rows of interleaved red, green and blue.
    pub fn store_rgb<S: Simd>(&self, simd: S, band: &mut PlaneMut<T>, left: usize) {
        for y in 0..self.size.1 {
            let pixels = &mut band.row(y).as_chunks_mut::<3>().0[left..][..self.size.0];
            interleave::merge_row(simd, pixels, [0, 1, 2].map(|plane| self.row(plane, y)));
        }
    }

    /// Writes a tile with no margin into a band of its height. Subsampled chroma takes the mean of
    /// the pixels that it covers.
    pub fn store<S: Simd>(&self, simd: S, band: &mut PictureMut<T>, left: usize) {
        let (width, height) = self.size;
        for plane in 0..self.colours {
            let shift = band.layout.shift(plane);
            for y in 0..height.div_ceil(1 << shift.1) {
                let out = &mut band.planes[plane].row(y)[left >> shift.0..];
                let upper = &self.row(plane, y << shift.1)[..width];
                let lower = self.row(plane, ((y << shift.1) + shift.1 as usize).min(height - 1));
                match shift {
                    (0, 0) => out[..width].copy_from_slice(upper),
                    _ => rows::shrink(simd, out, upper, &lower[..width], shift.0 == 1),
                }
            }
        }
    }
}

/// Fills `out` from column `left` on, where columns count at luma's size.
fn load_row<S: Simd, T: Depth>(
    simd: S,
    out: &mut [T],
    from: &[T],
    left: isize,
    width: usize,
    shift: u32,
) {
    let first = (left.max(0) as usize).next_multiple_of(1 << shift);
    let start = (first as isize - left) as usize;
    let end = out.len().min((width as isize - left) as usize).max(start);
    let inside = &from[first >> shift..];
    match shift {
        0 => out[start..end].copy_from_slice(&inside[..end - start]),
        _ => rows::double(simd, &mut out[start..end], inside),
    }
    // A margin that is narrower than the rest is that rest, backwards.
    let (before, rest) = out.split_at_mut(start);
    let (inside, after) = rest.split_at_mut(end - start);
    let pixel = |x: usize| from[mirror(left + x as isize, width) >> shift];
    match left < 0 && before.len() < inside.len() {
        true => reverse(simd, before, &inside[1..=start]),
        false => (0..).zip(before).for_each(|(x, out)| *out = pixel(x)),
    }
    match inside.len().checked_sub(after.len() + 1) {
        Some(first) => reverse(simd, after, &inside[first..inside.len() - 1]),
        None => (end..).zip(after).for_each(|(x, out)| *out = pixel(x)),
    }
}

#[simd]
fn reverse<S: Simd, T: Depth>(_: S, out: &mut [T], from: &[T]) {
    for (out, &sample) in out.iter_mut().zip(from.iter().rev()) {
        *out = sample;
    }
}

#[simd]
fn derive_guide<S: Simd, T: Depth>(
    _: S,
    out: &mut [T],
    red: &[T],
    green: &[T],
    blue: &[T],
    guide: Guide,
) {
    let pixels = out.iter_mut().zip(red).zip(green).zip(blue);
    if guide == Guide::Value {
        for (((out, &r), &g), &b) in pixels {
            *out = r.max(g).max(b);
        }
    } else {
        for (((out, &r), &g), &b) in pixels {
            *out = T::truncate((77 * r.into() + 150 * g.into() + 29 * b.into() + 128) >> 8);
        }
    }
}
