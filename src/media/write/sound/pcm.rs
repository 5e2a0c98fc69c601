//! Copying uncompressed sound. MOV and AVI store its samples end to end, whatever their times, so
//! gaps are filled with silence and overlaps are cut.

use crate::media::av::{AvResult, Packet, Rational, Stream, rescale};

/// A smaller error, in parts of a second, is left alone: times are often rounded.
const TOLERANCE: i64 = 50;

pub struct PcmCopier {
    /// One sample.
    pub time_base: Rational,
    input_time_base: Rational,
    /// One sample of every channel, silent.
    silence: Vec<u8>,
    /// Where the sound so far ends.
    next: Option<i64>,
}

impl PcmCopier {
    /// `None` for other sound. A track that starts `at_zero` gets silence before its first packet.
    pub fn new(stream: &Stream, at_zero: bool) -> Option<Self> {
        let name = stream.codec_name();
        let format = name.strip_prefix("pcm_").filter(|format| !format.contains("planar"))?;
        let bytes = stream.parameters.bits_per_sample() / 8;
        let silent = match format {
            "u8" => 0x80,
            "alaw" => 0xd5,
            "mulaw" => 0xff,
            _ if format.starts_with(['s', 'f']) && bytes > 0 => 0,
            _ => return None,
        };
        Some(Self {
            time_base: Rational(1, stream.parameters.sample_rate),
            input_time_base: stream.time_base,
            silence: vec![silent; bytes * stream.parameters.channels().len()],
            next: at_zero.then_some(0),
        })
    }

    pub fn push(&mut self, mut packet: Packet) -> AvResult<Vec<Packet>> {
        let second = i64::from(self.time_base.1);
        let time = packet.time().map(|time| rescale(time, self.input_time_base, self.time_base));
        let next = *self.next.get_or_insert(time.unwrap_or(0));
        let gap = time.map(|time| time - next).filter(|gap| gap.abs() > second / TOLERANCE);
        let mut packets = Vec::new();
        match gap {
            Some(gap @ 1..) => {
                // The pieces share their memory, since a gap may last an hour.
                let piece = second.clamp(1024, 48_000);
                let silent = |samples| Packet::new(&self.silence.repeat(samples as usize));
                let whole = silent(piece)?;
                for _ in 0..gap.min(3600 * second) / piece {
                    packets.push(whole.share()?);
                }
                packets.push(silent(gap % piece)?);
            }
            Some(overlap) => {
                let cut = (overlap.unsigned_abs() as usize).saturating_mul(self.silence.len());
                packet = Packet::new(packet.bytes().get(cut..).unwrap_or_default())?;
            }
            None => {}
        }
        packets.push(packet);
        packets.retain(|packet| packet.bytes().len() >= self.silence.len());
        let mut end = next;
        for packet in &mut packets {
            packet.duration = (packet.bytes().len() / self.silence.len()) as i64;
            (packet.pts, packet.dts) = (end, end);
            packet.mark_as_key();
            end += packet.duration;
        }
        self.next = Some(end);
        Ok(packets)
    }
}
