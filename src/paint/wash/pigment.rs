//! From a wash to layers of pigment, still at the wash's size.
//!
//! Colour becomes optical density: the negative base-2 logarithm of the light that passes. More or
//! less of the same paint is then a multiplication, which keeps the hue.

use fearless_simd::Level;

use super::Wash;
use super::paper::Paper;
use crate::grid::{Grid, cells, channels, luma, max, min, ramp, unit};
use crate::paint::style::Effects;

/// The glazes between bare paper and a density of 1.
pub(super) const GLAZES: f32 = 6.0;

pub(super) struct Layers {
    /// Red, green and blue.
    pub density: [Grid; 3],
    /// The tone, which is the density's luma, blurred.
    pub soft: Grid,
    /// The least and the greatest tone nearby.
    pub bounds: [Grid; 2],
    /// How clearly a contour runs here, from 0 to 1.
    pub contour: Grid,
    /// The number of glazes: each whole number is the edge of one.
    pub glaze: Grid,
    /// The distance between those edges, in cells.
    pub spacing: Grid,
    /// How far the place is from any detail, from 0 to 1.
    pub plain: Grid,
    /// How much the accents hold the edges in place, from 0 to 1.
    pub detail: Grid,
    /// The cosine and sine of twice the direction in which forms run.
    pub direction: Option<[Grid; 2]>,
    /// At a size of its own.
    pub accents: Option<Grid>,
}

pub(super) fn mix(level: Level, wash: &Wash, effects: &Effects, paper: &Paper) -> Layers {
    let (detail, reach) = (wash.detail(level), 0.42 * effects.wobble);
    let by = paper.tremor.each_ref().map(|t| cells!([t, detail] => t * reach * (1.0 - detail)));
    let wobble = |grid: Grid| if reach > 0.0 { grid.warp(&by) } else { grid };
    let mut colours = channels(|channel| wobble(wash.colour(level, channel)));
    let plain = loosen(&mut colours, effects.looseness);
    let mut density = dilute(&colours, effects);
    if effects.bleed > 0.0 {
        density = bleed(&density, &detail, &paper.wetness, effects.bleed);
    }
    let (flow, drift) = (&paper.flow, 0.1 * effects.drift);
    // The pigments of a mixture part as they drift, warm from cool.
    let density = [0, 1, 2].map(|channel| {
        let parting = 0.5 * (1.0 - channel as f32);
        cells!([d = density[channel], flow, other = paper.wetness] => max(d * (1.0 + drift * (flow + parting * other)), 0.0))
    });

    let tone = luma(&density);
    let soft = tone.blur(1.5);
    let ((glaze, spacing, bounds), (contour, accents)) = rayon::join(
        || {
            let glaze = cells!([soft, flow] => max(soft, 0.0).sqrt() * GLAZES + 0.12 * flow);
            let spacing = cells!([slope = glaze.slope()] => 1.0 / (slope + 0.012));
            (glaze, spacing, [tone.least(), tone.greatest()])
        },
        || {
            let found = wobble(wash.contours(level));
            (contours(&found, &tone, &soft, &paper.pressure), wash.accents(level))
        },
    );
    Layers {
        bounds,
        contour,
        direction: (effects.strokes > 0.0).then(|| direction(&soft, &paper.wetness)),
        accents,
        density,
        soft,
        glaze,
        spacing,
        plain,
        detail,
    }
}

/// Melts what varies little, compression blocks included. Returns how plain each place is.
fn loosen(colours: &mut [Grid; 3], looseness: f32) -> Grid {
    let hazes = channels(|channel| colours[channel].haze(5.0));
    let ([r, g, b], [hr, hg, hb]) = (&*colours, &hazes);
    let unrest = cells!([r, g, b, hr, hg, hb] => {
        (r - hr) * (r - hr) + (g - hg) * (g - hg) + (b - hb) * (b - hb)
    });
    let plain = cells!([unrest = unrest.haze(3.0)] => ramp(0.06, 0.012, max(unrest, 0.0).sqrt()));
    for (colour, haze) in colours.iter_mut().zip(&hazes) {
        *colour = cells!([colour, haze, plain] => colour + (haze - colour) * plain * looseness);
    }
    plain
}

