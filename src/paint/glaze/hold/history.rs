//! A running blend of frames, at full size. As in a video codec, it is carried in small blocks, each
//! with one offset, and in smaller ones where the flow is uneven.

use fearless_simd::{Level, dispatch, f32x4, f32x16, prelude::*};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use super::Grip;
use crate::grid::{Curve, Grid, Resampler, Scratch, Size, mix};
use crate::image::rows::to_sample;
use crate::image::{Depth, Layout, Picture, PictureMut, Plane};

const WIDE: usize = 16;
const TALL: usize = 8;
const SMALL: usize = 4;
/// With more shear than this, the corners of a block would be a sixth of a pixel out.
const EVEN: f32 = 0.02;
const TAPS: usize = 6;
/// How many rows one task takes.
const BAND: usize = 8 * TALL;

/// Each colour plane, widened to 16 bits so that a slow blend does not stall in rounding.
#[derive(Default)]
pub(super) struct History(Vec<Vec<u16>>);

fn widening(layout: &Layout) -> f32 {
    f32::from(1u16 << (16 - layout.depth))
}

impl History {
    pub fn of<T: Depth>(picture: &Picture<T>) -> Self {
        let layout = picture.layout;
        let widen = |&sample: &T| (sample.into() << (16 - layout.depth)) as u16;
        let plane = |index: usize| {
            let (width, height) = layout.plane_size(index);
            let mut samples = Vec::with_capacity(width * height);
            (0..height)
                .for_each(|y| samples.extend(picture.planes[index].row(y).iter().map(widen)));
            samples
        };
        Self((0..layout.colours()).map(plane).collect())
    }

    /// Becomes `fresh`, blended with a share of `past` carried along the flow.
    pub fn follow<T: Depth>(
        &mut self,
        level: Level,
        past: &Self,
        grip: &Grip,
        keep: &Grid,
        fresh: &Picture<T>,
    ) {
        let layout = fresh.layout;
        self.0.resize_with(layout.colours(), Vec::new);
        for (index, out) in self.0.iter_mut().enumerate() {
            let size @ (width, _) = layout.plane_size(index);
            out.resize(past.0[index].len(), 0);
            let past = Plane { data: &past.0[index][..], width, stride: width };
            let (to_plane, span) =
                (Resampler::new(keep.size, size, Curve::Linear), width.next_multiple_of(WIDE));
            out.par_chunks_mut(BAND * width).enumerate().for_each(|(band, out)| {
                let top = band * BAND;
                let (mut keep, mut moved) = (to_plane.band(keep, top..top + out.len() / width), Scratch::new(TALL * span));
                for (top, strip) in (top..).step_by(TALL).zip(out.chunks_mut(TALL * width)) {
                    dispatch!(level, simd => carry_strip(simd, &mut moved[..TALL * span], past, size, grip, top));
                    for ((y, out), moved) in (top..).zip(strip.chunks_mut(width)).zip(moved.chunks(span)) {
                        let (fresh, keep) = (fresh.planes[index].row(y), keep.row(y));
                        dispatch!(level, simd => blend_row(simd, out, fresh, moved, keep, widening(&layout)));
                    }
                }
            });
        }
    }

    /// Writes a `share` of the way from `other` to this.
    pub fn show<T: Depth>(&self, level: Level, other: &Self, share: f32, out: &mut PictureMut<T>) {
        let layout = out.layout;
        let (scale, peak) = (widening(&layout).recip(), layout.peak() as f32);
        for ((plane, own), other) in out.planes.iter_mut().zip(&self.0).zip(&other.0) {
            let width = plane.width;
            for (y, (own, other)) in own.chunks(width).zip(other.chunks(width)).enumerate() {
                dispatch!(level, simd => show_row(simd, plane.row(y), [other, own], share, scale, peak));
            }
        }
    }
}

/// A grid's value in the middle of a block of a plane.
#[inline(always)]
fn at_middle(grid: &Grid, (left, top): Size, block: Size, plane: Size) -> f32 {
    let x = (left + block.0 / 2) as f32 * (grid.size.0 as f32 / plane.0 as f32);
    grid.sample(x, (top + block.1 / 2) as f32 * (grid.size.1 as f32 / plane.1 as f32))
}

