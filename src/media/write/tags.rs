//! Which tags and chapters carry over.

use std::ops::Range;

use crate::media::av::{Chapter, Dictionary, Rational, later_timecode};
use crate::media::negotiate::Container;
use crate::media::read::Input;

/// Tags about the old encoding, which would now be false.
const STALE: &[&str] = &[
    "encoder",
    "major_brand",
    "minor_version",
    "compatible_brands",
    "duration",
    "bps",
    "number_of_",
    "_statistics",
    "rotate",
    "alpha_mode",
    "vendor_id",
    "variant_bitrate",
];

fn is_location(key: &str) -> bool {
    ["location", "gps", "xyz", "latitude", "longitude", "xmp"].iter().any(|word| key.contains(word))
}

pub fn kept(tags: &Dictionary, keep_location: bool) -> Dictionary {
    let mut tags = tags.clone();
    tags.0.retain(|(key, _)| {
        let key = key.to_lowercase();
        !STALE.iter().any(|stale| key.starts_with(stale)) && (keep_location || !is_location(&key))
    });
    // Only this name is written to MP4.
    if let (None, Some(place)) =
        (tags.get("location"), tags.get("com.apple.quicktime.location.ISO6709"))
    {
        tags.set("location", place);
    }
    tags
}

/// MP4 keeps a track's title under another name than Matroska does.
pub fn for_track(tags: &Dictionary, container: &Container, keep_location: bool) -> Dictionary {
    let mut tags = kept(tags, keep_location);
    let stock = |name: &String| {
        ["Handler", "Handle", "Core Media", "ISO Media", "GPAC", "Apple "]
            .iter()
            .any(|word| name.contains(word))
    };
    let handler = tags.get("handler_name").filter(|name| !stock(name) && !name.trim().is_empty());
    tags.remove("handler_name");
    if let Some(title) = tags.get("title").or(tags.get("name")).or(handler) {
        tags.set("title", &title);
        if container.edit_lists {
            tags.set("handler_name", title);
        }
    }
    tags
}

pub fn for_video(input: &Input, container: &Container) -> Dictionary {
    let settings = &input.demuxer.settings;
    let mut tags = for_track(&input.stream().tags, container, settings.keep_location);
    let own = tags.get("timecode").or(input.demuxer.reader.tags().get("timecode"));
    tags.remove("timecode");
    // It counts frames, and so holds only at the input's rate. The first is at or after the start.
    let keeps_rate = settings.fps.is_none_or(|fps| Rational(fps.0, fps.1) == input.rate);
    let skipped = (settings.start.as_secs_f64() * f64::from(input.rate) - 0.001).ceil() as i32;
    if let Some(moved) =
        own.filter(|_| keeps_rate).and_then(|own| later_timecode(&own, input.rate, skipped))
    {
        tags.set("timecode", moved);
    }
    tags
}

/// The parts of `chapters` inside `window`, timed from its start.
pub fn chapters_within(chapters: Vec<Chapter>, window: &Range<i64>) -> Vec<Chapter> {
    let cut = |Chapter { times, tags }| {
        let inside =
            times.start < window.end && (times.end > window.start || times.start >= window.start);
        let [start, end] = [times.start, times.end.max(times.start)]
            .map(|time: i64| time.clamp(window.start, window.end) - window.start);
        inside.then_some(Chapter { times: start..end, tags })
    };
    chapters.into_iter().filter_map(cut).collect()
}
