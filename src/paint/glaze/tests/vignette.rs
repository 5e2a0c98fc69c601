//! The paint runs out toward the picture's sides, but nothing that matters goes with it.

use super::look::{is_letter, legibility};
use super::*;
use crate::paint::testing::{paint, paint_all, with};

/// The share of a region that is bare paper.
fn bare(frame: &Frame, is_in: impl Fn(usize, usize) -> bool) -> f64 {
    let (luma, region) = (luma(frame), places(WIDE, is_in));
    region.iter().filter(|&&(x, y)| luma.row(y)[x] > 240.0).count() as f64 / region.len() as f64
}

/// Whether a place is in a corner of a `WIDE` frame between bars so many pixels wide, but clear of
/// the margin.
fn is_corner(x: usize, y: usize, bars: usize) -> bool {
    (bars + 8..bars + 24).contains(&x.min(WIDE.0 - 1 - x))
        && (8..20).contains(&y.min(WIDE.1 - 1 - y))
}

fn sea(gain: f64) -> Frame {
    drawn(rgb(WIDE), |c, _, _| gain * [70.0, 130.0, 170.0][c])
}

#[test]
fn by_day_the_corners_are_left_bare_as_far_as_the_border_says() {
    let corners = |border, photo: &Frame| {
        bare(&paint(&with(glaze(), "border", border), photo), |x, y| is_corner(x, y, 0))
    };
    check("by day", corners("0.5", &sea(1.0)), 0.6..);
    check("with a small border", corners("0.2", &sea(1.0)), ..=0.01);
    check("at night", corners("0.5", &sea(0.35)), ..=0.01);
    check("the middle", bare(&paint(&glaze(), &sea(1.0)), |x, y| radius(x, y) < 70.0), ..=0.01);
}

#[test]
fn between_bars_the_vignette_is_the_pictures() {
    let (sea, is_picture) = (sea(1.0), |x: usize| (70..WIDE.0 - 70).contains(&x));
    let photo = drawn(sea.layout, |c, x, y| f64::from(is_picture(x)) * sample(&sea, c, x, y));
    check("its corners", bare(&paint(&glaze(), &photo), |x, y| is_corner(x, y, 70)), 0.4..);
}

#[test]
fn a_title_in_a_corner_keeps_its_ground() {
    let is_text = |x, y| is_letter(x, y, (14, 14), 6, 4);
    let is_sign = |x, y| (11..131).contains(&x) && (11..47).contains(&y);
    let sea = sea(1.0);
    let photo =
        drawn(sea.layout, |c, x, y| if is_text(x, y) { 250.0 } else { sample(&sea, c, x, y) });
    let [vignetted, full] = [glaze(), with(glaze(), "border", "0")]
        .map(|style| legibility(&paint(&style, &photo), is_text, is_sign));
    check("its contrast, against that with no border", vignetted[0] / full[0], 0.85..);
    check("its shape", vignetted[1], 0.9..);
}

#[test]
fn a_face_in_a_corner_keeps_its_colour() {
    let close = astronaut(WIDE, [165.0, 50.0], 560.0);
    let is_face = |x, y| (x as f64 - 41.0).hypot(y as f64 - 50.0) < 20.0;
    let [vignetted, full] = [glaze(), with(glaze(), "border", "0")]
        .map(|style| mean_luma(&paint(&style, &dimmed(&close, 0.85)), is_face));
    check("its luma, less that with no border", vignetted - full, -5.0..=5.0);
}

#[test]
fn a_lone_thing_at_the_side_is_painted_whole() {
    let is_boat = |x: usize, y: usize| (x as f64 - 356.0).hypot(1.5 * (y as f64 - 186.0)) < 16.0;
    let photo = drawn(rgb(WIDE), |_, x, y| if is_boat(x, y) { 130.0 } else { 205.0 });
    let [vignetted, full] = [glaze(), with(glaze(), "border", "0")]
        .map(|style| mean_luma(&paint(&style, &photo), is_boat));
    check("its luma, less that with no border", vignetted - full, ..=12.0);
}

#[test]
fn a_quick_pan_does_not_carry_bare_paper_into_the_picture() {
    let view = |step: u8| {
        let photo = astronaut(WIDE, [5.0 * f32::from(step), 290.0], 320.0);
        drawn(photo.layout, |c, x, y| [60.0, 90.0, 120.0][c] + 0.3 * sample(&photo, c, x, y))
    };
    let frames = Vec::from_iter((0..24).map(view));
    let is_ahead = |x, y| (250..310).contains(&x) && (60..156).contains(&y);
    let [panned, still] = [&paint_all(&glaze(), &frames)[23], &paint(&glaze(), &frames[23])]
        .map(|frame| mean_luma(frame, is_ahead));
    check("luma where the scene comes in, less a still's", panned - still, ..=15.0);
}
