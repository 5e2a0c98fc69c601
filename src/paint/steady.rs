//! Steadying: each pixel is averaged over as many past frames as the source has stood still there.
//!
//! The source decides, not the painting, so that a filter's own jumps are smoothed while anything
//! that moves is left alone. A change ends the run: no frame from before it is used.

use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use super::grid::{Grid, cells, luma, max, min, ramp, unit};
use super::resample::{Curve, Resampler};
use crate::image::rows::to_sample;
use crate::image::{Depth, Picture, PictureMut};
use crate::simd::Aligned;

/// The past frames used at full steadiness.
const LONGEST: f32 = 8.0;

pub(super) fn history(steadiness: f32) -> usize {
    (steadiness * LONGEST).ceil() as usize
}

/// A source frame, small enough to be free of most noise.
pub(super) struct Probe([Grid; 3]);

impl Probe {
    pub fn new(colours: [Grid; 3]) -> Self {
        let luma = luma(&colours);
        // Chroma is the noisier, and counts for half.
        let [red, blue] = [0, 2].map(|c| cells!([c = colours[c], luma] => 0.5 * (c - luma)));
        Self([luma, red, blue])
    }
}

/// For how many past frames each place has stood still. `probes` has the current frame first.
/// A change counts for `reach` cells around it.
pub(super) fn stillness(probes: &[&Probe], steadiness: f32, reach: usize) -> Grid {
    let noise = (1.5 + 2.25 * steadiness) / 255.0;
    let [y, u, v] = &probes[0].0;
    let (mut open, mut age) = (cells!([y] => 1.0 + 0.0 * y), cells!([y] => 0.0 * y));
    for Probe([old_y, old_u, old_v]) in &probes[1..] {
        open = cells!([open, y, u, v, old_y, old_u, old_v] => {
            let change = max((y - old_y).abs(), max((u - old_u).abs(), (v - old_v).abs()));
            min(open, ramp(2.5 * noise, noise, change))
        });
        age = cells!([age, open] => age + open);
    }
    let longest = steadiness * LONGEST;
    (0..reach).fold(cells!([age] => min(age, longest)), |age, _| age.least())
}

/// Averages `frames`, the current one first, over the ages in `stillness`.
pub(super) fn blend<T: Depth>(stillness: &Grid, frames: &[Picture<T>], out: &mut PictureMut<T>) {
    let (layout, level): (_, Level) = (out.layout, stillness.level);
    for plane in 0..layout.colours() {
        let resampler = Resampler::new(stillness.size, layout.plane_size(plane), Curve::Linear);
        out.single(plane).bands(96).into_par_iter().for_each(|(top, mut band)| {
            let (width, rows) = (band.layout.width, top..top + band.layout.height);
            let (mut ages, mut sums) =
                (resampler.band(stillness, rows.clone()), Aligned::new(width));
            for y in rows {
                let (ages, out) = (ages.row(y), band.planes[0].row(y - top));
                sums.fill(0.0);
                dispatch!(level, simd => {
                    for (index, frame) in frames.iter().enumerate() {
                        add_frame(simd, &mut sums, frame.planes[plane].row(y), ages, index as f32);
                    }
                    divide(simd, out, &sums, ages, layout.peak() as f32);
                });
            }
        });
    }
}

#[simd]
fn add_frame<S: Simd, T: Depth>(_: S, sums: &mut [f32], row: &[T], ages: &[f32], index: f32) {
    for ((sum, &sample), age) in sums.iter_mut().zip(row).zip(ages) {
        *sum += sample.to_float() * unit(age + 1.0 - index);
    }
}

#[simd]
fn divide<S: Simd, T: Depth>(_: S, out: &mut [T], sums: &[f32], ages: &[f32], peak: f32) {
    for ((out, sum), age) in out.iter_mut().zip(sums).zip(ages) {
        *out = to_sample(sum / (age + 1.0), peak);
    }
}
