//! Where one glaze lies, and how wet, crisp or dry its edge is.

use super::marks::Marks;
use super::scene::Scene;
use super::{Glaze, Role};
use crate::grid::{Curve, Grid, cells, max, min, mix, ramp, slope_of, squash};
use crate::paint::style::Effects;

/// One glaze's turn.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub scene: &'a Scene<'a>,
    pub index: usize,
    pub glaze: &'a Glaze,
}

pub(super) struct Shape {
    /// See [`Layer::edge`](super::Layer::edge).
    pub edge: Grid,
    /// Above 0 inside.
    pub field: Grid,
    /// From 0 to 1: where it is wet, and where it dries in a rim.
    pub wet: Grid,
    pub rim: Grid,
    // At half the plan's size:
    /// The change of the call over which the edge is lost in water.
    pub softness: Grid,
    pub half_wet: Grid,
    /// How full the brushes were that laid a wash, around 0.
    pub load: Option<Grid>,
}

impl Pass<'_> {
    pub fn is_wash(&self) -> bool {
        self.glaze.role != Role::Accents
    }

    /// This glaze's own blend of a pair of noises.
    pub fn own(&self) -> impl Fn(f32, f32) -> f32 + Copy + use<> {
        let (sin, cos) = (2.1 * self.index as f32 + 0.8).sin_cos();
        move |a, b| cos * a + sin * b
    }

    /// From -1 to 1, and above 0 where enough of a target's strength is missing.
    fn call(&self) -> impl Fn([f32; 4]) -> f32 + Copy + use<> {
        let Glaze { role, least, careless, on_skin, on_features, .. } = *self.glaze;
        let Effects { highlights, glazes, .. } = *self.scene.effects;
        let least = 0.01 + least * if role == Role::FirstWash { highlights } else { glazes / 0.6 };
        #[inline(always)]
        move |[target, missing, care, skin]| {
            let least =
                least * mix(mix(careless, on_skin, skin), 0.7 * mix(1.0, on_features, skin), care);
            // The darker it is already, the more it takes to show.
            squash(
                0.65 * (missing
                    / (least * (1.0 + (0.47 - 0.34 * care) * max(target - missing, 0.0)))
                    - 1.0),
            )
        }
    }

    /// The strength that is aimed for and that which is missing, at both sizes.
    pub fn shape(&self, [target, missing]: [&Grid; 2], half: [&Grid; 2]) -> Shape {
        let (scene, guides, call_of) = (self.scene, self.scene.guides, self.call());
        let call = cells!([target = half[0], missing = half[1], care = guides.care, skin = guides.skin] => call_of([target, missing, care, skin]));
        let steepness = call.slope().blur(1.2);
        let softness = self.softness(&call, &steepness);
        let marks = self.is_wash().then(|| Marks::lay(scene, self.index, self.glaze.brush, &call));
        // Away from what matters, the shape comes from the half-size call, which lets small things go.
        // On skin it lets more go, so that a shadow is one shape and not a rash of islands.
        let loose = cells!([call, near = call.blur(1.3), far = call.haze(3.5), softness, skin = guides.skin, care = guides.care, shift = self.shift(&call, &steepness, marks.as_ref())] => {
            let blurred = mix(near, far, 0.85 * skin);
            (1.0 - 0.85 * care) * mix(call, blurred, max(0.7 * ramp(0.0, 0.3, softness + 0.05), 0.8 * skin * (1.0 - 0.82 * care))) + shift
        });
        let field = cells!([loose = loose.stretched(target.size, Curve::Cubic), target, missing, care = scene.whole.care, skin = scene.whole.skin] => {
            loose + 0.85 * care * call_of([target, missing, care, skin])
        });
        let [edge, wet, rim] = self.cut(&field, &softness);
        let load = marks.map(|marks| marks.load);
        Shape { half_wet: scene.glazing.halve(&wet), field, edge, wet, rim, softness, load }
    }

    fn softness(&self, call: &Grid, steepness: &Grid) -> Grid {
        let (scene, guides, crispness) =
            (self.scene, self.scene.guides, self.scene.effects.crispness);
        let (is_first, own) = (f32::from(self.glaze.role == Role::FirstWash), self.own());
        let [a, b] = &scene.chance.wetness;
        cells!([a, b, steepness, around = call.haze(7.0), plain = guides.plain, sharp = guides.sharp, subject = guides.subject, care = scene.guides.care, skin = scene.by_skin, features = guides.features] => {
            let wetness = own(a, b);
            let damp = wetness + plain * mix(0.5, 0.8, is_first) + 1.15 * (1.0 - sharp) * (1.0 - is_first * plain) - 0.5 * subject;
            let lost = ramp(0.32, 1.32, damp + 3.0 * (0.7 - crispness)) * (1.0 - care);
            // A cheek turns softly, as does a light within a shadow. A cast shadow does only where wet.
            let enclosed = ramp(-0.1, 0.2, around) * (1.0 - features);
            let turning = 0.55 * skin * (1.0 - 0.7 * features) * ramp(0.0, -0.15, steepness - 0.03 - 0.08 * wetness - 0.2 * is_first - 0.2 * enclosed);
            0.012 + 0.45 * max(max(lost, turning), 1.0 - 3.0 * crispness) + 0.01 * features
        })
    }

    /// What the hand adds to the call. A wash keeps to a true edge, and elsewhere takes the outline
    /// of its marks. Small shapes are left out here and there, so that nothing is traced all round.
    fn shift(&self, call: &Grid, steepness: &Grid, marks: Option<&Marks>) -> Grid {
        let (scene, guides, chance) = (self.scene, self.scene.guides, &self.scene.chance);
        let Effects { wobble, strokes, .. } = *scene.effects;
        let (care, skin) = (&scene.guides.care, &guides.skin);
        let stray = 0.4 * wobble * self.glaze.wobble * scene.glazing.fineness;
        let (own, [a, b], frill) = (self.own(), &chance.tremor, &chance.frill);
        let nudge = move |[tremor, frill, steepness, care, skin]: [f32; 5]| {
            stray * tremor * steepness * (1.0 - 0.75 * max(care, 0.5 * skin))
                + 0.012 * wobble * frill * (1.0 - skin)
        };
        let Some(marks) = marks else {
            return cells!([a, b, frill, steepness, care, skin, c = chance.mottle[0], d = chance.mottle[1]] => {
                nudge([own(a, b), frill, steepness, care, skin]) - 0.4 * (1.0 - skin) * max(own(c, d), 0.0)
            });
        };
        cells!([a, b, frill, steepness, call, cover = marks.cover, called = marks.call, load = marks.load, care, skin, plain = guides.plain] => {
            let free = min(strokes, 1.0) * (1.0 - care) * (1.0 - 0.3 * skin);
            let pull = min(max(0.8 * (called - cover * call) / (cover + 0.6), -0.3), 0.3);
            nudge([own(a, b), frill, steepness, care, skin]) + free * (pull + 0.14 * (1.0 - 0.6 * plain) * load)
        })
    }

    /// Gives a cell's edge, how wet it is, and its rim. The edge catches on the paper's tooth, and
    /// breaks up where the brush runs dry.
    fn edge(&self) -> impl Fn([f32; 6]) -> [f32; 3] + Copy + use<> {
        let (crispness, pixel) = (self.scene.effects.crispness, 0.6 / self.scene.glazing.zoom());
        #[inline(always)]
        move |[field, slope, softness, grain, gaps, dry]: [f32; 6]| {
            let ragged = grain * (crispness * (0.22 * slope + 0.003) + 0.07 * dry);
            let depth = max(field, 0.0) / (0.95 * slope + 1e-3);
            [
                min((field + ragged) / (softness + pixel * slope + 0.03 * dry), gaps),
                ramp(-1.0, 1.0, field / (softness + 0.5 * slope)),
                ramp(0.1, 0.02, softness) * ramp(0.01, 0.04, slope)
                    / (1.0 + depth * (1.0 + depth * depth)),
            ]
        }
    }

    /// [`edge`](Self::edge) at every cell of the plan.
    fn cut(&self, field: &Grid, softness: &Grid) -> [Grid; 3] {
        let (scene, guides, own) = (self.scene, self.scene.guides, self.own());
        let strokes = scene.effects.strokes;
        let cut = self.edge();
        let ([_, n, _, w, _, e, _, s, _], softness) =
            (field.neighbours(), scene.glazing.enlarged(softness));
        let (grain, gaps) = (&scene.chance.grain, &scene.whole.gaps);
        if !self.is_wash() {
            return cells!([field, w, e, n, s, softness, grain, gaps] => cut([field, slope_of([w, e, n, s]), softness, grain, gaps, 0.0]));
        }
        let dry = cells!([a = scene.chance.wetness[0], b = scene.chance.wetness[1], rough = guides.rough, plain = guides.plain, sharp = guides.sharp, care = guides.care, skin = guides.skin, subject = guides.subject] => {
            let scumbled = ramp(-0.3, -1.2, own(a, b) - 0.9 * rough + 1.15 + plain) * (1.0 - 0.7 * subject) * sharp;
            min(strokes, 1.5) * scumbled * (1.0 - care) * (1.0 - skin)
        });
        cells!([field, w, e, n, s, softness, grain, gaps, dry = scene.glazing.enlarged(&dry)] => cut([field, slope_of([w, e, n, s]), softness, grain, gaps, dry]))
    }
}
