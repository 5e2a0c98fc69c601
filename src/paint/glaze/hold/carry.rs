//! Carrying a plane along the flow. As in a video codec, it goes in small blocks, each with one
//! offset, and in smaller ones where the flow is uneven.

use std::ops::RangeInclusive;

use fearless_simd::{Level, dispatch, f32x4, f32x16, prelude::*};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use super::Grip;
use crate::grid::{Grid, Scratch, Size, max, min};
use crate::image::{Layout, Plane};

pub(super) const WIDE: usize = 16;
pub(super) const TALL: usize = 8;
pub(super) const SMALL: usize = 4;
/// With more shear than this, the corners of a block would be a sixth of a pixel out.
pub(super) const EVEN: f32 = 0.02;
const TAPS: usize = 6;
/// How many rows one task takes. What they are read from stays in cache as floats.
pub(super) const BAND: usize = 5 * TALL;
/// How far each end of such a row is repeated. A block that is further out reads the same.
const PAD: usize = 2 * WIDE;

/// Where each block of a frame was: for the first plane, and for the others if they are smaller.
pub(super) struct Carriage(Vec<(Size, Vec<Band>)>);

struct Band {
    strips: Vec<Vec<Block>>,
    /// All the rows that it reads.
    rows: RangeInclusive<i32>,
}

struct Block {
    /// In its strip.
    corner: [i32; 2],
    is_small: bool,
    /// The column and row of its first tap, and how far it lay past the third.
    first: [i32; 2],
    part: [f32; 2],
}

impl Carriage {
    pub fn new(grip: &Grip, layout: &Layout) -> Self {
        let mut sizes = Vec::from_iter((0..layout.colours()).map(|plane| layout.plane_size(plane)));
        sizes.dedup();
        let bands = |size: Size| {
            let tops = (0..size.1).into_par_iter().step_by(BAND);
            (size, tops.map(|top| Band::new(grip, size, top)).collect())
        };
        Self(sizes.into_iter().map(bands).collect())
    }

    /// Gives `take` each row of one band of a plane, read where it was, in whole strips.
    pub fn band(
        &self,
        level: Level,
        (plane, band): (usize, usize),
        past: Plane<u16>,
        mut take: impl FnMut(&[f32]),
    ) {
        let ((width, _), bands) = &self.0[plane.min(self.0.len() - 1)];
        let (Band { strips, rows }, span) = (&bands[band], width.next_multiple_of(WIDE));
        let stride = span + 2 * PAD;
        let mut floats = Scratch::new(rows.clone().count().next_multiple_of(TALL) * stride);
        for (y, out) in rows.clone().zip(floats.chunks_exact_mut(stride)) {
            dispatch!(level, simd => widen_row(simd, out, past.row(y as usize)));
        }
        let (window, mut moved) =
            (Plane { data: &floats[..], width: stride, stride }, Scratch::new(TALL * span));
        for blocks in strips {
            dispatch!(level, simd => carry_strip(simd, &mut moved, blocks, window, rows));
            moved.chunks(span).for_each(&mut take);
        }
    }
}

impl Band {
    fn new(grip: &Grip, size: Size, top: usize) -> Self {
        let strips = Vec::from_iter(
            (top..size.1.min(top + BAND)).step_by(TALL).map(|top| strip(grip, size, top)),
        );
        let firsts = || strips.iter().flatten().map(|block| block.first[1]);
        let inside = |row: Option<i32>, below: usize| {
            (row.unwrap_or(0) + below as i32).clamp(0, size.1 as i32 - 1)
        };
        Self { rows: inside(firsts().min(), 0)..=inside(firsts().max(), TALL + TAPS - 2), strips }
    }
}

