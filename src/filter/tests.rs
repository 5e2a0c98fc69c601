//! Every instruction set against the plain reference, and the promises that the filters make.

use proptest::prelude::*;
use proptest::sample::select;

use super::{Filter, Guide, Kind, reference};
use crate::image::colour::Matrix;
use crate::image::{Channels, Depth, Image, ImageMut, Layout, Model, PictureBuf, Plane, mirror};
use crate::testing::{Content, picture, psnr, seeded, with_padding};

const EXACT: &[Kind] = &[Kind::Classic, Kind::Range, Kind::Mlv, Kind::Bakker, Kind::Adaptive];

pub(super) fn yuv(shift: (u32, u32)) -> Model {
    Model::Yuv { shift, matrix: Matrix::BT709, full_range: false }
}

pub(super) fn layout((width, height): (usize, usize), model: Model, depth: u32) -> Layout {
    Layout { width, height, model, depth, alpha: false }
}

/// The filter, with as much of these settings as applies to it and to `model`.
fn configure(kind: Kind, (x, y): (u32, u32), guide: Guide, model: Model) -> Filter {
    let filter = Filter::new(kind).with_radius(x).unwrap();
    let filter = filter.with_radii(x, y).unwrap_or(filter);
    let is_yuv = matches!(model, Model::Yuv { .. });
    let guide = if is_yuv { Guide::Luma } else { guide };
    filter.with_guide(guide).unwrap_or(filter)
}

pub(super) fn at_every_level<T: Depth>(
    filter: &Filter,
    input: &PictureBuf<T>,
) -> Vec<(&'static str, PictureBuf<T>)> {
    let run = |(name, level)| (name, with_padding(input, |i, o| filter.run(level, i, o)));
    crate::simd::available().into_iter().map(run).collect()
}

fn assert_exact(filter: &Filter, layout: Layout, content: Content, seed: u64) {
    fn check<T: Depth>(filter: &Filter, input: PictureBuf<T>) {
        let expected = reference::filter(filter, &input);
        for (level, found) in at_every_level(filter, &input) {
            assert!(found == expected, "{level}: {filter:?} on {:?}", input.layout);
        }
    }
    match layout.depth {
        8 => check::<u8>(filter, picture(layout, content, seed)),
        _ => check::<u16>(filter, picture(layout, content, seed)),
    }
}

