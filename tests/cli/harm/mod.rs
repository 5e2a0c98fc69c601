//! When things go wrong, nothing crashes and nothing is lost.

#[cfg(target_os = "linux")]
mod camera;
mod failures;
#[cfg(target_os = "linux")]
mod mounts;
mod network;
mod sound;
