//! ICC profiles and wide primaries.

use moxcms::ColorProfile;

use crate::lab::*;

const OWN: [u8; 3] = [200, 70, 50];
/// What those numbers are in sRGB, by Little CMS.
const FROM_ADOBE_RGB: [u8; 3] = [231, 68, 45];
const FROM_DISPLAY_P3: [u8; 3] = [217, 56, 37];

const PLAIN: &str = "-f lavfi -i color=0xc84632:s=32x32:d=0.04,format=rgb24";

fn add_profile(lab: &Lab, profile: &ColorProfile, files: &str) {
    lab.write("profile.icc", profile.encode().unwrap());
    lab.exiftool(&format!("-ICC_Profile<=profile.icc {files}"));
}

#[track_caller]
fn assert_colour(lab: &Lab, file: &str, expected: [u8; 3]) {
    let found = lab.thumbnails(file);
    assert!(mean_gap(&found, &expected.repeat(found.len() / 3)) < 2.5, "{file}: {:?}", &found[..3]);
}

#[test]
fn a_profile_is_carried_over_or_converted_for_every_pair() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("{PLAIN} in.jpg in.png in.webp -pix_fmt rgb48le in.tif"));
    add_profile(&lab, &ColorProfile::new_adobe_rgb(), "in.jpg in.png in.webp in.tif");
    let mut holders = String::new();
    for from in ["jpg", "png", "webp", "tif"] {
        for to in ["jpg", "png", "webp", "tif", "bmp", "gif", "mp4"] {
            let output = format!("{from}.{to}");
            assert_eq!(
                lab.run(&format!("in.{from} -q -o {output} --filter classic")).ok().said,
                ""
            );
            let holds_it = !["bmp", "gif", "mp4"].contains(&to);
            assert_colour(&lab, &output, if holds_it { OWN } else { FROM_ADOBE_RGB });
            holders.extend(holds_it.then(|| output + " "));
        }
    }
    let names = lab.exiftool(&format!("-T -ProfileDescription {holders}"));
    assert_eq!(names.matches("Adobe RGB").count(), 16, "{names}");
}

#[test]
fn paint_is_mixed_in_srgb() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("{PLAIN} in.png"));
    add_profile(&lab, &ColorProfile::new_display_p3(), "in.png");
    lab.run("in.png -o converted.bmp --filter none").ok();
    assert_colour(&lab, "converted.bmp", FROM_DISPLAY_P3);
    lab.run("in.png -o a.png --style wash").ok();
    lab.run("converted.bmp -o b.png --style wash").ok();
    assert!(lab.read("a.png") == lab.read("b.png"));
}

#[test]
fn each_picture_of_a_sequence_is_converted_from_its_own_profile() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("{PLAIN} 1.png 2.png 3.png"));
    add_profile(&lab, &ColorProfile::new_adobe_rgb(), "2.png");
    add_profile(&lab, &ColorProfile::new_display_p3(), "3.png");
    lab.run(&format!("%d.png -o out.mkv {COPY}")).ok();
    let expected = [OWN, FROM_ADOBE_RGB, FROM_DISPLAY_P3].map(|colour| colour.repeat(64)).concat();
    assert!(mean_gap(&lab.thumbnails("out.mkv"), &expected) < 1.0);
}

#[test]
fn a_grey_profile_is_applied_and_a_damaged_one_is_named() {
    let lab = Lab::new();
    lab.ffmpeg("-f lavfi -i color=0x2e2e2e80:s=32x32:d=0.04,format=rgba -pix_fmt ya8 in.png");
    add_profile(&lab, &ColorProfile::new_gray_with_gamma(1.0), "in.png");
    lab.run("in.png -o out.png --filter none").ok();
    assert!(mean_gap(&lab.pixels("out.png", "format=rgba")[..4], &[118, 118, 118, 128]) < 1.0);

    lab.ffmpeg(&format!("{PLAIN} in.jpg"));
    add_profile(&lab, &ColorProfile::new_adobe_rgb(), "in.jpg");
    let mut file = lab.read("in.jpg");
    let at = file.windows(4).position(|own| own == b"acsp").unwrap();
    file[at] = 0;
    lab.write("in.jpg", file);
    lab.run("in.jpg -o out.mp4 --filter none").expect(0, "the ICC profile is left out");
    assert_colour(&lab, "out.mp4", OWN);
}

#[test]
fn wide_primaries_are_named_or_converted() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("{PLAIN} -color_primaries smpte432 -c:v ffv1 in.mkv"));
    for (output, colour) in
        [("out.mp4", OWN), ("out.png", FROM_DISPLAY_P3), ("out.y4m", FROM_DISPLAY_P3)]
    {
        lab.run(&format!("in.mkv -o {output} --filter none")).ok();
        assert_colour(&lab, output, colour);
    }
    assert_eq!(lab.probe("out.mp4", "v", "stream=color_primaries"), "smpte432");
}

#[test]
fn a_videos_profile_is_converted_except_in_a_job_that_began_without() {
    let lab = Lab::new();
    lab.shell(concat!("cp -r '", env!("CARGO_MANIFEST_DIR"), "/tests/stored/2/profile/.' .")).ok();
    lab.run(&format!("clip.mov -o whole.mkv {COPY}")).ok();
    assert_colour(&lab, "whole.mkv", FROM_ADOBE_RGB);
    for (output, colour) in [("ignored.mkv", OWN), ("applied.mkv", FROM_ADOBE_RGB)] {
        lab.run(&format!("chunk {output}.job 0")).expect(0, "done already");
        lab.run(&format!("clip.mov -o {output} {COPY} --resume --chunk-seconds 0.08")).ok();
        assert_colour(&lab, output, colour);
    }
}
