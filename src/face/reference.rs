//! The layers, a cell at a time, straight from their definitions.

use super::model::{Activation, Layer, Model, Operation};

/// Indexed by channel, row and column.
pub(super) type Cells = Vec<Vec<Vec<f32>>>;

pub(super) fn cells(shape: [usize; 3], mut cell: impl FnMut(usize, usize, usize) -> f32) -> Cells {
    let mut row = |channel, y| (0..shape[2]).map(|x| cell(channel, y, x)).collect();
    (0..shape[0]).map(|channel| (0..shape[1]).map(|y| row(channel, y)).collect()).collect()
}

pub(super) fn run(model: &Model, picture: Cells) -> Vec<Cells> {
    let mut results = vec![picture];
    for layer in &model.layers {
        let mut result = apply(layer, &results);
        for x in result.iter_mut().flatten().flatten() {
            *x = match layer.activation {
                Activation::None => *x,
                Activation::Relu => x.max(0.0),
                Activation::HardSwish => *x * (*x + 3.0).clamp(0.0, 6.0) / 6.0,
                Activation::Logistic => 1.0 / (1.0 + (-*x).exp()),
            };
        }
        results.push(result);
    }
    model.outputs.iter().map(|&output| results[output].clone()).collect()
}

fn apply(layer: &Layer, results: &[Cells]) -> Cells {
    let (first, second) = (&results[layer.inputs[0]], layer.inputs.get(1).map(|&at| &results[at]));
    let shape @ [channels, height, width] = [first.len(), first[0].len(), first[0][0].len()];
    let other = |c: usize, y: usize, x: usize| second.map_or(0.0, |second| second[c][y][x]);
    match &layer.operation {
        Operation::Convolve(kernel) => {
            let shape = [kernel.outputs.len(), height / kernel.stride, width / kernel.stride];
            cells(shape, |c, y, x| {
                let (bias, taps) = &kernel.outputs[c];
                let terms = taps.iter().filter_map(|tap| {
                    let (place, plane) = (usize::from(tap.place), &first[usize::from(tap.channel)]);
                    let y =
                        (y * kernel.stride + place / kernel.side).checked_sub(kernel.padding)?;
                    let x =
                        (x * kernel.stride + place % kernel.side).checked_sub(kernel.padding)?;
                    Some(tap.weight * plane.get(y)?.get(x)?)
                });
                bias + terms.sum::<f32>() + other(c, y, x)
            })
        }
        Operation::Add => cells(shape, |c, y, x| first[c][y][x] + other(c, y, x)),
        Operation::Scale => cells(shape, |c, y, x| first[c][y][x] * other(c, 0, 0)),
        Operation::Mean => cells([channels, 1, 1], |c, _, _| {
            first[c].iter().flatten().sum::<f32>() / (width * height) as f32
        }),
        Operation::Enlarge => cells([channels, 2 * height, 2 * width], |c, y, x| {
            let taps = |at: usize, length: usize| {
                let place = (at as f32 / 2.0 - 0.25).clamp(0.0, length as f32 - 1.0);
                [(place as usize, 1.0 - place.fract()), (place.ceil() as usize, place.fract())]
            };
            let along = |row: &[f32]| taps(x, width).map(|(x, w)| w * row[x]).iter().sum::<f32>();
            taps(y, height).map(|(y, weight)| weight * along(&first[c][y])).iter().sum()
        }),
        Operation::DepthToSpace => cells([channels / 4, 2 * height, 2 * width], |c, y, x| {
            first[(y % 2 * 2 + x % 2) * (channels / 4) + c][y / 2][x / 2]
        }),
    }
}
