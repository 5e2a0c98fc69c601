//! Painting FFmpeg's frames on the rayon pool.

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, bounded};
use rayon::ThreadPool;

use super::message::{Decoded, Delivery, Message, Painted};
use super::report::{Meters, Stage};
use super::{faults, guarded};
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::image::{Depth, Layout, Picture};
use crate::media::{Frame, FramePool, Route};
use crate::paint::{Cue, Effort, Host, Memory, Render, Sequence, Step, Style, Turn};

pub fn thread_pool(threads: usize) -> Result<ThreadPool> {
    let builder = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .thread_name(|n| format!("painter {n}"));
    builder
        .build()
        .map_err(|error| Error::Failed(format!("cannot start {threads} threads: {error}")))
}

/// What frames are painted from and into.
struct Formats {
    input: Layout,
    output: Layout,
    frames: FramePool,
    route: Route,
}

impl Formats {
    fn new(route: &Route) -> Result<Self> {
        Ok(Self {
            input: route.work.layout(route.size),
            output: route.painted.layout(route.size),
            frames: route.painted.pool(route.size)?,
            route: route.clone(),
        })
    }

    fn sequence<F, H>(&self, style: &Style, host: Arc<H>) -> Result<Sequence<F>>
    where
        F: Send + 'static,
        H: Host<u8, Frame = F> + Host<u16, Frame = F>,
    {
        let level = crate::simd::level()?;
        Ok(match self.input.depth > 8 {
            true => Sequence::new::<u16, H>(style, level, self.input, host),
            false => Sequence::new::<u8, H>(style, level, self.input, host),
        })
    }

    fn render<T: Depth>(&self, frame: &Frame, render: Render<T>) -> Result<Frame> {
        let mut out = self.frames.take()?;
        render(&frame.picture(self.input), &mut out.picture_mut(self.output));
        self.route.restore(frame, &mut out)?;
        Ok(out)
    }
}

/// Which frames of the whole output a run paints.
#[derive(Clone, Copy, Default)]
pub struct Start {
    /// The number of the first frame that is read.
    pub number: u64,
    /// Frames before this time only lead in: they advance the state, and are not written.
    pub time: i64,
}

struct Task {
    source: Decoded,
    /// Among the frames that are written. `None` if it only leads in.
    place: Option<u64>,
}

/// Runs the steps of painting, and hands the frames to the encoder's thread.
struct Workers {
    pool: ThreadPool,
    formats: Formats,
    deliver: Sender<Delivery>,
    watch: Arc<Watch>,
}

/// What every step is run under.
struct Watch {
    notify: Sender<Message>,
    meters: Arc<Meters>,
    closed: Cancel,
}

impl Watch {
    fn attempt(&self, work: impl FnOnce() -> Result<()>) {
        if !self.closed.is_cancelled()
            && let Err(error) = guarded("painting", || self.meters.time(Stage::Painting, work))
        {
            let _ = self.notify.send(Message::PaintingFailed(error));
        }
    }
}

impl Workers {
    fn spawn(&self, work: impl FnOnce() -> Result<()> + Send + 'static) {
        let watch = self.watch.clone();
        self.pool.spawn_fifo(move || watch.attempt(work));
    }
}

impl<T: Depth> Host<T> for Workers {
    type Frame = Task;

    fn run(&self, step: Step) {
        self.spawn(|| {
            step();
            Ok(())
        });
    }

    fn picture<'a>(&self, task: &'a Task) -> Picture<'a, T> {
        task.source.frame.item.picture(self.formats.input)
    }

    fn painted_layout(&self, _: &Task) -> Layout {
        self.formats.output
    }

    fn only_leads_in(&self, task: &Task) -> bool {
        task.place.is_none()
    }

    fn cue(&self, task: &Task) -> Cue {
        task.source.cue.clone()
    }

    fn finish(&self, Task { source, place }: Task, render: Render<T>) {
        let Some(place) = place else { return };
        self.watch.attempt(|| {
            faults::reach("painting", place)?;
            let painted =
                Painted { frame: self.formats.render(&source.frame.item, render)?, source };
            let _ = self.deliver.send(Delivery::Frame { place, painted });
            Ok(())
        });
    }
}

/// How the paint goes over to another style.
#[derive(Clone, Copy, PartialEq)]
pub enum Transition {
    Cut,
    Dissolve,
}

/// A new style, made ready.
struct Successor {
    sequence: Sequence<Task>,
    effort: Option<Effort>,
    transition: Transition,
}

