//! Laying one glaze: its shape, how wet its edge is, its colour, and how that dries.

use super::marks::Marks;
use super::setting::Setting;
use crate::grid::{Curve, Grid, LUMA, cells, max, min, mix, ramp, squash};
use crate::paint::style::Effects;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// Pale, over all but the lights.
    FirstWash,
    /// One connected shape, with its darks run into it while it is wet.
    Shadow,
    /// Separate marks, where there is form to describe.
    Strokes,
    /// Exact darks, where they matter.
    Accents,
}

pub(super) struct Glaze {
    pub role: Role,
    /// Less missing density than this is left for a later glaze.
    pub least: f32,
    /// The most density that it can lay.
    pub most: f32,
    /// How far its colour runs.
    pub reach: f32,
    /// Half the width of its marks, or 0 for none.
    pub brush: f32,
    pub wobble: f32,
    /// What `least` is multiplied by on skin.
    pub on_skin: f32,
}

/// A glaze, ready for the press.
pub(in crate::paint::glaze) struct Layer {
    /// The paint begins at -1, and covers from 1 on.
    pub edge: Grid,
    pub density: [Grid; 3],
}

/// The painting so far.
pub(super) struct Progress {
    missing: [Grid; 3],
    /// The density of luma that was laid: as it was meant, and as it dried.
    laid: Grid,
    pub painted: Grid,
    aims_at_fine: bool,
}

/// Where a glaze lies.
struct Shape {
    /// Above 0 inside.
    field: Grid,
    slope: Grid,
    /// The change of `field` over which the edge is lost in water.
    softness: Grid,
    /// From 0 to 1.
    wet: Grid,
    /// Present if the glaze has a brush.
    marks: Option<Marks>,
}

/// One glaze's turn.
struct Pass<'a> {
    setting: &'a Setting<'a>,
    index: usize,
    glaze: &'a Glaze,
}

impl Progress {
    pub fn new(setting: &Setting) -> Self {
        let blank = || Grid::filled(setting.light.level, setting.light.size, 0.0);
        Self {
            missing: setting.target.clone(),
            laid: blank(),
            painted: blank(),
            aims_at_fine: false,
        }
    }

    pub fn lay(&mut self, setting: &Setting, index: usize, glaze: &Glaze) -> Layer {
        let pass = Pass { setting, index, glaze };
        if !pass.is_wash() && !std::mem::replace(&mut self.aims_at_fine, true) {
            self.missing = [0, 1, 2].map(|c| {
                cells!([missing = self.missing[c], broad = setting.target[c], fine = setting.fine_target[c]] => missing + fine - broad)
            });
        }
        let shape = pass.shape(self);
        let colour = pass.colour(&self.missing, &shape.wet);
        let ([r, g, b], wet) = (&colour, &shape.wet);
        let tone = cells!([r, g, b] => LUMA[0] * r + LUMA[1] * g + LUMA[2] * b);
        let strength = pass.drying(&shape, &tone);
        self.painted = cells!([painted = self.painted, tone, wet, strength] => painted + tone * wet * strength);
        if glaze.role != Role::Accents {
            self.laid = cells!([laid = self.laid, tone, wet] => laid + tone * wet);
            self.missing = [0, 1, 2].map(|c| cells!([missing = self.missing[c], colour = colour[c], wet] => missing - colour * wet));
        }
        let coolness = pass.coolness();
        let density = [0, 1, 2].map(|c| {
            let parting = setting.glazing.pigments.parting[c];
            cells!([colour = colour[c], strength, coolness, tone] => colour * max(strength * (1.0 + parting * coolness / (1.0 + 0.4 * tone)), 0.0))
        });
        Layer { edge: pass.edge(&shape), density }
    }
}

