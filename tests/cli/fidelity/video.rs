//! Colour, captions, marks and playlists.

use crate::lab::*;

#[test]
fn an_output_that_names_no_matrix_shows_the_same_colour() {
    let lab = Lab::new();
    let convert = "scale=out_color_matrix=bt709:out_range=pc,format=yuv420p -colorspace bt709 -color_range pc";
    lab.ffmpeg(&format!(
        "-f lavfi -i color=0x20c040:s=64x48:d=0.04,format=rgb24 -vf {convert} in.mp4"
    ));
    for output in
        ["out.y4m", "out.avi --codec ffv1", "out.avi --codec mpeg4", "out.nut --codec raw"]
    {
        lab.run(&format!("in.mp4 -y --filter classic -o {output}")).ok();
        assert!(
            mean_gap(&lab.thumbnails(&output[..7])[..3], &[0x20, 0xc0, 0x40]) < 3.0,
            "{output}"
        );
    }
}

#[test]
fn grey_of_limited_range_keeps_black_and_white() {
    let lab = Lab::new();
    for (format, step) in [("gray", 1), ("gray10le", 4)] {
        let halves =
            format!("nullsrc=s=64x64:d=0.04,format={format},geq=lum='(16+219*gt(X,31))*{step}'");
        lab.ffmpeg(&format!(
            "-f lavfi -i {halves},setparams=range=tv -color_range tv -c:v ffv1 in.mkv"
        ));
        lab.run("in.mkv -y -o out.mp4 --filter classic").ok();
        let row = lab.thumbnails("out.mp4");
        assert!(row[0] < 3 && row[21] > 252, "{format}: {:?}", &row[..24]);
    }
}

#[test]
fn bars_are_not_painted() {
    let lab = Lab::new();
    lab.ffmpeg("-f lavfi -i color=white:s=96x64:d=0.08 a.h264 -s 32x64 -aspect 1:2 b.h264");
    lab.write("in.h264", [lab.read("a.h264"), lab.read("b.h264")].concat());
    lab.run("in.h264 -o out.mkv --codec ffv1").ok();
    let luma = lab.pixels("out.mkv", "extractplanes=y");
    let black = |frame: &[u8]| frame.iter().filter(|&&level| level == 16).count();
    assert_eq!(Vec::from_iter(luma.chunks(96 * 64).map(black)), [0, 0, 64 * 64, 64 * 64]);
    lab.run("a.h264 -o out.png --scale 96x96").ok();
    let column = lab.pixels("out.png", "format=gray,crop=1:96:40:0");
    assert!(column[..16] == [0; 16] && column[80..] == [0; 16] && column[48] > 200, "{column:?}");
}

#[test]
fn transparency_that_is_lost_names_a_codec_that_keeps_it() {
    let lab = Lab::new();
    for (alpha, is_named) in [("1", false), ("0.5", true)] {
        lab.ffmpeg(&format!(
            "-f lavfi -i color=red@{alpha}:s=32x32:d=0.04,format=rgba -c:v png in.mov"
        ));
        assert_eq!(lab.run("in.mov -y").ok().said.contains("ProRes"), is_named);
        assert!(!lab.run("in.mov -y --codec prores").ok().said.contains("warning"));
    }
}

#[test]
fn transparency_that_begins_later_is_named_too() {
    let lab = Lab::new();
    lab.ffmpeg(
        "-f lavfi -i color=red:s=32x32:d=0.2,format=rgba,fade=out:2:2:alpha=1 -c:v png in.mov",
    );
    assert_eq!(lab.run("in.mov --filter none").ok().said.matches("ProRes").count(), 1);
}

#[test]
#[cfg(ffmpeg_7_1)]
fn a_containers_cropping_is_applied() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("{} -vf setsar=0 -c:v ffv1 -write_crc32 0 plain.mkv", pattern(0.08)));
    let plain = lab.read("plain.mkv");
    // It takes the place of the element that says that the display's unit is unknown.
    let at = plain.windows(4).position(|own| own == b"\x54\xb2\x81\x04").unwrap();
    for (edge, crop) in
        [(0xaa, "96:48:0:0"), (0xbb, "96:48:0:16"), (0xcc, "80:64:16:0"), (0xdd, "80:64:0:0")]
    {
        lab.write("in.mkv", [&plain[..at], &[0x54, edge, 0x81, 16], &plain[at + 4..]].concat());
        lab.run(&format!("in.mkv -y -o out.mkv {COPY}")).ok();
        assert!(lab.pixels("out.mkv", "null") == lab.pixels("plain.mkv", &format!("crop={crop}")));
    }
}

#[test]
fn stereo_that_only_the_video_stream_marks_carries_over() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("{} -c:v libx264 -x264-params frame-packing=3 in.ts", pattern(0.08)));
    lab.run("in.ts -o out.webm --filter none").ok();
    assert!(lab.probe("out.webm", "v", "stream_side_data=type").contains("side by side"));
}

