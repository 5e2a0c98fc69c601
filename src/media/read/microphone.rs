//! Recording sound beside live video. The two are put in step by the time of day.

use std::time::{SystemTime, UNIX_EPOCH};

use super::demux::Demuxer;
use super::input::Input;
use crate::error::{Error, Result};
use crate::hint::Hint;
use crate::media::av::{Capture, InputFormat, MICROSECONDS, Packet, Stream, rescale};
use crate::media::endpoint::{Source, devices};
use crate::settings::Settings;

/// Capture devices that are tried in turn.
const DRIVERS: [&str; 4] = ["pulse", "alsa", "avfoundation", "dshow"];

pub struct Microphone {
    demuxer: Demuxer,
    stream: Stream,
    /// The microphone's time of the output's start, once it is known, in microseconds.
    origin: Option<i64>,
    /// The time of day at the output's start, and the output's duration, in microseconds.
    started: i64,
    duration: i64,
}

/// The time of day of `time` on a device's clock, given that it is now `present` there. Most
/// devices stamp by the time of day already, which is more exact.
fn time_of_day(time: i64, present: i64) -> i64 {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_micros() as i64;
    if now.abs_diff(present) < 60_000_000 { time } else { time + now - present }
}

impl Microphone {
    /// `input` has just been opened.
    pub fn open(name: &str, input: &Input) -> Result<Self> {
        let window = input.window();
        let video = &input.demuxer;
        let start = time_of_day(window.start, video.reached().max(window.start));
        let named = name
            .split_once(':')
            .filter(|(driver, _)| InputFormat::named(driver).is_some_and(InputFormat::is_device));
        let choices =
            named.map_or_else(|| DRIVERS.map(|driver| (driver, name)).into(), |one| vec![one]);
        let mut reason = "this FFmpeg was built without sound devices".to_string();
        for (driver, name) in choices {
            let Some(format) = InputFormat::named(driver) else { continue };
            let first = || Some(format.devices(Capture::Sound).into_iter().next()?.0);
            let device = devices::microphone(driver, name, first);
            let settings =
                Settings { input_format: Some(driver.into()), live: true, ..Settings::default() };
            let demuxer = match Demuxer::open(
                &Source::from(device),
                &settings,
                &video.cancel,
                &mut Vec::new(),
            ) {
                Ok(demuxer) => demuxer,
                Err(error) => {
                    reason = error.to_string();
                    continue;
                }
            };
            if let Some(stream) =
                demuxer.reader.describe_streams()?.into_iter().find(Stream::is_audio)
            {
                let mut demuxer = demuxer;
                let own = stream.index;
                demuxer.keep(|stream| stream.index == own);
                // It is numbered after the input's own streams.
                let stream = Stream { index: video.streams.len(), ..stream };
                return Ok(Self {
                    demuxer,
                    stream,
                    origin: None,
                    started: start,
                    duration: window.end - window.start,
                });
            }
            reason = "it gives no sound".into();
        }
        video.cancel.check()?;
        let cause = format!("cannot open the microphone '{name}' ({reason})");
        Err(Error::Input(Hint::NameMicrophone.after(cause)))
    }

    pub fn stream(&self) -> &Stream {
        &self.stream
    }

    /// The next packet, in the output's time.
    pub fn read(&mut self) -> Result<Option<Packet>> {
        while let Some(mut packet) = self.demuxer.read()? {
            let time_base = self.stream.time_base;
            let [time, length] = [packet.time().unwrap_or(0), packet.duration]
                .map(|time| rescale(time, time_base, MICROSECONDS));
            let origin = *self
                .origin
                .get_or_insert_with(|| time + self.started - time_of_day(time, time + length));
            if time - origin >= self.duration {
                break;
            } else if time >= origin {
                packet.retime(|time| time - rescale(origin, MICROSECONDS, time_base));
                packet.stream_index = self.stream.index as i32;
                return Ok(Some(packet));
            }
        }
        Ok(None)
    }
}
