//! Copying the study by hand: exactly where it matters, and elsewhere from its big shapes.

use crate::grid::{Curve, Grid, Warp, cells, max, min, mix, ramp, squash};
use crate::paint::glaze::state::{Chance, Snapshot};
use crate::paint::glaze::study::Guides;
use crate::paint::glaze::{Glazing, strength};
use crate::paint::style::Effects;

/// The room over which the vignette thins the paint away.
const THINNING: f32 = 0.42;
/// The vignette travels with the scene, as all that is steadied does, so a shaking camera does not
/// repaint it. But its bare paper goes only this much further in, or a pan would wipe the picture.
const SLACK: f32 = 0.11;

/// What the two washes aim for, and what all the paint does.
pub(super) struct Target<T> {
    pub washes: T,
    pub all: T,
}

/// The targets as densities at half the plan's size, and as strengths at its whole size.
pub(super) fn copy(
    glazing: &Glazing,
    snapshot: &Snapshot,
    chance: &Chance,
) -> (Target<[Grid; 3]>, Target<Grid>) {
    let (study, guides, details) = (&snapshot.study, &snapshot.study.guides, &snapshot.now.details);
    // What is left by the vignette is shared between the big shapes and the small ones.
    let [left, washed, described] = cells!([carried = guides.room, own = snapshot.now.study.guides.room, sweep = chance.wide[0], care = guides.care, subject = guides.subject, sharp = guides.sharp, face = guides.face] => [
        ramp(0.0, THINNING, max(carried, own - SLACK) + 0.12 * squash(sweep)),
        care * (1.0 - 0.35 * face),
        max(care, (0.28 * sharp + 0.65 * subject) * (1.0 - 0.2 * face)),
    ]);
    let broad = strayed(&study.broad, glazing, guides, chance);
    let refined = |[broad, fine, left, washed, described]: [f32; 5]| {
        [left * mix(broad, fine, washed), left * mix(broad, fine, described)]
    };
    let [[a, r], [b, g], [c, blue]] = [0, 1, 2].map(|c| {
        cells!([broad = broad[c], fine = details.density[c], left, washed, described] => refined([broad, fine, left, washed, described]))
    });
    let [washes, all] = cells!([broad = strength(&broad).stretched(glazing.sizes.plan, Curve::Cubic), fine = details.strength, left = glazing.enlarged(&left), washed = glazing.enlarged(&washed), described = glazing.enlarged(&described)] => {
        refined([broad, fine, left, washed, described])
    });
    (Target { washes: [a, b, c], all: [r, g, blue] }, Target { washes, all })
}

/// The hand strays from the big shapes, and in water their colour feathers.
fn strayed(broad: &[Grid; 3], glazing: &Glazing, guides: &Guides, chance: &Chance) -> [Grid; 3] {
    let Glazing { fineness, effects: Effects { wobble, bleed, .. }, .. } = *glazing;
    let care = guides.care.blur(2.0);
    let back = [(0, 0.9), (1, -0.9)].map(|(axis, turn)| {
        cells!([tremor = chance.tremor[axis], blot = chance.blots[axis], frill = chance.frill, mottle = chance.mottle[axis], care, skin = guides.skin, sharp = guides.sharp] => {
            let feathering = 2.5 * bleed * (1.0 - sharp).powi(3) * (4.0 * mottle + blot + turn * frill);
            0.5 * fineness * (wobble * tremor * (1.0 - max(0.83 * min(1.4 * care, 1.0), skin)) + feathering)
        })
    });
    Warp::new(&back).apply_all_linear(broad.each_ref())
}
