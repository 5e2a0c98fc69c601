//! Every way that a recording can end, with a camera whose memory goes when it is closed.

use crate::lab::*;

fn with_camera() -> Lab {
    let lab = Lab::new();
    lab.write("camera.c", include_str!("camera.c"));
    lab.shell("cc -shared -fPIC -o camera.so camera.c").ok();
    lab.write("device", vec![100; 1 << 20]);
    lab
}

/// Painting is slow, so that frames are still waiting when the camera is closed.
fn record(lab: &Lab, words: &str, unplug_after: u32) -> Running {
    let mut command = lab.command(&format!("--input-format v4l2 device -y {COPY} {words}"));
    command.env("LD_PRELOAD", lab.path("camera.so")).env("UNPLUG_AFTER", unplug_after.to_string());
    // Freed memory is overwritten.
    command.env("MALLOC_PERTURB_", "165").env("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0");
    Running::start(command.env("KUWAHARA_TEST_FAULT", "painting:sleep:100"))
}

#[track_caller]
fn assert_recorded(lab: &Lab) {
    let pixels = lab.pixels("out.mkv", "null");
    assert!(pixels.len() > 160 * 120 * 3, "at most one frame was recorded");
    assert!(pixels.iter().all(|&level| level == 100), "a frame is damaged");
}

#[test]
fn a_duration_ends_it() {
    let lab = with_camera();
    record(&lab, "-o out.mkv --duration 0.5", 1 << 30).finish().ok();
    assert_recorded(&lab);
}

#[test]
fn a_signal_ends_it() {
    let lab = with_camera();
    for signal in ["INT", "HUP"] {
        let mut running = record(&lab, "-o out.mkv --progress json", 1 << 30);
        running.wait_for_frames(3);
        running.signal(signal);
        running.finish().ok();
        assert_recorded(&lab);
    }
}

#[test]
fn an_output_that_cannot_be_opened_ends_it() {
    let lab = with_camera();
    let words = "-o absent/out.mkv --input-option fpsprobesize=9";
    record(&lab, words, 1 << 30).finish().expect(4, "its folder does not exist");
}

#[test]
fn unplugging_ends_it() {
    let lab = with_camera();
    record(&lab, "-o out.mkv", 30).finish().expect(4, "the recording was kept");
    assert_recorded(&lab);
}
