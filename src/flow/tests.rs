use fearless_simd::{Level, dispatch};

use super::algebra::Vector;
use super::patch::{FAINT, Patch, SIDE};
use super::*;
use crate::grid::{Size, luma, ramp};
use crate::simd::available;
use crate::testing::{grid, random, still};

const SIZE: Size = (384, 216);
const MIDDLE: Vector = Vector(191.5, 107.5);

/// Luma at any place, in cells.
type Scene<'a> = &'a dyn Fn(Vector) -> f32;

/// The still, a little reduced and mirrored without end.
fn photograph() -> impl Fn(Vector) -> f32 {
    let picture = luma(&still(Level::new())).blur(0.9);
    move |place| {
        let [x, y] =
            [place.0, place.1].map(|at| 510.0 - ((1.4 * at).rem_euclid(1020.0) - 510.0).abs());
        let along =
            |row: &[f32]| row[x as usize] * (1.0 - x.fract()) + row[x as usize + 1] * x.fract();
        along(picture.row(y as usize)) * (1.0 - y.fract())
            + along(picture.row(y as usize + 1)) * y.fract()
    }
}

/// `noise` is the greatest error, in levels of 255.
fn film(level: Level, size: Size, scenes: [Scene; 2], noise: f32) -> Flow {
    let mut random = random(7);
    let [before, now] = scenes.map(|scene| {
        Pyramid::new(&grid(level, size, |x, y| {
            let value =
                255.0 * scene(Vector(x as f32, y as f32)) + noise * (random() - random()) as f32;
            value.round().clamp(0.0, 255.0) / 255.0
        }))
    });
    Flow::between(&before, &now)
}

fn follow(size: Size, scene: Scene, back: impl Fn(Vector) -> Vector) -> Flow {
    film(Level::new(), size, [scene, &|at| scene(at + back(at))], 1.5)
}

/// The mean of `measure`, given the place, the flow and the confidence, where it gives a value.
fn mean(flow: &Flow, measure: impl Fn(Vector, Vector, f32) -> Option<f32>) -> f32 {
    let (width, height) = flow.confidence.size;
    let values: Vec<f32> = (0..width * height)
        .filter_map(|at| {
            let (x, y) = (at % width, at / width);
            let back = Vector(flow.back[0].row(y)[x], flow.back[1].row(y)[x]);
            measure(Vector(x as f32, y as f32), back, flow.confidence.row(y)[x])
        })
        .collect();
    values.iter().sum::<f32>() / values.len() as f32
}

fn error(flow: &Flow, truth: impl Fn(Vector) -> Vector) -> f32 {
    mean(flow, |at, back, _| Some((back - truth(at)).length()))
}

fn zoom_and_turn(at: Vector) -> Vector {
    let ((sin, cos), from) = (0.15f32.to_radians().sin_cos(), at - MIDDLE);
    Vector(cos * from.0 - sin * from.1, sin * from.0 + cos * from.1) * (1.0 / 1.006) - from
}

/// A disc of radius 70 that has moved `by` cells to the right, to the middle of the frame.
fn disc(level: Level, front: Scene, behind: Scene, by: f32) -> Flow {
    let frame = |offset: f32, at: Vector| {
        let own = at + Vector(offset, 0.0);
        let cover = (70.5 - (own - MIDDLE).length()).clamp(0.0, 1.0);
        cover * front(own) + (1.0 - cover) * behind(at)
    };
    film(level, SIZE, [&|at| frame(by, at), &|at| frame(0.0, at)], 1.5)
}

#[test]
fn pans_are_followed_to_a_small_part_of_a_cell() {
    let scene = photograph();
    for size in [SIZE, (216, 384), (331, 249)] {
        for (x, y) in [(0.28, 0.08), (-1.7, 0.44), (9.5, 6.25), (-36.3, 8.0)] {
            let flow = follow(size, &scene, |_| Vector(x, y));
            let error = error(&flow, |_| Vector(x, y));
            assert!(error < 0.03 && !flow.cut, "{size:?}, {x}: {error}");
        }
    }
}

#[test]
fn a_clear_sky_pans_and_zooms_with_the_land() {
    let land = photograph();
    let scene = |at: Vector| 0.7 + (land(at) - 0.7) * ramp(110.0, 114.0, at.1);
    for motion in [zoom_and_turn, |_| Vector(1.7, -0.44)] {
        let error = error(&follow(SIZE, &scene, motion), motion);
        assert!(error < 0.03, "{error}");
    }
}

#[test]
fn a_clear_sky_stays_put_as_the_camera_drives_over_the_land() {
    let land = photograph();
    let scene = |at: Vector| 0.7 + (land(at) - 0.7) * ramp(70.0, 74.0, at.1);
    let drive = |at: Vector| (at - Vector(MIDDLE.0, 60.0)) * (-3e-4 * (at.1 - 60.0).max(0.0));
    let flow = follow(SIZE, &scene, drive);
    let sky = mean(&flow, |at, back, _| (at.1 < 50.0).then(|| back.length()));
    let ground = mean(&flow, |at, back, _| (at.1 > 80.0).then(|| (back - drive(at)).length()));
    assert!(sky < 0.05 && ground < 0.3, "{sky}, {ground}");
}

