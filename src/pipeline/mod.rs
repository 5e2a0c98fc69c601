//! The threads, and the way a frame goes through them.
//!
//! ```text
//! decoder thread -> coordinator -> rayon: draft -> coordinator -> rayon: finish -> encoder thread
//!        \------------------------- sound and subtitles ---------------------------/
//! ```
//!
//! The coordinator is the caller's thread. It never blocks for long, so it can always cancel. The
//! other threads own what they use, so one that is stuck in a system call can be left behind.

mod budget;
mod decoder;
mod encoder;
mod faults;
mod monitor;
mod outlet;
mod report;
mod studio;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded, never, select_biased, unbounded};

use crate::cancel::{Cancel, POLL, spawn};
use crate::error::{Error, Result};
use crate::media::{Encoder, Feed, Microphone, Route, Sink};
use crate::paint::Style;
use budget::Budget;
use decoder::{Arrival, Decoder};
use encoder::{Order, Writer};
pub use monitor::{Monitor, Snapshot};
use outlet::Outlet;
use report::Meters;
pub use report::{Event, Progress, Report, Stats};
use studio::{Drafted, Studio};
pub(crate) use studio::{paint_alone, thread_pool};

/// The most memory that frames in flight may take, however many threads there are.
const MOST_IN_FLIGHT: usize = 2 << 30;

/// Live frames between the queue and the output. More would only add delay.
const LIVE_IN_FLIGHT: u64 = 3;

/// How long a cancelled run waits for an output that has stalled, or for a busy encoder.
const STALL: Duration = Duration::from_millis(900);

pub(crate) struct Pipeline {
    pub feed: Feed,
    pub microphone: Option<Microphone>,
    pub route: Route,
    pub encoder: Encoder,
    pub sink: Box<dyn Sink>,
    pub style: Style,
    /// Earlier frames only lead in: they are drafted, for steadying, and not written.
    pub first_time: i64,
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

/// What the other threads tell the coordinator.
enum Note {
    Drafted(Drafted),
    Encoded(Progress),
    Warning(String),
    /// The input has ended.
    Read(Result<()>),
    Recorded(Result<()>),
    Failed(Error),
    /// The output is closed. It names the partial file, if it was broken off.
    Written(Result<Option<PathBuf>>),
}

/// Runs a stage, and turns a panic into its error.
fn guarded<T>(stage: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Error::bug(stage)))
}

impl Pipeline {
    pub fn run(self, cancel: &Cancel, on_event: &mut dyn FnMut(Event)) -> Result<Report> {
        let Self { feed, microphone, route, encoder, sink, live, monitor, reading, .. } = self;
        let (meters, (notify, notes)) = (Arc::new(Meters::default()), unbounded());
        let cost = route.work.pool(route.size)?.bytes + route.painted.pool(route.size)?.bytes;
        let budget = Budget::new((cost * (self.threads + 2)).min(MOST_IN_FLIGHT) + (256 << 10));
        // A fifth of a second rides out a hiccup without dropping.
        let queue = if live { (f64::from(route.rate) / 5.0).clamp(2.0, 12.0) as usize } else { 1 };
        let (arrive, arrivals) = bounded(queue);
        let (deliver, deliveries) = bounded(2 * self.threads + 64);
        let (order, orders) = bounded(2);
        let pool = thread_pool(self.threads)?;
        let studio = Studio::new(
            pool,
            &self.style,
            &route,
            deliver.clone(),
            notify.clone(),
            meters.clone(),
        )?;

        let (kept, sink) = (sink.recording(), Outlet::new(sink));
        let writer = Writer::new(
            encoder,
            sink.clone(),
            &route,
            monitor.clone(),
            meters.clone(),
            notify.clone(),
        );
        let break_off = writer.break_off_switch();
        spawn("encoder", move || writer.run(&deliveries, &orders))?;
        let recording = microphone.is_some();
        if let Some(microphone) = microphone {
            let (deliver, notify) = (deliver.clone(), notify.clone());
            spawn("microphone", move || decoder::record(microphone, &deliver, &notify))?;
        }
        let overflow = live.then(|| arrivals.clone());
        let decoder = Decoder {
            feed,
            budget: budget.clone(),
            cost,
            arrive,
            overflow,
            deliver,
            paced: self.paced,
            reading: reading.clone(),
            meters: meters.clone(),
        };
        spawn("decoder", move || decoder.run(&notify))?;

        let coordinator = Coordinator {
            studio,
            arrivals: Some(arrivals),
            order,
            sink,
            break_off,
            meters,
            monitor,
            live,
            may_stall: self.may_stall,
            first_time: self.first_time,
            recording,
            ending: None,
            ordered: false,
            last_drop: None,
            progress: Progress::default(),
        };
        let outcome = coordinator.run(&notes, cancel, on_event);
        reading.cancel();
        budget.close();
        outcome.map_err(|error| match kept.filter(|path| path.exists()) {
            Some(path) => error.and(&format!("what was recorded is in {}", path.display())),
            None => error,
        })
    }
}

struct Coordinator {
    studio: Studio,
    /// `None` once no more frames are to be taken.
    arrivals: Option<Receiver<Arrival>>,
    order: Sender<Order>,
    sink: Outlet,
    break_off: Cancel,
    meters: Arc<Meters>,
    monitor: Option<Monitor>,
    live: bool,
    may_stall: bool,
    first_time: i64,
    /// Whether the microphone is still being read.
    recording: bool,
    /// When the input ended, and how.
    ending: Option<(Instant, Result<()>)>,
    /// Whether the encoder has been told how to end.
    ordered: bool,
    /// How many frames had been dropped when that last rose, and when.
    last_drop: Option<(u64, Instant)>,
    progress: Progress,
}

