//! A running blend of frames, at full size.

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use super::carry::{BAND, Carriage};
use crate::grid::{Curve, Grid, Resampler, mix};
use crate::image::rows::to_sample;
use crate::image::{Depth, Layout, Picture, PictureMut, Plane};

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
        past: &Self,
        carriage: &Carriage,
        keep: &Grid,
        fresh: &Picture<T>,
    ) {
        let (level, layout) = (keep.level, fresh.layout);
        self.0.resize_with(layout.colours(), Vec::new);
        for (index, out) in self.0.iter_mut().enumerate() {
            let size @ (width, _) = layout.plane_size(index);
            out.resize(past.0[index].len(), 0);
            let past = Plane { data: &past.0[index][..], width, stride: width };
            let to_plane = Resampler::new(keep.size, size, Curve::Linear);
            out.par_chunks_mut(BAND * width).enumerate().for_each(|(band, out)| {
                let top = band * BAND;
                let mut keep = to_plane.band(keep, top..top + out.len() / width);
                let mut rows = (top..).zip(out.chunks_mut(width));
                carriage.band(level, (index, band), past, |moved| {
                    if let Some((y, out)) = rows.next() {
                        let (fresh, keep) = (fresh.planes[index].row(y), keep.row(y));
                        dispatch!(level, simd => blend_row(simd, out, fresh, moved, keep, widening(&layout)));
                    }
                });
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
    use crate::grid::Size;
    use crate::image::Model;
    use crate::paint::glaze::hold::Grip;
    use crate::paint::glaze::hold::carry::{EVEN, SMALL, TALL, WIDE};
    use crate::testing::{Content, grid, picture, random, seeded};

    /// A grid's value in the middle of a block of a plane.
    fn at_middle(grid: &Grid, (left, top): Size, block: Size, plane: Size) -> f32 {
        let x = (left + block.0 / 2) as f32 * (grid.size.0 as f32 / plane.0 as f32);
        grid.sample(x, (top + block.1 / 2) as f32 * (grid.size.1 as f32 / plane.1 as f32))
    }

    /// Where the block with that corner was, in pixels of the plane.
    fn origin([across, down]: &[Grid; 2], corner: Size, block: Size, plane: Size) -> [f32; 2] {
        [
            corner.0 as f32
                + at_middle(across, corner, block, plane) * (plane.0 as f32 / across.size.0 as f32),
            corner.1 as f32
                + at_middle(down, corner, block, plane) * (plane.1 as f32 / down.size.1 as f32),
        ]
    }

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
        fn following_equals_the_plain_blend(size in (1..70usize, 1..80usize), far in prop_oneof![Just(0.0), 0.0..9f32, 20.0..40f32], seed: u64) {
            let layout = Layout { width: size.0, height: size.1, model: Model::Grey, depth: 8, alpha: false };
            let [before, fresh] = [seed, !seed].map(|seed| picture::<u8>(layout, Content::Noise, seed));
            for (name, level) in crate::simd::available() {
                let mut random = random(seed);
                let back = [(); 2].map(|()| grid(level, (9, 7), |_, _| far * (random() as f32 - 0.5)));
                let keep = grid(level, (9, 7), |_, _| random() as f32);
                let shear = grid(level, (9, 7), |_, _| 2.0 * EVEN * random() as f32);
                let grip = Grip { back, shear, keep };
                let (past, mut now) = (History::of(&before.view()), History::default());
                now.follow(&past, &Carriage::new(&grip, &layout), &grip.keep, &fresh.view());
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
