//! Writing video, sound and subtitles into a container.

use std::collections::VecDeque;
use std::path::PathBuf;

use super::carry::{Carrier, carry};
use super::{Encoder, Sink, tags};
use crate::atomic::Pending;
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::hint::Hint;
use crate::media::av::Patience;
use crate::media::av::{
    AvError, Cause, DEFAULT_DISPOSITION, Interrupt, MICROSECONDS, OutputContext, Packet, Rational,
    Stream, known, rescale,
};
use crate::media::endpoint::url::{self, file_url};
use crate::media::endpoint::{Target, camera};
use crate::media::negotiate::{Access, Route};
use crate::media::read::{Input, Microphone};

/// How much sound may wait for its picture, in microseconds and in packets.
const LONGEST_WAIT: (i64, usize) = (10_000_000, 4096);

/// A stream of the output.
struct Track {
    /// The input's stream, unless this is the video.
    from: Option<usize>,
    carrier: Carrier,
    /// The time bases of the packets given, and of the file.
    time_bases: (Rational, Rational),
    is_sound: bool,
    /// The last packet's time of decoding and its length, in the file's time base.
    last: Option<(i64, i64)>,
}

pub struct Muxer {
    writer: OutputContext,
    pending: Option<Pending>,
    target: Target,
    tracks: Vec<Track>,
    /// Sound that is ahead of the encoded picture, with its time in microseconds. It waits here so
    /// that a file that is broken off ends on both at once.
    waiting: VecDeque<(i64, Packet)>,
    streamed: bool,
    live: bool,
    /// Whether two packets of a track may have one time.
    allows_ties: bool,
    /// Whether each frame ends a Matroska cluster, which would otherwise wait in memory.
    flushes: bool,
    frames: u64,
    abandoned: bool,
}

impl Muxer {
    /// Opens the target and writes the header. Adds to the input's warnings what is left out.
    pub fn open(
        target: &Target,
        overwrite: bool,
        (route, encoder): (&Route, &Encoder),
        input: &mut Input,
        microphone: Option<&Microphone>,
    ) -> Result<Self> {
        let (container, settings) = (&route.container, input.demuxer.settings.clone());
        let (format, live) = (container.format()?, input.demuxer.source.is_live(&settings));
        let is_stored = matches!(container.access, Access::Bytes | Access::Url);
        let in_place = target.is_in_place() || !is_stored;
        if container.access == Access::Url && !matches!(target, Target::Url(_)) {
            let cause = format!("{} is not written as one file", container.name());
            return Err(Error::Usage(Hint::UsePipe.after(cause)));
        }
        let mut pending = None;
        let url = match target {
            Target::File(path) if container.access == Access::Device => {
                path.as_os_str().as_encoded_bytes().into()
            }
            Target::File(path) if in_place => file_url(path),
            Target::File(path) => {
                let file = if live {
                    Pending::recording(path, overwrite)
                } else {
                    Pending::new(path, overwrite)
                }?;
                file_url(pending.insert(file).path())
            }
            Target::Sequence(_) => {
                return Err(Error::Usage(format!(
                    "{} is not a format for numbered pictures",
                    container.name()
                )));
            }
            Target::Url(url) => url.clone().into(),
            Target::Stdout | Target::Discard => "pipe:1".into(),
        };
        let streamed = in_place || live || settings.format.as_deref() == Some("fmp4");
        let mut options = container.options(streamed);
        if matches!(target, Target::Url(url) if url.starts_with("udp")) {
            // Seven MPEG-TS packets fill one Ethernet frame.
            options.set("pkt_size", 1316);
        }
        options.0.retain(|own| encoder.leftovers.get(&own.0).is_none());
        options.0.extend(encoder.leftovers.0.clone());
        let patience = match target {
            Target::Url(url) => url::patience(url, settings.timeout),
            _ => Patience::Endless,
        };
        let interrupt = Interrupt::new(Cancel::new(), patience);
        let writer = OutputContext::open(&url, format, &mut options, interrupt)
            .map_err(|fault| explain(target, &fault))?;
        let mut this = Self {
            writer,
            pending,
            target: target.clone(),
            tracks: Vec::new(),
            waiting: VecDeque::new(),
            flushes: streamed && container.clusters,
            streamed,
            live,
            allows_ties: format.allows_ties(),
            frames: 0,
            abandoned: false,
        };
        this.add_tracks(route, encoder, input, microphone)?;
        let mut file_tags = tags::kept(&input.demuxer.reader.tags(), settings.keep_location);
        file_tags.remove("timecode");
        let time_bases = match this.writer.write_header(&file_tags, &mut options) {
            Ok(time_bases) => time_bases,
            Err(fault)
                if fault.is_system()
                    || in_place && fault.logged.is_none()
                    || container.access != Access::Bytes =>
            {
                return this.check(Err(fault)).map(|()| this);
            }
            Err(fault) => {
                return Err(Error::Usage(format!(
                    "{} cannot hold this ({fault})",
                    container.name()
                )));
            }
        };
        encoder.refuse(&options)?;
        this.tracks
            .iter_mut()
            .zip(time_bases)
            .for_each(|(track, time_base)| track.time_bases.1 = time_base);
        Ok(this)
    }

