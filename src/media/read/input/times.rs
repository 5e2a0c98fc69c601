//! An input's rate, its frames' times, and the part of it that is asked for.

use std::ops::Range;
use std::time::Duration;

use super::{Input, NEVER};
use crate::error::Error;
use crate::media::av::{MICROSECONDS, Rational, Stream, rescale};
use crate::media::endpoint::Source;
use crate::media::negotiate::Route;
use crate::media::read::cut::Cutter;
use crate::media::read::timeline::unrounded;

/// For how long a photograph that is painted in is shown whole.
const LAST_LOOK: Duration = Duration::from_secs(1);

/// Declared rates of 600, 1000 and 90000 are time bases, not rates.
pub fn usual_rate(stream: &Stream) -> Rational {
    let agree = |a: Rational, b: Rational| (f64::from(a) / f64::from(b) - 1.0).abs() < 0.01;
    let declared = stream
        .likely_rate
        .filter(|&likely| stream.mean_rate.is_none_or(|mean| agree(likely, mean)));
    let sane = |rate: &Rational| (0.01..=480.0).contains(&f64::from(*rate));
    let rate = [declared, stream.mean_rate, stream.likely_rate]
        .into_iter()
        .flatten()
        .find(sane)
        .unwrap_or(Rational(30, 1));
    // A GIF's delays are hundredths of a second, and at least two.
    if stream.codec_name() == "gif" && rate > Rational(50, 1) { Rational(50, 1) } else { rate }
}

impl Input {
    pub fn ticks(&self, time: Duration) -> i64 {
        rescale(time.as_micros().min(1 << 58) as i64, MICROSECONDS, self.time_base)
    }

    /// A frame's time, from the stream's time base to ours.
    pub(super) fn frame_time(&self, own: i64) -> i64 {
        let ticks = |time| rescale(time, self.stream().time_base, self.time_base);
        match self.anchor.filter(|_| self.unrounds) {
            Some(anchor) => {
                ticks(anchor) + unrounded(ticks(own - anchor), self.rate, self.time_base)
            }
            None => ticks(own),
        }
    }

    /// A frame's duration in our time base: its own if that is believable, and otherwise the usual one.
    pub(super) fn frame_duration(&self, own: i64) -> i64 {
        let mut declared = rescale(own, self.stream().time_base, self.time_base);
        if self.unrounds {
            declared = unrounded(declared, self.rate, self.time_base);
        }
        let second = i64::from(self.time_base.1);
        let usual = rescale(1, self.rate.invert(), self.time_base).max(1);
        if (second / 500..=600 * second).contains(&declared) { declared } else { usual }
    }

    /// The input's time at which the output starts.
    pub fn origin(&self) -> i64 {
        self.zero + self.ticks(self.demuxer.settings.start)
    }

    /// The part of the input that is converted, in microseconds.
    pub fn window(&self) -> Range<i64> {
        let [start, end] =
            [0, self.end()].map(|time| rescale(self.origin() + time, self.time_base, MICROSECONDS));
        start..end
    }

    pub fn end(&self) -> i64 {
        self.demuxer.settings.duration.map_or(NEVER, |duration| self.ticks(duration).max(1))
    }

    /// The length of the clip that a photograph becomes when it is painted in.
    pub fn held(&self) -> Option<i64> {
        let settings = &self.demuxer.settings;
        let is_photograph = self.is_pictures() && !matches!(self.source(), Source::Sequence(_));
        let whole = settings.paint_in.filter(|_| is_photograph)?.saturating_add(LAST_LOOK);
        Some(self.ticks(settings.duration.unwrap_or(whole)))
    }

    pub fn cutter<T: Clone>(&self, route: &Route, times: Range<i64>) -> Cutter<T> {
        let rate = route.constant_rate.or(self.held().map(|_| route.rate));
        let step = rate.map(|rate| rescale(1, rate.invert(), self.time_base).max(1));
        let mut cutter =
            Cutter::new(times.start..times.end.min(self.end()), step, self.time_base.1.into());
        cutter.hold = self.held().unwrap_or(cutter.hold);
        cutter
    }

    pub fn nothing_in_range(&self) -> Error {
        let source = &self.demuxer.source;
        let start = self.demuxer.settings.start.as_secs_f64();
        Error::Usage(format!(
            "{source} has no frame in the time asked for, which starts at {start} s"
        ))
    }
}
