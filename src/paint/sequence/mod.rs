//! Walks frames through a technique's stages, each as soon as what it needs is there.
//!
//! ```text
//! analyse -> motion (with the frame before) -> advance (in order) -> render -> hold (in order)
//! ```
//!
//! No thread waits for another: whoever ends a step starts those that it has made ready.

mod holding;

use std::sync::{Arc, Mutex};

use fearless_simd::Level;

use super::cue::{Cue, Retoucher};
use super::glaze::{self, Glazing};
use super::in_order::{InOrder, Relay, lock};
use super::steady::{self, SteadyFilter};
use super::style::{Medium, Paint, Style};
use super::technique::{Memory, Technique};
use super::wash::Washing;
use crate::filter::Filter;
use crate::image::{Depth, Layout, Picture, PictureBuf, PictureMut};
use holding::{Holding, Ticket};

pub(crate) type Step = Box<dyn FnOnce() + Send>;

/// Paints a frame, given as it came. Under paint that hides all the footage the output may have
/// another colour model; otherwise it has the input's layout.
pub(crate) type Render<'a, T> = &'a dyn Fn(&Picture<T>, &mut PictureMut<T>);

/// Where a sequence's steps run, and where its frames' pixels are.
pub(crate) trait Host<T>: Send + Sync + 'static {
    type Frame: Send + 'static;

    /// Runs a step, now or later, on any thread.
    fn run(&self, step: Step);

    fn picture<'a>(&self, frame: &'a Self::Frame) -> Picture<'a, T>;

    fn cue(&self, frame: &Self::Frame) -> Cue;

    /// The layout that a frame will be painted in.
    fn painted_layout(&self, frame: &Self::Frame) -> Layout;

    /// Whether a frame is there only for the sake of later ones.
    fn only_leads_in(&self, _: &Self::Frame) -> bool {
        false
    }

    /// Ends a frame's way. For one that only leads in, `render` need not be called.
    fn finish(&self, frame: Self::Frame, render: Render<T>);
}

/// Where a frame stands among those around it.
#[derive(Clone, Copy)]
pub(crate) struct Turn {
    /// Its index in the whole output.
    pub number: u64,
    /// Whether the frames before it are to be forgotten.
    pub afresh: bool,
}

impl Style {
    /// The number of the earliest frame that frame `number` depends on.
    pub(crate) fn first_needed(&self, number: u64) -> u64 {
        match self.medium() {
            _ if self.steadiness == 0.0 => number,
            Some(Medium::Glaze { .. }) => {
                let held_since = number.saturating_sub(glaze::HANDOVER) / glaze::PERIOD;
                held_since.saturating_sub(1) * glaze::PERIOD
            }
            Some(Medium::Wash) | None => {
                number.saturating_sub(steady::history(self.steadiness) as u64)
            }
        }
    }
}

type Push<F> = Box<dyn FnMut(F, Turn, &mut Holding) + Send + Sync>;

/// Frames of one layout, painted in one style.
pub(crate) struct Sequence<F> {
    push: Push<F>,
    holding: Holding,
    pub memory: Memory,
}

impl<F: Send + 'static> Sequence<F> {
    /// Makes the paper, on the current rayon pool.
    pub fn new<T: Depth, H: Host<T, Frame = F>>(
        style: &Style,
        level: Level,
        layout: Layout,
        host: Arc<H>,
    ) -> Self {
        let Style { filter, steadiness, seed, .. } = *style;
        let size = (layout.width, layout.height);
        let remembers = steadiness > 0.0;
        let retoucher = Retoucher::new(style, level, size);
        match &style.paint {
            Some(Paint { medium: Medium::Glaze { palette, .. }, effects }) => {
                let glazing = Glazing::new(level, size, style, effects, palette);
                Self::staged(glazing, retoucher, remembers, host)
            }
            Some(Paint { medium: Medium::Wash, effects }) => {
                let washing = Washing::new(level, size, filter, effects, steadiness, seed);
                Self::staged(washing, retoucher, remembers, host)
            }
            None if remembers => {
                let steady = SteadyFilter::new(level, layout, filter, steadiness);
                Self::staged(steady, retoucher, true, host)
            }
            None => Self::filtered(level, filter, retoucher, host),
        }
    }

    /// Starts the next frame on its way.
    pub fn push(&mut self, frame: F, turn: Turn) {
        (self.push)(frame, turn, &mut self.holding);
    }

    /// Leaves later frames to `next`, whose paint holds on to this one's and so dissolves out of it.
    /// `last` is the latest frame again, only to lead in, so that the motion from it is known.
    pub fn dissolve_into(&mut self, next: Self, last: F, turn: Turn) {
        (self.push, self.memory) = (next.push, next.memory);
        self.push(last, turn);
    }

    /// The short path: a filter alone is one step, straight into the output.
    fn filtered<T: Depth, H: Host<T, Frame = F>>(
        level: Level,
        filter: Option<Filter>,
        retoucher: Retoucher,
        host: Arc<H>,
    ) -> Self {
        let retoucher = Arc::new(retoucher);
        let push = move |frame, _, _: &mut Holding| {
            let (own, retoucher, cue) = (host.clone(), retoucher.clone(), host.cue(&frame));
            host.run(Box::new(move || {
                own.finish(frame, &|input, out| {
                    retoucher.render(&cue, input, out, |out| {
                        Filter::run_or_copy(filter, level, input, out)
                    });
                });
            }));
        };
        Self { push: Box::new(push), holding: Holding::default(), memory: Memory::default() }
    }

    fn staged<T: Depth, K: Technique<T>, H: Host<T, Frame = F>>(
        technique: K,
        retoucher: Retoucher,
        remembers: bool,
        host: Arc<H>,
    ) -> Self {
        let memory = technique.memory();
        let pairing = Pairing { analysed: InOrder::default(), latest: None };
        let unheld = technique.unheld_lead_in().filter(|_| remembers);
        let stages = Arc::new(Stages {
            technique,
            retoucher,
            host,
            remembers,
            pairing: Mutex::new(pairing),
            advancing: Relay::default(),
        });
        let (mut count, mut has_held) = (0, false);
        let push = move |frame, turn: Turn, holding: &mut Holding| {
            // Frame 0 may start a lead-in that is shorter than usual.
            let is_needed = has_held || turn.number == 0 || !stages.host.only_leads_in(&frame);
            let is_held = unheld.is_some_and(|unheld| is_needed || count >= unheld);
            let place = Place { pushed: count, held: is_held.then(|| holding.ticket()) };
            count += 1;
            has_held |= is_held;
            stages.run(move |stages| stages.analyse(place, frame, turn));
        };
        Self { push: Box::new(push), holding: Holding::default(), memory }
    }
}

