//! Tone and colour, in one frame.

use super::*;
use crate::paint::style::EFFECTS;
use crate::paint::testing::{paint, paint_all, with};
use crate::testing::psnr;

/// CIELAB, from sRGB.
fn lab(frame: &Frame, (x, y): (usize, usize)) -> [f64; 3] {
    let linear = [0, 1, 2].map(|plane| match sample(frame, plane, x, y) / 255.0 {
        dark @ ..0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4),
    });
    let to_xyz = [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]];
    let [x, y, z] = to_xyz.map(|row| match (0..3).map(|c| row[c] * linear[c]).sum::<f64>() {
        dark @ ..0.008856 => 7.787 * dark + 16.0 / 116.0,
        light => light.cbrt(),
    });
    [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
}

/// The median L* and hue, in degrees, of a region.
fn tone(frame: &Frame, region: &[(usize, usize)]) -> [f64; 2] {
    let [lightness, a, b] = [0, 1, 2].map(|axis| {
        let mut values = Vec::from_iter(region.iter().map(|&place| lab(frame, place)[axis]));
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    });
    [lightness, b.atan2(a).to_degrees()]
}

#[test]
fn skin_keeps_its_lightness_and_hue() {
    let size = (288, 288);
    for (shot, corner, width) in [("close", [100.0, 0.0], 250.0), ("wide", [0.0; 2], 512.0)] {
        let from_nose = |x: usize, y: usize| {
            let [x, y] =
                [(x, 0), (y, 1)].map(|(at, axis)| corner[axis] + at as f32 * width / 288.0);
            ((x - 225.0) / 32.0).hypot((y - 122.0) / 42.0)
        };
        let (fair, face) =
            (astronaut(size, corner, width), places(size, |x, y| from_nose(x, y) < 1.0));
        let dark_skin = drawn(fair.layout, |plane, x, y| {
            let outside = f64::from(from_nose(x, y) - 1.7).clamp(0.0, 0.5) / 0.5;
            let gain = [0.46, 0.37, 0.32][plane];
            sample(&fair, plane, x, y) * (gain + (1.0 - gain) * outside)
        });
        let [sallow, ruddy] = [[0.6, 0.62, 0.52], [0.7, 0.58, 0.62]]
            .map(|gains| drawn(fair.layout, |c, x, y| gains[c] * sample(&fair, c, x, y)));
        let lights = [("dim", dimmed(&fair, 0.4)), ("dark", dark_skin), ("fair", fair)];
        for (light, photo) in lights.into_iter().chain([("sallow", sallow), ("ruddy", ruddy)]) {
            let [before, after] = [&photo, &paint(&glaze(), &photo)].map(|own| tone(own, &face));
            let most = if before[0] < 55.0 { 15.0 } else { 22.0 };
            check(format!("{shot}, {light}: L*"), after[0] - before[0], -8.0..=most);
            check(format!("{shot}, {light}: hue"), after[1] - before[1], -12.0..=12.0);
        }
    }
}

#[test]
fn the_lit_side_of_a_dark_face_does_not_turn_fair() {
    let fair = astronaut((288, 288), [100.0, 0.0], 250.0);
    let photo = drawn(fair.layout, |c, x, y| {
        let lit = ((x as f64 - 110.0) / 70.0).clamp(0.0, 1.0);
        sample(&fair, c, x, y) * [0.52, 0.42, 0.36][c] * (0.7 + 0.65 * lit)
    });
    let cheek = places((288, 288), |x, y| (x as f64 - 170.0).hypot(y as f64 - 143.0) < 11.0);
    let [before, after] = [&photo, &paint(&glaze(), &photo)].map(|own| tone(own, &cheek)[0]);
    check("its L* as filmed", before, ..55.0);
    check("the rise in L*", after - before, ..=22.0);
}

