//! Putting details and a profile into an encoded picture. FFmpeg writes no details, and a profile
//! only into PNG and JPEG.

use std::io::Cursor;

use exif::experimental::Writer;
use exif::{Field, In, Tag, Value};
use img_parts::jpeg::{Jpeg, JpegSegment, markers};
use img_parts::png::{Png, PngChunk};
use img_parts::webp::WebP;
use img_parts::{Bytes, ImageEXIF, ImageICC};

use crate::media::details::{Details, METRES_AN_INCH};

const ICC_PROFILE: Tag = Tag(exif::Context::Tiff, 34675);

/// `file` is whole, and was made by FFmpeg's encoder for `codec`. `None` if it is not as expected.
pub fn embed(
    codec: &str,
    file: &[u8],
    details: &Details,
    profile: Option<&[u8]>,
) -> Option<Vec<u8>> {
    let fields = details.exif_fields();
    let exif = if fields.is_empty() { None } else { Some(directory(&fields, None, false)?.into()) };
    let bytes = || Bytes::copy_from_slice(file);
    match codec {
        "mjpeg" => {
            let mut jpeg = Jpeg::from_bytes(bytes()).ok()?;
            details.dpi.into_iter().for_each(|dpi| set_jfif_density(&mut jpeg, dpi));
            jpeg.set_exif(exif);
            Some(jpeg.encoder().bytes().into())
        }
        "png" => {
            let mut png = Png::from_bytes(bytes()).ok()?;
            add_png_chunks(&mut png, details);
            png.set_exif(exif);
            Some(png.encoder().bytes().into())
        }
        "webp" => {
            let mut webp = WebP::from_bytes(bytes()).ok()?;
            webp.set_icc_profile(profile.map(Bytes::copy_from_slice));
            webp.set_exif(exif);
            Some(webp.encoder().bytes().into())
        }
        "tiff" => tiff_with(file, fields, profile),
        "bmp" => {
            let mut file = file.to_vec();
            if let Some(dots) = details.dpi.map(dots_a_metre) {
                file.get_mut(38..46)?.copy_from_slice(dots.map(u32::to_le_bytes).as_flattened());
            }
            Some(file)
        }
        _ => None,
    }
}

fn dots_a_metre((across, down): (f64, f64)) -> [u32; 2] {
    [across, down].map(|dpi| (dpi / METRES_AN_INCH).round() as u32)
}

/// EXIF, or with strips a whole TIFF.
fn directory(fields: &[Field], strips: Option<&[&[u8]]>, little_endian: bool) -> Option<Vec<u8>> {
    let mut writer = Writer::new();
    fields.iter().for_each(|field| writer.push_field(field));
    strips.into_iter().for_each(|strips| writer.set_strips(strips, In::PRIMARY));
    let mut bytes = Cursor::new(Vec::new());
    writer.write(&mut bytes, little_endian).ok()?;
    Some(bytes.into_inner())
}

fn set_jfif_density(jpeg: &mut Jpeg, (across, down): (f64, f64)) {
    let [across, down] = [across, down].map(|dpi| (dpi.round() as u16).to_be_bytes());
    // Version 1.2, inches, and no thumbnail.
    let contents = [&b"JFIF\0\x01\x02\x01"[..], &across, &down, &[0, 0]].concat();
    jpeg.remove_segments_by_marker(markers::APP0);
    jpeg.segments_mut().insert(0, JpegSegment::new_with_contents(markers::APP0, contents.into()));
}

/// Many readers of PNG know only its own chunks.
fn add_png_chunks(png: &mut Png, details: &Details) {
    let mut chunks = Vec::new();
    if let Some(dots) = details.dpi.map(dots_a_metre) {
        png.remove_chunks_by_type(*b"pHYs");
        let contents = [dots.map(u32::to_be_bytes).as_flattened(), &[1]].concat();
        chunks.push(PngChunk::new(*b"pHYs", contents.into()));
    }
    for (keyword, text) in [
        ("Creation Time", details.date().map(|date| date.as_iso())),
        ("Author", details.author.as_ref().map(|text| text.decoded())),
        ("Copyright", details.copyright.as_ref().map(|text| text.decoded())),
    ] {
        // Not compressed, and in no stated language.
        let contents = text.map(|text| format!("{keyword}\0\0\0\0\0{text}"));
        chunks.extend(contents.map(|contents| PngChunk::new(*b"iTXt", contents.into())));
    }
    png.chunks_mut().splice(1..1, chunks);
}

/// Writes the same strips again under more fields.
fn tiff_with(file: &[u8], mut fields: Vec<Field>, profile: Option<&[u8]>) -> Option<Vec<u8>> {
    fields.extend(profile.map(|bytes| Field {
        tag: ICC_PROFILE,
        ifd_num: In::PRIMARY,
        value: Value::Undefined(bytes.into(), 0),
    }));
    let own = exif::Reader::new().read_raw(file.into()).ok()?;
    let is_kept = |field: &&Field| fields.iter().all(|new| new.tag != field.tag);
    let kept: Vec<Field> = own.fields().filter(is_kept).cloned().collect();
    let numbers = |tag| own.get_field(tag, In::PRIMARY)?.value.iter_uint();
    let places = numbers(Tag::StripOffsets)?.zip(numbers(Tag::StripByteCounts)?);
    let strips = places.map(|(start, length)| file.get(start as usize..)?.get(..length as usize));
    let strips: Vec<&[u8]> = strips.collect::<Option<_>>()?;
    directory(&[kept, fields].concat(), Some(&strips), own.little_endian())
}
