//! Noise that travels with the scene. Each seed carries a rigid patch of it, so nothing stretches or
//! blurs, and contrast is restored where unlike patches overlap.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use fearless_simd_macros::simd;

use super::{Seed, Seeds, Snapshot};
use crate::grid::{Curve, Grid, Noise, Recipe, Scratch, Size, cells, max};
use crate::image::mirror;
use crate::paint::sizes::Sizes;
use crate::simd::math::catmull_rom;

pub(super) const PATCH_GAP: f32 = 20.0;
/// A patch's radius.
const REACH: f32 = 23.5;
/// The side of the square that holds a patch of grain, and of the texture that those are cut from.
const PATCH: usize = 48;
const GRAIN: usize = 192;

/// Each noise's largest features, octaves and gain, in the order of [`Chance`]'s fields.
const RECIPES: [(f32, u32, f32); 12] = {
    let (mottle, blots, wide) = ((34.0, 4, 0.54), (10.0, 1, 0.5), (100.0, 3, 0.55));
    let (wetness, tremor) = ((46.0, 2, 0.5), (30.0, 3, 0.45));
    [
        (85.0, 6, 0.57),
        (3.8, 2, 0.55),
        mottle,
        mottle,
        blots,
        blots,
        wide,
        wide,
        wetness,
        wetness,
        tremor,
        tremor,
    ]
};
/// A texel is those noises, then a seed's origin and its weight.
type Texel = [f32; 16];
const ORIGIN: usize = 12;
const WEIGHT: usize = 14;

/// Noises with a deviation of about 1. Each glaze takes its own blend of a pair.
pub(in crate::paint::glaze) struct Chance {
    /// The paper's tooth, at the plan's size. The rest is at half of it.
    pub grain: Grid,
    pub drift: Grid,
    pub frill: Grid,
    pub mottle: [Grid; 2],
    pub blots: [Grid; 2],
    pub wide: [Grid; 2],
    pub wetness: [Grid; 2],
    pub tremor: [Grid; 2],
}

/// What patches are cut from.
pub(in crate::paint::glaze) struct Textures {
    size: Size,
    texels: Vec<Texel>,
    grain: Grid,
}

impl Textures {
    pub fn new(level: Level, size: Size, fineness: f32, seed: u32) -> Self {
        let size = (size.0.max(64), size.1.max(64));
        let noise = |size, layer: usize, cell, octaves, gain| {
            let key = u64::from(seed) << 8 | (32 + layer as u64);
            Noise::new(level, size, size, key, Recipe { cell, octaves, gain }).whole()
        };
        let mut texels = vec![[0.0; 16]; size.0 * size.1];
        for (layer, (cell, octaves, gain)) in RECIPES.into_iter().enumerate() {
            let noise = noise(size, layer, 0.5 * fineness * cell, octaves, gain);
            for (y, row) in texels.chunks_exact_mut(size.0).enumerate() {
                row.iter_mut().zip(noise.row(y)).for_each(|(texel, &value)| texel[layer] = value);
            }
        }
        // Without its coarsest part, grain reads as paper and not as dirt.
        let grain = noise((GRAIN, GRAIN), RECIPES.len(), 1.15, 1, 1.0);
        let grain = cells!([grain, coarse = grain.blur(2.5)] => 1.15 * (grain - 0.75 * coarse));
        Self { size, texels, grain }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.texels[..])
    }

    pub fn carry(&self, snapshot: &Snapshot, sizes: &Sizes) -> Chance {
        let (level, size) = (self.grain.level, sizes.half_plan);
        let scatter = |seeds: &Seeds| {
            rayon::join(|| self.noises(seeds, sizes), || self.grain(seeds, sizes.plan))
        };
        let (mut noises, mut grain) = scatter(&snapshot.younger.patches);
        let mut discord = None;
        let (young, old) = (snapshot.youth * FRAC_PI_2).sin_cos();
        let older = snapshot.older.as_ref().map(|older| scatter(&older.patches));
        let texels = &mut noises.as_chunks_mut::<16>().0[..size.0 * size.1];
        if let Some((old_noises, _)) = &older {
            let apart = Grid::from_rows(level, size, |y, apart| {
                let (texels, older) =
                    (&mut texels[y * size.0..][..size.0], &old_noises.as_chunks().0[y * size.0..]);
                dispatch!(level, simd => fade_row(simd, texels, older, apart, [young, old]));
            });
            discord = Some(apart.resize(sizes.plan, Curve::Linear));
        }
        if let Some(((_, old_grain), apart)) = older.zip(discord) {
            grain = cells!([grain, old_grain, apart] => (young * grain + old * old_grain) * restoring([young, old], apart / 1.3));
        }
        let [drift, frill, m0, m1, b0, b1, w0, w1, d0, d1, t0, t1] =
            Grid::from_texels(level, size, texels);
        Chance {
            grain,
            drift,
            frill,
            mottle: [m0, m1],
            blots: [b0, b1],
            wide: [w0, w1],
            wetness: [d0, d1],
            tremor: [t0, t1],
        }
    }

    /// The mean of the patches, as texels at half the plan's size.
    fn noises(&self, seeds: &Seeds, sizes: &Sizes) -> Scratch {
        let (level, size) = (self.grain.level, sizes.half_plan);
        let scale = [size.0 as f32 / sizes.plan.0 as f32, size.1 as f32 / sizes.plan.1 as f32];
        let mut sums = Scratch::new(16 * size.0 * size.1);
        let texels = &mut sums.as_chunks_mut::<16>().0[..size.0 * size.1];
        texels.fill([0.0; 16]);
        dispatch!(level, simd => {
            seeds.all.iter().for_each(|seed| add_noises(simd, texels, size, self, seed, scale));
            normalise(simd, texels);
        });
        sums
    }

    fn grain(&self, seeds: &Seeds, size: Size) -> Grid {
        let level = self.grain.level;
        let stride = size.0 + 2 * PATCH;
        let [mut sums, mut powers] = [(); 2].map(|()| Scratch::new(stride * size.1));
        sums.fill(0.0);
        powers.fill(1e-6);
        for seed in &seeds.all {
            dispatch!(level, simd => add_grain(simd, [&mut sums, &mut powers], size, &self.grain, seed));
        }
        let [sums, powers] = [sums, powers].map(|all| {
            Grid::from_rows(level, size, |y, out| {
                out[..size.0].copy_from_slice(&all[y * stride + PATCH..][..size.0])
            })
        });
        cells!([sums, powers] => sums / powers.sqrt())
    }
}

