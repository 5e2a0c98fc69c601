//! Making an input's timestamps usable.

use crate::media::av::{MICROSECONDS, Packet, Rational, known, rescale};

/// The time base in which frames are timed. It counts the stream's own exactly, and is fine enough
/// for every container, unless that would overflow MP4's 32-bit durations.
pub fn time_base_for(time_base: Rational) -> Rational {
    let ticks = time_base.reduce().1.max(1);
    Rational(1, if ticks > 120_000 { 90_000 } else { ticks * (9_999 / ticks + 1) })
}

/// The constant rate that a stream may have had before its times were rounded to milliseconds.
pub fn rounded_rate(stream_time_base: Rational, declared: Rational) -> Option<Rational> {
    // Matroska stores 60000/1001 as 19001/317.
    let ntsc = Rational((f64::from(declared) * 1.001).round() as i32 * 1000, 1001);
    let rate = if (f64::from(ntsc) / f64::from(declared) - 1.0).abs() < 1e-4 {
        ntsc
    } else {
        declared.reduce()
    };
    // FFmpeg copies milliseconds into MP4 as 16000ths.
    let is_rounded = [Rational(1, 1000), Rational(1, 16_000)].contains(&stream_time_base);
    let is_standard = rate.1 == 1 || rate == ntsc;
    (is_rounded && is_standard && 1000 * rate.1 % rate.0 != 0).then_some(rate)
}

/// `time`, moved to a whole number of frames at `rate` if that is less than a millisecond away.
pub fn unrounded(time: i64, rate: Rational, time_base: Rational) -> i64 {
    let exact = rescale(rescale(time, time_base, rate.invert()), rate.invert(), time_base);
    // A whole millisecond must stay outside, though a tick may be a tenth of one.
    if rescale(exact - time, time_base, MICROSECONDS).abs() < 940 { exact } else { time }
}

/// Closes jumps in time, as where two recordings were joined. All streams move by one amount, so
/// that they stay in step.
pub struct Jumps {
    /// The longest gap that is real, in microseconds like the rest.
    longest_gap: i64,
    mends_backwards: bool,
    latest_shift: i64,
    /// For each stream, its shift and where its last packet ended.
    streams: Vec<(i64, Option<i64>)>,
    pub count: u64,
}

impl Jumps {
    pub fn new(streams: usize, may_jump: bool, has_edit_lists: bool) -> Self {
        Self {
            longest_gap: if may_jump { 10_000_000 } else { 3_600_000_000 },
            mends_backwards: !has_edit_lists,
            latest_shift: 0,
            streams: vec![(0, None); streams],
            count: 0,
        }
    }

    pub fn forget_places(&mut self) {
        self.streams.iter_mut().for_each(|stream| stream.1 = None);
    }

    /// A sparse stream, such as subtitles, cannot show a jump, and follows the others.
    pub fn mend(&mut self, packet: &mut Packet, time_base: Rational, sparse: bool) {
        let index = packet.stream_index as usize;
        let furthest = self.streams.iter().filter_map(|stream| stream.1).max();
        let (shift, end) = &mut self.streams[index];
        if sparse {
            *shift = self.latest_shift;
        } else if let Some(time) = known(packet.dts).filter(|_| !packet.is_discarded()) {
            let time = rescale(time, time_base, MICROSECONDS);
            let duration = rescale(packet.duration, time_base, MICROSECONDS).clamp(0, 200_000);
            if let Some((own, furthest)) = end.zip(furthest) {
                let fits = |shift: i64, slack: i64| {
                    time + shift <= furthest + self.longest_gap
                        && (!self.mends_backwards || time + shift >= own - slack)
                };
                if !fits(*shift, 500_000) {
                    if self.latest_shift == *shift || !fits(self.latest_shift, 2_000_000) {
                        self.latest_shift = own - time;
                        self.count += 1;
                    }
                    *shift = self.latest_shift;
                }
            }
            *end = Some(time + *shift + duration);
        }
        let shift = rescale(*shift, MICROSECONDS, time_base);
        packet.retime(|time| time + shift);
    }
}

/// Gives every frame a time later than the one before.
#[derive(Default)]
pub struct Repair {
    /// The last frame's own time, the time that it was given, and its length.
    last: Option<(Option<i64>, i64, i64)>,
    repeats: u32,
}

impl Repair {
    /// `nudge` is a millisecond, the least step that every container keeps.
    pub fn time(&mut self, own: Option<i64>, duration: i64, nudge: i64) -> i64 {
        let time = match (own, self.last) {
            (_, None) => own.unwrap_or(0),
            (None, Some((_, last, duration))) => last + duration,
            (Some(own), Some((_, last, _))) if own > last => own,
            (Some(_), Some((last_own, last, duration))) => {
                // A nudge keeps the frame where it says it is, unless the times are stuck for good.
                self.repeats = if own == last_own { self.repeats + 1 } else { 0 };
                last + if self.repeats > 3 { duration } else { nudge }
            }
        };
        if own == Some(time) {
            self.repeats = 0;
        }
        self.last = Some((own, time, duration));
        time
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn missing_and_repeated_times_are_filled_in_without_drift() {
        let repaired = |times: &[i64]| {
            let mut repair = Repair::default();
            Vec::from_iter(
                times.iter().map(|&time| repair.time((time >= 0).then_some(time), 40, 1)),
            )
        };
        assert_eq!(repaired(&[-1, -1, -1]), [0, 40, 80]);
        assert_eq!(repaired(&[0, 40, 40, 80, 120]), [0, 40, 41, 80, 120]);
        assert_eq!(repaired(&[0, 80, 40, 120]), [0, 80, 81, 120]);
        assert_eq!(repaired(&[0; 6]), [0, 1, 2, 3, 43, 83]);
    }
}
