//! Seeded pictures for the unit tests.

use fearless_simd::Level;
use proptest::test_runner::{Config, RngSeed};

use crate::grid::{Grid, Size};
use crate::image::{Depth, Layout, Picture, PictureBuf, PictureMut, Plane, PlaneMut};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1976), failure_persistence: None, ..Config::default() }
}

/// A repeatable stream of numbers in 0..1.
pub fn random(seed: u64) -> impl FnMut() -> f64 {
    let mut state = seed ^ 0x9e37_79b9_7f4a_7c15;
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 11) as f64 / (1u64 << 53) as f64
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Content {
    Noise,
    /// Three levels, so that many windows tie.
    Ties,
    /// Black and white, for the largest spreads.
    Extremes,
    White,
    /// Shaded shapes with a little grain, like a photograph.
    Scene,
}

impl Content {
    pub const ALL: &[Self] = &[Self::Noise, Self::Ties, Self::Extremes, Self::White, Self::Scene];
}

pub fn picture<T: Depth>(layout: Layout, content: Content, seed: u64) -> PictureBuf<T> {
    let mut picture = PictureBuf::new(layout);
    let phase = 6.0 * random(seed)();
    for (index, plane) in picture.planes.iter_mut().enumerate() {
        let shared = matches!(content, Content::Extremes);
        let mut random = random(seed.wrapping_add(if shared { 0 } else { index as u64 + 1 }));
        let width = layout.plane_size(index).0;
        for (at, sample) in plane.iter_mut().enumerate() {
            let (x, y) = ((at % width) as f64, (at / width) as f64);
            let value = match content {
                Content::Noise => random(),
                Content::Ties => (random() * 3.0).floor() / 5.0,
                Content::Extremes => random().round(),
                Content::White => 1.0,
                Content::Scene => {
                    let shape = (x / 5.0 + phase).sin() + (y / 4.0 + x / 11.0).cos() > 0.3;
                    let shade = 0.1 * (x / 9.0 + y / 7.0 + index as f64).sin();
                    0.25 + 0.4 * f64::from(shape) + shade + 0.03 * random()
                }
            };
            *sample = T::truncate((value * f64::from(layout.peak())).round() as u32);
        }
    }
    picture
}

/// Runs `draw` between pictures with padded rows, and checks that it leaves the padding alone.
pub fn with_padding<T: Depth>(
    input: &PictureBuf<T>,
    draw: impl FnOnce(&Picture<T>, &mut PictureMut<T>),
) -> PictureBuf<T> {
    let (layout, filler) = (input.layout, T::truncate(0x5a5a));
    let width = |plane: usize| layout.plane_size(plane).0;
    let pad = |extra: usize| -> Vec<Vec<T>> {
        let rows = |(index, plane): (usize, &Vec<T>)| {
            let rows: Vec<&[T]> = plane.chunks(width(index)).collect();
            rows.join(&vec![filler; extra][..])
        };
        input.planes.iter().enumerate().map(rows).collect()
    };
    let (before, mut after) = (pad(3), pad(5));
    after.iter_mut().for_each(|plane| plane.fill(filler));
    let planes = before.iter().enumerate().map(|(index, data)| Plane {
        data,
        width: width(index),
        stride: width(index) + 3,
    });
    let planes = planes.collect();
    let picture = Picture { layout, planes };
    let planes = after.iter_mut().enumerate().map(|(index, data)| PlaneMut {
        data,
        width: width(index),
        stride: width(index) + 5,
    });
    let planes = planes.collect();
    draw(&picture, &mut PictureMut { layout, planes });

    let mut out = PictureBuf::new(layout);
    for (index, (plane, padded)) in out.planes.iter_mut().zip(&after).enumerate() {
        for (row, padded) in plane.chunks_mut(width(index)).zip(padded.chunks(width(index) + 5)) {
            let (pixels, padding) = padded.split_at(row.len());
            row.copy_from_slice(pixels);
            assert!(padding.iter().all(|&sample| sample == filler));
        }
    }
    out
}

pub fn psnr<T: Depth>(a: &PictureBuf<T>, b: &PictureBuf<T>) -> f64 {
    let (peak, a, b) = (a.layout.peak(), a.planes.concat(), b.planes.concat());
    let error = |(&a, &b): (&T, &T)| f64::from(a.into().abs_diff(b.into())).powi(2);
    let mean = a.iter().zip(&b).map(error).sum::<f64>() / a.len() as f64;
    10.0 * (f64::from(peak).powi(2) / mean).log10()
}

/// Red, green and blue of `samples/still.png`, from 0 to 1.
pub fn still(level: Level) -> [Grid; 3] {
    let file = std::io::Cursor::new(include_bytes!("../samples/still.png"));
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut samples = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut samples).unwrap();
    let size = (frame.width as usize, frame.height as usize);
    [0, 1, 2].map(|channel| {
        grid(level, size, |x, y| f32::from(samples[3 * (y * size.0 + x) + channel]) / 255.0)
    })
}

pub fn grid(level: Level, size: Size, mut cell: impl FnMut(usize, usize) -> f32) -> Grid {
    Grid::from_rows(level, size, |y, row| {
        row[..size.0].iter_mut().enumerate().for_each(|(x, out)| *out = cell(x, y));
    })
}
