//! The way of the brush over the sheet, while a picture is being painted in.

use crate::grid::{Curve, Grid, Noise, Recipe, cells, hash, max, min, squash};

/// How many passes are under way at once.
const OVERLAP: f32 = 1.5;

/// How far the slant of the strokes lies from level, in radians, by turns.
const SLANTS: [f32; 4] = [-0.5, 0.08, -0.3, 0.45];

/// See [`Cue::reach`](super::Cue::reach).
pub(super) fn reach(progress: f32, pass: usize, count: usize, like: &Grid) -> Option<Grid> {
    let own = (progress * (count as f32 - 1.0 + OVERLAP) - pass as f32) / OVERLAP;
    if progress >= 1.0 || own >= 1.0 {
        return None;
    } else if own <= 0.0 {
        return Some(Grid::filled(like.level, like.size, -9.0));
    }
    let side = ((like.size.0 * like.size.1) as f32).sqrt();
    // A little beyond each end, so that a pass starts from nothing and ends whole.
    let front = 1.02 * own - 0.01;
    let (order, grain) = (order(pass, like), noise(like, pass as u64 + 32, side / 90.0));
    Some(cells!([order, steepness = order.slope(), grain] => {
        let inside = (front - order) / min(steepness + 1e-4, 0.006);
        min(max(inside + 0.6 * squash(grain), -9.0), 9.0)
    }))
}

fn noise(like: &Grid, key: u64, cell: f32) -> Grid {
    Noise::new(like.level, like.size, like.size, key, Recipe { cell, octaves: 3, gain: 0.6 })
        .whole()
}

/// When the brush gets to each place, from 0 to 1: down the sheet, in long strokes that narrow
/// from pass to pass.
fn order(pass: usize, like: &Grid) -> Grid {
    const FIELD: (usize, usize) = (96, 384);
    let recipe = Recipe { cell: 44.0 / (1.0 + 0.35 * pass as f32), octaves: 3, gain: 0.45 };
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
            *out = 0.5 + 0.48 * across / depth + sideways * along + 0.2 * squash(0.8 * streak);
        }
    });
    order.resize(like.size, Curve::Cubic)
}
