//! Encoding sound again, for a container that cannot hold it as it is.

use crate::media::av::{
    AvResult, Codec, CodecContext, Dictionary, FilterGraph, Frame, MICROSECONDS, Packet, Rational,
    Stream, known, rescale,
};

/// The layouts that every encoder used here takes, by their number of channels.
const LAYOUTS: [&str; 8] = ["mono", "stereo", "3.0", "5.0", "5.0", "5.1", "7.1", "7.1"];

pub struct Transcoder {
    decoder: CodecContext,
    pub encoder: CodecContext,
    time_base: Rational,
    /// The filters that give the encoder's format.
    filters: String,
    /// Made for the decoder's format, and again when that changes.
    adapter: Option<(String, FilterGraph)>,
    /// Cuts sound to the output's times and to the encoder's frames.
    framer: Option<FilterGraph>,
    end: Option<i64>,
    /// Where the sound given to the framer ends, in samples.
    next: i64,
}

impl Transcoder {
    /// `end` is in microseconds.
    pub fn open(
        stream: &Stream,
        (from, to): (Codec, Codec),
        global_header: bool,
        end: Option<i64>,
    ) -> AvResult<Self> {
        let mut decoder = CodecContext::for_stream(from, &stream.parameters, stream.time_base)?;
        decoder.open(&mut Dictionary::default())?;
        let (own, mut rates) = (stream.parameters.sample_rate, to.sample_rates());
        rates.sort_unstable();
        let rate = rates
            .iter()
            .copied()
            .find(|&rate| rate >= own)
            .or(rates.last().copied())
            .unwrap_or(own);
        let most = if ["aac", "libopus", "libvorbis", "flac"].contains(&&*to.name()) {
            LAYOUTS.len()
        } else {
            2
        };
        let channels = (stream.parameters.ch_layout.nb_channels as usize).clamp(1, most);
        let mut encoder = CodecContext::new(to)?;
        let format = encoder.set_sound(rate, LAYOUTS[channels - 1])?;
        encoder.bit_rate =
            96_000 * channels.min(2) as i64 + 48_000 * channels.saturating_sub(2) as i64;
        if global_header {
            encoder.use_global_header();
        }
        encoder.open(&mut Dictionary::default())?;
        // Gaps and overlaps are filled and cut, so that sound cannot drift from its timestamps.
        let filters =
            format!("aresample={rate}:async=1:min_hard_comp=0.02,aformat={format},asettb=1/{rate}");
        let end = end.map(|end| rescale(end, MICROSECONDS, encoder.time_base));
        Ok(Self {
            decoder,
            encoder,
            time_base: stream.time_base,
            filters,
            adapter: None,
            framer: None,
            end,
            next: i64::MIN,
        })
    }

    /// Takes a packet, or `None` at the end, and returns those that are ready. What cannot be
    /// decoded becomes silence.
    pub fn push(&mut self, packet: Option<&Packet>) -> AvResult<Vec<Packet>> {
        let mut out = Vec::new();
        if packet.is_none_or(|packet| packet.size > 0) && self.decoder.send_packet(packet).is_ok() {
            while let Ok(Some(mut frame)) = self.decoder.receive_frame() {
                frame.pts = frame.best_effort_timestamp;
                let format = frame.sound_format();
                if self.adapter.as_ref().is_none_or(|adapter| adapter.0 != format) {
                    self.adapt(None, &mut out)?;
                    self.adapter = FilterGraph::audio(&frame, self.time_base, &self.filters)
                        .ok()
                        .map(|graph| (format, graph));
                }
                self.adapt(Some(frame), &mut out)?;
            }
        }
        if packet.is_none() {
            self.adapt(None, &mut out)?;
            self.encode(None, &mut out)?;
        }
        Ok(out)
    }

    fn adapt(&mut self, frame: Option<Frame>, out: &mut Vec<Packet>) -> AvResult {
        let Some((format, mut adapter)) = self.adapter.take() else { return Ok(()) };
        let goes_on = frame.is_some();
        adapter.push(frame)?;
        while let Some(mut frame) = adapter.pull()? {
            frame.pts = known(frame.pts).unwrap_or(0).max(self.next);
            self.next = frame.pts + i64::from(frame.nb_samples);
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
