//! Writing video, sound and subtitles into a container.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::destination::{Destination, FilePolicy};
use super::tracks::{self, Track};
use super::{Encoder, Sink, tags};
use crate::atomic::Pending;
use crate::error::{Error, Result};
use crate::media::av::{AvResult, Cause, MICROSECONDS, OutputContext, Packet, known, rescale};
use crate::media::endpoint::Target;
use crate::media::negotiate::{Access, Animation};
use crate::media::read::{Input, Microphone};

/// How long sound may wait for its picture, in microseconds.
const LONGEST_WAIT: i64 = 10_000_000;
const MOST_WAITING: usize = 4096;

pub struct Muxer {
    // Closed before its file is removed.
    output: OutputContext,
    destination: Destination,
    tracks: Vec<Track>,
    /// Sound that is ahead of the encoded picture, with its time in microseconds. It waits here so
    /// that a file that is broken off ends on both at once.
    waiting: VecDeque<(i64, Packet)>,
    streamed: bool,
    live: bool,
    strict: bool,
    discard_partial: bool,
    /// Whether each frame ends a Matroska cluster, which would otherwise wait in memory.
    flushes: bool,
    /// Set unless the user has chosen the last frame's delay.
    animation: Option<Animation>,
    frames: u64,
    last_delay: Option<String>,
    abandoned: bool,
    /// The file that stays if the work fails, once there is one.
    pub partial: Arc<OnceLock<PathBuf>>,
}

impl Muxer {
    /// Opens the target and writes the header. Adds to the input's warnings what is left out.
    pub fn open(
        target: &Target,
        policy: FilePolicy,
        encoder: &Encoder,
        input: &mut Input,
        microphone: Option<&Microphone>,
    ) -> Result<Self> {
        let container = &encoder.route.container;
        let settings = input.demuxer.settings.clone();
        let live = input.source().is_live(&settings);
        let mut destination =
            Destination::new(target, container, input.source(), policy.overwrite, live)?;
        let in_place = destination.pending.is_none();
        let streamed = in_place || live || settings.format.as_deref() == Some("fmp4");
        let mut options = container.options(streamed);
        match (container.animation, input.plays) {
            // A GIF counts the plays after the first.
            (Some(Animation::Gif), Some(1)) => options.set("loop", -1),
            (Some(Animation::Gif), Some(plays)) => {
                options.set("loop", plays.saturating_sub(1).min(65_535))
            }
            (Some(Animation::Apng), Some(plays)) => options.set("plays", plays.min(65_535)),
            _ => {}
        }
        if container.edit_lists && !input.stream().view_marks.is_empty() {
            // MP4's boxes for them are not in its standard.
            options.set("strict", "unofficial");
        }

        options.merge(&encoder.leftovers);
        let mut output = destination.open(container, &mut options, settings.timeout)?;
        let mut this = Self {
            tracks: tracks::add_all(&mut output, &encoder.route, encoder, input, microphone)?,
            output,
            destination,
            waiting: VecDeque::new(),
            streamed,
            live,
            strict: settings.strict,
            discard_partial: policy.discard_partial,
            flushes: streamed && container.clusters,
            animation: container
                .animation
                .filter(|_| encoder.leftovers.get("final_delay").is_none()),
            frames: 0,
            last_delay: None,
            abandoned: false,
            partial: Arc::default(),
        };
        let mut file_tags = tags::kept(&input.demuxer.reader.tags(), settings.keep_location);
        file_tags.remove("timecode");
        if container.holds_details {
            file_tags.merge(&input.picture_details().tags());
        }
        match this.output.write_header(&file_tags, &mut options) {
            Ok(time_bases) => {
                encoder.refuse(&options)?;
                for (track, time_base) in this.tracks.iter_mut().zip(time_bases) {
                    track.file_time_base = time_base;
                }
            }
            Err(error)
                if error.is_system()
                    || in_place && error.logged.is_none()
                    || container.access != Access::Bytes =>
            {
                this.check(Err(error))?
            }
            Err(error) => {
                return Err(Error::Usage(format!(
                    "{} cannot hold this ({error})",
                    container.name()
                )));
            }
        }
        Ok(this)
    }

    fn check(&mut self, result: AvResult) -> Result<()> {
        let Err(error) = result else { return Ok(()) };
        let is_local = !matches!(self.destination.target, Target::Url(_));
        self.abandoned = is_local && error.cause() == Cause::BrokenPipe;
        if self.abandoned { Ok(()) } else { Err(self.destination.explain(&error)) }
    }

