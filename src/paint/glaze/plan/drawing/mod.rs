//! The line that is drawn along contours. It follows the source and not the paint, so it holds a
//! form where the washes lose it, and the two never quite agree.

mod sketch;

use super::scene::Scene;
use crate::grid::{Grid, cells, max, min, ramp};
use crate::paint::glaze::pencil::Line;

/// Its grids have half the plan's size.
pub(in crate::paint::glaze) struct Drawing {
    /// The signed distance to the line, in cells of the plan.
    pub line: Grid,
    /// How hard the line is pressed, from 0 to 1.
    pub pressure: Grid,
    pub sketch: Vec<Line>,
}

impl Drawing {
    pub(super) fn new(scene: &Scene) -> Self {
        let (guides, chance, effects) = (scene.guides, &scene.chance, scene.effects);
        let light = scene.snapshot.study.source[0].blur(1.25);
        let (slope, ridge) =
            (light.slope(), cells!([light, soft = light.soften()] => light - soft));

        // An edge is drawn if it is steepest here, stands out, is part of a long one, and is in focus.
        // A pen must draw the features, which a pencil would only harden.
        let (boldness, inked) = (1.0 + 0.55 * effects.ink, min(effects.ink, 1.0));
        let wanted = cells!([sharp = guides.sharp, care = guides.care, subject = guides.subject.greatest(), face = guides.face, skin = guides.skin.least().least(), features = guides.features, cos = guides.along_cos, sin = guides.along_sin, hand = chance.tremor[0]] => {
            let matters = min(1.0, ((0.08 + 0.2 * inked) * sharp + 1.3 * care * (0.5 + 0.5 * sharp) + subject ) * boldness * boldness);
            let long = ramp(0.2, 0.5, (cos * cos + sin * sin).sqrt() * boldness + 0.3 * care);
            matters * long * (1.0 - 0.9 * max(max(face, features) * (1.0 - inked * features), 0.52 * skin)) * ramp(-2.4, 0.3, hand + 2.0 * (boldness - 1.0))
        });
        let pressure = cells!([slope, usual = slope.haze(5.0), near = slope.blur(1.3), wanted] => {
            wanted * ramp(1.15, 2.0, boldness * slope / (usual + 0.003)) * ramp(0.9, 1.2, slope / max(near, 1e-5))
        });
        let wobble = 0.45 * effects.wobble;
        let line = cells!([ridge, steepness = ridge.slope().soften(), tremor = chance.tremor[1], care = guides.care] => {
            1.6 * ridge / (steepness + 1e-4) + wobble * tremor * (1.0 - 0.7 * care)
        });

        Self { line, pressure, sketch: sketch::lines(scene, &light, &slope) }
    }
}
