//! The sizes and formats that frames pass through, decided once from the first frame.

use ffi::AVColorPrimaries::{self, *};
use ffi::AVColorSpace::*;
use ffi::AVColorTransferCharacteristic::{self, *};

use super::av::{self, Codec, PixelFormat, Rational, ffi};
use super::format::{Format, is_hdr, planar, usual_matrix};
use super::{Container, Input, Source, Timing, codecs};
use crate::error::{Error, Result};
use crate::settings::{FrameRate, MAX_PIXELS, Scale, Settings};

/// Browsers slow a GIF down if it is faster than this.
const FASTEST_GIF: Rational = Rational(50, 1);

#[derive(Clone)]
pub struct Route {
    pub container: Container,
    pub(super) codec: Codec,
    pub size: (usize, usize),
    /// The shape of a pixel.
    pub aspect: Rational,
    pub time_base: Rational,
    /// Frames a second.
    pub rate: Rational,
    /// Set if frames are dropped and repeated to reach it.
    pub(super) constant_rate: Option<Rational>,
    /// Whether only the first frame is wanted.
    pub one_frame: bool,
    /// What the input is converted to. It differs from `work` only by alpha that is laid over paper.
    pub(super) decoded: Format,
    /// What is painted from.
    pub work: Format,
    /// What is painted into.
    pub painted: Format,
    pub(super) encoded: Format,
    pub(super) primaries: AVColorPrimaries,
    pub(super) transfer: AVColorTransferCharacteristic,
    pub(super) colour_profile: Option<Vec<u8>>,
}

