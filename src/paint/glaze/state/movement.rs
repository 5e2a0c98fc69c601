//! What one pair of frames says about carrying the past forward. Pairs are worked on in parallel.

use crate::flow::Flow;
use crate::grid::{Curve, Grid, Warp, cells, max, min, mix, ramp, unit};
use crate::paint::glaze::{Analysis, Glazing};

/// Its grids have half the plan's size.
pub(super) struct Movement {
    /// In its own cells.
    pub back: [Grid; 2],
    /// How much that differs from one cell to the next.
    pub shear: Grid,
    pub confidence: Grid,
    /// The share of finished paint that is kept, where the source is unchanged.
    pub firmness: Grid,
    pub whole: Warp,
    pub half: Warp,
}

impl Movement {
    pub fn new(glazing: &Glazing, flow: Flow, before: &Analysis, now: &Analysis) -> Self {
        let (plan, half) = (glazing.sizes.plan, glazing.sizes.half_plan);
        let length = |[x, y]: &[Grid; 2]| cells!([x, y] => (x * x + y * y).sqrt());
        // A camera's tremble is not followed: hard edges would magnify it.
        let moving = cells!([speed = length(&flow.back)] => ramp(0.08, 0.28, speed));
        let back = flow.back.each_ref().map(|back| cells!([back, moving] => back * moving));
        let zoom = [plan.0 as f32 / half.0 as f32, plan.1 as f32 / half.1 as f32];
        let whole = [0, 1].map(|axis| {
            let zoom = zoom[axis];
            cells!([back = back[axis]] => back * zoom).resize(plan, Curve::Linear)
        });
        let speed = length(&back);
        let shear =
            cells!([across = back[0].slope(), down = back[1].slope()] => across + down).greatest();

        let same_bars = f32::from(before.bars.inside == now.bars.inside);
        let steadiness =
            glazing.steadiness * same_bars * ramp(0.02, 0.0, (now.fade - before.fade).abs());
        let [across, down] = now.bars.insets(glazing.level, half);
        let inset = cells!([across, down] => min(across, down));
        let outside = if now.bars.exist() { 2.0 } else { -1.0 };
        let half_warp = Warp::new(&back);
        let firmness = cells!([speed, shear, sure = flow.confidence, inset, was = half_warp.apply_linear(&inset)] => {
            // Bars stay where they are, and what comes into view has no past.
            let inside = unit(min(inset, was) - 0.5 - max(outside, 0.0));
            let seen = unit(inset - outside) * mix(1.0, inside, ramp(0.1, 0.5, speed));
            // Paint softens a little as it is carried, and would smear where the flow tears.
            steadiness * mix(0.96, 0.91, ramp(0.0, 0.3, speed)) * ramp(0.86, 0.17, shear) * min(0.65 + sure, 1.0) * seen
        });
        // Nor can paint be carried over the margin's edge.
        let firmness = cells!([firmness, deep = now.depth, was = half_warp.apply_linear(&before.depth), speed] => {
            firmness * (1.0 - ramp(0.1, 0.5, speed) * ramp(1.4, 0.4, max(min(deep, was), -max(deep, was))))
        });
        Self {
            whole: Warp::new(&whole),
            half: half_warp,
            confidence: flow.confidence,
            back,
            shear,
            firmness,
        }
    }
}
