//! A painted chunk: the encoder's packets exactly as they came, with a checksum. A container would
//! round their times. `docs/formats.md` describes the bytes.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::Xxh3;

use super::plan::{Chunk, digest_times};
use crate::atomic::Pending;
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::media::{Packet, Sink};

const MAGIC: &[u8; 16] = b"kuwahara chunk 1";

/// The flags of the record that ends the file.
const END: i64 = -1;

/// Two times and the flags, then the picture and its alpha.
type Entry = ([i64; 3], [Vec<u8>; 2]);

pub struct ChunkWriter {
    file: Pending,
    hash: Xxh3,
    id: String,
    chunk: Chunk,
    cancel: Cancel,
}

impl ChunkWriter {
    pub fn create(
        path: &Path,
        id: &str,
        chunk: &Chunk,
        extradata: &[u8],
        cancel: &Cancel,
    ) -> Result<Self> {
        let file = Pending::holding(path, true, MAGIC)?;
        let mut this = Self {
            file,
            hash: Xxh3::new(),
            id: id.into(),
            chunk: chunk.clone(),
            cancel: cancel.clone(),
        };
        this.record([0; 3], [id.as_bytes(), extradata]).map(|()| this)
    }

    fn record(&mut self, [a, b, c]: [i64; 3], [first, second]: [&[u8]; 2]) -> Result<()> {
        let numbers = [a, b, c, first.len() as i64, second.len() as i64].map(i64::to_le_bytes);
        for bytes in [numbers.as_flattened(), first, second] {
            self.hash.update(bytes);
            self.file.write(bytes)?;
        }
        Ok(())
    }
}

impl Sink for ChunkWriter {
    fn video(&mut self, packet: Packet) -> Result<()> {
        self.record(
            [packet.pts, packet.duration, packet.flags.into()],
            [packet.bytes(), packet.alpha()],
        )
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.record([0, 0, END], [&[], &[]])?;
        self.file.write(&self.hash.digest().to_le_bytes())?;
        match verify(self.file.path(), &self.id, &self.chunk, &self.cancel)? {
            Ok(_) => self.file.commit(),
            Err(Flaw::OtherFrames(frames)) => Err(Error::Input(format!(
                "the input gave {frames} frames where the plan has {}, or frames at other times: it is damaged or cannot be cut exactly",
                self.chunk.frames
            ))),
            Err(_) => Err(Error::writing(self.file.path(), &"it does not read back as written")),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Flaw {
    Missing,
    Damaged,
    OtherJob,
    OtherFrames(usize),
}

pub struct Verified {
    pub extradata: Vec<u8>,
    /// The packets' times, in the order of decoding.
    pub times: Vec<i64>,
}

pub struct ChunkReader {
    path: PathBuf,
    file: BufReader<File>,
    hash: Xxh3,
    id: Vec<u8>,
    extradata: Vec<u8>,
}

impl ChunkReader {
    pub fn open(path: &Path) -> io::Result<Self> {
        let (mut file, mut magic) = (BufReader::new(File::open(path)?), [0; 16]);
        file.read_exact(&mut magic)?;
        if magic != *MAGIC {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let mut this = Self {
            path: path.into(),
            file,
            hash: Xxh3::new(),
            id: Vec::new(),
            extradata: Vec::new(),
        };
        [this.id, this.extradata] = this.record()?.ok_or(io::ErrorKind::InvalidData)?.1;
        Ok(this)
    }

    /// Grows as it reads, since a damaged length may be absurd.
    fn bytes(&mut self, length: i64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if (&mut self.file).take(length as u64).read_to_end(&mut bytes)? as i64 != length {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        self.hash.update(&bytes);
        Ok(bytes)
    }

    /// `None` at the end, if the checksum is right.
    fn record(&mut self) -> io::Result<Option<Entry>> {
        let head = self.bytes(40)?;
        let [a, b, flags, first, second] =
            std::array::from_fn(|at| i64::from_le_bytes(head.as_chunks().0[at]));
        if flags != END {
            return Ok(Some(([a, b, flags], [self.bytes(first)?, self.bytes(second)?])));
        }
        let checksum = self.hash.digest().to_le_bytes();
        if self.bytes(8)? == checksum { Ok(None) } else { Err(io::ErrorKind::InvalidData.into()) }
    }

    /// The next packet, with no time of decoding.
    pub fn packet(&mut self) -> Result<Option<Packet>> {
        let record = self.record().map_err(|error| Error::reading(&self.path, &error))?;
        let Some(([time, length, flags], [bytes, alpha])) = record else { return Ok(None) };
        let mut packet = Packet::new(&bytes, &alpha)?;
        (packet.pts, packet.duration, packet.flags) = (time, length, flags as i32);
        Ok(Some(packet))
    }
}

/// Reads a whole chunk. The outer error is a failure to read; the inner one, what is wrong with it.
pub fn verify(
    path: &Path,
    id: &str,
    chunk: &Chunk,
    cancel: &Cancel,
) -> Result<Result<Verified, Flaw>> {
    let read = || -> io::Result<_> {
        let (mut reader, mut times) = (ChunkReader::open(path)?, Vec::new());
        while let Some(([time, ..], _)) = reader.record()?.filter(|_| !cancel.is_cancelled()) {
            times.push(time);
        }
        Ok((reader, times))
    };
    let (reader, times) = match read() {
        Ok(whole) => whole,
        Err(error) => match error.kind() {
            io::ErrorKind::NotFound => return Ok(Err(Flaw::Missing)),
            io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof => {
                return Ok(Err(Flaw::Damaged));
            }
            _ => return Err(Error::reading(path, &error)),
        },
    };
    cancel.check()?;
    let mut sorted = times.clone();
    sorted.sort_unstable();
    Ok(if reader.id != id.as_bytes() {
        Err(Flaw::OtherJob)
    } else if digest_times(sorted.into_iter()) != chunk.times {
        Err(Flaw::OtherFrames(times.len()))
    } else {
        Ok(Verified { extradata: reader.extradata, times })
    })
}
