use proptest::prelude::*;

use super::*;

#[test]
fn a_date_is_read_in_each_spelling_and_a_blank_one_is_none() {
    for (text, iso) in [
        ("2020:05:06 07:08:09", Some("2020-05-06T07:08:09")),
        ("2020-05-06T07:08:09.250000Z", Some("2020-05-06T07:08:09+00:00")),
        ("2020-05-06T07:08:09-0330", Some("2020-05-06T07:08:09-03:30")),
        ("2020-05-06T07:08+02", Some("2020-05-06T07:08:00+02:00")),
        ("2020-05-06", Some("2020-05-06T00:00:00")),
        ("0000:00:00 00:00:00", None),
        ("    :  :     :  :  ", None),
        ("2020", None),
    ] {
        assert_eq!(Date::parse(text).map(|date| date.as_iso()).as_deref(), iso, "{text}");
    }
}

#[test]
fn xmp_is_read_by_namespace_from_attributes_and_lists() {
    let packet = r#"<r xmlns:a="http://purl.org/dc/elements/1.1/" xmlns:dc="other"
        xmlns:e="http://ns.adobe.com/exif/1.0/" e:GPSLatitude="33,30S" e:GPSLongitude="70,15,36E">
        <dc:creator>no</dc:creator><a:creator><s><li>A &amp; B</li> <li>C</li></s></a:creator></r>"#;
    let details = Details::from_xmp(packet.as_bytes());
    assert_eq!(details.author, Text::new("A & B; C"));
    assert_eq!(details.tags().get("location").unwrap(), "-33.50000+070.26000/");
}

#[test]
fn deeply_nested_xmp_says_nothing() {
    assert_eq!(Details::from_xmp("<a>".repeat(1 << 20).as_bytes()), Details::default());
}

proptest! {
    #[test]
    fn a_place_comes_through_exif_and_tags(north in -90.0..90.0, east in -180.0..180.0) {
        let own = Details { place: Place::new(north, east, Some(-12.5)), ..Details::default() };
        let fields = own.exif_fields();
        let mut writer = ::exif::experimental::Writer::new();
        fields.iter().for_each(|field| writer.push_field(field));
        let mut bytes = std::io::Cursor::new(Vec::new());
        writer.write(&mut bytes, true).unwrap();
        let read = Details::from_exif(&::exif::Reader::new().read_raw(bytes.into_inner()).unwrap());
        let place = Details::from_tags(&read.tags()).place.unwrap();
        prop_assert!((place.latitude - north).abs() + (place.longitude - east).abs() < 2e-5);
        prop_assert_eq!(place.altitude, Some(-12.5));
    }

    #[test]
    fn no_text_breaks_the_reading_of_a_date(text in "2020-05-06T07:08[-+Z.:0-9 é]{0,8}") {
        let zone = Date::parse(&text).and_then(|date| date.zone);
        prop_assert!(zone.is_none_or(|zone| zone.len() == 6));
    }
}
