//! The stages that a way of painting is made of, and the glaze technique fitted to them.

use std::sync::Arc;

use super::cue::Cue;
use super::glaze::{self, Glazing};
use crate::image::{Depth, Picture, PictureMut, alpha};

/// A style, made ready for frames of one size.
///
/// A painted frame may depend only on the style, its own number, and the frames and cues from
/// [`first_needed`](super::Style::first_needed) on. Then chunks and any number of threads give the same frames.
pub(super) trait Technique<T: Depth>: Send + Sync + 'static {
    type Analysis: Send + Sync;
    type Motion: Send;
    type State: Default + Send;
    /// All that rendering needs, so that the state can move on meanwhile.
    type Snapshot: Send;
    /// What is kept of earlier paintings.
    type Held: Default + Send;

    /// Looks at one frame, with the user's focus if there is one. Frames are analysed in parallel.
    fn analyse(&self, frame: &Picture<T>, cue: &Cue) -> Self::Analysis;

    /// Compares two successive frames. Pairs are compared in parallel.
    fn motion(&self, before: &Self::Analysis, now: &Self::Analysis) -> Self::Motion;

    /// Takes a frame into the state, which starts afresh if there is no `motion`. Frames come in order,
    /// so this is the ceiling on a large machine.
    fn advance(
        &self,
        state: &mut Self::State,
        number: u64,
        now: &Arc<Self::Analysis>,
        motion: Option<&Self::Motion>,
    ) -> Self::Snapshot;

    /// Fills the colour planes of `out`. Frames are rendered in parallel.
    fn render(&self, snapshot: &Self::Snapshot, cue: &Cue, out: &mut PictureMut<T>);

    /// If paintings go on to [`hold`](Self::hold): how many frames at the start of a lead-in need
    /// not.
    fn unheld_lead_in(&self) -> Option<u64> {
        None
    }

    /// Steadies a finished painting by those before it. Frames come in order.
    fn hold(&self, _: &mut Self::Held, _: &Self::Snapshot, _: &Cue, _: &mut PictureMut<T>) {}

    fn memory(&self) -> Memory;
}

/// About how many bytes painting takes, beside the frames themselves.
#[derive(Clone, Copy, Default)]
pub(crate) struct Memory {
    /// For each frame in flight.
    pub frame: usize,
    /// Once: the state, and the paper.
    pub state: usize,
}

impl<T: Depth> Technique<T> for Glazing {
    type Analysis = glaze::Analysis;
    type Motion = glaze::Motion;
    type State = glaze::State;
    type Snapshot = glaze::Snapshot;
    type Held = glaze::Held;

    fn analyse(&self, frame: &Picture<T>, cue: &Cue) -> Self::Analysis {
        alpha::with_visible(frame, |visible| self.analyse(visible, cue))
    }

    fn motion(&self, before: &Self::Analysis, now: &Self::Analysis) -> Self::Motion {
        self.motion(before, now)
    }

    fn advance(
        &self,
        state: &mut Self::State,
        number: u64,
        now: &Arc<Self::Analysis>,
        motion: Option<&Self::Motion>,
    ) -> Self::Snapshot {
        self.advance(state, number, now, motion)
    }

    fn render(&self, snapshot: &Self::Snapshot, cue: &Cue, out: &mut PictureMut<T>) {
        self.render(snapshot, cue, out);
    }

    fn unheld_lead_in(&self) -> Option<u64> {
        Some(glaze::PERIOD)
    }

    fn hold(
        &self,
        held: &mut Self::Held,
        snapshot: &Self::Snapshot,
        cue: &Cue,
        painting: &mut PictureMut<T>,
    ) {
        self.hold(held, snapshot, cue, painting);
    }

    fn memory(&self) -> Memory {
        Memory { frame: self.frame_bytes(), state: self.state_bytes() }
    }
}
