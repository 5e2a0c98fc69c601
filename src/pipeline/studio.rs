//! Painting on the rayon pool. Frames are drafted in any order, and each is finished as soon as the
//! drafts before it exist.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use crossbeam_channel::Sender;
use rayon::ThreadPool;

use super::decoder::Arrival;
use super::encoder::Delivery;
use super::report::{Meters, Stage};
use super::{Note, faults, guarded};
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::image::Depth;
use crate::media::{Frame, FramePool, Route};
use crate::paint::{Draft, Easel, Style};

pub fn thread_pool(threads: usize) -> Result<ThreadPool> {
    let builder = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .thread_name(|n| format!("painter {n}"));
    builder
        .build()
        .map_err(|error| Error::Failed(format!("cannot start {threads} threads: {error}")))
}

/// A draft at whichever depth the frames have.
type AnyDraft = Arc<dyn std::any::Any + Send + Sync>;

/// An easel, for FFmpeg's frames.
struct Brush {
    easel: Easel,
    route: Route,
    frames: FramePool,
}

impl Brush {
    fn new(style: &Style, route: &Route) -> Result<Self> {
        let easel = Easel::new(style, crate::simd::level()?, route.size);
        Ok(Self { easel, route: route.clone(), frames: route.painted.pool(route.size)? })
    }

    fn draft(&self, frame: &Frame) -> AnyDraft {
        let layout = self.route.work.layout(self.route.size);
        match self.route.work.is_deep() {
            true => Arc::new(self.easel.draft::<u16>(&frame.picture(layout))),
            false => Arc::new(self.easel.draft::<u8>(&frame.picture(layout))),
        }
    }

    fn finish(&self, frame: &Frame, drafts: &[AnyDraft]) -> Result<Frame> {
        if self.route.work.is_deep() {
            self.finish_as::<u16>(frame, drafts)
        } else {
            self.finish_as::<u8>(frame, drafts)
        }
    }

    fn finish_as<T: Depth>(&self, frame: &Frame, drafts: &[AnyDraft]) -> Result<Frame> {
        let Route { work, painted, size, .. } = &self.route;
        let drafts: Vec<&Draft<T>> =
            drafts.iter().filter_map(|draft| draft.downcast_ref()).collect();
        let mut out = self.frames.take()?;
        self.easel.finish(
            &frame.picture(work.layout(*size)),
            &drafts,
            &mut out.picture_mut(painted.layout(*size)),
        );
        Ok(out)
    }
}

/// Paints one frame with none before it, on the current pool.
pub fn paint_alone(style: &Style, route: &Route, frame: &Frame) -> Result<Frame> {
    let brush = Brush::new(style, route)?;
    brush.finish(frame, &[brush.draft(frame)])
}

pub struct Drafted {
    /// The frame's place among all frames, and among those that are written.
    places: (u64, Option<u64>),
    arrival: Arrival,
    brush: Arc<Brush>,
    draft: AnyDraft,
}

/// What every task needs.
struct Shared {
    deliver: Sender<Delivery>,
    notify: Sender<Note>,
    meters: Arc<Meters>,
    closed: Cancel,
}

pub struct Studio {
    pool: ThreadPool,
    brush: Arc<Brush>,
    shared: Arc<Shared>,
    /// How many frames have come, and how many of those are to be written.
    counts: (u64, u64),
    /// Drafts that came before their turn, and whose turn it is.
    early: BTreeMap<u64, Drafted>,
    turn: u64,
    /// The latest first, each with the brush that made it.
    history: VecDeque<(Arc<Brush>, AnyDraft)>,
}

impl Studio {
    pub fn new(
        pool: ThreadPool,
        style: &Style,
        route: &Route,
        deliver: Sender<Delivery>,
        notify: Sender<Note>,
        meters: Arc<Meters>,
    ) -> Result<Self> {
        Ok(Self {
            brush: Arc::new(pool.install(|| Brush::new(style, route))?),
            pool,
            shared: Arc::new(Shared { deliver, notify, meters, closed: Cancel::new() }),
            counts: (0, 0),
            early: BTreeMap::new(),
            turn: 0,
            history: VecDeque::new(),
        })
    }

    /// How many frames will be delivered.
    pub fn started(&self) -> u64 {
        self.counts.1
    }

    /// Drops the work that has not begun.
    pub fn close(&self) {
        self.shared.closed.cancel();
    }

    pub fn restyle(&mut self, style: &Style) {
        match self.pool.install(|| Brush::new(style, &self.brush.route)) {
            Ok(brush) => self.brush = Arc::new(brush),
            Err(error) => drop(self.shared.notify.send(Note::Failed(error))),
        }
    }

    fn spawn(&self, task: impl FnOnce(&Shared) -> Result<()> + Send + 'static) {
        let shared = self.shared.clone();
        self.pool.spawn_fifo(move || {
            if !shared.closed.is_cancelled()
                && let Err(error) = guarded("painting", || task(&shared))
            {
                let _ = shared.notify.send(Note::Failed(error));
            }
        });
    }

    pub fn draft(&mut self, arrival: Arrival, leads_in: bool) {
        let (places, brush) =
            ((self.counts.0, (!leads_in).then_some(self.counts.1)), self.brush.clone());
        self.counts = (self.counts.0 + 1, self.counts.1 + u64::from(!leads_in));
        self.spawn(move |shared| {
            let draft = shared.meters.time(Stage::Painting, || brush.draft(&arrival.frame.item));
            let _ = shared.notify.send(Note::Drafted(Drafted { places, arrival, brush, draft }));
            Ok(())
        });
    }

    pub fn finish(&mut self, drafted: Drafted) {
        self.early.insert(drafted.places.0, drafted);
        while let Some(Drafted { places, arrival, brush, draft }) = self.early.remove(&self.turn) {
            self.turn += 1;
            self.history.retain(|earlier| Arc::ptr_eq(&earlier.0, &brush));
            self.history.push_front((brush.clone(), draft));
            let drafts: Vec<AnyDraft> =
                self.history.iter().map(|earlier| earlier.1.clone()).collect();
            self.history.truncate(brush.easel.history());
            let Some(place) = places.1 else { continue };
            self.spawn(move |shared| {
                faults::reach("painting", place)?;
                let painted = shared
                    .meters
                    .time(Stage::Painting, || brush.finish(&arrival.frame.item, &drafts))?;
                drop(drafts);
                let _ = shared.deliver.send(Delivery::Frame { place, painted, arrival });
                Ok(())
            });
        }
    }
}
