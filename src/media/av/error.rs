//! FFmpeg's errors.

use std::ffi::c_int;
use std::fmt;

use super::{ffi, string};
use crate::error::Error;

/// An error code, with the reason that FFmpeg logged for it.
#[derive(Debug, Clone, thiserror::Error)]
pub struct AvError {
    pub(super) code: c_int,
    pub logged: Option<String>,
}

pub type AvResult<T = ()> = Result<T, AvError>;

/// The codes that are told apart.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cause {
    Again,
    EndOfFile,
    /// An [`Interrupt`](super::Interrupt) ended the call.
    Interrupted,
    InvalidData,
    /// The data is of a kind that FFmpeg does not read.
    Unsupported,
    OutOfMemory,
    BrokenPipe,
    TimedOut,
    Busy,
    Denied,
    /// A device or a file is not there, or does not answer.
    Gone,
    NoProtocol,
    /// A web server said 401, 403 or 404.
    Refused,
    Other,
}

impl AvError {
    pub const INTERRUPTED: Self = Self { code: ffi::AVERROR_EXIT, logged: None };

    pub fn cause(&self) -> Cause {
        match self.code {
            ffi::AVERROR_EOF => Cause::EndOfFile,
            ffi::AVERROR_EXIT => Cause::Interrupted,
            ffi::AVERROR_INVALIDDATA => Cause::InvalidData,
            ffi::AVERROR_PATCHWELCOME => Cause::Unsupported,
            ffi::AVERROR_PROTOCOL_NOT_FOUND => Cause::NoProtocol,
            ffi::AVERROR_HTTP_UNAUTHORIZED
            | ffi::AVERROR_HTTP_FORBIDDEN
            | ffi::AVERROR_HTTP_NOT_FOUND => Cause::Refused,
            code => match ffi::AVUNERROR(code) {
                ffi::EAGAIN => Cause::Again,
                ffi::ENOMEM => Cause::OutOfMemory,
                ffi::EPIPE => Cause::BrokenPipe,
                ffi::ETIMEDOUT => Cause::TimedOut,
                ffi::EBUSY => Cause::Busy,
                ffi::EACCES | ffi::EPERM => Cause::Denied,
                ffi::ENODEV | ffi::ENXIO | ffi::ENOENT | ffi::EIO => Cause::Gone,
                _ => Cause::Other,
            },
        }
    }

    /// Whether the system failed, and not the data. FFmpeg's own -1 reads as `EPERM`.
    pub fn is_system(&self) -> bool {
        (-200..0).contains(&self.code)
            && ![ffi::EINVAL, ffi::EPERM].contains(&ffi::AVUNERROR(self.code))
    }

    pub fn without_log(self) -> Self {
        Self { logged: None, ..self }
    }
}

impl fmt::Display for AvError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(logged) = self.logged.as_ref().filter(|_| !self.is_system()) {
            return f.write_str(logged);
        }
        let mut text = [0; 128];
        // SAFETY: the buffer is as long as stated, and is always terminated.
        f.write_str(&unsafe {
            ffi::av_strerror(self.code, text.as_mut_ptr(), text.len());
            string(text.as_ptr())
        })
    }
}

/// For calls that fail only if memory runs out or FFmpeg lacks a part.
impl From<AvError> for Error {
    fn from(error: AvError) -> Self {
        Self::Failed(format!("FFmpeg failed: {error}"))
    }
}
