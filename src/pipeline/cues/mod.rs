//! What the settings ask of each frame: its mask, its focus, its strength and its progress.

mod track;

use std::sync::Arc;
use std::time::Duration;

use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::hint::setting;
use crate::media::{Frame, MICROSECONDS, Route, Timed, rescale};
use crate::paint::{Cue, Matte};
use crate::settings::{Focus, Settings};
use track::Track;

/// Containers round times to a millisecond.
const ROUNDING: Duration = Duration::from_millis(2);

pub struct Cues {
    settings: Settings,
    mask: Option<Track>,
    focus: Option<Track>,
    point: Option<Matte>,
}

impl Cues {
    /// Checks the settings, and opens the files that they name.
    pub fn open(settings: &Settings, cancel: &Cancel) -> Result<Self> {
        let refuse = |field, cause: &str| Err(Error::Usage(format!("{} {cause}", setting(field))));
        if settings.invert_mask && settings.mask.is_none() {
            return refuse("invert_mask", "needs a mask");
        } else if settings.focus.is_some() && !settings.style.has_paint() {
            return refuse("focus", "applies to a style, not to a filter alone");
        } else if settings.paint_in == Some(Duration::ZERO) {
            return refuse("paint_in", "must be more than zero");
        }
        let open = |role, path| Track::open(role, path, settings.strict, cancel);
        let (focus, point) = match &settings.focus {
            Some(Focus::File(path)) => (Some(open("focus", path)?), None),
            Some(Focus::Point(x, y)) => (None, Some(Matte::spot(*x, *y)?)),
            None => (None, None),
        };
        let mask = settings.mask.as_ref().map(|path| open("mask", path)).transpose()?;
        Ok(Self { settings: settings.clone(), mask, focus, point })
    }

    /// The cue for a frame of the output. Frames come in order, from anywhere on.
    pub fn at(&mut self, frame: &Timed<Arc<Frame>>, route: &Route) -> Result<Cue> {
        let micros = rescale(frame.time, route.time_base, MICROSECONDS);
        let time = Duration::from_micros(micros.max(0) as u64);
        // A constant rate shows the input's latest frame before half of its own step has passed.
        let slack = route
            .constant_rate
            .map_or(ROUNDING, |rate| Duration::from_secs_f64(0.5 / f64::from(rate) - 1e-4));
        let in_input = self.settings.start.saturating_add(time).saturating_add(slack);
        let read =
            |track: &mut Option<Track>| track.as_mut().map(|own| own.at(in_input)).transpose();

        let (bars, (width, height)) = (frame.item.bars(), route.size);
        let margins = [([bars.left, bars.right], width), ([bars.top, bars.bottom], height)]
            .map(|(bars, length)| bars.map(|bar| bar as f32 / length as f32));
        let mask = read(&mut self.mask)?.map(|mask| mask.between(margins));
        let focus = read(&mut self.focus)?.or(self.point.clone());
        let Settings { invert_mask, ref strength, paint_in, .. } = self.settings;
        Ok(Cue {
            mask: if invert_mask { mask.map(Matte::inverted) } else { mask },
            focus: focus.map(|focus| focus.between(margins)),
            strength: strength.at(time),
            progress: paint_in.map_or(1.0, |whole| time.div_duration_f32(whole).min(1.0)),
        })
    }

    /// What was wrong with the files so far.
    pub fn damage(&self) -> impl Iterator<Item = String> {
        self.mask.iter().chain(&self.focus).filter_map(Track::damage)
    }
}
