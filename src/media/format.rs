//! Pixel formats together with what their numbers mean.

use ffi::AVColorRange::*;
use ffi::AVColorSpace::{self, *};
use ffi::AVColorTransferCharacteristic::*;

use super::av::{FilterGraph, Frame, PixelFormat, ffi};
use crate::error::Result;
use crate::image::colour::Matrix;
use crate::image::{Layout, Model};

/// Exact rounding, and chroma treated at full size.
pub(super) const SCALER: &str = "flags=bicubic+accurate_rnd+full_chroma_int+full_chroma_inp";

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Format {
    pub(super) pixel: PixelFormat,
    /// These two matter only for YUV.
    pub(super) matrix: AVColorSpace,
    pub(super) full_range: bool,
}

/// What players assume of video that does not say.
pub(super) fn usual_matrix((width, height): (usize, usize)) -> AVColorSpace {
    if width >= 1280 || height > 576 { AVCOL_SPC_BT709 } else { AVCOL_SPC_SMPTE170M }
}

pub(super) fn is_hdr(frame: &Frame) -> bool {
    matches!(frame.color_trc, AVCOL_TRC_SMPTE2084 | AVCOL_TRC_ARIB_STD_B67)
        && !frame.pixel().is_grey()
}

/// The planar format with these properties, or the nearest that holds at least as much.
pub(super) fn planar(family: &str, shift: (u32, u32), depth: u32, alpha: bool) -> PixelFormat {
    let stem = match (family, shift, alpha) {
        ("gray", _, false) => "gray",
        ("gray" | "rgb", _, true) => "gbrap",
        ("rgb", ..) => "gbrp",
        (_, _, true) => "yuva444p",
        (_, (1.., 1..), _) => "yuv420p",
        (_, (1.., 0), _) => "yuv422p",
        _ => "yuv444p",
    };
    let named = |depth: u32| {
        PixelFormat::named(&if depth == 8 { stem.into() } else { format!("{stem}{depth}") })
    };
    (depth.clamp(8, 16)..=16).find_map(named).expect("FFmpeg has each of these at 16 bits")
}

impl Format {
    pub(super) fn of(frame: &Frame) -> Self {
        let pixel = frame.pixel();
        let matrix = match frame.colorspace {
            known @ (AVCOL_SPC_BT709 | AVCOL_SPC_BT470BG | AVCOL_SPC_SMPTE170M
            | AVCOL_SPC_BT2020_NCL) => known,
            AVCOL_SPC_BT2020_CL => AVCOL_SPC_BT2020_NCL,
            AVCOL_SPC_FCC => AVCOL_SPC_SMPTE170M,
            AVCOL_SPC_SMPTE240M => AVCOL_SPC_BT709,
            _ if is_hdr(frame) => AVCOL_SPC_BT2020_NCL,
            _ => usual_matrix(frame.size()),
        };
        Self { pixel, matrix, full_range: frame.color_range == AVCOL_RANGE_JPEG }
    }

    /// FFmpeg has two names for full-range YUV. Only the plain one is used here.
    pub(super) fn rename_full_range(frame: &mut Frame) {
        let plain = frame
            .pixel()
            .to_string()
            .strip_prefix("yuvj")
            .and_then(|rest| PixelFormat::named(&format!("yuv{rest}")));
        if let Some(plain) = plain {
            frame.relabel(plain);
            frame.color_range = AVCOL_RANGE_JPEG;
        }
    }

    pub(super) fn family(&self) -> &'static str {
        match (self.pixel.is_rgb(), self.pixel.is_grey()) {
            (true, _) => "rgb",
            (_, true) => "gray",
            _ => "yuv",
        }
    }

    /// The same colours in the planes that the kernels take.
    pub(super) fn planar(&self) -> Self {
        let Self { pixel, .. } = *self;
        Self {
            pixel: planar(self.family(), pixel.shift(), pixel.depth(), pixel.has_alpha()),
            ..*self
        }
    }

    /// Whether samples take two bytes.
    pub fn is_deep(&self) -> bool {
        self.pixel.depth() > 8
    }

    /// For a planar format.
    pub fn layout(&self, (width, height): (usize, usize)) -> Layout {
        let matrix = match self.matrix {
            AVCOL_SPC_BT709 => Matrix::BT709,
            AVCOL_SPC_BT2020_NCL => Matrix::BT2020,
            _ => Matrix::BT601,
        };
        let model = match self.family() {
            "rgb" => Model::Rgb,
            "gray" => Model::Grey,
            _ => Model::Yuv { shift: self.pixel.shift(), matrix, full_range: self.full_range },
        };
        Layout { width, height, model, depth: self.pixel.depth(), alpha: self.pixel.has_alpha() }
    }

    pub fn pool(&self, size: (usize, usize)) -> Result<super::FramePool> {
        Ok(super::FramePool::new(self.pixel, size)?)
    }

    /// The matrix and range that a frame or a stream in this format is tagged with.
    pub(super) fn tags(&self) -> (AVColorSpace, ffi::AVColorRange) {
        match self.family() {
            "rgb" => (AVCOL_SPC_RGB, AVCOL_RANGE_JPEG),
            "gray" => (AVCOL_SPC_UNSPECIFIED, AVCOL_RANGE_JPEG),
            _ => (self.matrix, if self.full_range { AVCOL_RANGE_JPEG } else { AVCOL_RANGE_MPEG }),
        }
    }

    pub(super) fn tag(&self, frame: &mut Frame) {
        (frame.colorspace, frame.color_range) = self.tags();
    }

    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        self.pixel == other.pixel && self.tags() == other.tags()
    }

    /// The filters that convert to `to` at `size`. The scaler knows no matrix unless it is told.
    pub(super) fn conversion(&self, to: &Self, (width, height): (usize, usize)) -> String {
        let describe = |side: &str, format: &Self| {
            let matrix = match format.matrix {
                AVCOL_SPC_BT709 => "bt709",
                AVCOL_SPC_BT2020_NCL => "bt2020",
                _ => "smpte170m",
            };
            let range = if format.full_range { "pc" } else { "tv" };
            match format.family() {
                "yuv" => format!(":{side}_color_matrix={matrix}:{side}_range={range}"),
                _ => String::new(),
            }
        };
        format!(
            "scale={width}:{height}:{SCALER}{}{},format={}",
            describe("in", self),
            describe("out", to),
            to.pixel
        )
    }
}

/// `frame` at `size`, as `0xAARRGGBB`.
pub fn to_bgra(frame: &Frame, format: &Format, size: (usize, usize)) -> Result<Vec<u32>> {
    let mut frame = frame.share()?;
    format.tag(&mut frame);
    let filters = format.conversion(&Format { pixel: PixelFormat::BGRA, ..*format }, size);
    // A window has no time for exact rounding.
    let converted = FilterGraph::video(&frame, &filters.replace(SCALER, "flags=bilinear"), 1)?
        .convert(frame)?;
    Ok((0..size.1)
        .flat_map(|y| converted.packed_row(y))
        .map(|&pixel| u32::from_le_bytes(pixel))
        .collect())
}
