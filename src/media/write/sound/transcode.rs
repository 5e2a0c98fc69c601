//! Encoding sound again, for a container that cannot hold it as it is.

use super::channels::Channels;
use crate::media::av::{
    AvError, AvResult, Codec, CodecContext, Dictionary, FilterGraph, Frame, MICROSECONDS,
    OutputFormat, Packet, Rational, Stream, known, rescale,
};

pub struct Transcoder {
    decoder: CodecContext,
    pub encoder: CodecContext,
    /// Whether its channels have no usual layout, and become stereo.
    pub mixes_down: bool,
    input_time_base: Rational,
    /// The encoder's format, as `aformat` takes it.
    format: String,
    /// Made for the decoder's format, and again when that changes.
    adapter: Option<(String, FilterGraph)>,
    /// Cuts sound to the output's times and to the encoder's frames.
    framer: Option<FilterGraph>,
    end: Option<i64>,
    /// Where the sound given to the framer ends, in samples, once that is fixed.
    next: Option<i64>,
    has_decoded: bool,
    /// Where the last frame ended, by its packet's duration and by its samples.
    last_ends: Option<[i64; 2]>,
    /// How many packets have failed, and why the first did.
    failures: Option<(u64, AvError)>,
}

impl Transcoder {
    /// `end` is in microseconds. A track that starts `at_zero` gets silence before its first packet.
    pub fn open(
        stream: &Stream,
        from: Codec,
        to: Codec,
        container: OutputFormat,
        end: Option<i64>,
        at_zero: bool,
    ) -> AvResult<Self> {
        let mut decoder = CodecContext::for_stream(from, &stream.parameters, stream.time_base)?;
        decoder.open(&mut Dictionary::default())?;
        let own_rate = stream.parameters.sample_rate;
        let mut rates = to.sample_rates();
        rates.sort_unstable();
        let rate =
            *rates.iter().find(|&&rate| rate >= own_rate).or(rates.last()).unwrap_or(&own_rate);
        let channels = Channels(stream.parameters.channels());
        let most = match &*to.name() {
            "aac" | "libopus" | "libvorbis" | "flac" => 8,
            "ac3" => 6,
            _ => 2,
        };
        let mut encoder = CodecContext::new(to)?;
        let format = encoder.set_sound(rate, channels.layout(most))?;
        // A pair gets 192 kb/s, and each further channel 48.
        let count = i64::from(encoder.ch_layout.nb_channels);
        encoder.bit_rate = 48_000 * (count + count.min(2));
        if container.needs_global_header() {
            encoder.use_global_header();
        }
        encoder.open(&mut Dictionary::default())?;
        Ok(Self {
            end: end.map(|end| rescale(end, MICROSECONDS, encoder.time_base)),
            mixes_down: channels.0.len() > 2 && count <= 2,
            decoder,
            encoder,
            input_time_base: stream.time_base,
            format,
            adapter: None,
            framer: None,
            next: at_zero.then_some(0),
            has_decoded: false,
            last_ends: None,
            failures: None,
        })
    }

    /// Takes a packet, or `None` at the end, and returns those that are ready. What cannot be
    /// decoded becomes silence.
    pub fn push(&mut self, packet: Option<&Packet>) -> AvResult<Vec<Packet>> {
        let mut out = Vec::new();
        let mut decoded =
            self.decoder.send_packet(packet).and_then(|()| self.decoder.receive_frame());
        while let Ok(Some(frame)) = decoded {
            self.take(frame, &mut out)?;
            decoded = self.decoder.receive_frame();
        }
        if let Err(error) = decoded {
            self.count_failure(error);
        }
        if packet.is_none() {
            self.adapt(None, &mut out)?;
            self.encode(None, &mut out)?;
        }
        Ok(out)
    }

    fn count_failure(&mut self, error: AvError) {
        self.failures.get_or_insert((0, error)).0 += 1;
    }

    pub fn loss(&self) -> Option<String> {
        let (count, first) = self.failures.as_ref()?;
        Some(format!("{count} of its packets could not be decoded ({first})"))
    }

