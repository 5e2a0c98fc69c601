//! Carrying a track of sound or subtitles into the output.

use super::sound::{PcmCopier, Transcoder};
use crate::media::av::{
    self, AvError, AvResult, Codec, CodecContext, CodecParameters, Dictionary, Packet, Rational,
    Stream,
};
use crate::media::negotiate::{Container, Timing};

pub enum Carrier {
    Copy,
    Pcm(PcmCopier),
    Sound(Box<Transcoder>),
    Text(Box<TextConverter>),
}

/// How a track is carried, and what it becomes.
pub struct Carried {
    pub carrier: Carrier,
    pub parameters: CodecParameters,
    pub time_base: Rational,
}

/// Why a track is left out.
pub enum Refusal {
    /// The container holds nothing of its kind.
    NoPlace,
    Because(String),
}

impl From<AvError> for Refusal {
    fn from(error: AvError) -> Self {
        Self::Because(format!("it cannot be converted ({error})"))
    }
}

pub struct Cargo<'a> {
    pub stream: &'a Stream,
    pub container: &'a Container,
    /// Whether its format may change midway, which a container's header cannot follow.
    pub unsteady: bool,
    /// Whether it starts noticeably after the output does.
    pub late: bool,
    /// Where the output ends, in microseconds.
    pub end: Option<i64>,
}

impl Cargo<'_> {
    pub fn carry(&self) -> Result<Carried, Refusal> {
        let Self { stream, container, .. } = self;
        let is_named = ["filename", "mimetype"].iter().all(|tag| stream.tags.get(tag).is_some());
        if stream.is_audio() {
            self.carry_sound()
        } else if stream.is_subtitles() && !container.subtitles.contains(&&*stream.codec_name()) {
            self.convert_text()
        } else if stream.is_subtitles()
            || stream.is_attachment() && is_named && container.attachments
        {
            Ok(self.copy()?)
        } else {
            Err(Refusal::NoPlace)
        }
    }

    fn copy(&self) -> AvResult<Carried> {
        let mut parameters = CodecParameters::copy(&self.stream.parameters)?;
        parameters.codec_tag = 0;
        let name = self.stream.codec_name();
        if name.starts_with("pcm") || name == "mp3" || name == "ac3" {
            // Its meaning differs from one container to the next.
            parameters.block_align = 0;
        }
        Ok(Carried { carrier: Carrier::Copy, parameters, time_base: self.stream.time_base })
    }

    fn carry_sound(&self) -> Result<Carried, Refusal> {
        let Self { stream, container, .. } = self;
        let own = &stream.parameters;
        let (Ok(format), Some(encoder)) = (container.format(), container.sound_encoder()) else {
            return Err(Refusal::NoPlace);
        };
        let decoder = Codec::decoder(own.codec_id)
            .ok_or_else(|| Refusal::Because("this FFmpeg cannot decode it".into()));
        if own.sample_rate <= 0 || own.channels().is_empty() {
            return decoder.and(Err(Refusal::Because("none of it is near the start".into())));
        }
        // On a grid, sound has no times: it starts at zero, and only silence can make a gap.
        let at_zero = container.timing == Timing::Gridded;
        if container.copies_sound(own.codec_id) && !self.unsteady {
            let copied = self.copy()?;
            match PcmCopier::new(stream, at_zero) {
                _ if !format.accepts(&copied.parameters, copied.time_base) => {}
                Some(pcm) => {
                    return Ok(Carried {
                        time_base: pcm.time_base,
                        carrier: Carrier::Pcm(pcm),
                        ..copied
                    });
                }
                None if at_zero && self.late => {}
                None => return Ok(copied),
            }
        }
        let transcoder = Transcoder::open(stream, decoder?, encoder, format, self.end, at_zero)?;
        Ok(Carried {
            parameters: transcoder.encoder.parameters()?,
            time_base: transcoder.encoder.time_base.into(),
            carrier: Carrier::Sound(Box::new(transcoder)),
        })
    }

    fn convert_text(&self) -> Result<Carried, Refusal> {
        let Stream { parameters, time_base, .. } = self.stream;
        let from =
            Codec::decoder(parameters.codec_id).filter(|from| av::is_text_subtitle(from.id()));
        let to = self.container.subtitles.first().and_then(|name| Codec::encoder_named(name));
        let (from, to) = from.zip(to).ok_or(Refusal::NoPlace)?;
        let mut decoder = CodecContext::for_stream(from, parameters, *time_base)?;
        decoder.open(&mut Dictionary::default())?;
        let mut encoder = CodecContext::new(to)?;
        encoder.time_base = av::MICROSECONDS.into();
        encoder.copy_subtitle_styles(&decoder)?;
        encoder.open(&mut Dictionary::default())?;
        Ok(Carried {
            parameters: encoder.parameters()?,
            carrier: Carrier::Text(Box::new(TextConverter { decoder, encoder, unreadable: 0 })),
            time_base: *time_base,
        })
    }
}

pub struct TextConverter {
    decoder: CodecContext,
    encoder: CodecContext,
    unreadable: u64,
}

impl TextConverter {
    fn convert(&mut self, mut cue: Packet) -> Option<Packet> {
        let converted = self.decoder.recode_subtitle(&mut cue, &mut self.encoder);
        let mut text = converted.inspect_err(|_| self.unreadable += 1).ok()??;
        text.pts = cue.pts;
        text.dts = cue.pts;
        text.duration = cue.duration;
        Some(text)
    }
}

impl Carrier {
    /// Takes a packet, or `None` at the end, and returns those to write.
    pub fn push(&mut self, packet: Option<Packet>) -> AvResult<Vec<Packet>> {
        match (self, packet) {
            (Self::Sound(transcoder), packet) => transcoder.push(packet.as_ref()),
            (Self::Pcm(pcm), Some(packet)) => pcm.push(packet),
            (Self::Text(text), Some(cue)) => Ok(text.convert(cue).into_iter().collect()),
            (_, packet) => Ok(packet.into_iter().collect()),
        }
    }

    /// What has not come through so far, and why.
    pub fn loss(&self) -> Option<String> {
        match self {
            Self::Sound(transcoder) => transcoder.loss(),
            Self::Text(text) if text.unreadable > 0 => {
                Some(format!("{} of its cues could not be decoded", text.unreadable))
            }
            _ => None,
        }
    }
}
