//! All of FFmpeg.
//!
//! In: a [`Source`] is opened by [`demux`], decoded by [`Input`], and made upright, even and
//! planar by [`normalise`]; [`Feed`] ties those together. Out: [`Encoder`] makes packets for a
//! [`Sink`]. [`Route`] decides the sizes and formats between them.

mod av;
mod camera;
mod carry;
mod codecs;
mod container;
mod cut;
mod demux;
mod encode;
mod feed;
mod format;
mod input;
mod microphone;
mod mux;
mod normalise;
mod orientation;
mod palette;
mod pipe;
mod route;
mod sound;
mod source;
mod stills;
mod tags;
mod target;
mod timeline;
mod url;

use std::path::PathBuf;

pub use av::set_ffmpeg_log;
pub(crate) use av::{Frame, FramePool, MICROSECONDS, Packet, rescale};
pub use camera::{Camera, CameraMode, cameras};
pub(crate) use codecs::check_codec;
pub(crate) use container::{Container, Timing};
pub(crate) use cut::{Cutter, Timed};
pub(crate) use encode::Encoder;
pub(crate) use feed::{Feed, Item, Span};
pub(crate) use format::{Format, to_bgra};
pub(crate) use input::Input;
pub(crate) use microphone::Microphone;
pub(crate) use mux::Muxer;
pub(crate) use route::Route;
pub use source::Source;
pub(crate) use stills::Stills;
pub use target::Target;
pub(crate) use target::names_picture;
pub(crate) use url::refuse_url;

use crate::error::{Error, Result};

/// Where encoded packets go.
pub(crate) trait Sink: Send {
    /// Takes a packet of video, timed in the encoder's time base.
    fn video(&mut self, packet: Packet) -> Result<()>;

    /// Takes a packet of sound or subtitles, whose stream is the input's.
    fn side(&mut self, _: Packet) -> Result<()> {
        Ok(())
    }

    /// Whether the reader at the other end has gone, which is no error.
    fn is_abandoned(&self) -> bool {
        false
    }

    /// The file of a live run. Once it has a frame, it stays whatever goes wrong.
    fn recording(&self) -> Option<PathBuf> {
        None
    }

    /// What the user should know about the output, if it ends here.
    fn warning(&self) -> Option<String> {
        None
    }

    /// Ends the output and gives it its name. Dropping a sink instead removes its file.
    fn finish(self: Box<Self>) -> Result<()>;

    /// Ends the output early. Returns the file that holds what was done, if there is one.
    fn break_off(self: Box<Self>) -> Result<Option<PathBuf>> {
        Ok(None)
    }
}

/// For calls that fail only if memory runs out or FFmpeg lacks a part.
impl From<av::AvError> for Error {
    fn from(fault: av::AvError) -> Self {
        Self::Failed(format!("FFmpeg failed: {fault}"))
    }
}
