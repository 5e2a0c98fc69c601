//! Pictures as phones and editors write them.

use crate::lab::*;

#[test]
#[cfg(feature = "heif")]
fn heic_and_avif_are_pictures_at_any_depth_and_with_alpha() {
    let lab = Lab::new();
    for (name, format, flags, output) in [
        ("a.heic", "rgb24", "", "a.painted.jpg"),
        ("b.heic", "rgb48be", "-b 10", "b.painted.jpg"),
        ("c.avif", "rgba", "-A", "c.painted.png"),
    ] {
        lab.ffmpeg(&format!("-f lavfi -i color=0xc84632@0.5:s=96x64,format=rgba -frames:v 1 -pix_fmt {format} .in.png"));
        lab.shell(&format!("heif-enc -q 95 {flags} -o {name} .in.png")).ok();
        lab.run(&format!("{name} --filter classic")).expect(0, output);
        let [own, painted] = [".in.png", output].map(|file| lab.pixels(file, "format=rgba"));
        assert!(mean_gap(&own, &painted) < 3.0, "{name}: {:?}", &painted[..4]);
    }
    lab.write("in/a.heic", lab.read("a.heic"));
    lab.write("in/a.jpg", lab.read("a.painted.jpg"));
    lab.run("batch in --out-dir out").expect(0, "Painted 2 files");
    assert_eq!(lab.list("out"), [".kuwahara-batch", "a.heic.jpg", "a.jpg"]);
    lab.write("cut.heic", &lab.read("a.heic")[..100]);
    lab.run("cut.heic").expect(3, "cannot be decoded");
}

#[test]
fn a_tiff_is_turned_upright_and_its_further_pages_are_named() {
    let lab = Lab::new();
    // Two grey pixels side by side, to be turned clockwise.
    let page = |next: u32| {
        let tags = [
            (256, 2),
            (257, 1),
            (258, 8),
            (259, 1),
            (262, 1),
            (273, 8),
            (274, 6),
            (277, 1),
            (278, 1),
            (279, 2),
        ];
        let entries = tags.map(|(tag, value): (u16, u8)| {
            [&tag.to_le_bytes()[..], &[3, 0, 1, 0, 0, 0, value, 0, 0, 0]].concat()
        });
        [&[10, 0][..], &entries.concat(), &next.to_le_bytes()].concat()
    };
    for (pages, is_named) in [(page(0), false), ([page(136), page(0)].concat(), true)] {
        lab.write("in.tif", [&b"II*\0\x0a\0\0\0\x10\xf0"[..], &pages].concat());
        assert_eq!(
            lab.run("in.tif -y -o out.png --filter none").ok().said.contains("first page"),
            is_named
        );
        assert_eq!(lab.probe("out.png", "v", "stream=width,height"), "1,2");
        assert_eq!(lab.pixels("out.png", "null"), [0x10, 0xf0]);
    }
}

#[test]
fn linear_light_is_shown_at_its_brightness() {
    let lab = Lab::new();
    lab.write("raw", 0.18f32.to_le_bytes().repeat(3 * 16 * 16));
    lab.ffmpeg("-f rawvideo -pix_fmt gbrpf32le -s 16x16 -i raw in.exr");
    lab.run("in.exr -o out.png --filter none").ok();
    assert!(mean_gap(&lab.thumbnails("out.png"), &[118; 192]) < 2.0);
}
