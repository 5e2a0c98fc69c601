//! Frames of every size and kind, on every processor.

use super::*;
use crate::image::PictureBuf;
use crate::paint::glaze::PERIOD;
use crate::paint::testing::{paint, paint_last, with};
use crate::simd::available;
use crate::testing::{Content, picture, psnr};

#[test]
fn tiny_thin_and_portrait_frames_keep_their_light_and_shade() {
    for size in [(3, 5), (16, 9), (1, 300), (500, 2), (33, 400), (135, 240)] {
        let is_first_half = |x, y| if size.0 > size.1 { 2 * x < size.0 } else { 2 * y < size.1 };
        let photo = drawn(rgb(size), |_, x, y| if is_first_half(x, y) { 40.0 } else { 220.0 });
        let frames = [photo.clone(), photo.clone(), photo];
        let painted = paint_last(&glaze(), level().unwrap(), PERIOD - 1, &frames);
        let [dark, light] =
            [true, false].map(|half| mean_luma(&painted, |x, y| is_first_half(x, y) == half));
        check(format!("{size:?}"), light - dark, 45.0..);
    }
}

#[test]
fn a_grey_frame_is_painted_as_its_copy_in_colour() {
    let photo = sitter(SMALL);
    let [grey, copy] = [Model::Grey, Model::Rgb]
        .map(|model| drawn(Layout { model, ..photo.layout }, |_, x, y| sample(&photo, 1, x, y)));
    let shades = luma(&paint(&glaze(), &copy));
    let expected = drawn(grey.layout, |_, x, y| shades.row(y)[x].into());
    check("grey", gap(&paint(&glaze(), &grey), &expected), ..=1.0);
}

#[test]
fn sixteen_bits_get_the_same_paint_in_finer_steps() {
    let deepen = |frame: &Frame| {
        let deepen = |plane: &Vec<u8>| plane.iter().map(|&own| 257 * u16::from(own)).collect();
        let layout = Layout { depth: 16, ..frame.layout };
        PictureBuf::<u16> { layout, planes: frame.planes.iter().map(deepen).collect() }
    };
    let photo = sitter(SMALL);
    let deep = paint(&glaze(), &deepen(&photo));
    check("dB", psnr(&deep, &deepen(&paint(&glaze(), &photo))), 50.0..);
    let finer = deep.planes[1].iter().filter(|&own| own % 257 != 0).count();
    check("the share between 8-bit levels", finer as f64 / deep.planes[1].len() as f64, 0.9..);
}

#[test]
fn alpha_is_kept_and_hidden_colour_does_not_show() {
    let photo = sitter(SMALL);
    let cut_out = |hidden: [f64; 3]| {
        drawn(Layout { alpha: true, ..photo.layout }, |plane, x, y| match (plane, x) {
            (3, ..50) => 0.0,
            (3, _) => 100.0 + y as f64,
            (_, ..50) => hidden[plane],
            _ => sample(&photo, plane, x, y),
        })
    };
    let [on_green, on_black] = [[0.0, 255.0, 0.0], [0.0; 3]].map(cut_out);
    let painted = paint(&glaze(), &on_green);
    assert!(painted.planes[3] == on_green.planes[3]);
    assert!(painted == paint(&glaze(), &on_black));
}

#[test]
fn two_sizes_of_frame_are_one_painting() {
    let at = |style: &Style, factor: usize| {
        let painted = paint(style, &sitter((WIDE.0 * factor, WIDE.1 * factor)));
        drawn(rgb(WIDE), |plane, x, y| {
            let cell =
                (0..factor * factor).map(|at| (x * factor + at % factor, y * factor + at / factor));
            cell.map(|(x, y)| sample(&painted, plane, x, y)).sum::<f64>() / (factor * factor) as f64
        })
    };
    let small = at(&glaze(), 2);
    let another_painting = gap(&small, &at(&with(glaze(), "seed", "1"), 2));
    check(
        "as a share of another seed's gap",
        gap(&small, &at(&glaze(), 5)) / another_painting,
        ..=0.3,
    );
}

#[test]
fn every_effort_is_one_painting_and_less_strays_further() {
    let photo = sitter((640, 360));
    let at = |name, value| paint(&with(glaze(), name, value), &photo);
    let full = at("effort", "full");
    assert!(full == paint(&glaze(), &photo));
    let (another_painting, mut nearest) = (gap(&full, &at("seed", "1")), 0.1);
    for effort in ["medium", "low", "least"] {
        let share = gap(&full, &at("effort", effort)) / another_painting;
        check(format!("{effort}, as a share of another seed's gap"), share, nearest..1.5);
        nearest = share;
    }
}

#[test]
fn threads_agree_exactly_and_instruction_sets_closely_in_a_pan() {
    let frames =
        Vec::from_iter((0..5u8).map(|step| astronaut(SMALL, [5.0 * f32::from(step), 0.0], 450.0)));
    let at = |level, threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| paint_last(&glaze(), level, PERIOD - 2, &frames))
    };
    let best = at(level().unwrap(), 1);
    assert!(best == at(level().unwrap(), 2) && best == at(level().unwrap(), 7));
    for (set, level) in available() {
        check(format!("{set}, in dB"), psnr(&at(level, 1), &best), 45.0..);
    }
}

#[test]
fn a_harsh_frame_leaves_nothing_behind() {
    let (layout, level) = (rgb((96, 54)), level().unwrap());
    let photo = sitter((96, 54));
    let alone = paint(&glaze(), &photo);
    for &content in Content::ALL {
        let frames = [picture(layout, content, 1), picture(layout, content, 2), photo.clone()];
        check(
            format!("{content:?}"),
            gap(&paint_last(&glaze(), level, 0, &frames), &alone),
            ..=1.5,
        );
    }
}
