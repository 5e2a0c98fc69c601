//! From a source to the frames to paint: [`open`], [`demux`], [`decode`], [`normalise`], [`cut`].
//! [`Feed`] ties those together.

mod animation;
mod cut;
mod decode;
mod demux;
mod feed;
mod index;
mod microphone;
mod normalise;
mod open;
mod orientation;
mod photo;
mod pipe;
mod steady_sound;
mod timeline;

pub use cut::Timed;
pub use decode::Input;
pub use feed::{Feed, Item, Span};
pub use microphone::Microphone;
pub use timeline::Times;
