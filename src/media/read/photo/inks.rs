//! Pictures for print. FFmpeg mixes their four inks by a formula, before any profile could be applied.

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::Photo;
use crate::media::negotiate::Profile;
use crate::settings::MAX_PIXELS;

pub fn has_profile(photo: &Photo) -> bool {
    photo.colour_profile.as_ref().is_some_and(|profile| profile.get(16..20) == Some(b"CMYK"))
}

/// JPEG's own conversion.
pub fn ycbcr_to_rgb(pixel: [u8; 3]) -> [u8; 3] {
    let [luma, blue, red] = pixel.map(f32::from);
    let (blue, red) = (blue - 128.0, red - 128.0);
    [luma + 1.402 * red, luma - 0.344136 * blue - 0.714136 * red, luma + 1.772 * blue]
        .map(|level| level.round() as u8)
}

/// sRGB from amounts of ink. It takes `photo`'s profile if that can be applied.
pub fn to_rgb(inks: &[u8], photo: &mut Photo) -> Vec<u8> {
    let profile = photo.colour_profile.as_deref().filter(|_| has_profile(photo));
    if let Some(rgb) = profile.and_then(|own| Profile::Icc(own.into()).inks_to_srgb(inks)) {
        photo.colour_profile = None;
        return rgb;
    }
    let mix = |&[cyan, magenta, yellow, black]: &[u8; 4]| {
        [cyan, magenta, yellow].map(|ink| (u16::from(!ink) * u16::from(!black) / 255) as u8)
    };
    inks.as_chunks().0.iter().flat_map(mix).collect()
}

/// The rows of a CMYK JPEG with a profile, in RGB. `None` for any other file.
pub fn jpeg_to_rgb(file: &[u8], photo: &mut Photo) -> Option<Vec<u8>> {
    if !has_profile(photo) {
        return None;
    }
    let options = DecoderOptions::default().set_max_width(1 << 16).set_max_height(1 << 16);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(file), options);
    decoder.decode_headers().ok()?;
    decoder.dimensions().filter(|&(width, height)| width as u64 * height as u64 <= MAX_PIXELS)?;
    let own = decoder.input_colorspace().filter(|own| own.num_components() == 4)?;
    decoder.set_options(options.jpeg_set_out_colorspace(own));
    let mut inks = decoder.decode().ok()?;
    // As Adobe stores them, more is less ink.
    for pixel in inks.as_chunks_mut().0 {
        let [first, second, third, black] = *pixel;
        let [cyan, magenta, yellow] = match own {
            ColorSpace::YCCK => ycbcr_to_rgb([first, second, third]),
            _ => [!first, !second, !third],
        };
        *pixel = [cyan, magenta, yellow, !black];
    }
    Some(to_rgb(&inks, photo))
}
