//! Finds where each patch of one octave came from, and how sure that is.

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;

use super::algebra::Vector;
use super::field::Field;
use super::matches::{Match, Matches, seen};
use super::patch::{Comparison, FAINT, Patch, SIDE};
use super::pyramid::Octave;
use crate::grid::{Size, max};

/// From one patch to the next. They overlap by half.
pub(super) const SPACING: usize = SIDE / 2;
/// How far the coarsest octave is searched, as a share of its longer side, and at most.
const REACH: f32 = 0.11;
const MOST_REACH: f32 = 8.0;
/// A guess must cost less than this share of the best so far, so that noise does not choose.
const CLEARLY_LESS: f32 = 0.85;
/// Guesses nearer than this lead to the same place.
const SAME_GUESS: f32 = 0.5;
const MOST_STEPS: usize = 4;
const SETTLED: f32 = 0.04;
/// Noise alone is this sharp. A patch that is sharper by the second is half sure.
const NOISE_SHARPNESS: f32 = 0.5;
const HALF_SURE: f32 = 1.15;

/// `coarser` is the result at the octave above, and `gains` bound the change of contrast.
pub(super) fn search(
    before: &Octave,
    now: &Octave,
    coarser: Option<&Field>,
    gains: [f32; 2],
) -> Matches {
    let size = (now.size.0.div_ceil(SPACING), now.size.1.div_ceil(SPACING));
    let mut matches = Matches { cells: now.size, size, all: Vec::with_capacity(size.0 * size.1) };
    dispatch!(now.level, simd => search_all(simd, &mut matches, [before, now], coarser, gains));
    matches
}

#[simd]
fn search_all<S: Simd>(
    simd: S,
    matches: &mut Matches,
    [before, now]: [&Octave; 2],
    coarser: Option<&Field>,
    gains: [f32; 2],
) {
    let (size, mut guesses) = (matches.size, Vec::new());
    if coarser.is_none() {
        guesses = every_shift(now.size);
    }
    for y in 0..size.1 {
        for x in 0..size.0 {
            let corner = [corner_of(x, now.size.0), corner_of(y, now.size.1)];
            let middle = |at: isize, cells: usize| (at as f32 + SIDE as f32 / 2.0) / cells as f32;
            let place =
                Vector(middle(corner[0], now.size.0) - 0.5, middle(corner[1], now.size.1) - 0.5);
            if let Some(coarser) = coarser {
                let found = |index: usize| matches.all[index].shift;
                let left = (x > 0).then(|| found(y * size.0 + x - 1));
                let above = (y > 0).then(|| found((y - 1) * size.0 + x));
                guesses.clear();
                let inherited = coarser.guesses((x, y), place, now.size);
                for guess in inherited.into_iter().chain(left).chain(above) {
                    let apart = |&old: &Vector| (guess - old).squared() > SAME_GUESS * SAME_GUESS;
                    if guesses.iter().all(apart) {
                        guesses.push(guess);
                    }
                }
            }
            let patch = Patch::new(simd, now, corner);
            let (shift, last) = descend(simd, &patch, before, &guesses, gains);
            let seen = seen(place, shift, now.size);
            let sharpness = patch.curvature * (seen / (last.cost + FAINT));
            let sharpness = sharpness.map(|value| max(value - NOISE_SHARPNESS, 0.0));
            let sureness =
                sharpness.map(|value| value * value / (value * value + HALF_SURE * HALF_SURE));
            let (energy, cost) = (patch.energy, last.cost);
            matches.all.push(Match { place, shift, sharpness, sureness, energy, cost, seen });
        }
    }
}

/// Takes the best of `guesses`, and improves it by Gauss-Newton steps.
#[inline(always)]
fn descend<S: Simd>(
    simd: S,
    patch: &Patch<S>,
    before: &Octave,
    guesses: &[Vector],
    gains: [f32; 2],
) -> (Vector, Comparison) {
    let (mut shift, mut best) = (guesses[0], patch.compare(simd, before, guesses[0], gains));
    let mut to_beat = CLEARLY_LESS * best.cost - FAINT;
    for &guess in &guesses[1..] {
        if to_beat <= 0.0 {
            break;
        }
        let other = patch.compare(simd, before, guess, gains);
        if other.cost < to_beat {
            (shift, best, to_beat) = (guess, other, CLEARLY_LESS * other.cost - FAINT);
        }
    }
    for _ in 0..MOST_STEPS {
        // Damping keeps the guess in any direction in which the patch is plain.
        let damping = 0.05 * best.cost + 0.25 * FAINT;
        let step = patch.curvature.plus_identity(damping).inverse() * best.slope;
        let length = step.length();
        let next = shift - step * (1.0 / length.max(1.0));
        if length < SETTLED {
            return (next, best);
        }
        let other = patch.compare(simd, before, next, gains);
        if other.cost > 1.1 * best.cost {
            break;
        }
        (shift, best) = (next, other);
    }
    (shift, best)
}

/// A patch is centred on its square of `SPACING` cells, but stays inside the frame.
#[inline(always)]
fn corner_of(index: usize, cells: usize) -> isize {
    (index * SPACING).saturating_sub((SIDE - SPACING) / 2).min(cells.saturating_sub(SIDE)) as isize
}

/// Every whole shift within reach, the shortest first.
fn every_shift((width, height): Size) -> Vec<Vector> {
    let reach = (REACH * width.max(height) as f32).clamp(1.0, MOST_REACH) + 0.5;
    let steps = || (-(reach as i32)..=reach as i32).map(|step| step as f32);
    let all = steps().flat_map(|y| steps().map(move |x| Vector(x, y)));
    let mut shifts: Vec<_> = all.filter(|shift| shift.length() <= reach).collect();
    shifts.sort_by(|a, b| a.squared().total_cmp(&b.squared()));
    shifts
}
