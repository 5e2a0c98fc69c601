//! What travels with a frame, beside its pixels.

use std::ptr;

use ffi::AVFrameSideDataType as Side;

use super::{AvResult, Frame, ViewMark, allocated, call, ffi, slice};

impl Frame {
    /// Its times, tags and side data.
    pub fn copy_properties(&mut self, from: &Self) -> AvResult {
        // SAFETY: both are valid.
        call(|| unsafe { ffi::av_frame_copy_props(&mut **self, &**from) }).map(drop)
    }

    fn side(&self, kind: Side) -> Option<&[u8]> {
        // SAFETY: side data lives as long as its frame.
        unsafe {
            ffi::av_frame_get_side_data(&**self, kind)
                .as_ref()
                .map(|side| slice(side.data, side.size))
        }
    }

    pub fn display_matrix(&self) -> Option<&[u8]> {
        self.side(Side::AV_FRAME_DATA_DISPLAYMATRIX)
    }

    pub fn set_display_matrix(&mut self, matrix: &[u8]) -> AvResult {
        self.set_side(Side::AV_FRAME_DATA_DISPLAYMATRIX, matrix)
    }

    /// What the video's own stream says of stereo, as a container would say it.
    pub fn stereo_mark(&self) -> Option<ViewMark> {
        let bytes = self.side(Side::AV_FRAME_DATA_STEREO3D)?.into();
        Some(ViewMark { kind: ffi::AVPacketSideDataType::AV_PKT_DATA_STEREO3D, bytes })
    }

    pub fn forget_colour_profile(&mut self) {
        // SAFETY: the frame is valid.
        unsafe { ffi::av_frame_remove_side_data(&mut **self, Side::AV_FRAME_DATA_ICC_PROFILE) }
    }

    pub fn colour_profile(&self) -> Option<&[u8]> {
        self.side(Side::AV_FRAME_DATA_ICC_PROFILE)
    }

    pub fn set_colour_profile(&mut self, profile: &[u8]) -> AvResult {
        self.set_side(Side::AV_FRAME_DATA_ICC_PROFILE, profile)
    }

    fn set_side(&mut self, kind: Side, bytes: &[u8]) -> AvResult {
        // SAFETY: the new side data has the length that is copied into it.
        unsafe {
            ffi::av_frame_remove_side_data(&mut **self, kind);
            let side = allocated(ffi::av_frame_new_side_data(&mut **self, kind, bytes.len()))?;
            ptr::copy_nonoverlapping(bytes.as_ptr(), (*side).data, bytes.len());
        }
        Ok(())
    }

    pub fn has_captions(&self) -> bool {
        self.side(Side::AV_FRAME_DATA_A53_CC).is_some()
    }

    pub fn copy_captions(&mut self, from: &Self) -> AvResult {
        let kind = Side::AV_FRAME_DATA_A53_CC;
        from.side(kind).map_or(Ok(()), |captions| self.set_side(kind, captions))
    }

    /// Bytes of ours, which FFmpeg passes through its filters and never reads.
    pub fn note(&self) -> Option<&[u8]> {
        // SAFETY: the buffer lives as long as its frame, and has the stated size.
        unsafe { self.opaque_ref.as_ref().map(|buffer| slice(buffer.data, buffer.size)) }
    }

    pub fn set_note(&mut self, note: &[u8]) -> AvResult {
        // SAFETY: the frame owns the new buffer, which has the length that is copied into it.
        unsafe {
            ffi::av_buffer_unref(&mut self.opaque_ref);
            self.opaque_ref = allocated(ffi::av_buffer_alloc(note.len()))?;
            ptr::copy_nonoverlapping(note.as_ptr(), (*self.opaque_ref).data, note.len());
        }
        Ok(())
    }

    pub fn copy_note(&mut self, from: &Self) -> AvResult {
        from.note().map_or(Ok(()), |note| self.set_note(note))
    }
}
