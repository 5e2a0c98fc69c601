//! What the threads send each other.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use super::Progress;
use super::budget::Permit;
use crate::error::{Error, Result};
use crate::media::{Frame, Packet, Timed};
use crate::paint::Cue;

/// A frame on its way in.
pub struct Decoded {
    pub frame: Timed<Arc<Frame>>,
    pub cue: Cue,
    pub fraction: Option<f64>,
    pub at: Instant,
    /// Live frames need none: their number is limited instead.
    pub _permit: Option<Permit>,
}

pub struct Painted {
    pub frame: Frame,
    pub source: Decoded,
}

/// What the encoder's thread is given to write.
pub enum Delivery {
    /// `place` counts the frames to be written, from 0.
    Frame {
        place: u64,
        painted: Painted,
    },
    Packet {
        packet: Packet,
        _permit: Option<Permit>,
    },
}

/// How the encoder's thread is told to end.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Command {
    /// After this many frames. If they are not the `whole` input, the output is partial.
    Finish { frames: u64, whole: bool },
    /// Now, keeping what there is as a partial file.
    BreakOff,
    /// Now, keeping nothing.
    Discard,
}

/// What became of the output.
#[derive(Debug, PartialEq)]
pub enum Closed {
    /// It is complete, and has its final name.
    Whole,
    /// It ended early, and this file holds what was done.
    Partial(PathBuf),
    /// It was discarded, had no frames, or was a pipe that could not be ended.
    Nothing,
}

impl Closed {
    pub fn broken_off(partial: Option<PathBuf>) -> Self {
        partial.map_or(Self::Nothing, Self::Partial)
    }
}

/// What the other threads tell the coordinator.
pub enum Message {
    /// A frame was encoded, at this time.
    Encoded(Progress, Instant),
    Warning(String),
    InputEnded(Result<()>),
    MicrophoneEnded(Result<()>),
    PaintingFailed(Error),
    OutputClosed(Result<Closed>),
}
