//! The way of a frame through the pipeline.

use crate::lab::*;

#[test]
fn a_clip_alone_gives_a_file_that_plays_everywhere() {
    let lab = Lab::with_clip(2.0);
    let run = lab.run("in.mp4").expect(0, "Painted 50 frames");
    assert!(run.out.is_empty() && run.said.lines().last().unwrap().ends_with("in.painted.mp4"));
    assert_eq!(lab.list("."), ["in.mp4", "in.painted.mp4"]);
    let tags = "stream=codec_name,pix_fmt,color_range,color_space,color_transfer,color_primaries";
    assert_eq!(lab.probe("in.painted.mp4", "v", tags), "h264,yuv420p,tv,smpte170m,bt709,bt709");
    let place = |name: &[u8]| {
        lab.read("in.painted.mp4").windows(4).position(|bytes| bytes == name).unwrap()
    };
    assert!(place(b"moov") < place(b"mdat"));
    let sound = |file| lab.ffmpeg(&format!("-i {file} -vn -c copy -f md5 -")).text();
    assert_eq!(sound("in.painted.mp4"), sound("in.mp4"));
    assert!(mean_gap(&lab.thumbnails("in.painted.mp4"), &lab.thumbnails("in.mp4")) > 10.0);
}

#[test]
fn order_count_and_times_are_kept_when_workers_finish_out_of_order() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("{} -vf settb=1/1000,setpts=N*40+mod(N*N\\,7)*4 -fps_mode passthrough -enc_time_base 1/1000 in.mkv", pattern(1.6)));
    let mut paintings = Vec::new();
    for threads in [1, 2, 7] {
        let run = lab.start_with(
            "painting:stumble:60",
            &format!("in.mkv -y -o copy.mkv {COPY} --threads {threads} --stats --progress json"),
        );
        let early = events(&run.finish().ok().said, "stats")[0]["out_of_order"].as_u64().unwrap();
        assert!(threads == 1 || early > 0);
        assert_eq!(lab.times("copy.mkv"), lab.times("in.mkv"));
        assert!(lab.pixels("copy.mkv", "null") == lab.pixels("in.mkv", "null"));
        lab.start_with(
            "painting:stumble:20",
            &format!("in.mkv -y -o out.mkv --codec ffv1 --threads {threads}"),
        )
        .finish()
        .ok();
        paintings.push(lab.pixels("out.mkv", "null"));
    }
    assert!(paintings[0] == paintings[1] && paintings[0] == paintings[2]);
}

#[test]
fn a_failure_in_any_stage_stops_the_others_and_gives_its_own_cause() {
    let lab = Lab::new();
    // This input never ends, so only stopping the decoder ends the run.
    let words = "--input-format lavfi testsrc2=s=96x64 -o out.mp4";
    for stage in ["decoding", "painting", "encoding"] {
        let run = lab.start_with(&format!("{stage}:fail:9"), words).finish().expect(1, "");
        assert_eq!(run.said, format!("kuwahara: {stage} was told to fail\n"));
        lab.start_with(&format!("{stage}:panic:9"), words)
            .finish()
            .expect(1, &format!("kuwahara: {stage} failed"));
        assert_eq!(lab.list("."), [""; 0]);
    }
}

#[test]
fn a_videos_own_luma_is_filtered_as_a_grey_picture_would_be() {
    let lab = Lab::with_clip(0.04);
    lab.ffmpeg("-i in.mp4 -vf extractplanes=y luma.png");
    for filter in ["classic", "mlv"] {
        lab.run(&format!("in.mp4 -y -o out.mkv --codec ffv1 --filter {filter}")).ok();
        lab.run(&format!("luma.png -y -o out.png --filter {filter}")).ok();
        assert!(lab.pixels("out.mkv", "extractplanes=y") == lab.pixels("out.png", "null"));
        assert!(lab.pixels("luma.png", "null") != lab.pixels("out.png", "null"));
    }
}

#[test]
fn start_and_duration_cut_picture_and_sound_alike() {
    let lab = Lab::with_clip(4.0);
    lab.ffmpeg("-i in.mp4 -c copy in.ts -c copy in.mkv");
    let (whole, frame) = (lab.pixels("in.mp4", "null"), 96 * 64 * 3 / 2);
    lab.run(&format!("in.mp4 -o late.mkv --start 0:02.6 --duration 400ms {COPY}")).ok();
    assert!(lab.pixels("late.mkv", "null") == whole[65 * frame..75 * frame]);
    for (input, output) in [("mp4", "mp4"), ("ts", "mkv"), ("mkv", "webm"), ("mp4", "mov")] {
        let output = format!("out.{output}");
        lab.run(&format!("in.{input} -o {output} --start 0.6 --duration 1 --filter none")).ok();
        assert_eq!(lab.times(&output).len(), 25);
        assert_close(&lab.beeps(&output), &[0.4], 0.045);
        assert_close(&[lab.probe(&output, "", "format=duration").parse().unwrap()], &[1.0], 0.07);
    }
    lab.run("in.mp4 -o none.mp4 --start 9").expect(2, "no frame in the time asked for");
}

