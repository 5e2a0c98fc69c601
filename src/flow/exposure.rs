//! The change of exposure from one frame to the next.

use super::algebra::Vector;
use super::field::Field;
use super::pyramid::Octave;
use super::search::SPACING;
use crate::grid::unit;

/// In each round of the fit, the difference in luma at which a cell counts half.
const TOLERANCES: [f32; 4] = [1.0, 0.05, 0.02, 0.01];

/// Luma now is about `gain` times what it was, plus `offset`.
#[derive(Clone, Copy)]
pub(super) struct Exposure {
    pub gain: f32,
    pub offset: f32,
}

impl Exposure {
    /// Fits a line to one cell in each patch of an octave.
    pub fn fit(before: &Octave, now: &Octave, field: &Field) -> Self {
        let (width, height) = now.size;
        let pair = |(at, &own): (usize, &Vector)| {
            let cell = |index: usize, cells: usize| (index * SPACING + 1).min(cells - 1) as isize;
            let (x, y) = (cell(at % field.size.0, width), cell(at / field.size.0, height));
            let place = Vector(x as f32 / width as f32 - 0.5, y as f32 / height as f32 - 0.5);
            let shift = field.camera.at(place) + own;
            let from = [x + shift.0.round() as isize, y + shift.1.round() as isize];
            (before.from(from, 1)[0], now.from([x, y], 1)[0])
        };
        let pairs: Vec<_> = field.own.iter().enumerate().map(pair).collect();
        let unchanged = Self { gain: 1.0, offset: 0.0 };
        TOLERANCES.iter().fold(unchanged, |line, &tolerance| line.refit(&pairs, tolerance))
    }

    fn refit(self, pairs: &[(f32, f32)], tolerance: f32) -> Self {
        let mut sums = [0.0f64; 5];
        for &(was, is) in pairs {
            let miss = (is - self.gain * was - self.offset) / tolerance;
            // What a flash burns out is not on the line.
            let weight = (50.0 * (1.0 - was.max(is))).clamp(1e-3, 1.0) / (1.0 + miss * miss);
            let terms = [1.0, was, is, was * was, was * is];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += f64::from(weight * term));
        }
        let [_, was, is, square, product] = sums.map(|sum| sum / sums[0]);
        // A frame of one tone has a gain of 1.
        let gain = (product - was * is + 1e-5) / ((square - was * was).max(0.0) + 1e-5);
        Self { gain: gain as f32, offset: (is - gain * was) as f32 }
    }

    #[inline(always)]
    pub fn apply(self, luma: f32) -> f32 {
        unit(self.gain * luma + self.offset)
    }
}
