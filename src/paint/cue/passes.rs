//! The way of the brush over the sheet, while a picture is being painted in.

use crate::grid::{Curve, Grid, Noise, Recipe, cells, hash, max, min, squash};

/// How long each pass takes beside the others; the last stands for all later ones. The first washes
/// cover most, and are most worth watching.
const LENGTHS: [f32; 5] = [1.2, 2.2, 1.7, 1.0, 0.7];

/// The share of a pass that is done when the next begins.
const HEAD_START: f32 = 0.75;

/// How far the slant of the strokes lies from level, in radians, by turns.
const SLANTS: [f32; 4] = [-0.5, 0.08, -0.3, 0.45];

/// See [`Cue::reach`](super::Cue::reach).
pub(super) fn reach(progress: f32, pass: usize, count: usize, like: &Grid) -> Option<Grid> {
    let length = |pass: usize| LENGTHS[pass.min(LENGTHS.len() - 1)];
    let start = |pass: usize| HEAD_START * (0..pass).map(length).sum::<f32>();
    let own = (progress * (start(count - 1) + length(count - 1)) - start(pass)) / length(pass);
    if progress >= 1.0 || own >= 1.0 {
        return None;
    } else if own <= 0.0 {
        return Some(Grid::filled(like.level, like.size, -9.0));
    }
    let side = ((like.size.0 * like.size.1) as f32).sqrt();
    // A little beyond each end, so that a pass starts from nothing and ends whole.
    let front = 1.04 * own - 0.02;
    let (order, grain) = (order(pass, like), noise(like, pass as u64 + 32, side / 90.0));
    Some(cells!([order, steepness = order.slope(), grain] => {
        let inside = (front - order) / min(steepness + 1e-4, 0.006);
        min(max(inside + 1.6 * squash(0.6 * grain), -9.0), 9.0)
    }))
}

fn noise(like: &Grid, key: u64, cell: f32) -> Grid {
    Noise::new(like.level, like.size, like.size, key, Recipe { cell, octaves: 3, gain: 0.6 })
        .whole()
}

/// When the brush gets to each place, from 0 to 1: down the sheet, in long strokes that narrow
/// from pass to pass.
fn order(pass: usize, like: &Grid) -> Grid {
    const FIELD: (usize, usize) = (72, 640);
    let recipe = Recipe { cell: 44.0 / (1.0 + 0.2 * pass as f32), octaves: 4, gain: 0.55 };
    let streaks = Noise::new(like.level, FIELD, FIELD, pass as u64 + 16, recipe).whole();
    let (sin, cos) = SLANTS[pass % SLANTS.len()].sin_cos();
    let size = (like.size.0.div_ceil(2), like.size.1.div_ceil(2));
    let (width, height) = (size.0 as f32, size.1 as f32);
    let (diagonal, depth) = (width.hypot(height), width * sin.abs() + height * cos);
    let sideways = 0.12 * hash(1, pass as i64, 0).signum();
    let order = Grid::from_rows(like.level, size, |y, out| {
        for (x, out) in out.iter_mut().enumerate() {
            let (x, y) = (x.min(size.0 - 1) as f32 - 0.5 * width, y as f32 - 0.5 * height);
            let (along, across) = ((x * cos + y * sin) / diagonal, y * cos - x * sin);
            let streak = streaks
                .sample(FIELD.0 as f32 * (0.5 + along), FIELD.1 as f32 * (0.5 + across / diagonal));
            *out = 0.5 + 0.56 * across / depth + sideways * along + 0.16 * squash(0.8 * streak);
        }
    });
    order.resize(like.size, Curve::Cubic)
}
