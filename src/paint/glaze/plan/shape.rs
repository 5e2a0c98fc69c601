//! Where one glaze lies, and how wet, crisp or dry its edge is.

use super::marks::Marks;
use super::scene::Scene;
use super::{Glaze, Role};
use crate::grid::{Curve, Grid, cells, max, min, mix, ramp, squash};
use crate::paint::style::Effects;

/// One glaze's turn.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub scene: &'a Scene<'a>,
    pub index: usize,
    pub glaze: &'a Glaze,
}

/// A strength that is aimed for, and how much of it is still missing.
#[derive(Clone, Copy)]
pub(super) struct Need<'a> {
    pub target: &'a Grid,
    pub missing: &'a Grid,
}

pub(super) struct Shape {
    /// Above 0 inside.
    pub field: Grid,
    pub slope: Grid,
    /// The change of `field` over which the edge is lost in water.
    pub softness: Grid,
    /// From 0 to 1.
    pub wet: Grid,
    // At half the plan's size:
    pub half_softness: Grid,
    pub half_wet: Grid,
    /// How full the brushes were that laid a wash, around 0.
    pub load: Option<Grid>,
}

impl Pass<'_> {
    pub fn is_wash(&self) -> bool {
        matches!(self.glaze.role, Role::FirstWash | Role::Shadow)
    }

    /// This glaze's own blend of a pair of noises.
    pub fn own(&self, [a, b]: &[Grid; 2]) -> Grid {
        let (sin, cos) = (2.1 * self.index as f32 + 0.8).sin_cos();
        cells!([a, b] => cos * a + sin * b)
    }

    /// From -1 to 1, and above 0 where enough is missing.
    fn call(&self, Need { target, missing }: Need, care: &Grid, skin: &Grid) -> Grid {
        let Glaze { role, least, careless, on_skin, on_features, .. } = *self.glaze;
        let Effects { highlights, glazes, .. } = *self.scene.effects;
        let least = 0.01 + least * if role == Role::FirstWash { highlights } else { glazes / 0.6 };
        cells!([target, missing, care, skin] => {
            let least = least * mix(mix(careless, on_skin, skin), 0.7 * mix(1.0, on_features, skin), care);
            // The darker it is already, the more it takes to show.
            squash(0.65 * (missing / (least * (1.0 + (0.47 - 0.34 * care) * max(target - missing, 0.0))) - 1.0))
        })
    }

    pub fn shape(&self, whole: Need, half: Need) -> Shape {
        let (scene, glazing) = (self.scene, self.scene.glazing);
        let call = self.call(half, &scene.care, &scene.guides.skin);
        let steepness = call.slope().blur(1.2);
        let half_softness = self.softness(&call, &steepness);
        let marks = self.is_wash().then(|| Marks::lay(scene, self.index, self.glaze.brush, &call));
        // Away from what matters, the shape comes from the half-size call, which lets small things go.
        // On skin it lets more go, so that a shadow is one shape and not a rash of islands.
        let blurred = cells!([near = call.blur(1.3), far = call.haze(3.5), skin = scene.guides.skin] => mix(near, far, 0.85 * skin));
        let loose = cells!([call, blurred, softness = half_softness, skin = scene.guides.skin, care = scene.care, shift = self.shift(&call, &steepness, marks.as_ref())] => {
            (1.0 - 0.85 * care) * mix(call, blurred, max(0.7 * ramp(0.0, 0.3, softness + 0.05), 0.8 * skin * (1.0 - 0.82 * care))) + shift
        });
        let exact = self.call(whole, &scene.whole.care, &scene.whole.skin);
        let field = cells!([loose = loose.stretched(glazing.sizes.plan, Curve::Cubic), exact, care = scene.whole.care] => loose + 0.85 * care * exact);
        let (slope, softness) = (field.slope(), glazing.enlarge(&half_softness));
        let wet =
            cells!([field, softness, slope] => ramp(-1.0, 1.0, field / (softness + 0.5 * slope)));
        let load = marks.map(|marks| marks.load);
        Shape { half_wet: glazing.halve(&wet), field, slope, softness, wet, half_softness, load }
    }

    fn softness(&self, call: &Grid, steepness: &Grid) -> Grid {
        let (scene, guides, crispness) =
            (self.scene, self.scene.guides, self.scene.effects.crispness);

        let is_first = f32::from(self.glaze.role == Role::FirstWash);
        cells!([wetness = self.own(&scene.chance.wetness), steepness, around = call.haze(7.0), plain = guides.plain, sharp = guides.sharp, subject = guides.subject, care = scene.care, skin = scene.by_skin, features = guides.features] => {
            let damp = wetness + plain * mix(0.5, 0.8, is_first) + 1.15 * (1.0 - sharp) * (1.0 - is_first * plain) - 0.5 * subject;
            let lost = ramp(0.32, 1.32, damp + 3.0 * (0.7 - crispness)) * (1.0 - care);
            // A cheek turns softly, as does a light within a shadow. A cast shadow does only where wet.
            let enclosed = ramp(-0.1, 0.2, around) * (1.0 - features);
            let melted = 1.3 * skin * (1.0 - features) * ramp(-0.6, 0.6, wetness);
            let turning = melted + 0.55 * skin * (1.0 - 0.7 * features) * ramp(0.0, -0.15, steepness - 0.03 - 0.08 * wetness - 0.2 * is_first - 0.2 * enclosed);
            0.012 + 0.45 * max(max(lost, turning), 1.0 - 3.0 * crispness) + 0.01 * features
        })
    }

    /// What the hand adds to the call. A wash keeps to a true edge, and elsewhere takes the outline
    /// of its marks. Small shapes are left out here and there, so that nothing is traced all round.
    fn shift(&self, call: &Grid, steepness: &Grid, marks: Option<&Marks>) -> Grid {
        let (scene, guides, chance) = (self.scene, self.scene.guides, &self.scene.chance);
        let Effects { wobble, strokes, .. } = *scene.effects;
        let (care, skin) = (&scene.care, &guides.skin);
        let stray = 0.4 * wobble * self.glaze.wobble * scene.glazing.fineness;
        let nudge = cells!([tremor = self.own(&chance.tremor), frill = chance.frill, steepness, care, skin] => {
            stray * tremor * steepness * (1.0 - 0.75 * max(care, 0.5 * skin)) + 0.012 * wobble * frill * (1.0 - skin)
        });
        let Some(marks) = marks else {
            return cells!([nudge, mottle = self.own(&chance.mottle), skin] => nudge - 0.4 * (1.0 - skin) * max(mottle, 0.0));
        };

        cells!([nudge, call, cover = marks.cover, called = marks.call, load = marks.load, care, skin, plain = guides.plain] => {
            let free = min(strokes, 1.0) * (1.0 - care) * (1.0 - 0.3 * skin);
            let pull = min(max(0.8 * (called - cover * call) / (cover + 0.6), -0.3), 0.3);
            nudge + free * (pull + 0.14 * (1.0 - 0.6 * plain) * load)
        })
    }

    /// The edge catches on the paper's tooth, and breaks up where the brush runs dry.
    pub fn edge(&self, shape: &Shape) -> Grid {
        let (scene, guides) = (self.scene, self.scene.guides);
        let Effects { crispness, strokes, .. } = *scene.effects;
        let pixel = 0.6 / scene.glazing.zoom();
        let cut = move |[field, slope, softness, grain, gaps]: [f32; 5], dry: f32| {
            let ragged = grain * (crispness * (0.22 * slope + 0.003) + 0.07 * dry);
            min((field + ragged) / (softness + pixel * slope + 0.03 * dry), gaps)
        };
        let Shape { field, slope, softness, .. } = shape;
        let (grain, gaps) = (&scene.chance.grain, &scene.whole.gaps);
        if !self.is_wash() {
            return cells!([field, slope, softness, grain, gaps] => cut([field, slope, softness, grain, gaps], 0.0));
        }
        let dry = cells!([wetness = self.own(&scene.chance.wetness), rough = guides.rough, plain = guides.plain, sharp = guides.sharp, care = scene.care, skin = guides.skin, subject = guides.subject] => {
            let scumbled = ramp(-0.3, -1.2, wetness - 0.9 * rough + 1.15 + plain) * (1.0 - 0.7 * subject) * sharp;
            min(strokes, 1.5) * scumbled * (1.0 - care) * (1.0 - skin)
        });
        cells!([field, slope, softness, grain, gaps, dry = scene.glazing.enlarged(&dry)] => cut([field, slope, softness, grain, gaps], dry))
    }
}
