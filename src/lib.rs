//! Turns video into a moving watercolor.
//!
//! | To | Use | Needs FFmpeg |
//! |---|---|---|
//! | Filter a pixel buffer | [`Filter`] | no |
//! | Paint a pixel buffer | [`Painter`], [`Style`] | no |
//! | Convert a file, a pipe or a camera | `convert` | yes |
//! | Convert many files, or one in chunks | `Batch`, `Job` | yes |
//!
//! With `default-features = false` the crate needs no FFmpeg; the feature `ffmpeg` adds video
//! without the command. The library never prints, exits or handles signals.
#![warn(missing_docs)]
#![deny(unsafe_code)]
#![cfg_attr(not(feature = "ffmpeg"), allow(dead_code, unused_imports))]

mod error;
#[allow(dead_code)]
mod face;
mod filter;
#[allow(dead_code)]
mod flow;
mod grid;
mod image;
mod paint;
mod simd;
#[cfg(test)]
mod testing;
mod text;

pub use error::{BufferError, Error, Result};
pub use filter::{Filter, Guide, Kind};
pub use image::{Channels, Image, ImageMut, Sample};
pub use paint::{Painter, Style};
pub use simd::instruction_set;

#[cfg(feature = "ffmpeg")]
mod atomic;
#[cfg(feature = "ffmpeg")]
mod cancel;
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
    job::{Batch, BatchFile, Controls, Job, Outcome, convert, convert_resumably, gallery},
    media::{Camera, CameraMode, Source, Target, cameras, set_ffmpeg_log},
    pipeline::{Event, Monitor, Progress, Report, Snapshot, Stats},
    settings::{FrameRate, Scale, Settings},
};
