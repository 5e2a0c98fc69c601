//! The thread that puts frames back in order, encodes them and writes.

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded, select_biased};

use super::message::{Closed, Command, Delivery, Message, Painted};
use super::report::{Meters, Stage};
use super::shared_sink::SharedSink;
use super::{Monitor, Progress, faults, guarded};
use crate::cancel::{Cancel, spawn};
use crate::error::Result;
use crate::media::{Encoder, MICROSECONDS, Route, Timed, rescale};
use crate::paint::InOrder;

/// How long an output that is broken off waits for the frames that the encoder holds back.
const LAST_CALL: Duration = Duration::from_millis(400);

pub struct EncoderThread {
    pub encoder: Encoder,
    pub sink: SharedSink,
    pub route: Route,
    pub monitor: Option<Monitor>,
    pub meters: Arc<Meters>,
    pub notify: Sender<Message>,
}

/// The coordinator's end of the thread.
pub struct EncoderHandle {
    pub sink: SharedSink,
    commands: Sender<Command>,
    /// Reaches the thread while it encodes, when it reads no commands.
    break_off: Cancel,
}

impl EncoderHandle {
    pub fn tell(&self, command: Command) {
        if command == Command::BreakOff {
            self.break_off.cancel();
        }
        let _ = self.commands.try_send(command);
    }
}

impl EncoderThread {
    pub fn spawn(self, deliveries: Receiver<Delivery>) -> Result<EncoderHandle> {
        // At most a `Finish`, and then one of the others.
        let (tell, commands) = bounded(2);
        let break_off = Cancel::new();
        let handle =
            EncoderHandle { sink: self.sink.clone(), commands: tell, break_off: break_off.clone() };
        spawn("encoder", move || {
            let notify = self.notify.clone();
            let sink = self.sink.clone();
            let closed = guarded("encoding", || self.write(&deliveries, &commands, &break_off));
            // An unfinished file is gone before anyone hears of the end.
            drop(sink.take());
            let _ = notify.send(Message::OutputClosed(closed));
        })?;
        Ok(handle)
    }

    fn write(
        mut self,
        deliveries: &Receiver<Delivery>,
        commands: &Receiver<Command>,
        break_off: &Cancel,
    ) -> Result<Closed> {
        let mut frames = InOrder::default();
        let mut command = None;
        let whole = loop {
            match command {
                _ if self.sink.with(|sink| Ok(sink.is_abandoned()))? => return Ok(Closed::Nothing),
                Some(Command::Discard) => return Ok(Closed::Nothing),
                Some(Command::BreakOff) => break false,
                Some(Command::Finish { frames: count, whole })
                    if count == frames.given() && deliveries.is_empty() =>
                {
                    break whole;
                }
                _ => {}
            }
            select_biased! {
                recv(commands) -> told => command = Some(told.unwrap_or(Command::Discard)),
                recv(deliveries) -> delivery => match delivery {
                    Ok(delivery) => self.take(delivery, &mut frames, break_off)?,
                    Err(_) => command = Some(Command::Discard),
                },
            }
        };
        if frames.given() == 0 {
            return Ok(Closed::Nothing);
        }
        self.meters.clone().time(Stage::Encoding, || self.close(whole, break_off))
    }

    fn take(
        &mut self,
        delivery: Delivery,
        frames: &mut InOrder<Painted>,
        break_off: &Cancel,
    ) -> Result<()> {
        match delivery {
            Delivery::Packet { packet, .. } => {
                self.meters.time(Stage::Encoding, || self.sink.with(|sink| sink.side(packet)))?;
            }
            Delivery::Frame { place, painted } => {
                if place != frames.given() {
                    self.meters.count_early();
                }
                frames.insert(place, painted);
            }
        }
        while !break_off.is_cancelled()
            && let Some(painted) = frames.pop()
        {
            self.encode(painted, frames.given() - 1)?;
        }
        Ok(())
    }

    fn encode(&mut self, Painted { frame, source }: Painted, place: u64) -> Result<()> {
        faults::reach("encoding", place)?;
        let Timed { item: ref original, time, duration } = source.frame;
        if let Some(monitor) = &self.monitor {
            monitor.show(&self.route, original.clone(), frame.share()?);
        }
        let frame = Timed { item: frame, time, duration };
        self.meters.time(Stage::Encoding, || {
            self.encoder.encode(frame, |packet| self.sink.write_video(packet))
        })?;
        self.meters.count_delay(source.at.elapsed());
        let micros = rescale(time + duration, self.route.time_base, MICROSECONDS).max(0);
        let progress = Progress {
            frames: place + 1,
            position: Duration::from_micros(micros as u64),
            fraction: source.fraction,
            dropped: self.meters.dropped(),
        };
        let _ = self.notify.send(Message::Encoded(progress, Instant::now()));
        Ok(())
    }

    fn close(mut self, whole: bool, break_off: &Cancel) -> Result<Closed> {
        let asked = Cell::new(None);
        let go_on = || {
            asked.set(asked.get().or_else(|| break_off.is_cancelled().then(Instant::now)));
            asked.get().is_none_or(|at| at.elapsed() < LAST_CALL)
        };
        let drained = self.encoder.drain(|packet| self.sink.write_video(packet), go_on)?;
        let sink = self.sink.take()?;
        if !(drained && whole) {
            return sink.break_off().map(Closed::broken_off);
        }
        for warning in self.encoder.warning().into_iter().chain(sink.finish()?) {
            let _ = self.notify.send(Message::Warning(warning));
        }
        Ok(Closed::Whole)
    }
}
