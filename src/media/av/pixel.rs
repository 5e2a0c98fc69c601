//! Pixel formats.

use std::ffi::c_int;
use std::fmt;

use super::{c_string, ffi, string};

/// A format that this FFmpeg knows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PixelFormat(pub(super) ffi::AVPixelFormat);

impl PixelFormat {
    pub const RGB: Self = Self(ffi::AVPixelFormat::AV_PIX_FMT_RGB24);
    pub const DEEP_RGB: Self = Self(ffi::AV_PIX_FMT_RGB48);
    pub const DEEP_RGBA: Self = Self(match cfg!(target_endian = "little") {
        true => ffi::AVPixelFormat::AV_PIX_FMT_RGBA64LE,
        false => ffi::AVPixelFormat::AV_PIX_FMT_RGBA64BE,
    });
    pub const RGBA: Self = Self(ffi::AVPixelFormat::AV_PIX_FMT_RGBA);
    pub const BGRA: Self = Self(ffi::AVPixelFormat::AV_PIX_FMT_BGRA);
    pub const PALETTE: Self = Self(ffi::AVPixelFormat::AV_PIX_FMT_PAL8);
    pub const YUV420: Self = Self(ffi::AVPixelFormat::AV_PIX_FMT_YUV420P);

    pub(super) fn from_code(code: c_int) -> Option<Self> {
        let known = (0..ffi::AVPixelFormat::AV_PIX_FMT_NB as c_int).contains(&code);
        // SAFETY: the enum's values run from 0 to its count with no gaps.
        known.then(|| Self(unsafe { std::mem::transmute::<c_int, ffi::AVPixelFormat>(code) }))
    }

    /// A name with no byte order means this machine's.
    pub fn named(name: &str) -> Option<Self> {
        // SAFETY: the name is terminated.
        Self::from_code(
            unsafe { ffi::av_get_pix_fmt(c_string(name.to_lowercase()).as_ptr()) } as c_int
        )
    }

    /// FFmpeg has a second name for YUV in full range. This gives the plain one.
    pub fn without_jpeg_range(self) -> Self {
        Self::named(&self.to_string().replace("yuvj", "yuv")).unwrap_or(self)
    }

    pub fn with_jpeg_range(self) -> Self {
        Self::named(&self.to_string().replace("yuv", "yuvj")).unwrap_or(self)
    }

    pub(super) fn descriptor(self) -> &'static ffi::AVPixFmtDescriptor {
        // SAFETY: every known format has a static descriptor.
        unsafe { &*ffi::av_pix_fmt_desc_get(self.0) }
    }

    fn has(self, flags: c_int) -> bool {
        self.descriptor().flags & flags as u64 != 0
    }

    pub fn is_rgb(self) -> bool {
        self.has(ffi::AV_PIX_FMT_FLAG_RGB | ffi::AV_PIX_FMT_FLAG_PAL)
            || self.to_string().starts_with("xyz")
    }

    pub fn is_grey(self) -> bool {
        !self.is_rgb() && self.descriptor().nb_components < 3
    }

    pub fn has_alpha(self) -> bool {
        self.has(ffi::AV_PIX_FMT_FLAG_ALPHA)
    }

    /// Whether frames can be converted to this format, in ordinary memory.
    pub fn is_writable(self) -> bool {
        !self.has(
            ffi::AV_PIX_FMT_FLAG_HWACCEL | ffi::AV_PIX_FMT_FLAG_BAYER | ffi::AV_PIX_FMT_FLAG_PAL,
        )
    }

    pub fn depth(self) -> u32 {
        self.descriptor().comp[0].depth as u32
    }

    /// How many times chroma is halved, across and down.
    pub fn shift(self) -> (u32, u32) {
        (self.descriptor().log2_chroma_w.into(), self.descriptor().log2_chroma_h.into())
    }

    /// For each component, its plane and the bytes from one sample to the next.
    pub(super) fn components(self) -> impl Iterator<Item = (usize, usize)> {
        let components = &self.descriptor().comp[..self.descriptor().nb_components.into()];
        components.iter().map(|component| (component.plane as usize, component.step as usize))
    }

    /// The one of `choices` that loses least of this format.
    pub fn nearest(self, choices: &[Self]) -> Option<Self> {
        let better = |a: Self, b: Self| {
            let alpha = self.has_alpha().into();
            let loss = std::ptr::null_mut();
            // SAFETY: the loss is optional.
            Self(unsafe { ffi::av_find_best_pix_fmt_of_2(a.0, b.0, self.0, alpha, loss) })
        };
        choices.iter().copied().filter(|pixel| pixel.is_writable()).reduce(better)
    }
}

impl fmt::Display for PixelFormat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // SAFETY: the name is static.
        f.write_str(&unsafe { string(self.descriptor().name) })
    }
}
