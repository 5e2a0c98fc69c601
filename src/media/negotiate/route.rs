//! The sizes and formats that frames pass through, decided once from the first frame.

use super::format::{Family, Format, Planes, usual_matrix};
use super::pixels::Encoding;
use super::size::{Dimensions, SQUARE, constant_rate, resize};
use super::{Access, Container, Profile, Timing, codecs};
use crate::error::Result;
use crate::media::av::{
    Bars, Codec, ColourSpace, Frame, PixelFormat, Primaries, Rational, Transfer,
};
use crate::settings::Settings;

/// What the input's first frame tells of it.
#[derive(Clone)]
pub struct Video {
    /// The size and the shape of a pixel, once it is upright.
    pub size: (usize, usize),
    pub aspect: Rational,
    /// Whether making it upright swaps rows and columns.
    pub transposed: bool,
    pub format: Format,
    pub alpha: bool,
    pub hdr: bool,
    pub primaries: Primaries,
    pub transfer: Transfer,
    /// Its ICC profile, or else sRGB.
    pub profile: Profile,
    pub is_picture: bool,
    /// Whether each frame is a file with a format of its own.
    pub is_sequence: bool,
    pub rate: Rational,
    pub time_base: Rational,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Styling {
    /// The style in the settings paints every frame.
    Fixed,
    /// Any style can be put in its place.
    Changeable,
}

#[derive(Clone)]
pub struct Route {
    pub container: Container,
    pub codec: Codec,
    pub size: (usize, usize),
    /// The shape of a pixel.
    pub aspect: Rational,
    pub time_base: Rational,
    /// Frames a second.
    pub rate: Rational,
    /// Set if frames are dropped and repeated to reach it.
    pub constant_rate: Option<Rational>,
    /// Whether only the first frame is wanted.
    pub one_frame: bool,
    /// What the input is converted to. It differs from `work` only by alpha that is laid over paper.
    pub decoded: Format,
    /// What is painted from.
    pub work: Format,
    /// What is painted into.
    pub painted: Format,
    pub encoded: Format,
    pub primaries: Primaries,
    pub transfer: Transfer,
    /// Whether frames stay in the primaries that they are tagged with.
    pub keeps_primaries: bool,
    /// What other frames are converted to. The output holds it, unless it is plain sRGB.
    pub profile: Profile,
}

impl Route {
    pub fn new(
        video: &Video,
        settings: &Settings,
        container: Container,
        styling: Styling,
    ) -> Result<Self> {
        let upright = Dimensions { size: video.size, aspect: video.aspect };
        let Dimensions { size, aspect } = resize(upright, settings.scale, &container)?;
        let codec = codecs::choose(settings, &container, size)?;
        let has_paint = settings.style.has_paint();

        let decoded = decoded_format(video, family(video, settings, styling), &container, size);
        let natural = natural_format(video, decoded, has_paint, &container);
        let encoding =
            Encoding { natural, input: video.format.pixel, size, codec, container: &container };
        let encoded = encoding.format(settings.pixel_format.as_deref())?;
        let work = work_format(decoded, encoded);
        let painted = match styling {
            // Footage stays exact only if it is mixed with paint in its own format.
            Styling::Fixed if has_paint && !settings.shows_footage() => {
                painted_format(work, natural, encoded)
            }
            _ => work,
        };

        let constant_rate = constant_rate(video.rate, settings.fps, &container)?;
        let differs_from_srgb = video.profile.differs_from(&Profile::Srgb) == Ok(true);
        // Paint and paper are mixed in sRGB.
        let needs_srgb = has_paint || styling == Styling::Changeable || work != decoded;
        let keeps_profile = container.holds_profile
            && video.profile.rgb_icc().is_some()
            && encoded.family() != Family::Grey
            && !(video.hdr || needs_srgb && differs_from_srgb);
        let keeps_primaries = (container.names_matrix || codecs::names_matrix(codec))
            && !(video.hdr || video.is_picture || differs_from_srgb);
        let (primaries, transfer) = primaries_and_transfer(video, keeps_primaries);
        Ok(Self {
            size: whole_chroma(size, encoded.pixel, codec, &container),
            profile: if keeps_profile { video.profile.clone() } else { Profile::Srgb },
            keeps_primaries,
            rate: constant_rate.unwrap_or(video.rate),
            time_base: video.time_base,
            one_frame: false,
            container,
            codec,
            aspect,
            constant_rate,
            decoded,
            work,
            painted,
            encoded,
            primaries,
            transfer,
        })
    }

    /// Gives a painted frame what paint must not touch: its original's black bars, captions and
    /// details.
    pub fn restore(&self, original: &Frame, painted: &mut Frame) -> Result<()> {
        if original.bars() != Bars::default() {
            self.painted.blacken(painted, original.bars());
        }
        if self.keeps_captions() {
            painted.copy_captions(original)?;
        }
        Ok(painted.copy_note(original)?)
    }

