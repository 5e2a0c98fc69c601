//! The channels that pass between layers, and the operations that only rearrange them.

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;

use crate::grid::{Scratch, Size};
use crate::simd::LANES;

/// A plane is a whole number of blocks of this many floats.
pub(super) const BLOCK: usize = 4 * LANES;
/// The zeros around a plane, as far as the widest kernel reaches.
const BORDER: usize = 2;

/// A plane for each channel. Zeros lie between the rows and between the planes, so a convolution
/// treats a plane as one long row, and has no edges to mind.
pub(super) struct Tensor {
    pub level: Level,
    pub size: Size,
    pub channels: usize,
    pub data: Scratch,
    /// From one row to the next.
    pub stride: usize,
    /// The zeros before each plane.
    margin: usize,
    length: usize,
}

impl Tensor {
    /// Calls `fill` with each channel's number, its plane and the stride. Whatever it leaves
    /// outside the cells is cleared.
    pub fn from_planes(
        level: Level,
        size: Size,
        channels: usize,
        mut fill: impl FnMut(usize, &mut [f32], usize),
    ) -> Self {
        Self::from_tiles(level, size, channels, usize::MAX, |channel, _, plane| {
            fill(channel, plane, size.0 + BORDER);
        })
    }

    /// As [`from_planes`](Self::from_planes), `tile` floats of every plane at a time. `fill` gets
    /// the channel's number, where the tile starts in its plane, and the tile.
    pub fn from_tiles(
        level: Level,
        size: Size,
        channels: usize,
        tile: usize,
        mut fill: impl FnMut(usize, usize, &mut [f32]),
    ) -> Self {
        let stride = size.0 + BORDER;
        let length = (size.1 * stride).next_multiple_of(BLOCK);
        // Planes an odd number of cache lines apart do not compete for the same sets.
        let margin = ((BORDER * (stride + 1)).div_ceil(LANES) | 1) * LANES;
        let mut data = Scratch::new(margin + channels * (length + margin));
        data[..margin].fill(0.0);
        for start in (0..length).step_by(tile) {
            let end = length.min(start.saturating_add(tile));
            for (channel, plane) in data[margin..].chunks_exact_mut(length + margin).enumerate() {
                fill(channel, start, &mut plane[start..end]);
                if end == length {
                    let (rows, rest) = plane.split_at_mut(size.1 * stride);
                    for row in rows.chunks_exact_mut(stride) {
                        row[size.0..][..BORDER].fill(0.0);
                    }
                    rest.fill(0.0);
                }
            }
        }
        Self { level, size, channels, data, stride, margin, length }
    }

    /// Calls `fill` with a channel's number, a row's number and that row.
    pub fn from_rows(
        level: Level,
        size: Size,
        channels: usize,
        mut fill: impl FnMut(usize, usize, &mut [f32]),
    ) -> Self {
        Self::from_planes(level, size, channels, |channel, plane, stride| {
            for (y, row) in plane.chunks_exact_mut(stride).take(size.1).enumerate() {
                fill(channel, y, &mut row[..size.0]);
            }
        })
    }

    /// Where a channel starts in `data`.
    #[inline(always)]
    pub fn start(&self, channel: usize) -> usize {
        self.margin + channel * (self.length + self.margin)
    }

    #[inline(always)]
    pub fn plane(&self, channel: usize) -> &[f32] {
        &self.data[self.start(channel)..][..self.length]
    }

    #[inline(always)]
    pub fn row(&self, channel: usize, y: usize) -> &[f32] {
        &self.plane(channel)[y * self.stride..][..self.size.0]
    }

    /// Halves an even size. Each corner of a block of two by two cells gets its own channels.
    pub fn space_to_depth(&self) -> Self {
        let (size, channels) = ((self.size.0 / 2, self.size.1 / 2), self.channels);
        Self::from_planes(self.level, size, 4 * channels, |channel, out, stride| {
            let corner = channel / channels;
            let from = self.start(channel % channels) + corner / 2 * self.stride + corner % 2;
            let rows = (&self.data[from..], 2 * self.stride);
            dispatch!(self.level, simd => take_even(simd, (out, stride), rows, size));
        })
    }

    pub fn depth_to_space(&self) -> Self {
        let (size, channels) = ((2 * self.size.0, 2 * self.size.1), self.channels / 4);
        Self::from_rows(self.level, size, channels, |channel, y, out| {
            let [even, odd] = [0, 1].map(|x| self.row((y % 2 * 2 + x) * channels + channel, y / 2));
            for (out, (&even, &odd)) in out.as_chunks_mut().0.iter_mut().zip(even.iter().zip(odd)) {
                *out = [even, odd];
            }
        })
    }

    pub fn enlarge(&self) -> Self {
        let (width, height) = self.size;
        let mut between = vec![0.0; width + 2];
        Self::from_rows(self.level, (2 * width, 2 * height), self.channels, |channel, y, out| {
            let far = if y % 2 == 0 { (y / 2).saturating_sub(1) } else { y / 2 + 1 };
            let rows = [y / 2, far.min(height - 1)].map(|y| self.row(channel, y));
            dispatch!(self.level, simd => enlarge_row(simd, out, &mut between, rows));
        })
    }
}

#[simd]
fn take_even<S: Simd>(
    _: S,
    (out, out_stride): (&mut [f32], usize),
    (rows, stride): (&[f32], usize),
    (width, height): Size,
) {
    for y in 0..height {
        let pairs = rows[y * stride..][..2 * width].as_chunks::<2>().0;
        for (out, pair) in out[y * out_stride..][..width].iter_mut().zip(pairs) {
            *out = pair[0];
        }
    }
}

#[simd]
fn enlarge_row<S: Simd>(_: S, out: &mut [f32], between: &mut [f32], [near, far]: [&[f32]; 2]) {
    let width = near.len();
    for (out, (near, far)) in between[1..].iter_mut().zip(near.iter().zip(far)) {
        *out = 0.75 * near + 0.25 * far;
    }
    (between[0], between[width + 1]) = (between[1], between[width]);
    for (out, around) in out.as_chunks_mut().0.iter_mut().zip(between.windows(3)) {
        *out = [0.75 * around[1] + 0.25 * around[0], 0.75 * around[1] + 0.25 * around[2]];
    }
}
