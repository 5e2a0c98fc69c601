//! Many files.

use crate::lab::*;
use crate::styles::utf16;

fn folder_of(names: &[&str]) -> Lab {
    let lab = Lab::with_clip(0.2);
    names.iter().for_each(|name| lab.write(name, lab.read("in.mp4")));
    lab
}

#[test]
fn a_tree_is_mirrored_and_only_changes_are_done_again() {
    let lab = folder_of(&["in/a.mp4", "in/deep/B.MP4", "in/deep/._B.MP4", "in/notes.txt"]);
    let words = "batch in --out-dir in/out --jobs 2";
    lab.run(words).expect(0, "Painted 2 files");
    assert_eq!(lab.list("in/out"), [".kuwahara-batch", "a.mp4", "deep"]);
    assert_eq!(lab.times("in/out/deep/B.MP4").len(), 5);
    lab.shell("cp -r in copy").ok();
    lab.run(words).expect(0, "2 up to date");
    lab.run("batch copy --out-dir copy/out").expect(0, "2 up to date");
    lab.ffmpeg(&format!("{} in/a.mp4", pattern(0.12)));
    lab.run(words).expect(0, "1 up to date");
    assert_eq!(lab.times("in/out/a.mp4").len(), 3);
    std::fs::remove_file(lab.path("in/out/a.mp4")).unwrap();
    lab.run(words).expect(0, "Painted 1 file");
    lab.run(&format!("{words} --style oil")).expect(0, "Painted 2 files");
}

#[test]
fn painting_into_the_inputs_folder_never_takes_its_own_outputs() {
    let lab = folder_of(&[]);
    lab.run("batch . --out-dir .").expect(0, "Painted 1 file");
    lab.run("batch . --out-dir .").expect(0, "Painted 0 files");
    assert_eq!(lab.list("."), [".kuwahara-batch", "in.mp4", "in.painted.mp4"]);
}

#[test]
fn an_earlier_batchs_paintings_are_inputs_only_on_purpose() {
    let lab = folder_of(&[]);
    lab.run("batch . --out-dir first").ok();
    lab.run("batch . --out-dir .").ok();
    lab.write("notes.txt", "");
    lab.run("batch . --out-dir second").expect(0, "Passing over 3 files");
    assert_eq!(lab.list("second"), [".kuwahara-batch", "in.mp4"]);
    lab.run("batch first in.painted.mp4 --out-dir again").expect(0, "Painted 2 files");
}

#[test]
fn a_file_that_the_batch_did_not_write_needs_y() {
    let lab = folder_of(&["in/a.mp4", "in/b.mp4"]);
    lab.write("out/a.mp4", "mine");
    lab.run("batch in --out-dir out").expect(1, "out/a.mp4 was not written by a batch");
    lab.write("out/b.mp4", "edited");
    lab.run("batch in --out-dir out").expect(1, "2 failed");
    assert_eq!([lab.read("out/a.mp4"), lab.read("out/b.mp4")], [&b"mine"[..], b"edited"]);
    lab.write("notes.txt", "mine");
    lab.run("batch in --out-dir out --report notes.txt").expect(2, "is not a report");
    lab.run("batch in --out-dir out -y").expect(0, "Painted 2 files");
}

#[test]
fn names_that_collide_are_found_first() {
    let lab = folder_of(&["in/a.mp4", "in/a.avi", "x/b.mp4", "y/b.mp4"]);
    lab.run("batch in --out-dir out").expect(2, "would both become out/a.mp4");
    lab.run("batch x y --out-dir out").expect(2, "--base");
    lab.run("batch x y --out-dir y -y").expect(2, "is itself an input");
    assert!(!lab.path("out").exists());
    lab.run("batch x y --out-dir out --base .").ok();
    assert!(lab.path("out/x/b.mp4").exists() && lab.path("out/y/b.mp4").exists());
}

#[test]
fn a_bad_file_or_a_crash_does_not_stop_the_rest() {
    let lab = folder_of(&["in/z.mp4"]);
    lab.write("in/bad \"one\".mp4", "text");
    lab.ffmpeg(&format!("{} in/crash.mp4", pattern(1.0)));
    let run = lab
        .start_with("decoding:crash:20", "batch in --out-dir out --report r.json --progress json")
        .finish()
        .expect(1, "");
    assert_eq!(events(&run.said, "file").len(), 3);
    assert_eq!(
        events(&run.said, "summary")[0]["failures"],
        serde_json::json!(["in/bad \"one\".mp4", "in/crash.mp4"])
    );
    let report: serde_json::Value = serde_json::from_slice(&lab.read("r.json")).unwrap();
    let [bad, crashed, good] = &report["files"].as_array().unwrap()[..] else { panic!("{report}") };
    assert!(bad["code"] == 3 && crashed["error"].as_str().unwrap().contains("crashed"));
    assert!(good["status"] == "painted" && good["frames"] == 5);
    lab.run("batch in --out-dir out --report r.json")
        .expect(1, "1 up to date, 1 failed\n  failed: in/bad");
    assert_eq!(lab.list("out"), [".kuwahara-batch", "crash.mp4", "z.mp4"]);
}

#[test]
fn an_interrupted_batch_leaves_nothing_half_done() {
    let lab = Lab::with_clip(30.0);
    let mut running =
        lab.start_with("encoding:sleep:30", "batch in.mp4 --out-dir out --progress json");
    running.wait_for_frames(3);
    running.signal("TERM");
    running.finish().expect(143, "\"not_done\":1");
    assert_eq!(lab.list("out"), [""; 0]);
}

#[test]
fn a_list_from_windows_reads_like_a_clean_one() {
    let lab = folder_of(&["in/a é.mp4", "in/b.mp4"]);
    let windows = "\u{feff}\"in\\a é.mp4\"\r\n\r\n# later\r\n  in/b.mp4 \r\n";
    for (index, list) in [
        "in/a é.mp4\nin/b.mp4".into(),
        windows.into(),
        utf16(windows, u16::to_le_bytes),
        utf16(windows, u16::to_be_bytes),
    ]
    .iter()
    .enumerate()
    {
        lab.write("list.txt", list);
        lab.run(&format!("batch --from list.txt --out-dir {index}")).ok();
        assert_eq!(lab.list(&index.to_string()), [".kuwahara-batch", "a é.mp4", "b.mp4"]);
    }
}

#[test]
fn the_report_never_replaces_a_file_of_the_batch() {
    let lab = Lab::with_clip(0.08);
    lab.write("list.txt", "in.mp4");
    for report in ["in.mp4", "out/../in.mp4", "out/in.mp4", "list.txt"] {
        lab.run(&format!("batch --from list.txt --out-dir out -y --report {report}"))
            .expect(2, "one of the batch's own files");
    }
    assert_eq!(lab.times("in.mp4").len(), 2);
}

#[test]
fn settings_for_video_spare_the_pictures_and_wrong_ones_stop_the_batch() {
    let lab = Lab::with_clip(0.08);
    lab.ffmpeg("-i in.mp4 -frames:v 1 in.png");
    let batch = |flags| lab.run(&format!("batch in.mp4 in.png --out-dir out {flags}"));
    batch("--codec bogus").expect(2, "no video codec 'bogus'");
    batch("--crf 99").expect(2, "from 0 to 51");
    batch("--crf 30 --preset fast").expect(0, "Painted 2 files");
    batch("--crf 31 --preset fast").expect(0, "1 up to date");
}
