//! The local direction of edges, from the smoothed structure tensor.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::Surroundings;
use crate::grid::Scratch;
use crate::simd::math::{bell, convolve, load, splat, store};
use crate::simd::{Aligned, LANES};

/// One row of xx, xy and yy.
pub(super) type Tensor = [Aligned<f32>; 3];

pub(super) struct Orientation {
    /// The gradient's products xx, xy and yy, over the tile and as far as the blur reaches.
    products: [Scratch; 3],
    weights: Vec<f32>,
    column_sums: Aligned<f32>,
    row: Tensor,
}

impl Orientation {
    pub fn new<S: Simd>(simd: S, around: &Surroundings, uniformity: f32) -> Self {
        let place = around.place;
        let weights = bell(uniformity);
        let reach = weights.len() / 2;
        let stride = (place.span() + 2 * reach).next_multiple_of(LANES);
        let rows = place.size.1 + 2 * reach;
        let mut products = [(); 3].map(|()| Scratch::new(rows * stride));
        for y in 0..rows {
            let corner = (place.margin + y - reach - 1) * around.stride + place.margin - reach - 1;
            let out = products.each_mut().map(|p| &mut p[y * stride..][..stride]);
            gradient_products(simd, around, corner, out);
        }
        Self {
            products,
            weights,
            column_sums: Aligned::new(stride),
            row: [(); 3].map(|()| Aligned::new(place.span())),
        }
    }

    /// The smoothed tensor along row `y` of the tile.
    pub fn row<S: Simd>(&mut self, simd: S, y: usize) -> &mut Tensor {
        let (sums, weights) = (&mut self.column_sums, &self.weights);
        let stride = sums.len();
        for (row, products) in self.row.iter_mut().zip(&self.products) {
            convolve(simd, sums, &products[y * stride..], stride, weights);
            convolve(simd, row, sums, 1, weights);
        }
        &mut self.row
    }
}

/// `corner` is the top left of the first pixel's 3×3 neighbourhood.
#[simd]
fn gradient_products<S: Simd>(
    simd: S,
    around: &Surroundings,
    corner: usize,
    mut out: [&mut [f32]; 3],
) {
    let (length, lanes) = (out[0].len(), S::f32s::LEN);
    // Rows of one length share one bounds check.
    let mut planes = [[&[][..]; 3]; 3];
    for (rows, plane) in planes.iter_mut().zip(&around.planes) {
        for (dy, row) in rows.iter_mut().enumerate() {
            *row = &plane[corner + dy * around.stride..][..length + 2];
        }
    }
    for x in (0..length).step_by(lanes) {
        let mut sums = [splat(simd, 0.0); 3];
        for rows in &planes {
            let mut near = [[splat(simd, 0.0); 3]; 3];
            for (near, row) in near.iter_mut().zip(rows) {
                let row = &row[x..x + lanes + 2];
                for (dx, pixel) in near.iter_mut().enumerate() {
                    *pixel = load(simd, row, dx);
                }
            }
            let [[nw, n, ne], [w, _, e], [sw, s, se]] = near;
            // These weights make the derivative nearly the same in every direction.
            let gx = ((ne - nw) + (se - sw)).mul_add(0.182, (e - w) * 0.636);
            let gy = ((sw - nw) + (se - ne)).mul_add(0.182, (s - n) * 0.636);
            let [xx, xy, yy] = sums;
            sums = [gx.mul_add(gx, xx), gx.mul_add(gy, xy), gy.mul_add(gy, yy)];
        }
        for (out, sum) in out.iter_mut().zip(sums) {
            store(sum, out, x);
        }
    }
}

#[inline(always)]
pub(super) fn at<S: Simd>(simd: S, [xx, xy, yy]: &Tensor, x: usize) -> [S::f32s; 3] {
    [load(simd, xx, x), load(simd, xy, x), load(simd, yy, x)]
}

/// How strongly one direction dominates, from 0 to 1.
#[inline(always)]
pub(super) fn anisotropy<S: Simd>(simd: S, tensor: [S::f32s; 3]) -> S::f32s {
    along_edge(simd, tensor).1
}

/// The unit vector along the edge, and how strongly it dominates, from 0 to 1.
#[inline(always)]
pub(super) fn along_edge<S: Simd>(_: S, [xx, xy, yy]: [S::f32s; 3]) -> ([S::f32s; 2], S::f32s) {
    // The tiny term makes a flat area count as a vertical edge of no strength.
    let (difference, cross) = (xx - yy + 1e-15, xy * 2.0);
    let gap = difference.mul_add(difference, cross * cross).sqrt().max(1e-15);
    let half_cosine = difference / gap * 0.5;
    let cosine = (half_cosine + 0.5).max(0.0).sqrt();
    let sine = (-half_cosine + 0.5).max(0.0).sqrt().copysign(cross);
    ([-sine, cosine], (gap / (xx + yy + 1e-9)).min(1.0))
}
