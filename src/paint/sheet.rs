//! The sheet that both techniques paint on: its relief, its tint and its unpainted border.

use std::f32::consts::TAU;
use std::ops::Range;

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use super::sizes::Sizes;
use super::style::Effects;
use crate::grid::{Grid, Noise, Recipe, cells, max};
use crate::image::{Layout, Model, PAPER, PictureBuf};
use crate::simd::{Aligned, LANES};

/// The density of ink.
pub(super) const INK: [f32; 3] = [2.5, 2.65, 2.6];

/// A texture's value is its byte, less 128, times this.
const STEP: f32 = 1.0 / 36.0;

/// Full-size textures are bytes, in rows of whole vectors.
pub(super) type Texture = PictureBuf<u8>;

pub(super) struct Sheet {
    /// The light that the surface catches.
    pub relief: Texture,
    /// How far the paint covers, from -3 in the margin to 3.
    pub cover: Option<Texture>,
}

/// One row of a [`Sheet`].
pub(super) struct SheetRow {
    pub relief: Aligned<f32>,
    pub cover: Aligned<f32>,
}

impl SheetRow {
    pub fn new(span: usize) -> Self {
        let mut cover = Aligned::new(span);
        // With no border, the paint covers everything.
        cover.fill(9.0);
        Self { relief: Aligned::new(span), cover }
    }
}

/// The colour of bare paper.
pub(super) fn ground(tint: f32) -> [f32; 3] {
    PAPER.map(|full| 1.0 - tint * (1.0 - full))
}

/// The noise that gives the surface its height, and that by which ragged things stray.
pub(super) fn grain_and_rag(level: Level, sizes: &Sizes, seed: u32) -> [Noise; 2] {
    [(0, 5.0, 2, 0.8), (1, 14.0, 3, 0.75)].map(|recipe| full_size_noise(level, sizes, seed, recipe))
}

/// The recipe is a layer's number, its largest features in pixels of 1080p, its octaves and gain.
pub(super) fn full_size_noise(
    level: Level,
    sizes: &Sizes,
    seed: u32,
    (layer, cell, octaves, gain): (u64, f32, u32, f32),
) -> Noise {
    let recipe = Recipe { cell: cell * sizes.scale, octaves, gain };
    Noise::new(level, sizes.frame, sizes.frame, u64::from(seed) << 8 | layer, recipe)
}

impl Sheet {
    pub fn new(level: Level, sizes: &Sizes, effects: &Effects, seed: u32) -> Self {
        let [grain, rag] = grain_and_rag(level, sizes, seed);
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
        let cover = (effects.border > 0.0).then(|| {
            let stray = full_size_noise(level, sizes, seed, (4, 130.0, 6, 0.62));
            texture(sizes, |rows| {
                cover(&stray.rows(rows.clone()), rows.start, sizes, effects.border)
            })
        });
        Self { relief, cover }
    }

    pub fn read(&self, level: Level, y: usize, row: &mut SheetRow) {
        for (out, texture) in
            [(&mut row.relief, Some(&self.relief)), (&mut row.cover, self.cover.as_ref())]
        {
            if let Some(texture) = texture {
                dispatch!(level, simd => read_texture(simd, out, texture_row(texture, y)));
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.cover.iter().chain([&self.relief]).map(|texture| texture.layout.samples()).sum()
    }
}

/// Made in bands, so that a large photograph never has a full-size plane of floats.
pub(super) fn texture(sizes: &Sizes, make: impl Fn(Range<usize>) -> Grid + Sync) -> Texture {
    let (width, height) = (sizes.frame.0.next_multiple_of(LANES), sizes.frame.1);
    let mut texture =
        Texture::new(Layout { width, height, model: Model::Grey, depth: 8, alpha: false });
    texture.view_mut().bands(64).into_par_iter().for_each(|(top, mut band)| {
        make(top..top + band.layout.height).to_samples(&mut band.planes[0], 1.0 / STEP, 128.0);
    });
    texture
}

pub(super) fn texture_row(texture: &Texture, y: usize) -> &[u8] {
    &texture.planes[0][y * texture.layout.width..][..texture.layout.width]
}

#[inline(always)]
pub(super) fn texel(byte: u8) -> f32 {
    (f32::from(byte) - 128.0) * STEP
}

#[simd]
pub(super) fn read_texture<S: Simd>(_: S, out: &mut [f32], bytes: &[u8]) {
    for (out, &byte) in out.iter_mut().zip(bytes) {
        *out = texel(byte);
    }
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
