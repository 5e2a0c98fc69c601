//! HEIC and AVIF pictures, through libheif. FFmpeg opens none before 7.1, and then only as tiles.

use std::path::Path;

use libheif_rs::{ColorSpace, HeifContext, HeifError, LibHeif, RgbChroma, TransferCharacteristics};

use crate::error::{Error, Result};
use crate::media::endpoint::Source;
use crate::settings::MAX_PIXELS;

pub struct Decoded {
    /// The upright picture as a PAM file, for FFmpeg to read.
    pub pam: Vec<u8>,
    pub colour_profile: Option<Vec<u8>>,
}

pub fn decode(path: &Path, warnings: &mut Vec<String>) -> Result<Decoded> {
    let source = Source::from(path);
    let damaged = |error: HeifError| {
        Error::Input(format!(
            "{source} is a HEIC or AVIF picture that cannot be decoded ({})",
            error.message
        ))
    };
    let file = std::fs::read(path).map_err(|error| Error::reading(path, &error))?;
    let library = LibHeif::new();
    let context = HeifContext::read_from_bytes(&file).map_err(damaged)?;
    let handle = context.primary_image_handle().map_err(damaged)?;
    if u64::from(handle.width()) * u64::from(handle.height()) > MAX_PIXELS {
        return Err(source.too_large());
    }
    if context.number_of_top_level_images() > 1 {
        warnings.push(format!("{source} holds several pictures, and only its main one is painted"));
    }
    let curve = handle.color_profile_nclx().map(|tags| tags.transfer_characteristics());
    if matches!(
        curve,
        Some(
            TransferCharacteristics::ITU_R_BT_2100_0_PQ
                | TransferCharacteristics::ITU_R_BT_2100_0_HLG
        )
    ) {
        warnings.push(format!(
            "{source} is an HDR picture, which is not tone-mapped and will look flat"
        ));
    }
    let depth = u32::from(handle.luma_bits_per_pixel()).clamp(8, 16);
    let (chroma, channels, kind) = match (handle.has_alpha_channel(), depth) {
        (false, 8) => (RgbChroma::Rgb, 3, "RGB"),
        (true, 8) => (RgbChroma::Rgba, 4, "RGB_ALPHA"),
        (false, _) => (RgbChroma::HdrRgbBe, 3, "RGB"),
        (true, _) => (RgbChroma::HdrRgbaBe, 4, "RGB_ALPHA"),
    };
    let image = library.decode(&handle, ColorSpace::Rgb(chroma), None).map_err(damaged)?;
    let plane =
        image.planes().interleaved.ok_or_else(|| Error::bug("decoding a HEIC or AVIF picture"))?;
    let (width, height) = (plane.width, plane.height);
    let (bytes, peak) = if depth == 8 { (1, 255) } else { (2, 65_535) };
    let mut pam = format!("P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {channels}\nMAXVAL {peak}\nTUPLTYPE {kind}\nENDHDR\n").into_bytes();
    let widen = |&sample: &[u8; 2]| {
        let level = u32::from(u16::from_be_bytes(sample)) * peak / ((1 << depth) - 1);
        (level.min(peak) as u16).to_be_bytes()
    };
    for row in plane.data.chunks(plane.stride).take(height as usize) {
        let row = &row[..width as usize * channels * bytes];
        if depth == 8 {
            pam.extend(row)
        } else {
            pam.extend(row.as_chunks().0.iter().flat_map(widen))
        }
    }
    Ok(Decoded { pam, colour_profile: handle.color_profile_raw().map(|profile| profile.data) })
}
