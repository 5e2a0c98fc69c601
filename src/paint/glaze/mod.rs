//! The glaze technique: a picture built from the paper up, in paint that travels with the scene.
//!
//! | Step | Module | Gives |
//! |---|---|---|
//! | Analyse | [`study`] | What the painting should come to, and where it needs care |
//! | Advance | [`state`] | That study steadied along the flow, and the seeds of all randomness |
//! | Render | [`plan`], [`press`] | Each glaze's shape and colour, and the strokes; then the frame |
//! | Hold | [`hold`] | That frame, steadied by those before it |
//!
//! All but the press and the hold work on the *plan*, which has 432 lines at 16:9 whatever the
//! frame's size, and lengths are in its cells. Colour is *density*, -log2 of the light that passes,
//! so glazes add. A density is a [`strength`] times a *hue*, which needs only half the plan's size.

mod brush;
mod hold;
mod margin;
mod pencil;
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
use super::style::{Effects, Palette, Style};
use crate::filter::Filter;
use crate::flow::Pyramid;
use crate::grid::{Curve, Grid, Size, View, cells, luma_of, max};
use crate::image::{Depth, Picture, PictureMut};
pub(super) use hold::{HANDOVER, Held};
use margin::Margin;
use plan::Plan;
use state::Textures;
pub(super) use state::{Motion, PERIOD, Snapshot, State};
use study::{Bars, Details, Pigments, Study};

/// A glaze style, made ready for frames of one size.
pub(super) struct Glazing {
    level: Level,
    sizes: Sizes,
    /// The plan's side, as a share of the full effort's. Lengths of brushes and noises go by it.
    fineness: f32,
    filter: Option<Filter>,
    effects: Effects,
    pigments: Pigments,
    steadiness: f32,
    seed: u32,
    mark_gaps: Vec<f32>,
    textures: Textures,
    sheet: Sheet,
    margin: Option<Margin>,
}

/// What one frame says by itself.
pub(super) struct Analysis {
    study: Arc<Study>,
    details: Details,
    /// Absent if frames are painted alone.
    pyramid: Option<Pyramid>,
    bars: Bars,
    /// How far each cell of half the plan is inside the picture, and inside the margin's edge.
    inset: Grid,
    depth: Grid,
    /// How far out each lies in the vignette: 0 in the middle, and about 1 at the picture's sides.
    outward: Grid,
    /// The share of light left as the whole frame fades to black.
    fade: f32,
}

/// One number for how strong a density is. It counts a yellow for more than luma would.
#[inline(always)]
fn strength_of([r, g, b]: [f32; 3]) -> f32 {
    0.6 * max(max(r, g), b) + 0.4 * luma_of([r, g, b])
}

fn strength([r, g, b]: &[Grid; 3]) -> Grid {
    cells!([r, g, b] => strength_of([r, g, b]))
}

impl Glazing {
    pub fn new(
        level: Level,
        size: Size,
        style: &Style,
        effects: &Effects,
        palette: &Palette,
    ) -> Self {
        let Style { filter, steadiness, seed, .. } = *style;
        let fineness = style.effort().unwrap_or_default().fineness();
        let sizes = Sizes::with_fineness(size, fineness);
        // Most of the paper's relief travels with the paint, or it would show as a screen in pans.
        let faint = Effects { paper: 0.3 * effects.paper, border: 0.0, ..*effects };
        Self {
            level,
            sizes,
            fineness,
            filter,
            effects: *effects,
            pigments: Pigments::new(palette.pigments().as_deref()),
            steadiness,
            seed,
            mark_gaps: plan::mark_gaps(fineness).collect(),
            textures: Textures::new(level, sizes.half_plan, fineness, seed),
            sheet: Sheet::new(level, &sizes, &faint, seed),
            margin: Margin::new(level, &sizes, fineness, effects.border, seed),
        }
    }

    pub fn render<T: Depth>(&self, snapshot: &Snapshot, cue: &Cue, out: &mut PictureMut<T>) {
        let mut plan = Plan::new(self, snapshot);
        plan.hold_back(cue);
        press::lay(self, &plan, &snapshot.now, out);
    }

    pub fn hold<T: Depth>(
        &self,
        held: &mut Held,
        snapshot: &Snapshot,
        cue: &Cue,
        painting: &mut PictureMut<T>,
    ) {
        // While it is being painted in, the picture changes though the source does not.
        match cue.progress < 1.0 {
            true => *held = Held::default(),
            false => held.steady(self.level, snapshot.grip.as_ref(), snapshot.phase, painting),
        }
    }

    pub fn analyse<T: Depth>(&self, frame: &Picture<T>, cue: &Cue) -> Analysis {
        study::analyse(self, frame, cue)
    }

    /// What each frame in flight takes: its own study, the steadied one, its details, its motion,
    /// and its paint before that is held.
    pub fn frame_bytes(&self) -> usize {
        2 * Study::bytes(&self.sizes) + 5 * self.plane_bytes() + 2 * self.pixels()
    }

    /// Two steadied studies, three held frames, the textures and the sheet.
    pub fn state_bytes(&self) -> usize {
        2 * Study::bytes(&self.sizes)
            + 9 * self.pixels()
            + self.textures.bytes()
            + self.sheet.bytes()
            + self.margin.as_ref().map_or(0, Margin::bytes)
    }

    /// The frame's pixels to one cell.
    fn zoom(&self) -> f32 {
        let Sizes { frame, plan, .. } = self.sizes;
        frame.0.max(frame.1) as f32 / plan.0.max(plan.1) as f32
    }

    fn enlarge(&self, half: &Grid) -> Grid {
        half.resize(self.sizes.plan, Curve::Linear)
    }

    /// As [`enlarge`](Self::enlarge), for one formula.
    fn enlarged<'a>(&self, half: &'a Grid) -> View<'a> {
        half.stretched(self.sizes.plan, Curve::Linear)
    }

    fn halve(&self, whole: &Grid) -> Grid {
        whole.resize(self.sizes.half_plan, Curve::Linear)
    }

    fn pixels(&self) -> usize {
        self.sizes.frame.0 * self.sizes.frame.1
    }

    fn plane_bytes(&self) -> usize {
        size_of::<f32>() * self.sizes.plan.0 * self.sizes.plan.1
    }
}
