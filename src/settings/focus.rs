//! Where the fine brush goes.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::path;

/// Where the fine brush goes. The rest of the picture loosens.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Focus {
    /// Around a point: shares of the frame from 0 to 1, across and down from the top left.
    Point(f32, f32),
    /// Where a picture or a video is white. It is read as [`mask`](super::Settings::mask) is.
    File(#[serde(with = "path::required")] PathBuf),
}

impl Focus {
    /// Reads a command-line argument: `X,Y` or a file. A file that exists is taken as a file.
    pub fn parse(argument: impl AsRef<OsStr>) -> Self {
        let path = Path::new(argument.as_ref());
        let point = || {
            let (x, y) = path.to_str().filter(|_| !path.exists())?.split_once(',')?;
            Some(Self::Point(x.trim().parse().ok()?, y.trim().parse().ok()?))
        };
        point().unwrap_or_else(|| Self::File(path.into()))
    }
}
