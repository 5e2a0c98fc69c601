//! The sheet: everything in a painting that stays put from frame to frame.

use std::f32::consts::{FRAC_PI_4, TAU};
use std::ops::Range;

use fearless_simd::Level;
use rayon::prelude::*;

use crate::grid::{Grid, Noise, Recipe, cells, hash, max, ramp};
use crate::image::{Layout, Model, PictureBuf};
use crate::paint::sizes::Sizes;
use crate::paint::style::Effects;
use crate::simd::LANES;

/// A texture's value is its byte, less 128, times this.
pub(super) const STEP: f32 = 1.0 / 36.0;

/// Full-size textures are bytes, in rows of whole vectors.
pub(super) type Texture = PictureBuf<u8>;

pub(super) struct Paper {
    pub sizes: Sizes,
    /// The height of the surface.
    pub tooth: Texture,
    /// The light that the surface catches.
    pub relief: Texture,
    /// How ragged edges stray.
    pub rag: Texture,
    pub blooms: Option<Texture>,
    /// How far the paint covers, from -3 in the margin to 3.
    pub cover: Option<Texture>,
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
        let full = |layer, cell, octaves, gain| noise(sizes.frame, layer, cell, octaves, gain);

        let (grain, rag) = (full(0, 5.0, 2, 0.8), full(1, 14.0, 3, 0.75));
        let surface = |rows: Range<usize>| {
            // One more row each way, for the slope.
            let rows = rows.start.saturating_sub(1)..(rows.end + 1).min(sizes.frame.1);
            (rows.start, grain.rows(rows))
        };
        let Effects { paper, canvas, .. } = *effects;
        let relief = texture(sizes, |rows| {
            let (top, height) = surface(rows.clone());
            let per_pixel = 0.7 * paper * sizes.scale.max(0.6);
            let lit = cells!([a = height.at(-1, -1), b = height.at(1, 1)] => (b - a) * per_pixel);
            let threads =
                (canvas > 0.0).then(|| weave(&rag.rows(rows.clone()), rows.start, sizes.scale));
            Grid::from_rows(level, (sizes.frame.0, rows.len()), |y, out| {
                out.copy_from_slice(lit.row(rows.start + y - top));
                for (out, thread) in out.iter_mut().zip(threads.iter().flat_map(|t| t.row(y))) {
                    *out += canvas * thread;
                }
            })
        });
        let blooms = (effects.blooms > 0.0).then(|| {
            let (pools, frills) = (full(2, 170.0, 2, 0.5), full(3, 22.0, 4, 0.7));
            texture(sizes, |rows| bloom(&pools.rows(rows.clone()), &frills.rows(rows)))
        });
        let cover = (effects.border > 0.0).then(|| {
            let stray = full(4, 130.0, 6, 0.62);
            texture(sizes, |rows| {
                cover(&stray.rows(rows.clone()), rows.start, sizes, effects.border)
            })
        });
        let bristles = (effects.strokes > 0.0).then(|| {
            [0, 1, 2, 3].map(|turn| {
                texture(sizes, |rows| bristles(level, sizes, rows, key(16 + turn), turn as f32))
            })
        });
        Self {
            sizes: *sizes,
            tooth: texture(sizes, |rows| grain.rows(rows)),
            relief,
            rag: texture(sizes, |rows| rag.rows(rows)),
            blooms,
            cover,
            bristles,
            flow: small(5, 170.0, 5, 0.55),
            wetness: small(6, 150.0, 5, 0.55),
            tremor: [small(7, 40.0, 3, 0.6), small(8, 40.0, 3, 0.6)],
            pressure: small(9, 45.0, 2, 0.6),
        }
    }

    /// The memory that the full-size textures take.
    pub fn bytes(&self) -> usize {
        let optional = self.blooms.iter().chain(&self.cover).chain(self.bristles.iter().flatten());
        let textures = [&self.tooth, &self.relief, &self.rag].into_iter().chain(optional);
        textures.map(|texture| texture.layout.samples()).sum()
    }
}

/// Made in bands, so that a large photograph never has a full-size plane of floats.
fn texture(sizes: &Sizes, make: impl Fn(Range<usize>) -> Grid + Sync) -> Texture {
    let (width, height) = (sizes.frame.0.next_multiple_of(LANES), sizes.frame.1);
    let mut texture =
        Texture::new(Layout { width, height, model: Model::Grey, depth: 8, alpha: false });
    texture.view_mut().bands(64).into_par_iter().for_each(|(top, mut band)| {
        make(top..top + band.layout.height).to_samples(&mut band.planes[0], 1.0 / STEP, 128.0);
    });
    texture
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

fn cover(stray: &Grid, top: usize, sizes: &Sizes, border: f32) -> Grid {
    let (width, height) = sizes.frame;
    let inset =
        |at: usize, length: usize| at.min(length.saturating_sub(at + 1)) as f32 / sizes.scale;
    Grid::from_rows(stray.level, stray.size, |y, out| {
        for (x, (out, stray)) in out.iter_mut().zip(stray.row(y)).enumerate() {
            // Corners are rounded, as a brush leaves them.
            let [a, b] =
                [inset(x, width), inset(top + y, height)].map(|d| max(90.0 * border - d, 0.0));
            // A narrow margin slides off the frame, so that the middle is always fully covered.
            let inside = border * (54.0 + 9.0 * stray) + max(30.0 - 45.0 * border, 0.0);
            *out = ((inside - (a * a + b * b).sqrt()) / 7.5).clamp(-3.0, 3.0);
        }
    })
}

fn weave(stray: &Grid, top: usize, scale: f32) -> Grid {
    let pitch = TAU / (12.0 * scale).max(5.0);
    Grid::from_rows(stray.level, stray.size, |y, out| {
        for (x, (out, stray)) in out.iter_mut().zip(stray.row(y)).enumerate() {
            let [a, b] = [x, top + y].map(|at| (at as f32 * pitch + 0.25 * stray).sin());
            *out = (1.4 * (a * a + b * b - 1.0) + 0.6 * a * b) * (1.0 + 0.3 * stray);
        }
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
