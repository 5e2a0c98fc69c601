//! Where frames come from, and opening it.

use std::ffi::OsStr;
use std::fmt;
use std::fs::File;
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::av::{AvError, Dictionary, InputContext, InputFormat, Interrupt, StreamIo, ffi};
use super::stills::Pattern;
use super::{camera, pipe, url};
use crate::cancel::Cancel;
use crate::error::{Error, Result};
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
            Self::Url(url) => f.write_str(&url::redact(url)),
            Self::Camera(Some(number)) => write!(f, "camera {number}"),
            Self::Camera(None) => f.write_str("the camera"),
        }
    }
}

/// What to tell FFmpeg to open.
#[derive(Default)]
pub(super) struct Request {
    pub url: Vec<u8>,
    pub io: Option<StreamIo>,
    pub format: Option<InputFormat>,
    pub options: Dictionary,
}

/// The prefix stops a colon in the name from making it a URL.
pub(super) fn file_url(path: &Path) -> Vec<u8> {
    [b"file:", path.as_os_str().as_encoded_bytes()].concat()
}

/// A standard stream, if it has been redirected to or from an ordinary file.
pub(super) fn redirected(stream: std::io::Result<Handle>) -> Option<Handle> {
    stream.ok().filter(|handle| handle.as_file().metadata().is_ok_and(|facts| facts.is_file()))
}

