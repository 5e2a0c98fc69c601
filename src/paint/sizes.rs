//! The sizes at which a frame is worked on. They follow its area, so that every size and shape of
//! frame gets the same brush and the same paper.

use crate::grid::Size;

#[derive(Clone, Copy)]
pub(super) struct Sizes {
    pub frame: Size,
    /// The frame's pixels to one pixel of 1080p.
    pub scale: f32,
    pub wash: Size,
    pub accents: Size,
    pub probe: Size,
    pub plan: Size,
    pub half_plan: Size,
}

impl Sizes {
    pub fn new(frame: Size) -> Self {
        Self::with_fineness(frame, 1.0)
    }

    /// With a plan whose side is that share of the full one's.
    pub fn with_fineness(frame: Size, fineness: f32) -> Self {
        let scale = ((frame.0 * frame.1) as f32 / (1920.0 * 1080.0)).sqrt();
        let with_lines = |lines: f32, largest_factor: f32| {
            let factor = (lines / 1080.0 / scale).min(largest_factor);
            let resize = |length: usize| ((length as f32 * factor).round() as usize).max(1);
            (resize(frame.0), resize(frame.1))
        };
        Self {
            frame,
            scale,
            wash: with_lines(270.0, 2.0),
            accents: with_lines(540.0, 1.0),
            probe: with_lines(135.0, 0.34),
            plan: with_lines(432.0 * fineness, 2.0),
            half_plan: with_lines(216.0 * fineness, 1.0),
        }
    }
}
