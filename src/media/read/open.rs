//! Opening a source, and saying why that failed.

use std::fs::File;
use std::io::{Cursor, Read};

use super::photo::{self, Photo};
use super::pipe::{self, Piped};
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::hint::Hint;
use crate::media::av::{AvError, Cause, Dictionary, InputContext, InputFormat, Interrupt};
use crate::media::av::{Blocking, Connection, Patience, Stream, StreamIo};
use crate::media::endpoint::url::{self, file_url};
use crate::media::endpoint::{Heif, Pattern, Request, Source, camera, named_format};
use crate::settings::{MAX_PIXELS, Settings};

pub struct Opened {
    pub reader: InputContext,
    /// Of a picture that was decoded before FFmpeg saw it.
    pub photo: Option<Photo>,
}

/// Who reads a source.
enum Reader {
    Ffmpeg(Request),
    /// With the whole file.
    Libheif(Vec<u8>),
}

impl Source {
    pub(super) fn open(
        &self,
        settings: &Settings,
        cancel: &Cancel,
        warnings: &mut Vec<String>,
    ) -> Result<Opened> {
        let file = match self.reader(settings, warnings)? {
            Reader::Libheif(file) => file,
            Reader::Ffmpeg(request) => {
                let opened = self.open_request(request, settings, cancel);
                match self.remote_heif(&opened, settings, cancel)? {
                    Some(file) => file,
                    None => return opened.map(|reader| Opened { reader, photo: None }),
                }
            }
        };
        let (pam, photo) = photo::decode_heif(&file, self, warnings)?;
        let io = StreamIo::from_read(Cursor::new(pam));
        let request = Request {
            io: Some(io.map_err(|error| Error::Failed(error.to_string()))?),
            format: InputFormat::named("pam_pipe"),
            ..Request::default()
        };
        let mut settings = settings.clone();
        // They were for the protocol.
        settings.input_options.retain(|_| !matches!(self, Self::Url(_)));
        Ok(Opened { reader: self.open_request(request, &settings, cancel)?, photo: Some(photo) })
    }

    /// A URL's HEIC or AVIF picture, which FFmpeg refuses or opens only in part.
    fn remote_heif(
        &self,
        opened: &Result<InputContext>,
        settings: &Settings,
        cancel: &Cancel,
    ) -> Result<Option<Vec<u8>>> {
        let Self::Url(url) = self else { return Ok(None) };
        let may_be = match opened {
            Ok(reader) => {
                reader.tags().get("major_brand").is_some_and(|own| Heif::is_brand(own.as_bytes()))
            }
            Err(error) => matches!(error, Error::Input(_)),
        };
        if !may_be || !url::is_http(url) || settings.input_format.is_some() {
            return Ok(None);
        }
        let mut options = Dictionary::default();
        options.set("protocol_whitelist", url::remote_protocols());
        options.extend(&settings.input_options);
        let interrupt = Interrupt::new(cancel.clone(), url::patience(url, settings.timeout));
        let mut head = vec![0; 12];
        let connection = Connection::fetch(url, &mut options, interrupt).ok();
        let picture = connection.and_then(|mut connection| {
            connection.read_exact(&mut head).ok()?;
            Heif::of(&head).map(|_| pipe::read_rest(connection, head, self))
        });
        cancel.check()?;
        picture.transpose()
    }

