//! Runs a network. General runtimes lack the sparse weights and the custom operator of these two,
//! and are heavy for the six operations that they come down to.
//!
//! Every convolution, whether full, pointwise or depthwise, is a weighted sum of shifted planes,
//! so one kernel does them all, and weights that are zero cost nothing.

use std::f32::consts::LOG2_E;

use fearless_simd::{dispatch, f32x16, prelude::*};
use fearless_simd_macros::simd;

use super::model::{Activation, Kernel, Layer, Model, Operation};
use super::tensor::{BLOCK, Tensor};
use crate::simd::LANES;
use crate::simd::math::{exp2, load, splat, store};

/// How many floats of input a convolution works on at a time.
const CACHED: usize = 1 << 15;

/// The picture's width and height are multiples of the network's coarsest stride.
pub(super) fn run(model: &Model, picture: Tensor) -> Vec<Tensor> {
    let mut last_reader = vec![0; model.layers.len() + 1];
    for (number, layer) in model.layers.iter().enumerate() {
        layer.inputs.iter().for_each(|&input| last_reader[input] = number);
    }
    let mut results = vec![Some(picture)];
    for (number, layer) in model.layers.iter().enumerate() {
        let inputs: Vec<_> = layer.inputs.iter().flat_map(|&input| &results[input]).collect();
        results.push(Some(apply(layer, &inputs)));
        for &input in layer.inputs.iter().filter(|&&input| last_reader[input] == number) {
            results[input] = None;
        }
    }
    model.outputs.iter().filter_map(|&output| results[output].take()).collect()
}

fn apply(layer: &Layer, inputs: &[&Tensor]) -> Tensor {
    let (first, second, level) = (inputs[0], inputs.get(1).copied(), inputs[0].level);
    let each_plane = |factor: &dyn Fn(usize) -> f32, plus: Option<&Tensor>, from: &Tensor| {
        Tensor::from_planes(level, from.size, from.channels, |channel, out, _| {
            let sum = Sum {
                data: &from.data,
                terms: &[(from.start(channel), factor(channel))],
                bias: 0.0,
                plus: plus.map(|plus| plus.plane(channel)),
            };
            dispatch!(level, simd => add_planes(simd, out, sum, layer.activation));
        })
    };
    let activated = |result: Tensor| match layer.activation {
        Activation::None => result,
        _ => each_plane(&|_| 1.0, None, &result),
    };
    match &layer.operation {
        Operation::Convolve(kernel) => convolve(kernel, first, second, layer.activation),
        Operation::Add => each_plane(&|_| 1.0, second, first),
        Operation::Scale => each_plane(&|channel| inputs[1].plane(channel)[0], None, first),
        Operation::Mean => activated(mean(first)),
        Operation::Enlarge => activated(first.enlarge()),
        Operation::DepthToSpace => activated(first.depth_to_space()),
    }
}

fn convolve(
    kernel: &Kernel,
    input: &Tensor,
    plus: Option<&Tensor>,
    activation: Activation,
) -> Tensor {
    let corners = (kernel.stride == 2).then(|| input.space_to_depth());
    let (from, stride) = (corners.as_ref().unwrap_or(input), kernel.stride as isize);
    let start_of_place = |place: usize| {
        let [x, y] = [place % kernel.side, place / kernel.side]
            .map(|at| at as isize - kernel.padding as isize);
        let corner = (2 * y.rem_euclid(stride) + x.rem_euclid(stride)) as usize;
        let shift = y.div_euclid(stride) * from.stride as isize + x.div_euclid(stride);
        from.start(corner * input.channels).wrapping_add_signed(shift)
    };
    let starts: Vec<usize> = (0..kernel.side * kernel.side).map(start_of_place).collect();
    let (mut terms, mut ends, span) = (Vec::new(), vec![0], from.start(1) - from.start(0));
    for (_, taps) in &kernel.outputs {
        terms.extend(taps.iter().map(|tap| {
            (starts[usize::from(tap.place)] + span * usize::from(tap.channel), tap.weight)
        }));
        ends.push(terms.len());
    }
    // Unless it is depthwise, every output reads the same inputs, which should stay in cache.
    let is_depthwise = terms.len() <= starts.len() * input.channels;
    let blocks = (CACHED / from.channels / BLOCK).max(4);
    let tile = if is_depthwise { usize::MAX } else { blocks * BLOCK };
    Tensor::from_tiles(from.level, from.size, kernel.outputs.len(), tile, |channel, start, out| {
        let sum = Sum {
            data: &from.data[start..],
            terms: &terms[ends[channel]..ends[channel + 1]],
            bias: kernel.outputs[channel].0,
            plus: plus.map(|plus| &plus.plane(channel)[start..]),
        };
        dispatch!(from.level, simd => add_planes(simd, out, sum, activation));
    })
}

fn mean(input: &Tensor) -> Tensor {
    let cells = (input.size.0 * input.size.1) as f32;
    Tensor::from_rows(input.level, (1, 1), input.channels, |channel, _, out| {
        out[0] = dispatch!(input.level, simd => total(simd, input.plane(channel))) / cells;
    })
}

#[simd]
fn total<S: Simd>(simd: S, plane: &[f32]) -> f32 {
    let mut sum = splat(simd, 0.0);
    for values in plane.chunks_exact(S::f32s::LEN) {
        sum += load(simd, values, 0);
    }
    sum.reduce_sum()
}

#[derive(Clone, Copy)]
struct Sum<'a> {
    data: &'a [f32],
    /// Where a plane starts in `data`, and its weight.
    terms: &'a [(usize, f32)],
    bias: f32,
    plus: Option<&'a [f32]>,
}

#[simd]
fn add_planes<S: Simd>(simd: S, out: &mut [f32], sum: Sum, activation: Activation) {
    for (index, out) in out.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
        let mut sums = [f32x16::splat(simd, sum.bias); BLOCK / LANES];
        let data = &sum.data[index * BLOCK..];
        for &(start, weight) in sum.terms {
            add_block(simd, &mut sums, &data[start..], weight);
        }
        if let Some(plus) = sum.plus {
            add_block(simd, &mut sums, &plus[index * BLOCK..], 1.0);
        }
        for (&sum, out) in sums.iter().zip(out.chunks_exact_mut(LANES)) {
            match activation {
                Activation::None | Activation::Logistic => sum,
                Activation::Relu => sum.max(0.0),
                Activation::HardSwish => sum * sum.mul_add(1.0 / 6.0, 0.5).max(0.0).min(1.0),
            }
            .store_slice(out);
        }
    }
    if matches!(activation, Activation::Logistic) {
        for x in (0..out.len()).step_by(S::f32s::LEN) {
            store(splat(simd, 1.0) / (exp2(simd, load(simd, out, x) * -LOG2_E) + 1.0), out, x);
        }
    }
}

#[inline(always)]
fn add_block<S: Simd>(simd: S, sums: &mut [f32x16<S>; BLOCK / LANES], values: &[f32], weight: f32) {
    for (sum, values) in sums.iter_mut().zip(values[..BLOCK].as_chunks().0) {
        *sum = f32x16::load_array_ref(simd, values).mul_add(weight, *sum);
    }
}
