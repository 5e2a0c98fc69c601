//! Reading from something that cannot seek.

use std::io::{self, Cursor, Read, Seek};

use crate::error::{Error, Result};
use crate::media::av::StreamIo;
use crate::media::endpoint::Source;

/// How much may come before an MP4's index for it still to count as being at the front.
const LONGEST_PREFIX: u64 = 1 << 20;

/// Reads `pipe` as it comes, or through a temporary file if its format has to seek.
pub fn open(mut pipe: impl Read + Send + 'static, source: &Source) -> Result<StreamIo> {
    let mut start = Vec::new();
    let seeks = needs_seeking(&mut pipe, &mut start);
    let seeks = seeks.map_err(|error| Error::Io(format!("cannot read {source}: {error}")))?;
    if start.is_empty() {
        return Err(Error::Input(format!("{source} is empty")));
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
    io.map_err(|error| Error::Failed(error.to_string()))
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
            _ if at == 0 => return Ok(start.starts_with(b"GIF8")),
            _ => {}
        }
        if length < 8 || at as u64 + length > LONGEST_PREFIX {
            return Ok(true);
        }
        pipe.by_ref().take(length - 8).read_to_end(start)?;
    }
}
