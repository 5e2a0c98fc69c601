//! Skin keeps the hue that was filmed, whatever the palette, the blush and chance have done to it.

use super::passing;
use super::scene::Scene;
use crate::grid::{Grid, LUMA, cells, max, min, ramp};

/// How far it may stray, in [`yellowness`]. A hundredth is about one degree.
const LEEWAY: f32 = 0.03;

/// Where green lies between blue and red: about 0.3 for a ruddy face, and 0.5 for a sallow one.
#[inline(always)]
fn yellowness(red: f32, green: f32, blue: f32) -> f32 {
    (green - blue) / max(red - blue, 0.02)
}

/// Changes the green of the `hues` on skin. They were laid in these `strengths`.
pub(super) fn restore(scene: &Scene, [under, over]: &[Grid; 2], hues: &mut [[Grid; 3]; 2]) {
    let (skin, pigments) = (&scene.guides.skin, &scene.glazing.pigments);
    if skin.mean() == 0.0 {
        return;
    }
    // One pigment has one hue, whatever was filmed.
    let freedom = ramp(0.0, 0.05, pigments.parting[0].abs());
    let reach = max(9.0 * scene.glazing.fineness, 3.0);
    let area = cells!([skin] => skin + 1e-4).haze(reach);
    let usual = |grid: &Grid| cells!([sum = cells!([grid, skin] => grid * skin).haze(reach), area] => sum / area);
    let [_, red, blue] = &scene.snapshot.study.source;
    let [red, blue] = [red, blue].map(usual);
    let [r, g, b] = [0, 1, 2].map(|c| {
        usual(&cells!([under, over, first = hues[0][c], later = hues[1][c]] => passing(under * first + over * later)))
    });
    let share = cells!([red, blue, r, g, b, skin] => {
        let green = -(LUMA[0] * red + LUMA[2] * blue) / LUMA[1];
        let filmed = yellowness(red, green, blue);
        // A sallow face may keep more of its blush.
        let (error, warmer) = (yellowness(r, g, b) - filmed, LEEWAY + 0.06 * ramp(0.45, 0.58, filmed));
        let excess = min(max(error - min(max(error, -warmer), LEEWAY), -0.2), 0.2);
        // A grey picture has no hue to keep. The divisor is near -g ln g, which turns light to density.
        let coloured = ramp(0.02, 0.06, red - blue);
        let more = excess * max(r - b, 0.0) / max(g * (1.0 - g) / (0.35 + 0.7 * g), 0.1);
        1.0 + freedom * skin * coloured * max(more, -0.5)
    });
    for [_, green, _] in hues {
        *green = cells!([green, share] => green * share);
    }
}
