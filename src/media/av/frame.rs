//! Frames, and their pixels as planes.

use super::{AvResult, Dictionary, PixelFormat, allocated, call, expose, ffi, slice, string};
use crate::image::{Depth, Layout, Picture, PictureMut, Plane, PlaneMut};

/// Rows start on a multiple of this many bytes, as FFmpeg's widest vectors need.
const ALIGN: i32 = 64;

/// A picture, or some sound.
pub struct Frame(ffmpeg_next::Frame);
expose!(Frame, ffi::AVFrame);

/// How many pixels at each edge are not picture.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Bars {
    pub left: usize,
    pub right: usize,
    pub top: usize,
    pub bottom: usize,
}

impl Frame {
    pub(super) fn empty() -> AvResult<Self> {
        // SAFETY: the pointer is new, and the wrapper frees it.
        unsafe { Ok(Self(ffmpeg_next::Frame::wrap(allocated(ffi::av_frame_alloc())?))) }
    }

    /// Another frame with the same pixels.
    pub fn share(&self) -> AvResult<Self> {
        let mut other = Self::empty()?;
        // SAFETY: both are valid, and `other` holds nothing.
        call(|| unsafe { ffi::av_frame_ref(&mut *other, &**self) }).map(|_| other)
    }

    pub fn size(&self) -> (usize, usize) {
        (self.width as usize, self.height as usize)
    }

    pub fn pixel(&self) -> PixelFormat {
        PixelFormat::from_code(self.format)
            .expect("decoders' frames are checked for a known format")
    }

    /// Renames the format to one with the same planes, as between yuvj420p and yuv420p.
    pub fn relabel(&mut self, pixel: PixelFormat) {
        assert!(
            pixel.components().eq(self.pixel().components())
                && pixel.shift() == self.pixel().shift()
        );
        self.format = pixel.0 as i32;
    }

    /// Makes grey floats the red, green and blue of a frame that is only to be read. The scaler of
    /// FFmpeg 9 takes them to be of limited range, whatever it is told.
    pub fn spread_float_grey(&mut self) {
        let name = self.pixel().to_string();
        let spread = name.strip_prefix("grayf").map(|rest| format!("gbrpf{rest}"));
        if let Some(pixel) = spread.as_deref().and_then(PixelFormat::named) {
            self.format = pixel.0 as i32;
            for plane in [1, 2] {
                self.data[plane] = self.data[0];
                self.linesize[plane] = self.linesize[0];
            }
        }
    }

    /// Damaged files can put any number in the colour tags, which Rust's enums must not hold.
    pub(super) fn clear_unknown_colours(&mut self) {
        const UNSPECIFIED: u32 = 2;
        let tags = [
            ((&raw mut self.colorspace).cast::<u32>(), 14),
            ((&raw mut self.color_primaries).cast(), 12),
            ((&raw mut self.color_trc).cast(), 18),
        ];
        let range = (&raw mut self.color_range).cast::<u32>();
        // SAFETY: as below. Here 0 is unspecified.
        unsafe { *range = if *range > 2 { 0 } else { *range } };
        for (tag, last) in tags {
            // SAFETY: each field is a C enum, which is 32 bits.
            unsafe {
                if *tag == 0 || *tag == 3 || *tag > last {
                    *tag = UNSPECIFIED;
                }
            }
        }
    }

    /// They are noted as the frame's cropping, which nothing applies unless it is asked to.
    pub fn bars(&self) -> Bars {
        Bars {
            left: self.crop_left,
            right: self.crop_right,
            top: self.crop_top,
            bottom: self.crop_bottom,
        }
    }

    pub fn set_bars(&mut self, bars: Bars) {
        self.crop_left = bars.left;
        self.crop_right = bars.right;
        self.crop_top = bars.top;
        self.crop_bottom = bars.bottom;
    }

    /// Cuts pixels off the top, the bottom, the left and the right, unless that would leave none.
    pub fn crop(&mut self, [top, bottom, left, right]: [usize; 4]) {
        self.set_bars(Bars { left, right, top, bottom });
        // SAFETY: it checks the edges against the frame, and only moves its pointers.
        unsafe { ffi::av_frame_apply_cropping(&mut **self, ffi::AV_FRAME_CROP_UNALIGNED as i32) };
        self.set_bars(Bars::default());
    }

