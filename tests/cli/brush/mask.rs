//! Where the paint goes in one picture, and how much of it.

use super::{SIDE, WAYS, add_clip, columns, draw, painted, studio};
use crate::lab::mean_gap;

/// The two halves of the picture, less what an edge between them may touch.
const LEFT: std::ops::Range<usize> = 0..SIDE / 2 - 10;
const RIGHT: std::ops::Range<usize> = SIDE / 2 + 10..SIDE;

#[test]
fn white_is_painted_and_black_is_untouched() {
    let lab = studio();
    let photo = lab.pixels("photo.png", "format=rgb24");
    for way in WAYS {
        let whole = painted(&lab, way);
        for (flag, kept, covered) in [("", LEFT, RIGHT), ("--invert-mask", RIGHT, LEFT)] {
            let masked = painted(&lab, &format!("{way} --mask right.png {flag}"));
            assert!(columns(&masked, kept.clone()) == columns(&photo, kept), "{way} {flag}");
            assert!(columns(&masked, covered.clone()) == columns(&whole, covered), "{way} {flag}");
        }
        assert!(mean_gap(&whole, &photo) > 3.0, "{way}");
    }
}

#[test]
fn footage_is_untouched_in_every_format() {
    let lab = studio();
    add_clip(&lab);
    for format in ["yuv420p", "yuv422p10le", "yuva444p", "gray"] {
        lab.ffmpeg(&format!("-i in.mkv -frames:v 2 -pix_fmt {format} -c:v ffv1 own.mkv"));
        lab.run("own.mkv -o out.mkv -y --codec ffv1 --style wash --mask right.png").ok();
        let [(kept, covered), (left, right)] = ["out.mkv", "own.mkv"].map(|file| {
            let part = |x| lab.pixels(file, &format!("crop=70:90:{x}:0,format={format}"));
            (part(0), part(90))
        });
        assert!(kept == left && mean_gap(&covered, &right) > 1.0, "{format}");
    }
}

#[test]
fn the_edge_is_ragged_and_has_a_dried_rim() {
    let lab = studio();
    lab.ffmpeg(&format!(
        "-f lavfi -i color=0x9080c0:s={SIDE}x{SIDE},format=rgb24 -frames:v 1 photo.png"
    ));
    // Paint that is just like the footage leaves only the rim to be seen.
    let pixels = painted(&lab, "--filter none --mask right.png");
    let darkest = |row: &[u8]| (0..SIDE).map(|x| (row[3 * x], x)).min().unwrap();
    let rim = pixels.chunks(3 * SIDE).map(darkest).filter(|(red, _)| *red < 0x90 - 15);
    let places: Vec<usize> = rim.map(|(_, x)| x).collect();
    assert!((SIDE / 2..SIDE).contains(&places.len()), "{} rows have a rim", places.len());
    let [least, most] = [places.iter().min(), places.iter().max()].map(|x| *x.unwrap());
    assert!(most - least >= 3 && least >= LEFT.end && most < RIGHT.start, "{least} to {most}");
}

#[test]
fn alpha_serves_only_where_the_file_has_some() {
    let lab = studio();
    let expected = painted(&lab, "--style wash --mask right.png");
    // White where it is transparent, so that its lightness would say the opposite.
    lab.ffmpeg("-i right.png -vf split[a][b];[a]negate[c];[c][b]alphamerge,format=rgba clear.png");
    lab.ffmpeg("-i right.png -pix_fmt rgba opaque.png");
    lab.ffmpeg("-i right.png -pix_fmt gray16be deep.png");
    lab.ffmpeg("-i right.png -pix_fmt yuv420p -qp 0 limited.mp4");
    for mask in ["clear.png", "opaque.png", "deep.png", "limited.mp4"] {
        assert!(painted(&lab, &format!("--style wash --mask {mask}")) == expected, "{mask}");
    }
}

