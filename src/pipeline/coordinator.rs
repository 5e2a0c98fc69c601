//! The caller's thread. It starts frames, passes events on, and carries out the [`Ending`]. It never
//! blocks for long, so it can always cancel.

use std::sync::Arc;
use std::time::Instant;

use crossbeam_channel::{Receiver, never, select_biased};

use super::effort::LiveEffort;
use super::encoder::EncoderHandle;
use super::ending::{Action, Ending, Status};
use super::live::LiveQueue;
use super::message::{Closed, Command, Decoded, Message};
use super::painting::{Painting, Transition};
use super::report::Meters;
use super::{Event, Monitor, Progress, Report};
use crate::cancel::{Cancel, POLL};
use crate::error::{Error, Result};

/// The decoded frames that have yet to be painted.
pub struct Intake {
    /// `None` once the decoder has sent its last.
    pub decoded: Option<Receiver<Decoded>>,
    pub live: Option<LiveQueue<Decoded>>,
    /// Whether the microphone is still being read.
    pub has_microphone: bool,
}

pub struct Coordinator {
    pub intake: Intake,
    pub painting: Painting,
    /// Only for live input.
    pub effort: Option<LiveEffort>,
    pub encoder: EncoderHandle,
    pub ending: Ending,
    pub meters: Arc<Meters>,
    pub monitor: Option<Monitor>,
    pub progress: Progress,
}

impl Coordinator {
    pub fn run(
        mut self,
        messages: &Receiver<Message>,
        cancel: &Cancel,
        on_event: &mut dyn FnMut(Event),
    ) -> Result<Report> {
        let started = Instant::now();
        let closed = loop {
            if cancel.is_cancelled() {
                self.ending.cancel(Instant::now());
            }
            if let Some(closed) = self.move_towards_the_end() {
                break closed;
            }
            if let Some(closed) = self.wait(messages).and_then(|heard| self.hear(heard, on_event)) {
                break closed;
            }
        };
        self.painting.close();
        let closed = self.ending.conclude(closed, self.progress.frames)?;
        let report = self.meters.report(&self.progress, started.elapsed());
        Ok(Report { abandoned: closed != Closed::Whole, ..report })
    }

    /// Starts the frames that come, until there is a message or a moment has passed.
    fn wait(&mut self, messages: &Receiver<Message>) -> Option<Message> {
        if let Some(style) = self.monitor.as_ref().and_then(Monitor::take_style) {
            let style = match &mut self.effort {
                Some(effort) => effort.restyle(style),
                None => style,
            };
            self.painting.restyle(style, Transition::Cut);
        }
        self.start_live_frames();
        // A file can wait for its new style. Live frames cannot.
        let is_ready = self.intake.live.is_some() || !self.painting.is_restyling();
        let decoded =
            self.intake.decoded.clone().filter(|_| is_ready && self.ending.takes_frames());
        let decoded = decoded.unwrap_or_else(never);
        let frame = select_biased! {
            recv(messages) -> message => {
                let vanished = |_| Message::OutputClosed(Err(Error::bug("encoding")));
                return Some(message.unwrap_or_else(vanished));
            }
            recv(decoded) -> frame => frame,
            default(POLL) => return None,
        };
        match (frame, &mut self.intake.live) {
            (Err(_), _) => self.intake.decoded = None,
            (Ok(frame), None) => self.painting.push(frame),
            (Ok(frame), Some(live)) => live.push(frame.at, frame),
        }
        None
    }

    fn start_live_frames(&mut self) {
        let Some(live) = self.intake.live.as_mut().filter(|_| self.ending.takes_frames()) else {
            return;
        };
        if let Some(decoded) = &self.intake.decoded {
            decoded.try_iter().take(decoded.len()).for_each(|frame| live.push(frame.at, frame));
        }
        let now = Instant::now();
        self.meters.count_drops(live.drop_stale(now));
        while let Some(frame) = live.pop(now) {
            self.painting.push(frame);
        }
    }

    /// Notes that a frame was encoded `at` this time, if the input is live.
    fn adapt_effort(&mut self, at: Instant) {
        let Some(took) = self.intake.live.as_mut().map(|live| live.encoded(at)) else { return };
        // Until a new style is ready, frames say nothing of it.
        let effort = self.effort.as_mut().filter(|_| !self.painting.is_restyling());
        if let Some(style) = effort.and_then(|effort| effort.hear(took)) {
            self.painting.restyle(style, Transition::Dissolve);
        }
    }

    /// Returns what became of the output, once it is closed.
    fn hear(
        &mut self,
        message: Message,
        on_event: &mut dyn FnMut(Event),
    ) -> Option<Result<Closed>> {
        let now = Instant::now();
        match message {
            Message::Encoded(progress, at) => {
                self.adapt_effort(at);
                self.progress = progress.clone();
                on_event(Event::Progress(progress));
            }
            Message::Warning(text) => on_event(Event::Warning(text)),
            Message::InputEnded(outcome) => self.ending.input_ended(outcome, now),
            Message::MicrophoneEnded(outcome) => {
                self.intake.has_microphone = false;
                self.ending.microphone_ended(outcome, now);
            }
            Message::PaintingFailed(error) => self.ending.fail(error, now),
            Message::OutputClosed(closed) => return Some(closed),
        }
        None
    }

    /// Returns what became of the output, if it had to be given up on.
    fn move_towards_the_end(&mut self) -> Option<Result<Closed>> {
        let Intake { decoded, live, has_microphone } = &self.intake;
        let status = Status {
            now: Instant::now(),
            has_queue: decoded.is_some() || live.as_ref().is_some_and(|live| !live.is_empty()),
            has_microphone: *has_microphone,
            frames: self.painting.started(),
            last_write: self.encoder.sink.last_write(),
        };
        match self.ending.poll(status)? {
            Action::Tell(command) => {
                if !matches!(command, Command::Finish { .. }) {
                    self.painting.close();
                }
                self.encoder.tell(command);
                None
            }
            Action::Seize { keep } => {
                let sink = self.encoder.sink.take_if_idle()?;
                Some(if keep {
                    sink.break_off().map(Closed::broken_off)
                } else {
                    Ok(Closed::Nothing)
                })
            }
            Action::Abandon => Some(Ok(Closed::Nothing)),
        }
    }
}
