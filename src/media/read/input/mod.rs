//! An open input: its frames decoded and timed, and its other packets as they come.

mod damage;
mod decode;
mod describe;
mod index;
mod seek;
mod steady_sound;
mod times;

use std::collections::VecDeque;

use super::cut::Timed;
use super::demux::Demuxer;
use super::photo::Labeller;
use super::timeline::{Repair, rounded_rate, time_base_for};
use crate::cancel::Cancel;
use crate::error::Result;
use crate::media::av::{CodecContext, Frame, MICROSECONDS, Packet, Rational, Stream, rescale};
use crate::media::endpoint::{Source, url};
use crate::settings::{FrameRate, Settings};

/// The frames before the first painted one that the deinterlacer and the cutter need.
pub const RUN_UP: usize = 3;

/// No time comes near this, and nothing overflows before it.
pub const NEVER: i64 = 1 << 60;

/// How an input is understood. A job goes on as it began.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Reading {
    Current,
    /// As in jobs of version 1: rounded times are left so, and ICC profiles are ignored.
    First,
}

pub enum Decoded {
    Frame(Timed<Frame>),
    Packet(Packet),
}

pub struct Input {
    pub demuxer: Demuxer,
    pub video: usize,
    decoder: CodecContext,
    labeller: Labeller,
    reading: Reading,
    /// The time base of frames' times.
    pub time_base: Rational,
    /// The usual number of frames a second.
    pub rate: Rational,
    /// The input's time at which a player starts.
    pub zero: i64,
    pub warnings: Vec<String>,
    /// How often an animation plays, with 0 for ever.
    pub plays: Option<u32>,
    /// Whether times are put back on the grid of `rate`.
    pub unrounds: bool,
    /// The first frame's time, at which that grid starts.
    anchor: Option<i64>,
    repair: Repair,
    /// What has been read ahead. After opening, it ends with the first frame.
    queue: VecDeque<Decoded>,
    /// While seeking: no video is decoded until a keyframe at or after this time.
    resume_at: Option<i64>,
    /// Once the packets have ended: why.
    ending: Option<Result<()>>,
    packets: u64,
    frames: u64,
    bad_frames: u64,
}

impl Input {
    /// Opens `source` and decodes its first frame, which alone tells the truth about the video.
    pub fn open(
        source: &Source,
        settings: &Settings,
        threads: usize,
        cancel: &Cancel,
    ) -> Result<Self> {
        Self::open_with(source, settings, threads, cancel, Reading::Current)
    }

    pub fn open_with(
        source: &Source,
        settings: &Settings,
        threads: usize,
        cancel: &Cancel,
        reading: Reading,
    ) -> Result<Self> {
        let mut warnings = Vec::new();
        let demuxer = Demuxer::open(source, settings, cancel, &mut warnings)?;
        let stream = &demuxer.streams[demuxer.main_video()?];
        let exact_rate = rounded_rate(stream.time_base, times::usual_rate(stream))
            .filter(|_| reading == Reading::Current);
        let output_rate = settings.fps.map(|FrameRate(a, b)| Rational(a, b)).or(exact_rate);
        let mut input = Self {
            video: stream.index,
            decoder: decode::open_decoder(&demuxer, stream, threads)?,
            labeller: decode::labeller(&demuxer, stream),
            reading,
            time_base: time_base_for(output_rate.map_or(stream.time_base, |rate| rate.invert())),
            rate: exact_rate.unwrap_or(times::usual_rate(stream)),
            plays: None,
            unrounds: exact_rate.is_some(),
            anchor: None,
            zero: 0,
            demuxer,
            warnings,
            repair: Repair::default(),
            queue: VecDeque::new(),
            resume_at: None,
            ending: None,
            packets: 0,
            frames: 0,
            bad_frames: 0,
        };
        input.choose_streams();
        let first = input.read_ahead(i64::MIN)?.ok_or_else(|| input.undecodable())?;
        if source.is_live(settings) {
            // A stream is joined in the middle of a group of pictures.
            input.forget_damage();
        }
        if let Some(mark) = input.first().stereo_mark() {
            input.demuxer.streams[input.video].mark(mark);
        }
        let has_sound = settings.audio && input.demuxer.streams.iter().any(Stream::is_audio);
        let start = input
            .demuxer
            .start()
            .filter(|_| has_sound || input.demuxer.streams.iter().any(Stream::is_subtitles));
        input.zero =
            start.map_or(first, |start| rescale(start, MICROSECONDS, input.time_base).min(first));
        Ok(input)
    }

    fn choose_streams(&mut self) {
        let video = self.video;
        let audio = self.demuxer.settings.audio;
        self.demuxer.keep(|stream| {
            stream.index == video || stream.is_subtitles() || audio && stream.is_audio()
        });
    }

    pub fn stream(&self) -> &Stream {
        &self.demuxer.streams[self.video]
    }

    /// The frame that was read ahead when the input was opened.
    pub fn first(&self) -> &Frame {
        match self.queue.back() {
            Some(Decoded::Frame(first)) => &first.item,
            _ => unreachable!("the input is described before it is read"),
        }
    }

    /// Whether the container is one of single pictures.
    pub fn is_pictures(&self) -> bool {
        self.demuxer.is_pictures()
    }

    /// Whether any of the first frame is transparent. It is asked before any frame is read.
    pub fn starts_transparent(&self) -> bool {
        self.first().is_transparent()
    }

    pub fn source(&self) -> &Source {
        &self.demuxer.source
    }

    pub fn declared_length(&self) -> Option<std::time::Duration> {
        self.demuxer
            .duration(self.video)
            .map(|duration| std::time::Duration::from_micros(duration as u64))
    }

    /// Whether it gives frames as fast as they are asked for, and not as they happen.
    pub fn has_no_pace(&self) -> bool {
        let source = self.source();
        let remote_file = matches!(source, Source::Url(url) if !url::is_live(url))
            && self.declared_length().is_some();
        source.is_stored()
            || source.is_redirected_file()
            || remote_file
            || self.container() == "lavfi"
    }

    pub fn container(&self) -> String {
        self.demuxer.reader.format().name()
    }

    pub fn next(&mut self) -> Result<Option<Decoded>> {
        match self.queue.pop_front() {
            Some(Decoded::Frame(Timed { duration: 0, .. })) | None => self.decode(),
            queued => Ok(queued),
        }
    }

    /// The next packet that is not of the video, or `None` once the input is `lag` past `end`. In a
    /// file, each sound track must have reached `end` too.
    pub fn next_side(&mut self, end: i64, lag: i64) -> Result<Option<Packet>> {
        while let Some(queued) = self.queue.pop_front() {
            if let Decoded::Packet(packet) = queued {
                return Ok(Some(packet));
            }
        }
        let time_base = self.time_base;
        let stored = self.source().is_stored();
        let before = |time, limit| rescale(time, MICROSECONDS, time_base) < limit;
        while self.ending.is_none()
            && (before(self.demuxer.reached(), end + lag)
                || stored && self.demuxer.least_heard().is_some_and(|time| before(time, end)))
        {
            match self.demuxer.read()? {
                Some(packet) if packet.stream_index as usize == self.video => {}
                other => return Ok(other),
            }
        }
        Ok(None)
    }
}
