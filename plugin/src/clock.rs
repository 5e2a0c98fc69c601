//! Telling from a host's times whether a frame follows on from the last.
//!
//! frei0r's times are seconds, and MLT's are, but ffmpeg's are milliseconds. The steps tell which.

/// In seconds. A shorter step is a frame or a few that were dropped, which the paint can follow.
const LONGEST_STEP: f64 = 0.25;

/// In milliseconds: 24, 25, 30, 50 and 60 frames a second.
const USUAL_STEPS: [f64; 5] = [41.7, 40.0, 33.3, 20.0, 16.7];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Step {
    Same,
    Next,
    Jump,
}

#[derive(Default)]
pub struct Clock {
    time: Option<f64>,
    step: f64,
    /// How many of the host's units make a second, once that is known.
    second: Option<f64>,
}

impl Clock {
    pub fn advance(&mut self, time: f64) -> Step {
        let Some(step) = self.time.replace(time).map(|before| time - before) else {
            return Step::Jump;
        };
        if step == 0.0 {
            return Step::Same;
        }
        let is_near = |other: &f64| (step - other).abs() < 0.75;
        if step > 0.0 && step <= LONGEST_STEP {
            self.second = Some(1.0);
        } else if step >= 4.0 && USUAL_STEPS.iter().chain([&self.step]).any(is_near) {
            self.second = self.second.or(Some(1000.0));
        }
        self.step = step;
        let follows = self.second.is_some_and(|second| step > 0.0 && step <= LONGEST_STEP * second);
        if follows { Step::Next } else { Step::Jump }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jumps_are_told_from_steps_in_seconds_and_in_milliseconds() {
        let cases: [(&[f64], &str); 6] = [
            (&[0.0, 0.04, 0.04, 0.08, 0.2, 40.2, 80.2, 80.24, 80.2], "JNSNNJJNJ"),
            (&[0.0, 33.0, 67.0, 100.0, 200.0, 5000.0, 5033.0, 0.0], "JNNNNJNJ"),
            // Scrubbing before anything has been played.
            (&[0.0, 100.0, 7.0, 9.0, 11.0, 60.0, 60.04], "JJJJJJN"),
            // An unusual rate in milliseconds is known by its second step.
            (&[0.0, 125.0, 250.0, 375.0], "JJNN"),
            // A seek that looks like milliseconds misleads only until something is played.
            (&[0.0, 40.0, 40.04, 80.04], "JNNJ"),
            (&[0.0, 0.04, f64::NAN, f64::NAN, 1.0, f64::INFINITY, 2.0, 2.04], "JNJJJJJN"),
        ];
        for (times, expected) in cases {
            let mut clock = Clock::default();
            let steps = times.iter().map(|&time| format!("{:?}", clock.advance(time)).remove(0));
            assert_eq!(String::from_iter(steps), expected, "{times:?}");
        }
    }
}