    /// Whether any pixel is less than opaque.
    pub fn is_transparent(&self) -> bool {
        let pixel = self.pixel();
        if pixel == PixelFormat::PALETTE || !pixel.has_alpha() || pixel.depth() > 16 {
            return self.may_be_transparent();
        }
        let descriptor = pixel.descriptor();
        let alpha = usize::from(descriptor.nb_components) - 1;
        let opaque = (1u32 << descriptor.comp[alpha].depth) - 1;
        let mut planes = self.data.map(<*mut u8>::cast_const);
        let mut row = vec![0u16; self.size().0];
        (0..self.height).any(|y| {
            let to = row.as_mut_ptr();
            let from = planes.as_mut_ptr();
            let strides = self.linesize.as_ptr();
            // SAFETY: the row is in the frame, and as wide as the buffer.
            unsafe {
                ffi::av_read_image_line(
                    to,
                    from,
                    strides,
                    descriptor,
                    0,
                    y,
                    alpha as i32,
                    self.width,
                    0,
                )
            };
            row.iter().any(|&level| u32::from(level) < opaque)
        })
    }

    pub fn tags(&self) -> Dictionary {
        // SAFETY: the dictionary belongs to the frame.
        unsafe { Dictionary::read(self.metadata) }
    }

    pub fn is_damaged(&self) -> bool {
        self.decode_error_flags != 0 || self.flags & ffi::AV_FRAME_FLAG_CORRUPT != 0
    }

    /// Whether the format has alpha and, if it is a palette, uses it.
    pub fn may_be_transparent(&self) -> bool {
        if self.pixel() != PixelFormat::PALETTE {
            return self.pixel().has_alpha();
        }
        // SAFETY: a paletted frame's second plane is 256 aligned colours.
        unsafe { slice(self.data[1].cast::<u32>(), 256) }.iter().any(|colour| colour >> 24 != 0xff)
    }

    /// Whether rows run downwards and start on whole samples. A flip makes them run upwards.
    pub fn is_plain(&self) -> bool {
        let bytes = self.pixel().depth().div_ceil(8) as usize;
        self.pixel().components().all(|(plane, _)| {
            self.linesize[plane] > 0
                && (self.linesize[plane] as usize | self.data[plane].addr()).is_multiple_of(bytes)
        })
    }

    /// Where each plane of `layout` starts, its length in samples, its width and its stride.
    fn planes<T>(&self, layout: &Layout) -> Vec<(*mut T, usize, usize, usize)> {
        let pixel = self.pixel();
        let bytes = size_of::<T>();
        assert!(self.is_plain() && self.size() == (layout.width, layout.height));
        assert!(pixel.components().count() == layout.planes() && pixel.shift() == layout.shift(1));
        let plane = |(index, (plane, step)): (usize, (usize, usize))| {
            assert_eq!(step, bytes, "{pixel} is not planar at this depth");
            let (width, height) = layout.plane_size(index);
            let stride = self.linesize[plane] as usize / bytes;
            (self.data[plane].cast(), stride * (height - 1) + width, width, stride)
        };
        pixel.components().enumerate().map(plane).collect()
    }

    pub fn picture<T: Depth>(&self, layout: Layout) -> Picture<'_, T> {
        // SAFETY: `planes` has checked the layout against the frame.
        let plane = |(first, length, width, stride)| Plane {
            data: unsafe { slice::<T>(first as _, length) },
            width,
            stride,
        };
        Picture { layout, planes: self.planes::<T>(&layout).into_iter().map(plane).collect() }
    }

    pub fn picture_mut<T: Depth>(&mut self, layout: Layout) -> PictureMut<'_, T> {
        // SAFETY: `planes` has checked the layout, planes do not overlap, and no one shares them.
        unsafe {
            assert!(ffi::av_frame_is_writable(&mut **self) != 0);
            let plane = |(first, length, width, stride)| PlaneMut {
                data: std::slice::from_raw_parts_mut(first, length),
                width,
                stride,
            };
            PictureMut { layout, planes: self.planes(&layout).into_iter().map(plane).collect() }
        }
    }

    /// Row `y` of a frame with four bytes to a pixel.
    pub fn packed_row(&self, y: usize) -> &[[u8; 4]] {
        assert!(
            self.pixel().components().all(|component| component == (0, 4)) && y < self.size().1
        );
        // SAFETY: the row and its width have just been checked.
        unsafe {
            slice(self.data[0].offset(y as isize * self.linesize[0] as isize).cast(), self.size().0)
        }
    }

    /// Copies the pixels, if another frame has them too.
    pub fn make_writable(&mut self) -> AvResult {
        // SAFETY: the frame is valid.
        call(|| unsafe { ffi::av_frame_make_writable(&mut **self) }).map(drop)
    }

    /// Row `y` of a frame whose channels lie side by side, each in a `T`.
    pub fn packed_samples<T: Depth>(&mut self, y: usize) -> &mut [T] {
        let channels = self.pixel().components().count();
        let step = channels * size_of::<T>();
        assert!(self.pixel().components().all(|own| own == (0, step)) && y < self.size().1);
        // SAFETY: the row, its width and its alignment are checked, and no one shares it.
        unsafe {
            let first = self.data[0].offset(y as isize * self.linesize[0] as isize).cast::<T>();
            assert!(first.is_aligned() && ffi::av_frame_is_writable(&mut **self) != 0);
            std::slice::from_raw_parts_mut(first, channels * self.size().0)
        }
    }

    /// FFmpeg's name for each channel, which is empty if the layout does not say.
    pub fn channels(&self) -> Vec<String> {
        channel_names(&self.ch_layout)
    }

    /// Filters take channels only in FFmpeg's own order, or with no names.
    pub fn forget_unusual_channel_order(&mut self) {
        if self.ch_layout.order != ffi::AVChannelOrder::AV_CHANNEL_ORDER_NATIVE {
            let count = self.ch_layout.nb_channels;
            // SAFETY: the layout is the frame's own, and is left empty, which is unspecified.
            unsafe { ffi::av_channel_layout_uninit(&mut self.ch_layout) };
            self.ch_layout.nb_channels = count;
        }
    }

    /// The format of sound, as a graph's source takes it.
    pub fn sound_format(&self) -> String {
        let layout = describe_channels(&self.ch_layout);
        format!(
            "sample_fmt={}:sample_rate={}:channel_layout={layout}",
            self.format, self.sample_rate
        )
    }
}

