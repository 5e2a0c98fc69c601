//! The kinds of TIFF that FFmpeg refuses or misreads, written again as a plain one: floats,
//! JPEG inside, BigTIFF, and CMYK with a profile.

use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::{CompressionMethod, SampleFormat, Tag};
use tiff::{ColorType, TiffError, TiffResult, TiffUnsupportedError};

use super::{Photo, big_tiff, inks};
use crate::media::av::Transfer;
use crate::settings::MAX_PIXELS;

type Reader<'a> = Decoder<Cursor<&'a [u8]>>;

const DNG_VERSION: Tag = Tag::Unknown(50706);

fn has(reader: &mut Reader, tag: Tag, value: u16) -> bool {
    reader.find_tag_unsigned_vec(tag).ok().flatten().is_some_and(|own| own.contains(&value))
}

/// The first page as RGB or RGBA, with `photo` brought up to date. `None` for any other file.
pub fn rewritten(file: &[u8], photo: &mut Photo) -> Option<TiffResult<Vec<u8>>> {
    let mut reader = Decoder::new(Cursor::new(file)).ok()?;
    let is_float = has(&mut reader, Tag::SampleFormat, SampleFormat::IEEEFP.to_u16());
    let holds_jpeg = has(&mut reader, Tag::Compression, CompressionMethod::ModernJPEG.to_u16());
    let is_big = big_tiff::is_big(file);
    // Only its first page's tags have been read.
    photo.has_more_pages |= is_big && reader.more_images();
    let is_raw = reader.find_tag(DNG_VERSION).is_ok_and(|version| version.is_some());
    if is_raw || !(is_float || holds_jpeg || is_big || inks::has_profile(photo)) {
        return None;
    }
    if is_float {
        photo.transfer = Some(Transfer::LINEAR);
    }
    Some(rewrite(reader, photo))
}

/// Each pixel's samples side by side, in 16 bits. Floats are cut off at white.
fn samples(reader: Reader, pixels: usize) -> TiffResult<Option<Vec<u16>>> {
    let mut limits = Limits::default();
    // Four doubles to a pixel.
    limits.decoding_buffer_size = limits.decoding_buffer_size.max(32 * pixels);
    limits.intermediate_buffer_size = limits.decoding_buffer_size;
    let mut own = DecodingResult::U8(Vec::new());
    let planes = reader.with_limits(limits).read_image_to_buffer(&mut own)?.planes;
    let level = |light: f64| (light * 65_535.0).round() as u16;
    let samples: Vec<u16> = match own {
        DecodingResult::U8(all) => all.into_iter().map(|own| u16::from(own) * 257).collect(),
        DecodingResult::U16(all) => all,
        DecodingResult::F16(all) => all.into_iter().map(|light| level(light.into())).collect(),
        DecodingResult::F32(all) => all.into_iter().map(|light| level(light.into())).collect(),
        DecodingResult::F64(all) => all.into_iter().map(level).collect(),
        _ => return Ok(None),
    };
    let from_planes = |at: usize| samples.get(at % planes * pixels + at / planes).copied();
    Ok(if planes > 1 { (0..planes * pixels).map(from_planes).collect() } else { Some(samples) })
}

fn rewrite(mut reader: Reader, photo: &mut Photo) -> TiffResult<Vec<u8>> {
    let (width, height) = reader.dimensions()?;
    if u64::from(width) * u64::from(height) > MAX_PIXELS {
        return Err(TiffError::LimitsExceeded);
    }
    let pixels = width as usize * height as usize;
    let colour = reader.colortype()?;
    let unsupported = || TiffError::from(TiffUnsupportedError::UnsupportedColorType(colour));
    let own = samples(reader, pixels)?.ok_or_else(unsupported)?;
    let bytes = |samples: &[u16]| Vec::from_iter(samples.iter().map(|own| (own >> 8) as u8));
    let widened =
        |bytes: Vec<u8>| Vec::from_iter(bytes.into_iter().map(|own| u16::from(own) * 257));
    let rgb: Vec<u16> = match (colour, own.len() / pixels.max(1)) {
        (ColorType::Gray(8..), 1) => own.iter().flat_map(|&grey| [grey; 3]).collect(),
        (ColorType::GrayA(8..) | ColorType::Multiband { bit_depth: 8.., .. }, 2) => {
            own.as_chunks().0.iter().flat_map(|&[grey, alpha]| [grey, grey, grey, alpha]).collect()
        }
        (ColorType::RGB(8..), 3) | (ColorType::RGBA(8..), 4) => own,
        (ColorType::YCbCr(8), 3) => widened(
            bytes(&own).as_chunks().0.iter().copied().flat_map(inks::ycbcr_to_rgb).collect(),
        ),
        (ColorType::CMYK(8..), 4) => widened(inks::to_rgb(&bytes(&own), photo)),
        _ => return Err(unsupported()),
    };

    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file)?;
    match (colour.bit_depth(), rgb.len() == 3 * pixels) {
        (8, true) => encoder.write_image::<colortype::RGB8>(width, height, &bytes(&rgb))?,
        (8, false) => encoder.write_image::<colortype::RGBA8>(width, height, &bytes(&rgb))?,
        (_, true) => encoder.write_image::<colortype::RGB16>(width, height, &rgb)?,
        (_, false) => encoder.write_image::<colortype::RGBA16>(width, height, &rgb)?,
    }
    Ok(file.into_inner())
}
