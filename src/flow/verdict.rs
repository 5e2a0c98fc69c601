//! How far the flow can be trusted: in each cell, and at all.

use super::exposure::Exposure;
use super::field::Field;
use super::matches::Matches;
use super::patch::{FAINT, SIDE};
use crate::grid::{Grid, Warp, cells, max, ramp, unit};

/// A difference in luma that means nothing, even in clean footage.
const NEGLIGIBLE: f32 = 3.0 / 255.0;
/// A difference that an error of this many cells would make is forgiven.
const SLACK: f32 = 0.4;
/// So is this share of a change of exposure, since a flash is uneven.
const UNEVEN: f32 = 0.3;
/// It is a cut if less than this share of the texture is found again.
const LEAST_FOUND: f32 = 0.13;

/// From 0 to 1.
pub(super) fn confidence(
    [before, now]: [&Grid; 2],
    back: &[Grid; 2],
    exposure: Exposure,
    noise: f32,
) -> Grid {
    let was = Warp::new(back).apply(before);
    let floor = NEGLIGIBLE + 2.0 * noise;
    let misfit = cells!([was, now, slope = now.slope()] => {
        let expected = exposure.apply(was);
        (now - expected).abs() / (floor + SLACK * slope + UNEVEN * (expected - was).abs())
    });
    // Where the flow converges, several cells claim the same ground, and some of them are new.
    let [u, v] = back;
    let fit = cells!([misfit, w = u.at(-1, 0), e = u.at(1, 0), n = v.at(0, -1), s = v.at(0, 1)] => {
        ramp(2.5, 1.0, misfit) * ramp(0.7, 0.25, 0.5 * max(w - e, n - s))
    });
    let fit = fit.least();
    let (width, height) = now.size;
    Grid::from_rows(now.level, now.size, |y, out| {
        let inside = |at: f32, cells: usize| unit(at + 1.0) * unit(cells as f32 - at);
        let cells = fit.row(y).iter().zip(u.row(y).iter().zip(v.row(y)));
        for (x, (out, (fit, (u, v)))) in (0..width as i32).zip(out.iter_mut().zip(cells)) {
            *out = fit * inside(x as f32 + u, width) * inside(y as f32 + v, height);
        }
    })
}

/// The typical difference in luma that is left after matching.
pub(super) fn noise(matches: &Matches) -> f32 {
    let mut costs: Vec<f32> = matches.all.iter().map(|found| found.cost).collect();
    let middle = costs.len() / 2;
    costs.select_nth_unstable_by(middle, f32::total_cmp).1.sqrt() / SIDE as f32
}

/// Any patch finds its like somewhere, even in another shot. But only within a shot does it move
/// as its neighbours do.
pub(super) fn is_cut(matches: &Matches, field: &Field) -> bool {
    let (width, height) = matches.size;
    let (mut found, mut texture) = (0.0, 0.0);
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let this = &matches.all[y * width + x];
        let weight = ramp(10.0 * FAINT, 100.0 * FAINT, this.energy);
        let own = |x: usize, y: usize| {
            let other = &matches.all[y * width + x];
            other.shift - field.camera.at(other.place)
        };
        // These two do not overlap it.
        let beside =
            |at: usize, count: usize| if at >= 2 { at - 2 } else { (at + 2).min(count - 1) };
        let gap = |other_x, other_y| (own(x, y) - own(other_x, other_y)).squared();
        let gap = gap(beside(x, width), y).max(gap(x, beside(y, height)));
        found += weight
            * this.seen
            * ramp(0.3, 0.1, this.cost / (this.energy + FAINT))
            * ramp(1.0, 0.25, gap);
        texture += weight;
    }
    // Two frames with hardly any texture get the benefit of the doubt.
    let doubt = 0.005 * matches.all.len() as f32;
    found + doubt < LEAST_FOUND * (texture + doubt)
}