impl Route {
    /// With `restylable`, any style can be put in place of the one in `settings`.
    pub fn new(
        input: &Input,
        settings: &Settings,
        container: Container,
        restylable: bool,
    ) -> Result<Self> {
        let first = input.first();
        let (orientation, aspect) = input.geometry(first);
        let upright =
            (orientation.turn(first.size()), orientation.turn((aspect.0, aspect.1)).into());
        let square = container.timing == Timing::Picture || container.is(&["gif", "apng", "v4l2"]);
        let (mut size, aspect) = resize(upright, settings.scale, square)?;
        let codec = codecs::choose(settings, &container, size)?;

        let (source, hdr) = (Format::of(first), is_hdr(first));
        let (style, alpha) = (&settings.style, first.may_be_transparent());
        // Each picture of a sequence has its own format, and a black one is often saved as grey.
        let may_gain_colour = style.has_paint() && matches!(input.source(), Source::Sequence(_));
        let asked = settings.pixel_format.as_deref().and_then(PixelFormat::named);
        let family = match source.family() {
            "gray" if restylable || may_gain_colour => "rgb",
            "gray" if asked.is_some_and(|pixel| !pixel.is_grey()) => "rgb",
            "yuv"
                if style.filter.is_some_and(|filter| filter.needs_rgb()) && !style.has_paint() =>
            {
                "rgb"
            }
            same => same,
        };
        // Turning 4:2:2 would give 4:4:0, which little else takes.
        let shift = Some(source.pixel.shift())
            .filter(|(x, y)| x == y || !orientation.transposed)
            .unwrap_or_default();
        let depth = if hdr { 10 } else { source.pixel.depth() };
        let mut decoded = Format { pixel: planar(family, shift, depth, alpha), ..source };
        if hdr {
            (decoded.matrix, decoded.full_range) = (AVCOL_SPC_BT709, false);
        } else if source.family() != "yuv" {
            decoded.matrix =
                if container.timing == Timing::Bare { usual_matrix(size) } else { AVCOL_SPC_BT709 };
        }
        let coloured = if style.has_paint() && family == "gray" { "rgb" } else { family };
        let natural = Format {
            pixel: planar(
                coloured,
                shift,
                if hdr && !codecs::is_for_delivery(codec) && container.timing == Timing::Picture {
                    8
                } else {
                    depth
                },
                alpha,
            ),
            full_range: decoded.full_range && source.family() == "yuv",
            ..decoded
        };
        let encoded = encoded_format(natural, source.pixel, codec, &container, settings)?;

        let mut work = decoded;
        if alpha && !encoded.pixel.has_alpha() {
            work.pixel = planar(decoded.family(), (0, 0), decoded.pixel.depth(), false);
        }
        // Paint can be laid straight into the encoder's format, which saves a conversion.
        let direct = encoded.planar() == encoded
            && encoded.is_deep() == work.is_deep()
            && !encoded.pixel.has_alpha();
        let painted = match style.has_paint() && !restylable && !work.pixel.has_alpha() {
            true if direct => encoded,
            true if family == "gray" => natural,
            _ => work,
        };

        // Stretching by a pixel loses nothing, as cutting one off would.
        if codecs::is_for_delivery(codec) && !codec.name().starts_with("libvpx")
            || container.is(&["v4l2"])
        {
            let (x, y) = encoded.pixel.shift();
            size = (size.0.next_multiple_of(1 << x), size.1.next_multiple_of(1 << y));
        }
        if container.is(&["gif"])
            && settings.fps.is_some_and(|FrameRate(a, b)| Rational(a, b) > FASTEST_GIF)
        {
            return Err(Error::Usage("a GIF plays at most 50 frames a second; lower --fps".into()));
        }
        let too_fast = container.is(&["gif"]) && input.rate > FASTEST_GIF;
        let constant_rate =
            settings.fps.map(|FrameRate(a, b)| Rational(a, b)).or(too_fast.then_some(FASTEST_GIF));
        let (primaries, transfer) = match (first.color_primaries, first.color_trc) {
            _ if hdr => (AVCOL_PRI_BT709, AVCOL_TRC_BT709),
            (AVCOL_PRI_UNSPECIFIED, AVCOL_TRC_UNSPECIFIED) => (AVCOL_PRI_BT709, AVCOL_TRC_BT709),
            (AVCOL_PRI_UNSPECIFIED, transfer) => (AVCOL_PRI_BT709, transfer),
            (primaries, AVCOL_TRC_UNSPECIFIED) => (primaries, AVCOL_TRC_BT709),
            both => both,
        };
        // A profile describes red, green and blue only if it says so at byte 16.
        let profile = first.colour_profile().filter(|icc| icc.get(16..19) == Some(b"RGB") && !hdr);
        Ok(Self {
            colour_profile: profile.filter(|_| encoded.family() != "gray").map(<[u8]>::to_vec),
            rate: constant_rate.unwrap_or(input.rate),
            time_base: input.time_base,
            one_frame: false,
            container,
            codec,
            size,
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

    /// The route out for a picture of 8-bit red, green and blue that was made from these frames.
    pub fn for_sheet(
        self,
        size: (usize, usize),
        container: Container,
        settings: &Settings,
    ) -> Result<Self> {
        let (codec, painted) = (
            codecs::choose(settings, &container, size)?,
            Format { pixel: planar("rgb", (0, 0), 8, false), ..self.work },
        );
        let encoded = encoded_format(painted, painted.pixel, codec, &container, settings)?;
        Ok(Self { container, codec, size, aspect: Rational(1, 1), painted, encoded, ..self })
    }
}

/// The output's size and the shape of its pixels. A size of another shape gets bars.
fn resize(
    ((width, height), aspect): ((usize, usize), Rational),
    scale: Option<Scale>,
    square: bool,
) -> Result<((usize, usize), Rational)> {
    let shape = width as f64 * f64::from(aspect) / height as f64;
    let nearest = |length: f64, unit: f64| ((length / unit).round().max(1.0) * unit) as usize;
    let (size, aspect) = match scale {
        Some(Scale { width: Some(w), height: h }) => ((w as usize, h as usize), Rational(1, 1)),
        Some(Scale { height: short, .. }) => {
            let long = nearest(f64::from(short) * shape.max(1.0 / shape), 2.0);
            (
                if shape >= 1.0 { (long, short as usize) } else { (short as usize, long) },
                Rational(1, 1),
            )
        }
        None if square => ((nearest(shape * height as f64, 1.0), height), Rational(1, 1)),
        None => ((width, height), aspect),
    };
    if (size.0 as u64).saturating_mul(size.1 as u64) > MAX_PIXELS {
        let limit = MAX_PIXELS / 1_000_000;
        return Err(Error::Usage(format!(
            "{}x{} is too large: the limit is {limit} megapixels a frame",
            size.0, size.1
        )));
    }
    Ok((size, av::positive(aspect).unwrap_or(Rational(1, 1))))
}

/// What to encode, given the format that the painting has by nature and the input's own.
fn encoded_format(
    natural: Format,
    source: PixelFormat,
    codec: Codec,
    container: &Container,
    settings: &Settings,
) -> Result<Format> {
    let (name, offered) = (av::codec_name(codec.id()), codec.pixels());
    let (depth, alpha, family) =
        (natural.pixel.depth(), natural.pixel.has_alpha(), natural.family());
    let named = |name: &str| PixelFormat::named(name).unwrap_or(PixelFormat::YUV420);
    let rgb = || planar(if family == "gray" { "gray" } else { "rgb" }, (0, 0), depth, alpha);
    let wanted = match &*name {
        _ if container.is(&["v4l2"]) => PixelFormat::YUV420,
        "vp8" | "vp9" if alpha && container.is(&["webm", "mkv"]) => named("yuva420p"),
        "hevc" | "vp9" | "av1" if depth > 8 => named("yuv420p10"),
        _ if codecs::is_for_delivery(codec) => PixelFormat::YUV420,
        "prores" if alpha => named("yuva444p10"),
        "prores" => named("yuv422p10"),
        "mjpeg" => named(if natural.pixel.shift() == (1, 1) { "yuvj420p" } else { "yuvj444p" }),
        "gif" | "webp" => PixelFormat::BGRA,
        "png" | "apng" | "tiff" | "bmp" => rgb(),
        "rawvideo"
            if source.is_writable()
                && (family != "rgb" || !source.is_grey())
                && container.is(&["raw"]) =>
        {
            source
        }
        _ if container.is(&["y4m"]) && family == "rgb" => PixelFormat::YUV420,
        _ if container.is(&["y4m"]) => planar(family, natural.pixel.shift(), depth, false),
        _ if container.is(&["mkv"]) && name == "rawvideo" => PixelFormat::YUV420,
        _ => natural.pixel,
    };
    let pixel = match &settings.pixel_format {
        Some(asked) => {
            let taken = PixelFormat::named(asked).filter(|pixel| {
                pixel.is_writable() && (offered.is_empty() || offered.contains(pixel))
            });
            taken.ok_or_else(|| {
                let choices: Vec<String> = offered
                    .iter()
                    .filter(|pixel| pixel.is_writable())
                    .map(PixelFormat::to_string)
                    .collect();
                Error::Usage(format!(
                    "{} cannot write the pixel format '{asked}' ({})",
                    codec.name(),
                    choices.join(", ")
                ))
            })?
        }
        None if offered.is_empty() || offered.contains(&wanted) || name == "gif" => wanted,
        None => wanted.nearest(&offered).ok_or_else(|| {
            Error::Usage(format!(
                "{} takes only frames that are already on the graphics card; choose another codec",
                codec.name()
            ))
        })?,
    };
    // JPEG has one matrix and one range, and FFmpeg a name of its own for them.
    Ok(match pixel.to_string().strip_prefix("yuvj").or((name == "mjpeg").then_some("")) {
        Some(rest) => {
            let pixel = PixelFormat::named(&format!("yuv{rest}")).unwrap_or(pixel);
            Format {
                pixel,
                matrix: if name == "mjpeg" { AVCOL_SPC_BT470BG } else { natural.matrix },
                full_range: true,
            }
        }
        None => {
            let limited =
                codecs::is_for_delivery(codec) || name == "prores" || container.is(&["v4l2"]);
            Format { pixel, full_range: natural.full_range && !limited, ..natural }
        }
    })
}
