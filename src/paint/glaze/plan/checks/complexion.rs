//! Skin keeps the hue that was filmed, and is lighter by a set amount.

use super::{Hues, passed};
use crate::grid::{Grid, LUMA, cells, max, min, mix, ramp};
use crate::paint::glaze::plan::{Progress, Scene, Touches, steps};
use crate::paint::glaze::study::yellowness;

/// How far its hue may stray, in [`yellowness`]. A hundredth is about one degree.
const LEEWAY: f32 = 0.03;
/// How much L* a darker and a fairer face may gain, and the L* over which one becomes the other.
const MOST_RISE: [f32; 2] = [13.2, 17.0];
const FAIR: [f32; 2] = [55.0, 58.0];
/// The least and the most that its density is multiplied by.
const DENSITY: [f32; 2] = [0.85, 1.5];

/// Corrects the `hues` on skin, for what the glazes, the `touches` and steps of this `firmness` give.
pub(in crate::paint::glaze::plan) fn restore(
    scene: &Scene,
    progress: &Progress,
    touches: Option<&Touches>,
    firmness: &Grid,
    hues: &mut Hues,
) {
    let skin = &scene.guides.skin;
    let Progress { under, dried, .. } = progress;
    let share = touches.iter().fold(
        steps::share(dried, firmness),
        |stepped, touches| cells!([stepped, touched = touches.share()] => stepped * touched),
    );
    let laid = cells!([under, dried, share] => [under * share, (dried - under) * share]);
    let painted = passed(laid.each_ref(), hues);
    let (greener, deeper) = (green_share(scene, &painted), depth(scene, &painted));
    for hue in hues {
        *hue = cells!([r = hue[0], g = hue[1], b = hue[2], greener, skin] => {
            let deeper = mix(1.0, deeper, skin);
            [r * deeper, g * greener * deeper, b * deeper]
        });
    }
}

/// What the density of all skin is to be multiplied by, for the faces' middling lightness.
fn depth(scene: &Scene, [r, g, b]: &[Grid; 3]) -> f32 {
    let (faces, [luma, red, blue]) = (&scene.guides.face, &scene.snapshot.study.source);
    let filmed = cells!([luma, red, blue] => lightness(luma + red, luma + green_lead(red, blue), luma + blue));
    let painted = cells!([r, g, b] => lightness(r, g, b));
    let Some([filmed, painted]) = medians([&filmed, &painted], faces) else { return 1.0 };
    let most = filmed + mix(MOST_RISE[0], MOST_RISE[1], ramp(FAIR[0], FAIR[1], filmed));
    // Light goes with a power of density. At night the paper itself is dimmed.
    let light = |lightness: f32| ((lightness + 16.0) / 116.0).clamp(0.15, 0.99).ln();
    let dimmed = 0.75 * max(scene.snapshot.now.fade, 0.01).ln();
    // Half the plan's size is too coarse to measure a small face.
    let sure = ramp(0.002, 0.008, faces.mean());
    let thinnest = mix(1.0, DENSITY[0], min(scene.effects.dilution, 1.0));
    mix(1.0, ((light(most) - dimmed) / light(painted)).clamp(thinnest, DENSITY[1]), sure)
}

#[inline(always)]
fn green_lead(red: f32, blue: f32) -> f32 {
    -(LUMA[0] * red + LUMA[2] * blue) / LUMA[1]
}

/// Within 2 of L*, for the colours of skin.
#[inline(always)]
fn lightness(red: f32, green: f32, blue: f32) -> f32 {
    let grey = (0.2126 * red * red + 0.7152 * green * green + 0.0722 * blue * blue).sqrt();
    grey * (115.5 - 15.5 * grey) - 0.6
}

/// The mean of the middle fifth of each grid's values, which unlike a true median cannot jump. They
/// run from 0 to 100, and count by their `weights`. `None` if none counts.
fn medians<const N: usize>(grids: [&Grid; N], weights: &Grid) -> Option<[f32; N]> {
    let mut bins = [[0.0f32; 102]; N];
    for y in 0..weights.size.1 {
        let row = weights.row(y)[..weights.size.0].iter().enumerate();
        for (x, &weight) in row.filter(|(_, weight)| **weight > 0.0) {
            for (bins, grid) in bins.iter_mut().zip(grids) {
                let value = grid.row(y)[x].clamp(0.0, 100.0);
                let bin = value as usize;
                bins[bin] += weight * (1.0 + bin as f32 - value);
                bins[bin + 1] += weight * (value - bin as f32);
            }
        }
    }
    let total: f32 = bins[0].iter().sum();
    (total > 1e-3).then(|| {
        bins.map(|bins| {
            let (mut below, mut sum) = (0.0f32, 0.0);
            for (value, count) in bins.into_iter().enumerate() {
                let above = below + count / total;
                sum += value as f32 * (above.clamp(0.4, 0.6) - below.clamp(0.4, 0.6));
                below = above;
            }
            sum / 0.2
        })
    })
}

/// What the density of green is to be multiplied by, at each place.
fn green_share(scene: &Scene, painted: &[Grid; 3]) -> Grid {
    let (skin, pigments) = (&scene.guides.skin, &scene.glazing.pigments);
    // One pigment has one hue, whatever was filmed.
    let freedom = ramp(0.0, 0.05, pigments.parting[0].abs());
    let reach = max(9.0 * scene.glazing.fineness, 3.0);
    let area = cells!([skin] => skin + 1e-4).haze(reach);
    let usual = |grid: &Grid| cells!([sum = cells!([grid, skin] => grid * skin).haze(reach), area] => sum / area);
    let [_, red, blue] = &scene.snapshot.study.source;
    let [red, blue] = [red, blue].map(usual);
    let [r, g, b] = painted.each_ref().map(usual);
    cells!([red, blue, r, g, b, skin] => {
        let filmed = yellowness(red, green_lead(red, blue), blue);
        // A sallow face may keep more of its blush.
        let (error, warmer) = (yellowness(r, g, b) - filmed, LEEWAY + 0.06 * ramp(0.45, 0.58, filmed));
        let excess = min(max(error - min(max(error, -warmer), LEEWAY), -0.2), 0.2);
        // A grey picture has no hue to keep. The divisor is near -g ln g, which turns light to density.
        let coloured = ramp(0.02, 0.06, red - blue);
        let more = excess * max(r - b, 0.0) / max(g * (1.0 - g) / (0.35 + 0.7 * g), 0.1);
        1.0 + freedom * skin * coloured * max(more, -0.5)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::grid;

    #[test]
    fn a_median_counts_only_what_has_weight_and_is_not_drawn_to_a_shine() {
        let (level, size) = (crate::simd::level().unwrap(), (40, 10));
        let values = grid(level, size, |x, y| if y < 3 || x >= 20 { 95.0 } else { 41.0 });
        let left = grid(level, size, |x, _| f32::from(x < 20));
        let [found] = medians([&values], &left).unwrap();
        assert!((found - 41.0).abs() < 1e-3, "{found}");
        assert_eq!(medians([&values], &Grid::filled(level, size, 0.0)), None);
    }
}
