//! Drawing and painting frames, for the tests of every technique.

use std::sync::{Arc, Mutex};

use fearless_simd::Level;

use super::{Host, Render, Sequence, Step, Style, Turn};
use crate::image::{Depth, Layout, Picture, PictureBuf};
use crate::simd::level;
use crate::testing::with_padding;

pub type Frame = PictureBuf<u8>;

pub fn drawn(layout: Layout, mut shade: impl FnMut(usize, usize, usize) -> f64) -> Frame {
    let mut frame = Frame::new(layout);
    for (index, plane) in frame.planes.iter_mut().enumerate() {
        for (at, sample) in plane.iter_mut().enumerate() {
            *sample = shade(index, at % layout.width, at / layout.width).round() as u8;
        }
    }
    frame
}

/// A host that paints between padded rows, into an output that holds no picture before.
struct Padded<T>(Mutex<Vec<PictureBuf<T>>>);

impl<T: Depth> Host<T> for Padded<T> {
    /// A frame, and whether its painting is wanted.
    type Frame = (PictureBuf<T>, bool);

    fn run(&self, step: Step) {
        step();
    }

    fn picture<'a>(&self, (frame, _): &'a Self::Frame) -> Picture<'a, T> {
        frame.view()
    }

    fn painted_layout(&self, (frame, _): &Self::Frame) -> Layout {
        frame.layout
    }

    fn only_leads_in(&self, (_, is_wanted): &Self::Frame) -> bool {
        !is_wanted
    }

    fn cue(&self, _: &Self::Frame) -> super::Cue {
        super::Cue::default()
    }

    fn finish(&self, (frame, is_wanted): Self::Frame, render: Render<T>) {
        let painted = is_wanted.then(|| with_padding(&frame, render));
        self.0.lock().unwrap().extend(painted);
    }
}

/// Paints those of `frames` whose numbers are wanted; the others only lead in. The first has the
/// number `first`.
pub fn paint_some<T: Depth>(
    style: &Style,
    level: Level,
    first: u64,
    frames: &[PictureBuf<T>],
    is_wanted: impl Fn(u64) -> bool,
) -> Vec<PictureBuf<T>> {
    let host = Arc::new(Padded(Mutex::default()));
    let mut sequence = Sequence::new(style, level, frames[0].layout, host.clone());
    for (number, frame) in (first..).zip(frames) {
        sequence.push((frame.clone(), is_wanted(number)), Turn { number, afresh: false });
    }
    std::mem::take(&mut host.0.lock().unwrap())
}

/// Paints `frames` up to the one numbered `last` in the first style, and the rest in the second.
pub fn paint_dissolving(styles: [&Style; 2], frames: &[Frame], last: u64) -> Vec<Frame> {
    let host = Arc::new(Padded(Mutex::default()));
    let start = |style| Sequence::new(style, level().unwrap(), frames[0].layout, host.clone());
    let mut sequence = start(styles[0]);
    for (number, frame) in (0..).zip(frames) {
        let turn = Turn { number, afresh: false };
        sequence.push((frame.clone(), true), turn);
        if number == last {
            sequence.dissolve_into(start(styles[1]), (frame.clone(), false), turn);
        }
    }
    std::mem::take(&mut host.0.lock().unwrap())
}

/// The painting of the last of `frames`, of which the first has the number `first`.
pub fn paint_last<T: Depth>(
    style: &Style,
    level: Level,
    first: u64,
    frames: &[PictureBuf<T>],
) -> PictureBuf<T> {
    let last = first + frames.len() as u64 - 1;
    paint_some(style, level, first, frames, |number| number == last).remove(0)
}

pub fn paint_all<T: Depth>(style: &Style, frames: &[PictureBuf<T>]) -> Vec<PictureBuf<T>> {
    paint_some(style, level().unwrap(), 0, frames, |_| true)
}

pub fn paint<T: Depth>(style: &Style, frame: &PictureBuf<T>) -> PictureBuf<T> {
    paint_all(style, std::slice::from_ref(frame)).remove(0)
}

pub fn with(mut style: Style, name: &str, value: &str) -> Style {
    style.set(name, value).unwrap();
    style
}

pub fn mean_gap(a: &[u8], b: &[u8]) -> f64 {
    a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
}
