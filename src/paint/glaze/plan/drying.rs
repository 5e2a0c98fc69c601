//! The paint in one glaze's shape: its colour, and how that dries.

use super::Role;
use super::shape::{Pass, Shape};
use crate::grid::{Grid, cells, max, min, mix, ramp, squash};
use crate::paint::glaze::strength_of;
use crate::paint::style::Effects;

/// A density, and last its strength.
pub(super) type Colour = [Grid; 4];

#[inline(always)]
pub(super) fn with_strength([r, g, b]: [f32; 3]) -> [f32; 4] {
    [r, g, b, strength_of([r, g, b])]
}

/// A wash dries from its shallows inward, and leaves a line where it paused, at a `depth` of 0.
#[inline(always)]
fn tide_line(depth: f32) -> f32 {
    ramp(-0.03, 0.03, depth) * (0.5 + 0.5 * ramp(0.3, 0.0, depth)) - 0.55 * ramp(-0.9, 0.9, depth)
}

impl Pass<'_> {
    /// The most strength that the glaze can lay. Skin's first wash has all its lit colour.
    fn most(&self) -> impl Fn(f32) -> f32 + Copy + use<> {
        let most = self.glaze.most;
        let on_skin = if self.glaze.role == Role::FirstWash { 0.8 } else { most };
        move |skin| mix(most, on_skin, skin)
    }

    /// The colour in the wet shape. A wash takes that of its lighter parts, as darker can follow.
    pub fn colour(&self, [r, g, b, strength]: &Colour, wet: &Grid) -> Colour {
        let (scene, glaze, most) = (self.scene, self.glaze, self.most());
        let (skin, lean) = (&scene.guides.skin, if self.is_wash() { 0.9 } else { 0.0 });
        let share = move |strength: f32, skin: f32| min(1.0, most(skin) / max(strength, 1e-4));
        let weighed = cells!([r, g, b, strength, skin, wet, found = scene.found] => {
            let share = share(strength, skin);
            let weight = (wet + 0.003) * (1.02 - found) / (1.0 + lean * share * max(strength, 0.0)).powi(3);
            let own = |missing: f32| max(missing, 1e-4) * share * weight;
            [own(r), own(g), own(b), weight]
        });
        let [red, green, blue, weight] = match glaze.role {
            Role::Accents => weighed.map(|grid| grid.blur(glaze.reach)),
            _ => scene.walls.flood(weighed.each_ref(), 0.5 * glaze.reach * scene.glazing.fineness),
        };
        let (thin, graded) = (glaze.share, max(1.0 - scene.effects.glazes / 0.6, 0.0));
        cells!([red, green, blue, weight, r, g, b, strength, skin, care = scene.guides.care, plain = scene.guides.plain] => {
            // What is held back is for the strokes, which plain ground does not get.
            let thin = mix(mix(thin, 1.0, plain), 1.0, skin * (1.0 - care));
            let graded = max(0.05 * (skin - care).abs(), graded);
            let (flood, own) = (thin * (1.0 - graded) / weight, thin * graded * share(strength, skin));
            let laid = |flooded: f32, missing: f32| flood * flooded + own * max(missing, 0.0);
            with_strength([laid(red, r), laid(green, g), laid(blue, b)])
        })
    }

    /// What the strength is multiplied by, as the water moves the pigment. At half the plan's size.
    pub fn evenness(&self, shape: &Shape, strength: &Grid) -> Grid {
        let (scene, guides, own) = (self.scene, self.scene.guides, self.own());
        let Effects { drift, edges, strokes, .. } = *scene.effects;
        let (skin, features, softness) = (&guides.skin, &guides.features, &shape.softness);
        let ([a, b], [c, d]) = (&scene.chance.mottle, &scene.per_form);
        let evenness = cells!([lie = scene.chance.drift, frill = scene.chance.frill, a, b, c, d, plain = guides.plain, inside = shape.half_wet.blur(1.4), features, skin, softness, strength] => {
            let (mottle, form) = (own(a, b), own(c, d));
            let depth = lie + 0.06 * frill + 0.3 * mottle + 0.5 * form;
            let tides = 0.15 * (tide_line(depth - 0.6) + tide_line(depth + 0.6));
            let uneven = drift * (tides + 0.4 * lie + 0.32 * mottle * (1.0 - 0.6 * plain) + 0.352 * form * (1.0 - plain)) * (1.0 - 0.3 * features) * (1.0 - 0.65 * skin);
            let pooling = 1.1 * edges * max(0.9 - inside, 0.0) * (1.0 - 0.61 * max(features, skin)) * ramp(0.2, 0.05, softness);
            0.97 + uneven / (1.0 + 0.35 * strength) + pooling / (1.0 + strength)
        });
        let Some(load) = &shape.load else { return evenness };
        cells!([evenness, load, found = scene.found, care = scene.guides.care, plain = guides.plain, skin, softness, strength] => {
            let brushed = 0.22 * load * strokes * (1.0 + 0.35 * plain / (1.0 + strength)) * (1.0 - 0.8 * care) * (1.0 - 0.45 * skin) * max(ramp(0.4, 0.05, softness), 0.6);
            let evenness = evenness + brushed / (1.0 + 0.25 * strength);
            // However the chances add up, they must not wash a colour away.
            let evenness = max(evenness, 1.0 + 0.43 * squash(min(evenness - 1.0, 0.0) / 0.43));
            evenness * (1.0 + 0.16 * edges * found * (1.0 - 0.8 * skin))
        })
    }

    /// At the plan's size: the strength as it dries, with a rim at a crisp edge and a wash's blooms,
    /// and what is `missing` after that. The other grids have half the size.
    pub fn dry(
        &self,
        shape: &Shape,
        missing: &Grid,
        [strength, half_missing, evenness]: [&Grid; 3],
    ) -> [Grid; 2] {
        let (scene, most, Shape { field, wet, rim, .. }) = (self.scene, self.most(), shape);
        let [strength, evenness] = [strength, evenness].map(|half| scene.glazing.enlarged(half));
        let (skin, rimming) =
            (&scene.whole.skin, scene.effects.edges * if self.is_wash() { 0.67 } else { 0.38 });
        let dried = move |[laid, evenness, blooms, rim, skin]: [f32; 5]| {
            let water = blooms * (1.0 + 0.74 * laid) + rimming * rim * (1.0 - 0.15 * skin);
            laid * max(evenness + water / (1.0 + laid), 0.0)
        };
        if !self.is_wash() {
            return cells!([strength, evenness, missing, skin, rim, wet] => {
                // Except on skin, an accent is put down a little bolder than it is.
                let laid = mix(strength, min(max(missing, 0.2), most(skin)), 0.24) * (1.2 - 0.25 * skin);
                [dried([laid, evenness, 0.0, rim, skin]), missing - laid * wet]
            });
        }
        let soft =
            cells!([half_missing, skin = scene.guides.skin] => min(half_missing, most(skin)));
        cells!([strength, evenness, soft = scene.glazing.enlarged(&soft), missing, skin, care = scene.whole.care, found = scene.whole.found, blooms = scene.whole.blooms, field, rim, wet] => {
            // The edges of forms are as sharp as they are at this size.
            let strength = strength + 0.7 * found * ramp(0.0, 0.5, field) * (min(missing, most(skin)) - soft);
            // Nothing later can bring back a small light, such as the white of an eye.
            let excess = strength - missing;
            let laid = max(strength - 0.64 * ramp(0.5, 1.0, care) * excess * ramp(0.02, 0.14, excess), 0.0);
            [dried([laid, evenness, blooms, rim, skin]), missing - laid * wet]
        })
    }
}
