//! Putting back in order what was made in parallel.

use std::collections::BTreeMap;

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
