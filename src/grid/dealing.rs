//! Enlarging a row without a gather: one load holds every input that a run of outputs needs, and a
//! shuffle deals them out.

use std::collections::HashMap;

use fearless_simd::{Level, dispatch, f32x4, f32x8, prelude::*, u8x32};
use fearless_simd_macros::simd;

use crate::simd::LANES;
use crate::simd::math::{load, splat, store};

/// The floats in 128 bits. AVX2 shuffles quickly only within such a block.
const BLOCK: usize = 4;
/// The floats in 256 bits.
const RUN: usize = 2 * BLOCK;
const MOST_TAPS: usize = 4;

pub(super) struct Dealing {
    taps: usize,
    /// Whether both blocks of every run can share a load. Then one holds all the taps of a vector.
    paired: bool,
    /// For each vector of outputs: its first input, and which pattern it has.
    vectors: Vec<[u32; 2]>,
    /// At the usual sizes a few patterns repeat all along the row, and so stay in cache.
    patterns: Vec<Pattern>,
}

/// How one vector of outputs is made.
#[repr(C, align(64))]
struct Pattern {
    weights: [[f32; LANES]; MOST_TAPS],
    /// For each output, the four byte offsets of its first input.
    picks: [u8; 4 * LANES],
    /// The same, as counted from the first input of its block.
    block_picks: [u8; 4 * LANES],
    block_firsts: [u8; LANES / BLOCK],
}

impl Dealing {
    /// Each output has a first input, and weights for so many `taps`.
    pub fn new(firsts: &[usize], by_output: &[f32], taps: usize) -> Self {
        let paired = firsts.chunks_exact(RUN).all(|run| run[RUN - 1] < run[0] + BLOCK);
        let (mut known, mut patterns) = (HashMap::new(), Vec::new());
        let each = firsts.as_chunks::<LANES>().0.iter().zip(by_output.chunks_exact(LANES * taps));
        let vector = |(firsts, weights): (&[usize; LANES], &[f32])| {
            let offsets = firsts.map(|first| (first - firsts[0]) as u8);
            let key =
                (offsets, Vec::from_iter(weights.iter().map(|own| (own * 1e6).round() as i32)));
            let index = *known.entry(key).or_insert_with(|| {
                patterns.push(Pattern::new(offsets, weights, if paired { RUN } else { BLOCK }));
                patterns.len() - 1
            });
            [firsts[0] as u32, index as u32]
        };
        Self { taps, paired, vectors: each.map(vector).collect(), patterns }
    }

    /// `row` has a spare vector after it.
    pub fn deal(&self, level: Level, row: &[f32], out: &mut [f32]) {
        dispatch!(level, simd => match (self.taps, self.paired) {
            (2, false) => deal::<_, 2, false>(simd, self, row, out),
            (2, true) => deal::<_, 2, true>(simd, self, row, out),
            (_, false) => deal::<_, 4, false>(simd, self, row, out),
            (_, true) => deal::<_, 4, true>(simd, self, row, out),
        });
    }
}

impl Pattern {
    /// So many outputs have a `shared` load.
    fn new(offsets: [u8; LANES], by_output: &[f32], shared: usize) -> Self {
        let (taps, mut weights) = (by_output.len() / LANES, [[0.0; LANES]; MOST_TAPS]);
        for (at, &weight) in by_output.iter().enumerate() {
            weights[at % taps][at / taps] = weight;
        }
        let first = |output: usize| offsets[output / shared * shared];
        let picks = std::array::from_fn(|at| 4 * offsets[at / 4] + at as u8 % 4);
        Self {
            weights,
            picks,
            block_picks: std::array::from_fn(|at| picks[at] - 4 * first(at / 4)),
            block_firsts: std::array::from_fn(|block| first(BLOCK * block)),
        }
    }
}

#[simd]
fn deal<S: Simd, const TAPS: usize, const PAIRED: bool>(
    simd: S,
    dealing: &Dealing,
    row: &[f32],
    out: &mut [f32],
) {
    for (out, &[first, pattern]) in out.chunks_exact_mut(LANES).zip(&dealing.vectors) {
        let (inputs, pattern) =
            (&row[first as usize..][..LANES + TAPS - 1], &dealing.patterns[pattern as usize]);
        if S::f32s::LEN < LANES {
            deal_blocks::<S, TAPS, PAIRED>(simd, inputs, pattern, out);
            continue;
        }
        let (picks, mut sum) = (S::u8s::from_slice(simd, &pattern.picks), splat(simd, 0.0));
        for (tap, weights) in pattern.weights[..TAPS].iter().enumerate() {
            let (from, picks) = if PAIRED { (0, picks + 4 * tap as u8) } else { (tap, picks) };
            let dealt = load(simd, inputs, from).bitcast::<S::u8s>().swizzle_dyn(picks);
            sum = dealt.bitcast::<S::f32s>().mul_add(load(simd, weights, 0), sum);
        }
        store(sum, out, 0);
    }
}

/// One step of [`deal`], with a load for each block or pair of blocks.
#[inline(always)]
fn deal_blocks<S: Simd, const TAPS: usize, const PAIRED: bool>(
    simd: S,
    inputs: &[f32],
    pattern: &Pattern,
    out: &mut [f32],
) {
    for x in [0, RUN] {
        let block = |next: usize| {
            &inputs[usize::from(pattern.block_firsts[x / BLOCK + next])..][..BLOCK + TAPS - 1]
        };
        let (left, right) = (block(0), block(usize::from(!PAIRED)));
        let picks = u8x32::from_slice(simd, &pattern.block_picks[4 * x..][..4 * RUN]);
        let mut sum = f32x8::splat(simd, 0.0);
        for (tap, weights) in pattern.weights[..TAPS].iter().enumerate() {
            let inputs = f32x4::from_slice(simd, &left[tap..][..BLOCK])
                .combine(f32x4::from_slice(simd, &right[tap..][..BLOCK]));
            sum = inputs
                .swizzle_dyn_within_blocks(picks)
                .mul_add(f32x8::from_slice(simd, &weights[x..][..RUN]), sum);
        }
        sum.store_slice(&mut out[x..][..RUN]);
    }
}
