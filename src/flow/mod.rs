//! Dense optical flow between two small frames, from that pair alone.
//!
//! From coarse to fine, patches are matched by inverse search (Kroeger and others, 2016). Then the
//! camera's motion is fitted to them, and what is left is smoothed and spread into plain areas.

mod algebra;
mod camera;
mod dense;
mod exposure;
mod field;
mod matches;
mod patch;
mod pyramid;
mod search;
#[cfg(test)]
mod tests;
mod verdict;

use crate::grid::{Grid, cells};
use exposure::Exposure;
use field::Field;
pub(crate) use pyramid::Pyramid;

/// How much a patch's contrast may change beyond that of the whole frame.
const LOCAL_GAIN: f32 = 1.25;
/// A greater change of contrast is a cut, to or from a blank frame.
const MOST_GAIN: f32 = 6.0;
/// The contrast of a blank frame's noise.
const NO_CONTRAST: f32 = 0.1 / 255.0;

/// Each grid has the size of the luma.
pub(crate) struct Flow {
    /// Across and down, in cells: what is at `x` now was at `x + back(x)`. Zero at a cut.
    pub back: [Grid; 2],
    /// From 0, where the ground is new or the flow does not explain it, to 1. Zero at a cut.
    pub confidence: Grid,
    pub cut: bool,
}

impl Flow {
    /// Frames of different sizes are a cut.
    pub fn between(before: &Pyramid, now: &Pyramid) -> Self {
        let gain = (now.contrast + NO_CONTRAST) / (before.contrast + NO_CONTRAST);
        if before.luma.size != now.luma.size || gain.max(1.0 / gain) > MOST_GAIN {
            return Self::cut(&now.luma);
        }
        let gains = [gain.min(1.0) / LOCAL_GAIN, gain.max(1.0) * LOCAL_GAIN];
        let solve = |octave: usize, coarser: Option<&Field>| {
            let mut matches =
                search::search(&before.octaves[octave], &now.octaves[octave], coarser, gains);
            (Field::new(&mut matches, coarser), matches)
        };
        let coarsest = now.octaves.len() - 1;
        let (mut field, mut matches) = solve(coarsest, None);
        // The octave above the finest has less noise, and less blur from motion.
        let judged = coarsest.min(1);
        for octave in (judged..coarsest).rev() {
            (field, matches) = solve(octave, Some(&field));
        }
        if verdict::is_cut(&matches, &field) {
            return Self::cut(&now.luma);
        }
        let exposure = Exposure::fit(&before.octaves[judged], &now.octaves[judged], &field);
        if judged > 0 {
            (field, matches) = solve(0, Some(&field));
        }
        field.settle(&matches, now.luma.level);
        let back = dense::densify(&before.octaves[0], &now.octaves[0], &field, exposure);
        let frames = [&before.luma, &now.luma];
        let confidence = verdict::confidence(frames, &back, exposure, verdict::noise(&matches));
        Self { back, confidence, cut: false }
    }

    fn cut(luma: &Grid) -> Self {
        let zero = || cells!([_luma = luma] => 0.0);
        Self { back: [zero(), zero()], confidence: zero(), cut: true }
    }
}
