//! Sources that set their own pace, and streams on this machine's loopback.

use std::io::{Read, Write};
use std::net::{TcpListener, UdpSocket};

use crate::lab::*;

const ENDLESS: &str = "--input-format lavfi testsrc2=s=96x64:r=25 --live";

#[test]
fn an_overloaded_run_drops_frames_and_keeps_true_times() {
    let lab = Lab::with_clip(3.0);
    let run = lab
        .start_with(
            "encoding:sleep:200",
            &format!("in.mp4 --live -o out.mkv {COPY} --no-audio --progress json"),
        )
        .finish()
        .ok();
    let (done, times) = (&events(&run.said, "done")[0], lab.times("out.mkv"));
    let dropped = done["dropped"].as_u64().unwrap() as usize;
    assert!(dropped > 30 && dropped + times.len() == 75, "{done}");
    let (all, kept, frame) =
        (lab.pixels("in.mp4", "null"), lab.pixels("out.mkv", "null"), 96 * 64 * 3 / 2);
    for (time, pixels) in times.iter().zip(kept.chunks(frame)) {
        assert!(*pixels == all[(time * 25.0).round() as usize * frame..][..frame], "at {time}");
    }
    assert_eq!(times.last(), Some(&2.96));
    // Without --live, the same slow output drops nothing.
    lab.start_with("encoding:sleep:60", "in.mp4 -o all.mkv --duration 1").finish().ok();
    assert_eq!(lab.times("all.mkv").len(), 25);
}

#[test]
fn only_live_input_lowers_its_effort_under_load() {
    let lab = Lab::with_clip(3.0);
    let levels = |flags: &str| {
        let words = format!("in.mp4 --format null --stats --progress json {flags}");
        let run = lab.start_with("encoding:sleep:45", &words).finish().ok();
        let efforts = events(&run.said, "stats")[0]["efforts"].clone();
        Vec::from_iter(efforts.as_object().unwrap().keys().cloned())
    };
    let live = levels("--live");
    assert!(live.contains(&"medium".into()), "{live:?}");
    assert_eq!(levels("--live --duration 0.8 --effort full"), ["full"]);
    assert_eq!(levels("--duration 0.8"), ["full"]);
}

#[test]
fn a_stream_that_declares_its_rate_is_painted_from_its_first_frame() {
    let lab = Lab::new();
    let mut command = lab.command("- --live --format null --filter none --progress json");
    let (reader, mut writer) = std::io::pipe().unwrap();
    let mut running = Running::start(command.stdin(reader));
    writer.write_all(b"YUV4MPEG2 W96 H64 F25:1 Ip C420\nFRAME\n").unwrap();
    writer.write_all(&[128; 96 * 64 * 3 / 2]).unwrap();
    running.wait_for_frames(1);
    drop(writer);
    running.finish().ok();
}

#[test]
fn a_signal_finishes_a_recording_and_a_kill_leaves_it_playable() {
    let lab = Lab::new();
    for (signal, output, kept, lost) in [
        ("INT", "a.mp4", "a.mp4", 0),
        ("KILL", "b.mkv", "b.partial.mkv", 0),
        ("KILL", "c.mp4", "c.partial.mp4", 15),
    ] {
        let mut running =
            Running::start(&mut lab.command(&format!("{ENDLESS} -o {output} --progress json")));
        running.wait_for_frames(10 + lost);
        running.signal(signal);
        assert_eq!(running.finish().code, (signal == "INT").then_some(0));
        assert!(lab.times(kept).len() >= 10);
    }
    assert_eq!(lab.list("."), ["a.mp4", "b.partial.mkv", "c.partial.mp4"]);
}

#[test]
fn a_recording_outlives_a_full_disk() {
    let lab = Lab::new();
    for extension in ["mkv", "mp4"] {
        let kept = format!("out.partial.{extension}");
        lab.shell(&format!("ulimit -f 60; kuwahara {ENDLESS} --crf 1 -o out.{extension}"))
            .expect(4, &format!("what was recorded is in {kept}"));
        assert!(lab.times(&kept).len() >= 5);
    }
}

