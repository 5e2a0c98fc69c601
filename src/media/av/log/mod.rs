//! FFmpeg's log. It is kept off standard error, and its errors become the reasons for ours.

mod redact;

use std::cell::{Cell, RefCell};
use std::ffi::{c_char, c_int, c_void};
use std::sync::{Mutex, PoisonError};

use super::compat::Arguments;
use super::{ffi, string};
pub use redact::redact;

static LISTENER: Mutex<Option<fn(&str)>> = Mutex::new(None);

thread_local! {
    static FIRST_ERROR: RefCell<Option<String>> = const { RefCell::new(None) };
    static ERRORS: Cell<u64> = const { Cell::new(0) };
    static TRANSCRIPT: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Passes FFmpeg's own messages to `listener`, with passwords masked. By default they are dropped.
/// FFmpeg has one log for the whole process, and a message may be part of a line.
pub fn set_ffmpeg_log(listener: Option<fn(&str)>) {
    *LISTENER.lock().unwrap_or_else(PoisonError::into_inner) = listener;
}

pub(super) fn capture() {
    // SAFETY: `hear` may be called from any thread.
    unsafe { ffi::av_log_set_callback(Some(hear)) }
}

/// The first error logged on this thread since the last call.
pub(super) fn take_error() -> Option<String> {
    FIRST_ERROR.take()
}

/// How many errors have been logged on this thread.
pub fn errors_logged() -> u64 {
    ERRORS.get()
}

/// All that `work` logs on this thread, apart from debugging.
pub fn transcript(work: impl FnOnce()) -> String {
    TRANSCRIPT.set(Some(String::new()));
    work();
    TRANSCRIPT.take().unwrap_or_default()
}

unsafe extern "C" fn hear(from: *mut c_void, level: c_int, format: *const c_char, with: Arguments) {
    let mut level = level & 0xff;
    let listener = *LISTENER.lock().unwrap_or_else(PoisonError::into_inner);
    // HLS only warns when it skips a piece of the video.
    // SAFETY: the format is a string of FFmpeg's.
    if level == ffi::AV_LOG_WARNING
        && unsafe { string(format) }.starts_with("Failed to open segment")
    {
        level = ffi::AV_LOG_ERROR;
    }
    let is_heard =
        listener.is_some() || TRANSCRIPT.try_with(|own| own.borrow().is_some()) == Ok(true);
    if level > if is_heard { ffi::AV_LOG_INFO } else { ffi::AV_LOG_ERROR } {
        return;
    }
    let mut line = [0; 1024];
    let mut name_the_source = 0;
    // SAFETY: the arguments are FFmpeg's own, and the buffer is as long as stated.
    let line = redact(&unsafe {
        ffi::av_log_format_line2(
            from,
            level,
            format,
            with,
            line.as_mut_ptr(),
            1024,
            &mut name_the_source,
        );
        string(line.as_ptr())
    });
    if level <= ffi::AV_LOG_ERROR {
        ERRORS.set(ERRORS.get() + 1);
        let sentence = line.trim().trim_end_matches(['.', '!']).replace(char::is_control, " ");
        // A thread that is ending may log after its variables are gone.
        let _ = FIRST_ERROR
            .try_with(|first| first.replace_with(|first| first.take().or(Some(sentence))));
    }
    let _ = TRANSCRIPT.try_with(|own| own.borrow_mut().iter_mut().for_each(|own| *own += &line));
    if let Some(listener) = listener {
        listener(&line);
    }
}
