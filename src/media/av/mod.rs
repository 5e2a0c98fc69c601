//! The boundary with FFmpeg, and the only `unsafe` code in the library.
//!
//! ffmpeg-next owns frames, packets and codecs. Its wrappers for files, options and graphs drop
//! errors or panic on names that are not UTF-8, so those calls are made here.
//!
//! Each wrapper dereferences to FFmpeg's own struct. Code outside this module may read and set the
//! numbers in it, and leaves the pointers alone.
#![allow(unsafe_code)]

mod codec;
mod colour;
mod compat;
mod connection;
mod dictionary;
mod error;
mod frame;
mod graph;
mod input;
mod log;
mod output;
mod packet;
mod pixel;
mod side_data;
mod stream;

use std::ffi::{CStr, CString, c_char, c_int};
use std::sync::Once;

pub use codec::{Codec, CodecContext, CodecId, CodecParameters, Threading};
pub use codec::{codec_name, is_text_subtitle};
pub use colour::{ColourRange, ColourSpace, ColourTags, Primaries, Transfer};
pub use connection::Connection;
pub use connection::{Interrupt, Patience};
pub use dictionary::Dictionary;
pub use error::{AvError, AvResult, Cause};
pub use ffmpeg_next::Rational;
use ffmpeg_next::ffi;
pub use ffmpeg_next::format::context::StreamIo;
pub use frame::{Bars, Frame, FramePool};
pub use graph::FilterGraph;
pub use input::{Blocking, Capture, Chapter, InputContext, InputFormat};
pub use log::redact;
pub use log::{errors_logged, set_ffmpeg_log, transcript};
pub use output::{NewStream, OutputContext, OutputFormat};
pub use packet::Packet;
pub use pixel::PixelFormat;
pub use stream::{DEFAULT_DISPOSITION, Stream, ViewMark};

const NO_TIME: i64 = ffi::AV_NOPTS_VALUE;
pub const MICROSECONDS: Rational = Rational(1, 1_000_000);

/// Gives an owner from ffmpeg-next the fields of the struct that it points to.
macro_rules! expose {
    ($wrapper:ty, $raw:ty) => {
        impl std::ops::Deref for $wrapper {
            type Target = $raw;
            fn deref(&self) -> &$raw {
                // SAFETY: the owner keeps the struct alive, and is never made from a null pointer.
                unsafe { &*self.0.as_ptr() }
            }
        }
        impl std::ops::DerefMut for $wrapper {
            fn deref_mut(&mut self) -> &mut $raw {
                // SAFETY: as above, and the owner is the only one.
                unsafe { &mut *self.0.as_mut_ptr() }
            }
        }
    };
}
use expose;

pub fn init() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        log::capture();
        ffmpeg_next::device::register_all();
        ffmpeg_next::format::network::init();
    });
}

/// Makes a call that returns a negative code when it fails.
fn call(function: impl FnOnce() -> c_int) -> AvResult<c_int> {
    log::take_error();
    match function() {
        code if code < 0 => Err(AvError { code, logged: log::take_error() }),
        value => Ok(value),
    }
}

/// FFmpeg's constructors return null when memory has run out.
fn allocated<T>(pointer: *mut T) -> AvResult<*mut T> {
    call(|| if pointer.is_null() { ffi::AVERROR(ffi::ENOMEM) } else { 0 }).map(|_| pointer)
}

/// `Ok(false)` where a codec or a graph has nothing to give, for now or for good.
fn received(outcome: AvResult<c_int>) -> AvResult<bool> {
    match outcome {
        Err(fault) if matches!(fault.cause(), Cause::Again | Cause::EndOfFile) => Ok(false),
        other => other.map(|_| true),
    }
}

/// Text that holds a zero byte becomes empty, and so names nothing.
fn c_string(text: impl AsRef<[u8]>) -> CString {
    CString::new(text.as_ref()).unwrap_or_default()
}

/// # Safety
///
/// `text` is null or terminated.
unsafe fn string(text: *const c_char) -> String {
    // SAFETY: the caller's promise.
    unsafe { text.as_ref().map(|_| CStr::from_ptr(text).to_string_lossy().into()) }
        .unwrap_or_default()
}

/// # Safety
///
/// `first` is null or points to `length` items that outlive the slice.
unsafe fn slice<'a, T>(first: *const T, length: usize) -> &'a [T] {
    // SAFETY: the caller's promise.
    if first.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(first, length) } }
}

/// A time in another time base, to the nearest. Absurd times are held far from overflow.
pub fn rescale(time: i64, from: impl Into<Rational>, to: impl Into<Rational>) -> i64 {
    let (from, to) = (from.into(), to.into());
    let above = i128::from(time) * i128::from(from.0) * i128::from(to.1);
    let below = (i128::from(from.1) * i128::from(to.0)).max(1);
    (above + below / 2).div_euclid(below).clamp(-(1 << 58), 1 << 58) as i64
}

/// The timecode that many frames after `timecode`, with dropped numbers counted as it counts them.
pub fn later_timecode(timecode: &str, rate: Rational, frames: i32) -> Option<String> {
    let mut text = [0; 32];
    // SAFETY: a timecode may start as zeros. The buffer is longer than `AV_TIMECODE_STR_SIZE`.
    unsafe {
        let mut start: ffi::AVTimecode = std::mem::zeroed();
        let own = c_string(timecode);
        call(|| {
            ffi::av_timecode_init_from_string(
                &mut start,
                rate.into(),
                own.as_ptr(),
                std::ptr::null_mut(),
            )
        })
        .ok()?;
        start.flags |= ffi::AVTimecodeFlag::AV_TIMECODE_FLAG_24HOURSMAX as u32;
        Some(string(ffi::av_timecode_make_string(&start, text.as_mut_ptr(), frames.min(1 << 30))))
    }
}

pub fn known(time: i64) -> Option<i64> {
    (time != NO_TIME).then_some(time.clamp(-(1 << 58), 1 << 58))
}

/// `ratio`, if it is a positive number.
pub fn positive(ratio: impl Into<Rational>) -> Option<Rational> {
    Some(ratio.into()).filter(|ratio| ratio.0 > 0 && ratio.1 > 0)
}
