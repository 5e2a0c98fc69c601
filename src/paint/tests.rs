//! What the paint promises.

use super::Style;
use super::style::EFFECTS;
use super::testing::{Frame, drawn, mean_gap, paint, paint_all, paint_last, paint_some, with};
use crate::image::colour::{Matrix, apply, from_rgb};
use crate::image::{Layout, Model, PictureBuf};
use crate::simd::{available, level};
use crate::testing::{Content, picture, psnr, random};
use crate::{Filter, Kind};

const WIDTH: usize = 240;
const RGB: Layout = Layout { width: WIDTH, height: 136, model: Model::Rgb, depth: 8, alpha: false };

/// A pale sky, shaded shapes, faint blocks and fine print: something for every effect to act on.
fn scene() -> Frame {
    drawn(RGB, |plane, x, y| match (x, y) {
        (_, ..30) => 200.0 + x as f64 / 5.0,
        (20..60, 60..70) if x % 4 < 2 => 20.0,
        _ if (x as f64 - 160.0).hypot(y as f64 - 85.0) < 35.0 => {
            [170.0, 40.0, 30.0][plane] + y as f64 / 3.0
        }
        (..110, 90..) => 120.0 + (5 * ((x / 3 + y / 3) % 2)) as f64,
        _ => [60.0, 110.0, 150.0][plane] + x as f64 / 3.0,
    })
}

fn wash() -> Style {
    Style::named("wash").unwrap()
}

fn every_style() -> impl Iterator<Item = (&'static str, Style)> {
    Style::built_in().map(|(name, _)| (name, Style::named(name).unwrap()))
}

/// Paint with no filter and every effect at 0.
fn clear_water() -> Style {
    EFFECTS.iter().fold(with(wash(), "filter", "none"), |style, e| with(style, e.name, "0"))
}

fn steadied() -> [Style; 2] {
    [wash(), with(Filter::new(Kind::Classic).into(), "steadiness", "1")]
}

#[test]
fn with_every_effect_at_zero_the_picture_comes_back() {
    let smooth = drawn(RGB, |plane, x, y| 20.0 + (x + 10 * plane) as f64 * 0.6 + y as f64 * 0.5);
    assert!(psnr(&paint(&clear_water(), &smooth), &smooth) > 50.0);
    assert!(psnr(&paint(&clear_water(), &scene()), &scene()) > 32.0);
}

#[test]
fn each_effect_shows_by_itself_and_fades_to_nothing() {
    for effect in EFFECTS {
        // `detail` keeps what the brush would lose, so it needs one broad enough to lose the print.
        let base = match effect.name {
            "detail" => with(with(clear_water(), "filter", "anisotropic"), "radius", "9"),
            _ => clear_water(),
        };
        let without = paint(&base, &scene());
        let closeness = |value: f32| {
            psnr(&paint(&with(base.clone(), effect.name, &value.to_string()), &scene()), &without)
        };
        let (strong, faint) = (closeness(*effect.range.end()), closeness(1e-4));
        assert!(
            strong < 56.0 && faint > 60.0,
            "{}: {strong} dB, and {faint} dB near 0",
            effect.name
        );
    }
}

#[test]
fn the_styles_plainly_differ() {
    let paintings: Vec<_> =
        every_style().map(|(name, style)| (name, paint(&style, &scene()))).collect();
    for (index, (name, painting)) in paintings.iter().enumerate() {
        for (other_name, other) in &paintings[..index] {
            assert!(psnr(painting, other) < 30.0, "{name} and {other_name}");
        }
    }
}

#[test]
fn another_seed_is_another_sheet_and_no_sheet_repeats() {
    let grey = drawn(Layout { width: 960, height: 540, ..RGB }, |_, _, _| 120.0);
    let sheet = |seed| paint(&with(wash(), "seed", seed), &grey).planes.remove(1);
    let (first, second) = (sheet("1"), sheet("2"));
    assert_eq!(first, sheet("1"));
    let unrelated = mean_gap(&first, &second);
    assert!(unrelated > 3.0);
    for shift in (32..480).flat_map(|step| [step, step * 960]) {
        assert!(mean_gap(&first[shift..][..48_000], &first) > 0.4 * unrelated, "at {shift}");
    }
}

