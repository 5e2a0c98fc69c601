//! Saying what was wrong with an input.

use super::Input;
use crate::error::Error;
use crate::media::read::demux::Demuxer;

impl Input {
    pub(super) fn undecodable(&self) -> Error {
        let source = self.source();
        let codec = self.stream().codec_name();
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
