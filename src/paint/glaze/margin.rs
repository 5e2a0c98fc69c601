//! The margin: the washes stop short of the sheet's edge.
//!
//! It belongs to the sheet. If it travelled with the scene, each passer-by would drag the boldest
//! edge in the picture. It is narrow, so that a pan has little to slide behind.

use fearless_simd::Level;

use crate::grid::{Grid, Noise, Recipe, cells, max, min, squash};
use crate::paint::sizes::Sizes;

/// Its usual width at a `border` of 1.
const WIDTH: f32 = 15.0;
/// So much of a `border` narrows at night, which bare paper would lighten.
const SUPPLE: f32 = 0.5;
/// A frame with fewer lines in half its plan would be all margin.
const LEAST_SIDE: usize = 12;

pub(super) struct Margin {
    /// Its width at each place at a `border` of 1, in cells of half the plan's size.
    course: Grid,
    border: f32,
}

impl Margin {
    /// `None` if there is to be none.
    pub fn new(level: Level, sizes: &Sizes, fineness: f32, border: f32, seed: u32) -> Option<Self> {
        let (size, side) = (sizes.half_plan, sizes.half_plan.0.min(sizes.half_plan.1));
        let noise = |layer: u64, cell: f32, octaves, gain| {
            let recipe = Recipe { cell: 0.5 * cell * fineness, octaves, gain };
            Noise::new(level, size, size, u64::from(seed) << 8 | layer, recipe).whole()
        };
        let usual = 0.5 * WIDTH * fineness.min(side as f32 / 180.0);
        // Brush marks overlap along it, so it runs in arcs that meet in cusps.
        (border > 0.0 && side >= LEAST_SIDE).then(|| {
            let course = cells!([sweep = noise(64, 150.0, 2, 0.5), arcs = noise(65, 60.0, 1, 1.0), rag = noise(66, 14.0, 3, 0.7)] => {
                let share = 1.0 + squash(0.7 * (sweep - arcs.abs()) + 0.55) + 0.26 * rag * (1.0 + 0.7 * squash(sweep));
                usual * min(max(share, 0.15), 2.3)
            });
            Self { course, border }
        })
    }

    /// How far each cell of half the plan is inside its edge, given how far it is inside the
    /// picture. `brightness` is 0 by night, 1 by day.
    pub fn depth(&self, [across, down]: &[Grid; 2], brightness: f32) -> Grid {
        let border = self.border - min(self.border, SUPPLE) * 0.55 * (1.0 - brightness);
        let rough = cells!([across, down, course = self.course] => {
            let width = border * course;
            let corner = max(1.0 - (across - down).abs() / (2.0 * width + 1e-3), 0.0);
            min(across, down) - width * (1.0 + 0.3 * corner * corner)
        });
        // Where the edge runs steeply in or out, it is nearer than that.
        cells!([rough, slope = rough.slope()] => rough / max(slope, 1.0))
    }

    pub fn bytes(&self) -> usize {
        size_of::<f32>() * self.course.size.0 * self.course.size.1
    }
}
