//! From the colours that were filmed to those that a painter would aim for.
//!
//! Each place has a *ground*: the lightness of the large shape that it is part of. Grounds are
//! lifted, and what differs from its ground is made bolder. So wide darks stay transparent, small
//! ones are crisp, and lights reach the paper. Skin has a gentler curve, pinned to its own colour.

use super::{Focus, People, Photo};
use crate::grid::{Curve, Grid, Walls, cells, luma, max, min, mix, ramp, squash, unit};
use crate::paint::glaze::Glazing;
use crate::paint::style::Effects;

/// Maps at half the plan's size.
pub(super) struct Tone {
    /// The ground as filmed, and as painted.
    ground: Grid,
    lifted: Grid,
    /// How much bolder a lighter and a darker mark become.
    light_gain: Grid,
    dark_gain: Grid,
    skin: Grid,
    features: Grid,
    complexion: [Grid; 3],
}

impl Tone {
    pub fn new(
        photo: &Photo,
        wash: &[Grid; 3],
        people: &People,
        focus: &Focus,
        effects: &Effects,
    ) -> Self {
        let Effects { dilution, contrast, .. } = *effects;
        let (filmed, day) = (&photo.half_luma, photo.day);
        let People { subject, skin, features, bare, portrait, .. } = people;
        let walls = Walls::between(&wash.each_ref().map(Grid::soften), 1.6);
        let [shape] = walls.flood([filmed], 32.0);
        let ground = cells!([shape, wide = filmed.haze(12.0)] => mix(wide, shape, 0.8));

        let (portrait, unclaimed) = (*portrait, 0.5 * (1.0 - people.presence));
        let lifted = cells!([ground, subject, bare] => {
            let lit = max(day, 0.7 * subject * portrait) * (1.0 - unclaimed * bare);
            let lift = dilution * (0.22 + 2.25 * lit);
            let light = ground * (1.0 + lift) / (1.0 + lift * ground);
            let light = light + (0.085 + 0.17 * lit * dilution * (1.0 - 0.4 * subject * portrait)) * (1.0 - light).powi(3);
            // A pale ground keeps a tint, so that something paler can be left as paper.
            let light = light - 0.065 * dilution * ramp(0.72, 0.97, light) * ramp(1.0, 0.88, ground);
            let behind = portrait * (1.0 - subject) * ramp(0.02, 0.15, ground) * ramp(0.92, 0.6, light);
            mix(light, 1.0, 0.25 * dilution * behind)
        });

        let own = luma(&people.complexion);
        let skin_ground = cells!([near = filmed.haze(3.5), own, features] => mix(near, own, 0.55 - 0.4 * features));
        let lifted = cells!([lifted, own, ground = skin_ground, skin] => {
            let usual = min(own + dilution * (0.112 + 0.075 * ramp(0.52, 0.555, own)), mix(own, 0.62 + 0.24 * own, dilution));
            let lead = ground - own;
            let shaded = usual + 0.42 * min(lead, 0.0) + 1.4 * (1.0 - usual) / (1.1 - own) * max(lead, 0.0);
            mix(lifted, shaded, skin)
        });
        let bolder = cells!([sharp = focus.sharp, care = focus.care] => contrast * mix(0.35, 1.0, max(sharp, care)));
        Self {
            ground: cells!([ground, skin_ground, skin] => mix(ground, skin_ground, skin)),
            lifted: cells!([lifted] => min(max(lifted, 0.09), 1.0)),
            light_gain: cells!([bolder, skin, features] => 1.0 + mix(1.7 * bolder, contrast * (0.25 + 0.6 * features), skin)),
            dark_gain: cells!([bolder, skin, features] => 1.0 + mix(bolder, contrast * (0.25 * features + 0.05), skin)),
            skin: skin.clone(),
            features: features.clone(),
            complexion: people.complexion.clone(),
        }
    }

