//! The library as a caller sees it.

use kuwahara::{BufferError, Channels, Error, Filter, Image, ImageMut, Kind, Painter, Style};

#[test]
fn wrong_sizes_and_strides_give_typed_errors() {
    let (pixels, mut out) = ([0u8; 24], [0u8; 24]);
    let refusal = |width, height, stride| {
        Image::with_stride(&pixels, width, height, Channels::Rgb, stride).unwrap_err()
    };
    assert_eq!(refusal(0, 2, 12), BufferError::Empty);
    assert_eq!(refusal(4, 2, 11), BufferError::StrideTooShort { stride: 11, row: 12 });
    assert_eq!(refusal(4, 2, 13), BufferError::TooShort { length: 24, needed: 25 });
    assert!(matches!(refusal(1, usize::MAX, usize::MAX), BufferError::TooShort { .. }));

    let input = Image::new(&pixels, 4, 2, Channels::Rgb).unwrap();
    let mismatch = Filter::new(Kind::Mlv)
        .apply(&input, &mut ImageMut::new(&mut out, 2, 4, Channels::Rgb).unwrap());
    assert_eq!(
        mismatch,
        Err(Error::Buffer(BufferError::SizeMismatch { input: (4, 2), output: (2, 4) }))
    );
    let mismatch = Painter::new(Style::default())
        .paint(&input, &mut ImageMut::new(&mut out, 4, 2, Channels::Grey).unwrap());
    assert_eq!(mismatch, Err(Error::Buffer(BufferError::ChannelMismatch)));
}

#[test]
fn a_painter_keeps_alpha_and_padding_and_follows_a_change_of_size() {
    let mut painter = Painter::new(Style::named("wash").unwrap());
    for width in [20, 20, 9] {
        let pixels: Vec<u16> = (0..width * 8).flat_map(|at| [20_000, 300 * at as u16]).collect();
        let (stride, mut out) = (2 * width + 1, vec![7; (2 * width + 1) * 8]);
        let input = Image::new(&pixels, width, 8, Channels::GreyAlpha).unwrap();
        painter
            .paint(
                &input,
                &mut ImageMut::with_stride(&mut out, width, 8, Channels::GreyAlpha, stride)
                    .unwrap(),
            )
            .unwrap();
        for (painted, own) in out.chunks(stride).zip(pixels.chunks(2 * width)) {
            assert!(painted[0] > own[0] && painted[1] == own[1] && painted[2 * width] == 7);
        }
    }
}

#[test]
fn a_painter_that_is_told_a_number_joins_one_that_started_at_zero() {
    let style = Style::from_toml("technique = 'glaze'").unwrap();
    let paint = |painter: &mut Painter| {
        let shift = painter.frame_number() as usize;
        let shade = |at: usize| ((at % 96 + shift) / 12 * 53 + at / (96 * 9) * 31) as u8;
        let pixels: Vec<u8> = (0..96 * 54).map(shade).collect();
        let mut out = vec![0; pixels.len()];
        let input = Image::new(&pixels, 96, 54, Channels::Grey).unwrap();
        painter
            .paint(&input, &mut ImageMut::new(&mut out, 96, 54, Channels::Grey).unwrap())
            .unwrap();
        out
    };
    let mut painter = Painter::new(style);
    let whole: Vec<_> = (0..=80).map(|_| paint(&mut painter)).collect();
    assert_eq!(painter.first_needed(80), 28);
    painter.set_frame_number(28);
    let part: Vec<_> = (28..=80).map(|_| paint(&mut painter)).collect();
    assert!(part.last() == whole.last() && part[0] != whole[28]);
    painter.reset();
    assert!(paint(&mut painter) == whole[0]);
}

#[test]
fn settings_are_numbers_and_debug_shows_no_pixels() {
    let filter = Filter::new(Kind::Mlv).with_radii(8, 2).unwrap();
    assert_eq!((filter.kind(), filter.radii(), filter.sharpness()), (Kind::Mlv, (8, 2), None));
    let mut style = Style::default();
    style.set_number("bleed", 0.3f32).unwrap();
    style.set_number("seed", u32::MAX).unwrap();
    assert_eq!([style.number("bleed"), style.number("seed")], [Some(0.3), Some(4_294_967_295.0)]);
    for (name, wrong) in [("radius", 2.5), ("bleed", f64::NAN), ("seed", -1.0), ("filter", 1.0)] {
        assert!(style.set_number(name, wrong).is_err(), "{name}");
    }
    let mut pixels = vec![177u8; 3000];
    let shown = format!("{:?}", Image::new(&pixels, 100, 10, Channels::Rgb).unwrap())
        + &format!("{:?}", ImageMut::new(&mut pixels, 100, 10, Channels::Rgb).unwrap());
    assert!(shown.contains("width: 100") && !shown.contains("177"), "{shown}");
}

#[test]
#[cfg(feature = "ffmpeg")]
fn sizes_and_rates_are_numbers() {
    use kuwahara::{FrameRate, Scale};
    assert_eq!(Scale::exactly(1280, 720), "1280x720".parse());
    assert_eq!(Scale::shorter_side(720), "720p".parse());
    assert_eq!(FrameRate::new(60_000, 2002), "29.97".parse());
    assert_eq!(FrameRate::new(50, 4).map(f64::from), Ok(12.5));
    assert!(Scale::exactly(0, 720).is_err() && Scale::shorter_side(65_001).is_err());
    assert!(FrameRate::new(25, 0).is_err() && FrameRate::new(u32::MAX, u32::MAX - 1).is_err());
}

#[test]
#[cfg(feature = "ffmpeg")]
fn a_conversion_can_be_cancelled_from_its_callback() {
    let (folder, controls) = (tempfile::tempdir().unwrap(), kuwahara::Controls::default());
    let output = folder.path().join("out.mkv");
    let mut settings = kuwahara::Settings::default();
    settings.codec = Some("ffv1".into());
    let outcome = kuwahara::convert("samples/clip.mp4", &output, &settings, &controls, |_| {
        controls.cancel.cancel()
    });
    assert_eq!(
        outcome,
        Err(Error::Cancelled { partial: Some(folder.path().join("out.partial.mkv")) })
    );
    assert!(!output.exists());
}