impl Coordinator {
    fn run(
        mut self,
        notes: &Receiver<Note>,
        cancel: &Cancel,
        on_event: &mut dyn FnMut(Event),
    ) -> Result<Report> {
        let (started, nothing) = (Instant::now(), never());
        let (mut cancelled, mut failure) = (None, None);
        let written = loop {
            if cancel.is_cancelled() && cancelled.is_none() {
                cancelled = Some(Instant::now());
                self.stop();
            }
            let halted = cancelled.or(failure.as_ref().map(|&(at, _)| at));
            if halted.is_some_and(|at: Instant| at.elapsed() > STALL) {
                if self.may_stall {
                    break Ok(None);
                } else if self.break_off.is_cancelled()
                    && let Some(sink) = self.sink.take_if_idle()
                {
                    break sink.break_off();
                }
            }
            self.order_the_end();
            let has_room =
                !self.live || self.studio.started() < self.progress.frames + LIVE_IN_FLIGHT;
            select_biased! {
                recv(notes) -> note => match note.unwrap_or_else(|_| Note::Written(Err(Error::bug("encoding")))) {
                    Note::Drafted(drafted) => self.studio.finish(drafted),
                    Note::Encoded(progress) => {
                        self.progress = progress.clone();
                        on_event(Event::Progress(progress));
                    }
                    Note::Warning(text) => on_event(Event::Warning(text)),
                    Note::Read(outcome) => drop(self.ending.get_or_insert((Instant::now(), outcome))),
                    Note::Recorded(outcome) => {
                        self.recording = false;
                        if let Err(error @ Error::Io(_)) = outcome {
                            self.arrivals = None;
                            self.ending.get_or_insert((Instant::now(), Err(error)));
                        }
                    }
                    Note::Failed(error) => {
                        failure.get_or_insert((Instant::now(), error));
                        self.abort(Order::Discard);
                    }
                    Note::Written(outcome) => break outcome,
                },
                recv(self.arrivals.as_ref().filter(|_| has_room).unwrap_or(&nothing)) -> arrival => match arrival {
                    Ok(arrival) => self.start(arrival),
                    Err(_) => self.arrivals = None,
                },
                default(POLL) => {}
            }
        };
        self.studio.close();
        let partial = failure.map_or(written, |(_, error)| Err(error))?;
        match self.ending.map(|ending| ending.1) {
            _ if self.break_off.is_cancelled() && !self.meters.is_whole() => {
                return Err(Error::Cancelled { partial });
            }
            Some(Err(error @ Error::Io(_))) => {
                return Err(match &partial {
                    Some(path) => error.and(&format!("what was done is in {}", path.display())),
                    None if self.live && self.meters.is_whole() && !self.may_stall => {
                        error.and("the recording was kept")
                    }
                    None => error,
                });
            }
            Some(Err(Error::Cancelled { .. })) if self.progress.frames == 0 => {
                return Err(Error::Cancelled { partial });
            }
            Some(Err(Error::Cancelled { .. }) | Ok(())) | None => {}
            Some(Err(other)) => return Err(other),
        }
        Ok(self.meters.report(&self.progress, started.elapsed()))
    }

    /// A live run ends as if its input had; any other is broken off.
    fn stop(&mut self) {
        if self.live {
            self.arrivals = None;
            self.ending.get_or_insert((Instant::now(), Err(Error::Cancelled { partial: None })));
        } else {
            self.break_off.cancel();
            self.abort(Order::BreakOff);
        }
    }

    fn abort(&mut self, order: Order) {
        self.studio.close();
        (self.arrivals, self.ordered) = (None, true);
        let _ = self.order.try_send(order);
    }

    fn order_the_end(&mut self) {
        let Some((at, outcome)) = self.ending.as_ref().filter(|_| !self.ordered) else { return };
        let (frames, fresh) = (self.studio.started(), at.elapsed() < Duration::from_millis(250));
        let order = match outcome {
            Err(Error::Cancelled { .. }) if !self.live => return,
            Err(Error::Usage(_) | Error::Input(_) | Error::Failed(_)) => {
                return self.abort(Order::Discard);
            }
            // Frames are still queued, or sound lags its picture.
            _ if self.arrivals.is_some() || self.recording && fresh => return,
            Err(_) if frames == 0 => Order::Discard,
            Err(_) if !self.live => Order::Finish { frames, whole: false },
            _ => Order::Finish { frames, whole: true },
        };
        self.ordered = true;
        let _ = self.order.try_send(order);
    }

    fn start(&mut self, mut arrival: Arrival) {
        // While frames are being dropped anyway, waiting in the queue would only add delay.
        let dropped = self.meters.dropped();
        if dropped > self.last_drop.map_or(0, |last| last.0) {
            self.last_drop = Some((dropped, Instant::now()));
        }
        if let (Some((count, at)), Some(arrivals)) = (&mut self.last_drop, &self.arrivals)
            && at.elapsed() < Duration::from_secs(1)
        {
            for newer in arrivals.try_iter().take(arrivals.len()) {
                self.meters.count_drop();
                (arrival, *count) = (newer, *count + 1);
            }
        }
        if let Some(style) = self.monitor.as_ref().and_then(Monitor::take_style) {
            self.studio.restyle(&style);
        }
        let leads_in = arrival.frame.time < self.first_time;
        self.studio.draft(arrival, leads_in);
    }
}
