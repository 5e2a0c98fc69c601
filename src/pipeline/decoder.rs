//! The threads that read.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, TrySendError};

use super::budget::Budget;
use super::cues::Cues;
use super::message::{Decoded, Delivery, Message};
use super::report::{Meters, Stage};
use super::{faults, guarded};
use crate::cancel::{Cancel, POLL};
use crate::error::{Error, Result};
use crate::media::{Feed, Frame, Item, MICROSECONDS, Microphone, Route, Timed, rescale};

pub struct DecoderThread {
    pub feed: Feed,
    pub cues: Cues,
    pub route: Route,
    pub budget: Arc<Budget>,
    /// The bytes of one frame in flight.
    pub frame_bytes: usize,
    pub decoded: Sender<Decoded>,
    /// For live input, the queue's other end, from which its oldest frame is dropped.
    pub overflow: Option<Receiver<Decoded>>,
    pub deliver: Sender<Delivery>,
    pub paced: bool,
    pub reading: Cancel,
    pub meters: Arc<Meters>,
}

const STOPPED: Error = Error::Cancelled { partial: None };

impl DecoderThread {
    pub fn run(mut self, notify: &Sender<Message>) {
        let outcome = guarded("decoding", || self.read(notify));
        let _ = notify.send(Message::InputEnded(outcome));
    }

    fn read(&mut self, notify: &Sender<Message>) -> Result<()> {
        let warn = |text| drop(notify.send(Message::Warning(text)));
        let started = Instant::now();
        let mut count = 0;
        while let Some(item) = self.meters.time(Stage::Decoding, || self.feed.next())? {
            self.feed.take_warnings().into_iter().for_each(warn);
            match item {
                Item::Packet(packet) => {
                    let permit = self.budget.take(packet.bytes().len()).ok_or(STOPPED)?;
                    self.deliver
                        .send(Delivery::Packet { packet, _permit: Some(permit) })
                        .map_err(|_| STOPPED)?;
                }
                Item::Frame(frame) => {
                    faults::reach("decoding", count)?;
                    count += 1;
                    let due = Duration::from_micros(rescale(
                        frame.time,
                        self.feed.input().time_base,
                        MICROSECONDS,
                    ) as u64);
                    while self.paced && started.elapsed() < due {
                        self.reading.check()?;
                        std::thread::sleep(due.saturating_sub(started.elapsed()).min(POLL));
                    }
                    self.send(frame)?;
                }
            }
        }
        self.feed.take_warnings().into_iter().chain(self.feed.damage()).for_each(warn);
        self.cues.damage().for_each(warn);
        Ok(())
    }

    fn send(&mut self, frame: Timed<Arc<Frame>>) -> Result<()> {
        let fraction = self.feed.fraction(frame.time + frame.duration);
        let cue = self.meters.time(Stage::Decoding, || self.cues.at(&frame, &self.route))?;
        let Some(overflow) = &self.overflow else {
            let permit = self.budget.take(self.frame_bytes).ok_or(STOPPED)?;
            let decoded =
                Decoded { frame, cue, fraction, at: Instant::now(), _permit: Some(permit) };
            return self.decoded.send(decoded).map_err(|_| STOPPED);
        };
        let mut decoded = Decoded { frame, cue, fraction, at: Instant::now(), _permit: None };
        while let Err(TrySendError::Full(refused)) = self.decoded.try_send(decoded) {
            if overflow.try_recv().is_ok() {
                self.meters.count_drops(1);
            }
            decoded = refused;
        }
        Ok(())
    }
}

pub fn record(mut microphone: Microphone, deliver: &Sender<Delivery>, notify: &Sender<Message>) {
    let outcome = guarded("recording sound", || {
        while let Some(packet) = microphone.read()? {
            deliver.send(Delivery::Packet { packet, _permit: None }).map_err(|_| STOPPED)?;
        }
        Ok(())
    });
    let _ = notify.send(Message::MicrophoneEnded(outcome));
}
