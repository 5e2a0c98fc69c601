//! Comparing a square of this frame with the frame before, whatever their brightness and contrast.

use fearless_simd::{f32x8, prelude::*};

use super::algebra::{Symmetric, Vector};
use super::pyramid::Octave;
use crate::simd::math::catmull_rom;

/// A row of a patch is one vector.
pub(super) const SIDE: usize = 8;
const CELLS: f32 = (SIDE * SIDE) as f32;
/// The sum of squares of a texture too faint to believe: rounding and compression make as much.
pub(super) const FAINT: f32 = CELLS * (0.35 / 255.0) * (0.35 / 255.0);

pub(super) type Rows<S> = [f32x8<S>; SIDE];

pub(super) struct Patch<S: Simd> {
    corner: [isize; 2],
    mean: f32,
    /// These three are less their means.
    values: Rows<S>,
    across: Rows<S>,
    down: Rows<S>,
    /// The sum of the squares of `values`.
    pub energy: f32,
    /// The sums of the slopes times `values`.
    lean: Vector,
    /// How fast the cost rises with a shift in each direction.
    pub curvature: Symmetric,
}

#[derive(Clone, Copy)]
pub(super) struct Comparison {
    /// The sum of squared differences.
    pub cost: f32,
    /// Half the cost's gradient with respect to the shift.
    pub slope: Vector,
}

impl<S: Simd> Patch<S> {
    #[inline(always)]
    pub fn new(simd: S, now: &Octave, corner: [isize; 2]) -> Self {
        let (values, mean) = centred(rows(simd, now, corner));
        let across = slopes(simd, now, corner, [1, 0]);
        let down = slopes(simd, now, corner, [0, 1]);
        let (energy, lean) =
            (dot(&values, &values), Vector(dot(&across, &values), dot(&down, &values)));
        // The part of a shift that looks like a change of contrast says nothing.
        let share = 1.0 / (energy + FAINT);
        let curvature = Symmetric {
            xx: dot(&across, &across) - share * lean.0 * lean.0,
            xy: dot(&across, &down) - share * lean.0 * lean.1,
            yy: dot(&down, &down) - share * lean.1 * lean.1,
        };
        Self { corner, mean, values, across, down, energy, lean, curvature }
    }

    /// `gains` are the least and the most by which the contrast may have grown.
    #[inline(always)]
    pub fn compare(&self, simd: S, before: &Octave, shift: Vector, gains: [f32; 2]) -> Comparison {
        let mut other = shifted_rows(simd, before, self.corner, shift);
        let mut total = f32x8::splat(simd, 0.0);
        for row in &mut other {
            *row -= self.mean;
            total += *row;
        }
        let total = total.reduce_sum();
        let energy = (dot(&other, &other) - total * total / CELLS).max(0.0);
        let gain = ((self.energy + FAINT) / (energy + FAINT)).sqrt().max(gains[0]).min(gains[1]);
        let cost = gain * (gain * energy - 2.0 * dot(&other, &self.values)) + self.energy;
        let slope = Vector(dot(&other, &self.across), dot(&other, &self.down)) * gain - self.lean;
        Comparison { cost: cost.max(0.0), slope }
    }
}

#[inline(always)]
pub(super) fn rows<S: Simd>(simd: S, octave: &Octave, corner: [isize; 2]) -> Rows<S> {
    let (cells, mut rows) = (octave.from(corner, SIDE), [f32x8::splat(simd, 0.0); SIDE]);
    for (y, row) in rows.iter_mut().enumerate() {
        *row = f32x8::from_slice(simd, &cells[y * octave.stride..][..SIDE]);
    }
    rows
}

/// Interpolates with Catmull-Rom. A linear blend would draw the flow towards half cells.
#[inline(always)]
pub(super) fn shifted_rows<S: Simd>(
    simd: S,
    octave: &Octave,
    corner: [isize; 2],
    shift: Vector,
) -> Rows<S> {
    let whole = Vector(shift.0.floor(), shift.1.floor());
    let (across, down) = (catmull_rom(shift.0 - whole.0), catmull_rom(shift.1 - whole.1));
    let first = [corner[0] + whole.0 as i32 as isize - 1, corner[1] + whole.1 as i32 as isize - 1];
    let (cells, zero) = (octave.from(first, SIDE + 3), f32x8::splat(simd, 0.0));
    let mut along = [zero; SIDE + 3];
    for (y, sum) in along.iter_mut().enumerate() {
        let row = &cells[y * octave.stride..][..SIDE + 3];
        for (tap, &weight) in across.iter().enumerate() {
            *sum = f32x8::from_slice(simd, &row[tap..][..SIDE]).mul_add(weight, *sum);
        }
    }
    let mut rows = [zero; SIDE];
    for (y, sum) in rows.iter_mut().enumerate() {
        for (tap, &weight) in down.iter().enumerate() {
            *sum = along[y + tap].mul_add(weight, *sum);
        }
    }
    rows
}

#[inline(always)]
fn slopes<S: Simd>(simd: S, octave: &Octave, [x, y]: [isize; 2], [dx, dy]: [isize; 2]) -> Rows<S> {
    let mut slopes = rows(simd, octave, [x + dx, y + dy]);
    for (slope, behind) in slopes.iter_mut().zip(&rows(simd, octave, [x - dx, y - dy])) {
        *slope = (*slope - *behind) * 0.5;
    }
    centred(slopes).0
}

#[inline(always)]
fn centred<S: Simd>(mut rows: Rows<S>) -> (Rows<S>, f32) {
    let mut total = rows[0];
    for &row in &rows[1..] {
        total += row;
    }
    let mean = total.reduce_sum() / CELLS;
    for row in &mut rows {
        *row -= mean;
    }
    (rows, mean)
}

#[inline(always)]
fn dot<S: Simd>(a: &Rows<S>, b: &Rows<S>) -> f32 {
    let mut sum = a[0] * b[0];
    for y in 1..SIDE {
        sum = a[y].mul_add(b[y], sum);
    }
    sum.reduce_sum()
}