    /// Writes a packet whose stream is the output's.
    fn write(&mut self, packet: Packet) -> Result<()> {
        match self.tracks[packet.stream_index as usize].stamp(packet) {
            Some(packet) if !self.abandoned => {
                let written = self.output.write(packet, !self.streamed);
                self.check(written)
            }
            _ => Ok(()),
        }
    }

    fn release(&mut self, until: i64) -> Result<()> {
        while self.waiting.front().is_some_and(|&(time, _)| time <= until)
            || self.waiting.len() > MOST_WAITING
        {
            self.waiting.pop_front().map(|(_, packet)| self.write(packet)).transpose()?;
        }
        Ok(())
    }

    fn carry(&mut self, index: usize, packet: Option<Packet>) -> Result<()> {
        let track = &mut self.tracks[index];
        let time_base = track.time_base;
        let packets = track.carrier.push(packet);
        for mut packet in
            packets.map_err(|error| Error::Failed(format!("encoding the sound failed: {error}")))?
        {
            packet.stream_index = index as i32;
            let time =
                packet.time().map_or(-LONGEST_WAIT, |time| rescale(time, time_base, MICROSECONDS));
            self.waiting.push_back((time, packet));
            self.release(time - LONGEST_WAIT)?;
        }
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        if let Some(delay) = &self.last_delay {
            self.output.change_option("final_delay", delay);
        }
        let closed = if self.abandoned { Ok(()) } else { self.output.finish() };
        self.check(closed)?;
        self.destination.confirm()
    }
}

impl Sink for Muxer {
    fn video(&mut self, mut packet: Packet) -> Result<()> {
        let time = known(packet.dts).unwrap_or(packet.pts);
        self.release(rescale(time, self.tracks[0].time_base, MICROSECONDS))?;
        packet.stream_index = 0;
        self.frames += 1;
        // These muxers take a delay from the next frame's time, and any frame may be the last.
        if let Some(animation) = self.animation {
            let seconds = packet.duration as f64 * f64::from(self.tracks[0].time_base);
            let delay = match animation {
                Animation::Gif => (seconds * 100.0).round().clamp(2.0, 65_535.0),
                Animation::Apng => seconds,
            };
            self.last_delay = Some(delay.to_string());
        }
        self.write(packet)?;
        let flushed = if self.flushes && !self.abandoned { self.output.flush() } else { Ok(()) };
        self.check(flushed)?;
        self.destination.forward()?;
        if self.live
            && let Some(recording) = &mut self.destination.pending
        {
            recording.keep();
            self.partial.get_or_init(|| recording.shown_path());
        }
        Ok(())
    }

    fn recording(&self) -> Option<PathBuf> {
        self.destination.pending.as_ref().filter(|_| self.live).map(Pending::shown_path)
    }

    fn side(&mut self, packet: Packet) -> Result<()> {
        let from = Some(packet.stream_index as usize);
        match self.tracks.iter().position(|track| track.from == from) {
            Some(index) if packet.size > 0 => self.carry(index, Some(packet)),
            _ => Ok(()),
        }
    }

    fn is_abandoned(&self) -> bool {
        self.abandoned
    }

    fn finish(mut self: Box<Self>) -> Result<Vec<String>> {
        (1..self.tracks.len()).try_for_each(|index| self.carry(index, None))?;
        self.release(i64::MAX)?;
        let mut warnings: Vec<String> = self.tracks.iter().filter_map(Track::loss).collect();
        if self.strict && !warnings.is_empty() {
            return Err(Error::Input(warnings.swap_remove(0)));
        }
        self.close()?;
        warnings.extend(self.destination.left_over());
        self.destination.pending.map_or(Ok(()), Pending::commit).map(|()| warnings)
    }

    fn break_off(mut self: Box<Self>) -> Result<Option<PathBuf>> {
        if self.frames == 0 || self.discard_partial && self.destination.pending.is_some() {
            return Ok(None);
        }
        // Moving the index to the front means writing the whole file again.
        self.output.change_option("movflags", "-faststart");
        self.close()?;
        let kept = self.destination.pending.map(Pending::keep_as_partial);
        Ok(kept.map(|path| self.partial.get_or_init(|| path).clone()))
    }
}
