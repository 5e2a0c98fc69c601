//! Measuring a frame around its faces: how far each cell is from a feature, and what colour skin is.

use crate::face::Face;
use crate::grid::{Grid, cells, max, ramp};
use crate::paint::glaze::study::Photo;

/// Where green lies between blue and red: about 0.3 for a ruddy face, and 0.5 for a sallow one.
#[inline(always)]
pub(in crate::paint::glaze) fn yellowness(red: f32, green: f32, blue: f32) -> f32 {
    (green - blue) / max(red - blue, 0.02)
}

pub(super) fn belief(face: &Face) -> f32 {
    ramp(0.42, 0.62, face.score)
}

fn middle(reach: &Grid) -> Grid {
    cells!([reach] => ramp(0.65, 0.3, reach))
}

/// 0 where the outline of a turned face spills past its `figure`, and else 1. The figure is believed
/// by a `share`, and only if it has the middle of that face.
pub(super) fn within(figure: &Grid, reach: &Grid, share: f32) -> Grid {
    let middle = middle(reach);
    let seen = middle.mean_of_product(figure) / (middle.mean() + 1e-9);
    let trust = share * ramp(0.5, 0.85, seen);
    cells!([figure] => 1.0 - trust * ramp(0.6, 0.2, figure))
}

/// A part of a face.
#[derive(Clone, Copy)]
pub(super) struct Oval {
    centre: [f32; 2],
    /// From an offset to radii across and down, and what is added to the latter.
    across: [f32; 2],
    down: [f32; 3],
}

impl Oval {
    /// It lies `below` the `centre`. That and the `radii` are shares of the face's size, and lean as
    /// the face does.
    pub fn new(face: &Face, centre: [f32; 2], below: f32, radii: [f32; 2]) -> Self {
        let [dx, dy] =
            [0, 1].map(|axis| face.mouth[axis] - 0.5 * (face.eyes[0][axis] + face.eyes[1][axis]));
        let length = dx.hypot(dy).max(1e-3) * face.size;
        let (sin, cos) = (dx / length, (dy + 1e-3) / length);
        Self {
            centre,
            across: [cos, -sin].map(|part| part / radii[0]),
            down: [sin, cos, -below].map(|part| part / radii[1]),
        }
    }

    /// 1 on its outline.
    #[inline(always)]
    pub fn distance(&self, x: f32, y: f32) -> f32 {
        let (x, y) = (x - self.centre[0], y - self.centre[1]);
        let (across, down) = (
            x * self.across[0] + y * self.across[1],
            x * self.down[0] + y * self.down[1] + self.down[2],
        );
        (across * across + down * down).sqrt()
    }
}

/// What is measured once, for all the faces.
pub(super) struct Survey {
    pub fineness: f32,
    pub figure: Grid,
    pub colours: [Grid; 3],
    /// Fine texture, which tells hair from skin of the same colour.
    pub strands: Grid,
    pub places: [Grid; 2],
    /// The sum of the faces' claims on each cell.
    pub claims: Grid,
}

impl Survey {
    pub fn new(photo: &Photo, figure: Grid) -> Self {
        let Grid { level, size, .. } = figure;
        let texture =
            cells!([marks = photo.marks, luma = photo.half_luma] => 1.1 * marks / (luma + 0.3));
        Self {
            fineness: photo.fineness,
            figure,
            colours: photo.half.each_ref().map(Grid::soften),
            strands: cells!([texture] => ramp(0.012, 0.025, texture)),
            places: Grid::places(level, size),
            claims: Grid::filled(level, size, 1e-20),
        }
    }

    /// 1 on the face's outline.
    pub fn reach(&self, face: &Face) -> Grid {
        let outline = Oval::new(face, face.centre, -0.05, [0.5, 0.62]);
        cells!([x = self.places[0], y = self.places[1]] => outline.distance(x, y))
    }

    pub fn mean_colour(&self, weight: &Grid) -> [f32; 3] {
        let total = weight.mean() + 1e-12;
        self.colours.each_ref().map(|colour| colour.mean_of_product(weight) / total)
    }

    /// The usual colour in the middle of a face. The second round leaves out eyes, lips and glints.
    pub fn middle_colour(&self, reach: &Grid) -> [f32; 3] {
        let middle = middle(reach);
        let green = self.colours[1].mean_of_product(&middle) / (middle.mean() + 1e-12);
        self.mean_colour(
            &cells!([middle, own = self.colours[1]] => middle / (1.0 + ((own - green) / 0.12).powi(2))),
        )
    }

    /// The hue of skin is much the same for every complexion.
    pub fn bare_skin(&self) -> Grid {
        let [r, g, b] = &self.colours;
        cells!([r, g, b, figure = self.figure] => {
            let (warmth, yellowness) = ((r - b) / (r + 0.05), yellowness(r, g, b));
            let hue = ramp(-0.3, 0.0, yellowness) * ramp(0.8, 0.6, yellowness);
            figure * hue * ramp(0.08, 0.2, warmth) * ramp(0.82, 0.68, warmth) * ramp(0.08, 0.18, r)
        })
        .blur(2.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::grid;

    #[test]
    fn a_face_ends_with_its_figure_unless_the_figure_misses_it() {
        let (level, size) = (crate::simd::level().unwrap(), (40, 40));
        let reach = grid(level, size, |x, y| (x as f32 - 20.0).hypot(y as f32 - 20.0) / 15.0);
        let beyond = |figure_ends: usize| {
            let figure = grid(level, size, |x, _| f32::from(x < figure_ends));
            within(&figure, &reach, 1.0).row(20)[32]
        };
        assert_eq!([beyond(40), beyond(28), beyond(15)], [1.0, 0.0, 1.0]);
    }
}
