//! What the glaze technique promises. Limits are in levels of 255, unless they say otherwise.

mod frames;
mod look;
mod subjects;
mod time;
mod vignette;
mod water;

use std::fmt::Display;
use std::ops::RangeBounds;
use std::sync::LazyLock;

use crate::Style;
use crate::grid::{Grid, LUMA, Size};
use crate::image::{Layout, Model};
use crate::paint::testing::{Frame, drawn, mean_gap};
use crate::simd::level;
use crate::testing::{grid, still};

/// The smallest frame whose plan is as large as that of 1080p.
const WIDE: Size = (384, 216);
/// For what does not depend on the size of the brush.
const SMALL: Size = (160, 90);

fn glaze() -> Style {
    Style::named("watercolor").unwrap()
}

fn rgb((width, height): Size) -> Layout {
    Layout { width, height, model: Model::Rgb, depth: 8, alpha: false }
}

/// The part of the sample picture that starts at `corner` and is `width` of its 512 pixels wide.
fn astronaut(size: Size, corner: [f32; 2], width: f32) -> Frame {
    static PHOTO: LazyLock<[Grid; 3]> = LazyLock::new(|| still(level().unwrap()));
    let place = |axis: usize, at: usize| corner[axis] + (at as f32 + 0.5) * width / size.0 as f32;
    drawn(rgb(size), |plane, x, y| 255.0 * f64::from(PHOTO[plane].sample(place(0, x), place(1, y))))
}

/// Her head and shoulders, between the flag and the model.
fn sitter(size: Size) -> Frame {
    astronaut(size, [0.0; 2], 512.0)
}

/// How far a place is from the middle of a `WIDE` frame.
fn radius(x: usize, y: usize) -> f64 {
    (x as f64 - 192.0).hypot(y as f64 - 108.0)
}

fn sample(frame: &Frame, plane: usize, x: usize, y: usize) -> f64 {
    frame.planes[plane][y * frame.layout.width + x].into()
}

fn dimmed(frame: &Frame, gain: f64) -> Frame {
    drawn(frame.layout, |plane, x, y| gain * sample(frame, plane, x, y))
}

fn luma(frame: &Frame) -> Grid {
    grid(level().unwrap(), (frame.layout.width, frame.layout.height), |x, y| {
        (0..3).map(|plane| LUMA[plane] * sample(frame, plane, x, y) as f32).sum()
    })
}

/// The columns and rows of `size` that are in a region.
fn places(size: Size, is_in: impl Fn(usize, usize) -> bool) -> Vec<(usize, usize)> {
    let all = (0..size.1).flat_map(|y| (0..size.0).map(move |x| (x, y)));
    let inside = Vec::from_iter(all.filter(|&(x, y)| is_in(x, y)));
    assert!(!inside.is_empty());
    inside
}

fn mean_luma(frame: &Frame, is_in: impl Fn(usize, usize) -> bool) -> f64 {
    let luma = luma(frame);
    let region = places(luma.size, is_in);
    region.iter().map(|&(x, y)| f64::from(luma.row(y)[x])).sum::<f64>() / region.len() as f64
}

fn brightest(frame: &Frame, is_in: impl Fn(usize, usize) -> bool) -> f64 {
    let region = places((frame.layout.width, frame.layout.height), is_in);
    let samples = region.iter().flat_map(|&(x, y)| [0, 1, 2].map(|c| sample(frame, c, x, y)));
    samples.fold(0.0, f64::max)
}

fn gap(a: &Frame, b: &Frame) -> f64 {
    mean_gap(&a.planes.concat(), &b.planes.concat())
}

/// Prints the measure too, so that `--nocapture` shows how near each limit is.
#[track_caller]
fn check(what: impl Display, value: f64, limits: impl RangeBounds<f64> + std::fmt::Debug) {
    println!("{what}: {value:.2}, in {limits:?}");
    assert!(limits.contains(&value), "{what}: {value} is not in {limits:?}");
}
