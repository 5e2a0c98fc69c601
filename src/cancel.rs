//! Stopping work from another thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

/// How often a waiting thread looks for a reason to stop.
pub(crate) const POLL: Duration = Duration::from_millis(20);

/// A switch that stops a conversion. Its clones are the same switch.
#[derive(Debug, Clone, Default)]
pub struct Cancel {
    flag: Arc<AtomicBool>,
    parent: Option<Arc<Self>>,
}

impl Cancel {
    /// A switch that has not been thrown.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the work to stop. It returns within about a second.
    pub fn cancel(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// Whether the work has been asked to stop.
    pub fn is_cancelled(&self) -> bool {
        self.flag.load(Ordering::Relaxed) || self.parent.as_ref().is_some_and(|p| p.is_cancelled())
    }

    /// A switch that this one throws, but that can also be thrown alone.
    pub(crate) fn child(&self) -> Self {
        Self { flag: Arc::default(), parent: Some(Arc::new(self.clone())) }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled { partial: None }) } else { Ok(()) }
    }

    /// Runs `work` on a thread that is left behind if it does not heed a cancel: nothing can wake
    /// a read from a stalled pipe.
    pub(crate) fn attend<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (sender, receiver) = mpsc::sync_channel(1);
        spawn("open", move || drop(sender.send(work())))?;
        let mut asked = None;
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return self.check().and(result),
                Err(mpsc::RecvTimeoutError::Disconnected) => return Err(Error::bug("opening")),
                Err(_) if !self.is_cancelled() => {}
                Err(_) if asked.get_or_insert_with(Instant::now).elapsed() > 10 * POLL => {
                    self.check()?
                }
                Err(_) => {}
            }
        }
    }
}

pub(crate) fn spawn(
    name: &str,
    work: impl FnOnce() + Send + 'static,
) -> Result<std::thread::JoinHandle<()>> {
    let thread = std::thread::Builder::new().name(name.into()).spawn(work);
    thread.map_err(|error| Error::Failed(format!("cannot start a thread: {error}")))
}
