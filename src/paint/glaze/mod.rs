//! The glaze technique: a picture built from the paper up, in paint that travels with the scene.
//!
//! | Step | Module | Gives |
//! |---|---|---|
//! | Analyse | [`study`] | What the painting should come to, and where it needs care |
//! | Advance | [`state`] | That study steadied along the flow, and the seeds of all randomness |
//! | Render | [`plan`], [`press`] | Each glaze's shape and colour; then the frame, at full size |
//!
//! All but the press works on the *plan*, which has 432 lines at 16:9 whatever the frame's size.
//! Lengths are in its cells. Colour is *density*, -log2 of the light that passes, so glazes add.

mod plan;
mod press;
mod state;
mod study;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use fearless_simd::Level;

use super::cue::Cue;
use super::sheet::Sheet;
use super::sizes::Sizes;
use super::style::{Effects, Palette};
use crate::filter::Filter;
use crate::flow::Pyramid;
use crate::grid::Size;
use crate::image::{Depth, Picture, PictureMut};
use state::Textures;
pub(super) use state::{Motion, PERIOD, Snapshot, State};
use study::{Bars, Pigments, Study};

/// A glaze style, made ready for frames of one size.
pub(super) struct Glazing {
    level: Level,
    sizes: Sizes,
    filter: Option<Filter>,
    effects: Effects,
    pigments: Pigments,
    steadiness: f32,
    seed: u32,
    mark_gaps: Vec<f32>,
    textures: Textures,
    sheet: Sheet,
}

/// What one frame says by itself.
pub(super) struct Analysis {
    study: Arc<Study>,
    /// Absent if frames are painted alone.
    pyramid: Option<Pyramid>,
    bars: Bars,
    /// The share of light left as the whole frame fades to black.
    fade: f32,
}

impl Glazing {
    pub fn new(
        level: Level,
        size: Size,
        filter: Option<Filter>,
        effects: &Effects,
        palette: &Palette,
        steadiness: f32,
        seed: u32,
    ) -> Self {
        let sizes = Sizes::new(size);
        // Most of the paper's relief travels with the paint, or it would show as a screen in pans.
        let faint = Effects { paper: 0.3 * effects.paper, ..*effects };
        Self {
            level,
            sizes,
            filter,
            effects: *effects,
            pigments: Pigments::new(palette.pigments().as_deref()),
            steadiness,
            seed,
            mark_gaps: plan::mark_gaps().collect(),
            textures: Textures::new(level, sizes.half_plan, seed),
            sheet: Sheet::new(level, &sizes, &faint, seed),
        }
    }

    pub fn render<T: Depth>(&self, snapshot: &Snapshot, cue: &Cue, out: &mut PictureMut<T>) {
        let mut plan = plan::make(self, snapshot);
        plan.hold_back(cue);
        press::lay(self, &plan, snapshot, out);
    }

    pub fn analyse<T: Depth>(&self, frame: &Picture<T>, cue: &Cue) -> Analysis {
        study::analyse(self, frame, cue)
    }

    /// What each frame in flight takes: its own study, the steadied one, and its motion.
    pub fn frame_bytes(&self) -> usize {
        2 * Study::bytes(&self.sizes) + 5 * self.plane_bytes()
    }

    /// Two steadied studies, the textures and the sheet.
    pub fn state_bytes(&self) -> usize {
        2 * Study::bytes(&self.sizes) + self.textures.bytes() + self.sheet.bytes()
    }

    fn plane_bytes(&self) -> usize {
        size_of::<f32>() * self.sizes.plan.0 * self.sizes.plan.1
    }
}
