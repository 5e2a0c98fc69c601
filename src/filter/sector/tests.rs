//! What only the filters that blend sectors promise. The rest is in the tests of every filter.

use fearless_simd::Level;
use proptest::prelude::*;
use proptest::sample::select;

use crate::filter::tests::{at_every_level, layout, yuv};
use crate::filter::{Filter, Kind, reference};
use crate::image::{Depth, Model, PictureBuf};
use crate::testing::{Content, picture, psnr, random, seeded, still, with_padding};

fn filter(kind: Kind, radius: u32) -> Filter {
    Filter::new(kind).with_radius(radius).unwrap()
}

#[track_caller]
fn assert_near_reference<T: Depth>(filter: &Filter, input: &PictureBuf<T>, decibels: f64) {
    let expected = reference::filter(filter, input);
    for (level, found) in at_every_level(filter, input) {
        let closeness = psnr(&found, &expected);
        assert!(closeness >= decibels, "{level}: {closeness} dB, {filter:?}, {:?}", input.layout);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn multiscale_is_within_40_db_of_the_reference(
        radius in 7..=100u32,
        (sharpness, uniformity) in (0.0..12f32, 0.5..3f32),
        eccentricity in prop_oneof![1 => Just(0.0), 3 => 0.0..2f32],
        size in (20..50usize, 20..30usize),
        model in select(&[Model::Grey, Model::Rgb][..]),
        (deep, seed) in any::<(bool, u64)>(),
    ) {
        let filter = filter(Kind::Multiscale, radius).with_sharpness(sharpness)?;
        let filter = filter.with_eccentricity(eccentricity)?.with_uniformity(uniformity)?;
        if deep {
            let input = picture::<u16>(layout(size, model, 16), Content::Scene, seed);
            assert_near_reference(&filter, &input, 40.0);
        } else {
            let input = picture::<u8>(layout(size, model, 8), Content::Scene, seed);
            assert_near_reference(&filter, &input, 40.0);
        }
    }
}

#[test]
fn a_photograph_is_within_45_db_of_the_reference() {
    let mut face = PictureBuf::<u8>::new(layout((100, 100), Model::Rgb, 8));
    for (plane, grid) in face.planes.iter_mut().zip(still(Level::new())) {
        let cell = |at: usize| (255.0 * grid.row(60 + at / 100)[170 + at % 100]).round() as u8;
        *plane = (0..plane.len()).map(cell).collect();
    }
    for (kind, radius) in [(Kind::Generalized, 4), (Kind::Anisotropic, 6), (Kind::Multiscale, 24)] {
        assert_near_reference(&filter(kind, radius), &face, 45.0);
    }
}

#[test]
fn ellipses_on_both_sides_of_the_largest_stencil_are_near_the_reference() {
    let input = picture::<u8>(layout((24, 12), Model::Grey, 8), Content::Scene, 1);
    let stretched = filter(Kind::Multiscale, 12).with_eccentricity(4.0).unwrap();
    let sizes = [
        (Kind::Anisotropic, 12),
        (Kind::Anisotropic, 13),
        (Kind::Generalized, 24),
        (Kind::Generalized, 25),
    ];
    for filter in sizes.map(|(kind, radius)| filter(kind, radius)).into_iter().chain([stretched]) {
        assert_near_reference(&filter, &input, 40.0);
    }
}

#[test]
fn the_pyramid_has_no_seams_and_takes_any_size() {
    for size in [(531, 5), (5, 141), (1, 1), (2, 7)] {
        let input = picture::<u8>(layout(size, Model::Grey, 8), Content::Scene, 2);
        assert_near_reference(&filter(Kind::Multiscale, 20), &input, 45.0);
    }
    let mut flat = PictureBuf::<u16>::new(layout((531, 141), yuv((1, 1)), 16));
    flat.planes.iter_mut().zip([300, 60_000, 9]).for_each(|(plane, value)| plane.fill(value));
    let filter = filter(Kind::Multiscale, 100);
    assert!(with_padding(&flat, |i, o| filter.run(Level::new(), i, o)) == flat);
}

#[test]
fn multiscale_flattens_broad_mottle_and_keeps_an_edge_sharp() {
    let (mut input, mut random) =
        (PictureBuf::<u8>::new(layout((160, 96), Model::Grey, 8)), random(4));
    let blots: Vec<f64> = (0..20 * 12).map(|_| 24.0 * random() - 12.0).collect();
    let step = |at: usize| if at % 160 < 80 { 60.0 } else { 190.0 };
    for (at, sample) in input.planes[0].iter_mut().enumerate() {
        *sample = (step(at) + blots[at / 160 / 8 * 20 + at % 160 / 8]).round() as u8;
    }
    let run = |filter: Filter| with_padding(&input, |i, o| filter.run(Level::new(), i, o));
    let mottle = |out: &PictureBuf<u8>| {
        let misses =
            out.planes[0].iter().enumerate().map(|(at, &v)| (f64::from(v) - step(at)).abs());
        misses.sum::<f64>() / out.planes[0].len() as f64
    };
    let (small, large) = (run(filter(Kind::Anisotropic, 6)), run(filter(Kind::Multiscale, 24)));
    assert!(mottle(&large) < 0.5 * mottle(&small), "{} {}", mottle(&large), mottle(&small));
    assert!(large.planes[0].chunks(160).all(|row| row[79] < 75 && row[80] > 175));
    assert!(run(filter(Kind::Multiscale, 6)) == small);
}
