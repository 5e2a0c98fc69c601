//! From the hues that were filmed to those that a painter would mix: cleaner, with cool greys, warm
//! darks, and blood under the skin.

use super::people::yellowness;
use super::{People, Tone};
use crate::grid::{Grid, cells, luma, max, min, mix, ramp, unit};
use crate::paint::glaze::Glazing;

/// Tints that leave luma alone.
const VIOLET: [f32; 3] = [-0.04, -0.01, 0.1];
const ROSE: [f32; 3] = [0.07, -0.033, -0.015];

/// What a wash calls for, at half the plan's size.
pub(super) struct Called {
    pub density: [Grid; 3],
    /// The luma that the tone curve asked for.
    pub light: Grid,
}

pub(super) fn called_for(
    wash: &[Grid; 3],
    tone: &Tone,
    people: &People,
    glazing: &Glazing,
) -> Called {
    let (filmed, [r, g, b]) = (luma(wash), wash);
    let light = tone.light(&filmed);
    let vivid = 1.0 + glazing.effects.vividness;
    let shadows = glazing.effects.shadows * glazing.pigments.licence();
    let chroma = cells!([r, g, b] => max(max(r, g), b) - min(min(r, g), b));
    let gain = cells!([light, filmed, chroma, r, b, head = people.head] => {
        let bleached = 0.5 * ramp(0.88, 1.0, light) * ramp(0.35, 0.2, chroma);
        // A sunset's glow has to be said with colour, as nothing is lighter than the paper.
        let glow = 0.6 * ramp(0.6, 0.85, filmed) * ramp(0.04, 0.15, r - b);
        let rich = 0.8 * ramp(0.45, 0.1, light);
        // On a head, a rich red dark would look like a wound.
        let sore = 0.45 * head * ramp(0.3, 0.6, (r - b) / (r + 0.03)) * ramp(0.5, 0.25, light);
        ((light + 0.08) / (filmed + 0.08)).sqrt() * 1.03 * vivid / (1.0 + 0.36 * chroma) * (1.0 + glow + rich) * (1.0 - bleached) * (1.0 - sore)
    });
    let cool = cells!([light, filmed, chroma, r, b, crown = people.crown, subject = people.subject, by_head = people.by_head] => {
        let grey = ramp(0.16, 0.02, 0.6 * chroma / (filmed + 0.25)) * ramp(0.06, 0.0, r - b);
        let shaded = grey * max(4.0 * light * (1.0 - light), 1.1 * ramp(0.06, 0.02, filmed)) * ramp(0.8, 0.3, filmed);
        // Blue adds little luma, so it is how a deep dark of any hue can look transparent.
        let blue = max(1.33 * shaded, 0.85 * ramp(0.4, 0.15, light)) * (1.0 + 0.15 * ramp(0.3, 0.12, light));
        // Dark hair and a beard would look dyed, and black clothes blue.
        let worn = 1.0 - 0.5 * subject * min(0.4 + 4.0 * by_head, 1.0);
        shadows * blue * mix(0.75, 0.6, ramp(0.35, 0.15, light)) * (1.0 - 0.6 * crown) * worn
    });
    // Dark yellows go to sienna, not to olive, and black hair to umber, not to grey.
    let sienna = cells!([light, r, g, b, head = people.head, hair = people.hair] => {
        let yellow = ramp(0.02, 0.1, g - b) * ramp(-0.01, 0.04, r - g) * ramp(0.3, 0.12, r - g) * ramp(0.9, 0.55, light);
        let black = ramp(0.75, 0.45, light) * ramp(0.12, 0.03, r - b);
        shadows * (0.7 * yellow * (1.0 - 0.7 * head) + 0.3 * black * hair)
    });

    let People { skin, features, small, flush, complexion, .. } = people;
    let (own, [own_r, own_g, own_b]) = (luma(complexion), complexion);
    // Skin in dull light gets the colour that it would have in good light. A grey picture stays grey.
    let skin_gain = cells!([own_r, own_g, own_b, light] => {
        let chroma = max(max(own_r, own_g), own_b) - min(min(own_r, own_g), own_b) + 0.03;
        let wanted = 0.42 * chroma + mix(0.29, 0.33, ramp(0.8, 0.6, light));
        0.91 * min(vivid, 0.55 + 0.35 * vivid) * wanted / chroma * min(0.2 + 3.2 * light * (1.1 - light), 1.08)
    });
    let blush = cells!([filmed, own, features, own_r, own_g, own_b, flush] => {
        let sallow = ramp(0.36, 0.51, yellowness(own_r, own_g, own_b));
        let blood = mix(0.05, 0.71, ramp(0.02, -0.13, filmed - own)) + 0.35 * flush + 0.7 * sallow;
        min(shadows, 1.0) * blood * ramp(0.05, 0.25, filmed) * (1.0 - 0.6 * features) * ramp(0.02, 0.08, own_r - own_b)
    });
    // Teeth and the whites of eyes are left nearly bare, whatever light they were filmed in. In a
    // small face they are hard to tell from a shine.
    let white = cells!([r, g, own_r, own_g, filmed, own, ground = tone.ground, features, small] => {
        let redness = (r - g) * (own + 0.1) / ((filmed + 0.1) * max(own_r - own_g, 0.02));
        0.8 * (features - 0.6 * small) * ramp(0.83, 0.43, redness) * ramp(-0.058, 0.035, filmed - ground) * ramp(0.02, 0.06, own_r - own_g)
    });
    // A deep shadow that was as red as the rest would look sore.
    let calm_gain = cells!([r, b, filmed, own, light, skin_gain] => {
        let most = (light + 0.02) * (filmed + 0.2) / (max(r - b, 0.01) * (own + 0.2));
        min(most, skin_gain * (1.0 - 0.35 * ramp(-0.08, -0.3, filmed - own)))
    });
    let passed = [0, 1, 2].map(|c| {
        let (violet, rose) = (VIOLET[c], ROSE[c]);
        cells!([colour = wash[c], usual = complexion[c], filmed, own, light, gain, calm_gain, cool, sienna, blush, white, skin, features, small] => {
            let (hue, usual) = (colour - filmed, usual - own);
            let evened = mix(hue * (own + 0.2) / (filmed + 0.2), usual, 0.24 - 0.2 * features + 0.3 * small);
            let shade = 0.45 * ramp(0.0, -0.15, filmed - own) * (1.0 - features);
            let flesh = mix(evened * calm_gain, hue * gain, 0.25 * features) + rose * blush + violet * shade;
            mix(light + mix(hue * gain + violet * cool + rose * sienna, flesh, skin), min(light + 0.25, 1.0), white)
        })
    });
    let [r, g, b] = &passed;
    let excess = cells!([r, g, b] => 0.86 * max(max(max(r, g), b) - 1.0, 0.0));
    // A pure colour is laid with less of what would dull it.
    let clearing = cells!([r, g, b, skin] => {
        let most = max(max(r, g), b);
        1.0 + 0.48 * (1.0 - skin) * ramp(0.08, 0.35, most - min(min(r, g), b)) * max(1.0 - most, 0.0)
    });
    let passed = passed.each_ref().map(
        |passed| cells!([passed, clearing, excess] => max(unit(passed * clearing - excess), 0.05)),
    );
    Called { density: glazing.pigments.mix(passed), light }
}
