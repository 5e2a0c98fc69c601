//! The frame as it was filmed, and the first things that are measured of it.

use crate::grid::{Grid, cells, luma, mix, ramp, soft_of};
use crate::paint::glaze::Glazing;

/// A picture with this mean luma is day, whatever it says of its [`hour`].
const BROAD_DAY: f32 = 0.43;

/// All but `whole_luma` and `soft_luma` is at half the plan's size.
pub(super) struct Photo {
    pub whole_luma: Grid,
    pub soft_luma: Grid,
    pub half: [Grid; 3],
    pub half_luma: Grid,
    /// How much fine detail there is around each place.
    pub marks: Grid,
    /// The same, over a wider patch.
    pub texture: Grid,
    /// From 0 to 1 where that is far bolder than around it, as titles and signs are.
    pub lettering: Grid,
    /// Of its luma.
    pub mean: f32,
    /// 1 by day, and 0 at night, which is not lightened.
    pub day: f32,
    pub fineness: f32,
}

impl Photo {
    /// `whole` has the plan's size.
    pub fn new(glazing: &Glazing, whole: &[Grid; 3]) -> Self {
        let half = whole.each_ref().map(|grid| glazing.halve(grid));
        let (whole_luma, half_luma) = (luma(whole), luma(&half));
        let soft_luma = whole_luma.soften();
        let [a, b, c, d, e, f, g, h, i] = soft_luma.neighbours();
        let marks = cells!([whole_luma, a, b, c, d, e, f, g, h, i] => 1.25 * (whole_luma - soft_of([a, b, c, d, e, f, g, h, i])).abs());
        let marks = glazing.halve(&marks).blur(1.5);
        let bold = cells!([near = marks.haze(2.0), around = marks.haze(14.0)] => ramp(0.04, 0.07, near - 0.7 * around));
        let (lettering, mean) = (bold.greatest().greatest().soften(), half_luma.mean());
        let texture = marks.haze(4.0);
        let (day, fineness) = (daylight(mean), glazing.fineness);
        Self {
            whole_luma,
            soft_luma,
            half,
            half_luma,
            texture,
            marks,
            lettering,
            mean,
            day,
            fineness,
        }
    }

    /// Thinks again about the time of day, now that the `subject` is known.
    pub fn look_behind(&mut self, subject: &Grid) {
        self.day = daylight(ambient(&self.half_luma, subject));
    }
}

fn daylight(ambient: f32) -> f32 {
    ramp(0.23, 0.36, ambient)
}

/// The mean luma, or that behind the `subject` if it is more: a dark suit does not make it night.
/// The [`hour`] adds to it.
pub(in crate::paint::glaze) fn ambient(luma: &Grid, subject: &Grid) -> f32 {
    let behind = luma.mean() - luma.mean_of_product(subject);
    let mean = luma.mean().max(behind / (1.02 - subject.mean()));
    if mean < BROAD_DAY { mean + hour(luma) } else { mean }
}

/// What a picture says of its hour, as a change of luma. Lamps under a dark sky say night, and
/// wide lights without them say day. Only a dim picture is swayed by it.
fn hour(luma: &Grid) -> f32 {
    let (around, [_, down]) = (luma.haze(6.0), Grid::places(luma.level, luma.size));
    let lamps = cells!([luma, around] => ramp(0.2, 0.45, luma - around)).mean();
    let lit = cells!([around] => ramp(0.42, 0.62, around)).mean();
    let height = luma.size.1 as f32;
    let top_quarter = 4.0 * cells!([luma, down] => luma * ramp(0.3, 0.2, down / height)).mean();
    let night = ramp(0.0015, 0.008, lamps) * ramp(1.0, 0.65, top_quarter / (luma.mean() + 1e-3));
    mix(0.055 * ramp(0.03, 0.11, lit), -0.06, night)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::grid;

    #[test]
    fn a_dark_subject_does_not_make_it_night_and_a_dark_ground_does() {
        let (level, size) = (crate::simd::level().unwrap(), (40, 10));
        let halves = |left: f32, right| grid(level, size, |x, _| if x < 24 { left } else { right });
        let day = |subject, ground| daylight(ambient(&halves(subject, ground), &halves(1.0, 0.0)));
        assert_eq!([day(0.05, 0.45), day(0.3, 0.05)], [1.0, 0.0]);
    }
}