#[test]
fn night_stays_night() {
    let town = drawn(rgb(WIDE), |plane, x, y| {
        let is_wall = y > 70 + 23 * (x / 48 * 7 % 4);
        let is_window = x % 16 < 5 && y % 20 < 7 && (x / 16 * 5 + y / 20 * 3) % 7 == 0;
        match (is_wall, is_window) {
            (true, true) => [250.0, 205.0, 110.0][plane],
            (true, false) => [14.0, 13.0, 18.0][plane],
            (false, _) => [10.0, 16.0, 38.0][plane] + y as f64 / 10.0,
        }
    });
    let keys = drawn(rgb(WIDE), |_, x, y| if x % 48 < 3 && y % 40 < 12 { 230.0 } else { 16.0 });
    let sitters = [0.1, 0.2, 0.3, 0.4]
        .map(|gain| (format!("a sitter at {gain}"), dimmed(&sitter(WIDE), gain)));
    let close = astronaut((288, 288), [100.0, 0.0], 250.0);
    let spotlit = drawn(close.layout, |c, x, y| {
        let outside =
            ((x as f64 - 144.0).hypot(0.7 * (y as f64 - 150.0)) / 30.0 - 2.5).clamp(0.0, 1.0);
        sample(&close, c, x, y) * (0.6 - 0.55 * outside)
    });
    let others = [("a town", town), ("keys", keys), ("a face on black", spotlit)];
    for (name, night) in sitters.into_iter().chain(others.map(|(name, own)| (name.into(), own))) {
        let rise = luma(&paint(&glaze(), &night)).mean() - luma(&night).mean();
        check(format!("{name}: the rise in luma"), rise.into(), ..=35.0);
    }
}

/// The sitter between bars that are so many pixels wide and high.
fn boxed((across, down): Size) -> (Frame, impl Fn(usize, usize) -> bool + Copy) {
    let is_bar =
        move |x, y| !(across..WIDE.0 - across).contains(&x) || !(down..WIDE.1 - down).contains(&y);
    let photo = sitter(WIDE);
    (
        drawn(photo.layout, |c, x, y| if is_bar(x, y) { 0.0 } else { sample(&photo, c, x, y) }),
        is_bar,
    )
}

#[test]
fn bars_stay_black() {
    for bars in [(0, 27), (48, 0), (131, 0), (33, 19)] {
        let (photo, is_bar) = boxed(bars);
        let painted = paint(&glaze(), &photo);
        check(format!("bars of {bars:?}"), brightest(&painted, is_bar), ..=6.0);
        let [before, after] = [&photo, &painted].map(|own| mean_luma(own, |x, y| !is_bar(x, y)));
        check("the picture between them", after - before, -10.0..);
    }
}

/// Whether a place is on a row of the letter E, drawn with strokes of the given width.
pub(super) fn is_letter(x: usize, y: usize, corner: Size, stroke: usize, letters: usize) -> bool {
    let (column, row) = (x.wrapping_sub(corner.0) / stroke, y.wrapping_sub(corner.1) / stroke);
    column < 5 * letters && row < 5 && (column % 5 == 0 || column % 5 < 4 && row % 2 == 0)
}

#[test]
fn subtitles_in_a_bar_are_kept() {
    let (photo, is_bar) = boxed((0, 27));
    let is_text = |x, y| is_letter(x, y, (120, 196), 3, 10);
    let photo =
        drawn(photo.layout, |c, x, y| if is_text(x, y) { 235.0 } else { sample(&photo, c, x, y) });
    let painted = paint(&glaze(), &photo);
    let is_near = |x, y| (116..274).contains(&x) && (192..215).contains(&y);
    check("letters", mean_luma(&painted, is_text), 180.0..);
    check("between them", mean_luma(&painted, |x, y| is_near(x, y) && !is_text(x, y)), ..=40.0);
    check("the rest", brightest(&painted, |x, y| is_bar(x, y) && !is_near(x, y)), ..=6.0);
}