/// Where the block with that corner was, in pixels of the plane.
#[inline(always)]
fn origin([across, down]: &[Grid; 2], corner: Size, block: Size, plane: Size) -> [f32; 2] {
    [
        corner.0 as f32
            + at_middle(across, corner, block, plane) * (plane.0 as f32 / across.size.0 as f32),
        corner.1 as f32
            + at_middle(down, corner, block, plane) * (plane.1 as f32 / down.size.1 as f32),
    ]
}

/// The weights of the six samples around a place, `part` of the way from the third to the fourth.
/// Paint is carried many times over, and a cubic would soften it.
#[inline(always)]
fn lagrange(part: f32) -> [f32; TAPS] {
    let [a, b, c, d, e, f] = [part + 2.0, part + 1.0, part, part - 1.0, part - 2.0, part - 3.0];
    let (ab, cd, ef) = (a * b, c * d, e * f);
    [
        b * cd * ef * (-1.0 / 120.0),
        a * cd * ef * (1.0 / 24.0),
        ab * d * ef * (-1.0 / 12.0),
        ab * c * ef * (1.0 / 12.0),
        ab * cd * f * (-1.0 / 24.0),
        ab * cd * e * (1.0 / 120.0),
    ]
}

/// Fills the rows of `out` with the blocks from row `top` on, each read where it was.
#[simd]
fn carry_strip<S: Simd>(
    simd: S,
    out: &mut [f32],
    past: Plane<u16>,
    size: Size,
    grip: &Grip,
    top: usize,
) {
    let span = out.len() / TALL;
    for left in (0..span).step_by(WIDE) {
        if at_middle(&grip.shear, (left, top), (WIDE, TALL), size) <= EVEN {
            let from = origin(&grip.back, (left, top), (WIDE, TALL), size);
            carry_block::<S, f32x16<S>, { WIDE + 8 }, { TALL + TAPS - 1 }>(
                simd,
                &mut out[left..],
                span,
                past,
                size,
                from,
            );
            continue;
        }
        for y in (0..TALL).step_by(SMALL) {
            for x in (left..left + WIDE).step_by(SMALL) {
                let from = origin(&grip.back, (x, top + y), (SMALL, SMALL), size);
                carry_block::<S, f32x4<S>, { SMALL + 12 }, { SMALL + TAPS - 1 }>(
                    simd,
                    &mut out[y * span + x..],
                    span,
                    past,
                    size,
                    from,
                );
            }
        }
    }
}

/// Reads a block that is one `V` wide, from a patch of the past that leaves room for the taps.
#[inline(always)]
fn carry_block<S: Simd, V: SimdFloat<S, Element = f32>, const COLUMNS: usize, const ROWS: usize>(
    simd: S,
    out: &mut [f32],
    span: usize,
    past: Plane<u16>,
    size: Size,
    [x, y]: [f32; 2],
) {
    let (column, row) = (x.floor() as isize - 2, y.floor() as isize - 2);
    let mut patch = [[0.0; COLUMNS]; ROWS];
    for (row, out) in (row..).zip(&mut patch) {
        let row = past.row(row.clamp(0, size.1 as isize - 1) as usize);
        match row.get(column as usize..).and_then(|rest| rest.first_chunk::<COLUMNS>()) {
            Some(samples) => out.iter_mut().zip(samples).for_each(|(out, &own)| *out = own.into()),
            None => (column..)
                .zip(out)
                .for_each(|(x, out)| *out = row[x.clamp(0, size.0 as isize - 1) as usize].into()),
        }
    }
    // Most of a still camera's frame has not moved.
    if (x, y) == (x.floor(), y.floor()) {
        for (y, row) in patch[2..][..ROWS + 1 - TAPS].iter().enumerate() {
            out[y * span..][..V::LEN].copy_from_slice(&row[2..][..V::LEN]);
        }
        return;
    }
    let (across, down) = (lagrange(x - x.floor()), lagrange(y - y.floor()));
    let mut lines = [V::splat(simd, 0.0); ROWS];
    for (line, row) in lines.iter_mut().zip(&patch) {
        for (tap, &weight) in across.iter().enumerate() {
            *line = V::from_slice(simd, &row[tap..][..V::LEN]).mul_add(weight, *line);
        }
    }
    for (y, taps) in lines.windows(TAPS).enumerate() {
        let mut sum = V::splat(simd, 0.0);
        for (line, &weight) in taps.iter().zip(&down) {
            sum = line.mul_add(weight, sum);
        }
        sum.store_slice(&mut out[y * span..][..V::LEN]);
    }
}

