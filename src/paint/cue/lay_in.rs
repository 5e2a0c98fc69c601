//! Painting in a picture that was not made in layers: its lines, and then its tones from light to
//! dark.

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use super::passes::reach;
use crate::grid::{Curve, Grid, Resampler, cells, max, min, mix, ramp, shrink_luma};
use crate::image::rows::to_sample;
use crate::image::{Depth, PictureMut, colour};
use crate::paint::sizes::Sizes;

/// The darkness at which each pass ends and the next begins.
const TONES: [f32; 5] = [0.0, 0.2, 0.4, 0.62, 2.0];

/// Takes from the whole picture in `out` what is not down yet.
pub(super) fn hold_back<T: Depth>(
    level: Level,
    sizes: &Sizes,
    progress: f32,
    paper: [f32; 3],
    out: &mut PictureMut<T>,
) {
    let layout = out.layout;
    let shown = shown(&shrink_luma(level, &out.view(), sizes.plan), progress);
    for (plane, factors) in colour::from_rgb(&layout).into_iter().enumerate().take(layout.colours())
    {
        let (paper, peak) = (colour::apply(factors, paper), layout.peak() as f32);
        let enlarger = Resampler::new(shown.size, layout.plane_size(plane), Curve::Linear);
        out.single(plane).bands(136).into_par_iter().for_each(|(top, mut band)| {
            let rows = top..top + band.layout.height;
            let mut shown = enlarger.band(&shown, rows.clone());
            for y in rows {
                let (out, shown) = (band.planes[0].row(y - top), shown.row(y));
                dispatch!(level, simd => thin_row(simd, out, shown, paper, peak));
            }
        });
    }
}

/// The share of each place's colour that is down.
fn shown(light: &Grid, progress: f32) -> Grid {
    let covered = |pass| match reach(progress, pass, TONES.len(), light) {
        Some(reach) => cells!([reach] => ramp(-1.0, 1.0, reach)),
        None => Grid::filled(light.level, light.size, 1.0),
    };
    let drawing = cells!([light, around = light.blur(1.3), drawn = covered(0)] => {
        0.6 * drawn * ramp(0.015, 0.07, around - light)
    });
    let dark = cells!([light] => max(1.0 - light, 0.01));
    let mut laid = Grid::filled(light.level, light.size, 0.0);
    for (pass, tones) in (1..).zip(TONES.windows(2)) {
        let (from, to) = (tones[0], tones[1]);
        laid = cells!([laid, dark, covered = covered(pass)] => {
            laid + covered * max(min(dark, to) - from, 0.0) / dark
        });
    }
    cells!([laid, drawing] => mix(drawing, 1.0, laid))
}

#[simd]
fn thin_row<S: Simd, T: Depth>(_: S, out: &mut [T], shown: &[f32], paper: f32, peak: f32) {
    for (out, &shown) in out.iter_mut().zip(shown) {
        *out = to_sample(mix(paper, out.to_float(), shown), peak);
    }
}
