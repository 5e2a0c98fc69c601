//! Details as EXIF fields, which are also a TIFF's own.

use exif::{Exif, Field, In, Rational, Tag, Value};

use super::{Date, Details, Place, Text, dpi};

const INCHES: u16 = 2;
const CENTIMETRES: u16 = 3;

/// The tags of each date and of its zone.
const TAKEN: [Tag; 2] = [Tag::DateTimeOriginal, Tag::OffsetTimeOriginal];
const DIGITISED: [Tag; 2] = [Tag::DateTimeDigitized, Tag::OffsetTimeDigitized];
const CHANGED: [Tag; 2] = [Tag::DateTime, Tag::OffsetTime];

struct Fields<'a>(&'a Exif);

impl Fields<'_> {
    /// Some writers put everything in the first directory.
    fn value(&self, tag: Tag) -> Option<&Value> {
        let misplaced = Tag(exif::Context::Tiff, tag.number());
        let field = |tag| self.0.get_field(tag, In::PRIMARY);
        field(tag).or_else(|| field(misplaced)).map(|field| &field.value)
    }

    fn text(&self, tag: Tag) -> Option<Text> {
        match self.value(tag)? {
            // A copyright may have the photographer's part and the editor's.
            Value::Ascii(parts) => {
                let parts = parts.iter().filter_map(Text::new).map(|part| part.0);
                Text::new(parts.collect::<Vec<_>>().join(&b"; "[..]))
            }
            Value::Byte(bytes) | Value::Undefined(bytes, _) => Text::new(bytes),
            _ => None,
        }
    }

    fn numbers(&self, tag: Tag) -> Option<Vec<f64>> {
        match self.value(tag)? {
            Value::Rational(all) => Some(all.iter().map(Rational::to_f64).collect()),
            Value::SRational(all) => Some(all.iter().map(exif::SRational::to_f64).collect()),
            other => Some(other.iter_uint()?.map(f64::from).collect()),
        }
    }

    fn number(&self, tag: Tag) -> Option<f64> {
        self.numbers(tag)?.first().copied()
    }

    fn date(&self, [time, zone]: [Tag; 2]) -> Option<Date> {
        let zone = self.text(zone).map(|zone| zone.decoded());
        let zone = zone.filter(|zone| zone.starts_with(['+', '-'])).unwrap_or_default();
        Date::parse(&(self.text(time)?.decoded() + &zone))
    }

    fn dpi(&self) -> Option<(f64, f64)> {
        let units = match self.number(Tag::ResolutionUnit).map_or(INCHES, |unit| unit as u16) {
            INCHES => 1.0,
            CENTIMETRES => 2.54,
            _ => return None,
        };
        dpi(self.number(Tag::XResolution)?, self.number(Tag::YResolution)?, units)
    }

    fn place(&self) -> Option<Place> {
        let degrees = |angle, side| {
            let parts = self.numbers(angle)?.into_iter().zip([1.0, 60.0, 3600.0]);
            let size: f64 = parts.map(|(part, in_a_degree)| part / in_a_degree).sum();
            let is_negative = self.text(side).is_some_and(|side| matches!(side.0[0], b'S' | b'W'));
            Some(if is_negative { -size } else { size })
        };
        let sign = if self.number(Tag::GPSAltitudeRef) == Some(1.0) { -1.0 } else { 1.0 };
        Place::new(
            degrees(Tag::GPSLatitude, Tag::GPSLatitudeRef)?,
            degrees(Tag::GPSLongitude, Tag::GPSLongitudeRef)?,
            self.number(Tag::GPSAltitude).map(|metres| sign * metres),
        )
    }
}

fn ascii(text: impl Into<Vec<u8>>) -> Value {
    Value::Ascii(vec![text.into()])
}

/// To a thousandth, which leaves room for a million.
fn fraction(number: f64) -> Rational {
    let denom = if number.fract() == 0.0 { 1 } else { 1000 };
    Rational { num: (number * f64::from(denom)).round() as u32, denom }
}

fn place_values(place: Place) -> Vec<(Tag, Value)> {
    let angle = |degrees: f64| {
        let seconds = (degrees.abs() * 3_600_000.0).round() / 1000.0;
        let parts = [(seconds / 3600.0).floor(), (seconds / 60.0).floor() % 60.0, seconds % 60.0];
        Value::Rational(parts.map(fraction).into())
    };
    let mut values = vec![
        (Tag::GPSVersionID, Value::Byte(vec![2, 3, 0, 0])),
        (Tag::GPSLatitudeRef, ascii(if place.latitude < 0.0 { "S" } else { "N" })),
        (Tag::GPSLatitude, angle(place.latitude)),
        (Tag::GPSLongitudeRef, ascii(if place.longitude < 0.0 { "W" } else { "E" })),
        (Tag::GPSLongitude, angle(place.longitude)),
    ];
    if let Some(metres) = place.altitude {
        values.push((Tag::GPSAltitudeRef, Value::Byte(vec![u8::from(metres < 0.0)])));
        values.push((Tag::GPSAltitude, Value::Rational(vec![fraction(metres.abs())])));
    }
    values
}

impl Details {
    pub fn from_exif(exif: &Exif) -> Self {
        let fields = Fields(exif);
        Self {
            taken: fields.date(TAKEN),
            digitised: fields.date(DIGITISED),
            changed: fields.date(CHANGED),
            author: fields.text(Tag::Artist),
            copyright: fields.text(Tag::Copyright),
            dpi: fields.dpi(),
            place: fields.place(),
        }
    }

    pub fn exif_fields(&self) -> Vec<Field> {
        let mut values = self.place.map(place_values).unwrap_or_default();
        for ([time, zone], date) in
            [(TAKEN, &self.taken), (DIGITISED, &self.digitised), (CHANGED, &self.changed)]
        {
            let Some(date) = date else { continue };
            values.push((time, ascii(date.as_exif())));
            values.extend(date.zone.as_deref().map(|own| (zone, ascii(own))));
        }
        for (tag, text) in [(Tag::Artist, &self.author), (Tag::Copyright, &self.copyright)] {
            values.extend(text.as_ref().map(|text| (tag, ascii(&*text.0))));
        }
        if let Some((across, down)) = self.dpi {
            values.push((Tag::XResolution, Value::Rational(vec![fraction(across)])));
            values.push((Tag::YResolution, Value::Rational(vec![fraction(down)])));
            values.push((Tag::ResolutionUnit, Value::Short(vec![INCHES])));
        }
        if values.iter().any(|(tag, _)| tag.context() == exif::Context::Exif) {
            values.push((Tag::ExifVersion, Value::Undefined(b"0232".into(), 0)));
        }
        values.into_iter().map(|(tag, value)| Field { tag, ifd_num: In::PRIMARY, value }).collect()
    }
}
