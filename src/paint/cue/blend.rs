//! Going part of the way from the footage to its painting.
//!
//! A plain mix would show every contour twice, since the brush strays. So only the broad tones are
//! mixed evenly. The fine marks come from one picture or the other: paint takes the plain places
//! first, and the footage's own contours last.

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use super::edge::Cover;
use crate::grid::{Curve, Grid, Resampler, cells, luma, ramp, shrink, unit};
use crate::image::rows::to_sample;
use crate::image::{Depth, Picture, PictureMut, alpha, colour};
use crate::paint::sizes::Sizes;

/// How far the plainest places run ahead of the strength, and contours lag behind it.
const LEAD: f32 = 0.9;

/// Lays the painting in `out` over the `footage`, which has the same layout.
pub(super) fn with_footage<T: Depth>(
    sizes: &Sizes,
    cover: &Cover,
    strength: f32,
    footage: &Picture<T>,
    out: &mut PictureMut<T>,
) {
    let (level, layout) = (cover.edge.level, out.layout);
    assert_eq!(footage.layout, layout);
    let before = alpha::with_visible(footage, |own| shrink(level, own, sizes.half_plan));
    let after = shrink(level, &out.view(), sizes.half_plan);
    let contours = cells!([slope = luma(&before).slope().greatest()] => ramp(0.008, 0.05, slope));
    let contours = contours.blur(1.2);
    let change = [0, 1, 2].map(|c| cells!([a = before[c], b = after[c]] => b - a).blur(2.5));
    // A rim is the paint beside it, laid twice over.
    let rim = after.each_ref().map(|paint| cells!([paint] => paint * (0.82 * paint + 0.05 - 1.0)));

    let to_samples = colour::from_rgb(&layout);
    for (plane, [red, green, blue, _]) in to_samples.into_iter().enumerate().take(layout.colours())
    {
        let [change, rim] = [&change, &rim]
            .map(|[r, g, b]: &[Grid; 3]| cells!([r, g, b] => red * r + green * g + blue * b));
        let grids = [&cover.least, &cover.more, &cover.edge, &contours, &change, &rim];
        let size = layout.plane_size(plane);
        let enlargers = grids.map(|grid| Resampler::new(grid.size, size, Curve::Linear));
        out.single(plane).bands(136).into_par_iter().for_each(|(top, mut band)| {
            let rows = top..top + band.layout.height;
            let mut bands: [_; 6] =
                std::array::from_fn(|at| enlargers[at].band(grids[at], rows.clone()));
            for y in rows {
                let (out, footage) = (band.planes[0].row(y - top), footage.planes[plane].row(y));
                let (guides, peak) = (bands.each_mut().map(|band| band.row(y)), layout.peak());
                dispatch!(level, simd => blend_row(simd, out, footage, guides, strength, peak as f32));
            }
        });
    }
}

#[simd]
fn blend_row<S: Simd, T: Depth>(
    _: S,
    out: &mut [T],
    footage: &[T],
    mut guides: [&[f32]; 6],
    strength: f32,
    peak: f32,
) {
    let length = out.len();
    for guide in &mut guides {
        *guide = &guide[..length];
    }
    let ([least, more, edge, contours, change, rim], footage) = (guides, &footage[..length]);
    for x in 0..length {
        let inside = strength * more[x] * ramp(-1.0, 1.0, edge[x]);
        let share = strength * least[x] + inside;
        let marks = unit(share * (1.0 + LEAD) - LEAD * contours[x]);
        let (from, to) = (footage[x].to_float(), out[x].to_float());
        let gathered = inside * unit(1.15 - 1.15 / Cover::RIM_END * edge[x]) * rim[x];
        out[x] =
            to_sample(from + marks * (to - from) + (share - marks) * change[x] + gathered, peak);
    }
}
