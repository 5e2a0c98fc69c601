//! All of FFmpeg, by direction. Each folder uses only those above it.
//!
//! | Folder | Its job |
//! |---|---|
//! | [`av`] | Safe wrappers: the only raw names and the only `unsafe` |
//! | [`details`] | A picture's date, author and DPI, as each format stores them |
//! | [`negotiate`] | What containers and codecs hold, and the [`Route`] of sizes and formats |
//! | [`endpoint`] | What a [`Source`] or a [`Target`] names |
//! | [`read`] | From a source to upright planar frames: [`Input`], then [`Feed`] |
//! | [`write`] | From painted frames to a target: [`Encoder`], then a [`Sink`] |

mod av;
mod details;
mod endpoint;
mod negotiate;
mod read;
mod write;

pub use av::set_ffmpeg_log;
pub(crate) use av::{Frame, FramePool, MICROSECONDS, Packet, rescale};
pub use endpoint::camera::{Camera, CameraMode, cameras};
pub use endpoint::{Source, Target};
pub(crate) use endpoint::{names_picture, url::local_path};
pub(crate) use negotiate::codecs::check_codec;
pub(crate) use negotiate::{Access, Container, Format, Latency, Route, Styling, Timing, to_bgra};
pub(crate) use read::{Feed, Input, Item, Microphone, Reading, Span, Timed};
pub(crate) use write::{Encoder, FilePolicy, Muxer, Sink, Stills};
