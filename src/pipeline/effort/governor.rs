//! Following the load from level to level.
//!
//! It steps down as soon as frames nearly fill the time between them, while the queue still holds
//! them all. It steps up only after a calm, and each step up that fails makes the next calm longer.

use std::time::Duration;

/// Loads are the time that a frame keeps the pipeline busy, as a share of the time between frames.
const TOO_BUSY: f64 = 0.85;
const CALM: f64 = 0.5;

/// One stall must not count as an overload.
const WORST_LOAD: f64 = 2.0;

/// The frames that say nothing of a new level: those in flight, or at the start the cold ones.
const SETTLING: u32 = 3;
/// The frames that a level is judged by, at the least.
const FEWEST: u32 = 3;
/// About how many frames the load is averaged over.
const MEMORY: u32 = 12;

const SHORTEST_CALM: Duration = Duration::from_secs(3);
const LONGEST_CALM: Duration = Duration::from_secs(300);

/// A step up that lasts this long was right.
const PROBATION: Duration = Duration::from_secs(20);

pub struct Governor {
    /// How many steps below the full effort frames are painted, and how many they can be.
    steps_down: usize,
    most_steps: usize,
    interval: Duration,
    /// At this level so far.
    frames: u32,
    load: f64,
    calm: Duration,
    calm_needed: Duration,
    /// How long the last step up has held, while it is on probation.
    held: Option<Duration>,
}

impl Governor {
    pub fn new(steps_down: usize, levels: usize, interval: Duration) -> Self {
        Self {
            steps_down,
            most_steps: levels - 1,
            interval,
            frames: 0,
            load: 0.0,
            calm: Duration::ZERO,
            calm_needed: SHORTEST_CALM,
            held: None,
        }
    }

    pub fn steps_down(&self) -> usize {
        self.steps_down
    }

    /// Hears for how long one more frame kept the pipeline busy.
    pub fn hear(&mut self, took: Duration) {
        self.frames = self.frames.saturating_add(1);
        let Some(counted @ 1..) = self.frames.checked_sub(SETTLING) else { return };
        let load = took.div_duration_f64(self.interval).min(WORST_LOAD);
        self.load += (load - self.load) / f64::from(counted.min(MEMORY));
        let passed = took.max(self.interval);
        self.calm = if self.load < CALM { self.calm + passed } else { Duration::ZERO };
        self.held = self.held.map(|held| held + passed);
        if self.held.take_if(|held| *held > PROBATION).is_some() {
            self.calm_needed = SHORTEST_CALM;
        }

        if counted >= FEWEST && self.load > TOO_BUSY && self.steps_down < self.most_steps {
            if self.held.take().is_some() {
                self.calm_needed = (4 * self.calm_needed).min(LONGEST_CALM);
            }
            self.change_to(self.steps_down + 1);
        } else if self.calm >= self.calm_needed && self.steps_down > 0 {
            self.held = Some(Duration::ZERO);
            self.change_to(self.steps_down - 1);
        }
    }

    fn change_to(&mut self, steps_down: usize) {
        (self.steps_down, self.frames, self.calm) = (steps_down, 0, Duration::ZERO);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs at 25 frames a second. `cost` gives a frame's milliseconds by its number and its steps
    /// down. Returns each change: its frame, and the new steps.
    fn changes(frames: u64, cost: impl Fn(u64, usize) -> u64) -> Vec<(u64, usize)> {
        let mut governor = Governor::new(0, 3, Duration::from_millis(40));
        let hear = |number| {
            let before = governor.steps_down();
            governor.hear(Duration::from_millis(cost(number, before)));
            (governor.steps_down() != before).then(|| (number, governor.steps_down()))
        };
        (0..frames).filter_map(hear).collect()
    }

    #[test]
    fn it_settles_at_once_on_the_most_that_the_machine_can_do() {
        assert_eq!(changes(9000, |_, steps| [30, 20, 12][steps]), []);
        // Nothing would be dropped yet at 36 ms, but there would be no headroom.
        assert_eq!(changes(9000, |_, steps| [36, 25, 15][steps]), [(5, 1)]);
        assert_eq!(changes(9000, |_, steps| [400, 200, 90][steps]), [(5, 1), (11, 2)]);
    }

    #[test]
    fn a_cold_start_a_stall_and_jitter_change_nothing() {
        let stalls = |number, _| if number < 2 || number % 100 == 50 { 900 } else { 26 };
        assert_eq!(changes(9000, stalls), []);
        assert_eq!(changes(9000, |number, _| [14, 44, 25][number as usize % 3]), []);
    }

    #[test]
    fn it_gives_way_to_another_program_and_comes_back() {
        let busy = |number| if (500..1000).contains(&number) { 2 } else { 1 };
        let found = changes(2000, |number, steps| busy(number) * [25, 15, 9][steps]);
        // By then the backlog is 6 frames times 10 ms, and the queue holds 200 ms.
        assert!(matches!(found[..], [(500..=506, 1), (1075..=1100, 0)]), "{found:?}");
    }

    #[test]
    fn a_level_that_only_looks_affordable_is_tried_ever_more_rarely() {
        let found = changes(25 * 3600, |_, steps| [45, 19, 12][steps]);
        let tries = Vec::from_iter(found.iter().filter(|own| own.1 == 0).map(|own| own.0 / 25));
        assert_eq!(tries[..5], [3, 15, 64, 256, 556]);
        assert!(tries.len() <= 16, "{tries:?}");
    }
}
