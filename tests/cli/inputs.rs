//! Whatever plays in a player comes out as the same video.

use crate::lab::*;

/// Converts `input`, and checks that a player shows the same.
#[track_caller]
fn assert_same(lab: &Lab, input: &str, output: &str) {
    lab.run(&format!("{input} -y -o {output} --filter none --strict")).ok();
    let gap = mean_gap(&lab.thumbnails(output), &lab.thumbnails(input));
    assert!(gap < 3.0, "{input} to {output}: off by {gap}");
}

#[test]
fn every_turn_and_mirror_is_applied_once() {
    let lab = Lab::with_clip(0.12);
    let turns = [
        ([1, 0, 0, -1], "vflip"),
        ([-1, 0, 0, 1], "hflip"),
        ([-1, 0, 0, -1], "hflip,vflip"),
        ([0, 1, -1, 0], "transpose=clock"),
        ([0, -1, 1, 0], "transpose=cclock"),
        ([0, 1, 1, 0], "transpose=cclock_flip"),
        ([0, -1, -1, 0], "transpose=clock_flip"),
    ];
    for (matrix, filters) in turns {
        let mut file = lab.read("in.mp4");
        let start = file.windows(4).position(|name| name == b"tkhd").unwrap() + 44;
        for (place, entry) in [0, 4, 12, 16].into_iter().zip(matrix) {
            file[start + place..][..4].copy_from_slice(&(entry * 65536i32).to_be_bytes());
        }
        lab.write("turned.mp4", file);
        lab.run(&format!("turned.mp4 -y -o out.mov {COPY}")).ok();
        assert!(lab.pixels("out.mov", "null") == lab.pixels("in.mp4", filters), "{filters}");
    }
}

#[test]
fn exif_orientation_is_applied() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("{} -frames:v 1 -pix_fmt yuvj422p plain.jpg", pattern(1.0)));
    let turns = [
        "null",
        "hflip",
        "hflip,vflip",
        "vflip",
        "transpose=0",
        "transpose=1",
        "transpose=3",
        "transpose=2",
    ];
    for (code, filters) in (1..).zip(turns) {
        let exif = [
            &b"\xff\xe1\0\x22Exif\0\0MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0"[..],
            &[code, 0, 0, 0, 0, 0, 0],
        ]
        .concat();
        lab.write(
            "in.jpg",
            [&lab.read("plain.jpg")[..2], &exif, &lab.read("plain.jpg")[2..]].concat(),
        );
        lab.run("in.jpg -y -o out.png --filter none").ok();
        let expected = lab.pixels(
            "plain.jpg",
            &format!("scale=flags=accurate_rnd+full_chroma_int,format=rgb24,{filters}"),
        );
        assert!(
            mean_gap(&lab.pixels("out.png", "format=rgb24"), &expected) < 4.0,
            "orientation {code}"
        );
    }
}

#[test]
fn every_matrix_range_and_pixel_format_keeps_its_colours() {
    let lab = Lab::new();
    for (format, matrix, tag, range) in [
        ("yuv420p", "bt709", "bt709", "tv"),
        ("yuv420p", "bt709", "bt709", "pc"),
        ("yuv422p", "bt601", "smpte170m", "pc"),
        ("yuv444p10le", "bt2020", "bt2020nc", "tv"),
        ("yuv411p", "bt601", "bt470bg", "tv"),
        ("gbrp12le", "bt601", "rgb", "pc"),
        ("gray", "bt601", "unknown", "pc"),
    ] {
        let convert = format!(
            "format=rgb24,scale=out_color_matrix={matrix}:out_range={range},format={format}"
        );
        lab.ffmpeg(&format!(
            "{} -vf {convert} -colorspace {tag} -color_range {range} -c:v ffv1 in.mkv",
            pattern(0.04)
        ));
        for output in ["out.mp4", "out.png", "out.jpg"] {
            assert_same(&lab, "in.mkv", output);
        }
    }
}

#[test]
fn stills_keep_every_level_of_their_depth_and_alpha() {
    let lab = Lab::new();
    for (format, file) in [
        ("gray", "png"),
        ("gray16be", "png"),
        ("rgb24", "png"),
        ("rgba", "png"),
        ("rgb48be", "png"),
        ("rgba64be", "png"),
        ("rgb48le", "tiff"),
        ("pal8", "png"),
        ("ya8", "png"),
    ] {
        let noise = "nullsrc=s=33x17,format=gbrap16le,geq=r=random(0)*65535:g=random(0)*65535:b=random(0)*65535:a=30000+X*999";
        lab.ffmpeg(&format!("-f lavfi -i {noise} -frames:v 1 -pix_fmt {format} in.{file}"));
        lab.run(&format!("in.{file} -y --filter none")).ok();
        let (input, output) = (format!("in.{file}"), format!("in.painted.{file}"));
        let filters = if ["pal8", "ya8"].contains(&format) { "format=rgba" } else { "null" };
        assert!(lab.pixels(&output, filters) == lab.pixels(&input, filters), "{format}");
    }
}

