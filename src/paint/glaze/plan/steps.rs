//! Steps: in an eye or a lip, a brush gives a few flat tones with crisp edges, and a lens gives a
//! blur. The press cuts them at full size.

use super::scene::Scene;
use crate::grid::{Grid, cells, max, min, mix, ramp};

/// How many steps lie under a strength of 1. They are even in its square root.
pub(in crate::paint::glaze) const STEPS: f32 = 3.2;

/// About what the press will multiply glazes of this `strength` by.
pub(super) fn share(strength: &Grid, firmness: &Grid) -> Grid {
    cells!([strength, firmness] => {
        let smooth = (max(strength, 0.0) + 0.02).sqrt() * STEPS;
        let rest = smooth - smooth.floor();
        let stepped = smooth.floor() + ramp(0.35, 0.65, rest) * (1.3 - 0.3 * rest);
        mix(1.0, (stepped / smooth).powi(2), firmness)
    })
}

/// How far the paint is drawn to its nearest step, from 0 to 1, at half the plan's size.
pub(super) fn firmness(scene: &Scene) -> Grid {
    let (guides, most) = (scene.guides, 0.72 * min(scene.effects.glazes / 0.75, 1.0));
    let root = cells!([wanted = scene.wanted] => (max(wanted, 0.0) + 0.02).sqrt());
    cells!([slope = root.slope().blur(1.5), features = guides.features, face = guides.face] => {
        // Steps would band a cheek, and break up a small face.
        most * features * ramp(0.0, 0.6, face) * ramp(0.032, 0.07, 1.5 * slope + 0.01 * features)
    })
}
