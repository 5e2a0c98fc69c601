//! The rigger, a long thin brush, states the study's ridges last of all. It tops a dark one up to
//! full strength, and leaves a light one paler. The press cuts them at full size.

use super::scene::Scene;
use crate::grid::{Grid, cells, max, min, mix, ramp};
use crate::paint::glaze::strength;

/// How much less grey its colour is than that of the place. A grey mark would read as ink.
const PURITY: f32 = 0.3;

/// All but `ridges` is at half the plan's size.
pub(in crate::paint::glaze) struct Rigger {
    /// The study's, as the paper's tooth breaks them.
    pub ridges: Grid,
    /// The strength of a dark mark, and the share that a light one takes away.
    pub load: Grid,
    pub lift: Grid,
    /// The strength of the glazes nearby. Where they have stated a ridge, less is needed.
    pub around: Grid,
    /// The density of a unit of strength.
    pub hue: [Grid; 3],
}

impl Rigger {
    /// `dried` is the strength of all the glazes.
    pub(super) fn new(scene: &Scene, dried: &Grid) -> Self {
        let (guides, chance) = (scene.guides, &scene.chance);
        let (care, features, strokes) = (&guides.care, &guides.features, scene.effects.strokes);
        let pressure = cells!([mottle = chance.mottle[0], inside = scene.snapshot.now.depth, skin = guides.skin, features] => {
            let uneven = max(1.0 + 0.3 * mottle * (1.0 - features), 0.2);
            1.25 * min(strokes, 1.0) * ramp(0.0, 3.0, inside) * uneven * (1.0 - 0.45 * skin * (1.0 - features))
        });
        let colour = scene
            .target
            .all
            .each_ref()
            .map(|all| cells!([all = all.soften()] => max(all, 0.0) + 0.03));
        let total = strength(&colour);
        Self {
            ridges: cells!([ridges = scene.snapshot.study.ridges, grain = chance.grain] => ridges * (1.0 + 0.06 * grain)),
            // The darker it is already, the more it takes to show.
            load: cells!([pressure, total, care, features] => pressure * (0.147 + 0.21 * min(total, 1.63)) * (1.0 + mix(0.5 * care, 1.0, features))),
            lift: cells!([pressure, care, features] => min(0.36 * pressure * mix(0.4 * care, 1.0, features), 0.7)),
            around: dried.blur(2.0),
            hue: colour
                .each_ref()
                .map(|colour| cells!([colour, total] => mix(colour / total, 1.0, -PURITY))),
        }
    }

    /// Takes out what the hand has yet to `reach`.
    pub fn hold_back(&mut self, reach: &Grid) {
        for amount in [&mut self.load, &mut self.lift] {
            *amount = cells!([amount, reach] => amount * ramp(-1.0, 1.0, reach));
        }
    }
}
