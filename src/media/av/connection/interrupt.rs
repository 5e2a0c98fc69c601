//! Ending a call that blocks.

use std::ffi::{c_int, c_void};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::ffi;
use crate::cancel::Cancel;

/// While it waits on a TCP connection, FFmpeg asks whether to stop every 100 ms. It also asks at
/// each layer of each read and write, so two questions closer than this mean that data moved.
const BURST: Duration = Duration::from_millis(20);

/// How long the other end may be silent.
#[derive(Debug, Clone, Copy)]
pub enum Patience {
    Endless,
    /// Each call must return in this time: a device, or a protocol that delivers whole packets.
    EachCall(Duration),
    /// A call may take any time while bytes move: a protocol over TCP.
    Silence(Duration),
}

/// Ends a blocking call when the work is cancelled or the other end has been silent too long.
pub struct Interrupt {
    cancel: Cancel,
    patience: Patience,
    times: Mutex<Times>,
}

struct Times {
    heard: Instant,
    asked: Instant,
}

impl Interrupt {
    /// It is shared because FFmpeg keeps its address.
    pub fn new(cancel: Cancel, patience: Patience) -> Arc<Self> {
        let now = Instant::now();
        Arc::new(Self { cancel, patience, times: Mutex::new(Times { heard: now, asked: now }) })
    }

    fn times(&self) -> MutexGuard<'_, Times> {
        self.times.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn restart(&self) {
        self.times().heard = Instant::now();
    }

    /// Once true, it stays so until a restart.
    pub fn has_expired(&self) -> bool {
        match self.patience {
            Patience::Endless => false,
            Patience::EachCall(limit) | Patience::Silence(limit) => {
                self.times().heard.elapsed() > limit
            }
        }
    }

    fn should_stop(&self) -> bool {
        if self.cancel.is_cancelled() || self.has_expired() {
            return true;
        }
        if let Patience::Silence(_) = self.patience {
            let now = Instant::now();
            let mut times = self.times();
            if now - std::mem::replace(&mut times.asked, now) < BURST {
                times.heard = now;
            }
        }
        false
    }

    /// Whatever is given this must be closed before the interrupt is dropped.
    pub(in crate::media::av) fn callback(self: &Arc<Self>) -> ffi::AVIOInterruptCB {
        unsafe extern "C" fn should_stop(interrupt: *mut c_void) -> c_int {
            // SAFETY: the pointer is the one given below.
            unsafe { &*interrupt.cast::<Interrupt>() }.should_stop().into()
        }
        let opaque = Arc::as_ptr(self).cast_mut().cast();
        ffi::AVIOInterruptCB { callback: Some(should_stop), opaque }
    }
}