/// What a blend of two noises is multiplied by to keep its contrast, if they are one noise that has
/// slipped `apart` by so many of its features.
#[inline(always)]
fn restoring([young, old]: [f32; 2], apart: f32) -> f32 {
    let likeness = 1.0 / (1.0 + 0.5 * apart * apart).powi(2);
    1.0 / (1.0 + 2.0 * young * old * likeness).sqrt()
}

/// A patch's share, at the square of a distance from its seed.
#[inline(always)]
fn falloff(distance: f32) -> f32 {
    max(1.0 - distance / (REACH * REACH), 0.0).powi(2)
}

/// The cells of an axis whose middles are within `reach` of `centre`.
fn span(centre: f32, reach: f32, length: usize) -> Range<usize> {
    let [start, end] =
        [centre - reach, centre + reach].map(|end| ((end + 0.5).max(0.0) as usize).min(length));
    start..end
}

#[simd]
fn add_noises<S: Simd>(
    simd: S,
    sums: &mut [Texel],
    size: Size,
    textures: &Textures,
    seed: &Seed,
    scale: [f32; 2],
) {
    let origin = [0, 1].map(|axis| seed.origin[axis] * scale[axis]);
    let [(left, across), (top, down)] =
        origin.map(|origin| (origin.floor() as isize, origin - origin.floor()));
    let mut own = [0.0; 16];
    own[ORIGIN..=WEIGHT].copy_from_slice(&[seed.origin[0], seed.origin[1], 1.0]);
    let (own, (width, height)) = (f32x16::from_slice(simd, &own), textures.size);
    for y in span(seed.place[1] * scale[1], REACH * scale[1], size.1) {
        let dy = (y as f32 + 0.5) / scale[1] - seed.place[1];
        let columns = span(
            seed.place[0] * scale[0],
            max(REACH * REACH - dy * dy, 0.0).sqrt() * scale[0],
            size.0,
        );
        let [upper, lower] = [0, 1].map(|next| {
            &textures.texels[mirror(y as isize + top + next, height) * width..][..width]
        });
        let mut before = column(simd, [upper, lower], columns.start as isize + left, down);
        for (x, sum) in columns.clone().zip(&mut sums[y * size.0..][columns]) {
            let dx = (x as f32 + 0.5) / scale[0] - seed.place[0];
            let after = column(simd, [upper, lower], x as isize + left + 1, down);
            let value = (after - before).mul_add(across, before) + own;
            value
                .mul_add(seed.weight * falloff(dx * dx + dy * dy), f32x16::from_slice(simd, sum))
                .store_slice(sum);
            before = after;
        }
    }
}