#[test]
fn odd_sizes_and_wide_pixels_keep_their_shape() {
    let lab = Lab::new();
    lab.ffmpeg("-f lavfi -i testsrc=s=97x63:d=0.04 -vf setsar=2 -pix_fmt yuv420p -c:v ffv1 in.mkv");
    for (output, shape) in
        [("out.mp4", "98,64,2:1"), ("out.webm", "97,63,2:1"), ("out.png", "194,63,1:1")]
    {
        assert_same(&lab, "in.mkv", output);
        assert_eq!(lab.probe(output, "v", "stream=width,height,sample_aspect_ratio"), shape);
    }
    lab.ffmpeg("-f lavfi -i color=red:s=2x2,format=rgb24,scale=1:1 -frames:v 1 dot.png");
    assert_same(&lab, "dot.png", "dot.mp4");
    lab.run("dot.png -o dot.mkv --codec ffv1").ok();
    assert_eq!(lab.times("dot.mkv"), [0.0]);
}

#[test]
fn hdr_is_tone_mapped_and_tagged_as_ordinary() {
    let lab = Lab::new();
    lab.ffmpeg("-f lavfi -i testsrc2=s=96x64:d=0.08 -vf format=gbrp,lutrgb=r=40+val/2:g=40+val/2:b=40+val/2 -c:v ffv1 sdr.mkv");
    for curve in ["smpte2084", "arib-std-b67"] {
        let widen = format!(
            "zscale=tin=bt709:pin=bt709:min=gbr:rin=pc:t={curve}:p=bt2020:m=bt2020nc:r=tv:npl=203,format=yuv420p10le"
        );
        lab.ffmpeg(&format!("-i sdr.mkv -vf {widen} -color_trc {curve} -color_primaries bt2020 -colorspace bt2020nc -c:v ffv1 hdr.mkv"));
        lab.run("hdr.mkv -y -o out.mp4 --filter none").ok();
        assert_eq!(
            lab.probe("out.mp4", "v", "stream=color_space,color_transfer,color_primaries"),
            "bt709,bt709,bt709"
        );
        let gap = mean_gap(&lab.thumbnails("out.mp4"), &lab.thumbnails("sdr.mkv"));
        assert!(gap < 5.0, "{curve}: off by {gap}");
    }
}

#[test]
fn interlaced_video_loses_its_combs_and_no_frame() {
    let lab = Lab::new();
    let moving = "color=s=96x64:r=50:d=0.4,geq=lum='if(lt(X,N*4),220,30)':cb=128:cr=128";
    lab.ffmpeg(&format!(
        "-f lavfi -i {moving} -vf interlace=lowpass=0 -flags +ildct+ilme -qp 1 in.mp4"
    ));
    lab.run(&format!("in.mp4 -o out.mkv {COPY}")).ok();
    let combing = |file| {
        let luma = lab.pixels(file, "extractplanes=y");
        mean_gap(&luma[96..], &luma[..luma.len() - 96])
    };
    assert!(combing("out.mkv") < 0.2 * combing("in.mp4"));
    assert_eq!(lab.times("out.mkv"), lab.times("in.mp4"));
}

#[test]
fn late_starts_edit_lists_and_missing_times_give_an_even_video() {
    let lab = Lab::with_clip(2.0);
    lab.ffmpeg("-i in.mp4 -c copy -output_ts_offset 500 late.mkv");
    lab.ffmpeg("-ss 0.2 -i in.mp4 -c copy edited.mp4");
    lab.ffmpeg("-i in.mp4 -an -c copy bare.h264");
    for (input, frames, beep) in
        [("late.mkv", 50, Some(1.0)), ("edited.mp4", 45, Some(0.8)), ("bare.h264", 50, None)]
    {
        assert_same(&lab, input, "out.mp4");
        let times = lab.times("out.mp4");
        assert!(times[0] < 0.05);
        assert_close(
            &times,
            &Vec::from_iter((0..frames).map(|n| times[0] + f64::from(n) / 25.0)),
            0.001,
        );
        beep.into_iter().for_each(|beep| assert_close(&lab.beeps("out.mp4"), &[beep], 0.01));
    }
}

#[test]
fn a_jump_in_a_broadcast_is_closed_for_picture_and_sound() {
    let lab = Lab::with_clip(2.0);
    lab.ffmpeg("-i in.mp4 -c copy -output_ts_offset 100 a.ts -c copy -output_ts_offset 900 b.ts");
    for order in [["a.ts", "b.ts"], ["b.ts", "a.ts"]] {
        lab.write("in.ts", order.map(|name| lab.read(name)).concat());
        lab.run("in.ts -y -o out.mp4 --filter none").ok();
        let times = lab.times("out.mp4");
        assert!(
            times.len() == 100
                && times.windows(2).all(|pair| (0.03..0.15).contains(&(pair[1] - pair[0]))),
            "{times:?}"
        );
        assert_close(&lab.beeps("out.mp4"), &[1.0, times[75] - times[0]], 0.04);
    }
}

