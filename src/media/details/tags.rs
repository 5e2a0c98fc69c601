//! Details as the tags of a video file.

use super::{Date, Details, Place, Text};
use crate::media::av::Dictionary;

/// Reads ISO 6709 in degrees, as phones write it: `+48.8577+002.2950+035.000/`.
fn parse_place(text: &str) -> Option<Place> {
    let text = text.split(['/', 'C']).next()?.replace('+', " +").replace('-', " -");
    let mut numbers = text.split_whitespace().map(|number| number.parse().ok());
    Place::new(numbers.next()??, numbers.next()??, numbers.next().flatten())
}

impl Details {
    pub fn from_tags(tags: &Dictionary) -> Self {
        let all = |keys: &'static [&str]| keys.iter().filter_map(|key| tags.get(key));
        Self {
            // Apple's has the local time.
            taken: all(&["com.apple.quicktime.creationdate", "creation_time", "date"])
                .find_map(|text| Date::parse(&text)),
            author: all(&["artist", "author", "com.apple.quicktime.author"]).find_map(Text::new),
            copyright: all(&["copyright", "com.apple.quicktime.copyright"]).find_map(Text::new),
            place: all(&["com.apple.quicktime.location.ISO6709", "location"])
                .find_map(|text| parse_place(&text)),
            ..Self::default()
        }
    }

    pub fn tags(&self) -> Dictionary {
        let mut tags = Dictionary::default();
        if let Some(date) = self.date() {
            // With no zone, FFmpeg would take this machine's.
            tags.set("creation_time", date.as_iso() + if date.zone.is_some() { "" } else { "Z" });
        }
        for (key, text) in [("artist", &self.author), ("copyright", &self.copyright)] {
            text.iter().for_each(|text| tags.set(key, text.decoded()));
        }
        if let Some(Place { latitude, longitude, altitude }) = self.place {
            let altitude = altitude.map(|metres| format!("{metres:+.3}")).unwrap_or_default();
            tags.set("location", format!("{latitude:+09.5}{longitude:+010.5}{altitude}/"));
        }
        tags
    }
}