#[test]
fn every_size_of_frame_is_the_same_painting() {
    let at = |factor: usize| {
        let (small, layout) =
            (scene(), Layout { width: WIDTH * factor, height: 136 * factor, ..RGB });
        let large = drawn(layout, |plane, x, y| {
            small.planes[plane][y / factor * WIDTH + x / factor].into()
        });
        let painted = paint(&wash(), &large);
        drawn(RGB, |plane, x, y| {
            let cell = (0..factor * factor)
                .map(|at| (y * factor + at / factor) * layout.width + x * factor + at % factor);
            cell.map(|at| f64::from(painted.planes[plane][at])).sum::<f64>()
                / (factor * factor) as f64
        })
    };
    assert!(psnr(&at(4), &at(8)) > 36.0);
}

#[test]
fn every_instruction_set_and_thread_count_paints_alike() {
    for (name, style) in every_style() {
        let frames = [scene(), scene()];
        let at = |level, threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| paint_last(&style, level, 0, &frames))
        };
        let plain = at(available()[0].1, 1);
        for (set, level) in available() {
            assert!(at(level, 1) == at(level, 5), "{name}, {set}");
            assert!(psnr(&at(level, 1), &plain) > 50.0, "{name}, {set}");
        }
    }
}

#[test]
fn yuv_and_deep_pictures_get_the_same_paint() {
    let convert = |rgb: &Frame, layout: Layout| {
        let mut out = PictureBuf::<u16>::new(layout);
        for (index, (plane, row)) in out.planes.iter_mut().zip(from_rgb(&layout)).enumerate() {
            let (shift, width) = (layout.shift(index), layout.plane_size(index).0);
            for (at, sample) in plane.iter_mut().enumerate() {
                let at = ((at / width) << shift.1) * WIDTH + ((at % width) << shift.0);
                let corners = [
                    0,
                    shift.0 as usize,
                    shift.1 as usize * WIDTH,
                    shift.0 as usize + shift.1 as usize * WIDTH,
                ];
                let mean = |plane: usize| {
                    corners.map(|step| f32::from(rgb.planes[plane][at + step])).iter().sum::<f32>()
                        / 1020.0
                };
                *sample = apply(row, [0, 1, 2].map(mean)).round() as u16;
            }
        }
        out
    };
    let yuv = |shift| Model::Yuv { shift, matrix: Matrix::BT709, full_range: false };
    let expected = paint(&wash(), &scene());
    for (model, depth) in
        [(Model::Rgb, 16), (yuv((0, 0)), 10), (yuv((1, 0)), 10), (yuv((1, 1)), 12)]
    {
        let layout = Layout { model, depth, ..RGB };
        let closeness =
            psnr(&paint(&wash(), &convert(&scene(), layout)), &convert(&expected, layout));
        assert!(closeness > 38.0, "{model:?}: {closeness} dB");
    }
}

#[test]
fn any_size_can_be_painted() {
    let model = Model::Yuv { shift: (1, 1), matrix: Matrix::BT601, full_range: true };
    for (width, height) in [(1, 1), (2, 1), (1, 700), (900, 2), (17, 33), (65, 15)] {
        let layout = Layout { width, height, model, ..RGB };
        let white = drawn(layout, |plane, _, _| if plane == 0 { 255.0 } else { 128.0 });
        for (name, style) in every_style() {
            let painted = paint_all(&style, &[white.clone(), white.clone()]).remove(1);
            // A sample that was not written holds 90, which is neither light nor neutral.
            let (luma, chroma) = (&painted.planes[0], painted.planes[1..].concat());
            assert!(luma.iter().all(|&luma| luma > 150), "{name} at {width}x{height}");
            assert!(chroma.iter().all(|&own| own.abs_diff(128) < 25), "{name} at {width}x{height}");
        }
    }
}

