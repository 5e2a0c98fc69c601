//! Going part of the way from the footage to its painting.
//!
//! A plain mix would show every contour twice, since the brush strays. So only the broad tones are
//! mixed evenly. The fine marks come from one picture or the other: paint takes the plain places
//! first, and the footage's own contours last. Until then those get a very small brush, which moves
//! no edge.

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use super::edge::Cover;
use crate::filter::{Filter, Kind};
use crate::grid::{Curve, Grid, Resampler, Size, cells, luma, max, mix, ramp, shrink, unit};
use crate::image::rows::to_sample;
use crate::image::{Depth, Layout, Model, Picture, PictureBuf, PictureMut, alpha, colour};
use crate::paint::sizes::Sizes;

/// How far the plainest places run ahead of the strength, and contours lag behind it.
const LEAD: f32 = 0.9;

/// The share of paint by which the small brush has wholly taken over from the footage.
const BRUSHED_BY: f32 = 0.45;

#[derive(Clone, Copy)]
pub(super) struct Hand {
    pub strength: f32,
    /// How much use is made of the small brush, from 0 to 1.
    pub small_brush: f32,
}

/// Lays the painting in `out` over the `footage`, which has the same layout.
pub(super) fn with_footage<T: Depth>(
    sizes: &Sizes,
    cover: &Cover,
    hand: Hand,
    footage: &Picture<T>,
    out: &mut PictureMut<T>,
) {
    let (level, layout) = (cover.edge.level, out.layout);
    assert_eq!(footage.layout, layout);
    let (before, brushed) = alpha::with_visible(footage, |own| {
        let brushed = match hand.small_brush > 0.0 {
            true => brush_lightly(level, own, sizes.accents),
            false => [(); 3].map(|()| Grid::filled(level, (1, 1), 0.0)),
        };
        (shrink(level, own, sizes.half_plan), brushed)
    });
    let after = shrink(level, &out.view(), sizes.half_plan);
    let change = [0, 1, 2].map(|c| cells!([a = before[c], b = after[c]] => b - a).blur(2.5));
    // Half of bare paper over a dark is a grey fog, so that comes late, like a contour.
    let is_glaring = cells!([lighter = luma(&change)] => ramp(0.25, 0.55, lighter));
    let glare = change.each_ref().map(|change| cells!([change, is_glaring] => change * is_glaring));
    let contours = cells!([slope = luma(&before).slope().greatest(), is_glaring] => {
        max(ramp(0.008, 0.06, slope), is_glaring)
    })
    .blur(1.2);
    // A rim is one more coat of the colours that meet there, so it shows even beside bare paper.
    let rim = [0, 1, 2].map(|c| {
        cells!([paint = after[c], under = before[c]] => paint * (0.6 * paint + 0.25 * under - 1.0))
    });

    let to_samples = colour::from_rgb(&layout).into_iter().take(layout.colours());
    for (plane, [red, green, blue, black]) in to_samples.enumerate() {
        let [change, glare, rim, brushed] =
            [(&change, 0.0), (&glare, 0.0), (&rim, 0.0), (&brushed, black)].map(
                |([r, g, b], zero)| cells!([r, g, b] => red * r + green * g + blue * b + zero),
            );
        let grids =
            [&brushed, &cover.least, &cover.more, &cover.edge, &contours, &change, &glare, &rim];
        let enlargers: [_; 8] = std::array::from_fn(|at| {
            let curve = if at == 0 { Curve::Cubic } else { Curve::Linear };
            Resampler::new(grids[at].size, layout.plane_size(plane), curve)
        });
        out.single(plane).bands(136).into_par_iter().for_each(|(top, mut band)| {
            let rows = top..top + band.layout.height;
            let mut bands: [_; 8] =
                std::array::from_fn(|at| enlargers[at].band(grids[at], rows.clone()));
            for y in rows {
                let (out, footage) = (band.planes[0].row(y - top), footage.planes[plane].row(y));
                let (guides, peak) = (bands.each_mut().map(|band| band.row(y)), layout.peak());
                dispatch!(level, simd => blend_row(simd, out, footage, guides, hand, peak as f32));
            }
        });
    }
}

/// The footage's red, green and blue, with its finest texture gone.
fn brush_lightly<T: Depth>(level: Level, footage: &Picture<T>, size: Size) -> [Grid; 3] {
    let (mut filter, peak) = (Filter::new(Kind::Anisotropic), f32::from(u16::MAX));
    let radius = (((size.0 * size.1) as f32).sqrt() / 200.0).round().max(1.0) as usize;
    filter.radius = (radius, radius);
    let layout =
        Layout { width: size.0, height: size.1, model: Model::Rgb, depth: 16, alpha: false };
    let [mut small, mut brushed] = [layout; 2].map(PictureBuf::<u16>::new);
    for (grid, plane) in shrink(level, footage, size).iter().zip(&mut small.view_mut().planes) {
        grid.to_samples(plane, peak, 0.0);
    }
    filter.run(level, &small.view(), &mut brushed.view_mut());
    shrink(level, &brushed.view(), size)
}

#[simd]
fn blend_row<S: Simd, T: Depth>(
    _: S,
    out: &mut [T],
    footage: &[T],
    mut guides: [&[f32]; 8],
    Hand { strength, small_brush }: Hand,
    peak: f32,
) {
    let length = out.len();
    for guide in &mut guides {
        *guide = &guide[..length];
    }
    let [brushed, least, more, edge, contours, change, glare, rim] = guides;
    let footage = &footage[..length];
    for x in 0..length {
        let inside = strength * more[x] * ramp(-1.0, 1.0, edge[x]);
        let share = strength * least[x] + inside;
        let marks = unit(share * (1.0 + LEAD) - LEAD * contours[x]);
        let light = small_brush * unit(share * (1.0 / BRUSHED_BY));
        let marked = mix(mix(footage[x].to_float(), brushed[x], light), out[x].to_float(), marks);
        let gathered = inside * unit(1.15 - 1.15 / Cover::RIM_END * edge[x]) * rim[x];
        let tone = (share - marks) * change[x] - share * (1.0 - share) * glare[x];
        out[x] = to_sample(marked + tone + gathered, peak);
    }
}
