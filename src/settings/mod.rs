//! What a conversion makes.

mod focus;
mod path;
mod strength;

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::paint::Style;
pub use focus::Focus;
pub(crate) use path::{StoredPath, path_from_bytes};
pub use strength::Strength;

/// The most pixels in a frame. FFmpeg itself stops at about 268 million.
pub(crate) const MAX_PIXELS: u64 = 250_000_000;

/// Everything that decides a conversion's result. Start from the default and change fields.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// How frames are painted.
    #[serde(with = "style_text")]
    pub style: Style,
    // These five are stored only when set, so that earlier jobs keep their ids.
    /// A picture or a video, stretched over the frame as it is shown: white is painted, black keeps
    /// the footage, and grey is between. Its alpha serves instead if any of it is transparent. A
    /// video runs beside the input from its very start, and its last frame holds.
    #[serde(with = "path::optional", skip_serializing_if = "Option::is_none")]
    pub mask: Option<PathBuf>,
    /// Whether the mask's black is painted, and not its white.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub invert_mask: bool,
    /// Where the fine brush goes, if the style is not to find that by itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub focus: Option<Focus>,
    /// How far to go from the footage to the painting. By default all the way.
    #[serde(skip_serializing_if = "is_default")]
    pub strength: Strength,
    /// For how long the output shows the picture being painted, from bare paper. A photograph
    /// becomes a clip that lasts a second more, or for `duration`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub paint_in: Option<Duration>,
    /// How much to skip at the start.
    pub start: Duration,
    /// How much to convert, if not all.
    pub duration: Option<Duration>,
    /// The output's size, if not the input's.
    pub scale: Option<Scale>,
    /// A constant frame rate, reached by dropping and repeating frames.
    pub fps: Option<FrameRate>,
    /// The container, if not the one that the output's extension names.
    pub format: Option<String>,
    /// `h264`, `hevc`, `vp9`, `av1`, `prores`, `ffv1`, or one of FFmpeg's encoders.
    pub codec: Option<String>,
    /// The encoder's quality: lower is better.
    pub crf: Option<f32>,
    /// The encoder's speed.
    pub preset: Option<String>,
    /// The output's pixel format, by FFmpeg's name.
    pub pixel_format: Option<String>,
    /// More options for the encoder or the container. One that nothing takes is an error.
    pub output_options: Vec<(String, String)>,
    /// The input's container or device, if it cannot be guessed.
    pub input_format: Option<String>,
    /// Options for opening the input. One that nothing takes is an error.
    pub input_options: Vec<(String, String)>,
    /// Whether sound is carried over. By default it is.
    pub audio: bool,
    /// A microphone to record beside live input: `NAME` or `FORMAT:NAME`.
    pub microphone: Option<String>,
    /// Whether tags that say where it was shot are carried over. By default they are not.
    pub keep_location: bool,
    /// Whether damaged input is an error, and not a warning.
    pub strict: bool,
    /// Whether to keep delay low by dropping frames. Cameras and live protocols always do.
    pub live: bool,
    /// How long a URL or a camera may be silent. By default 10 seconds.
    pub timeout: Option<Duration>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            style: Style::default(),
            mask: None,
            invert_mask: false,
            focus: None,
            strength: Strength::default(),
            paint_in: None,
            start: Duration::ZERO,
            duration: None,
            scale: None,
            fps: None,
            format: None,
            codec: None,
            crf: None,
            preset: None,
            pixel_format: None,
            output_options: Vec::new(),
            input_format: None,
            input_options: Vec::new(),
            audio: true,
            microphone: None,
            keep_location: false,
            strict: false,
            live: false,
            timeout: Some(Duration::from_secs(10)),
        }
    }
}

impl Settings {
    /// Whether any of the footage is to show beside or through the paint.
    pub(crate) fn shows_footage(&self) -> bool {
        self.mask.is_some() || !self.strength.is_full()
    }

    /// Whether any setting is in use that 0.1.0 would not know when it is stored.
    pub(crate) fn has_cues(&self) -> bool {
        self.mask.is_some()
            || self.focus.is_some()
            || !is_default(&self.strength)
            || self.paint_in.is_some()
    }

    /// The files that are read beside the input, each with what it is.
    pub(crate) fn files_mut(&mut self) -> impl Iterator<Item = (&'static str, &mut PathBuf)> {
        let focus = match &mut self.focus {
            Some(Focus::File(path)) => Some(("focus", path)),
            _ => None,
        };
        self.mask.as_mut().map(|path| ("mask", path)).into_iter().chain(focus)
    }
}

