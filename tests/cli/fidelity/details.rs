//! The date, the author, the copyright, the DPI and the location, with ExifTool as the judge.

use tiff::encoder::{Ifd8, Rational, TiffEncoder, colortype};
use tiff::tags::Tag;

use crate::lab::*;

const TAGS: &str = "-EXIF:DateTimeOriginal=2020:05:06T07:08:09 -EXIF:OffsetTimeOriginal=+02:00 \
    -EXIF:Artist=Atelier-Ö -EXIF:Copyright=©2020 -EXIF:XResolution=600 -EXIF:YResolution=600 \
    -EXIF:ResolutionUnit=2 -GPSLatitude=33.5 -GPSLatitudeRef=S -GPSLongitude=70.25 -GPSLongitudeRef=W";

/// With `in.KIND` for each kind, none of which says anything of itself.
fn lab_with(kinds: &[&str]) -> Lab {
    let lab = Lab::new();
    let outputs: String = kinds.iter().map(|kind| format!(" in.{kind}")).collect();
    lab.ffmpeg(&format!("-f lavfi -i color=red:s=32x16:d=0.04,format=rgb24{outputs}"));
    lab
}

#[test]
fn details_carry_over_between_all_pictures() {
    let kinds = ["jpg", "png", "webp", "tif"];
    let lab = lab_with(&kinds);
    lab.exiftool(&format!("{TAGS} in.jpg in.png in.webp in.tif"));
    for from in kinds {
        for to in kinds {
            let run =
                lab.run(&format!("in.{from} -q -o {from}.{to} --filter classic --keep-location"));
            assert_eq!(run.ok().said, "");
        }
    }
    let asked = "-EXIF:DateTimeOriginal -OffsetTimeOriginal -Artist -EXIF:Copyright -XResolution";
    let found = lab
        .exiftool(&format!("-T {asked} -GPSPosition -Warning -ImageSize -if $FileName!~/^in/ ."));
    let expected = "2020:05:06 07:08:09\t+02:00\tAtelier-Ö\t©2020\t600\t-33.5 -70.25\t-\t32 16";
    assert_eq!(Vec::from_iter(found.lines()), [expected; 16]);
    assert_eq!(lab.thumbnails("png.tif"), lab.thumbnails("png.png"));
}

#[test]
fn a_bigtiff_keeps_its_details() -> tiff::TiffResult<()> {
    // ExifTool cannot write one.
    let lab = Lab::new();
    let whole = |n| Rational { n, d: 1 };
    let mut file = TiffEncoder::new_big(std::fs::File::create(lab.path("in.tif"))?)?;
    let mut exif = file.extra_directory()?;
    exif.write_tag(Tag::Unknown(exif::Tag::DateTimeOriginal.number()), "2020:05:06 07:08:09")?;
    let exif = exif.finish_with_offsets()?.offset;
    let mut gps = file.extra_directory()?;
    for (number, side, degrees) in [(1, "S", 33), (3, "E", 70)] {
        gps.write_tag(Tag::Unknown(number), side)?;
        gps.write_tag(Tag::Unknown(number + 1), &[degrees, 30, 0].map(whole)[..])?;
    }
    let gps = gps.finish_with_offsets()?.offset;
    let mut image = file.new_image::<colortype::RGB8>(32, 16)?;
    image.x_resolution(whole(600));
    image.y_resolution(whole(300));
    image.resolution_unit(tiff::tags::ResolutionUnit::Inch);
    let tags = image.encoder();
    tags.write_tag(Tag::Artist, "Studio")?;
    tags.write_tag(Tag::Copyright, "2020, the studio")?;
    tags.write_tag(Tag::Orientation, 6u16)?;
    tags.write_tag(Tag::ExifDirectory, Ifd8(exif))?;
    tags.write_tag(Tag::GpsDirectory, Ifd8(gps))?;
    image.write_data(&[90; 32 * 16 * 3])?;

    lab.run("in.tif -o out.jpg --filter none --keep-location").ok();
    let asked = "-DateTimeOriginal -Artist -Copyright -XResolution -GPSPosition -ImageSize";
    assert_eq!(
        lab.exiftool(&format!("-T {asked} out.jpg")),
        "2020:05:06 07:08:09\tStudio\t2020, the studio\t300\t-33.5 70.5\t16 32"
    );
    Ok(())
}

