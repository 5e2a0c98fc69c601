//! The rigger, a long thin brush, states the study's ridges last of all. It tops a dark one up to
//! full strength, in the hue of the later glazes, and leaves a light one paler. The press
//! cuts them at full size.

use super::scene::Scene;
use crate::grid::{Grid, cells, max, min, mix, ramp};

/// At half the plan's size.
pub(in crate::paint::glaze) struct Rigger {
    /// The strength of a dark mark, and the share that a light one takes away.
    pub load: Grid,
    pub lift: Grid,
    /// The strength of the glazes nearby. Where they have stated a ridge, less is needed.
    pub around: Grid,
}

impl Rigger {
    /// `dried` is the strength of all the glazes.
    pub(super) fn new(scene: &Scene, dried: &Grid) -> Self {
        let (guides, chance) = (scene.guides, &scene.chance);
        let (care, features, strokes) = (&guides.care, &guides.features, scene.effects.strokes);
        let [load, lift] = cells!([mottle = chance.mottle[0], inside = scene.snapshot.now.depth, skin = guides.skin, wanted = scene.wanted.soften(), care, features] => {
            let uneven = max(1.0 + 0.3 * mottle * (1.0 - features), 0.2);
            let pressure = 1.25 * min(strokes, 1.0) * ramp(0.0, 3.0, inside) * uneven * (1.0 - 0.45 * skin * (1.0 - features));
            // The darker it is already, the more it takes to show.
            let load = pressure * (0.165 + 0.21 * min(max(wanted, 0.0), 1.6)) * (1.0 + mix(0.5 * care, 1.0, features));
            [load, min(0.4 * pressure * mix(0.3 * care, 1.0, features), 0.7)]
        });
        Self { load, lift, around: dried.blur(2.0) }
    }

    /// Takes out what the hand has yet to `reach`.
    pub fn hold_back(&mut self, reach: &Grid) {
        for amount in [&mut self.load, &mut self.lift] {
            *amount = cells!([amount, reach] => amount * ramp(-1.0, 1.0, reach));
        }
    }
}