#[test]
fn a_black_ground_is_not_taken_for_bars() {
    let has_bars = |frame: &Frame| {
        let plan = crate::grid::shrink(level().unwrap(), &frame.view(), WIDE);
        crate::paint::glaze::Bars::find(&frame.view(), &plan).exist()
    };
    assert!(has_bars(&boxed((0, 27)).0));
    for size in [45.0, 70.0, 95.0] {
        let moon = drawn(rgb(WIDE), |_, x, y| if radius(x, y) < size { 210.0 } else { 0.0 });
        assert!(!has_bars(&moon), "a moon of radius {size}");
    }
}

#[test]
fn a_fade_falls_steadily_and_ends_in_black() {
    let photo = sitter(SMALL);
    let frames = Vec::from_iter((0..=24).rev().map(|step| dimmed(&photo, f64::from(step) / 24.0)));
    let painted = paint_all(&glaze(), &frames);
    let means = Vec::from_iter(painted.iter().map(|frame| f64::from(luma(frame).mean())));

    let falls = means.windows(2).map(|pair| pair[0] - pair[1]);
    check("the least fall", falls.fold(f64::MAX, f64::min), 0.0..);
    let alone = f64::from(luma(&paint(&glaze(), &frames[8])).mean());
    check("its lag, a third of the way", means[8] - alone, ..=3.0);
    check("the end", brightest(&painted[24], |_, _| true), ..=12.0);
}

#[test]
fn a_pale_subject_on_a_pale_ground_stays_visible() {
    for (subject, ground) in [(222.0, 242.0), (244.0, 224.0)] {
        let photo = drawn(rgb(WIDE), |_, x, y| if radius(x, y) < 45.0 { subject } else { ground });
        let painted = paint(&glaze(), &photo);
        let [inside, outside] = [25.0..43.0, 48.0..66.0]
            .map(|ring| mean_luma(&painted, |x, y| ring.contains(&radius(x, y))));
        let kept = (inside - outside) / (subject - ground);
        check(format!("the share of contrast, {subject} on {ground}"), kept, 0.5..);
    }
}

#[test]
fn a_faint_mast_is_stated_and_a_step_gets_no_outline() {
    let size = (768, 432);
    let is_mast = |x: usize, y| (100..330).contains(&y) && (150..400).contains(&x) && x % 80 < 2;
    let photo = drawn(rgb(size), |_, x, y| {
        if is_mast(x, y) {
            125.0
        } else if x < 560 {
            160.0
        } else {
            90.0
        }
    });
    let plain = with(with(glaze(), "pencil", "0"), "gaps", "0");
    let [with, without] = ["1", "0"].map(|own| paint(&with(plain.clone(), "strokes", own), &photo));
    let darker = |is_in: &dyn Fn(usize, usize) -> bool, aside: usize| {
        let lead = |frame| {
            mean_luma(frame, |x, y| is_in(x.wrapping_sub(aside), y)) - mean_luma(frame, is_in)
        };
        lead(&with) - lead(&without)
    };
    check("what strokes add to the masts", darker(&is_mast, 6), 30.0..);
    check(
        "and to the step",
        darker(&|x, y| (100..330).contains(&y) && (560..563).contains(&x), 6),
        ..=5.0,
    );
}

#[test]
fn chance_never_washes_a_strong_colour_away() {
    let is_glow = |y: usize| (85..130).contains(&y);
    let dusk = drawn(rgb(WIDE), |plane, _, y| match y {
        ..85 => [190.0, 200.0, 215.0][plane],
        85..130 => [255.0, 170.0, 90.0][plane],
        _ => 30.0,
    });
    for seed in 0..4 {
        let painted = paint(&with(glaze(), "seed", &seed.to_string()), &dusk);
        for left in (60..310).step_by(16) {
            let patch = places(WIDE, |x, y| {
                (left..left + 16).contains(&x) && is_glow(y + 12) && is_glow(y.max(12) - 12)
            });
            let warmth =
                patch.iter().map(|&(x, y)| sample(&painted, 0, x, y) - sample(&painted, 2, x, y));
            check(
                format!("seed {seed}, at {left}: red less blue"),
                warmth.sum::<f64>() / patch.len() as f64,
                70.0..,
            );
        }
    }
}

