//! The names and ranges of the filters' settings.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, one_of};

/// A member of the Kuwahara family. `docs/filters.md` shows and defines each.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// The calmest of four quadrants, by variance.
    Classic,
    /// The calmest of four quadrants, by maximum minus minimum.
    Range,
    /// The calmest of four quadrants under a Gaussian weight.
    Gaussian,
    /// Mean of least variance: the calmest of all squares that contain the pixel.
    Mlv,
    /// The calmest of all discs that contain the pixel.
    Bakker,
    /// The calmest of four quadrants, each grown while that lowers its variance.
    Adaptive,
    /// A blend of eight sectors of a disc.
    Generalized,
    /// A blend of eight sectors of an ellipse that lies along the nearest edge.
    Anisotropic,
    /// `Anisotropic` from coarse to fine over a pyramid, for a large radius.
    Multiscale,
}

impl Kind {
    /// Every filter.
    pub const ALL: &'static [Self] = &[
        Self::Classic,
        Self::Range,
        Self::Gaussian,
        Self::Mlv,
        Self::Bakker,
        Self::Adaptive,
        Self::Generalized,
        Self::Anisotropic,
        Self::Multiscale,
    ];

    /// The name that `--filter` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Classic => "classic",
            Self::Range => "range",
            Self::Gaussian => "gaussian",
            Self::Mlv => "mlv",
            Self::Bakker => "bakker",
            Self::Adaptive => "adaptive",
            Self::Generalized => "generalized",
            Self::Anisotropic => "anisotropic",
            Self::Multiscale => "multiscale",
        }
    }

    /// The largest radius that this filter takes.
    pub fn max_radius(self) -> u32 {
        // At 100, a window of 16-bit samples sums to under 2^32 and its spread to under 2^64.
        if matches!(self, Self::Generalized | Self::Anisotropic) { 32 } else { 100 }
    }

    pub(crate) fn blends_sectors(self) -> bool {
        self == Self::Generalized || self.follows_edges()
    }

    pub(crate) fn follows_edges(self) -> bool {
        matches!(self, Self::Anisotropic | Self::Multiscale)
    }

    pub(crate) fn takes_rectangle(self) -> bool {
        matches!(self, Self::Classic | Self::Range | Self::Mlv)
    }
}

/// Whose spread chooses a window.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Guide {
    /// A video's own Y plane; for RGB, `(77R + 150G + 29B + 128) >> 8`.
    Luma,
    /// The largest of red, green and blue.
    Value,
    /// The spreads of red, green and blue, added.
    Rgb,
    /// Each channel chooses its own window. This leaves coloured fringes.
    Channel,
}

impl Guide {
    /// Every guide.
    pub const ALL: &'static [Self] = &[Self::Luma, Self::Value, Self::Rgb, Self::Channel];

    /// The name that `--guide` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Luma => "luma",
            Self::Value => "value",
            Self::Rgb => "rgb",
            Self::Channel => "channel",
        }
    }
}

fn by_name<T: Copy>(all: &[T], name: fn(T) -> &'static str, what: &str, text: &str) -> Result<T> {
    let found = all.iter().copied().find(|&item| name(item).eq_ignore_ascii_case(text));
    found.ok_or_else(|| {
        let names = one_of(all.iter().copied().map(name));
        Error::Usage(format!("there is no {what} '{text}'; choose {names}"))
    })
}

impl FromStr for Kind {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        by_name(Self::ALL, Self::name, "filter", text)
    }
}

impl FromStr for Guide {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        by_name(Self::ALL, Self::name, "guide", text)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Display for Guide {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}
