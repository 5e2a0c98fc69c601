//! From painted frames to a target: an [`Encoder`] makes packets for a [`Sink`].

mod carry;
mod encode;
mod mux;
mod palette;
mod sink;
mod sound;
mod stills;
mod tags;

pub use encode::Encoder;
pub use mux::Muxer;
pub use sink::Sink;
pub use stills::Stills;
