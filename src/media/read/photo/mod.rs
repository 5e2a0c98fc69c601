//! What FFmpeg does not read of a picture file.

#[cfg(feature = "heif")]
pub mod heif;

use exif::{In, Tag};

use super::orientation::Orientation;

/// What a picture's own tags say. `file` is the whole of a TIFF, PNG, WebP or JPEG.
#[derive(Default)]
pub struct Photo {
    pub orientation: Option<Orientation>,
    pub colour_profile: Option<Vec<u8>>,
    pub has_more_pages: bool,
}

impl Photo {
    /// A picture with no tags, or broken ones, is still a picture.
    pub fn read(file: &[u8]) -> Self {
        let read = exif::Reader::new()
            .continue_on_error(true)
            .read_from_container(&mut std::io::Cursor::new(file));
        let Ok(tags) = read.or_else(|error| error.distill_partial_result(drop)) else {
            return Self::default();
        };
        let value = |number, page| {
            tags.get_field(Tag(exif::Context::Tiff, number), page).map(|field| &field.value)
        };
        let number = |number, page| value(number, page)?.get_uint(0);
        const SUBFILE_TYPE: u16 = 254;
        const WIDTH: u16 = 256;
        const ORIENTATION: u16 = 274;
        const ICC_PROFILE: u16 = 34675;
        let is_tiff = file.starts_with(b"II") || file.starts_with(b"MM");
        let is_thumbnail = number(SUBFILE_TYPE, In(1)).is_some_and(|kind| kind & 1 != 0);
        Self {
            orientation: number(ORIENTATION, In::PRIMARY)
                .and_then(|code| Orientation::from_exif(&code.to_string())),
            colour_profile: match value(ICC_PROFILE, In::PRIMARY) {
                Some(exif::Value::Undefined(bytes, _) | exif::Value::Byte(bytes)) => {
                    Some(bytes.clone())
                }
                _ => None,
            },
            has_more_pages: is_tiff && number(WIDTH, In(1)).is_some() && !is_thumbnail,
        }
    }
}
