//! Bad input, full disks and signals.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use crate::lab::*;

#[test]
fn input_with_no_video_is_refused_with_its_cause() {
    let lab = Lab::with_clip(1.0);
    lab.ffmpeg("-i in.mp4 -vn sound.m4a -frames:v 1 cover.png -an -c copy film.mkv");
    lab.ffmpeg("-i sound.m4a -i cover.png -map 0 -map 1 -c:v copy song.mp3");
    lab.write("empty.mp4", "");
    lab.write("notes.txt", "Some words.\n".repeat(400));
    lab.write("noise.bin", [0x5a; 4000]);
    lab.write("unfinished.mp4", &lab.read("in.mp4")[..5000]);
    let mut alien = lab.read("film.mkv");
    let codec = alien.windows(7).position(|name| name == b"V_MPEG4").unwrap();
    alien[codec + 2] = b'X';
    lab.write("alien.mkv", alien);
    lab.write("huge.pgm", [&b"P5 16000 16000 255\n"[..], &[0; 999]].concat());
    lab.write("huge.y4m", "YUV4MPEG2 W90000 H90000 F25:1\nFRAME\n");
    for (input, cause) in [
        ("sound.m4a", "only sound"),
        ("song.mp3", "only sound and cover art"),
        ("empty.mp4", "is empty"),
        ("notes.txt", "is text"),
        ("noise.bin", "not a video or a picture"),
        ("unfinished.mp4", "its index is missing"),
        ("alien.mkv", "cannot decode"),
        ("absent.mp4", "does not exist"),
        (".", "is a folder"),
        ("huge.pgm", "250 megapixels"),
        ("huge.y4m", "250 megapixels"),
    ] {
        assert_eq!(
            lab.run(&format!("{input} -o out.mp4")).expect(3, cause).said.lines().count(),
            1
        );
        assert!(lab.list(".").iter().all(|name| !name.starts_with("out")));
    }
}

#[test]
fn a_cut_off_file_is_painted_as_far_as_it_goes_unless_strict() {
    let lab = Lab::with_clip(4.0);
    lab.ffmpeg("-i in.mp4 -c copy -movflags faststart a.mp4 -c copy a.mkv a.y4m a.avi");
    for (input, loss) in [
        ("a.mp4", "s are missing"),
        ("a.mkv", "s are missing"),
        ("a.y4m", "cut off"),
        ("a.avi", "cut off"),
    ] {
        let whole = lab.read(input);
        lab.write(input, &whole[..whole.len() * 6 / 10 + 7]);
        lab.run(&format!("{input} -y -o out.mp4 --filter none")).expect(0, loss);
        assert!((35..70).contains(&lab.times("out.mp4").len()), "{input}");
        lab.run(&format!("{input} -o strict.mp4 --filter none --strict"))
            .expect(3, "damaged or cut off");
        assert!(lab.list(".").iter().all(|name| !name.starts_with("strict")));
    }
}

#[test]
fn cutting_and_corrupting_never_crashes_or_hangs() {
    let lab = Lab::with_clip(0.6);
    let files = ["a.mp4", "a.mkv", "a.ts", "a.webm", "a.avi", "a.gif", "a.png", "a.jpg"];
    lab.ffmpeg("-i in.mp4 -movflags faststart a.mp4 a.mkv -c:v libx264 a.ts a.webm a.avi a.gif -frames:v 1 a.png -frames:v 1 a.jpg");
    let mut state = 1976u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % limit
    };
    let rounds = std::env::var("KUWAHARA_TEST_ROUNDS").map_or(96, |rounds| rounds.parse().unwrap());
    let mut painted = std::collections::HashSet::new();
    for round in 0..rounds {
        let (name, output) = (files[round % files.len()], ["out.mp4", "out.mkv"][below(2)]);
        let mut bytes = lab.read(name);
        match below(3) {
            0 => bytes.truncate(below(bytes.len())),
            // Headers are where most can go wrong.
            kind => (0..1 + below(12)).for_each(|_| {
                let at = below(if kind == 1 { 1500.min(bytes.len()) } else { bytes.len() });
                bytes[at] = below(256) as u8;
            }),
        }
        lab.write(format!("bad-{name}"), bytes);
        let _ = std::fs::remove_file(lab.path(output));
        let run = lab.run(&format!(
            "bad-{name} -o {output} --filter classic --scale 96x64 --preset ultrafast"
        ));
        assert!(
            matches!(run.code, Some(0 | 3)),
            "round {round}, {name}: {:?} {}",
            run.code,
            run.said
        );
        assert_eq!(lab.path(output).exists(), run.code == Some(0), "round {round}");
        painted.extend(lab.path(output).exists().then_some(name));
    }
    // A PNG has a checksum.
    assert!(
        files.iter().all(|name| painted.contains(name) || *name == "a.png"),
        "only {painted:?}"
    );
}

