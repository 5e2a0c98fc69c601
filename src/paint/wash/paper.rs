//! Everything in a wash painting that stays put from frame to frame.

use std::f32::consts::FRAC_PI_4;
use std::ops::Range;

use fearless_simd::Level;

use crate::grid::{Grid, Noise, Recipe, cells, hash, ramp};
use crate::paint::sheet::{Sheet, Texture, full_size_noise, grain_and_rag, texture};
use crate::paint::sizes::Sizes;
use crate::paint::style::Effects;

pub(super) struct Paper {
    pub sizes: Sizes,
    /// The height of the surface.
    pub tooth: Texture,
    pub sheet: Sheet,
    /// How ragged edges stray.
    pub rag: Texture,
    pub blooms: Option<Texture>,
    /// Bristle marks that run across, down to the right, down, and down to the left.
    pub bristles: Option<[Texture; 4]>,
    // The rest is at the wash's size.
    pub flow: Grid,
    pub wetness: Grid,
    /// How the hand strays, across and down.
    pub tremor: [Grid; 2],
    /// How hard the hand presses.
    pub pressure: Grid,
}

impl Paper {
    pub fn new(level: Level, sizes: &Sizes, effects: &Effects, seed: u32) -> Self {
        let key = |layer: u64| u64::from(seed) << 8 | layer;
        let noise = |size, layer, cell: f32, octaves, gain| {
            let recipe = Recipe { cell: cell * sizes.scale, octaves, gain };
            Noise::new(level, sizes.frame, size, key(layer), recipe)
        };
        let small =
            |layer, cell, octaves, gain| noise(sizes.wash, layer, cell, octaves, gain).whole();
        let full = |recipe| full_size_noise(level, sizes, seed, recipe);

        let [grain, rag] = grain_and_rag(level, sizes, seed);
        let blooms = (effects.blooms > 0.0).then(|| {
            let (pools, frills) = (full((2, 170.0, 2, 0.5)), full((3, 22.0, 4, 0.7)));
            texture(sizes, |rows| bloom(&pools.rows(rows.clone()), &frills.rows(rows)))
        });
        let bristles = (effects.strokes > 0.0).then(|| {
            [0, 1, 2, 3].map(|turn| {
                texture(sizes, |rows| bristles(level, sizes, rows, key(16 + turn), turn as f32))
            })
        });
        Self {
            sizes: *sizes,
            tooth: texture(sizes, |rows| grain.rows(rows)),
            sheet: Sheet::new(level, sizes, effects, seed),
            rag: texture(sizes, |rows| rag.rows(rows)),
            blooms,
            bristles,
            flow: small(5, 170.0, 5, 0.55),
            wetness: small(6, 150.0, 5, 0.55),
            tremor: [small(7, 40.0, 3, 0.6), small(8, 40.0, 3, 0.6)],
            pressure: small(9, 45.0, 2, 0.6),
        }
    }

    /// The memory that the full-size textures take.
    pub fn bytes(&self) -> usize {
        let optional = self.blooms.iter().chain(self.bristles.iter().flatten());
        let textures = [&self.tooth, &self.rag].into_iter().chain(optional);
        textures.map(|texture| texture.layout.samples()).sum::<usize>() + self.sheet.bytes()
    }
}

/// Water that runs back into a drying wash pushes the pigment ahead of it.
fn bloom(pools: &Grid, frills: &Grid) -> Grid {
    cells!([pools, frills] => {
        let depth = pools - 0.75 + 0.16 * frills.abs();
        let pale = ramp(-0.015, 0.05, depth) * (0.35 + 0.65 * ramp(0.9, 0.0, depth));
        let outside = ramp(-0.3, 0.0, depth);
        let rim = outside * outside * ramp(0.03, -0.015, depth);
        1.3 * rim - 1.6 * pale
    })
}

/// Noise drawn out along a direction, given in eighths of a turn.
fn bristles(level: Level, sizes: &Sizes, rows: Range<usize>, key: u64, turn: f32) -> Grid {
    let (sin, cos) = (turn * FRAC_PI_4).sin_cos();
    let streak = |key: u64, along: f32, aside: f32| {
        let lane = aside.floor();
        let in_lane = |lane: i64| {
            // Each lane's marks start at their own place.
            let along = along + 8.0 * hash(key, -1, lane);
            let [a, b] = [0, 1].map(|next| hash(key, along.floor() as i64 + next + 16, lane));
            a + (b - a) * ramp(0.0, 1.0, along - along.floor())
        };
        let [a, b] = [0, 1].map(|next| in_lane(lane as i64 + next));
        a + (b - a) * ramp(0.15, 0.85, aside - lane)
    };
    let hair = (3.2 * sizes.scale).max(1.4);
    Grid::from_rows(level, (sizes.frame.0, rows.len()), |y, out| {
        let y = (rows.start + y) as f32;
        for (x, out) in out.iter_mut().enumerate() {
            let (along, aside) = (x as f32 * cos + y * sin, y * cos - x as f32 * sin);
            let along = along / (44.0 * sizes.scale);
            *out = 1.3 * streak(key, along, aside / hair)
                + 1.5 * streak(!key, along * 0.8, aside / (13.0 * sizes.scale));
        }
    })
}