#[test]
fn a_change_of_size_is_fitted_into_the_first() {
    let lab = Lab::new();
    lab.ffmpeg("-f lavfi -i color=white:s=96x64:d=0.2 a.h264 -s 48x32 b.h264 -s 32x64 -aspect 1:2 -pix_fmt yuv444p c.h264");
    lab.write("in.h264", ["a.h264", "b.h264", "c.h264"].map(|name| lab.read(name)).concat());
    lab.run(&format!("in.h264 -o out.mkv {COPY}")).ok();
    let luma = lab.pixels("out.mkv", "extractplanes=y");
    let lit: Vec<usize> =
        luma.chunks(96 * 64).map(|frame| frame.iter().filter(|&&y| y > 200).count() / 64).collect();
    assert_eq!(lit, [[96; 5], [96; 5], [32; 5]].concat());
}

#[test]
fn the_moving_track_is_chosen_over_a_still_and_a_cover() {
    let lab = Lab::with_clip(0.4);
    lab.ffmpeg("-f lavfi -i color=s=320x240:d=0.04 still.png");
    lab.ffmpeg("-i still.png -i in.mp4 -map 0 -map 1:v -map 0 -c:v:2 png -disposition:2 attached_pic many.mp4");
    lab.run("many.mp4 -o out.mp4").expect(0, "video track 0 (h264), cover art");
    assert_eq!(lab.probe("out.mp4", "v", "stream=width,nb_frames"), "96,10");
}

#[test]
fn alpha_is_kept_where_it_can_be_and_is_paper_where_not() {
    let lab = Lab::new();
    let half_clear =
        "color=s=64x64:d=0.12,format=rgba,geq=r=0:g=0:b='200*gt(X,31)':a='255*gt(X,31)'";
    lab.ffmpeg(&format!("-f lavfi -i {half_clear} in.apng -pix_fmt yuva420p in.webm -vf split[a][b];[a]palettegen[p];[b][p]paletteuse in.gif"));
    for input in ["in.apng", "in.webm", "in.gif"] {
        for (output, decoder) in [
            ("out.webm", "-c:v libvpx-vp9"),
            ("out.apng", ""),
            ("out.gif", ""),
            ("out.mov --codec prores", ""),
        ] {
            lab.run(&format!("{input} -y -o {output}")).ok();
            let name = output.split(' ').next().unwrap();
            let rgba = lab
                .ffmpeg(&format!(
                    "{decoder} -i {name} -fps_mode passthrough -pix_fmt rgba -f rawvideo -"
                ))
                .out;
            let last = &rgba[2 * 64 * 64 * 4..];
            assert!(
                last.len() == 64 * 64 * 4 && last[4 * 8 + 3] < 5 && last[4 * 56 + 3] > 250,
                "{input} to {output}"
            );
        }
        lab.run(&format!("{input} -y -o out.mp4 --filter classic")).ok();
        assert!(mean_gap(&lab.thumbnails("out.mp4")[..3], &[252, 249, 242]) < 4.0, "{input}");
    }
}

#[test]
fn sequences_go_in_and_out() {
    let lab = Lab::with_clip(0.2);
    std::fs::create_dir(lab.path("50%")).unwrap();
    lab.run("in.mp4 -o 50%/f%03d.png --filter none").ok();
    assert_eq!(lab.list("50%"), ["f001.png", "f002.png", "f003.png", "f004.png", "f005.png"]);
    lab.run("in.mp4 -o 50%/f%03d.png").expect(2, "already exists");
    lab.run("50%/f%03d.png -y -o 50%/f%03d.png").expect(2, "the input itself");
    lab.run("50%/f%03d.png -o out.mp4 --fps 10 --filter none").ok();
    assert_close(&lab.times("out.mp4"), &[0.0, 0.1, 0.2, 0.3, 0.4], 0.001);
    assert!(mean_gap(&lab.thumbnails("out.mp4"), &lab.thumbnails("in.mp4")) < 3.0);
    std::fs::remove_file(lab.path("50%/f004.png")).unwrap();
    lab.run("50%/f%03d.png").expect(0, "f004.png is missing");
    assert!(lab.path("50%/f003.painted.png").exists());
}

#[test]
fn a_sequence_that_starts_grey_keeps_its_colour_or_says_so() {
    let lab = Lab::new();
    lab.ffmpeg("-f lavfi -i color=red:32x32 -frames:v 1 -pix_fmt gray 1.png -frames:v 1 2.png");
    for flags in ["", "--filter mlv --pixel-format yuv420p"] {
        lab.run(&format!("%d.png -y -o out.mkv {flags}")).ok();
        let middle = &lab.thumbnails("out.mkv")[192 + 3 * 36..];
        assert!(middle[0] > middle[1].saturating_add(80), "{flags}: {:?}", &middle[..3]);
    }
    lab.run("%d.png -y -o out.mkv --filter mlv").expect(0, "colour is lost");
}