#[test]
fn neither_an_earlier_output_nor_the_input_is_overwritten() {
    let lab = Lab::with_clip(2.0);
    let input = lab.read("in.mp4");
    lab.write("out.mkv", "earlier");
    lab.run("in.mp4 -o out.mkv").expect(2, "add -y");
    lab.shell("ulimit -f 20; kuwahara in.mp4 -y -o out.mkv --codec ffv1")
        .expect(4, "cannot write out.mkv");
    lab.run("in.mp4 -o absent/out.mp4").expect(4, "its folder does not exist");
    assert_eq!(lab.list("."), ["in.mp4", "out.mkv"]);
    assert_eq!(lab.read("out.mkv"), b"earlier");
    lab.shell("ln in.mp4 hard.mp4; ln -s in.mp4 soft.mp4; ln -s . here").ok();
    for output in ["in.mp4", "hard.mp4", "soft.mp4", "here/in.mp4"] {
        lab.run(&format!("in.mp4 -y -o {output}")).expect(2, "the input itself");
    }
    lab.shell("kuwahara - -y -o in.mp4 < in.mp4").expect(2, "the input itself");
    lab.shell("kuwahara in.mp4 -o - >> in.mp4").expect(2, "the input itself");
    assert!(lab.read("in.mp4") == input);
    #[cfg(target_os = "linux")]
    lab.run("in.mp4 -o /dev/full").expect(4, "No space left");
}

#[test]
fn a_signal_leaves_a_playable_partial_file_and_a_kill_leaves_the_old_one() {
    let lab = Lab::with_clip(40.0);
    lab.write("out.mp4", "earlier");
    let start = || {
        let mut running =
            lab.start_with("encoding:sleep:20", "in.mp4 -y -o out.mp4 --progress json");
        running.wait_for_frames(10);
        running
    };
    for (signal, code, partial) in [
        ("INT", 130, "out.partial.mp4"),
        ("TERM", 143, "out.partial-2.mp4"),
        ("HUP", 129, "out.partial-3.mp4"),
    ] {
        let running = start();
        running.signal(signal);
        running.finish().expect(code, partial);
        let frames = lab.thumbnails(partial).len() / 192;
        assert!((1..1000).contains(&frames));
        assert!(
            lab.probe(partial, "a", "stream=duration").parse::<f64>().unwrap()
                < frames as f64 / 25.0 + 0.3
        );
    }
    let running = start();
    running.signal("KILL");
    running.finish();
    assert_eq!(lab.read("out.mp4"), b"earlier");
    lab.run("in.mp4 -y -o out.mp4 --duration 0.1").ok();
    assert_eq!(
        lab.list("."),
        ["in.mp4", "out.mp4", "out.partial-2.mp4", "out.partial-3.mp4", "out.partial.mp4"]
    );
}

#[test]
fn under_nohup_a_closed_terminal_changes_nothing() {
    let lab = Lab::with_clip(2.0);
    let mut command = lab.tool("nohup", "");
    command.arg(PROGRAM).args(["in.mp4", "--progress", "json"]);
    let mut running = Running::start(command.env("KUWAHARA_TEST_FAULT", "encoding:sleep:30"));
    running.wait_for_frames(1);
    running.signal("HUP");
    running.finish().ok();
    assert_eq!(lab.times("in.painted.mp4").len(), 50);
}

#[test]
fn a_second_signal_ends_at_once() {
    let lab = Lab::with_clip(1.0);
    // Its summary goes to a pipe that is full, so it cannot end by itself.
    let script = "mkfifo said; exec 2<> said; dd if=/dev/zero of=said oflag=nonblock 2> /dev/null || true; \
              exec kuwahara in.mp4 --live -o out.mp4 --progress none";
    let mut running = lab.start_shell(script);
    wait_until("the output", || lab.list(".").iter().any(|name| name.starts_with("out")));
    running.signal("INT");
    std::thread::sleep(std::time::Duration::from_secs(2));
    assert!(running.child.try_wait().unwrap().is_none(), "one signal ended it");
    running.signal("INT");
    running.finish().expect(130, "");
}

#[test]
fn a_signal_does_not_wait_for_a_busy_encoder() {
    let lab = Lab::with_clip(2.0);
    let words = "in.mp4 -o out.mp4 -x tune=zerolatency";
    let running =
        lab.start_with("encoding:hang:20", &format!("{words} -x flush_packets=1 --crf 1"));
    let size = || lab.path("out.mp4.0.kuwahara-part").metadata().map_or(0, |file| file.len());
    wait_until("some frames", || size() > 9000);
    running.signal("INT");
    running.finish().expect(130, "out.partial.mp4");
    assert!((1..=20).contains(&lab.times("out.partial.mp4").len()));
}

