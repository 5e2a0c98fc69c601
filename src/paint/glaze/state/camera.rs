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

/// The camera's speeds, the latest first.
#[derive(Default)]
pub(super) struct Recent(VecDeque<f32>);

impl Recent {
    pub fn add(&mut self, speed: f32) {
        self.0.push_front(speed);
        self.0.truncate(WINDOW);
    }

    /// From 0 in a pan to 1. A shot starts still, and its second frame shows what it is.
    pub fn stillness(&self) -> f32 {
        let roaming = self.0.iter().map(|&speed| ramp(0.25, 0.8, speed)).sum::<f32>();
        ramp(0.6, 0.1, roaming / (self.0.len() as f32 + 0.7))
    }
}