/// The coordinator's end of the painting.
pub struct Painting {
    workers: Arc<Workers>,
    sequence: Sequence<Task>,
    effort: Option<Effort>,
    /// While its paper is being made.
    coming: Option<Receiver<Successor>>,
    /// `number` is that of the next frame.
    start: Start,
    started: u64,
}

impl Painting {
    pub fn new(
        style: &Style,
        route: &Route,
        start: Start,
        threads: usize,
        deliver: Sender<Delivery>,
        notify: Sender<Message>,
        meters: Arc<Meters>,
    ) -> Result<Self> {
        let workers = Arc::new(Workers {
            pool: thread_pool(threads)?,
            formats: Formats::new(route)?,
            deliver,
            watch: Arc::new(Watch { notify, meters, closed: Cancel::new() }),
        });
        let sequence = workers.pool.install(|| workers.formats.sequence(style, workers.clone()))?;
        Ok(Self { workers, sequence, effort: style.effort(), coming: None, start, started: 0 })
    }

    pub fn memory(&self) -> Memory {
        self.sequence.memory
    }

    /// How many frames will be delivered.
    pub fn started(&self) -> u64 {
        self.started
    }

    /// Drops the work that has not begun.
    pub fn close(&self) {
        self.workers.watch.closed.cancel();
    }

    /// Makes another style ready in the background. Frames keep the old one until then.
    pub fn restyle(&mut self, style: Style, transition: Transition) {
        let (ready, coming) = bounded(1);
        self.coming = Some(coming);
        let workers = self.workers.clone();
        self.workers.spawn(move || {
            let sequence = workers.formats.sequence(&style, workers.clone())?;
            let _ = ready.send(Successor { sequence, effort: style.effort(), transition });
            Ok(())
        });
    }

    /// Whether a change of style has yet to take effect.
    pub fn is_restyling(&self) -> bool {
        self.coming.as_ref().is_some_and(Receiver::is_empty)
    }

    pub fn push(&mut self, source: Decoded) {
        let turn = Turn { number: self.start.number, afresh: false };
        let ready = self.coming.take_if(|coming| !coming.is_empty());
        match ready.and_then(|coming| coming.try_recv().ok()) {
            None => self.begin(source, turn),
            Some(Successor { sequence, effort, transition: Transition::Cut }) => {
                (self.sequence, self.effort) = (sequence, effort);
                self.begin(source, turn);
            }
            Some(Successor { sequence, effort, transition: Transition::Dissolve }) => {
                let (frame, cue) = (source.frame.clone(), source.cue.clone());
                let again = Decoded { frame, cue, _permit: None, ..source };
                self.begin(source, turn);
                self.sequence.dissolve_into(sequence, Task { source: again, place: None }, turn);
                self.effort = effort;
            }
        }
        self.start.number = self.start.number.wrapping_add(1);
    }

    fn begin(&mut self, source: Decoded, turn: Turn) {
        let place = (source.frame.time >= self.start.time).then_some(self.started);
        if let Some(effort) = self.effort.filter(|_| place.is_some()) {
            self.workers.watch.meters.count_effort(effort);
        }
        self.sequence.push(Task { source, place }, turn);
        self.started += u64::from(place.is_some());
    }
}

/// Runs each step at once, on the caller's thread.
struct Inline {
    formats: Formats,
    cue: Cue,
    deliver: Sender<Result<Frame>>,
}

impl<T: Depth> Host<T> for Inline {
    type Frame = Arc<Frame>;

    fn run(&self, step: Step) {
        step();
    }

    fn picture<'a>(&self, frame: &'a Arc<Frame>) -> Picture<'a, T> {
        frame.picture(self.formats.input)
    }

    fn painted_layout(&self, _: &Arc<Frame>) -> Layout {
        self.formats.output
    }

    fn cue(&self, _: &Arc<Frame>) -> Cue {
        self.cue.clone()
    }

    fn finish(&self, frame: Arc<Frame>, render: Render<T>) {
        let _ = self.deliver.send(self.formats.render(&frame, render));
    }
}

/// Paints one frame with none before it, on the current pool.
pub fn paint_alone(style: &Style, route: &Route, frame: &Arc<Frame>, cue: Cue) -> Result<Frame> {
    let (deliver, painted) = bounded(1);
    let host = Arc::new(Inline { formats: Formats::new(route)?, cue, deliver });
    let mut sequence = host.formats.sequence(style, host.clone())?;
    sequence.push(frame.clone(), Turn { number: 0, afresh: true });
    painted.try_recv().map_err(|_| Error::bug("painting"))?
}
