//! The sink, held so that the coordinator can close it. One call into an encoder can take many
//! seconds, and Ctrl-C must not wait for that.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crate::error::{Error, Result};
use crate::media::{Packet, Sink};

const GONE: Error = Error::Cancelled { partial: None };

#[derive(Clone)]
pub struct SharedSink {
    sink: Arc<Mutex<Option<Box<dyn Sink>>>>,
    /// Apart from the sink, so that it can be read while a write is stuck.
    last_write: Arc<Mutex<Instant>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl SharedSink {
    pub fn new(sink: Box<dyn Sink>) -> Self {
        Self {
            sink: Arc::new(Mutex::new(Some(sink))),
            last_write: Arc::new(Mutex::new(Instant::now())),
        }
    }

    pub fn with<T>(&self, work: impl FnOnce(&mut dyn Sink) -> Result<T>) -> Result<T> {
        work(lock(&self.sink).as_deref_mut().ok_or(GONE)?)
    }

    pub fn write_video(&self, packet: Packet) -> Result<()> {
        self.with(|sink| sink.video(packet))?;
        *lock(&self.last_write) = Instant::now();
        Ok(())
    }

    /// When video was last written.
    pub fn last_write(&self) -> Instant {
        *lock(&self.last_write)
    }

    pub fn take(&self) -> Result<Box<dyn Sink>> {
        lock(&self.sink).take().ok_or(GONE)
    }

    /// `None` if it is being written to or closed.
    pub fn take_if_idle(&self) -> Option<Box<dyn Sink>> {
        self.sink.try_lock().ok()?.take()
    }
}
