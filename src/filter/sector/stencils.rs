//! The sectors' weighted sums from weights that were worked out beforehand.
//!
//! An ellipse's angle is rounded to under two degrees, and its stretch to a twelfth. Then a pixel
//! only looks its weights up, and visits only the offsets inside its own ellipse. One pixel is done
//! at a time: the lanes hold four planes, for a sum and a difference of opposite offsets.

use std::cell::Cell;
use std::f32::consts::{FRAC_1_SQRT_2, PI};
use std::sync::{Arc, Mutex, PoisonError};

use fearless_simd::{f32x4, f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::WIDEST_TILE;
use super::blend::{RIM, RIM_SLACK, Sums};
use super::orientation::anisotropy;
use super::surroundings::Surroundings;
use crate::simd::math::{load, splat};
use crate::simd::{Aligned, LANES};

/// The angles in half a turn. Those in the first eighth of a turn give the rest by symmetry.
const ANGLES: usize = 96;
const EIGHTH: usize = ANGLES / 4;
/// The stretches for each unit of eccentricity.
const STRETCHES: f32 = 12.0;
/// Beyond this reach the weights outgrow the cache, and a rounded angle shows.
const MOST_REACH: usize = 24;
/// How many sets of stencils are kept for later pictures.
const KEPT: usize = 6;

/// The floats in a row of [`Pixels`]: room for the widest tile, in an odd number of cache lines.
const STRIDE: usize = 4 * (WIDEST_TILE + 2 * MOST_REACH + 4);
/// Any 16-bit offset finds two pixels in this many floats, so none needs a check.
const WINDOW: usize = (1 << 16) + 7;

pub(super) struct Stencils {
    radius: f32,
    eccentricity: f32,
    reach: usize,
    stretches: usize,
    /// The pairs of opposite offsets in each stencil, made up with zero weights.
    pairs: usize,
    /// For each angle of the first eighth, stretch and pair: four sums, then four differences.
    weights: Aligned<f32>,
    /// For each angle, stretch and pair: the two offsets from the corner of a pixel's window.
    offsets: Vec<[u16; 2]>,
}

/// One stencil's offsets and weights.
type Taps<'a> = (&'a [[u16; 2]], &'a [[f32; 8]]);

/// A tile with each pixel's four planes together.
pub(super) struct Pixels(Aligned<f32>);

thread_local! {
    /// Kept, so that each tile need not clear a new one.
    static SPARE: Cell<Aligned<f32>> = Cell::default();
}

impl Pixels {
    pub fn new<S: Simd>(simd: S, around: &Surroundings, stencils: &Stencils) -> Self {
        let (place, mut pixels) = (around.place, SPARE.take());
        let (skip, width) = (place.margin - stencils.reach, place.span() + 2 * stencils.reach);
        pixels.reserve(place.size.1 * STRIDE + WINDOW);
        let rows = pixels.chunks_exact_mut(STRIDE).take(place.size.1 + 2 * stencils.reach);
        for (y, out) in (skip..).zip(rows) {
            let planes = around.planes.each_ref().map(|plane| &plane[y * around.stride + skip..]);
            interleave(simd, &mut out[..4 * width.next_multiple_of(4)], planes);
        }
        Self(pixels)
    }
}

/// Room for four products of a vector of pixels: sums, then differences, in four lanes a pixel.
pub(super) type Products = [[[f32; 4 * LANES]; 2]; 4];

impl Drop for Pixels {
    fn drop(&mut self) {
        SPARE.set(std::mem::take(&mut self.0));
    }
}

#[simd]
fn interleave<S: Simd>(simd: S, out: &mut [f32], planes: [&[f32]; 4]) {
    for (index, out) in out.chunks_exact_mut(16).enumerate() {
        let mut vectors = [f32x4::splat(simd, 0.0); 4];
        for (vector, plane) in vectors.iter_mut().zip(planes) {
            *vector = f32x4::from_slice(simd, &plane[4 * index..][..4]);
        }
        f32x4::store_four_interleaved(vectors, out);
    }
}

impl Stencils {
    /// `None` if the ellipses are too large.
    pub fn shared(radius: f32, eccentricity: f32) -> Option<Arc<Self>> {
        static RECENT: Mutex<Vec<Arc<Stencils>>> = Mutex::new(Vec::new());
        let reach = (radius * (1.0 + eccentricity)).ceil() as usize;
        if reach > MOST_REACH {
            return None;
        }
        let mut recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        let same = |old: &Arc<Self>| (old.radius, old.eccentricity) == (radius, eccentricity);
        let stencils = match recent.iter().position(same) {
            Some(at) => recent.remove(at),
            None => Arc::new(Self::new(radius, eccentricity, reach)),
        };
        recent.truncate(KEPT - 1);
        recent.insert(0, stencils.clone());
        Some(stencils)
    }

    fn new(radius: f32, eccentricity: f32, reach: usize) -> Self {
        let stretches = ((STRETCHES * eccentricity).ceil() as usize).max(1);
        let angles = if eccentricity > 0.0 { ANGLES } else { 1 };
        let shape = |index: usize| {
            let (angle, stretch) = (index / stretches, index % stretches);
            let stretch = 1.0 + eccentricity * (stretch as f32 + 0.5) / stretches as f32;
            stencil(radius, angle as f32 * PI / ANGLES as f32, stretch, reach as i32)
        };
        let shapes: Vec<_> = (0..angles.min(EIGHTH + 1) * stretches).map(shape).collect();
        let pairs = shapes.iter().map(Vec::len).max().unwrap_or(0);
        let mut weights = Aligned::new(shapes.len() * pairs * 8);
        for (out, shape) in weights.chunks_exact_mut(pairs * 8).zip(&shapes) {
            out.as_chunks_mut().0.iter_mut().zip(shape).for_each(|(out, pair)| *out = pair.1);
        }
        let offset =
            |x: i32, y: i32| ((reach as i32 + y) * STRIDE as i32 + 4 * (reach as i32 + x)) as u16;
        let mut offsets = vec![[offset(0, 0); 2]; angles * stretches * pairs];
        for (index, out) in offsets.chunks_exact_mut(pairs).enumerate() {
            let angle = index / stretches;
            let shape = &shapes[folded(angle) * stretches + index % stretches];
            for (out, &((x, y), _)) in out.iter_mut().zip(shape) {
                // This moves weights from one sector to another, which the blend cannot tell.
                let (x, y) = [(x, y), (y, x), (-y, x), (-x, y)][angle / EIGHTH];
                *out = [offset(x, y), offset(-x, -y)];
            }
        }
        Self { radius, eccentricity, reach, stretches, pairs, weights, offsets }
    }

    /// For each pixel, where the offsets and the weights of the nearest stencil start.
    #[inline(always)]
    pub fn choose<S: Simd>(&self, simd: S, tensor @ [xx, xy, yy]: [S::f32s; 3]) -> [S::i32s; 2] {
        // Twice the angle along the edge. The tiny term makes a flat area a vertical edge.
        let (x, y) = (yy - xx - 1e-15, xy * -2.0);
        let ratio = x.abs().min(y.abs()) / x.abs().max(y.abs()).max(1e-30);
        // An arctangent within a tenth of a degree, in turns.
        let turns = ratio * (-ratio + 1.0).mul_add(ratio.mul_add(0.010_55, 0.038_95), 0.125);
        let turns = y.abs().simd_gt(x.abs()).select(-turns + 0.25, turns);
        let turns = x.simd_lt(0.0).select(-turns + 0.5, turns);
        let turns = y.simd_lt(0.0).select(-turns + 1.0, turns);
        let angle = turns.mul_add(ANGLES as f32, 0.5).floor();
        let angle = angle.simd_lt(ANGLES as f32).select(angle, splat(simd, 0.0));
        let steps = self.stretches as f32;
        let stretch = (anisotropy(simd, tensor) * steps).floor().max(0.0).min(steps - 1.0);
        // As `folded`.
        let quarter = 2.0 * EIGHTH as f32;
        let within = angle.simd_lt(quarter).select(angle, angle - quarter);
        let folded = within.min(-within + quarter);
        let pairs = self.pairs as f32;
        [
            (angle.mul_add(steps, stretch) * pairs).to_int(),
            (folded.mul_add(steps, stretch) * pairs).to_int(),
        ]
    }

    /// The sums for the pixels from column `x` of row `y` on.
    #[inline(always)]
    pub fn sums<S: Simd>(
        &self,
        simd: S,
        pixels: &Pixels,
        (x, y): (usize, usize),
        starts: [S::i32s; 2],
        products: &mut Products,
    ) -> Sums<S> {
        let (offsets, weights) = (&self.offsets[..], self.weights.as_chunks().0);
        let taps = |lane: usize| {
            let [own, folded] = [starts[0][lane] as u32 as usize, starts[1][lane] as u32 as usize];
            (&offsets[own..][..self.pairs], &weights[folded..][..self.pairs])
        };
        let row = &pixels.0[y * STRIDE + 4 * x..][..WINDOW + 4 * (S::f32s::LEN - 2)];
        for lane in (0..S::f32s::LEN / 2).map(|pair| 2 * pair) {
            let [left, right] =
                weigh(simd, &row[4 * lane..][..WINDOW], [taps(lane), taps(lane + 1)]);
            for ((out, left), right) in products.iter_mut().zip(left).zip(right) {
                let (left, right) = (left.split(), right.split());
                left.0.combine(right.0).store_slice(&mut out[0][4 * lane..][..8]);
                left.1.combine(right.1).store_slice(&mut out[1][4 * lane..][..8]);
            }
        }
        let mut planes = [[[splat(simd, 0.0); 2]; 4]; 4];
        for (product, halves) in products.iter().enumerate() {
            for (half, values) in halves.iter().enumerate() {
                for (lane, values) in deal(simd, values).into_iter().enumerate() {
                    planes[(lane + product % 2) % 4][(lane + product / 2 * 2) % 4][half] = values;
                }
            }
        }
        Sums { planes, totals: [splat(simd, 0.5); 4] }
    }
}

/// Deals the first four vectors of `values` out to four, a float at a time.
#[inline(always)]
fn deal<S: Simd>(simd: S, values: &[f32]) -> [S::f32s; 4] {
    let lanes = S::f32s::LEN;
    let (a, b) = load(simd, values, 0).deinterleave(load(simd, values, lanes));
    let (c, d) = load(simd, values, 2 * lanes).deinterleave(load(simd, values, 3 * lanes));
    let ((first, third), (second, fourth)) = (a.deinterleave(c), b.deinterleave(d));
    [first, second, third, fourth]
}

/// Every plane times every sector's weight. Turning the planes by one lane and the weights by two
/// makes all sixteen products with two shuffles. Two neighbouring pixels hide each other's latency.
#[inline(always)]
fn weigh<S: Simd>(simd: S, window: &[f32], [left, right]: [Taps; 2]) -> [[f32x8<S>; 4]; 2] {
    let signs = f32x8::load_array(simd, [1.0, 1.0, 1.0, 1.0, -1.0, -1.0, -1.0, -1.0]);
    let mut both = [[f32x8::splat(simd, 0.0); 4]; 2];
    for (left, right) in left.0.iter().zip(left.1).zip(right.0.iter().zip(right.1)) {
        for (pixel, sums) in both.iter_mut().enumerate() {
            let ((offsets, weights), window) = ([left, right][pixel], &window[4 * pixel..]);
            let ahead = f32x4::from_slice(simd, &window[usize::from(offsets[0])..][..4]);
            let behind = f32x4::from_slice(simd, &window[usize::from(offsets[1])..][..4]);
            let values = f32x8::block_splat(behind).mul_add(signs, f32x8::block_splat(ahead));
            let weights = f32x8::load_array_ref(simd, weights);
            let turned_values = values.slide_within_blocks::<1>(values);
            let turned_weights = weights.slide_within_blocks::<2>(weights);
            *sums = [
                values.mul_add(weights, sums[0]),
                turned_values.mul_add(weights, sums[1]),
                values.mul_add(turned_weights, sums[2]),
                turned_values.mul_add(turned_weights, sums[3]),
            ];
        }
    }
    both
}

/// The angle of the first eighth of a turn that mirrors or turns into `angle`.
fn folded(angle: usize) -> usize {
    let within = angle % (2 * EIGHTH);
    within.min(2 * EIGHTH - within)
}

/// One of each pair of opposite offsets inside an ellipse, with its weights. They are scaled so
/// that a sum plus or minus a difference is a sector's mean.
fn stencil(radius: f32, angle: f32, stretch: f32, reach: i32) -> Vec<((i32, i32), [f32; 8])> {
    let ((sin, cos), overlap) = (angle.sin_cos(), 2.0 / radius);
    let narrowing = (overlap + RIM.0) / RIM.1;
    // The centre is its own opposite, and gives an eighth to each sector.
    let mut pairs = vec![((0, 0), [0.125, 0.125, 0.125, 0.125, 0.0, 0.0, 0.0, 0.0])];
    for (x, y) in (0..=reach).flat_map(|y| (-reach..=reach).map(move |x| (x, y))) {
        let u = (x as f32 * cos + y as f32 * sin) / (radius * stretch);
        let v = (y as f32 * cos - x as f32 * sin) * stretch / radius;
        if (y, x) <= (0, 0) || u * u + v * v > RIM_SLACK {
            continue;
        }
        let (p, q) = ((v + u) * FRAC_1_SQRT_2, (v - u) * FRAC_1_SQRT_2);
        let mut weights = [0.0; 8];
        for (pair, (ahead, aside)) in [(u, v), (p, q), (v, u), (q, p)].into_iter().enumerate() {
            let base = overlap - narrowing * aside * aside;
            let [front, back] = [base + ahead, base - ahead].map(|side| side.max(0.0).powi(2));
            (weights[pair], weights[4 + pair]) = (front + back, front - back);
        }
        let scale = (-PI * (u * u + v * v)).exp() / weights[..4].iter().sum::<f32>();
        pairs.push(((x, y), weights.map(|weight| weight * scale)));
    }
    for sector in 0..4 {
        let scale = 0.5 / pairs.iter().map(|pair| pair.1[sector]).sum::<f32>();
        for (_, weights) in &mut pairs {
            weights[sector] *= scale;
            weights[4 + sector] *= scale;
        }
    }
    pairs
}
