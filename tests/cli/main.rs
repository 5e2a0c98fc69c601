//! Tests that run the command on files which they make, with `ffmpeg` and `ffprobe` as the judges.
#![cfg(all(unix, feature = "cli"))]

mod batch;
mod brush;
mod chunks;
mod convert;
mod fidelity;
mod harm;
mod inputs;
mod lab;
mod live;
mod outputs;
mod pipes;
#[cfg(target_os = "linux")]
mod plugin;
mod seams;
mod stored;
mod styles;
mod tracks;
#[cfg(all(target_os = "linux", feature = "preview"))]
mod window;
