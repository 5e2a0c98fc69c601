//! Pictures as phones and editors write them.

use tiff::encoder::{TiffEncoder, colortype};

use crate::lab::*;

/// The colours of the pictures that `scripts/photos.py` writes, row by row.
const QUARTERS: [[u8; 3]; 4] = [[200, 70, 50], [60, 160, 90], [70, 80, 200], [10, 10, 10]];

#[track_caller]
fn assert_quarters(lab: &Lab, file: &str, expected: [[u8; 3]; 4]) {
    let found =
        lab.pixels(file, "format=rgb24,scale=2:2:flags=neighbor+full_chroma_int+full_chroma_inp");
    assert!(mean_gap(&found, expected.as_flattened()) < 2.0, "{found:?} is not {expected:?}");
}

#[test]
#[cfg(feature = "heif")]
fn a_tiled_and_turned_heic_is_whole_and_upright_from_a_file_a_pipe_and_a_server() {
    let lab = Lab::new();
    lab.add_photo("tiled.heic");
    lab.add_photo("shared_tags.heic");
    let body = lab.read("tiled.heic");
    let address = serve(move |_, client| {
        let head = format!("HTTP/1.0 200 OK\r\nContent-Length: {}\r\n\r\n", body.len());
        std::io::Write::write_all(client.get_mut(), &[head.as_bytes(), &body].concat()).unwrap();
    });
    for input in
        ["tiled.heic", "shared_tags.heic", "- < <(cat tiled.heic)", &format!("{address}/a")]
    {
        let run = lab.shell(&format!("kuwahara {input} -qy -o out.png --filter none")).ok();
        assert_eq!(run.said, "");
        assert_eq!(
            lab.exiftool("-T -ImageSize -Orientation -Artist out.png"),
            "120 240\t-\tStudio"
        );
        assert_quarters(&lab, "out.png", [2, 0, 3, 1].map(|quarter| QUARTERS[quarter]));
    }
}

#[test]
#[cfg(feature = "heif")]
fn an_hdr_avif_is_tone_mapped() {
    let lab = Lab::new();
    // BT.2408 has 26 nits, an eighth of white, at 38% of PQ.
    let grey = "color=s=64x64:d=0.04,format=yuv420p10le,geq=lum=64+876*0.38:cb=512:cr=512";
    let tags = "-color_trc smpte2084 -color_primaries bt2020 -colorspace bt2020nc";
    lab.ffmpeg(&format!("-f lavfi -i {grey} {tags} -cpu-used 8 in.avif"));
    lab.run("in.avif -o out.png --filter none").ok();
    assert!(mean_gap(&lab.thumbnails("out.png"), &[108; 192]) < 3.0);
}

#[test]
fn each_picture_of_a_sequence_is_turned_as_its_own_tag_says() {
    let lab = Lab::new();
    let turns =
        "null hflip hflip,vflip vflip transpose=0 transpose=1 transpose=3 transpose=2".split(' ');
    lab.ffmpeg("-f lavfi -i testsrc2=s=16x16,format=rgb24 -frames:v 1 plain.png");
    let upright = turns.flat_map(|turn| lab.pixels("plain.png", &format!("{turn},format=rgb24")));
    let upright: Vec<u8> = upright.collect();
    for (kind, options) in [("png", ""), ("webp", "-lossless 1 -pix_fmt bgra"), ("tif", "")] {
        lab.ffmpeg(&format!(
            "-loop 1 -i plain.png -frames:v 8 {options} -f image2 -c:v {} %d.{kind}",
            kind.replace("tif", "tiff").replace("webp", "libwebp")
        ));
        let edits = (1..=8).map(|code| format!("-n -Orientation={code} {code}.{kind}"));
        lab.exiftool(&edits.collect::<Vec<_>>().join(" -execute "));
        lab.run(&format!("%d.{kind} -y -o out.mkv {COPY}")).ok();
        assert!(lab.pixels("out.mkv", "format=rgb24") == upright, "{kind}");
    }
}

#[test]
fn tiffs_that_ffmpeg_misreads_come_out_right() {
    let lab = Lab::new();
    for name in ["jpeg_inside.tif", "ycbcr_inside.tif", "big.tif"] {
        lab.add_photo(name);
        lab.run(&format!("{name} -y -o out.png --filter none")).ok();
        assert_quarters(&lab, "out.png", QUARTERS);
    }
    lab.shell("cat jpeg_inside.tif | kuwahara - -o piped.png --filter none").ok();
    assert_quarters(&lab, "piped.png", QUARTERS);
}

#[test]
fn inks_are_shown_as_their_profile_says() {
    let lab = Lab::new();
    for name in ["inks.jpg", "inks.tif"] {
        lab.add_photo(name);
        assert_eq!(lab.run(&format!("{name} -qy -o out.png --filter none")).ok().said, "");
        // As Little CMS converts them.
        assert_quarters(&lab, "out.png", [[196, 61, 34], [42, 159, 83], [90, 72, 203], [0; 3]]);
    }
}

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
    // EXR's planes are green, blue, red and alpha, and are multiplied by that.
    for (format, planes, shown) in [
        ("grayf32le", &[0.18f32][..], [118, 118, 118, 255]),
        ("gbrpf32le", &[0.18, 0.5, 3.0], [255, 118, 188, 255]),
        ("gbrapf32le", &[0.09, 0.25, 0.0, 0.5], [0, 118, 188, 128]),
    ] {
        lab.write(
            "raw",
            Vec::from_iter(planes.iter().flat_map(|own| own.to_le_bytes().repeat(256))),
        );
        lab.ffmpeg(&format!("-f rawvideo -pix_fmt {format} -s 16x16 -i raw -format half in.exr"));
        lab.run("in.exr -y --filter none").ok();
        let found = lab.pixels("in.painted.png", "format=rgba");
        assert!(mean_gap(&found, &shown.repeat(256)) < 1.0, "{format}: {:?}", &found[..4]);
    }
    let encoder = |name| TiffEncoder::new(std::fs::File::create(lab.path(name)).unwrap()).unwrap();
    let colour = [0.18, 2.0, -1.0, 0.5].repeat(256);
    encoder("grey.tif").write_image::<colortype::Gray32Float>(16, 16, &[0.18; 256]).unwrap();
    encoder("colour.tif").write_image::<colortype::RGBA64Float>(16, 16, &colour).unwrap();
    for (input, shown) in [("grey.tif", [118, 118, 118, 255]), ("colour.tif", [118, 255, 0, 128])] {
        lab.run(&format!("{input} -y -o out.png --filter none")).ok();
        assert!(
            mean_gap(&lab.pixels("out.png", "format=rgba"), &shown.repeat(256)) < 1.0,
            "{input}"
        );
    }
}
