//! Where the result goes.

use std::ffi::OsStr;
use std::fmt;
use std::path::{Path, PathBuf};

use super::source::redirected;
use super::{Heif, Pattern, Source, camera, url};
use crate::atomic::tagged;
use crate::error::{Error, Result};
use crate::media::av::redact;
use crate::media::negotiate::{Container, codecs};
use crate::settings::Settings;

/// Where the result goes. A path converts to [`Target::File`] whatever its name.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// A file, which gets its name only when it is whole. A named pipe or a device is written in
    /// place.
    File(PathBuf),
    /// Numbered pictures, such as `frames/%04d.png`, counted from 1.
    Sequence(PathBuf),
    /// Standard output.
    Stdout,
    /// A stream.
    Url(String),
    /// Nowhere: frames are painted and dropped.
    Discard,
}

impl<P: AsRef<Path>> From<P> for Target {
    fn from(path: P) -> Self {
        Self::File(path.as_ref().into())
    }
}

impl fmt::Display for Target {
    /// Passwords are masked.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::File(path) | Self::Sequence(path) => path.display().fmt(f),
            Self::Stdout => f.write_str("standard output"),
            Self::Url(url) => f.write_str(&redact(url)),
            Self::Discard => f.write_str("nowhere"),
        }
    }
}

/// Pictures that are read and not written.
const OTHER_PICTURES: &str = "exr hdr pfm pam ppm pgm pbm pnm tga psd dpx jp2 jxl qoi sgi pcx dds";
const OTHER_JPEGS: &str = "jfif jpe";

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().into()
}

pub fn names_picture(path: &Path) -> bool {
    Container::known(&extension(path)).is_some_and(|container| container.is_picture())
}

impl Target {
    /// Reads a command-line argument: a file, a pattern, `-`, `/dev/videoN` or a URL.
    pub fn parse(argument: impl AsRef<OsStr>) -> Self {
        let path = &*url::without_file_scheme(argument.as_ref().as_ref());
        match path.to_str().unwrap_or_default() {
            "-" | "/dev/stdout" => Self::Stdout,
            text if url::scheme(text).is_some() => Self::Url(text.into()),
            _ if names_picture(path) && Pattern::parse(path).is_some() => {
                Self::Sequence(path.into())
            }
            _ => Self::File(path.into()),
        }
    }

    /// The same target, with a URL that names a file turned into its path or refused.
    pub(crate) fn checked(self) -> Result<Self> {
        let Self::Url(text) = self else { return Ok(self) };
        match Self::parse(text) {
            Self::Url(text) => url::checked(&text).map(Self::Url),
            local => Ok(local),
        }
    }

    /// `STEM.painted.EXT` beside a file or a sequence, or `None` for any other source.
    pub fn beside(source: &Source, settings: &Settings) -> Option<Self> {
        let name = |path: &Path| {
            let path = path.with_extension(Self::extension_for(path, settings));
            tagged(&path, "painted")
        };
        match source {
            Source::File(path)
                if path.is_file()
                    || settings.input_format.is_none() && !path.exists()
                    || path.is_dir() =>
            {
                Some(Self::File(name(path)))
            }
            Source::Sequence(path) => {
                Some(Self::parse(name(path))).filter(|target| matches!(target, Self::Sequence(_)))
            }
            _ => None,
        }
    }

    /// The extension for a painting of `input`: the one that the format or the codec asks for, else
    /// the input's own if that is commonly played, else `png` or `jpg` for a picture, else `mp4`.
    pub fn extension_for(input: &Path, settings: &Settings) -> String {
        if let Some(format) = &settings.format {
            // A wrong name is refused later, and may not be fit for a path.
            return Container::named(format).map_or("mp4".into(), |found| found.name());
        }
        if settings.paint_in.is_some() && (names_picture(input) || Heif::sniff(input).is_some()) {
            return Self::extension_for(
                "clip.mp4".as_ref(),
                &Settings { paint_in: None, ..settings.clone() },
            );
        }
        if let Some(picture) = Heif::sniff(input).filter(|_| settings.codec.is_none()) {
            return if picture.has_alpha { "png" } else { "jpg" }.into();
        }
        for (others, nearest) in [(OTHER_PICTURES, "png"), (OTHER_JPEGS, "jpg")] {
            let is_other = others.split(' ').any(|own| own.eq_ignore_ascii_case(&extension(input)));
            if is_other && settings.codec.is_none() {
                return nearest.into();
            }
        }
        let own =
            Some(extension(input)).filter(|own| Container::known(own).is_some_and(|c| c.common));
        let fits = |name: &String| {
            let container = Container::known(name).filter(|c| !c.is_picture());
            settings.codec.is_none()
                || container.is_none_or(|c| codecs::choose(settings, &c, (64, 64)).is_ok())
        };
        own.into_iter()
            .chain(["mp4", "mov", "mkv"].map(String::from))
            .filter(|name| name != "mov" || settings.codec.as_deref() != Some("ffv1"))
            .find(fits)
            .unwrap_or("mp4".into())
    }

    /// Whether it is written as it goes, with no temporary file.
    pub(crate) fn is_in_place(&self) -> bool {
        match self {
            Self::File(path) => {
                camera::number_of(path).is_some()
                    || path.metadata().is_ok_and(|m| !m.is_file() && !m.is_dir())
            }
            other => !matches!(other, Self::Sequence(_)),
        }
    }

    pub(crate) fn container(&self, settings: &Settings) -> Result<Container> {
        let name = match (self, &settings.format) {
            (Self::Discard, _) => "null",
            (_, Some(format)) => format,
            (Self::File(path), _) if camera::number_of(path).is_some() => "v4l2",
            (Self::File(path), _)
                if self.is_in_place() && Container::known(&extension(path)).is_none() =>
            {
                "mkv"
            }
            (Self::File(path) | Self::Sequence(path), _) => {
                return Container::for_extension(&extension(path));
            }
            (Self::Stdout, _) => "mkv",
            (Self::Url(url), _) if url::names_playlist(url) => "hls",
            (Self::Url(url), _) => match &*url::scheme(url).unwrap_or_default() {
                "rtsp" | "rtsps" => "rtsp",
                "rtp" => "rtp_mpegts",
                scheme if scheme.starts_with("rtmp") => "flv",
                _ => "ts",
            },
        };
        Container::named(name)
    }

    /// Refuses to write over the input, by whatever name or link it is reached.
    pub(crate) fn check_apart_from(&self, source: &Source) -> Result<()> {
        use same_file::Handle;
        let regular = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
        let read = match source {
            Source::File(path) => regular(path),
            Source::Stdin => redirected(Handle::stdin()),
            _ => None,
        };
        let written = match self {
            Self::File(path) => regular(path),
            Self::Stdout => redirected(Handle::stdout()),
            _ => None,
        };
        let covers = |pattern: &Path, other: &Path| {
            Pattern::parse(pattern).is_some_and(|pattern| pattern.covers(other))
        };
        let same = match (source, self) {
            (Source::Sequence(read), Self::Sequence(written)) => {
                Pattern::parse(read).zip(Pattern::parse(written)).is_some_and(|(read, written)| {
                    read.numbers().into_iter().any(|number| written.covers(&read.name(number)))
                })
            }
            (Source::Sequence(pattern), Self::File(path))
            | (Source::File(path), Self::Sequence(pattern)) => covers(pattern, path),
            _ => read.is_some() && read == written,
        };
        match same {
            true => Err(Error::Usage(format!("{self} is the input itself; name another output"))),
            false => Ok(()),
        }
    }
}