/// How many frames came before one, and its turn to be held, if it is.
struct Place {
    pushed: u64,
    held: Option<Ticket>,
}

struct Analysed<F, A> {
    place: Place,
    turn: Turn,
    frame: F,
    analysis: Arc<A>,
}

struct Pairing<F, A> {
    analysed: InOrder<Analysed<F, A>>,
    /// Of the last frame that has been given its partner.
    latest: Option<Arc<A>>,
}

struct Paired<T: Depth, K: Technique<T>, F> {
    now: Analysed<F, K::Analysis>,
    motion: Option<K::Motion>,
}

struct Stages<T: Depth, K: Technique<T>, H: Host<T>> {
    technique: K,
    retoucher: Retoucher,
    host: Arc<H>,
    /// Whether a frame depends on earlier ones at all.
    remembers: bool,
    pairing: Mutex<Pairing<H::Frame, K::Analysis>>,
    advancing: Relay<Paired<T, K, H::Frame>, K::State>,
}

impl<T: Depth, K: Technique<T>, H: Host<T>> Stages<T, K, H> {
    fn run(self: &Arc<Self>, step: impl FnOnce(&Arc<Self>) + Send + 'static) {
        let stages = self.clone();
        self.host.run(Box::new(move || step(&stages)));
    }

    fn analyse(self: &Arc<Self>, place: Place, frame: H::Frame, turn: Turn) {
        let cue = self.host.cue(&frame);
        let analysis = Arc::new(self.technique.analyse(&self.host.picture(&frame), &cue));
        let now = Analysed { place, turn, frame, analysis };
        if !self.remembers {
            return self.advance(&mut K::State::default(), Paired { now, motion: None });
        }
        lock(&self.pairing).analysed.insert(now.place.pushed, now);
        while let Some((before, now)) = self.next_pair() {
            self.run(move |stages| stages.compare(before, now));
        }
    }

    #[expect(clippy::type_complexity, reason = "a frame, and the analysis before it")]
    fn next_pair(&self) -> Option<(Option<Arc<K::Analysis>>, Analysed<H::Frame, K::Analysis>)> {
        let mut pairing = lock(&self.pairing);
        let now = pairing.analysed.pop()?;
        let before = pairing.latest.replace(now.analysis.clone());
        Some((before.filter(|_| !now.turn.afresh), now))
    }

    fn compare(
        self: &Arc<Self>,
        before: Option<Arc<K::Analysis>>,
        now: Analysed<H::Frame, K::Analysis>,
    ) {
        let motion = before.map(|before| self.technique.motion(&before, &now.analysis));
        self.advancing.pass(now.place.pushed, Paired { now, motion }, |state, paired| {
            self.advance(state, paired)
        });
    }

    fn advance(
        self: &Arc<Self>,
        state: &mut K::State,
        Paired { now, motion }: Paired<T, K, H::Frame>,
    ) {
        let Analysed { place, turn, frame, analysis } = now;
        let snapshot = self.technique.advance(state, turn.number, &analysis, motion.as_ref());
        self.run(move |stages| match place.held {
            Some(ticket) => stages.render_and_hold(ticket, frame, snapshot),
            None => stages.finish(frame, |cue, out| stages.technique.render(&snapshot, cue, out)),
        });
    }

    fn render_and_hold(self: &Arc<Self>, ticket: Ticket, frame: H::Frame, snapshot: K::Snapshot) {
        let mut painting =
            PictureBuf::new(Layout { alpha: false, ..self.host.painted_layout(&frame) });
        self.technique.render(&snapshot, &self.host.cue(&frame), &mut painting.view_mut());
        let stages = self.clone();
        ticket.redeem(move |held| {
            let cue = stages.host.cue(&frame);
            stages.technique.hold(held, &snapshot, &cue, &mut painting.view_mut());
            stages.run(move |stages| {
                let planes = painting.view().planes;
                stages.finish(frame, |_, out| {
                    (0..planes.len()).for_each(|c| out.fill_plane(c, planes[c]))
                });
            });
        });
    }

    fn finish(&self, frame: H::Frame, paint: impl Fn(&Cue, &mut PictureMut<T>)) {
        let cue = self.host.cue(&frame);
        self.host.finish(frame, &|input, out| {
            self.retoucher.render(&cue, input, out, |out| paint(&cue, out));
            if let Some(alpha) = input.alpha() {
                out.fill_plane(out.layout.colours(), alpha);
            }
        });
    }
}

#[cfg(test)]
mod tests;