#[test]
fn a_signal_ends_a_recording_whose_encoder_is_stuck() {
    let lab = Lab::new();
    let words = "--input-format lavfi testsrc2=s=96x64:r=25 --live -o out.mkv --filter none";
    let mut running = lab.start_with("encoding:hang:5", &format!("{words} --progress json"));
    running.wait_for_frames(1);
    // Nothing tells when the sixth frame reaches the encoder. It is due within 200 ms.
    std::thread::sleep(std::time::Duration::from_secs(2));
    running.signal("INT");
    running.finish().expect(130, "out.partial.mkv");
    assert!(lab.times("out.partial.mkv").len() >= 4);
}

#[test]
fn any_file_name_works() {
    let lab = Lab::with_clip(0.08);
    lab.ffmpeg("-i in.mp4 -frames:v 1 in.png");
    let long = "n".repeat(240);
    for stem in [
        &b"a b"[..],
        b"http:x",
        b"100%d",
        b"%04d",
        b"-dash",
        "絵 é'[1],;".as_bytes(),
        // Only Linux's file systems take a name that is not UTF-8.
        if cfg!(target_os = "linux") { b"\xff\xfe" } else { b"plain" },
        long.as_bytes(),
    ] {
        for extension in ["mp4", "png"] {
            let name = |tag: &str| {
                OsStr::from_bytes(&[stem, tag.as_bytes(), extension.as_bytes()].concat()).to_owned()
            };
            std::fs::copy(lab.path(format!("in.{extension}")), lab.path(name("."))).unwrap();
            Running::start(lab.command("--filter none").arg(name("."))).finish().ok();
            assert!(lab.path(name(".painted.")).exists(), "{:?}", name("."));
        }
    }
}

#[test]
fn a_local_playlist_cannot_open_a_url() {
    let (lab, server) = (Lab::new(), std::net::TcpListener::bind("127.0.0.1:0").unwrap());
    let url = format!("http://{}/a.ts", server.local_addr().unwrap());
    lab.write(
        "list.m3u8",
        format!("#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{url}\n#EXT-X-ENDLIST\n"),
    );
    lab.write("list.mp4", format!("ffconcat version 1.0\nfile {url}\n"));
    for script in [
        "kuwahara list.m3u8 -o out.mp4",
        "kuwahara list.mp4 -o out.mp4",
        "kuwahara - -o out.mp4 < list.mp4",
    ] {
        lab.shell(script).expect(3, "");
    }
    server.set_nonblocking(true).unwrap();
    assert!(server.accept().is_err());
}

#[test]
fn a_missing_piece_of_a_playlist_counts_as_damage() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("{} -g 25 -hls_time 1 -hls_list_size 0 a.m3u8", pattern(12.0)));
    lab.run("a.m3u8 -o whole.mp4 --filter none --strict").ok();
    std::fs::remove_file(lab.path("a11.ts")).unwrap();
    lab.run("a.m3u8 -o out.mp4 --filter none --strict").expect(3, "damaged or cut off");
}

#[test]
#[cfg(target_os = "linux")]
fn set_up_stops_before_installing_on_a_system_with_an_old_ffmpeg() {
    let lab = Lab::new();
    lab.write("pkg-config", "#!/bin/sh\nexit 1");
    lab.write("apt-cache", "#!/bin/sh\necho '  Candidate: 7:4.4.2-0ubuntu0.22.04.1'");
    lab.write("apt-get", "#!/bin/sh\nexit 9");
    let setup = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/setup.sh");
    lab.shell(&format!("chmod +x *; PATH=$PWD:$PATH '{setup}' build"))
        .expect(1, "needs FFmpeg 5.1 or later, and this system has 4.4.2");
}

#[test]
#[cfg(target_os = "linux")]
fn set_up_without_apt_names_all_that_is_missing() {
    let lab = Lab::new();
    let setup = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/setup.sh");
    let run = || lab.shell(&format!("chmod +x *; LIBCLANG_PATH= PATH=$PWD $BASH '{setup}' build"));
    lab.write("cargo", "#!/bin/sh");
    run().expect(
        1,
        "Missing: pkg-config, FFmpeg's development files, libheif 1.14 or later, clang.",
    );
    lab.write("pkg-config", "#!/bin/sh\ncase $* in *libheif*) exit 1; esac");
    run().expect(1, "Missing: libheif 1.14 or later, clang.");
    lab.write("pkg-config", "#!/bin/sh");
    run().expect(1, "Missing: clang.");
    lab.write("clang", "#!/bin/sh");
    run().ok();
}
