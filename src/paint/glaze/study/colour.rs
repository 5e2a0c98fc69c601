//! From the hues that were filmed to those that a painter would mix: cleaner, with cool greys and
//! blood under the skin.

use super::people::yellowness;
use super::{People, Tone};
use crate::grid::{Grid, cells, luma, luma_of, max, min, mix, ramp, unit};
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
    let light = tone.light(&luma(wash));
    let [r, g, b] = match mixed(wash, &light, tone.day, people, glazing) {
        [r, g, b, _] if people.presence == 0.0 => [r, g, b],
        all => with_flesh(all, wash, [&light, &tone.ground], people, glazing),
    };
    let passed = cells!([r, g, b, skin = people.skin] => {
        let most = max(max(r, g), b);
        // A pure colour is laid with less of what would dull it.
        let clearing = 1.0 + 0.48 * (1.0 - skin) * ramp(0.08, 0.35, most - min(min(r, g), b)) * max(1.0 - most, 0.0);
        let cleared = |own: f32| max(unit(own * clearing - 0.86 * max(most - 1.0, 0.0)), 0.05);
        [cleared(r), cleared(g), cleared(b)]
    });
    Called { density: glazing.pigments.mix(passed), light }
}

/// The light that all but skin should pass, and last what its chroma was multiplied by.
fn mixed(
    [r, g, b]: &[Grid; 3],
    light: &Grid,
    day: f32,
    people: &People,
    glazing: &Glazing,
) -> [Grid; 4] {
    let (vivid, shadows) = (1.0 + glazing.effects.vividness, shadows(glazing));
    cells!([r, g, b, light, head = people.head, crown = people.crown, subject = people.subject, by_head = people.by_head, hair = people.hair] => {
        let (filmed, chroma) = (luma_of([r, g, b]), chroma_of([r, g, b]));
        let bleached = 0.5 * ramp(0.88, 1.0, light) * ramp(0.35, 0.2, chroma);
        // A sunset's glow has to be said with colour, as nothing is lighter than the paper.
        let glow = 0.6 * ramp(0.6, 0.85, filmed) * ramp(0.04, 0.15, r - b);
        let rich = 0.8 * ramp(0.45, 0.1, light);
        // On a head, a rich red dark would look like a wound.
        let sore = 0.45 * head * ramp(0.3, 0.6, (r - b) / (r + 0.03)) * ramp(0.5, 0.25, light);
        let gain = ((light + 0.08) / (filmed + 0.08)).sqrt() * 1.03 * vivid / (1.0 + 0.36 * chroma) * (1.0 + glow + rich) * (1.0 - bleached) * (1.0 - sore);

        let grey = ramp(0.16, 0.02, 0.6 * chroma / (filmed + 0.25)) * ramp(0.06, 0.0, r - b);
        let shaded = grey * max(4.0 * light * (1.0 - light), 1.1 * ramp(0.06, 0.02, filmed)) * ramp(0.8, 0.3, filmed);
        // Blue adds little luma, so it is how a deep dark of any hue can look transparent.
        let blue = max(1.33 * shaded, 0.85 * ramp(0.4, 0.15, light)) * (1.0 + 0.15 * ramp(0.3, 0.12, light));
        // Dark hair and a beard would look dyed, and black clothes blue.
        let worn = 1.0 - 0.5 * subject * min(0.4 + 4.0 * by_head, 1.0);
        let cool = shadows * blue * mix(0.75, 0.6, ramp(0.35, 0.15, light)) * (1.0 - 0.6 * crown) * worn;
        // Black hair goes to umber, not to grey or green.
        let umber = 0.3 * shadows * hair * ramp(0.75, 0.45, light) * ramp(0.12, 0.03, r - b);
        // A night cannot be made lighter, so colour alone keeps it transparent.
        let glowing = 1.0 + 0.3 * (1.0 - day) * ramp(0.6, 0.2, light);
        let passed = |c: usize, own: f32| light + glowing * ((own - filmed) * gain + VIOLET[c] * cool + ROSE[c] * umber);
        [passed(0, r), passed(1, g), passed(2, b), gain]
    })
}

/// Puts skin, teeth and eyes into what was [`mixed`].
fn with_flesh(
    [red, green, blue, gain]: [Grid; 4],
    [r, g, b]: &[Grid; 3],
    [light, ground]: [&Grid; 2],
    people: &People,
    glazing: &Glazing,
) -> [Grid; 3] {
    let (vivid, shadows) = (1.0 + glazing.effects.vividness, shadows(glazing));
    let People { skin, features, small, flush, complexion: [own_r, own_g, own_b], .. } = people;
    cells!([red, green, blue, gain, r, g, b, own_r, own_g, own_b, light, ground, skin, features, small, flush] => {
        let (filmed, own) = (luma_of([r, g, b]), luma_of([own_r, own_g, own_b]));
        // Skin in dull light gets the colour that it would have in good light. A grey picture stays grey.
        let chroma = chroma_of([own_r, own_g, own_b]) + 0.03;
        let wanted = 0.42 * chroma + mix(0.29, 0.33, ramp(0.8, 0.6, light));
        let skin_gain = 0.91 * min(vivid, 0.55 + 0.35 * vivid) * wanted / chroma * min(0.2 + 3.2 * light * (1.1 - light), 1.08);
        // A deep shadow that was as red as the rest would look sore.
        let most = (light + 0.02) * (filmed + 0.2) / (max(r - b, 0.01) * (own + 0.2));
        let calm_gain = min(most, skin_gain * (1.0 - 0.35 * ramp(-0.08, -0.3, filmed - own)));

        let sallow = ramp(0.36, 0.51, yellowness(own_r, own_g, own_b));
        let blood = mix(0.05, 0.71, ramp(0.02, -0.13, filmed - own)) + 0.35 * flush + 0.7 * sallow;
        let blush = min(shadows, 1.0) * blood * ramp(0.05, 0.25, filmed) * (1.0 - 0.6 * features) * ramp(0.02, 0.08, own_r - own_b);
        let shade = 0.45 * ramp(0.0, -0.15, filmed - own) * (1.0 - features);
        // Teeth and the whites of eyes are left nearly bare, whatever light they were filmed in. In a
        // small face they are hard to tell from a shine.
        let redness = (r - g) * (own + 0.1) / ((filmed + 0.1) * max(own_r - own_g, 0.02));
        let white = 0.8 * (features - 0.6 * small) * ramp(0.83, 0.43, redness) * ramp(-0.058, 0.035, filmed - ground) * ramp(0.02, 0.06, own_r - own_g);

        let (evenness, relit) = (0.24 - 0.2 * features + 0.3 * small, (own + 0.2) / (filmed + 0.2));
        let passed = |c: usize, [elsewhere, colour, usual]: [f32; 3]| {
            let (hue, usual) = (colour - filmed, usual - own);
            let flesh = mix(mix(hue * relit, usual, evenness) * calm_gain, hue * gain, 0.25 * features);
            let flesh = light + flesh + ROSE[c] * blush + VIOLET[c] * shade;
            mix(mix(elsewhere, flesh, skin), min(light + 0.25, 1.0), white)
        };
        [passed(0, [red, r, own_r]), passed(1, [green, g, own_g]), passed(2, [blue, b, own_b])]
    })
}

fn shadows(glazing: &Glazing) -> f32 {
    glazing.effects.shadows * glazing.pigments.licence()
}

#[inline(always)]
fn chroma_of([r, g, b]: [f32; 3]) -> f32 {
    max(max(r, g), b) - min(min(r, g), b)
}
