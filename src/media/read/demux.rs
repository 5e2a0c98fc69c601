//! Packets from an input, with its damage counted and its failures told apart from its end.

use std::time::Duration;

use super::open::Opened;
use super::photo::Photo;
use super::timeline::Jumps;
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::hint::Hint;
use crate::media::av::{
    self, AvError, Cause, InputContext, MICROSECONDS, Packet, Stream, known, rescale,
};
use crate::media::endpoint::{Pattern, Source};
use crate::settings::Settings;

/// How many bad reads in a row count as the end.
const GIVE_UP: u32 = 256;

pub struct Demuxer {
    pub source: Source,
    pub settings: Settings,
    pub cancel: Cancel,
    pub reader: InputContext,
    pub streams: Vec<Stream>,
    pub jumps: Jumps,
    /// The tags of a picture that was decoded before FFmpeg saw it.
    pub photo: Option<Photo>,
    /// The places at which the container was broken.
    pub breaks: u64,
    /// Whether the input ended in the middle of something.
    pub cut_off: bool,
    pub warnings: Vec<String>,
    /// The latest time read in each stream, in microseconds.
    heard: Vec<i64>,
    ignored: Vec<bool>,
    /// The length of a sequence. FFmpeg can overlook a gap, and then fails on reaching it.
    pictures: Option<i64>,
}

impl Demuxer {
    pub fn open(
        source: &Source,
        settings: &Settings,
        cancel: &Cancel,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let Opened { reader, photo } = source.open(settings, cancel, warnings)?;
        let streams = reader.describe_streams()?;
        let format = reader.format();
        Ok(Self {
            source: source.clone(),
            settings: settings.clone(),
            cancel: cancel.clone(),
            jumps: Jumps::new(streams.len(), format.may_jump(), format.name().starts_with("mov")),
            ignored: vec![false; streams.len()],
            heard: vec![i64::MIN; streams.len()],
            warnings: Vec::new(),
            pictures: match source {
                Source::Sequence(path) => {
                    Pattern::parse(path).map(|pattern| Pattern::unbroken(&pattern.numbers()) as i64)
                }
                _ => None,
            },
            reader,
            streams,
            photo,
            breaks: 0,
            cut_off: false,
        })
    }

    /// The track that a player would show: not cover art, and not a motion photo's still.
    pub fn main_video(&self) -> Result<usize> {
        let rank = |stream: &&Stream| {
            let (width, height) = (stream.parameters.width, stream.parameters.height);
            let area = i64::from(width) * i64::from(height);
            (width > 0, !stream.is_still(), stream.is_default(), area, -(stream.index as i64))
        };
        if let Some(stream) =
            self.streams.iter().filter(|stream| stream.is_video()).max_by_key(rank)
        {
            return Ok(stream.index);
        }
        self.check_silence()?;
        let any = |kind: fn(&Stream) -> bool| self.streams.iter().any(kind);
        let only = match (any(Stream::is_audio), any(Stream::is_cover)) {
            (true, true) => ", only sound and cover art",
            (true, false) => ", only sound",
            _ => "",
        };
        Err(Error::Input(format!("{} has no video to paint{only}", self.source)))
    }

    /// Whether the container is one of single pictures.
    pub fn is_pictures(&self) -> bool {
        let format = self.reader.format().name();
        format.starts_with("image2") || format.ends_with("_pipe")
    }

    /// Keeps only the streams for which `wanted` is true.
    pub fn keep(&mut self, wanted: impl Fn(&Stream) -> bool) {
        for stream in self.streams.iter().filter(|stream| !wanted(stream)) {
            self.ignored[stream.index] = true;
            self.reader.ignore(stream.index);
        }
    }

    /// When the first stream starts, in microseconds. A moment before zero is only the sound
    /// decoder's warm-up.
    pub fn start(&self) -> Option<i64> {
        known(self.reader.start_time)
            .map(|start| if (-100_000..0).contains(&start) { 0 } else { start })
    }

    /// The declared length in microseconds, unless it is absurd for the number of bytes.
    pub fn duration(&self, stream: usize) -> Option<i64> {
        let stream = &self.streams[stream];
        let own = stream.duration.map(|duration| rescale(duration, stream.time_base, MICROSECONDS));
        let duration = own.or(known(self.reader.duration)).filter(|&duration| duration > 0)?;
        self.reader.size().is_none_or(|bytes| duration / 50_000 < bytes).then_some(duration)
    }