#[test]
fn a_subject_moves_and_its_background_stays_whether_or_not_they_are_plain() {
    let scene = photograph();
    let other = |at: Vector| scene(Vector(400.0, 300.0) - at);
    // A plain shirt has an outline, and some folds near it.
    let shirt = |at: Vector| 0.2 + (other(at) - 0.2) * ramp(48.0, 52.0, (at - MIDDLE).length());
    let cases: [(Scene, Scene); 3] = [(&other, &scene), (&other, &|_| 0.8), (&shirt, &|_| 0.8)];
    let cases = [2.56, 0.5].into_iter().flat_map(|by| cases.map(|case| (by, case)));
    for (case, (by, (front, behind))) in cases.enumerate() {
        let flow = disc(Level::new(), front, behind, by);
        let radius = |at: Vector| (at - MIDDLE).length();
        let miss = |back: Vector| (back - Vector(-by, 0.0)).length();
        let inside = mean(&flow, |at, back, _| (radius(at) < 62.0).then(|| miss(back)));
        let outside = mean(&flow, |at, back, _| (radius(at) > 80.0).then(|| back.length()));
        let allowed = if case % 3 == 2 { 0.08 } else { 0.05 };
        assert!(inside < allowed && outside < 0.01, "{case}: {inside}, {outside}");
    }
}

#[test]
fn a_stray_hair_does_not_drag_its_ground() {
    let drag = |levels: f32| {
        let hair = |from: f32| {
            move |at: Vector| {
                let off = (at - MIDDLE - Vector(from, 0.0)).length() - 12.0;
                0.05 + levels / 255.0 * (-off * off).exp()
            }
        };
        let flow = film(Level::new(), SIZE, [&hair(2.0), &hair(0.0)], 0.0);
        mean(&flow, |at, back, _| ((at - MIDDLE).length() < 14.0).then(|| back.length()))
    };
    let [faint, bold] = [4.0, 60.0].map(drag);
    assert!(faint < 0.2 && bold > 1.8, "{faint}, {bold}");
}

#[test]
fn new_ground_has_no_confidence() {
    let scene = photograph();
    let flow = follow(SIZE, &scene, |_| Vector(-20.0, 0.0));
    assert_eq!(mean(&flow, |at, _, sure| (at.0 < 18.0).then_some(sure)), 0.0);
    assert!(mean(&flow, |at, _, sure| (at.0 > 23.0).then_some(sure)) > 0.98);

    let flow = disc(Level::new(), &|at| scene(Vector(400.0, 300.0) - at), &scene, 12.0);
    let radii = |at: Vector| ((at - MIDDLE).length(), (at + Vector(12.0, 0.0) - MIDDLE).length());
    let uncovered =
        mean(&flow, |at, _, sure| (radii(at).0 > 71.0 && radii(at).1 < 69.0).then_some(sure));
    let kept =
        mean(&flow, |at, _, sure| (radii(at).0 < 60.0 || radii(at).0 > 90.0).then_some(sure));
    assert!(uncovered < 0.25 && kept > 0.95, "{uncovered}, {kept}");
}

#[test]
fn a_still_and_noisy_scene_has_no_flow() {
    let scene = photograph();
    for (noise, allowed) in [(0.0, 0.0), (2.0, 0.0), (8.0, 0.005)] {
        let flow = film(Level::new(), SIZE, [&scene, &scene], noise);
        let moving = mean(&flow, |_, back, _| Some(f32::from(back != Vector::ZERO)));
        assert!(moving <= allowed && !flow.cut, "{noise}: {moving}");
        assert!(mean(&flow, |_, _, sure| Some(sure)) > 0.98, "{noise}");
    }
}

#[test]
fn a_flash_or_a_fade_is_followed_and_is_not_a_cut() {
    let (scene, pan) = (photograph(), Vector(1.7, -0.44));
    for (gain, offset) in [(1.5, 0.05), (0.4, 0.0), (0.6, 0.4), (1.0, 0.1)] {
        let now = |at| gain * 0.7 * scene(at + pan) + offset;
        let flow = film(Level::new(), SIZE, [&|at| 0.7 * scene(at), &now], 1.5);
        let (error, sure) = (error(&flow, |_| pan), mean(&flow, |_, _, sure| Some(sure)));
        assert!(!flow.cut && error < 0.05 && sure > 0.9, "{gain}: {error}, {sure}");
    }
}

#[test]
fn a_cut_is_found_even_between_similar_shots_or_inside_bars() {
    let scene = photograph();
    let mirrored = |at: Vector| scene(Vector(383.0 - at.0, at.1));
    let closer = |at: Vector| scene(MIDDLE + (at - MIDDLE) * 0.65);
    let shots: [Scene; 4] = [&mirrored, &closer, &|at| scene(at + Vector(20.0, 130.0)), &|_| 0.0];
    for (case, shot) in shots.into_iter().enumerate() {
        for bar in [0.0, 27.0] {
            let lit = |at: Vector| f32::from((bar..216.0 - bar).contains(&at.1));
            let [first, second]: [Scene; 2] = [&|at| scene(at) * lit(at), &|at| shot(at) * lit(at)];
            for scenes in [[first, second], [second, first]] {
                let flow = film(Level::new(), SIZE, scenes, 1.0);
                assert!(flow.cut, "{case}, {bar}");
                assert_eq!(mean(&flow, |_, back, sure| Some(back.length() + sure)), 0.0);
            }
        }
    }
}