    fn add_tracks(
        &mut self,
        route: &Route,
        encoder: &Encoder,
        input: &mut Input,
        microphone: Option<&Microphone>,
    ) -> Result<()> {
        let (container, demuxer, window) = (&route.container, &input.demuxer, input.window());
        let settings = &demuxer.settings;
        let track_tags =
            |stream: &Stream| tags::for_track(&stream.tags, container, settings.keep_location);
        let mut video_tags = track_tags(input.stream());
        if !settings.start.is_zero() || settings.fps.is_some() {
            video_tags.remove("timecode");
        }
        let track = |from, carrier, time_base, is_sound| Track {
            from,
            carrier,
            time_bases: (time_base, time_base),
            is_sound,
            last: None,
        };
        let timing = (encoder.time_base, Some(route.rate));
        self.writer.add_stream(&encoder.parameters()?, timing, &video_tags, DEFAULT_DISPOSITION)?;
        self.tracks.push(track(None, Carrier::Copy, encoder.time_base, false));

        let (chapters, mut left_out) =
            (tags::chapters_within(demuxer.reader.describe_chapters(), &window), Vec::new());
        let others = demuxer
            .streams
            .iter()
            .filter(|stream| stream.index != input.video && (settings.audio || !stream.is_audio()));
        for stream in others.chain(microphone.map(Microphone::stream)) {
            let end = settings.duration.map(|_| window.end - window.start);
            let has_room = self.tracks.len() <= container.sound_tracks;
            match carry(stream, container, self.streamed, end).filter(|_| has_room) {
                Some(carried) => {
                    self.writer.add_stream(
                        &carried.parameters,
                        (carried.time_base, None),
                        &track_tags(stream),
                        stream.disposition,
                    )?;
                    self.tracks.push(track(
                        Some(stream.index),
                        carried.carrier,
                        carried.time_base,
                        stream.is_audio(),
                    ));
                }
                // MP4 keeps chapters and the time code in tracks, which are written anew.
                None if [b"text", b"tmcd"]
                    .contains(&&stream.parameters.codec_tag.to_le_bytes()) => {}
                None => left_out.push(stream.to_string()),
            }
        }
        match container.chapters {
            true => chapters.iter().try_for_each(|chapter| self.writer.add_chapter(chapter))?,
            false => left_out.extend((!chapters.is_empty()).then(|| "chapters".into())),
        }
        if !left_out.is_empty() && matches!(container.access, Access::Bytes | Access::Url) {
            input.warnings.push(format!(
                "left out of the {} output: {}",
                container.name(),
                left_out.join(", ")
            ));
        }
        Ok(())
    }

    fn check(&mut self, outcome: Result<(), AvError>) -> Result<()> {
        match outcome {
            Err(fault)
                if fault.cause() == Cause::BrokenPipe && !matches!(self.target, Target::Url(_)) =>
            {
                self.abandoned = true
            }
            Err(fault) => return Err(explain(&self.target, &fault)),
            Ok(()) => {}
        }
        Ok(())
    }

