//! Night stays night: it is lightened by so much on the whole, whatever blooms and the margin did.

use super::{Hues, passed};
use crate::grid::{cells, luma, max, ramp};
use crate::paint::glaze::plan::Layer;
use crate::paint::glaze::plan::scene::Scene;
use crate::paint::glaze::study::ambient;

/// How much a night's mean luma may rise, as measured here. The press adds about 0.01.
const MOST_RISE: f32 = 0.126;
/// Shares of density: what is added to learn how the luma answers, and the most that is changed.
const TRIAL: f32 = 0.3;
const MOST_ADDED: f32 = 0.6;
const MOST_TAKEN: f32 = 0.3;

/// Deepens the `hues` if the `layers` have come out too light, and else thins them, as a dense dark
/// does not look like watercolor. That is done first behind the people, and only if that is not
/// enough in their hair and clothes too. Skin is left alone.
pub(in crate::paint::glaze::plan) fn balance(scene: &Scene, layers: &[Layer], hues: &mut Hues) {
    let source = &scene.snapshot.study.source[0];
    let (filmed, ambient) = (source.mean(), ambient(source, &scene.guides.subject));
    let night = ramp(0.33, 0.24, ambient);
    if night == 0.0 {
        return;
    }
    let laid = |layer: &Layer| cells!([edge = layer.edge, strength = layer.strength] => ramp(-1.0, 1.0, edge) * strength);
    let later = layers[2..]
        .iter()
        .fold(laid(&layers[1]), |sum, layer| cells!([sum, more = laid(layer)] => sum + more));
    let [first, later] = [laid(&layers[0]), later].map(|grid| scene.glazing.halve(&grid));
    // A fade is not lightened as it ends.
    let most_taken = MOST_TAKEN * scene.effects.dilution * ramp(0.03, 0.1, filmed);
    let skin = &scene.guides.skin;
    let people = cells!([skin, subject = scene.guides.subject] => max(skin, subject));
    for (spared, need) in [(&people, night), (skin, ramp(0.29, 0.22, ambient))] {
        if need == 0.0 {
            return;
        }
        let [as_laid, deeper] = [0.0, TRIAL].map(|added| {
            let [under, over] = [&first, &later]
                .map(|laid| cells!([laid, spared] => laid * (1.0 + added * (1.0 - spared))));
            luma(&passed([&under, &over], hues)).mean() * scene.snapshot.now.fade
        });
        let needed = TRIAL * (as_laid - filmed - MOST_RISE) / (as_laid - deeper + 1e-4);
        let added = need * needed.clamp(-most_taken, MOST_ADDED);
        for hue in hues.as_flattened_mut() {
            *hue = cells!([hue, spared] => hue * (1.0 + added * (1.0 - spared)));
        }
    }
}