#[test]
fn a_file_is_played_at_its_own_pace_however_it_is_reached() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("{} in.mkv", pattern(2.0)));
    let body = lab.read("in.mkv");
    for input in
        ["in.mkv".into(), "- < in.mkv".into(), format!("'{}'", serve(body.clone(), body.len()))]
    {
        let run = lab
            .shell(&format!("kuwahara {input} --live --format null --filter none --progress json"))
            .ok();
        assert!(events(&run.said, "done")[0]["elapsed"].as_f64() > Some(1.9), "{input}");
    }
}

#[test]
fn a_microphone_is_recorded_beside_the_picture() {
    let lab = Lab::new();
    lab.run(&format!("{ENDLESS} --microphone lavfi:sine,arealtime --duration 3 -o out.mp4")).ok();
    let span: Vec<f64> = lab
        .probe("out.mp4", "a", "packet=pts_time:packet_side_data=")
        .split(' ')
        .map(|time| time.parse().unwrap())
        .collect();
    assert!(span.len() > 40 && span[span.len() - 1] < 3.05, "{span:?}");
    lab.run(&format!("{ENDLESS} --microphone lavfi:absent -o none.mp4"))
        .expect(3, "cannot open the microphone");
}

#[test]
fn a_missing_camera_says_what_to_do() {
    let lab = Lab::new();
    for camera in ["camera:250", "/dev/video250"] {
        lab.run(&format!("{camera} -o out.mkv")).expect(3, "'kuwahara devices' lists");
    }
}

#[test]
fn a_udp_stream_is_recorded_until_it_goes_silent() {
    let lab = Lab::with_clip(1.0);
    let address = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let sender = Running::start(&mut lab.command(&format!("{ENDLESS} -o udp://{address} -x g=5")));
    let words =
        format!("udp://{address}?localaddr=127.0.0.1 -o out.mkv --timeout 5 --progress json");
    let mut receiver = Running::start(&mut lab.command(&words));
    receiver.wait_for_frames(10);
    sender.signal("INT");
    sender.finish().ok();
    receiver.finish().expect(4, "sent nothing for 5 s; the recording was kept");
    assert!(lab.times("out.mkv").len() >= 10);
}

/// Answers one request with a header for all of `body`, and the first `sent` bytes of it.
fn serve(body: Vec<u8>, sent: usize) -> String {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://me:hunter2@{}/in.mkv?token=hunter2", server.local_addr().unwrap());
    std::thread::spawn(move || {
        let (mut client, _) = server.accept().unwrap();
        assert!(client.read(&mut [0; 4096]).unwrap() > 0);
        write!(client, "HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n", body.len()).unwrap();
        client.write_all(&body[..sent]).unwrap();
    });
    url
}

#[test]
fn a_failed_read_is_never_a_success_and_passwords_stay_out() {
    let lab = Lab::with_clip(20.0);
    lab.ffmpeg("-i in.mp4 -c copy in.mkv");
    let body = lab.read("in.mkv");
    lab.run(&format!("{} -o whole.mp4 --filter none", serve(body.clone(), body.len())))
        .expect(0, "500 frames");
    let broken = lab
        .run(&format!("{} -o out.mp4 --filter none -v", serve(body.clone(), body.len() * 3 / 4)))
        .expect(4, "out.partial.mp4");
    assert!(!lab.path("out.mp4").exists() && lab.times("out.partial.mp4").len() > 300);

    let mute = TcpListener::bind("127.0.0.1:0").unwrap();
    let silent = lab
        .run(&format!(
            "rtsp://me:hunter2@{}/a -o out.mkv --timeout 0.5 -v",
            mute.local_addr().unwrap()
        ))
        .expect(4, "timed out");
    assert!(!broken.said.contains("hunter2") && !silent.said.contains("hunter2"));
}

#[test]
fn work_on_files_refuses_a_url_without_showing_its_password() {
    let (lab, url) = (Lab::new(), "rtsp://me:hunter2@127.0.0.1:1/a");
    for words in ["batch URL --out-dir o", "plan URL -o a.mp4 --job j", "plan a.mp4 -o URL --job j"]
    {
        let run = lab.run(&words.replace("URL", url)).expect(2, "is a URL");
        assert!(!run.said.contains("hunter2"));
    }
}
