//! The study: what a painter settles before any paint is laid. It has no randomness, and depends on
//! one frame alone.

mod bars;
mod focus;
mod people;
mod pigments;
mod tone;
mod washes;

use std::sync::Arc;

use super::{Analysis, Glazing};
use crate::flow::Pyramid;
use crate::grid::{Curve, Grid, Warp, cells, luma, max, mix, ramp, shrink};
use crate::image::{Depth, Picture};
use crate::paint::cue::Cue;
use crate::paint::sizes::Sizes;
pub(super) use bars::Bars;
use focus::Focus;
use people::People;
pub(super) use pigments::Pigments;
use tone::Tone;
use washes::Washes;

macro_rules! guides {
    ($($(#[$help:meta])* $name:ident,)+) => {
        /// How each place is to be handled. Unless it says otherwise, a guide runs from 0 to 1.
        pub(super) struct Guides {
            $($(#[$help])* pub $name: Grid,)+
        }

        impl Guides {
            const COUNT: usize = [$(stringify!($name)),+].len();

            pub fn map(&self, change: impl Fn(&Grid) -> Grid) -> Self {
                Self { $($name: change(&self.$name),)+ }
            }

            fn join(&self, other: &Self, join: impl Fn(&Grid, &Grid) -> Grid) -> Self {
                Self { $($name: join(&self.$name, &other.$name),)+ }
            }
        }
    };
}

guides! {
    /// Small, distinct things, to be drawn with a steady hand.
    care,
    /// The sitter, or whatever else stands before the camera.
    subject,
    skin,
    /// Eyes, nostrils and lips, and the whole of a face that is too small to simplify.
    features,
    /// In focus, and not blurred by the lens.
    sharp,
    /// Nothing to describe, as in a clear sky.
    plain,
    /// Textured all over, as rock and foliage are.
    rough,
    /// May be left unfinished, if it comes to lie in the margin.
    spare,
    /// The way the forms run, as the cosine and sine of twice the angle. Shorter where unsure.
    along_cos,
    along_sin,
}

pub(super) struct Study {
    /// The density that the fine wash calls for.
    pub fine: [Grid; 3],
    /// The source's luma, by which change is judged.
    pub luma: Grid,
    // The rest is at half the plan's size.
    pub broad: [Grid; 3],
    /// The source's red and blue, less its luma.
    pub chroma: [Grid; 2],
    pub guides: Guides,
}

impl Study {
    pub fn bytes(sizes: &Sizes) -> usize {
        let [whole, half] = [sizes.plan, sizes.half_plan].map(|size| size.0 * size.1);
        size_of::<f32>() * (4 * whole + (5 + Guides::COUNT) * half)
    }

    /// Carries the study along a flow, given at the plan's size and at half of it.
    pub fn moved(&self, whole: &Warp, half: &Warp) -> Self {
        let [red, green, blue] = &self.fine;
        let [red, green, blue, luma] = whole.apply_all([red, green, blue, &self.luma]);
        Self {
            fine: [red, green, blue],
            luma,
            broad: half.apply_all(self.broad.each_ref()),
            chroma: half.apply_all(self.chroma.each_ref()),
            guides: self.guides.map(|guide| half.apply_linear(guide)),
        }
    }

    /// Goes a `share` of the way to `past`. Guides have a share of their own.
    pub fn toward(&self, past: &Self, share: &Grid, guide_share: &Grid) -> Self {
        let blend = |now: &Grid, past: &Grid, share: &Grid| cells!([now, past, share] => mix(now, past, share));
        let whole = share.resize(self.luma.size, Curve::Linear);
        Self {
            fine: [0, 1, 2].map(|c| blend(&self.fine[c], &past.fine[c], &whole)),
            luma: blend(&self.luma, &past.luma, &whole),
            broad: [0, 1, 2].map(|c| blend(&self.broad[c], &past.broad[c], share)),
            chroma: [0, 1].map(|c| blend(&self.chroma[c], &past.chroma[c], share)),
            guides: self.guides.join(&past.guides, |now, past| blend(now, past, guide_share)),
        }
    }
}

/// The frame, at the plan's size and at half of it.
struct Photo {
    whole: [Grid; 3],
    whole_luma: Grid,
    half: [Grid; 3],
    half_luma: Grid,
    /// 1 by day, and 0 at night, which is not lightened.
    day: f32,
}

pub(super) fn analyse<T: Depth>(glazing: &Glazing, frame: &Picture<T>, cue: &Cue) -> Analysis {
    let Glazing { level, sizes, effects, .. } = glazing;
    let mut whole = shrink(*level, frame, sizes.plan);
    let bars = Bars::find(frame, &whole);
    bars.paint_over(&mut whole);
    let half = whole.each_ref().map(|grid| grid.resize(sizes.half_plan, Curve::Linear));
    let half_luma = luma(&half);
    let day = ramp(0.23, 0.37, half_luma.mean());
    let photo = Photo { whole_luma: luma(&whole), half_luma, whole, half, day };

    let (washes, (people, focus)) = rayon::join(
        || Washes::new(glazing.filter, &photo),
        || {
            let mut people = People::find(&photo);
            let mut focus = Focus::new(&photo, &people, effects.detail);
            if let Some(chosen) = cue.focus(*level, sizes.half_plan) {
                focus.replace(&chosen, &mut people);
            }
            (people, focus)
        },
    );
    let broad = washes.broad(&people, &focus, effects.looseness);
    let tone = Tone::new(&photo, &broad, &people, &focus, effects);
    let fine = tone.density(&washes.fine(&photo, &people, &focus), glazing);
    let broad = focus.comb(tone.density(&broad, glazing));

    let Photo { whole_luma, half, half_luma, .. } = photo;
    let People { subject, skin, head, features, .. } = people;
    let spare = cells!([care = focus.care.haze(4.0), head, subject] => {
        (1.0 - 0.9 * care) * (1.0 - head) * (1.0 - 0.45 * subject) * mix(0.35, 1.0, day)
    });
    let Focus { care, sharp, plain, rough, along: [along_cos, along_sin], .. } = focus;
    let brightest = cells!([r = half[0], g = half[1], b = half[2]] => max(max(r, g), b).powi(8));
    Analysis {
        pyramid: (glazing.steadiness > 0.0).then(|| Pyramid::new(&half_luma)),
        fade: ramp(0.012, 0.16, brightest.mean().powf(0.125)),
        bars,
        study: Arc::new(Study {
            fine,
            luma: whole_luma,
            broad,
            chroma: [0, 2].map(|c| cells!([colour = half[c], half_luma] => colour - half_luma)),
            guides: Guides {
                care,
                subject,
                skin,
                features,
                sharp,
                plain,
                rough,
                spare,
                along_cos,
                along_sin,
            },
        }),
    }
}