    fn check_silence(&self) -> Result<()> {
        self.cancel.check()?;
        match self.reader.interrupt().has_expired() {
            true => Err(self.source.explain(&AvError::INTERRUPTED, &self.settings)),
            false => Ok(()),
        }
    }

    pub fn read(&mut self) -> Result<Option<Packet>> {
        let mut failures = 0;
        self.reader.interrupt().restart();
        loop {
            self.cancel.check()?;
            let errors = av::errors_logged();
            let position = self.reader.position();
            let outcome = self.reader.read();
            let complained = av::errors_logged() > errors;
            let fault = match outcome {
                Ok(packet) => {
                    self.reader.interrupt().restart();
                    self.breaks += u64::from(complained || packet.is_corrupt());
                    match self.ignored.get(packet.stream_index as usize) {
                        Some(false) => return Ok(Some(self.mended(packet))),
                        Some(true) => continue,
                        None => {
                            self.pass_over_new_streams()?;
                            continue;
                        }
                    }
                }
                Err(fault) => fault,
            };
            self.check_silence()?;
            if let Some(failure) = self.reader.read_failure() {
                return Err(self.source.explain(&failure, &self.settings));
            } else if fault.cause() == Cause::Again {
                std::thread::sleep(Duration::from_millis(2));
                continue;
            } else if self.pictures.is_some_and(|count| {
                self.reached() >= rescale(count - 1, self.streams[0].time_base, MICROSECONDS)
            }) {
                return Ok(None);
            } else if fault.is_system() && !self.reader.has_bytes() {
                return Err(self.source.explain(&fault.without_log(), &self.settings));
            }
            failures += 1;
            if fault.cause() == Cause::EndOfFile || failures > GIVE_UP {
                // This demuxer drops half a frame without a word.
                let half_a_frame = self.reader.format().name() == "yuv4mpegpipe"
                    && self.reader.position() > position;
                self.cut_off |= complained || half_a_frame || failures > 1 || self.falls_short();
                return Ok(None);
            }
            self.breaks += u64::from(failures == 1);
        }
    }

    /// The output's tracks are fixed by now.
    fn pass_over_new_streams(&mut self) -> Result<()> {
        let streams = self.reader.describe_streams()?;
        for stream in streams.iter().skip(self.ignored.len()) {
            if stream.is_audio() && self.settings.audio || stream.is_subtitles() {
                let loss =
                    Hint::LookAhead.after(format!("{stream} is left out, because it starts late"));
                if self.settings.strict && stream.is_audio() {
                    return Err(Error::Input(loss));
                }
                self.warnings.push(loss);
            }
        }
        self.ignored.resize(streams.len(), true);
        Ok(())
    }

    /// The latest time read, in microseconds.
    pub fn reached(&self) -> i64 {
        self.heard.iter().copied().max().unwrap_or(i64::MIN)
    }

    /// How far the sound track that lags most has been read, in microseconds.
    pub fn least_heard(&self) -> Option<i64> {
        let kept = self.streams.iter().filter(|s| s.is_audio() && !self.ignored[s.index]);
        kept.map(|stream| self.heard[stream.index]).min()
    }

    pub fn forget_times(&mut self) {
        self.heard.fill(i64::MIN);
    }

    /// An AVI that is cut between two packets ends without a word, but its header counts its frames.
    fn falls_short(&self) -> bool {
        let end = |stream: &Stream| rescale(stream.frames - 1, stream.time_base, MICROSECONDS);
        let short = |stream: &Stream| stream.is_video() && self.reached() < end(stream) - 500_000;
        self.reader.format().name() == "avi"
            && self.reader.is_seekable()
            && self.streams.iter().any(short)
    }

    fn mended(&mut self, mut packet: Packet) -> Packet {
        let stream = &self.streams[packet.stream_index as usize];
        self.jumps.mend(&mut packet, stream.time_base, stream.is_subtitles());
        let time = packet.time().map(|time| rescale(time, stream.time_base, MICROSECONDS));
        let time = time.filter(|_| !stream.is_subtitles()).unwrap_or(i64::MIN);
        self.heard[stream.index] = self.heard[stream.index].max(time);
        packet
    }
}
