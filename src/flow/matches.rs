//! Where the patches of one octave came from.

use super::algebra::{Symmetric, Vector};
use super::patch::SIDE;
use crate::grid::{Size, max, ramp};

#[derive(Clone, Copy, Default)]
pub(super) struct Match {
    /// The patch's middle, from -0.5 to 0.5 across and down the frame.
    pub place: Vector,
    /// In cells of this octave.
    pub shift: Vector,
    /// The curvature over the cost, less what noise gives. It is inverse to the shift's variance.
    pub sharpness: Symmetric,
    /// From 0 to 1 in each direction. A straight edge is sure only across itself.
    pub sureness: Symmetric,
    /// The patch's sum of squares.
    pub energy: f32,
    pub cost: f32,
    /// Falls from 1 to 0 for a patch that comes from outside the frame.
    pub seen: f32,
}

pub(super) struct Matches {
    /// That of the octave.
    pub cells: Size,
    /// How many patches there are across and down.
    pub size: Size,
    pub all: Vec<Match>,
}

impl Matches {
    /// Ground that `camera` brings in from outside has matched only by chance.
    pub fn doubt_new_ground(&mut self, camera: impl Fn(Vector) -> Vector) {
        for found in &mut self.all {
            let seen = seen(found.place, camera(found.place), self.cells);
            (found.sharpness, found.sureness) = (found.sharpness * seen, found.sureness * seen);
        }
    }
}

/// Falls from 1 to 0 as a shifted patch leaves the frame.
#[inline(always)]
pub(super) fn seen(place: Vector, shift: Vector, (width, height): Size) -> f32 {
    let beyond = |place: f32, shift: f32, cells: usize| {
        (place * cells as f32 + shift).abs() - 0.5 * cells.abs_diff(SIDE) as f32
    };
    ramp(3.0, 0.5, max(beyond(place.0, shift.0, width), beyond(place.1, shift.1, height)))
}
