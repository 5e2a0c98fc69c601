//! The filters that blend eight sectors: `generalized` on a disc, `anisotropic` on an ellipse.
//!
//! They work in 32-bit floats on red, green and blue, to which YUV maps linearly and back. Two
//! things are approximated: a polynomial stands for the Gaussian falloff, and a sector's deviation
//! comes from its three variances added.

mod blend;
mod orientation;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::{Filter, Tile};
use crate::image::{Depth, Layout, Plane, colour, rows};
use crate::simd::Aligned;
use crate::simd::math::{bell_reach, load, splat, store};
use blend::{Ellipse, Surroundings, Taps};
use orientation::Orientation;

pub(super) fn reach(filter: &Filter) -> usize {
    let ellipse = (filter.radius.0 as f32 * (1.0 + filter.eccentricity)).ceil() as usize;
    match filter.eccentricity > 0.0 {
        true => ellipse.max(bell_reach(filter.uniformity) + 1),
        false => ellipse,
    }
}

pub(super) fn filter<S: Simd, T: Depth>(
    simd: S,
    filter: &Filter,
    layout: &Layout,
    tile: &Tile<T>,
    brush: Option<Plane<f32>>,
    out: &mut Tile<T>,
) {
    let around = Surroundings::new(simd, layout, tile);
    let mut orientation = (filter.eccentricity > 0.0)
        .then(|| Orientation::new(simd, &around, tile, filter.uniformity));
    let mut blended = [(); 3].map(|()| Aligned::new(tile.span()));
    let (from_rgb, peak) = (colour::from_rgb(layout), layout.peak() as f32);
    for y in 0..tile.size.1 {
        let tensor = orientation.as_mut().map(|of| of.row(simd, y));
        let brush = brush.map(|brush| &brush.row(tile.origin.1 + y)[tile.origin.0..]);
        let start = (y + tile.margin.1) * tile.stride + tile.margin.0;
        blend_row(simd, filter, &around, start, (tensor, brush), &mut blended);
        let [red, green, blue] = &blended;
        for (plane, &factors) in from_rgb.iter().enumerate().take(out.colours) {
            rows::mix_floats(simd, out.row_mut(plane, y), [red, green, blue], factors, peak);
        }
    }
}

/// A row's structure tensor and its share of the radius, where there are such.
type Steering<'a> = (Option<&'a [Aligned<f32>; 3]>, Option<&'a [f32]>);

#[simd]
fn blend_row<S: Simd>(
    simd: S,
    filter: &Filter,
    around: &Surroundings,
    start: usize,
    (tensor, brush): Steering,
    out: &mut [Aligned<f32>; 3],
) {
    // A brush means a wash, which is smooth and need not be exact.
    let mut taps = Taps::new(simd, around, brush.is_some());
    for x in (0..out[0].len()).step_by(S::f32s::LEN) {
        let mut radius = splat(simd, filter.radius.0 as f32);
        if let Some(brush) = brush {
            radius = (radius * load(simd, brush, x)).max(1.0);
        }
        let (mut along, mut stretch) = ([splat(simd, 1.0), splat(simd, 0.0)], splat(simd, 1.0));
        if let Some([xx, xy, yy]) = tensor {
            let tensor = [load(simd, xx, x), load(simd, xy, x), load(simd, yy, x)];
            let (direction, anisotropy) = orientation::along_edge(simd, tensor);
            (along, stretch) = (direction, anisotropy.mul_add(filter.eccentricity, 1.0));
        }
        let ellipse = Ellipse::new(radius, along, stretch);
        let colour = around.blend(simd, start + x, &ellipse, filter.sharpness, &mut taps);
        for (out, colour) in out.iter_mut().zip(colour) {
            store(colour, out, x);
        }
    }
}
