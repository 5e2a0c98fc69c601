//! An open input: its frames decoded and timed, and its other packets as they come.

use std::collections::VecDeque;

use super::animation;
use super::cut::Timed;
use super::demux::Demuxer;
use super::orientation::Orientation;
use super::photo::Photo;
use super::timeline::{Repair, Times, rounded_rate, time_base_for, unrounded};
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::media::av::{
    self, Codec, CodecContext, ColourSpace, ColourTags, Dictionary, Frame, MICROSECONDS, Packet,
    Rational, Stream, Threading, Transfer, known, rescale,
};
use crate::media::endpoint::{Source, url};
use crate::media::negotiate::{Format, Video, is_hdr};
use crate::settings::{FrameRate, MAX_PIXELS, Settings};

/// The most sound, in bytes, that waits in memory for the first frame.
const MOST_WAITING: usize = 16 << 20;

/// Longer than the distance between keyframes in a broadcast, in seconds.
const LONGEST_GOP: i64 = 30;

pub enum Decoded {
    Frame(Timed<Frame>),
    Packet(Packet),
}

pub struct Input {
    pub demuxer: Demuxer,
    pub video: usize,
    decoder: CodecContext,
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

/// Declared rates of 600, 1000 and 90000 are time bases, not rates.
fn usual_rate(stream: &Stream) -> Rational {
    let agree = |a: Rational, b: Rational| (f64::from(a) / f64::from(b) - 1.0).abs() < 0.01;
    let declared = stream
        .likely_rate
        .filter(|&likely| stream.mean_rate.is_none_or(|mean| agree(likely, mean)));
    let sane = |rate: &Rational| (0.01..=480.0).contains(&f64::from(*rate));
    let rate = [declared, stream.mean_rate, stream.likely_rate]
        .into_iter()
        .flatten()
        .find(sane)
        .unwrap_or(Rational(30, 1));
    // A GIF's delays are hundredths of a second, and at least two.
    if stream.codec_name() == "gif" && rate > Rational(50, 1) { Rational(50, 1) } else { rate }
}

fn open_decoder(demuxer: &Demuxer, stream: &Stream, threads: usize) -> Result<CodecContext> {
    let (source, id) = (&demuxer.source, stream.parameters.codec_id);
    let name = av::codec_name(id);
    if i64::from(stream.parameters.width) * i64::from(stream.parameters.height) > MAX_PIXELS as i64
    {
        return Err(source.too_large());
    }
    // FFmpeg's own VP8 and VP9 decoders drop alpha.
    let with_alpha = match (&*name, stream.tags.get("alpha_mode").as_deref()) {
        ("vp8", Some("1")) => Codec::decoder_named("libvpx"),
        ("vp9", Some("1")) => Codec::decoder_named("libvpx-vp9"),
        _ => None,
    };
    let unknown =
        || Error::Input(format!("this FFmpeg cannot decode the video in {source} (codec: {name})"));
    let codec = with_alpha.or(Codec::decoder(id)).ok_or_else(unknown)?;
    let mut decoder = CodecContext::for_stream(codec, &stream.parameters, stream.time_base)?;
    decoder.max_pixels = MAX_PIXELS as i64;
    let live = source.is_live(&demuxer.settings);
    decoder.set_threads(threads.min(16), if live { Threading::Slices } else { Threading::Frames });
    let opened = decoder.open(&mut Dictionary::default());
    opened
        .map_err(|fault| Error::Input(format!("cannot decode the video in {source}: {fault}")))?;
    Ok(decoder)
}

impl Input {
    /// Opens `source` and decodes its first frame, which alone tells the truth about the video.
    pub fn open(
        source: &Source,
        settings: &Settings,
        threads: usize,
        cancel: &Cancel,
    ) -> Result<Self> {
        Self::open_with(source, settings, threads, cancel, Times::Exact)
    }

