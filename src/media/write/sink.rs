//! What the pipeline writes to.

use std::path::PathBuf;

use crate::error::Result;
use crate::media::av::Packet;

/// Where encoded packets go.
pub trait Sink: Send {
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

    /// Ends the output, gives it its name, and returns the warnings about it. Dropping a sink
    /// instead removes its file.
    fn finish(self: Box<Self>) -> Result<Vec<String>>;

    /// Ends the output early. Returns the file that holds what was done, if there is one.
    fn break_off(self: Box<Self>) -> Result<Option<PathBuf>> {
        Ok(None)
    }
}
