//! Touches: thin, overlapping patches of slightly different mixtures, which break smooth skin into
//! planes. They gather on its shaded side, and the paint under them is thinned to match.

use super::scene::Scene;
use crate::grid::{Grid, cells, max, min, mix, ramp};
use crate::paint::style::Effects;

/// How shaded a place must be to get each layer, and how cool that is.
const LAYERS: [(f32, f32); 3] = [(-0.25, -1.1), (0.3, -0.3), (0.85, 1.8)];

/// At half the plan's size.
pub(in crate::paint::glaze) struct Touches {
    /// Each layer begins at -1, and covers from 1 on.
    pub edges: [Grid; LAYERS.len()],
    /// What a layer adds to each channel, per unit of `amount`.
    pub tints: [[f32; 3]; LAYERS.len()],
    /// As shares of the density below: what a layer adds, and what is left where there is none.
    pub amount: Grid,
    pub between: Grid,
}

impl Touches {
    /// `None` if there is no skin.
    pub(super) fn new(scene: &Scene) -> Option<Self> {
        let (guides, Effects { strokes, drift, .. }) = (scene.guides, *scene.effects);
        if strokes == 0.0 || !scene.has_skin {
            return None;
        }
        let edges = edges(scene);
        let amount = cells!([tone = scene.wanted.blur(2.0), skin = guides.skin, features = guides.features] => {
            // The darker it is already, the more it takes to show.
            let tone = max(tone, 0.3);
            strokes * skin * (0.2 - 0.124 * features) * (0.5 + mix(0.77, 0.32, skin) * min(tone, 1.5)) / tone
        });
        let between = cells!([amount, cover = cover(&edges).haze(11.0)] => max(1.0 - 1.2 * amount * cover, 0.3));
        let tints = LAYERS.map(|(_, coolness)| {
            scene.glazing.pigments.parting.map(|parting| 1.0 + 0.7 * drift * coolness * parting)
        });
        Some(Self { edges, tints, amount, between })
    }

    /// About what they multiply the density below by.
    pub(super) fn share(&self) -> Grid {
        cells!([between = self.between, amount = self.amount, cover = cover(&self.edges)] => between + 1.1 * amount * cover)
    }
}

/// How many layers lie on each place.
fn cover([a, b, c]: &[Grid; LAYERS.len()]) -> Grid {
    cells!([a, b, c] => ramp(-1.0, 1.0, a) + ramp(-1.0, 1.0, b) + ramp(-1.0, 1.0, c))
}

fn edges(scene: &Scene) -> [Grid; LAYERS.len()] {
    let (chance, light) = (&scene.chance, scene.snapshot.study.source[0].blur(1.6));
    let shade = cells!([light, soft = light.haze(4.0), around = light.haze(12.0)] => around - mix(light, soft, 0.85));
    let shade = cells!([shade, power = cells!([shade] => shade * shade).haze(14.0)] => 1.37 * shade / (max(power, 0.0).sqrt() + 0.012));
    let [a, b] = [0, 1].map(|at| cells!([mottle = chance.mottle[at].blur(1.5), tremor = chance.tremor[at]] => 1.25 * mottle + 0.26 * tremor));
    let pixel = 0.35 / scene.glazing.zoom().min(1.5);
    std::array::from_fn(|index| {
        let (least, (sin, cos)) = (LAYERS[index].0, (2.1 * index as f32).sin_cos());
        // A patch that strayed far from the form would look like a bruise.
        let field = cells!([shade, a, b, frill = chance.frill] => shade + 0.25 * (cos * a + sin * b) + 0.05 * frill - least);
        cells!([field, slope = field.slope().soften(), c = chance.wetness[0], d = chance.wetness[1]] => {
            field / (pixel * slope + 0.003 + 1.1 * ramp(0.15, 1.55, cos * c + sin * d).powi(2))
        })
    })
}
