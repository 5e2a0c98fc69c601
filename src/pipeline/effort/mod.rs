//! The effort that frames are painted with. Only live input lets the machine's load decide it.

mod governor;

use std::time::Duration;

use crate::paint::{Effort, Style};
use governor::Governor;

/// From the finest to the quickest.
const LEVELS: [Effort; 4] = [Effort::Full, Effort::Medium, Effort::Low, Effort::Least];

/// About what a frame takes of one ordinary core at full effort, if it has this many pixels or more.
const USUAL_COST: (Duration, usize) = (Duration::from_millis(200), 384 * 216);

/// A live run's style, and the level that it gets if it leaves its effort open.
pub struct LiveEffort {
    style: Style,
    governor: Governor,
}

impl LiveEffort {
    /// Starts from a guess, since frames would be dropped on the way down from the top.
    pub fn new(style: Style, interval: Duration, pixels: usize, threads: usize) -> Self {
        let full = USUAL_COST.0.mul_f32((pixels as f32 / USUAL_COST.1 as f32).min(1.0));
        let fits = |level: &Effort| {
            full.mul_f32(level.fineness().powi(2)) <= interval.mul_f32(0.7 * threads as f32)
        };
        let guess = LEVELS.iter().position(fits).unwrap_or(LEVELS.len() - 1);
        Self { style, governor: Governor::new(guess, LEVELS.len(), interval) }
    }

    fn is_open(&self) -> bool {
        self.style.effort() == Some(Effort::Auto)
    }

    /// The style to paint with now.
    pub fn style(&self) -> Style {
        let mut style = self.style.clone();
        if self.is_open() {
            let level = LEVELS[self.governor.steps_down()];
            style.set("effort", level.name()).expect("this style has an effort");
        }
        style
    }

    /// Takes the user's new style, and returns the one to paint with.
    pub fn restyle(&mut self, style: Style) -> Style {
        self.style = style;
        self.style()
    }

    /// Hears for how long a frame kept the pipeline busy. Returns a style to change to, if any.
    pub fn hear(&mut self, took: Duration) -> Option<Style> {
        let before = self.governor.steps_down();
        if self.is_open() {
            self.governor.hear(took);
        }
        (self.governor.steps_down() != before).then(|| self.style())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INTERVAL: Duration = Duration::from_millis(33);

    #[test]
    fn the_first_level_goes_by_the_cores_and_the_frame() {
        let first = |pixels, threads| {
            LiveEffort::new(Style::default(), INTERVAL, pixels, threads).style().effort().unwrap()
        };
        assert_eq!(first(1280 * 720, 1), Effort::Least);
        assert_eq!([first(1280 * 720, 32), first(96 * 64, 2)], [Effort::Full; 2]);
    }

    #[test]
    fn a_level_that_was_asked_for_is_kept_and_a_new_style_gets_the_one_that_was_found() {
        let mut chosen = Style::default();
        chosen.set("effort", "medium").unwrap();
        let mut effort = LiveEffort::new(Style::default(), INTERVAL, 1, 1);
        let overload = |effort: &mut LiveEffort| {
            let changes = (0..99).filter_map(|_| effort.hear(3 * INTERVAL)?.effort());
            changes.collect::<Vec<_>>()
        };
        for style in [chosen, Style::unpainted()] {
            assert_eq!(effort.restyle(style.clone()), style);
            assert_eq!(overload(&mut effort), []);
        }
        effort.restyle(Style::default());
        assert_eq!(overload(&mut effort), LEVELS[1..]);
        assert_eq!(effort.restyle(Style::default()).effort(), Some(Effort::Least));
    }
}