#[simd]
fn blend_row<S: Simd, T: Depth>(
    _: S,
    out: &mut [u16],
    fresh: &[T],
    past: &[f32],
    keep: &[f32],
    widening: f32,
) {
    for (((out, &fresh), &past), &keep) in out.iter_mut().zip(fresh).zip(past).zip(keep) {
        *out = to_sample(mix(fresh.to_float() * widening, past, keep), u16::MAX.into());
    }
}

#[simd]
fn show_row<S: Simd, T: Depth>(
    _: S,
    out: &mut [T],
    [from, to]: [&[u16]; 2],
    share: f32,
    scale: f32,
    peak: f32,
) {
    for ((out, &from), &to) in out.iter_mut().zip(from).zip(to) {
        *out = to_sample(mix(from.into(), to.into(), share) * scale, peak);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::image::Model;
    use crate::testing::{Content, grid, picture, random, seeded};

    fn plain_past(past: &[u16], size: Size, grip: &Grip, (x, y): Size) -> f32 {
        let corner_of = |block: Size| (x / block.0 * block.0, y / block.1 * block.1);
        let shear = at_middle(&grip.shear, corner_of((WIDE, TALL)), (WIDE, TALL), size);
        let block = if shear > EVEN { (SMALL, SMALL) } else { (WIDE, TALL) };
        let corner = corner_of(block);
        let [left, top] = origin(&grip.back, corner, block, size);
        let taps = |from: f32, within: usize, length: usize| {
            (-2..=3).map(move |tap: isize| {
                let others = (-2..=3).filter(|&other| other != tap);
                let factors =
                    others.map(|other| (from - from.floor() - other as f32) / (tap - other) as f32);
                let at = from.floor() as isize + within as isize + tap;
                (at.clamp(0, length as isize - 1) as usize, factors.product::<f32>())
            })
        };
        let row = |(row, down): (usize, f32)| {
            let each = taps(left, x - corner.0, size.0)
                .map(|(column, across)| across * f32::from(past[row * size.0 + column]));
            down * each.sum::<f32>()
        };
        taps(top, y - corner.1, size.1).map(row).sum()
    }

    proptest! {
        #![proptest_config(seeded(30))]

        #[test]
        fn following_equals_the_plain_blend(size in (1..70usize, 1..80usize), far in prop_oneof![Just(0.0), 0.0..9f32], seed: u64) {
            let layout = Layout { width: size.0, height: size.1, model: Model::Grey, depth: 8, alpha: false };
            let [before, fresh] = [seed, !seed].map(|seed| picture::<u8>(layout, Content::Noise, seed));
            for (name, level) in crate::simd::available() {
                let mut random = random(seed);
                let back = [(); 2].map(|()| grid(level, (9, 7), |_, _| far * (random() as f32 - 0.5)));
                let keep = grid(level, (9, 7), |_, _| random() as f32);
                let shear = grid(level, (9, 7), |_, _| 2.0 * EVEN * random() as f32);
                let grip = Grip { back, shear, keep };
                let (past, mut now) = (History::of(&before.view()), History::default());
                now.follow(level, &past, &grip, &grip.keep, &fresh.view());
                let mut shown = fresh.clone();
                now.show(level, &past, 0.75, &mut shown.view_mut());
                let keep = grip.keep.resize(size, Curve::Linear);
                for (at, (x, y)) in (0..size.0 * size.1).map(|at| (at, (at % size.0, at / size.0))) {
                    let moved = plain_past(&past.0[0], size, &grip, (x, y)) / 256.0;
                    let blend = mix(fresh.planes[0][at].into(), moved, keep.row(y)[x]).clamp(0.0, 256.0);
                    let plain = mix(before.planes[0][at].into(), blend, 0.75).min(255.0);
                    prop_assert!((f32::from(shown.planes[0][at]) - plain).abs() < 0.55, "{}, {}, {}", name, x, y);
                }
            }
        }
    }
}
