//! Turns video into a moving watercolor.
#![warn(missing_docs)]
#![cfg_attr(not(feature = "ffmpeg"), allow(dead_code))]

mod error;
mod filter;
mod image;
mod simd;
#[cfg(test)]
mod testing;

pub use error::{BufferError, Error, Result};
pub use filter::{Filter, Guide, Kind};
pub use image::{Channels, Image, ImageMut, Sample};
pub use simd::instruction_set;
