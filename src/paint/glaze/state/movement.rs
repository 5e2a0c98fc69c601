//! What one pair of frames says about carrying the past forward. Pairs are worked on in parallel.

use crate::flow::Flow;
use crate::grid::{Grid, Warp, cells, max, min, mix, ramp, unit};
use crate::paint::glaze::{Analysis, Glazing};

/// How far outward finished paint may trail the vignette.
const VIGNETTE_LAG: f32 = 0.065;

/// Its grids have half the plan's size.
pub(super) struct Movement {
    /// In its own cells.
    pub back: [Grid; 2],
    /// How much that differs from one cell to the next.
    pub shear: Grid,
    pub confidence: Grid,
    /// The share of any past that may be kept, for how well the flow fits.
    pub fit: Grid,
    /// The share of finished paint that is kept, where the source is unchanged.
    pub firmness: Grid,
    pub warp: Warp,
}

impl Movement {
    pub fn new(glazing: &Glazing, flow: Flow, before: &Analysis, now: &Analysis) -> Self {
        let length = |[x, y]: &[Grid; 2]| cells!([x, y] => (x * x + y * y).sqrt());
        // A camera's tremble is not followed: hard edges would magnify it.
        let moving = cells!([speed = length(&flow.back)] => ramp(0.17, 0.28, speed));
        let back = flow.back.each_ref().map(|back| cells!([back, moving] => back * moving));
        let speed = length(&back);
        let shear =
            cells!([across = back[0].slope(), down = back[1].slope()] => across + down).greatest();

        let same_bars = f32::from(before.bars.inside == now.bars.inside);
        let steadiness =
            glazing.steadiness * same_bars * ramp(0.02, 0.0, (now.fade - before.fade).abs());
        let outside = if now.bars.exist() { 2.0 } else { -1.0 };
        let warp = Warp::new(&back);
        let (lumas, guides) = ([before, now].map(|own| &own.study.source[0]), &now.study.guides);
        let fit = fit(&warp, &shear, lumas, &guides.features, &guides.care);
        let firmness = cells!([fit, speed, shear, sure = flow.confidence, inset = now.inset, was = warp.apply_linear(&now.inset)] => {
            // Bars stay where they are, and what comes into view has no past.
            let inside = unit(min(inset, was) - 0.5 - max(outside, 0.0));
            let seen = unit(inset - outside) * mix(1.0, inside, ramp(0.1, 0.5, speed));
            // Paint softens a little as it is carried, and would smear where the flow tears.
            steadiness * fit * mix(0.99, 0.948, ramp(0.0, 0.3, speed)) * ramp(0.86, 0.17, shear) * min(0.65 + sure, 1.0) * seen
        });
        // Nor can paint be carried over the margin's edge.
        let firmness = cells!([firmness, deep = now.depth, was = warp.apply_linear(&before.depth), speed] => {
            firmness * (1.0 - ramp(0.1, 0.5, speed) * ramp(1.4, 0.4, max(min(deep, was), -max(deep, was))))
        });
        // What comes in through the vignette must be painted before it is far in.
        let firmness = cells!([firmness, outward = now.outward, was = warp.apply_linear(&before.outward)] => {
            min(firmness, 1.0 / (1.0 + ramp(0.4, 0.6, outward) * max(was - outward, 0.0) / VIGNETTE_LAG))
        });
        Self { warp, confidence: flow.confidence, back, shear, fit, firmness }
    }
}

/// Flow misses what bends and turns by a little in each frame. That adds up in a long memory, and
/// would melt a face that moves. An even flow, such as a pan's, seems to miss only through aliasing.
fn fit(
    warp: &Warp,
    shear: &Grid,
    [before, luma]: [&Grid; 2],
    features: &Grid,
    care: &Grid,
) -> Grid {
    let miss = cells!([luma, was = warp.apply(before)] => luma - was);
    // A change of light is no fault of the flow's.
    let miss = cells!([miss, lighting = miss.haze(3.0)] => (miss - lighting).powi(2)).blur(2.0);
    let steep = cells!([slope = luma.slope()] => slope * slope).blur(2.0);
    cells!([miss, steep, shear = shear.haze(3.0), features, care] => {
        let cells_out = (max(miss - 1e-5, 0.0) / (steep + 1e-4)).sqrt();
        let harm = max(cells_out - 0.1, 0.0) * (0.7 + care) + 0.6 * features * ramp(0.04, 0.14, cells_out);
        max(1.0 - ramp(0.025, 0.07, shear) * harm, 0.2)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::grid;

    #[test]
    fn the_past_is_let_go_where_the_flow_misses_and_most_of_all_in_a_face() {
        let (level, size) = (crate::simd::level().unwrap(), (200, 24));
        let even = |value: f32| Grid::filled(level, size, value);
        let stripes = |shift: f32, light: f32| {
            grid(level, size, |x, _| light + 0.2 * (0.6 * (x as f32 + shift)).sin())
        };
        let kept = |shear: f32, flow: f32, light: f32, features: f32| {
            let (warp, lumas) =
                (Warp::new(&[even(flow), even(0.0)]), [stripes(0.0, 0.5), stripes(1.5, light)]);
            fit(&warp, &even(shear), lumas.each_ref(), &even(features), &even(0.0)).row(12)[100]
        };
        assert!(kept(0.1, 1.5, 0.5, 1.0) > 0.97, "a true flow");
        assert!(kept(0.1, 1.5, 0.55, 1.0) > 0.97, "a change of light");
        assert!(kept(0.01, 1.2, 0.5, 1.0) == 1.0, "an even flow");
        assert!((0.75..0.95).contains(&kept(0.1, 1.2, 0.5, 0.0)), "a miss");
        assert!(kept(0.1, 1.2, 0.5, 1.0) < 0.4, "a miss in a face");
    }
}
