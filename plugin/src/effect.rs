//! One instance of the filter: a painter, and what it takes to follow an editor about.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use kuwahara::{Channels, Image, ImageMut, Painter, Result, Style};

use crate::clock::{Clock, Step};
use crate::padding::is_padded;
use crate::parameters::Values;

/// As for the command.
const MOST_PIXELS: usize = 250_000_000;

pub struct Effect {
    pub values: Values,
    size: (usize, usize),
    clock: Clock,
    /// Absent before the first frame, and after a failure.
    last: Option<Last>,
    input: Vec<u8>,
    output: Vec<u8>,
    /// The latest complaints, which are not made again for each frame.
    said: Vec<String>,
    has_seen_padding: bool,
}

/// How the last frame was painted.
struct Last {
    values: Values,
    style: Style,
    painter: Painter,
}

impl Effect {
    pub fn new(width: usize, height: usize) -> Option<Self> {
        (1..=MOST_PIXELS).contains(&width.checked_mul(height)?).then(|| Self {
            values: Values::default(),
            size: (width, height),
            clock: Clock::default(),
            last: None,
            input: Vec::new(),
            output: Vec::new(),
            said: Vec::new(),
            has_seen_padding: false,
        })
    }

    pub fn frame_bytes(&self) -> usize {
        4 * self.size.0 * self.size.1
    }

    /// The painting of a frame of RGBA, or the frame itself if painting fails.
    pub fn paint(&mut self, time: f64, input: &[u8]) -> &[u8] {
        let step = self.clock.advance(time);
        let is_unchanged = self.last.as_ref().is_some_and(|last| last.values == self.values);
        if !(step == Step::Same && is_unchanged && self.input == input) {
            input.clone_into(&mut self.input);
            self.output.resize(input.len(), 0);
            self.attempt(|effect| effect.paint_input(step));
        }
        &self.output
    }

    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) {
        let cause = match catch_unwind(AssertUnwindSafe(|| work(self))) {
            Ok(Ok(())) => return,
            Ok(Err(error)) => error.to_string(),
            Err(_) => "painting failed, which is a bug".into(),
        };
        self.complain(vec![format!("{cause}; the frame is left as it is")]);
        self.last = None;
        self.output.clone_from(&self.input);
    }

    fn paint_input(&mut self, step: Step) -> Result<()> {
        let last = self.last.take();
        let style = match &last {
            Some(last) if last.values.has_style_of(&self.values) => last.style.clone(),
            _ => {
                let mut faults = Vec::new();
                let style = self.values.style(|error| faults.push(error.to_string()));
                self.complain(faults);
                style
            }
        };
        let kept = last.filter(|last| last.style == style);
        let mut painter = kept.map_or_else(|| Painter::new(style.clone()), |last| last.painter);
        if step != Step::Next {
            painter.reset();
        }
        self.values.direct(&mut painter)?;
        let (width, height) = self.size;
        if !self.has_seen_padding && is_padded(&self.input, width) {
            self.has_seen_padding = true;
            say("this host seems to pad its rows, which smears the painting; \
                 make the width a multiple of 16 first, as with scale=16*round(iw/16):-2");
        }
        painter.paint(
            &Image::new(&self.input, width, height, Channels::Rgba)?,
            &mut ImageMut::new(&mut self.output, width, height, Channels::Rgba)?,
        )?;
        self.last = Some(Last { values: self.values.clone(), style, painter });
        Ok(())
    }

    fn complain(&mut self, faults: Vec<String>) {
        faults.iter().filter(|fault| !self.said.contains(fault)).for_each(|fault| say(fault));
        self.said = faults;
    }
}

/// Standard error is the only way that a frei0r plugin has to say anything.
fn say(text: &str) {
    let _ = writeln!(std::io::stderr(), "kuwahara: {text}");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_leaves_the_frame_as_it_is_and_the_next_is_painted() {
        let (mut effect, frame) = (Effect::new(16, 8).unwrap(), [60, 90, 120, 255].repeat(128));
        let painted = effect.paint(0.0, &frame).to_vec();
        effect.attempt(|_| panic!("planted"));
        assert!(effect.output == frame && painted != frame);
        assert_eq!(effect.paint(0.0, &frame), painted);
    }
}