#[test]
fn a_bit_rate_does_not_starve_vp9s_first_frame() {
    let lab = Lab::new();
    lab.ffmpeg("-f lavfi -i testsrc2=s=320x240:d=1 -crf 0 in.mp4 -cpu-used 4 -b:v 500k plain.webm");
    lab.run("in.mp4 -o out.webm --filter none -x b=500k").ok();
    let error = |file| {
        mean_gap(&lab.pixels(file, "trim=end_frame=1"), &lab.pixels("in.mp4", "trim=end_frame=1"))
    };
    assert!(error("out.webm") < 1.6 * error("plain.webm"));
}

#[test]
fn closed_captions_stay_with_their_frames_or_are_named() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("{} -x264-params keyint=1 plain.h264", pattern(0.12)));
    // An SEI message of ATSC A/53 with the letters "Hi", before each picture.
    let captions = b"\0\0\x01\x06\x04\x0e\xb5\0\x31GA94\x03\x41\xff\xfc\xc8\xe9\xff\x80";
    let mut video = lab.read("plain.h264");
    for at in (0..video.len()).rev() {
        if video[at..].starts_with(b"\0\0\x01\x65") {
            video.splice(at..at, *captions);
        }
    }
    lab.write("in.h264", video);
    lab.run("in.h264 -o out.mp4 --scale 32p").ok();
    assert_eq!(lab.read("out.mp4").windows(3).filter(|own| own == b"\xfc\xc8\xe9").count(), 3);
    lab.run("in.h264 -o out.webm").expect(0, "closed captions are lost");
}

#[test]
fn marks_for_stereo_and_360_degrees_carry_over() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("{} in.mp4", pattern(0.08)));
    let fields = [
        "Spherical>true",
        "Stitched>true",
        "StitchingSoftware>a",
        "ProjectionType>equirectangular",
        "StereoMode>top-bottom",
    ];
    let text = fields
        .map(|field| {
            format!("<GSpherical:{field}</GSpherical:{}>", field.split('>').next().unwrap())
        })
        .concat();
    let id = 0xffcc8263_f855_4a93_8814_587a02521fdd_u128.to_be_bytes();
    let mark =
        [&(24 + text.len() as u32).to_be_bytes()[..], b"uuid", &id, text.as_bytes()].concat();
    let mut file = lab.read("in.mp4");
    let mut end = 0;
    for name in [b"moov", b"trak"] {
        let at = file.windows(4).rposition(|own| own == name).unwrap() - 4;
        let size = u32::from_be_bytes(*file[at..].first_chunk().unwrap());
        file[at..at + 4].copy_from_slice(&(size + mark.len() as u32).to_be_bytes());
        end = at + size as usize;
    }
    file.splice(end..end, mark);
    lab.write("in.mp4", file);
    for output in ["out.mp4", "out.mkv"] {
        lab.run(&format!("in.mp4 -o {output}")).ok();
        let marks = lab.probe(output, "v", "stream_side_data=projection,type");
        assert!(marks.contains("equirectangular") && marks.contains("top and bottom"), "{marks}");
    }
    lab.run("in.mp4 -o out.ts").expect(0, "marks for 360-degree");
}

#[test]
fn hls_is_written_with_the_care_that_one_file_gets() {
    let lab = Lab::with_clip(5.0);
    lab.write("web/100%.00001.ts", "mine");
    lab.run("in.mp4 -o web/100%.m3u8").expect(2, "100%.00001.ts already exists");
    lab.run("in.mp4 -o web/a.m3u8 --filter none").ok();
    assert_eq!(lab.list("web")[1..], ["a.00000.ts", "a.00001.ts", "a.00002.ts", "a.m3u8"]);
    assert_eq!(lab.times("web/a.m3u8").len(), 125);
    assert_close(&lab.beeps("web/a.m3u8"), &[1.0], 0.04);
    lab.write("web/copy.m3u8", lab.read("web/a.m3u8"));
    for input in ["web/a.00001.ts", "web/copy.m3u8"] {
        lab.run(&format!("{input} -y -o web/a.m3u8")).expect(2, "the input itself");
    }
    assert_eq!(lab.run("in.mp4 -qy -o web/a.m3u8 --filter none").ok().said, "");
    lab.run("in.mp4 -y -o web/a.m3u8 --filter none --duration 3")
        .expect(0, "does not use: 1, from web/a.00002.ts");
    assert_eq!(lab.times("web/a.m3u8").len(), 75);
    assert!(lab.path("web/a.00002.ts").exists());

    let words = "--input-format lavfi testsrc2=s=96x64 --live -o live.m3u8";
    let running = Running::start(&mut lab.command(words));
    wait_until("a playlist", || lab.path("live.m3u8").exists());
    running.signal("INT");
    running.finish().ok();
    assert!(lab.read("live.m3u8").ends_with(b"#EXT-X-ENDLIST\n"));
}

#[test]
fn the_names_of_an_encoders_settings_are_taken_in_any_case() {
    let lab = Lab::with_clip(0.08);
    lab.run("in.mp4 -o out.MP4 --filter NONE --codec H264 --preset FAST --pixel-format YUV444P")
        .ok();
    assert_eq!(lab.probe("out.MP4", "v", "stream=pix_fmt"), "yuv444p");
}