pub(super) fn channel_names(layout: &ffi::AVChannelLayout) -> Vec<String> {
    // Rust's enum of channels has gaps, so they are asked for as the numbers that they are.
    #[allow(clashing_extern_declarations)]
    unsafe extern "C" {
        fn av_channel_layout_channel_from_index(
            layout: *const ffi::AVChannelLayout,
            index: u32,
        ) -> i32;
        fn av_channel_name(name: *mut std::ffi::c_char, size: usize, channel: i32) -> i32;
    }
    let name = |index| {
        let mut name = [0; 16];
        // SAFETY: the index is in the layout. The buffer is as long as stated, and starts terminated.
        unsafe {
            if let channel @ 0.. = av_channel_layout_channel_from_index(layout, index) {
                av_channel_name(name.as_mut_ptr(), name.len(), channel);
            }
            string(name.as_ptr())
        }
    };
    (0..layout.nb_channels.clamp(0, 1024) as u32).map(name).collect()
}

fn describe_channels(layout: &ffi::AVChannelLayout) -> String {
    if layout.order != ffi::AVChannelOrder::AV_CHANNEL_ORDER_NATIVE {
        return format!("{}C", layout.nb_channels);
    }
    let mut name = [0; 256];
    // SAFETY: the buffer is as long as stated, and is always terminated.
    unsafe {
        ffi::av_channel_layout_describe(layout, name.as_mut_ptr(), name.len());
        string(name.as_ptr())
    }
}

/// Frames of one size and format, whose memory is used again once they are dropped.
pub struct FramePool {
    pool: *mut ffi::AVBufferPool,
    pixel: PixelFormat,
    size: (i32, i32),
    pub bytes: usize,
}

// SAFETY: FFmpeg's buffer pools are made for use from many threads.
unsafe impl Send for FramePool {}
// SAFETY: as above.
unsafe impl Sync for FramePool {}

impl FramePool {
    pub fn new(pixel: PixelFormat, (width, height): (usize, usize)) -> AvResult<Self> {
        let size = (width as i32, height as i32);
        // Encoders read whole blocks, past the last row.
        let rows = height.next_multiple_of(32) as i32 + 2;
        // SAFETY: these take only numbers.
        unsafe {
            let bytes =
                call(|| ffi::av_image_get_buffer_size(pixel.0, size.0, rows, ALIGN))? as usize;
            let pool =
                ffi::av_buffer_pool_init(bytes + 2 * ALIGN as usize, Some(ffi::av_buffer_allocz));
            Ok(Self { pool: allocated(pool)?, pixel, size, bytes })
        }
    }

    pub fn take(&self) -> AvResult<Frame> {
        let mut frame = Frame::empty()?;
        let raw = &mut *frame;
        raw.format = self.pixel.0 as i32;
        (raw.width, raw.height) = self.size;
        // SAFETY: the buffer holds this format at this size, with room to align it.
        unsafe {
            raw.buf[0] = allocated(ffi::av_buffer_pool_get(self.pool))?;
            let start = (*raw.buf[0]).data;
            let start = start.add(start.align_offset(ALIGN as usize));
            let (data, strides) = (raw.data.as_mut_ptr(), raw.linesize.as_mut_ptr());
            call(|| {
                ffi::av_image_fill_arrays(
                    data,
                    strides,
                    start,
                    self.pixel.0,
                    self.size.0,
                    self.size.1,
                    ALIGN,
                )
            })?;
        }
        Ok(frame)
    }
}

impl Drop for FramePool {
    fn drop(&mut self) {
        // SAFETY: the pool lives on until its last frame is dropped.
        unsafe { ffi::av_buffer_pool_uninit(&mut self.pool) }
    }
}
