//! Night stays night, whatever blooms and the margin have taken out of the washes.

use super::scene::Scene;
use super::{Layer, passing};
use crate::grid::{Grid, cells, luma, max, ramp};

/// How much a night's mean luma may rise.
const MOST_RISE: f32 = 0.137;
/// The share of density that is added to learn how the luma answers, and the most that is kept.
const TRIAL: f32 = 0.3;
const MOST_ADDED: f32 = 0.6;

/// Deepens the `hues` if the `layers` have come out too light: first behind the people, and only if
/// that is not enough in their hair and clothes too. Skin is left alone.
pub(super) fn deepen(scene: &Scene, layers: &[Layer], hues: &mut [[Grid; 3]; 2]) {
    let filmed = scene.snapshot.study.source[0].mean();
    let night = ramp(0.33, 0.24, filmed);
    if night == 0.0 {
        return;
    }
    let laid = |layer: &Layer| cells!([edge = layer.edge, strength = layer.strength] => ramp(-1.0, 1.0, edge) * strength);
    let later = layers[2..]
        .iter()
        .fold(laid(&layers[1]), |sum, layer| cells!([sum, more = laid(layer)] => sum + more));
    let [first, later] = [laid(&layers[0]), later].map(|grid| scene.glazing.halve(&grid));
    let skin = &scene.guides.skin;
    let people = cells!([skin, subject = scene.guides.subject] => max(skin, subject));
    for (spared, need) in [(&people, night), (skin, ramp(0.25, 0.18, filmed))] {
        let [as_laid, deeper] = [0.0, TRIAL].map(|added| {
            let light = [0, 1, 2].map(|c| {
                cells!([first, later, under = hues[0][c], over = hues[1][c], spared] => {
                    passing((first * under + later * over) * (1.0 + added * (1.0 - spared)))
                })
            });
            luma(&light).mean() * scene.snapshot.now.fade
        });
        let needed = TRIAL * (as_laid - filmed - MOST_RISE) / (as_laid - deeper + 1e-4);
        let added = need * needed.clamp(0.0, MOST_ADDED);
        if added == 0.0 {
            return;
        }
        for hue in hues.as_flattened_mut() {
            *hue = cells!([hue, spared] => hue * (1.0 + added * (1.0 - spared)));
        }
    }
}
