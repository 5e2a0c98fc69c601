//! What catches the eye by its colour: a blue flower in green, a cat's eyes, the setting sun.

use super::Photo;
use crate::grid::{Grid, cells, max, ramp};

/// Lightness, red against green and yellow against blue are taken to vary by at least this much.
const LEAST_SPREAD: [f32; 3] = [0.05, 0.025, 0.035];

/// From 0 to 1 where a colour is rare both in the whole frame and nearby, at half the plan's size.
pub(super) fn find(photo: &Photo) -> Grid {
    let ([r, g, b], luma) = (&photo.half, &photo.half_luma);
    let axes = [
        luma.soften(),
        cells!([r, g, luma] => (r - g) / (luma + 0.35)).soften(),
        cells!([r, g, b, luma] => (0.5 * (r + g) - b) / (luma + 0.35)).soften(),
    ];
    let [a, b, c] = [0, 1, 2].map(|axis| {
        let (own, least) = (&axes[axis], LEAST_SPREAD[axis].powi(2));
        let apart = cells!([own, around = own.haze(max(16.0 * photo.fineness, 3.0))] => (own - around).powi(2));
        cells!([apart, usual = apart.haze(max(20.0 * photo.fineness, 3.0))] => apart / (usual + least))
    });
    let in_frame = mahalanobis_squared(axes);
    let rare = cells!([a, b, c, in_frame] => ramp(1.8, 2.8, (max(a + b + c, 0.0) * in_frame).sqrt().sqrt()));
    rare.greatest().blur(1.3)
}

/// How many deviations each cell is from the frame's mean, with the axes made independent in turn.
fn mahalanobis_squared(axes: [Grid; 3]) -> Grid {
    let mut whitened: Vec<Grid> = Vec::new();
    for (axis, least) in axes.into_iter().zip(LEAST_SPREAD) {
        let mean = axis.mean();
        let rest = whitened.iter().fold(cells!([axis] => axis - mean), |rest, earlier| {
            let shared = rest.mean_of_product(earlier);
            cells!([rest, earlier] => rest - shared * earlier)
        });
        let scale = (rest.mean_of_product(&rest) + least * least).sqrt().recip();
        whitened.push(cells!([rest] => rest * scale));
    }
    cells!([a = whitened[0], b = whitened[1], c = whitened[2]] => a * a + b * b + c * c)
}
