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
use crate::simd::math::{catmull_rom, load, splat, store};
use crate::simd::{Aligned, LANES};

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
    texels: Aligned<f32>,
    grain: Grid,
}

impl Textures {
    pub fn new(level: Level, size: Size, fineness: f32, seed: u32) -> Self {
        let size = (size.0.max(64), size.1.max(64));
        let noise = |size, layer: usize, cell, octaves, gain| {
            let key = u64::from(seed) << 8 | (32 + layer as u64);
            Noise::new(level, size, size, key, Recipe { cell, octaves, gain }).whole()
        };
        let mut texels = Aligned::new(16 * size.0 * size.1);
        for (layer, (cell, octaves, gain)) in RECIPES.into_iter().enumerate() {
            let noise = noise(size, layer, 0.5 * fineness * cell, octaves, gain);
            for (y, row) in texels.as_chunks_mut::<16>().0.chunks_exact_mut(size.0).enumerate() {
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
        let (young, old) = (snapshot.youth * FRAC_PI_2).sin_cos();
        let younger = &snapshot.younger.patches;
        let older = snapshot.older.as_ref().map(|older| &older.patches);
        let grain = |seeds| self.grain(seeds, sizes.plan);
        let ((noises, apart), (mut grain, old_grain)) = rayon::join(
            || self.faded_noises(younger, older, [young, old], sizes),
            || rayon::join(|| grain(younger), || older.map(grain)),
        );
        if let Some((old_grain, apart)) = old_grain.zip(apart) {
            let apart = apart.stretched(sizes.plan, Curve::Linear);
            grain = cells!([grain, old_grain, apart] => (young * grain + old * old_grain) * restoring([young, old], apart / 1.3));
        }
        let [drift, frill, m0, m1, b0, b1, w0, w1, d0, d1, t0, t1] = noises;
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

    /// Both generations' noises in their `shares`, and how far apart the two have slipped. They are
    /// made a row at a time, as a whole plane of texels would not stay in cache.
    fn faded_noises(
        &self,
        younger: &Seeds,
        older: Option<&Seeds>,
        shares: [f32; 2],
        sizes: &Sizes,
    ) -> ([Grid; RECIPES.len()], Option<Grid>) {
        let (level, size) = (self.grain.level, sizes.half_plan);
        let mut younger = self.noises(younger, sizes);
        let mut older =
            older.map(|seeds| (self.noises(seeds, sizes), Grid::filled(level, size, 0.0)));
        let mut old_row = Aligned::new(16 * size.0);
        let noises = Grid::from_texel_rows(level, size, |y, row| {
            younger(y, row);
            if let Some((older, apart)) = &mut older {
                let old_row = old_row.as_chunks_mut().0;
                older(y, old_row);
                dispatch!(level, simd => fade_row(simd, row, old_row, apart.row_mut(y), shares));
            }
        });
        (noises, older.map(|(_, apart)| apart))
    }

    /// Gives the mean of the patches in each row of half the plan, from the top down.
    fn noises(&self, seeds: &Seeds, sizes: &Sizes) -> impl FnMut(usize, &mut [Texel]) {
        const STRIP: usize = 4;
        let (level, size) = (self.grain.level, sizes.half_plan);
        let scale = [size.0 as f32 / sizes.plan.0 as f32, size.1 as f32 / sizes.plan.1 as f32];
        let rows = |seed: &Seed| span(seed.place[1] * scale[1], REACH * scale[1], size.1);
        let (all, mut near) =
            (Vec::from_iter(seeds.all.iter().map(|seed| (rows(seed), seed))), vec![]);
        move |y, texels| {
            if y % STRIP == 0 {
                near.clear();
                near.extend(
                    all.iter().filter(|(rows, _)| rows.start < y + STRIP && rows.end > y).cloned(),
                );
            }
            texels.fill([0.0; 16]);
            dispatch!(level, simd => {
                for (_, seed) in near.iter().filter(|(rows, _)| rows.contains(&y)) {
                    add_noises(simd, texels, y, self, seed, scale);
                }
                normalise(simd, texels);
            });
        }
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
        Grid::from_rows(level, size, |y, out| {
            let [sums, powers] = [&sums, &powers].map(|all| &all[y * stride + PATCH..]);
            dispatch!(level, simd => even_contrast(simd, out, sums, powers));
        })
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
fn falloff<S: Simd, V: SimdFloat<S, Element = f32>>(distance: V) -> V {
    let root = distance.mul_add(-1.0 / (REACH * REACH), 1.0).max(0.0);
    root * root
}

/// The cells of an axis whose middles are within `reach` of `centre`.
#[inline(always)]
fn span(centre: f32, reach: f32, length: usize) -> Range<usize> {
    let [start, end] = [centre - reach, centre + reach]
        .map(|end| (max(end + 0.5, 0.0) as i32 as usize).min(length));
    start..end
}

/// Adds row `y` of a patch.
#[simd]
fn add_noises<S: Simd>(
    simd: S,
    sums: &mut [Texel],
    y: usize,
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
    let dy = (y as f32 + 0.5) / scale[1] - seed.place[1];
    let reach = max(REACH * REACH - dy * dy, 0.0).sqrt() * scale[0];
    let columns = span(seed.place[0] * scale[0], reach, sums.len());
    let row = |y: isize| &textures.texels.as_chunks().0[mirror(y, height) * width..][..width];
    let rows = [row(y as isize + top), row(y as isize + top + 1)];
    let middles = f32x16::from_fn(simd, |lane| lane as f32 + 0.5);
    let mut x = columns.start as isize;
    let mut before = column(simd, rows, x + left, down);
    for sums in sums[columns].chunks_mut(LANES) {
        let dx = (middles + x as f32).mul_add(scale[0].recip(), -seed.place[0]);
        let shares = falloff(dx.mul_add(dx, dy * dy)) * seed.weight;
        for (sum, &share) in sums.iter_mut().zip(shares.as_slice()) {
            x += 1;
            let after = column(simd, rows, x + left, down);
            let value = (after - before).mul_add(across, before) + own;
            value.mul_add(share, f32x16::from_slice(simd, sum)).store_slice(sum);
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
    simd: S,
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
    let (texture, lanes) = (texture.plane(), S::f32s::LEN);
    let middles = S::f32s::from_fn(simd, |lane| lane as f32 + 0.5) + (corner[0] - seed.place[0]);
    let rows = span(seed.place[1], REACH, size.1);
    if rows.is_empty() {
        return;
    }
    let top =
        (source[1] as usize - 1).saturating_add_signed(rows.start as isize - corner[1] as isize);
    // Going down a column of vectors, the three lines above stay in registers.
    for x in (0..PATCH).step_by(lanes) {
        let cells = &texture.data[top * texture.stride + first + x..];
        let mut lines = [splat(simd, 0.0); 3];
        for (y, line) in lines.iter_mut().enumerate() {
            *line = weigh(simd, &cells[y * texture.stride..], across);
        }
        let (dx, mut dy) =
            (middles + x as f32, splat(simd, rows.start as f32 + 0.5 - seed.place[1]));
        for (below, y) in (3..).zip(rows.clone()) {
            let ([a, b, c], d) = (lines, weigh(simd, &cells[below * texture.stride..], across));
            let value = d.mul_add(down[3], c.mul_add(down[2], b.mul_add(down[1], a * down[0])));
            let root = falloff(dy.mul_add(dy, dx * dx));
            let (share, at) = (root * root * seed.weight, y * (size.0 + 2 * PATCH) + start + x);
            store(share.mul_add(value, load(simd, sums, at)), sums, at);
            store(share.mul_add(share, load(simd, powers, at)), powers, at);
            (lines, dy) = ([b, c, d], dy + 1.0);
        }
    }
}

/// The weighted sum of four cells in a row, from each of the first few on.
#[inline(always)]
fn weigh<S: Simd>(simd: S, cells: &[f32], [a, b, c, d]: [f32; 4]) -> S::f32s {
    let cells = &cells[..S::f32s::LEN + 3];
    let sum = load(simd, cells, 1).mul_add(b, load(simd, cells, 0) * a);
    load(simd, cells, 3).mul_add(d, load(simd, cells, 2).mul_add(c, sum))
}

#[simd]
fn even_contrast<S: Simd>(_: S, out: &mut [f32], sums: &[f32], powers: &[f32]) {
    for ((out, sum), power) in out.iter_mut().zip(sums).zip(powers) {
        *out = sum / power.sqrt();
    }
}

#[cfg(test)]
mod tests;
