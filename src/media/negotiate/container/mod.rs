//! What can be known of a container.

mod table;

use crate::error::{Error, Result, one_of};
use crate::hint::Hint;
use crate::media::av::{self, Codec, CodecId, Dictionary, OutputFormat, Rational};
use table::{PLAIN, TABLE};

type Names = &'static [&'static str];
type Options = &'static [(&'static str, &'static str)];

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

/// How it reaches its target.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Access {
    /// As one run of bytes: a file, a pipe or a connection.
    Bytes,
    /// It opens a URL by itself, and would choose names of its own for files.
    Url,
    /// A playlist, with segments beside it.
    Playlist,
    /// A virtual camera.
    Device,
    Nowhere,
}

/// A container that loops, and stores delays in place of times.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Animation {
    Gif,
    Apng,
}

/// The pixel format of frames that are not compressed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum RawPixels {
    AsPainted,
    /// It has no header, so its reader expects what went in.
    AsInput,
    /// Grey or YUV, without alpha.
    Planar,
    Yuv420,
}

#[derive(Clone, Copy)]
pub struct Container {
    /// Ours, then other names and extensions for it.
    pub(super) names: Names,
    pub(super) muxer: &'static str,
    /// Set for a container that only FFmpeg knows.
    pub(super) other: Option<OutputFormat>,
    pub timing: Timing,
    pub access: Access,
    /// Whether a painting of such a file is written as one, by default.
    pub common: bool,
    /// Whether chunks can be joined in it.
    pub joinable: bool,

    /// The codecs that it holds, the default first. Empty: ask FFmpeg.
    pub(super) video: Names,
    pub(super) raw_pixels: RawPixels,
    /// Whether it cannot say that pixels are not square.
    pub(super) square_pixels: bool,
    /// Whether it names the colour matrix itself, whatever the codec.
    pub(super) names_matrix: bool,
    pub(super) holds_profile: bool,
    /// Whether it holds a picture's date, author, copyright and location.
    pub holds_details: bool,
    pub animation: Option<Animation>,
    /// The most frames a second that its players show.
    pub(super) fastest: Option<Rational>,

    /// The sound that is copied. A trailing star matches any ending, and a lone one asks FFmpeg.
    pub(super) copied_sound: Names,
    /// Encoders for other sound, the best first.
    pub(super) sound: Names,
    pub sound_tracks: usize,
    /// The subtitles that are copied. Other text is converted to the first.
    pub subtitles: Names,
    pub chapters: bool,
    pub attachments: bool,
    /// Whether it is of MP4's family, where a track can start before zero.
    pub edit_lists: bool,
    /// Whether it is of Matroska's family: packets wait in clusters, and can have alpha beside them.
    pub clusters: bool,

    /// The muxer's options for a file, and for an output that is read while it is written.
    pub(super) options: Options,
    pub(super) streamed_options: Options,
}

/// An encoder's or a codec's name for a message. Few know a picture's format by FFmpeg's name for it.
pub fn familiar(name: &str) -> &str {
    match name {
        "mjpeg" => "jpeg",
        "libwebp" => "webp",
        _ => name,
    }
}

impl Container {
    /// One of ours, by name or extension.
    pub fn known(name: &str) -> Option<Self> {
        let is_it = |row: &&Self| row.names.iter().any(|own| own.eq_ignore_ascii_case(name));
        TABLE.iter().find(is_it).copied()
    }

    /// One of ours, or any of FFmpeg's that holds video.
    pub fn named(name: &str) -> Result<Self> {
        let found = Self::known(name).or_else(|| Self::of_ffmpeg(OutputFormat::named(name)?));
        found.ok_or_else(|| not_among_the_usual(&format!("there is no format '{name}' for video")))
    }

    pub fn for_extension(extension: &str) -> Result<Self> {
        if extension.is_empty() {
            return Err(Error::Usage(Hint::NameFormat.after("the output has no extension")));
        }
        Self::known(extension)
            .or_else(|| Self::of_ffmpeg(OutputFormat::for_extension(extension)?))
            .ok_or_else(|| {
                not_among_the_usual(&format!("the output cannot be written as .{extension}"))
            })
    }

    fn of_ffmpeg(format: OutputFormat) -> Option<Self> {
        let takes_video = Codec::encoder(format.video_codec()).is_some_and(Codec::is_video);
        // Sound files list a picture codec, for their cover.
        let cover = av::codec_name(format.video_codec()) == "png" || format.needs_number();
        (takes_video && !cover && format.name() != "image2").then_some(Self {
            other: Some(format),
            timing: if format.has_timestamps() { Timing::Timed } else { Timing::Bare },
            access: if format.opens_its_own_files() { Access::Url } else { Access::Bytes },
            copied_sound: &["*"],
            ..PLAIN
        })
    }

    pub fn name(&self) -> String {
        self.other.map_or_else(|| self.names[0].into(), OutputFormat::name)
    }

    pub fn is_picture(&self) -> bool {
        self.timing == Timing::Picture
    }

    pub fn format(&self) -> Result<OutputFormat> {
        let missing = || Error::Usage(format!("this FFmpeg cannot write {}", self.name()));
        self.other.or_else(|| OutputFormat::named(self.muxer)).ok_or_else(missing)
    }

    pub(super) fn default_codec(&self) -> String {
        match (self.video.first(), self.other) {
            (Some(&first), _) => first.into(),
            (_, Some(format)) if !format.holds_h264() => av::codec_name(format.video_codec()),
            _ if self.access == Access::Nowhere => "wrapped_avframe".into(),
            _ => "h264".into(),
        }
    }

    pub(super) fn check_codec(&self, codec: Codec) -> Result<()> {
        let name = av::codec_name(codec.id());
        if self.video.contains(&&*name)
            || self.video.is_empty() && self.format()?.holds(codec.id()) != Some(false)
        {
            return Ok(());
        }
        let cause = format!("{} cannot hold {} video", self.name(), familiar(&name));
        Err(Error::Usage(match self.video {
            [] | ["wrapped_avframe"] => Hint::DefaultCodec.after(cause),
            all => {
                let choices = one_of(all.iter().take(4).map(|own| familiar(own)));
                format!("{cause}; choose {choices}, or write .mkv")
            }
        }))
    }

    pub fn copies_sound(&self, codec: CodecId) -> bool {
        let name = av::codec_name(codec);
        self.copied_sound.iter().any(|&copied| match copied.strip_suffix('*') {
            Some("") => self.format().is_ok_and(|format| format.holds(codec) == Some(true)),
            Some(start) => name.starts_with(start),
            None => name == copied,
        })
    }

    pub fn sound_encoder(&self) -> Option<Codec> {
        let usual = self.other.and_then(|format| Codec::encoder(format.audio_codec()));
        self.sound.iter().find_map(|name| Codec::encoder_named(name)).or(usual)
    }

    /// `streamed` says that the output cannot seek, or must be playable while it is written.
    pub fn options(&self, streamed: bool) -> Dictionary {
        let mut options = Dictionary::default();
        options.extend(self.options);
        if streamed {
            options.extend(self.streamed_options);
            options.set("flush_packets", 1);
        }
        options
    }
}

fn not_among_the_usual(cause: &str) -> Error {
    let usual = "mp4, mov, mkv, webm, gif, png, jpg, webp, tiff, ts, y4m, raw or null";
    Error::Usage(format!("{cause}; choose {usual}"))
}
