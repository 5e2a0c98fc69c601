//! Floats that are used again. A frame takes hundreds of grids, and clearing fresh memory for
//! each would cost a tenth of the painting.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

use crate::simd::Aligned;

/// The most floats that a thread keeps.
const KEPT: usize = 16 << 20;

thread_local! {
    /// The latest last: it is the likeliest to be in cache.
    static SPARE: RefCell<Vec<Aligned<f32>>> = const { RefCell::new(Vec::new()) };
}

/// Holds whatever its last user left, and may be longer than was asked for.
pub(crate) struct Scratch(Aligned<f32>);

impl Scratch {
    pub fn new(length: usize) -> Self {
        let fits = |spare: &Aligned<f32>| (length..length + length / 4 + 64).contains(&spare.len());
        let found =
            SPARE.with_borrow_mut(|spare| Some(spare.remove(spare.iter().rposition(fits)?)));
        Self(found.unwrap_or_else(|| Aligned::new(length)))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = SPARE.try_with(|spare| {
            let mut spare = spare.borrow_mut();
            spare.push(std::mem::take(&mut self.0));
            while spare.iter().map(|buffer| buffer.len()).sum::<usize>() > KEPT || spare.len() > 128
            {
                spare.remove(0);
            }
        });
    }
}

impl Deref for Scratch {
    type Target = [f32];
    fn deref(&self) -> &[f32] {
        &self.0
    }
}

impl DerefMut for Scratch {
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.0
    }
}
