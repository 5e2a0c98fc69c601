//! From painted frames to a target: an [`Encoder`] makes packets for a [`Sink`].

mod carry;
mod destination;
mod embed;
mod encode;
mod mux;
mod palette;
mod playlist;
mod relay;
mod sink;
mod sound;
mod stills;
mod tags;
mod tracks;
mod upload;

pub use destination::FilePolicy;
pub use encode::Encoder;
pub use mux::Muxer;
pub use sink::Sink;
pub use stills::Stills;
