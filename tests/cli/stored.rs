//! What earlier releases stored must open whole. `tests/stored` has a folder for each format
//! version, and its files are never changed.

use crate::lab::*;

fn version_1() -> Lab {
    let lab = Lab::new();
    lab.shell(concat!("cp -r '", env!("CARGO_MANIFEST_DIR"), "/tests/stored/1/.' .")).ok();
    lab
}

#[test]
fn a_style_of_version_1_keeps_every_setting() {
    let lab = version_1();
    let style = kuwahara::Style::load(lab.path("style.toml")).unwrap();
    let text = String::from_utf8(lab.read("style.toml")).unwrap();
    let settings: Vec<_> = text.lines().skip(1).filter_map(|line| line.split_once(" = ")).collect();
    assert_eq!(settings.len(), 30);
    for (name, value) in settings {
        assert_eq!(style.get(name).as_deref(), Some(value.trim_matches('"')), "{name}");
    }
}

#[test]
fn a_half_done_job_of_version_1_can_be_finished() {
    let lab = version_1();
    lab.run("chunk job 0").expect(0, "done already");
    lab.run("chunk job 1").expect(0, "Painted 2 frames");
    lab.run("join job").ok();
    assert!(lab.pixels("joined.mkv", "null") == lab.pixels("clip.mkv", "null"));
}

#[test]
fn a_batch_of_version_1_knows_its_own_files() {
    let lab = version_1();
    lab.run("batch clip.mkv --out-dir painted --style style.toml").expect(0, "1 up to date");
    lab.run("batch clip.mkv --out-dir painted --style oil").expect(0, "Painted 1 file");
}
