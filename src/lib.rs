//! Turns video into a moving watercolor.
//!
//! | To | Use | Needs FFmpeg |
//! |---|---|---|
//! | Filter a pixel buffer | [`Filter`] | no |
//! | Paint a pixel buffer | [`Painter`], [`Style`] | no |
//! | Convert a file, a pipe or a camera | `convert` | yes |
//! | Convert many files, or one in chunks | `Batch`, `Job` | yes |
//!
//! The default features build the command too. A library user wants one of these:
//!
//! ```toml
//! # Pixel buffers only: no FFmpeg, and nothing to install.
//! kuwahara = { path = "../kuwahara", default-features = false }
//! # Video as well, through the system's FFmpeg.
//! kuwahara = { path = "../kuwahara", default-features = false, features = ["ffmpeg"] }
//! ```
//!
//! `examples/` has a program for each. The library never prints, exits or handles signals.
//!
//! FFmpeg has one log for the whole process. The first call that needs FFmpeg takes it over, to
//! learn the causes of errors, and FFmpeg then prints nothing, even for other code that uses it.
//! `set_ffmpeg_log` passes its lines on to you.
#![warn(missing_docs)]
#![deny(unsafe_code)]
#![cfg_attr(not(feature = "ffmpeg"), allow(dead_code, unused_imports))]

mod error;
mod face;
mod filter;
mod flow;
mod grid;
mod image;
mod paint;
mod simd;
#[cfg(test)]
mod testing;
mod text;

pub use error::{BufferError, Error, ErrorKind, Result};
pub use filter::{Filter, Guide, Kind};
pub use image::{Channels, Image, ImageMut, Sample};
pub use paint::{Matte, Painter, Style};
pub use simd::instruction_set;

#[cfg(feature = "ffmpeg")]
mod atomic;
#[cfg(feature = "ffmpeg")]
mod cancel;
#[cfg(feature = "ffmpeg")]
mod hint;
#[cfg(feature = "ffmpeg")]
mod job;
#[cfg(feature = "ffmpeg")]
mod media;
#[cfg(feature = "ffmpeg")]
mod pipeline;
#[cfg(feature = "ffmpeg")]
mod settings;

#[cfg(feature = "ffmpeg")]
pub use {
    cancel::Cancel,
    hint::{Hint, set_hints},
    job::{Batch, BatchFile, Controls, Job, Outcome, convert, convert_resumably, gallery},
    media::{Camera, CameraMode, Source, Target, cameras, set_ffmpeg_log},
    pipeline::{Event, Monitor, Progress, Report, Snapshot, Stats},
    settings::{Focus, FrameRate, Scale, Settings, Strength},
};
