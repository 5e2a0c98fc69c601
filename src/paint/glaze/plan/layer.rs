//! Laying one glaze in its shape: its colour, and how that dries.

use super::scene::Scene;
use super::shape::{Need, Pass, Shape};
use super::{Glaze, Role};
use crate::grid::{Grid, cells, max, min, mix, ramp, squash};
use crate::paint::glaze::strength;
use crate::paint::style::Effects;

/// A glaze, ready for the press.
pub(in crate::paint::glaze) struct Layer {
    /// The paint begins at -1, and covers from 1 on.
    pub edge: Grid,
    pub strength: Grid,
}

/// The painting so far. All but `whole_missing` is at half the plan's size.
pub(super) struct Progress<'a> {
    scene: &'a Scene<'a>,
    pub missing: [Grid; 3],
    whole_missing: Grid,
    /// The strength that the two washes aim for.
    washes: Grid,
    /// The colours of the first wash, and of all that lies over it, in no set strength.
    colours: Vec<[Grid; 3]>,
    /// The strength of the first wash, and of all the glazes, as they dried.
    pub under: Grid,
    pub dried: Grid,
}

impl<'a> Progress<'a> {
    pub fn new(scene: &'a Scene<'a>) -> Self {
        let bare = || Grid::filled(scene.care.level, scene.care.size, 0.0);
        Self {
            scene,
            missing: scene.target.washes.clone(),
            whole_missing: scene.whole.target.washes.clone(),
            washes: strength(&scene.target.washes),
            colours: Vec::new(),
            under: bare(),
            dried: bare(),
        }
    }

    pub fn lay(&mut self, index: usize, glaze: &Glaze) -> Layer {
        let (scene, pass) = (self.scene, Pass { scene: self.scene, index, glaze });
        if glaze.role == Role::Detail {
            self.aim_at_all();
        }
        let (target, wanted, whole_target) = match pass.is_wash() {
            true => (&scene.target.washes, &self.washes, &scene.whole.target.washes),
            false => (&scene.target.all, &scene.wanted, &scene.whole.target.all),
        };
        let missing = strength(&self.missing);
        let whole = Need { target: whole_target, missing: &self.whole_missing };
        let shape = pass.shape(whole, Need { target: wanted, missing: &missing });
        let colour = pass.colour(&self.missing, &missing, &shape.half_wet);
        let half_strength = strength(&colour);
        let laid = pass.sharpened(&half_strength, &missing, &self.whole_missing, &shape);
        let evenness = pass.evenness(&shape, &half_strength);

        let wet = &shape.half_wet;
        self.dried = cells!([dried = self.dried, half_strength, wet, evenness] => dried + half_strength * wet * evenness);
        if glaze.role == Role::FirstWash {
            self.under = self.dried.clone();
        }
        self.missing = [0, 1, 2].map(|c| cells!([missing = self.missing[c], colour = colour[c], wet] => missing - colour * wet));
        if glaze.role != Role::Accents {
            self.whole_missing = cells!([missing = self.whole_missing, laid, wet = shape.wet] => missing - laid * wet);
        }
        // What is left over on skin can be a lurid red, so there it leans to the colour of the whole.
        let colour = [0, 1, 2].map(|c| cells!([colour = colour[c], whole = target[c], skin = scene.guides.skin, care = scene.care, wet] => {
            (colour + 0.05 * skin * (1.0 - care) * whole) * (wet + 0.004)
        }));
        match self.colours.get_mut(1) {
            Some(over) => {
                *over =
                    [0, 1, 2].map(|c| cells!([over = over[c], colour = colour[c]] => over + colour))
            }
            None => self.colours.push(colour),
        }
        Layer { edge: pass.edge(&shape), strength: pass.dry(&laid, &evenness, &shape) }
    }

    fn aim_at_all(&mut self) {
        let more = |missing: &Grid, washes: &Grid, all: &Grid| cells!([missing, washes, all] => missing + all - washes);
        let (half, whole) = (&self.scene.target, &self.scene.whole.target);
        self.missing = [0, 1, 2].map(|c| more(&self.missing[c], &half.washes[c], &half.all[c]));
        self.whole_missing = more(&self.whole_missing, &whole.washes, &whole.all);
    }