fn named_format(settings: &Settings) -> Result<Option<InputFormat>> {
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
        let path = Path::new(argument.as_ref());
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

    pub(super) fn is_redirected_file(&self) -> bool {
        *self == Self::Stdin && redirected(Handle::stdin()).is_some()
    }

    pub(super) fn open(
        &self,
        settings: &Settings,
        cancel: &Cancel,
        warnings: &mut Vec<String>,
    ) -> Result<InputContext> {
        let Request { url, io, format, mut options } = self.request(settings, warnings)?;
        if self.is_live(settings) && !self.is_stored() {
            options.extend(&[("analyzeduration", 500_000), ("fpsprobesize", 2)]);
        } else if io.is_some() {
            options.set("analyzeduration", 1_000_000);
        }
        options.extend(&settings.input_options);
        let is_camera = matches!(self, Self::Camera(_));
        let patience = settings.timeout.filter(|_| is_camera || matches!(self, Self::Url(_)));
        let interrupt = Interrupt::new(cancel.clone(), patience);
        let opened = InputContext::open(&url, io, format, &mut options, interrupt, !is_camera);
        cancel.check()?;
        let mut reader = opened.map_err(|fault| self.explain(&fault, settings))?;
        if let Some((key, _)) =
            settings.input_options.iter().find(|(key, _)| options.get(key).is_some())
        {
            return Err(Error::Usage(format!("{self} takes no input option '{key}'")));
        }
        // FFmpeg would draw a text file as a terminal shows it.
        if format.is_none()
            && ["tty", "bin", "xbin", "adf", "idf"].contains(&&*reader.format().name())
        {
            return Err(Error::Input(format!("{self} is text, not a video or a picture")));
        }
        let mut limit = Dictionary::default();
        limit.set("max_pixels", MAX_PIXELS);
        let probed = reader.probe(&limit);
        cancel.check()?;
        if let Some(failure) = reader.read_failure().filter(|_| !self.is_live(settings)) {
            return Err(self.explain(&failure, settings));
        }
        // A failed probe may still leave streams that decode.
        match probed.unwrap_or_else(|fault| fault.logged) {
            Some(logged) if is_about_size(&logged) => Err(self.too_large()),
            _ => Ok(reader),
        }
    }

    fn request(&self, settings: &Settings, warnings: &mut Vec<String>) -> Result<Request> {
        let mut request = Request { format: named_format(settings)?, ..Request::default() };
        let unreadable = |cause: std::io::Error| Error::Io(format!("cannot read {self}: {cause}"));
        // What is local must not lead, through a playlist, to anything that is not.
        let mut protocols = "file";
        match self {
            Self::Camera(number) => return camera::request(*number, settings),
            Self::Url(url) => return Ok(Request { url: url.clone().into(), ..request }),
            Self::File(name) | Self::Sequence(name)
                if request.format.is_some_and(InputFormat::is_device) =>
            {
                if request.format.is_some_and(|format| format.name().ends_with("grab")) {
                    request.options.set("framerate", 30);
                }
                return Ok(Request { url: name.as_os_str().as_encoded_bytes().into(), ..request });
            }
            Self::Sequence(path) => {
                let pattern = Pattern::parse(path)
                    .ok_or_else(|| Error::Usage(format!("{self} has no %d in its name")))?;
                request.options.set("start_number", pattern.first_number(warnings)?);
                if let Some(fps) = settings.fps {
                    request.options.set("framerate", fps);
                }
                (request.url, request.format) = (pattern.url(), InputFormat::named("image2"));
            }
            Self::Stdin => {
                (request.io, protocols) = (Some(pipe::open(std::io::stdin(), self)?), "none")
            }
            Self::File(path) => {
                let file = File::open(path).map_err(|error| match error.kind() {
                    std::io::ErrorKind::NotFound => Error::Input(format!("{self} does not exist")),
                    _ => unreadable(error),
                })?;
                let facts = file.metadata().map_err(unreadable)?;
                if facts.is_dir() {
                    return Err(Error::Input(format!(
                        "{self} is a folder; 'kuwahara batch' paints folders"
                    )));
                } else if !facts.is_file() || facts.len() == 0 {
                    (request.io, protocols) = (Some(pipe::open(file, self)?), "none");
                } else {
                    request.url = file_url(path);
                    request.options.set("pattern_type", "none");
                }
            }
        }
        request.options.set("protocol_whitelist", protocols);
        Ok(request)
    }

    pub(super) fn too_large(&self) -> Error {
        Error::Input(format!(
            "{self} is too large: the limit is {} megapixels a frame",
            MAX_PIXELS / 1_000_000
        ))
    }

    /// Why opening or reading failed.
    pub(super) fn explain(&self, fault: &AvError, settings: &Settings) -> Error {
        let remote = matches!(self, Self::Url(_));
        let refused = [
            ffi::AVERROR_HTTP_NOT_FOUND,
            ffi::AVERROR_HTTP_FORBIDDEN,
            ffi::AVERROR_HTTP_UNAUTHORIZED,
        ];
        match fault.code {
            ffi::AVERROR_EXIT => {
                let seconds = settings.timeout.unwrap_or_default().as_secs_f64();
                Error::Io(format!("timed out: {self} sent nothing for {seconds} s"))
            }
            _ if matches!(self, Self::Camera(_)) => camera::explain(self, fault),
            ffi::AVERROR_PROTOCOL_NOT_FOUND => Error::Input(format!("this FFmpeg cannot open URLs like {self}")),
            code if refused.contains(&code) => Error::Input(format!("cannot open {self}: {fault}")),
            code if remote && code != ffi::AVERROR_INVALIDDATA => Error::Io(format!("cannot read {self}: {fault}")),
            // Demuxers say EIO when a file ends early, and log why.
            _ if fault.is_system() && fault.logged.is_none() && !fault.is(ffi::ENOMEM) => {
                Error::Io(format!("cannot read {self}: {fault}"))
            }
            _ => match &fault.logged {
                Some(logged) if is_about_size(logged) && settings.input_format.is_none() => self.too_large(),
                _ if settings.input_format.as_deref().is_some_and(|name| name.starts_with("raw")) => Error::Usage(
                    "raw frames need their size and format, as in --input-option video_size=1280x720 --input-option pixel_format=rgb24".into(),
                ),
                Some(logged) if logged.contains("moov atom") => {
                    Error::Input(format!("{self} is not a whole MP4 or MOV file: its index is missing"))
                }
                Some(logged) => Error::Input(format!("{self} is not a video or a picture that can be read ({logged})")),
                None => Error::Input(format!("{self} is not a video or a picture that can be read")),
            },
        }
    }
}

fn is_about_size(logged: &str) -> bool {
    logged.starts_with("Picture size") && !logged.contains(" 0x") && !logged.contains("x0 ")
}
