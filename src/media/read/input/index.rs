//! Listing the output's frames without decoding them.

use super::{Decoded, Input, NEVER, RUN_UP};
use crate::error::{Error, Result};
use crate::media::av::known;
use crate::media::negotiate::Route;
use crate::media::read::cut::Timed;

impl Input {
    /// The time of each frame of the output, with the input's time from which to decode for it.
    /// It reads packets without decoding them, and fails where that cannot be exact.
    pub fn index(mut self, route: &Route) -> Result<Vec<Timed<i64>>> {
        let source = self.demuxer.source.clone();
        let refuse = |reason: &str| {
            Err(Error::Input(format!(
                "{source} cannot be cut exactly, because {reason}; paint it in one run"
            )))
        };
        let mut decoded = Vec::new();
        while let Some(next) = self.next()?.filter(|_| decoded.len() < 50) {
            if let Decoded::Frame(frame) = next {
                decoded.push(frame.time);
            }
        }
        self.rewind()?;

        let mut frames = Vec::new();
        while let Some(packet) = self.demuxer.read()? {
            if packet.stream_index as usize == self.video
                && packet.size > 0
                && !packet.is_discarded()
            {
                let Some(time) = known(packet.pts) else {
                    return refuse("its frames have no timestamps");
                };
                frames.push([self.frame_time(time), self.frame_duration(packet.duration)]);
            }
        }
        frames.sort_unstable();
        frames.retain(|frame| decoded.first().is_some_and(|&first| frame[0] >= first));
        if self.demuxer.jumps.count > 0 {
            return refuse("its timestamps jump");
        } else if self.demuxer.cut_off || self.demuxer.breaks > 0 && self.demuxer.settings.strict {
            return refuse("it is damaged or cut off");
        } else if frames.windows(2).any(|pair| pair[0][0] == pair[1][0]) {
            return refuse("some of its frames have the same timestamp");
        } else if !frames.iter().map(|frame| frame[0]).take(50).eq(decoded) {
            return refuse("its packets do not match its frames one to one");
        }
        let origin = self.origin();
        let mut cutter = self.cutter(route, 0..NEVER);
        for (index, &[time, duration]) in frames.iter().enumerate() {
            let seek = frames[index.saturating_sub(RUN_UP)][0];
            cutter.push(Some(Timed { item: seek, time: time - origin, duration }));
        }
        cutter.push(None);
        let frames: Vec<_> = std::iter::from_fn(|| cutter.pop()).collect();
        if frames.is_empty() { Err(self.nothing_in_range()) } else { Ok(frames) }
    }
}
