//! Standard input and output, and named pipes.

use std::io::Write;
use std::process::Stdio;

use crate::lab::*;

#[test]
fn any_container_comes_in_and_keeps_its_frames_and_sound() {
    let lab = Lab::with_clip(2.0);
    lab.ffmpeg("-i in.mp4 -c copy in.mkv -c copy in.ts -c copy in.nut -c copy -movflags faststart front.mp4 in.y4m");
    for input in ["in.mkv", "in.ts", "in.nut", "in.mp4", "front.mp4", "in.y4m"] {
        lab.shell(&format!("cat {input} | kuwahara - -o - {COPY} | cat > out.mkv")).ok();
        assert!(lab.pixels("out.mkv", "null") == lab.pixels("in.mp4", "null"), "{input}");
        if input != "in.y4m" {
            assert_close(&lab.beeps("out.mkv"), &[1.0], 0.03);
        }
    }
}

#[test]
fn each_streamable_format_goes_out() {
    let lab = Lab::with_clip(2.0);
    for (format, has_sound) in
        [("mp4", true), ("mpegts", true), ("nut", true), ("webm", true), ("y4m", false)]
    {
        lab.shell(&format!("kuwahara in.mp4 -o - --format {format} --filter none | cat > out"))
            .ok();
        assert!(mean_gap(&lab.thumbnails("out"), &lab.thumbnails("in.mp4")) < 3.0, "{format}");
        if has_sound {
            assert_close(&lab.beeps("out"), &[1.0], 0.03);
        }
    }
    lab.write("in.rgb", lab.pixels("in.mp4", "format=rgb24"));
    let raw =
        "--input-format rawvideo --input-option video_size=96x64 --input-option pixel_format=rgb24";
    assert!(
        lab.shell(&format!("cat in.rgb | kuwahara - {raw} -o - --format raw --filter none"))
            .ok()
            .out
            == lab.read("in.rgb")
    );
    lab.shell("kuwahara - --input-format rawvideo -o out.mp4 < in.rgb").expect(2, "video_size=");
}

#[test]
fn frames_come_out_while_the_input_is_stalled_and_a_signal_still_works() {
    let lab = Lab::with_clip(0.4);
    lab.ffmpeg("-i in.mp4 in.y4m");
    for format in ["y4m", "mkv"] {
        let mut running =
            Running::start(lab.command(&format!("- -o - --format {format}")).stdin(Stdio::piped()));
        running.child.stdin.as_ref().unwrap().write_all(&lab.read("in.y4m")).unwrap();
        wait_until("all ten frames", || {
            lab.write("so-far", running.out());
            let count = lab
                .tool("ffprobe", "-v quiet -show_entries packet=size -of csv so-far")
                .output()
                .unwrap()
                .stdout;
            count.iter().filter(|&&byte| byte == b'\n').count() == 10
        });
        let _open = running.child.stdin.take();
        running.signal("INT");
        running.finish().expect(130, "interrupted");
    }
    let mut silent = Running::start(lab.command("- -o out.mp4").stdin(Stdio::piped()));
    let mut open = silent.child.stdin.take().unwrap();
    // More than a pipe holds, so the write returns only once the program is reading.
    open.write_all(&[b"\0\0\0\0mdat", &[0; 200_000][..]].concat()).unwrap();
    silent.signal("TERM");
    silent.finish().expect(143, "interrupted");
}

#[test]
fn a_reader_that_leaves_ends_the_run_quietly() {
    let run = Lab::new()
        .shell("kuwahara --input-format lavfi testsrc2=s=96x64 -o - --format y4m | head -c 50000")
        .ok();
    assert!(run.out.len() == 50_000 && run.said.is_empty(), "{}", run.said);
}

#[test]
fn named_pipes_are_used_in_place() {
    let lab = Lab::with_clip(1.0);
    lab.shell(&format!("mkfifo a b.mkv; cat in.mp4 > a & cat b.mkv > out.mkv & kuwahara a -o b.mkv {COPY}; wait; test -p b.mkv")).ok();
    assert!(lab.pixels("out.mkv", "null") == lab.pixels("in.mp4", "null"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_gets_a_bar_and_no_video() {
    let lab = Lab::with_clip(1.0);
    let run = lab.shell("script -qec 'kuwahara in.mp4 -o -' /dev/null").expect(2, "");
    assert!(run.text().contains("standard output is a terminal"));
    let run =
        lab.shell("TERM=xterm script -qec 'stty cols 100; kuwahara in.mp4 --live' /dev/null").ok();
    assert!(run.text().contains('█') && run.text().contains(" left"));
}