#[test]
fn the_margin_is_bare_and_a_border_of_nought_paints_to_the_edge() {
    let photo = drawn(rgb(WIDE), |plane, _, _| [70.0, 130.0, 170.0][plane]);
    let is_edge = |x, y| !(1..WIDE.0 - 1).contains(&x) || !(1..WIDE.1 - 1).contains(&y);
    let [usual, full] = [glaze(), with(glaze(), "border", "0")].map(|own| paint(&own, &photo));
    let lighter = |frame| mean_luma(frame, is_edge) - mean_luma(frame, |x, y| radius(x, y) < 80.0);
    check("the usual edge", mean_luma(&usual, is_edge), 240.0..);
    check("with no border, against the middle", lighter(&full), -15.0..=15.0);
}

#[test]
fn the_margin_keeps_to_the_edge_whatever_the_seed() {
    let photo = drawn(rgb(WIDE), |_, _, _| 70.0);
    let is_inside = |x, y| (12..WIDE.0 - 12).contains(&x) && (12..WIDE.1 - 12).contains(&y);
    for seed in 0..6 {
        let painted = paint(&with(glaze(), "seed", &seed.to_string()), &photo);
        check(format!("seed {seed}"), brightest(&painted, is_inside), ..=230.0);
    }
}

#[test]
fn the_pencil_keeps_to_contours() {
    let photo = drawn(rgb(WIDE), |_, x, y| if radius(x, y) < 60.0 { 150.0 } else { 225.0 });
    let [drawn, undrawn] = ["0.7", "0"].map(|own| paint(&with(glaze(), "pencil", own), &photo));
    let darker = |ring: std::ops::Range<f64>| {
        let [with, without] =
            [&drawn, &undrawn].map(|own| mean_luma(own, |x, y| ring.contains(&radius(x, y))));
        without - with
    };
    check("on the outline", darker(58.0..62.0), 8.0..);
    check("inside it", darker(0.0..50.0), ..=0.1);
    check("outside it", darker(72.0..300.0), ..=0.1);
}

/// The mean luma of some letters less that around them, and the share of `sign` that reads rightly.
pub(super) fn legibility(
    frame: &Frame,
    is_text: impl Fn(usize, usize) -> bool,
    is_sign: impl Fn(usize, usize) -> bool,
) -> [f64; 2] {
    let (shades, sign) = (luma(frame), places((frame.layout.width, frame.layout.height), &is_sign));
    let (letters, around) =
        (mean_luma(frame, &is_text), mean_luma(frame, |x, y| is_sign(x, y) && !is_text(x, y)));
    let reads_as_text =
        |x: usize, y| (f64::from(shades.row(y)[x]) - around) / (letters - around) > 0.5;
    let right = sign.iter().filter(|&&(x, y)| reads_as_text(x, y) == is_text(x, y)).count();
    [letters - around, right as f64 / sign.len() as f64]
}

#[test]
fn large_lettering_stays_legible() {
    let is_text = |x, y| is_letter(x, y, (110, 95), 4, 8);
    let is_sign = |x, y| (106..270).contains(&x) && (91..119).contains(&y);
    for (ink, ground) in [(30.0, 225.0), (240.0, 50.0)] {
        let photo = drawn(rgb(WIDE), |_, x, y| if is_text(x, y) { ink } else { ground });
        let [contrast, shape] = legibility(&paint(&glaze(), &photo), is_text, is_sign);
        check(format!("{ink} on {ground}: contrast"), contrast / (ink - ground), 0.5..);
        check(format!("{ink} on {ground}: shape"), shape, 0.9..);
    }
}