fn any_model() -> impl Strategy<Value = Model> {
    let models = [(0, 0), (1, 0), (0, 1), (1, 1)].map(yuv);
    select([&models[..], &[Model::Grey, Model::Rgb, Model::Rgb, Model::Rgb]].concat())
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn integer_filters_equal_the_reference(
        kind in select(EXACT),
        guide in select(Guide::ALL),
        radius in prop_oneof![3 => (1..5u32, 1..5u32), 1 => (1..26u32, 1..26u32)],
        size in prop_oneof![(1..4usize, 1..4usize), (1..50usize, 1..12usize)],
        model in any_model(),
        depth in select(&[8, 8, 10, 16][..]),
        content in select(Content::ALL),
        seed: u64,
    ) {
        let filter = configure(kind, radius, guide, model);
        assert_exact(&filter, layout(size, model, depth), content, seed);
    }

    #[test]
    fn classic_on_bytes_equals_the_reference_across_several_vectors(
        guide in select(Guide::ALL),
        radius in (1..=11u32, 1..=11u32),
        size in (1..150usize, 1..4usize),
        model in any_model(),
        content in select(Content::ALL),
        seed: u64,
    ) {
        let filter = configure(Kind::Classic, radius, guide, model);
        assert_exact(&filter, layout(size, model, 8), content, seed);
    }

    #[test]
    fn interleaved_pixels_come_out_as_planes_do(
        kind in select(Kind::ALL),
        guide in select(Guide::ALL),
        radius in (1..9u32, 1..7u32),
        size in prop_oneof![8 => (1..40usize, 1..9usize), 1 => (1025..1100usize, 1..3usize), 1 => (1..9usize, 65..140usize)],
        padding in 0..5usize,
        seed: u64,
    ) {
        let (filter, stride) = (configure(kind, radius, guide, Model::Rgb), 3 * size.0 + padding);
        let interleave = |picture: &PictureBuf<u8>| -> Vec<u8> {
            let sample = |(y, x): (usize, usize)| if x < 3 * size.0 { picture.planes[x % 3][y * size.0 + x / 3] } else { 7 };
            (0..stride * size.1 - padding).map(|at| sample((at / stride, at % stride))).collect()
        };
        let planes = picture(layout(size, Model::Rgb, 8), Content::Noise, seed);
        let pixels = interleave(&planes);
        let input = Image::with_stride(&pixels, size.0, size.1, Channels::Rgb, stride).unwrap();
        for (name, level) in crate::simd::available() {
            let mut found = vec![7; pixels.len()];
            let mut out = ImageMut::with_stride(&mut found, size.0, size.1, Channels::Rgb, stride).unwrap();
            filter.run_interleaved(level, &input, &mut out).unwrap();
            let expected = interleave(&with_padding(&planes, |i, o| filter.run(level, i, o)));
            prop_assert!(found == expected, "{}", name);
        }
    }

    #[test]
    fn a_flat_picture_is_unchanged(
        kind in select(Kind::ALL),
        guide in select(Guide::ALL),
        radius in (1..12u32, 1..12u32),
        size in (1..40usize, 1..12usize),
        model in any_model(),
        colour: [u16; 3],
    ) {
        let mut flat = PictureBuf::new(layout(size, model, 16));
        flat.planes.iter_mut().zip(colour).for_each(|(plane, value)| plane.fill(value));
        for (level, found) in at_every_level(&configure(kind, radius, guide, model), &flat) {
            prop_assert_eq!(&found, &flat, "{}", level);
        }
    }

    #[test]
    fn a_clean_step_stays_sharp(
        kind in select(Kind::ALL),
        guide in select(Guide::ALL),
        radius in 2..7u32,
        upright: bool,
        (dark, light) in (0..90u8, 160..=255u8),
    ) {
        let mut step = PictureBuf::new(layout((30, 30), Model::Rgb, 8));
        for plane in &mut step.planes {
            for (index, sample) in plane.iter_mut().enumerate() {
                let along = if upright { index % 30 } else { index / 30 };
                *sample = if along < 15 { dark } else { light };
            }
        }
        let filter = configure(kind, (radius, radius), guide, Model::Rgb);
        // Sectors overlap at the centre, so in a small disc each sees a little of the far side.
        let allowed = if kind.blends_sectors() { (light - dark) / 10 } else { 0 };
        for (level, found) in at_every_level(&filter, &step) {
            let pairs = found.planes[1].iter().zip(&step.planes[1]);
            let worst = pairs.map(|(a, b)| a.abs_diff(*b)).max().unwrap();
            prop_assert!(worst <= allowed, "{}: off by {}", level, worst);
        }
    }

    #[test]
    fn the_output_stays_within_its_neighbourhood(
        kind in select(Kind::ALL),
        guide in select(Guide::ALL),
        radius in (1..4u32, 1..4u32),
        (width, height) in (1..30usize, 1..16usize),
        content in select(Content::ALL),
        seed: u64,
    ) {
        let input = picture::<u16>(layout((width, height), Model::Rgb, 16), content, seed);
        let filter = configure(kind, radius, guide, Model::Rgb);
        let (rx, ry) = (filter.reach().0 as isize, filter.reach().1 as isize);
        let results = at_every_level(&filter, &input);
        for (plane, index) in (0..3).flat_map(|p| (0..width * height).map(move |i| (p, i))) {
            let (x, y) = ((index % width) as isize, (index / width) as isize);
            let near: Vec<u16> = (y - ry..=y + ry)
                .flat_map(|y| (x - rx..=x + rx).map(move |x| (x, y)))
                .map(|(x, y)| input.planes[plane][mirror(y, height) * width + mirror(x, width)])
                .collect();
            let range = *near.iter().min().unwrap()..=*near.iter().max().unwrap();
            for (level, found) in &results {
                prop_assert!(range.contains(&found.planes[plane][index]), "{}", level);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn gaussian_is_within_a_level_of_the_reference(
        guide in select(Guide::ALL),
        radius in 1..9u32,
        size in (24..60usize, 24..40usize),
        model in any_model(),
        depth in select(&[8, 16][..]),
        seed: u64,
    ) {
        let filter = configure(Kind::Gaussian, (radius, radius), guide, model);
        let input = picture::<u16>(layout(size, model, depth), Content::Noise, seed);
        let expected = reference::filter(&filter, &input).planes.concat();
        for (level, found) in at_every_level(&filter, &input) {
            let found = found.planes.concat();
            let wrong = found.iter().zip(&expected).filter(|(a, b)| a.abs_diff(**b) > 1).count();
            prop_assert!(wrong * 1000 <= found.len(), "{}: {} wrong", level, wrong);
        }
    }

    #[test]
    fn sector_filters_are_within_40_db_of_the_reference(
        anisotropic: bool,
        radius in 1..7u32,
        (sharpness, eccentricity, uniformity) in (0.0..12f32, 0.0..2f32, 0.5..3f32),
        size in (20..50usize, 20..30usize),
        model in select(&[Model::Grey, Model::Rgb][..]),
        depth in select(&[8, 16][..]),
        seed: u64,
    ) {
        let mut filter = Filter::new(Kind::Generalized);
        if anisotropic {
            filter = Filter::new(Kind::Anisotropic).with_eccentricity(eccentricity)?;
            filter = filter.with_uniformity(uniformity)?;
        }
        let filter = filter.with_radius(radius)?.with_sharpness(sharpness)?;
        let input = picture::<u16>(layout(size, model, depth), Content::Scene, seed);
        let expected = reference::filter(&filter, &input);
        for (level, found) in at_every_level(&filter, &input) {
            let closeness = psnr(&found, &expected);
            prop_assert!(closeness >= 40.0, "{}: {} dB", level, closeness);
        }
    }
}

#[test]
fn the_sparse_sampling_of_a_wash_is_within_40_db_of_the_reference() {
    let (input, ones) =
        (picture::<u16>(layout((48, 30), Model::Rgb, 16), Content::Scene, 3), [1.0; 48]);
    let brush = Some(Plane { data: &ones[..], width: 48, stride: 0 });
    for (kind, radius) in [(Kind::Anisotropic, 2), (Kind::Anisotropic, 4), (Kind::Generalized, 7)] {
        let filter = Filter::new(kind).with_radius(radius).unwrap();
        let expected = reference::filter(&filter, &input);
        for (name, level) in crate::simd::available() {
            let found = with_padding(&input, |i, o| filter.run_tiles(level, i, brush, o));
            let closeness = psnr(&found, &expected);
            assert!(closeness >= 40.0, "{name}: {kind} {radius}: {closeness} dB");
        }
    }
}

#[test]
fn tiles_and_bands_leave_no_seams() {
    for size in [(1101, 5), (7, 151)] {
        for &kind in EXACT {
            for model in [yuv((1, 1)), Model::Rgb] {
                let filter = configure(kind, (3, 2), Guide::Luma, model);
                assert_exact(&filter, layout(size, model, 8), Content::Noise, 1);
            }
        }
        for kind in [Kind::Gaussian, Kind::Generalized, Kind::Anisotropic] {
            let filter = Filter::new(kind).with_radius(3).unwrap();
            let input = picture::<u8>(layout(size, Model::Grey, 8), Content::Noise, 2);
            let expected = reference::filter(&filter, &input);
            for (level, found) in at_every_level(&filter, &input) {
                assert!(psnr(&found, &expected) >= 40.0, "{level}: {kind} {size:?}");
            }
        }
    }
}

#[test]
fn the_largest_radius_does_not_overflow() {
    for &kind in EXACT {
        for (depth, content) in
            [(8, Content::Extremes), (16, Content::Extremes), (16, Content::White)]
        {
            let filter = configure(kind, (100, 100), Guide::Rgb, Model::Rgb);
            assert_exact(&filter, layout((4, 3), Model::Rgb, depth), content, 3);
        }
    }
    for kind in [Kind::Gaussian, Kind::Generalized, Kind::Anisotropic, Kind::Multiscale] {
        let filter = Filter::new(kind).with_radius(kind.max_radius()).unwrap();
        let white = picture::<u16>(layout((5, 4), Model::Rgb, 16), Content::White, 0);
        for (level, found) in at_every_level(&filter, &white) {
            assert_eq!(found, white, "{level}: {kind}");
        }
    }
}

#[test]
fn the_widest_spread_fits_on_both_sides_of_the_switch_to_64_bits() {
    for (guide, radii) in [(Guide::Luma, 20..24), (Guide::Rgb, 15..19)] {
        for radius in radii {
            let filter = configure(Kind::Classic, (radius, radius), guide, Model::Rgb);
            assert_exact(&filter, layout((30, 9), Model::Rgb, 8), Content::Extremes, 4);
        }
    }
}

#[test]
fn sector_filters_give_yuv_the_picture_that_they_give_rgb() {
    use crate::image::colour::{apply, from_rgb};
    let to_yuv = |rgb: &PictureBuf<u16>| {
        let mut out = PictureBuf::<u16>::new(layout((40, 30), yuv((0, 0)), 16));
        let rows = from_rgb(&out.layout);
        for (plane, row) in out.planes.iter_mut().zip(rows) {
            for (index, sample) in plane.iter_mut().enumerate() {
                let colour = [0, 1, 2].map(|c| f32::from(rgb.planes[c][index]) / 65535.0);
                *sample = apply(row, colour).round() as u16;
            }
        }
        out
    };
    let rgb = picture::<u16>(layout((40, 30), Model::Rgb, 16), Content::Scene, 5);
    for filter in [Kind::Anisotropic, Kind::Multiscale].map(Filter::new) {
        let expected = to_yuv(&reference::filter(&filter, &rgb));
        for (level, found) in at_every_level(&filter, &to_yuv(&rgb)) {
            assert!(psnr(&found, &expected) >= 40.0, "{level}");
        }
    }
}

#[test]
fn transparent_pixels_lend_no_colour() {
    let layout = Layout { alpha: true, ..layout((24, 16), Model::Rgb, 8) };
    let mut one = picture::<u8>(layout, Content::Noise, 6);
    for (index, alpha) in one.planes[3].iter_mut().enumerate() {
        *alpha = [0, 0, 128, 255, 255][index / 7 % 5];
    }
    let mut other = one.clone();
    for index in (0..24 * 16).filter(|&index| one.planes[3][index] == 0) {
        (0..3).for_each(|plane| other.planes[plane][index] ^= 0xa5);
    }
    for &kind in Kind::ALL {
        let [one_out, other_out] = [&one, &other].map(|p| at_every_level(&Filter::new(kind), p));
        assert_eq!(one_out, other_out, "{kind}");
        assert_eq!(one_out[0].1.planes[3], one.planes[3], "{kind}");
        assert_ne!(one_out[0].1.planes[0], one.planes[0], "{kind}");
    }
}

#[test]
fn gaussian_takes_the_first_quadrant_where_its_guide_is_flat() {
    let mut input = picture::<u8>(layout((20, 12), Model::Rgb, 8), Content::Noise, 7);
    input.planes[0].fill(255);
    let filter = configure(Kind::Gaussian, (3, 3), Guide::Value, Model::Rgb);
    for (level, found) in at_every_level(&filter, &input) {
        assert!(found == reference::filter(&filter, &input), "{level}");
    }
}
