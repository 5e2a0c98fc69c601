use fearless_simd::Level;

use super::reference::{self, Cells};
use super::*;
use crate::simd::available;
use crate::testing::{grid, random, still};

/// The astronaut's eyes and mouth in the still, found by eye.
const EYES: [[f32; 2]; 2] = [[204.0, 101.0], [247.0, 104.0]];
const MOUTH: [f32; 2] = [224.0, 145.0];

fn run(model: &Model, level: Level, picture: &Cells) -> Vec<Cells> {
    let size = (picture[0][0].len(), picture[0].len());
    let picture =
        Tensor::from_rows(level, size, 3, |c, y, row| row.copy_from_slice(&picture[c][y]));
    let unpack =
        |t: &Tensor| reference::cells([t.channels, t.size.1, t.size.0], |c, y, x| t.row(c, y)[x]);
    network::run(model, picture).iter().map(unpack).collect()
}

/// In LiteRT's order, where the channels of a cell are together.
fn interleaved(outputs: &[Cells]) -> Vec<f32> {
    let mut values = Vec::new();
    for cells in outputs {
        for (y, row) in cells[0].iter().enumerate() {
            (0..row.len()).for_each(|x| values.extend(cells.iter().map(|plane| plane[y][x])));
        }
    }
    values
}

fn assert_close(name: &str, got: &[f32], expected: &[f32]) {
    assert_eq!(got.len(), expected.len(), "{name}");
    for (got, expected) in got.iter().zip(expected) {
        assert!(
            (got - expected).abs() < 1e-3 * expected.abs().max(1.0),
            "{name}: {got} {expected}"
        );
    }
}

fn distance(a: [f32; 2], b: [f32; 2]) -> f32 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Copies of the still on grey, each with its top left corner and its side.
fn collage(level: Level, size: Size, copies: &[(usize, usize, usize)]) -> [Grid; 3] {
    still(level).map(|plane| {
        let small: Vec<_> =
            copies.iter().map(|c| plane.resize((c.2, c.2), Curve::Linear)).collect();
        grid(level, size, |x, y| {
            let cell = |(&(left, top, side), copy): (&(usize, usize, usize), &Grid)| {
                let (x, y) = (x.wrapping_sub(left), y.wrapping_sub(top));
                (x < side && y < side).then(|| copy.row(y)[x])
            };
            copies.iter().zip(&small).find_map(cell).unwrap_or(0.5)
        })
    })
}

#[test]
fn both_networks_agree_with_litert() {
    let cases: [(&Model, Size, f32, &[u8]); 2] = [
        (&DETECTOR, (192, 192), -1.0, include_bytes!("models/detector.expected")),
        (&SEGMENTER, (256, 144), 0.0, include_bytes!("models/segmenter.expected")),
    ];
    let rgb = still(Level::new());
    for (model, (width, height), black, stored) in cases {
        let picture = reference::cells([3, height, width], |c, y, x| {
            black + (1.0 - black) * rgb[c].row(y * 512 / height)[x * 512 / width]
        });
        let stored: Vec<f32> =
            stored.as_chunks().0.iter().map(|&b| f32::from_le_bytes(b)).collect();
        for (name, level) in available() {
            let values = interleaved(&run(model, level, &picture));
            assert_close(name, &values.into_iter().step_by(7).collect::<Vec<_>>(), &stored);
        }
    }
}

#[test]
fn both_networks_equal_the_plain_layers_in_any_shape() {
    for (model, stride) in [(&*DETECTOR, DETECTOR_STRIDE), (&*SEGMENTER, SEGMENTER_STRIDE)] {
        for (across, down) in [(1, 1), (3, 1), (2, 3)] {
            let mut random = random(across as u64);
            let shape = [3, down * stride, across * stride];
            let picture = reference::cells(shape, |_, _, _| random() as f32);
            let expected = interleaved(&reference::run(model, picture.clone()));
            for (name, level) in available() {
                assert_close(name, &interleaved(&run(model, level, &picture)), &expected);
            }
        }
    }
}

#[test]
fn a_damaged_or_newer_file_is_refused() {
    let mut file = include_bytes!("models/segmenter.net").to_vec();
    assert!(Model::read(&file).is_some());
    assert!(Model::read(&file[..file.len() - 1]).is_none());
    file[4] += 1;
    assert!(Model::read(&file).is_none());
}