#[test]
fn scale_rate_and_sound_can_be_changed() {
    let lab = Lab::with_clip(1.0);
    lab.run("in.mp4 -o a.mp4 --scale 32p --fps 10 --no-audio").ok();
    assert_eq!(
        lab.probe("a.mp4", "", "stream=width,height,avg_frame_rate,nb_frames"),
        "48,32,10/1,10"
    );
    lab.run("in.mp4 -o b.mp4 --scale 64x64 --fps 59.94 --filter none").ok();
    assert_eq!(
        lab.probe("b.mp4", "v", "stream=width,display_aspect_ratio,avg_frame_rate,nb_frames"),
        "64,1:1,60000/1001,60"
    );
}

#[test]
fn encoder_settings_reach_the_encoder() {
    let lab = Lab::with_clip(0.2);
    lab.run("in.mp4 -o out.bin --format mkv --crf 31 --preset ultrafast -x g=7").ok();
    let file = String::from_utf8_lossy(&lab.read("out.bin")).into_owned();
    assert!(["matroska", "crf=31.0", "subme=0", "keyint=7"].iter().all(|word| file.contains(word)));
}

#[test]
fn the_command_explains_itself() {
    let lab = Lab::with_clip(0.2);
    assert!(lab.run("--help").ok().text().starts_with("Examples:"));
    assert!(lab.run("completions bash").ok().text().contains("--granulation"));
    assert!(lab.run("man").ok().text().contains(".TH kuwahara 1"));
    assert_eq!(lab.run("in.mp4 -q").ok().said, "");
    lab.run("in.mp4 -y -v").expect(0, "264 - core");
    let with_set = |set| {
        Running::start(lab.command("in.mp4 --format null --stats").env("KUWAHARA_SIMD", set))
            .finish()
    };
    with_set("scalar").expect(0, "instruction set  scalar");
    with_set("mmx").expect(2, "must be scalar, sse4.2");
}

#[test]
fn wrong_usage_is_refused_with_its_reason() {
    let lab = Lab::with_clip(0.2);
    for (words, reason) in [
        ("--filter blur", "choose classic, range"),
        ("--filter classic --sharpness 3", "sharpness does not apply to the classic filter"),
        ("--filter anisotropic --guide rgb", "guide does not apply"),
        ("--filter bakker --radius 4x2", "a rectangular radius does not apply"),
        ("--filter mlv --radius 101", "from 1 to 100"),
        ("--filter mlv --bleed 1", "applies to a style"),
        ("--radius 33", "from 1 to 32"),
        ("--bleed nan", "from 0 to 1"),
        ("--style pastel", "choose watercolor"),
        ("--start soon", "a time is like"),
        ("--scale 60000x60000", "too large"),
        ("-o a.webm --codec h264", "webm cannot hold h264"),
        ("-o a.mp4 --codec prores", "mp4 cannot hold prores"),
        ("--codec best", "there is no video codec 'best'"),
        ("--codec h264_vaapi", "h264_vaapi"),
        ("-x colour=red", "has an option 'colour'"),
        ("-o a.png -x colour=red", "png has no option 'colour'"),
        ("-o a.jpg -x quality=80", ": jpeg has no option 'quality'"),
        ("-o a.jpg --crf 90", "from 1 to 31 for jpeg, not 90; lower is better"),
        ("-o a.jpg --preset fast", "--preset does not apply to jpeg"),
        ("-o a.jpg --pixel-format rgb24", ": jpeg cannot write"),
        ("-o a.jpg --codec h264", "choose jpeg"),
        ("-o a.webp --crf 80", "--crf does not apply to webp"),
        ("-o a.webp --preset fast", "no preset 'fast' for webp; choose none"),
        ("--codec libsvtav1 --preset fast", "choose a number"),
        ("-o a.webm --crf 64", "from 0 to 63"),
        ("-o a.mkv --codec ffv1 --crf 3", "--crf does not apply"),
        ("--preset warp", "choose ultrafast"),
        ("--input-option colour=red", "takes no input option 'colour'"),
        ("-o a.txt", "cannot be written as .txt"),
        ("-o a.mp3", "cannot be written as .mp3"),
        ("--microphone default", "only beside live input"),
    ] {
        lab.run(&format!("in.mp4 {words}")).expect(2, reason);
        assert_eq!(lab.list("."), ["in.mp4"], "{words}");
    }
}
