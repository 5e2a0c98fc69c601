//! Where the source has changed, and so where the past must be let go.

use super::Movement;
use crate::grid::{Grid, cells, max, ramp};
use crate::paint::glaze::hold::Grip;
use crate::paint::glaze::study::Study;

/// How far the source is from its past, beyond what a slight error in the flow explains. It is
/// spread a little, as paint strays from the thing painted.
pub(super) struct Change(Grid);

impl Change {
    pub fn between(now: &Study, past: &Study) -> Self {
        let ([luma, red, blue], [old_luma, old_red, old_blue]) = (&now.source, &past.source);
        // A fade changes each place by less than noise could, but noise does not change them all alike.
        let exposure = 2.0 * max((luma.mean() - old_luma.mean()).abs() - 0.004, 0.0);
        let change = cells!([luma, red, blue, old_luma, old_red, old_blue, slope = luma.slope(), least = luma.least(), greatest = luma.greatest()] => {
            // A thin line has no slope along its middle, yet it fades as it is carried.
            let room = if old_luma > luma { greatest - luma } else { luma - least };
            exposure + max((luma - old_luma).abs() - max(0.4 * slope, 0.3 * room), 0.35 * max((red - old_red).abs(), (blue - old_blue).abs()))
        });
        Self(change.soften().greatest().soften())
    }

    /// 1 where it is no more than noise.
    pub fn likeness(&self) -> Grid {
        cells!([change = self.0] => ramp(0.05, 0.015, change))
    }

    /// How firmly the finished paint may hold.
    pub fn grip(&self, movement: &Movement) -> Grip {
        let keep = cells!([change = self.0, firmness = movement.firmness] => firmness * ramp(0.06, 0.02, change));
        Grip { back: movement.back.clone(), shear: movement.shear.clone(), keep }
    }
}
