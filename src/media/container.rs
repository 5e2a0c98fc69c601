//! The containers that can be written, and what each holds.

use super::av::{self, Codec, Dictionary, OutputFormat, ffi};
use crate::error::{Error, Result, one_of};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Timing {
    /// Each frame has its own time.
    Timed,
    /// Frames lie on a grid of one rate.
    Gridded,
    /// Frames follow each other with no times.
    Bare,
    /// One picture to a file.
    Picture,
}

#[derive(Clone, Copy)]
pub struct Container {
    /// Ours, then other names and extensions for it.
    names: &'static [&'static str],
    muxer: &'static str,
    pub timing: Timing,
    /// The codecs that it holds, the default first. Empty: ask FFmpeg.
    video: &'static [&'static str],
    /// The sound that is copied. A trailing star matches any ending, and a lone one asks FFmpeg.
    copied_sound: &'static [&'static str],
    /// Encoders for other sound, the best first.
    sound: &'static [&'static str],
    /// The subtitles that are copied. Other text is converted to the first.
    pub(super) subtitles: &'static [&'static str],
    /// Set for a container that only FFmpeg knows.
    other: Option<OutputFormat>,
}

const fn container(
    names: &'static [&'static str],
    muxer: &'static str,
    timing: Timing,
    video: &'static [&'static str],
) -> Container {
    Container {
        names,
        muxer,
        timing,
        video,
        copied_sound: &[],
        sound: &[],
        subtitles: &[],
        other: None,
    }
}

const fn picture(names: &'static [&'static str], codec: &'static [&'static str]) -> Container {
    container(names, "image2pipe", Timing::Picture, codec)
}

const KNOWN: &[Container] = &[
    Container {
        copied_sound: &["aac", "mp3", "ac3", "eac3", "alac", "opus"],
        sound: &["aac"],
        subtitles: &["mov_text"],
        ..container(
            &["mp4", "m4v", "fmp4"],
            "mp4",
            Timing::Timed,
            &["h264", "hevc", "av1", "vp9", "mpeg4", "mpeg2video", "mjpeg", "png", "vvc"],
        )
    },
    Container {
        copied_sound: &[
            "aac",
            "mp3",
            "ac3",
            "eac3",
            "alac",
            "pcm_s16le",
            "pcm_s16be",
            "pcm_s24*",
            "pcm_s32*",
            "pcm_f32*",
            "pcm_u8",
        ],
        sound: &["aac"],
        subtitles: &["mov_text"],
        ..container(
            &["mov"],
            "mov",
            Timing::Timed,
            &[
                "h264",
                "hevc",
                "prores",
                "ffv1",
                "dnxhd",
                "mpeg4",
                "mpeg2video",
                "mjpeg",
                "png",
                "qtrle",
                "cfhd",
                "hap",
                "v210",
            ],
        )
    },
    Container {
        copied_sound: &[
            "aac",
            "mp3",
            "mp2",
            "ac3",
            "eac3",
            "dts",
            "truehd",
            "alac",
            "flac",
            "opus",
            "vorbis",
            "pcm_s16le",
            "pcm_s16be",
            "pcm_s24le",
            "pcm_s24be",
            "pcm_s32le",
            "pcm_f32le",
            "pcm_u8",
        ],
        sound: &["aac"],
        subtitles: &[
            "subrip",
            "ass",
            "webvtt",
            "dvd_subtitle",
            "dvb_subtitle",
            "hdmv_pgs_subtitle",
        ],
        ..container(
            &["mkv", "matroska"],
            "matroska",
            Timing::Timed,
            &[
                "h264",
                "hevc",
                "vp9",
                "av1",
                "prores",
                "ffv1",
                "vp8",
                "mpeg4",
                "mpeg2video",
                "mjpeg",
                "png",
                "huffyuv",
                "ffvhuff",
                "utvideo",
                "theora",
                "rawvideo",
                "vvc",
            ],
        )
    },
    Container {
        copied_sound: &["opus", "vorbis"],
        sound: &["libopus", "libvorbis"],
        subtitles: &["webvtt"],
        ..container(&["webm"], "webm", Timing::Timed, &["vp9", "av1", "vp8"])
    },
    Container {
        copied_sound: &["aac", "mp3", "mp2", "ac3", "eac3", "dts"],
        sound: &["aac"],
        ..container(
            &["ts", "mpegts"],
            "mpegts",
            Timing::Timed,
            &["h264", "hevc", "mpeg2video", "mpeg4"],
        )
    },
    Container {
        copied_sound: &["*"],
        sound: &["flac"],
        ..container(&["nut"], "nut", Timing::Timed, &[])
    },
    Container {
        copied_sound: &["aac"],
        sound: &["aac"],
        ..container(&["flv"], "flv", Timing::Timed, &["h264", "flv1"])
    },
    Container {
        copied_sound: &["aac"],
        sound: &["aac"],
        ..container(&["rtsp"], "rtsp", Timing::Timed, &["h264", "hevc", "mjpeg"])
    },
    Container {
        copied_sound: &["mp3", "ac3", "pcm_s16le"],
        sound: &["ac3"],
        ..container(&["avi"], "avi", Timing::Gridded, &[])
    },
    container(&["gif"], "gif", Timing::Timed, &["gif"]),
    container(&["apng"], "apng", Timing::Timed, &["apng"]),
    container(&["y4m", "yuv4mpegpipe"], "yuv4mpegpipe", Timing::Bare, &["wrapped_avframe"]),
    container(&["raw", "rawvideo", "yuv", "rgb"], "rawvideo", Timing::Bare, &["rawvideo"]),
    container(&["v4l2"], "v4l2", Timing::Bare, &["rawvideo"]),
    container(&["null"], "null", Timing::Timed, &[]),
    picture(&["png"], &["png"]),
    picture(&["jpg", "jpeg"], &["mjpeg"]),
    picture(&["webp"], &["webp"]),
    picture(&["tiff", "tif"], &["tiff"]),
    picture(&["bmp"], &["bmp"]),
];

