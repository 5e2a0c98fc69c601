//! How a run ends. This decides, from events and the time alone; the coordinator acts.
//!
//! ```text
//! Reading -> Draining -> AwaitingSound -> Finishing    the input ended, or reading failed
//!        \--------------/                              a live run was stopped
//! any of those -> BreakingOff                          cancelled; what was done is kept
//! any of those -> Discarding                           a stage failed; only a recording is kept
//! ```
//!
//! In every phase but the first, an output that does not close in time is given up on.

use std::time::{Duration, Instant};

use super::message::{Closed, Command};
use crate::error::{Error, Result};

/// How long sound may lag its picture.
const SOUND_LAG: Duration = Duration::from_millis(250);

/// How long a cancelled or failed run waits for a stalled pipe or a busy encoder.
const STALL: Duration = Duration::from_millis(900);

/// How long a recording that was stopped may write nothing. Giving up loses the frames that the
/// encoder holds back, so this is longer.
const STUCK_AFTER_STOP: Duration = Duration::from_secs(5);

/// The same once its input has ended, when nobody is waiting.
const STUCK_AFTER_INPUT: Duration = Duration::from_secs(30);

#[derive(Clone, Copy)]
pub struct Mode {
    pub live: bool,
    /// Whether a write may block for ever, as to a pipe.
    pub may_stall: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Phase {
    Reading,
    /// The frames that are queued are still being taken.
    Draining,
    AwaitingSound,
    /// The encoder has been told how many frames there are.
    Finishing,
    BreakingOff,
    Discarding,
}

/// What the rest of the pipeline is doing.
#[derive(Clone, Copy)]
pub struct Status {
    pub now: Instant,
    /// Whether a frame is queued, or could yet be.
    pub has_queue: bool,
    pub has_microphone: bool,
    /// The frames that have been started, to be written.
    pub frames: u64,
    pub last_write: Instant,
}

#[derive(Debug, PartialEq)]
pub enum Action {
    Tell(Command),
    /// The encoder's thread is stuck: take the sink from it, unless that is being written to, and
    /// keep what there is or not.
    Seize {
        keep: bool,
    },
    /// The output is stuck: leave its thread behind.
    Abandon,
}

pub struct Ending {
    mode: Mode,
    phase: Phase,
    /// When the run left `Reading`, or was broken off or failed.
    since: Instant,
    cancelled: Option<Instant>,
    fault: Option<Error>,
    /// What the encoder has yet to be told.
    command: Option<Command>,
}

impl Ending {
    pub fn new(mode: Mode, now: Instant) -> Self {
        Self {
            mode,
            phase: Phase::Reading,
            since: now,
            cancelled: None,
            fault: None,
            command: None,
        }
    }

    pub fn takes_frames(&self) -> bool {
        matches!(self.phase, Phase::Reading | Phase::Draining)
    }

    fn is_aborted(&self) -> bool {
        matches!(self.phase, Phase::BreakingOff | Phase::Discarding)
    }

    fn enter(&mut self, phase: Phase, now: Instant) {
        self.phase = phase;
        self.since = now;
    }

    /// A live run ends as if its input had; any other is broken off.
    pub fn cancel(&mut self, now: Instant) {
        self.cancelled.get_or_insert(now);
        if self.mode.live && self.takes_frames() {
            self.enter(Phase::AwaitingSound, now);
        } else if !self.mode.live && !self.is_aborted() {
            self.enter(Phase::BreakingOff, now);
            self.command = Some(Command::BreakOff);
        }
    }

    pub fn input_ended(&mut self, outcome: Result<()>, now: Instant) {
        match outcome {
            _ if self.phase != Phase::Reading => {}
            // This only echoes a cancel or a closed output, which is heard of directly.
            Err(Error::Cancelled { .. }) => {}
            // What came before a failed read is sound, and is kept.
            Ok(()) | Err(Error::Io(_)) => {
                self.fault = outcome.err();
                self.enter(Phase::Draining, now);
            }
            Err(error) => self.fail(error, now),
        }
    }