#[inline(always)]
fn column<S: Simd>(simd: S, [upper, lower]: [&[Texel]; 2], x: isize, down: f32) -> f32x16<S> {
    let x = mirror(x, upper.len());
    let upper = f32x16::from_slice(simd, &upper[x]);
    (f32x16::from_slice(simd, &lower[x]) - upper).mul_add(down, upper)
}

#[simd]
fn normalise<S: Simd>(simd: S, texels: &mut [Texel]) {
    for texel in texels {
        (f32x16::from_slice(simd, texel) * (1.0 / (texel[WEIGHT] + 1e-5))).store_slice(texel);
    }
}

/// Fades from `older` to `texels`, and notes how far `apart` the two have slipped.
#[simd]
fn fade_row<S: Simd>(
    simd: S,
    texels: &mut [Texel],
    older: &[Texel],
    apart: &mut [f32],
    [young, old]: [f32; 2],
) {
    let fineness = f32x16::from_fn(simd, |lane| {
        RECIPES.get(lane).map_or(0.0, |recipe| 0.5 / (recipe.0 * recipe.0))
    });
    for ((texel, older), apart) in texels.iter_mut().zip(older).zip(apart) {
        let square = (texel[ORIGIN] - older[ORIGIN]).powi(2)
            + (texel[ORIGIN + 1] - older[ORIGIN + 1]).powi(2);
        *apart = square.sqrt();
        // As `restoring`, for each noise at once.
        let unlike = fineness.mul_add(square, 1.0);
        let contrast = (f32x16::splat(simd, 2.0 * young * old) / (unlike * unlike) + 1.0).sqrt();
        (f32x16::from_slice(simd, texel).mul_add(young, f32x16::from_slice(simd, older) * old)
            / contrast)
            .store_slice(texel);
    }
}

/// Adds a patch to the sum, and the square of its share to the power. Their rows have a margin of
/// one patch at each end.
#[simd]
fn add_grain<S: Simd>(
    _: S,
    [sums, powers]: [&mut [f32]; 2],
    size: Size,
    texture: &Grid,
    seed: &Seed,
) {
    let corner = seed.place.map(|place| (place - 0.5 * PATCH as f32).round());
    if corner[0] < -(PATCH as f32) || corner[0] >= size.0 as f32 {
        return;
    }
    let room = 0.5 * (GRAIN - PATCH - 16) as f32;
    let source = [0, 1].map(|axis| {
        2.0 + room * (1.0 + seed.whim(axis as i64)) + corner[axis] - seed.place[axis]
            + 0.5 * PATCH as f32
    });
    let [across, down] = source.map(|source| catmull_rom(source - source.floor()));
    let (first, start) = (source[0] as usize - 1, (corner[0] + PATCH as f32) as usize);
    let squares: [f32; PATCH] =
        std::array::from_fn(|x| (corner[0] + x as f32 + 0.5 - seed.place[0]).powi(2));
    for y in span(seed.place[1], REACH, size.1) {
        let top = (source[1] as usize - 1).saturating_add_signed(y as isize - corner[1] as isize);
        let [a, b, c, d] = [0, 1, 2, 3].map(|tap| &texture.row(top + tap)[first..][..PATCH + 8]);
        let mut line = [0.0; PATCH + 8];
        for x in 0..PATCH + 8 {
            line[x] = down[0] * a[x] + down[1] * b[x] + down[2] * c[x] + down[3] * d[x];
        }
        let (at, square) =
            (y * (size.0 + 2 * PATCH) + start, (y as f32 + 0.5 - seed.place[1]).powi(2));
        let (sums, powers) = (&mut sums[at..][..PATCH], &mut powers[at..][..PATCH]);
        for x in 0..PATCH {
            let value = across[0] * line[x]
                + across[1] * line[x + 1]
                + across[2] * line[x + 2]
                + across[3] * line[x + 3];
            let share = seed.weight * falloff(squares[x] + square).powi(2);
            sums[x] += share * value;
            powers[x] += share * share;
        }
    }
}

#[cfg(test)]
mod tests;
