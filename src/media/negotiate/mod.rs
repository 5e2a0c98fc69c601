//! What containers and codecs can hold, and the choices that follow. Nothing here reads or writes.
//!
//! A new container is a row in [`containers`]; a new codec's defaults go in [`codecs`].

pub mod codecs;
mod container;
mod format;
mod pixels;
mod profile;
mod route;
mod size;

pub use codecs::Latency;
pub use container::{Access, Animation, Container, Timing, familiar};
pub use format::{Family, Format, is_hdr, to_bgra};
pub use profile::{Conversion, Profile};
pub use route::{Route, Styling, Video};
