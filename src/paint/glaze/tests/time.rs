//! Paint that travels with the scene, and a memory that ends.

use super::*;
use crate::grid::cells;
use crate::paint::glaze::{HANDOVER, PERIOD};
use crate::paint::testing::{paint, paint_all, paint_last, paint_some, with};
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

    let inside = places(SIZE, is_inside);
    let measure = |first: u64| {
        let is_wanted = |number| [12, 12 + GAP as u64].contains(&(number - first));
        let painted = paint_some(&glaze(), level().unwrap(), first, &frames, is_wanted);
        let [then, now] = [0, 1].map(|index| luma(&painted[index]).blur(0.8));
        let change = |&(x, y): &Size, steps: usize| {
            f64::from(now.row(y)[x] - then.row(y + steps * SPEED.1)[x + steps * SPEED.0])
        };
        let [following, sticking] =
            [GAP, 0].map(|steps| plain.iter().map(|place| change(place, steps).abs()).sum::<f64>());
        let squares = inside.iter().map(|place| change(place, GAP).powi(2)).sum::<f64>();
        (following / (following + sticking), (squares / inside.len() as f64).sqrt())
    };
    let (slide, change) = measure(0);
    check("slide, early in a shot", slide, ..=0.3);
    check("the change of a point of the scene", change, ..=3.5);
    check("slide, as generations change", measure(PERIOD - 1).0, ..=0.3);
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

/// A blue square, `step` frames on its way across the sitter.
fn passer_by(step: usize) -> (Frame, impl Fn(usize, usize) -> bool) {
    let is_in = move |x: usize, y: usize| {
        (40 + 12 * step..80 + 12 * step).contains(&x) && (150..190).contains(&y)
    };
    let photo = sitter(WIDE);
    (
        drawn(photo.layout, |c, x, y| {
            if is_in(x, y) { [20.0, 60.0, 200.0][c] } else { sample(&photo, c, x, y) }
        }),
        is_in,
    )
}

#[test]
fn a_passer_by_is_on_time_leaves_no_trail_and_hardly_disturbs_the_rest() {
    let frames = Vec::from_iter((0..12).map(|step| passer_by(step).0));
    let painted = paint_all(&glaze(), &frames);
    let blueness = |is_in: &dyn Fn(usize, usize) -> bool, frame: &Frame| {
        let region = places(WIDE, is_in);
        let each = region.iter().map(|&(x, y)| sample(frame, 2, x, y) - sample(frame, 0, x, y));
        each.sum::<f64>() / region.len() as f64
    };
    let ((last, now), (_, before)) = (passer_by(11), passer_by(10));
    let alone = paint(&glaze(), &last);
    let share = |is_in: &dyn Fn(usize, usize) -> bool| {
        (blueness(is_in, &painted[11]) - blueness(is_in, &alone)) / blueness(&now, &alone)
    };
    check("its front, against a still", share(&|x, y| now(x, y) && !before(x, y)), -0.2..=0.2);
    check("the ground just behind it", share(&|x, y| before(x, y) && !now(x, y)), -0.2..=0.2);

    let unsteady = paint_all(&with(glaze(), "steadiness", "0"), &frames[10..]);
    let [held, unheld] = [&painted[10..], &unsteady].map(|pair| {
        let above = |frame: &Frame| drawn(rgb((WIDE.0, 135)), |c, x, y| sample(frame, c, x, y));
        flicker(&above(&pair[0]), &above(&pair[1]))
    });
    check("the change above it, against frames painted alone", held / unheld, ..=0.35);
}

#[test]
fn bars_stay_black_in_a_tilt() {
    let is_bar = |_, y: usize| !(27..WIDE.1 - 27).contains(&y);
    let frames = Vec::from_iter((0..6u8).map(|step| {
        let photo = astronaut(WIDE, [0.0, 4.0 * f32::from(step)], 480.0);
        drawn(photo.layout, |c, x, y| if is_bar(x, y) { 0.0 } else { sample(&photo, c, x, y) })
    }));
    check(
        "the bars",
        brightest(&paint_last(&glaze(), level().unwrap(), 0, &frames), is_bar),
        ..=6.0,
    );
}

#[test]
fn a_border_stays_bare_in_a_pan() {
    // The paper's relief, the pencil and a loose hand's spatter run on into it.
    let off = ["paper", "pencil", "looseness"].into_iter();
    let style = off.fold(with(glaze(), "border", "2"), |style, name| with(style, name, "0"));
    let frames = [0.0, 3.0, 6.0, 9.0, 12.0, 15.0].map(|left| astronaut(WIDE, [left, 0.0], 480.0));
    let [held, alone] =
        [paint_last(&style, level().unwrap(), 0, &frames), paint(&style, &frames[0])];
    let (held, alone) = (luma(&held), luma(&alone));
    let bare = places(WIDE, |x, y| x < 14 && (0..3).all(|next| alone.row(y)[x + next] > 240.0));
    let stain = bare.iter().map(|&(x, y)| f64::from(alone.row(y)[x] - held.row(y)[x]).abs());
    check("paint carried into the border", stain.sum::<f64>() / bare.len() as f64, ..=1.0);
}

#[test]
fn the_margin_keeps_its_width_as_a_pan_begins() {
    let frames = Vec::from_iter((0..8u8).map(|step| {
        let photo = astronaut(WIDE, [3.0 * f32::from(step), 0.0], 480.0);
        // Nothing in it is light enough to be left as paper.
        drawn(photo.layout, |c, x, y| 70.0 + 0.2 * sample(&photo, c, x, y))
    }));
    let painted = paint_all(&glaze(), &frames);
    let [first, last] =
        [0, 7].map(|at| cells!([luma = luma(&painted[at])] => f32::from(luma > 232.0)).mean());
    check("bare paper in the last frame, against the first", (last / first).into(), 0.9..=1.1);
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
    let start = 5000 * PERIOD + HANDOVER - 2;
    let (first, lead_in, cut) =
        (start - 2 * PERIOD - HANDOVER - 2, glaze().first_needed(start), start + 2);
    let frames = Vec::from_iter((first..=cut + 1).map(|number| {
        let corner = [1.3 * (number - first) as f32, if number < cut { 0.0 } else { 280.0 }];
        noisy(&astronaut((256, 144), corner, 400.0), 1.5, number)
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

#[test]
fn a_slow_change_of_light_does_not_come_in_pulses() {
    let photo = sitter(SMALL);
    // One half brightens as the other dims, which is no change of exposure.
    let frames = Vec::from_iter((0..3 * PERIOD).map(|number| {
        let gain = |x: usize| 0.8 + 0.002 * number as f64 * (1.0 - x as f64 / 80.0);
        drawn(photo.layout, |c, x, y| gain(x) * sample(&photo, c, x, y))
    }));
    let painted = paint_all(&glaze(), &frames);
    let steps = Vec::from_iter(
        painted[2 * PERIOD as usize - 1..].windows(2).map(|pair| flicker(&pair[0], &pair[1])),
    );
    let mean = steps.iter().sum::<f64>() / steps.len() as f64;
    check(
        "the largest step, against their mean",
        steps.into_iter().fold(0.0, f64::max) / mean,
        ..=1.5,
    );
}
