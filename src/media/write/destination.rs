//! Opening and closing whatever a muxer writes to.

use std::io::ErrorKind;
use std::path::PathBuf;

use super::playlist;
use super::relay::Relay;
use super::upload::Upload;
use crate::atomic::Pending;
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::hint::Hint;
use crate::media::av::{AvError, Cause, Dictionary, Interrupt, OutputContext, Patience};
use crate::media::endpoint::url::{self, file_url};
use crate::media::endpoint::{Source, Target, camera};
use crate::media::negotiate::{Access, Container};

/// What may be done with files.
#[derive(Clone, Copy)]
pub struct FilePolicy {
    pub overwrite: bool,
    /// Whether an output that is broken off is removed.
    pub discard_partial: bool,
}

pub struct Destination {
    pub target: Target,
    /// The file, unless the target is written in place.
    pub pending: Option<Pending>,
    upload: Option<Upload>,
    relay: Option<Relay>,
    /// The segments that lay beside a playlist before this run.
    older_segments: Vec<PathBuf>,
}

impl Destination {
    /// Makes the temporary file, if there is to be one.
    pub fn new(
        target: &Target,
        container: &Container,
        source: &Source,
        overwrite: bool,
        live: bool,
    ) -> Result<Self> {
        let name = container.name();
        let mut older_segments = Vec::new();
        let pending = match (target, container.access) {
            (Target::Url(_), _) | (_, Access::Device | Access::Nowhere) => None,
            (Target::File(path), Access::Playlist) if !target.is_in_place() => {
                older_segments = playlist::check(path, source, overwrite)?;
                None
            }
            (_, Access::Url | Access::Playlist) => {
                let cause = format!("{name} is not written as one file");
                return Err(Error::Usage(Hint::UsePipe.after(cause)));
            }
            (Target::Sequence(_), _) => {
                return Err(Error::Usage(format!("{name} is not a format for numbered pictures")));
            }
            _ if target.is_in_place() => None,
            (Target::File(path), _) if live => Some(Pending::recording(path, overwrite)?),
            (Target::File(path), _) => Some(Pending::new(path, overwrite)?),
            _ => None,
        };
        Ok(Self { target: target.clone(), pending, upload: None, relay: None, older_segments })
    }

    /// Leaves in `options` those that the protocol did not take.
    pub fn open(
        &mut self,
        container: &Container,
        options: &mut Dictionary,
        timeout: Option<std::time::Duration>,
    ) -> Result<OutputContext> {
        let format = container.format()?;
        let mut patience = Patience::Endless;
        let url = match (&self.pending, &self.target) {
            (Some(pending), _) => file_url(pending.path()),
            (_, Target::File(path)) if container.access == Access::Device => {
                path.as_os_str().as_encoded_bytes().into()
            }
            (_, Target::File(path)) if container.access == Access::Playlist => {
                playlist::name_segments(path, options)?;
                file_url(path)
            }
            (_, Target::File(path)) => file_url(path),
            (_, Target::Url(url)) if container.access == Access::Playlist && url::is_http(url) => {
                let relay = Relay::new(url, options, url::patience(url, timeout))?;
                file_url(&self.relay.insert(relay).playlist())
            }
            (_, Target::Url(url)) => {
                patience = url::patience(url, timeout);
                url.clone().into()
            }
            _ => "pipe:1".into(),
        };
        let interrupt = Interrupt::new(Cancel::new(), patience);
        let opened = match &self.target {
            Target::Url(url) if is_upload(url, container, options) => {
                Upload::start(url, options, interrupt).and_then(|upload| {
                    OutputContext::over(self.upload.insert(upload).clone(), format)
                })
            }
            Target::Url(url) if url.starts_with("udp") && options.get("pkt_size").is_none() => {
                // Seven MPEG-TS packets fill one Ethernet frame.
                options.set("pkt_size", 1316);
                OutputContext::open(url.as_bytes(), format, options, interrupt)
            }
            _ => OutputContext::open(&url, format, options, interrupt),
        };
        opened.map_err(|error| self.explain(&error))
    }

    /// Sends on what has become whole, where that is ours to do.
    pub fn forward(&self) -> Result<()> {
        self.answered(self.relay.as_ref().map_or(Ok(()), Relay::forward))
    }

    /// Makes sure that the other end took all of an output that has been closed.
    pub fn confirm(&self) -> Result<()> {
        self.forward()?;
        self.answered(self.upload.as_ref().map_or(Ok(()), Upload::finish))
    }

    /// A warning of what a closed output has left of an earlier one.
    pub fn left_over(&self) -> Option<String> {
        match &self.target {
            Target::File(path) if !self.older_segments.is_empty() => {
                playlist::left_over(path, &self.older_segments)
            }
            _ => None,
        }
    }

    fn answered(&self, outcome: std::io::Result<()>) -> Result<()> {
        let target = &self.target;
        outcome.map_err(|error| match error.kind() {
            ErrorKind::TimedOut => Error::Io(format!("timed out: {target} did not answer")),
            _ => Error::Io(format!("cannot write {target}: {error}")),
        })
    }

    /// Why opening or writing failed.
    pub fn explain(&self, error: &AvError) -> Error {
        let target = &self.target;
        // A server that refuses may hang up before the body is whole.
        if let Some(Ok(Some(refusal))) = self.upload.as_ref().map(Upload::refusal) {
            return Error::Io(format!("cannot write {target}: {refusal}"));
        }
        let text = format!("cannot write {target}: {error}");
        match target {
            Target::Url(_) if matches!(error.cause(), Cause::Interrupted | Cause::TimedOut) => {
                Error::Io(format!("timed out: {target} stopped taking data"))
            }
            Target::File(path) if camera::number_of(path).is_some() => Error::Io(format!(
                "cannot write to {target} ({error}); it must be a v4l2loopback device that nothing else feeds"
            )),
            // The muxer refuses these packets, and would refuse them again.
            Target::File(_) if error.cause() == Cause::InvalidData => Error::Failed(text),
            Target::File(_) if !error.is_system() && error.logged.is_some() => Error::Failed(text),
            _ => Error::Io(text),
        }
    }
}

/// A user who turns chunks off has a server that reads to the end of the connection.
fn is_upload(url: &str, container: &Container, options: &Dictionary) -> bool {
    url::is_http(url)
        && container.access == Access::Bytes
        && options.get("chunked_post").is_none_or(|chunked| chunked == "1")
        && options.get("listen").is_none()
}
