//! The line that is drawn along contours, and the slivers of paper that the brush leaves beside them.

use super::setting::Setting;
use crate::grid::{Curve, Grid, cells, min, ramp};

pub(in crate::paint::glaze) struct Drawing {
    /// The signed distance to the line.
    pub line: Grid,
    /// How hard the line is pressed, from 0 to 1.
    pub pressure: Grid,
    /// The paper shows from -1 on, and is bare from 1 on.
    pub gaps: Grid,
}

impl Drawing {
    pub(super) fn new(setting: &Setting) -> Self {
        let (guides, chance, effects) = (setting.guides, &setting.chance, setting.effects);
        let halve = |grid: &Grid| grid.resize(guides.care.size, Curve::Linear);
        let light = setting.light.blur(1.2);
        let (slope, ridge) =
            (light.slope(), cells!([light, soft = light.blur(1.2)] => light - soft));

        // An edge is drawn if it is steepest here, stands out, is part of a long one, and is in focus.
        let (half_slope, boldness) = (halve(&slope), 1.0 + 0.6 * effects.ink);
        let bar = cells!([usual = half_slope.haze(5.0)] => (usual + 0.002) / boldness);
        let wanted = cells!([sharp = guides.sharp, care = guides.care, subject = guides.subject, skin = guides.skin.least(), features = guides.features, cos = guides.along_cos, sin = guides.along_sin, hand = chance.tremor[0], go = setting.letting_go] => {
            let matters = min(1.0, (0.15 * sharp + 1.5 * care * (0.5 + 0.5 * sharp) + subject + 0.5 * go) * boldness * boldness);
            let long = ramp(0.1, 0.4, (cos * cos + sin * sin).sqrt() * boldness + 0.3 * care);
            matters * long * (1.0 - 0.35 * skin * (1.0 - features)) * ramp(-2.4, 0.3, hand + 2.0 * (boldness - 1.0))
        });
        let pressure = cells!([slope, bar = setting.enlarge(&bar), near = setting.enlarge(&half_slope.soften()), wanted = setting.enlarge(&wanted)] => {
            wanted * ramp(1.15, 2.2, slope / bar) * ramp(0.75, 1.1, slope / (near + 1e-5))
        });
        let stray =
            cells!([tremor = chance.tremor[1], care = guides.care] => 0.6 * tremor * (1.0 - care));
        let wobble = effects.wobble;
        let line = cells!([ridge, steepness = ridge.slope().soften(), stray = setting.enlarge(&stray)] => ridge / (steepness + 1e-4) + wobble * stray);

        let gaps = effects.gaps;
        let skipped = cells!([skip = chance.tremor[1], edges = halve(&setting.found).blur(1.2), features = guides.features, skin = guides.skin.greatest(), subject = guides.subject] => {
            ramp(0.0, 1.3, skip + gaps - 0.6) * min(2.0 * gaps, 1.0) * ramp(0.05, 0.2, edges) * (1.0 - features) * (1.0 - skin) * (1.0 - 0.6 * subject)
        });
        let around = halve(&light).blur(1.8);
        Self {
            line,
            pressure: pressure.soften(),
            gaps: cells!([light, around = setting.enlarge(&around), skipped = setting.enlarge(&skipped), grain = chance.grain] => {
                14.0 * (min(10.0 * (light - around), 1.0) * skipped * ramp(0.5, 0.7, light) * (1.0 + 0.2 * grain) - 0.4)
            }),
        }
    }
}
