//! How much work the glaze technique puts into a frame.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, one_of};

/// Levels of one look, from the finest to the quickest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum Effort {
    /// Full, unless the input is live: that takes the level that keeps up.
    #[default]
    Auto,
    Full,
    Medium,
    Low,
    Least,
}

impl Effort {
    pub const ALL: [Self; 5] = [Self::Auto, Self::Full, Self::Medium, Self::Low, Self::Least];

    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Full => "full",
            Self::Medium => "medium",
            Self::Low => "low",
            Self::Least => "least",
        }
    }

    pub(super) fn choices() -> String {
        one_of(Self::ALL.map(Self::name))
    }

    /// The side of its plan, as a share of the full one's. Most of the work goes by its square.
    pub fn fineness(self) -> f32 {
        match self {
            Self::Auto | Self::Full => 1.0,
            Self::Medium => 0.7,
            Self::Low => 0.5,
            Self::Least => 0.35,
        }
    }
}

impl fmt::Display for Effort {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Effort {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|effort| effort.name().eq_ignore_ascii_case(text));
        let fault = || format!("effort must be {}, not '{text}'", Self::choices());
        found.ok_or_else(|| Error::Usage(fault()))
    }
}
