//! Buffers that start on a cache line. A 64-byte vector that straddles two lines costs double.

use std::ops::{Deref, DerefMut};

const LINE: usize = 64;

#[derive(Default)]
pub(crate) struct Aligned<T> {
    data: Vec<T>,
    start: usize,
}

impl<T: Copy + Default> Aligned<T> {
    /// `length` zeros.
    pub fn new(length: usize) -> Self {
        let slack = LINE / size_of::<T>();
        let mut data = vec![T::default(); length + slack];
        let start = data.as_ptr().align_offset(LINE).min(slack);
        data.truncate(start + length);
        Self { data, start }
    }

    /// Makes it at least `length` long. What it held is lost if it has to grow.
    pub fn reserve(&mut self, length: usize) {
        if self.len() < length {
            *self = Self::new(length);
        }
    }
}

impl<T: Copy + Default> Clone for Aligned<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::new(self.len());
        copy.copy_from_slice(self);
        copy
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];
    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.data[self.start..]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.data[self.start..]
    }
}
