//! A painted chunk: the encoder's packets exactly as they came, with a checksum. A container would
//! round their times.
//!
//! After the 16 bytes `kuwahara chunk 2` come entries: five little-endian 64-bit numbers, then two
//! runs of bytes whose lengths are the last two numbers.
//!
//! | Entry | First three numbers | Bytes |
//! |---|---|---|
//! | The first | 0, 0, 0 | The job's id; the codec's extradata |
//! | A packet | Time, duration, flags | The packet; its side data |
//! | The last | 0, 0, −1 | None. The XXH3-64 of all entries follows. |
//!
//! Side data is itself a run of entries, each with FFmpeg's name for its kind and its bytes. In
//! version 1 it is only VP9's alpha, bare.

use std::fs::File;
use std::io::ErrorKind::{InvalidData, NotFound, UnexpectedEof, Unsupported};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::Xxh3;

use super::plan::{Chunk, digest_times};
use crate::atomic::Pending;
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::media::{Packet, Sink};

const MAGIC: &[u8; 15] = b"kuwahara chunk ";
const VERSION: u8 = b'2';

/// The flags of the entry that ends the file.
const END: i64 = -1;

/// FFmpeg's name for the side data that holds VP9's alpha.
const ALPHA: &str = "Matroska BlockAdditional";

#[derive(Default)]
struct Entry {
    time: i64,
    duration: i64,
    flags: i64,
    first: Vec<u8>,
    second: Vec<u8>,
}

impl Entry {
    fn pair(first: &[u8], second: &[u8]) -> Self {
        Self { first: first.into(), second: second.into(), ..Self::default() }
    }

    fn to_bytes(&self) -> Vec<u8> {
        let Self { time, duration, flags, first, second } = self;
        let numbers = [*time, *duration, *flags, first.len() as i64, second.len() as i64];
        [numbers.map(i64::to_le_bytes).as_flattened(), first, second].concat()
    }

    fn read(from: &mut impl Read) -> io::Result<Self> {
        let mut numbers = [[0; 8]; 5];
        from.read_exact(numbers.as_flattened_mut())?;
        let [time, duration, flags, first, second] = numbers.map(i64::from_le_bytes);
        // It grows as it reads, since a damaged length may be absurd.
        let mut run = |length: i64| {
            let length = u64::try_from(length).ok().filter(|&length| length < 1 << 31);
            let length = length.ok_or(InvalidData)?;
            let mut bytes = Vec::new();
            let is_whole = from.by_ref().take(length).read_to_end(&mut bytes)? as u64 == length;
            if is_whole { Ok(bytes) } else { Err(io::Error::from(UnexpectedEof)) }
        };
        Ok(Self { time, duration, flags, first: run(first)?, second: run(second)? })
    }
}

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
        let mut this = Self {
            file: Pending::holding(path, true, &[&MAGIC[..], &[VERSION]].concat())?,
            hash: Xxh3::new(),
            id: id.into(),
            chunk: chunk.clone(),
            cancel: cancel.clone(),
        };
        this.write(&Entry::pair(id.as_bytes(), extradata)).map(|()| this)
    }

    fn write(&mut self, entry: &Entry) -> Result<()> {
        let bytes = entry.to_bytes();
        self.hash.update(&bytes);
        self.file.write(&bytes)
    }
}

impl Sink for ChunkWriter {
    fn video(&mut self, packet: Packet) -> Result<()> {
        let sides = packet.side_data().map(|(kind, bytes)| Entry::pair(kind.as_bytes(), bytes));
        self.write(&Entry {
            time: packet.pts,
            duration: packet.duration,
            flags: packet.flags.into(),
            first: packet.bytes().into(),
            second: sides.flat_map(|side| side.to_bytes()).collect(),
        })
    }

    fn finish(mut self: Box<Self>) -> Result<Vec<String>> {
        self.write(&Entry { flags: END, ..Entry::default() })?;
        self.file.write(&self.hash.digest().to_le_bytes())?;
        match verify(self.file.path(), &self.id, &self.chunk, &self.cancel)? {
            Ok(_) => self.file.commit().map(|()| Vec::new()),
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
    NewerVersion,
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
    version: u8,
    hash: Xxh3,
    id: Vec<u8>,
    extradata: Vec<u8>,
}

impl ChunkReader {
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut file = BufReader::new(File::open(path)?);
        let mut start = [0; 16];
        file.read_exact(&mut start)?;
        let version = match start.strip_prefix(MAGIC) {
            Some(&[version @ b'1'..=VERSION]) => version,
            Some([b'1'..=b'9']) => return Err(Unsupported.into()),
            _ => return Err(InvalidData.into()),
        };
        let mut hash = Xxh3::new();
        let head = Entry::read(&mut file)?;
        hash.update(&head.to_bytes());
        Ok(Self { path: path.into(), file, version, hash, id: head.first, extradata: head.second })
    }

    /// `None` at the end, if the checksum is right.
    fn entry(&mut self) -> io::Result<Option<Entry>> {
        let entry = Entry::read(&mut self.file)?;
        self.hash.update(&entry.to_bytes());
        if entry.flags != END {
            return Ok(Some(entry));
        }
        let mut checksum = [0; 8];
        self.file.read_exact(&mut checksum)?;
        if checksum == self.hash.digest().to_le_bytes() {
            Ok(None)
        } else {
            Err(InvalidData.into())
        }
    }

    fn side_data(&self, entry: &Entry) -> io::Result<Vec<Entry>> {
        let mut rest = &entry.second[..];
        let mut sides = Vec::new();
        if self.version == b'1' && !rest.is_empty() {
            return Ok(vec![Entry::pair(ALPHA.as_bytes(), rest)]);
        }
        while !rest.is_empty() {
            sides.push(Entry::read(&mut rest)?);
        }
        Ok(sides)
    }

    /// The next packet, with no time of decoding.
    pub fn packet(&mut self) -> Result<Option<Packet>> {
        let entry = self.entry();
        let unreadable = |error| Error::reading(&self.path, &error);
        let Some(entry) = entry.map_err(unreadable)? else { return Ok(None) };
        let mut packet = Packet::new(&entry.first)?;
        for side in self.side_data(&entry).map_err(unreadable)? {
            packet.add_side_data(&String::from_utf8_lossy(&side.first), &side.second)?;
        }
        packet.pts = entry.time;
        packet.duration = entry.duration;
        packet.flags = entry.flags as i32;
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
        let mut reader = ChunkReader::open(path)?;
        let mut times = Vec::new();
        while let Some(entry) = reader.entry()?.filter(|_| !cancel.is_cancelled()) {
            reader.side_data(&entry)?;
            times.push(entry.time);
        }
        Ok((reader, times))
    };
    let (reader, times) = match read() {
        Ok(whole) => whole,
        Err(error) => match error.kind() {
            NotFound => return Ok(Err(Flaw::Missing)),
            InvalidData | UnexpectedEof => return Ok(Err(Flaw::Damaged)),
            Unsupported => return Ok(Err(Flaw::NewerVersion)),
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
