//! The weights of one axis of a resampling, and applying them along rows without a gather.
//!
//! To enlarge, the inputs are [dealt](super::dealing) out. A blur slides along the row. Otherwise a strip as tall as a vector is transposed first.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use fearless_simd_macros::simd;

use super::dealing::Dealing;
use crate::image::Plane;
use crate::simd::LANES;
use crate::simd::math::{bell, convolve, load, splat, store};

/// For each output position, the weights of a run of inputs.
pub(crate) struct Axis {
    pub outputs: usize,
    /// These two go on to a whole number of vectors of outputs.
    firsts: Vec<usize>,
    weights: Vec<f32>,
    pub taps: usize,
    /// Only for enlarging.
    dealing: Option<Dealing>,
    /// Only for a blur that is narrow beside the row.
    sliding: Option<Sliding>,
}

struct Sliding {
    /// The whole vectors of outputs that the ends do not affect. They all have the same weights.
    middle: Range<usize>,
    /// For each other vector of outputs: where it is, its first input, and a vector for each input.
    ends: Vec<(usize, usize, Vec<[f32; LANES]>)>,
}

impl Sliding {
    fn new(axis: &Axis, reach: usize) -> Option<Self> {
        let middle =
            reach.next_multiple_of(LANES)..axis.outputs.saturating_sub(reach) / LANES * LANES;
        let end = |x: usize| {
            let first = axis.firsts[x];
            let mut weights = vec![[0.0; LANES]; axis.firsts[x + LANES - 1] + axis.taps - first];
            for lane in 0..LANES {
                let (own_first, own) = axis.run(x + lane);
                let inputs = weights[own_first - first..].iter_mut();
                inputs.zip(own).for_each(|(out, &weight)| out[lane] = weight);
            }
            (x, first, weights)
        };
        let ends = (0..axis.outputs).step_by(LANES).filter(|x| !middle.contains(x));
        (!middle.is_empty()).then(|| Self { ends: ends.map(end).collect(), middle: middle.clone() })
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Curve {
    Linear,
    /// Halfway between Catmull-Rom and the spline: fairly sharp, with no stairs on a slanted edge.
    Cubic,
    /// The cubic B-spline: soft, with no trace of the grid.
    Spline,
}

impl Curve {
    fn reach(self) -> f64 {
        if matches!(self, Self::Linear) { 1.0 } else { 2.0 }
    }

    pub fn at(self, x: f32) -> f32 {
        let x = x.abs();
        match self {
            Self::Linear => (1.0 - x).max(0.0),
            Self::Cubic if x < 1.0 => (x - 1.75) * x * x + 5.0 / 6.0,
            Self::Cubic => (5.0 - 4.0 * x) / 12.0 * (2.0 - x).max(0.0).powi(2),
            Self::Spline => (2.0 - x).max(0.0).powi(3) - 4.0 * (1.0 - x).max(0.0).powi(3),
        }
    }
}

impl Axis {
    /// `run` gives an output's first input and the weight of each input from there. Weights that
    /// fall outside go to the nearest end.
    fn new<W: Fn(usize) -> f32>(
        (from, to): (usize, usize),
        length: usize,
        run: impl Fn(usize) -> (isize, W),
    ) -> Self {
        let taps = length.min(from);
        let (mut firsts, mut all) = (Vec::with_capacity(to), vec![0.0; to * taps]);
        for (output, weights) in all.chunks_exact_mut(taps).enumerate() {
            let (start, weight) = run(output);
            let first = (start.max(0) as usize).min(from - taps);
            for tap in 0..length {
                let input = ((start + tap as isize).max(0) as usize).min(from - 1);
                weights[input - first] += weight(tap);
            }
            let scale = weights.iter().sum::<f32>().recip();
            weights.iter_mut().for_each(|weight| *weight *= scale);
            firsts.push(first);
        }
        firsts.resize(to.next_multiple_of(LANES), firsts[to - 1]);
        all.resize(firsts.len() * taps, 0.0);
        let enlarges =
            matches!(taps, 2 | 4) && firsts.windows(2).all(|pair| pair[1] <= pair[0] + 1);
        let dealing = enlarges.then(|| Dealing::new(&firsts, &all, taps));
        Self { outputs: to, firsts, weights: all, taps, dealing, sliding: None }
    }

    /// Outputs lie `step` inputs apart, and the first one's cell starts at `origin`.
    pub fn sample(from: usize, to: usize, (origin, step): (f64, f64), curve: Curve) -> Self {
        let width = step.max(1.0);
        let reach = curve.reach() * width;
        Self::new((from, to), (2.0 * reach).ceil() as usize, |output| {
            let centre = origin + (output as f64 + 0.5) * step - 0.5;
            let start = (centre - reach).floor() + 1.0;
            (start as isize, move |tap| curve.at(((start + tap as f64 - centre) / width) as f32))
        })
    }

    pub fn resize(from: usize, to: usize, curve: Curve) -> Arc<Self> {
        remembered((from, to, curve as u32), || {
            Self::sample(from, to, (0.0, from as f64 / to as f64), curve)
        })
    }

    pub fn blur(length: usize, sigma: f32) -> Arc<Self> {
        remembered((length, 0, sigma.to_bits()), || {
            let weights = &bell(sigma);
            let reach = weights.len() as isize / 2;
            let axis = Self::new((length, length), weights.len(), |at| {
                (at as isize - reach, |tap| weights[tap])
            });
            Self { sliding: Sliding::new(&axis, reach as usize), ..axis }
        })
    }

    /// Resamples the first rows of `strip` into the rows of `out`.
    pub fn along_rows(
        &self,
        level: Level,
        strip: Plane<f32>,
        columns: &mut [f32],
        out: &mut [f32],
        stride: usize,
    ) {
        if let Some(sliding) = &self.sliding {
            return dispatch!(level, simd => slide(simd, self, sliding, strip, out, stride));
        }
        // Halving has 4 taps, and is common. 0 stands for any number.
        dispatch!(level, simd => match self.taps {
            4 => across::<_, 4>(simd, self, strip, columns, out, stride),
            _ => across::<_, 0>(simd, self, strip, columns, out, stride),
        });
    }

    pub fn enlarges(&self) -> bool {
        self.dealing.is_some()
    }

    /// Resamples one row, which has a spare vector after it, if this axis [enlarges](Self::enlarges).
    pub fn enlarge_row(&self, level: Level, row: &[f32], out: &mut [f32]) {
        self.dealing.as_ref().expect("an axis that enlarges").deal(level, row, out);
    }

    pub fn run(&self, output: usize) -> (usize, &[f32]) {
        (self.firsts[output], &self.weights[output * self.taps..][..self.taps])
    }
}

/// Every frame asks for the same few axes.
fn remembered(key: (usize, usize, u32), make: impl FnOnce() -> Axis) -> Arc<Axis> {
    thread_local! {
        static KNOWN: RefCell<HashMap<(usize, usize, u32), Arc<Axis>>> = RefCell::default();
    }
    KNOWN.with_borrow_mut(|known| {
        if known.len() > 256 {
            known.clear();
        }
        known.entry(key).or_insert_with(|| Arc::new(make())).clone()
    })
}

#[simd]
fn slide<S: Simd>(
    simd: S,
    axis: &Axis,
    Sliding { middle, ends }: &Sliding,
    strip: Plane<f32>,
    out: &mut [f32],
    stride: usize,
) {
    let (first, weights) = axis.run(middle.start);
    for (y, out) in out.chunks_exact_mut(stride).enumerate() {
        let row = strip.row(y);
        convolve(simd, &mut out[middle.clone()], &row[first..], 1, weights);
        for (x, first, weights) in ends {
            let mut sum = f32x16::splat(simd, 0.0);
            for (weights, &value) in weights.iter().zip(&row[*first..]) {
                sum = f32x16::load_array_ref(simd, weights).mul_add(value, sum);
            }
            sum.store_slice(&mut out[*x..][..LANES]);
        }
    }
}

#[simd]
fn across<S: Simd, const TAPS: usize>(
    simd: S,
    axis: &Axis,
    strip: Plane<f32>,
    columns: &mut [f32],
    out: &mut [f32],
    stride: usize,
) {
    let (lanes, rows) = (S::f32s::LEN, out.len() / stride);
    let taps = if TAPS == 0 { axis.taps } else { TAPS };
    for top in (0..rows).step_by(lanes) {
        let count = lanes.min(rows - top);
        let squares = columns[..strip.width * lanes].chunks_exact_mut(lanes * lanes);
        for (index, square) in squares.enumerate() {
            let mut block = [splat(simd, 0.0); LANES];
            for (y, row) in block[..lanes].iter_mut().enumerate() {
                *row =
                    load(simd, strip.data, (top + y.min(count - 1)) * strip.stride + index * lanes);
            }
            for (column, to) in transpose::<S>(block).iter().zip(square.chunks_exact_mut(lanes)) {
                column.store_slice(to);
            }
        }
        let groups = axis.firsts.chunks_exact(lanes).zip(axis.weights.chunks_exact(lanes * taps));
        for (index, (firsts, weights)) in groups.enumerate() {
            let mut block = [splat(simd, 0.0); LANES];
            for (at, column) in block[..lanes].iter_mut().enumerate() {
                let (run, weights) =
                    (&columns[firsts[at] * lanes..][..taps * lanes], &weights[at * taps..][..taps]);
                for (values, &weight) in run.chunks_exact(lanes).zip(weights) {
                    *column = S::f32s::from_slice(simd, values).mul_add(weight, *column);
                }
            }
            for (y, &row) in transpose::<S>(block)[..lanes].iter().enumerate() {
                if y < count {
                    store(row, out, (top + y) * stride + index * lanes);
                }
            }
        }
    }
}

/// Transposes the square that the first vectors form, by one perfect shuffle per bit of its side.
#[inline(always)]
fn transpose<S: Simd>(mut block: [S::f32s; LANES]) -> [S::f32s; LANES] {
    let half = S::f32s::LEN / 2;
    for _ in 0..S::f32s::LEN.ilog2() {
        let before = block;
        for row in 0..half {
            (block[2 * row], block[2 * row + 1]) = before[row].interleave(before[row + half]);
        }
    }
    block
}
