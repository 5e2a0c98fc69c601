//! The tags of a JPEG, PNG, WebP, TIFF or BMP. A picture with broken ones is still a picture.

use exif::{Exif, In, Tag, Value};
use img_parts::jpeg::{Jpeg, markers};
use img_parts::png::Png;
use img_parts::webp::{CHUNK_XMP, WebP};
use img_parts::{Bytes, DynImage, ImageEXIF, ImageICC};

use super::big_tiff;
use crate::media::av::{Primaries, Transfer};
use crate::media::details::{Date, Details, METRES_AN_INCH, Text, dpi};
use crate::media::read::orientation::Orientation;

#[derive(Clone, Default)]
pub struct Photo {
    pub orientation: Option<Orientation>,
    pub colour_profile: Option<Vec<u8>>,
    pub primaries: Option<Primaries>,
    pub transfer: Option<Transfer>,
    /// Whether its colours have been multiplied by its alpha.
    pub is_premultiplied: bool,
    /// Its DPI is that of the upright picture.
    pub details: Details,
    pub has_more_pages: bool,
}

const XMP_IN_JPEG: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";

const SUBFILE_TYPE: Tag = Tag(exif::Context::Tiff, 254);
const EXTRA_SAMPLES: Tag = Tag(exif::Context::Tiff, 338);
const XMP: Tag = Tag(exif::Context::Tiff, 700);
const ICC_PROFILE: Tag = Tag(exif::Context::Tiff, 34675);

fn parse_exif(bytes: &[u8]) -> Option<Exif> {
    let bytes = bytes.strip_prefix(b"Exif\0\0").unwrap_or(bytes);
    let read = exif::Reader::new().continue_on_error(true).read_raw(bytes.into());
    read.or_else(|error| error.distill_partial_result(drop)).ok()
}

fn number(exif: &Exif, tag: Tag, page: In) -> Option<u32> {
    exif.get_field(tag, page)?.value.get_uint(0)
}

impl Photo {
    /// `file` is the whole of it.
    pub fn read(file: &[u8]) -> Self {
        let mut photo = match file {
            _ if big_tiff::is_big(file) => {
                big_tiff::as_exif(file).and_then(|own| Some(Self::of_tiff(&parse_exif(&own)?)))
            }
            [b'I', b'I', ..] | [b'M', b'M', ..] => parse_exif(file).map(|own| Self::of_tiff(&own)),
            [b'B', b'M', ..] => {
                let details = Details { dpi: bmp_dpi(file), ..Details::default() };
                Some(Self { details, ..Self::default() })
            }
            _ => DynImage::from_bytes(Bytes::copy_from_slice(file)).ok().flatten().map(Self::of),
        }
        .unwrap_or_default();
        photo.turn_dpi();
        photo
    }

    #[cfg(feature = "heif")]
    pub fn of_raw_exif(bytes: &[u8]) -> Self {
        let mut photo = parse_exif(bytes).map(|own| Self::of_exif(&own)).unwrap_or_default();
        photo.turn_dpi();
        photo
    }

    fn turn_dpi(&mut self) {
        self.details.dpi =
            self.details.dpi.map(|dpi| self.orientation.unwrap_or_default().turn(dpi));
    }

    fn of_exif(exif: &Exif) -> Self {
        Self {
            orientation: number(exif, Tag::Orientation, In::PRIMARY)
                .and_then(Orientation::from_exif),
            details: Details::from_exif(exif),
            ..Self::default()
        }
    }

    fn of_tiff(exif: &Exif) -> Self {
        let bytes = |tag| match &exif.get_field(tag, In::PRIMARY)?.value {
            Value::Undefined(bytes, _) | Value::Byte(bytes) => Some(bytes),
            _ => None,
        };
        let is_thumbnail =
            |page| number(exif, SUBFILE_TYPE, page).is_some_and(|kind| kind & 1 != 0);
        let mut pages = exif.fields().filter(|field| field.tag == Tag::ImageWidth);
        let photo = Self::of_exif(exif);
        Self {
            colour_profile: bytes(ICC_PROFILE).cloned(),
            is_premultiplied: number(exif, EXTRA_SAMPLES, In::PRIMARY) == Some(1),
            has_more_pages: pages
                .any(|own| own.ifd_num != In::PRIMARY && !is_thumbnail(own.ifd_num)),
            details: photo.details.or(xmp_details(bytes(XMP).map(Vec::as_slice))),
            ..photo
        }
    }

