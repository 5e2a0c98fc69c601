//! Choosing a video encoder, and its default settings.

use super::{Container, familiar};
use crate::error::{Error, Result, one_of};
use crate::hint::{Hint, setting};
use crate::media::av::{self, Codec, Dictionary};
use crate::settings::Settings;

/// How soon a frame must leave the encoder.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Latency {
    /// The encoder may look ahead.
    Any,
    /// Each frame comes out before the next goes in.
    Prompt,
    /// That, and the encoder must keep up.
    Live,
}

/// Plain names, and their encoders with the best first.
const PLAIN: &[(&[&str], &[&str])] = &[
    (
        &["h264", "h.264", "avc", "x264"],
        &["libx264", "libopenh264", "h264_videotoolbox", "h264_mf"],
    ),
    (&["hevc", "h265", "h.265", "x265"], &["libx265", "hevc_videotoolbox"]),
    (&["vp9"], &["libvpx-vp9"]),
    (&["vp8"], &["libvpx"]),
    (&["av1"], &["libsvtav1", "libaom-av1", "librav1e"]),
    (&["prores"], &["prores_ks"]),
    (&["webp"], &["libwebp"]),
    (&["jpeg", "jpg"], &["mjpeg"]),
    (&["raw"], &["rawvideo"]),
    (&["theora"], &["libtheora"]),
    (&["flv1"], &["flv"]),
    (&["msmpeg4v3"], &["msmpeg4"]),
];

const X264_PRESETS: &str =
    "ultrafast superfast veryfast faster fast medium slow slower veryslow placebo";
const WEBP_PRESETS: &str = "none default picture photo drawing icon text";

/// Encoders whose quality is one quantiser, which `crf` sets.
const QUANTISED: &[&str] =
    &["mjpeg", "mpeg4", "mpeg2video", "mpeg1video", "flv", "wmv2", "msmpeg4"];

pub fn choose(settings: &Settings, container: &Container, size: (usize, usize)) -> Result<Codec> {
    let name = settings.codec.clone().unwrap_or_else(|| container.default_codec()).to_lowercase();
    let encoders =
        PLAIN.iter().find(|plain| plain.0.contains(&&*name)).map_or(&[][..], |plain| plain.1);
    let fits = |encoder: &&str| *encoder != "libsvtav1" || size.0.min(size.1) >= 64;
    let mut candidates = encoders.iter().copied().filter(fits).chain([&*name]);
    let Some(codec) = candidates.find_map(Codec::encoder_named).filter(|codec| codec.is_video())
    else {
        let hardware = ["nvenc", "qsv", "amf", "vaapi", "videotoolbox", "v4l2m2m", "_mf"]
            .iter()
            .any(|end| name.ends_with(end));
        return Err(Error::Usage(match (encoders.is_empty(), hardware) {
            (false, _) => Hint::OtherCodec
                .after(format!("this FFmpeg was built without an encoder for {name}")),
            (_, true) => Hint::SoftwareCodec
                .after(format!("this FFmpeg was built without the hardware encoder {name}")),
            _ => format!(
                "there is no video codec '{name}'; choose h264, hevc, vp9, av1, prores, ffv1, or an encoder that 'ffmpeg -encoders' lists"
            ),
        }));
    };
    container.check_codec(codec).map(|()| codec)
}

/// Refuses what can be told to be wrong without an input.
pub fn check_codec(settings: &Settings, container: &Container) -> Result<()> {
    options(choose(settings, container, (64, 64))?, settings, 1, Latency::Any).map(drop)
}

/// Whether it is made for delivery, where players expect 4:2:0 in limited range.
pub fn is_for_delivery(codec: Codec) -> bool {
    let name = av::codec_name(codec.id());
    ["h264", "hevc", "vvc", "vp8", "vp9", "av1", "theora", "flv1", "wmv2"].contains(&&*name)
        || name.contains("mpeg")
}

/// Whether its own stream names the colour matrix and the range.
pub fn names_matrix(codec: Codec) -> bool {
    ["h264", "hevc", "vvc", "vp9", "av1", "mpeg2video", "prores"]
        .contains(&&*av::codec_name(codec.id()))
}

/// Whether it stores the closed captions that come with a frame.
pub fn takes_captions(codec: Codec) -> bool {
    ["libx264", "mpeg2video", "h264_nvenc", "hevc_nvenc"].contains(&&*codec.name())
}

/// Whether it takes only a constant rate, in a coarse time base.
pub fn needs_grid(codec: Codec) -> bool {
    let name = av::codec_name(codec.id());
    name.contains("mpeg") || name == "theora"
}

/// Left to themselves, encoders count the machine's cores and not a container's.
pub fn threads(codec: Codec, cores: usize, latency: Latency) -> usize {
    match &*codec.name() {
        // Its frame threads wait on each other, so it takes half as many again.
        "libx264" | "libx264rgb" if latency == Latency::Any => (cores * 3 / 2).min(64),
        // It is told through its own options.
        "libx265" => 0,
        _ => cores.min(16),
    }
}

