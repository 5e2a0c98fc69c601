//! Everything that goes to standard error: a bar, plain lines, or JSON.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use kuwahara::{Error, Event, Report};
use serde_json::{Value, json};

use super::args::{ProgressStyle, RunFlags};

const BAR_STEPS: f64 = 1000.0;

pub struct Reporter {
    flags: RunFlags,
    bar: Option<ProgressBar>,
    pace: Mutex<Option<Pace>>,
}

/// Speed is measured from the first progress, since resumed work does not start at zero.
struct Pace {
    since: Instant,
    frames: u64,
    fraction: f64,
    shown: Instant,
}

/// A failure to write to standard error has nowhere to be reported.
fn write(text: &str) {
    let _ = std::io::stderr().write_all(text.as_bytes());
}

pub fn clock(time: Duration) -> String {
    match time.as_secs() {
        ..60 => format!("{:.1} s", time.as_secs_f64()),
        seconds @ ..3600 => format!("{}:{:02}", seconds / 60, seconds % 60),
        seconds => format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60),
    }
}

pub fn counted(count: u64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

impl Reporter {
    pub fn new(flags: &RunFlags) -> Self {
        if flags.verbose {
            kuwahara::set_ffmpeg_log(Some(match flags.progress {
                ProgressStyle::Json => |text| {
                    write(&format!("{}\n", json!({"event": "log", "message": text.trim_end()})))
                },
                _ => write,
            }));
        }
        let drawn = flags.progress == ProgressStyle::Auto
            && !flags.quiet
            && !flags.verbose
            && std::io::stderr().is_terminal();
        let bar = drawn.then(|| ProgressBar::new(BAR_STEPS as u64)).filter(|bar| !bar.is_hidden());
        Self { flags: flags.clone(), bar, pace: Mutex::new(None) }
    }

    /// Writes an event as JSON, or else as the text that it has.
    pub fn emit(&self, event: &Value, text: Option<&str>) {
        match (self.flags.progress, text, &self.bar) {
            (ProgressStyle::Json, ..) => write(&format!("{event}\n")),
            (_, Some(text), Some(bar)) if bar.position() > 0 && !bar.is_finished() => {
                bar.suspend(|| write(&format!("{text}\n")))
            }
            (_, Some(text), _) => write(&format!("{text}\n")),
            _ => {}
        }
    }

    /// `text`, unless the user asked for quiet.
    pub fn aloud<'a>(&self, text: &'a str) -> Option<&'a str> {
        (!self.flags.quiet).then_some(text)
    }

    pub fn say(&self, text: &str) {
        self.emit(&json!({"event": "note", "message": text}), self.aloud(text));
    }

    pub fn clear(&self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }

    pub fn error(&self, error: &Error) {
        self.clear();
        let event = json!({"event": "error", "message": error.to_string(), "code": super::exit_code(error)});
        self.emit(&event, Some(&format!("kuwahara: {error}")));
    }

    pub fn warn(&self, text: &str, input: Option<&str>) {
        self.emit(
            &json!({"event": "warning", "message": text, "input": input}),
            Some(&format!("kuwahara: warning: {text}")),
        );
    }

    pub fn event(&self, event: Event) {
        match event {
            Event::Warning(text) => self.warn(&text, None),
            Event::Progress(progress) => {
                let dropped = if progress.dropped > 0 {
                    format!(", {} dropped", progress.dropped)
                } else {
                    String::new()
                };
                let fields = json!({"seconds": progress.position.as_secs_f64(), "dropped": progress.dropped});
                self.progress(
                    progress.frames,
                    progress.fraction,
                    fields,
                    &format!("{}{dropped}", clock(progress.position)),
                );
            }
            _ => {}
        }
    }

    /// `fields` are added to the JSON event, and `place` to the text.
    pub fn progress(&self, frames: u64, fraction: Option<f64>, mut fields: Value, place: &str) {
        let mut pace = self.pace.lock().unwrap_or_else(PoisonError::into_inner);
        let now = Instant::now();
        let is_first = pace.is_none();
        let pace = pace.get_or_insert(Pace {
            since: now,
            frames,
            fraction: fraction.unwrap_or(0.0),
            shown: now,
        });
        let is_json = self.flags.progress == ProgressStyle::Json;
        let interval = Duration::from_millis(if is_json {
            250
        } else if self.bar.is_some() {
            100
        } else {
            5000
        });
        if now - pace.shown < interval && !(is_first && is_json)
            || self.flags.progress == ProgressStyle::None
        {
            return;
        }
        pace.shown = now;
        let elapsed = (now - pace.since).as_secs_f64();
        let speed = frames.saturating_sub(pace.frames) as f64 / elapsed.max(1e-3);
        let left = fraction
            .filter(|&done| done > pace.fraction)
            .map(|done| elapsed * (1.0 - done) / (done - pace.fraction));
        let left = left.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());

        let percent = fraction.map(|done| format!("{:3.0}%  ", 100.0 * done)).unwrap_or_default();
        let rest = left.map(|left| format!(", {} left", clock(left))).unwrap_or_default();
        let text = format!("{percent}{place}, {}, {speed:.1} fps{rest}", counted(frames, "frame"));
        if let Some(bar) = &self.bar {
            let template =
                if fraction.is_some() { "{bar:24} {wide_msg}" } else { "{spinner} {wide_msg}" };
            bar.set_style(
                indicatif::ProgressStyle::with_template(template).expect("the templates are valid"),
            );
            bar.set_message(text);
            return bar.set_position(((fraction.unwrap_or(0.0) * BAR_STEPS) as u64).max(1));
        }
        let common = [
            ("event", json!("progress")),
            ("frames", json!(frames)),
            ("fraction", json!(fraction)),
            ("fps", json!(speed)),
        ];
        common.into_iter().for_each(|(key, value)| fields[key] = value);
        fields["seconds_left"] = json!(left.map(|left| left.as_secs_f64()));
        self.emit(&fields, self.aloud(&text));
    }

    pub fn done(&self, verb: &str, output: &dyn Display, report: &Report) {
        self.clear();
        let Report { frames, duration, dropped, elapsed, stats, .. } = report;
        let speed = *frames as f64 / elapsed.as_secs_f64().max(1e-3);
        let output = output.to_string();
        let pace = if *frames > 1 { format!(" ({speed:.1} fps)") } else { String::new() };
        let drops = if *dropped > 0 { format!(", {dropped} dropped") } else { String::new() };
        let place = if output == kuwahara::Target::Discard.to_string() {
            String::new()
        } else {
            format!(": {output}")
        };
        let text = format!(
            "{verb} {} in {}{pace}{drops}{place}",
            counted(*frames, "frame"),
            clock(*elapsed)
        );
        let event = json!({
            "event": "done", "output": output, "frames": frames, "dropped": dropped,
            "seconds": duration.as_secs_f64(), "elapsed": elapsed.as_secs_f64(),
        });
        self.emit(&event, self.aloud(&text));
        if !self.flags.stats {
            return;
        }
        let set = kuwahara::instruction_set().unwrap_or_default();
        let mut event = json!({"event": "stats", "instruction_set": set, "out_of_order": stats.out_of_order, "delay": stats.delay.as_secs_f64()});
        let mut text = format!("instruction set  {set}\n");
        for (stage, time) in [
            ("decoding", stats.decoding),
            ("painting", stats.painting),
            ("encoding", stats.encoding),
        ] {
            let seconds = time.as_secs_f64();
            event[stage] = json!(seconds);
            text += &format!(
                "{stage:17}{seconds:.2} s, {:.1} ms a frame\n",
                1000.0 * seconds / (*frames).max(1) as f64
            );
        }
        event["efforts"] = json!(stats.efforts);
        for (level, frames) in &stats.efforts {
            text += &format!("effort           {level} for {}\n", counted(*frames, "frame"));
        }
        text += &format!("out of order     {}\n", counted(stats.out_of_order, "frame"));
        text +=
            &format!("delay            {} ms or less for 95% of frames", stats.delay.as_millis());
        self.emit(&event, Some(&text));
    }
}
