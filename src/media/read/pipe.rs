//! Reading from something that cannot seek.

use std::io::{self, Cursor, Read, Seek};

use crate::error::{Error, Result};
use crate::media::av::StreamIo;
use crate::media::endpoint::{Heif, Source};

/// How much may come before an MP4's index for it still to count as being at the front.
const LONGEST_PREFIX: u64 = 1 << 20;

const LARGEST_PICTURE: u64 = 1 << 30;

/// How an OpenEXR file starts.
pub const EXR: &[u8] = b"v/1\x01";

/// How the files start that FFmpeg reads only if it can seek.
const SEEKING: [&[u8]; 4] = [b"GIF8", b"II*\0", b"MM\0*", EXR];

pub enum Piped {
    Stream(StreamIo),
    /// The whole of a HEIC or AVIF picture.
    Heif(Vec<u8>),
}

/// Reads `pipe` as it comes, or through a temporary file if its format has to seek.
pub fn open(mut pipe: impl Read + Send + 'static, source: &Source) -> Result<Piped> {
    let mut start = Vec::new();
    let unreadable = |error| Error::Io(format!("cannot read {source}: {error}"));
    let seeks = needs_seeking(&mut pipe, &mut start).map_err(unreadable)?;
    if start.is_empty() {
        return Err(Error::Input(format!("{source} is empty")));
    } else if Heif::of(&start).is_some() {
        return read_rest(pipe, start, source).map(Piped::Heif);
    }
    let mut whole = Cursor::new(start).chain(pipe);
    let io = if seeks {
        let spooled = tempfile::tempfile().and_then(|mut file| {
            io::copy(&mut whole, &mut file)?;
            file.rewind().map(|()| file)
        });
        let fault = |error| Error::Io(format!("cannot copy {source} to a temporary file: {error}"));
        StreamIo::from_read_seek(spooled.map_err(fault)?)
    } else {
        StreamIo::from_read(whole)
    };
    io.map(Piped::Stream).map_err(|error| Error::Failed(error.to_string()))
}

/// At a pipe's usual size, a raw frame takes dozens of turns between writer and reader, and each
/// turn waits for a core. What is no pipe, or may not grow, stays as it is.
#[cfg(target_os = "linux")]
pub fn widen(pipe: impl std::os::fd::AsFd) {
    /// The most that any user may ask for.
    const WIDE_PIPE: usize = 1 << 20;
    if rustix::pipe::fcntl_getpipe_size(&pipe).is_ok_and(|size| size < WIDE_PIPE) {
        let _ = rustix::pipe::fcntl_setpipe_size(pipe, WIDE_PIPE);
    }
}

#[cfg(not(target_os = "linux"))]
pub fn widen<P>(_: P) {}

/// Adds the rest of a picture to its `start`.
pub fn read_rest(rest: impl Read, mut start: Vec<u8>, source: &Source) -> Result<Vec<u8>> {
    let read = rest.take(LARGEST_PICTURE).read_to_end(&mut start);
    match read.map_err(|error| Error::Io(format!("cannot read {source}: {error}")))? as u64 {
        LARGEST_PICTURE => Err(Error::Input(format!("{source} is a picture of over 1 GB"))),
        _ => Ok(start),
    }
}

/// Adds what it reads to `start`.
fn needs_seeking(pipe: &mut impl Read, start: &mut Vec<u8>) -> io::Result<bool> {
    loop {
        let at = start.len();
        pipe.by_ref().take(8).read_to_end(start)?;
        let [a, b, c, d, ref name @ ..] = start[at..] else { return Ok(false) };
        let length = u64::from(u32::from_be_bytes([a, b, c, d]));
        match name {
            b"moov" | b"moof" => return Ok(false),
            b"mdat" => return Ok(true),
            b"ftyp" | b"free" | b"wide" | b"skip" => {}
            _ if at == 0 => return Ok(SEEKING.iter().any(|mark| start.starts_with(mark))),
            _ => {}
        }
        if length < 8 || at as u64 + length > LONGEST_PREFIX {
            return Ok(true);
        }
        pipe.by_ref().take(length - 8).read_to_end(start)?;
    }
}