    /// See [`Plan::hues`](super::Plan::hues). Each mixture parts into its warm and cool pigments.
    pub fn hues(&self) -> [[Grid; 3]; 2] {
        let (scene, guides, correction) = (self.scene, self.scene.guides, self.correction());
        let area = (guides.skin.mean() > 0.0).then(|| guides.skin.haze(12.0));
        // What is drawn exactly has its own colour dropped in, whatever the wash around it.
        let exact = cells!([care = scene.care, subject = guides.subject] => 0.9 * ramp(0.6, 1.0, care) * (1.0 - subject));
        [0, 1].map(|index| {
            let (colour, parting) = (&self.colours[index], scene.effects.drift * [0.52, 0.86][index]);
            let coolness = cells!([wide = scene.chance.wide[1 - index], mottle = scene.chance.mottle[index], form = scene.per_form[index], plain = guides.plain, skin = guides.skin, dried = self.dried, exact, hair = guides.hair] => {
                let elsewhere = (1.05 * wide + 0.73 * mottle * (1.0 - 0.5 * plain) + 0.8 * form * (1.0 - plain)) * mix(1.0 + 0.4 * hair, 0.5, exact);
                parting * mix(elsewhere, mottle + 0.07 * form, skin) / (1.0 + 0.114 * dried * dried)
            });
            // Skin must keep its hue on the whole, so it is cooler here only by being warmer there.
            let coolness = area.iter().fold(coolness, |coolness, area| {
                let on_skin = cells!([coolness, skin = guides.skin] => coolness * skin).haze(12.0);
                cells!([coolness, on_skin, area, skin = guides.skin] => coolness - skin * on_skin / (area + 0.01))
            });
            let dropped = cells!([wetness = scene.chance.wetness[index], skin = guides.skin, dried = self.dried] => 0.6 * (wetness - 0.3) * (1.0 - 0.7 * skin) / (1.0 + 0.3 * dried));
            let total = strength(colour);
            [0, 1, 2].map(|c| {
                let parting = scene.glazing.pigments.parting[c];
                // A little of a third pigment is dropped in, here and there.
                let third = [0.125, -0.15, 0.15][c] * scene.glazing.pigments.parting[0].abs();
                cells!([colour = colour[c], total, own = scene.target.all[c], wanted = scene.wanted, exact, correction, coolness, dropped] => {
                    let hue = mix(colour / (total + 1e-9), max(own, 0.0) / (wanted + 1e-3), exact * ramp(0.0, 0.1, wanted));
                    hue * correction * max(1.0 + parting * coolness + third * dropped, 0.0)
                })
            })
        })
    }

    /// What gives skin its intended lightness, whatever chance has done. Strokes add the rest.
    fn correction(&self) -> Grid {
        let skin = &self.scene.guides.skin;
        if skin.mean() == 0.0 {
            return Grid::filled(skin.level, skin.size, 1.0);
        }
        let [wanted, got] = [&self.scene.wanted, &self.dried].map(|strength| {
            cells!([strength, skin] => min(strength, 2.6) * skin * skin + 1e-3).haze(12.0)
        });
        cells!([wanted, got, skin] => mix(1.0, min(max(0.95 * wanted / got, 0.7), 1.4), skin))
    }
}

/// A wash dries from its shallows inward, and leaves a line where it paused, at a `depth` of 0.
#[inline(always)]
fn tide_line(depth: f32) -> f32 {
    ramp(-0.03, 0.03, depth) * (0.5 + 0.5 * ramp(0.3, 0.0, depth)) - 0.55 * ramp(-0.9, 0.9, depth)
}

