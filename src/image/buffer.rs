//! Callers' interleaved pixel buffers.

use std::ops::Range;

use fearless_simd::Level;

use super::{Layout, Model, PictureBuf, Plane, PlaneMut, Sample, interleave};
use crate::error::BufferError;

/// The channels of each pixel, in the order in which they lie in memory. Alpha is straight, not
/// premultiplied.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Channels {
    /// Grey.
    Grey,
    /// Grey, alpha.
    GreyAlpha,
    /// Red, green, blue.
    Rgb,
    /// Red, green, blue, alpha.
    Rgba,
}

impl Channels {
    /// The number of samples in a pixel.
    pub fn count(self) -> usize {
        match self {
            Self::Grey => 1,
            Self::GreyAlpha => 2,
            Self::Rgb => 3,
            Self::Rgba => 4,
        }
    }
}

#[derive(Debug, Clone, Copy)]
struct Shape {
    width: usize,
    height: usize,
    channels: Channels,
    stride: usize,
}

impl Shape {
    fn new(
        length: usize,
        (width, height): (usize, usize),
        channels: Channels,
        stride: Option<usize>,
    ) -> Result<Self, BufferError> {
        let row = width.saturating_mul(channels.count());
        let stride = stride.unwrap_or(row);
        if width == 0 || height == 0 {
            return Err(BufferError::Empty);
        }
        if stride < row {
            return Err(BufferError::StrideTooShort { stride, row });
        }
        let needed = stride.saturating_mul(height - 1).saturating_add(row);
        if length < needed {
            return Err(BufferError::TooShort { length, needed });
        }
        Ok(Self { width, height, channels, stride })
    }

    fn layout(&self, depth: u32) -> Layout {
        let count = self.channels.count();
        Layout {
            width: self.width,
            height: self.height,
            model: if count < 3 { Model::Grey } else { Model::Rgb },
            depth,
            alpha: count.is_multiple_of(2),
        }
    }
}

/// A picture to read: rows of interleaved samples, top row first.
#[derive(Debug, Clone, Copy)]
pub struct Image<'a, T> {
    samples: &'a [T],
    shape: Shape,
}

impl<'a, T: Sample> Image<'a, T> {
    /// Describes a buffer whose rows follow each other with no padding.
    ///
    /// # Errors
    ///
    /// If the size is zero or the buffer is too short.
    pub fn new(
        samples: &'a [T],
        width: usize,
        height: usize,
        channels: Channels,
    ) -> Result<Self, BufferError> {
        let shape = Shape::new(samples.len(), (width, height), channels, None)?;
        Ok(Self { samples, shape })
    }

    /// Describes a buffer whose rows start `stride` samples apart.
    ///
    /// # Errors
    ///
    /// If the size is zero, or the stride or the buffer is too short.
    pub fn with_stride(
        samples: &'a [T],
        width: usize,
        height: usize,
        channels: Channels,
        stride: usize,
    ) -> Result<Self, BufferError> {
        let shape = Shape::new(samples.len(), (width, height), channels, Some(stride))?;
        Ok(Self { samples, shape })
    }

    /// The layout that this picture and `out` have as planes.
    pub(crate) fn shared_layout(&self, out: &ImageMut<T>) -> Result<Layout, BufferError> {
        let size = |shape: Shape| (shape.width, shape.height);
        let (input, output) = (size(self.shape), size(out.shape));
        if input != output {
            return Err(BufferError::SizeMismatch { input, output });
        }
        if self.shape.channels != out.shape.channels {
            return Err(BufferError::ChannelMismatch);
        }
        Ok(self.shape.layout(T::DEPTH))
    }

    /// The rows of samples, still interleaved.
    pub(crate) fn rows(&self) -> Plane<'a, T> {
        let Shape { width, channels, stride, .. } = self.shape;
        Plane { data: self.samples, width: width * channels.count(), stride }
    }

    /// Splits this picture into planes, lets `draw` fill planes of the same layout, and
    /// interleaves those into `out`.
    pub(crate) fn redraw(
        &self,
        level: Level,
        out: &mut ImageMut<T>,
        draw: impl FnOnce(&PictureBuf<T>, &mut PictureBuf<T>),
    ) -> Result<(), BufferError> {
        let layout = self.shared_layout(out)?;
        let (before, after) = (&mut PictureBuf::new(layout), &mut PictureBuf::new(layout));
        interleave::split(level, self.samples, self.shape.stride, &mut before.view_mut());
        draw(before, after);
        interleave::merge(level, &after.view(), out.samples, out.shape.stride);
        Ok(())
    }
}

/// A picture to write, laid out like an [`Image`]. Padding between rows is left untouched.
#[derive(Debug)]
pub struct ImageMut<'a, T> {
    samples: &'a mut [T],
    shape: Shape,
}

impl<'a, T: Sample> ImageMut<'a, T> {
    /// Describes a buffer whose rows follow each other with no padding.
    ///
    /// # Errors
    ///
    /// If the size is zero or the buffer is too short.
    pub fn new(
        samples: &'a mut [T],
        width: usize,
        height: usize,
        channels: Channels,
    ) -> Result<Self, BufferError> {
        let shape = Shape::new(samples.len(), (width, height), channels, None)?;
        Ok(Self { samples, shape })
    }

    /// Describes a buffer whose rows start `stride` samples apart.
    ///
    /// # Errors
    ///
    /// If the size is zero, or the stride or the buffer is too short.
    pub fn with_stride(
        samples: &'a mut [T],
        width: usize,
        height: usize,
        channels: Channels,
        stride: usize,
    ) -> Result<Self, BufferError> {
        let shape = Shape::new(samples.len(), (width, height), channels, Some(stride))?;
        Ok(Self { samples, shape })
    }

    /// Bands of `rows` rows, still interleaved, each with the rows that it holds.
    pub(crate) fn bands(&mut self, rows: usize) -> Vec<(Range<usize>, PlaneMut<'_, T>)> {
        let Shape { width, height, channels, stride } = self.shape;
        let pieces = self.samples.chunks_mut(rows.saturating_mul(stride));
        let band = |(top, data)| {
            (
                top..height.min(top + rows),
                PlaneMut { data, width: width * channels.count(), stride },
            )
        };
        (0..height).step_by(rows).zip(pieces).map(band).collect()
    }
}
