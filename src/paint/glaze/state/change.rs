//! Where the source has changed, and so where the past must be let go.

use super::Movement;
use crate::grid::{Grid, cells, max, min, mix, ramp, unit};
use crate::paint::glaze::hold::Grip;
use crate::paint::glaze::study::Study;
use crate::paint::glaze::{Analysis, Glazing};

/// How far the source is from its past, beyond what a slight error in the flow explains. It is
/// spread a little, as paint strays from the thing painted.
pub(super) struct Change(Grid);

impl Change {
    pub fn between(now: &Study, past: &Study) -> Self {
        let ([luma, red, blue], [old_luma, old_red, old_blue]) = (&now.source, &past.source);
        let change = cells!([luma, red, blue, old_luma, old_red, old_blue, slope = luma.slope()] => {
            max((luma - old_luma).abs() - 0.4 * slope, 0.35 * max((red - old_red).abs(), (blue - old_blue).abs()))
        });
        Self(change.soften().greatest().soften())
    }

    /// 1 where it is no more than noise.
    pub fn likeness(&self) -> Grid {
        cells!([change = self.0] => ramp(0.05, 0.015, change))
    }

    /// How firmly the finished paint may hold. Less where it moves, as it would soften.
    pub fn grip(
        &self,
        glazing: &Glazing,
        now: &Analysis,
        movement: &Movement,
        stillness: f32,
    ) -> Grip {
        let back = movement.half_back.clone();
        let (level, size) = (glazing.level, back[0].size);
        let [columns, rows] = now.bars.inside_at(size, 0.0);
        let [[left, right], [top, bottom]] =
            [columns, rows].map(|inside| [inside.start as f32, inside.end as f32]);
        let ([x, y], margin) =
            (Grid::places(level, size), 1.0 + 15.0 * stillness * glazing.fineness);
        let speed =
            cells!([across = back[0], down = back[1]] => (across * across + down * down).sqrt());
        let shear =
            cells!([across = back[0].slope(), down = back[1].slope()] => across + down).greatest();
        let outside = if now.bars.exist() { -2.0 } else { 1.0 };
        let firmness = glazing.steadiness * movement.continuity;
        let keep = cells!([change = self.0, speed, shear, sure = movement.confidence, x, y] => {
            // Bars and the margin stay where they are, so they must not be carried along.
            let inset = min(min(x - left, right - x), min(y - top, bottom - y));
            let clear = mix(1.0, ramp(0.0, 1.0, (inset - 2.0 - speed) / margin), ramp(0.0, 0.25, speed)) * unit(inset + outside);
            let trusted = ramp(0.06, 0.02, change) * ramp(0.25, 0.05, shear) * min(0.6 + sure, 1.0);
            firmness * mix(0.92, 0.78, ramp(0.0, 0.3, speed)) * trusted * clear
        });
        Grip { back, keep }
    }
}
