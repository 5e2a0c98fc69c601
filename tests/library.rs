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
    let mut painter = Painter::new(Style::default());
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
