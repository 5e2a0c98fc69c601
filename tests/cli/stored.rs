//! What earlier releases stored must open whole. `tests/stored` has a folder for each format
//! version, and its files are never changed.

use crate::lab::*;

fn copy_of(folder: &str) -> Lab {
    let lab = Lab::new();
    lab.shell(&format!("cp -r '{}/tests/stored/{folder}/.' .", env!("CARGO_MANIFEST_DIR"))).ok();
    lab
}

fn version_1() -> Lab {
    copy_of("1")
}

/// Paintings, half-done jobs and a batch that version 0.1.0 made.
fn paintings() -> Lab {
    copy_of("1/paintings")
}

/// Instruction sets round differently, which now and then moves an edge by a pixel.
#[track_caller]
fn assert_same_painting(lab: &Lab, found: &str, pinned: &str) {
    let [found_pixels, pinned_pixels] = [found, pinned].map(|file| lab.pixels(file, "null"));
    let gap = mean_gap(&found_pixels, &pinned_pixels);
    assert!(gap < 0.05, "{found} is {gap} levels from {pinned}");
}

fn has_moved(name: &str, file: &std::path::Path) -> bool {
    kuwahara::Style::named(name) != kuwahara::Style::load(file)
}

#[test]
fn styles_of_version_1_paint_as_they_did() {
    let lab = paintings();
    let files = ["watercolor", "wet", "ink", "gouache", "oil", "unversioned", "steadied"];
    let styles = files.map(|name| (format!("{name}.toml"), name));
    for (style, pinned) in styles.into_iter().chain([("wash".into(), "watercolor")]) {
        lab.run(&format!("still.png --style {style} -y -o out.png")).ok();
        assert_same_painting(&lab, "out.png", &format!("{pinned}.png"));
        lab.run(&format!("moving.mkv --style {style} --codec ffv1 -y -o out.mkv")).ok();
        assert_same_painting(&lab, "out.mkv", &format!("{pinned}.mkv"));
    }
}

#[test]
fn a_half_painted_job_of_version_1_ends_in_one_look() {
    let lab = paintings();
    lab.run("chunk default.mkv.job 0").expect(0, "done already");
    lab.shell("for n in 1 2; do kuwahara chunk default.mkv.job $n; done").ok();
    lab.run("join default.mkv.job").ok();
    assert_same_painting(&lab, "default.mkv", "watercolor.mkv");
}

#[test]
fn the_same_command_goes_on_in_the_look_that_it_began_in() {
    for (output, options, name, pinned) in [
        ("default.mkv", "", "watercolor", "watercolor.mkv"),
        ("tuned.mkv", "--style wet --seed 5", "wet", "wet-seed-5.mkv"),
    ] {
        let lab = paintings();
        let moved = has_moved(name, &lab.path(format!("{name}.toml")));
        let words = format!("moving.mkv -o {output} --codec ffv1 --chunk-seconds 0.2 {options}");
        lab.run(&format!("{words} --resume --bleed 0.1")).expect(2, "other settings");

        let planned = lab.run(&format!("plan {words} --job {output}.job")).ok();
        assert_eq!(planned.said.contains("earlier look"), moved, "{}", planned.said);
        lab.run(&format!("chunk {output}.job 0")).expect(0, "done already");

        let resumed = lab.run(&format!("{words} --resume -y")).ok();
        assert_eq!(resumed.said.contains("earlier look"), moved, "{}", resumed.said);
        assert!(!resumed.said.contains("starts again"), "{}", resumed.said);
        assert_same_painting(&lab, output, pinned);
    }
}

#[test]
fn a_batch_says_once_that_the_default_has_changed() {
    let lab = paintings();
    let moved = has_moved("watercolor", &lab.path("watercolor.toml"));
    let words = "batch a.png b.png --out-dir batch";
    lab.run(&format!("{words} --style wash")).expect(0, "2 up to date");
    let run = lab.run(words).expect(0, if moved { "Painted 2 files" } else { "2 up to date" });
    assert_eq!(run.said.matches("a new look").count(), usize::from(moved), "{}", run.said);
    assert!(!lab.run(words).expect(0, "2 up to date").said.contains("a new look"));
}

#[test]
fn a_style_of_each_version_keeps_every_setting() {
    for (version, technique, count) in [("1", "wash", 30), ("2", "glaze", 31)] {
        let lab = copy_of(version);
        let style = kuwahara::Style::load(lab.path("style.toml")).unwrap();
        assert!(style.to_toml().contains(&format!("technique = \"{technique}\"")));
        let text = String::from_utf8(lab.read("style.toml")).unwrap();
        let mut settings: Vec<_> = text.lines().filter_map(|line| line.split_once(" = ")).collect();
        settings.retain(|(name, _)| !["version", "technique"].contains(name));
        assert_eq!(settings.len(), count);
        for (name, value) in settings {
            assert_eq!(style.get(name).as_deref(), Some(value.trim_matches('"')), "{name}");
        }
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

#[test]
fn a_job_and_a_batch_with_a_mask_go_on() {
    let lab = copy_of("3/masked");
    let flags =
        "--filter classic --codec ffv1 --mask mask.png --invert-mask --strength 1@0.2,0@0.5";
    lab.run(&format!("plan clip.mkv -o out.mkv --job job --chunk-seconds 0.3 {flags}")).ok();
    lab.run("chunk job 0").expect(0, "done already");
    lab.run("chunk job 1").ok();
    lab.run("join job").ok();
    let [joined, footage] = ["out.mkv", "clip.mkv"].map(|file| lab.pixels(file, "crop=12:32:36:0"));
    assert!(joined == footage && lab.pixels("out.mkv", "null") != lab.pixels("clip.mkv", "null"));
    lab.run(&format!("batch clip.mkv --out-dir painted {flags}")).expect(0, "1 up to date");
}
