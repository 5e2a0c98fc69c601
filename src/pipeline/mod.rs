//! The threads, and the way a frame goes through them.
//!
//! ```text
//! decoder thread -> coordinator -> rayon: analyse, motion, advance, render -> encoder thread
//!        \------------------------- sound and subtitles ----------------------/
//! ```
//!
//! The coordinator is the caller's thread. The other threads own what they use, so one that is
//! stuck in a system call can be left behind. [`ending`] says how a run ends.

mod budget;
mod coordinator;
mod cues;
mod decoder;
mod effort;
mod encoder;
mod ending;
mod faults;
mod live;
mod message;
mod monitor;
mod painting;
mod report;
mod shared_sink;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use crossbeam_channel::{bounded, unbounded};

use crate::cancel::{Cancel, spawn};
use crate::error::{Error, Result};
use crate::media::{Encoder, Feed, Microphone, Route, Sink};
use crate::paint::Style;
use budget::Budget;
use coordinator::{Coordinator, Intake};
pub(crate) use cues::Cues;
use decoder::DecoderThread;
use effort::LiveEffort;
use encoder::EncoderThread;
use ending::{Ending, Mode};
use live::LiveQueue;
pub use monitor::{Monitor, Snapshot};
use painting::Painting;
pub(crate) use painting::{Start, paint_alone, thread_pool};
use report::Meters;
pub use report::{Event, Progress, Report, Stats};
use shared_sink::SharedSink;

pub(crate) struct Pipeline {
    pub feed: Feed,
    pub cues: Cues,
    pub microphone: Option<Microphone>,
    pub route: Route,
    pub encoder: Encoder,
    pub sink: Box<dyn Sink>,
    pub style: Style,
    pub start: Start,
    pub threads: usize,
    pub live: bool,
    /// Whether frames must be held back until their time, because the source has no pace.
    pub paced: bool,
    /// Whether a write may block for ever, as to a pipe.
    pub may_stall: bool,
    pub monitor: Option<Monitor>,
    /// The switch that the feed and the microphone heed. Cancelling throws it too.
    pub reading: Cancel,
}

/// Runs a stage, and turns a panic into its error.
fn guarded<T>(stage: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Error::bug(stage)))
}

impl Pipeline {
    pub fn run(self, cancel: &Cancel, on_event: &mut dyn FnMut(Event)) -> Result<Report> {
        let Self { route, threads, live, monitor, reading, .. } = self;
        let meters = Arc::new(Meters::default());
        let rate = f64::from(route.rate);
        // Messages are small, and no thread may wait for the caller's callback.
        let (notify, messages) = unbounded();
        let (send_decoded, decoded) = bounded(if live { live::capacity(rate) } else { 1 });
        let (deliver, deliveries) = bounded(2 * threads + 64);

        let queue = live.then(|| LiveQueue::new(rate));
        let effort = queue.as_ref().map(|queue| {
            LiveEffort::new(
                self.style.clone(),
                queue.interval,
                route.size.0 * route.size.1,
                threads,
            )
        });
        let painting = Painting::new(
            &effort.as_ref().map_or(self.style, LiveEffort::style),
            &route,
            self.start,
            threads,
            deliver.clone(),
            notify.clone(),
            meters.clone(),
        )?;
        let pixel_bytes =
            route.work.pool(route.size)?.bytes + route.painted.pool(route.size)?.bytes;
        let frame_bytes = pixel_bytes + painting.memory().frame;
        let budget = Budget::new(budget::limit(frame_bytes, painting.memory().state, threads));

        let recording = self.sink.recording();
        let encoder = EncoderThread {
            encoder: self.encoder,
            sink: SharedSink::new(self.sink),
            route: route.clone(),
            monitor: monitor.clone(),
            meters: meters.clone(),
            notify: notify.clone(),
        };
        let encoder = encoder.spawn(deliveries)?;

        let has_microphone = self.microphone.is_some();
        if let Some(microphone) = self.microphone {
            let (deliver, notify) = (deliver.clone(), notify.clone());
            spawn("microphone", move || decoder::record(microphone, &deliver, &notify))?;
        }
        let decoder = DecoderThread {
            feed: self.feed,
            cues: self.cues,
            route,
            budget: budget.clone(),
            frame_bytes,
            decoded: send_decoded,
            overflow: live.then(|| decoded.clone()),
            deliver,
            paced: self.paced,
            reading: reading.clone(),
            meters: meters.clone(),
        };
        spawn("decoder", move || decoder.run(&notify))?;

        let coordinator = Coordinator {
            intake: Intake { decoded: Some(decoded), live: queue, has_microphone },
            painting,
            effort,
            encoder,
            ending: Ending::new(Mode { live, may_stall: self.may_stall }, Instant::now()),
            meters,
            monitor,
            progress: Progress::default(),
        };
        let outcome = coordinator.run(&messages, cancel, on_event);
        reading.cancel();
        budget.close();
        outcome.map_err(|error| match recording.filter(|path| path.exists()) {
            Some(path) => error.and(&format!("what was recorded is in {}", path.display())),
            None => error,
        })
    }
}
