//! Chunks, batches and refusals.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use super::{add_clip, draw, studio};
use crate::lab::Running;

#[test]
fn chunks_equal_one_run() {
    let lab = studio();
    lab.ffmpeg("-i clip.mp4 -an -vf scale=48:28,fps=25 -t 3.6 -c:v ffv1 in.mkv");
    draw(&lab, "255*gte(X,9*N)", "-frames:v 28 -g 5 -pix_fmt yuv420p sweep.mp4");
    let all = "--mask sweep.mp4 --focus sweep.mp4 --strength 1@1,0.3@3.5 --paint-in 2";
    for (input, flags) in [
        ("in.mkv", format!("{all} --start 0.2")),
        ("in.mkv", format!("{all} --style wash --invert-mask --fps 15")),
        ("photo.png", format!("{all} --style wash --scale 64x64")),
    ] {
        lab.run(&format!("{input} -o one.mkv -y --codec ffv1 {flags}")).ok();
        lab.run(&format!(
            "{input} -o cut.mkv -y --codec ffv1 {flags} --resume --chunk-seconds 1.5"
        ))
        .ok();
        assert!(lab.pixels("cut.mkv", "null") == lab.pixels("one.mkv", "null"), "{input} {flags}");
    }
}

#[test]
fn a_job_knows_its_mask_by_its_content_and_moves_with_it() {
    let lab = studio();
    add_clip(&lab);
    fs::create_dir(lab.path("a")).unwrap();
    lab.shell("cp in.mkv right.png a/; cp right.png a/same.png; ffmpeg -v error -i right.png -vf negate a/left.png").ok();
    let plan = |mask: &str| {
        let flags = "--job a/job --chunk-seconds 0.5 --filter mlv --codec ffv1";
        lab.run(&format!("plan a/in.mkv -o a/out.mkv {flags} --mask a/{mask}"))
    };
    plan("same.png").ok();
    lab.run("chunk a/job 0").ok();
    plan("left.png").expect(2, "holds another job");
    plan("right.png").ok();
    lab.run("chunk a/job 0").expect(0, "done already");

    fs::rename(lab.path("a"), lab.path("b")).unwrap();
    fs::remove_file(lab.path("b/right.png")).unwrap();
    lab.run("chunk b/job 1").expect(3, "the job's mask is not at");
    lab.write("b/right.png", lab.read("b/left.png"));
    lab.run("chunk b/job 1").expect(3, "right.png has changed since the job was planned");
    lab.write("b/right.png", lab.read("right.png"));
    lab.run("chunk b/job 1").ok();
    lab.run("join b/job").ok();
    lab.run("in.mkv -o one.mkv --filter mlv --codec ffv1 --mask right.png").ok();
    assert!(lab.pixels("b/out.mkv", "null") == lab.pixels("one.mkv", "null"));
}

#[test]
fn a_batch_paints_again_only_when_the_mask_s_content_changes() {
    let lab = studio();
    let batch = |mask: &OsStr| {
        let mut command = lab.command("batch photo.png --out-dir out --filter mlv --mask");
        Running::start(command.arg(mask)).finish()
    };
    let odd_name = OsStr::from_bytes(b"m\xe4sk.png");
    lab.write(odd_name, lab.read("right.png"));
    batch(odd_name).expect(0, "Painted 1 file");
    lab.run("photo.png -o one.png --filter mlv --mask right.png").ok();
    assert!(lab.pixels("out/photo.png", "null") == lab.pixels("one.png", "null"));
    batch("right.png".as_ref()).expect(0, "1 up to date");
    draw(&lab, "255*gte(Y,H/2)", "-frames:v 1 right.png");
    batch("right.png".as_ref()).expect(0, "Painted 1 file");
    batch("out/photo.png".as_ref()).expect(2, "is the mask itself");

    lab.run("batch photo.png --out-dir clips --filter mlv --paint-in 0.2").ok();
    assert_eq!(lab.times("clips/photo.mp4").len(), 30);
}

#[test]
fn mistakes_are_refused_with_their_cause_before_anything_is_written() {
    let lab = studio();
    lab.write("broken.png", "not a picture");
    lab.write("folder/file", "");
    let before = lab.list("");
    for command in [
        "clip.mp4 -o out.mp4",
        "batch clip.mp4 --out-dir out",
        "plan clip.mp4 -o out.mp4 --job job",
        "gallery photo.png",
    ] {
        for (flags, code, cause) in [
            ("--mask gone.png", 3, "cannot use the mask: gone.png does not exist"),
            ("--mask broken.png", 3, "cannot use the mask: "),
        ] {
            lab.run(&format!("{command} {flags}")).expect(code, cause);
        }
    }
    for (flags, code, cause) in [
        ("--mask folder", 3, "folder is not an ordinary file"),
        ("--focus gone.png", 3, "cannot use the focus: gone.png does not exist"),
        ("--focus 320,240", 2, "shares of the frame from 0 to 1"),
        ("--focus 0.5,0.5 --filter mlv", 2, "--focus applies to a style"),
        ("--invert-mask", 2, "--mask"),
        ("--strength 1@2,0@1", 2, "out of order: 1 s is not later than 2 s"),
        ("--strength 60", 2, "from 0 to 1"),
        ("--paint-in 0", 2, "more than zero"),
    ] {
        lab.run(&format!("clip.mp4 {flags}")).expect(code, cause);
    }
    lab.run("photo.png -o out.png --paint-in 2").expect(2, "--paint-in makes a clip");
    lab.run("photo.png -o right.png -y --mask right.png").expect(2, "is the mask itself");
    assert_eq!(lab.list(""), before);
}
