//! One limit on the bytes of all frames and packets in flight.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

pub struct Budget {
    limit: usize,
    /// The bytes in flight, or `None` once the run is over.
    used: Mutex<Option<usize>>,
    freed: Condvar,
}

/// Bytes in flight, which are given back when this is dropped.
pub struct Permit(Arc<Budget>, usize);

impl Budget {
    pub fn new(limit: usize) -> Arc<Self> {
        Arc::new(Self { limit, used: Mutex::new(Some(0)), freed: Condvar::new() })
    }

    fn used(&self) -> MutexGuard<'_, Option<usize>> {
        self.used.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for room. One thing alone always has room, however large it is. `None` if the run is
    /// over.
    pub fn take(self: &Arc<Self>, bytes: usize) -> Option<Permit> {
        let is_full = |used: &mut Option<usize>| {
            used.is_some_and(|used| used > 0 && used + bytes > self.limit)
        };
        let mut used =
            self.freed.wait_while(self.used(), is_full).unwrap_or_else(PoisonError::into_inner);
        *used.as_mut()? += bytes;
        Some(Permit(self.clone(), bytes))
    }

    pub fn close(&self) {
        *self.used() = None;
        self.freed.notify_all();
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        if let Some(used) = self.0.used().as_mut() {
            *used -= self.1;
        }
        self.0.freed.notify_all();
    }
}
