//! Containers and codecs.

use crate::lab::*;

#[test]
fn each_extension_and_plain_codec_name_gives_the_same_video() {
    let lab = Lab::with_clip(1.2);
    for (output, options, codecs) in [
        ("a.mov", "", "h264 aac"),
        ("a.mkv", "", "h264 aac"),
        ("a.webm", "", "vp9 opus"),
        ("a.ts", "", "h264 aac"),
        ("a.avi", "--codec mpeg4", "mpeg4 ac3"),
        ("b.mp4", "--codec hevc", "hevc aac"),
        ("c.mp4", "--codec av1", "av1 aac"),
        ("d.mp4", "--codec libvpx-vp9", "vp9 aac"),
        ("b.mov", "--codec prores", "prores aac"),
        ("b.mkv", "--codec ffv1", "ffv1 aac"),
        ("a.gif", "", "gif"),
        ("a.y4m", "", "rawvideo"),
    ] {
        let run = lab.run(&format!("in.mp4 -o {output} {options} --filter none -q")).ok();
        assert_eq!(run.said.lines().count(), usize::from(!codecs.contains(' ')), "{}", run.said);
        assert!(lab.probe(output, "", "stream=codec_name").ends_with(codecs), "{output}");
        assert!(mean_gap(&lab.thumbnails(output), &lab.thumbnails("in.mp4")) < 3.0, "{output}");
        if codecs.contains(' ') {
            assert_close(&lab.beeps(output), &[1.0], 0.04);
        }
    }
    assert_eq!(lab.probe("b.mp4", "v", "stream=codec_tag_string"), "hvc1");
}

#[test]
fn a_video_gives_each_kind_of_picture_its_first_frame() {
    let lab = Lab::with_clip(0.2);
    for output in ["a.png", "a.jpg", "a.webp", "a.tif", "a.bmp"] {
        lab.run(&format!("in.mp4 -o {output} --filter none")).expect(0, "only the first frame");
        assert!(
            mean_gap(&lab.thumbnails(output), &lab.thumbnails("in.mp4")[..192]) < 3.0,
            "{output}"
        );
    }
}

#[test]
fn ten_bits_are_kept_where_players_take_them() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("{} -pix_fmt yuv420p10le in.mp4", pattern(0.08)));
    for (options, format) in [
        ("", "yuv420p"),
        ("--pixel-format yuv420p10le", "yuv420p10le"),
        ("--codec hevc", "yuv420p10le"),
        ("--codec ffv1 --filter mlv", "yuv420p10le"),
    ] {
        lab.run(&format!("in.mp4 -y -o out.mkv {options}")).ok();
        assert_eq!(lab.probe("out.mkv", "v", "stream=pix_fmt"), format);
    }
}

#[test]
fn the_default_name_has_an_extension_that_fits() {
    let lab = Lab::with_clip(0.08);
    lab.ffmpeg("-i in.mp4 old.avi web.webm");
    for (words, name) in [
        ("old.avi", "old.painted.mp4"),
        ("web.webm", "web.painted.webm"),
        ("in.mp4 --codec prores", "in.painted.mov"),
        ("in.mp4 --format gif", "in.painted.gif"),
    ] {
        lab.run(words).expect(0, name);
        assert_eq!(lab.times(name).len(), 2);
    }
}

#[test]
fn formats_that_are_not_one_file_are_refused() {
    let lab = Lab::with_clip(0.2);
    lab.write("out0.ts", "earlier");
    lab.run("in.mp4 -o out.mpd").expect(2, "not written as one file");
    for command in ["in.mp4", "batch in.mp4 --out-dir o"] {
        lab.run(&format!("{command} --format video/mp4")).expect(2, "no format 'video/mp4'");
    }
    assert_eq!(lab.list("."), ["in.mp4", "out0.ts"]);
}

#[test]
fn a_sequence_names_what_an_earlier_run_left_and_a_word_is_no_pattern() {
    let lab = Lab::with_clip(0.2);
    assert!(!lab.run("in.mp4 -o %d.png --filter none").ok().said.contains("older"));
    lab.run("in.mp4 -y -o %d.png --duration 0.08").expect(0, "3 older pictures");
    lab.run("1.png -o 50%discount.png").ok();
    assert!(lab.path("50%discount.png").exists());
}

#[test]
fn a_bit_rate_or_a_quality_changes_the_size() {
    let lab = Lab::with_clip(1.0);
    for (output, flags) in
        [("a.mp4", "-x b=5k"), ("a.mkv --codec hevc", "-x b:v=5k"), ("a.jpg", "--crf 31")]
    {
        let size = |flags: &str| {
            lab.run(&format!("in.mp4 -y --no-audio --filter none -o {output} {flags}")).ok();
            lab.read(&output[..5]).len()
        };
        assert!(3 * size(flags) < 2 * size(""), "{output}");
    }
}

#[test]
fn a_size_of_another_shape_gets_bars() {
    let lab = Lab::new();
    lab.ffmpeg("-f lavfi -i color=white:96x48:d=0.04 in.mkv");
    lab.run("in.mkv --filter none --scale 64x64 -o out.mp4").ok();
    assert_eq!(lab.probe("out.mp4", "v", "stream=width,height,sample_aspect_ratio"), "64,64,1:1");
    let column = lab.pixels("out.mp4", "format=gray,crop=1:64:32:0");
    assert!(column[8] < 9 && column[18] > 245 && column[45] > 245 && column[55] < 9);
}

#[test]
fn common_slips_are_explained_and_common_wishes_met() {
    let lab = Lab::with_clip(0.2);
    lab.run("in.mp4 out.mp4").expect(2, "name the output with -o");
    lab.run("in.mp4 --fps 60 -o out.gif").expect(2, "at most 50 frames");
    lab.write("mine.toml", "filter = 'classic'\nsharpness = 4");
    lab.run("in.mp4 --style mine.toml").expect(2, "remove this line");
    lab.write("mine.toml", "");
    lab.run("in.mp4 --style mine.toml").expect(2, "is empty");
    lab.run("in.mp4 -o frames/%d.png").ok();
    assert_eq!(lab.list("frames").len(), 5);
    lab.run("in.mp4 -o out.ogv").ok();
    // conda-forge's FFmpeg has no Theora.
    let lacks_theora =
        lab.run("in.mp4 -o a.ogv --codec theora --filter none").said.contains("built without");
    assert_eq!(
        lab.probe("out.ogv", "v", "stream=codec_name"),
        if lacks_theora { "vp8" } else { "theora" }
    );
}

#[test]
fn a_200_megapixel_photograph_can_be_written_as_jpeg() {
    let lab = Lab::new();
    lab.ffmpeg("-f lavfi -i color=gray:64x48 -frames:v 1 in.jpg");
    lab.run("in.jpg -o out.jpg --filter none --scale 16320x12240 --threads 2").ok();
    assert_eq!(lab.probe("out.jpg", "v", "stream=width"), "16320");
}
