//! Packets of encoded data.

use std::ptr;

use ffi::AVPacketSideDataType as Side;
use ffmpeg_next::packet::{Mut, Ref};

use super::{AvResult, Rational, allocated, call, expose, ffi, slice, string};

pub struct Packet(ffmpeg_next::Packet);
expose!(Packet, ffi::AVPacket);

fn side_name(kind: Side) -> String {
    // SAFETY: the name is null or static.
    unsafe { string(ffi::av_packet_side_data_name(kind)) }
}

/// The kind of side data that this FFmpeg calls `name`.
pub(super) fn side_named(name: &str) -> Option<Side> {
    // SAFETY: the enum's values run from 0 to its count with no gaps.
    let kind = |code| unsafe { std::mem::transmute::<u32, Side>(code) };
    (0..Side::AV_PKT_DATA_NB as u32).map(kind).find(|&kind| side_name(kind) == name)
}

impl Packet {
    pub(super) fn empty() -> Self {
        Self(ffmpeg_next::Packet::empty())
    }

    pub fn new(bytes: &[u8]) -> AvResult<Self> {
        let mut packet = Self::empty();
        // SAFETY: the buffer is made with the length that is copied into it.
        unsafe {
            call(|| ffi::av_new_packet(&mut *packet, bytes.len().try_into().unwrap_or(-1)))?;
            ptr::copy_nonoverlapping(bytes.as_ptr(), packet.data, bytes.len());
        }
        Ok(packet)
    }

    /// Another packet with the same bytes.
    pub fn share(&self) -> AvResult<Self> {
        let mut other = Self::empty();
        // SAFETY: both are valid, and `other` holds nothing.
        call(|| unsafe { ffi::av_packet_ref(&mut *other, &**self) }).map(|_| other)
    }

    /// A copy in memory of its own. `av_packet_make_writable` copies only what is shared.
    pub(super) fn detached(&self) -> AvResult<Self> {
        self.with_bytes(self.bytes())
    }

    /// Another packet with the same times and flags.
    pub fn with_bytes(&self, bytes: &[u8]) -> AvResult<Self> {
        let mut copy = Self::new(bytes)?;
        // SAFETY: both are valid.
        call(|| unsafe { ffi::av_packet_copy_props(&mut *copy, &**self) }).map(|_| copy)
    }

    pub fn bytes(&self) -> &[u8] {
        self.0.data().unwrap_or_default()
    }

    fn sides(&self) -> impl Iterator<Item = (Side, &[u8])> {
        // SAFETY: the list and its data live as long as the packet, with the stated lengths.
        let sides = unsafe { slice(self.side_data, self.side_data_elems as usize) };
        // SAFETY: as above.
        sides.iter().map(|side| (side.type_, unsafe { slice(side.data, side.size) }))
    }

    /// Each piece of side data, with FFmpeg's name for its kind.
    pub fn side_data(&self) -> impl Iterator<Item = (String, &[u8])> {
        self.sides().map(|(kind, bytes)| (side_name(kind), bytes))
    }

    /// A kind that this FFmpeg does not know is of no use to its muxers either, and is dropped.
    pub fn add_side_data(&mut self, kind: &str, bytes: &[u8]) -> AvResult {
        side_named(kind).map_or(Ok(()), |kind| self.add_side(kind, bytes))
    }

    fn add_side(&mut self, kind: Side, bytes: &[u8]) -> AvResult {
        // SAFETY: the buffer is made with the length that is copied into it.
        unsafe {
            let side = allocated(ffi::av_packet_new_side_data(&mut **self, kind, bytes.len()))?;
            ptr::copy_nonoverlapping(bytes.as_ptr(), side, bytes.len());
        }
        Ok(())
    }

    /// The codec's header from this packet on, if it brings one.
    pub fn new_extradata(&self) -> Option<&[u8]> {
        self.sides().find(|side| side.0 == Side::AV_PKT_DATA_NEW_EXTRADATA).map(|side| side.1)
    }

    pub fn mark_as_key(&mut self) {
        self.flags |= ffi::AV_PKT_FLAG_KEY;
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
