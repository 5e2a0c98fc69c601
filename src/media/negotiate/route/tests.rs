use super::*;

fn video(pixel: &str) -> Video {
    let pixel = PixelFormat::named(pixel).unwrap();
    Video {
        size: (97, 63),
        aspect: SQUARE,
        transposed: false,
        format: Format { pixel, matrix: ColourSpace::BT709, full_range: false },
        alpha: pixel.has_alpha(),
        hdr: false,
        primaries: Primaries::UNSPECIFIED,
        transfer: Transfer::UNSPECIFIED,
        profile: Profile::Srgb,
        is_picture: false,
        is_sequence: false,
        rate: Rational(25, 1),
        time_base: Rational(1, 10_000),
    }
}

fn painted(video: &Video, to: &str) -> Route {
    Route::new(video, &Settings::default(), Container::named(to).unwrap(), Styling::Fixed).unwrap()
}

fn unpainted(video: &Video, to: &str) -> Route {
    let settings = Settings { style: crate::Style::unpainted(), ..Settings::default() };
    Route::new(video, &settings, Container::named(to).unwrap(), Styling::Fixed).unwrap()
}

/// The decoded, work, painted and encoded formats.
fn formats(route: &Route) -> String {
    [route.decoded, route.work, route.painted, route.encoded].map(|f| f.pixel.to_string()).join(" ")
}

#[test]
fn ordinary_video_is_never_converted() {
    let route = painted(&video("yuv420p"), "mp4");
    assert!([route.work, route.painted, route.encoded].iter().all(|f| *f == route.decoded));
}

#[test]
fn paint_goes_straight_into_the_encoders_format_at_the_same_depth() {
    assert_eq!(formats(&painted(&video("rgb24"), "mp4")), "gbrp gbrp yuv420p yuv420p");
    assert_eq!(formats(&unpainted(&video("rgb24"), "mp4")), "gbrp gbrp gbrp yuv420p");
    let deep = "yuv422p10le yuv422p10le yuv422p10le yuv420p";
    assert_eq!(formats(&painted(&video("yuv422p10le"), "mp4")), deep);
}

#[test]
fn grey_gains_colour_only_from_paint() {
    assert_eq!(formats(&unpainted(&video("gray"), "png")), "gray gray gray gray");
    assert_eq!(formats(&painted(&video("gray"), "png")), "gray gray gbrp rgb24");
    let sequence = Video { is_sequence: true, ..video("gray") };
    assert_eq!(formats(&painted(&sequence, "png")), "gbrp gbrp gbrp rgb24");
}

#[test]
fn alpha_is_dropped_before_painting_only_where_it_cannot_be_encoded() {
    assert_eq!(formats(&painted(&video("rgba"), "webm")), "gbrap gbrap gbrap yuva420p");
    assert_eq!(formats(&painted(&video("rgba"), "mp4")), "gbrap gbrp yuv420p yuv420p");
}

#[test]
fn a_turned_422_frame_gets_full_chroma() {
    let turned = Video { transposed: true, ..video("yuv422p") };
    assert_eq!(painted(&turned, "mp4").decoded.pixel.to_string(), "yuv444p");
}

#[test]
fn an_odd_size_grows_only_where_it_must() {
    for (to, size) in [("mp4", (98, 64)), ("v4l2", (98, 64)), ("webm", (97, 63)), ("png", (97, 63))]
    {
        assert_eq!(painted(&video("yuv420p"), to).size, size, "{to}");
    }
}

#[test]
fn hdr_becomes_ordinary() {
    let hdr = Video {
        hdr: true,
        primaries: Primaries::BT2020,
        transfer: Transfer::PQ,
        ..video("yuv420p10le")
    };
    let route = painted(&hdr, "mp4");
    assert_eq!((route.primaries, route.transfer), (Primaries::BT709, Transfer::BT709));
    assert_eq!(painted(&hdr, "png").encoded.pixel.to_string(), "rgb24");
}

#[test]
fn jpeg_has_one_matrix_and_range() {
    let Format { matrix, full_range, .. } = painted(&video("yuv420p"), "jpg").encoded;
    assert!(matrix == ColourSpace::BT470BG && full_range);
}

#[test]
fn an_output_that_names_no_matrix_gets_the_one_that_readers_assume() {
    let small = video("yuv420p");
    let mut large = Video { size: (1280, 720), ..video("yuv420p") };
    large.format.matrix = ColourSpace::BT2020_NCL;
    for (video, to, matrix) in [
        (&small, "y4m", ColourSpace::SMPTE170M),
        (&small, "raw", ColourSpace::SMPTE170M),
        (&small, "mkv", ColourSpace::BT709),
        (&large, "y4m", ColourSpace::BT709),
        (&large, "v4l2", ColourSpace::SMPTE170M),
        (&large, "ts", ColourSpace::BT2020_NCL),
    ] {
        assert_eq!(painted(video, to).encoded.matrix, matrix, "{to}");
    }
}

#[test]
fn a_wide_profile_is_kept_only_without_paint_and_where_it_can_be_written() {
    let with = |profile: moxcms::ColorProfile| Video {
        profile: Profile::Icc(profile.encode().unwrap().into()),
        ..video("rgb24")
    };
    let wide = with(moxcms::ColorProfile::new_display_p3());
    assert_eq!(unpainted(&wide, "tiff").profile, wide.profile);
    assert_eq!(unpainted(&wide, "bmp").profile, Profile::Srgb);
    assert_eq!(painted(&wide, "tiff").profile, Profile::Srgb);
    let plain = with(moxcms::ColorProfile::new_srgb());
    assert_eq!(painted(&plain, "tiff").profile, plain.profile);
}
