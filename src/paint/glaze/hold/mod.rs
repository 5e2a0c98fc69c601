//! The last step: finished paint holds on to the paint before it, wherever the source is unchanged.
//!
//! A passer-by disturbs washes and strokes well beyond their own outline, and a hard edge magnifies
//! the least of it. So each frame is blended with the last, carried along the flow. What would have
//! been a jump becomes a short dissolve. Where the source changes nothing is kept, so nothing trails.
//!
//! That blend never quite forgets. So a new one starts with each period, and takes over from the old
//! in the course of [`HANDOVER`] frames.

mod carry;
mod history;

use fearless_simd::Level;

use crate::grid::{Grid, cells, min};
use crate::image::{Depth, PictureMut};
use carry::Carriage;
use history::History;

/// The old blend lags, and over fewer frames its catching up would show as a pulse.
pub(in crate::paint) const HANDOVER: u64 = 16;

/// How a frame holds on to the one before it. Its grids cover the frame.
pub(super) struct Grip {
    /// What is at `x` was at `x + back(x)`, in their own cells.
    pub back: [Grid; 2],
    /// How much that differs from one cell to the next.
    pub shear: Grid,
    /// The share of the past that is kept.
    pub keep: Grid,
}

#[derive(Default)]
pub(in crate::paint) struct Held {
    older: Option<History>,
    younger: Option<History>,
    /// How many frames the younger has seen.
    age: f32,
    /// Memory to use again.
    spare: History,
}

impl Held {
    /// With no `grip`, the past is forgotten. `phase` is the frame's place in its period.
    pub(super) fn steady<T: Depth>(
        &mut self,
        level: Level,
        grip: Option<&Grip>,
        phase: u64,
        painting: &mut PictureMut<T>,
    ) {
        match (grip, phase) {
            (None, _) => (self.older, self.younger) = (None, None),
            (_, 0) => self.older = self.younger.take(),
            (_, HANDOVER..) => self.older = None,
            _ => {}
        }
        let fresh = painting.view();
        let carried = grip.map(|grip| (Carriage::new(grip, &fresh.layout), &grip.keep));
        let mut follow = |history: &mut History, carriage: &Carriage, keep: &Grid| {
            self.spare.follow(history, carriage, keep, &fresh);
            std::mem::swap(history, &mut self.spare);
        };
        if let Some((older, (carriage, keep))) = self.older.as_mut().zip(carried.as_ref()) {
            follow(older, carriage, keep);
        }
        match self.younger.as_mut().zip(carried.as_ref()) {
            Some((younger, (carriage, keep))) => {
                // At first it is a plain mean, so that its first frame counts for no more than others.
                let most = self.age / (self.age + 1.0);
                follow(younger, carriage, &cells!([keep] => min(keep, most)));
                self.age += 1.0;
            }
            None => {
                // A shot has no older one to show meanwhile, so its first must hold firmly at once.
                let age = if grip.is_some() { 1.0 } else { f32::MAX };
                (self.younger, self.age) = (Some(History::of(&fresh)), age);
            }
        }
        if let Some(younger) = self.younger.as_ref().filter(|_| grip.is_some()) {
            let youth = (phase + 1) as f32 / (HANDOVER + 1) as f32;
            younger.show(level, self.older.as_ref().unwrap_or(younger), youth.min(1.0), painting);
        }
    }
}
