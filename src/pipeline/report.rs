//! What a conversion tells its caller.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::paint::Effort;

/// Something that happened during a conversion.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Event {
    /// A frame has been encoded.
    Progress(Progress),
    /// Something was left out or was damaged, in a sentence.
    Warning(String),
    /// The work is about to fail, and this playable file holds what was done.
    Partial(std::path::PathBuf),
}

/// How far a conversion has come.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Progress {
    /// The frames encoded.
    pub frames: u64,
    /// The output's length so far.
    pub position: Duration,
    /// The share that is done, from 0 to 1, if the input tells its length.
    pub fraction: Option<f64>,
    /// The live frames dropped to keep up.
    pub dropped: u64,
}

/// What a conversion did.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Report {
    /// The frames written.
    pub frames: u64,
    /// The output's length.
    pub duration: Duration,
    /// The live frames dropped to keep up.
    pub dropped: u64,
    /// Whether it ended early because the reader of its pipe had gone.
    pub abandoned: bool,
    /// How long it took.
    pub elapsed: Duration,
    /// Where that time went.
    pub stats: Stats,
}

/// Where a conversion's time went. Stages overlap, so their times add up to more than the whole.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Stats {
    /// Time that the decoder's thread spent reading, decoding and converting.
    pub decoding: Duration,
    /// Time spent painting, added over all workers.
    pub painting: Duration,
    /// Time that the encoder's thread spent encoding and writing.
    pub encoding: Duration,
    /// The frames that were painted before their turn and had to wait.
    pub out_of_order: u64,
    /// The time from decoded to encoded that 95% of frames stayed within.
    pub delay: Duration,
    /// How many frames were painted at each level of effort, if the style has levels.
    pub efforts: BTreeMap<String, u64>,
}

pub enum Stage {
    Decoding,
    Painting,
    Encoding,
}

#[derive(Default)]
struct Readings {
    stats: Stats,
    dropped: u64,
    /// How many frames took each number of milliseconds.
    delays: BTreeMap<u16, u64>,
}

#[derive(Default)]
pub struct Meters(Mutex<Readings>);

thread_local! {
    /// A worker that waits for its strips may take up another frame, which must not count twice.
    static TIMING: Cell<bool> = const { Cell::new(false) };
}

impl Meters {
    fn readings(&self) -> MutexGuard<'_, Readings> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn time<T>(&self, stage: Stage, work: impl FnOnce() -> T) -> T {
        if TIMING.replace(true) {
            return work();
        }
        let started = Instant::now();
        let result = work();
        TIMING.set(false);
        let stats = &mut self.readings().stats;
        *match stage {
            Stage::Decoding => &mut stats.decoding,
            Stage::Painting => &mut stats.painting,
            Stage::Encoding => &mut stats.encoding,
        } += started.elapsed();
        result
    }

    pub fn count_drops(&self, frames: usize) {
        self.readings().dropped += frames as u64;
    }

    pub fn dropped(&self) -> u64 {
        self.readings().dropped
    }

    pub fn count_effort(&self, effort: Effort) {
        let level = if effort == Effort::Auto { Effort::Full } else { effort };
        *self.readings().stats.efforts.entry(level.name().into()).or_default() += 1;
    }

    pub fn count_early(&self) {
        self.readings().stats.out_of_order += 1;
    }

    pub fn count_delay(&self, delay: Duration) {
        *self
            .readings()
            .delays
            .entry(delay.as_millis().try_into().unwrap_or(u16::MAX))
            .or_default() += 1;
    }

    pub fn report(&self, progress: &Progress, elapsed: Duration) -> Report {
        let readings = self.readings();
        let mut slower = 0;
        let too_many = |&(_, &count): &(&u16, &u64)| {
            slower += count;
            slower * 20 > progress.frames
        };
        let delay = readings
            .delays
            .iter()
            .rev()
            .find(too_many)
            .map_or(0, |(&millis, _)| u64::from(millis) + 1);
        let stats = Stats { delay: Duration::from_millis(delay), ..readings.stats.clone() };
        Report {
            frames: progress.frames,
            duration: progress.position,
            dropped: readings.dropped,
            abandoned: false,
            elapsed,
            stats,
        }
    }
}
