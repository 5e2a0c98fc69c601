//! Finding the sound whose format changes midway, as a broadcast's does between programmes.

use std::collections::HashMap;

use super::Input;
use crate::error::Result;
use crate::media::av::{Packet, Stream};
use crate::media::read::demux::Demuxer;

/// The profile, rate and channels in a packet's own ADTS header, or in a header that comes with it.
fn format_of<'a>(packet: &'a Packet, stream: &'a Stream) -> Vec<u8> {
    match (stream.parameters.extradata(), packet.bytes()) {
        ([], [0xff, _, third, fourth, ..]) => vec![third & 0xfd, fourth & 0xc0],
        (first, _) => packet.new_extradata().unwrap_or(first).into(),
    }
}

impl Input {
    /// The AAC tracks that one header may not describe. A file is read through to find out; of
    /// anything else, that cannot be known.
    pub fn unsteady_sound(&self) -> Result<Vec<usize>> {
        let Demuxer { source, settings, cancel, streams, .. } = &self.demuxer;
        let repeats_headers = source.is_stored() && self.container() == "flv";
        let may_change = |stream: &Stream| {
            stream.codec_name() == "aac"
                && (stream.parameters.extradata().is_empty() || repeats_headers)
        };
        let suspects: Vec<usize> =
            streams.iter().filter(|s| may_change(s)).map(|s| s.index).collect();
        if suspects.is_empty() || !source.is_stored() {
            return Ok(suspects);
        }
        let mut demuxer = Demuxer::open(source, settings, cancel, &mut Vec::new())?;
        demuxer.keep(|stream| suspects.contains(&stream.index));
        let mut first_formats = HashMap::new();
        let mut unsteady = Vec::new();
        while unsteady.len() < suspects.len()
            && demuxer.least_heard().is_some_and(|time| time < self.window().end)
            && let Some(packet) = demuxer.read()?
        {
            let index = packet.stream_index as usize;
            let format = format_of(&packet, &demuxer.streams[index]);
            let first = first_formats.entry(index).or_insert_with(|| format.clone());
            if *first != format && !unsteady.contains(&index) {
                unsteady.push(index);
            }
        }
        Ok(unsteady)
    }
}
