//! A picture or a video that is read beside the input, as a matte for each time.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::media::{
    Container, Feed, Frame, Input, Item, Route, Source, Span, Styling, Timed, local_path,
};
use crate::paint::{Matte, Style};
use crate::settings::Settings;

/// Decoding begins this much early, for the deinterlacer.
const RUN_UP: Duration = Duration::from_secs(1);

pub struct Track {
    role: &'static str,
    route: Route,
    /// A file that starts transparent is read by its alpha even in frames that are opaque.
    always_alpha: bool,
    /// Until the first time is asked for, which says where to seek.
    unread: Option<Input>,
    feed: Option<Feed>,
    /// The frame after the one on show. There is none once the file has ended.
    coming: Option<Timed<Arc<Frame>>>,
    showing: Option<Matte>,
}

fn blame(role: &str, error: Error) -> Error {
    error.reworded(|text| format!("cannot use the {role}: {text}"))
}

impl Track {
    pub fn open(role: &'static str, path: &Path, strict: bool, cancel: &Cancel) -> Result<Self> {
        let open = || {
            let path = local_path(path)?;
            if path.exists() && !path.is_file() {
                return Err(Error::Input(format!("{} is not an ordinary file", path.display())));
            }
            let style = Style::unpainted();
            let settings = Settings { style, audio: false, strict, ..Settings::default() };
            let input = Input::open(&Source::File(path), &settings, 1, cancel)?;
            // A route to PNG keeps alpha, and takes any size.
            let route =
                Route::new(&input.describe(), &settings, Container::named("png")?, Styling::Fixed)?;
            let (always_alpha, unread) = (input.starts_transparent(), Some(input));
            Ok(Self { role, route, always_alpha, unread, feed: None, coming: None, showing: None })
        };
        open().map_err(|error| blame(role, error))
    }

    /// The last frame that begins by `time`. The times that are asked for never fall.
    pub fn at(&mut self, time: Duration) -> Result<Matte> {
        self.read_up_to(time).map_err(|error| blame(self.role, error))
    }

    fn read_up_to(&mut self, time: Duration) -> Result<Matte> {
        if let Some(mut input) = self.unread.take() {
            input.seek(input.zero + input.ticks(time.saturating_sub(RUN_UP)), false)?;
            let feed = self.feed.insert(Feed::new(input, &self.route, Span::Whole, 1)?);
            self.coming = next_frame(feed)?;
        }
        let mut latest = None;
        while let Some(feed) = &mut self.feed {
            let (is_first, now) =
                (self.showing.is_none() && latest.is_none(), feed.input().ticks(time));
            let Some(due) = self.coming.take_if(|frame| is_first || frame.time <= now) else {
                break;
            };
            (latest, self.coming) = (Some(due.item), next_frame(feed)?);
        }
        if let Some(frame) = latest {
            let (level, layout) = (crate::simd::level()?, self.route.work.layout(self.route.size));
            self.showing = Some(match layout.depth > 8 {
                true => Matte::of(level, &frame.picture::<u16>(layout), self.always_alpha),
                false => Matte::of(level, &frame.picture::<u8>(layout), self.always_alpha),
            });
        }
        self.showing.clone().ok_or_else(|| Error::Input("it holds no frames".into()))
    }

    pub fn damage(&self) -> Option<String> {
        Some(format!("the {} {}", self.role, self.feed.as_ref()?.damage()?))
    }
}

fn next_frame(feed: &mut Feed) -> Result<Option<Timed<Arc<Frame>>>> {
    while let Some(item) = feed.next()? {
        if let Item::Frame(frame) = item {
            return Ok(Some(frame));
        }
    }
    Ok(None)
}