    /// A microphone that fails ends the recording as a camera would.
    pub fn microphone_ended(&mut self, outcome: Result<()>, now: Instant) {
        if let (Phase::Reading, Err(error @ (Error::Io(_) | Error::Failed(_)))) =
            (self.phase, outcome)
        {
            self.fault = Some(error);
            self.enter(Phase::AwaitingSound, now);
        }
    }

    pub fn fail(&mut self, error: Error, now: Instant) {
        if !self.is_aborted() {
            self.fault = Some(error);
            self.enter(Phase::Discarding, now);
            self.command = Some(Command::Discard);
        }
    }

    /// Moves on as far as `status` allows, and says what to do now.
    pub fn poll(&mut self, status: Status) -> Option<Action> {
        if self.phase == Phase::Draining && !status.has_queue {
            self.phase = Phase::AwaitingSound;
        }
        let sound_may_come = status.has_microphone && status.now - self.since < SOUND_LAG;
        if self.phase == Phase::AwaitingSound && !sound_may_come {
            self.phase = Phase::Finishing;
            let whole = self.mode.live || self.fault.is_none();
            self.command = Some(Command::Finish { frames: status.frames, whole });
        }
        self.command.take().map(Action::Tell).or_else(|| self.give_up(status))
    }

    fn give_up(&self, Status { now, last_write, .. }: Status) -> Option<Action> {
        let halted = self.cancelled.or(self.is_aborted().then_some(self.since));
        let is_overdue = halted.is_some_and(|at| now - at > STALL);
        let silence = now - last_write.max(self.since);
        let patience = if halted.is_some() { STUCK_AFTER_STOP } else { STUCK_AFTER_INPUT };
        match self.phase {
            Phase::Reading => None,
            _ if self.mode.may_stall => is_overdue.then_some(Action::Abandon),
            Phase::BreakingOff => is_overdue.then_some(Action::Seize { keep: true }),
            Phase::Discarding => is_overdue.then_some(Action::Seize { keep: false }),
            _ => (self.mode.live && silence > patience).then_some(Action::Seize { keep: true }),
        }
    }

    /// The run's result, given what became of the output and how many frames it got. Success with
    /// an output that is not [`Closed::Whole`] means that its reader had gone.
    pub fn conclude(self, closed: Result<Closed>, frames: u64) -> Result<Closed> {
        let closed = match (self.phase, &self.fault) {
            (Phase::Discarding, Some(error)) => return Err(error.clone()),
            _ => closed?,
        };
        let is_cancelled = self.cancelled.is_some();
        let fault =
            self.fault.filter(|_| self.phase != Phase::BreakingOff || closed == Closed::Whole);
        match (fault, closed) {
            (Some(error), Closed::Partial(path)) => Err(kept_in(error, &path)),
            (Some(error), Closed::Whole) if !self.mode.may_stall => {
                Err(error.and("the recording was kept"))
            }
            (Some(error), _) => Err(error),
            (None, Closed::Whole) => Ok(Closed::Whole),
            (None, Closed::Partial(path)) if is_cancelled => {
                Err(Error::Cancelled { partial: Some(path) })
            }
            (None, Closed::Partial(path)) => Err(kept_in(stuck(), &path)),
            // Nothing more could be done for the reader of a live pipe.
            (None, Closed::Nothing) if self.mode.live && self.mode.may_stall && frames > 0 => {
                Ok(Closed::Nothing)
            }
            (None, Closed::Nothing) if is_cancelled => Err(Error::Cancelled { partial: None }),
            (None, Closed::Nothing) if self.mode.live && !self.mode.may_stall => Err(stuck()),
            (None, Closed::Nothing) => Ok(Closed::Nothing),
        }
    }
}

fn stuck() -> Error {
    Error::Failed("painting or encoding got stuck after the input had ended".into())
}

fn kept_in(error: Error, path: &std::path::Path) -> Error {
    error.and(&format!("what was done is in {}", path.display()))
}

#[cfg(test)]
mod tests;
