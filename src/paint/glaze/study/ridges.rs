//! Thin darks and lights that one stroke can state: a lash, the line of a lip, a mast.
//!
//! They are differences of Gaussians, smoothed along the contours (after Kang, Lee and Chui, 2007).

use super::{Focus, People, Photo};
use crate::grid::{Grid, cells, max, slope_of};
use crate::paint::glaze::Glazing;

/// Above 0 on a dark ridge and below on a light one, at the plan's size. About 1 is bold enough to
/// be drawn.
pub(super) fn find(glazing: &Glazing, photo: &Photo, people: &People, focus: &Focus) -> Grid {
    let (People { skin, features, subject, face, .. }, Focus { care, sharp, pattern, .. }) =
        (people, focus);
    let (luma, wide) = (&photo.whole_luma, photo.whole_luma.blur(1.7));
    let [_, n, _, w, _, e, _, s, _] = wide.neighbours();
    // What a step between two tones would explain is left out, or each would get an outline.
    let darker = cells!([luma, soft = photo.soft_luma, wide, w, e, n, s] => {
        let lead = wide - 0.3 * luma - 0.7 * soft;
        max(lead.abs() - slope_of([w, e, n, s]), 0.0).copysign(lead) / (wide + 0.2)
    });
    let tangent = focus.tangent.each_ref().map(|part| glazing.enlarge(part));
    let ridges = combed(&combed(&darker, &tangent), &tangent);
    let clutter = glazing.halve(&cells!([ridges] => ridges.abs())).haze(8.0);
    let gain = cells!([clutter, skin, features, subject, face, care, sharp, pattern] => {
        let matters = max(max(subject, care), 0.75 * sharp) * (1.0 - 0.35 * max(skin, face) * (1.0 - features));
        matters / (0.014 + (1.1 + 1.2 * pattern) * clutter * (1.0 - 0.5 * features))
    });
    cells!([ridges, gain = glazing.enlarged(&gain)] => ridges * gain)
}

/// One step of diffusion along a direction, given as the cosine and sine of twice its angle.
fn combed(grid: &Grid, [cos, sin]: &[Grid; 2]) -> Grid {
    let [nw, n, ne, w, middle, e, sw, s, se] = grid.neighbours();
    cells!([nw, n, ne, w, middle, e, sw, s, se, cos, sin] => {
        let (across, down) = (w + e - 2.0 * middle, n + s - 2.0 * middle);
        let slant = 0.25 * (nw + se - ne - sw);
        middle + (0.5 * (across + down + cos * (across - down)) + sin * slant) / 3.0
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::grid;

    #[test]
    fn combing_spreads_a_dot_along_the_contour_and_not_across() {
        let level = crate::simd::level().unwrap();
        let dot = grid(level, (9, 9), |x, y| f32::from((x, y) == (4, 4)));
        for degrees in [0f32, 30.0, 90.0, 135.0] {
            let (sin, cos) = degrees.to_radians().sin_cos();
            let tangent = [cos * cos - sin * sin, 2.0 * sin * cos];
            let spread = combed(&dot, &tangent.map(|part| Grid::filled(level, (9, 9), part)));
            let [x, y] = Grid::places(level, (9, 9));
            let [along, across] = [(cos, sin), (-sin, cos)].map(|(dx, dy)| {
                81.0 * cells!([spread, x, y] => spread * ((x - 4.5) * dx + (y - 4.5) * dy).powi(2)).mean()
            });
            assert!((along - 2.0 / 3.0).abs() < 1e-4 && across.abs() < 1e-4, "{degrees}");
        }
    }
}
