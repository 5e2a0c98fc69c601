//! What is carried from frame to frame along the optical flow, and how it is forgotten.
//!
//! Nothing older than two [`PERIOD`]s is remembered, so a chunk with a lead-in equals one run.
//!
//! - A *generation* of [`seeds`] is born at the start of each period, from nothing, and lives for
//!   two. The painting fades from the older to the younger. All are born alike, so in a still scene
//!   the fade changes nothing.
//! - The study is averaged over each period, afresh. The one that is shown glides toward that mean,
//!   and arrives as the period ends. So noise reaches the paint only as a slow drift, and a shape's
//!   edge, which magnifies whatever is left, holds still. Where the source changes, both follow at once.

mod chance;
mod change;
mod movement;
mod seeds;

use std::sync::Arc;

use super::hold::Grip;
use super::study::Study;
use super::{Analysis, Glazing};
use crate::flow::Flow;
use crate::grid::{Grid, cells, max, min, ramp};
pub(super) use chance::{Chance, Textures};
use change::Change;
use movement::Movement;
pub(super) use seeds::{Seed, Seeds};

/// The frames between the births of two generations. Two periods and a handover are a tenth of 30
/// seconds of film.
pub(in crate::paint) const PERIOD: u64 = 28;

/// How the scene moved since the frame before. `None` at a cut.
pub(in crate::paint) struct Motion(Option<Movement>);

#[derive(Default)]
pub(in crate::paint) struct State(Option<Memory>);

struct Memory {
    shown: Arc<Study>,
    mean: Mean,
    /// Absent in the first period of a shot.
    older: Option<Generation>,
    younger: Generation,
}

/// All that a frame is rendered from.
pub(in crate::paint) struct Snapshot {
    pub(super) now: Arc<Analysis>,
    pub(super) study: Arc<Study>,
    pub(super) older: Option<Generation>,
    pub(super) younger: Generation,
    /// How far the fade to the younger has come, from 0 to 1.
    pub(super) youth: f32,
    /// The frame's place in its period.
    pub(super) phase: u64,
    /// Absent at the start of a shot.
    pub(super) grip: Option<Grip>,
}

impl Snapshot {
    /// The seeds of one set of marks, each with its weight. Each hands over to the next generation
    /// in its own time, so that most are whole at any moment.
    pub(super) fn marks(&self, set: usize) -> impl Iterator<Item = (&Seed, f32)> {
        let older = self.older.iter().map(|older| (older, false));
        older.chain([(&self.younger, true)]).flat_map(move |(generation, is_young)| {
            generation.marks[set].all.iter().filter_map(move |seed| {
                let turn = 0.5 + 0.15 * seed.whim(0);
                let youth = ramp(turn - 0.35, turn + 0.35, self.youth);
                let weight = seed.weight * if is_young { youth } else { 1.0 - youth };
                (weight > 0.0).then_some((seed, weight))
            })
        })
    }
}

#[derive(Clone)]
pub(super) struct Generation {
    /// These carry noise.
    pub patches: Seeds,
    /// One set for each brush.
    pub marks: Vec<Seeds>,
}

impl Generation {
    fn new(glazing: &Glazing) -> Self {
        let sow =
            |set: u64, gap| Seeds::new(glazing.sizes.plan, gap, u64::from(glazing.seed) << 8 | set);
        let marks = (1..).zip(&glazing.mark_gaps).map(|(set, &gap)| sow(set, gap));
        Self { patches: sow(0, chance::PATCH_GAP), marks: marks.collect() }
    }

    fn follow(&mut self, back: &[Grid; 2], number: u64) {
        self.marks
            .iter_mut()
            .chain([&mut self.patches])
            .for_each(|seeds| seeds.follow(back, number));
    }
}

/// The study, averaged at each place for as long as the source has looked the same there.
struct Mean {
    study: Arc<Study>,
    /// How many earlier frames each place stands for.
    age: Grid,
}

impl Mean {
    fn new(now: &Arc<Study>) -> Self {
        let like = &now.source[0];
        Self { study: now.clone(), age: Grid::filled(like.level, like.size, 0.0) }
    }

    fn follow(&mut self, now: &Study, movement: &Movement, longest: f32) {
        let past = self.study.moved(&movement.warp);
        let age = movement.warp.apply_linear(&self.age);
        // Trust scales the share, so that a change half believed is half taken.
        let share = cells!([age, alike = Change::between(now, &past).likeness(), sure = movement.confidence, fit = movement.fit] => {
            let age = min(age + 1.0, longest);
            fit * alike * min(0.7 + sure, 1.0) * age / (age + 1.0)
        });
        self.age = cells!([share] => share / (1.0 - share));
        self.study = Arc::new(now.toward(&past, &share, &share));
    }
}

/// Goes one step from `past` toward `goal`, with `frames_left` more to come.
fn glide(
    past: &Study,
    goal: &Study,
    change: &Change,
    movement: &Movement,
    frames_left: f32,
) -> Study {
    let kept = frames_left / (frames_left + 1.0);
    let share = cells!([alike = change.likeness(), fit = movement.fit] => kept * alike * fit);
    // Guides may lag a little. They must not flicker where the picture is new in every frame.
    goal.toward(past, &share, &cells!([share] => max(share, 0.55 * kept)))
}

impl Glazing {
    pub fn motion(&self, before: &Analysis, now: &Analysis) -> Motion {
        let pyramids = before.pyramid.as_ref().zip(now.pyramid.as_ref());
        let flow =
            pyramids.map(|(before, now)| Flow::between(before, now)).filter(|flow| !flow.cut);
        Motion(flow.map(|flow| Movement::new(self, flow, before, now)))
    }

    pub fn advance(
        &self,
        State(state): &mut State,
        number: u64,
        now: &Arc<Analysis>,
        motion: Option<&Motion>,
    ) -> Snapshot {
        let phase = number % PERIOD;
        let longest = self.steadiness * PERIOD as f32;
        let mut grip = None;
        let memory = match (state.take(), motion) {
            (Some(mut memory), Some(Motion(Some(movement)))) => {
                let Memory { shown, mean, older, younger } = &mut memory;
                let sow = || {
                    match phase {
                        0 => *older = Some(std::mem::replace(younger, Generation::new(self))),
                        _ => younger.follow(&movement.back, number),
                    }
                    older.iter_mut().for_each(|older| older.follow(&movement.back, number));
                };
                let average = || match phase {
                    0 => *mean = Mean::new(&now.study),
                    _ => mean.follow(&now.study, movement, longest),
                };
                let carry = || {
                    let past = shown.moved(&movement.warp);
                    (Change::between(&now.study, &past), past)
                };
                // The next frame waits for all three, so they go side by side.
                let (_, ((change, past), _)) = rayon::join(average, || rayon::join(carry, sow));
                grip = Some(change.grip(movement));
                memory.shown = match PERIOD - 1 - phase {
                    0 => memory.mean.study.clone(),
                    left => Arc::new(glide(
                        &past,
                        &memory.mean.study,
                        &change,
                        movement,
                        longest.min(left as f32),
                    )),
                };
                memory
            }
            _ => Memory {
                shown: now.study.clone(),
                mean: Mean::new(&now.study),
                older: None,
                younger: Generation::new(self),
            },
        };
        let memory = state.insert(memory);
        Snapshot {
            now: now.clone(),
            study: memory.shown.clone(),
            older: memory.older.clone(),
            younger: memory.younger.clone(),
            youth: if memory.older.is_some() { phase as f32 / PERIOD as f32 } else { 1.0 },
            phase,
            grip,
        }
    }
}
