//! A mask's edge, as a wet brush leaves it. Lengths are in cells of the plan.

use fearless_simd::Level;

use crate::grid::{Grid, Noise, Recipe, Size, Warp, cells, min, mix, ramp, squash};

/// The furthest that the brush strays from the mask, along each axis.
const STRAY: f32 = 6.0;

/// The chance in an edge. It lies on the sheet, and is the same in every frame.
pub(super) struct Rag {
    stray: Warp,
    tooth: Grid,
    /// 1 where the paper was still wet, so that the edge runs and leaves no rim.
    wet: Grid,
}

impl Rag {
    pub fn new(level: Level, size: Size, seed: u32) -> Self {
        let noise = |layer: u64, cell, octaves, gain| {
            let key = u64::from(seed) << 8 | (0xe0 + layer);
            Noise::new(level, size, size, key, Recipe { cell, octaves, gain }).whole()
        };
        let stray = [0, 1]
            .map(|axis| cells!([way = noise(axis, 24.0, 4, 0.78)] => STRAY * squash(0.55 * way)));
        Self {
            stray: Warp::new(&stray),
            tooth: noise(2, 2.6, 2, 0.7),
            wet: cells!([damp = noise(3, 45.0, 2, 0.5)] => ramp(0.7, 1.4, damp)),
        }
    }
}

/// How much paint each place takes: `least`, and `more` inside the edge.
pub(super) struct Cover {
    pub least: Grid,
    pub more: Grid,
    /// The paint begins at -1 and covers from 1 on. Its rim has faded by [`Self::RIM_END`].
    pub edge: Grid,
    /// The least and the most that the mask has near each place.
    range: [Grid; 2],
}

impl Cover {
    pub const RIM_END: f32 = 7.0;

    pub fn whole(level: Level) -> Self {
        let [least, more, edge, low, high] =
            [1.0, 0.0, 0.0, 1.0, 1.0].map(|value| Grid::filled(level, (1, 1), value));
        Self { least, more, edge, range: [low, high] }
    }

    /// From 0 if all is either painted or not, apart from edges, to 1 if some is half painted.
    pub fn between(&self, strength: f32) -> f32 {
        let [low, high] = &self.range;
        ramp(
            0.0002,
            0.002,
            cells!([low, high] => min(strength * low, 1.0 - strength * high)).mean(),
        )
    }

    /// A step in the mask becomes an edge. A gentle slope, or a level grey, stays what it is.
    pub fn of(mask: &Grid, rag: &Rag) -> Self {
        let mask = rag.stray.apply_linear(mask);
        let low = (0..3).fold(mask.least(), |grid, _| grid.least());
        let high = (0..3).fold(mask.greatest(), |grid, _| grid.greatest());
        let dry = cells!([low, high, wet = rag.wet] => ramp(0.2, 0.45, high - low) * (1.0 - wet));
        let run = cells!([mask, far = mask.blur(2.5), wet = rag.wet] => mix(mask, far, wet));
        Self {
            least: cells!([run, low, dry] => mix(run, low, dry)),
            more: cells!([low, high, dry] => dry * (high - low)),
            edge: cells!([soft = mask.blur(2.2), low, high, tooth = rag.tooth] => {
                let inside = (2.0 * soft - low - high) / (high - low + 1e-3);
                (Self::RIM_END + 1.0) * inside + 3.5 * squash(0.6 * tooth) * (1.0 - inside * inside)
            }),
            range: [low, high],
        }
    }
}