impl Container {
    /// One of ours, by name or extension.
    pub fn known(name: &str) -> Option<Self> {
        KNOWN
            .iter()
            .copied()
            .find(|container| container.names.iter().any(|own| own.eq_ignore_ascii_case(name)))
    }

    /// Also any of FFmpeg's that holds video.
    pub fn find(name: &str, is_extension: bool) -> Result<Self> {
        let other = || {
            let format = if is_extension {
                OutputFormat::for_extension(name)
            } else {
                OutputFormat::named(name)
            }?;
            let takes_video = Codec::encoder(format.usual_codecs().0).is_some_and(Codec::is_video);
            // Sound files list a picture codec, for their cover.
            let cover = av::codec_name(format.usual_codecs().0) == "png"
                || format.has(ffi::AVFMT_NEEDNUMBER);
            let timing =
                if format.has(ffi::AVFMT_NOTIMESTAMPS) { Timing::Bare } else { Timing::Timed };
            let other = Self {
                copied_sound: &["*"],
                other: Some(format),
                ..container(&[], "", timing, &[])
            };
            (takes_video && !cover && format.name() != "image2").then_some(other)
        };
        Self::known(name).or_else(other).ok_or_else(|| {
            let usual = "mp4, mov, mkv, webm, gif, png, jpg, webp, tiff, ts, y4m, raw or null";
            Error::Usage(match (is_extension, name) {
                (true, "") => format!(
                    "the output has no extension; add one, or choose with --format: {usual}"
                ),
                (true, _) => format!("video cannot be written as .{name}; choose {usual}"),
                _ => format!("there is no format '{name}' for video; choose {usual}"),
            })
        })
    }

    pub fn name(&self) -> String {
        self.other.map_or_else(|| self.names[0].into(), OutputFormat::name)
    }

    pub fn is(&self, names: &[&str]) -> bool {
        names.contains(&&*self.name())
    }

    pub(super) fn format(&self) -> Result<OutputFormat> {
        let missing = || Error::Usage(format!("this FFmpeg cannot write {}", self.name()));
        self.other.or_else(|| OutputFormat::named(self.muxer)).ok_or_else(missing)
    }

    pub(super) fn has_edit_lists(&self) -> bool {
        self.is(&["mp4", "mov"])
    }

    pub(super) fn has_chapters(&self) -> bool {
        self.is(&["mp4", "mov", "mkv", "webm", "nut"])
    }

    pub(super) fn default_codec(&self) -> String {
        let usual = self.other.map(|format| format.usual_codecs().0);
        let h264 = self
            .other
            .is_none_or(|format| format.holds(ffi::AVCodecID::AV_CODEC_ID_H264) == Some(true));
        match (self.video.first(), usual) {
            (Some(&first), _) => first.into(),
            (_, Some(usual)) if !h264 => av::codec_name(usual),
            _ if self.is(&["null"]) => "wrapped_avframe".into(),
            _ => "h264".into(),
        }
    }

    pub(super) fn check_codec(&self, codec: Codec) -> Result<()> {
        let (name, container) = (av::codec_name(codec.id()), self.name());
        if self.video.contains(&&*name)
            || self.video.is_empty() && self.format()?.holds(codec.id()) != Some(false)
        {
            return Ok(());
        }
        let choices = match self.video {
            [] | ["wrapped_avframe"] => "leave out --codec".into(),
            all => format!("choose {}", one_of(all.iter().take(4))),
        };
        Err(Error::Usage(format!("{container} cannot hold {name} video; {choices}, or write .mkv")))
    }

    pub(super) fn copies_sound(&self, codec: ffi::AVCodecID) -> bool {
        let name = av::codec_name(codec);
        self.copied_sound.iter().any(|&copied| match copied.strip_suffix('*') {
            Some("") => self.format().is_ok_and(|format| format.holds(codec) == Some(true)),
            Some(start) => name.starts_with(start),
            None => name == copied,
        })
    }

    pub(super) fn sound_encoder(&self) -> Option<Codec> {
        let usual = self.other.and_then(|format| Codec::encoder(format.usual_codecs().1));
        self.sound.iter().find_map(|name| Codec::encoder_named(name)).or(usual)
    }

    /// `streamed` says that the output cannot seek, or must be playable while it is written.
    pub(super) fn options(&self, streamed: bool) -> Dictionary {
        let mut options = Dictionary::default();
        match (&*self.name(), streamed) {
            ("mp4" | "mov", false) => options.set("movflags", "+faststart"),
            ("mp4" | "mov", true) => {
                options.extend(&[
                    ("movflags", "+empty_moov+delay_moov+default_base_moof"),
                    ("frag_duration", "250000"),
                ]);
            }
            ("flv", true) => options.set("flvflags", "no_duration_filesize"),
            ("rtsp", _) => options.set("rtsp_transport", "tcp"),
            ("apng", _) => options.set("plays", 0),
            // More than 8 bits is an extension of the format.
            ("y4m", _) => options.set("strict", -1),
            _ => {}
        }
        if streamed {
            options.set("flush_packets", 1);
        }
        options
    }
}