/// The encoder's options: its defaults, then the user's.
pub fn options(
    codec: Codec,
    settings: &Settings,
    cores: usize,
    latency: Latency,
) -> Result<Dictionary> {
    let name = codec.name();
    let mut options = defaults(codec, latency);
    if settings.output_options.iter().any(|(key, _)| key == "b" || key == "qp") {
        // The default quality would silently win over the user's rate.
        for key in ["crf", "qp", "qmin", "qmax", "flags", "global_quality"] {
            options.remove(key);
        }
    }
    if let Some(crf) = settings.crf {
        quality_keys(&name, crf)?.iter().for_each(|key| options.set(key, crf));
    }
    if let Some(preset) = settings.preset.as_deref().map(str::to_lowercase) {
        check_preset(&name, &preset)?;
        options.set("preset", preset);
    }
    options.extend(&settings.output_options);
    if name == "libx265" {
        // It prints by itself, and would put this machine's thread counts in the stream's header.
        let own = options.get("x265-params").map(|own| format!(":{own}")).unwrap_or_default();
        options.set("x265-params", format!("log-level=none:info=0:pools={cores}{own}"));
    }
    Ok(options)
}

/// FFmpeg would call a wrong name an undefined constant.
fn check_preset(encoder: &str, preset: &str) -> Result<()> {
    let unless_among = |names: &str| {
        let names = Vec::from_iter(names.split(' '));
        (!names.contains(&preset)).then(|| one_of(names))
    };
    let is_number = preset.parse::<i32>().is_ok();
    let choices = match encoder {
        _ if encoder.starts_with("libx26") => unless_among(X264_PRESETS),
        "libwebp" if !is_number => unless_among(WEBP_PRESETS),
        "libsvtav1" if !is_number => Some("a number from 0, the slowest, to 13".into()),
        _ => None,
    };
    let Some(choices) = choices else { return Ok(()) };
    let encoder = familiar(encoder);
    Err(Error::Usage(format!("there is no preset '{preset}' for {encoder}; choose {choices}")))
}

/// The options that take `crf`, if it is in the encoder's range.
fn quality_keys(encoder: &str, crf: f32) -> Result<&'static [&'static str]> {
    let (keys, best, worst): (&[&str], _, _) = match encoder {
        _ if QUANTISED.contains(&encoder) => (&["qmin", "qmax"], 1.0, 31.0),
        "libx264" | "libx264rgb" | "libx265" => (&["crf"], 0.0, 51.0),
        "libvpx" | "libvpx-vp9" | "libaom-av1" | "libsvtav1" => (&["crf"], 0.0, 63.0),
        // Most others have no such option, which opening them shows.
        _ => return Ok(&["crf"]),
    };
    if (best..=worst).contains(&crf) {
        return Ok(keys);
    }
    let (name, encoder) = (setting("crf"), familiar(encoder));
    Err(Error::Usage(format!(
        "{name} must be from {best} to {worst} for {encoder}, not {crf}; lower is better"
    )))
}

fn defaults(codec: Codec, latency: Latency) -> Dictionary {
    let name = codec.name();
    let live = latency == Latency::Live;
    let prompt = latency != Latency::Any;
    let mut options = Dictionary::default();
    options.extend::<&str, &str>(match (&*name, live) {
        ("libx264" | "libx264rgb", false) => &[("crf", "20"), ("preset", "medium")],
        ("libx264" | "libx264rgb", true) => {
            // The three tools that every other preset has cost little, and hide the blocks.
            &[
                ("crf", "22"),
                ("preset", "ultrafast"),
                ("deblock", "0:0"),
                ("8x8dct", "1"),
                ("aq-mode", "1"),
            ]
        }
        ("libx265", false) => &[("crf", "22"), ("preset", "fast")],
        ("libx265", true) => &[("crf", "24"), ("preset", "ultrafast")],
        ("libvpx-vp9", _) => &[("crf", "28"), ("b", "0"), ("row-mt", "1"), ("cpu-used", "4")],
        ("libvpx", _) => &[("crf", "8"), ("b", "20M"), ("cpu-used", "4"), ("auto-alt-ref", "0")],
        ("libsvtav1", _) => &[("crf", "28"), ("preset", "8")],
        ("libaom-av1", _) => &[("crf", "28"), ("b", "0"), ("row-mt", "1"), ("cpu-used", "6")],
        ("librav1e", _) => &[("qp", "80"), ("speed", "8")],
        ("prores_ks", _) => &[("vendor", "apl0")],
        ("ffv1", _) => &[("level", "3")],
        ("libwebp", _) => &[("quality", "90")],
        ("tiff", _) => &[("compression_algo", "deflate")],
        ("png" | "apng", _) => &[("pred", "mixed")],
        ("libtheora", _) => &[("flags", "+qscale"), ("global_quality", "944")],
        _ if QUANTISED.contains(&&*name) => &[("qmin", "2"), ("qmax", "2")],
        // Their own default is a bit rate fit for a thumbnail.
        _ if codec.is_hardware() || name == "libopenh264" => &[("b", "12M")],
        _ => &[],
    });
    options.extend::<&str, &str>(match &*name {
        "libx264" | "libx264rgb" | "libx265" if prompt => &[("tune", "zerolatency")],
        "libvpx-vp9" | "libvpx" if live => {
            &[("lag-in-frames", "0"), ("deadline", "realtime"), ("cpu-used", "8")]
        }
        "libvpx-vp9" | "libvpx" | "libaom-av1" if prompt => &[("lag-in-frames", "0")],
        _ => &[],
    });
    options
}
