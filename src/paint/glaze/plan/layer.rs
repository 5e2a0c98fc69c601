//! Laying the glazes in turn, and keeping count of what is down.

use super::drying::{Colour, with_strength};
use super::scene::Scene;
use super::shape::Pass;
use super::{Glaze, Role};
use crate::grid::{Grid, cells, max, mix, ramp};
use crate::paint::glaze::strength_of;

/// A glaze, ready for the press.
pub(in crate::paint::glaze) struct Layer {
    /// The paint begins at -1, and covers from 1 on.
    pub edge: Grid,
    pub strength: Grid,
}

/// The painting so far. All but `whole_missing` is at half the plan's size.
pub(super) struct Progress<'a> {
    scene: &'a Scene<'a>,
    pub missing: Colour,
    /// Absent until some paint is down.
    whole_missing: Option<Grid>,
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
        let [r, g, b] = &scene.target.washes;
        let missing = cells!([r, g, b] => with_strength([r, g, b]));
        let [under, dried] = [(); 2].map(|()| Grid::filled(r.level, r.size, 0.0));
        let washes = missing[3].clone();
        Self { scene, missing, whole_missing: None, washes, colours: Vec::new(), under, dried }
    }

    pub fn lay(&mut self, index: usize, glaze: &Glaze) -> Layer {
        let (scene, pass) = (self.scene, Pass { scene: self.scene, index, glaze });
        if glaze.role == Role::Accents {
            self.aim_at_all();
        }
        let (target, wanted, whole_target) = match pass.is_wash() {
            true => (&scene.target.washes, &self.washes, &scene.whole.target.washes),
            false => (&scene.target.all, &scene.wanted, &scene.whole.target.all),
        };
        let whole_missing = self.whole_missing.as_ref().unwrap_or(whole_target);
        let shape = pass.shape([whole_target, whole_missing], [wanted, &self.missing[3]]);
        let ([r, g, b, laid], wet) = (pass.colour(&self.missing, &shape.half_wet), &shape.half_wet);
        let evenness = pass.evenness(&shape, &laid);
        let [strength, left] =
            pass.dry(&shape, whole_missing, [&laid, &self.missing[3], &evenness]);
        self.whole_missing = Some(left);

        self.dried =
            cells!([dried = self.dried, laid, wet, evenness] => dried + laid * wet * evenness);
        if glaze.role == Role::FirstWash {
            self.under = self.dried.clone();
        }
        let [red, green, blue, _] = &self.missing;
        self.missing = cells!([red, green, blue, r, g, b, wet] => with_strength([red - r * wet, green - g * wet, blue - b * wet]));
        self.add_colour([&r, &g, &b], target, wet);
        Layer { edge: shape.edge, strength }
    }

    fn add_colour(&mut self, [r, g, b]: [&Grid; 3], [red, green, blue]: &[Grid; 3], wet: &Grid) {
        let (skin, care) = (&self.scene.guides.skin, &self.scene.guides.care);
        // What is left over on skin can be a lurid red, so there it leans to the colour of the whole.
        let leaning = |[own, whole, skin, care, wet]: [f32; 5]| {
            (own + 0.05 * skin * (1.0 - care) * whole) * (wet + 0.004)
        };
        let colour = cells!([r, g, b, red, green, blue, skin, care, wet] => {
            [leaning([r, red, skin, care, wet]), leaning([g, green, skin, care, wet]), leaning([b, blue, skin, care, wet])]
        });
        match self.colours.get_mut(1) {
            Some(over) => {
                *over =
                    [0, 1, 2].map(|c| cells!([over = over[c], colour = colour[c]] => over + colour))
            }
            None => self.colours.push(colour),
        }
    }

    fn aim_at_all(&mut self) {
        let (half, whole, [r, g, b, _]) =
            (&self.scene.target, &self.scene.whole.target, &self.missing);
        let ([r0, g0, b0], [r1, g1, b1]) = (&half.washes, &half.all);
        self.missing = cells!([r, g, b, r0, g0, b0, r1, g1, b1] => with_strength([r + r1 - r0, g + g1 - g0, b + b1 - b0]));
        self.whole_missing = self.whole_missing.take().map(|missing| cells!([missing, washes = whole.washes, all = whole.all] => missing + all - washes));
    }

    /// See [`Plan::hues`](super::Plan::hues). Each mixture parts into its warm and cool pigments.
    pub fn hues(&self) -> [[Grid; 3]; 2] {
        let (scene, guides, chance) = (self.scene, self.scene.guides, &self.scene.chance);
        let (parting, [red, green, blue]) = (scene.glazing.pigments.parting, &scene.target.all);
        // A little of a third pigment is dropped in, here and there.
        let third = [0.125, -0.15, 0.15].map(|share| share * parting[0].abs());
        [0, 1].map(|index| {
            let ([r, g, b], drift) = (&self.colours[index], scene.effects.drift * [0.52, 0.86][index]);
            cells!([r, g, b, red, green, blue, wanted = scene.wanted, dried = self.dried, wide = chance.wide[1 - index], mottle = chance.mottle[index], wetness = chance.wetness[index], form = scene.per_form[index], care = guides.care, subject = guides.subject, plain = guides.plain, skin = guides.skin, hair = guides.hair] => {
                // What is drawn exactly has its own colour dropped in, whatever the wash around it.
                let exact = 0.9 * ramp(0.6, 1.0, care) * (1.0 - subject);
                let elsewhere = (1.05 * wide + 0.73 * mottle * (1.0 - 0.5 * plain) + 0.8 * form * (1.0 - plain)) * mix(1.0 + 0.4 * hair, 0.5, exact);
                let coolness = drift * mix(elsewhere, mottle + 0.07 * form, skin) / (1.0 + 0.16 * dried * dried);
                let dropped = 0.6 * (wetness - 0.3) * (1.0 - 0.7 * skin) / (1.0 + 0.3 * dried);
                let exact = exact * ramp(0.0, 0.1, wanted);
                let (laid, aimed) = ((1.0 - exact) / (strength_of([r, g, b]) + 1e-9), exact / (wanted + 1e-3));
                let hue = |c: usize, colour: f32, own: f32| {
                    (laid * colour + aimed * max(own, 0.0)) * max(1.0 + parting[c] * coolness + third[c] * dropped, 0.0)
                };
                [hue(0, r, red), hue(1, g, green), hue(2, b, blue)]
            })
        })
    }
}
