//! The margin: the washes stop short of the sheet's edge.
//!
//! Its course belongs to the sheet. If it travelled with the scene, each passer-by would drag the
//! boldest edge in the picture. So that a pan has little to slide behind, it is wide only while the
//! camera stands still.

use fearless_simd::Level;

use super::{Analysis, Glazing};
use crate::grid::{Grid, Noise, Recipe, cells, max, min, mix, squash};
use crate::paint::sizes::Sizes;
use crate::paint::style::Effects;

/// Its usual width at a `border` of 1.
const WIDTH: f32 = 12.0;
/// Up to this `border` it suits itself to the picture. Any more is bare by night and in a pan too.
const SUPPLE: f32 = 0.5;
/// What a still camera adds to the supple part.
const WHEN_STILL: f32 = 11.0;
/// A frame with fewer lines in half its plan would be all margin.
const LEAST_SIDE: usize = 12;
/// Further from its edge than this, in cells of half the plan's size, it does nothing.
pub(super) const FAR: f32 = 60.0;

pub(super) struct Margin {
    /// Its width at each place, as a share of the usual. Absent if there is no margin.
    course: Option<Grid>,
    /// A cell of the full effort's plan, in cells of `course`. It is less in a thin frame.
    pub scale: f32,
    /// How much of the supple part it has, from 0 to 1.
    pub suppleness: f32,
}

impl Margin {
    pub fn new(level: Level, sizes: &Sizes, fineness: f32, border: f32, seed: u32) -> Self {
        let (size, side) = (sizes.half_plan, sizes.half_plan.0.min(sizes.half_plan.1));
        let noise = |layer: u64, cell: f32, octaves, gain| {
            let recipe = Recipe { cell: 0.5 * cell * fineness, octaves, gain };
            Noise::new(level, size, size, u64::from(seed) << 8 | layer, recipe).whole()
        };
        // Brush marks overlap along it, so it runs in arcs that meet in cusps.
        let course = (border > 0.0 && side >= LEAST_SIDE).then(|| {
            cells!([sweep = noise(64, 150.0, 2, 0.5), arcs = noise(65, 60.0, 1, 1.0), rag = noise(66, 14.0, 3, 0.7)] => {
                1.0 + 0.7 * squash(0.7 * (sweep - arcs.abs()) + 0.55) + 0.09 * rag * (1.0 + 0.7 * squash(sweep))
            })
        });
        let scale = 0.5 * fineness.min(side as f32 / 180.0);
        Self { course, scale, suppleness: min(border / SUPPLE, 1.0) }
    }

    pub fn bytes(&self) -> usize {
        self.course.iter().map(|course| size_of::<f32>() * course.size.0 * course.size.1).sum()
    }
}

impl Glazing {
    /// How far each cell of half the plan is inside the margin's edge, up to [`FAR`].
    pub(super) fn depth(&self, now: &Analysis, stillness: f32) -> Grid {
        let (level, size) = (self.level, self.sizes.half_plan);
        let Effects { border, looseness, .. } = self.effects;
        let Some(course) = &self.margin.course else { return Grid::filled(level, size, FAR) };
        let by_day = SUPPLE * WIDTH + WHEN_STILL * stillness * looseness;
        // Bare paper would lighten a night.
        let supple = self.margin.suppleness * mix(0.46 * SUPPLE * WIDTH, by_day, now.brightness);
        let usual = self.margin.scale * (supple + max(border - SUPPLE, 0.0) * WIDTH);
        let [across, down] = now.bars.insets(level, size);
        cells!([across, down, course] => {
            let width = usual * course;
            let corner = max(1.0 - (across - down).abs() / (2.0 * width + 1e-3), 0.0);
            min(min(across, down) - width * (1.0 + 0.3 * corner * corner), FAR)
        })
    }
}
