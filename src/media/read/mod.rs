//! From a source to the frames to paint: [`open`], [`demux`], [`input`], [`normalise`], [`cut`].
//! [`Feed`] ties those together.

mod animation;
mod cut;
mod demux;
mod feed;
mod input;
mod microphone;
mod normalise;
mod open;
mod orientation;
mod photo;
mod pipe;
mod timeline;

pub use cut::Timed;
pub use feed::{Feed, Item, Span};
pub use input::{Input, Reading};
pub use microphone::Microphone;
