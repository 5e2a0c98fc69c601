//! The preview window. It runs on the main thread, as macOS demands.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use kuwahara::{Controls, Error, Event, Monitor, Report, Result, Settings, Source, Style, Target};
use minifb::{Key, KeyRepeat, ScaleMode, Window, WindowOptions};

use super::reporter::Reporter;

const FIRST_SIZE: (usize, usize) = (1280, 720);
const KEYS: &str = "S or 1-6: style, Up/Down: brush, O: original, Q: quit";

pub fn show(
    source: &Source,
    target: &Target,
    settings: &Settings,
    controls: &Controls,
    reporter: &Reporter,
) -> Result<Report> {
    let options =
        WindowOptions { resize: true, scale_mode: ScaleMode::Center, ..WindowOptions::default() };
    let no_display = "cannot open a window, because there is no display; name an output with -o, without --preview";
    let window = Window::new("kuwahara", FIRST_SIZE.0, FIRST_SIZE.1, options)
        .map_err(|_| Error::Usage(no_display.into()))?;
    let monitor = Monitor::new();
    let mut controls = controls.clone();
    let fresh = AtomicBool::new(false);
    controls.monitor = Some(monitor.clone());
    let mut viewer =
        Viewer { window, monitor, style: settings.style.clone(), place: None, original: false };
    viewer.place = Style::built_in()
        .position(|(name, _)| Style::named(name).is_ok_and(|style| style == viewer.style));
    viewer.window.set_target_fps(120);
    viewer.retitle();

    let on_event = |event| {
        fresh.fetch_or(matches!(event, Event::Progress(_)), Ordering::Relaxed);
        reporter.event(event);
    };
    std::thread::scope(|scope| {
        let work = scope.spawn(|| {
            kuwahara::convert(source.clone(), target.clone(), settings, &controls, on_event)
        });
        let outcome = viewer.run(&fresh, || work.is_finished());
        let closed = !work.is_finished();
        if closed {
            controls.cancel.cancel();
        }
        let report = work.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        // A picture, or a very short clip, would be gone before it was seen.
        if !closed
            && report.as_ref().is_ok_and(|report| report.duration < Duration::from_millis(100))
        {
            viewer.run(&AtomicBool::new(true), || controls.cancel.is_cancelled())?;
        }
        outcome.and(report)
    })
}

struct Viewer {
    window: Window,
    monitor: Monitor,
    style: Style,
    /// Which built-in style it began as.
    place: Option<usize>,
    original: bool,
}

impl Viewer {
    /// Returns when the user quits or the work `is_over`.
    fn run(&mut self, fresh: &AtomicBool, is_over: impl Fn() -> bool) -> Result<()> {
        let mut size = (0, 0);
        while self.window.is_open() && !is_over() {
            let keys = self.window.get_keys_pressed(KeyRepeat::No);
            if keys.iter().any(|key| matches!(key, Key::Q | Key::Escape)) {
                break;
            }
            keys.iter().try_for_each(|&key| self.press(key))?;
            let resized = std::mem::replace(&mut size, self.window.get_size()) != size;
            let stale = fresh.swap(false, Ordering::Relaxed) || resized || !keys.is_empty();
            match stale.then(|| self.monitor.snapshot(self.original, size)).transpose()?.flatten() {
                Some(frame) => {
                    let drawn =
                        self.window.update_with_buffer(&frame.pixels, frame.width, frame.height);
                    drawn.map_err(|error| {
                        Error::Failed(format!("cannot draw in the window: {error}"))
                    })?;
                }
                None => self.window.update(),
            }
        }
        Ok(())
    }

    fn press(&mut self, key: Key) -> Result<()> {
        let numbered = [Key::Key1, Key::Key2, Key::Key3, Key::Key4, Key::Key5, Key::Key6]
            .iter()
            .position(|&own| own == key);
        match key {
            Key::O | Key::Space => self.original = !self.original,
            Key::S | Key::Tab | Key::Right => {
                self.choose(self.place.map_or(0, |place| place + 1))?
            }
            Key::Left => self.choose(self.place.unwrap_or(0) + Style::built_in().count() - 1)?,
            Key::Up | Key::Equal | Key::NumPadPlus => self.resize_brush(1),
            Key::Down | Key::Minus | Key::NumPadMinus => self.resize_brush(-1),
            _ => numbered.map_or(Ok(()), |place| self.choose(place))?,
        }
        self.retitle();
        Ok(())
    }

    fn choose(&mut self, place: usize) -> Result<()> {
        let names: Vec<&str> = Style::built_in().map(|style| style.0).collect();
        self.style = Style::named(names[place % names.len()])?;
        self.place = Some(place % names.len());
        self.monitor.set_style(self.style.clone());
        Ok(())
    }

    /// At either end of the range, the key does nothing.
    fn resize_brush(&mut self, step: i32) {
        let radius = self
            .style
            .get("radius")
            .and_then(|radius| radius.split('x').next()?.parse::<i32>().ok());
        if radius
            .is_some_and(|radius| self.style.set("radius", &(radius + step).to_string()).is_ok())
        {
            self.monitor.set_style(self.style.clone());
        }
    }

    fn retitle(&mut self) {
        let name = self
            .place
            .and_then(|place| Style::built_in().nth(place))
            .map_or("your style", |style| style.0);
        let brush =
            self.style.get("radius").map(|radius| format!(", brush {radius}")).unwrap_or_default();
        let shown = if self.original { "original".into() } else { format!("{name}{brush}") };
        self.window.set_title(&format!("kuwahara: {shown}  ({KEYS})"));
    }
}
