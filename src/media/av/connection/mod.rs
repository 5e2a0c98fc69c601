//! One of FFmpeg's protocols, as bytes that go both ways.

mod interrupt;

use std::io::{self, Read, Write};
use std::ptr;
use std::sync::Arc;

use super::{AvError, AvResult, Cause, Dictionary, c_string, call, ffi};
pub use interrupt::{Interrupt, Patience};

pub struct Connection {
    io: *mut ffi::AVIOContext,
    /// Used by the protocol, and dropped after it.
    interrupt: Arc<Interrupt>,
}

// SAFETY: a connection may move between threads, and is used by one at a time.
unsafe impl Send for Connection {}

impl Connection {
    /// Leaves in `options` those that the protocol did not take.
    pub fn open(url: &str, options: &mut Dictionary, interrupt: Arc<Interrupt>) -> AvResult<Self> {
        Self::open_for(ffi::AVIO_FLAG_READ_WRITE, url, options, interrupt)
    }

    /// For reading alone, which in HTTP is a GET.
    pub fn fetch(url: &str, options: &mut Dictionary, interrupt: Arc<Interrupt>) -> AvResult<Self> {
        Self::open_for(ffi::AVIO_FLAG_READ, url, options, interrupt)
    }

    fn open_for(
        access: i32,
        url: &str,
        options: &mut Dictionary,
        interrupt: Arc<Interrupt>,
    ) -> AvResult<Self> {
        super::init();
        let url = c_string(url);
        let callback = interrupt.callback();
        let mut io = ptr::null_mut();
        options.offer(|options| {
            // SAFETY: the callback is copied, and its interrupt outlives the connection.
            call(|| unsafe { ffi::avio_open2(&mut io, url.as_ptr(), access, &callback, options) })
        })?;
        Ok(Self { io, interrupt })
    }

    pub fn send(&mut self, bytes: &[u8]) -> AvResult<usize> {
        self.interrupt.restart();
        // SAFETY: the connection is open, and the bytes are as many as stated.
        call(|| unsafe {
            ffi::avio_write(self.io, bytes.as_ptr(), length(bytes));
            ffi::avio_flush(self.io);
            (*self.io).error
        })?;
        Ok(length(bytes) as usize)
    }
}

impl From<AvError> for io::Error {
    fn from(error: AvError) -> Self {
        match error.cause() {
            Cause::Interrupted => io::ErrorKind::TimedOut.into(),
            _ if error.is_system() => Self::from_raw_os_error(ffi::AVUNERROR(error.code)),
            _ => Self::other(error),
        }
    }
}

/// As much as FFmpeg takes in one call.
fn length(bytes: &[u8]) -> i32 {
    bytes.len().try_into().unwrap_or(i32::MAX)
}

impl Write for Connection {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.send(bytes).map_err(io::Error::from)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Connection {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the connection is open, and there is as much room as stated.
        match call(|| unsafe { ffi::avio_read_partial(self.io, bytes.as_mut_ptr(), length(bytes)) })
        {
            Err(error) if error.cause() == Cause::EndOfFile => Ok(0),
            other => other.map(|count| count as usize).map_err(io::Error::from),
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // SAFETY: the connection is ours.
        unsafe { ffi::avio_closep(&mut self.io) };
    }
}