    fn of(image: DynImage) -> Self {
        let exif = image.exif().and_then(|bytes| parse_exif(&bytes));
        let photo = exif.map(|exif| Self::of_exif(&exif)).unwrap_or_default();
        let own = match &image {
            DynImage::Jpeg(jpeg) => jpeg_details(jpeg),
            DynImage::Png(png) => png_details(png),
            DynImage::WebP(webp) => webp_details(webp),
        };
        Self {
            colour_profile: image.icc_profile().map(Vec::from),
            // Editors change the format's own DPI, and may leave the camera's in EXIF.
            details: Details { dpi: own.dpi, ..Details::default() }.or(photo.details).or(own),
            ..photo
        }
    }
}

fn xmp_details(packet: Option<&[u8]>) -> Details {
    packet.map(Details::from_xmp).unwrap_or_default()
}

fn jpeg_details(jpeg: &Jpeg) -> Details {
    let after = |marker, name: &[u8]| {
        jpeg.segments_by_marker(marker).find_map(|segment| segment.contents().strip_prefix(name))
    };
    let density = |jfif: &[u8]| {
        let &[_, _, unit, a, b, c, d, ..] = jfif else { return None };
        let units = [1.0, 2.54].get(usize::from(unit).checked_sub(1)?)?;
        dpi(u16::from_be_bytes([a, b]).into(), u16::from_be_bytes([c, d]).into(), *units)
    };
    Details {
        dpi: after(markers::APP0, b"JFIF\0").and_then(density),
        ..xmp_details(after(markers::APP1, XMP_IN_JPEG))
    }
}

/// Text that is compressed is not read.
fn png_text<'a>(png: &'a Png, keyword: &str) -> Option<&'a [u8]> {
    png.chunks().iter().find_map(|chunk| {
        let rest = chunk.contents().strip_prefix(keyword.as_bytes())?.strip_prefix(b"\0")?;
        match (&chunk.kind(), rest) {
            (b"tEXt", text) => Some(text),
            // A language and the keyword in it come first.
            (b"iTXt", [0, _, rest @ ..]) => rest.splitn(3, |&byte| byte == 0).nth(2),
            _ => None,
        }
    })
}

fn png_details(png: &Png) -> Details {
    let text = |keyword| Text::new(png_text(png, keyword)?);
    let density = |bytes: &[u8]| {
        let (&[across, down], [1]) = bytes.as_chunks() else { return None };
        dpi(u32::from_be_bytes(across).into(), u32::from_be_bytes(down).into(), METRES_AN_INCH)
    };
    let own = Details {
        taken: text("Creation Time").and_then(|text| Date::parse(&text.decoded())),
        author: text("Author"),
        copyright: text("Copyright"),
        dpi: png.chunk_by_type(*b"pHYs").and_then(|chunk| density(chunk.contents())),
        ..Details::default()
    };
    own.or(xmp_details(png_text(png, "XML:com.adobe.xmp")))
}

fn webp_details(webp: &WebP) -> Details {
    let packet = webp.chunk_by_id(CHUNK_XMP).and_then(|chunk| chunk.content().data());
    xmp_details(packet.map(|packet| &packet[..]))
}

fn bmp_dpi(file: &[u8]) -> Option<(f64, f64)> {
    let number = |at: usize| Some(u32::from_le_bytes(*file.get(at..)?.first_chunk()?));
    // The oldest header is too short to hold it.
    number(14).filter(|&header_size| header_size >= 40)?;
    dpi(number(38)?.into(), number(42)?.into(), METRES_AN_INCH)
}
