//! Packets of encoded data.

use std::ptr;

use ffmpeg_next::packet::{Mut, Ref};

use super::{AvResult, Rational, allocated, call, expose, ffi, slice};

pub struct Packet(ffmpeg_next::Packet);
expose!(Packet, ffi::AVPacket);

/// Where VP9 keeps its alpha.
const ALPHA: ffi::AVPacketSideDataType =
    ffi::AVPacketSideDataType::AV_PKT_DATA_MATROSKA_BLOCKADDITIONAL;

impl Packet {
    pub(super) fn empty() -> Self {
        Self(ffmpeg_next::Packet::empty())
    }

    pub fn new(bytes: &[u8], alpha: &[u8]) -> AvResult<Self> {
        let mut packet = Self::empty();
        // SAFETY: each buffer is made with the length that is copied into it.
        unsafe {
            call(|| ffi::av_new_packet(&mut *packet, bytes.len().try_into().unwrap_or(-1)))?;
            ptr::copy_nonoverlapping(bytes.as_ptr(), packet.data, bytes.len());
            if !alpha.is_empty() {
                let side =
                    allocated(ffi::av_packet_new_side_data(&mut *packet, ALPHA, alpha.len()))?;
                ptr::copy_nonoverlapping(alpha.as_ptr(), side, alpha.len());
            }
        }
        Ok(packet)
    }

    pub fn bytes(&self) -> &[u8] {
        self.0.data().unwrap_or_default()
    }

    pub fn alpha(&self) -> &[u8] {
        let mut length = 0;
        // SAFETY: side data lives as long as its packet.
        unsafe {
            let first = ffi::av_packet_get_side_data(&**self, ALPHA, &mut length);
            slice(first, length)
        }
    }

    pub fn is_key(&self) -> bool {
        self.0.is_key()
    }

    pub fn is_corrupt(&self) -> bool {
        self.0.is_corrupt()
    }

    /// Whether it is decoded only for the sake of others, as before the start of an edit.
    pub fn is_discarded(&self) -> bool {
        self.flags & ffi::AV_PKT_FLAG_DISCARD != 0
    }

    /// When it is shown, or failing that decoded.
    pub fn time(&self) -> Option<i64> {
        super::known(self.pts).or(super::known(self.dts))
    }

    /// Changes each timestamp that is known.
    pub fn retime(&mut self, change: impl Fn(i64) -> i64) {
        let changed = |time| super::known(time).map_or(super::NO_TIME, &change);
        (self.pts, self.dts) = (changed(self.pts), changed(self.dts));
    }

    pub fn rescale(&mut self, from: Rational, to: Rational) {
        self.retime(|time| super::rescale(time, from, to));
        self.duration = super::rescale(self.duration.max(0), from, to);
    }
}
