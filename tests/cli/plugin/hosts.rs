//! The plugin in ffmpeg and in melt, against the command.

use crate::lab::{Lab, Run, Running, mean_gap};

/// With the plugin in `frei0r/`, and `in.mkv`: eight frames of real footage, in RGB.
fn lab() -> Lab {
    let lab = Lab::new();
    // It is a dependency of the tests, so Cargo has built it beside them.
    let built = std::env::current_exe().unwrap().with_file_name("libkuwahara_frei0r.so");
    lab.write("frei0r/kuwahara.so", std::fs::read(built).unwrap());
    lab.write("clip.mp4", std::fs::read("samples/clip.mp4").unwrap());
    lab.ffmpeg(
        "-i clip.mp4 -an -vf scale=320:180,fps=25 -frames:v 8 -pix_fmt bgr0 -c:v ffv1 in.mkv",
    );
    lab
}

#[track_caller]
fn host(lab: &Lab, program: &str, words: &str) -> Run {
    Running::start(lab.tool(program, words).env("FREI0R_PATH", lab.path("frei0r"))).finish().ok()
}

fn by_command(lab: &Lab, flags: &str) -> Vec<u8> {
    lab.run(&format!("in.mkv -o command.mkv -y --codec ffv1 {flags}")).ok();
    lab.pixels("command.mkv", "format=rgb24")
}

#[test]
fn ffmpeg_paints_as_the_command_does() {
    let lab = lab();
    let in_ffmpeg = |filter: &str| {
        host(
            &lab,
            "ffmpeg",
            &format!("-v error -i in.mkv -vf {filter} -pix_fmt rgb24 -f rawvideo -"),
        )
    };
    for (filter, flags) in [
        ("frei0r=kuwahara", ""),
        (
            "frei0r=kuwahara:watercolor|sepia|0.7|0.5|1|y|0.2|0.3",
            "--palette sepia --strength 0.7 --focus 0.2,0.3",
        ),
    ] {
        let run = in_ffmpeg(filter);
        assert_eq!(run.said, "");
        let gap = mean_gap(&run.out, &by_command(&lab, flags));
        assert!(gap < 0.05, "{filter}: {gap}");
    }
    let said = in_ffmpeg("frei0r=kuwahara:fresco").said;
    assert!(said.lines().count() == 1 && said.contains("fresco"), "{said}");
}

#[test]
fn a_frame_with_padded_rows_is_warned_of() {
    let lab = lab();
    for scale in ["312:180", "309:180", "309:180,scale=16*round(iw/16):-2"] {
        let [plain, filtered] = ["", ",frei0r=kuwahara:wash|auto|0"].map(|filter| {
            let filters = format!("scale={scale},format=rgba{filter}");
            host(&lab, "ffmpeg", &format!("-v error -i in.mkv -vf {filters} -f rawvideo -"))
        });
        // At strength 0 only padding changes a frame, and not every ffmpeg pads.
        let warnings = filtered.said.matches("multiple of 16").count();
        assert_eq!(warnings, usize::from(plain.out != filtered.out), "{scale}");
        assert!(warnings == 0 || !scale.contains("16"));
    }
}

#[test]
fn melt_paints_as_the_command_does_and_follows_keyframes() {
    let lab = lab();
    let consumer =
        "avformat:melt.mkv vcodec=ffv1 pix_fmt=bgr0 mlt_image_format=rgba an=1 real_time=-1";
    let filter = "frei0r.kuwahara palette=earth strength=0=0;3=0;4=1";
    host(&lab, "melt", &format!("-silent in.mkv -attach {filter} -consumer {consumer}"));
    let found = lab.pixels("melt.mkv", "format=rgb24");
    let expected = by_command(&lab, "--palette earth --strength 0@0.12,1@0.16");
    let footage = lab.pixels("in.mkv", "format=rgb24");
    let gaps = [&expected, &footage].map(|other| mean_gap(&found, other));
    assert!(gaps[0] < 0.5 && gaps[1] > 3.0, "{gaps:?}");
}

#[test]
fn the_editors_files_name_every_parameter_and_every_style() {
    let lab = lab();
    let described = host(&lab, "melt", "-query filter=frei0r.kuwahara").text();
    let titles = described.lines().filter_map(|line| line.strip_prefix("    title: "));
    let styles = kuwahara::Style::built_in().map(|style| style.0);
    let names: Vec<&str> = titles.chain(styles).collect();
    assert!(names.contains(&"strength"), "{described}");
    for file in ["plugin/kdenlive/frei0r_kuwahara.xml", "plugin/shotcut/ui.qml"] {
        let text = std::fs::read_to_string(file).unwrap();
        let words: Vec<&str> = text.split(['"', '\'', ';']).collect();
        names.iter().for_each(|name| assert!(words.contains(name), "{file} lacks {name}"));
    }
}
