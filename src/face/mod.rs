//! Finds faces and people, with two small networks from MediaPipe: see `models/README.md`.
//!
//! Both are fully convolutional, so they get the frame in its own shape. A result depends on one
//! frame alone, and changes smoothly with it.

mod model;
mod network;
#[cfg(test)]
mod reference;
mod tensor;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use crate::grid::{Curve, Grid, Size, ramp};
use model::Model;
use tensor::Tensor;

static DETECTOR: LazyLock<Model> =
    LazyLock::new(|| embedded(include_bytes!("models/detector.net")));
static SEGMENTER: LazyLock<Model> =
    LazyLock::new(|| embedded(include_bytes!("models/segmenter.net")));

fn embedded(file: &[u8]) -> Model {
    Model::read(file).expect("the tests read the embedded networks")
}

/// How many cells a network gets: as many as in its training. With more, it misses close faces.
const AREA: f32 = 256.0 * 144.0;
/// The stride of each network's coarsest layer.
const DETECTOR_STRIDE: usize = 32;
const SEGMENTER_STRIDE: usize = 16;
/// Keeps a thin frame cheap.
const LONGEST_SIDE: f32 = 512.0;

/// The detector makes a guess for each square of this many cells.
const ANCHOR_SPACING: f32 = 4.0;
/// A guess counts by how far its score is above this.
const LEAST_GUESS: f32 = 0.1;
const LEAST_SCORE: f32 = 0.3;

/// Places are across and down, in cells from the grid's top left corner: the middle of the first
/// cell is at 0.5.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Face {
    pub centre: [f32; 2],
    /// The side of a square from the brows to the chin.
    pub size: f32,
    /// The person's right eye, then the left.
    pub eyes: [[f32; 2]; 2],
    pub nose: [f32; 2],
    pub mouth: [f32; 2],
    /// From 0.3 to 1. Leaves and lamps can reach 0.5; a face in profile is seldom under it.
    pub score: f32,
}

/// The faces in red, green and blue from 0 to 1, the surest first. With a `share` of the usual
/// cells under 1 it is quicker, and misses small faces.
pub(crate) fn find(rgb: &[Grid; 3], share: f32) -> Vec<Face> {
    let (size, level) = (rgb[0].size, rgb[0].level);
    let small = fit(size, share);
    let rgb = rgb.each_ref().map(|grid| grid.resize(small, Curve::Linear));
    let [width, height] = [small.0, small.1].map(|side| side.next_multiple_of(DETECTOR_STRIDE));
    // The detector takes -1 to 1, and was trained with black bars.
    let picture = Tensor::from_rows(level, (width, height), 3, |channel, y, out| {
        out.fill(-1.0);
        if y < small.1 {
            let cells = out.iter_mut().zip(&rgb[channel].row(y)[..small.0]);
            cells.for_each(|(out, value)| *out = 2.0 * value - 1.0);
        }
    });
    let outputs = network::run(&DETECTOR, picture);
    let scale = [size.0 as f32 / small.0 as f32, size.1 as f32 / small.1 as f32];
    merge(&guesses(&outputs[0], &outputs[1], scale))
}

/// How surely each cell is part of a person near the camera, from 0 to 1. The mask covers the
/// frame, at a `share` of 256 by 144 cells, in the frame's shape.
pub(crate) fn figure(rgb: &[Grid; 3], share: f32) -> Grid {
    let (small, level) = (fit(rgb[0].size, share), rgb[0].level);
    let whole = |side: usize| ((side + SEGMENTER_STRIDE / 2) / SEGMENTER_STRIDE).max(1);
    let size = (whole(small.0) * SEGMENTER_STRIDE, whole(small.1) * SEGMENTER_STRIDE);
    let rgb = rgb.each_ref().map(|grid| grid.resize(size, Curve::Linear));
    let picture = Tensor::from_rows(level, size, 3, |channel, y, out| {
        out.copy_from_slice(&rgb[channel].row(y)[..size.0]);
    });
    let outputs = network::run(&SEGMENTER, picture);
    let mask = Grid::from_rows(level, size, |y, out| {
        out[..size.0].copy_from_slice(outputs[0].row(0, y));
    });
    if size == small { mask } else { mask.resize(small, Curve::Linear) }
}

