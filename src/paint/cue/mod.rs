//! What the user asks of one frame, beside the style.
//!
//! A technique heeds the focus and, if it can, the progress. The rest is done to its finished
//! picture by [`Retoucher`], and so serves every technique and a filter alone.

mod blend;
mod edge;
mod lay_in;
mod matte;
mod passes;

use std::sync::OnceLock;

use fearless_simd::Level;

use super::sheet::ground;
use super::sizes::Sizes;
use super::style::{Medium, Paint, Style};
use crate::grid::{Grid, Size, mix};
use crate::image::{Depth, Picture, PictureMut};
use blend::Hand;
use edge::{Cover, Rag};
pub use matte::Matte;

#[derive(Debug, Clone)]
pub(crate) struct Cue {
    /// Where there is paint. By default everywhere.
    pub mask: Option<Matte>,
    /// Where the fine brush goes. By default the technique decides.
    pub focus: Option<Matte>,
    /// From 0, the footage, to 1, the painting.
    pub strength: f32,
    /// From 0, bare paper, to 1, the whole painting.
    pub progress: f32,
}

impl Default for Cue {
    fn default() -> Self {
        Self { mask: None, focus: None, strength: 1.0, progress: 1.0 }
    }
}

impl Cue {
    /// The user's focus, from 0 to 1.
    pub(super) fn focus(&self, level: Level, size: Size) -> Option<Grid> {
        self.focus.as_ref().map(|focus| focus.grid(level, size).blur(size.1 as f32 / 150.0 + 0.5))
    }

    /// How far the brush has got with one of `count` passes, counted from 0, or `None` if it is
    /// done. Paint begins at -1 and covers from 1 on, which is about two cells further.
    pub(super) fn reach(&self, pass: usize, count: usize, like: &Grid) -> Option<Grid> {
        passes::reach(self.progress, pass, count, like)
    }
}

/// Carries out a [`Cue`] on frames of one size.
pub(super) struct Retoucher {
    level: Level,
    sizes: Sizes,
    seed: u32,
    /// The colour of bare paper, unless the technique heeds the progress by itself.
    paper: Option<[f32; 3]>,
    has_paint: bool,
    rag: OnceLock<Rag>,
}

impl Retoucher {
    pub fn new(style: &Style, level: Level, size: Size) -> Self {
        let paper = match &style.paint {
            Some(Paint { medium: Medium::Glaze { .. }, .. }) => None,
            Some(Paint { medium: Medium::Wash, effects }) => Some(ground(effects.tint)),
            None => Some(ground(1.0)),
        };
        let (seed, has_paint) = (style.seed, style.has_paint());
        Self { level, sizes: Sizes::new(size), seed, paper, has_paint, rag: OnceLock::new() }
    }

    /// Fills the colour planes of `out`, by `paint` and from the `footage`. Wherever footage is to
    /// show, the two have one layout.
    pub fn render<T: Depth>(
        &self,
        cue: &Cue,
        footage: &Picture<T>,
        out: &mut PictureMut<T>,
        paint: impl FnOnce(&mut PictureMut<T>),
    ) {
        let Self { level, sizes, .. } = self;
        // Bare paper has no footage in it, so the strength takes over as the painting ends.
        let strength = match cue.progress {
            1.0 => cue.strength,
            progress => mix(1.0, cue.strength, progress * progress),
        };
        if strength == 0.0 {
            return (0..out.layout.planes()).for_each(|c| out.fill_plane(c, footage.planes[c]));
        }
        paint(out);
        if let Some(paper) = self.paper.filter(|_| cue.progress < 1.0) {
            lay_in::hold_back(*level, sizes, cue.progress, paper, out);
        }
        let cover = match &cue.mask {
            Some(mask) => {
                let rag = self.rag.get_or_init(|| Rag::new(*level, sizes.plan, self.seed));
                Cover::of(&mask.grid(*level, sizes.plan), rag)
            }
            None if strength < 1.0 => Cover::whole(*level),
            None => return,
        };
        // A filter alone may itself be finer than the small brush.
        let small_brush = if self.has_paint { cover.between(strength) } else { 0.0 };
        blend::with_footage(sizes, &cover, Hand { strength, small_brush }, footage, out);
    }
}