    pub fn open_with(
        source: &Source,
        settings: &Settings,
        threads: usize,
        cancel: &Cancel,
        times: Times,
    ) -> Result<Self> {
        let mut warnings = Vec::new();
        let demuxer = Demuxer::open(source, settings, cancel, &mut warnings)?;
        let stream = &demuxer.streams[demuxer.main_video()?];
        let exact_rate =
            rounded_rate(stream.time_base, usual_rate(stream)).filter(|_| times == Times::Exact);
        let output_rate = settings.fps.map(|FrameRate(a, b)| Rational(a, b)).or(exact_rate);
        let mut input = Self {
            video: stream.index,
            decoder: open_decoder(&demuxer, stream, threads)?,
            time_base: time_base_for(output_rate.map_or(stream.time_base, |rate| rate.invert())),
            rate: exact_rate.unwrap_or(usual_rate(stream)),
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
        if input.demuxer.photo.has_more_pages {
            input.warnings.push(format!("only the first page of {source} is painted"));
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
        let (video, audio) = (self.video, self.demuxer.settings.audio);
        self.demuxer.keep(|stream| {
            stream.index == video || stream.is_subtitles() || audio && stream.is_audio()
        });
    }

    fn undecodable(&self) -> Error {
        let (source, codec) =
            (&self.demuxer.source, av::codec_name(self.stream().parameters.codec_id));
        Error::Input(match &*codec {
            "webp" => {
                format!("{source} is a damaged or animated WebP, which this FFmpeg cannot decode")
            }
            _ if self.packets == 0 => format!("{source} holds no frames"),
            _ => format!(
                "no frame of {source} can be decoded: it is damaged, or not {codec} after all"
            ),
        })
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

    /// What a route is chosen from. It is asked before any frame is read.
    pub fn describe(&self) -> Video {
        let first = self.first();
        let (orientation, aspect) = self.geometry(first);
        Video {
            size: orientation.turn(first.size()),
            aspect: orientation.turn((aspect.0, aspect.1)).into(),
            transposed: orientation.transposed,
            format: Format::of(first),
            alpha: first.may_be_transparent(),
            hdr: is_hdr(first),
            primaries: first.colour().primaries,
            transfer: if first.is_linear() {
                Transfer::UNSPECIFIED
            } else {
                first.colour().transfer
            },
            colour_profile: first.colour_profile().map(<[u8]>::to_vec).or(self
                .demuxer
                .photo
                .colour_profile
                .clone()),
            is_sequence: matches!(self.source(), Source::Sequence(_)),
            rate: self.rate,
            time_base: self.time_base,
        }
    }

    /// How `frame` is to be turned, and the shape of its pixels before that.
    pub fn geometry(&self, frame: &Frame) -> (Orientation, Rational) {
        let matrix = frame.display_matrix().or(self.stream().display_matrix.as_deref());
        let exif = || Orientation::from_exif(&frame.tags().get("Orientation")?);
        let aspect = self.stream().aspect.or(av::positive(frame.sample_aspect_ratio));
        let aspect = aspect.filter(|&aspect| (0.1..=10.0).contains(&f64::from(aspect)));
        (
            matrix
                .and_then(Orientation::from_matrix)
                .or_else(exif)
                .or(self.demuxer.photo.orientation)
                .unwrap_or_default(),
            aspect.unwrap_or(Rational(1, 1)),
        )
    }

    /// Whether the container is one of single pictures.
    pub fn is_pictures(&self) -> bool {
        let format = self.container();
        format.starts_with("image2") || format.ends_with("_pipe")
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

    pub fn ticks(&self, time: std::time::Duration) -> i64 {
        rescale(time.as_micros().min(1 << 58) as i64, MICROSECONDS, self.time_base)
    }

    /// Queues what comes up to the next frame, less sound before `keep_from`, and returns that
    /// frame's time.
    fn read_ahead(&mut self, keep_from: i64) -> Result<Option<i64>> {
        let mut waiting = 0;
        while let Some(decoded) = self.decode()? {
            match decoded {
                Decoded::Packet(packet) => {
                    let from = self.demuxer.streams[packet.stream_index as usize].time_base;
                    let end = packet.time().map(|time| {
                        rescale(time.saturating_add(packet.duration), from, self.time_base)
                    });
                    if end.is_none_or(|end| end >= keep_from) {
                        waiting += packet.bytes().len() + 256;
                        self.queue.push_back(Decoded::Packet(packet));
                    }
                    if waiting > MOST_WAITING && self.demuxer.source.is_stored() {
                        return self.look_past_sound();
                    } else if waiting > 8 * MOST_WAITING {
                        let (source, megabytes) = (self.source(), waiting >> 20);
                        return Err(Error::Input(format!(
                            "{source} sent {megabytes} MB of sound, and no frame that can be decoded"
                        )));
                    }
                }
                Decoded::Frame(frame) => {
                    let time = frame.time;
                    self.queue.push_back(Decoded::Frame(frame));
                    return Ok(Some(time));
                }
            }
        }
        Ok(None)
    }

    /// Finds the first frame without keeping the sound before it, then starts again. That frame is
    /// queued only to describe the video, with no length.
    fn look_past_sound(&mut self) -> Result<Option<i64>> {
        while let Some(decoded) = self.decode()? {
            if let Decoded::Frame(frame) = decoded {
                let time = frame.time;
                self.rewind()?;
                self.queue.push_back(Decoded::Frame(Timed { duration: 0, ..frame }));
                return Ok(Some(time));
            }
        }
        Ok(None)
    }

    fn forget_damage(&mut self) {
        (self.packets, self.frames, self.bad_frames) = (0, 0, 0);
        (self.demuxer.breaks, self.demuxer.cut_off) = (0, false);
    }

    fn reset(&mut self) {
        self.decoder.flush();
        self.queue.clear();
        self.demuxer.jumps.forget_places();
        (self.repair, self.ending, self.resume_at) = (Repair::default(), None, None);
        self.demuxer.forget_times();
        self.forget_damage();
    }

    pub fn rewind(&mut self) -> Result<()> {
        let Demuxer { source, settings, cancel, .. } = &self.demuxer;
        self.demuxer = Demuxer::open(source, settings, cancel, &mut Vec::new())?;
        if self.demuxer.main_video()? != self.video {
            return Err(Error::Io(format!("{} changed while it was read", self.demuxer.source)));
        }
        self.choose_streams();
        self.reset();
        Ok(())
    }

    /// Skips ahead, so that decoding goes on from no later than `time`. Indexes can be wrong or
    /// missing, so each landing is checked. `steady` says that timestamps are known not to jump.
    pub fn seek(&mut self, time: i64, steady: bool) -> Result<()> {
        let second = i64::from(self.time_base.1);
        let stored = self.demuxer.source.is_stored();
        let timed = known(self.first().pts).or(known(self.first().pkt_dts)).is_some();
        if time <= self.zero + second || !timed || !(stored || self.demuxer.reader.is_seekable()) {
            return Ok(());
        }
        if self.demuxer.reader.format().may_jump() && !steady {
            // Times cannot be searched, but packets can be skipped without decoding them.
            self.rewind()?;
            self.resume_at = Some(time - LONGEST_GOP * second);
            if self.read_ahead(time)?.is_some_and(|landed| landed <= time) {
                self.forget_damage();
                return Ok(());
            }
            return self.rewind();
        }
        let mut margin = 0;
        while time - margin > self.zero {
            let target = rescale(time - margin, self.time_base, self.stream().time_base);
            if self.demuxer.reader.seek(self.video, target).is_err() {
                break;
            }
            self.reset();
            self.resume_at = Some(i64::MIN);
            if self.read_ahead(time)?.is_some_and(|landed| landed <= time) {
                self.forget_damage();
                return Ok(());
            }
            margin = (4 * margin).max(second);
        }
        self.rewind()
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
        let (time_base, stored) = (self.time_base, self.source().is_stored());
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

    fn decode(&mut self) -> Result<Option<Decoded>> {
        let mut failures = 0;
        loop {
            match self.decoder.receive_frame() {
                Ok(Some(frame)) => return Ok(Some(Decoded::Frame(self.timed(frame)))),
                Err(_) if failures < 64 => {
                    (failures, self.bad_frames) = (failures + 1, self.bad_frames + 1);
                    continue;
                }
                _ => failures = 0,
            }
            // A failed read is reported after the frames that came before it.
            if let Some(ending) = &self.ending {
                return ending.clone().map(|()| None);
            }
            match self.demuxer.read() {
                Ok(Some(packet)) if packet.stream_index as usize != self.video => {
                    return Ok(Some(Decoded::Packet(packet)));
                }
                Ok(Some(packet)) => self.send(&packet),
                Err(cancelled @ Error::Cancelled { .. }) => return Err(cancelled),
                end => {
                    self.ending = Some(end.map(drop));
                    self.bad_frames += u64::from(self.decoder.send_packet(None).is_err());
                }
            }
        }
    }

    fn send(&mut self, packet: &Packet) {
        let time = packet
            .time()
            .map_or(i64::MAX, |time| rescale(time, self.stream().time_base, self.time_base));
        self.resume_at.take_if(|&mut from| packet.is_key() && time >= from);
        // An empty packet would end the stream.
        if self.resume_at.is_none() && packet.size > 0 {
            if self.anchor.is_none() && self.plays.is_none() {
                let stream = self.stream();
                self.plays = animation::plays(
                    &stream.codec_name(),
                    stream.parameters.extradata(),
                    packet.bytes(),
                );
            }
            if self.frames + self.packets == 0
                && ["tiff", "png", "webp"].contains(&&*self.stream().codec_name())
            {
                self.demuxer.photo = Photo::read(packet.bytes());
            }
            self.packets += u64::from(!packet.is_discarded());
            self.bad_frames += u64::from(self.decoder.send_packet(Some(packet)).is_err());
        }
    }

    fn timed(&mut self, mut frame: Frame) -> Timed<Frame> {
        self.frames += 1;
        self.bad_frames += u64::from(frame.is_damaged());
        Format::rename_full_range(&mut frame);
        if let Some(edges) = self.stream().cropping {
            frame.crop(edges);
        }
        if frame.colour().space == ColourSpace::UNSPECIFIED && self.container().ends_with("v4l2") {
            // A camera's raw frames are BT.601 at any size.
            frame.set_colour(ColourTags { space: ColourSpace::SMPTE170M, ..frame.colour() });
        }
        let own = known(frame.best_effort_timestamp);
        self.anchor = self.anchor.or(own);
        let own = own.map(|time| self.frame_time(time));
        let duration = self.frame_duration(frame.duration());
        Timed {
            time: self.repair.time(own, duration, i64::from(self.time_base.1 + 999) / 1000),
            duration,
            item: frame,
        }
    }

    /// A frame's time, from the stream's time base to ours.
    pub(super) fn frame_time(&self, own: i64) -> i64 {
        let ticks = |time| rescale(time, self.stream().time_base, self.time_base);
        match self.anchor.filter(|_| self.unrounds) {
            Some(anchor) => {
                ticks(anchor) + unrounded(ticks(own - anchor), self.rate, self.time_base)
            }
            None => ticks(own),
        }
    }

    /// A frame's duration in our time base: its own if that is believable, and otherwise the usual one.
    pub(super) fn frame_duration(&self, own: i64) -> i64 {
        let mut declared = rescale(own, self.stream().time_base, self.time_base);
        if self.unrounds {
            declared = unrounded(declared, self.rate, self.time_base);
        }
        let second = i64::from(self.time_base.1);
        let usual = rescale(1, self.rate.invert(), self.time_base).max(1);
        if (second / 500..=600 * second).contains(&declared) { declared } else { usual }
    }

    /// What was wrong with the input so far, and how much is lost.
    pub fn damage(&self) -> Option<String> {
        let Demuxer { source, breaks, cut_off, .. } = &self.demuxer;
        if !cut_off && breaks + self.bad_frames == 0 {
            return None;
        }
        let mut losses = Vec::new();
        let skipped = self.packets.saturating_sub(self.frames);
        if self.ending.is_some() && skipped > 0 {
            losses.push(format!("{skipped} of its frames could not be decoded"));
        } else if self.bad_frames > 0 {
            losses.push(format!("{} of its frames had errors", self.bad_frames));
        }
        let end = self
            .demuxer
            .duration(self.video)
            .map(|duration| duration + self.demuxer.start().unwrap_or(0));
        let missing = end.map_or(0, |end| end.saturating_sub(self.demuxer.reached()));
        if self.ending.is_some() && missing > 200_000 {
            losses.push(format!("its last {:.1} s are missing", missing as f64 / 1e6));
        } else if *cut_off {
            losses.push("it ends in the middle of a frame".into());
        } else if *breaks > 0 {
            losses.push(format!(
                "broken data was skipped in {breaks} place{}",
                if *breaks == 1 { "" } else { "s" }
            ));
        }
        Some(format!("{source} is damaged or cut off: {}", losses.join(", and ")))
    }
}
