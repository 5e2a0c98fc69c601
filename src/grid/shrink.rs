//! From a picture of any layout to grids.

use fearless_simd::Level;

use super::{Curve, Grid, Resampler, Size, cells, luma, unit};
use crate::image::{Depth, Model, Picture, colour};

/// Red, green and blue in 0..1, at another size.
pub(crate) fn shrink<T: Depth>(level: Level, picture: &Picture<T>, size: Size) -> [Grid; 3] {
    let layout = picture.layout;
    let planes: Vec<Grid> =
        (0..layout.colours()).map(|at| resize(level, picture, at, size)).collect();
    let [a, b, c] = [0, 1, 2].map(|plane| &planes[plane % planes.len()]);
    let rows = colour::to_rgb(&layout);
    cells!([a, b, c] => {
        let own = |row: usize| unit(colour::apply(rows[row], [a, b, c]));
        [own(0), own(1), own(2)]
    })
}

fn resize<T: Depth>(level: Level, picture: &Picture<T>, plane: usize, size: Size) -> Grid {
    let from = picture.layout.plane_size(plane);
    let curve = if from.1 < size.1 { Curve::Cubic } else { Curve::Linear };
    Resampler::new(from, size, curve).apply(level, picture.planes[plane])
}

/// Luma in 0..1, at another size.
pub(crate) fn shrink_luma<T: Depth>(level: Level, frame: &Picture<T>, size: Size) -> Grid {
    if frame.layout.model == Model::Rgb {
        return luma(&shrink(level, frame, size));
    }
    let factors = colour::from_rgb(&frame.layout)[0];
    let [black, white] = [0.0, 1.0].map(|shade| colour::apply(factors, [shade; 3]));
    let scale = (white - black).recip();
    cells!([y = resize(level, frame, 0, size)] => (y - black) * scale)
}
