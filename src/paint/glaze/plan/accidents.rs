//! What the hand and the water leave, whatever the study says: blooms, slivers of paper, and places
//! that are never finished.

use super::passing;
use crate::grid::{Curve, Grid, cells, max, min, ramp};
use crate::paint::glaze::Glazing;
use crate::paint::glaze::state::{Chance, Snapshot};
use crate::paint::glaze::study::Guides;

/// How far in from the frame's edge the painting may be left unfinished.
const MARGIN: f32 = 86.0;

/// Water runs back into a drying wash, and pushes the pigment ahead of it.
pub(super) fn blooms(glazing: &Glazing, guides: &Guides, chance: &Chance, per_form: &Grid) -> Grid {
    let blooms = glazing.effects.blooms;

    let pools = cells!([wide = chance.wide[1].blur(3.0), damp = chance.wetness[1], blot = chance.blots[0], frill = chance.frill, per_form] => {
        wide + 0.25 * damp + 0.07 * blot + 0.13 * frill.abs() + 0.12 * per_form - 1.35 + 0.45 * blooms
    });
    let room = cells!([care = guides.care, subject = guides.subject] => min(1.3 * blooms, 1.2) * (1.0 - care) * (1.0 - 0.5 * subject));
    cells!([depth = pools.resize(glazing.sizes.plan, Curve::Cubic), room = glazing.enlarge(&room)] => {
        let rim = ramp(-0.3, 0.0, depth).powi(2) * ramp(0.03, -0.03, depth);
        room * (0.45 * rim - 0.4 * ramp(-0.03, 0.1, depth) * (0.3 + 0.7 * ramp(1.1, 0.0, depth)))
    })
}

/// See [`Whole::gaps`](super::scene::Whole::gaps).
pub(super) fn gaps(
    glazing: &Glazing,
    guides: &Guides,
    chance: &Chance,
    target: &Grid,
    found: &Grid,
) -> Grid {
    let gaps = glazing.effects.gaps;
    let skipped = cells!([skip = chance.tremor[1], edges = found.blur(1.2), features = guides.features, skin = guides.skin.greatest(), subject = guides.subject] => {
        ramp(0.0, 1.3, skip + gaps - 0.6) * min(2.0 * gaps, 1.0) * ramp(0.05, 0.2, edges) * (1.0 - features) * (1.0 - skin) * (1.0 - 0.6 * subject)
    });
    let light = cells!([target = target.soften()] => passing(0.85 * target));
    let around = glazing.enlarge(&glazing.halve(&light).blur(1.8));
    cells!([light, around, skipped = glazing.enlarge(&skipped), grain = chance.grain] => {
        14.0 * (0.4 - min(10.0 * (light - around), 1.0) * skipped * ramp(0.5, 0.7, light) * (1.0 + 0.2 * grain))
    })
}

/// Paper is left bare far from the subject, and in a margin. The margin cannot travel with the
/// scene, so it is narrow, and gives way while the camera moves.
pub(super) fn letting_go(glazing: &Glazing, snapshot: &Snapshot, chance: &Chance) -> Grid {
    let (size, looseness) = (glazing.sizes.half_plan, glazing.effects.looseness);
    let [columns, rows] = snapshot.now.bars.inside_at(size, 0.0);
    let width = (0.5 * MARGIN * glazing.fineness).min(0.26 * columns.len().min(rows.len()) as f32);
    let ([across, down], guides) =
        (snapshot.now.bars.insets(glazing.level, size), &snapshot.study.guides);
    let stillness = snapshot.stillness;
    cells!([across, down, uneven = chance.wide[0], spare = guides.spare, remote = guides.remote] => {
        let [a, b] = [across, down].map(|inset| max(stillness - inset / width, 0.0));
        let margin = 1.4 * spare * ramp(0.42, 1.35, (a * a + b * b).sqrt() * (1.0 + 0.3 * uneven)) * ramp(-2.4, -1.2, uneven + 2.0 * a * b);
        looseness * max(margin, 0.12 * remote * max(1.0 + 0.5 * uneven, 0.0))
    })
}
