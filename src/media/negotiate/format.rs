//! Pixel formats together with what their numbers mean.

use crate::error::Result;
use crate::image::colour::{self, Matrix};
use crate::image::rows::to_sample;
use crate::image::{Depth, Layout, Model};
use crate::media::av::{
    Bars, ColourRange, ColourSpace, ColourTags, FilterGraph, Frame, FramePool, PixelFormat,
    Transfer,
};

/// Exact rounding, and chroma treated at full size.
pub const SCALER: &str = "flags=bicubic+accurate_rnd+full_chroma_int+full_chroma_inp";

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Format {
    pub pixel: PixelFormat,
    /// These two matter only for YUV.
    pub matrix: ColourSpace,
    pub full_range: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Family {
    Grey,
    Rgb,
    Yuv,
}

/// The properties of a pixel format, apart from how it is packed.
#[derive(Debug, Clone, Copy)]
pub struct Planes {
    pub family: Family,
    /// How many times chroma is halved, across and down.
    pub shift: (u32, u32),
    pub depth: u32,
    pub alpha: bool,
}

impl Planes {
    /// The planar format with these properties, or the nearest that holds at least as much.
    pub fn pixel(self) -> PixelFormat {
        let stem = match (self.family, self.shift, self.alpha) {
            (Family::Grey, _, false) => "gray",
            (Family::Grey | Family::Rgb, _, true) => "gbrap",
            (Family::Rgb, ..) => "gbrp",
            (_, _, true) => "yuva444p",
            (_, (1.., 1..), _) => "yuv420p",
            (_, (1.., 0), _) => "yuv422p",
            _ => "yuv444p",
        };
        let named = |depth: u32| match depth {
            8 => PixelFormat::named(stem),
            _ => PixelFormat::named(&format!("{stem}{depth}")),
        };
        (self.depth.clamp(8, 16)..=16).find_map(named).expect("FFmpeg has each of these at 16 bits")
    }
}

/// What players assume of video that does not say.
pub fn usual_matrix((width, height): (usize, usize)) -> ColourSpace {
    if width >= 1280 || height > 576 { ColourSpace::BT709 } else { ColourSpace::SMPTE170M }
}

pub fn is_hdr(frame: &Frame) -> bool {
    matches!(frame.colour().transfer, Transfer::PQ | Transfer::HLG) && !frame.pixel().is_grey()
}

impl Format {
    pub fn of(frame: &Frame) -> Self {
        let tags = frame.colour();
        let matrix = match tags.space {
            ColourSpace::BT709 | ColourSpace::BT470BG | ColourSpace::SMPTE170M => tags.space,
            ColourSpace::BT2020_NCL | ColourSpace::BT2020_CL => ColourSpace::BT2020_NCL,
            ColourSpace::FCC => ColourSpace::SMPTE170M,
            ColourSpace::SMPTE240M => ColourSpace::BT709,
            _ if is_hdr(frame) => ColourSpace::BT2020_NCL,
            _ => usual_matrix(frame.size()),
        };
        Self { pixel: frame.pixel(), matrix, full_range: tags.range == ColourRange::FULL }
    }

    /// FFmpeg has two names for full-range YUV. Only the plain one is used here.
    pub fn rename_full_range(frame: &mut Frame) {
        let plain = frame.pixel().without_jpeg_range();
        if plain != frame.pixel() {
            frame.relabel(plain);
            frame.set_colour(ColourTags { range: ColourRange::FULL, ..frame.colour() });
        }
    }

    pub fn family(&self) -> Family {
        match (self.pixel.is_rgb(), self.pixel.is_grey()) {
            (true, _) => Family::Rgb,
            (_, true) => Family::Grey,
            _ => Family::Yuv,
        }
    }

    pub fn planes(&self) -> Planes {
        let pixel = self.pixel;
        Planes {
            family: self.family(),
            shift: pixel.shift(),
            depth: pixel.depth(),
            alpha: pixel.has_alpha(),
        }
    }

    /// Whether samples take two bytes.
    pub fn is_deep(&self) -> bool {
        self.pixel.depth() > 8
    }

    /// For a planar format.
    pub fn layout(&self, (width, height): (usize, usize)) -> Layout {
        let matrix = match self.matrix {
            ColourSpace::BT709 => Matrix::BT709,
            ColourSpace::BT2020_NCL => Matrix::BT2020,
            _ => Matrix::BT601,
        };
        let model = match self.family() {
            Family::Rgb => Model::Rgb,
            Family::Grey => Model::Grey,
            _ => Model::Yuv { shift: self.pixel.shift(), matrix, full_range: self.full_range },
        };
        Layout { width, height, model, depth: self.pixel.depth(), alpha: self.pixel.has_alpha() }
    }

    /// Makes the bars of a planar frame black again.
    pub fn blacken(&self, frame: &mut Frame, bars: Bars) {
        fn fill<T: Depth>(frame: &mut Frame, layout: Layout, bars: Bars) {
            let black = colour::from_rgb(&layout).map(|row| colour::apply(row, [0.0; 3]));
            let mut picture = frame.picture_mut::<T>(layout);
            for (index, plane) in picture.planes.iter_mut().enumerate() {
                let peak = layout.peak() as f32;
                let level: T =
                    to_sample(if index < layout.colours() { black[index] } else { peak }, peak);
                let (width, height) = layout.plane_size(index);
                let (across, down) = layout.shift(index);
                let rows = bars.top >> down..height - (bars.bottom >> down);
                for y in 0..height {
                    let row = plane.row(y);
                    row[..if rows.contains(&y) { bars.left >> across } else { width }].fill(level);
                    row[width - (bars.right >> across)..width].fill(level);
                }
            }
        }
        let layout = self.layout(frame.size());
        if self.is_deep() {
            fill::<u16>(frame, layout, bars)
        } else {
            fill::<u8>(frame, layout, bars)
        }
    }

    pub fn pool(&self, size: (usize, usize)) -> Result<FramePool> {
        Ok(FramePool::new(self.pixel, size)?)
    }

    /// The matrix and range that a frame or a stream in this format is tagged with.
    pub fn tags(&self) -> (ColourSpace, ColourRange) {
        match self.family() {
            Family::Rgb => (ColourSpace::RGB, ColourRange::FULL),
            Family::Grey => (ColourSpace::UNSPECIFIED, ColourRange::FULL),
            Family::Yuv if self.full_range => (self.matrix, ColourRange::FULL),
            Family::Yuv => (self.matrix, ColourRange::LIMITED),
        }
    }

    pub fn tag(&self, frame: &mut Frame) {
        let (space, range) = self.tags();
        frame.set_colour(ColourTags { space, range, ..frame.colour() });
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.pixel == other.pixel && self.tags() == other.tags()
    }

    /// The filters that convert to `to` at `size`. The scaler knows no matrix unless it is told.
    pub fn conversion(&self, to: &Self, (width, height): (usize, usize)) -> String {
        let describe = |side: &str, format: &Self| {
            let matrix = match format.matrix {
                ColourSpace::BT709 => "bt709",
                ColourSpace::BT2020_NCL => "bt2020",
                _ => "smpte170m",
            };
            let range = if format.full_range { "pc" } else { "tv" };
            match format.family() {
                Family::Yuv => format!(":{side}_color_matrix={matrix}:{side}_range={range}"),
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
