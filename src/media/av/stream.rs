//! The streams of an input.

use std::ffi::c_int;
use std::fmt;

use ffi::AVMediaType::*;

use super::{CodecParameters, Dictionary, Rational, codec_name, ffi};

/// The disposition of a stream that players choose.
pub const DEFAULT_DISPOSITION: c_int = ffi::AV_DISPOSITION_DEFAULT;

/// A copy of what a file says about one of its streams.
pub struct Stream {
    pub index: usize,
    pub parameters: CodecParameters,
    pub time_base: Rational,
    pub tags: Dictionary,
    pub disposition: c_int,
    /// The declared number of frames, or 0.
    pub frames: i64,
    pub start: Option<i64>,
    pub duration: Option<i64>,
    pub likely_rate: Option<Rational>,
    pub mean_rate: Option<Rational>,
    pub aspect: Option<Rational>,
    pub display_matrix: Option<Vec<u8>>,
    pub colour_profile: Option<Vec<u8>>,
    pub view_marks: Vec<ViewMark>,
    /// What the container crops from the top, the bottom, the left and the right.
    pub cropping: Option<[usize; 4]>,
}

/// Side data that says that a video is 360-degree or stereo.
pub struct ViewMark {
    pub(super) kind: ffi::AVPacketSideDataType,
    pub(super) bytes: Vec<u8>,
}

impl Stream {
    /// Adds a mark, unless it has one of that kind.
    pub fn mark(&mut self, mark: ViewMark) {
        if self.view_marks.iter().all(|own| own.kind != mark.kind) {
            self.view_marks.push(mark);
        }
    }

    pub fn codec_name(&self) -> String {
        codec_name(self.parameters.codec_id)
    }

    pub fn is_audio(&self) -> bool {
        self.parameters.codec_type == AVMEDIA_TYPE_AUDIO
    }

    pub fn is_subtitles(&self) -> bool {
        self.parameters.codec_type == AVMEDIA_TYPE_SUBTITLE
    }

    pub fn is_attachment(&self) -> bool {
        self.parameters.codec_type == AVMEDIA_TYPE_ATTACHMENT
    }

    pub fn is_cover(&self) -> bool {
        self.disposition & ffi::AV_DISPOSITION_ATTACHED_PIC != 0
    }

    pub fn is_video(&self) -> bool {
        self.parameters.codec_type == AVMEDIA_TYPE_VIDEO && !self.is_cover()
    }

    pub fn is_still(&self) -> bool {
        self.frames == 1 || self.disposition & ffi::AV_DISPOSITION_STILL_IMAGE != 0
    }

    pub fn is_default(&self) -> bool {
        self.disposition & DEFAULT_DISPOSITION != 0
    }
}

/// As a warning names it.
impl fmt::Display for Stream {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let codec = self.codec_name();
        let kind = match self.parameters.codec_type {
            _ if self.is_cover() => return f.write_str("cover art"),
            AVMEDIA_TYPE_VIDEO => "video",
            AVMEDIA_TYPE_AUDIO => "sound",
            AVMEDIA_TYPE_SUBTITLE => "subtitle",
            AVMEDIA_TYPE_ATTACHMENT => {
                return write!(f, "attachment {}", self.tags.get("filename").unwrap_or(codec));
            }
            _ => return write!(f, "data track {}", self.index),
        };
        match self.tags.get("language").filter(|language| language != "und") {
            Some(language) => write!(f, "{kind} track {} ({codec}, {language})", self.index),
            None => write!(f, "{kind} track {} ({codec})", self.index),
        }
    }
}