/// The densities of a watercolorist's palette: lighter than life, and coloured in the shadows.
/// The curve has a bounded slope at black, so that it does not raise noise there into blotches.
fn dilute(colours: &[Grid; 3], effects: &Effects) -> [Grid; 3] {
    let Effects { contrast, dilution, vividness, shadows, .. } = *effects;
    let luma = luma(colours);
    let (floor, bend) = (0.24 * dilution, 1.7 * dilution);
    let light = cells!([luma, around = luma.haze(22.0)] => {
        // Small differences grow most, which leaves no halo beside a large one.
        let lead = luma - around;
        let lead = contrast * lead / (1.0 + 7.0 * lead.abs());
        let y = unit(luma + lead * min(1.0, 0.3 + 3.0 * luma));
        floor + (1.0 - floor) * y * (1.0 + bend) / (1.0 + bend * y)
    });
    let [r, g, b] = colours;
    let (most, least) =
        (cells!([r, g, b] => max(r, max(g, b))), cells!([r, g, b] => min(r, min(g, b))));
    let gain = cells!([most, least, luma, light] => {
        let boost = if vividness > 0.0 { vividness * ramp(0.6, 0.0, most - least) } else { vividness };
        let gain = (1.0 + boost) * ((light + 0.1) / (luma + 0.1)).sqrt();
        min(gain, (0.8 * light + 0.2 * luma + 1e-4) / (luma - least + 1e-4))
    });
    // No paint is lighter than its paper. Clipping one channel would turn a blue sky cyan, so the
    // colour gets both darker and paler instead.
    let excess = cells!([most, luma, light, gain] => max(light + (most - luma) * gain - 1.0, 0.0));
    let gain = cells!([gain, excess, most, luma] => gain - 0.35 * excess / (most - luma + 1e-4));
    let light = cells!([light, excess] => light - 0.65 * excess);
    let cool = [-0.045, -0.005, 0.11].map(|shift| shift * shadows);
    channels(|channel| {
        let (colour, cool) = (&colours[channel], cool[channel]);
        let passed = cells!([colour, luma, light, gain] => {
            let shade = (1.0 - luma) * (1.0 - luma);
            min(max(light + (colour - luma) * gain + cool * shade * shade, 0.02), 1.0)
        });
        cells!([log = passed.log2()] => -log)
    })
}

fn bleed(density: &[Grid; 3], detail: &Grid, wetness: &Grid, strength: f32) -> [Grid; 3] {
    let tone = luma(density);
    let wet = cells!([wetness, detail] => strength * ramp(-0.4, 0.9, wetness) * (1.0 - detail));
    let hazes = channels(|channel| density[channel].haze(4.0 + 3.0 * strength));
    let hazy_tone = luma(&hazes);
    channels(|channel| {
        cells!([d = density[channel], haze = hazes[channel], tone, hazy_tone, wet] => {
            // Hue runs freely. Tone runs only from dark into light, and only where wettest.
            let hue = (haze - hazy_tone) * min((tone + 0.15) / (hazy_tone + 0.15), 1.2) - (d - tone);
            d + wet * hue + 0.6 * wet * wet * wet * max(haze - d, 0.0)
        })
    })
}

/// The scene's contours, where the wash has an edge for the line to follow.
fn contours(found: &Grid, tone: &Grid, soft: &Grid, pressure: &Grid) -> Grid {
    cells!([found, sharp = tone.slope(), broad = soft.slope(), pressure] => {
        found * ramp(0.8, 1.4, sharp / (broad + 0.001)) * min(0.9 + 0.15 * pressure, 1.0)
    })
}

fn direction(soft: &Grid, whim: &Grid) -> [Grid; 2] {
    let [x, y] = soft.gradient();
    // Where the picture gives no direction, the hand has its own.
    let cos = cells!([c = cells!([x, y] => y * y - x * x).haze(3.0), whim] => c + 1.5e-5 * (1.0 + 0.4 * whim));
    let sin = cells!([s = cells!([x, y] => -2.0 * x * y).haze(3.0), whim] => s + 1.5e-5 * (0.4 * whim - 0.6));
    [&cos, &sin]
        .map(|part| cells!([part, cos, sin] => part / (cos * cos + sin * sin + 1e-12).sqrt()))
}
