//! Carrying a track of sound or subtitles into the output.

use super::sound::Transcoder;
use crate::media::av::{
    self, AvResult, Codec, CodecContext, CodecParameters, Dictionary, Packet, Rational, Stream,
};
use crate::media::negotiate::Container;

pub enum Carrier {
    Copy,
    Sound(Box<Transcoder>),
    /// A decoder and an encoder of text.
    Text(Box<[CodecContext; 2]>),
}

/// How a track is carried, and what it becomes.
pub struct Carried {
    pub carrier: Carrier,
    pub parameters: CodecParameters,
    pub time_base: Rational,
}

/// `None` if the container cannot hold the track. `end` is in microseconds.
pub fn carry(
    stream: &Stream,
    container: &Container,
    streamed: bool,
    end: Option<i64>,
) -> Option<Carried> {
    let (own, format) = (&stream.parameters, container.format().ok()?);
    let (name, global_header) = (av::codec_name(own.codec_id), format.needs_global_header());
    let copied = if stream.is_audio() {
        (own.sample_rate > 0 && own.ch_layout.nb_channels > 0).then_some(())?;
        // AAC from a broadcast gets its header only from its first packet: too late for a stream.
        container.copies_sound(own.codec_id)
            && !(name == "aac" && own.extradata().is_empty() && streamed && global_header)
    } else if stream.is_subtitles() {
        container.subtitles.contains(&&*name)
    } else {
        let named = ["filename", "mimetype"].iter().all(|tag| stream.tags.get(tag).is_some());
        stream.is_attachment() && named && container.attachments
    };
    if copied {
        let mut parameters = CodecParameters::copy(own).ok()?;
        parameters.codec_tag = 0;
        if name.starts_with("pcm") || name == "mp3" || name == "ac3" {
            // Its meaning differs from one container to the next.
            parameters.block_align = 0;
        }
        return Some(Carried { carrier: Carrier::Copy, parameters, time_base: stream.time_base });
    }
    let decoder = Codec::decoder(own.codec_id)?;
    if stream.is_audio() {
        let transcoder =
            Transcoder::open(stream, (decoder, container.sound_encoder()?), global_header, end)
                .ok()?;
        let (parameters, time_base) =
            (transcoder.encoder.parameters().ok()?, transcoder.encoder.time_base.into());
        return Some(Carried {
            carrier: Carrier::Sound(Box::new(transcoder)),
            parameters,
            time_base,
        });
    }
    let encoder = Codec::encoder_named(container.subtitles.first()?)
        .filter(|_| av::is_text_subtitle(own.codec_id))?;
    let contexts = open_text(stream, decoder, encoder).ok()?;
    Some(Carried {
        parameters: contexts[1].parameters().ok()?,
        carrier: Carrier::Text(Box::new(contexts)),
        time_base: stream.time_base,
    })
}

fn open_text(stream: &Stream, from: Codec, to: Codec) -> AvResult<[CodecContext; 2]> {
    let (mut decoder, mut encoder) = (
        CodecContext::for_stream(from, &stream.parameters, stream.time_base)?,
        CodecContext::new(to)?,
    );
    decoder.open(&mut Dictionary::default())?;
    encoder.time_base = av::MICROSECONDS.into();
    encoder.copy_subtitle_styles(&decoder)?;
    encoder.open(&mut Dictionary::default())?;
    Ok([decoder, encoder])
}

impl Carrier {
    /// Takes a packet, or `None` at the end, and returns those to write.
    pub fn push(&mut self, packet: Option<Packet>) -> AvResult<Vec<Packet>> {
        match (self, packet) {
            (Self::Sound(transcoder), packet) => transcoder.push(packet.as_ref()),
            (Self::Text(contexts), Some(mut cue)) => {
                let [decoder, encoder] = &mut **contexts;
                let Some(mut text) = decoder.recode_subtitle(&mut cue, encoder)? else {
                    return Ok(Vec::new());
                };
                (text.pts, text.dts, text.duration) = (cue.pts, cue.pts, cue.duration);
                Ok(vec![text])
            }
            (_, packet) => Ok(packet.into_iter().collect()),
        }
    }
}
