//! The sink, held so that the coordinator can close it. One call into an encoder can take many
//! seconds, and Ctrl-C must not wait for that.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};
use crate::media::Sink;

const GONE: Error = Error::Cancelled { partial: None };

#[derive(Clone)]
pub struct Outlet(Arc<Mutex<Option<Box<dyn Sink>>>>);

impl Outlet {
    pub fn new(sink: Box<dyn Sink>) -> Self {
        Self(Arc::new(Mutex::new(Some(sink))))
    }

    fn lock(&self) -> MutexGuard<'_, Option<Box<dyn Sink>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn with<T>(&self, work: impl FnOnce(&mut dyn Sink) -> Result<T>) -> Result<T> {
        work(self.lock().as_deref_mut().ok_or(GONE)?)
    }

    pub fn take(&self) -> Result<Box<dyn Sink>> {
        self.lock().take().ok_or(GONE)
    }

    /// `None` if it is being written to or closed.
    pub fn take_if_idle(&self) -> Option<Box<dyn Sink>> {
        self.0.try_lock().ok()?.take()
    }
}
