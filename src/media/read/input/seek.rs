//! Reading ahead to a frame, and going back or on.

use super::{Decoded, Input};
use crate::error::{Error, Result};
use crate::media::av::{known, rescale};
use crate::media::read::cut::Timed;
use crate::media::read::demux::Demuxer;
use crate::media::read::timeline::Repair;

/// The most sound, in bytes, that waits in memory for the first frame.
const MOST_WAITING: usize = 16 << 20;

/// Longer than the distance between keyframes in a broadcast, in seconds.
const LONGEST_GOP: i64 = 30;

impl Input {
    /// Queues what comes up to the next frame, less sound before `keep_from`, and returns that
    /// frame's time.
    pub(super) fn read_ahead(&mut self, keep_from: i64) -> Result<Option<i64>> {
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
                        let source = self.source();
                        let megabytes = waiting >> 20;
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

    pub(super) fn forget_damage(&mut self) {
        self.packets = 0;
        self.frames = 0;
        self.bad_frames = 0;
        self.demuxer.breaks = 0;
        self.demuxer.cut_off = false;
    }

    fn reset(&mut self) {
        self.decoder.flush();
        self.queue.clear();
        self.demuxer.jumps.forget_places();
        self.repair = Repair::default();
        self.ending = None;
        self.resume_at = None;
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
}
