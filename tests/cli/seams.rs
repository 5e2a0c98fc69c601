//! Paint that remembers earlier frames, across the seam between two chunks.

use crate::lab::*;

const FRAME_BYTES: usize = 640 * 360 * 3 / 2;

/// The first frame of the second chunk. Its lead-in starts at frame 28.
const SEAM: usize = 80;

/// The frames of a generation of state.
const PERIOD: i64 = 28;

/// A noisy pan over a photograph, with a cut in the second chunk's lead-in and one inside it.
fn pan_with_cuts() -> Lab {
    let lab = Lab::new();
    lab.write("still.png", include_bytes!("../../samples/still.png"));
    let pan = "scale=1100:-2,loop=110:1,setpts=N/25/TB,crop=640:360:3*n:100+n";
    let cuts = "vflip=enable=between(n\\,75\\,108),format=yuv420p,noise=alls=4:allf=t";
    lab.ffmpeg(&format!("-i still.png -vf {pan},{cuts} -r 25 -g 20 -preset veryfast in.mp4"));
    lab.write("glaze.toml", "technique = 'glaze'\nsteadiness = 1");
    lab
}

fn paint_and_join(lab: &Lab) -> Vec<u8> {
    lab.shell("kuwahara chunk job 1 --threads 3; kuwahara chunk job 0; kuwahara join job -y").ok();
    lab.pixels("joined.mkv", "null")
}

/// The numbers of the frames that differ.
fn differences(a: &[u8], b: &[u8]) -> Vec<usize> {
    assert!(a.len() == b.len() && a.len() > (SEAM + 4) * FRAME_BYTES);
    let pairs = a.chunks(FRAME_BYTES).zip(b.chunks(FRAME_BYTES)).enumerate();
    pairs.filter(|(_, (a, b))| a != b).map(|(number, _)| number).collect()
}

#[test]
fn glazed_chunks_equal_one_run_and_would_not_with_a_shorter_lead_in() {
    let lab = pan_with_cuts();
    let options = "in.mp4 --style glaze.toml --start 1 --codec ffv1";
    lab.run(&format!("{options} -o whole.mkv")).ok();
    let whole = lab.pixels("whole.mkv", "null");
    let plan = format!("plan {options} -o joined.mkv --job job --chunk-seconds 3.2");
    assert_eq!(lab.run(&plan).ok().text(), "2");
    assert_eq!(differences(&paint_and_join(&lab), &whole), [0; 0]);

    // A whole period less leaves each frame at its place in a generation: only memory is missing.
    let mut job: serde_json::Value = serde_json::from_slice(&lab.read("job/job.json")).unwrap();
    let frame_ticks = job["work"]["ticks_a_second"].as_i64().unwrap() / 25;
    let lead_in = &mut job["work"]["chunks"][1]["lead_in"];
    assert_eq!(*lead_in, PERIOD * frame_ticks);
    *lead_in = (2 * PERIOD * frame_ticks).into();
    lab.write("job/job.json", job.to_string());
    assert_eq!(differences(&paint_and_join(&lab), &whole).first(), Some(&SEAM));
}
