//! The format that is encoded.

use super::container::{Access, RawPixels};
use super::format::{Family, Format, Planes, usual_matrix};
use super::{Container, codecs, familiar};
use crate::error::{Error, Result};
use crate::media::av::{self, Codec, ColourSpace, PixelFormat};

/// What is to be encoded, and how.
pub struct Encoding<'a> {
    /// The format that the painting has by nature.
    pub natural: Format,
    pub input: PixelFormat,
    pub size: (usize, usize),
    pub codec: Codec,
    pub container: &'a Container,
}

impl Encoding<'_> {
    /// `asked` is the user's pixel format.
    pub fn format(&self, asked: Option<&str>) -> Result<Format> {
        let pixel = match asked {
            Some(name) => self.asked(name)?,
            None => self.nearest_offered(self.wanted())?,
        };
        let codec = av::codec_name(self.codec.id());
        // JPEG has one matrix and one range, and FFmpeg a name of its own for them.
        let plain = pixel.without_jpeg_range();
        let is_named = self.container.names_matrix || codecs::names_matrix(self.codec);
        let keeps_range = match self.container.raw_pixels {
            _ if codecs::is_for_delivery(self.codec) || codec == "prores" => false,
            RawPixels::AsInput | RawPixels::Planar => true,
            _ => is_named,
        };
        // Where nothing names the matrix, it is the one that readers will assume.
        let matrix = match &*codec {
            "mjpeg" => ColourSpace::BT470BG,
            _ if !plain.is_rgb() && self.container.access == Access::Device => {
                ColourSpace::SMPTE170M
            }
            "vp8" | "theora" | "webp" if !plain.is_rgb() => ColourSpace::SMPTE170M,
            _ if is_named || plain.is_rgb() => self.natural.matrix,
            _ => usual_matrix(self.size),
        };
        let full_range =
            plain != pixel || codec == "mjpeg" || self.natural.full_range && keeps_range;
        Ok(Format { pixel: plain, matrix, full_range })
    }

    /// What the codec's players expect, as near to the painting as that allows.
    fn wanted(&self) -> PixelFormat {
        let planes = self.natural.planes();
        let named = |name: &str| PixelFormat::named(name).unwrap_or(PixelFormat::YUV420);
        match &*av::codec_name(self.codec.id()) {
            "vp8" | "vp9" if planes.alpha && self.container.clusters => named("yuva420p"),
            "hevc" | "vp9" | "av1" if planes.depth > 8 => named("yuv420p10"),
            _ if codecs::is_for_delivery(self.codec) => PixelFormat::YUV420,
            "prores" if planes.alpha => named("yuva444p10"),
            "prores" => named("yuv422p10"),
            "mjpeg" if planes.shift == (1, 1) => named("yuvj420p"),
            "mjpeg" => named("yuvj444p"),
            "gif" | "webp" => PixelFormat::BGRA,
            "png" | "apng" | "tiff" | "bmp" if planes.family == Family::Yuv => {
                Planes { family: Family::Rgb, ..planes }.pixel()
            }
            "rawvideo" | "wrapped_avframe" => self.uncompressed(planes),
            _ => self.natural.pixel,
        }
    }

    fn uncompressed(&self, planes: Planes) -> PixelFormat {
        let gained_colour = planes.family == Family::Rgb && self.input.is_grey();
        match self.container.raw_pixels {
            RawPixels::AsInput if self.input.is_writable() && !gained_colour => self.input,
            RawPixels::AsInput | RawPixels::AsPainted => self.natural.pixel,
            RawPixels::Planar if planes.family != Family::Rgb => {
                Planes { alpha: false, ..planes }.pixel()
            }
            RawPixels::Planar | RawPixels::Yuv420 => PixelFormat::YUV420,
        }
    }

    fn nearest_offered(&self, wanted: PixelFormat) -> Result<PixelFormat> {
        let offered = self.codec.pixels();
        // A GIF's frames get their palette on the way to its encoder.
        if offered.is_empty() || offered.contains(&wanted) || self.codec.name() == "gif" {
            return Ok(wanted);
        }
        wanted.nearest(&offered).ok_or_else(|| {
            Error::Usage(format!(
                "{} takes only frames that are already on the graphics card; choose another codec",
                self.codec.name()
            ))
        })
    }

    fn asked(&self, name: &str) -> Result<PixelFormat> {
        let offered = self.codec.pixels();
        let is_taken = |pixel: &PixelFormat| {
            pixel.is_writable() && (offered.is_empty() || offered.contains(pixel))
        };
        PixelFormat::named(name).filter(is_taken).ok_or_else(|| {
            let choices = offered.iter().copied().filter(is_taken).map(|pixel| pixel.to_string());
            Error::Usage(format!(
                "{} cannot write the pixel format '{name}' ({})",
                familiar(&self.codec.name()),
                choices.collect::<Vec<_>>().join(", ")
            ))
        })
    }
}
