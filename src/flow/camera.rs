//! The motion of the scene as a whole: an affine map, fitted to the patches that agree on one.

use super::algebra::Vector;
use super::matches::{Match, Matches};
use super::patch::SIDE;
use crate::grid::ramp;

/// The most patches that a fit looks at.
const SAMPLE: usize = 1400;
/// How many patches offer their own shift as a start.
const STARTS: usize = 24;
/// In each round of the fit, how many cells off a patch is when it counts a quarter.
const TOLERANCES: [f32; 4] = [0.6, 0.3, 0.15, 0.1];

/// A shift in cells, at the middle of the frame, and its change over the frame's width and height.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Camera([Vector; 3]);

impl Camera {
    /// `place` is from -0.5 to 0.5.
    #[inline(always)]
    pub fn at(&self, place: Vector) -> Vector {
        self.0[0] + self.0[1] * place.0 + self.0[2] * place.1
    }

    pub fn scaled(self, by: Vector) -> Self {
        Self(self.0.map(|term| Vector(term.0 * by.0, term.1 * by.1)))
    }

    /// From 0, for a motion that noise could explain or that nobody would see, to 1.
    pub fn significance(&self, matches: &Matches) -> f32 {
        let evidence =
            |found: &Match| self.at(found.place).dot(found.sharpness * self.at(found.place));
        let longest = self.0[0].length() + 0.5 * (self.0[1].length() + self.0[2].length());
        // A tiny frame has little evidence for anything.
        let evident = ramp(10.0, 30.0, matches.all.iter().map(evidence).sum());
        evident.max(ramp(0.3, 0.6, longest)) * ramp(0.015, 0.04, longest)
    }

    /// From 0 to 1, as the camera travels through a deep scene. The picture then spreads, as in a
    /// zoom, but near things spread faster than far ones, so few patches agree with the fit.
    pub fn travel(&self, matches: &Matches) -> f32 {
        let (width, height) = (matches.cells.0 as f32, matches.cells.1 as f32);
        let (across, down) = (self.0[1] * (1.0 / width), self.0[2] * (1.0 / height));
        let spread = (across.0 + down.1).abs();
        let (mut agreed, mut all) = (0.0, 1e-6);
        for found in &matches.all {
            let (shift, sureness) = (self.at(found.place), found.sureness);
            let (miss, sure) = (found.shift - shift, sureness.xx + sureness.yy);
            let off = miss.dot(sureness * miss) / (sure + 1e-6);
            agreed += sure / (1.0 + off / (0.02 + 0.005 * shift.squared()));
            all += sure;
        }
        ramp(0.68, 0.55, agreed / all) * ramp(0.005, 0.012, spread)
    }

    /// Starts from `guess`, from standing still, or from one patch's shift: whichever most agree on.
    pub fn fit(matches: &Matches, guess: Self) -> Self {
        let step = matches.all.len().div_ceil(SAMPLE) | 1;
        let sure = |found: &&Match| found.sureness.xx + found.sureness.yy > 0.0;
        let sample: Vec<&Match> = matches.all.iter().step_by(step).filter(sure).collect();
        let offers = sample.iter().step_by(sample.len() / STARTS + 1);
        let offers = offers.map(|found| Self([found.shift, Vector::ZERO, Vector::ZERO]));
        let mut best = (guess, guess.support(&sample));
        for start in offers.chain([Self::default()]) {
            let support = start.support(&sample);
            if support > best.1 {
                best = (start, support);
            }
        }
        TOLERANCES.iter().fold(best.0, |camera, &tolerance| camera.refit(&sample, tolerance))
    }

    /// For the left and the right margin: the patches that move this way, less those that stand
    /// still, as a share of the frame.
    pub fn votes(&self, matches: &Matches) -> [f32; 2] {
        let (mut sides, half_patch) = ([0.0; 2], 0.5 * SIDE as f32 / matches.cells.0 as f32);
        for found in &matches.all {
            // In a fast pan, one margin is new, and the ground that was there stands in for it.
            let shift = self.at(found.place);
            let was = found.place.0 + shift.0 / matches.cells.0 as f32;
            let outer = ramp(0.22, 0.35, found.place.0.abs().max(was.abs()) - half_patch);
            if outer > 0.0 {
                let seen = |v: Vector| v.dot(found.sureness * v);
                let near = |other| ramp(0.5, 0.1, seen(found.shift - other) / (seen(shift) + 1e-6));
                let weight = outer * seen(shift) / (shift.squared() + 1e-6);
                sides[usize::from(found.place.0 > 0.0)] +=
                    weight * (near(shift) - near(Vector::ZERO));
            }
        }
        sides.map(|votes| votes / matches.all.len() as f32)
    }

    fn support(&self, sample: &[&Match]) -> f32 {
        let vote =
            |found: &&Match| self.weight(found, 0.2) * (found.sureness.xx + found.sureness.yy);
        sample.iter().step_by(sample.len() / 256 + 1).map(vote).sum()
    }

    /// The margins count for more, since subjects keep to the middle.
    #[inline(always)]
    fn weight(&self, found: &Match, tolerance: f32) -> f32 {
        let (miss, sureness) = (found.shift - self.at(found.place), found.sureness);
        let squared = miss.dot(sureness * miss) / (sureness.xx + sureness.yy + 1e-6);
        let agreement = 1.0 / (1.0 + 2.0 * squared / (tolerance * tolerance));
        agreement * agreement * (0.05 + found.place.squared())
    }

    /// One round of reweighted least squares.
    fn refit(self, sample: &[&Match], tolerance: f32) -> Self {
        // For each pair of terms the sum of sureness, and for each term the sum of pulls.
        let (mut sums, mut pulls) = ([[0.0f32; 4]; 9], [Vector::ZERO; 3]);
        for found in sample {
            let sureness = found.sureness * self.weight(found, tolerance);
            let pull = sureness * (found.shift - self.at(found.place));
            let terms = [1.0, found.place.0, found.place.1];
            for (pair, sum) in sums.iter_mut().enumerate() {
                for (sum, entry) in
                    sum.iter_mut().zip([sureness.xx, sureness.xy, sureness.xy, sureness.yy])
                {
                    *sum += terms[pair / 3] * terms[pair % 3] * entry;
                }
            }
            pulls.iter_mut().zip(terms).for_each(|(sum, term)| *sum = *sum + pull * term);
        }
        let mut system = [[0.0; 7]; 6];
        for (index, row) in system.iter_mut().enumerate() {
            let (term, axis) = (index / 2, index % 2);
            for (column, entry) in row[..6].iter_mut().enumerate() {
                *entry = sums[3 * term + column / 2][2 * axis + column % 2];
            }
            // What no patch can tell stays as it was.
            row[index] += 1e-3;
            row[6] = [pulls[term].0, pulls[term].1][axis];
        }
        let change = solve(system);
        Self([0, 1, 2].map(|term| self.0[term] + Vector(change[2 * term], change[2 * term + 1])))
    }
}

/// Gauss-Jordan elimination of a positive definite system, whose last column is its right side.
fn solve(system: [[f32; 7]; 6]) -> [f32; 6] {
    let mut system = system.map(|row| row.map(f64::from));
    for pivot in 0..6 {
        let unit = system[pivot].map(|entry| entry / system[pivot][pivot].max(1e-4));
        for row in &mut system {
            let factor = row[pivot];
            row.iter_mut().zip(unit).for_each(|(entry, unit)| *entry -= factor * unit);
        }
        system[pivot] = unit;
    }
    system.map(|row| row[6] as f32)
}
