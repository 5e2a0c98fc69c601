//! The frames to paint and the packets to carry over, in the output's time.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::cut::{Cutter, Timed};
use super::input::{Decoded, Input, NEVER, RUN_UP};
use super::normalise::Normaliser;
use crate::error::{Error, Result};
use crate::media::av::{Frame, MICROSECONDS, Packet, Rational, rescale};
use crate::media::negotiate::Route;

pub enum Item {
    Frame(Timed<Arc<Frame>>),
    /// Sound or subtitles, timed in their stream's time base.
    Packet(Packet),
}

/// Which part of the output to make.
#[derive(Clone)]
pub enum Span {
    Whole,
    /// Only the frames in a range of times, found by decoding from the input's time `seek`.
    Frames {
        times: Range<i64>,
        seek: i64,
    },
    /// Only sound and subtitles.
    Sides,
}

pub struct Feed {
    input: Input,
    normaliser: Normaliser,
    cutter: Cutter<Arc<Frame>>,
    /// The input's time at which the output starts.
    origin: i64,
    times: Range<i64>,
    span: Span,
    /// How far before zero sound is kept, for its decoder to warm up on.
    warm_up: i64,
    run_up: VecDeque<Timed<Frame>>,
    frames: u64,
    one_frame: bool,
}

impl Feed {
    pub fn new(mut input: Input, route: &Route, span: Span, threads: usize) -> Result<Self> {
        let origin = input.origin();
        let second = i64::from(input.time_base.1);
        let video = input.video;
        let cuts_the_start = origin > input.zero;
        let mut times = 0..input.end();
        if let Span::Frames { times: part, seek } = &span {
            times = part.clone();
            input.seek(*seek, true)?;
            input.demuxer.keep(|stream| stream.index == video);
        } else if cuts_the_start {
            // Sound is stored a little apart from its picture, and a subtitle may have begun long ago.
            let subtitles = input.demuxer.streams.iter().any(|stream| stream.is_subtitles());
            input.seek(origin - if subtitles { 10 * second } else { second / 2 }, false)?;
        }
        Ok(Self {
            normaliser: Normaliser::new(route, threads)?,
            cutter: input.cutter(route, times.clone()),
            // Other containers would move the picture to make room.
            warm_up: if route.container.edit_lists || !cuts_the_start { second / 20 } else { 0 },
            one_frame: route.one_frame,
            run_up: VecDeque::new(),
            frames: 0,
            input,
            origin,
            times,
            span,
        })
    }

    pub fn input(&self) -> &Input {
        &self.input
    }

    pub fn next(&mut self) -> Result<Option<Item>> {
        loop {
            if self.one_frame && self.frames > 0 {
                return Ok(None);
            } else if let Some(frame) = self.cutter.pop() {
                self.frames += 1;
                return Ok(Some(Item::Frame(frame)));
            } else if self.cutter.is_finished() || matches!(self.span, Span::Sides) {
                return self.remaining_side();
            }
            let decoded = self.input.next()?;
            if let Some(damage) =
                self.input.demuxer.settings.strict.then(|| self.input.damage()).flatten()
            {
                return Err(Error::Input(damage));
            }
            match decoded {
                Some(Decoded::Packet(packet)) => match self.trimmed(packet) {
                    Some(packet) => return Ok(Some(Item::Packet(packet))),
                    None => continue,
                },
                Some(Decoded::Frame(frame)) => {
                    self.take(Some(Timed { time: frame.time - self.origin, ..frame }))?
                }
                None => self.take(None)?,
            }
        }
    }

    fn take(&mut self, frame: Option<Timed<Frame>>) -> Result<()> {
        let ended = frame.is_none();
        let early = frame.as_ref().is_some_and(|frame| frame.time < self.times.start);
        self.run_up.extend(frame);
        if early {
            self.run_up.drain(..self.run_up.len().saturating_sub(RUN_UP));
            return Ok(());
        }
        let mut ready = Vec::new();
        for frame in self.run_up.drain(..) {
            let geometry = self.input.geometry(&frame.item);
            self.normaliser.push(frame, geometry, &mut ready)?;
        }
        if ended {
            self.normaliser.drain(&mut ready)?;
        }
        self.input.warnings.extend(self.normaliser.new_losses());
        for Timed { item, time, duration } in ready {
            self.cutter.push(Some(Timed { item: Arc::new(item), time, duration }));
        }
        if ended {
            self.cutter.push(None);
        }
        Ok(())
    }

    /// Sound may be stored later than the picture that it goes with.
    fn remaining_side(&mut self) -> Result<Option<Item>> {
        let demuxer = &self.input.demuxer;
        if self.frames == 0 && matches!(self.span, Span::Whole) {
            return Err(self
                .input
                .damage()
                .map_or_else(|| self.input.nothing_in_range(), Error::Input));
        } else if matches!(self.span, Span::Frames { .. }) || demuxer.streams.len() == 1 {
            return Ok(None);
        }
        let lag = i64::from(self.input.time_base.1)
            * if demuxer.source.is_stored() { 50 } else { 2 }
            / 10;
        while let Some(packet) = self.input.next_side(self.origin + self.times.end, lag)? {
            if let Some(packet) = self.trimmed(packet) {
                return Ok(Some(Item::Packet(packet)));
            }
        }
        Ok(None)
    }

    /// Moves a packet into the output's time, if it belongs there.
    fn trimmed(&self, mut packet: Packet) -> Option<Packet> {
        let stream = &self.input.demuxer.streams[packet.stream_index as usize];
        let in_stream = |time| rescale(time, self.input.time_base, stream.time_base);
        let (origin, end) = (in_stream(self.origin), in_stream(self.times.end));
        packet.retime(|time| time - origin);
        let Some(time) = packet.time() else {
            return (self.frames > 0 && stream.is_audio()).then_some(packet);
        };
        let until = time + packet.duration.clamp(0, NEVER);
        let kept = if stream.is_subtitles() {
            packet.retime(|time| time.max(0));
            packet.duration = until.min(end) - time.max(0);
            until > 0 || time >= 0
        } else {
            time >= 0 || self.warm_up > 0 && until > -in_stream(self.warm_up)
        };
        (kept && time < end && !matches!(self.span, Span::Frames { .. })).then_some(packet)
    }

    pub fn time_base_of(&self, packet: &Packet) -> Rational {
        self.input.demuxer.streams[packet.stream_index as usize].time_base
    }

    /// How much is done once the frame at `time` is, from 0 to 1, if that can be told.
    pub fn fraction(&self, time: i64) -> Option<f64> {
        let demuxer = &self.input.demuxer;
        let time_base = self.input.time_base;
        let declared = demuxer
            .duration(self.input.video)
            .map(|duration| rescale(duration, MICROSECONDS, time_base));
        let declared = declared.map(|duration| self.input.zero + duration - self.origin);
        let end = self
            .input
            .held()
            .or(declared)
            .filter(|&end| end + i64::from(time_base.1) > time)
            .unwrap_or(NEVER)
            .min(self.times.end);
        let by_time = || (time - self.times.start) as f64 / (end - self.times.start).max(1) as f64;
        let by_bytes = || Some(demuxer.reader.position()? as f64 / demuxer.reader.size()? as f64);
        if end < NEVER { Some(by_time()) } else { by_bytes() }
            .map(|fraction| fraction.clamp(0.0, 1.0))
    }

    /// What has been left out since the last call.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.input.warnings.drain(..).chain(self.input.demuxer.warnings.drain(..)).collect()
    }

    pub fn damage(&self) -> Option<String> {
        self.input.damage()
    }
}
