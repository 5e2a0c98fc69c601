//! Choosing which frames are painted, and when they are shown: `--start`, `--duration` and
//! `--fps`. It works on times alone, so that a job can be planned without decoding.

use std::collections::VecDeque;
use std::ops::Range;

#[derive(Clone)]
pub struct Timed<T> {
    pub item: T,
    pub time: i64,
    pub duration: i64,
}

pub struct Cutter<T> {
    range: Range<i64>,
    /// The length of a frame at a constant rate.
    step: Option<i64>,
    /// A wait for the first frame that is long enough to see.
    noticeable: i64,
    /// The last frame lasts at least until then.
    pub hold: i64,
    /// The frame on show: at a constant rate the latest, otherwise the last before the range.
    showing: Option<Timed<T>>,
    /// Frames to give out, each with how many times.
    ready: VecDeque<(Timed<T>, i64)>,
    finished: bool,
}

impl<T: Clone> Cutter<T> {
    pub fn new(range: Range<i64>, step: Option<i64>, ticks_a_second: i64) -> Self {
        Self {
            range,
            step,
            noticeable: ticks_a_second / 4,
            hold: i64::MIN,
            showing: None,
            ready: VecDeque::new(),
            finished: false,
        }
    }

    /// Whether later frames are of no use.
    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// `None` ends the input.
    pub fn push(&mut self, frame: Option<Timed<T>>) {
        if self.finished {
            return;
        }
        let shown = self.showing.take();
        let next = frame.as_ref().map(|frame| frame.time);
        let last = shown.as_ref().map(|shown| (shown.time + shown.duration).max(self.hold));
        let until = next.or(last).unwrap_or(0);
        let Range { start, end } = self.range;
        if let Some(step) = self.step {
            let slot = |time: i64| (time + step / 2).div_euclid(step);
            let first_from = |time: i64| (time - 1).div_euclid(step) + 1;
            if let Some(shown) = shown {
                // A clip shorter than one frame still gives one.
                let stop = slot(until).max(i64::from(next.is_none() && until > 0));
                let slots = slot(shown.time)
                    .min(stop - i64::from(stop == 1 && next.is_none()))
                    .max(first_from(start))..stop.min(first_from(end));
                if !slots.is_empty() {
                    let first = Timed { time: slots.start * step, duration: step, ..shown };
                    self.ready.push_back((first, slots.end - slots.start));
                }
            }
            self.finished = next.is_none() || slot(until) >= first_from(end);
            self.showing = frame;
        } else if next.is_some_and(|time| time < start) {
            self.showing = frame;
        } else {
            // A screen recording may hold one frame for seconds, right across the start.
            let needed = until - start
                > if next.is_some_and(|time| time < end) { self.noticeable } else { 0 };
            let held = shown.filter(|_| needed).map(|shown| Timed {
                time: start,
                duration: until - start,
                ..shown
            });
            self.finished = next.is_none_or(|time| time >= end);
            for frame in held.into_iter().chain(frame).filter(|frame| frame.time < end) {
                self.ready.push_back((
                    Timed { duration: frame.duration.min(end - frame.time), ..frame },
                    1,
                ));
            }
        }
    }

    pub fn pop(&mut self) -> Option<Timed<T>> {
        let (frame, count) = self.ready.pop_front()?;
        if count > 1 {
            self.ready.push_front((
                Timed { time: frame.time + frame.duration, ..frame.clone() },
                count - 1,
            ));
        }
        Some(frame)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each result's own time and the time that it is shown, in milliseconds.
    fn cut(times: &[i64], range: Range<i64>, step: Option<i64>) -> Vec<(i64, i64)> {
        let mut cutter = Cutter::new(range, step, 1000);
        times.iter().for_each(|&time| cutter.push(Some(Timed { item: time, time, duration: 40 })));
        cutter.push(None);
        std::iter::from_fn(|| cutter.pop()).map(|frame| (frame.item, frame.time)).collect()
    }

    #[test]
    fn the_range_is_half_open() {
        assert_eq!(cut(&[-40, 0, 40, 80], 0..80, None), [(0, 0), (40, 40)]);
        assert_eq!(cut(&[-20, 20, 60], 0..999, None), [(20, 20), (60, 60)]);
        assert_eq!(cut(&[-80, -40], 0..999, None), []);
    }

    #[test]
    fn a_frame_held_across_the_start_is_kept() {
        assert_eq!(cut(&[-900, 700], 0..999, None), [(-900, 0), (700, 700)]);
        assert_eq!(cut(&[-20], 0..999, None), [(-20, 0)]);
    }

    #[test]
    fn a_constant_rate_drops_and_repeats() {
        assert_eq!(cut(&[0, 40, 80, 120], 0..999, Some(80)), [(0, 0), (80, 80)]);
        assert_eq!(cut(&[0, 40], 0..70, Some(20)), [(0, 0), (0, 20), (40, 40), (40, 60)]);
        assert_eq!(cut(&[0], 0..9999, Some(1000)), [(0, 0)]);
    }
}
