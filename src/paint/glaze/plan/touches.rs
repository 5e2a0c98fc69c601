//! Touches: thin, overlapping patches of slightly different mixtures, which break a smooth wash into
//! planes. They gather on the shaded side of a form, and the paint under them is thinned to match.

use super::scene::Scene;
use crate::grid::{Grid, Warp, cells, max, min, mix, ramp};
use crate::paint::glaze::brush::ways;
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
    pub(super) fn new(scene: &Scene) -> Self {
        let (guides, Effects { strokes, drift, .. }) = (scene.guides, *scene.effects);
        // Foliage and rock get smaller and bolder touches.
        let leafy = cells!([rough = guides.rough, sharp = guides.sharp, subject = guides.subject] => rough * sharp * (1.0 - subject));
        // On clothes and hair they keep to the folds.
        let draped = cells!([subject = guides.subject, skin = guides.skin, face = guides.face, features = guides.features] => subject * (1.0 - max(skin, max(face, features))));
        let edges = edges(scene, &leafy, &draped);
        let amount = cells!([tone = scene.wanted.blur(2.0), skin = guides.skin, plain = guides.plain, features = guides.features, leafy, subject = guides.subject, draped] => {
            let elsewhere = mix((0.035 - 0.007 * plain + 0.006 * leafy) * (1.0 - 0.42 * subject), 0.08, draped);
            let (tone, free) = (max(tone, 0.3), mix(elsewhere, 0.2 - 0.124 * features, skin));
            // The darker it is already, the more it takes to show.
            let needed = 0.5 + mix(0.77, 0.32, skin) * min(tone, 1.5) + 0.9 * (1.0 - skin) * min(max(tone - 1.3, 0.0), 2.0);
            strokes * free * needed / tone
        });
        let between = cells!([amount, cover = cover(&edges).haze(11.0)] => max(1.0 - 1.2 * amount * cover, 0.3));
        let tints = LAYERS.map(|(_, coolness)| {
            scene.glazing.pigments.parting.map(|parting| 1.0 + 0.7 * drift * coolness * parting)
        });
        Self { edges, tints, amount, between }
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

fn edges(scene: &Scene, leafy: &Grid, draped: &Grid) -> [Grid; LAYERS.len()] {
    let (guides, chance, streaks) = (scene.guides, &scene.chance, streaks(scene));
    let light = scene.snapshot.study.source[0].blur(1.6);
    let shade = cells!([light, soft = light.haze(4.0), around = light.haze(12.0), skin = guides.skin] => around - mix(light, soft, 0.85 * skin));
    let shade = cells!([shade, power = cells!([shade] => shade * shade).haze(14.0), sharp = guides.sharp, skin = guides.skin, folds = guides.folds, draped] => {
        mix((0.45 + 0.48 * sharp + 0.44 * skin) * shade / (max(power, 0.0).sqrt() + 0.012), 1.2 * folds - 0.1, draped)
    });
    let pixel = 0.35 / scene.glazing.zoom().min(1.5);
    std::array::from_fn(|index| {
        let (least, (sin, cos)) = (LAYERS[index].0, (2.1 * index as f32).sin_cos());
        let own = |[a, b]: &[Grid; 2]| cells!([a, b] => cos * a + sin * b);
        // On skin, a patch that did not follow the form would look like a bruise.
        let field = cells!([shade, streak = own(&streaks), tremor = own(&chance.tremor), blot = own(&chance.blots), frill = chance.frill, skin = guides.skin, leafy, draped] => {
            shade + (1.04 * streak + 0.26 * tremor) * (1.0 - max(0.75 * skin, 0.55 * draped)) + 0.05 * frill + leafy * (0.8 * blot + 0.2 * frill) - least
        });
        cells!([field, slope = field.slope().soften(), damp = own(&chance.wetness), sharp = guides.sharp] => {
            field / (pixel * slope + 0.003 + 1.1 * ramp(0.15, 1.55, damp + 0.3 * (1.0 - sharp)).powi(2))
        })
    })
}

/// Two noises, drawn out along the forms.
fn streaks(scene: &Scene) -> [Grid; 2] {
    let way = ways([&scene.guides.along_cos, &scene.guides.along_sin], 2.5);
    let reach = 22.0 * scene.glazing.fineness;
    let mottle = scene.chance.mottle.each_ref().map(|mottle| mottle.blur(1.5));
    let [ahead, behind] = [reach, -reach].map(|step| {
        Warp::new(&way.each_ref().map(|way| cells!([way] => way * step)))
            .apply_all_linear(mottle.each_ref())
    });
    [0, 1].map(|at| cells!([a = ahead[at], b = mottle[at], c = behind[at]] => 0.6 * (a + b + c)))
}