#[test]
fn a_mask_is_fitted_to_the_picture_as_it_is_shown() {
    let lab = studio();
    add_clip(&lab);
    lab.ffmpeg("-i in.mkv -frames:v 1 -pix_fmt yuv420p level.mp4");
    lab.ffmpeg("-i level.mp4 -c copy -metadata:s:v rotate=90 turned.mp4");
    draw(&lab, "255*gte(X,W*3/4)", "-frames:v 1 quarter.png");
    // Upright it is 90x160, so bars of 114 and 116 pixels stand beside it.
    let convert = |flags: &str| {
        lab.run(&format!("turned.mp4 -o out.mkv -y --codec ffv1 --scale 320x160 {flags}")).ok();
        ["60:160:114:0", "16:160:188:0"].map(|part| lab.pixels("out.mkv", &format!("crop={part}")))
    };
    let [plain, whole, masked] =
        ["--filter none", "--filter mlv", "--filter mlv --mask quarter.png"].map(convert);
    assert!(masked[0] == plain[0] && masked[1] == whole[1] && whole[1] != plain[1]);
}

#[test]
fn strength_goes_from_the_footage_to_the_painting_and_grey_is_the_same() {
    let lab = studio();
    let photo = lab.pixels("photo.png", "format=rgb24");
    draw(&lab, "128", "-frames:v 1 grey.png");
    for way in WAYS {
        let [none, some, half, most, all] =
            [0.0, 0.25, 0.5, 0.75, 1.0].map(|n| painted(&lab, &format!("{way} --strength {n}")));
        assert!(none == photo && all == painted(&lab, way), "{way}");
        let steps = [&none, &some, &half, &most, &all];
        assert!(steps.is_sorted_by(|a, b| mean_gap(a, &photo) < mean_gap(b, &photo)), "{way}");
        assert!(steps.is_sorted_by(|a, b| mean_gap(a, &all) > mean_gap(b, &all)), "{way}");
        assert!(mean_gap(&painted(&lab, &format!("{way} --mask grey.png")), &half) < 0.2, "{way}");
    }
}

#[test]
fn half_strength_keeps_one_picture_s_marks_where_a_mix_would_halve_both() {
    let lab = studio();
    // The filter wipes out a thin line, which an even mix would leave as a ghost of half its depth.
    let line = "geq='200-140*between(X,100,101)'";
    lab.ffmpeg(&format!(
        "-f lavfi -i color=s={SIDE}x{SIDE},format=gray,{line} -frames:v 1 photo.png"
    ));
    let depth = |strength: f64| {
        let pixels = painted(&lab, &format!("{} --strength {strength}", WAYS[2]));
        f64::from(pixels[3 * 20]) - f64::from(pixels[3 * 100])
    };
    assert!(depth(1.0) < 20.0 && depth(0.5) > 100.0, "{} and {}", depth(1.0), depth(0.5));
}

/// How well the fine marks of two pictures agree, from -1 to 1.
fn likeness(a: &[u8], b: &[u8]) -> f64 {
    let marks = |pixels: &[u8]| {
        Vec::from_iter(pixels.windows(7).map(|run| f64::from(run[6]) - f64::from(run[0])))
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (a, b) = (marks(a), marks(b));
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}

#[test]
fn the_fine_brush_goes_where_the_focus_is() {
    let lab = studio();
    let photo = lab.pixels("photo.png", "format=rgb24");
    lab.ffmpeg("-i right.png -vf negate left.png");
    for way in &WAYS[..2] {
        for foci in [["left.png", "right.png"], ["0.2,0.5", "0.8,0.5"]] {
            let [left, right] = foci.map(|focus| painted(&lab, &format!("{way} --focus {focus}")));
            for (side, fine, loose) in [(LEFT, &left, &right), (RIGHT, &right, &left)] {
                let [fine, loose] = [fine, loose].map(|own| {
                    likeness(&columns(own, side.clone()), &columns(&photo, side.clone()))
                });
                assert!(fine > loose + 0.005, "{way} {foci:?} {side:?}: {fine} and {loose}");
            }
        }
    }
}
