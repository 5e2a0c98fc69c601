//! HEIC and AVIF pictures, through libheif. FFmpeg opens none before 7.1, and then only as tiles.

use libheif_rs::{
    ColorPrimaries, ColorSpace, HeifContext, HeifError, ImageHandle, LibHeif, RgbChroma,
    TransferCharacteristics,
};

use super::{Photo, mend};
use crate::error::{Error, Result};
use crate::media::av::{Primaries, Transfer};
use crate::media::details::Details;
use crate::media::endpoint::Source;
use crate::settings::MAX_PIXELS;

/// The upright picture as a PAM file, for FFmpeg to read, and its tags.
pub fn decode(
    file: &[u8],
    source: &Source,
    warnings: &mut Vec<String>,
) -> Result<(Vec<u8>, Photo)> {
    let damaged = |error: HeifError| {
        Error::Input(format!(
            "{source} is a HEIC or AVIF picture that cannot be decoded ({})",
            error.message.trim()
        ))
    };
    let library = LibHeif::new();
    let mended = mend::mended(file).filter(|_| library.version() < [1, 18, 0]);
    let context = match mended.as_deref().map(HeifContext::read_from_bytes) {
        Some(Ok(context)) => context,
        _ => HeifContext::read_from_bytes(file).map_err(damaged)?,
    };
    let handle = context.primary_image_handle().map_err(damaged)?;
    if u64::from(handle.width()) * u64::from(handle.height()) > MAX_PIXELS {
        return Err(source.too_large());
    }
    if context.number_of_top_level_images() > 1 {
        warnings.push(format!("{source} holds several pictures, and only its main one is painted"));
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
    let libheif_rs::Plane { width, height, .. } = plane;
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
    Ok((pam, tags(&handle)))
}

fn metadata(handle: &ImageHandle, kind: &[u8; 4]) -> Vec<Vec<u8>> {
    let mut ids = [0; 8];
    let count = handle.metadata_block_ids(&mut ids, kind);
    ids.iter().take(count).filter_map(|&id| handle.metadata(id).ok()).collect()
}

fn tags(handle: &ImageHandle) -> Photo {
    // A block starts with the number of bytes to skip.
    let exif = metadata(handle, b"Exif").into_iter().find_map(|block| {
        let (skipped, rest) = block.split_first_chunk()?;
        Some(Photo::of_raw_exif(rest.get(u32::from_be_bytes(*skipped) as usize..)?).details)
    });
    let xmp = metadata(handle, b"mime").into_iter().map(|block| Details::from_xmp(&block));
    let codes = handle.color_profile_nclx();
    // EXIF's orientation only repeats the file's own, which libheif has applied.
    Photo {
        details: xmp.fold(exif.unwrap_or_default(), Details::or),
        colour_profile: handle.color_profile_raw().map(|profile| profile.data),
        primaries: codes.as_ref().and_then(|codes| match codes.color_primaries() {
            ColorPrimaries::ITU_R_BT_709_5 => Some(Primaries::BT709),
            ColorPrimaries::ITU_R_BT_2020_2_and_2100_0 => Some(Primaries::BT2020),
            ColorPrimaries::SMPTE_RP_431_2 => Some(Primaries::DCI_P3),
            ColorPrimaries::SMPTE_EG_432_1 => Some(Primaries::DISPLAY_P3),
            _ => None,
        }),
        transfer: codes.as_ref().and_then(|codes| match codes.transfer_characteristics() {
            TransferCharacteristics::ITU_R_BT_2100_0_PQ => Some(Transfer::PQ),
            TransferCharacteristics::ITU_R_BT_2100_0_HLG => Some(Transfer::HLG),
            TransferCharacteristics::Linear => Some(Transfer::LINEAR),
            _ => None,
        }),
        is_premultiplied: handle.is_premultiplied_alpha(),
        ..Photo::default()
    }
}
