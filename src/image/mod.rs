//! Pictures in memory: callers' interleaved buffers, and the planes that the kernels work on.

pub(crate) mod alpha;
mod buffer;
pub(crate) mod colour;
pub(crate) mod interleave;
mod picture;
pub(crate) mod rows;
mod word;

pub use buffer::{Channels, Image, ImageMut};
pub(crate) use picture::{Layout, Model, Picture, PictureBuf, PictureMut, Plane, PlaneMut};
pub(crate) use word::Word;

/// Red, green and blue of paper at a `tint` of 1. It also backs transparency that cannot be kept.
pub(crate) const PAPER: [f32; 3] = [0.99, 0.978, 0.95];

/// One channel of one pixel: `u8` or `u16`.
#[expect(private_bounds, reason = "sealed, so that it can gain methods")]
pub trait Sample: Copy + Depth {}

impl Sample for u8 {}
impl Sample for u16 {}

/// What the kernels need of a sample.
pub(crate) trait Depth:
    fearless_simd::SimdIntElement + Default + Ord + Into<u32> + ToFloat + Send + Sync + 'static
{
    const DEPTH: u32;
    /// An integer that holds three samples.
    type Packed: Word;
    /// The low bits of `value`.
    fn truncate(value: u32) -> Self;
}

/// A sample or a float, for code that weighs either.
pub(crate) trait ToFloat: Copy {
    fn to_float(self) -> f32;
}

impl<T: Copy + Into<f32>> ToFloat for T {
    #[inline(always)]
    fn to_float(self) -> f32 {
        self.into()
    }
}

impl Depth for u8 {
    const DEPTH: u32 = 8;
    type Packed = u32;
    #[inline(always)]
    fn truncate(value: u32) -> Self {
        value as u8
    }
}

impl Depth for u16 {
    const DEPTH: u32 = 16;
    type Packed = u64;
    #[inline(always)]
    fn truncate(value: u32) -> Self {
        value as u16
    }
}

/// The index that `at` stands for in a row mirrored at both ends, without repeating an end.
#[inline]
pub(crate) fn mirror(at: isize, length: usize) -> usize {
    if (0..length as isize).contains(&at) {
        return at as usize;
    }
    // One reflection nearly always does, and needs no division.
    let once = if at < 0 { -at } else { 2 * length as isize - 2 - at };
    if (0..length as isize).contains(&once) {
        return once as usize;
    }
    let period = (2 * length as isize - 2).max(1);
    let at = at.rem_euclid(period);
    at.min(period - at) as usize
}