fn strip(grip: &Grip, size: Size, top: usize) -> Vec<Block> {
    let (mut blocks, [across, down]) = (Vec::with_capacity(size.0 / WIDE + 1), &grip.back);
    let zoom = [size.0 as f32 / across.size.0 as f32, size.1 as f32 / across.size.1 as f32];
    let at_middle = |(x, y): (i32, i32), (wide, tall): Size| {
        let [x, y] = [x + wide as i32 / 2, top as i32 + y + tall as i32 / 2].map(|at| at as f32);
        Grid::sample_all([&grip.shear, across, down], x * zoom[0].recip(), y * zoom[1].recip())
    };
    let mut add = |(x, y): (i32, i32), [_, dx, dy]: [f32; 3], is_small| {
        let (left, across) = split(x as f32 + dx * zoom[0], size.0);
        let (above, down) = split((top as i32 + y) as f32 + dy * zoom[1], size.1);
        blocks.push(Block {
            corner: [x, y],
            is_small,
            first: [left - 2, above - 2],
            part: [across, down],
        });
    };
    for left in (0..size.0 as i32).step_by(WIDE) {
        let flow @ [shear, ..] = at_middle((left, 0), (WIDE, TALL));
        if shear <= EVEN {
            add((left, 0), flow, false);
            continue;
        }
        for y in (0..TALL as i32).step_by(SMALL) {
            for x in (left..left + WIDE as i32).step_by(SMALL) {
                add((x, y), at_middle((x, y), (SMALL, SMALL)), true);
            }
        }
    }
    blocks
}

/// The whole and the fraction of a place, which is kept within the padding of an axis.
#[inline(always)]
fn split(place: f32, length: usize) -> (i32, f32) {
    let place = min(max(place, 2.0 - PAD as f32), length as i32 as f32 + 2.0);
    // Without SSE4, `floor` is a call.
    let whole = place as i32 - i32::from(place < place as i32 as f32);
    (whole, place - whole as f32)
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

#[simd]
fn widen_row<S: Simd>(_: S, out: &mut [f32], row: &[u16]) {
    out[..PAD].fill(row[0].into());
    out[PAD..].iter_mut().zip(row).for_each(|(out, &own)| *out = own.into());
    out[PAD + row.len()..].fill(row[row.len() - 1].into());
}

/// `window` has those `rows` of the past, padded.
#[simd]
fn carry_strip<S: Simd>(
    simd: S,
    out: &mut [f32],
    blocks: &[Block],
    window: Plane<f32>,
    rows: &RangeInclusive<i32>,
) {
    for block in blocks {
        match block.is_small {
            true => {
                carry_block::<S, f32x4<S>, { SMALL + TAPS - 1 }>(simd, out, block, window, rows)
            }
            false => {
                carry_block::<S, f32x16<S>, { TALL + TAPS - 1 }>(simd, out, block, window, rows)
            }
        }
    }
}

/// Reads a block that is one `V` wide, and with its taps so many `ROWS` tall.
#[inline(always)]
fn carry_block<S: Simd, V: SimdFloat<S, Element = f32>, const ROWS: usize>(
    simd: S,
    out: &mut [f32],
    block: &Block,
    window: Plane<f32>,
    rows: &RangeInclusive<i32>,
) {
    let span = out.len() / TALL;
    let out = &mut out[block.corner[1] as usize * span + block.corner[0] as usize..];
    let cells = &window.data[(block.first[0] + PAD as i32) as usize..];
    let line = |below: usize| {
        let y = (block.first[1] + below as i32).max(*rows.start()).min(*rows.end()) - rows.start();
        &cells[y as usize * window.stride..][..V::LEN + TAPS - 1]
    };
    // Most of a still camera's frame has not moved.
    if block.part == [0.0; 2] {
        for y in 0..ROWS + 1 - TAPS {
            out[y * span..][..V::LEN].copy_from_slice(&line(y + 2)[2..][..V::LEN]);
        }
        return;
    }
    let (across, down) = (lagrange(block.part[0]), lagrange(block.part[1]));
    let mut lines = [V::splat(simd, 0.0); ROWS];
    for (y, sum) in lines.iter_mut().enumerate() {
        let line = line(y);
        for (tap, &weight) in across.iter().enumerate() {
            *sum = V::from_slice(simd, &line[tap..][..V::LEN]).mul_add(weight, *sum);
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
