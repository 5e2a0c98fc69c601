//! Style files and the gallery.

use crate::lab::*;

pub fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn painted(lab: &Lab, options: &str) -> Vec<u8> {
    lab.run(&format!("in.mp4 -y -o out.png {options}")).ok();
    lab.read("out.png")
}

#[test]
fn a_printed_style_paints_the_same_however_it_is_saved() {
    let lab = Lab::with_clip(0.04);
    let (text, expected) = (lab.run("styles ink").ok().text(), painted(&lab, "--style ink"));
    let windows = format!("\u{feff}# é\r\n{}", text.replace('\n', "\r\n"));
    let legacy = [b"# \xe9\n", text.as_bytes()].concat();
    for file in [
        text.clone().into(),
        windows.clone().into(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        legacy,
    ] {
        lab.write("mine.toml", file);
        assert!(painted(&lab, "--style mine.toml") == expected);
    }
    assert!(painted(&lab, "--style mine.toml --filter mlv") != expected);
    lab.write("short.toml", "pencil = 0\nfilter = 'mlv'");
    assert!(
        painted(&lab, "--style short.toml")
            == painted(&lab, "--style wash --pencil 0 --filter mlv")
    );
}

#[test]
fn a_wrong_style_file_is_refused_with_its_line() {
    let lab = Lab::with_clip(0.04);
    for (text, message) in [
        (
            "version = 1\n\nbleeding = 1",
            "line 3: there is no setting 'bleeding'; choose filter, radius",
        ),
        ("# note\r\nbleed = 7", "line 2: bleed must be from 0 to 1, not 7"),
        ("bleed = \"lots\"", "line 1: bleed must be a number from 0 to 1"),
        ("\nfilter = mlv", "line 2: "),
        ("sharpness = 3\nfilter = \"mlv\"", "line 1: sharpness does not apply"),
        (
            "brush = 1\nversion = 3",
            "line 2: this style is of version 3, and needs a newer kuwahara",
        ),
    ] {
        lab.write("bad.toml", text);
        lab.run("in.mp4 --style bad.toml").expect(2, &format!("bad.toml: {message}"));
    }
    lab.run("in.mp4 --style absent.toml").expect(2, "absent.toml: No such file");
}

#[test]
fn names_in_flags_are_taken_in_any_letter_case() {
    let lab = Lab::with_clip(0.04);
    lab.write("glaze.toml", "Technique = 'Glaze'");
    for options in ["--style Oil --filter MLV --guide RGB", "--filter None"] {
        assert!(painted(&lab, options) == painted(&lab, &options.to_lowercase()), "{options}");
    }
    let with_palette = |name| painted(&lab, &format!("--style glaze.toml --palette {name}"));
    assert!(with_palette("Sepia") == with_palette("sepia"));
    assert!(with_palette("Sepia") != with_palette("SOURCE"));
    assert_eq!(lab.run("styles WASH").ok().out, lab.run("styles wash").ok().out);
}

#[test]
fn a_palette_is_offered_and_is_refused_where_it_does_nothing() {
    let lab = Lab::with_clip(0.04);
    assert!(lab.run("-h").ok().text().contains("--palette"));
    lab.write("glaze.toml", "technique = 'glaze'");
    lab.run("in.mp4 --style glaze.toml --palette neon").expect(2, "choose classic, earth");
    lab.run("in.mp4 --style wash --palette earth").expect(2, "of the glaze technique");
    lab.run("in.mp4 --filter mlv --palette earth").expect(2, "not to a filter alone");
}

#[test]
fn the_gallery_has_the_original_and_every_style_with_a_label() {
    let lab = Lab::with_clip(2.0);
    lab.run("gallery in.mp4 -o sheet.png --scale 120x80 --start 1").ok();
    let cell = |index: usize, top: usize, height: usize| {
        lab.pixels(
            "sheet.png",
            &format!(
                "crop=120:{height}:{}:{},format=rgb24",
                12 + index % 3 * 132,
                top + index / 3 * 110
            ),
        )
    };
    let styles = lab.run("styles").ok().text();
    let options = styles.lines().map(|line| format!("--style {}", line.split(' ').next().unwrap()));
    let mut labels = std::collections::HashSet::new();
    for (index, options) in std::iter::once("--filter none".into()).chain(options).enumerate() {
        painted(&lab, &format!("{options} --scale 120x80 --start 1"));
        assert!(
            mean_gap(&cell(index, 30, 80), &lab.pixels("out.png", "format=rgb24")) < 6.0,
            "{options}"
        );
        labels.insert(cell(index, 0, 30));
    }
    assert_eq!(labels.len(), 1 + styles.lines().count());
}
