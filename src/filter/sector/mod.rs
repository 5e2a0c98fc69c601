//! The filters that blend eight sectors: `generalized` on a disc, `anisotropic` on an ellipse, and
//! `multiscale` on ellipses at several sizes.
//!
//! They work in 32-bit floats on red, green and blue, to which YUV maps linearly and back. A
//! sector's deviation comes from its three variances added, which is an approximation. The sums are
//! made by [`stencils`] where one of its shapes will do, and otherwise by [`blend`].

mod blend;
pub(super) mod multiscale;
mod octave;
mod orientation;
#[cfg(test)]
pub(super) mod reference;
mod stencils;
mod surroundings;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::{Filter, Tile};
use crate::image::{Depth, Layout, Plane, colour, rows};
use crate::simd::Aligned;
use crate::simd::math::{bell_reach, load, splat, store};
use blend::{Ellipse, Taps, favour_calm, spread};
use orientation::{Orientation, Tensor};
use stencils::{Pixels, Stencils};
use surroundings::Surroundings;

pub(super) const WIDEST_TILE: usize = 256;

pub(super) fn reach(filter: &Filter, radius: f32) -> usize {
    let ellipse = (radius * (1.0 + filter.eccentricity)).ceil() as usize;
    match filter.eccentricity > 0.0 {
        true => ellipse.max(bell_reach(filter.uniformity) + 1),
        false => ellipse,
    }
}

/// What all the tiles of one picture share.
pub(super) struct Sectors<'a> {
    filter: &'a Filter,
    radius: f32,
    /// Each pixel's share of the radius.
    brush: Option<Plane<'a, f32>>,
    stencils: Option<Arc<Stencils>>,
    /// Whether the sectors' spread is wanted as well as the colour.
    measures: bool,
}

/// One row's red, green, blue and spread.
type Blended = [Aligned<f32>; 4];

impl<'a> Sectors<'a> {
    pub fn new(filter: &'a Filter, radius: f32, brush: Option<Plane<'a, f32>>) -> Self {
        let stencils = brush.is_none().then(|| Stencils::shared(radius, filter.eccentricity));
        Self { filter, radius, brush, stencils: stencils.flatten(), measures: false }
    }

    pub fn filter<S: Simd, T: Depth>(
        &self,
        simd: S,
        layout: &Layout,
        tile: &Tile<T>,
        out: &mut Tile<T>,
    ) {
        let around = Surroundings::of_tile(simd, layout, tile);
        let from_rgb = colour::from_rgb(layout);
        self.blend(simd, around, &mut |_, _| {}, &mut |y, blended, _| {
            write_row(simd, out, y, blended, (from_rgb, layout));
        });
    }

    /// For each row, `steer` may change the structure tensor, and `take` gets the result.
    fn blend<S: Simd>(
        &self,
        simd: S,
        mut around: Surroundings,
        steer: &mut dyn FnMut(usize, &mut Tensor),
        take: &mut dyn FnMut(usize, &Blended, Option<&Tensor>),
    ) {
        around.add_squares(simd);
        let place = around.place;
        let mut orientation = (self.filter.eccentricity > 0.0)
            .then(|| Orientation::new(simd, &around, self.filter.uniformity));
        let stencils = self.stencils.as_deref().map(|all| (all, Pixels::new(simd, &around, all)));
        let mut blended = [(); 4].map(|()| Aligned::new(place.span()));
        for y in 0..place.size.1 {
            let tensor = orientation.as_mut().map(|orientation| {
                let tensor = orientation.row(simd, y);
                steer(y, tensor);
                &*tensor
            });
            match &stencils {
                Some((stencils, pixels)) => {
                    stencil_row(simd, self, (stencils, pixels), y, tensor, &mut blended);
                }
                None => ellipse_row(simd, self, &around, y, tensor, &mut blended),
            }
            take(y, &blended, tensor);
        }
    }

    #[inline(always)]
    fn finish<S: Simd>(&self, simd: S, sums: &blend::Sums<S>, out: &mut Blended, x: usize) {
        let (colour, variances) = favour_calm(simd, sums, self.filter.sharpness);
        for (out, colour) in out.iter_mut().zip(colour) {
            store(colour, out, x);
        }
        if self.measures {
            store(spread(simd, variances), &mut out[3], x);
        }
    }
}

fn write_row<S: Simd, T: Depth>(
    simd: S,
    out: &mut Tile<T>,
    y: usize,
    [red, green, blue, _]: &Blended,
    (from_rgb, layout): (colour::Affine, &Layout),
) {
    for (plane, &factors) in from_rgb.iter().enumerate().take(out.colours) {
        let peak = layout.peak() as f32;
        rows::mix_floats(simd, out.row_mut(plane, y), [red, green, blue], factors, peak);
    }
}

#[simd]
fn stencil_row<S: Simd>(
    simd: S,
    sectors: &Sectors,
    (stencils, pixels): (&Stencils, &Pixels),
    y: usize,
    tensor: Option<&Tensor>,
    out: &mut Blended,
) {
    let mut products = [[[0.0; _]; _]; _];
    for x in (0..out[0].len()).step_by(S::f32s::LEN) {
        let starts = match tensor {
            Some(tensor) => stencils.choose(simd, orientation::at(simd, tensor, x)),
            None => [S::i32s::splat(simd, 0); 2],
        };
        sectors.finish(simd, &stencils.sums(simd, pixels, (x, y), starts, &mut products), out, x);
    }
}

#[simd]
fn ellipse_row<S: Simd>(
    simd: S,
    sectors: &Sectors,
    around: &Surroundings,
    y: usize,
    tensor: Option<&Tensor>,
    out: &mut Blended,
) {
    let place = around.place;
    let brush = sectors.brush.map(|brush| &brush.row(place.origin.1 + y)[place.origin.0..]);
    let start = (y + place.margin) * around.stride + place.margin;
    // A brush means a wash, which is smooth and need not be exact.
    let mut taps = Taps::new(simd, around, brush.is_some());
    for x in (0..out[0].len()).step_by(S::f32s::LEN) {
        let mut radius = splat(simd, sectors.radius);
        if let Some(brush) = brush {
            radius = (radius * load(simd, brush, x)).max(1.0);
        }
        let (mut along, mut stretch) = ([splat(simd, 1.0), splat(simd, 0.0)], splat(simd, 1.0));
        if let Some(tensor) = tensor {
            let (direction, anisotropy) =
                orientation::along_edge(simd, orientation::at(simd, tensor, x));
            (along, stretch) = (direction, anisotropy.mul_add(sectors.filter.eccentricity, 1.0));
        }
        let ellipse = Ellipse::new(radius, along, stretch);
        sectors.finish(simd, &around.sums(simd, start + x, &ellipse, &mut taps), out, x);
    }
}