    fn open_request(
        &self,
        request: Request,
        settings: &Settings,
        cancel: &Cancel,
    ) -> Result<InputContext> {
        let Request { url, io, format, mut options } = request;
        let is_live = self.is_live(settings) && !self.is_stored();
        let is_pipe = io.is_some();
        if is_live {
            options.extend(&[("analyzeduration", 500_000), ("fpsprobesize", 2)]);
        }
        options.extend(&settings.input_options);
        let is_camera = matches!(self, Self::Camera(_));
        let patience = match (self, settings.timeout) {
            (Self::Url(url), timeout) => url::patience(url, timeout),
            (Self::Camera(_), Some(limit)) => Patience::EachCall(limit),
            _ => Patience::Endless,
        };
        let interrupt = Interrupt::new(cancel.clone(), patience);
        let blocking = if is_camera { Blocking::No } else { Blocking::Yes };
        let opened = InputContext::open(&url, io, format, &mut options, interrupt, blocking);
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
        let is_given = |key: &str| settings.input_options.iter().any(|own| own.0 == key);
        if is_live && !is_given("fpsprobesize") && declares_rate(&reader)? {
            // Each frame that is read to measure the rate would start late.
            reader.change_option("fpsprobesize", "0");
        } else if !is_live {
            let limits = self.probe_limits(&reader, is_pipe, settings)?;
            limits
                .iter()
                .filter(|(key, _)| !is_given(key))
                .for_each(|(key, to)| reader.change_option(key, to));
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

    /// How far to read before the output's tracks are fixed. What is read waits in memory, and
    /// reading stops sooner once all that was announced has been heard.
    fn probe_limits(
        &self,
        reader: &InputContext,
        is_pipe: bool,
        settings: &Settings,
    ) -> Result<&'static [(&'static str, &'static str)]> {
        let unheard = |stream: &Stream| stream.is_audio() && stream.parameters.sample_rate == 0;
        let announces_sound = reader.describe_streams()?.iter().any(unheard);
        // These announce nothing, and a track exists from its first packet.
        let is_open_ended = ["flv", "mpeg"].contains(&&*reader.format().name());
        Ok(if settings.audio && (announces_sound || is_open_ended && !is_pipe) {
            &[("analyzeduration", "60M"), ("probesize", "100M")]
        } else if is_pipe && !is_open_ended {
            // Frames should leave as they arrive.
            &[("analyzeduration", "1M")]
        } else {
            &[]
        })
    }

    fn reader(&self, settings: &Settings, warnings: &mut Vec<String>) -> Result<Reader> {
        let mut request = Request { format: named_format(settings)?, ..Request::default() };
        let unreadable = |cause: std::io::Error| Error::Io(format!("cannot read {self}: {cause}"));
        let piped = |piped, mut request: Request| match piped {
            Piped::Heif(file) => Reader::Libheif(file),
            Piped::Stream(io) => {
                request.options.set("protocol_whitelist", "none");
                Reader::Ffmpeg(Request { io: Some(io), ..request })
            }
        };
        match self {
            Self::Camera(number) => return camera::request(*number, settings).map(Reader::Ffmpeg),
            Self::Url(url) => {
                request.options.set("protocol_whitelist", url::remote_protocols());
                return Ok(Reader::Ffmpeg(Request { url: url.clone().into(), ..request }));
            }
            Self::File(name) | Self::Sequence(name)
                if request.format.is_some_and(InputFormat::is_device) =>
            {
                if request.format.is_some_and(|format| format.name().ends_with("grab")) {
                    request.options.set("framerate", 30);
                }
                request.url = name.as_os_str().as_encoded_bytes().into();
                return Ok(Reader::Ffmpeg(request));
            }
            Self::Sequence(path) => {
                let pattern = Pattern::parse(path)
                    .ok_or_else(|| Error::Usage(format!("{self} has no %d in its name")))?;
                request.options.set("start_number", pattern.first_number(warnings)?);
                if let Some(fps) = settings.fps {
                    request.options.set("framerate", fps);
                }
                request.url = pattern.url();
                request.format = InputFormat::named("image2");
            }
            Self::File(path) if request.format.is_none() && Heif::sniff(path).is_some() => {
                let file = File::open(path).map_err(unreadable)?;
                return pipe::read_rest(file, Vec::new(), self).map(Reader::Libheif);
            }
            Self::Stdin => {
                pipe::widen(std::io::stdin());
                return Ok(piped(pipe::open(std::io::stdin(), self)?, request));
            }
            Self::File(path) => {
                let file = File::open(path).map_err(|error| match error.kind() {
                    std::io::ErrorKind::NotFound => Error::Input(format!("{self} does not exist")),
                    _ => unreadable(error),
                })?;
                let facts = file.metadata().map_err(unreadable)?;
                if facts.is_dir() {
                    return Err(Error::Input(Hint::UseBatch.after(format!("{self} is a folder"))));
                } else if !facts.is_file() || facts.len() == 0 {
                    pipe::widen(&file);
                    return Ok(piped(pipe::open(file, self)?, request));
                }
                request.url = file_url(path);
                request.options.set("pattern_type", "none");
            }
        }
        // What is local must not lead, through a playlist, to anything that is not.
        request.options.set("protocol_whitelist", "file");
        Ok(Reader::Ffmpeg(request))
    }

    /// Why opening or reading failed.
    pub(super) fn explain(&self, fault: &AvError, settings: &Settings) -> Error {
        let unreadable = || Error::Io(format!("cannot read {self}: {fault}"));
        match (fault.cause(), self) {
            (Cause::Interrupted, _) => {
                let seconds = settings.timeout.unwrap_or_default().as_secs_f64();
                Error::Io(format!("timed out: {self} sent nothing for {seconds} s"))
            }
            (_, Self::Camera(_)) => camera::explain(self, fault),
            (Cause::NoProtocol, _) => {
                Error::Input(format!("this FFmpeg cannot open URLs like {self}"))
            }
            (Cause::Refused, _) => Error::Input(format!("cannot open {self}: {fault}")),
            (Cause::InvalidData | Cause::Unsupported, _) => self.explain_content(fault, settings),
            (_, Self::Url(_)) => unreadable(),
            (Cause::OutOfMemory, _) => self.explain_content(fault, settings),
            // Demuxers say EIO when a file ends early, and log why.
            _ if fault.is_system() && fault.logged.is_none() => unreadable(),
            _ => self.explain_content(fault, settings),
        }
    }

    fn explain_content(&self, fault: &AvError, settings: &Settings) -> Error {
        let format = settings.input_format.as_deref();
        Error::Input(match &fault.logged {
            Some(logged) if is_about_size(logged) && format.is_none() => return self.too_large(),
            _ if format.is_some_and(|name| name.starts_with("raw")) => {
                let cause = "raw frames need their size and pixel format";
                return Error::Usage(Hint::DescribeRawFrames.after(cause));
            }
            Some(logged) if logged.contains("moov atom") => {
                format!("{self} is not a whole MP4 or MOV file: its index is missing")
            }
            Some(logged) => {
                format!("{self} is not a video or a picture that can be read ({logged})")
            }
            None => format!("{self} is not a video or a picture that can be read"),
        })
    }
}

fn declares_rate(reader: &InputContext) -> Result<bool> {
    let streams = reader.describe_streams()?;
    let mut videos = streams.iter().filter(|stream| stream.is_video()).peekable();
    Ok(videos.peek().is_some() && videos.all(|video| video.mean_rate.is_some()))
}

fn is_about_size(logged: &str) -> bool {
    logged.starts_with("Picture size") && !logged.contains(" 0x") && !logged.contains("x0 ")
}