    /// Captions come a letter or two with each frame, so no frame may be dropped or repeated.
    pub fn keeps_captions(&self) -> bool {
        codecs::takes_captions(self.codec) && self.constant_rate.is_none()
    }

    /// Whether transparency is laid over paper.
    pub fn flattens(&self) -> bool {
        self.decoded != self.work
    }

    /// The route out for a picture of 8-bit red, green and blue that was made from these frames.
    pub fn for_sheet(
        self,
        size: (usize, usize),
        container: Container,
        settings: &Settings,
    ) -> Result<Self> {
        let codec = codecs::choose(settings, &container, size)?;
        let rgb = Planes { family: Family::Rgb, shift: (0, 0), depth: 8, alpha: false }.pixel();
        let painted = Format { pixel: rgb, ..self.work };
        let encoding =
            Encoding { natural: painted, input: rgb, size, codec, container: &container };
        let encoded = encoding.format(settings.pixel_format.as_deref())?;
        Ok(Self { container, codec, size, aspect: SQUARE, painted, encoded, ..self })
    }
}

/// The input's own, unless colour may come later or the filter measures RGB.
fn family(video: &Video, settings: &Settings, styling: Styling) -> Family {
    let style = &settings.style;
    let asked = settings.pixel_format.as_deref().and_then(PixelFormat::named);
    // A black picture in a sequence is often saved as grey.
    let may_gain_colour = styling == Styling::Changeable
        || style.has_paint() && (video.is_sequence || settings.shows_footage())
        || asked.is_some_and(|pixel| !pixel.is_grey());
    let needs_rgb = !style.has_paint() && style.filter.is_some_and(|filter| filter.needs_rgb());
    match video.format.family() {
        Family::Grey if may_gain_colour => Family::Rgb,
        Family::Yuv if needs_rgb => Family::Rgb,
        same => same,
    }
}

fn decoded_format(video: &Video, family: Family, to: &Container, size: (usize, usize)) -> Format {
    let own = video.format.planes();
    // Turning 4:2:2 would give 4:4:0, which little else takes.
    let shift = if video.transposed && own.shift.0 != own.shift.1 { (0, 0) } else { own.shift };
    let depth = if video.hdr { 10 } else { own.depth };
    let matrix = match own.family {
        _ if video.hdr => ColourSpace::BT709,
        Family::Yuv => video.format.matrix,
        _ if to.timing == Timing::Bare => usual_matrix(size),
        _ => ColourSpace::BT709,
    };
    let pixel = Planes { family, shift, depth, alpha: video.alpha }.pixel();
    Format { pixel, matrix, full_range: video.format.full_range && !video.hdr }
}

/// What the painting would be stored as, if every codec held everything.
fn natural_format(video: &Video, decoded: Format, has_paint: bool, to: &Container) -> Format {
    let mut planes = decoded.planes();
    if has_paint && planes.family == Family::Grey {
        planes.family = Family::Rgb;
    }
    if video.hdr && to.is_picture() {
        planes.depth = 8;
    }
    let full_range = decoded.full_range && video.format.family() == Family::Yuv;
    Format { pixel: planes.pixel(), full_range, ..decoded }
}

/// Alpha that cannot be encoded is laid over paper before painting.
fn work_format(decoded: Format, encoded: Format) -> Format {
    if !decoded.pixel.has_alpha() || encoded.pixel.has_alpha() {
        return decoded;
    }
    Format { pixel: Planes { alpha: false, ..decoded.planes() }.pixel(), ..decoded }
}

/// Paint can be laid straight into the encoder's format, which saves a conversion.
fn painted_format(work: Format, natural: Format, encoded: Format) -> Format {
    let is_planar = encoded.planes().pixel() == encoded.pixel;
    if work.pixel.has_alpha() {
        work
    } else if is_planar && encoded.is_deep() == work.is_deep() && !encoded.pixel.has_alpha() {
        encoded
    } else if work.family() == Family::Grey {
        natural
    } else {
        work
    }
}

/// Where chroma must be whole, stretching by a pixel loses nothing, as cutting one off would.
fn whole_chroma(
    (width, height): (usize, usize),
    pixel: PixelFormat,
    codec: Codec,
    to: &Container,
) -> (usize, usize) {
    let needs_it = codecs::is_for_delivery(codec) && !codec.name().starts_with("libvpx")
        || to.access == Access::Device;
    let (across, down) = if needs_it { pixel.shift() } else { (0, 0) };
    (width.next_multiple_of(1 << across), height.next_multiple_of(1 << down))
}

/// What is not said, or has been converted, is BT.709.
fn primaries_and_transfer(video: &Video, are_kept: bool) -> (Primaries, Transfer) {
    let primaries = Some(video.primaries).filter(|&own| own != Primaries::UNSPECIFIED && are_kept);
    let transfer = Some(video.transfer).filter(|&own| own != Transfer::UNSPECIFIED && are_kept);
    (primaries.unwrap_or(Primaries::BT709), transfer.unwrap_or(Transfer::BT709))
}

#[cfg(test)]
mod tests;
