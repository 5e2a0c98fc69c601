//! Paint that travels with the scene, and a memory that ends.

use super::*;
use crate::grid::cells;
use crate::paint::glaze::PERIOD;
use crate::paint::testing::{paint, paint_last, paint_some, with};
use crate::testing::random;

/// Adds even noise with the given deviation.
fn noisy(frame: &Frame, deviation: f64, seed: u64) -> Frame {
    let (mut random, width) = (random(seed), deviation * 12f64.sqrt());
    drawn(frame.layout, |plane, x, y| sample(frame, plane, x, y) + width * (random() - 0.5))
}

/// The root of the mean square change in luma.
fn flicker(before: &Frame, after: &Frame) -> f64 {
    cells!([a = luma(before), b = luma(after)] => (a - b) * (a - b)).mean().sqrt().into()
}

#[test]
fn in_a_pan_the_texture_follows_the_scene() {
    const SIZE: Size = (960, 540);
    const SPEED: Size = (4, 1);
    const GAP: usize = 6;
    let view = |step: usize| {
        let corner = [SPEED.0, SPEED.1].map(|speed| (speed * step) as f32 * 450.0 / 960.0);
        noisy(&astronaut(SIZE, corner, 450.0), 1.5, step as u64)
    };
    let frames = Vec::from_iter((0..=12 + GAP).map(view));
    let [then, now] = [12, 12 + GAP].map(|step| luma(&frames[step]).blur(1.5));
    let busy = cells!([then, now] => (now - then).abs()).blur(5.0);
    let is_inside = |x, y| (40..SIZE.0 - 40).contains(&x) && (40..SIZE.1 - 40).contains(&y);
    let plain = places(SIZE, |x, y| is_inside(x, y) && busy.row(y)[x] < 2.0);

    let slide = |first: u64| {
        let is_wanted = |number| [12, 12 + GAP as u64].contains(&(number - first));
        let painted = paint_some(&glaze(), level().unwrap(), first, &frames, is_wanted);
        let [then, now] = [0, 1].map(|index| luma(&painted[index]).blur(0.8));
        let [following, sticking] = [GAP, 0].map(|steps| {
            let change =
                |&(x, y): &Size| now.row(y)[x] - then.row(y + steps * SPEED.1)[x + steps * SPEED.0];
            plain.iter().map(|place| f64::from(change(place).abs())).sum::<f64>()
        });
        following / (following + sticking)
    };
    check("slide, early in a shot", slide(0), ..=0.3);
    check("slide, as generations change", slide(PERIOD - 1), ..=0.3);
}

#[test]
fn a_noisy_still_scene_is_still_as_a_period_starts() {
    let (photo, first) = (sitter(WIDE), PERIOD / 2 - 2);
    let frames = Vec::from_iter((first..=PERIOD + 1).map(|number| noisy(&photo, 3.0, number)));
    let painted = paint_some(&glaze(), level().unwrap(), first, &frames, |n| n >= PERIOD - 2);
    let [before, across, after] = [0, 1, 2].map(|at| flicker(&painted[at], &painted[at + 1]));
    let source = flicker(&frames[0], &frames[1]);
    check("as a share of the source's", before.max(across).max(after) / source, ..=1.0);
    check("the step into the period, against its neighbours", across / before.max(after), ..=1.5);
}

#[test]
fn a_held_frame_holds_the_painting_while_generations_change() {
    let (first, frames) = (PERIOD - 1, vec![sitter(SMALL); PERIOD as usize / 2 + 2]);
    let later = paint_last(&glaze(), level().unwrap(), first, &frames);
    check("half a period on", flicker(&paint(&glaze(), &frames[0]), &later), ..=1.5);
}

#[test]
fn a_cut_leaves_no_ghost() {
    let next = astronaut(WIDE, [100.0, 20.0], 250.0);
    let alone = paint(&glaze(), &next);
    for (name, corner, width) in
        [("another view", [0.0, 230.0], 480.0), ("a wider view", [0.0; 2], 480.0)]
    {
        let shot = (0..4u8)
            .map(|step| astronaut(WIDE, [corner[0] + 3.0 * f32::from(step), corner[1]], width));
        let frames = Vec::from_iter(shot.chain([next.clone()]));
        check(name, gap(&paint_last(&glaze(), level().unwrap(), 0, &frames), &alone), ..=1.5);
    }
}

#[test]
fn a_chunk_with_its_lead_in_equals_one_run_and_a_shorter_lead_in_does_not() {
    let start = 5000 * PERIOD + 1;
    let (first, lead_in, cut) = (start - PERIOD - 6, glaze().first_needed(start), start + 2);
    let frames = Vec::from_iter((first..=cut + 1).map(|number| {
        let corner = [1.7 * (number - first) as f32, if number < cut { 0.0 } else { 280.0 }];
        noisy(&astronaut((320, 180), corner, 400.0), 1.5, number)
    }));
    let from = |from: u64| {
        let frames = &frames[(from - first) as usize..];
        paint_some(&glaze(), level().unwrap(), from, frames, |number| number >= start)
    };
    assert!(first < lead_in);
    let (whole, short) = (from(first), from(lead_in + 1));
    assert!(from(lead_in) == whole);
    assert!(short[0] != whole[0]);
    assert!(short[2..] == whole[2..], "nothing is remembered over a cut");
}

#[test]
fn the_lead_in_is_at_most_a_tenth_of_thirty_seconds_of_film() {
    let style = glaze();
    assert!((0..1000).all(|number| number - style.first_needed(number) <= 30 * 24 / 10));
}

#[test]
fn at_no_steadiness_each_frame_is_painted_alone() {
    let frames = [0.0, 6.0, 12.0].map(|left| astronaut(SMALL, [left, 0.0], 450.0));
    let is_alone = |style: &Style| {
        paint_last(style, level().unwrap(), PERIOD - 1, &frames) == paint(style, &frames[2])
    };
    assert!(is_alone(&with(glaze(), "steadiness", "0")));
    assert!(!is_alone(&glaze()));
}