fn is_default(strength: &Strength) -> bool {
    *strength == Strength::default()
}

/// A style is stored as the lines of a style file, with that format's version.
mod style_text {
    use serde::de::Error;

    use super::*;

    pub fn serialize<S: serde::Serializer>(style: &Style, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(style.to_lines())
    }

    pub fn deserialize<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Style, D::Error> {
        Style::from_toml(&Vec::<String>::deserialize(from)?.join("\n")).map_err(D::Error::custom)
    }
}

/// Lets a value be stored as the text that names it.
macro_rules! stored_as_text {
    ($name:ident) => {
        impl TryFrom<String> for $name {
            type Error = Error;
            fn try_from(text: String) -> Result<Self> {
                text.parse()
            }
        }
        impl From<$name> for String {
            fn from(value: $name) -> Self {
                value.to_string()
            }
        }
    };
}

stored_as_text!(Strength);

/// A size, parsed from `720p` (the shorter side) or `1280x720`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Scale {
    pub(crate) width: Option<u32>,
    /// Without a width, the shorter side.
    pub(crate) height: u32,
}
stored_as_text!(Scale);

impl Scale {
    /// This width and this height.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] unless both are from 1 to 65000.
    pub fn exactly(width: u32, height: u32) -> Result<Self> {
        Ok(Self { width: Some(Self::side(width)?), height: Self::side(height)? })
    }

    /// The input's shape, with a shorter side of this many pixels.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] unless it is from 1 to 65000.
    pub fn shorter_side(pixels: u32) -> Result<Self> {
        Ok(Self { width: None, height: Self::side(pixels)? })
    }

    fn side(pixels: u32) -> Result<u32> {
        if (1..=65_000).contains(&pixels) { Ok(pixels) } else { Err(Self::wrong()) }
    }

    fn wrong() -> Error {
        Error::Usage("a size is like 720p or 1280x720, with sides from 1 to 65000".into())
    }
}

impl FromStr for Scale {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        let number = |text: &str| text.parse().map_err(|_| Self::wrong());
        match text.split_once(['x', 'X']) {
            Some((width, height)) => Self::exactly(number(width)?, number(height)?),
            None => Self::shorter_side(number(text.trim_end_matches(['p', 'P']))?),
        }
    }
}

impl fmt::Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.width {
            Some(width) => write!(f, "{width}x{}", self.height),
            None => write!(f, "{}p", self.height),
        }
    }
}

/// Frames a second, parsed from `25`, `12.5` or `30000/1001`. `29.97` and its kin mean NTSC's
/// exact rates.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct FrameRate(pub(crate) i32, pub(crate) i32);
stored_as_text!(FrameRate);

impl FrameRate {
    /// This many `frames` in this many `seconds`, such as 25 in 1, or 30000 in 1001.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] unless that is from 0.01 to 1000 a second and, in its lowest terms, fits
    /// 31 bits.
    pub fn new(frames: u32, seconds: u32) -> Result<Self> {
        if !(0.01..=1000.0).contains(&(f64::from(frames) / f64::from(seconds))) {
            return Err(Self::wrong());
        }
        let divisor = greatest_common_divisor(frames, seconds);
        let reduce = |term: u32| i32::try_from(term / divisor).map_err(|_| Self::wrong());
        Ok(Self(reduce(frames)?, reduce(seconds)?))
    }

    fn wrong() -> Error {
        Error::Usage("a frame rate is like 25, 12.5 or 30000/1001, from 0.01 to 1000".into())
    }
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

impl From<FrameRate> for f64 {
    fn from(FrameRate(frames, seconds): FrameRate) -> Self {
        Self::from(frames) / Self::from(seconds)
    }
}

impl FromStr for FrameRate {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        let fraction = match (text, text.split_once('/')) {
            ("23.976", _) => Some((24_000, 1001)),
            ("29.97", _) => Some((30_000, 1001)),
            ("59.94", _) => Some((60_000, 1001)),
            (_, Some((above, below))) => above.parse().ok().zip(below.parse().ok()),
            _ => text.parse::<f64>().ok().map(|rate| ((rate * 1000.0).round() as u32, 1000)),
        };
        let (frames, seconds) = fraction.ok_or_else(Self::wrong)?;
        Self::new(frames, seconds)
    }
}

impl fmt::Display for FrameRate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.0, self.1)
    }
}