impl Pass<'_> {
    /// The most strength that the glaze can lay. Skin's first wash has all its lit colour.
    fn most(&self) -> impl Fn(f32) -> f32 + Copy {
        let most = self.glaze.most;
        let on_skin = if self.glaze.role == Role::FirstWash { 0.8 } else { most };
        move |skin| mix(most, on_skin, skin)
    }

    /// The colour in the wet shape. A wash takes that of its lighter parts, as darker can follow.
    fn colour(&self, missing: &[Grid; 3], strength: &Grid, wet: &Grid) -> [Grid; 3] {
        let (scene, glaze, most) = (self.scene, self.glaze, self.most());
        let (skin, lean) = (&scene.guides.skin, if self.is_wash() { 0.9 } else { 0.0 });
        let share = cells!([strength, skin] => min(1.0, most(skin) / max(strength, 1e-4)));
        let weight = cells!([strength, share, wet, found = scene.found] => {
            (wet + 0.003) * (1.02 - found) / (1.0 + lean * share * max(strength, 0.0)).powi(3)
        });
        let [r, g, b] = missing
            .each_ref()
            .map(|missing| cells!([missing, share, weight] => max(missing, 1e-4) * share * weight));
        let [r, g, b, weight] = match glaze.role {
            Role::Accents => [&r, &g, &b, &weight].map(|grid| grid.blur(1.3)),
            _ => {
                scene.walls.flood([&r, &g, &b, &weight], 0.5 * glaze.reach * scene.glazing.fineness)
            }
        };
        let (flooded, thin) = ([r, g, b], glaze.share);
        let (on_skin, turning) = if glaze.role == Role::Detail { (0.89, 0.15) } else { (1.0, 0.0) };
        let graded = max(1.0 - scene.effects.glazes / 0.6, 0.0);
        [0, 1, 2].map(|c| {
            cells!([flooded = flooded[c], missing = missing[c], share, weight, skin, care = scene.care, plain = scene.guides.plain] => {
                // What is held back is for the strokes, which plain ground does not get.
                let thin = mix(mix(thin, 1.0, plain), on_skin, skin * (1.0 - care));
                thin * mix(flooded / weight, max(missing, 0.0) * share, max(0.05 * (skin - care).abs() + turning * skin, graded))
            })
        })
    }

    /// The glaze's strength at the plan's size, with the edges of forms as sharp as they are there.
    fn sharpened(
        &self,
        strength: &Grid,
        missing: &Grid,
        whole_missing: &Grid,
        shape: &Shape,
    ) -> Grid {
        let (scene, most) = (self.scene, self.most());
        match self.glaze.role {
            Role::Detail => {
                return cells!([strength = scene.glazing.enlarged(strength), whole_missing, care = scene.whole.care] => {
                    mix(strength, min(max(whole_missing, 0.1), most(0.0)), 0.08 * care)
                });
            }
            // Except on skin, an accent is put down a little bolder than it is.
            Role::Accents => {
                return cells!([strength = scene.glazing.enlarged(strength), whole_missing, skin = scene.whole.skin] => {
                    mix(strength, min(max(whole_missing, 0.2), most(skin)), 0.24) * (1.2 - 0.25 * skin)
                });
            }
            Role::FirstWash | Role::Shadow => {}
        }
        let soft = cells!([missing, skin = scene.guides.skin] => min(missing, most(skin)));
        cells!([strength = scene.glazing.enlarged(strength), soft = scene.glazing.enlarged(&soft), whole_missing, skin = scene.whole.skin, care = scene.whole.care, found = scene.whole.found, field = shape.field] => {
            let strength = strength + 0.7 * found * ramp(0.0, 0.5, field) * (min(whole_missing, most(skin)) - soft);
            // Nothing later can bring back a small light, such as the white of an eye.
            let excess = strength - whole_missing;
            max(strength - 0.64 * ramp(0.5, 1.0, care) * excess * ramp(0.02, 0.14, excess), 0.0)
        })
    }

    /// What the strength is multiplied by, as the water moves the pigment. At half the plan's size.
    fn evenness(&self, shape: &Shape, strength: &Grid) -> Grid {
        let (scene, guides) = (self.scene, self.scene.guides);
        let Effects { drift, edges, strokes, .. } = *scene.effects;
        let (skin, features, softness) = (&guides.skin, &guides.features, &shape.half_softness);

        let evenness = cells!([lie = scene.chance.drift, frill = scene.chance.frill, mottle = self.own(&scene.chance.mottle), form = self.own(&scene.per_form), plain = guides.plain, inside = shape.half_wet.blur(1.4), features, skin, softness, strength] => {
            let depth = lie + 0.06 * frill + 0.3 * mottle;
            let tides = 0.15 * (tide_line(depth - 0.6) + tide_line(depth + 0.6));
            let uneven = drift * (tides + 0.4 * lie + 0.32 * mottle * (1.0 - 0.6 * plain) + 0.352 * form * (1.0 - plain)) * (1.0 - 0.3 * features) * (1.0 - 0.65 * skin);
            let pooling = 1.1 * edges * max(0.9 - inside, 0.0) * (1.0 - 0.61 * max(features, skin)) * ramp(0.2, 0.05, softness);
            0.97 + uneven / (1.0 + 0.35 * strength) + pooling / (1.0 + strength)
        });
        let Some(load) = &shape.load else { return evenness };
        cells!([evenness, load, found = scene.found, care = scene.care, plain = guides.plain, skin, softness, strength] => {
            let brushed = 0.22 * load * strokes * (1.0 + 0.35 * plain / (1.0 + strength)) * (1.0 - 0.8 * care) * (1.0 - 0.45 * skin) * max(ramp(0.4, 0.05, softness), 0.6);
            let evenness = evenness + brushed / (1.0 + 0.25 * strength);
            // However the chances add up, they must not wash a colour away.
            let evenness = max(evenness, 1.0 + 0.46 * squash(min(evenness - 1.0, 0.0) / 0.46));
            evenness * (1.0 + 0.16 * edges * found * (1.0 - 0.8 * skin))
        })
    }

    /// The strength as it dries, with a rim at a crisp edge, and a wash's blooms.
    fn dry(&self, strength: &Grid, evenness: &Grid, shape: &Shape) -> Grid {
        let (scene, is_wash) = (self.scene, f32::from(self.is_wash()));
        let rimming = scene.effects.edges * mix(0.38, 0.67, is_wash);
        cells!([strength, evenness = scene.glazing.enlarged(evenness), field = shape.field, slope = shape.slope, softness = shape.softness, skin = scene.whole.skin, blooms = scene.whole.blooms] => {
            let depth = max(field, 0.0) / (0.95 * slope + 1e-3);
            let rim = ramp(0.1, 0.02, softness) * ramp(0.01, 0.04, slope) / (1.0 + depth * (1.0 + depth * depth));
            let water = is_wash * blooms * (1.0 + 0.74 * strength) + rimming * rim * (1.0 - 0.15 * skin);
            strength * max(evenness + water / (1.0 + strength), 0.0)
        })
    }
}