#[test]
fn the_location_goes_only_when_asked_for_and_a_thumbnail_never() {
    let lab = lab_with(&["jpg"]);
    lab.write("small.jpg", lab.read("in.jpg"));
    lab.exiftool(&format!(
        "{TAGS} -XMP:GPSLatitude=1 -XMP:GPSLongitude=2 -ThumbnailImage<=small.jpg in.jpg"
    ));
    for output in
        ["out.jpg", "out.png", "out.webp", "out.tif", "out.mp4", "kept.jpg --keep-location"]
    {
        lab.run(&format!("in.jpg --filter none -o {output}")).ok();
    }
    let asked = "-T -Artist -GPSLatitude -ThumbnailLength";
    let found = lab.exiftool(&format!("{asked} out.jpg out.png out.webp out.tif out.mp4"));
    assert_eq!(Vec::from_iter(found.lines()), ["Atelier-Ö\t-\t-"; 5]);
    assert_eq!(lab.exiftool(&format!("{asked} kept.jpg")), "Atelier-Ö\t-33.5\t-");
}

#[test]
fn details_carry_over_to_video_and_back_or_are_named() {
    let lab = lab_with(&["jpg"]);
    lab.exiftool(&format!("{TAGS} in.jpg"));
    for kind in ["mp4", "mov", "mkv"] {
        lab.run(&format!("in.jpg -o out.{kind} --filter none --keep-location")).ok();
        lab.run(&format!("out.{kind} -o {kind}.jpg --filter none --keep-location")).ok();
    }
    let asked = "-T -SubSecDateTimeOriginal -Artist -Copyright -GPSPosition";
    let found = lab.exiftool(&format!("{asked} mp4.jpg mov.jpg mkv.jpg"));
    let expected = "2020:05:06 05:08:09+00:00\tAtelier-Ö\t©2020\t-33.5 -70.25";
    assert_eq!(Vec::from_iter(found.lines()), [expected; 3]);
    for kind in ["gif", "bmp"] {
        lab.run(&format!("in.jpg -o out.{kind} --filter none"))
            .expect(0, "output: the date, the author, the copyright\n");
    }
}

#[test]
fn details_outside_exif_are_found_and_unequal_dpis_stretch_nothing() {
    let lab = lab_with(&["jpg", "png"]);
    let density = "-JFIF:ResolutionUnit=1 -JFIF:XResolution=300 -JFIF:YResolution=600";
    lab.exiftool(&format!("{density} -XMP:Creator=Studio -XMP:Rights=Ours in.jpg"));
    let density = "-PixelUnits=1 -PixelsPerUnitX=11811 -PixelsPerUnitY=23622";
    lab.exiftool(&format!("{density} -PNG:Author=Studio -PNG:Copyright=Ours in.png"));
    for words in ["in.jpg -o a.tif", "in.png -o b.jpg", "in.jpg -o c.bmp", "c.bmp -o c.png"] {
        lab.run(&format!("{words} --filter none")).ok();
    }
    let found =
        lab.exiftool("-T -Artist -Copyright -XResolution -YResolution -ImageSize a.tif b.jpg");
    assert_eq!(Vec::from_iter(found.lines()), ["Studio\tOurs\t300\t600\t32 16"; 2]);
    assert_eq!(lab.exiftool("-T -PixelsPerUnitX -PixelsPerUnitY c.png"), "11811\t23622");
}

#[test]
fn each_picture_of_a_sequence_keeps_its_own() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("{} %d.jpg", pattern(0.12)));
    lab.exiftool("-Artist=First 1.jpg -execute -Artist=Third 3.jpg");
    lab.run("%d.jpg -o out/%d.png --style wash").ok();
    assert_eq!(lab.exiftool("-T -Artist out/1.png out/2.png out/3.png"), "First\n-\nThird");
}