    /// The density that `wash` calls for, at its own size.
    pub fn density(&self, wash: &[Grid; 3], glazing: &Glazing) -> [Grid; 3] {
        let fit = |grid: &Grid| grid.fitted(wash[0].size, Curve::Linear);
        let (ground, skin, features) = (fit(&self.ground), fit(&self.skin), fit(&self.features));
        let (filmed, [r, g, b]) = (luma(wash), wash);
        let light = cells!([filmed, ground, lifted = fit(&self.lifted), up = fit(&self.light_gain), down = fit(&self.dark_gain), features, skin] => {
            let lead = (filmed - ground) / (ground + 0.45);
            let (above, below) = (max(1.06 - 0.09 * skin - lifted, 0.03), lifted - 0.07);
            // Around the eyes, only what is truly dark is deepened: lashes, and not their shadow.
            let (lighter, darker) = (max(lead, 0.0) * up, max(-lead, 0.0) * (down - 2.5 * features * lead));
            lifted + above * squash(lighter / above) - below * squash(darker / below)
        });

        let Effects { vividness, shadows, .. } = glazing.effects;
        let (vivid, shadows) = (1.0 + vividness, shadows * glazing.pigments.licence());
        let chroma = cells!([r, g, b] => max(max(r, g), b) - min(min(r, g), b));
        let gain = cells!([light, filmed, chroma] => {
            let bleached = 0.5 * ramp(0.88, 1.0, light) * ramp(0.35, 0.2, chroma);
            ((light + 0.08) / (filmed + 0.08)).sqrt() * 1.55 * vivid / (1.0 + 0.9 * chroma) * (1.0 - bleached)
        });
        let cool = cells!([light, filmed, chroma, r, b] => {
            let grey = ramp(0.16, 0.02, 0.6 * chroma / (filmed + 0.25)) * ramp(0.06, 0.0, r - b);
            shadows * grey * 4.0 * light * (1.0 - light) * ramp(0.8, 0.3, filmed)
        });

        // Dark yellows go to sienna, not to olive.
        let sienna = cells!([light, r, g, b] => shadows * ramp(0.02, 0.1, g - b) * ramp(-0.01, 0.04, r - g) * ramp(0.3, 0.12, r - g) * ramp(0.9, 0.55, light));

        let complexion = self.complexion.each_ref().map(fit);
        let (own, [own_r, own_g, own_b]) = (luma(&complexion), &complexion);
        // Skin in dull light gets the colour that it would have in good light. A grey picture stays grey.
        let skin_gain = cells!([own_r, own_g, own_b, light] => {
            let chroma = max(max(own_r, own_g), own_b) - min(min(own_r, own_g), own_b) + 0.03;
            min(vivid, 0.55 + 0.35 * vivid) * (0.45 * chroma + 0.245) / chroma * min(0.35 + 2.8 * light * (1.04 - light), 1.1)
        });
        let blush = cells!([filmed, own, features, own_r, own_b] => {
            shadows * mix(0.2, 0.55, ramp(0.02, -0.13, filmed - own)) * ramp(0.05, 0.25, filmed) * (1.0 - features) * ramp(0.02, 0.08, own_r - own_b)
        });

        // Teeth and the whites of eyes are left nearly bare, whatever light they were filmed in.
        let white = cells!([r, g, own_r, own_g, filmed, own, ground, features] => {
            let redness = (r - g) * (own + 0.1) / ((filmed + 0.1) * max(own_r - own_g, 0.02));
            0.6 * features * ramp(0.75, 0.35, redness) * ramp(-0.03, 0.06, filmed - ground) * ramp(0.02, 0.06, own_r - own_g)
        });
        let passed = [0, 1, 2].map(|c| {
            let (violet, rose) = ([-0.04, -0.01, 0.1][c], [0.07, -0.033, -0.015][c]);
            cells!([colour = wash[c], usual = complexion[c], filmed, own, light, gain, skin_gain, cool, sienna, blush, white, skin, features] => {
                let (hue, usual) = (colour - filmed, usual - own);
                let evened = mix(hue * (own + 0.2) / (filmed + 0.2), usual, 0.3 - 0.15 * features);
                let flesh = mix(evened * skin_gain, hue * gain, 0.25 * features) + rose * blush;
                mix(light + mix(hue * gain + violet * cool + 0.7 * rose * sienna, flesh, skin), min(light + 0.25, 1.0), white)
            })
        });
        let [r, g, b] = &passed;
        let excess = cells!([r, g, b] => 0.5 * max(max(max(r, g), b) - 1.0, 0.0));
        glazing.pigments.mix(
            passed
                .each_ref()
                .map(|passed| cells!([passed, excess] => max(unit(passed - excess), 0.05))),
        )
    }
}
