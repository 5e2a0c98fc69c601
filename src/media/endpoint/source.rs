//! Where frames come from, and opening it.

use std::ffi::OsStr;
use std::fmt;
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::{Pattern, camera, url};
use crate::error::{Error, Result};
use crate::media::av::{InputFormat, redact};
use crate::settings::{MAX_PIXELS, Settings};

/// Where frames come from. A path converts to [`Source::File`] whatever its name.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// A file or a named pipe. With a device as the input format, the device's name.
    File(PathBuf),
    /// Numbered pictures, such as `frames/%04d.png`.
    Sequence(PathBuf),
    /// Standard input.
    Stdin,
    /// A stream or a remote file.
    Url(String),
    /// A camera by its number, or the first one.
    Camera(Option<u32>),
}

impl<P: AsRef<Path>> From<P> for Source {
    fn from(path: P) -> Self {
        Self::File(path.as_ref().into())
    }
}

impl fmt::Display for Source {
    /// Passwords are masked.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::File(path) | Self::Sequence(path) => path.display().fmt(f),
            Self::Stdin => f.write_str("standard input"),
            Self::Url(url) => f.write_str(&redact(url)),
            Self::Camera(Some(number)) => write!(f, "camera {number}"),
            Self::Camera(None) => f.write_str("the camera"),
        }
    }
}

/// A standard stream, if it has been redirected to or from an ordinary file.
pub(super) fn redirected(stream: std::io::Result<Handle>) -> Option<Handle> {
    stream.ok().filter(|handle| handle.as_file().metadata().is_ok_and(|facts| facts.is_file()))
}

pub fn named_format(settings: &Settings) -> Result<Option<InputFormat>> {
    let Some(name) = settings.input_format.as_deref() else { return Ok(None) };
    let own_name = match name {
        "y4m" => "yuv4mpegpipe",
        "raw" => "rawvideo",
        "mkv" => "matroska",
        "ts" => "mpegts",
        other => other,
    };
    let unknown = || Error::Usage(format!("this FFmpeg has no input format '{name}'"));
    InputFormat::named(own_name).map(Some).ok_or_else(unknown)
}

impl Source {
    /// Reads a command-line argument: a file, a pattern, `-`, `camera`, `camera:N`, `/dev/videoN`
    /// or a URL. A file that exists is taken as a file, whatever else its name looks like.
    pub fn parse(argument: impl AsRef<OsStr>) -> Self {
        let path = &*url::without_file_scheme(argument.as_ref().as_ref());
        let text = path.to_str().unwrap_or_default();
        let camera = text.strip_prefix("camera:").and_then(|number| number.parse().ok());
        if text == "-" {
            Self::Stdin
        } else if let Some(number) = camera::number_of(path) {
            Self::Camera(Some(number))
        } else if path.exists() && !path.is_dir() {
            Self::File(path.into())
        } else if text == "camera" || camera.is_some() {
            Self::Camera(camera)
        } else if url::scheme(text).is_some() {
            Self::Url(text.into())
        } else if Pattern::parse(path).is_some() {
            Self::Sequence(path.into())
        } else {
            Self::File(path.into())
        }
    }

    /// The same source, with a URL that names a file turned into its path or refused.
    pub(crate) fn checked(self) -> Result<Self> {
        let Self::Url(text) = self else { return Ok(self) };
        match Self::parse(text) {
            Self::Url(text) => url::checked(&text).map(Self::Url),
            local => Ok(local),
        }
    }

    /// Whether a conversion from here with these settings is live.
    pub fn is_live(&self, settings: &Settings) -> bool {
        settings.live || self.sets_the_pace(settings)
    }

    fn sets_the_pace(&self, settings: &Settings) -> bool {
        let device = named_format(settings).ok().flatten().filter(|format| format.is_device());
        match self {
            Self::Camera(_) => true,
            Self::Url(url) => url::is_live(url),
            _ => device.is_some_and(|device| device.name() != "lavfi"),
        }
    }

    /// Whether it can be opened again to give the same frames.
    pub(crate) fn is_stored(&self) -> bool {
        match self {
            Self::File(path) => path.is_file(),
            other => matches!(other, Self::Sequence(_)),
        }
    }

    pub(crate) fn too_large(&self) -> Error {
        Error::Input(format!(
            "{self} is too large: the limit is {} megapixels a frame",
            MAX_PIXELS / 1_000_000
        ))
    }

    pub(crate) fn is_redirected_file(&self) -> bool {
        *self == Self::Stdin && redirected(Handle::stdin()).is_some()
    }
}
