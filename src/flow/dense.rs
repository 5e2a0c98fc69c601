//! From a shift for each patch to one for each cell.
//!
//! Four patches cover a cell, and each counts by how well its shift explains that cell. So a
//! boundary between two motions follows the picture, not the patches.

use fearless_simd::{dispatch, f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::algebra::Vector;
use super::exposure::Exposure;
use super::field::Field;
use super::patch::{SIDE, rows, shifted_rows};
use super::pyramid::Octave;
use super::search::SPACING;
use crate::grid::{Grid, Scratch, cells, ramp};

/// The patches go on for one more beyond each edge. This is how far the first hangs over.
const OVERHANG: usize = SPACING + (SIDE - SPACING) / 2;
/// With equal errors, these weights interpolate linearly.
const TENT: [f32; SIDE] = [0.125, 0.375, 0.625, 0.875, 0.875, 0.625, 0.375, 0.125];
/// A shift that leaves this difference in luma counts half.
const ERROR: f32 = 3.0 / 255.0;
/// Flow fades in between these lengths, in cells.
const STILL: [f32; 2] = [0.02, 0.05];

pub(super) fn densify(
    before: &Octave,
    now: &Octave,
    field: &Field,
    exposure: Exposure,
) -> [Grid; 2] {
    let (level, size) = (now.level, now.size);
    let stride = (field.size.0 + 3) * SPACING;
    let length = stride * (field.size.1 + 3) * SPACING;
    let mut sums = [(); 3].map(|()| Scratch::new(length));
    sums.iter_mut().for_each(|sum| sum.fill(0.0));
    dispatch!(level, simd => add_patches(simd, &mut sums, stride, [before, now], field, exposure));

    let [across, down] = [0, 1].map(|axis| {
        let along = |shift: Vector| [shift.0, shift.1][axis];
        Grid::from_rows(level, size, |y, out| {
            let camera = |x: f32| {
                let place = Vector((x + 0.5) / size.0 as f32, (y as f32 + 0.5) / size.1 as f32);
                along(field.camera.at(place - Vector(0.5, 0.5)))
            };
            let (first, step) =
                (camera(0.0), (camera(size.0 as f32) - camera(0.0)) / size.0 as f32);
            let start = (y + OVERHANG) * stride + OVERHANG;
            let own = sums[axis][start..][..size.0].iter().zip(&sums[2][start..]);
            for (x, (out, (sum, weight))) in (0..size.0 as i32).zip(out.iter_mut().zip(own)) {
                *out = first + step * x as f32 + sum / weight;
            }
        })
    });
    let moving = cells!([u = across, v = down] => ramp(STILL[0], STILL[1], (u * u + v * v).sqrt()));
    [across, down].map(|shift| cells!([shift, moving] => shift * moving))
}

/// Adds up each cell's own shifts across and down, times their weights, and the weights.
#[simd]
fn add_patches<S: Simd>(
    simd: S,
    sums: &mut [Scratch; 3],
    stride: usize,
    [before, now]: [&Octave; 2],
    field: &Field,
    exposure: Exposure,
) {
    let ((width, height), tent) = (field.size, f32x8::load_array(simd, TENT));
    let [across, down, total] = sums;
    let mut sums = [&mut across[..], &mut down[..], &mut total[..]];
    for y in 0..height + 2 {
        // Every other patch at a time: a load that overlaps half of a recent store is slow.
        for x in (0..width + 2).step_by(2).chain((1..width + 2).step_by(2)) {
            let own = field.own[(y.clamp(1, height) - 1) * width + x.clamp(1, width) - 1];
            let corner = [
                (x * SPACING) as isize - OVERHANG as isize,
                (y * SPACING) as isize - OVERHANG as isize,
            ];
            let middle =
                |at: isize, cells: usize| (at as f32 + SIDE as f32 / 2.0) / cells as f32 - 0.5;
            let place = Vector(middle(corner[0], now.size.0), middle(corner[1], now.size.1));
            let was = shifted_rows(simd, before, corner, field.camera.at(place) + own);
            let is = rows(simd, now, corner);
            for (row, height) in TENT.into_iter().enumerate() {
                let error = was[row].mul_add(exposure.gain, exposure.offset) - is[row];
                let weight = tent * height / error.mul_add(error, ERROR * ERROR);
                let at = (y * SPACING + row) * stride + x * SPACING;
                for (sum, value) in sums.iter_mut().zip([own.0, own.1, 1.0]) {
                    let sum = &mut sum[at..][..SIDE];
                    weight.mul_add(value, f32x8::from_slice(simd, sum)).store_slice(sum);
                }
            }
        }
    }
}
