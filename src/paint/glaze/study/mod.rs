//! The study: what a painter settles before any paint is laid. It has no randomness, and depends on
//! one frame alone.

mod bars;
mod colour;
mod focus;
mod key;
mod people;
mod photo;
mod pigments;
mod rarity;
mod ridges;
mod tone;
mod vignette;
mod washes;

use std::sync::Arc;

use super::{Analysis, Glazing, strength};
use crate::flow::Pyramid;
use crate::grid::{Grid, Warp, cells, max, min, mix, ramp, shrink, unit};
use crate::image::{Depth, Picture};
use crate::paint::cue::Cue;
use crate::paint::sizes::Sizes;
pub(super) use bars::Bars;
use colour::Called;
use focus::Focus;
use people::People;
pub(super) use people::yellowness;
use photo::Photo;
pub(super) use photo::ambient;
pub(super) use pigments::Pigments;
use tone::Tone;
use vignette::Vignette;
use washes::{Fine, Washes};

macro_rules! guides {
    ($($(#[$help:meta])* $name:ident,)+) => {
        /// How each place is to be handled. Unless it says otherwise, a guide runs from 0 to 1.
        pub(super) struct Guides {
            $($(#[$help])* pub $name: Grid,)+
        }

        impl Guides {
            const COUNT: usize = [$(stringify!($name)),+].len();

            fn all(&self) -> [&Grid; Self::COUNT] {
                [$(&self.$name),+]
            }

            fn from([$($name),+]: [Grid; Self::COUNT]) -> Self {
                Self { $($name),+ }
            }
        }
    };
}

guides! {
    /// Small, distinct things, to be drawn with a steady hand.
    care,
    /// The people before the camera, if a face was found.
    subject,
    skin,
    hair,
    /// The middle of a face, short of its outline.
    face,
    /// Eyes, nostrils and lips, and the whole of a face that is too small to simplify.
    features,
    /// In focus, and not blurred by the lens.
    sharp,
    /// Nothing to describe, as in a clear sky.
    plain,
    /// Textured all over, as rock and foliage are.
    rough,
    /// The way the forms run, as the cosine and sine of twice the angle. Shorter where unsure.
    along_cos,
    along_sin,
    /// How much further [outward](Analysis::outward) the vignette would let paint go. At 0 it ends.
    room,
}

/// The small shapes. They are not steadied: what they tremble, the hold takes out.
pub(super) struct Details {
    /// At the plan's size: the strength that they call for, and see [`ridges::find`].
    pub strength: Grid,
    pub ridges: Grid,
    /// Their density, at half of it.
    pub density: [Grid; 3],
}

/// At half the plan's size.
pub(super) struct Study {
    /// The density that the big shapes call for.
    pub broad: [Grid; 3],
    /// The source's luma, and its red and blue less that. Change is judged by them.
    pub source: [Grid; 3],
    pub guides: Guides,
}

impl Study {
    pub fn bytes(sizes: &Sizes) -> usize {
        size_of::<f32>() * (6 + Guides::COUNT) * sizes.half_plan.0 * sizes.half_plan.1
    }

    /// Carries the study along a flow.
    pub fn moved(&self, warp: &Warp) -> Self {
        Self {
            broad: warp.apply_all(self.broad.each_ref()),
            source: warp.apply_all(self.source.each_ref()),
            guides: Guides::from(warp.apply_all_linear(self.guides.all())),
        }
    }

    /// Goes a `share` of the way to `past`. Guides have a share of their own.
    pub fn toward(&self, past: &Self, share: &Grid, guide_share: &Grid) -> Self {
        let blend = |now: &Grid, past: &Grid, share: &Grid| cells!([now, past, share] => mix(now, past, share));
        let blend_all =
            |now: &[Grid; 3], past: &[Grid; 3]| [0, 1, 2].map(|c| blend(&now[c], &past[c], share));
        let (guides, past_guides) = (self.guides.all(), past.guides.all());
        Self {
            broad: blend_all(&self.broad, &past.broad),
            source: blend_all(&self.source, &past.source),
            guides: Guides::from(std::array::from_fn(|at| {
                blend(guides[at], past_guides[at], guide_share)
            })),
        }
    }
}

pub(super) fn analyse<T: Depth>(glazing: &Glazing, frame: &Picture<T>, cue: &Cue) -> Analysis {
    let Glazing { level, sizes, effects, .. } = glazing;
    let mut whole = shrink(*level, frame, sizes.plan);
    let bars = Bars::find(frame, &whole);
    bars.paint_over(&mut whole);
    let mut photo = Photo::new(glazing, &whole);

    let (washes, mut people) =
        rayon::join(|| Washes::new(glazing.filter, &photo), || People::find(&photo));
    photo.look_behind(&people.subject);
    let mut focus = Focus::new(&photo, &people, effects.detail);
    let chosen = cue.focus(*level, sizes.half_plan);
    if let Some(chosen) = &chosen {
        focus.replace(chosen, &mut people);
    }
    let insets = bars.insets(*level, sizes.half_plan);
    let vignette = (effects.border > 0.0).then(|| {
        let spared = vignette::spared(&photo, &people, &focus, chosen.as_ref());
        Vignette::new(effects.border, &insets, spared)
    });
    if let Some(vignette) = &vignette {
        vignette.loosen(&mut focus, &people);
    }
    let broad = washes.broad(&people, &focus, effects.looseness);
    let tone = Tone::new(&photo, &broad, &people, &focus, effects);
    let broad = colour::called_for(&broad, &tone, &people, glazing).density;
    let Fine { luma: fine_luma, colours } = washes.fine(&photo, &people, &focus);
    let Called { density: fine, light } = colour::called_for(&colours, &tone, &people, glazing);
    // What hue adds to the strength is known only at half the size.
    let by_hue = cells!([strength = strength(&fine), log = light.log2()] => strength + 1.1 * log);

    let load = strength(&broad);
    let thinned = key::thinning(load.mean(), &people, &focus, photo.day * effects.dilution);
    let even = |value| Grid::filled(*level, sizes.half_plan, value);
    let (room, outward) = match vignette {
        Some(vignette) => (vignette.room(&photo, &people, &focus, &load), vignette.outward),
        None => (even(1.0), even(0.0)),
    };
    let [fine, broad] = [fine, broad]
        .map(|[r, g, b]| cells!([r, g, b, thinned] => [r * thinned, g * thinned, b * thinned]));
    let fine_strength = cells!([by_hue = glazing.enlarged(&by_hue), log = tone.light(&fine_luma).log2(), thinned = glazing.enlarged(&thinned)] => max(by_hue - 1.1 * log, 0.0) * thinned);

    let ridges = match effects.strokes > 0.0 {
        true => ridges::find(glazing, &photo, &people, &focus),
        false => Grid::filled(*level, sizes.plan, 0.0),
    };
    let Photo { half: [r, g, b], half_luma, mean, .. } = photo;
    let [power, red, blue] =
        cells!([r, g, b, half_luma] => [max(max(r, g), b).powi(8), r - half_luma, b - half_luma]);
    let brightest = power.mean().powf(0.125);
    let pyramid = (glazing.steadiness > 0.0).then(|| Pyramid::new(&half_luma));
    // Where nothing is bright, the paper itself dims, or dusk would be day and a fade would be late.
    let fade = 1.0 - (1.0 - unit((brightest - 0.012) / 0.45)).powf(1.7);
    let depth = match &glazing.margin {
        Some(margin) => margin.depth(&insets, ramp(0.2, 0.42, mean)),
        None => even(1e3),
    };
    let inset = cells!([across = insets[0], down = insets[1]] => min(across, down));
    let People { subject, skin, face, features, hair, .. } = people;
    let Focus { care, sharp, plain, rough, along: [along_cos, along_sin], .. } = focus;
    let guides = Guides {
        care,
        subject,
        skin,
        hair,
        face,
        features,
        sharp,
        plain,
        rough,
        along_cos,
        along_sin,
        room,
    };
    let study = Study { broad, source: [half_luma, red, blue], guides };
    let details = Details { strength: fine_strength, ridges, density: fine };
    Analysis { study: Arc::new(study), details, pyramid, bars, inset, depth, outward, fade }
}
