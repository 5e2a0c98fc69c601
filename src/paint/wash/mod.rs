//! The wash technique, which adjusts each pixel of one filtered picture.
//!
//! The filter makes flat [`shapes`] at about 270 lines, whatever the frame's size. [`pigment`] turns
//! those into layers of optical density, and [`press`] lays them on the [`paper`] at full size.
//! Nothing is measured over a whole frame.

mod paper;
mod pigment;
mod press;
mod shapes;

use std::sync::Arc;

use fearless_simd::Level;

use super::cue::Cue;
use super::sizes::Sizes;
use super::steady::{self, Probe, Recent};
use super::style::Effects;
use super::technique::{Memory, Technique};
use crate::filter::Filter;
use crate::grid::{Curve, Size, shrink};
use crate::image::{Depth, Picture, PictureMut, alpha};
use paper::Paper;
use shapes::Wash;

pub(super) struct Washing {
    level: Level,
    filter: Option<Filter>,
    effects: Effects,
    steadiness: f32,
    paper: Paper,
}

pub(super) struct Analysis {
    wash: Wash,
    /// Only for steadying.
    probe: Option<Probe>,
}

impl Washing {
    pub fn new(
        level: Level,
        size: Size,
        filter: Option<Filter>,
        effects: &Effects,
        steadiness: f32,
        seed: u32,
    ) -> Self {
        let paper = Paper::new(level, &Sizes::new(size), effects, seed);
        Self { level, filter, effects: *effects, steadiness, paper }
    }

    fn steadied(&self, recent: &Recent<Analysis>) -> Wash {
        let probes: Vec<&Probe> = recent.iter().flat_map(|frame| &frame.probe).collect();
        let washes: Vec<&Wash> = recent.iter().map(|frame| &frame.wash).collect();
        Wash::blend(&steady::stillness(&probes, self.steadiness, 1), &washes)
    }
}

impl<T: Depth> Technique<T> for Washing {
    type Analysis = Analysis;
    type Motion = ();
    type State = Recent<Analysis>;
    type Snapshot = Recent<Analysis>;
    type Held = ();

    fn analyse(&self, frame: &Picture<T>, cue: &Cue) -> Analysis {
        let sizes = &self.paper.sizes;
        alpha::with_visible(frame, |visible| {
            let small = shrink(self.level, visible, sizes.wash);
            let probe = (self.steadiness > 0.0).then(|| {
                Probe::new(small.each_ref().map(|grid| grid.resize(sizes.probe, Curve::Linear)))
            });
            let focus = cue.focus(self.level, sizes.wash);
            let wash = Wash::new(self.filter, &self.effects, sizes, visible, &small, focus);
            Analysis { wash, probe }
        })
    }

    fn motion(&self, _: &Analysis, _: &Analysis) {}

    fn advance(
        &self,
        recent: &mut Self::State,
        _: u64,
        now: &Arc<Analysis>,
        motion: Option<&()>,
    ) -> Self::Snapshot {
        steady::remember(recent, now, motion.map_or(0, |()| steady::history(self.steadiness)))
    }

    fn render(&self, recent: &Self::Snapshot, _: &Cue, out: &mut PictureMut<T>) {
        let steadied = (recent.len() > 1).then(|| self.steadied(recent));
        let wash = steadied.as_ref().unwrap_or(&recent[0].wash);
        let layers = pigment::mix(self.level, wash, &self.effects, &self.paper);
        press::lay(&layers, &self.effects, &self.paper, out);
    }

    fn memory(&self) -> Memory {
        let Sizes { wash, accents, probe, .. } = self.paper.sizes;
        // Three colours of two bytes, the detail and the contours.
        let frame = 8 * wash.0 * wash.1 + accents.0 * accents.1 + Probe::bytes(probe);
        Memory { frame, state: frame * steady::history(self.steadiness) + self.paper.bytes() }
    }
}