#[test]
fn every_instruction_set_gives_the_same_flow() {
    let scene = photograph();
    let flow = |level| disc(level, &|at| scene(Vector(400.0, 300.0) - at), &scene, 2.56);
    let plain = flow(Level::fallback());
    for (name, level) in available() {
        let at = |grid: &Grid, at: Vector| grid.row(at.1 as usize)[at.0 as usize];
        let gap = mean(&flow(level), |place, back, sure| {
            let expected = Vector(at(&plain.back[0], place), at(&plain.back[1], place));
            Some((back - expected).length() + (sure - at(&plain.confidence, place)).abs())
        });
        assert!(gap < 1e-3, "{name}: {gap}");
    }
}

#[test]
fn frames_of_any_shape_and_content_give_a_finite_flow() {
    let scene = photograph();
    let checks = |at: Vector| (at.0 + at.1) % 2.0;
    for size in [(1, 1), (2, 5), (9, 7), (900, 1), (1, 900), (700, 23), (25, 300), (96, 64)] {
        let pairs: [[Scene; 2]; 4] =
            [[&scene, &scene], [&|_| 0.0, &|_| 0.0], [&|_| 1.0, &|_| 0.3], [&checks, &checks]];
        for scenes in pairs {
            let flow = film(Level::new(), size, scenes, 0.0);
            assert!(!flow.cut && flow.back[1].size == size, "{size:?}");
            assert_eq!(error(&flow, |_| Vector::ZERO), 0.0, "{size:?}");
        }
        let flow = film(Level::new(), size, [&scene, &|at| scene(at + Vector(1.5, 0.5))], 60.0);
        let valid = |back: Vector, sure| back.length().is_finite() && (0.0..=1.0).contains(&sure);
        assert_eq!(mean(&flow, |_, back, sure| Some(f32::from(valid(back, sure)))), 1.0);
    }
    let [small, large] =
        [(8, 8), (9, 8)].map(|size| Pyramid::new(&grid(Level::new(), size, |_, _| 0.5)));
    assert!(Flow::between(&small, &large).cut);
}

#[test]
fn comparing_patches_equals_the_plain_sums() {
    for (name, level) in available() {
        let mut random = random(3);
        let frames = [(); 2].map(|()| Pyramid::new(&grid(level, (30, 20), |_, _| random() as f32)));
        let [before, now] = frames.each_ref().map(|frame| &frame.octaves[0]);
        let cubic = |x: f32| match x.abs() {
            x if x < 1.0 => (1.5 * x - 2.5) * x * x + 1.0,
            x if x < 2.0 => ((2.5 - 0.5 * x) * x - 4.0) * x + 2.0,
            _ => 0.0,
        };
        let centred = |frame: &Pyramid, corner: Vector| {
            let cell = |at: usize| {
                let (x, y) = (corner.0 + (at % SIDE) as f32, corner.1 + (at / SIDE) as f32);
                let along =
                    |row: &[f32]| (0..30).map(|at| cubic(at as f32 - x) * row[at]).sum::<f32>();
                (0..20).map(|at| cubic(at as f32 - y) * along(frame.luma.row(at))).sum::<f32>()
            };
            let values: Vec<f32> = (0..SIDE * SIDE).map(cell).collect();
            let mean = values.iter().sum::<f32>() / values.len() as f32;
            values.iter().map(|value| value - mean).collect::<Vec<_>>()
        };
        let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        for _ in 0..10 {
            let (corner, shift) =
                (Vector(10.0, 6.0), Vector(random() as f32 - 0.5, random() as f32 - 0.5) * 7.0);
            let (is, was) = (centred(&frames[1], corner), centred(&frames[0], corner + shift));
            let gain = ((dot(&is, &is) + FAINT) / (dot(&was, &was) + FAINT)).sqrt().clamp(0.8, 1.2);
            let misses: Vec<f32> = was.iter().zip(&is).map(|(was, is)| gain * was - is).collect();
            let along = |step: Vector| dot(&misses, &centred(&frames[1], corner + step));
            let slope = |step: Vector| 0.5 * (along(step) - along(step * -1.0));
            let slope = Vector(slope(Vector(1.0, 0.0)), slope(Vector(0.0, 1.0)));
            let got = dispatch!(level, simd => {
                Patch::new(simd, now, [10, 6]).compare(simd, before, shift, [0.8, 1.2])
            });
            assert!((got.cost - dot(&misses, &misses)).abs() < 1e-4, "{name}");
            assert!((got.slope - slope).length() < 1e-4, "{name}");
        }
    }
}