#[test]
fn off_white_letters_on_a_light_ground_are_left_as_paper() {
    let is_text = |x, y| is_letter(x, y, (60, 80), 11, 5);
    let photo = drawn(rgb(WIDE), |c, x, y| {
        if is_text(x, y) { [244.0, 236.0, 255.0][c] } else { [150.0, 150.0, 225.0][c] }
    });
    check("the letters", mean_luma(&paint(&glaze(), &photo), is_text), 238.0..);
}

#[test]
fn a_caption_beside_a_sitter_stays_legible() {
    let is_text = |x, y| is_letter(x, y, (560, 200), 3, 11);
    let is_sign = |x, y| (557..725).contains(&x) && (197..218).contains(&y);
    let portrait = astronaut((768, 432), [60.0, 20.0], 400.0);
    let photo = drawn(portrait.layout, |c, x, y| match (is_text(x, y), x >= 520) {
        (true, _) => 240.0,
        (false, true) => 40.0,
        (false, false) => sample(&portrait, c, x, y),
    });
    let [contrast, shape] = legibility(&paint(&glaze(), &photo), is_text, is_sign);
    check("contrast", contrast / 200.0, 0.5..);
    check("shape", shape, 0.9..);
}

/// The share of the coloured pixels whose hue is over 25 degrees from the median one.
fn stray_hues(frame: &Frame) -> f64 {
    let colour = |x, y| lab(frame, (x, y));
    let coloured = places(SMALL, |x, y| colour(x, y)[1].hypot(colour(x, y)[2]) > 6.0);
    let usual = tone(frame, &coloured)[1].to_radians();
    let strays = coloured.iter().filter(|&&(x, y)| {
        let [_, a, b] = colour(x, y);
        (b.atan2(a) - usual).cos() < 25f64.to_radians().cos()
    });
    strays.count() as f64 / coloured.len() as f64
}

#[test]
fn one_pigment_gives_one_hue() {
    let in_palette = |palette| paint(&with(glaze(), "palette", palette), &sitter(SMALL));
    for palette in ["sepia", "indigo", "#206030"] {
        // The paper's cream is a second hue.
        let style = with(with(glaze(), "palette", palette), "tint", "0");
        check(palette, stray_hues(&paint(&style, &sitter(SMALL))), ..=0.01);
    }
    check("classic", stray_hues(&in_palette("classic")), 0.1..);
}

#[test]
fn the_source_palette_keeps_colours_that_pigments_cannot_mix() {
    let neon =
        drawn(rgb(SMALL), |plane, x, _| [[30.0, 230.0, 60.0], [40.0, 225.0, 230.0]][x / 80][plane]);
    let [source, mixed] =
        [with(glaze(), "palette", "source"), glaze()].map(|own| paint(&own, &neon));
    check("between the palettes", gap(&source, &mixed), 5.0..);
    for columns in [20..70, 90..140] {
        let patch = places(SMALL, |x, y| columns.contains(&x) && (20..70).contains(&y));
        check("the turn of hue", tone(&source, &patch)[1] - tone(&neon, &patch)[1], -12.0..=12.0);
    }
}

#[test]
fn every_setting_changes_the_picture() {
    let photo = sitter((256, 144));
    let usual = paint(&glaze(), &photo);
    for effect in EFFECTS {
        let (own, most) = (glaze().number(effect.name).unwrap(), *effect.range.end());
        let far = if f64::from(most) < 2.0 * own { 0.0 } else { most };
        let changed = paint(&with(glaze(), effect.name, &far.to_string()), &photo);
        check(format!("{} at {far}, in dB", effect.name), psnr(&changed, &usual), ..50.0);
    }
    for (name, value) in [("filter", "none"), ("radius", "10"), ("seed", "1"), ("palette", "earth")]
    {
        let changed = paint(&with(glaze(), name, value), &photo);
        check(format!("{name} at {value}, in dB"), psnr(&changed, &usual), ..50.0);
    }
}
