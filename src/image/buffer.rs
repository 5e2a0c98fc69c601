//! Callers' interleaved pixel buffers.

use std::fmt;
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
struct Geometry {
    width: usize,
    height: usize,
    channels: Channels,
    stride: usize,
}

impl Geometry {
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

    /// What `Debug` shows of a picture: all but its pixels.
    fn describe(&self, name: &str, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct(name)
            .field("width", &self.width)
            .field("height", &self.height)
            .field("channels", &self.channels)
            .field("stride", &self.stride)
            .finish_non_exhaustive()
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
#[derive(Clone, Copy)]
pub struct Image<'a, T> {
    samples: &'a [T],
    geometry: Geometry,
}

impl<T> fmt::Debug for Image<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.geometry.describe("Image", f)
    }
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
        let geometry = Geometry::new(samples.len(), (width, height), channels, None)?;
        Ok(Self { samples, geometry })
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
        let geometry = Geometry::new(samples.len(), (width, height), channels, Some(stride))?;
        Ok(Self { samples, geometry })
    }

    /// The layout that this picture and `out` have as planes.
    pub(crate) fn shared_layout(&self, out: &ImageMut<T>) -> Result<Layout, BufferError> {
        let size = |geometry: Geometry| (geometry.width, geometry.height);
        let (input, output) = (size(self.geometry), size(out.geometry));
        if input != output {
            return Err(BufferError::SizeMismatch { input, output });
        }
        if self.geometry.channels != out.geometry.channels {
            return Err(BufferError::ChannelMismatch);
        }
        Ok(self.layout())
    }

    pub(crate) fn layout(&self) -> Layout {
        self.geometry.layout(T::DEPTH)
    }

    /// The rows of samples, still interleaved.
    pub(crate) fn rows(&self) -> Plane<'a, T> {
        let Geometry { width, channels, stride, .. } = self.geometry;
        Plane { data: self.samples, width: width * channels.count(), stride }
    }

    /// Copies this picture into planes of its own layout.
    pub(crate) fn split(&self, level: Level, planes: &mut PictureBuf<T>) {
        interleave::split(level, self.samples, self.geometry.stride, &mut planes.view_mut());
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
        self.split(level, before);
        draw(before, after);
        out.merge(level, after);
        Ok(())
    }
}

/// A picture to write, laid out like an [`Image`]. Padding between rows is left untouched.
pub struct ImageMut<'a, T> {
    samples: &'a mut [T],
    geometry: Geometry,
}

impl<T> fmt::Debug for ImageMut<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.geometry.describe("ImageMut", f)
    }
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
        let geometry = Geometry::new(samples.len(), (width, height), channels, None)?;
        Ok(Self { samples, geometry })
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
        let geometry = Geometry::new(samples.len(), (width, height), channels, Some(stride))?;
        Ok(Self { samples, geometry })
    }

    /// Fills this picture from planes of its own layout.
    pub(crate) fn merge(&mut self, level: Level, planes: &PictureBuf<T>) {
        interleave::merge(level, &planes.view(), self.samples, self.geometry.stride);
    }

    /// Bands of `rows` rows, still interleaved, each with the rows that it holds.
    pub(crate) fn bands(&mut self, rows: usize) -> Vec<(Range<usize>, PlaneMut<'_, T>)> {
        let Geometry { width, height, channels, stride } = self.geometry;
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
