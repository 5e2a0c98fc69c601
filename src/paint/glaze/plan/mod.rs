//! The plan: the shape and the colour of every glaze, from light to dark.
//!
//! Each glaze covers where enough density is still missing. Its colour is what is missing, flooded
//! through the wet shape as far as the edges of forms. That flooding is what erases the photograph.

mod drawing;
mod layer;
mod marks;
mod setting;

use super::Glazing;
use super::state::Snapshot;
use crate::grid::{Curve, Grid, cells, luma, max, min, mix, ramp};
use crate::paint::cue::Cue;
pub(super) use drawing::Drawing;
pub(super) use layer::Layer;
use layer::{Glaze, Progress, Role};
use setting::Setting;

const GLAZES: [Glaze; 5] = [
    Glaze {
        role: Role::FirstWash,
        least: 0.135,
        most: 0.52,
        reach: 50.0,
        brush: 26.0,
        wobble: 1.2,
        on_skin: 0.55,
    },
    Glaze {
        role: Role::Shadow,
        least: 0.22,
        most: 2.6,
        reach: 40.0,
        brush: 16.0,
        wobble: 1.8,
        on_skin: 0.55,
    },
    Glaze {
        role: Role::Strokes,
        least: 0.27,
        most: 1.1,
        reach: 24.0,
        brush: 11.0,
        wobble: 1.4,
        on_skin: 0.55,
    },
    Glaze {
        role: Role::Strokes,
        least: 0.33,
        most: 1.2,
        reach: 10.0,
        brush: 5.0,
        wobble: 0.8,
        on_skin: 0.8,
    },
    Glaze {
        role: Role::Accents,
        least: 0.25,
        most: 2.2,
        reach: 4.0,
        brush: 0.0,
        wobble: 0.2,
        on_skin: 1.0,
    },
];

/// How far apart the marks of each brush lie.
pub(super) fn mark_gaps() -> impl Iterator<Item = f32> {
    GLAZES.iter().filter(|glaze| glaze.brush > 0.0).map(|glaze| 2.8 * glaze.brush)
}

/// Every grid is at the plan's size.
pub(super) struct Plan {
    pub layers: Vec<Layer>,
    pub drawing: Drawing,
    /// What all the paint's density is multiplied by.
    pub settling: Grid,
    /// The light that the paper's tooth catches, near 1.
    pub relief: Grid,
}

impl Plan {
    /// Takes out what is not down yet: the drawing comes first, and then each glaze in its turn.
    pub fn hold_back(&mut self, cue: &Cue) {
        let (passes, pressure) = (1 + self.layers.len(), &mut self.drawing.pressure);
        if let Some(reach) = cue.reach(0, passes, pressure) {
            *pressure = cells!([pressure, reach] => pressure * ramp(-1.0, 1.0, reach));
        }
        for (pass, Layer { edge, .. }) in (1..).zip(&mut self.layers) {
            if let Some(reach) = cue.reach(pass, passes, edge) {
                *edge = cells!([edge, reach] => min(edge, reach));
            }
        }
    }
}

pub(super) fn make(glazing: &Glazing, snapshot: &Snapshot) -> Plan {
    let setting = Setting::new(glazing, snapshot);
    let (drawing, (layers, painted)) = rayon::join(
        || Drawing::new(&setting),
        || {
            let mut progress = Progress::new(&setting);
            let layers = GLAZES
                .iter()
                .enumerate()
                .map(|(index, glaze)| progress.lay(&setting, index, glaze));
            (layers.collect(), progress.painted)
        },
    );
    let (grain, paper) = (&setting.chance.grain, glazing.effects.paper);
    Plan {
        layers,
        drawing,
        settling: settling(&setting, &painted),
        relief: cells!([a = grain.at(-1, -1), b = grain] => 1.0 + 0.008 * paper * (a - b)),
    }
}

/// Granulation, and a correction that gives skin its intended lightness whatever chance has done.
fn settling(setting: &Setting, painted: &Grid) -> Grid {
    let (skin, granulation) = (&setting.guides.skin, setting.effects.granulation);
    let [wanted, got] = [&luma(&setting.target), painted].map(|tone| {
        cells!([tone = tone.resize(skin.size, Curve::Linear), skin] => min(tone, 2.2) * skin * skin + 1e-3).haze(12.0)
    });
    let correction =
        cells!([wanted, got, skin] => mix(1.0, min(max(wanted / got, 0.7), 1.4), skin));
    // Some pigments settle and others stay clear.
    let coarseness = cells!([patchy = setting.chance.wetness[1], skin] => {
        0.095 * granulation * mix(min(max(0.85 + 0.35 * patchy, 0.2), 1.6), 0.85, skin)
    });
    cells!([correction = setting.enlarge(&correction), coarseness = setting.enlarge(&coarseness), grain = setting.chance.grain, painted] => {
        correction * (1.0 - coarseness * grain / (1.0 + 0.25 * painted))
    })
}