#[test]
fn a_frame_depends_on_the_frames_from_the_first_needed_and_on_no_others() {
    let layout = Layout { width: 96, height: 54, ..RGB };
    let (scene, mut random) = (picture::<u8>(layout, Content::Scene, 1), random(3));
    let mut noisy = |_| {
        drawn(layout, |plane, x, y| f64::from(scene.planes[plane][y * 96 + x]) + 5.0 * random())
    };
    let frames: Vec<Frame> = (0..112).map(&mut noisy).collect();
    let glaze = Style::from_toml("technique = 'glaze'").unwrap();
    let unsteady = with(glaze.clone(), "steadiness", "0");
    for style in steadied().into_iter().chain([glaze, unsteady]) {
        let numbers = [5, 63, 64, 71, 72, 80, 111];
        let whole = paint_some(&style, level().unwrap(), 0, &frames, |own| numbers.contains(&own));
        let from = |first: u64, number: u64| {
            paint_last(&style, level().unwrap(), first, &frames[first as usize..=number as usize])
        };
        for (number, whole) in numbers.into_iter().zip(&whole) {
            assert!(from(style.first_needed(number), number) == *whole, "{number}: {style:?}");
        }
        let late = style.first_needed(80) + 1;
        assert!(late > 80 || from(late, 80) != whole[5], "{style:?}");
    }
}

#[test]
fn a_noisy_still_scene_holds_still() {
    let (scene, mut random) = (scene(), random(7));
    let mut noisy = || {
        drawn(RGB, |plane, x, y| {
            f64::from(scene.planes[plane][y * WIDTH + x]) + 10.0 * (random() - 0.5)
        })
    };
    let frames: Vec<Frame> = (0..12).map(|_| noisy()).collect();
    let flicker = |frames: &[Frame]| 10f64.powf(-psnr(&frames[10], &frames[11]) / 20.0);
    for style in steadied() {
        let (held, loose) =
            (paint_all(&style, &frames), paint_all(&with(style, "steadiness", "0"), &frames));
        assert!(flicker(&held) < 0.3 * flicker(&frames));
        assert!(flicker(&held) < 0.5 * flicker(&loose));
    }
}

#[test]
fn a_moving_shape_leaves_no_trail() {
    for (shade, speed) in [(20.0, 9), (125.0, 9), (20.0, 1)] {
        let at = |left: usize| {
            drawn(RGB, |_, x, y| {
                if (left..left + 30).contains(&x) && (50..80).contains(&y) { shade } else { 150.0 }
            })
        };
        let frames: Vec<Frame> = (0..10).map(|step| at(30 + speed * step)).collect();
        for style in steadied() {
            let (moving, alone) = (paint_all(&style, &frames).remove(9), paint(&style, &frames[9]));
            let worst =
                moving.planes[1].iter().zip(&alone.planes[1]).map(|(a, b)| a.abs_diff(*b)).max();
            assert!(worst <= Some(2), "shade {shade} at speed {speed}: off by {worst:?}");
        }
    }
}

#[test]
fn a_cut_leaves_no_ghost() {
    let mut frames = vec![scene(); 9];
    frames.push(picture(RGB, Content::Scene, 3));
    for style in steadied() {
        let (after_cut, alone) = (paint_all(&style, &frames).remove(9), paint(&style, &frames[9]));
        assert!(mean_gap(&after_cut.planes.concat(), &alone.planes.concat()) < 0.2);
    }
}

#[test]
fn a_held_frame_holds_the_painting() {
    let at = |step: usize| {
        drawn(RGB, |_, x, y| {
            120.0 + 60.0 * ((x as f64 + 0.5 * step as f64) / 9.0).sin() * (y as f64 / 11.0).cos()
        })
    };
    let frames: Vec<Frame> = (0..11).map(|step| at(step.min(9))).collect();
    for style in steadied() {
        let painted = paint_all(&style, &frames);
        let [moving, held] =
            [8, 9].map(|step| mean_gap(&painted[step].planes[1], &painted[step + 1].planes[1]));
        assert!(held < 0.1 * moving, "{held} against {moving}");
    }
}