/// The size of about a `share` of [`AREA`] cells that has the shape of `size`.
fn fit((width, height): Size, share: f32) -> Size {
    let (width, height) = (width as f32, height as f32);
    let scale = (share * AREA / (width * height)).sqrt().min(LONGEST_SIDE / width.max(height));
    [width, height].map(|side| ((side * scale).round() as usize).max(1)).into()
}

/// The channels of `shapes` are pairs: the centre, the size, the eyes, the nose and the mouth.
fn guesses(shapes: &Tensor, logits: &Tensor, scale: [f32; 2]) -> Vec<Face> {
    let least_logit = (LEAST_GUESS / (1.0 - LEAST_GUESS)).ln();
    let mut guesses = Vec::new();
    for y in 0..logits.size.1 {
        let row = logits.row(0, y).iter().enumerate();
        for (x, logit) in row.filter(|&(_, &logit)| logit > least_logit) {
            let value = |pair: usize, axis: usize| shapes.row(2 * pair + axis, y)[x];
            let anchor = [x, y].map(|at| (at as f32 + 0.5) * ANCHOR_SPACING);
            let place = |pair| [0, 1].map(|axis| (anchor[axis] + value(pair, axis)) * scale[axis]);
            guesses.push(Face {
                centre: place(0),
                size: (value(1, 0).max(1.0) * scale[0] * value(1, 1).max(1.0) * scale[1]).sqrt(),
                eyes: [place(2), place(3)],
                nose: place(4),
                mouth: place(5),
                score: 1.0 / (1.0 + (-logit).exp()),
            });
        }
    }
    guesses
}

/// Makes one face of each cluster of guesses. Nothing is decided by a threshold alone: a guess
/// joins the mean by degrees, and one that nearly belongs to a surer face fades out by degrees.
fn merge(guesses: &[Face]) -> Vec<Face> {
    let mut faces = Vec::new();
    let mut open: Vec<f32> = guesses.iter().map(|guess| guess.score).collect();
    while let Some(best) = (0..open.len()).max_by(|&a, &b| open[a].total_cmp(&open[b]))
        && open[best] > LEAST_SCORE
    {
        // The second round forgets which of two near guesses happened to lead.
        let face = guesses[best].mean_of(guesses).mean_of(guesses);
        faces.push(Face { score: open[best], ..face });
        open[best] = 0.0;
        for (guess, open) in guesses.iter().zip(&mut open) {
            *open *= 1.0 - face.likeness(guess);
        }
    }
    faces
}

impl Face {
    /// 1 for a guess at this same face, falling to 0 for one at the next face.
    fn likeness(&self, other: &Self) -> f32 {
        let distance = (self.centre[0] - other.centre[0]).hypot(self.centre[1] - other.centre[1]);
        ramp(0.65, 0.35, distance / self.size.max(other.size))
    }

    fn mean_of(&self, guesses: &[Self]) -> Self {
        let weight = |guess: &Self| (guess.score - LEAST_GUESS).max(1e-6) * self.likeness(guess);
        let weights: Vec<f32> = guesses.iter().map(weight).collect();
        let total = weights.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        let mean = |part: &dyn Fn(&Self) -> f32| {
            guesses.iter().zip(&weights).map(|(guess, weight)| weight * part(guess)).sum::<f32>()
                / total
        };
        let place = |part: fn(&Self) -> [f32; 2]| [0, 1].map(|axis| mean(&|face| part(face)[axis]));
        Self {
            centre: place(|face| face.centre),
            size: mean(&|face| face.size),
            eyes: [place(|face| face.eyes[0]), place(|face| face.eyes[1])],
            nose: place(|face| face.nose),
            mouth: place(|face| face.mouth),
            score: self.score,
        }
    }
}