    /// Writes a packet whose stream is the output's. Containers refuse time that stands still.
    fn write(&mut self, mut packet: Packet) -> Result<()> {
        let track = &mut self.tracks[packet.stream_index as usize];
        packet.rescale(track.time_bases.0, track.time_bases.1);
        let next = track.last.map_or(0, |(time, length)| time + length);
        let mut dts = known(packet.dts).or(known(packet.pts)).unwrap_or(next);
        // TrueHD has more packets than Matroska has ticks.
        let may_tie = self.allows_ties && track.is_sound;
        if let Some((last, _)) = track.last.filter(|last| dts < last.0 + i64::from(!may_tie)) {
            // Sound that overlaps is dropped, or all that follows would be late.
            if track.is_sound && dts < last {
                return Ok(());
            }
            dts = last + 1;
        }
        // A length from a damaged file could overflow the container's.
        packet.duration = packet.duration.min(rescale(3600, Rational(1, 1), track.time_bases.1));
        (packet.dts, packet.pts, packet.pos) = (dts, known(packet.pts).unwrap_or(dts).max(dts), -1);
        track.last = Some((dts, packet.duration));
        if self.abandoned {
            return Ok(());
        }
        let outcome = self.writer.write(packet, !self.streamed);
        self.check(outcome)
    }

    fn release(&mut self, until: i64) -> Result<()> {
        while self.waiting.front().is_some_and(|first| first.0 <= until)
            || self.waiting.len() > LONGEST_WAIT.1
        {
            self.waiting.pop_front().map(|(_, packet)| self.write(packet)).transpose()?;
        }
        Ok(())
    }

    fn carry(&mut self, index: usize, packet: Option<Packet>) -> Result<()> {
        let track = &mut self.tracks[index];
        let packets = match track.carrier.push(packet) {
            // A subtitle that cannot be decoded cannot be shown by a player either.
            Err(_) if !track.is_sound => Vec::new(),
            other => other
                .map_err(|fault| Error::Failed(format!("encoding the sound failed: {fault}")))?,
        };
        let time_base = track.time_bases.0;
        for mut packet in packets {
            packet.stream_index = index as i32;
            let time = packet
                .time()
                .map_or(-LONGEST_WAIT.0, |time| rescale(time, time_base, MICROSECONDS));
            self.waiting.push_back((time, packet));
            self.release(time - LONGEST_WAIT.0)?;
        }
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        let outcome = if self.abandoned { Ok(()) } else { self.writer.finish() };
        self.check(outcome)
    }
}

impl Sink for Muxer {
    fn video(&mut self, mut packet: Packet) -> Result<()> {
        self.release(rescale(
            known(packet.dts).unwrap_or(packet.pts),
            self.tracks[0].time_bases.0,
            MICROSECONDS,
        ))?;
        (packet.stream_index, self.frames) = (0, self.frames + 1);
        self.write(packet)?;
        let outcome = if self.flushes && !self.abandoned { self.writer.flush() } else { Ok(()) };
        self.check(outcome)?;
        if let (true, Some(recording)) = (self.live, &mut self.pending) {
            recording.keep();
        }
        Ok(())
    }

    fn recording(&self) -> Option<PathBuf> {
        self.pending.as_ref().filter(|_| self.live).map(Pending::shown_path)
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

    fn finish(mut self: Box<Self>) -> Result<()> {
        (1..self.tracks.len()).try_for_each(|index| self.carry(index, None))?;
        self.release(i64::MAX)?;
        self.close()?;
        self.pending.map_or(Ok(()), Pending::commit)
    }

    fn break_off(mut self: Box<Self>) -> Result<Option<PathBuf>> {
        if self.frames == 0 {
            return Ok(None);
        }
        // Moving the index to the front means writing the whole file again.
        self.writer.change_option("movflags", "-faststart");
        self.close()?;
        self.pending.map(Pending::keep_as_partial).transpose()
    }
}

fn explain(target: &Target, fault: &AvError) -> Error {
    let virtual_camera = matches!(target, Target::File(path) if camera::number_of(path).is_some());
    Error::Io(match fault.cause() {
        Cause::Interrupted => format!("timed out: {target} stopped taking data"),
        _ if virtual_camera => format!(
            "cannot write to {target} ({fault}); it must be a v4l2loopback device that nothing else feeds"
        ),
        _ => format!("cannot write {target}: {fault}"),
    })
}
