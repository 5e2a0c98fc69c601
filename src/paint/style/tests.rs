//! What style files and settings promise.

use super::*;

fn parse(text: &str) -> Style {
    Style::from_toml(text).unwrap()
}

#[test]
fn every_style_survives_being_printed_and_stored() {
    let built_in = Style::built_in().map(|(name, _)| Style::named(name).unwrap());
    let others = [
        "paint = false",
        "paint = false\nfilter = 'mlv'\nradius = '8x2'\nguide = 'value'",
        "filter = 'none'\nbleed = 0",
        "technique = 'glaze'\nfilter = 'range'\npalette = ['#123456', '000000']",
        "technique = 'glaze'\npalette = '123456'",
        "technique = 'glaze'\npalette = 'source'",
    ];
    for style in built_in.chain(others.map(parse)) {
        assert!(style.to_toml().starts_with("version = 2\n"));
        assert_eq!(parse(&style.to_toml()), style);
        assert_eq!(parse(&style.to_lines().join("\n")), style);
    }
}

#[test]
fn what_a_file_leaves_out_comes_from_its_techniques_default() {
    for text in ["", "version = 1", "technique = 'wash'", "version = 2\ntechnique = 'wash'"] {
        assert_eq!(parse(text), Style::named("wash").unwrap(), "{text}");
    }
    let glaze = parse("version = 2\ntechnique = 'glaze'");
    assert!(matches!(glaze.medium(), Some(Medium::Glaze { .. })));
    for (name, _) in Style::settings().filter(|(name, _)| *name != "palette") {
        assert_eq!(glaze.get(name), Style::default().get(name), "{name}");
    }
}

#[test]
fn names_are_taken_in_any_letter_case() {
    let lower =
        "version = 2\ntechnique = 'glaze'\nfilter = 'mlv'\nguide = 'rgb'\npalette = 'earth'";
    assert_eq!(parse(&lower.to_uppercase()), parse(lower));
    assert_eq!(parse("Filter = 'None'").get("FILTER").as_deref(), Some("none"));
    assert_eq!(parse("version = '2'\npaint = 'False'"), Style::unpainted());
    assert_eq!(Style::named("Oil"), Style::named("oil"));
}

#[test]
fn a_file_that_contradicts_itself_is_refused_with_its_line() {
    for (text, fault) in [
        ("\nversion = 2", "line 2: this version names its technique"),
        ("version = 1\ntechnique = 'glaze'", "line 2: technique needs version = 2"),
        ("technique = 'oil'", "line 1: there is no technique 'oil'; choose glaze or wash"),
        ("paint = false\ntechnique = 'wash'", "line 2: a filter alone has no technique"),
        ("version = 0", "line 1: version must be 1 or 2"),
        ("bleed = 0\nBleed = 1", "line 2: bleed is given twice"),
        ("palette = 'earth'", "line 1: palette applies to styles of the glaze technique"),
        ("paint = false\npalette = 'earth'", "line 2: palette applies to a style, not to a filter"),
        ("technique = 'glaze'\npalette = 'neon'", "line 2: there is no palette 'neon'; choose"),
    ] {
        let said = Style::from_toml(text).unwrap_err().to_string();
        assert!(said.starts_with(fault), "{said}");
    }
}

#[test]
fn a_name_that_has_moved_remembers_what_the_same_changes_gave() {
    let mut style = parse("technique = 'glaze'");
    style.former.0 = Some(Box::new(parse("version = 1")));
    style.set_number("seed", 5).unwrap();
    assert_eq!(style.former(), Some(&parse("seed = 5")));
    style.set("palette", "sepia").unwrap();
    assert_eq!(style.former(), None, "no earlier request had a palette");
}
