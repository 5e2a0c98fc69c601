//! Floats that are used again. A frame takes hundreds of grids, and clearing fresh memory for
//! each would cost a tenth of the painting.
//!
//! All threads share one pool. A grid is often dropped on another thread than made it, so with a
//! pool each, spares would pile up in one while another had to allocate.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::{self, ThreadId};

use crate::simd::Aligned;

/// The most floats and the most buffers that are kept, for each thread that shares the pool.
const KEPT: (usize, usize) = (16 << 20, 256);

#[derive(Default)]
struct Pool {
    /// Each with its last user, and the latest last: those are the likeliest to be in cache.
    spares: Vec<(ThreadId, Aligned<f32>)>,
    floats: usize,
}

impl Pool {
    fn take(&mut self, length: usize, user: ThreadId) -> Option<Aligned<f32>> {
        let fits = |spare: &[f32]| (length..length + length / 4 + 64).contains(&spare.len());
        let own = self.spares.iter().rposition(|(last, spare)| *last == user && fits(spare));
        let found = own.or_else(|| self.spares.iter().rposition(|(_, spare)| fits(spare)))?;
        Some(self.remove(found))
    }

    /// Returns what there is no more room for.
    fn give(&mut self, spare: Aligned<f32>, user: ThreadId, users: usize) -> Vec<Aligned<f32>> {
        self.floats += spare.len();
        self.spares.push((user, spare));
        let is_full =
            |pool: &Self| pool.floats > users * KEPT.0 || pool.spares.len() > users * KEPT.1;
        std::iter::from_fn(|| is_full(self).then(|| self.remove(0))).collect()
    }

    fn remove(&mut self, index: usize) -> Aligned<f32> {
        let (_, spare) = self.spares.remove(index);
        self.floats -= spare.len();
        spare
    }
}

/// A thread's share in the pool, which is freed when the last such thread ends.
struct Share {
    pool: Arc<Mutex<Pool>>,
    user: ThreadId,
}

impl Share {
    fn new() -> Self {
        static SHARED: Mutex<Weak<Mutex<Pool>>> = Mutex::new(Weak::new());
        let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
        let pool = shared.upgrade().unwrap_or_default();
        *shared = Arc::downgrade(&pool);
        Self { pool, user: thread::current().id() }
    }

    fn pool(&self) -> MutexGuard<'_, Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

thread_local! {
    static SHARE: Share = Share::new();
}

/// Holds whatever its last user left.
pub(crate) struct Scratch {
    buffer: Aligned<f32>,
    length: usize,
}

impl Scratch {
    pub fn new(length: usize) -> Self {
        let found = SHARE.with(|share| share.pool().take(length, share.user));
        Self { buffer: found.unwrap_or_else(|| Aligned::new(length)), length }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // The surplus is freed out here, where no other thread waits for it.
        let _surplus = SHARE.try_with(|share| {
            let users = Arc::strong_count(&share.pool);
            share.pool().give(std::mem::take(&mut self.buffer), share.user, users)
        });
    }
}

impl Deref for Scratch {
    type Target = [f32];
    #[inline(always)]
    fn deref(&self) -> &[f32] {
        &self.buffer[..self.length]
    }
}

impl DerefMut for Scratch {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.buffer[..self.length]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_gets_its_own_spare_first_and_then_that_of_another() {
        let here = thread::current().id();
        let there = thread::spawn(|| thread::current().id()).join().unwrap();
        let mut pool = Pool::default();
        for (length, user) in [(1001, here), (1002, there), (999, here), (2000, here)] {
            assert!(pool.give(Aligned::new(length), user, 2).is_empty());
        }
        let taken = std::iter::from_fn(|| pool.take(1000, here)).map(|spare| spare.len());
        assert_eq!(Vec::from_iter(taken), [1001, 1002]);
    }

    #[test]
    fn the_oldest_spares_make_room() {
        let (mut pool, user) = (Pool::default(), thread::current().id());
        let mut give = |length, users| {
            Vec::from_iter(pool.give(Aligned::new(length), user, users).iter().map(|own| own.len()))
        };
        assert!(give(5, 1).is_empty() && give(KEPT.0, 2).is_empty());
        assert_eq!(give(7, 1), [5, KEPT.0]);
        assert_eq!(Vec::from_iter((0..KEPT.1).flat_map(|_| give(1, 1))), [7]);
    }
}
