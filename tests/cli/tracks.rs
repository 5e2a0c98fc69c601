//! Sound, subtitles, chapters and tags.

use crate::lab::*;

/// `in.mkv`: 4 s with two sound tracks, subtitles, chapters and a location.
pub fn film() -> Lab {
    let lab = Lab::new();
    lab.write("text.srt", "1\n00:00:00,200 --> 00:00:01,500\nEarly\n\n2\n00:00:02,200 --> 00:00:03,800\nLate – naïve\n");
    let chapter = |start, end, title| {
        format!("[CHAPTER]\nTIMEBASE=1/1\nSTART={start}\nEND={end}\ntitle={title}\n")
    };
    lab.write(
        "tags.txt",
        format!(
            ";FFMETADATA1\ntitle=Film\nlocation=+48.85+002.29/\n{}{}",
            chapter(0, 2, "One"),
            chapter(2, 4, "Two")
        ),
    );
    let tracks = "-map 0 -map 1 -map 1 -map 2 -map_metadata 3 -c:a:0 flac -c:a:1 ac3 -ac:a:1 6 -c:s copy -g 12";
    let tags = "-metadata:s:a:0 language=fra -metadata:s:a:1 language=deu -metadata:s:a:1 title=Commentary -metadata:s:s:0 language=eng";
    lab.ffmpeg(&format!(
        "{} {} -i text.srt -i tags.txt {tracks} {tags} in.mkv",
        pattern(4.0),
        beep(4.0)
    ));
    lab
}

#[test]
fn tracks_languages_titles_and_chapters_carry_over() {
    let lab = film();
    for (output, sound, text) in [
        ("out.mkv", "flac,1,fra ac3,6,deu", "subrip,eng"),
        ("out.mp4", "aac,1,fra ac3,6,deu", "mov_text,eng"),
        ("out.webm", "opus,1,fra opus,6,deu", "webvtt,eng"),
    ] {
        assert_eq!(lab.run(&format!("in.mkv -o {output} --filter none -q")).ok().said, "");
        let entries = "stream=codec_name,channels:stream_tags=language:stream_side_data=";
        assert_eq!(lab.probe(output, "a", entries).replace(" deu", ",deu"), sound);
        assert_eq!(lab.probe(output, "s", entries), text);
        assert!(lab.probe(output, "a:1", "stream_tags").contains("Commentary"));
        assert_eq!(
            lab.probe(output, "", "chapter_tags=title:format_tags=title,location"),
            "One Two Film"
        );
        assert!(lab.ffmpeg(&format!("-i {output} -f srt -")).text().contains("Late – naïve"));
        assert_close(&lab.beeps(output), &[1.0], 0.02);
    }
    lab.run("out.mp4 -o back.mkv --filter none").ok();
    assert!(lab.ffmpeg("-i back.mkv -f srt -").text().contains("Late – naïve"));
    lab.run("in.mkv -o placed.mp4 --filter none --keep-location").ok();
    assert!(lab.probe("placed.mp4", "", "format_tags=location").starts_with("+48.85"));
}

#[test]
fn subtitles_and_chapters_are_cut_with_the_picture() {
    let lab = film();
    lab.run("in.mkv -o out.mkv --filter none --start 1 --duration 2").ok();
    let numbers = |text: String| {
        Vec::from_iter(text.split([' ', ',']).map(|number| number.parse::<f64>().unwrap()))
    };
    assert_close(
        &numbers(lab.probe("out.mkv", "s", "packet=pts_time,duration_time")),
        &[0.0, 0.5, 1.2, 0.8],
        0.02,
    );
    assert_close(
        &numbers(lab.probe("out.mkv", "", "chapter=start_time,end_time")),
        &[0.0, 1.0, 1.0, 2.0],
        0.02,
    );
}

#[test]
fn what_the_container_cannot_hold_is_named() {
    film()
        .run("in.mkv -o out.ts --filter none")
        .expect(0, "left out of the ts output: subtitle track 3 (subrip, eng), chapters");
}

#[test]
fn sound_that_is_encoded_again_is_in_step_after_an_hour() {
    let lab = Lab::new();
    // The sound's clock runs slow: its timestamps are stretched by 0.05%, or 1.8 s in all.
    let sound =
        "aevalsrc='between(t,3590,3590.1)*0.8*sin(4000*t)':s=8000:d=3600,asetpts=PTS*1.0005";
    lab.ffmpeg(&format!(
        "-f lavfi -i color=s=16x16:r=1/10:d=3600 -f lavfi -i {sound} -c:a pcm_u8 in.mkv"
    ));
    lab.run("in.mkv -o out.mp4 --filter none").ok();
    assert_close(&lab.beeps("out.mp4"), &[3590.0 * 1.0005], 0.04);
}

#[test]
fn sound_with_more_packets_than_ticks_keeps_them_all() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("{} {} -c:a truehd -strict -2 in.mkv", pattern(1.0), beep(1.0)));
    lab.run("in.mkv -o out.mkv --filter none").ok();
    let sizes = |file| lab.probe(file, "a", "packet=size");
    assert!(sizes("in.mkv").split(' ').count() >= 1200 && sizes("out.mkv") == sizes("in.mkv"));
}

#[test]
fn sound_that_is_stored_far_behind_is_found_for_a_cut() {
    let lab = Lab::with_clip(12.0);
    // A transport stream's packets can be sorted by track.
    lab.ffmpeg("-i in.mp4 -c copy even.ts");
    let bytes = lab.read("even.ts");
    let (sound, rest): (Vec<&[u8]>, Vec<&[u8]>) =
        bytes.chunks(188).partition(|packet| packet[1] & 31 == 1 && packet[2] == 1);
    lab.write("late.ts", [rest, sound].concat().concat());
    assert!(lab.probe("late.ts", "", "packet=stream_index").starts_with(&"0 ".repeat(250)));
    lab.run("late.ts -o out.mp4 --filter none --duration 2").ok();
    assert_close(&lab.beeps("out.mp4"), &[1.0], 0.04);
}

#[test]
fn sound_that_turns_up_late_is_named_in_a_warning() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("{} -itsoffset 14 {} -c:a mp2 in.mpg", pattern(16.0), beep(2.0)));
    lab.shell("cat in.mpg | kuwahara - -o out.mkv --filter none").expect(0, "starts late");
    lab.shell("kuwahara - -o strict.mkv --filter none --strict < in.mpg").expect(3, "starts late");
    let ahead = "--input-option analyzeduration=60M --input-option probesize=100M";
    lab.shell(&format!("cat in.mpg | kuwahara - -o all.mkv --filter none {ahead}")).ok();
    assert_eq!(lab.probe("all.mkv", "a", "stream=codec_name"), "mp2");
}

#[test]
fn a_variable_rate_stays_in_step_in_an_output_with_a_fixed_one() {
    let lab = Lab::new();
    let thin = "-vf select='lt(t,2)+not(mod(n,5))' -fps_mode vfr";
    lab.ffmpeg(&format!("{} {thin} in.mp4", pattern(4.0)));
    for output in ["out.avi --codec ffv1", "out.mp4 --codec mpeg4"] {
        lab.run(&format!("in.mp4 --filter none -o {output}")).expect(0, "frames were left out");
        let times = lab.times(&output[..7]);
        assert_close(&times[times.len() - 8..][..1], &[2.4], 0.08);
    }
}
