//! Putting back in order what was made in parallel.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Takes items with their places, counted from 0, in any order, and gives them out in order.
pub(crate) struct InOrder<T> {
    early: BTreeMap<u64, T>,
    next: u64,
}

impl<T> Default for InOrder<T> {
    fn default() -> Self {
        Self { early: BTreeMap::new(), next: 0 }
    }
}

impl<T> InOrder<T> {
    pub fn insert(&mut self, place: u64, item: T) {
        self.early.insert(place, item);
    }

    /// The item whose turn it is, if it has come.
    pub fn pop(&mut self) -> Option<T> {
        self.early.remove(&self.next).inspect(|_| self.next += 1)
    }

    /// How many items have been given out.
    pub fn given(&self) -> u64 {
        self.next
    }
}

/// A state that items go through in order, on whichever thread brings the one that is due.
pub(super) struct Relay<T, S>(Mutex<Waiting<T, S>>);

struct Waiting<T, S> {
    items: InOrder<T>,
    /// `None` while a thread has it.
    state: Option<S>,
}

impl<T, S: Default> Default for Relay<T, S> {
    fn default() -> Self {
        Self(Mutex::new(Waiting { items: InOrder::default(), state: Some(S::default()) }))
    }
}

impl<T, S> Relay<T, S> {
    /// Calls `step` for each item that this one makes due, unless another thread is doing so.
    pub fn pass(&self, place: u64, item: T, mut step: impl FnMut(&mut S, T)) {
        let mut waiting = lock(&self.0);
        waiting.items.insert(place, item);
        // Whoever has the state will find this item before giving the state back.
        let Some(mut state) = waiting.state.take() else { return };
        while let Some(item) = waiting.items.pop() {
            drop(waiting);
            step(&mut state, item);
            waiting = lock(&self.0);
        }
        waiting.state = Some(state);
    }
}

/// No stage runs under a lock, so none can poison it.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