#[test]
fn the_astronaut_is_found_alike_with_every_instruction_set() {
    let first = find(&still(Level::fallback()), 1.0)[0];
    for (got, expected) in
        [(first.eyes[0], EYES[0]), (first.eyes[1], EYES[1]), (first.mouth, MOUTH)]
    {
        assert!(distance(got, expected) < 6.0, "{first:?}");
    }
    assert!(first.score > 0.7 && (80.0..125.0).contains(&first.size), "{first:?}");
    for (name, level) in available() {
        let faces = find(&still(level), 1.0);
        assert_eq!(faces.len(), 1, "{name}");
        assert!(distance(faces[0].nose, first.nose) < 0.01, "{name}");
        assert!((faces[0].score - first.score).abs() < 1e-3, "{name}");
    }
}

#[test]
fn each_face_of_a_group_is_found_once_in_wide_and_tall_frames() {
    let wide = [(0, 20, 250), (250, 100, 250), (500, 0, 268)];
    for (size, copies) in [((768, 432), wide), ((432, 768), wide.map(|(x, y, s)| (y, x, s)))] {
        let faces = find(&collage(Level::new(), size, &copies), 1.0);
        assert_eq!(faces.len(), 3, "{faces:?}");
        for (left, top, side) in copies {
            let scale = side as f32 / 512.0;
            let mouth = [left as f32 + MOUTH[0] * scale, top as f32 + MOUTH[1] * scale];
            assert!(
                faces.iter().any(|face| distance(face.mouth, mouth) < 0.15 * face.size),
                "{faces:?}"
            );
        }
    }
}

#[test]
fn a_face_that_slides_is_followed_without_jumps() {
    let at = |left| find(&collage(Level::new(), (768, 432), &[(left, 0, 432)]), 1.0)[0];
    let faces: Vec<Face> = (100..112).map(at).collect();
    for pair in faces.windows(2) {
        let expected = [pair[0].centre[0] + 1.0, pair[0].centre[1]];
        // The detector sees a third of this size, and is good to about one of its own cells.
        assert!(distance(pair[1].centre, expected) < 3.0, "{pair:?}");
        assert!((pair[1].size / pair[0].size - 1.0).abs() < 3.0 / pair[0].size, "{pair:?}");
    }
}

#[test]
fn a_face_does_not_jump_when_another_guess_takes_the_lead() {
    let guess = |x: f32, score| {
        let centre = [x, 0.0];
        Face { centre, size: 40.0, eyes: [centre; 2], nose: centre, mouth: centre, score }
    };
    let [a, b] = [0.799, 0.801].map(|score| merge(&[guess(0.0, 0.8), guess(8.0, score)]));
    assert_eq!((a.len(), b.len()), (1, 1));
    assert!((a[0].centre[0] - 4.0).abs() < 0.01 && distance(a[0].nose, b[0].nose) < 0.02);
}

#[test]
fn the_figure_covers_the_astronaut_and_not_the_wall() {
    for size in [(512, 512), (768, 512), (400, 512)] {
        let mask = figure(&collage(Level::new(), size, &[(0, 0, 512)]), 1.0);
        let at = |x: usize, y: usize| mask.row(y * mask.size.1 / size.1)[x * mask.size.0 / size.0];
        assert!(at(224, 120) > 0.9 && at(200, 330) > 0.9, "{size:?}");
        assert!(at(330, 30) < 0.1 && at(30, 60) < 0.1, "{size:?}");
        assert!((mask.size.0 * size.1).abs_diff(mask.size.1 * size.0) < size.0, "{size:?}");
    }
}

#[test]
fn empty_frames_of_any_shape_have_no_face_and_a_valid_mask() {
    for size in [(1, 1), (2, 3), (3000, 1), (1, 3000), (700, 9), (97, 61)] {
        let rgb = [0.0, 0.5, 1.0].map(|value| grid(Level::new(), size, |_, _| value));
        assert_eq!(find(&rgb, 1.0), []);
        let mask = figure(&rgb, 1.0);
        let valid = |y| mask.row(y).iter().all(|value| (0.0..=1.0001).contains(value));
        assert!((0..mask.size.1).all(valid), "{size:?}");
    }
}