impl Pass<'_> {
    fn is_wash(&self) -> bool {
        matches!(self.glaze.role, Role::FirstWash | Role::Shadow)
    }

    /// This glaze's own blend of a pair of noises.
    fn own(&self, [a, b]: &[Grid; 2]) -> Grid {
        let (sin, cos) = (2.1 * self.index as f32 + 0.8).sin_cos();
        cells!([a, b] => cos * a + sin * b)
    }

    /// From -1 to 1, and above 0 where enough is missing.
    fn call(&self, progress: &Progress) -> Grid {
        let (setting, glaze, [r, g, b]) = (self.setting, self.glaze, &progress.missing);
        let (care, skin, Effects { highlights, glazes, .. }) =
            (&setting.care, &setting.skin, *setting.effects);
        let call = cells!([r, g, b, laid = progress.laid, care] => {
            (0.6 * max(max(r, g), b) + 0.4 * (LUMA[0] * r + LUMA[1] * g + LUMA[2] * b)) / (1.0 + (0.55 - 0.4 * care) * laid)
        });
        let least = 0.01
            + glaze.least * if glaze.role == Role::FirstWash { highlights } else { glazes / 0.6 };
        let (on_skin, reserve) =
            (glaze.on_skin, if glaze.role == Role::Accents { 3.0 } else { 0.0 });
        // Away from what matters, shapes smaller than the brush are let go.
        let simple = if glaze.brush > 8.0 { call.blur(1.7) } else { call.soften() };
        cells!([call, simple, care, skin] => {
            let least = least * (1.0 - 0.3 * care) * mix(1.0, on_skin, skin) * (1.0 + reserve * (1.0 - care));
            squash(0.65 * (mix(simple, call, 0.8 * care) / least - 1.0))
        })
    }

    fn shape(&self, progress: &Progress) -> Shape {
        let (setting, glaze, call) = (self.setting, self.glaze, self.call(progress));
        let (guides, chance, Effects { wobble, crispness, .. }) =
            (setting.guides, &setting.chance, *setting.effects);
        let half_call = call.resize(guides.care.size, Curve::Linear);
        let steepness = half_call.slope().blur(1.2);

        let is_first = f32::from(glaze.role == Role::FirstWash);
        let softness = cells!([wetness = self.own(&chance.wetness), steepness, around = half_call.haze(7.0), plain = guides.plain, sharp = guides.sharp, subject = guides.subject, care = guides.care, skin = guides.skin, features = guides.features, go = setting.letting_go] => {
            let damp = wetness + 0.5 * plain * (1.0 - is_first) + 0.9 * (1.0 - sharp) * (1.0 - plain) - 0.5 * subject - go;
            let lost = ramp(0.5, 1.5, damp + 3.0 * (0.7 - crispness)) * (1.0 - care);
            // A cheek turns softly, and so does a light within a shadow. A cast shadow does not.
            let enclosed = ramp(-0.05, 0.25, around) * (1.0 - features);
            let turning = skin * (1.0 - 0.45 * features) * ramp(0.2, 0.05, steepness + 0.04 - 0.05 * wetness - 0.2 * max(is_first, enclosed));
            0.012 + 0.45 * max(max(lost, turning), 1.0 - 3.0 * crispness) + 0.03 * features
        });
        let stray = wobble * glaze.wobble;
        let nudge = cells!([tremor = self.own(&chance.tremor), frill = chance.frill, steepness, care = guides.care, skin = guides.skin] => {
            0.4 * stray * tremor * steepness * (1.0 - 0.85 * max(care, 0.5 * skin)) + 0.012 * wobble * frill * (1.0 - skin)
        });
        let least_call = if self.is_wash() { -2.0 } else { -0.55 };
        let marks = (glaze.brush > 0.0)
            .then(|| Marks::lay(setting.snapshot, self.index, glaze.brush, &call, least_call));
        let field = match &marks {
            Some(marks) if self.is_wash() => self.brushed_wash(&call, marks),
            Some(marks) => self.brushed_strokes(&call, &half_call, marks),
            None => cells!([call, go = setting.enlarge(&setting.letting_go)] => call - 1.5 * go),
        };
        let (softness, blurred) =
            (setting.enlarge(&softness), field.resize(guides.care.size, Curve::Linear).blur(1.1));
        let field = cells!([field, blurred = setting.enlarge(&blurred), softness, care = setting.care, nudge = setting.enlarge(&nudge)] => {
            mix(field, blurred, ramp(0.03, 0.3, softness) * (1.0 - care)) + nudge
        });
        let slope = field.slope().soften();
        let wet =
            cells!([field, softness, slope] => ramp(-1.0, 1.0, field / (softness + 0.5 * slope)));
        Shape { field, slope, softness, wet, marks }
    }

    /// How freely the brush may shape the edge.
    fn freedom(&self) -> Grid {
        let (guides, strokes) = (self.setting.guides, self.setting.effects.strokes);
        cells!([care = guides.care, skin = guides.skin] => min(strokes, 1.0) * (1.0 - care) * (1.0 - 0.3 * skin))
    }

    /// A wash's edge keeps to a true edge, and elsewhere takes the outline of the marks.
    fn brushed_wash(&self, call: &Grid, marks: &Marks) -> Grid {
        let (setting, share) =
            (self.setting, if self.glaze.role == Role::FirstWash { 1.15 } else { 1.3 });
        let whim =
            setting.enlarge(&cells!([plain = setting.guides.plain] => 0.14 * (1.0 - 0.6 * plain)));
        let go = cells!([go = setting.letting_go, drift = setting.chance.drift] => share * go * (1.15 + 0.25 * drift));
        cells!([call, cover = marks.cover, called = marks.call, load = marks.load, free = setting.enlarge(&self.freedom()), whim, go = setting.enlarge(&go)] => {
            let pull = min(max(0.8 * (called - cover * call) / (cover + 0.6), -0.3), 0.3);
            call + free * (pull + whim * load) - go * (1.0 + 0.55 * squash(2.0 * load))
        })
    }

    /// A stroke is laid whole or not at all, and none is laid on an even ground.
    fn brushed_strokes(&self, call: &Grid, half_call: &Grid, marks: &Marks) -> Grid {
        let (setting, free) = (self.setting, self.freedom());
        let relief =
            cells!([half_call, usual = half_call.haze(4.0)] => (half_call - usual).abs()).blur(2.0);
        let restraint = cells!([relief, free, skin = setting.guides.skin, go = setting.letting_go] => {
            1.3 * free * ramp(0.13, 0.03, relief * (1.0 + skin)) + 1.5 * go
        });
        cells!([call, cover = marks.cover, called = marks.call, load = marks.load, free = setting.enlarge(&free), restraint = setting.enlarge(&restraint)] => {
            let stroke = min(0.8 * called / (cover + 1e-3) + 0.2 * call + 0.3 + 0.1 * load, call + 0.7);
            mix(call, mix(call - 0.6, stroke, min(cover, 1.0)), free) - restraint
        })
    }

    /// The colour in the wet shape. A wash takes that of its lighter parts, as darker can follow.
    fn colour(&self, missing: &[Grid; 3], wet: &Grid) -> [Grid; 3] {
        let (setting, glaze, [r, g, b]) = (self.setting, self.glaze, missing);
        let (most, lean) = (glaze.most, if self.is_wash() { 0.7 } else { 0.0 });
        let on_skin = if glaze.role == Role::FirstWash { 0.8 } else { most };
        let share = cells!([r, g, b, skin = setting.skin] => min(1.0, mix(most, on_skin, skin) / max(max(max(r, g), b), 1e-4)));
        let weight = cells!([g, share, wet, found = setting.found] => {
            (wet + 0.003) * (1.02 - found) / (1.0 + lean * share * max(g, 0.0)).powi(3)
        });
        let [r, g, b] = missing
            .each_ref()
            .map(|missing| cells!([missing, share, weight] => max(missing, 1e-4) * share * weight));
        let parts = [&r, &g, &b, &weight];
        let [r, g, b, weight] = match glaze.role {
            Role::Strokes => {
                let halves = parts.map(|part| part.resize(setting.guides.care.size, Curve::Linear));
                setting
                    .half_walls
                    .flood(halves.each_ref(), 0.5 * glaze.reach)
                    .map(|part| setting.enlarge(&part))
            }
            Role::Accents => parts.map(Grid::soften),
            _ => setting.walls.flood(parts, glaze.reach),
        };
        let (flooded, thin) = ([r, g, b], [0.95, 0.92, 0.85, 0.9, 1.0][self.index]);
        let graded = max(1.0 - setting.effects.glazes / 0.6, 0.0);
        [0, 1, 2].map(|c| {
            cells!([flooded = flooded[c], missing = missing[c], share, weight, skin = setting.skin, care = setting.care] => {
                thin * mix(flooded / weight, max(missing, 0.0) * share, max(0.08 * skin + 0.15 * care, graded))
            })
        })
    }

    /// What the density is multiplied by, as the water moves the pigment and dries.
    fn drying(&self, shape: &Shape, tone: &Grid) -> Grid {
        let (setting, guides) = (self.setting, self.setting.guides);
        let Effects { drift, edges, strokes, .. } = *setting.effects;
        let uneven = cells!([wide = setting.chance.drift, mottle = self.own(&setting.chance.mottle), form = self.own(&setting.per_form), plain = guides.plain, features = guides.features, skin = guides.skin] => {
            drift * (0.18 * wide + 0.24 * mottle * (1.0 - 0.55 * plain) + 0.13 * form * (1.0 - plain)) * (1.0 - 0.5 * features) * (1.0 - 0.25 * skin)
        });
        let rimming = edges * if self.is_wash() { 0.7 } else { 0.25 };
        let inside = shape.wet.resize(guides.care.size, Curve::Linear).blur(2.0);
        let pooling = cells!([inside, features = guides.features, skin = guides.skin] => {
            0.7 * edges * max(0.9 - inside, 0.0) * (1.0 - 0.7 * max(features, 0.7 * skin))
        });
        let strength = cells!([uneven = setting.enlarge(&uneven), pooling = setting.enlarge(&pooling), field = shape.field, slope = shape.slope, softness = shape.softness, skin = setting.skin, tone] => {
            let depth = max(field, 0.0) / (1.3 * slope + 1e-3);
            let rim = ramp(0.1, 0.02, softness) * ramp(0.01, 0.04, slope) / (1.0 + depth * (1.0 + depth * depth));
            0.97 + uneven / (1.0 + 0.5 * tone) + (pooling * ramp(0.2, 0.05, softness) + rimming * rim * (1.0 - 0.6 * skin)) / (1.0 + 1.1 * tone)
        });
        let Some(marks) = shape.marks.as_ref().filter(|_| self.is_wash()) else { return strength };
        cells!([strength, blooms = setting.blooms, found = setting.found, load = marks.load, bristles = marks.bristles, softness = shape.softness, care = setting.care, skin = setting.skin, tone] => {
            let brushed = (0.2 * load + 0.03 * bristles * (1.0 - skin)) * strokes * (1.0 - 0.8 * care) * (1.0 - 0.35 * skin) * max(ramp(0.4, 0.05, softness), 0.8 * skin);
            (strength + (blooms + brushed) / (1.0 + 0.45 * tone)) * (1.0 + 0.2 * edges * found * (1.0 - 0.8 * skin))
        })
    }

    /// How far the mixture has parted toward its cool pigments, or below 0 its warm ones.
    fn coolness(&self) -> Grid {
        let (setting, guides) = (self.setting, self.setting.guides);
        let parting =
            setting.effects.drift * if self.glaze.role == Role::FirstWash { 0.6 } else { 1.0 };
        setting.enlarge(&cells!([wide = self.own(&setting.chance.wide), mottle = setting.chance.mottle[self.index % 2], form = setting.per_form[self.index % 2], plain = guides.plain, skin = guides.skin] => {
            parting * (0.8 * wide + 0.55 * mottle + 0.7 * form * (1.0 - plain)) * (1.0 - 0.45 * skin)
        }))
    }

    /// The edge catches on the paper's tooth, and breaks up where the brush runs dry.
    fn edge(&self, shape: &Shape) -> Grid {
        let (setting, guides, grain) =
            (self.setting, self.setting.guides, &self.setting.chance.grain);
        let (Effects { crispness, strokes, .. }, pixel) = (*setting.effects, 0.6 / setting.zoom());
        let dry = cells!([wetness = self.own(&setting.chance.wetness), rough = guides.rough, plain = guides.plain, sharp = guides.sharp, care = guides.care, skin = guides.skin, subject = guides.subject, go = setting.letting_go] => {
            let scumbled = ramp(-0.3, -1.2, wetness - 0.9 * rough + 0.6 + plain) * (1.0 - 0.7 * subject) * sharp;
            min(strokes, 1.5) * max(scumbled, 0.6 * go * ramp(0.2, -0.8, wetness)) * (1.0 - care) * (1.0 - skin)
        });
        let bristles = shape.marks.as_ref().map_or(grain, |marks| &marks.bristles);
        cells!([field = shape.field, slope = shape.slope, softness = shape.softness, dry = setting.enlarge(&dry), grain, bristles] => {
            let ragged = crispness * grain * (0.24 * slope + 0.003) + dry * (0.07 * grain + 0.22 * bristles);
            (field + ragged) / (softness + pixel * slope + 0.03 * dry)
        })
    }
}
