//! One limit on the bytes of all frames and packets in flight.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// The most memory that painting's state and the frames in flight may take, on any machine.
const MOST: usize = 2 << 30;

/// Room for sound and subtitles.
const PACKETS: usize = 256 << 10;

/// Room for a frame on each thread, one being decoded and one being encoded, as far as it goes.
pub fn limit(frame_bytes: usize, state_bytes: usize, threads: usize) -> usize {
    frame_bytes.saturating_mul(threads + 2).min(MOST.saturating_sub(state_bytes)) + PACKETS
}

pub struct Budget {
    limit: usize,
    /// The bytes in flight, or `None` once the run is over.
    used: Mutex<Option<usize>>,
    freed: Condvar,
}

/// Bytes in flight, which are given back when this is dropped.
pub struct Permit {
    budget: Arc<Budget>,
    bytes: usize,
}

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
        Some(Permit { budget: self.clone(), bytes })
    }

    pub fn close(&self) {
        *self.used() = None;
        self.freed.notify_all();
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        if let Some(used) = self.budget.used().as_mut() {
            *used -= self.bytes;
        }
        self.budget.freed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_state_takes_its_room_from_the_frames() {
        let frames = |state, threads| limit(100 << 20, state, threads) / (100 << 20);
        assert_eq!([frames(0, 2), frames(1 << 30, 2)], [4, 4]);
        assert_eq!([frames(0, 64), frames(1 << 30, 64), frames(3 << 30, 64)], [20, 10, 0]);
    }
}