    fn take(&mut self, mut frame: Frame, out: &mut Vec<Packet>) -> AvResult {
        if !std::mem::replace(&mut self.has_decoded, true) {
            // A decoder that joins midway, as after a seek, needs a few packets to find its feet.
            self.failures.take_if(|(count, _)| *count < 256);
        }
        self.place(&mut frame);
        let channels = Channels(frame.channels());
        let format = frame.sound_format() + &channels.0.concat();
        if self.adapter.as_ref().is_none_or(|(own, _)| *own != format) {
            self.adapt(None, out)?;
            match self.new_adapter(&frame, &channels) {
                Ok(adapter) => self.adapter = Some((format, adapter)),
                Err(error) => self.count_failure(error),
            }
        }
        frame.forget_unusual_channel_order();
        self.adapt(Some(frame), out)
    }

    /// A demuxer that counts times on from one packet to the next keeps to the first sample rate.
    fn place(&mut self, frame: &mut Frame) {
        frame.pts = frame.best_effort_timestamp;
        let Some(own) = known(frame.pts) else { return };
        let lasts = rescale(frame.nb_samples.into(), (1, frame.sample_rate), self.input_time_base);
        let declared = frame.duration().clamp(0, 1 << 58);
        if let Some([counted, real]) = self.last_ends
            && own == counted
            && (declared - lasts).abs() > 1
        {
            frame.pts = real;
        }
        self.last_ends = Some([own + declared, frame.pts + lasts]);
    }

    fn new_adapter(&self, frame: &Frame, channels: &Channels) -> AvResult<FilterGraph> {
        let rate = self.encoder.sample_rate;
        // Gaps and overlaps are filled and cut, so that sound cannot drift from its timestamps.
        let start =
            self.next.map(|next| rescale(next, self.encoder.time_base, (1, frame.sample_rate)));
        let start = start.map(|start| format!(":first_pts={start}")).unwrap_or_default();
        let resample = format!(
            "aresample={rate}:async=1:min_hard_comp=0.02:lfe_mix_level=0.5{start},aformat={},asettb=1/{rate}",
            self.format
        );
        let graph = |filters: &str| FilterGraph::audio(frame, self.input_time_base, filters);
        let mixed = || graph(&format!("{},{resample}", channels.stereo_mix()));
        // The resampler also refuses a layout that is lopsided.
        if channels.are_usual() { graph(&resample).or_else(|_| mixed()) } else { mixed() }
    }

    fn adapt(&mut self, frame: Option<Frame>, out: &mut Vec<Packet>) -> AvResult {
        let Some((format, mut adapter)) = self.adapter.take() else { return Ok(()) };
        let goes_on = frame.is_some();
        adapter.push(frame)?;
        while let Some(mut frame) = adapter.pull()? {
            frame.pts = known(frame.pts).unwrap_or(0).max(self.next.unwrap_or(i64::MIN));
            self.next = Some(frame.pts + i64::from(frame.nb_samples));
            if self.end.is_none_or(|end| frame.pts < end) {
                self.encode(Some(frame), out)?;
            }
        }
        self.adapter = goes_on.then_some((format, adapter));
        Ok(())
    }

    fn encode(&mut self, frame: Option<Frame>, out: &mut Vec<Packet>) -> AvResult {
        let ended = frame.is_none();
        if let (None, Some(frame)) = (&self.framer, &frame) {
            let end = self.end.map(|end| format!(":end_pts={end}")).unwrap_or_default();
            let mut framer = FilterGraph::audio(
                frame,
                self.encoder.time_base.into(),
                &format!("atrim=start_pts=0{end}"),
            )?;
            if self.encoder.frame_size > 0 {
                framer.set_frame_size(self.encoder.frame_size as u32);
            }
            self.framer = Some(framer);
        }
        let Some(framer) = &mut self.framer else { return Ok(()) };
        framer.push(frame)?;
        loop {
            let frame = framer.pull()?;
            if frame.is_some() || ended {
                self.encoder.send_frame(frame.as_ref())?;
            }
            while let Some(packet) = self.encoder.receive_packet()? {
                out.push(packet);
            }
            if frame.is_none() {
                return Ok(());
            }
        }
    }
}
