//! What the hand and the water leave, whatever the study says: blooms, and slivers of paper.

use super::passing;
use crate::grid::{Curve, Grid, cells, max, min, ramp, soft_of};
use crate::paint::glaze::Glazing;
use crate::paint::glaze::state::Chance;
use crate::paint::glaze::study::Guides;
use crate::paint::style::Effects;

/// Water runs back into a drying wash, and pushes the pigment ahead of it. It also dries
/// in a rim at the margin, from which each cell of the plan is so far `inside`.
pub(super) fn blooms(
    glazing: &Glazing,
    guides: &Guides,
    chance: &Chance,
    [per_form, wanted]: [&Grid; 2],
    inside: &Grid,
) -> Grid {
    let Effects { blooms, edges, .. } = glazing.effects;

    // Each form was wetted by itself, and some more than others.
    let pools = cells!([wide = chance.wide[1].blur(3.0), damp = chance.wetness[1], blot = chance.blots[0], frill = chance.frill, mottle = chance.mottle[0], per_form] => {
        wide + 0.25 * damp + 0.07 * blot + 0.13 * frill.abs() + 0.6 * per_form - 0.1 * mottle - 1.56 + 0.45 * blooms
    });
    let room = cells!([care = guides.care, skin = guides.skin, hair = guides.hair, subject = guides.subject, sharp = guides.sharp, wanted] => {
        // In a deep dark a bloom is bolder than the thing that it lies on.
        let hidden = ramp(1.2, 2.0, wanted) * max(subject, 0.8 * sharp);
        min(1.3 * blooms, 1.2) * (1.0 - care) * (1.0 - max(0.5 * max(skin, hair), 0.7 * hidden))
    });
    cells!([depth = pools.stretched(glazing.sizes.plan, Curve::Cubic), room = glazing.enlarged(&room), inside] => {
        let dried = 0.46 * edges * ramp(1.6, 0.0, inside).powi(2);
        let rim = ramp(-0.3, 0.0, depth).powi(2) * ramp(0.03, -0.03, depth);
        dried + room * (0.58 * rim - 0.34 * ramp(-0.03, 0.1, depth) * (0.3 + 0.7 * ramp(1.1, 0.0, depth)))
    })
}

/// See [`Whole::gaps`](super::scene::Whole::gaps).
pub(super) fn gaps(
    glazing: &Glazing,
    guides: &Guides,
    chance: &Chance,
    target: &Grid,
    [found, by_skin]: [&Grid; 2],
    inside: &Grid,
) -> Grid {
    let (gaps, sharpness) = (glazing.effects.gaps, 3.0 * glazing.zoom());
    let skipped = cells!([skip = chance.tremor[1], edges = found.blur(1.2), features = guides.features, skin = by_skin, subject = guides.subject] => {
        ramp(0.0, 1.3, skip + gaps - 0.6) * min(2.0 * gaps, 1.0) * ramp(0.05, 0.2, edges) * (1.0 - features) * (1.0 - skin) * (1.0 - 0.4 * subject)
    });
    let [a, b, c, d, e, f, g, h, i] = target.neighbours();
    let light =
        cells!([a, b, c, d, e, f, g, h, i] => passing(0.85 * soft_of([a, b, c, d, e, f, g, h, i])));
    let around = glazing.halve(&light).blur(1.8);
    cells!([light, around = glazing.enlarged(&around), skipped = glazing.enlarged(&skipped), grain = chance.grain, inside] => {
        let sliver = 14.0 * (0.4 - min(10.0 * (light - around), 1.0) * skipped * ramp(0.5, 0.7, light) * (1.0 + 0.2 * grain));
        min(sliver, sharpness * inside)
    })
}
