//! What a picture says about itself, apart from its pixels. Only what is named here carries over, so
//! neither a thumbnail nor a maker's notes can.

mod date;
mod exif;
mod tags;
mod xmp;

use serde::{Deserialize, Serialize};

use super::av::{AvResult, Frame};
pub use date::Date;

/// Longer text would not fit in a JPEG's EXIF segment.
const LONGEST_TEXT: usize = 16 << 10;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Details {
    pub taken: Option<Date>,
    pub digitised: Option<Date>,
    pub changed: Option<Date>,
    pub author: Option<Text>,
    pub copyright: Option<Text>,
    /// Across and down.
    pub dpi: Option<(f64, f64)>,
    pub place: Option<Place>,
}

/// Bytes, since EXIF does not name its encoding.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Text(Vec<u8>);

/// Degrees north and east, and metres above the sea.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Place {
    latitude: f64,
    longitude: f64,
    altitude: Option<f64>,
}

impl Text {
    /// `None` if it is blank, as cameras leave it.
    pub fn new(bytes: impl AsRef<[u8]>) -> Option<Self> {
        let bytes = bytes.as_ref().split(|&byte| byte == 0).next()?.trim_ascii();
        (!bytes.is_empty()).then(|| Self(bytes[..bytes.len().min(LONGEST_TEXT)].into()))
    }

    /// What is not UTF-8 is taken as Latin-1.
    pub fn decoded(&self) -> String {
        String::from_utf8(self.0.clone())
            .unwrap_or_else(|_| self.0.iter().copied().map(char::from).collect())
    }
}

impl Place {
    fn new(latitude: f64, longitude: f64, altitude: Option<f64>) -> Option<Self> {
        let altitude = altitude.filter(|metres| metres.abs() < 1e6);
        (latitude.abs() <= 90.0 && longitude.abs() <= 180.0).then_some(Self {
            latitude,
            longitude,
            altitude,
        })
    }
}

/// Dots an inch, from dots in a unit of which an inch has `units`. A whole number that was rounded
/// to dots a metre is whole again.
pub fn dpi(across: f64, down: f64, units: f64) -> Option<(f64, f64)> {
    let convert = |dots: f64| {
        let exact = dots * units;
        let is_whole = (exact - exact.round()).abs() < 0.02;
        (1.0..1e6).contains(&exact).then_some(if is_whole { exact.round() } else { exact })
    };
    convert(across).zip(convert(down))
}

pub const METRES_AN_INCH: f64 = 0.0254;

impl Details {
    /// These, with what they lack taken from `other`.
    pub fn or(self, other: Self) -> Self {
        Self {
            taken: self.taken.or(other.taken),
            digitised: self.digitised.or(other.digitised),
            changed: self.changed.or(other.changed),
            author: self.author.or(other.author),
            copyright: self.copyright.or(other.copyright),
            dpi: self.dpi.or(other.dpi),
            place: self.place.or(other.place),
        }
    }

    /// The one date for a format that holds only one.
    pub fn date(&self) -> Option<&Date> {
        self.taken.as_ref().or(self.digitised.as_ref()).or(self.changed.as_ref())
    }

    /// As a warning names them. The DPI is not among them: only a picture can be printed.
    pub fn names(&self) -> Vec<&'static str> {
        let all = [
            ("the date", self.date().is_some()),
            ("the author", self.author.is_some()),
            ("the copyright", self.copyright.is_some()),
            ("the location", self.place.is_some()),
        ];
        all.into_iter().filter_map(|(name, is_there)| is_there.then_some(name)).collect()
    }

    /// Those that travel with `frame`. Each picture of a sequence has its own.
    pub fn of(frame: &Frame) -> Self {
        frame.note().and_then(|note| serde_json::from_slice(note).ok()).unwrap_or_default()
    }

    pub fn attach(&self, frame: &mut Frame) -> AvResult {
        if *self == Self::default() {
            return Ok(());
        }
        frame.set_note(&serde_json::to_vec(self).expect("it has only strings for keys"))
    }
}

#[cfg(test)]
mod tests;
