//! How far the result goes from the footage to the painting, over time.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::filter::within;
use crate::grid::{mix, ramp};

/// From 0, the footage, to 1, the painting. It is parsed from one value, or from values at seconds
/// of the output, with a smooth ramp between each two.
///
/// ```
/// use std::time::Duration;
///
/// let strength: kuwahara::Strength = "0@1,0.8@3".parse()?;
/// let at = |seconds| strength.at(Duration::from_secs(seconds));
/// assert_eq!([at(0), at(1), at(2), at(3), at(9)], [0.0, 0.0, 0.4, 0.8, 0.8]);
/// # Ok::<(), kuwahara::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Strength {
    /// At least one, in order.
    keyframes: Vec<(Duration, f32)>,
}

impl Default for Strength {
    fn default() -> Self {
        Self { keyframes: vec![(Duration::ZERO, 1.0)] }
    }
}

impl Strength {
    /// One value throughout.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] unless it is from 0 to 1.
    pub fn constant(value: f32) -> Result<Self> {
        Self::keyframed([(Duration::ZERO, value)])
    }

    /// Values at times of the output. The first holds before them, and the last after.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] if there is none, if one is not from 0 to 1, or if the times do not rise.
    pub fn keyframed(keyframes: impl IntoIterator<Item = (Duration, f32)>) -> Result<Self> {
        let check = |(time, value)| Ok((time, within("strength", value, 0.0..=1.0)?));
        let keyframes = keyframes.into_iter().map(check).collect::<Result<Vec<_>>>()?;
        if let Some(pair) = keyframes.windows(2).find(|pair| pair[0].0 >= pair[1].0) {
            let [first, second] = [pair[0].0, pair[1].0].map(|time| time.as_secs_f64());
            return Err(Error::Usage(format!(
                "the times are out of order: {second} s is not later than {first} s"
            )));
        }
        if keyframes.is_empty() { Err(Self::wrong()) } else { Ok(Self { keyframes }) }
    }

    /// The value at a time of the output.
    pub fn at(&self, time: Duration) -> f32 {
        let passed = self.keyframes.partition_point(|keyframe| keyframe.0 <= time);
        let (since, from) = self.keyframes[passed.saturating_sub(1)];
        match self.keyframes.get(passed).filter(|_| passed > 0) {
            Some(&(until, to)) => {
                mix(from, to, ramp(0.0, 1.0, (time - since).div_duration_f32(until - since)))
            }
            None => from,
        }
    }

    /// Whether it never shows any footage.
    pub(crate) fn is_full(&self) -> bool {
        self.keyframes.iter().all(|keyframe| keyframe.1 == 1.0)
    }

    fn wrong() -> Error {
        Error::Usage("a strength is like 0.6, or values at seconds like 0@0.4,1@1.2".into())
    }
}

impl FromStr for Strength {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        if let Ok(value) = text.trim().parse() {
            return Self::constant(value);
        }
        let keyframe = |text: &str| {
            let (value, time) = text.split_once('@')?;
            let time = Duration::try_from_secs_f64(time.trim().parse().ok()?).ok()?;
            Some((time, value.trim().parse().ok()?))
        };
        let keyframes: Option<Vec<_>> = text.split(',').map(keyframe).collect();
        Self::keyframed(keyframes.ok_or_else(Self::wrong)?)
    }
}

impl fmt::Display for Strength {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let [(Duration::ZERO, value)] = self.keyframes[..] {
            return value.fmt(f);
        }
        let each = self.keyframes.iter();
        let each = each.map(|(time, value)| format!("{value}@{}", time.as_secs_f64()));
        f.write_str(&each.collect::<Vec<_>>().join(","))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    #[test]
    fn a_ramp_leaves_and_arrives_gently() {
        let strength: Strength = "0@0.4, 1@1.2, 0.5@2".parse().unwrap();
        let at = |millis| strength.at(Duration::from_millis(millis));
        let found = [0, 400, 600, 800, 1200, 1600, 9000].map(at);
        assert_eq!(found, [0.0, 0.0, 0.15625, 0.5, 1.0, 0.75, 0.5]);
    }

    #[test]
    fn what_is_wrong_is_named() {
        for (text, cause) in [
            ("1.5", "from 0 to 1, not 1.5"),
            ("nan", "from 0 to 1"),
            ("0@0,2@1", "from 0 to 1, not 2"),
            ("0@2,1@1", "1 s is not later than 2 s"),
            ("0@1,1@1", "out of order"),
            ("0@-1", "is like"),
            ("0,1@2", "is like"),
            ("", "is like"),
        ] {
            let said = text.parse::<Strength>().unwrap_err().to_string();
            assert!(said.contains(cause), "{text}: {said}");
        }
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn what_parses_stays_in_range_and_is_stored_whole(
            text in "([01]?\\.[0-9]{1,9}@[0-9]{1,4}(\\.[0-9]{0,12})?,){0,2}[01](@[0-9]{1,5}(e[0-9]{1,2})?)?",
            millis in 0..9_999_999u64,
        ) {
            if let Ok(strength) = text.parse::<Strength>() {
                prop_assert!((0.0..=1.0).contains(&strength.at(Duration::from_millis(millis))));
                prop_assert_eq!(strength.to_string().parse(), Ok(strength));
            }
        }
    }
}
