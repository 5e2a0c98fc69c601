//! The thread that puts frames back in order, encodes them and writes.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, select_biased};

use super::budget::Permit;
use super::decoder::Arrival;
use super::outlet::Outlet;
use super::report::{Meters, Stage};
use super::{Monitor, Note, Progress, faults, guarded};
use crate::cancel::Cancel;
use crate::error::Result;
use crate::media::{Encoder, Frame, MICROSECONDS, Packet, Route, Timed, rescale};

/// How long an output that is broken off waits for the frames that the encoder holds back.
const LAST_CALL: Duration = Duration::from_millis(400);

pub enum Delivery {
    Frame { place: u64, painted: Frame, arrival: Arrival },
    Packet { packet: Packet, _permit: Option<Permit> },
}

pub enum Order {
    /// End after this many frames. If they are not the `whole` input, the output is partial.
    Finish { frames: u64, whole: bool },
    /// End now, and keep what there is as a partial file.
    BreakOff,
    /// End now, and keep nothing.
    Discard,
}

pub struct Writer {
    encoder: Encoder,
    sink: Outlet,
    route: Route,
    monitor: Option<Monitor>,
    meters: Arc<Meters>,
    notify: Sender<Note>,
    break_off: Cancel,
    early: BTreeMap<u64, (Frame, Arrival)>,
    written: u64,
}

impl Writer {
    pub fn new(
        encoder: Encoder,
        sink: Outlet,
        route: &Route,
        monitor: Option<Monitor>,
        meters: Arc<Meters>,
        notify: Sender<Note>,
    ) -> Self {
        Self {
            encoder,
            sink,
            route: route.clone(),
            monitor,
            meters,
            notify,
            break_off: Cancel::new(),
            early: BTreeMap::new(),
            written: 0,
        }
    }

    /// Reaches the thread while it drains the encoder, when it reads no orders.
    pub fn break_off_switch(&self) -> Cancel {
        self.break_off.clone()
    }

    pub fn run(self, deliveries: &Receiver<Delivery>, orders: &Receiver<Order>) {
        let (notify, sink) = (self.notify.clone(), self.sink.clone());
        let outcome = guarded("encoding", || self.write(deliveries, orders));
        // An unfinished file is gone before anyone hears of the end.
        drop(sink.take());
        let _ = notify.send(Note::Written(outcome));
    }

    fn write(
        mut self,
        deliveries: &Receiver<Delivery>,
        orders: &Receiver<Order>,
    ) -> Result<Option<PathBuf>> {
        let mut end = None;
        let whole = loop {
            match end {
                _ if self.sink.with(|sink| Ok(sink.is_abandoned()))? => return Ok(None),
                Some((frames, whole)) if frames == self.written && deliveries.is_empty() => {
                    break whole;
                }
                _ => {}
            }
            select_biased! {
                recv(orders) -> order => match order {
                    Ok(Order::Finish { frames, whole }) => end = Some((frames, whole)),
                    Ok(Order::BreakOff) => break false,
                    Ok(Order::Discard) | Err(_) => return Ok(None),
                },
                recv(deliveries) -> delivery => match delivery {
                    Ok(Delivery::Frame { place, painted, arrival }) => self.take(place, painted, arrival)?,
                    Ok(Delivery::Packet { packet, .. }) => self.meters.time(Stage::Encoding, || self.sink.with(|sink| sink.side(packet)))?,
                    Err(_) => return Ok(None),
                },
            }
        };
        let Self { mut encoder, sink, meters, notify, break_off, written, .. } = self;
        if written == 0 {
            return Ok(None);
        }
        let asked = Cell::new(None);
        let go_on = || {
            asked.set(asked.get().or_else(|| break_off.is_cancelled().then(Instant::now)));
            asked.get().is_none_or(|at| at.elapsed() < LAST_CALL)
        };
        meters.time(Stage::Encoding, || {
            let drained = encoder.drain(|packet| sink.with(|sink| sink.video(packet)), go_on)?;
            let sink = sink.take()?;
            if !(drained && whole) {
                return sink.break_off();
            }
            for warning in encoder.warning().into_iter().chain(sink.warning()) {
                let _ = notify.send(Note::Warning(warning));
            }
            sink.finish()?;
            meters.mark_whole();
            Ok(None)
        })
    }

    fn take(&mut self, place: u64, painted: Frame, arrival: Arrival) -> Result<()> {
        if place != self.written {
            self.meters.count_early();
        }
        self.early.insert(place, (painted, arrival));
        while let Some((painted, arrival)) =
            self.early.remove(&self.written).filter(|_| !self.break_off.is_cancelled())
        {
            faults::reach("encoding", self.written)?;
            let Timed { item: original, time, duration } = &arrival.frame;
            if let Some(monitor) = &self.monitor {
                monitor.show(&self.route, original.clone(), painted.share()?);
            }
            let frame = Timed { item: painted, time: *time, duration: *duration };
            self.meters.time(Stage::Encoding, || {
                self.encoder.encode(frame, |packet| self.sink.with(|sink| sink.video(packet)))
            })?;
            self.meters.count_delay(arrival.at.elapsed());
            self.written += 1;
            let position = Duration::from_micros(
                rescale(time + duration, self.route.time_base, MICROSECONDS).max(0) as u64,
            );
            let progress = Progress {
                frames: self.written,
                position,
                fraction: arrival.fraction,
                dropped: self.meters.dropped(),
            };
            let _ = self.notify.send(Note::Encoded(progress));
        }
        Ok(())
    }
}
