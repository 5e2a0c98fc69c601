//! Whether the camera has lately stood still. Only then is the margin wide: it cannot
//! travel with the scene.

use std::collections::VecDeque;

use crate::grid::{Grid, ramp};

/// How many frames count. It is under a period, so a lead-in covers it.
const WINDOW: usize = 24;
/// How many places are looked at along each side.
const PLACES: usize = 8;

/// The usual speed around the frame's edge, in cells of the full plan. A passer-by hardly counts.
/// `back` has half the plan's size.
pub(super) fn speed(back: &[Grid; 2], fineness: f32) -> f32 {
    let (width, height) = (back[0].size.0 as f32, back[0].size.1 as f32);
    let places = (0..PLACES).flat_map(|step| {
        let along = (step as f32 + 0.5) / PLACES as f32;
        [[along, 0.1], [along, 0.9], [0.1, along], [0.9, along]]
    });
    let mut speeds = Vec::from_iter(places.map(|[x, y]| {
        let [across, down] = back.each_ref().map(|back| back.sample(x * width, y * height));
        across.hypot(down)
    }));
    speeds.sort_unstable_by(f32::total_cmp);
    2.0 * speeds[speeds.len() / 3] / fineness
}

pub(super) struct Recent {
    /// The camera's speeds, the latest first.
    speeds: VecDeque<f32>,
    /// Whether the shot was under way before the first of them, as at a change of effort.
    joined_late: bool,
}

impl Recent {
    pub fn new(joined_late: bool) -> Self {
        Self { speeds: VecDeque::new(), joined_late }
    }

    pub fn add(&mut self, speed: f32) {
        self.speeds.push_front(speed);
        self.speeds.truncate(WINDOW);
    }

    /// From 0 in a pan to 1. A shot starts still, and soon shows what it is. One jolt is no pan.
    pub fn stillness(&self) -> f32 {
        let roaming = self.speeds.iter().map(|&speed| ramp(0.25, 0.8, speed)).sum::<f32>();
        let count = self.speeds.len() as f32;
        let share = match self.joined_late && count < 4.0 {
            true => roaming / (count + 0.7),
            false => (roaming - 1.0) / (count + 1.0),
        };
        ramp(0.6, 0.1, share)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stillness(joined_late: bool, speeds: &[f32]) -> f32 {
        let mut recent = Recent::new(joined_late);
        speeds.iter().for_each(|&speed| recent.add(speed));
        recent.stillness()
    }

    #[test]
    fn a_jolt_is_no_pan_and_a_pan_is_soon_known() {
        assert_eq!(stillness(false, &[5.0]), 1.0);
        assert_eq!(stillness(false, &[5.0, 0.0, 0.0]), 1.0);
        assert!(stillness(false, &[5.0; 4]) < 0.01);
        assert!(stillness(true, &[5.0]) < 0.01);
    }
}
